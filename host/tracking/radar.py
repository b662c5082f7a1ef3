"""One radar's way from messages to the states of its tracks."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from literadar.host.analysis.sources import Source
from literadar.host.messages import DAY_S, Crossing, North, Plot
from literadar.host.tracking import motion
from literadar.host.tracking.alarms import Limits
from literadar.host.tracking.association import PLOT
from literadar.host.tracking.beam import LONGEST_PERIOD_S, Beam
from literadar.host.tracking.frame import Frame
from literadar.host.tracking.geodesy import KNOT, Floats, Position, to_polar
from literadar.host.tracking.motion import Rows
from literadar.host.tracking.numbers import Numbers
from literadar.host.tracking.ownship import FIX_LIFE_S
from literadar.host.tracking.reports import Reporter
from literadar.host.tracking.state import Bearings, Pose, RadarState, TrackState
from literadar.host.tracking.table import Table, joined
from literadar.host.tracking.timing import LATEST, Clock, Stamped
from literadar.host.tracking.waiting import (
    BEARING,
    LOOKAHEAD,
    MAX_WAITING,  # noqa: F401
    RANGE,
    SIMULATED,
    TIME,
    Waiting,
)

_STEP = 0.5  # Turns. No ship is passed twice within one.
_OWN_SPEED = 10.0  # m/s, of a radar whose motion was not known.


class TrackedRadar:
    def __init__(
        self,
        source: Source,
        numbers: Numbers,
        limits: Limits,
        site: Position | None,
        warn: Callable[[str, str], None],
    ) -> None:
        """`warn` takes a kind and a text."""
        self.source = source
        self.plot_bearings = Bearings.UNKNOWN
        self.has_plots = self.has_markers = False
        self.clock = Clock(self._clock_stepped)
        self._numbers, self._limits, self._warn = numbers, limits, warn
        self._waiting = Waiting()
        self._beam = Beam()
        self._frame = Frame(site)
        self._table = Table(numbers, self._barred)
        self._reporter = Reporter(source, self.clock, self._frame, limits)
        self.compass, self.tracks = self._frame.compass, self._reporter.tracks
        self._stamps = False  # Whether the radar sends times at all.
        self._norths: deque[float] = deque(maxlen=math.ceil(LATEST) + 1)  # To know their repeats.
        self._open: Rows = np.zeros(0, PLOT)
        self._elapsed_origin: float | None = None

    @property
    def period_s(self) -> float:
        return self._beam.period_s

    @property
    def tracking(self) -> bool:
        """Whether it has turned for long enough to have tracks."""
        return self._frame.time > -math.inf

    def add(self, message: Stamped) -> list[TrackState]:
        stamp = message.time_of_day
        if stamp is not None:
            self._stamps = True
        elif self._stamps:
            stamp = float(self.clock.times_of_day(np.array(self.clock.at(message.datagram.time_ns))))
        elif message.datagram.time_ns is not None:
            stamp = message.datagram.time_ns / 1e9 % DAY_S
        else:
            self._warn("untimed", "its messages have no time, so they cannot be tracked")
            return []
        return self._take(self.clock.place(stamp, message, self._beam.known_s or LONGEST_PERIOD_S / LATEST))

    def navigate(self, position: Position | None, heading: float | None, time_ns: int | None) -> None:
        if (time := self.clock.at(time_ns)) == -math.inf:
            return
        if position is not None:
            self._frame.navigated = time
            self._fix(time, position)
        if heading is not None:
            self.compass.add(time, heading)

    def set_bearings(self, bearings: Bearings) -> list[TrackState]:
        """Plots that have come already keep the meaning that they had."""
        if bearings is self.plot_bearings:
            return []
        turns = self.plot_bearings is not Bearings.UNKNOWN or bearings is Bearings.BOW
        states = self.finish() if turns and self._table.rows.size else []
        self.plot_bearings = bearings
        return states

    def finish(self) -> list[TrackState]:
        """Use what is waiting, and end every track."""
        states = self._take(self.clock.believe(self.period_s))
        if self._waiting.settled > -math.inf:
            self._beam.conclude(self._waiting)
            states += self._advance(self.clock.now)
        self._waiting.settled = self._frame.time = -math.inf
        return states + self._reporter.describe(self._table.end_all())

    def acquire(self, range_m: float, bearing: float) -> list[TrackState]:
        """Its state, or nothing if no number is left. The bearing is from what the plots' are from."""
        waiting = np.zeros((1, SIMULATED + 1))
        waiting[0, [TIME, RANGE, BEARING]] = self._frame.time, range_m, bearing
        place = self._frame.placed(waiting)["place"][0]
        return self._reporter.describe(self._table.acquire(self._frame.time, place, range_m, self.period_s))

    def cancel(self, number: int) -> list[TrackState]:
        return self._reporter.describe(self._table.cancel(number))

    def pose(self, time_of_day: float, time_ns: int | None) -> Pose:
        frame, time = self._frame, self.clock.time_of(time_of_day, time_ns, self.period_s)
        position = frame.site
        if position is None and time - frame.path.time < frame.fix_life_s:
            lat, lon = frame.path.positions(frame.path.places(np.array([time])))[0].tolist()
            position = lat, lon
        if self.plot_bearings is not Bearings.BOW:
            return Pose(position, 0.0)
        return Pose(
            position, float(self.compass.headings(np.array(time))) if frame.has_heading(time) else None
        )

    def state(self) -> RadarState:
        frame, now = self._frame, np.array([self.clock.now])
        position = speed_kn = course = None
        if frame.has_position:
            speed, bearing = to_polar(frame.path.velocities(now)[0])
            position = frame.path.position
            speed_kn, course = float(speed / KNOT), float((bearing - frame.path.north) % 360)
        return RadarState(
            source=self.source,
            plot_bearings=self.plot_bearings,
            bearings=frame.bearings,
            heading=float(self.compass.headings(now)[0]) if frame.has_heading(self.clock.now) else None,
            position=position,
            speed_kn=speed_kn,
            course=course,
            period_s=self._beam.known_s,
            tracks=list(self.tracks.values()),
            over_ground=frame.on_chart,
        )

    def _take(self, placed: list[tuple[float, Stamped]]) -> list[TrackState]:
        now, waiting, path = self.clock.now, self._waiting, self._frame.path
        for time, message in placed:
            if isinstance(message, Plot):
                self.has_plots = True
                waiting.add(time, message, now, self.period_s)
            else:
                self._take_crossing(time, message)
        if waiting.settled == -math.inf:
            return []
        self._beam.study(waiting, now)
        if (period_s := self._beam.known_s) is None:
            return []
        until = waiting.complete(now, period_s)
        if until - waiting.settled < _STEP * period_s:
            return []
        if now - path.time < 1.5 * period_s and path.moving:
            until = min(until, path.time)  # A plot is better placed between two fixes than after them.
        return self._advance(until) if until - waiting.settled >= 0.4 * _STEP * period_s else []

    def _take_crossing(self, time: float, message: Crossing) -> None:
        self._beam.tell(message.period_s)
        if message.position and not self._frame.site and time - self._frame.navigated > FIX_LIFE_S:
            self._fix(time, message.position)
        if message.overload:
            self._warn("overload", "it reports overload, so plots are missing")
        if isinstance(message, North) and time not in self._norths:
            self._norths.append(time)
            self._reporter.time_valid = message.time_valid
            # Turns that are missing cannot be told from a small step of the clock.
            interval = time - self.clock.north
            if 0.1 * self.period_s < (slip := abs(interval - self.period_s)) < math.inf:
                motion.doubt_time(self._table.rows, slip)
            self.clock.north = time

    def _fix(self, time: float, position: Position) -> None:
        if time - self._frame.path.time > self._frame.fix_life_s:
            motion.doubt_velocity(self._table.rows, _OWN_SPEED)
        self._frame.path.add(time, position)

    def _clock_stepped(self, seconds: float) -> None:
        self._warn("step", f"its clock has stepped by {seconds:+.1f} s, or nothing was recorded for so long")
        motion.doubt_time(self._table.rows, self.period_s / 2)
        self._table.put_on_probation()

    def _advance(self, until: float) -> list[TrackState]:
        waiting, frame = self._waiting, self._frame
        period_s, states = self.period_s, self._choose_frame()
        if frame.site and frame.path.position is None:
            frame.path.add(waiting.settled, frame.site)
        if self._elapsed_origin is None:
            self._elapsed_origin = waiting.settled - self._numbers.now
        while waiting.settled < until:
            if not self._table.rows.size and not self._open.size:  # Skip a gap, however long.
                waiting.settled = max(waiting.settled, min(waiting.first, until) - _STEP * period_s)
            left = until - waiting.settled
            steps = math.ceil(left / (1.2 * _STEP * period_s))
            waiting.settled = until if steps <= 1 else waiting.settled + left / steps
            frame.time, frame.period_s = waiting.settled, period_s
            self._numbers.now = max(self._numbers.now, waiting.settled - self._elapsed_origin)
            plots = joined(self._open, frame.placed(waiting.take(waiting.settled + LOOKAHEAD * period_s)))
            news, self._open = self._table.step(plots, waiting.settled, period_s)
            states += self._reporter.describe(news)
        waiting.forget(waiting.settled - self._beam.memory_s)
        self._complain()
        return states

    def _complain(self) -> None:
        if lost := self._waiting.lost + self.clock.strays:
            self._warn(
                "unused", f"plots came too late, too many or with a stray time: {lost:,} unused so far"
            )
        if self._table.flood:
            self._warn("flood", self._table.flood)
        if self._limits.zones.need_position and not self._frame.on_chart:
            self._warn("zones", "the zones from a file do nothing without its position and true bearings")

    def _choose_frame(self) -> list[TrackState]:
        frame = self._frame
        adds = self.plot_bearings is Bearings.BOW and frame.has_heading(self.clock.now)
        ended = []
        if adds != frame.adds_heading:
            ended = self._reporter.describe(self._table.end_all())
            self._open = self._open[:0]
            if not adds and self.plot_bearings is Bearings.BOW:
                self._warn("heading", "the ship's heading has stopped, so bearings are now from the bow")
        frame.bearings, frame.adds_heading = Bearings.TRUE if adds else self.plot_bearings, adds
        return ended

    def _barred(self, times: Floats, places: Floats) -> NDArray[np.bool_]:
        if not (zones := self._reporter.zones().exclude):
            return np.zeros(len(times), bool)
        own, _, north = self._frame.own(times)
        range_m, bearing = to_polar(places - own)
        positions = self._frame.path.positions(places) if self._frame.on_chart else None
        return np.any([zone.holds(range_m, bearing - north, positions) for zone in zones], axis=0)


Radar = TrackedRadar
