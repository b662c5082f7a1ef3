"""NMEA 0183 sentences with their right readings. The firmware's reader and the host's are both held to them.

A verdict is `good` if the sentence gives something, `other` if it is of a kind that gives none of these three
things, `void` if its fields are empty or marked invalid, and `bad` if it is damaged.
"""

import functools
import operator
from typing import NamedTuple


class Row(NamedTuple):
    """The first line that a reader hears. Angles are in degrees, and `time` in seconds since midnight."""

    line: str
    verdict: str = "good"
    heading: float | None = None
    position: tuple[float, float] | None = None
    time: float | None = None


class Story(NamedTuple):
    """Lines with their times in seconds, what is believed just after the last, and how many were damaged."""

    lines: list[tuple[float, str]]
    heading: float | None = None
    position: tuple[float, float] | None = None
    damaged: int = 0


def checked(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode('latin-1'), 0):02X}"


PLACE, THERE = "5310.5000,N,00516.2000,E", (53.175, 5.27)
NOON, NOON_S = "120000.50", 43200.5


def _rmc(status="A", mode="A", variation=","):
    return f"GPRMC,{NOON},{status},{PLACE},0.0,12.0,010199,{variation},{mode}"


def _gga(quality):
    return f"GPGGA,{NOON},{PLACE},{quality},08,0.9,5.4,M,46.9,M,,"


def _gns(modes):
    return f"GNGNS,{NOON},{PLACE},{modes},12,0.9,5.4,46.9,,,V"


def _gll(status, mode):
    return f"GPGLL,{PLACE},{NOON},{status},{mode}"


_HEADINGS = {
    "HEHDT,296.0,T": 296,
    "HEHDT,360,T": 0,
    "INHDT,000.12345678,T": 0.12345678,
    "HETHS,12.5,A": 12.5,
    "HCHDG,358.5,1.5,W,4.25,E": 1.25,
    "HCHDG,2.0,,,7.0,W": 355,
    "HCHDG,2.0,0.0,,0.0,": 2,
}
_FIXES = [
    *(_rmc(mode=mode) for mode in ("", *"ADFRP")),
    _rmc(mode="A,V"),  # Many receivers give V as their navigational status, whatever the fix.
    f"GPRMC,{NOON},A,5310.5,N,516.2,E,,,,,",
    *map(_gga, "12345"),
    *map(_gns, ("A", "AN", "NNDN", "RR", "EA")),
]
_UNUSED = {
    "other": [
        "HCHDM,277.5,M",
        "GPVTG,242.3,T,,M,0.00,N,0.00,K",
        "IIVHW,10.0,T,,M,0.0,N,0.0,K",
        f"PGRMC,123456,A,{PLACE}",
        "HEHDTX,10.0,T",
        "PUBX",
    ],
    "void": [
        "HEHDT,,T",
        "HEHDT,29",
        "HEHDT,29.0,M",
        *(f"HETHS,12.5,{mode}" for mode in ("", *"EMSV")),
        "HCHDG,10.0,1.0,E,,",
        _rmc(status="V"),
        *(_rmc(mode=mode) for mode in "NEMSU"),
        "GPRMC,,A,,,,,,,,,",
        *map(_gga, ("", *"06789")),
        *map(_gns, ("", "N", "NNN", "EN", "MS")),
        _gll("V", "A"),
        *(_gll("A", mode) for mode in "NEMSU"),
        f"GPGLL,{PLACE}",
        "GPGLL,5310.7378,N,,,123456,A",
        "GPZDA,,,,,,",
    ],
    "bad": [
        *(f"HEHDT,{angle},T" for angle in ("360.1", "-1.0", "4294967297", "1e2", "1.2.3", "nan", "1_0")),
        "HCHDG,10.0,,,7.0,",
        "HCHDG,10.0,3.0,,7.0,E",
        "GPGLL,5360.0,N,516.0,E,,A",
        "GPGLL,9000.1,N,516.0,E,,A",
        "GPGLL,5310.0,N,18100.0,E,,A",
        "GPGLL,5310.0,E,516.0,N,,A",
        "GPGLL,5310.0,,516.0,E,,A",
        *(f"GPZDA,{time},,,,," for time in ("240000", "126000", "120060", "1234", "0120000")),
    ],
}

SENTENCES = [
    *(Row(checked(body), heading=heading) for body, heading in _HEADINGS.items()),
    *(Row(checked(body), position=THERE, time=NOON_S) for body in _FIXES),
    *(Row(checked(_gll("A", mode)), position=THERE) for mode in ("", "A", "D")),
    Row(checked("GPRMC,000000,A,9000.00,S,18000.00,W,,,,,"), position=(-90, -180), time=0),
    Row(checked("GNGGA,235959.999,3854.0,S,06206.0,W,4,,,,,,,,"), position=(-38.9, -62.1), time=86399.999),
    Row(checked(f"GPZDA,{NOON},,,,,"), time=NOON_S),
    Row(checked(f"GPZDA,{NOON},06,01,1980,,"), time=NOON_S),
    *(Row(checked(body), verdict) for verdict, bodies in _UNUSED.items() for body in bodies),
    *(Row(f"$HEHDT,4.0,T{ending}", heading=4) for ending in ("", "*2B", "*2b ")),
    *(Row(f"$HEHDT,4.0,T{ending}", "bad") for ending in ("*2C", "*2", "*", "*2B0")),
]


def _by_turns(*lines, times=3, every=0.2):
    return [(every * (n + 1), line) for n, line in enumerate(lines * times)]


_GYRO, _COMPASS = checked("HEHDT,40.0,T"), checked("HCHDG,38.0,,,3.0,E")
_MAGNETIC = checked("HCHDG,38.0,,,,")

STORIES = {
    "a gyro after a compass": Story(_by_turns(_COMPASS, _GYRO), heading=40),
    "a compass after a gyro": Story(_by_turns(_GYRO, _COMPASS), heading=40),
    "a gyro and a compass of one talker": Story(
        _by_turns(checked("IIHDG,38.0,,,3.0,E"), checked("IIHDT,40.0,T")), heading=40
    ),
    "a second gyro": Story(_by_turns(_GYRO, checked("INHDT,40.5,T")), heading=40),
    "a compass when the gyro has stopped": Story(
        [(0.1, _GYRO), *((4 + time, line) for time, line in _by_turns(_COMPASS))], heading=41
    ),
    "the variation from RMC": Story(
        _by_turns(checked(_rmc(variation="2.5,W")), _MAGNETIC), heading=35.5, position=THERE
    ),
    "the compass's own variation before RMC's": Story(
        _by_turns(checked(_rmc(variation="2.5,W")), _COMPASS), heading=41, position=THERE
    ),
    "no variation anywhere": Story(_by_turns(checked(_rmc()), _MAGNETIC), position=THERE),
    "a checksum that is lost": Story(_by_turns(_GYRO, "$HEHDT,41.0,T"), heading=40, damaged=3),
    "a checksum that its talker's other sentences have": Story(
        _by_turns(checked("HEROT,0.0,A"), "$HEHDT,9.0,T"), damaged=3
    ),
    "a talker that never sends checksums": Story(
        _by_turns(checked(_rmc()), "$HEHDT,9.0,T"), heading=9, position=THERE
    ),
    # As behind a multiplexer that gives old and new instruments one talker.
    "a kind of sentence that has had no checksum for ten seconds": Story(
        _by_turns(checked("IIROT,0.0,A"), "$IIHDT,9.0,T", times=11, every=0.6), heading=9, damaged=9
    ),
}
