"""How much of a recording is kept, and which stretch of it is wanted."""

import re
import time
from dataclasses import dataclass
from datetime import UTC, datetime

from literadar.host.errors import UserError

NS = 1_000_000_000  # In a second.
END_OF_TIME_NS = 2**32 * NS - 1  # As far as pcap counts.

_LEAST_BYTES = 100_000
_AMOUNT = re.compile(r"\s*(\d{1,15}(?:\.\d+)?)\s*([a-z]+)\s*")
_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}  # "m" might be meant as months.
_BYTES = {"b": 1} | {
    f"{prefix}{unit}": base**power
    for power, prefix in enumerate("kmgt", 1)
    for unit, base in (("b", 1000), ("ib", 1024))
}


def _amount(text: str, units: dict[str, int]) -> float | None:
    match = _AMOUNT.fullmatch(text.lower())
    return float(match[1]) * units[match[2]] if match and match[2] in units else None


@dataclass(frozen=True)
class Keep:
    """Both limits hold. The defaults are none."""

    size: int = 2**63
    age_ns: int = END_OF_TIME_NS

    @classmethod
    def parse(cls, text: str) -> "Keep":
        """From `50GB`, `14d`, `50GB,14d` or `none`."""
        if text.strip().lower() in ("none", "0"):
            return NOTHING
        keep = cls()
        for part in text.split(","):
            if (size := _amount(part, _BYTES)) is not None:
                keep &= cls(size=round(size))
            elif (seconds := _amount(part, _SECONDS)) is not None:
                keep &= cls(age_ns=round(seconds * NS))
            else:
                raise UserError(f"{part!r} is no size such as 50GB, and no time such as 90min, 12h or 14d")
        if not (keep.size and keep.age_ns):
            return NOTHING
        if keep.size < _LEAST_BYTES or keep.age_ns < NS:
            raise UserError(f"{text!r} is too little to keep; the least is 100kB or 1s")
        return keep

    def __and__(self, other: "Keep") -> "Keep":
        return Keep(min(self.size, other.size), min(self.age_ns, other.age_ns))


NOTHING, EVERYTHING = Keep(0, 0), Keep()


@dataclass(frozen=True)
class Span:
    """From `start_ns` to `end_ns` since 1970, both included."""

    start_ns: int = 0
    end_ns: int = END_OF_TIME_NS

    def __str__(self) -> str:
        start, end = f"from {as_text(self.start_ns)}", f"to {as_text(self.end_ns)}"
        return " ".join([start] * (self.start_ns > 0) + [end] * (self.end_ns < END_OF_TIME_NS))


ALWAYS = Span()


def as_text(time_ns: int) -> str:
    return f"{datetime.fromtimestamp(time_ns // NS, UTC):%Y-%m-%dT%H:%M:%SZ}"


def parse_time(text: str) -> int:
    """Nanoseconds since 1970, from ISO 8601 (UTC unless it says otherwise), Unix seconds, or a time ago."""
    text = text.strip()
    if (ago_s := _amount(text.removeprefix("-"), _SECONDS)) is not None:
        time_ns = time.time_ns() - round(ago_s * NS)
    elif match := re.fullmatch(r"(\d{9,10})(?:\.(\d*))?", text):
        time_ns = int(match[1] + (match[2] or "").ljust(9, "0")[:9])
    else:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            reason = "is no time such as 2026-03-01T14:30, which is UTC, or 10min for ten minutes ago"
            raise UserError(f"{text!r} {reason}") from None
        time_ns = round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * 1e6) * 1000
    return min(max(time_ns, 0), END_OF_TIME_NS)
