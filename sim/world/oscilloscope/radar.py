"""The radar that a capture shows: its signals for the simulator, and the settings that suit it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from literadar.sim.errors import SimulationError
from literadar.sim.world.oscilloscope.channels import Channel
from literadar.sim.world.oscilloscope.pulses import Train
from literadar.sim.world.oscilloscope.roles import assign
from literadar.sim.world.signals import Signals

PULSE_ROLES = ("trigger", "bearing", "bearing_b", "heading")

_PRF_HZ = (20, 500_000)
_LEAD_IN_NS = 2_000
_CELL_NS = 60  # At the default sampling rate.
_MOST_CELLS = 4096  # The default, which fits either link at the usual PRFs.
_WIDTHS_NS = {"trigger": 100, "bearing": 200, "heading": 200}  # The defaults of the settings.
_LONGER = 1.5  # A pulse so much longer than the others on the bearing wire is a heading mark.


class Radar:
    """trains   : by role, as in `Roles`, and so are `reasons` and `unused`
    one_wire : the heading marks are the longer pulses on the bearing wire
    inverted : echoes go negative. By default that is the side to which the video strays furthest
    """

    def __init__(
        self, channels: Sequence[Channel], chosen: Mapping[str, str], inverted: bool | None = None
    ) -> None:
        roles = assign(channels, chosen)
        self.trains, self.reasons, self.unused = roles.trains, roles.reasons, roles.unused
        self.start_s = min(float(channel.times_s[0]) for channel in channels)
        self.end_s = max(float(channel.times_s[-1]) for channel in channels)
        self.trigger = self.trains["trigger"]
        if not _PRF_HZ[0] <= 1 / self.trigger.period_s <= _PRF_HZ[1]:
            raise SimulationError(
                f"the pulses of {self.trigger.channel.name} come at {1 / self.trigger.period_s:.4g} Hz, "
                "which is no radar's trigger. Name another channel with --trigger or, if the times are not "
                "in seconds, put their unit in their title, as in Time (us), or give --rate"
            )
        self.video = self.trains["video"].channel if "video" in self.trains else None
        if inverted is None and self.video:
            inverted = bool(((self.video.volts - np.median(self.video.volts)) ** 3).mean() < 0)
        self.inverted = bool(inverted)
        self.one_wire = self._find_long_marks(chosen)

    def _find_long_marks(self, chosen: Mapping[str, str]) -> bool:
        bearing, heading = self.trains.get("bearing"), self.trains.get("heading")
        if not bearing or (heading is not bearing and (heading or "heading" in chosen)):
            return False
        long = bearing.widths_s > _LONGER * bearing.width_s + bearing.channel.step_s
        if heading is not bearing and (bearing.is_square or not 0 < long.sum() * 16 <= len(bearing)):
            return False
        self.trains["heading"] = replace(
            bearing, starts_s=bearing.starts_s[long], widths_s=bearing.widths_s[long]
        )
        self.reasons["heading"] = "the longer pulses on the bearing wire"
        return True

    @property
    def counts_a_pulse(self) -> int:
        return 4 if self.trains.get("bearing_b") else 1

    @property
    def pulses_a_turn(self) -> int | None:
        """Known if the capture holds two heading marks."""
        bearing, heading = self.trains.get("bearing"), self.trains.get("heading")
        if not bearing or not heading or len(heading) < 2 or len(bearing) < 2:
            return None
        # Counting parts of a step too, a mark that falls now before and now after a pulse does no harm.
        steps = np.interp(heading.starts_s, bearing.starts_s, np.arange(len(bearing)), np.nan, np.nan)
        turns = np.where(
            np.isnan(np.diff(steps)), np.diff(heading.starts_s) / bearing.period_s, np.diff(steps)
        )
        return round(float(np.median(turns)))

    def settings(self) -> dict[str, str]:
        """Those that the board and the simulator both need."""
        settings = {}
        if self.pulses_a_turn:
            settings["acp_count"] = str(self.pulses_a_turn * self.counts_a_pulse)
        if self.trains.get("bearing_b"):
            settings["rotation"] = "quadrature"
        if not self.trains.get("heading"):
            settings["require_heading"] = "off"
        shortest_ns = np.percentile(np.diff(self.trigger.starts_s), 5) * 1e9
        settings["range_cells"] = str(min(max(round(0.9 * shortest_ns / _CELL_NS), 1), _MOST_CELLS))
        for role, default_ns in _WIDTHS_NS.items():
            if (train := self.trains.get(role)) and train.width_s * 1e9 < 2 * default_ns:
                settings[f"{role}_width"] = str(int(train.width_s * 1e9 / 2))
        return settings

    def wiring_settings(self) -> dict[str, str]:
        """Those that only the board needs, as the signals file has a line for each signal, upright."""
        low = [role for role in _WIDTHS_NS if (train := self.trains.get(role)) and train.active_low]
        settings = {f"{role}_polarity": "low" for role in low}
        if self.one_wire and self.trains["heading"]:
            settings["heading_width"] = str(
                round((self.trains["bearing"].width_s + self.trains["heading"].width_s) / 2 * 1e9)
            )
        return settings | ({"invert": "on"} if self.inverted else {})

    def signals(self, adc_bits: int) -> Signals:
        """Pulses active high, and the video upright, from code 0 at its weakest to full scale."""
        pulses = {f"{role}_ns": self._pulses(self.trains.get(role)) for role in PULSE_ROLES}
        end_ns = round((self.end_s - self.start_s) * 1e9) + _LEAD_IN_NS + 1
        if not self.video:
            return Signals(**pulses, video=np.zeros((1, 1), np.uint16), end_ns=end_ns)  # type: ignore[arg-type]
        step_ns = round(self.video.step_s * 1e9, 3)
        return Signals(**pulses, video=self._rows(self.video, adc_bits), end_ns=end_ns, video_step_ns=step_ns)  # type: ignore[arg-type]

    def _pulses(self, train: Train | None) -> np.ndarray:
        if not train:
            return np.empty((0, 2), np.int64)
        starts_ns = np.round((train.starts_s - self.start_s) * 1e9) + _LEAD_IN_NS
        return np.column_stack([starts_ns, np.maximum(np.round(train.widths_s * 1e9), 1)]).astype(np.int64)

    def _rows(self, video: Channel, adc_bits: int) -> np.ndarray:
        """A row a trigger, which lasts to the next. Over a long pause in the triggers it ends sooner."""
        volts = -video.volts if self.inverted else video.volts
        codes = np.round((volts - volts.min()) * ((2**adc_bits - 1) / (float(np.ptp(volts)) or 1))).astype(
            np.uint16
        )
        starts_s = self.trigger.starts_s
        spans = np.round(np.diff(starts_s, append=self.end_s + video.step_s) / video.step_s).astype(int)
        rows = np.zeros((len(spans), max(min(spans.max(), int(4 * spans.mean())), 1)), np.uint16)
        for row, start_s, span in zip(rows, starts_s, spans, strict=True):
            middles_s = start_s + (np.arange(len(row[:span])) + 0.5) * video.step_s
            row[:span] = codes[np.maximum(np.searchsorted(video.times_s, middles_s) - 1, 0)]
        return rows
