"""The two endings of `literadar demo`: a picture on disk, or a live display."""

import os
import threading
from pathlib import Path

from literadar.host.commands.render import render_capture
from literadar.host.commands.tracker_options import TrackerOptions
from literadar.host.commands.view import view_stream
from literadar.host.outputs.text import HEADER, as_row
from literadar.host.terminal import count, say
from literadar.sim.errors import SimulationError
from literadar.sim.launcher.lapse import turn_ns
from literadar.sim.launcher.run import Run
from literadar.sim.launcher.terminal import Terminal, pseudo_terminal
from literadar.sim.launcher.tracks import findings
from literadar.sim.world.signals import Signals


def pace(run: Run, signals: Signals) -> str:
    """Why the antenna's speed is what it is."""
    if run.lapse:
        return str(run.lapse)
    return (
        f"The antenna turns at {60e9 / turn_ns(signals):,.0f} rpm in simulated time, "
        "as fast as the cells allow, because a real antenna's turn would take minutes to simulate."
    )


def draw_turn(
    run: Run,
    signals: Signals,
    folder: Path,
    microseconds: bool = False,
    tracking: TrackerOptions | None = None,
) -> None:
    """Draw the last turn. With `tracking` the picture has the tracks, and they are printed too."""
    capture, picture = folder / "capture.pcap", folder / "ppi.png"
    folder.mkdir(parents=True, exist_ok=True)
    with capture.open("wb") as file:
        run.play(signals, Terminal(None, run.print_console), [file], microseconds)
    found = findings(capture, tracking) if tracking else None
    tracks, plots = (found.tracks(), found.plots()) if found else ([], [])
    if tracking:
        print(HEADER, *map(as_row, tracks), sep="\n", flush=True)
    notes = [count(len(tracks), "track")] * bool(tracking) + [run.lapse.title] if run.lapse else []
    render_capture(capture, picture, tracks=tracks, plots=plots, notes=notes)
    say(f"Wrote {capture} and {picture}")


def show_live(
    run: Run,
    signals: Signals,
    port: int,
    open_browser: bool,
    tracking: TrackerOptions | None = None,
    panel: bool = False,
) -> None:
    """The capture reaches the display through a pipe, so no privileges are needed."""
    reading, writing = os.pipe()
    failures: list[SimulationError] = []

    def simulate(terminal: Terminal) -> None:
        try:
            with open(writing, "wb") as pipe:
                run.play(signals, terminal, [pipe])
        except BrokenPipeError:
            pass  # The display has closed.
        except SimulationError as error:
            say(f"The simulation has stopped: {error.message}")
            failures.append(error)

    with pseudo_terminal() as (terminal, console):
        simulator = threading.Thread(target=simulate, args=(terminal,))
        simulator.start()
        try:
            with open(reading, "rb") as pipe:
                device = console if panel else None
                view_stream(
                    pipe, port, open_browser, note=pace(run, signals), tracking=tracking, device=device
                )
        finally:
            run.stop()
            simulator.join()
    if failures:
        raise failures[0]
