"""The AIS ships as one radar has them: which are its tracks, and which it does not show."""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from literadar.host.ais.aboard import Aboard
from literadar.host.ais.fleet import Fleet
from literadar.host.ais.matching import Matcher, reach_m
from literadar.host.ais.targets import FIRST_NUMBER, targets_of
from literadar.host.ais.traffic import Echoes, Own, Traffic, bearings_of, vectors
from literadar.host.messages import seconds_between
from literadar.host.station.alignment import Alignment
from literadar.host.station.core import Station
from literadar.host.station.finding import Finding
from literadar.host.station.radars import WatchedRadar
from literadar.host.station.sight import Sight, excluded, hidden
from literadar.host.tracking import RadarState, Status, TrackState, Zones
from literadar.host.tracking.alarms import raise_alarms
from literadar.host.tracking.geodesy import KNOT, as_pairs
from literadar.host.tracking.state import NO_AIS, NO_ECHO, Motion

NO_ECHO_S, NO_ECHO_TURNS = 30.0, 10  # The longer of these.
NO_AIS_S = 45.0  # A small boat under way reports twice a minute.

_MATCHING_TURNS = 4


class Outlook:
    """It needs the radar's position and true bearings, and without them has no ships."""

    def __init__(self, station: Station, radar: WatchedRadar, fleet: Fleet) -> None:
        self.alignment, self.sight = Alignment(station, radar), Sight(station.clock.now)
        self.targets: dict[int, TrackState] = {}  # Each ship by AIS alone, by her MMSI,
        self.holders: dict[int, TrackState] = {}  # and the last state of the track that carries it.
        self.surveyed_at = -math.inf
        self._station, self._radar, self._fleet = station, radar, fleet
        self._matcher, self._aboard = Matcher(), Aboard()
        self._carried: dict[int, int] = {}  # MMSIs, by the track's number.
        self._time_valid = True
        self._dangerous: set[int] = set()
        self._surveys: dict[int, int] = {}  # That each ship has been in, by her MMSI.
        self._missed_since: dict[int, float] = {}  # Likewise.
        self._dark_since: dict[int, float] = {}  # By the track's number.

    def alone(self) -> list[TrackState]:
        return [target for mmsi, target in self.targets.items() if mmsi not in self.holders]

    def survey(self) -> None:
        """Bring the `targets` up to now, with their alarms."""
        station, radar, now = self._station, self._radar, self._station.clock.now
        self.surveyed_at = now
        self.sight.age(now, station.period_s(radar))
        before, self.targets = {target.number: target for target in self.targets.values()}, {}
        if not (state := self._placed()):
            self._missed_since = {}
            return
        traffic = self._traffic(state)
        time_of_day = (radar.time_of_day or 0) + now - radar.reported_at
        targets = targets_of(traffic, state, time_of_day, self._time_valid, station.clock.utc)
        zones = station.tracker.limits.zones.facing(state.bearings, state.heading)
        barred = excluded(zones, traffic.own.position, np.abs(traffic.place), bearings_of(traffic.place))
        # Buoys are passed closely on purpose, and what lies moored in an excluded zone is part of the land.
        afloat = [
            target
            for target, is_barred in zip(targets, barred.tolist(), strict=True)
            if not (target.aid or (is_barred and target.motion is not Motion.MOVING))
        ]
        raise_alarms(afloat, before, replace(station.tracker.limits, zones=zones))
        self.targets = {target.number - FIRST_NUMBER: target for target in targets}
        self._hold_back_alarms(state, stood={target.mmsi for target in before.values() if target.alarms})
        self._look_for_echoes(traffic, state, zones)

    def annotate(self, states: list[TrackState], listening: bool) -> None:
        """`listening` says that AIS is being received, so that a lack of it means something."""
        radar, now = self._radar, self._station.clock.now
        self._time_valid = states[-1].time_valid
        living = [state for state in states if state.status is not Status.LOST and state.over_ground]
        placed = self._placed()
        if placed:
            latest = radar.time_of_day
            times = [
                now if latest is None else radar.reported_at - seconds_between(s.time_of_day, latest)
                for s in living
            ]
            traffic, echoes = self._traffic(placed), Echoes(living, times)
            self.alignment.aligner.add(traffic, echoes)
            self._matcher.add(traffic, echoes, self.alignment.aligner.found)
        alarming = {state.number for state in living if state.alarms and not self._is_old_news(state)}
        self._matcher.assign(self.targets, alarming, self._dangerous)
        for state in states:
            self._stamp(state)
            self._judge_dark(state, listening and placed is not None)

    def _is_old_news(self, state: TrackState) -> bool:
        """As is the alarm of a buoy in a guard zone, which a ship may pass."""
        before = self._station.tracks.get(state.number)
        return state.motion is not Motion.MOVING and before is not None and bool(before.alarms)

    def _hold_back_alarms(self, radar: RadarState, stood: set[int | None]) -> None:
        """A ship that has only just been heard may be a track that has raised her alarm already."""
        self._dangerous = {mmsi for mmsi, target in self.targets.items() if target.alarms}
        self._surveys = {mmsi: self._surveys.get(mmsi, 0) + 1 for mmsi in self.targets}
        newcomers = [mmsi for mmsi in self._dangerous - stood if self._surveys[mmsi] <= _MATCHING_TURNS]
        if newcomers and any(track.alarms and track.mmsi is None for track in radar.tracks):
            for mmsi in newcomers:
                self.targets[mmsi].alarms = ()

    def _stamp(self, state: TrackState) -> None:
        """A ship goes to another track only once her last has been reported without her."""
        self.holders.pop(self._carried.pop(state.number, 0), None)
        mmsi = self._matcher.matches.get(state.number, 0)
        if state.sensor == "both":  # It has been reported before.
            state.mmsi = state.name = state.length_m = None
            state.sensor, state.ais, state.aid, state.stale = "radar", None, False, False
        if state.status is Status.LOST:
            self._matcher.forget(state.number)
        if mmsi in self.holders or not (target := self.targets.get(mmsi)):
            return
        state.sensor, state.mmsi, state.name = "both", mmsi, target.name
        state.length_m, state.aid, state.stale = target.length_m, target.aid, target.stale
        if state.status is not Status.LOST:
            state.ais, self.holders[mmsi], self._carried[state.number] = target, state, mmsi

    def _judge_dark(self, state: TrackState, listening: bool) -> None:
        """Land and buoys have no AIS either, so it is said only of what moves."""
        now = self._station.clock.now
        since = self._dark_since.pop(state.number, now)
        if listening and state.status is Status.CONFIRMED and state.mmsi is None:
            self._dark_since[state.number] = since
            doubtful = self._matcher.has_candidate(state.number)
            if now - since >= NO_AIS_S and state.motion is Motion.MOVING and not doubtful:
                state.odd = NO_AIS

    def _placed(self) -> RadarState | None:
        state = self._station.tracker.state_of(self._radar.identity)
        if state:
            self.alignment.hindrance = None if state.over_ground else state.why_relative
        return state if state and state.over_ground else None

    def _traffic(self, radar: RadarState) -> Traffic:
        assert radar.position
        velocity = complex(vectors([(radar.speed_kn or 0) * KNOT], [radar.course or 0])[0])
        own = Own(self._radar.reported_at, radar.position, velocity).at(self._station.clock.now)
        traffic = Traffic(ships := self._fleet.placed(own.time), own)
        aboard = self._aboard.among(traffic) if not self._fleet.own else ()
        return Traffic([ship for ship in ships if ship.mmsi not in aboard], own) if aboard else traffic

    def _look_for_echoes(self, traffic: Traffic, state: RadarState, zones: Zones) -> None:
        station, radar, now = self._station, self._radar, self._station.clock.now
        period_s, error = station.period_s(radar), self.alignment.aligner.found
        turned = 0.0 if state.bearings is state.plot_bearings else state.heading
        before, self._missed_since = self._missed_since, {}
        if turned is None or now - radar.reported_at > 2 * period_s:
            return
        shown = error.shown(traffic.place) if error else traffic.place
        range_m, bearing = np.abs(shown), bearings_of(shown)
        due = traffic.reflects & self.sight.reaches(range_m, bearing - turned)
        if plots := radar.plots(period_s):
            places = vectors([plot.range_m for plot in plots], [plot.bearing + turned for plot in plots])
            due &= KDTree(as_pairs(places)).query(as_pairs(shown))[0] > reach_m(traffic)
        due &= np.array(
            [not target.stale and mmsi not in self.holders for mmsi, target in self.targets.items()], bool
        )
        finding = station.parts.find(Finding)
        if due.any() and (chart := finding and finding.chart(radar)):
            due &= ~hidden(chart, range_m, bearing - turned)
        due[due] = ~excluded(zones, traffic.own.position, range_m[due], bearing[due], behind=True)
        for mmsi in (traffic.ships[n].mmsi for n in np.flatnonzero(due)):
            self._missed_since[mmsi] = before.get(mmsi, now)
            if now - self._missed_since[mmsi] >= max(NO_ECHO_S, NO_ECHO_TURNS * period_s):
                self.targets[mmsi].odd = NO_ECHO
