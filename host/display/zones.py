"""The zones, as the page draws them. It asks for them only when they change, for a coast has many corners."""

from literadar.host.station.core import Station
from literadar.host.station.orders import Orders
from literadar.host.station.store import Json
from literadar.host.tracking import Area, Ring
from literadar.host.tracking.geodesy import Position


def zones_in(station: Station, key: str) -> list[Json]:
    radar, zones = station.radar(key), station.tracker.limits.zones
    state = radar and station.tracker.state_of(radar.identity)
    return [
        {"name": zone.name, "guard": guard} | _shape(zone, state.position if state else None)
        for guard, kind in ((True, zones.guard), (False, zones.exclude))
        for zone in kind
    ]


def zones_version(station: Station, position: Position | None) -> str:
    """Changes whenever `zones_in` does. An area gives the same `rings` until the radar has gone some way."""
    orders, zones = station.parts.find(Orders), station.tracker.limits.zones
    areas = [zone for zone in zones.guard + zones.exclude if isinstance(zone, Area)]
    cuts = tuple(id(area.rings(position)) for area in areas) if position else ()
    return f"{orders.serial if orders else 0} {hash(cuts):x}"


def _shape(zone: Ring | Area, position: Position | None) -> Json:
    if isinstance(zone, Ring):
        limits = {"near_m": zone.near_m, "far_m": zone.far_m, "start": zone.start, "end": zone.end}
        return {"sector": limits | {"bearings": zone.bearings or "tracks"}}
    return {"outlines": [ring.round(6).tolist() for ring in zone.rings(position)] if position else []}
