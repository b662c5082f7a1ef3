"""What the tracker says of tracks and radars."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from literadar.host.analysis.sources import Source
from literadar.host.tracking.geodesy import METRES_PER_NM, Position

CPA_ALARM = "cpa"
NO_AIS, NO_ECHO = "no AIS", "no echo"

_HASTE = 0.5  # An approach that is a second sooner is as dangerous as one that is so many metres closer.


class Status(StrEnum):
    TENTATIVE = "tentative"
    CONFIRMED = "confirmed"
    LOST = "lost"


class Bearings(StrEnum):
    """What bearings and courses are measured from."""

    TRUE = "true"
    BOW = "bow"
    UNKNOWN = "unknown"  # Worked with as true, which is ASTERIX's convention, but never labelled so.


_REFERENCES = {"bearings from true north": Bearings.TRUE, "bearings from the bow": Bearings.BOW}


class Motion(StrEnum):
    UNKNOWN = "unknown"
    MOVING = "moving"
    FIXED = "fixed"  # A buoy, or a ship at anchor. Its speed is 0.


class Trust(StrEnum):
    """How far own ship's heading or position is known."""

    NONE = "none"  # It has never come.
    KNOWN = "known"
    DOUBTED = "doubted"  # It is in use, but has lately jumped, or another instrument disagrees.
    LOST = "lost"


class Pose(NamedTuple):
    """Own ship at one moment. What is not known is None."""

    position: Position | None
    heading: float | None  # What makes the radar's bearings true when it is added to them: 0 if they are.


def bearings_in(summary: str) -> Bearings:
    """What a LiteRadar's CAT 240 summary says of its bearings.

    The device has the last word, but for its alarms, so the user's text before it counts for nothing.
    """
    *clauses, last = summary.split("; ")
    if clauses and (last.startswith("ALARM: ") or "ALARM: ".startswith(last) or "no alarms".startswith(last)):
        last = clauses[-1]
    return _REFERENCES.get(last.removesuffix(";"), Bearings.UNKNOWN)


@dataclass(slots=True)
class TrackState:
    """One track at one time. Angles are in degrees, from what `bearings` says."""

    source: Source
    time_valid: bool  # False while the radar says that its clock is not set.
    bearings: Bearings
    number: int
    status: Status
    time_of_day: float
    range_m: float
    bearing: float
    lat: float | None
    lon: float | None
    speed_kn: float  # With `course`, over the ground if `lat` and `lon` are known, else relative.
    course: float
    relative_speed_kn: float
    relative_course: float
    cpa_m: float
    tcpa_s: float  # Negative once the closest point is past.
    plots: int  # That it has had.
    misses: int  # Turns since the last of them.
    plot_range_m: float  # With `plot_bearing`, where its plot was, if `misses` is 0.
    plot_bearing: float
    alarms: tuple[str, ...] = ()  # `CPA_ALARM`, and the names of the guard zones that it is in.
    motion: Motion = Motion.UNKNOWN
    simulated: bool = False  # Its plots are marked so.
    under_way: bool = False  # The radar is known to be on a ship: it has moved, or has a compass.
    why_relative: str | None = None  # What was seen, unless it is over the ground with true bearings.
    # The station sets these.
    utc: float | None = None  # Seconds since 1970, if the date is known.
    mmsi: int | None = None  # With `name`, of the AIS ship that it is.
    name: str | None = None
    sensor: str = "radar"  # Or "ais", or "both".
    ais: "TrackState | None" = None  # With "both", the same ship by her AIS alone.
    length_m: float | None = None
    aid: bool = False  # To navigation.
    stale: bool = False  # Her next report is overdue.
    odd: str | None = None  # `NO_AIS` or `NO_ECHO`, once that is sure.

    @property
    def all_alarms(self) -> tuple[str, ...]:
        """With those that only her AIS gives cause for."""
        return tuple(dict.fromkeys(self.alarms + self.ais.alarms)) if self.ais else self.alarms

    @property
    def over_ground(self) -> bool:
        return self.lat is not None

    @property
    def from_north(self) -> bool:
        """Whether its angles may be sent where north is implied, as a fixed site's unknown ones may."""
        return self.bearings is Bearings.TRUE or (self.bearings is Bearings.UNKNOWN and not self.under_way)

    @property
    def true_motion(self) -> bool:
        """Whether its speed and course may be sent where the ground is implied, as a fixed site's may."""
        return self.from_north and (self.over_ground or not self.under_way)


@dataclass(slots=True, frozen=True)
class RadarState:
    """One source of plots, as it is now. What is not known, or no longer, is None."""

    source: Source
    plot_bearings: Bearings  # As the radar sends them.
    bearings: Bearings  # Of its tracks: true also if the tracker adds the heading.
    heading: float | None
    position: Position | None
    speed_kn: float | None
    course: float | None
    period_s: float | None
    tracks: list[TrackState]
    heading_trust: Trust = Trust.NONE
    position_trust: Trust = Trust.NONE
    heading_doubt: str | None = None  # What was seen, while the heading is doubted or lost.
    position_doubt: str | None = None
    under_way: bool = False  # It is known to be on a ship.
    over_ground: bool = False  # Its tracks have places on the chart, and speeds over the ground.
    why_relative: str | None = None  # What was seen, unless they are over the ground with true bearings.
    wasted_s: float = 0.0  # For so long, no plot's time has fitted the markers'.


def urgency(state: TrackState) -> tuple[int, float]:
    """Sorts the most dangerous first: alarms, then tracks that have ended, then by how near and how soon."""
    ranks = {Status.LOST: 1, Status.CONFIRMED: 2, Status.TENTATIVE: 3}
    receding = state.range_m + METRES_PER_NM
    nearing = state.cpa_m + _HASTE * state.tcpa_s if state.tcpa_s > 0 else receding
    return 0 if state.alarms else ranks[state.status], min(nearing, receding)
