"""Own ship's position and true heading, from NMEA 0183 sentences."""

import math
import re
from typing import NamedTuple

import pynmea2

from literadar.host.links.endpoint import Warn
from literadar.host.terminal import count
from literadar.host.tracking.geodesy import Position
from literadar.host.tracking.ownship import HEADING_LIFE_S

_SENTENCE = re.compile(r"\$[A-Z]{2}(HDT|THS|HDG|RMC|GGA|GLL),[^$!\\]*")
_LOYALTY_S = 2.5  # A source that is silent for so long gives way to another.
_MEASURED = set("ADFRP")  # Modes. The others are estimated, typed in, simulated or invalid.


class THS(pynmea2.TalkerSentence):
    """pynmea2 lacks this sentence, and learns it from being subclassed."""

    fields = (("Heading", "heading"), ("Mode", "mode"))


class Reading(NamedTuple):
    position: Position | None = None
    heading: float | None = None


class NmeaReader:
    """Keeps to one source of each thing, since two never quite agree. A gyro is preferred to HDG."""

    def __init__(self, warn: Warn) -> None:
        self._warn = warn
        self._damaged = 0
        self._heading: float | None = None
        self._sources: dict[bool, tuple[str, float]] = {}  # Of headings and of fixes, and when last heard.

    def read(self, line: str, time_s: float) -> Reading | None:
        if not (match := _SENTENCE.search(line)):
            return None
        try:
            sentence = pynmea2.parse(match[0].strip())
            reading = _interpret(match[1], sentence.data)
        except ValueError:
            self._damaged += 1
            if self._damaged.bit_count() == 1:  # Ever more rarely.
                self._warn(
                    f"{count(self._damaged, 'NMEA sentence')} damaged so far; the last: {match[0][:82]}"
                )
            return None
        if reading is None:
            return None
        is_heading = reading.heading is not None
        source = sentence.talker + ("HDG" if match[1] == "HDG" else "")
        chosen, heard = self._sources.get(is_heading, (source, time_s))
        better = chosen.endswith("HDG") and not source.endswith("HDG")
        if source != chosen and not better and time_s - heard < _LOYALTY_S:
            return None
        self._sources[is_heading] = source, time_s
        if is_heading:
            self._heading = reading.heading
        return reading

    def heading(self, time_s: float) -> float | None:
        """The last one, unless it is stale."""
        return (
            self._heading
            if True in self._sources and time_s - self._sources[True][1] < HEADING_LIFE_S
            else None
        )


def _interpret(kind: str, fields: list[str]) -> Reading | None:
    match kind, *(fields + [""] * 12)[:12]:
        case ("HDT", heading, "T", *_) | ("THS", heading, "A", *_) if heading:
            return Reading(heading=_angle(heading, 360))
        case "HDG", heading, deviation, side, variation, "E" | "W" as way, *_ if heading and variation:
            corrections = _signed(_angle(deviation or "0", 180), side) + _signed(_angle(variation, 180), way)
            return Reading(heading=(_angle(heading, 360) + corrections) % 360)
        case "RMC", _, "A", lat, ns, lon, ew, *_, mode if not mode or mode in _MEASURED:
            return _position(lat, ns, lon, ew)
        case "GLL", lat, ns, lon, ew, _, "A", mode, *_ if not mode or mode in _MEASURED:
            return _position(lat, ns, lon, ew)
        case "GGA", _, lat, ns, lon, ew, "1" | "2" | "3" | "4" | "5", *_:
            return _position(lat, ns, lon, ew)
    return None


def _position(lat: str, ns: str, lon: str, ew: str) -> Reading | None:
    if not (lat and lon and ns in ("N", "S") and ew in ("E", "W")):
        return None
    return Reading(position=(_signed(_degrees(lat, 90), ns), _signed(_degrees(lon, 180), ew)))


def _degrees(text: str, most: int) -> float:
    """pynmea2's own conversion refuses a longitude whose leading zeros are left out."""
    degrees, minutes = divmod(_angle(text, most * 100), 100)
    if minutes >= 60:
        raise ValueError(text)
    return degrees + minutes / 60


def _angle(text: str, most: int) -> float:
    if not (math.isfinite(value := float(text)) and 0 <= value <= most):
        raise ValueError(text)
    return value


def _signed(value: float, side: str) -> float:
    return -value if side in ("S", "W") else value
