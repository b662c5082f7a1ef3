"""One radar's way from messages to the states of its tracks."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from literadar.host.analysis.sources import Source
from literadar.host.messages import DAY_S, Crossing, North, Plot
from literadar.host.nmea import Reading
from literadar.host.tracking import motion
from literadar.host.tracking.alarms import Limits
from literadar.host.tracking.association import PLOT
from literadar.host.tracking.beam import LONGEST_PERIOD_S, Beam
from literadar.host.tracking.frame import Frame
from literadar.host.tracking.geodesy import Floats, Position, to_plane, to_polar
from literadar.host.tracking.motion import Rows
from literadar.host.tracking.navigator import Navigator
from literadar.host.tracking.numbers import Numbers
from literadar.host.tracking.ownship import FIX_LIFE_S
from literadar.host.tracking.reports import Reporter
from literadar.host.tracking.state import Bearings, Pose, RadarState, TrackState
from literadar.host.tracking.table import Table, joined
from literadar.host.tracking.timing import LATEST, Clock, Stamped, Waste
from literadar.host.tracking.waiting import LOOKAHEAD, MAX_WAITING, Waiting  # noqa: F401

# In turns. A step costs much the same however long it is, but no ship may be passed twice within one.
_SHORTEST_STEP, _STEP, _LONGEST_STEP = 0.2, 0.8, 0.85
_FIX_WAIT = 1.5  # Turns, for which plots may wait for the next fix,
_HEADING_WAIT_S = 1.25  # and seconds for the next heading.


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
        self.has_plots = self.has_markers = False
        self.clock = Clock(self._clock_stepped)
        self.navigator = Navigator(self.clock, site)
        self._numbers, self._limits, self._warn = numbers, limits, warn
        self._waiting = Waiting()
        self._waste, self._plot_time = Waste(), -math.inf
        self._beam = Beam()
        self._frame = Frame(self.navigator)
        self._table = Table(numbers, self._barred)
        self._reporter = Reporter(source, self.clock, self._frame, limits)
        self.compass, self.tracks = self.navigator.compass, self._reporter.tracks
        self._stamps = False  # Whether the radar sends times at all.
        self._norths: deque[float] = deque(maxlen=math.ceil(LATEST) + 1)  # To know their repeats.
        self._open: Rows = np.zeros(0, PLOT)  # With their places as from the radar.
        self._elapsed_origin: float | None = None

    @property
    def plot_bearings(self) -> Bearings:
        return self.navigator.plot_bearings

    @property
    def period_s(self) -> float:
        return self._beam.period_s

    @property
    def tracking(self) -> bool:
        """Whether it has turned for long enough to have tracks."""
        return self._waiting.settled > -math.inf and self._beam.known_s is not None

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
        self.navigator.read(Reading(position=position, heading=heading, time_ns=time_ns))

    def set_bearings(self, bearings: Bearings) -> list[TrackState]:
        """Plots that have come already keep the meaning that they had."""
        if bearings is self.plot_bearings:
            return []
        turns = self.plot_bearings is not Bearings.UNKNOWN or bearings is Bearings.BOW
        states = self.finish() if turns and self.has_plots else []
        self.navigator.set_bearings(bearings)
        return states + self._choose_frame()

    def finish(self) -> list[TrackState]:
        """Use what is waiting, and end every track."""
        states = self._take(self.clock.believe(self.period_s))
        if self._waiting.settled > -math.inf:
            self._beam.conclude(self._waiting)
            states += self._advance(self.clock.now)
        self._waiting.settled, self._open = -math.inf, self._open[:0]
        return states + self._reporter.describe(self._table.end_all())

    def acquire(self, range_m: float, bearing: float) -> list[TrackState]:
        """Its state, or nothing if no number is left. The bearing is from what the plots' are from."""
        time, bearings = self._waiting.settled, bearing + self._frame.zero(np.array([self.clock.now]))
        place = self._frame.own(np.array([time]))[0] + to_plane(np.array([range_m]), bearings)
        return self._reporter.describe(self._table.acquire(time, place[0], range_m, self.period_s))

    def cancel(self, number: int) -> list[TrackState]:
        return self._reporter.describe(self._table.cancel(number))

    def pose(self, time_of_day: float, time_ns: int | None) -> Pose:
        return self.navigator.pose(self.clock.time_of(time_of_day, time_ns, self.period_s))

    def state(self) -> RadarState:
        navigator, frame, now = self.navigator, self._frame, self.clock.now
        position = navigator.pose(now).position
        speed_kn, course = navigator.way(now) if position else (None, None)
        heading_trust, heading_doubt = navigator.heading_trust(now)
        position_trust, position_doubt = navigator.position_trust(now)
        return RadarState(
            source=self.source,
            plot_bearings=self.plot_bearings,
            bearings=frame.bearings,
            heading=navigator.heading(now),
            position=position,
            speed_kn=speed_kn,
            course=course,
            period_s=self._beam.known_s,
            tracks=list(self.tracks.values()),
            heading_trust=heading_trust,
            position_trust=position_trust,
            heading_doubt=heading_doubt,
            position_doubt=position_doubt,
            under_way=frame.afloat,
            over_ground=frame.on_chart and position is not None,
            why_relative=frame.why_relative,
            wasted_s=self._waste.seconds,
        )

    def _take(self, placed: list[tuple[float, Stamped]]) -> list[TrackState]:
        now, waiting, period_s = self.clock.now, self._waiting, self._beam.known_s
        for time, message in placed:
            if isinstance(message, Plot):
                self.has_plots, self._plot_time = True, now
                waiting.add(time, message, now, period_s or self.period_s)
            else:
                self._take_crossing(time, message)
        if period_s and now - waiting.settled < _STEP * period_s:
            return []
        if waiting.settled == -math.inf:
            return self._choose_frame()
        self._beam.study(waiting, now)
        if (period_s := self._beam.known_s) is None:
            return []
        until = waiting.complete(now, period_s)
        if until - waiting.settled < _STEP * period_s or self.navigator.may_soon_move(now, period_s):
            return []
        # A plot is better placed between two readings than after them.
        path, compass = self.navigator.path, self.compass
        if self._frame.grounded and path.moving and now - path.time < _FIX_WAIT * period_s:
            until = min(until, path.time)
        if (
            self.plot_bearings is Bearings.BOW
            and (compass.pending or now - compass.time < _HEADING_WAIT_S)
            and compass.known(now)
        ):
            until = min(until, compass.time - LOOKAHEAD * period_s)
        return self._advance(until) if until - waiting.settled >= _SHORTEST_STEP * period_s else []

    def _take_crossing(self, time: float, message: Crossing) -> None:
        self._beam.cross(time, message)
        self._waste.note(self.clock.now, self.clock.strays, self._plot_time)
        self.navigator.path.life_s = max(FIX_LIFE_S, (LATEST + 2) * self.period_s)
        self.navigator.mark(time, message.position)
        if message.overload:
            self._warn("overload", "it reports overload, so plots are missing")
        if isinstance(message, North) and time not in self._norths:
            self._norths.append(time)
            self._reporter.time_valid = message.time_valid
            # Turns that are missing cannot be told from a small step of the clock.
            slip = abs(time - self.clock.north - self.period_s)
            if 0.1 * self.period_s < slip < math.inf and not self._beam.scanning:
                motion.doubt_time(self._table.rows, slip)
            self.clock.north = time

    def _clock_stepped(self, seconds: float) -> None:
        if self.clock.measured:
            self._warn("step", f"its clock has stepped by {seconds:+.1f} s")
            return
        self._warn("step", f"its clock has stepped by {seconds:+.1f} s, or nothing was recorded for so long")
        motion.doubt_time(self._table.rows, self.period_s / 2)
        self._table.put_on_probation()

    def _advance(self, until: float) -> list[TrackState]:
        waiting, period_s, states = self._waiting, self.period_s, []
        if self._elapsed_origin is None:
            self._elapsed_origin = waiting.settled - self._numbers.now
        while waiting.settled < until:
            if not self._table.rows.size and not self._open.size:  # Skip a gap, however long.
                waiting.settled = max(waiting.settled, min(waiting.first, until) - _STEP * period_s)
            states += self._choose_frame()
            left = until - waiting.settled
            steps = math.ceil(left / (_LONGEST_STEP * period_s))
            waiting.settled = until if steps <= 1 else waiting.settled + left / steps
            self._numbers.now = max(self._numbers.now, waiting.settled - self._elapsed_origin)
            states += self._step(waiting.settled, period_s)
        waiting.forget(waiting.settled - self._beam.memory_s)
        self._complain()
        return states

    def _step(self, until: float, period_s: float) -> list[TrackState]:
        frame = self._frame
        new = self._beam.counted(self._waiting.take(until + LOOKAHEAD * period_s))
        plots = joined(self._open, frame.placed(new))
        if degrees := frame.bearing_doubt(until - 1.5 * period_s, until + _HEADING_WAIT_S):
            rows = self._table.rows
            offsets = rows["last_plots"][:, 0] - frame.own(rows["time"])[0]
            motion.doubt_place(rows, offsets[:, ::-1] * (1, -1) * math.radians(degrees))
            self._reporter.lines.doubt_place()
        if sailing := frame.sailing:
            plots["place"] += frame.own(plots["time"])[0]
        self._table.drift_m = motion.SAILING_DRIFT_M if sailing else motion.DRIFT_M
        news, self._open = self._table.step(plots, until, period_s)
        if sailing:
            self._open["place"] -= frame.own(self._open["time"])[0]
        frame.note(until)
        return self._reporter.describe(news, period_s)

    def _complain(self) -> None:
        frame, now = self._frame, self.clock.now
        if lost := self._waiting.lost + self.clock.strays:
            self._warn(
                "unused", f"plots came too late, too many or with a stray time: {lost:,} unused so far"
            )
        if self._table.flood:
            self._warn("flood", self._table.flood)
        if self._limits.zones.need_position and not frame.on_chart and self.tracks:
            self._warn("zones", "the zones from a file do nothing without its position and true bearings")
        if frame.bearings is Bearings.UNKNOWN and self.navigator.afloat:
            self._warn("unknown", f"all figures are relative, since {frame.why_relative}")
        for kind, doubt in ("leaps", self.compass.doubt(now)), ("jump", self.navigator.path.doubt(now)):
            if doubt:
                self._warn(kind, doubt)

    def _choose_frame(self) -> list[TrackState]:
        """Tracks outlive a change, but under new numbers if their bearings are now from elsewhere."""
        frame, table, reporter, now = self._frame, self._table, self._reporter, self.clock.now
        if now == -math.inf:
            frame.bearings = self.plot_bearings
            return []
        self.navigator.mark(now, None)
        was, bearings, states = frame.bearings, self.navigator.bearings(now), []
        if turns := {was, bearings} == {Bearings.TRUE, Bearings.BOW}:
            states = reporter.describe(table.end_all() if frame.has_swung(now) else table.renumber())
            if bearings is Bearings.BOW and self.compass.time > -math.inf:
                self._warn("heading", "the ship's heading has stopped, so bearings are now from the bow")
        if shift := frame.choose(now if self._waiting.settled == -math.inf else self._waiting.settled, now):
            table.shift(*shift)
            reporter.lines.shift(*shift)
        return states + reporter.describe(table.rows[table.rows["number"] > 0]) if turns else states

    def _barred(self, times: Floats, places: Floats) -> NDArray[np.bool_]:
        if not (zones := self._reporter.zones().exclude):
            return np.zeros(len(times), bool)
        own, _, north = self._frame.own(times)
        range_m, bearing = to_polar(places - own)
        positions = self._frame.positions(places) if self._frame.on_chart else None
        return np.any([zone.holds(range_m, bearing - north, positions) for zone in zones], axis=0)


Radar = TrackedRadar
