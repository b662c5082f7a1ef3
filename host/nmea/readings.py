"""What the fields of one sentence say of own ship. The firmware's reader has the same rules.

pynmea2's own fields will not do: it lacks THS, takes "nan" for a heading, and refuses a longitude whose
leading zeros are left out.
"""

import contextlib
import datetime
import re
from typing import NamedTuple

HEADINGS = {"HDT", "THS", "HDG"}
FIXES = {"RMC", "GGA", "GNS", "GLL"}
KINDS = {*HEADINGS, *FIXES, "VTG", "ZDA"}

_MEASURED = set("ADFRP")  # Modes. The others are estimated, typed in, simulated, unsafe or invalid.
_NUMBER = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_TIME = re.compile(r"([01][0-9]|2[0-3])([0-5][0-9])([0-5][0-9](?:\.[0-9]*)?)")
_FASTEST_KN = 200


class Reading(NamedTuple):
    """What the sentence leaves out is None. Angles are in degrees from true north."""

    position: tuple[float, float] | None = None
    heading: float | None = None
    course: float | None = None  # With `speed_kn`, over the ground.
    speed_kn: float | None = None
    time_of_day: float | None = None  # UTC in seconds, at which the position held.
    date: datetime.date | None = None
    variation: float | None = None  # Of the compass, east positive.
    time_ns: int | None = None  # Of its arrival.
    instrument: str = ""
    doubt: str | None = None  # How another instrument disagrees.


class Void(Exception):
    """A sound sentence gives nothing. The text says why, and follows the sentence's name."""


def interpret(kind: str, fields: list[str], variation: float | None) -> Reading:
    """`variation` serves an HDG that has none. Raises `Void`, or `ValueError` for an impossible field."""
    match kind, *(fields + [""] * 12)[:12]:
        case "HDT", heading, "T", *_:
            return Reading(heading=_number(heading, 360) % 360)
        case "THS", heading, mode, *_:
            _require(mode == "A", "mode", mode)
            return Reading(heading=_number(heading, 360) % 360)
        case "HDG", heading, deviation, side, own_variation, way, *_:
            magnetic = _number(heading, 360) + _signed(_number(deviation or "0", 180), side, "EW")
            if own_variation:
                variation = _signed(_number(own_variation, 180), way, "EW")
            if variation is None:
                raise Void("is magnetic, and neither it nor an RMC gives the variation")
            return Reading(heading=(magnetic + variation) % 360)
        case "RMC", time, status, lat, ns, lon, ew, speed, course, date, own_variation, way, mode:
            _require(status == "A", "status", status)
            _require(not mode or mode in _MEASURED, "mode", mode)
            return _way(course, speed)._replace(
                position=_position(lat, ns, lon, ew),
                time_of_day=_time(time),
                date=_date(date[:2], date[2:4], ("19" if date[4:] >= "80" else "20") + date[4:]),
                variation=_variation(own_variation, way),
            )
        case "GGA", time, lat, ns, lon, ew, quality, *_:
            _require(quality in set("12345"), "quality", quality)
            return Reading(position=_position(lat, ns, lon, ew), time_of_day=_time(time))
        case "GNS", time, lat, ns, lon, ew, modes, *_:
            _require(not _MEASURED.isdisjoint(modes), "mode", modes)
            return Reading(position=_position(lat, ns, lon, ew), time_of_day=_time(time))
        case "GLL", lat, ns, lon, ew, time, status, mode, *_:
            _require(status == "A", "status", status)
            _require(not mode or mode in _MEASURED, "mode", mode)
            return Reading(position=_position(lat, ns, lon, ew), time_of_day=_time(time))
        case "VTG", course, "T", _, _, speed, "N", _, _, mode, *_ if speed:
            _require(not mode or mode in _MEASURED, "mode", mode)
            return _way(course, speed)
        case "ZDA", time, day, month, year, *_ if time:
            return Reading(time_of_day=_time(time), date=_date(day, month, year))
    raise Void("is empty")


def _require(valid: bool, name: str, field: str) -> None:
    if not valid:
        raise Void(f"has {name} {field[:8]}, which marks it as not measured" if field else f"has no {name}")


def _number(text: str, most: int) -> float:
    if not text:
        raise Void("is empty")
    if not _NUMBER.fullmatch(text) or float(text) > most:
        raise ValueError(text)
    return float(text)


def _signed(value: float, side: str, sides: str) -> float:
    if value and side not in set(sides):
        raise ValueError(side)
    return -value if side == sides[1] else value


def _degrees(text: str, most: int) -> float:
    degrees, minutes = divmod(_number(text, most * 100), 100)
    if minutes >= 60:
        raise ValueError(text)
    return degrees + minutes / 60


def _position(lat: str, ns: str, lon: str, ew: str) -> tuple[float, float]:
    north, east = _degrees(lat, 90), _degrees(lon, 180)
    return _signed(north, ns, "NS"), _signed(east, ew, "EW")


def _time(text: str) -> float | None:
    """None also in a leap second."""
    if not text or text.startswith("235960"):
        return None
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(text)
    return int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3])


# A fix is sound without the following, so what cannot be read of them is only left out.


def _way(course: str, speed: str) -> Reading:
    with contextlib.suppress(Void, ValueError):
        speed_kn = _number(speed, _FASTEST_KN)
        return Reading(speed_kn=speed_kn, course=_number(course, 360) % 360 if course else None)
    return Reading()


def _variation(text: str, way: str) -> float | None:
    with contextlib.suppress(Void, ValueError):
        return _signed(_number(text, 180), way, "EW")
    return None


def _date(day: str, month: str, year: str) -> datetime.date | None:
    with contextlib.suppress(ValueError, OverflowError):
        return datetime.date(int(year), int(month), int(day))
    return None
