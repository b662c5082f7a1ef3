"""Transponders for the station's bench. Places are metres north + 1j * metres east of `SITE`."""

import cmath
import math
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path

from pyais import encode_dict

from literadar.host.ais.fleet import Fleet
from literadar.host.ais.reports import Decoder
from literadar.host.nmea import Sentence
from literadar.host.station.ships import Ships
from tests.host.station.bench import KN, START_UTC, Bench

DATA = Path(__file__).resolve().parents[4] / "shared" / "data"
SITE, NORTH_M, EAST_M = (50.0, -1.0), 111_229.0, 71_696.0  # Of a degree there.
MMSI = 235_000_001


def checked(body, start="!"):
    return f"{start}{body}*{reduce(int.__xor__, body.encode()):02X}"


def said(kind="VDM", sequence=1, **fields):
    return encode_dict({"mmsi": MMSI} | fields, talker_id="AI", sentence_type=kind, seq_id=sequence)


def degrees(place):
    return {"lat": SITE[0] + place.real / NORTH_M, "lon": SITE[1] + place.imag / EAST_M}


def heard(timed):
    """The fleet and the decoder after these times and sentences."""
    fleet, decoder = Fleet(), Decoder()
    for time, text in timed:
        if report := decoder.read(Sentence(text, "a link", 0), time):
            fleet.take(report, time)
    return fleet, decoder


@dataclass
class Transponder:
    way: object
    mmsi: int = MMSI
    every_s: float = 10
    name: str | None = None
    length_m: int = 30
    kind: str = "VDM"
    more: dict = field(default_factory=dict)
    sender: tuple = ("192.0.2.9", 10110)

    def between(self, start, end, start_utc=START_UTC):
        for number in range(math.ceil(start / self.every_s), math.ceil(end / self.every_s)):
            time = number * self.every_s
            speed, angle = cmath.polar(self.way(time + 0.5) - self.way(time - 0.5))
            fix = dict(type=1, speed=round(speed / KN, 1), course=math.degrees(angle) % 360, heading=511)
            fix |= degrees(self.way(time)) | {"second": int(start_utc + time) % 60} | self.more
            lines = said(self.kind, mmsi=self.mmsi, **fix)
            if not number % 6:
                half = self.length_m // 2
                lines += said(type=5, mmsi=self.mmsi, shipname=self.name or "", to_bow=half, to_stern=half)
            yield time, "".join(f"{line}\r\n" for line in lines).encode()


@dataclass
class Replay:
    """Times and payloads that were made beforehand."""

    sent: list
    sender: tuple = Transponder.sender

    def between(self, start, end, start_utc):
        return [(time, payload) for time, payload in self.sent if start <= time < end]


def fitted(*ways, **options):
    return [Transponder(way, MMSI + number, **options) for number, way in enumerate(ways)]


def shown(way, bearing=0, range_m=0):
    """As a radar with these errors has her."""
    return lambda time: cmath.rect(abs(way(time)) + range_m, cmath.phase(way(time)) + math.radians(bearing))


def noisy(way, rng, error_m=12):
    return lambda time: way(time) + complex(*rng.normal(0, error_m, 2))


def site(**options):
    return Bench(**{"position": SITE, "bearings": "true", "supervised": False} | options)


def outlook(bench):
    return next(iter(bench.station.parts.need(Ships).outlooks.values()))


def carried(bench):
    """The MMSIs that each confirmed track has had in turn, by the order of the tracks' numbers."""
    lives = {}
    for state in bench.states:
        life = lives.setdefault(state.number, [None])
        if state.mmsi != life[-1]:
            life.append(state.mmsi)
    confirmed = {state.number for state in bench.states if state.status == "confirmed"}
    return [life[1:] for number, life in sorted(lives.items()) if number in confirmed]
