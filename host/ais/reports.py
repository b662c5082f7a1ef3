"""From VDM and VDO sentences to what a ship says of herself. pyais decodes the bits."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyais
import pynmea2
from pyais.exceptions import AISBaseException

from literadar.host.nmea import Sentence
from literadar.host.tracking.geodesy import Position

_ADDRESS = re.compile(r"![A-Z]{2}VD[MO],")
_SENTENCE = re.compile(
    r"!(?P<body>(?P<address>\w{5}),(?P<count>[1-9]),(?P<part>[1-9]),(?P<message>\d?,[A-Z0-9]?),"
    r"(?P<payload>[0-W`-w]*),(?P<fill>[0-5]))\*(?P<checksum>[0-9A-Fa-f]{2})",
    re.ASCII,
)
# The least bits of each type that is used, by its first character. Some senders omit the spare ones.
_BITS = {"1": 168, "2": 168, "3": 168, "5": 420, "B": 168, "C": 308, "E": 271, "H": 160}
_CLASS_B, _AID = {18, 19, 24}, 21
_PARTS_S = 10.0  # Within which all parts of a message must come.
_MOST_MESSAGES = 256  # In parts.
_NO_SPEED_KN = 102.25


class Fix(NamedTuple):
    """What is "not available" is None."""

    position: Position
    speed_kn: float | None = None
    course: float | None = None
    heading: float | None = None
    second: int | None = None  # Of the minute in UTC, at which it held.


class Hull(NamedTuple):
    """Metres from her antenna."""

    bow: float
    stern: float
    port: float
    starboard: float


class Report(NamedTuple):
    mmsi: int
    fix: Fix | None = None
    name: str | None = None
    hull: Hull | None = None
    own: bool = False
    class_b: bool = False
    aid: bool = False  # To navigation.
    virtual: bool = False  # An aid that is not there.


@dataclass
class _Message:
    began_s: float
    parts: dict[int, str] = field(default_factory=dict)
    whole: bool = False


class Decoder:
    """The parts of a message may come in any order, more than once, and among those of others."""

    def __init__(self) -> None:
        self.damaged = 0
        self._messages: dict[Hashable, _Message] = {}

    def read(self, sentence: Sentence, now: float) -> Report | None:
        """None for what is no AIS, is damaged, is not yet whole, or tells of no ship."""
        if not _ADDRESS.match(sentence.text):
            return None
        try:
            parts = self._joined(_checked(sentence.text), sentence.link, now)
            return _decoded(parts) if parts else None
        except (ValueError, AISBaseException):
            self.damaged += 1
            return None

    def _joined(self, found: re.Match[str], link: str, now: float) -> list[str] | None:
        count, part, text = int(found["count"]), int(found["part"]), found[0]
        if count == 1:
            return [text]
        key = link, found["address"], found["message"], count
        message = self._messages.pop(key, None)
        if not message or now - message.began_s > _PARTS_S or message.parts.get(part, text) != text:
            message = _Message(now)
        if len(self._messages) >= _MOST_MESSAGES:
            del self._messages[next(iter(self._messages))]
        self._messages[key] = message  # Also once it is whole, so that a repeated part joins no other.
        message.parts[part] = text
        if message.whole or len(message.parts) < count:
            return None
        message.whole = True
        return [message.parts[each] for each in sorted(message.parts)]


def _checked(text: str) -> re.Match[str]:
    found = _SENTENCE.match(text)  # Some receivers add fields after the checksum.
    if not found or found["part"] > found["count"]:
        raise ValueError(text)
    if int(found["checksum"], 16) != pynmea2.NMEASentence.checksum(found["body"]):
        raise ValueError(text)
    return found


def _decoded(parts: list[str]) -> Report | None:
    payload = "".join(part.split(",")[5] for part in parts)
    if payload[:1] not in _BITS:
        return None
    if 6 * len(payload) < _BITS[payload[0]]:
        raise ValueError(payload)
    message: Any = pyais.decode(*parts)
    if not 0 < message.mmsi < 10**9:
        return None
    aid = message.msg_type == _AID
    name = message.full_name if aid else getattr(message, "shipname", None)
    sizes = [getattr(message, f"to_{side}", None) or 0 for side in Hull._fields]
    return Report(
        mmsi=message.mmsi,
        fix=_fix(message) if hasattr(message, "lat") else None,
        name=(name or "").partition("@")[0].strip() or None,
        hull=Hull(*sizes) if sizes[0] + sizes[1] else None,
        own=parts[0][3:6] == "VDO",
        class_b=message.msg_type in _CLASS_B,
        aid=aid,
        virtual=aid and bool(message.virtual_aid),
    )


def _fix(message: Any) -> Fix | None:
    if abs(message.lat) > 90 or abs(message.lon) > 180 or message.lat == message.lon == 0:
        return None
    position, second = (message.lat, message.lon), message.second if message.second < 60 else None
    if message.msg_type == _AID:
        return Fix(position, speed_kn=0.0, second=second)
    return Fix(
        position=position,
        speed_kn=message.speed if message.speed < _NO_SPEED_KN else None,
        course=message.course if message.course < 360 else None,
        heading=message.heading if message.heading < 360 else None,
        second=second,
    )
