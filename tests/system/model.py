"""What the SoC should send, worked out from the pins and the settings as users type them.

It knows the documented behaviour, and nothing of the gateware or its registers.
"""

import math
from dataclasses import dataclass, fields, replace
from fractions import Fraction

import numpy as np

from tests.cores.processing import stage_models

ADC_BITS = 14
TURN = 2**16
BLOCKS = {"low": ("050", 4, 255), "medium": ("051", 64, 255), "high": ("052", 256, 254)}
HEADER_BYTES, TIME_BYTES = 32, 3
MARK_WINDOW_TURNS = 0.02

# With a steady antenna: 0.05 degrees where a step is 0.8.
STEADY_STEPS = 1 / 16
# A dead stop looks like a missing pulse at first, so the azimuth may run on this far from the last one.
OVERRUN_STEPS = 1.25
# The video waits this long for a mark to prove its width.
MARK_WAIT_NS = 5000
HALF_LIGHT_M_NS = 0.149896229

REFERENCE = {
    "resolution": 16,
    "framing": "event",
    "range_cells": 0,
    "interpolate": False,
    "bearing_bridge": False,
    "heading_check": False,
    "require_heading": False,
}


@dataclass(frozen=True)
class Settings:
    """Those that show in a message, with their documented defaults."""

    sac: int = 0
    sic: int = 1
    sample_rate: int = 16_666_667
    cell_duration: float = 0
    range_reduce: str = "peak"
    range_start: int = 0
    range_cells: int = 4096
    range_limit: int = 4000
    trigger_delay: int = 0
    max_frame: int = 1400
    resolution: int = 8
    header: str = "femto"
    block: str = "medium"
    framing: str = "radial"
    compression: str = "none"
    time: str | None = None
    bearing_offset: float = 0
    interpolate: bool = True
    bearing_bridge: bool = True
    heading_check: bool = True
    heading_tolerance: float = 0
    require_heading: bool = True
    bearing_width: int = 200
    heading_width: int = 200
    dest_ip: str = "239.192.2.40"
    dest_port: int = 8600
    invert: bool = False
    offset: int = 0
    gain: float = 1
    stc_level: int = 0
    stc_range: int = 5000
    interference: bool = False
    cfar: bool = False
    cfar_window: int = 16
    cfar_guard: int = 4
    cfar_offset: int = 0
    threshold: int = 0
    blank1: str = "off"
    blank2: str = "off"
    combine: int = 1
    plots: bool = False
    plot_threshold: int | str = 2**ADC_BITS // 4
    plot_min_cells: int = 4
    plot_ship_width: int = 1200
    stabilise: bool = False
    gyro_loss: str = "withhold"

    def with_values(self, values):
        return replace(self, **{f.name: values[f.name] for f in fields(self) if f.name in values})

    @property
    def withholds(self):
        return self.stabilise and self.gyro_loss == "withhold"

    @property
    def sample_ns(self):
        return Fraction(60) if self.sample_rate == 16_666_667 else Fraction(10**9, self.sample_rate)

    @property
    def cell_samples(self):
        return max(_nearest(self.cell_duration / self.sample_ns), 1)

    @property
    def cell_ns(self):
        return self.cell_samples * self.sample_ns

    @property
    def delay_samples(self):
        return _nearest(self.trigger_delay / self.sample_ns)

    @property
    def mark_lag(self):
        """Samples from a mark's leading edge to the first that is known to follow a mark."""
        mark, edge, wait = (
            math.ceil(ns / self.sample_ns) for ns in (self.heading_width, self.bearing_width, MARK_WAIT_NS)
        )
        return mark + edge - wait if self.heading_width > MARK_WAIT_NS else 0

    def blanks(self, azimuth):
        for sector in {self.blank1, self.blank2} - {"off"}:
            start, end = (round(float(degrees) * TURN / 360) for degrees in sector.split(" to "))
            if (azimuth - start) % TURN < (end - start) % TURN:
                return True
        return False

    @property
    def most_cells(self):
        """Of a radial."""
        return self.range_cells or math.floor(self.range_limit * 1000 / self.cell_ns) - self.range_start

    @property
    def message_cells(self):
        """Of a full message, uncompressed."""
        _, size, most = BLOCKS[self.block]
        room = self.max_frame - HEADER_BYTES - TIME_BYTES * bool(self.time)
        return min(room // size, most) * size * 8 // self.resolution

    @property
    def items(self):
        header = {"femto": "041", "nano": "040"}[self.header]
        return ("010", "000", "020", header, "048", "049", BLOCKS[self.block][0], *["140"] * bool(self.time))


def _nearest(number):
    return int(math.copysign(math.floor(abs(number) + Fraction(1, 2)), number))


@dataclass(frozen=True)
class Clock:
    """The ADC's. Sample n is converted at `origin_ns + n * period_ns`."""

    origin_ns: Fraction
    period_ns: Fraction

    def first_sample(self, time_ns):
        """The first at or after each time."""
        scale = self.origin_ns.denominator * self.period_ns.denominator
        return -((int(self.origin_ns * scale) - np.asarray(time_ns) * scale) // int(self.period_ns * scale))

    def time_ns(self, sample):
        return float(self.origin_ns + int(sample) * self.period_ns)


@dataclass(frozen=True)
class Radial:
    """cuts : the cells before which a message must end, the radial's length included"""

    cells: np.ndarray
    cuts: list[int]


class Model:
    """One radar, seen with one set of settings on one sampling clock."""

    def __init__(self, radar, signals, settings, clock):
        assert clock.period_ns == settings.sample_ns, "the ADC's clock does not run at sample_rate"
        self.radar, self.settings, self.clock = radar, settings, clock
        self._signals = signals
        self._row_starts = clock.first_sample(signals.trigger_ns[:, 0])
        self._range_zero = clock.first_sample(radar.trigger) + settings.delay_samples
        self._marks = fixing_marks(radar, settings)
        self._mark_samples = clock.first_sample(self._marks)
        self._known_samples = self._mark_samples + settings.mark_lag
        heard = clock.first_sample(radar.heading) + settings.mark_lag
        self._events = np.unique(np.concatenate([clock.first_sample(radar.bearing), heard]))
        self._step_samples = clock.first_sample(radar.antenna.bearings())
        self._bearing_samples = clock.first_sample(radar.bearing)

    def sample(self, trigger, cell):
        """The last sample of a cell, counted from the radial's first."""
        return (
            self._range_zero[trigger]
            + (self.settings.range_start + cell + 1) * self.settings.cell_samples
            - 1
        )

    def length(self, trigger):
        """The next trigger cuts a radial short, and takes the cell under way with it."""
        settings = self.settings
        if trigger + 1 == len(self._range_zero):
            return settings.most_cells
        whole = (self._range_zero[trigger + 1] - self._range_zero[trigger]) // settings.cell_samples
        return int(np.clip(whole - settings.range_start, 0, settings.most_cells))

    def withheld(self, trigger, cell=0):
        located = len(self._marks) and self._known_samples[0] <= self._label_sample(trigger, cell)
        return self.settings.require_heading and not located

    def radial(self, trigger, neighbour=None):
        """Before blanking and combining. `neighbour` is the trigger that `interference` compares it to."""
        settings, length = self.settings, self.length(trigger)
        first = self.sample(trigger, -1) + 1
        cells = self._levelled(trigger)
        if settings.interference and neighbour is not None:
            before = self._levelled(neighbour)[:length]
            cells[: len(before)] = np.minimum(cells[: len(before)], before)
        cuts = {length}
        if settings.framing == "event":
            cuts |= {int(cut) for cut in (self._events - first) // settings.cell_samples if 0 < cut < length}
        return Radial(detected(cells, settings), sorted(cuts))

    def marks_between(self, first, last):
        """Whether a mark set the azimuth between those two triggers."""
        passed = np.searchsorted(self._known_samples, self._range_zero[[first, last]], "right")
        return passed[0] != passed[1]

    def bearing(self, trigger, cell):
        """The true azimuth of the message with that cell, and how far off it may be. None without a mark."""
        antenna = self.radar.antenna
        sample = self._label_sample(trigger, cell)
        latest = np.searchsorted(self._known_samples, sample, "right") - 1
        if latest < 0:
            return None
        mark_ns, mark_sample = self._marks[latest], self._mark_samples[latest]
        encoder = self.radar.wiring == "quadrature"
        # An encoder's mark may leave the azimuth as an earlier one has set it.
        setters = self._mark_samples[0 if encoder else latest : latest + 1]
        slack = self._slack(sample)
        slack += max(0 if mark in self._bearing_samples else self._slack(mark) for mark in setters)
        if self.settings.interpolate or encoder:
            steps = antenna.at(self.clock.time_ns(sample)) - antenna.at(mark_ns)
            slack += STEADY_STEPS if self.settings.interpolate else 1
        else:
            passed = (self._step_samples > mark_sample) & (self._step_samples <= sample)
            steps = self.radar.way * np.count_nonzero(passed)
        step = TURN / antenna.count
        offset = self.settings.bearing_offset * TURN / 360
        # Rounding to the wire's unit, once more if there is an offset.
        return steps * step + offset, slack * step + 1 + bool(offset)

    def _levelled(self, trigger):
        samples = self.sample(trigger, -1) + 1 + np.arange(self.length(trigger) * self.settings.cell_samples)
        return levelled(self._codes(samples), self.settings)

    def _label_sample(self, trigger, cell):
        """Range 0 or, with event framing, the last pulse since."""
        zero = self._range_zero[trigger]
        if self.settings.framing == "radial":
            return zero
        return self._events[self._events <= self.sample(trigger, cell)].max(initial=zero)

    def _slack(self, sample):
        """In steps: none if the bearing pulses round that sample come evenly, else one, or two of a wave."""
        if not self.settings.interpolate and not self.settings.bearing_bridge:
            return 0
        passed = np.searchsorted(self._bearing_samples, sample, "right")
        # The speed of a wave is that of its last two steps.
        known = 4 if self.radar.wiring in ("square wave", "quadrature") else 3
        if passed < known:
            return 1
        pulses = np.append(self.radar.bearing, self.radar.antenna.end_ns)[passed - known : passed + 1]
        gaps, steps = np.diff(pulses), np.abs(np.diff(self.radar.antenna.at(pulses)))
        if steps.min() > 0.5 and gaps.max() < 1.02 * gaps.min():
            return 0
        if self.radar.wiring == "square wave" and steps.max() > 1.5:
            return 2
        return OVERRUN_STEPS if gaps[-1] > 3 * gaps[-2] else 1

    def _codes(self, samples):
        """Every pulse on the trigger pin starts a row of video, whether it counts or not."""
        signals = self._signals
        rows, length = signals.video.shape
        pulse = np.searchsorted(self._row_starts, samples, "right") - 1
        if signals.video_step_ns is None:
            column = samples - self._row_starts[pulse]
        else:
            origin, period = self.clock.origin_ns, self.clock.period_ns
            scale = origin.denominator * period.denominator
            since = int(origin * scale) + samples * int(period * scale) - signals.trigger_ns[pulse, 0] * scale
            column = (since // (signals.video_step_ns * scale)).astype(np.int64)
        inside = (pulse >= 0) & (column < length)
        return np.where(inside, signals.video[pulse % rows, np.clip(column, 0, length - 1)], 0).astype(
            np.int64
        )


def levelled(codes, settings):
    if settings.invert:
        codes = 2**ADC_BITS - 1 - codes
    groups = codes.reshape(-1, settings.cell_samples)
    cells = {
        "peak": groups.max(axis=1),
        "mean": groups.sum(axis=1) // settings.cell_samples,
        "first": groups[:, 0],
    }[settings.range_reduce]
    cells = np.clip((cells + settings.offset) * round(settings.gain * 256) // 256, 0, 2**ADC_BITS - 1)
    if not settings.stc_level:
        return cells
    cell_mm = round(settings.cell_ns * HALF_LIGHT_M_NS * 1000)
    slope = min(-(-(2**24) * cell_mm // (settings.stc_range * 1000)), 2**24 - 1)
    ramp = max(2**24 - 1 - settings.range_start * slope, 0), slope
    return stage_models.stc([stage_models.Radial(tuple(cells))], settings.stc_level, *ramp)[0].array


def detected(cells, settings):
    if settings.cfar:
        cfar = (settings.cfar_window, settings.cfar_guard, settings.cfar_offset)
        cells = stage_models.cfar([stage_models.Radial(tuple(cells))], *cfar)[0].array
    cells = np.where(cells < settings.threshold, 0, cells)
    return cells >> ADC_BITS - settings.resolution if settings.resolution <= 8 else cells


def fixing_marks(radar, settings):
    """The first mark, those that are due, and those that come where one was ignored on the turn before.

    One within `heading_tolerance` is believed, and fixes nothing.
    """

    believed, north, ignored = [], None, []
    for mark_ns in radar.heading:
        turns = radar.antenna.at(mark_ns) / radar.antenna.count
        wander = math.inf if north is None else abs(turns - north - round(turns - north))
        due = not settings.heading_check or north is None or wander <= MARK_WINDOW_TURNS
        if settings.heading_tolerance and wander * 360 < settings.heading_tolerance + 0.01:
            ignored = []
        elif due or any(abs(abs(turns - earlier) - 1) <= MARK_WINDOW_TURNS for earlier in ignored):
            believed.append(mark_ns)
            north, ignored = turns, []
        else:
            ignored.append(turns)
    return np.array(believed, np.int64)
