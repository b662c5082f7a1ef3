"""The station's time, which is the computer's while it listens and the recording's while it reads one."""

import time

from literadar.host.messages import DAY_S, Datagram, seconds_between

_EARLIEST_S = 946_684_800  # The year 2000. A capture from before it was timed by a clock that nobody set.
_LONGEST_STEP_S = 3.0


def dated(time_of_day: float, near_utc: float) -> float:
    """The moment with that time of day which is nearest to `near_utc`."""
    return near_utc + seconds_between(near_utc % DAY_S, time_of_day)


class Clock:
    """Follows the times in a recording.

    now      : seconds from any origin. They never run back
    attended : the same, less the gaps in which nothing at all was recorded
    utc      : seconds since 1970, or None while the date is not known
    """

    live = False

    def __init__(self) -> None:
        self.now = self.attended = 0.0
        self.utc: float | None = None
        self._latest_s: float | None = None

    def advance(self, datagram: Datagram, time_of_day: float | None = None) -> None:
        """Something has come. A file without times of arrival has only the radars' own."""
        seconds: float | None
        if datagram.time_ns is not None:
            seconds = datagram.time_ns / 1e9
            self.utc = seconds if _EARLIEST_S <= seconds < 2**33 else None
            step = 0.0 if self._latest_s is None else seconds - self._latest_s
        elif (seconds := time_of_day) is not None:
            step = 0.0 if self._latest_s is None else seconds_between(self._latest_s, seconds)
            step = min(step, _LONGEST_STEP_S)
        else:
            return
        if step >= 0 or step < -_LONGEST_STEP_S:  # Else it has only been overtaken.
            self._latest_s = seconds
        self.now += max(step, 0)
        self.attended += min(max(step, 0), _LONGEST_STEP_S)

    def wait(self) -> None:
        """Nothing has come."""


class LiveClock(Clock):
    """Runs whether anything comes or not, and is not moved when the computer's clock is set."""

    live = True

    def __init__(self) -> None:
        super().__init__()
        self._origin = time.monotonic()
        self.wait()

    def advance(self, datagram: Datagram, time_of_day: float | None = None) -> None:
        self.wait()

    def wait(self) -> None:
        self.now = self.attended = time.monotonic() - self._origin
        self.utc = time.time()
