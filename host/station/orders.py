"""The operator's standing orders: limits and zones that are set on the page, beside those of the flags."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import shapely

from literadar.host.errors import UserError
from literadar.host.station.alarms import Cause, Kind
from literadar.host.station.core import Station
from literadar.host.station.dangers import Dangers
from literadar.host.station.part import Part
from literadar.host.station.radars import WatchedRadar
from literadar.host.station.store import Json
from literadar.host.tracking import Area, Bearings, RadarState, Ring, Zones
from literadar.host.tracking.alarms import raise_alarms
from literadar.host.tracking.state import CPA_ALARM

MAX_ZONES, MAX_CORNERS, MAX_NAME = 32, 200, 40

_LIMITS = ("cpa_m", "tcpa_s")
_WHOLE_RING = {"start": 0, "end": 360}
_LOOK_S = 0.5
_SETTLING_S = 12.0  # A radar that is new may take so long to say what its bearings are, and where it is.


@dataclass(frozen=True)
class DrawnZone:
    shape: Ring | Area
    guard: bool  # Else no track begins in it.
    on: bool
    drawn: Json  # As the page gave it.


def zone_from(drawn: Json) -> DrawnZone:
    """From `name`, `kind` and `on`, with a `Ring`'s fields or `corners` as latitudes and longitudes."""
    name, kind, on = drawn["name"], drawn["kind"], drawn.get("on", True)
    if not (isinstance(name, str) and 0 < len(name) <= MAX_NAME) or name == CPA_ALARM:
        raise ValueError(f"a zone's name must be text of 1 to {MAX_NAME} letters, other than {CPA_ALARM!r}")
    if kind not in ("guard", "exclude") or not isinstance(on, bool):
        raise ValueError(f"the zone {name!r} must be of the kind 'guard' or 'exclude', and on or not")
    if "corners" in drawn:
        fields: Json = {
            "corners": [[_number(lat, -90, 90), _number(lon, -360, 360)] for lat, lon in drawn["corners"]]
        }
        shape: Ring | Area = _area(fields["corners"], name)
    else:
        fields = {key: _number((_WHOLE_RING | drawn)[key]) for key in ("near_m", "far_m", "start", "end")}
        if (bearings := drawn.get("bearings")) not in (None, Bearings.TRUE, Bearings.BOW):
            raise ValueError(f"the bearings of the zone {name!r} must be 'true' or 'bow'")
        shape = Ring(**fields, name=name, bearings=bearings and Bearings(bearings))
        fields["bearings"] = bearings
    return DrawnZone(shape, kind == "guard", on, {"name": name, "kind": kind, "on": on} | fields)


def _area(corners: list[list[float]], name: str) -> Area:
    if not 3 <= len(corners) <= MAX_CORNERS:
        raise ValueError(f"the zone {name!r} must have 3 to {MAX_CORNERS} corners")
    polygon = shapely.make_valid(shapely.Polygon([corner[::-1] for corner in corners]))
    if not polygon.area:
        raise ValueError(f"the zone {name!r} has no inside")
    return Area(polygon, name)


def _number(value: Any, least: float = 0, most: float = 1e7) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise ValueError(f"{value!r} is not a number from {least:g} to {most:g}")
    return float(value)


@dataclass(frozen=True)
class Standing:
    cpa_m: float | None
    tcpa_s: float
    zones: tuple[DrawnZone, ...] = ()

    def changed(self, changes: Json) -> "Standing":
        """Raises `ValueError` and its like for what makes no sense."""
        new = self
        if "cpa_m" in changes:
            new = replace(new, cpa_m=None if changes["cpa_m"] is None else _number(changes["cpa_m"]))
        if "tcpa_s" in changes:
            new = replace(new, tcpa_s=_number(changes["tcpa_s"]))
        if "zones" in changes:
            zones = tuple(map(zone_from, changes["zones"]))
            if len(zones) > MAX_ZONES or len({zone.shape.name for zone in zones}) < len(zones):
                raise ValueError(f"there may be {MAX_ZONES} zones, each with a name of its own")
            new = replace(new, zones=zones)
        return new

    def as_json(self) -> Json:
        return {"cpa_m": self.cpa_m, "tcpa_s": self.tcpa_s, "zones": [zone.drawn for zone in self.zones]}


def _why_idle(zone: Ring | Area, radar: RadarState) -> str | None:
    if isinstance(zone, Area):
        return (
            None
            if radar.over_ground
            else "it lies on the ground, and the radar's place or north is not known"
        )
    if zone.facing(radar.bearings, radar.heading):
        return None
    if zone.bearings is Bearings.TRUE:
        return "its bearings are true, and north is not known"
    return "its bearings are from the bow, and the heading is not known"


class Orders(Part):
    """A limit that the operator has set outlasts a restart, unless its flag has been changed meanwhile."""

    def __init__(self, station: Station, zones: Zones, cpa_m: float | None, tcpa_s: float) -> None:
        self._station, self._zones = station, zones
        self._given = Standing(cpa_m, tcpa_s)
        self._due = station.clock.now
        self.serial = time.time_ns() // 1_000_000  # Rises with each change, also across runs.
        stored = station.store.load("orders", self._restored)
        self._touched = stored is not None  # Until then, a page may offer those of an earlier run.
        self._apply(stored or self._given)

    def as_json(self) -> Json:
        return self.standing.as_json() | {"serial": self.serial, "touched": self._touched}

    def change(self, changes: Json) -> Json:
        """Take any of the keys of `as_json`, all or nothing. With `serial`, only if nobody came between."""
        if changes.get("serial", self.serial) != self.serial:
            raise UserError("Someone else has just changed the zones or the limits. Look, and try again.")
        try:
            self._apply(self.standing.changed(changes))
        except KeyError as error:
            raise UserError(f"A zone lacks {error}.") from None
        except (ValueError, TypeError, AttributeError) as error:
            raise UserError(f"That cannot be set: {error}.") from None
        self._touched = True
        self._judge_afresh()
        self._report_idle_zones()
        given = {key: getattr(self._given, key) for key in _LIMITS}
        self._station.store.save("orders", self.standing.as_json() | {"given": given})
        return self.as_json()

    def tick(self) -> None:
        if self._station.clock.now >= self._due:
            self._due = self._station.clock.now + _LOOK_S
            self._report_idle_zones()

    def _tracked(self) -> Iterator[tuple[WatchedRadar, RadarState]]:
        for radar in self._station.radars.values():
            if state := self._station.tracker.state_of(radar.identity):
                yield radar, state

    def _judge_afresh(self) -> None:
        """The operator is answered at once, and not only as the beam comes round to each target."""
        limits, dangers = self._station.tracker.limits, self._station.parts.find(Dangers)
        for _, radar in self._tracked():
            before = {track.number: replace(track) for track in radar.tracks}
            for track in radar.tracks:
                track.alarms = ()
            zones = limits.zones.facing(radar.bearings, radar.heading)
            raise_alarms(radar.tracks, before, replace(limits, zones=zones))
            if dangers:
                dangers.on_states(radar.tracks)

    def _report_idle_zones(self) -> None:
        """A guard zone that only seems to watch would be worse than none."""
        zones = [zone.shape for zone in self.standing.zones if zone.on and zone.guard]
        causes = [
            Cause(
                Kind.ZONE,
                f"The zone {zone.name} is not watched on radar {radar}: {why}.",
                radar.key,
                detail=zone.name,
            )
            for radar, state in (self._tracked() if zones else ())
            if self._station.clock.now - radar.first_at > _SETTLING_S
            for zone in zones
            if (why := _why_idle(zone, state))
        ]
        self._station.alarms.report(Orders, causes)

    def _restored(self, stored: Json) -> Standing:
        outdated = {key for key in _LIMITS if stored["given"][key] != getattr(self._given, key)}
        return self._given.changed({key: stored[key] for key in (*_LIMITS, "zones") if key not in outdated})

    def _apply(self, standing: Standing) -> None:
        self.standing, self.serial = standing, self.serial + 1
        limits, zones = self._station.tracker.limits, [zone for zone in standing.zones if zone.on]
        limits.cpa_m, limits.tcpa_s = standing.cpa_m, standing.tcpa_s
        limits.zones = self._zones + Zones(
            exclude=tuple(zone.shape for zone in zones if not zone.guard),
            guard=tuple(zone.shape for zone in zones if zone.guard),
        )
