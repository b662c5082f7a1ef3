"""How the beam moves: the period of the antenna, from its markers or from its plots."""

import math

from literadar.host.tracking.timing import LATEST, USUAL_PERIOD_S, period_of
from literadar.host.tracking.waiting import Waiting

LONGEST_PERIOD_S = 30.0

_PERIOD_TURNS = 8  # From which the period is found, if the radar does not tell it.


class Beam:
    def __init__(self) -> None:
        self.known_s: float | None = None  # The period, once it is known.
        self._told = False
        self._due = -math.inf

    @property
    def period_s(self) -> float:
        return self.known_s or USUAL_PERIOD_S

    @property
    def memory_s(self) -> float:
        """For how long plots are needed."""
        return (LATEST if self._told else _PERIOD_TURNS) * self.period_s

    def tell(self, period_s: float | None) -> None:
        if period_s and period_s <= LONGEST_PERIOD_S:
            self.known_s, self._told = period_s, True

    def study(self, waiting: Waiting, now: float) -> None:
        if self._told or now < self._due:
            return
        found = period_of(waiting.recent())
        waited = now - waiting.settled
        if self.known_s or (found and waited > 2.5 * found) or waited > LONGEST_PERIOD_S:
            self.known_s = found or self.period_s
        self._due = now + (_PERIOD_TURNS / 2 * self.known_s if self.known_s else 0.5)

    def conclude(self, waiting: Waiting) -> None:
        """No more plots will come."""
        self.known_s = self.known_s or period_of(waiting.recent())
