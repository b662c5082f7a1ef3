"""Whether a live station keeps up with the video in which it seeks ships."""

import math
from collections.abc import Hashable
from enum import Enum, auto

_WINDOW_S = 2.0
_BUSY, _INVOLVED, _IDLE = 0.6, 0.2, 0.15  # Shares of the stream's time that the search takes.
_LATE_S, _HOPELESS_S = 0.5, 3.0
_CALM_S = 60.0  # For which the search must have been idle before it is given finer cells.
_SKIP_STANDS_S = 10.0
_LONGEST_STEP_S = 1.0  # Between two radials of a stream whose clock has not been set.
_FORGIVEN = 0.01  # Of the time that passes, since two clocks never quite agree.


class Advice(Enum):
    COARSEN = auto()
    REFINE = auto()


class Pace:
    """Times are the station's, but for `time_ns`, at which video arrived."""

    def __init__(self) -> None:
        self._last: dict[Hashable, tuple[float, float, float]] = {}  # Arrival, when it was used, and its lag.
        self._began: float | None = None
        self._streamed_s: dict[Hashable, float] = {}
        self._spent_s = self._lag_s = 0.0
        self._calm_since = self._busy_at = self._skipped_at = -math.inf

    def admits(self, stream: Hashable, time_ns: int | None, now: float) -> bool:
        """False for video that has waited so long that it is better passed over."""
        if time_ns is None:
            return True
        arrival = time_ns / 1e9
        before, then, lag_s = self._last.get(stream, (arrival, now, 0.0))
        step_s = arrival - before
        # A gap in the video, or a clock that was set, says nothing of how long it has waited.
        steady = abs(step_s) < _LONGEST_STEP_S
        lag_s = max(lag_s + (now - then) * (1 - _FORGIVEN) - step_s, 0) if steady else 0.0
        self._last[stream] = arrival, now, lag_s
        self._streamed_s[stream] = self._streamed_s.get(stream, 0) + step_s * steady
        self._lag_s = lag_s
        if hopeless := lag_s > _HOPELESS_S and now - self._busy_at < 2 * _WINDOW_S:
            self._skipped_at = now
        return not hopeless

    def spend(self, seconds: float) -> None:
        self._spent_s += seconds

    def has_skipped(self, now: float) -> bool:
        return now - self._skipped_at < _SKIP_STANDS_S

    def advise(self, now: float) -> Advice | None:
        if self._began is None:
            self._began = self._calm_since = now
        if now - self._began < _WINDOW_S:
            return None
        # A recording may come down a pipe faster than it was made.
        load = self._spent_s / max(now - self._began, *self._streamed_s.values(), 0)
        self._last = {stream: self._last[stream] for stream in self._streamed_s}
        self._began, self._spent_s, self._streamed_s = now, 0.0, {}
        if load > _IDLE:
            self._calm_since = now
        if load > _BUSY or (load > _INVOLVED and self._lag_s > _LATE_S):
            self._busy_at = now
            return Advice.COARSEN
        if now - self._calm_since > _CALM_S:
            self._calm_since = now
            return Advice.REFINE
        return None
