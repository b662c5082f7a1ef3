"""From the rows of a table to the states of its tracks."""

from dataclasses import replace

import numpy as np

from literadar.host.analysis.sources import Source
from literadar.host.tracking import motion
from literadar.host.tracking.alarms import Limits, raise_alarms
from literadar.host.tracking.frame import Frame
from literadar.host.tracking.geodesy import KNOT, to_polar
from literadar.host.tracking.motion import Rows
from literadar.host.tracking.state import Motion, Status, TrackState
from literadar.host.tracking.timing import Clock
from literadar.host.tracking.zones import Zones

_STATUSES = np.array([Status.TENTATIVE, Status.CONFIRMED, Status.LOST], object)
_MOTIONS = np.array([Motion.UNKNOWN, Motion.MOVING, Motion.FIXED], object)


class Reporter:
    def __init__(self, source: Source, clock: Clock, frame: Frame, limits: Limits) -> None:
        self.tracks: dict[int, TrackState] = {}  # The last state of each that lives.
        self.time_valid = True
        self._source, self._clock, self._frame, self._limits = source, clock, frame, limits

    def describe(self, rows: Rows) -> list[TrackState]:
        if not len(rows):
            return []
        states = self._states(rows.take(np.argsort(rows["visited"], kind="stable")))
        raise_alarms(states, self.tracks, replace(self._limits, zones=self.zones()))
        for state in states:
            self.tracks[state.number] = state
            if state.status is Status.LOST:
                del self.tracks[state.number]
        return states

    def zones(self) -> Zones:
        """With their sectors in the tracks' bearings."""
        frame, zones = self._frame, self._limits.zones
        if not (zones.guard or zones.exclude):
            return zones
        known = frame.has_heading(self._clock.now)
        heading = float(frame.compass.headings(np.array([self._clock.now]))[0]) if known else None
        return zones.facing(frame.bearings, heading)

    def _states(self, rows: Rows) -> list[TrackState]:
        frame, time = self._frame, rows["visited"]
        place, velocity = motion.reported(rows, time)
        own, own_velocity, north = frame.own(time)
        offset, relative = place - own, velocity - own_velocity
        shown = velocity if frame.on_chart else relative
        lengths, angles = to_polar(
            np.stack([offset, shown / KNOT, relative / KNOT, rows["last_plots"][:, 0] - own])
        )
        ranges, speeds, relative_speeds, plot_ranges = lengths.tolist()
        # A tiny negative angle rounds to 360 at first.
        bearings, courses, relative_courses, plot_bearings = ((angles - north) % 360 % 360).tolist()
        tcpa = -(offset * relative).sum(-1) / np.maximum((relative**2).sum(-1), 1e-6)
        cpas, tcpas = np.hypot(*(offset + relative * tcpa[:, None]).T).tolist(), tcpa.tolist()
        positions = frame.path.positions(place).tolist() if frame.on_chart else [(None, None)] * len(rows)
        statuses = _STATUSES[np.where(rows["ended"], 2, rows["confirmed"])].tolist()
        motions = _MOTIONS[rows["motion"]].tolist()
        times_of_day = self._clock.times_of_day(time).tolist()
        numbers, plots, misses = (rows[name].tolist() for name in ("number", "plots", "misses"))
        return [
            TrackState(
                source=self._source,
                time_valid=self.time_valid,
                bearings=frame.bearings,
                number=numbers[n],
                status=statuses[n],
                time_of_day=times_of_day[n],
                range_m=ranges[n],
                bearing=bearings[n],
                lat=positions[n][0],
                lon=positions[n][1],
                speed_kn=speeds[n],
                course=courses[n],
                relative_speed_kn=relative_speeds[n],
                relative_course=relative_courses[n],
                cpa_m=cpas[n],
                tcpa_s=tcpas[n],
                plots=plots[n],
                misses=misses[n],
                plot_range_m=plot_ranges[n],
                plot_bearing=plot_bearings[n],
                motion=motions[n],
            )
            for n in range(len(rows))
        ]
