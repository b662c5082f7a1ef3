"""How old a recording's files are, by a clock that cannot be trusted."""

from literadar.host.archive.limits import NS
from literadar.host.archive.segments import Segment

_LEAST_LEAP_NS = 1200 * NS  # Longer than any file, so that none passes for a leap.
_LEAP_SHARE = 4


class Ages:
    """Of files that are kept for `age_ns`. A leap of more than a quarter of that makes none older.

    Nothing tells a wrong clock from a long time switched off, so both are leaps. The files' names show them
    again after a restart.
    """

    def __init__(self, age_ns: int) -> None:
        self._age_ns = age_ns
        self._leap_ns = max(age_ns // _LEAP_SHARE, _LEAST_LEAP_NS)
        self._clock_ns = self._steady_ns = 0  # The latest time, with its leaps and without.
        self._expiries: dict[Segment, int] = {}  # In steady time, the oldest first.

    def advance(self, clock_ns: int) -> None:
        step_ns, self._clock_ns = clock_ns - self._clock_ns, clock_ns
        if abs(step_ns) <= self._leap_ns:
            self._steady_ns += step_ns

    def add(self, segment: Segment) -> None:
        """In the order in which they were begun."""
        self.advance(segment.start_ns)
        self._expiries[segment] = self._steady_ns + self._age_ns

    def remove(self, segment: Segment) -> None:
        del self._expiries[segment]

    @property
    def expired(self) -> Segment | None:
        """The oldest, if it is too old."""
        oldest = next(iter(self._expiries), None)
        return oldest if oldest and self._steady_ns >= self._expiries[oldest] else None

    @property
    def spared(self) -> bool:
        """Whether a file would be too old, but for a leap."""
        oldest = next(iter(self._expiries), None)
        return oldest is not None and not self.expired and self._clock_ns >= oldest.start_ns + self._age_ns
