"""The ways in which instruments write a value: as a number, a clock's time, or a word of logic inputs."""

import re
from collections.abc import Callable
from datetime import datetime

from literadar.host.messages import DAY_S

Notation = Callable[[str], float | None]

_DIGITS = r"(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?"
_NUMBER = re.compile(rf"[-+]?({_DIGITS}|inf|infinity|nan|∞)", re.IGNORECASE)
_WITH_UNIT = re.compile(rf"[-+−]?{_DIGITS}\s*[^\W\d]+", re.IGNORECASE)
_CLOCK = re.compile(r"(?:\d+[-/.]\d+[-/.]\d+[T ])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?) ?(Z|[-+]\d\d:?\d\d)?")
_WORD = re.compile(r"0x[\da-f]{1,8}|0b[01]{1,32}", re.IGNORECASE)
_BITS = re.compile(r"[01]{8}|[01]{16}")


def number(text: str) -> float | None:
    text = text.replace("−", "-")
    return float(text.replace(",", ".").replace("∞", "inf")) if _NUMBER.fullmatch(text) else None


def clock(text: str) -> float | None:
    """The time of day, in which a float still holds nanoseconds. The date is left out."""
    if not (match := _CLOCK.fullmatch(text)):
        return None
    ahead = datetime.strptime(match[4], "%z").utcoffset() if match[4] not in (None, "Z", "+00:00") else None
    whole_s = (int(match[1]) * 60 + int(match[2])) * 60 - (ahead.total_seconds() if ahead else 0)
    return whole_s % DAY_S + float(match[3].replace(",", "."))


def word(text: str) -> float | None:
    return int(text, 0) if _WORD.fullmatch(text) else int(text, 2) if _BITS.fullmatch(text) else None


def is_meant_as_value(text: str) -> bool:
    """Also a number with a unit after it, which is refused and must not pass for a title."""
    return bool(_WITH_UNIT.fullmatch(text)) or any(read(text) is not None for read in (number, clock, word))


def notation_of(fields: list[str]) -> Notation:
    """That of a column in which these are found."""
    if sum(clock(field) is not None for field in fields) * 2 > len(fields):
        return clock
    words = [field for field in fields if word(field) is not None and field.startswith("0")]
    return word if len(words) * 2 > len(fields) else number
