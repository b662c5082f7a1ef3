"""How a radar lies on a chart, which centres its picture on own ship and turns it by her heading."""

import math
import re
from dataclasses import dataclass

from literadar.host.station.core import Station
from literadar.host.station.instruments import OwnShip
from literadar.host.station.radars import WatchedRadar
from literadar.host.tracking import Bearings, bearings_in
from literadar.host.tracking.geodesy import Position

_STOPPED_S, _STOPPED_TURNS = 3.0, 1.5


@dataclass(frozen=True)
class Placement:
    """Angles are in degrees."""

    reference: Bearings  # Of the video.
    heading: float | None
    site: Position | None  # If the user has said that it is a fixed one, whose heading is then 0.
    stopped: bool
    settled: bool  # Its whole picture has one reference.
    period_s: float

    @property
    def placed(self) -> bool:
        """North-up video can be turned back to the bow only if the heading is known."""
        return self.reference is not Bearings.TRUE or self.heading is not None

    @property
    def bow(self) -> float:
        """In the video's bearings."""
        return (self.heading or 0.0) if self.reference is Bearings.TRUE else 0.0


def placement_of(station: Station, radar: WatchedRadar) -> Placement:
    tracker, now, period_s = station.tracker, station.clock.now, station.period_s(radar)
    state, own_ship = tracker.state_of(radar.identity), station.parts.find(OwnShip)
    said = bearings_in(radar.summary or "")
    reference = tracker.bearings if said is Bearings.UNKNOWN else said
    heard = own_ship.heading if own_ship else None
    heading = state.heading if state and state.heading is not None else heard

    # A made-up heading must never reach a ship. A device that says what its bearings are has a gyro.
    declared = tracker.position or (said is Bearings.UNKNOWN and reference is Bearings.TRUE)
    fixed = declared and heading is None and reference is not Bearings.BOW and not (state and state.under_way)
    return Placement(
        reference=reference,
        heading=0.0 if fixed else heading,
        site=(tracker.position or (state.position if state else None)) if fixed else None,
        stopped=bool(station.ended) or now - radar.turning_at > max(_STOPPED_S, _STOPPED_TURNS * period_s),
        settled=now - radar.reference_at > period_s,
        period_s=period_s,
    )


def identifier(text: str) -> str:
    """Such as a radar's key, made fit for a path or a route."""
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")


def radians(degrees: float) -> float:
    return round(math.radians(degrees % 360), 5) % math.tau
