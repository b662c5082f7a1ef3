"""What the Radar API says of a radar and its targets. Its units are metres, seconds and radians."""

from literadar.host.outputs.text import iso
from literadar.host.signalk.placement import Placement, identifier, radians
from literadar.host.signalk.spokes import LEVELS, PIXELS, RANGES_M, SPOKES
from literadar.host.station.core import Station
from literadar.host.station.radars import WatchedRadar
from literadar.host.station.store import Json
from literadar.host.tracking import Status, TrackState
from literadar.host.tracking.geodesy import KNOT
from literadar.host.tracking.state import Motion

VERSION = "3.4.0"

_OFF, _TRANSMIT = 0, 2
_LOW_RETURN = 2  # Fainter levels are mostly noise, which would hide the chart.


def _colour(level: int) -> str:
    """From a faint green to a solid red."""
    strength = level / (LEVELS - 1)
    red, green = min(2 * strength, 1), min(2 - 2 * strength, 1) * 0.8
    alpha = min(2 * strength, 1) * (level >= _LOW_RETURN)
    return "#" + bytes(round(255 * part) for part in (red, green, 0, alpha)).hex()


CAPABILITIES: Json = {
    "spokesPerRevolution": SPOKES,
    "maxSpokeLength": PIXELS,
    "pixelValues": LEVELS,
    "minRange": RANGES_M[0],
    "maxRange": RANGES_M[-1],
    "supportedRanges": RANGES_M,
    "hasDoppler": False,
    "hasDualRadar": False,
    "hasDualRange": False,
    "hasSparseSpokes": False,
    "noTransmitSectors": 0,
    "controls": {
        "power": {
            "id": 0,
            "name": "Power",
            "description": "Whether video is coming",
            "category": "base",
            "dataType": "enum",
            "isReadOnly": True,
            "descriptions": {str(_OFF): "Off", str(_TRANSMIT): "Transmit"},
            "validValues": [],
        },
        "range": {
            "id": 1,
            "name": "Range",
            "description": "How far the picture reaches",
            "category": "base",
            "dataType": "number",
            "isReadOnly": True,
            "minValue": RANGES_M[0],
            "maxValue": RANGES_M[-1],
            "units": "m",
        },
    },
    "legend": {
        "pixelColors": LEVELS,
        "lowReturn": _LOW_RETURN,
        "mediumReturn": LEVELS // 2,
        "strongReturn": LEVELS * 3 // 4,
        "dopplerApproaching": None,
        "dopplerReceding": None,
        "historyStart": None,
        "pixels": [{"type": "normal", "color": _colour(level)} for level in range(LEVELS)],
    },
}


def radars(station: Station) -> dict[str, WatchedRadar]:
    return {identifier(radar.key): radar for radar in station.radars.values()}


def info(radar: WatchedRadar) -> Json:
    source = radar.identity.source
    return {"name": f"Radar {source.sac}/{source.sic}", "brand": "LiteRadar", "radarIpAddress": source.host}


def controls(placement: Placement, range_m: int) -> Json:
    return {"power": {"value": _OFF if placement.stopped else _TRANSMIT}, "range": {"value": range_m}}


def is_for_charts(state: TrackState) -> bool:
    """Signal K has no mark for a simulated target or a relative bearing."""
    return state.from_north and not state.simulated


def targets(station: Station, radar: WatchedRadar) -> list[Json]:
    own = (state for state in station.tracks.values() if station.radar_of(state.source) is radar)
    return [_target(state) for state in own if is_for_charts(state)]


def _target(state: TrackState) -> Json:
    position = {"bearing": radians(state.bearing), "distance": round(state.range_m)}
    target: Json = {
        "id": state.number,
        "status": "tracking" if state.status is Status.CONFIRMED else "acquiring",
        "position": position | ({"latitude": state.lat, "longitude": state.lon} if state.over_ground else {}),
        "acquisition": "auto",
        "lastSeen": iso(state.utc),
    }
    if state.motion is not Motion.UNKNOWN and state.true_motion:
        target["motion"] = {"course": radians(state.course), "speed": round(state.speed_kn * KNOT, 2)}
    if state.status is Status.CONFIRMED and state.tcpa_s > 0:
        target["danger"] = {"cpa": round(state.cpa_m, 1), "tcpa": round(state.tcpa_s, 1)}
    return target
