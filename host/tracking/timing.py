"""A steady time from a radar's stamps, and the period of its antenna from its plots."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from literadar.host.messages import North, Plot, Sector
from literadar.host.tracking.geodesy import Floats, to_plane

DAY_S = 86_400
USUAL_PERIOD_S, SHORTEST_PERIOD_S = 2.5, 0.3

Stamped = Plot | North | Sector

# In turns.
LATEST = 2.5  # A message that is further from the present than this is doubted,
_PROOF = 1.5  # until its like have come for so long, and none of the others.
_LONGEST_GAP = 10  # Beyond which no track would be left, so the clock is taken to have stepped.

_MOST_DOUBTED = 50_000
_PROMPT_S = 3.0  # The promptest message of so long ties the radar's time to the computer's.
_PACE = 0.3  # Arrivals keep pace with the stamps if they take as long, but for this share.
_GAP_SLACK_S = 0.5
_WASTE_PAUSE_S = 30.0


def _difference(later: float, earlier: float) -> float:
    return (later - earlier + DAY_S / 2) % DAY_S - DAY_S / 2


class Clock:
    """Gives each message a time that runs on through midnight and through steps of the radar's clock."""

    def __init__(self, stepped: Callable[[float], None]) -> None:
        """`stepped` is told by how many seconds."""
        self.now = -math.inf
        self.north = -math.inf  # The time of the last north marker.
        self.strays = 0  # Plots with a time that nothing bore out.
        self.measured = False  # The times of arrival told how long its last step really took.
        self._stepped = stepped
        self._leads: deque[tuple[float, float]] = (
            deque()
        )  # Arrivals, and the radar's time less them, falling.
        self._offset = self._earlier_offset = 0.0  # To the time of day, after and before the last step,
        self._step_time = -math.inf  # which was then.
        self._doubted: list[tuple[float, Stamped]] = []

    def times_of_day(self, times: Floats) -> Floats:
        return (times + np.where(times < self._step_time, self._earlier_offset, self._offset)) % DAY_S

    def at(self, time_ns: int | None) -> float:
        """The radar's time at a time of the computer that received its messages."""
        if time_ns is None or not self._leads:
            return self.now
        return time_ns / 1e9 + self._leads[0][1]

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
        measured = self._by_arrival(doubted, period_s)
        if measured is None:
            waited = self.at(message.datagram.time_ns) - self.now
            gap = 0 < ahead <= _LONGEST_GAP * period_s or 0 < ahead < 2 * waited
        else:
            gap = abs(ahead - measured) < _GAP_SLACK_S
        if not gap:
            self.measured = measured is not None
            passed = self._by_markers(doubted, period_s) if measured is None else measured
            self._earlier_offset, self._step_time = self._offset, self.now + passed
            self._offset += ahead - passed
            self._stepped(ahead - passed)
        return [self._accept(_difference(stamp, self.now + self._offset), each) for stamp, each in doubted]

    def _by_arrival(self, doubted: list[tuple[float, Stamped]], period_s: float) -> float | None:
        """The time from `now` to the first of these, if they have come at the pace of their stamps."""
        if not self._leads or any(each.datagram.time_ns is None for _, each in doubted):
            return None
        arrivals = np.array([self.at(each.datagram.time_ns) for _, each in doubted])
        stamps = np.array([_difference(stamp, doubted[0][0]) for stamp, _ in doubted])
        if abs(np.ptp(arrivals) - np.ptp(stamps)) >= _PACE * np.ptp(stamps):
            return None
        passed = float((arrivals - stamps).min()) - self.now
        return passed if passed > -period_s else None

    def _by_markers(self, doubted: list[tuple[float, Stamped]], period_s: float) -> float:
        """The same but for whole turns, since the antenna has turned on evenly."""
        first, message = doubted[0]
        north = next((stamp for stamp, each in doubted if isinstance(each, North)), None)
        if north is None or self.north == -math.inf:
            return period_s / 2
        early = period_s / 16
        passed = (self.north - _difference(north, first) - self.now - early) % period_s + early
        return passed - period_s * (passed > period_s and not isinstance(message, North))

    def _accept(self, ahead: float, message: Stamped) -> tuple[float, Stamped]:
        time = self.now + ahead
        if ahead >= 0:
            self.now = time
            self._arrive(message.datagram.time_ns)
        return time, message

    def _arrive(self, time_ns: int | None) -> None:
        leads = self._leads
        if time_ns is None:
            leads.clear()
            return
        lead = self.now - (arrival := time_ns / 1e9)
        while leads and leads[-1][1] <= lead:
            leads.pop()
        leads.append((arrival, lead))
        while leads[0][0] < arrival - _PROMPT_S:
            leads.popleft()

    def _dismiss(self) -> None:
        self.strays += sum(isinstance(message, Plot) for _, message in self._doubted)
        self._doubted.clear()


class Waste:
    """For how long plots have come of which none could be used."""

    def __init__(self) -> None:
        self._unused = 0
        self._first = self._last = -math.inf

    def note(self, now: float, unused: int, used_at: float) -> None:
        """`unused` counts all so far, and `used_at` is the time of the last plot that was taken."""
        if unused > self._unused:
            self._first = now if self._first <= used_at or now - self._last > _WASTE_PAUSE_S else self._first
            self._unused, self._last = unused, now
        elif used_at >= self._first or now - self._last > _WASTE_PAUSE_S:
            self._first = self._last = -math.inf

    @property
    def seconds(self) -> float:
        return self._last - self._first if self._last > -math.inf else 0.0


def returns(plots: Floats, shortest_s: float) -> Floats:
    """From rows of time, range and bearing: how long after each some others lie there, or infinity."""
    places = to_plane(plots[:, 1], plots[:, 2])
    distance, near = KDTree(places).query(places, min(24, len(plots)))
    waits: Floats = plots[near, 0] - plots[:, :1]
    waits[(waits < shortest_s) | (distance > 100 + 0.05 * plots[:, 1:2])] = np.inf
    return waits


def period_of(plots: Floats) -> float | None:
    """From rows of time, range and bearing: the time after which most echoes come again, if they do."""
    if len(plots) < 3:
        return None
    first = returns(plots, SHORTEST_PERIOD_S).min(1)
    first = first[first < np.inf]
    if len(first) < 2:
        return None
    # An echo that is missed comes after several turns, so the shorter waits are the telling ones.
    short = np.quantile(first, 0.2, method="lower")
    return float(np.median(first[(first > 0.7 * short) & (first < 1.4 * short)]))
