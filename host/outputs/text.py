"""Tracks as JSON for programs, and as a table for people."""

import json
from datetime import UTC, datetime

from literadar.host.messages import DAY_S
from literadar.host.terminal import printable
from literadar.host.tracking.geodesy import METRES_PER_NM
from literadar.host.tracking.state import CPA_ALARM, Bearings, TrackState

HEADER = (
    "Time        Track  Status     Range NM  Bearing  Speed kn   Course  CPA NM  TCPA min  Radar    Alarms"
)

_LETTERS = {Bearings.TRUE: "T", Bearings.BOW: "R", Bearings.UNKNOWN: "?"}


def iso(utc: float | None) -> str | None:
    """ISO 8601, from seconds since 1970."""
    if utc is None:
        return None
    return datetime.fromtimestamp(utc, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def as_json(state: TrackState) -> bytes:
    fields = {
        "number": state.number,
        "status": state.status,
        "time_of_day": round(state.time_of_day, 4) % DAY_S,
        "range_m": round(state.range_m, 2),
        "bearing": round(state.bearing, 4) % 360,
        "lat": state.lat and round(state.lat, 7),
        "lon": state.lon and round(state.lon, 7),
        "speed_kn": round(state.speed_kn, 3),
        "course": round(state.course, 3) % 360,
        "cpa_m": round(state.cpa_m, 1),
        "tcpa_s": round(state.tcpa_s, 1),
        "relative_speed_kn": round(state.relative_speed_kn, 3),
        "relative_course": round(state.relative_course, 3) % 360,
        "bearings": state.bearings,
        "misses": state.misses,
        "alarms": state.alarms,
        "sac": state.source.sac,
        "sic": state.source.sic,
        "sender": state.source.sender and "{}:{}".format(*state.source.sender),
        "time": iso(state.utc),
        "motion": state.motion,
        "simulated": state.simulated,
        "mmsi": state.mmsi,
        "name": state.name,
        "sensor": state.sensor,
        "odd": state.odd,
    }
    return json.dumps(fields, separators=(",", ":")).encode() + b"\n"


def as_row(state: TrackState) -> str:
    """A line under `HEADER`."""
    minutes, tenths = divmod(int(state.time_of_day * 10), 600)
    letter = _LETTERS[state.bearings] if state.from_north else "R"
    tcpa = f"{state.tcpa_s / 60:z.1f}" if abs(state.tcpa_s) < 60_000 else "-"
    number, name = "AIS" if state.sensor == "ais" else state.number, state.name or state.mmsi
    remarks = ", ".join(filter(None, [*state.alarms, state.odd, f"[{name}]" if name else None]))
    return (
        f"{minutes // 60:02d}:{minutes % 60:02d}:{tenths / 10:04.1f}  {number:>5}  {state.status:9}  "
        f"{state.range_m / METRES_PER_NM:8.3f}  {state.bearing:05.1f} {letter}  {state.speed_kn:8.1f}  "
        f"{state.course:05.1f} {letter if state.over_ground else 'R'}  {state.cpa_m / METRES_PER_NM:6.2f}  "
        f"{tcpa:>8}  {f'{state.source.sac}/{state.source.sic}':7}  {printable(remarks)}"
    ).rstrip()


def as_alarm(state: TrackState, alarm: str) -> str:
    return f"ALARM: track {describe_alarm(state, alarm)}"


def label(state: TrackState) -> str:
    """What follows the word "track"."""
    notes = ", ".join(filter(None, [state.name, "simulated" * state.simulated]))
    return f"{state.number} ({notes})" if notes else str(state.number)


def title(state: TrackState) -> str:
    """What begins a sentence about a track, or about a ship that has none."""
    if state.sensor == "ais":
        return f"Ship {state.mmsi:09} ({f'{state.name}, ' if state.name else ''}AIS only)"
    return f"Track {label(state)}"


def alarm_text(state: TrackState, alarm: str) -> str:
    if state.ais and alarm not in state.alarms:
        return _described(f"{title(state)}, by her AIS", state.ais, alarm)
    return _described(title(state), state, alarm)


def describe_alarm(state: TrackState, alarm: str) -> str:
    return _described(label(state), state, alarm)


def _described(subject: str, state: TrackState, alarm: str) -> str:
    who = f"{subject}, at {state.range_m / METRES_PER_NM:.2f} NM and {state.bearing:05.1f}°,"
    if alarm != CPA_ALARM:
        return f"{who} is in the guard zone '{alarm}'."
    if state.tcpa_s <= 0:
        return f"{who} is within the CPA limit."
    return f"{who} will pass at {state.cpa_m / METRES_PER_NM:.2f} NM in {state.tcpa_s / 60:.1f} min."
