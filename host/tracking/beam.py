"""How the beam moves: its period, and whether it turns or scans a sector."""

import math
import statistics
from collections import deque

import numpy as np

from literadar.host.messages import Crossing, North, Sector
from literadar.host.tracking.geodesy import Floats
from literadar.host.tracking.scan import Reversals, Scan, scan_in
from literadar.host.tracking.timing import SHORTEST_PERIOD_S, USUAL_PERIOD_S, period_of
from literadar.host.tracking.waiting import BEARING, TIME, Waiting

LONGEST_PERIOD_S = 30.0

_PERIOD_TURNS, _LEAST_MEMORY_S = 8, 15.0  # Of plots, that are studied.
_VOTES = 3
_ALIKE = 0.1  # Two periods within this share of each other.
_BLIND = 20.0  # Degrees without a plot. With no such gap, the antenna turns all round.


class Beam:
    """The period is the median of the last few that were told, unless the markers' own times deny it."""

    def __init__(self) -> None:
        self.known_s: float | None = None  # The period, or a scan's cycle, once it is known.
        self._told: deque[float] = deque(maxlen=_VOTES)
        self._intervals: deque[float] = deque(maxlen=_VOTES)  # Between north markers.
        self._north = -math.inf
        self._reversals = Reversals()
        self._scan: Scan | None = None  # As the plots show it,
        self._found_s: float | None = None  # and likewise the period.
        self._due = -math.inf

    @property
    def period_s(self) -> float:
        return self.known_s or USUAL_PERIOD_S

    @property
    def scanning(self) -> bool:
        return self._reversals.seen or self._scan is not None

    @property
    def memory_s(self) -> float:
        """For how long plots are needed."""
        return max(_PERIOD_TURNS * self.period_s, _LEAST_MEMORY_S)

    def cross(self, time: float, message: Crossing) -> None:
        if isinstance(message, Sector):
            self._reversals.cross(time, message.azimuth)
        elif time > self._north:
            self._intervals.append(time - self._north)
        else:
            return
        if isinstance(message, North):
            self._north = time
        votes = isinstance(message, North) or not self._told or time - self._north > LONGEST_PERIOD_S
        if votes and SHORTEST_PERIOD_S <= (told := message.period_s or 0) <= LONGEST_PERIOD_S:
            self._told.append(told)
        elif not (isinstance(message, North) or self.scanning):
            return
        self._decide()

    def study(self, waiting: Waiting, now: float) -> None:
        if self._reversals.seen and now - self._reversals.heard > 2 * self.period_s:
            self._reversals = Reversals()
        if now < self._due:
            return
        if now - self._reversals.heard > self.memory_s:
            plots = waiting.recent()
            self._scan = (scan_in(plots) or self._kept_scan(plots)) if _has_gap(plots[:, BEARING]) else None
        if not self.scanning and (not self._told or self._denied()):
            found, waited = period_of(waiting.recent()), now - waiting.settled
            if found and not self.known_s and found < self._least_period_s(now, waiting.detected):
                found = None  # Rows of waves repeat too.
            if self.known_s or (found and waited > 2.5 * found) or waited > LONGEST_PERIOD_S:
                self._found_s = found or self.period_s
        self._decide()
        self._due = now + (_PERIOD_TURNS / 2 * self.known_s if self.known_s else 0.5)

    def conclude(self, waiting: Waiting) -> None:
        """No more plots will come."""
        self.known_s = self.known_s or period_of(waiting.recent())

    def counted(self, plots: Floats) -> Floats:
        """Those that leave each ship with one in a period."""
        scan = self._reversals.scan or self._scan
        return plots[scan.counts(plots[:, TIME])] if scan else plots

    def _least_period_s(self, now: float, detected: bool) -> float:
        """As far as north markers that tell no period show it. One of them may have been lost."""
        if now - self._north > LONGEST_PERIOD_S and not detected:  # The detector's markers are yet to come.
            return 0.0
        return (
            min(self._intervals[-1] if len(self._intervals) > 1 else USUAL_PERIOD_S, LONGEST_PERIOD_S) / 2.5
        )

    def _kept_scan(self, plots: Floats) -> Scan | None:
        """Too few plots disprove nothing."""
        return self._scan if self._scan and period_of(plots) is None else None

    def _decide(self) -> None:
        if self.scanning:
            scan = self._reversals.scan or self._scan
            self.known_s = scan.cycle_s if scan else None
        elif not self._told:
            self.known_s = self._found_s
        else:
            # Of two, the longer does less harm if it is wrong.
            self.known_s = statistics.median_high(self._told)
            if self._denied() and not _alike(self.known_s, self._found_s or 0):
                self.known_s = self._intervals[-1]

    def _denied(self) -> bool:
        """Whether the markers come evenly, but not at the period that they tell."""
        return (
            len(self._intervals) == _VOTES
            and SHORTEST_PERIOD_S <= self._intervals[-1] <= LONGEST_PERIOD_S
            and _alike(min(self._intervals), max(self._intervals))
            and not _alike(self._intervals[-1], statistics.median_high(self._told))
        )


def _alike(one: float, other: float) -> bool:
    return abs(one - other) <= _ALIKE * one


def _has_gap(bearings: Floats) -> bool:
    bearings = np.sort(bearings)
    return not len(bearings) or bool(np.diff(bearings, append=bearings[0] + 360).max() > _BLIND)
