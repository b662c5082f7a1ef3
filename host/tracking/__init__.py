"""From plots to tracks. docs/tracking.md describes what is exported here."""

from literadar.host.tracking.state import (
    Bearings,
    Motion,
    Pose,
    RadarState,
    Status,
    TrackState,
    Trust,
    bearings_in,
)
from literadar.host.tracking.tracker import MAX_TRACKS, Tracker
from literadar.host.tracking.zones import Area, Ring, Zones, read_zones

__all__ = [
    "MAX_TRACKS",
    "Area",
    "Bearings",
    "Motion",
    "Pose",
    "RadarState",
    "Ring",
    "Status",
    "TrackState",
    "Tracker",
    "Trust",
    "Zones",
    "bearings_in",
    "read_zones",
]
