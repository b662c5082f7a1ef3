"""What all the NMEA 0183 that is sent has in common, and the sentences for alarms."""

import functools
import operator
import unicodedata

from literadar.host.messages import DAY_S

LONGEST = 82  # Bytes in a sentence.
FRAMING = len("$*00\r\n")
ALARM_NUMBERS = 999

_RESERVED = "$*,!\\^~"


def sentence(body: str) -> bytes:
    data = body.encode("ascii")
    return b"$%s*%02X\r\n" % (data, functools.reduce(operator.xor, data))


def as_field(text: str, room: int) -> str:
    """As much of any text as is safe in a field and fits."""
    letters = (each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    safe = "".join(each if " " <= each < "\x7f" and each not in _RESERVED else " " for each in letters)
    return " ".join(safe.split())[: max(room, 0)].rstrip()


def utc_field(seconds: float | None) -> str:
    if seconds is None:
        return ""
    minutes, hundredths = divmod(round(seconds * 100) % (100 * DAY_S), 6000)
    return f"{minutes // 60:02d}{minutes % 60:02d}{hundredths / 100:05.2f}"


def alr(number: int, utc: float | None, stands: bool, acknowledged: bool, text: str) -> bytes:
    head = f"RAALR,{utc_field(utc)},{number:03d},{'A' if stands else 'V'},{'A' if acknowledged else 'V'},"
    return sentence(head + as_field(text, LONGEST - FRAMING - len(head)))


def hbt(interval_s: int, healthy: bool, serial: int) -> bytes:
    return sentence(f"RAHBT,{interval_s},{'A' if healthy else 'V'},{serial % 10}")
