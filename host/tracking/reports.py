"""From the rows of a table to the states of its tracks."""

from collections.abc import Iterable
from dataclasses import fields, replace
from itertools import repeat

import numpy as np

from literadar.host.analysis.sources import Source
from literadar.host.tracking import motion
from literadar.host.tracking.alarms import Limits, raise_alarms
from literadar.host.tracking.closing import Lines
from literadar.host.tracking.frame import Frame
from literadar.host.tracking.geodesy import KNOT, to_polar
from literadar.host.tracking.motion import Rows
from literadar.host.tracking.state import Motion, Status, TrackState
from literadar.host.tracking.timing import Clock
from literadar.host.tracking.zones import Zones

_AT_REST = 0.75  # m/s.
_STATUSES = np.array([Status.TENTATIVE, Status.CONFIRMED, Status.LOST], object)
_MOTIONS = np.array([Motion.UNKNOWN, Motion.MOVING, Motion.FIXED], object)
_DEFAULTS = {field.name: repeat(field.default) for field in fields(TrackState)}


class Reporter:
    def __init__(self, source: Source, clock: Clock, frame: Frame, limits: Limits) -> None:
        self.tracks: dict[int, TrackState] = {}  # The last state of each that lives.
        self.time_valid = True
        self._source, self._clock, self._frame, self._limits = source, clock, frame, limits
        self.lines = Lines()

    def describe(self, rows: Rows, period_s: float | None = None) -> list[TrackState]:
        """`period_s` is given with rows that the beam has just passed."""
        if not len(rows):
            return []
        states = self._states(rows.take(np.argsort(rows["visited"], kind="stable")), period_s)
        raise_alarms(states, self.tracks, replace(self._limits, zones=self.zones()))
        for state in states:
            self.tracks[state.number] = state
        for number in rows["number"][rows["ended"]].tolist():
            del self.tracks[number]
        return states

    def zones(self) -> Zones:
        """With their sectors in the tracks' bearings."""
        frame, zones = self._frame, self._limits.zones
        if not (zones.guard or zones.exclude):
            return zones
        return zones.facing(frame.bearings, frame.navigator.heading(self._clock.now))

    def _states(self, rows: Rows, period_s: float | None) -> list[TrackState]:
        frame, time = self._frame, rows["visited"]
        place, velocity = motion.reported(rows, time)
        own, own_velocity, north = frame.own(time)
        offset, relative = place - own, velocity - own_velocity
        path = frame.navigator.path
        if frame.sailing:
            # What lies still beside a radar at rest has only its echo's wandering to show.
            apace = (rows["motion"] == motion.MOVING) | (np.hypot(*own_velocity.T) > _AT_REST)
            if period_s:
                self.lines.add(rows[apace], own[apace], own_velocity[apace], period_s, path.turning)
            relative[apace] = self.lines.bounded(rows["number"][apace].tolist(), relative[apace])
            self.lines.forget(rows["number"][rows["ended"]].tolist())
        else:
            self.lines.clear()
        shown = velocity if frame.on_chart else relative
        lengths, angles = to_polar(
            np.array([offset, shown / KNOT, relative / KNOT, rows["last_plots"][:, 0] - own])
        )
        ranges, speeds, relative_speeds, plot_ranges = lengths.tolist()
        # A tiny negative angle rounds to 360 at first.
        bearings, courses, relative_courses, plot_bearings = (
            (angles - north) % 360 % 360 * (lengths > 0)
        ).tolist()
        (x, y), (vx, vy) = offset.T, relative.T
        tcpa = (x * vx + y * vy) / -np.maximum(vx**2 + vy**2, 1e-6)
        cpas, tcpas = np.hypot(x + vx * tcpa, y + vy * tcpa).tolist(), tcpa.tolist()
        lats, lons = frame.positions(place).T.tolist() if frame.on_chart else [repeat(None)] * 2
        statuses = _STATUSES[np.where(rows["ended"], 2, rows["confirmed"])].tolist()
        motions = _MOTIONS[rows["motion"] * frame.tells_motion].tolist()
        times_of_day = self._clock.times_of_day(time).tolist()
        numbers, plots, misses, simulated = (
            rows[name].tolist() for name in ("number", "plots", "misses", "simulated")
        )
        columns: dict[str, Iterable[object]] = {
            "source": repeat(self._source),
            "time_valid": repeat(self.time_valid),
            "bearings": repeat(frame.bearings),
            "number": numbers,
            "status": statuses,
            "time_of_day": times_of_day,
            "range_m": ranges,
            "bearing": bearings,
            "lat": lats,
            "lon": lons,
            "speed_kn": speeds,
            "course": courses,
            "relative_speed_kn": relative_speeds,
            "relative_course": relative_courses,
            "cpa_m": cpas,
            "tcpa_s": tcpas,
            "plots": plots,
            "misses": misses,
            "plot_range_m": plot_ranges,
            "plot_bearing": plot_bearings,
            "motion": motions,
            "simulated": simulated,
            "under_way": repeat(frame.afloat),
            "why_relative": repeat(frame.why_relative),
        }
        # Keywords would take three times as long.
        return list(map(TrackState, *(columns.get(name, default) for name, default in _DEFAULTS.items())))
