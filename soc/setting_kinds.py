"""The kinds of value that a setting can take: what each allows, and how the firmware holds it."""

import struct
from dataclasses import dataclass
from decimal import Decimal
from ipaddress import IPv4Address
from typing import ClassVar

STANDARD_RATES_HZ = (16_666_667, 20_000_000, 40_000_000, 65_000_000)
QUARTER_SCALE = "a quarter of full scale"  # A default in codes, which each build works out for its ADC.
HOLDOFF_FINE_NS = 2_000_000_000


def _one_of(options: tuple[object, ...]) -> str:
    *others, last = map(str, options)
    return f"{', '.join(others)} or {last}" if others else last


class Kind:
    """firmware/settings/ parses and prints each subclass, which it knows by the class's name."""

    @property
    def allowed(self) -> str:
        """What may be typed, for a refusal, `help` and the reference page."""
        raise NotImplementedError

    def encode(self, value: str) -> int | bytes:
        """A default or a profile's value, as the firmware holds and saves it."""
        raise NotImplementedError


@dataclass(frozen=True)
class Number(Kind):
    """Held as a whole number of 10**-decimals units."""

    least: float
    greatest: float
    unit: str = ""
    decimals: int = 0

    @property
    def allowed(self) -> str:
        return f"{self.least} to {self.greatest} {self.unit}".rstrip()

    def encode(self, value: str) -> int:
        return int(Decimal(value).scaleb(self.decimals))


@dataclass(frozen=True)
class Codes(Number):
    """ADC codes. A build narrows the limits to its ADC's full scale."""

    least: float = 0
    greatest: float = 65535
    unit: str = "codes"


class NumberOrAuto(Number):
    """`auto` is held as one less than the least number."""

    @property
    def allowed(self) -> str:
        return f"{super().allowed}, or auto"

    def encode(self, value: str) -> int:
        return int(self.least) - 1 if value == "auto" else super().encode(value)


class CodesOrAuto(NumberOrAuto, Codes):
    """A level that the gateware can also choose."""


class PowerOfTwo(Number):
    @property
    def allowed(self) -> str:
        powers = tuple(2**n for n in range(31) if self.least <= 2**n <= self.greatest)
        return f"{_one_of(powers)} {self.unit}"


class Delay(Number):
    """A time after the trigger, which may be typed as the range that it stands for."""

    @property
    def allowed(self) -> str:
        return f"{super().allowed}, or a distance"


class Cells(Number):
    """A number of cells, which may be typed as the range that they cover."""

    @property
    def allowed(self) -> str:
        return f"{super().allowed}, or a distance"


class CellDuration(Number):
    """A duration that is rounded to whole samples, or 0 for one sample at any rate."""

    @property
    def allowed(self) -> str:
        return f"{super().allowed}, a distance, or sample"

    def encode(self, value: str) -> int:
        return 0 if value == "sample" else super().encode(value)


@dataclass(frozen=True)
class Holdoff(Number):
    """Held in nanoseconds up to HOLDOFF_FINE_NS, and from there on each step is a microsecond."""

    least: float = 1
    greatest: float = 10_000_000
    unit: str = "us"
    decimals: int = 3

    def encode(self, value: str) -> int:
        ns = super().encode(value)
        return min(ns, HOLDOFF_FINE_NS + (ns - HOLDOFF_FINE_NS) // 1000)


@dataclass(frozen=True)
class SecondPort(Number):
    """A UDP port, or 0 to follow dest_port."""

    least: float = 1
    greatest: float = 65_535
    zero: ClassVar[str] = "dest_port"

    @property
    def allowed(self) -> str:
        return f"{super().allowed}, or {self.zero}"

    def encode(self, value: str) -> int:
        return 0 if value == self.zero else super().encode(value)


@dataclass(frozen=True)
class PortOrOff(SecondPort):
    """A UDP port, or 0 for none."""

    zero: ClassVar[str] = "off"


@dataclass(frozen=True)
class Rate(Number):
    """One of a build's sampling rates, held by its nominal value."""

    least: float = 1
    greatest: float = 1_000_000_000
    unit: str = "Hz"
    rates_hz: tuple[int, ...] = STANDARD_RATES_HZ

    @property
    def allowed(self) -> str:
        return f"{_one_of(self.rates_hz)} Hz"


@dataclass(frozen=True)
class Choice(Kind):
    """Held and saved as the word's index, so a new word goes at the end.

    Each row of `synonyms` has another way to type each word.
    """

    words: tuple[str, ...]
    synonyms: tuple[tuple[str, ...], ...] = ()

    @property
    def allowed(self) -> str:
        return _one_of(self.words)

    def encode(self, value: str) -> int:
        return self.words.index(value)


@dataclass(frozen=True)
class Switch(Choice):
    words: tuple[str, ...] = ("off", "on")
    synonyms: tuple[tuple[str, ...], ...] = (("0", "1"), ("no", "yes"), ("false", "true"))


class Address(Kind):
    allowed = "an IPv4 address such as 192.168.1.20"

    def encode(self, value: str) -> int:
        return int(IPv4Address(value))


class Gateway(Address):
    """0 for none."""

    allowed = "an IPv4 address such as 192.168.1.1, or none"

    def encode(self, value: str) -> int:
        return 0 if value == "none" else super().encode(value)


class Netmask(Address):
    allowed = "a mask such as 255.255.255.0, or /1 to /30"


class Mac(Kind):
    allowed = "a unicast address such as 02:4c:52:00:00:01"

    def encode(self, value: str) -> bytes:
        return bytes.fromhex(value.replace(":", ""))


class Text(Kind):
    allowed = "1 to 255 printable ASCII characters"

    def encode(self, value: str) -> bytes:
        return value.encode("ascii")


class Time(Kind):
    """Held as milliseconds since midnight, plus one; 0 while unset."""

    allowed = "HH:MM, HH:MM:SS[.fff], or unset"

    def encode(self, value: str) -> int:
        return ("unset",).index(value)


class Sector(Kind):
    """Held in hundredths of a degree, the start in the upper 16 bits and the end in the lower; 0 for off."""

    allowed = "two different bearings of 0 to 360 degrees such as 350 to 10, or off"

    def encode(self, value: str) -> int:
        return ("off",).index(value)


class Talker(Kind):
    """An NMEA talker's two characters, the first in bits 15 to 8; 0 for auto."""

    allowed = "two characters such as GP, or auto"

    def encode(self, value: str) -> int:
        return ("auto",).index(value)


class Position(Kind):
    """Held as a latitude and a longitude in 10**-7 degrees, 32 bits each. A latitude of -2**31 is none."""

    allowed = "a latitude and a longitude such as -38.9, -62.1 or 38 54.0 S 62 06.0 W, or none"

    def encode(self, value: str) -> bytes:
        return {"none": struct.pack("<ii", -(2**31), 0)}[value]
