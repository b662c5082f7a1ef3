"""What the page draws of one radar beside its video. Every place is in the bearings of that video."""

import math
from dataclasses import replace
from typing import Any

from literadar.host.display.status import is_plotting, reference_of
from literadar.host.display.zones import zones_version
from literadar.host.messages import seconds_between
from literadar.host.station.core import Station
from literadar.host.station.instruments import OwnShip
from literadar.host.station.radars import WatchedRadar
from literadar.host.station.ships import Ships
from literadar.host.tracking import Bearings, RadarState, Status, TrackState, Zones
from literadar.host.tracking.geodesy import KNOT
from literadar.host.tracking.state import CPA_ALARM, Motion, urgency
from literadar.host.tracking.timing import USUAL_PERIOD_S

Json = dict[str, Any]

_STILL_KN = 1.5
_PERIOD_ERROR = 0.02  # A ship that the beam has just passed again must count as a whole turn old.


def scene_in(station: Station, key: str, outlines: bool = True) -> Json:
    """Without `outlines` it leaves out the zones, which the page fetches by themselves."""
    radar, own_ship = station.radar(key), station.parts.find(OwnShip)
    state = station.tracker.state_of(radar.identity) if radar else None
    heading = state.heading if state else None
    if heading is None and own_ship:
        heading = own_ship.heading
    ships = station.parts.find(Ships)
    outlook = ships.outlooks.get(radar) if ships and radar else None
    if state and outlook and state.over_ground:
        state = replace(state, tracks=state.tracks + outlook.alone())
    if radar and is_plotting(station, radar):
        scene = scene_of(radar, state, station.tracker.limits.zones if outlines else Zones())
    else:
        scene = empty_scene()
    if scene["zero"]["tracks"] is None:
        scene["zero"] = _zeros(reference_of(station, radar.summary if radar else None), heading)
    return scene | {
        "alignment": outlook and outlook.alignment.offer(),
        "heading": heading,
        "zones_version": zones_version(station, scene["position"]),
    }


def empty_scene() -> Json:
    lists: Json = {name: [] for name in ("plots", "tracks", "zones", "alarms")}
    return lists | {
        "sweep": None,
        "position": None,
        "zero": dict.fromkeys(("true", "bow", "ground", "tracks")),
        "over_ground": False,
        "true_courses": False,
        "why_relative": None,
    }


def scene_of(plots: WatchedRadar, radar: RadarState | None, zones: Zones) -> Json:
    period_s = (radar and radar.period_s) or plots.period_s or USUAL_PERIOD_S
    scene = empty_scene() | {
        "plots": [(round(plot.bearing, 3), round(plot.range_m, 1)) for plot in plots.plots(period_s)],
        "sweep": plots.sweep,
    }
    if radar is None:
        return scene
    # Given the ship's heading, the tracker works from north although the video is from the bow.
    turned = 0.0 if radar.bearings is radar.plot_bearings else radar.heading
    if turned is None:
        return scene
    tracks = sorted((track for track in radar.tracks if track.status is not Status.LOST), key=_rank)
    position = radar.position if radar.over_ground else None
    is_true, zones = radar.bearings is Bearings.TRUE, zones.facing(radar.bearings, radar.heading)
    return scene | {
        "tracks": [_track(track, _unsettled_s(track, plots, period_s), turned) for track in tracks],
        "position": position,
        "zero": _zeros(radar.plot_bearings, radar.heading)
        | {"true": -turned if is_true else None, "ground": -turned if position else None, "tracks": -turned},
        "over_ground": radar.over_ground,
        "true_courses": is_true,
        "why_relative": radar.why_relative,
        "alarms": [
            {"number": track.number, "zone": None if alarm == CPA_ALARM else alarm}
            for track in tracks
            for alarm in track.all_alarms
        ],
        "zones": [
            {"guard": zone in zones.guard, "outline": (outline[:, ::-1] - (turned, 0)).round(3).tolist()}
            for zone in zones.guard + zones.exclude
            for outline in zone.outlines(position)
        ],
    }


def _zeros(picture: Bearings, heading: float | None) -> Json:
    """Where each kind of bearing begins in the picture, as far as that is known without the tracker."""
    is_true = picture is Bearings.TRUE
    return {"true": 0 if is_true else None, "bow": heading if is_true else 0, "ground": None, "tracks": None}


def _rank(track: TrackState) -> tuple[float, float]:
    """As `urgency`, but what lies still and comes no nearer follows all that moves."""
    order, metres = urgency(track)
    if track.all_alarms:
        return 0, metres
    still = track.motion is not Motion.MOVING and track.relative_speed_kn < _STILL_KN
    return (order + 0.5, track.range_m) if still else (order, metres)


def _unsettled_s(track: TrackState, plots: WatchedRadar, period_s: float) -> float:
    """From a track's state to the beam's last pass, for the tracker settles a plot up to a turn late."""
    if plots.time_of_day is None:
        return 0
    turns = seconds_between(track.time_of_day, plots.time_of_day) / period_s
    return period_s * min(2, max(0, math.floor(turns + _PERIOD_ERROR)))


def _track(track: TrackState, ahead_s: float, turned: float) -> Json:
    relative = _vector(track.relative_speed_kn * KNOT, track.relative_course - turned)
    right, up = (
        at + speed * ahead_s
        for at, speed in zip(_vector(track.range_m, track.bearing - turned), relative, strict=True)
    )
    return {
        "number": track.number,
        "status": track.status,
        "bearing": math.degrees(math.atan2(right, up)) % 360,
        "range_m": math.hypot(right, up),
        "course": track.course,
        "speed_kn": track.speed_kn,
        "cpa_m": track.cpa_m,
        "tcpa_s": track.tcpa_s - ahead_s,
        "velocity": _vector(track.speed_kn * KNOT, track.course - turned),
        "relative_velocity": relative,
        "motion": track.motion,
        "has_vector": track.motion is not Motion.UNKNOWN,
        "simulated": track.simulated,
        "alarm": bool(track.all_alarms),
        "rank": _rank(track),
        "name": track.name,
        "mmsi": track.mmsi,
        "sensor": track.sensor,
        "odd": track.odd,
        "stale": track.stale,
        "aid": track.aid,
        "length_m": track.length_m,
    }


def _vector(length: float, bearing: float) -> tuple[float, float]:
    return length * math.sin(math.radians(bearing)), length * math.cos(math.radians(bearing))
