"""The alarm for two targets that will pass close to each other."""

import math
from dataclasses import dataclass, field

import numpy as np

from literadar.host.messages import seconds_between
from literadar.host.outputs.text import label
from literadar.host.station.alarms import Cause, Kind
from literadar.host.station.core import Station
from literadar.host.station.part import Part
from literadar.host.station.radars import WatchedRadar
from literadar.host.tracking import Status, TrackState
from literadar.host.tracking.encounters import passings
from literadar.host.tracking.geodesy import KNOT, to_plane
from literadar.host.tracking.state import Motion

DEFAULT_HORIZON_S = 300.0
MOST_ALARMS = 100  # For a radar. The soonest are raised.

_SETTLING_TURNS = 3
_MARGIN = 1.25  # An alarm stands until its pair is outside the limits by this factor.
_IN_COMPANY_KN = 1.0  # Ships that close more slowly keep station, as a tug and her tow do.
_AIDS_MMSI = 990_000_000  # From here on, a buoy's.

Pair = tuple[int, int]


@dataclass
class _Traffic:
    due: float = -math.inf
    turns: dict[Pair, int] = field(default_factory=dict)  # For which each pair has been within the limits.


class Encounters(Part):
    """Once a turn, among each radar's own tracks, so that a ship seen by two radars never meets herself."""

    def __init__(self, station: Station, limit_m: float, horizon_s: float = DEFAULT_HORIZON_S) -> None:
        self._station, self._limit_m, self._horizon_s = station, limit_m, horizon_s
        self._traffic: dict[WatchedRadar, _Traffic] = {}

    def tick(self) -> None:
        station = self._station
        for radar in station.radars.values():
            traffic = self._traffic.setdefault(radar, _Traffic())
            if station.clock.now >= traffic.due:
                traffic.due = station.clock.now + station.period_s(radar)
                ships = [
                    s for s in station.tracks.values() if _is_ship(s) and station.radar_of(s.source) is radar
                ]
                station.alarms.report((Encounters, radar), self._causes(radar, traffic, ships))

    def forget(self, radar: WatchedRadar) -> None:
        self._traffic.pop(radar, None)
        self._station.alarms.report((Encounters, radar))

    def _causes(self, radar: WatchedRadar, traffic: _Traffic, ships: list[TrackState]) -> list[Cause]:
        before, traffic.turns = traffic.turns, {}
        if len(ships) < 2:
            return []
        ships.sort(key=lambda ship: ship.number)
        range_m, bearing, speed_kn, course, time_of_day = np.array(
            [(s.range_m, s.bearing, s.relative_speed_kn, s.relative_course, s.time_of_day) for s in ships]
        ).T
        ahead_s = np.array([seconds_between(time_of_day[0], each) for each in time_of_day])
        velocities = to_plane(speed_kn * KNOT, course)
        places = to_plane(range_m, bearing) + velocities * (ahead_s.max() - ahead_s)[:, None]
        found = passings(places, velocities, _MARGIN * self._limit_m, _MARGIN * self._horizon_s)

        alarming = []
        for (first, second), distance_m, time_s, closing in zip(
            *(each.tolist() for each in found), strict=True
        ):
            pair = ships[first].number, ships[second].number
            stands = before.get(pair, 0) >= _SETTLING_TURNS
            within = distance_m <= self._limit_m and 0 < time_s <= self._horizon_s
            if stands or (within and closing > _IN_COMPANY_KN * KNOT):
                traffic.turns[pair] = before.get(pair, 0) + 1
                if traffic.turns[pair] >= _SETTLING_TURNS:
                    alarming.append((not stands, time_s, first, second, distance_m))
        if len(alarming) > MOST_ALARMS:
            self._station.warn(f"Radar {radar}: only {MOST_ALARMS} of its encounters are raised.")
        return [
            _cause(radar, ships[first], ships[second], distance_m, time_s)
            for _, time_s, first, second, distance_m in sorted(alarming)[:MOST_ALARMS]
        ]


def _is_ship(state: TrackState) -> bool:
    """Ships pass buoys closely on purpose, and only AIS can tell a ship at anchor from one."""
    at_anchor = state.motion is Motion.FIXED and 0 < (state.mmsi or 0) < _AIDS_MMSI
    return state.status is Status.CONFIRMED and (state.motion is Motion.MOVING or at_anchor)


def _cause(
    radar: WatchedRadar, one: TrackState, other: TrackState, distance_m: float, time_s: float
) -> Cause:
    how = (
        f"will pass {distance_m:.0f} m apart in {time_s / 60:.1f} min"
        if time_s
        else f"are {distance_m:.0f} m apart"
    )
    text = f"Tracks {label(one)} and {label(other)} {how}."
    return Cause(Kind.ENCOUNTER, text, radar.key, one.number, str(other.number))
