"""Tracks as NMEA 0183 TTM sentences."""

from literadar.host.outputs.sentences import FRAMING, LONGEST, as_field, sentence, utc_field
from literadar.host.tracking.geodesy import METRES_PER_NM
from literadar.host.tracking.state import Bearings, Status, TrackState

_STATUS = {Status.TENTATIVE: "Q", Status.CONFIRMED: "T", Status.LOST: "L"}
_MOST_MINUTES = 999.9


def ttm(state: TrackState) -> bytes:
    """A whole line. `T` marks a bearing that is known to be true, and a course over the ground too."""
    true = state.bearings is Bearings.TRUE
    if not why_relative(state):
        speed_kn, course, reference = state.speed_kn, state.course, "T"
    else:
        speed_kn, course, reference = state.relative_speed_kn, state.relative_course, "R"
    minutes = max(-_MOST_MINUTES, min(state.tcpa_s / 60, _MOST_MINUTES))
    fields = (
        f"RATTM,{state.number:02d},{state.range_m / METRES_PER_NM:.3f},{_angle(state.bearing)}",
        f"{'T' if true else 'R'},{speed_kn:.1f},{_angle(course)},{reference}",
        f"{state.cpa_m / METRES_PER_NM:.2f},{minutes:z.1f}",
        "N,",
    )
    head = ",".join(fields)
    tail = f",{_STATUS[state.status]},,{utc_field(state.time_of_day if state.time_valid else None)},A"
    return sentence(head + as_field(state.name or "", LONGEST - FRAMING - len(head + tail)) + tail)


def why_relative(state: TrackState) -> str | None:
    """What the tracker has seen, or for a state from elsewhere what it lacks."""
    if state.why_relative:
        return state.why_relative
    if state.bearings is Bearings.UNKNOWN:
        return "the radar does not say what its bearings are from; give --bearings true or --bearings bow"
    if state.bearings is Bearings.BOW:
        return "the bearings are from the bow, and no heading is coming; give --nmea"
    return None if state.over_ground else "the radar's position is not known; give --position or --nmea"


def _angle(degrees: float) -> str:
    return f"{round(degrees, 1) % 360:.1f}"
