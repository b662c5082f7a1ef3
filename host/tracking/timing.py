"""A steady time from a radar's stamps, and the period of its antenna from its plots."""

import math
from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from literadar.host.messages import North, Plot, Sector
from literadar.host.tracking.geodesy import Floats, to_plane

DAY_S = 86_400
USUAL_PERIOD_S = 2.5

Stamped = Plot | North | Sector

# In turns.
LATEST = 2.5  # A message that is further from the present than this is doubted,
_PROOF = 1.5  # until its like have come for so long, and none of the others.
_LONGEST_GAP = 10  # Beyond which no track would be left, so the clock is taken to have stepped.

_MOST_DOUBTED = 50_000
_SHORTEST_PERIOD_S = 0.3


def _difference(later: float, earlier: float) -> float:
    return (later - earlier + DAY_S / 2) % DAY_S - DAY_S / 2


class Clock:
    """Gives each message a time that runs on through midnight and through steps of the radar's clock."""

    def __init__(self, stepped: Callable[[float], None]) -> None:
        """`stepped` is told by how many seconds."""
        self.now = -math.inf
        self.north = -math.inf  # The time of the last north marker.
        self.strays = 0  # Plots with a time that nothing bore out.
        self._stepped = stepped
        self._arrival_ns: int | None = None  # Of the message that set `now`.
        self._offset = self._earlier_offset = 0.0  # To the time of day, after and before the last step,
        self._step_time = -math.inf  # which was then.
        self._doubted: list[tuple[float, Stamped]] = []

    def times_of_day(self, times: Floats) -> Floats:
        return (times + np.where(times < self._step_time, self._earlier_offset, self._offset)) % DAY_S

    def at(self, time_ns: int | None) -> float:
        """The radar's time at a time of the computer that received its messages."""
        if time_ns is None or self._arrival_ns is None:
            return self.now
        return self.now + (time_ns - self._arrival_ns) / 1e9

    def time_of(self, time_of_day: float, time_ns: int | None, period_s: float) -> float:
        """The time of a stamp near the present. One that is not is taken at its arrival."""
        ahead = _difference(time_of_day, self.now + self._offset)
        return self.now + ahead if abs(ahead) <= LATEST * period_s else self.at(time_ns)

    def place(self, time_of_day: float, message: Stamped, period_s: float) -> list[tuple[float, Stamped]]:
        """The messages whose times are now known."""
        if self.now == -math.inf:
            self.now = time_of_day
        ahead = _difference(time_of_day, self.now + self._offset)
        limit = LATEST * period_s
        if self._doubted:  # After a small step back, their like soon come near enough to pass for late.
            limit = min(limit, max(abs(_difference(time_of_day, self._doubted[-1][0])), period_s))
        if abs(ahead) <= limit:
            if self._doubted:
                self._dismiss()
            return [self._accept(ahead, message)]

        span = _difference(time_of_day, self._doubted[0][0]) if self._doubted else 0
        if abs(span) > _LONGEST_GAP * period_s or len(self._doubted) > _MOST_DOUBTED:
            self._dismiss()
            span = 0
        self._doubted.append((time_of_day, message))
        return self.believe(period_s) if span >= _PROOF * period_s else []

    def believe(self, period_s: float) -> list[tuple[float, Stamped]]:
        """Take the doubted messages as the end of a gap, or as coming from a clock that has stepped."""
        doubted, self._doubted = self._doubted, []
        if not doubted:
            return []
        first, message = doubted[0]
        ahead = _difference(first, self.now + self._offset)
        waited = self.at(message.datagram.time_ns) - self.now
        if not (0 < ahead <= _LONGEST_GAP * period_s or 0 < ahead < 2 * waited):
            # The antenna has turned on evenly, so north markers tell how much time has really passed.
            passed = period_s / 2
            north = next((stamp for stamp, each in doubted if isinstance(each, North)), None)
            if north is not None and self.north > -math.inf:
                early = period_s / 16
                passed = (self.north - _difference(north, first) - self.now - early) % period_s + early
                passed -= period_s * (passed > period_s and not isinstance(message, North))
            self._earlier_offset, self._step_time = self._offset, self.now + passed
            self._offset += ahead - passed
            self._stepped(ahead - passed)
        return [self._accept(_difference(stamp, self.now + self._offset), each) for stamp, each in doubted]

    def _accept(self, ahead: float, message: Stamped) -> tuple[float, Stamped]:
        time = self.now + ahead
        if ahead >= 0:
            self.now, self._arrival_ns = time, message.datagram.time_ns
        return time, message

    def _dismiss(self) -> None:
        self.strays += sum(isinstance(message, Plot) for _, message in self._doubted)
        self._doubted.clear()


def period_of(plots: Floats) -> float | None:
    """From rows of time, range and bearing: the time after which most echoes come again, if they do."""
    if len(plots) < 3:
        return None
    places = to_plane(plots[:, 1], plots[:, 2])
    distance, near = KDTree(places).query(places, min(24, len(plots)))
    waits = plots[near, 0] - plots[:, :1]
    waits[(waits < _SHORTEST_PERIOD_S) | (distance > 100 + 0.05 * plots[:, 1:2])] = np.inf
    first = waits.min(1)
    first = first[first < np.inf]
    if len(first) < 2:
        return None
    # An echo that is missed comes after several turns, so the shorter waits are the telling ones.
    short = np.quantile(first, 0.2, method="lower")
    return float(np.median(first[(first > 0.7 * short) & (first < 1.4 * short)]))
