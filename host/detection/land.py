"""Learn the land from how often each place is lit.

The map is a set of square charts round the radar, each with pixels twice as large as the one before, since a
radar resolves less the further it looks. They lie still on the ground and scroll by whole pixels, so nothing
is blurred as the ship sails on, and a change of range scale only adds or drops a chart.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from literadar.host.detection.echoes import Indices, Mask, Places, Rows, Size
from literadar.host.detection.sweep import Scale
from literadar.host.tracking.geodesy import Floats

LEARNING_TURNS = 10

_SIDE = 512
_USED = 200  # Pixels from the middle. Those further out learn what the ship is coming to.
_SCROLL = 16  # Pixels, by which a chart moves at a time.
_MOST_CHARTS = 6
_BEARINGS = 2048
_DARK, _LIT, _VAST = 1, 2, 3  # 0 was not looked at.
_SURVEY_TURNS = 3
_TRAIL_TURNS = 24
_GONE_TURNS, _AFRESH_TURNS = 10, 24
_MOVED = 0.3  # The share of sure land that is missing when the alignment has changed.
_MEMORY_S, _MEMORY_TURNS = 180.0, (32, 128)
FIXED, _FRINGE = 0.35, 0.1  # Shares of turns.
_LINK, _SHORE = 3, 6  # Pixels: twice the first joins fixed echoes, and a fringe reaches the second.
_CROWD = 4  # So many fixed echoes together are not lone ones.
_VAST_RATE = 0.25  # The weight of a turn for an echo that is too large for a ship.
_SURE, _LEAST_SURE_PIXELS, _MOVED_TURNS = 0.85, 200, 3

_OFFSETS = (np.arange(_SIDE) - _SIDE / 2 + 0.5).astype(np.float32)
_RADIUS = np.hypot(_OFFSETS[:, None], _OFFSETS)
_NORTH, _EAST = np.meshgrid(_OFFSETS, _OFFSETS, indexing="ij")


def _bins(north: NDArray[np.float32], east: NDArray[np.float32]) -> NDArray[np.int32]:
    return (np.arctan2(east, north) * (_BEARINGS / math.tau) + _BEARINGS).astype(np.int32) & (_BEARINGS - 1)


_BIN = _bins(_NORTH, _EAST).astype(np.intp)


class Ground(NamedTuple):
    """What is known of some places."""

    persistence: NDArray[np.float32]  # The share of recent turns in which each was lit.
    land: Mask


class _Lesson(NamedTuple):
    sure: int  # Pixels that were sure to be lit,
    missing: int  # those of them that were not,
    strange: int  # and those that were lit where nothing is fixed.
    young: float  # The share of pixels that have been looked at too seldom.


class _Chart:
    def __init__(self, pixel_m: float, middle: complex) -> None:
        self.pixel_m = pixel_m
        self.corner = self._corner_for(middle)  # In pixels.
        self.share = np.zeros((_SIDE, _SIDE), np.float32)
        self.turns = np.zeros((_SIDE, _SIDE), np.uint8)  # In which a pixel was looked at, up to the memory.
        self.age = np.zeros((_SIDE, _SIDE), np.uint8)  # Turns for which its share has been a fringe's.
        self.dark = np.zeros((_SIDE, _SIDE), np.uint8)  # Turns since it was last lit.
        self.land = np.zeros((_SIDE, _SIDE), bool)

    @property
    def _layers(self) -> tuple[NDArray, ...]:
        return self.share, self.turns, self.age, self.dark, self.land

    def pixels(self, places: Places) -> NDArray[np.intp]:
        """As flat indices. What is off the chart gets its edge."""
        scaled = places * np.float32(1 / self.pixel_m) - np.complex64(self.corner)
        north, east = (axis.clip(0, _SIDE - 1).astype(np.intp) for axis in (scaled.real, scaled.imag))
        return north * _SIDE + east

    def scroll(self, middle: complex, coarser: "_Chart | None") -> None:
        corner = self._corner_for(middle)
        if by := corner - self.corner:
            self.corner = corner
            for layer in self._layers:
                layer[:] = ndimage.shift(layer, (-by.real, -by.imag), order=0)
            self.fill_from(coarser)

    def fill_from(self, other: "_Chart | None") -> None:
        """Take what another chart knows of the pixels that this one has never looked at."""
        if other:
            north, east = np.nonzero(self.turns == 0)
            places = (north + 1j * east + (self.corner + 0.5 + 0.5j)) * self.pixel_m
            theirs = other.pixels(places.astype(np.complex64))
            on = _RADIUS.flat[theirs] < _SIDE / 2 - 1
            for mine, its in zip(self._layers, other._layers, strict=True):
                mine[north[on], east[on]] = its.flat[theirs[on]]

    def learn(self, lap: "_Lap", memory: int) -> _Lesson:
        pixels, seen = lap.seen_on(self)
        share, turns, lit = self.share.take(pixels), self.turns.take(pixels), seen > _DARK
        sure = (share > _SURE) & (turns >= LEARNING_TURNS)
        turns += turns < memory
        rate = np.maximum(np.reciprocal(turns, dtype=np.float32), (seen == _VAST) * np.float32(_VAST_RATE))
        strange = int((lit & (share < _FRINGE)).sum())
        share += rate * (lit - share)
        dark = (np.minimum(self.dark.take(pixels), 254) + 1) * ~lit
        # A shower has passed, or a ship has left. What was seldom lit must be missed for longer.
        gone = (share >= FIXED) & (share * dark > _GONE_TURNS)
        share[gone], turns[gone] = 0, np.minimum(turns[gone], _AFRESH_TURNS)
        age = np.minimum(self.age.take(pixels) + 1, _TRAIL_TURNS) * (share >= _FRINGE)
        for layer, values in (self.share, share), (self.turns, turns), (self.age, age), (self.dark, dark):
            layer.reshape(-1)[pixels] = values
        return _Lesson(
            sure=int(sure.sum()),
            missing=int((sure & ~lit).sum()),
            strange=strange,
            young=np.count_nonzero(turns < LEARNING_TURNS) / max(len(turns), 1),
        )

    def survey(self, middle: complex, largest: Size) -> None:
        """Land is what is fixed, and larger than a ship, or close to such an echo, or in a crowd."""
        fixed = (self.share >= FIXED) & (self.turns > 1)
        north, east = np.nonzero(fixed)
        if not len(north):
            self.land[:] = False
            return
        groups, count = ndimage.label(grown(fixed, _LINK))
        group = groups[north, east] - 1
        piece = ndimage.label(fixed, np.ones((3, 3)))[0][north, east] - 1
        group_of = group[np.unique(piece, return_index=True)[1]]
        places = (north + 1j * east + (self.corner + 0.5 + 0.5j)) * self.pixel_m - middle
        area = np.bincount(piece)

        def mean(values: Floats) -> Floats:
            return np.bincount(piece, values) / area

        centre = mean(places.real) + 1j * mean(places.imag)
        offsets = (places - centre[piece]) * np.exp(-1j * np.angle(centre))[piece]
        length_m, across_m = (
            np.sqrt(12 * mean(axis**2)) - self.pixel_m for axis in (offsets.real, offsets.imag)
        )
        large = ~largest.holds(np.abs(centre), length_m, across_m)
        is_land = np.bincount(group_of, np.where(large, _CROWD, 1), count) >= _CROWD
        self.land[:] = False
        self.land[north, east] = is_land[group]
        # The trail of a ship that is leaving is as faint as land that comes and goes, but younger.
        fringe = self.age > np.minimum(self.turns // 2, _TRAIL_TURNS - 1)
        self.land = grown(self.land | grown(self.land, _SHORE) & fringe, 1)

    def _corner_for(self, middle: complex) -> complex:
        steps = middle / self.pixel_m / _SCROLL
        return complex(round(steps.real), round(steps.imag)) * _SCROLL - _SIDE / 2 * (1 + 1j)


class _Lap:
    """What one lap showed, by the plane's bearing and by column."""

    def __init__(self, scale: Scale) -> None:
        self.scale = scale
        self._seen = np.zeros((_BEARINGS, scale.columns), np.uint8)
        self._origins = np.full(_BEARINGS, np.nan, np.complex64)

    def add(self, rows: Rows, step: float, row: Indices, column: Indices, vast: Mask) -> None:
        seen = _LIT + vast.view(np.uint8)
        bearing = np.angle(rows.outward, deg=True)
        width = max(step * _BEARINGS / 360, 1)
        for offset in np.linspace(-width / 2, width / 2, math.ceil(width) + 1):
            bins = np.floor(bearing * _BEARINGS / 360 + offset).astype(np.intp) % _BEARINGS
            self._seen[bins[np.isnan(self._origins[bins])]] = _DARK
            self._origins[bins] = rows.origin
            self._seen.reshape(-1)[(bins * self.scale.columns)[row] + column] = seen

    def seen_on(self, chart: _Chart) -> tuple[NDArray[np.intp], NDArray[np.uint8]]:
        """The pixels that were looked at, and what was there. The charts must come finest first."""
        while 2 * self.scale.column_m <= chart.pixel_m * math.sqrt(2):
            self._halve()
        scale, known = self.scale, np.flatnonzero(~np.isnan(self._origins))
        if not len(known):
            return np.zeros(0, np.intp), np.zeros(0, np.uint8)
        origins = self._origins[known[np.searchsorted(known, np.arange(_BEARINGS)) % len(known)]]
        origins = origins / np.float32(chart.pixel_m) - np.complex64(chart.corner + _SIDE / 2 * (1 + 1j))
        pixels = np.flatnonzero(min(scale.reach_m / chart.pixel_m + _SCROLL, _SIDE / 2) > _RADIUS)
        bins = _BIN.take(pixels)
        north, east = (
            _NORTH.take(pixels) - origins.real.take(bins),
            _EAST.take(pixels) - origins.imag.take(bins),
        )
        column = (np.sqrt(north**2 + east**2) * chart.pixel_m - scale.first_m) / scale.column_m + 0.5
        seen = self._seen.take(_bins(north, east) * scale.columns + column.astype(np.int32), mode="clip")
        looked = (seen > 0) & (column >= 0) & (column < scale.columns)
        return pixels[looked], seen[looked]

    def _halve(self) -> None:
        scale, seen = self.scale, self._seen
        self._seen = seen[:, ::2].copy()
        np.maximum(
            self._seen[:, : scale.columns // 2], seen[:, 1::2], out=self._seen[:, : scale.columns // 2]
        )
        first_m = scale.first_m + scale.column_m / 2
        self.scale = replace(scale, first_m=first_m, column_m=2 * scale.column_m, columns=self._seen.shape[1])


class Land:
    def __init__(self) -> None:
        self.learning = True
        self._charts: list[_Chart] = []  # The finest first.
        self._scale: Scale | None = None
        self._lap: _Lap | None = None
        self._laps = 0
        self._moved_turns = 0

    def set_scale(self, scale: Scale, middle: complex) -> None:
        coarsest = math.ceil(math.log2(scale.reach_m / (_USED + _SCROLL)))
        finest = max(min(round(math.log2(scale.column_m)), coarsest), coarsest - _MOST_CHARTS + 1)
        old, self._scale, self._lap = self._charts, scale, _Lap(scale)
        self._charts = [_Chart(2.0**power, middle) for power in range(finest, coarsest + 1)]
        for chart in self._charts:
            for other in old:
                chart.fill_from(other)

    def at(self, places: Places, range_m: NDArray[np.floating]) -> Ground:
        ground = Ground(np.zeros(places.shape, np.float32), np.zeros(places.shape, bool))
        inner = -1.0
        for chart in self._charts:
            outer = math.inf if chart is self._charts[-1] else _USED * chart.pixel_m
            here = (range_m > inner) & (range_m <= outer)
            pixels = chart.pixels(places[here])
            ground.persistence[here], ground.land[here] = chart.share.take(pixels), chart.land.take(pixels)
            inner = outer
        return ground

    def add(self, rows: Rows, step: float, row: Indices, column: Indices, vast: Mask) -> None:
        """Take the lit cells. `vast` says which are of an echo that no ship could give."""
        assert self._lap
        self._lap.add(rows, step, row, column, vast)

    def end_lap(self, middle: complex, period_s: float, largest: Size) -> bool:
        """Learn from the lap. Returns whether the picture has left the map, which then starts afresh."""
        assert self._scale and self._lap
        memory = int(np.clip(_MEMORY_S / period_s, *_MEMORY_TURNS))
        lessons = [chart.learn(self._lap, memory) for chart in self._charts]
        self._lap = _Lap(self._scale)
        self.learning = bool(lessons[-1].young > 0.25)
        self._laps += 1
        coarser = None
        for n, chart in enumerate(reversed(self._charts)):
            chart.scroll(middle, coarser)
            if self.learning or (self._laps + n) % _SURVEY_TURNS == 0:
                chart.survey(middle, largest)
            coarser = chart
        # Land that has only faded, or lies in a ship's shadow, has not moved.
        sure, missing, strange, _ = np.sum(lessons, axis=0)
        moved = sure >= _LEAST_SURE_PIXELS and missing > _MOVED * sure and strange > missing / 2
        self._moved_turns = self._moved_turns + 1 if moved else 0
        if self._moved_turns < _MOVED_TURNS:
            return False
        self.forget(middle)
        return True

    def clear(self, place: complex, radius_m: float) -> None:
        for chart in self._charts:
            middle = place / chart.pixel_m - chart.corner - _SIDE / 2 * (1 + 1j)
            disc = (
                np.hypot(_OFFSETS[:, None] - middle.real, _OFFSETS - middle.imag)
                <= radius_m / chart.pixel_m + 1
            )
            chart.share[disc], chart.land[disc] = 0, False

    def forget(self, middle: complex) -> None:
        self._charts, self.learning, self._moved_turns = [], True, 0
        if self._scale:
            self.set_scale(self._scale, middle)

    def arrays(self) -> dict[str, NDArray]:
        return {
            "pixel_m": np.array([chart.pixel_m for chart in self._charts]),
            "corner": np.array([chart.corner for chart in self._charts]),
            "share": np.array([chart.share * 255 + 0.5 for chart in self._charts], np.uint8),
            "turns": np.array([chart.turns for chart in self._charts]),
            "age": np.array([chart.age for chart in self._charts]),
            "land": np.array([chart.land for chart in self._charts]),
        }

    def restore(self, arrays: Mapping[str, NDArray]) -> None:
        charts = []
        for n, pixel_m in enumerate(arrays["pixel_m"].tolist()):
            if not 0 < pixel_m < math.inf:
                raise ValueError(f"a pixel cannot be {pixel_m} m")
            charts.append(chart := _Chart(pixel_m, 0j))
            chart.corner = complex(arrays["corner"][n])
            chart.share[:], chart.turns[:] = arrays["share"][n] / 255, arrays["turns"][n]
            chart.age[:], chart.land[:] = arrays["age"][n], arrays["land"][n]
        self._charts, self._scale = charts, None


def grown(picture: Mask, pixels: int) -> Mask:
    """Dilate by a square, in a fraction of the time that SciPy takes."""
    for _ in range(2 * pixels):
        before, picture = picture.T, picture.T.copy("K")
        picture[1:] |= before[:-1]
        picture[:-1] |= before[1:]
    return picture
