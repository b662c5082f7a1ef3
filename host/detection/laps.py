"""When the antenna has been over its picture once more, and how long that takes."""

import statistics
from collections import deque

from literadar.host.detection.sweep import Strip
from literadar.host.messages import seconds_between
from literadar.host.tracking.geodesy import short_way

_TURNABOUT = 3.0  # Degrees back, which no jitter explains.
_LONGEST_S = 30.0


class Laps:
    """A lap ends at north or, while the antenna goes to and fro, where it turns about."""

    def __init__(self) -> None:
        self._furthest: float | None = None  # The bearing that it has reached,
        self._direction = 0  # going this way.
        self._scanning = 0.0  # Degrees for which another turnabout is still expected.
        self._ended: float | None = None
        self._periods: deque[float] = deque(maxlen=4)

    @property
    def period_s(self) -> float | None:
        return statistics.median(self._periods) if self._periods else None

    def follow(self, strip: Strip) -> list[float]:
        """The times at which laps ended."""
        rows = zip(strip.bearing.tolist(), strip.broken.tolist(), strip.time.tolist(), strict=True)
        ends = [time for bearing, broken, time in rows if self._ends_at(bearing, broken)]
        for time in ends:
            if self._ended is not None and 0 < (period := seconds_between(self._ended, time)) < _LONGEST_S:
                self._periods.append(period)
            self._ended = time
        return ends

    def _ends_at(self, bearing: float, broken: bool) -> bool:
        before = self._furthest = bearing if self._furthest is None else self._furthest
        step = short_way(bearing - before)
        if not self._direction and (broken or abs(step) > _TURNABOUT):
            self._direction, self._furthest = 0 if broken else 1 if step > 0 else -1, bearing
            return False
        ahead = step * self._direction
        if broken and not self._scanning:
            ahead %= 360
        if ahead < -_TURNABOUT:
            self._direction, self._furthest, self._scanning = -self._direction, bearing, 360.0
            return True
        if ahead <= 0:
            return False
        self._furthest, self._scanning = bearing, max(self._scanning - ahead, 0)
        return not self._scanning and (bearing - before) * self._direction < 0
