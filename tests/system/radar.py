"""A radar whose truth is known: where its antenna points, and which of its pulses are real."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from literadar.sim.world.signals import Signals
from tests.nmea_table import checked

PINS = ("trigger", "bearing", "heading")

# By how bearing and heading reach the pins: what an installer types for each.
WIRINGS = {
    "pulses": {},
    "square wave": {"bearing_edges": "both"},
    "quadrature": {"rotation": "quadrature"},
    "one wire": {},
}

GYRO_BAUD = 115200

_FOR_EVER_NS = 10**12


@dataclass(frozen=True)
class Antenna:
    """It is at `steps[n]` bearing steps from north at `times_ns[n]`, and turns evenly in between."""

    count: int
    times_ns: np.ndarray
    steps: np.ndarray

    @classmethod
    def turning(cls, count, gaps_ns, first_step=0):
        """From time 0, taking each of `gaps_ns` for one step."""
        times_ns = np.round(np.cumsum([0, *gaps_ns]))
        return cls(count, times_ns, first_step + np.arange(len(times_ns), dtype=float))

    @classmethod
    def steady(cls, count, step_ns, steps, first_step=0):
        return cls.turning(count, [step_ns] * steps, first_step)

    def stopped(self, step, for_ns):
        """The same, but standing still for a while at `step`, which is not a whole number."""
        at_ns, later = self.when(step), self.steps > step
        times_ns = [*self.times_ns[~later], at_ns, at_ns + for_ns, *self.times_ns[later] + for_ns]
        steps = [*self.steps[~later], step, step, *self.steps[later]]
        return Antenna(self.count, np.array(times_ns), np.array(steps))

    def detoured(self, step, by_steps, each_ns):
        """The same, but from `step` it first goes to each of `by_steps` from there, and comes back."""
        antenna = self.stopped(step, each_ns * (len(by_steps) + 1))
        place = np.count_nonzero(self.steps <= step) + 1
        times_ns = self.when(step) + each_ns * np.arange(1, len(by_steps) + 1)
        steps = np.insert(antenna.steps, place, step + np.array(by_steps))
        return Antenna(self.count, np.insert(antenna.times_ns, place, times_ns), steps)

    @classmethod
    def scanning(cls, count, step_ns, ends):
        """Steadily from each of `ends`, in steps, to the next."""
        return cls(count, np.round(np.cumsum([0, *np.abs(np.diff(ends))]) * step_ns), np.array(ends, float))

    def mirrored(self):
        return Antenna(self.count, self.times_ns, -self.steps)

    def at(self, time_ns):
        return np.interp(time_ns, self.times_ns, self.steps)

    def when(self, steps):
        """Of an antenna that only turns clockwise."""
        return np.round(np.interp(steps, self.steps, self.times_ns)).astype(np.int64)

    def passes(self, places):
        """The times at which it passes any of `places`, either way."""
        places, times_ns = np.asarray(places, float), [[]]
        for (t0, a), (t1, b) in itertools.pairwise(zip(self.times_ns, self.steps, strict=True)):
            if a != b:
                share = (places - a) / (b - a)
                times_ns.append(t0 + (t1 - t0) * share[(share >= 0) & (share < 1)])
        return np.sort(np.round(np.concatenate(times_ns))).astype(np.int64)

    def bearings(self, without=()):
        steps = np.arange(np.ceil(self.steps.min()), self.steps.max() + 1)
        return self.passes(steps[~np.isin(steps, without)])

    def marks(self, offset=0.0):
        """`offset` steps clockwise of north, each turn."""
        turns = np.arange(np.ceil(self.steps.min() / self.count), self.steps.max() // self.count + 1)
        return self.passes(offset + self.count * turns)

    @property
    def end_ns(self):
        return int(self.times_ns[-1])


@dataclass
class Radar:
    """Pulses are given by their leading edges in ns. Bearing pulses and marks default to the antenna's own.

    noise      : for any of PINS, [n, 2] starts and widths of further pulses, none of which may count
    active_low : those of PINS whose level is inverted
    wiring     : one of WIRINGS. Of a wave, `bearing` has every edge. On one wire, marks are bearing pulses
    gyro       : the ship's heading in degrees, which her gyro repeats without a pause. 0: she has none
    """

    antenna: Antenna
    trigger: np.ndarray
    video: np.ndarray
    bearing: np.ndarray | None = None
    heading: np.ndarray | None = None
    noise: dict = field(default_factory=dict)
    active_low: tuple[str, ...] = ()
    widths_ns: dict = field(default_factory=dict)
    video_step_ns: float | None = None
    wiring: str = "pulses"
    gyro: int = 0

    def __post_init__(self):
        self.bearing = self.antenna.bearings() if self.bearing is None else self.bearing
        self.heading = self.antenna.marks() if self.heading is None else self.heading
        for pin in PINS:
            edges = np.sort(np.round(getattr(self, pin)).astype(np.int64))
            setattr(self, pin, edges[edges < self.antenna.end_ns])

    @classmethod
    def steady(cls, video, period_ns, triggers=None, count=4096, **more):
        """A trigger and a bearing pulse together each period, from a heading mark at time 0."""
        antenna = Antenna.steady(count, period_ns, triggers or len(video))
        return cls(antenna, antenna.bearings(), video, **more)

    @property
    def way(self):
        """1 if the antenna ends clockwise of where it began, else -1."""
        return 1 if self.antenna.steps[-1] >= self.antenna.steps[0] else -1

    @property
    def settings(self):
        """What describes it on the console."""
        settings = {"acp_count": self.antenna.count} | {f"{pin}_polarity": "low" for pin in self.active_low}
        if self.way < 0:
            settings["rotation"] = "anticlockwise"
        if self.wiring == "one wire":
            settings["heading_width"] = (self.widths_ns["bearing"] + self.widths_ns["heading"]) // 2
        if self.gyro:
            settings["nmea_baud"] = GYRO_BAUD
        return settings | WIRINGS[self.wiring]

    def signals(self):
        trigger, bearing, heading = map(self._pin, PINS)
        second = []
        if self.wiring == "one wire":
            heading = bearing
        elif self.wiring == "square wave":
            bearing = self._wave(self.bearing)
        elif self.wiring == "quadrature":
            # Both phases are low at first, and the first to rise when it turns clockwise is `bearing`.
            steps = np.round(self.antenna.at(self.bearing))
            clockwise = self.antenna.at(self.bearing[0] + 10) > self.antenna.at(self.bearing[0])
            first_phase = ((steps - steps[0]) % 2 == 0) == clockwise
            bearing, second = self._wave(self.bearing[first_phase]), self._wave(self.bearing[~first_phase])
        end_ns = self.antenna.end_ns
        sentence = checked(f"HEHDT,{self.gyro},T")
        count = end_ns * GYRO_BAUD // 10**10 // (len(sentence) + 2) if self.gyro else 0
        more = {"bearing_b_ns": second, "nmea": [sentence] * count, "nmea_ns": [0] * count}
        return Signals(trigger, bearing, heading, self.video, end_ns, self.video_step_ns, **more)

    def _wave(self, edges):
        """Its noise is of the other level, whichever that is."""
        noise = np.cumsum(self._noise("bearing"), axis=1).ravel()
        edges = np.sort(np.concatenate([edges, noise]))
        edges = np.append(edges, [_FOR_EVER_NS] * (len(edges) % 2)).astype(np.int64).reshape(-1, 2)
        return np.diff(edges, prepend=0)

    def _noise(self, pin):
        noise = np.array(self.noise.get(pin, []), np.int64).reshape(-1, 2)
        return noise[noise.sum(axis=1) < self.antenna.end_ns]

    def _pin(self, pin):
        edges = getattr(self, pin)
        widths = np.full_like(edges, self.widths_ns.get(pin, 1000))
        if (pin, self.wiring) == ("bearing", "one wire"):
            widths[np.isin(edges, self.heading)] = self.widths_ns["heading"]
        pulses = np.concatenate([np.column_stack([edges, widths]), self._noise(pin)])
        pulses = pulses[np.argsort(pulses[:, 0])]
        if pin not in self.active_low:
            return pulses
        # A signals file has only high pulses, so give it the times between the low ones.
        rises = np.concatenate([[0], pulses.sum(axis=1)])
        falls = np.concatenate([pulses[:, 0], [_FOR_EVER_NS]])
        assert (falls > rises).all() and rises[-1] < self.antenna.end_ns
        return np.column_stack([rises, falls - rises])


def noise_video(rows, samples, seed=0):
    """No two rows or stretches are alike, so a cell that is out of place shows."""
    return np.random.default_rng(seed).integers(0, 2**14, (rows, samples))


def glitches(generator, count, edges_ns, end_ns, width_ns=70, clearance_ns=1500):
    """Up to `count` short pulses, at random but clear of the real ones that start at `edges_ns`."""
    starts = np.unique(generator.integers(1, end_ns // clearance_ns - 1, count)) * clearance_ns
    starts += generator.integers(0, clearance_ns // 3, len(starts))
    clear = [np.abs(edges_ns - start).min(initial=end_ns) > clearance_ns for start in starts]
    return [(start, width_ns) for start in starts[np.array(clear, bool)]]
