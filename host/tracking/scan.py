"""An antenna that sweeps a sector to and fro.

It passes a ship near the edge twice in a moment, and then not for long. But the sweeps in one direction pass
every ship once in each cycle, as the turns of any other antenna do.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from literadar.host.tracking.geodesy import Floats, short_way
from literadar.host.tracking.timing import SHORTEST_PERIOD_S, returns

_LEAST_SHARE = 0.4  # Of a cycle. A sweep that takes less is only the way back.
_LONGEST_STEP = 90.0  # Degrees between two crossings. With more, some are missing.
_LONGEST_CYCLE_S = 120.0

# For finding a scan in plots.
_ONE_PASS_S = 0.04  # Plots that are nearer in time are pieces of one echo.
_LEAST_PLOTS, _MOST = 12, 0.75  # Of so many, this share must fit
_TOLERANCE = 0.03  # within this part of a cycle.
_LEAST_SPREAD = 0.1  # Cycles, between the waits of different echoes.


class Scan(NamedTuple):
    start: float  # Of one of the sweeps that count.
    sweep_s: float
    cycle_s: float

    @classmethod
    def between(cls, first: float, second: float, cycle_s: float, clockwise: bool) -> "Scan":
        """From two reversals, and the direction of the sweep between them."""
        sweeps = [cls(first, second - first, cycle_s), cls(second, cycle_s - second + first, cycle_s)]
        wanted, other = sweeps if clockwise else reversed(sweeps)
        return wanted if wanted.sweep_s >= _LEAST_SHARE * cycle_s else other

    def counts(self, times: Floats) -> NDArray[np.bool_]:
        return (times - self.start) % self.cycle_s < self.sweep_s


class _Step(NamedTuple):
    """From one sector crossing to the next."""

    time: float
    azimuth: float
    degrees: float
    seconds: float


class Reversals:
    """Finds a scan in a radar's sector crossings."""

    def __init__(self) -> None:
        self.heard = -math.inf
        self.scan: Scan | None = None
        self._azimuth: float | None = None
        self._steps: deque[_Step] = deque(maxlen=3)
        self._times: deque[float] = deque(maxlen=3)  # Of reversals in a row.
        self._clockwise = False  # Before the last of them,
        self._swept = 0.0  # and the degrees since.

    @property
    def seen(self) -> bool:
        """Whether the antenna has turned back lately, even if that gives no `scan` yet."""
        return bool(self._times or self.scan)

    def cross(self, time: float, azimuth: float) -> None:
        if (seconds := time - self.heard) <= 0:
            return
        degrees = 0 if self._azimuth is None else short_way(azimuth - self._azimuth)
        self.heard, self._azimuth = time, azimuth
        self._swept += degrees
        if abs(self._swept) > 360:
            self.scan = None
        if abs(self._swept) > 360 or (self.scan and seconds > self.scan.cycle_s / 2):
            self._times.clear()
        if abs(degrees) > _LONGEST_STEP:
            self._steps.clear()
        elif degrees:
            self._steps.append(_Step(time, azimuth, degrees, seconds))
            if len(self._steps) == 3:
                self._look(*self._steps)

    def _look(self, before: _Step, back: _Step, on: _Step) -> None:
        """A reversal is where the way there and the way back would meet."""
        if not before.degrees * back.degrees < 0 < back.degrees * on.degrees:
            return
        there, hence = before.degrees / before.seconds, on.degrees / on.seconds
        late = (back.degrees - hence * (back.time - before.time)) / (there - hence)
        if self._clockwise == (there > 0):  # One has been missed.
            self._times.clear()
        self._times.append(before.time + late)
        self._clockwise, self._swept = there > 0, 0
        if len(self._times) == 3 or (len(self._times) == 2 and not self.scan):
            cycle_s = (self._times[-1] - self._times[0]) * 2 / (len(self._times) - 1)
            if SHORTEST_PERIOD_S < cycle_s < _LONGEST_CYCLE_S:
                self.scan = Scan.between(self._times[-2], self._times[-1], cycle_s, self._clockwise)


def scan_in(plots: Floats) -> Scan | None:
    """From rows of time, range and bearing.

    In a scan each echo comes again as long after a reversal as it came before it, and a third time one cycle
    after the first. An antenna that turns gives every echo the same waits.
    """
    if len(plots) < _LEAST_PLOTS:
        return None
    waits = np.sort(returns(plots, _ONE_PASS_S))[:, :2]
    again = waits[:, 1] < np.inf
    if again.sum() < _LEAST_PLOTS:
        return None
    (first, second), times = waits[again].T, plots[again, 0]
    cycle_s = float(np.median(second))
    whole = np.abs(second / cycle_s - 1) < _TOLERANCE
    if whole.mean() < _MOST:
        return None
    cycle_s = float(second[whole].mean())
    latest = plots[:, 0].max()
    phases = np.exp(4j * np.pi * (times + first / 2 - latest) / cycle_s)
    mean = phases[whole].mean()
    fits = whole & (np.abs(np.angle(phases * mean.conjugate())) < 4 * np.pi * _TOLERANCE)
    if fits.mean() < _MOST:
        return None
    least, most = np.quantile(np.minimum(first, cycle_s - first)[fits], [0.1, 0.9])
    if most - least < _LEAST_SPREAD * cycle_s:
        return None
    start = float(latest + np.angle(mean) / (4 * np.pi) * cycle_s)
    sweep = plots[Scan(start, cycle_s / 2, cycle_s).counts(plots[:, 0])]
    bearings = sweep[np.argsort((sweep[:, 0] - start) % cycle_s), 2]
    clockwise = ((np.diff(bearings) + 180) % 360 - 180).sum() > 0
    return Scan.between(start, start + cycle_s / 2, cycle_s, clockwise)
