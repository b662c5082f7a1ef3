"""One radar's plots, which may come late or twice, until the tracks are ready for them."""

import math
import struct
from collections import deque

import numpy as np

from literadar.host.messages import Plot
from literadar.host.tracking.geodesy import Floats

MAX_WAITING = 50_000  # Plots.

LOOKAHEAD = 0.1  # Turns. Plots up to so much later compete with those that are being settled.
_GRACE = 0.1  # Turns, by which a plot may be later than any has lately been.
_FOUND_LATE = 0.15  # Turns, by which the detector's plots usually come after a radar's own markers.

# The columns of an array of plots. What the sender left out is NaN.
TIME, RANGE, BEARING, WIDTH, LENGTH, STRENGTH, AMPLITUDE, PERSISTENCE, SIMULATED = range(9)
_ROW = struct.Struct("9d")


class Waiting:
    def __init__(self) -> None:
        self.settled = -math.inf  # All is decided up to this time.
        self.lost = 0  # Plots that came after that, or found no room.
        self.detected = False  # Whether the last plot was found in video.
        self._lateness = 0.0
        self._count = 0
        self._new = bytearray()  # Rows, which NumPy would be slow to read from a list.
        self._plots = np.zeros((0, SIMULATED + 1))
        self._taken: deque[Floats] = deque()
        # To know repeats. The older set is dropped whole, once all that came before the newer is forgotten.
        self._keys: set[tuple[float, float, float]] = set()
        self._older_keys = self._keys.copy()
        self._keys_since = -math.inf

    @property
    def first(self) -> float:
        """The time of the earliest plot."""
        return float(self._gathered()[:, TIME].min(initial=math.inf))

    def add(self, time: float, plot: Plot, now: float, period_s: float) -> None:
        key = time, plot.range_m, plot.bearing
        if key in self._keys or key in self._older_keys:
            return
        if self.settled == -math.inf:
            self.settled = time - (LOOKAHEAD + _GRACE) * period_s
        self.detected = plot.length_m is not None
        late = max(now - time, _FOUND_LATE * period_s) if self.detected else now - time
        if (late := late - _GRACE * period_s) > self._lateness:
            self._lateness = late
        if time <= self.settled or self._count >= MAX_WAITING:
            self.lost += 1
        else:
            self._keys.add(key)
            self._new += _ROW.pack(
                time,
                plot.range_m,
                plot.bearing,
                math.nan if plot.width is None else plot.width,
                math.nan if plot.length_m is None else plot.length_m,
                math.nan if plot.strength is None else plot.strength,
                math.nan if plot.amplitude is None else plot.amplitude,
                math.nan if plot.persistence is None else plot.persistence,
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
        self._taken.append(plots[taken])
        return self._taken[-1]

    def recent(self) -> Floats:
        """The times, ranges and bearings of the plots that are not forgotten, taken or not."""
        return np.concatenate([plots[:, :WIDTH] for plots in (*self._taken, self._gathered())])

    def forget(self, until: float) -> None:
        while self._taken and not len(kept := self._taken[0][self._taken[0][:, TIME] > until]):
            self._taken.popleft()
        if self._taken:
            self._taken[0] = kept
        if until >= self._keys_since:
            self._older_keys, self._keys = self._keys, set()
            self._keys_since = float(self.recent()[:, TIME].max(initial=until))

    def _gathered(self) -> Floats:
        if self._new:
            self._plots = np.concatenate([self._plots, np.frombuffer(self._new).reshape(-1, SIMULATED + 1)])
            self._new = bytearray()
        return self._plots
