"""What a station knows of each radar, apart from its tracks and its video."""

import math
from collections import deque

from literadar.host.analysis.identity import Identity
from literadar.host.messages import (
    DAY_S,
    Crossing,
    Message,
    North,
    Plot,
    Radials,
    Sector,
    Summary,
    Track,
    Video,
    seconds_between,
)
from literadar.host.tracking import bearings_in

_MOST_PLOTS = 5000  # Kept of a turn.


class WatchedRadar:
    """The times that end in `_at` are the station's, and are minus infinity for what has never come."""

    def __init__(self, identity: Identity, now: float) -> None:
        self.identity = identity
        self.from_video = False  # Whether it is tracked from its video, and so not from its own plots.
        self.formerly: list[str] = []  # The keys that it had before it was renumbered.
        self.summary: str | None = None
        self.first_at = self.heard_at = now
        self.summary_at = self.video_at = self.plot_at = self.marker_at = -math.inf
        self.turning_at = -math.inf  # Its video's bearing last changed,
        self.reference_at = -math.inf  # and what its bearings are from.
        self.counted_at = -math.inf  # A north marker last counted its plots, even as none,
        self.promised_at = -math.inf  # and one first counted some, since the last plot that came.
        self.overload_at = -math.inf
        self.lead_s: float | None = None  # Of its markers' time of day over their time of arrival.
        self.reports = 0  # Plots and markers, the detector's too.
        self.reported_at = -math.inf
        self.time_of_day: float | None = None  # Of the latest of them,
        self.time_ns: int | None = None  # and its time of arrival.
        self.period_s: float | None = None  # As its markers have it.
        self.sweep: float | None = None  # The antenna's bearing, likewise.
        self._azimuth: float | None = None
        self._plots: deque[tuple[float, Plot]] = deque(maxlen=_MOST_PLOTS)

    @property
    def key(self) -> str:
        return self.identity.key

    def __str__(self) -> str:
        return str(self.identity)

    def hear(self, message: Message | Radials, now: float) -> None:
        """Take note of what the radar itself has sent."""
        self.heard_at = now
        if isinstance(message, Video | Radials):
            azimuth = message.start_az if isinstance(message, Video) else float(message.start_az[-1])
            if azimuth != self._azimuth:
                self.turning_at = now
            self.video_at, self._azimuth = now, azimuth
        elif isinstance(message, Summary):
            if self.summary is not None and bearings_in(self.summary) is not bearings_in(message.text):
                self._plots.clear()
                self.reference_at = now
            self.summary, self.summary_at = message.text, now
        elif isinstance(message, Crossing):
            self._hear_marker(message, now)
        elif isinstance(message, Plot) or message.plot:
            self.plot_at, self.promised_at = now, -math.inf

    def _hear_marker(self, marker: Crossing, now: float) -> None:
        if isinstance(marker, North) and marker.plots is not None:
            # The count is of the turn that has ended, whose plots should have come before it.
            if marker.plots and self.plot_at < self.counted_at and self.promised_at == -math.inf:
                self.promised_at = self.counted_at
            self.counted_at = now
        self.marker_at = now
        if marker.time_of_day is not None and marker.datagram.time_ns is not None:
            self.lead_s = marker.time_of_day - marker.datagram.time_ns / 1e9 % DAY_S
        if marker.overload:
            self.overload_at = now

    def keep(self, message: Plot | Track | Crossing, now: float) -> None:
        """Take note of what the tracker is given."""
        self.reports += 1
        self.reported_at, self.time_ns = now, message.datagram.time_ns
        if message.time_of_day is not None:
            self.time_of_day = message.time_of_day
        if isinstance(message, Crossing):
            self.period_s = message.period_s or self.period_s
            self.sweep = message.azimuth if isinstance(message, Sector) else self.sweep
        elif plot := message.plot if isinstance(message, Track) else message:
            self._plots.append((self._own_time, plot))

    def plots(self, period_s: float) -> list[Plot]:
        """Those of the latest turn."""
        now = self._own_time
        return [plot for then, plot in self._plots if abs(seconds_between(then, now)) < period_s]

    @property
    def _own_time(self) -> float:
        return self.reported_at if self.time_of_day is None else self.time_of_day
