"""Track numbers, which all radars share because TTM does not name its source."""

from collections import deque
from collections.abc import Iterable

SHORT_NUMBERS = 4095  # That CAT 048 can carry.
REST_S = 600.0  # Before a number is used again. A receiver that missed its last report has given up by then.


class Numbers:
    """Counts from 1 to `SHORT_NUMBERS`, then takes what has rested longest. If none has, it counts on."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.now = 0.0  # In seconds from any origin.
        self.in_use = 0
        self.refused = 0
        self._highest = 0
        self._resting: tuple[deque[tuple[float, int]], ...] = deque(), deque()  # Short ones, and long.

    def take(self) -> int:
        """A number, or 0 at the limit."""
        if self.in_use >= self.limit:
            self.refused += 1
            return 0
        self.in_use += 1
        for resting in self._resting if self._highest >= SHORT_NUMBERS else ():
            if resting and resting[0][0] + REST_S <= self.now:
                return resting.popleft()[1]
        self._highest += 1
        return self._highest

    def release(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            self.in_use -= 1
            self._resting[number > SHORT_NUMBERS].append((self.now, number))

    def carry_on_from(self, failed: "Numbers") -> None:
        """Its numbers all rest now, so that no plotter takes a new track for one that it knows."""
        self.now, self._highest, self._resting = failed.now, failed._highest, failed._resting
        in_use = set(range(1, self._highest + 1)) - {number for each in self._resting for _, number in each}
        self.in_use = len(in_use)
        self.release(sorted(in_use))
