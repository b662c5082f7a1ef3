"""A made-up coast as a radar would see it, drawn with none of the code under test.

Places are complex: metres north, plus i times metres east. Echoes are added as power, in units of the noise.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pynmea2
from scipy import ndimage

from literadar.host.messages import METRES_PER_FS, Datagram, Radials, Summary
from literadar.host.station.core import Station
from literadar.host.station.finding import Finding
from literadar.host.station.instruments import OwnShip
from literadar.host.station.part import Part
from literadar.host.tracking import Status, Tracker

KN = 1852 / 3600
START_S = 36_000
LAT, LON, NORTH_M, EAST_M = 50.0, -1.0, 111_229.0, 71_696.0  # The last two of a degree there.
SENDER = ("192.0.2.1", 8600)

_TEXTURE, _TEXTURE_M = 256, 20.0


def polar(range_m, bearing):
    return range_m * np.exp(1j * np.radians(bearing))


def steady(start, knots=0, course=0):
    return lambda time: start + polar(knots * KN * time, course)


def legs(start, *steps):
    """From each `(time, knots, course)` to the next, the velocity changes evenly."""
    times, knots, courses = np.array(steps, float).T
    seconds = np.arange(0, times[-1] + 4000)
    way = start + np.cumsum(np.interp(seconds, times, polar(knots * KN, courses)))
    return lambda time: np.interp(time, seconds, way)


class Ship(NamedTuple):
    way: Callable
    length_m: float = 30.0
    db: float = 35.0
    lying: float = 0.0  # How she heads while she has no way on.

    def velocity(self, time):
        return self.way(time + 0.5) - self.way(time - 0.5)


def coast(places):
    """Land to the north, with headlands and an island. It returns how far inland each place is."""
    east = places.imag
    shore = 1900 + 350 * np.sin(east / 700) + 120 * np.sin(east / 170 + 1)
    return np.maximum(places.real - shore, 380 - np.abs(places - (-2100 + 3000j)))


@dataclass
class World:
    ships: list = field(default_factory=list)
    inland: Callable | None = None
    land_db: float = 30.0
    land_fades: bool = False  # Whether its speckle is new in each turn.
    shadow_m: float = 1500.0  # Inland, over which it loses 20 dB.
    rain: Callable | None = None  # The way of a shower's middle.
    rain_db: float = 18.0
    sea_db: float = 20.0  # At 100 m.
    own: Callable = lambda time: 0j * time
    heading: Callable = np.zeros_like
    misaligned: Callable = np.zeros_like  # What the radar adds to each bearing.
    navigates: bool = True
    cell_m: Callable = lambda time: 15.0
    rows: int = 360
    cells: int = 256
    bits: int = 8
    beam: float = 2.0
    period_s: float = 2.5
    linear: bool = False
    seed: int = 0

    def turn(self, number):
        """Its rows' times, and its video."""
        random = np.random.default_rng([self.seed, number])
        times = (number + np.arange(self.rows) / self.rows) * self.period_s
        cell_m = self.cell_m(times[0])
        ranges = np.maximum(np.arange(self.cells, dtype=np.float32), 0.5) * np.float32(cell_m)
        bow = (np.arange(self.rows) + 0.5) * 360 / self.rows - self.misaligned(times)
        outward, own = polar(1, bow + self.heading(times)), self.own(times)
        places = own[:, None].astype("c8") + outward[:, None].astype("c8") * ranges

        def speckle():
            return random.standard_exponential(places.shape, np.float32)

        diffuse = 1 + _power(self.sea_db) * np.minimum(100 / ranges, 3) ** 3
        if self.rain:
            diffuse = diffuse + _power(self.rain_db) * np.exp(
                -(np.abs(places - self.rain(times[0])) ** 2) / 600**2
            )
        power = (diffuse * speckle()).astype(np.float32)
        if self.inland:
            inland = self.inland(places)
            north, east = (
                np.floor(axis / _TEXTURE_M).astype(int) % _TEXTURE for axis in (places.real, places.imag)
            )
            land = _texture()[north, east] * _power(self.land_db - 20 * inland.clip(0) / self.shadow_m)
            land *= (inland > 0) * (speckle() if self.land_fades else 1)
            power += ndimage.gaussian_filter1d(land, self.beam / 2.35 * self.rows / 360, 0, mode="wrap")
        for ship in self.ships:
            self._paint(power, ship, times, own, outward, cell_m, random)
        level = np.sqrt(power) / 40 if self.linear else np.log10(1 + power) / 5
        top = 2**self.bits - 1
        return times, (level.clip(0, 1) * np.float64(top)).astype(f"u{max(self.bits // 8, 1)}")

    def _paint(self, power, ship, times, own, outward, cell_m, random):
        seen = (ship.way(times) - own) / outward
        velocity = ship.velocity(times[np.abs(np.angle(seen)).argmin()])
        ahead = velocity / abs(velocity) if abs(velocity) > 0.3 else polar(1, ship.lying)
        hull = np.linspace(-0.5, 0.5, 2 + int(2 * ship.length_m / cell_m)) * ship.length_m * ahead
        parts = seen[:, None] + hull / outward[:, None]
        off = np.angle(parts, deg=True) / self.beam
        row, part = np.nonzero(np.abs(off) < 2)
        if len(row):
            cell = np.abs(parts[row, part])[:, None] / cell_m
            near = np.rint(cell).astype(int) + np.arange(-2, 3)
            gain = np.exp(-5.5 * off[row, part, None] ** 2 - 2 * (near - cell) ** 2)
            gain *= ((near >= 0) & (near < self.cells)) * _power(ship.db + random.normal(0, 2))
            np.maximum.at(power, (row[:, None], near.clip(0, self.cells - 1)), gain)

    def stream(self, turns):
        """Summaries, radials and datagrams of NMEA, in the order of their times."""
        for number in range(turns) if isinstance(turns, int) else turns:
            times, video = self.turn(number)
            if self.navigates:
                yield Summary(1, 2, "bearings from the bow", None, arriving(times[0]))
            for rows in np.array_split(np.arange(self.rows), 8):
                if self.navigates:
                    yield self._nmea(times[rows[0]], fix=rows[0] % (self.rows // 2) == 0)
                yield radials(video[rows], rows, self.rows, times[rows], self.cell_m(times[0]), self.bits)

    def _nmea(self, time, fix):
        sentences = [pynmea2.HDT("HE", "HDT", (f"{self.heading(np.array(time)) % 360:.2f}", "T"))]
        if fix:
            own = self.own(time)
            lat, lon = (
                f"{int(degrees) * 100 + degrees % 1 * 60:0{width}.5f}"
                for degrees, width in ((LAT + own.real / NORTH_M, 10), (-LON - own.imag / EAST_M, 11))
            )
            sentences.append(pynmea2.GLL("GP", "GLL", (lat, "N", lon, "W", "", "A", "A")))
        return arriving(time, "".join(f"{each}\r\n" for each in sentences).encode())


def arriving(time, nmea=b""):
    time_ns = round((20_000 * 86_400 + START_S + time) * 1e9)
    return Datagram(nmea, time_ns=time_ns, sender=SENDER, destination=SENDER, nmea=bool(nmea))


def radials(cells, rows, rows_a_turn, times, cell_m, bits=8):
    return Radials(
        sac=1,
        sic=2,
        index=rows,
        messages=np.ones(len(rows), int),
        start_az=rows * 360 / rows_a_turn % 360,
        end_az=(rows + 1) * 360 / rows_a_turn % 360,
        start_range=0,
        cell_fs=round(cell_m / METRES_PER_FS),
        bits=bits,
        cells=cells,
        counts=np.full(len(rows), cells.shape[1]),
        time_of_day=START_S + times,
        time_ns=None,
        datagram=arriving(times[0]),
    )


def _power(db):
    return np.exp(np.float32(np.log(10) / 10) * db)


@functools.cache
def _texture():
    """Hills and valleys, and on them the speckle of walls and trees."""
    random = np.random.default_rng(0)
    hills = ndimage.gaussian_filter(random.normal(size=(_TEXTURE, _TEXTURE)), 5, mode="wrap")
    return (_power(4 * hills / hills.std()) * random.standard_exponential(hills.shape)).astype(np.float32)


class Log(Part):
    """A station that tracks from video, and all that it has said."""

    def __init__(self, cpa_m=None, detect="auto", **station):
        self.states, self.warnings = [], []
        self.station = made = Station(
            tracker=lambda own: Tracker(cpa_m=cpa_m, warn=own.warn, clock=own.attended),
            tell=lambda text, kind: self.warnings.append(text),
            **station,
        )
        self.finding = Finding(made, detect)
        for part in OwnShip(made), self.finding, self:
            made.parts.add("a part", lambda part=part: part)

    @property
    def radar(self):
        (radar,) = self.station.radars.values()
        return radar

    def on_states(self, states):
        self.states += [state for state in states if state.status is Status.CONFIRMED]

    def watch(self, *streams):
        for item in itertools.chain(*streams):
            (self.station.feed if isinstance(item, Datagram) else self.station.take)(item)
        return self


class Verdict(NamedTuple):
    held: list  # For each ship, the share of her turns within range with a track of about her velocity,
    numbers: list  # and those of her tracks.
    moving: dict  # The first place of each other track that ever moved,
    still: dict  # and of the rest.


def judge(world, states, first, last):
    """On the turns from `first` up to `last`."""
    held, lives = set(), defaultdict(list)
    for state in states:
        if first <= (turn := (time := state.time_of_day - START_S) / world.period_s) < last:
            place, whose = world.own(time) + polar(state.range_m, state.bearing), None
            for n, ship in enumerate(world.ships):
                if abs(place - ship.way(time)) < 40 + ship.length_m / 2 + state.range_m / 60:
                    whose, velocity = n, ship.velocity(time)
                    if abs(polar(state.speed_kn * KN, state.course) - velocity) < max(
                        2 * KN, abs(velocity) / 3
                    ):
                        held |= {(n, int(turn - 0.2)), (n, int(turn + 0.2))}
            lives[state.number].append((whose, state.speed_kn > 2, place))
    shares = []
    for n, ship in enumerate(world.ships):
        times = np.arange(first, last - 1) * world.period_s
        within = [
            abs(ship.way(time) - world.own(time)) < 0.95 * world.cells * world.cell_m(time) for time in times
        ]
        shares.append(float(np.mean([(n, first + int(turn)) in held for turn in np.flatnonzero(within)])))
    numbers, others = [[] for _ in world.ships], ({}, {})
    for number, life in lives.items():
        owners, moved, places = zip(*life, strict=True)
        if (whose := max(set(owners), key=owners.count)) is None:
            others[not any(moved)][number] = places[0]
        else:
            numbers[whose].append(number)
    return Verdict(shares, numbers, *others)
