"""Which alarms stand for a track."""

import math
from dataclasses import dataclass

import numpy as np

from literadar.host.messages import seconds_between
from literadar.host.tracking import geodesy
from literadar.host.tracking.geodesy import KNOT, to_plane, to_polar
from literadar.host.tracking.motion import ERROR_RAD
from literadar.host.tracking.state import CPA_ALARM, Motion, Status, TrackState
from literadar.host.tracking.zones import Area, Ring, Zones

_SETTLED_PLOTS = 5  # With fewer, a course says too little for an alarm.
_CLEARANCE = 1.2  # An alarm stands until a limit is passed by this factor, so that it does not come and go.
_DOUBT = 2.0  # And by so many standard deviations of a young track's CPA.
_UNDER_WAY_KN = 1.5  # A radar that is slower is moored, at anchor or adrift.

# A guard zone's alarm stands within so many metres of it, or so much of the range,
_MARGIN_M, _MARGIN = 30.0, 0.02
_LEAVING_S = 20.0  # unless the track's vector takes it further off in this time.


@dataclass
class Limits:
    """What raises an alarm or bars a track. All of it may be changed at any time."""

    zones: Zones
    cpa_m: float | None
    tcpa_s: float


def raise_alarms(states: list[TrackState], before: dict[int, TrackState], limits: Limits) -> None:
    """Set the `alarms` of one radar's new states. `before` has the last state of each number."""
    if limits.cpa_m is None and not limits.zones.guard:
        return
    states = [state for state in states if state.status is Status.CONFIRMED]
    if limits.cpa_m is not None:
        for state in states:
            stood = before[state.number] if _stood(CPA_ALARM, state, before) else None
            if _too_close(state, stood, limits.cpa_m, limits.tcpa_s):
                state.alarms += (CPA_ALARM,)
    if limits.zones.guard and states:
        range_m, bearing = np.array([(state.range_m, state.bearing) for state in states]).T
        positions = np.array([(state.lat, state.lon) for state in states]) if states[0].over_ground else None
        for zone in limits.zones.guard:
            for state, inside in zip(states, zone.holds(range_m, bearing, positions).tolist(), strict=True):
                alarming = inside or (_stood(zone.name, state, before) and _lingers(state, zone))
                if alarming and zone.name not in state.alarms:
                    state.alarms += (zone.name,)


def _stood(alarm: str, state: TrackState, before: dict[int, TrackState]) -> bool:
    return state.number in before and alarm in before[state.number].alarms


def _too_close(state: TrackState, stood: TrackState | None, cpa_m: float, tcpa_s: float) -> bool:
    """`stood` is its last state, if that had the alarm."""
    slack = _CLEARANCE if stood else 1
    # Without the ground to tell by, what lies still may be a ship that keeps pace.
    still = state.over_ground and state.motion is not Motion.MOVING
    if still and slack * state.relative_speed_kn < _UNDER_WAY_KN:
        return False
    if state.range_m <= slack * cpa_m:
        return True
    if not 0 <= state.tcpa_s <= slack * tcpa_s:
        return False
    if stood is None:
        return state.plots >= _SETTLED_PLOTS and state.cpa_m <= cpa_m
    turn_s = seconds_between(stood.time_of_day, state.time_of_day)
    return state.cpa_m <= slack * cpa_m + (_cpa_doubt_m(state, turn_s) if turn_s > 0 else 0)


def _cpa_doubt_m(state: TrackState, turn_s: float) -> float:
    """The error of a straight line through its plots, carried on to the closest point. It soon fades."""
    across_m_s = ERROR_RAD * state.range_m * math.sqrt(12 / max(state.plots, 1) ** 3) / turn_s
    return _DOUBT * across_m_s * state.tcpa_s


def _lingers(state: TrackState, zone: Ring | Area) -> bool:
    """Whether a track is near a zone, and will stay so. A ring moves with the radar."""
    speed_kn, course = state.speed_kn, state.course
    if isinstance(zone, Ring):
        speed_kn, course = state.relative_speed_kn, state.relative_course
    ways = to_plane(np.array([0, speed_kn * KNOT * _LEAVING_S]), np.full(2, course))
    places = to_plane(np.array([state.range_m]), np.array([state.bearing])) + ways
    positions = None
    if state.lat is not None and state.lon is not None:
        positions = geodesy.positions((state.lat, state.lon), ways)
    return bool(zone.holds(*to_polar(places), positions, max(_MARGIN_M, _MARGIN * state.range_m)).all())
