"""One radar's plots, which may come late or twice, until the tracks are ready for them."""

import itertools
import math

import numpy as np

from literadar.host.messages import Plot
from literadar.host.tracking.geodesy import Floats

MAX_WAITING = 50_000  # Plots.

LOOKAHEAD = 0.125  # Turns. Plots up to so much later compete with those that are being settled.
_GRACE = 0.125  # Turns, by which a plot may be later than any has lately been.

# The columns of an array of plots. What the sender left out is NaN.
TIME, RANGE, BEARING, WIDTH, LENGTH, STRENGTH, AMPLITUDE, PERSISTENCE, SIMULATED = range(9)


class Waiting:
    def __init__(self) -> None:
        self.settled = -math.inf  # All is decided up to this time.
        self.lost = 0  # Plots that came after that, or found no room.
        self._lateness = 0.0
        self._count = 0
        self._new: list[float | None] = []  # Row after row, which NumPy reads fastest.
        self._plots = np.zeros((0, SIMULATED + 1))
        self._recent: dict[tuple[float, float, float], None] = {}

    @property
    def first(self) -> float:
        """The time of the earliest plot."""
        return float(self._gathered()[:, TIME].min(initial=math.inf))

    def add(self, time: float, plot: Plot, now: float, period_s: float) -> None:
        key = time, plot.range_m, plot.bearing
        if key in self._recent:
            return
        if self.settled == -math.inf:
            self.settled = time - (LOOKAHEAD + _GRACE) * period_s
        if (late := now - time - _GRACE * period_s) > self._lateness:
            self._lateness = late
        if time <= self.settled or self._count >= MAX_WAITING:
            self.lost += 1
        else:
            self._recent[key] = None
            self._new += key
            self._new += (
                plot.width,
                plot.length_m,
                plot.strength,
                plot.amplitude,
                plot.persistence,
                plot.simulated,
            )
            self._count += 1

    def complete(self, now: float, period_s: float) -> float:
        """The time up to which all plots should have come, with those that compete with them."""
        return now - self._lateness - (LOOKAHEAD + _GRACE) * period_s

    def take(self, until: float) -> Floats:
        plots = self._gathered()
        taken = plots[:, TIME] <= until
        self._plots = plots[~taken]
        self._count = len(self._plots)
        self._lateness *= 0.993
        return plots[taken]

    def recent(self) -> Floats:
        """The times, ranges and bearings of the plots that are not forgotten, taken or not."""
        return np.fromiter(itertools.chain.from_iterable(self._recent), float).reshape(-1, 3)

    def forget(self, until: float) -> None:
        for key in list(itertools.takewhile(lambda key: key[TIME] <= until, self._recent)):
            del self._recent[key]

    def _gathered(self) -> Floats:
        if self._new:
            self._plots = np.concatenate([self._plots, np.array(self._new, float).reshape(-1, SIMULATED + 1)])
            self._new.clear()
        return self._plots
