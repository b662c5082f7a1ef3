"""The `harbour` scene: a made-up bay as a radar with a logarithmic receiver would see it.

Echoes are added as power, in units of the receiver's mean noise. Places are in kilometres east and north
of the radar, on a picture of `RANGE_KM`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

RANGE_KM = 9.2  # 1,024 cells at 16.667 MSPS.
CELL_M = 299_792_458 * 60e-9 / 2
TURN_S = 2.5  # The time that the ships sail between two turns.
CLEAR_TURNS = 48

_KNOT_M_S = 1852 / 3600
_BEAM_DEG = 0.7
_CODES_A_DB = 4.6
_ANTENNA_KM = 0.12
_FAINTEST = 0.1  # An echo's footprint ends at this power.


class _Vessel(NamedTuple):
    """Its place is that at which the beam first finds it."""

    bearing_deg: float
    range_km: float
    length_m: float
    course_deg: float
    speed_kn: float
    echo_db: float  # Its peak, over the noise.
    least_km: float = 0  # It is drawn no narrower.


_FLEET = [
    _Vessel(128, 7.4, 300, 310, 14, 50),
    _Vessel(141, 5.1, 240, 320, 12, 52),
    _Vessel(118, 3.6, 180, 130, 4, 52),
    _Vessel(160, 6.6, 200, 140, 16, 48),
    _Vessel(188, 4.3, 120, 75, 9, 46),
    _Vessel(205, 7.2, 260, 20, 13, 47),
    _Vessel(97, 5.6, 90, 200, 8, 42),
    _Vessel(222, 2.4, 60, 45, 10, 46),
    _Vessel(62, 2.1, 110, 290, 6, 50),
    _Vessel(335, 1.5, 140, 160, 5, 53),
    _Vessel(172, 1.3, 25, 250, 18, 46),
    _Vessel(176, 8.3, 40, 100, 7, 33),
]
_BREAKWATERS = [[(-2.7, 1.75), (-1.5, 0.9), (-0.9, 0.95)], [(1.5, 3.8), (0.9, 2.0), (0.0, 1.55)]]
_PIERS = [[(-1.9 + 0.45 * n, 3.0 + 0.22 * n), (-1.55 + 0.45 * n, 2.15 + 0.22 * n)] for n in range(4)]
# Centre and radius (km).
_ISLANDS = [(5.3, 1.4, 0.75), (-3.6, -3.3, 0.9), (-4.9, -4.6, 0.35), (1.0, -3.4, 0.3)]


@dataclass(frozen=True)
class Ship:
    """Where its middle is. `range_m` holds at the default 16.667 MSPS."""

    bearing_deg: float
    range_m: float
    row: int
    cell: int
    length_m: float


@dataclass(frozen=True)
class Harbour:
    """The picture and its truth, each `[rows, cells]`.

    footprints : n + 1 where `ships[n]` echoes, else 0
    fixed      : land, breakwaters and buoys, with the beam's spread. What is in neither is open water
    """

    video: np.ndarray
    ships: list[Ship]
    footprints: np.ndarray
    fixed: np.ndarray


@dataclass(frozen=True)
class Voyage:
    """A ship's straight run. Its middle is `east_m` and `north_m` from the radar at time 0."""

    east_m: float
    north_m: float
    course_deg: float
    speed_kn: float
    length_m: float = 0

    def at(self, time_s: float) -> tuple[float, float]:
        """Its range in metres, and its bearing in degrees."""
        run_east, run_north = _place(self.course_deg, self.speed_kn * _KNOT_M_S * time_s)
        east, north = self.east_m + run_east, self.north_m + run_north
        return math.hypot(east, north), math.degrees(math.atan2(east, north)) % 360

    def seen_s(self, turn: int) -> float:
        """When the beam passes it in that turn."""
        time_s = turn * TURN_S
        for _ in range(4):
            time_s = (turn + self.at(time_s)[1] / 360) * TURN_S
        return time_s


@dataclass(frozen=True)
class Passage:
    """Turns of `TURN_S` each, `video[turns, rows, cells]`, and their truth at the default 16.667 MSPS.

    fixed : `[rows, cells]`, as in `Harbour`
    """

    video: np.ndarray
    voyages: list[Voyage]
    fixed: np.ndarray


def harbour(
    rows: int = 2048,
    cells: int = 1024,
    *,
    noise: bool = True,
    clutter: bool = True,
    rain: bool = False,
    interference: bool = False,
    seed: int = 0,
) -> Harbour:
    """The same bay and ships at any size. `seed` changes only noise, speckle and interference."""
    bay = _Bay(rows, cells, noise, clutter, rain, interference, seed)
    video, footprints = bay.turn(_FLEET)
    ships = []
    for vessel in _FLEET:
        row, cell = round(vessel.bearing_deg / 360 * rows) % rows, round(vessel.range_km / RANGE_KM * cells)
        ships.append(Ship(vessel.bearing_deg, cell * CELL_M, row, cell, vessel.length_m))
    return Harbour(video, ships, footprints, bay.fixed)


def harbour_under_way(
    turns: int,
    rows: int = 2048,
    cells: int = 1024,
    *,
    noise: bool = True,
    clutter: bool = True,
    rain: bool = False,
    interference: bool = False,
    seed: int = 0,
) -> Passage:
    """`harbour` is the first turn, and from there the ships hold their courses and speeds.

    Fewer cells make a smaller bay, in which they are as fast. With 512 or more, they keep clear of the land
    and of each other for `CLEAR_TURNS`.
    """
    bay = _Bay(rows, cells, noise, clutter, rain, interference, seed)
    metres_a_km = cells * CELL_M / RANGE_KM
    voyages = []
    for vessel in _FLEET:
        run_m = vessel.speed_kn * _KNOT_M_S * vessel.bearing_deg / 360 * TURN_S
        start = _place(vessel.bearing_deg, vessel.range_km * metres_a_km) - _place(vessel.course_deg, run_m)
        east_m, north_m = map(float, start)
        voyages.append(Voyage(east_m, north_m, vessel.course_deg, vessel.speed_kn, vessel.length_m))

    def moved(vessel: _Vessel, voyage: Voyage, turn: int) -> _Vessel:
        range_m, bearing_deg = voyage.at(voyage.seen_s(turn))
        # Thinner than the gap between two rows, a hull's echo would lurch from one to the next.
        range_km, row_rad = range_m / metres_a_km, 2 * math.pi / rows
        return vessel._replace(bearing_deg=bearing_deg, range_km=range_km, least_km=2.5 * range_km * row_rad)

    video = np.empty((turns, rows, cells), np.uint8)
    for turn in range(turns):
        fleet = [moved(*each, turn) for each in zip(_FLEET, voyages, strict=True)] if turn else _FLEET
        video[turn], _ = bay.turn(fleet)
    return Passage(video, voyages, bay.fixed)


class _Bay:
    """All but the ships. The land's speckle stays from turn to turn, unlike that of sea, rain and noise."""

    def __init__(
        self, rows: int, cells: int, noise: bool, clutter: bool, rain: bool, interference: bool, seed: int
    ) -> None:
        self._view = view = _View(rows, cells)
        self._random = np.random.default_rng(seed)
        self._interference = interference
        land, ground = _land(view)
        self._still = view.through_beam(ground * self._speckle() + _structures(view))
        self._diffuse = float(noise) + clutter * _sea(view) * ~land + (_rain(view) if rain else 0)
        self.fixed = land | (self._still > _FAINTEST)

    def turn(self, fleet: Sequence[_Vessel]) -> tuple[np.ndarray, np.ndarray]:
        """The next turn's video, and the ships' footprints in it."""
        power = self._still.copy()
        footprints = np.zeros(power.shape, np.uint8)
        for number, vessel in enumerate(fleet, 1):
            near, hull = _hull(self._view, vessel)
            if hull.any():  # Else it has left the picture.
                echo = self._view.through_beam(hull)
                echo *= _power(vessel.echo_db) / echo.max()
                power[:, near] += echo
                footprints[:, near][echo > _FAINTEST] = number
        power += self._diffuse * self._speckle()
        if self._interference:
            power += _interference(len(power), power.shape[1], self._random)
        return np.clip(_CODES_A_DB * 10 * np.log10(1 + power), 0, 255).astype(np.uint8), footprints

    def _speckle(self) -> np.ndarray:
        return self._random.standard_exponential(self._view.east.shape, np.float32)


class _View:
    """The place of each cell."""

    def __init__(self, rows: int, cells: int) -> None:
        self.cell_km = RANGE_KM / cells
        self.bearing = np.linspace(0, 2 * np.pi, rows, endpoint=False, dtype=np.float32)[:, None]
        self.range = np.arange(cells, dtype=np.float32)[None, :] * self.cell_km
        self.east, self.north = self.range * np.sin(self.bearing), self.range * np.cos(self.bearing)
        # Nothing is drawn thinner than the gap between cells, or it could fall between them.
        self.grain_km = np.maximum(self.cell_km, self.range * np.float32(np.pi / rows))

    def through_beam(self, power: np.ndarray) -> np.ndarray:
        """Spread echoes over the antenna's beam, which is Gaussian and at least three rows wide."""
        sigma_rows = max(_BEAM_DEG / 2.355 / 360 * len(power), 1.0) / np.sqrt(2)
        offsets = np.arange(-int(4 * sigma_rows), int(4 * sigma_rows) + 1)
        weights = np.exp(-0.5 * (offsets / sigma_rows) ** 2)
        lit = np.flatnonzero(power.any(axis=0))
        spread = np.zeros_like(power)
        for offset, weight in zip(offsets, weights / weights.sum(), strict=True):
            spread[:, lit[0] : lit[-1] + 1] += weight * np.roll(
                power[:, lit[0] : lit[-1] + 1], offset, axis=0
            )
        return spread

    def texture(self, seed: int, size_km: float, octaves: int) -> np.ndarray:
        """Fractal noise of about -1 to 1, whose largest features are of that size."""
        random = np.random.default_rng(seed)
        total = np.zeros_like(self.east)
        for octave in range(octaves):
            count = int(2 * RANGE_KM / size_km * 2**octave) + 2
            knots = random.uniform(-1, 1, (count + 1, count + 1)).astype(np.float32)
            x, y = ((axis / RANGE_KM + 1) * (count - 1) / 2 for axis in (self.east, self.north))
            i, j = x.astype(np.intp), y.astype(np.intp)
            u, v = (f * f * (3 - 2 * f) for f in (x - np.floor(x), y - np.floor(y)))
            south = knots[i, j] * (1 - u) + knots[i + 1, j] * u
            north = knots[i, j + 1] * (1 - u) + knots[i + 1, j + 1] * u
            total += (south * (1 - v) + north * v) * 0.55**octave
        return total

    def line(self, start: tuple[float, float], end: tuple[float, float], width_km: float) -> np.ndarray:
        picture = np.zeros_like(self.east)
        near, stroke = self.stroke(start, end, width_km)
        picture[:, near] = stroke
        return picture

    def stroke(
        self, start: tuple[float, float], end: tuple[float, float], width_km: float
    ) -> tuple[slice, np.ndarray]:
        """A line with round ends, which fades from 1 in its middle. It covers only the slice's cells."""
        ranges = np.hypot(*np.linspace(start, end, 32).T) / self.cell_km
        reach = 2 * (width_km + float(self.grain_km.max())) / self.cell_km
        near = slice(max(int(ranges.min() - reach), 0), int(ranges.max() + reach))
        east, north = self.east[:, near] - start[0], self.north[:, near] - start[1]
        run_east, run_north = end[0] - start[0], end[1] - start[1]
        along = np.clip((east * run_east + north * run_north) / (run_east**2 + run_north**2 + 1e-9), 0, 1)
        distance = np.hypot(east - along * run_east, north - along * run_north)
        widths = np.minimum(distance / np.maximum(width_km / 2, self.grain_km[:, near]), 5)
        stroke = np.exp(-3 * widths**2).astype(np.float32)
        return near, stroke * (stroke > 1e-7)


def _power(decibels: float | np.ndarray) -> np.ndarray:
    return np.asarray(10 ** (decibels / 10), np.float32)


def _place(bearing_deg: float, range_km: float) -> np.ndarray:
    return range_km * np.array([np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))])


def _land(view: _View) -> tuple[np.ndarray, np.ndarray]:
    """Where there is land, and its echo: strong from slopes that face the radar, none from their shadows."""
    landward = (view.north - 0.75 * view.east) / 1.25
    alongshore = (view.east + 0.75 * view.north) / 1.25
    inland_km = landward - 3.3 + 2.3 * (1 - np.exp(-((alongshore / 4.2) ** 2)))
    for east, north, radius in _ISLANDS:
        inland_km = np.maximum(inland_km, radius - np.hypot(view.east - east, view.north - north))
    inland_km += 0.55 * view.texture(3, 2.2, 6) * np.clip(view.range / 5, 0, 1)
    land = inland_km > 0
    height_km = np.clip(inland_km, 0, None) * 0.07 * (1 + 0.8 * view.texture(5, 1.1, 5))

    elevation = (height_km - _ANTENNA_KM) / (view.range + view.cell_km)
    hidden = np.maximum.accumulate(elevation, axis=1) - elevation
    slope = np.gradient(height_km, view.cell_km, axis=1)
    shore_db = 13 * np.exp(-np.abs(inland_km) / 0.12)
    echo_db = 35 + shore_db + 11 * np.tanh(slope / 0.2) - 1.3 * view.range - 4000 * hidden
    return land, land * _power(echo_db)


def _structures(view: _View) -> np.ndarray:
    """Breakwaters, piers, and the buoys on either side of the fairway."""
    walls = sum(view.line(*ends, 0.03) for path in _BREAKWATERS + _PIERS for ends in pairwise(path))
    places = [_place(131, 2 + 1.3 * n) + _place(41, side) for n in range(6) for side in (-1.1, 0.95)]
    buoys = sum(view.line(tuple(place), tuple(place), 0.02) for place in places)
    return walls * _power(47) + buoys * _power(36)


def _hull(view: _View, vessel: _Vessel) -> tuple[slice, np.ndarray]:
    middle = _place(vessel.bearing_deg, vessel.range_km)
    half = _place(vessel.course_deg, vessel.length_m / 2000)
    return view.stroke(
        tuple(middle - half), tuple(middle + half), max(vessel.length_m / 6000, vessel.least_km)
    )


def _sea(view: _View) -> np.ndarray:
    """Strongest close by and to windward, and ribbed by the swell."""
    windward = np.cos(view.bearing - np.radians(200))
    swell = np.sin((0.35 * view.east + 0.94 * view.north) * 2 * np.pi / 0.16 + 3 * view.texture(7, 0.7, 2))
    return _power(40 * np.exp(-view.range / (1.7 + 0.6 * windward)) - 9 + 3.5 * swell)


def _rain(view: _View) -> np.ndarray:
    """A squall over the ships to the south-east."""
    east, north = _place(150, 5.6)
    depth = 1 - np.hypot(view.east - east, view.north - north) / 2.4 + 0.3 * view.texture(11, 1.5, 3)
    return _power(24 * np.tanh(2.5 * np.clip(depth, 0, None))) - 1


def _interference(rows: int, cells: int, random: np.random.Generator) -> np.ndarray:
    """Another radar's pulses: dashes in spirals, never at one range on two triggers in a row."""
    power = np.zeros((rows, cells), np.float32)
    length = max(cells // 64, 2)
    for row in range(0, rows - 1, 2):
        if random.random() < 0.7:
            start = row * 37 * cells // 2048 % cells
            power[row, start : start + length] = _power(random.uniform(32, 46))
    return power
