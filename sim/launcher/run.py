"""One run of the simulator, joined to the user's terminal, files and network."""

import contextlib
import sys
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np

from literadar.host.files.packets import ethernet_headers
from literadar.host.files.pcap import PcapWriter
from literadar.host.terminal import count, say
from literadar.sim.errors import SimulationError
from literadar.sim.launcher.lapse import TimeLapse
from literadar.sim.launcher.playback import scene_settings, scene_signals
from literadar.sim.launcher.progress import Progress
from literadar.sim.launcher.tap import Tap
from literadar.sim.launcher.terminal import Terminal
from literadar.sim.model.simulation import PATIENCE_NS, Simulation
from literadar.sim.world.ethernet import Frame
from literadar.sim.world.scenes import Scene
from literadar.sim.world.signals import Signals

_POLL_NS = 20_000
# While the host is talking to the SoC. litescope_cli gives 192 exchanges 2 s, and then takes zeros for them.
_EAGER_POLL_NS, _EAGER_NS = 1_000, 100_000
_MOST_BACKLOG_BYTES = 16_384  # Beyond it, frames wait in the host's own queue, which is bounded.
_LATE_NS = 1_000
_AIS_RECEIVER, _NMEA_BROADCAST = ("192.168.1.60", 10110), ("192.168.1.255", 10110)


def _lateness_ns(signals: Signals | None) -> np.ndarray:
    return signals.nmea_starts() - signals.nmea_ns if signals and len(signals.nmea) else np.empty(0)


class Run:
    """`set_up`, then `play`. `stop` may be called at any time, also by a signal handler.

    A `lapse` that is set before `play` holds for the chip's time of day and for the captures' times.
    """

    def __init__(self, simulation: Simulation, tap: Tap | None = None, show_console: bool = True) -> None:
        self.stopped = False
        self.lapse: TimeLapse | None = None
        self._simulation = simulation
        self._tap = tap
        self._show_console = show_console
        self._progress = Progress()
        self._writers: list[PcapWriter] = []
        self._sentences: Iterator[tuple[float, bytes]] = iter(())
        self._next_sentences: tuple[float, bytes] | None = None
        self._frames = 0
        self._eager_until_ns = 0
        self._mid_line = False
        simulation.on_frame = self._take_frame

    def stop(self) -> None:
        self.stopped = True

    def overhear(self, sentences: Iterator[tuple[float, bytes]]) -> None:
        """Put an AIS receiver on the network: the captures get each datagram at its second of their time."""
        self._sentences, self._next_sentences = sentences, next(sentences, None)

    def print_console(self, printed: bytes) -> None:
        if self._show_console:
            self._progress.erase()
            sys.stdout.buffer.write(printed)
            sys.stdout.buffer.flush()
            self._mid_line = not printed.endswith(b"\n")

    def set_up(
        self,
        source: Signals | Scene | np.ndarray,
        turns: int | None,
        profile: str | None,
        settings: Sequence[str],
    ) -> Signals:
        """Boot, and type the profile, then what a scene needs, then each `KEY VALUE`. Return what to play.

        A `Scene` is played at its true scale, and bare video at a sample a cell.
        """
        simulation = self._simulation
        source = Scene(source) if isinstance(source, np.ndarray) else source
        simulation.on_console = self.print_console
        try:
            simulation.boot()
            if profile is not None:
                simulation.require(f"profile {profile}")
            if isinstance(source, Scene):
                needed = scene_settings(source.video, source.cell_m, float(simulation.sample_ns))
                settings = [*(f"{key} {value}" for key, value in needed.items()), *settings]
            for setting in settings:
                simulation.require(f"set {setting}")
        except BaseException:
            self.end_line()
            raise
        simulation.on_console = lambda _: None  # Asking for the settings is the simulator's own business.
        return (
            scene_signals(simulation, source.video, turns, source.cell_m)
            if isinstance(source, Scene)
            else source
        )

    def play(
        self, signals: Signals, terminal: Terminal, captures: Sequence[BinaryIO], microseconds: bool = False
    ) -> None:
        """Run until the last message has left and the last line is answered, or until `stop`."""
        simulation = self._simulation
        simulation.on_console = terminal.hear
        simulation.start(signals)
        if late := int((_lateness_ns(simulation.signals) > _LATE_NS).sum()):
            self.end_line()
            say(f"Warning: {count(late, 'sentence')} of nmea will start late, as the line is busy.")
        self._writers = [PcapWriter(capture, microseconds=microseconds) for capture in captures]
        self._progress.restart()
        deadline_ns = signals.end_ns + PATIENCE_NS
        try:
            while not self.stopped:
                terminal.type_into(simulation)
                if simulation.finished and not terminal.busy:
                    break
                if simulation.now_ns > deadline_ns:
                    cause = "answer the last line" if simulation.finished else "send its last message"
                    raise SimulationError(f"the SoC did not {cause} after the radar had stopped")
                self._feed_network()
                self._advance()
                terminal.show()
                for capture in captures:
                    capture.flush()
                self._progress.update(simulation, self._frames)
        finally:
            self.end_line()
        say(self._progress.summary(simulation, self._frames))

    def end_line(self) -> None:
        """Leave the prompt's line, so that what follows starts on its own."""
        self._progress.erase()
        if self._mid_line:
            with contextlib.suppress(BrokenPipeError):
                self.print_console(b"\r\n")

    def _advance(self) -> None:
        simulation = self._simulation
        step_ns = _EAGER_POLL_NS if simulation.now_ns < self._eager_until_ns else _POLL_NS
        if self.lapse:
            self.lapse.wind(simulation)
            step_ns = min(step_ns, self.lapse.tick_ns)
        simulation.run_for(step_ns)

    def _feed_network(self) -> None:
        while self._tap and self._simulation.receive_backlog < _MOST_BACKLOG_BYTES:
            if not (frame := self._tap.read()):
                return
            self._simulation.inject(frame)
            self._eager_until_ns = self._simulation.now_ns + _EAGER_NS

    def _take_frame(self, frame: Frame) -> None:
        if self._tap:
            self._tap.write(frame.data)
        if self._simulation.signals and frame.time_ns >= 0:
            self._frames += 1
            time_ns = self.lapse.scene_ns(frame.time_ns) if self.lapse else frame.time_ns
            while self._next_sentences and (due_ns := round(self._next_sentences[0] * 1e9)) <= time_ns:
                text = self._next_sentences[1]
                self._capture(due_ns, ethernet_headers(_AIS_RECEIVER, _NMEA_BROADCAST, len(text)) + text)
                self._next_sentences = next(self._sentences, None)
            self._capture(time_ns, frame.data)

    def _capture(self, time_ns: int, frame: bytes) -> None:
        for writer in self._writers:
            writer.write(time_ns, frame)
