"""A threshold for each place, from the noise, sea and rain round it.

Sea clutter has no one distribution, so none is assumed: the threshold is the level that one cell in a
hundred passes there. It is kept far enough above the median for the receiver's noise to pass it hardly ever.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from literadar.host.detection.relief import Relief
from literadar.host.detection.sweep import Levels, Scale, Strip

SECTORS = 48

_LEAST_COLUMNS, _MOST_RINGS = 32, 64  # Of a tile, and of the picture.
_NARROWEST, _SAMPLED_COLUMNS = 2, 32  # Of a ring.
_INNERMOST, _INNERMOST_M = 10, 150.0  # The first in columns.
_AROUND, _FAR_AROUND = ((np.arange(SECTORS) + np.arange(-n, n + 1)[:, None]) % SECTORS for n in (2, 10))
_QUANTILES = np.array([0.1, 0.5, 0.9, 0.99])
_LEAST_SAMPLES = 0.5  # Of a tile, that must be clear of land to tell of its clutter.
_RATE = 0.25  # The weight of a new turn.
_NOISE_MARGIN = 4.0  # In distances from the median to the ninth decile, each 1.3 standard deviations.
_LONGEST_TAIL = 16.0  # In distances from the first decile to the median. What is stronger is no clutter.
_LEAP, _LEAST_LEAP = 0.6, 0.04  # At a shore: of the noise's margin, and of the highest level.
_UNUSUAL = 1.6  # Times the tail that the clutter has on other bearings.
_RAINY = 0.3  # Of a tile.
_SATURATED, _CLIPPED = 0.9, 0.98  # Of the way to the highest level.
_BLIND = 0.6  # Of the video's scale.


class Thresholds(NamedTuple):
    median: Levels
    threshold: Levels


class Clutter:
    """The picture is cut into tiles, of a sector and a ring each."""

    def __init__(self, scale: Scale) -> None:
        even = np.linspace(0, scale.columns, np.clip(scale.columns // _LEAST_COLUMNS, 1, _MOST_RINGS) + 1)
        # Close by, the sea's level falls too steeply for such wide rings.
        inner = even[1] / 2.0 ** np.arange(int(math.log2(max(even[1] / _NARROWEST, 1))), 0, -1)
        self._edges = edges = np.concatenate([[0], inner, even[1:]])
        self._rings = len(edges) - 1
        self._innermost = edges[1:] <= min(_INNERMOST, _INNERMOST_M / scale.column_m)
        within = (np.arange(_SAMPLED_COLUMNS) + 0.5) / _SAMPLED_COLUMNS
        # The columns that it learns from.
        self.sampled = (edges[:-1, None] + within * np.diff(edges)[:, None]).astype(np.intp).ravel()
        middles, columns = (edges[:-1] + edges[1:]) / 2, np.arange(scale.columns) + 0.5
        self._weights = np.array([np.interp(columns, middles, ring) for ring in np.eye(self._rings)], "f4")
        self._levels = np.zeros((SECTORS, self._rings, len(_QUANTILES)), np.float32)
        self._seen = np.zeros((SECTORS, self._rings), np.float32)  # Turns.
        self._rainy = np.zeros((SECTORS, self._rings), bool)
        self._highest = self._floor = 0.0
        self._margin = math.inf  # From the noise's median to its threshold.
        self._tiles = np.zeros((2, SECTORS, self._rings), np.float32)  # As `Thresholds`.
        self._blind = np.zeros((SECTORS, self._rings), bool)
        self._bits = scale.bits

    def learn(self, strip: Strip, taken: NDArray[np.bool_], ships: NDArray[np.bool_]) -> Relief:
        """The masks say which of the `sampled` columns' cells are on the map of the land, and of ships."""
        self._highest = max(self._highest, float(strip.smooth.max()))
        if math.isinf(self._margin):  # A shore cannot be told before the noise is known.
            self._count(strip, ships, taken)
        blanked = self._floor / 4 if self._floor > self._margin / 4 else -1
        leap = max(_LEAP * self._margin, _LEAST_LEAP * self._highest)
        relief = Relief(strip, self._floor, leap)
        # Else a shower that touched the land would become land, tile by tile.
        rainy = relief.rainy(self.sampled)
        self._count(strip, relief.ashore(self.sampled, blanked) | ships, taken & ~rainy)
        self._rainy[_sectors(strip)] = rainy.reshape(len(rainy), self._rings, -1).mean(2) > _RAINY
        return relief

    def _count(self, strip: Strip, land: NDArray[np.bool_], taken: NDArray[np.bool_]) -> None:
        shape = len(land), self._rings, -1
        samples, taken = (
            np.where(land, np.inf, strip.smooth[:, self.sampled]).reshape(shape),
            taken.reshape(shape),
        )
        sectors = _sectors(strip)
        for sector in np.unique(sectors):
            rows = np.flatnonzero(sectors == sector)
            tiles, left_out = (
                each[rows].swapaxes(0, 1).reshape(self._rings, -1) for each in (samples, taken)
            )
            enough = np.isfinite(tiles).mean(1) >= _LEAST_SAMPLES
            tiles[
                left_out & ((np.isfinite(tiles) & ~left_out).mean(1, keepdims=True) >= _LEAST_SAMPLES / 2)
            ] = np.inf
            tiles.sort()
            clear = np.isfinite(tiles).sum(1)
            (rings,) = np.nonzero(enough)
            levels = tiles[rings[:, None], (clear[rings, None] * _QUANTILES).astype(np.intp)]
            share = min(len(rows) * strip.step * SECTORS / 360, 1)
            self._seen[sector] = (self._seen[sector] + share) * enough
            rate = np.maximum(share / self._seen[sector, rings], _RATE * share)[:, None]
            self._levels[sector, rings] += rate * (levels - self._levels[sector, rings])
        if self._seen.any():
            self._set_thresholds()

    def at(self, bearing: NDArray[np.float64]) -> Thresholds:
        """For every cell of the rows at these bearings."""
        place = bearing * SECTORS / 360 - 0.5
        sector = np.floor(place).astype(np.intp)
        sectors, row = np.unique(np.append(sector, sector + 1) % SECTORS, return_inverse=True)
        weights = np.zeros((len(bearing), len(sectors)), np.float32)
        np.put_along_axis(weights, row.reshape(2, -1).T, np.stack([1 - place % 1, place % 1], 1), 1)
        return Thresholds._make(weights @ (self._tiles[:, sectors] @ self._weights))

    def excess(self, level: Levels, median: Levels, threshold: Levels) -> Levels:
        """How far cells are above their threshold, in units that are alike all over the picture."""
        unit = threshold - median if self._margin else self._highest - threshold
        return (level - threshold) / np.maximum(unit, 1)

    def blind(self, bearing: NDArray[np.float64], column: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Where clutter takes up most of the video's scale, so that only the strongest echoes stand out."""
        sector = (bearing * SECTORS / 360).astype(np.intp) % SECTORS
        return self._blind[sector, np.searchsorted(self._edges[1:-1], column)]

    def _set_thresholds(self) -> None:
        known = self._seen > 0
        # A ship or a rock fills a tile or two, and clutter many.
        low, median, high, peaks = np.moveaxis(_median_of_five(self._filled(known)), 2, 0)
        spread = (high - median)[known]
        # A blanked sector has no noise, and display video has none anywhere.
        self._margin = _NOISE_MARGIN * _decile(spread[spread > 0]) if (spread > 0).mean() > 0.5 else 0.0
        self._floor = floor = _decile(median)
        tail = np.minimum(peaks - median, _LONGEST_TAIL * (median - low))
        # But a ship that is close by is among the peaks of many.
        threshold = median + np.minimum(
            tail, _UNUSUAL * np.sort(tail[_FAR_AROUND], axis=0)[len(_FAR_AROUND) // 2]
        )
        # The innermost tiles have too few cells to show their peaks.
        margin = np.maximum(self._margin, _NOISE_MARGIN * (high - median) * self._innermost)
        threshold = np.maximum(threshold, median + margin)
        # A shower may be that small too.
        _, own_median, own_high, _ = np.moveaxis(self._levels, 2, 0)
        shower = known & self._rainy & (own_median > median + self._margin / 4)
        threshold[shower] = np.maximum(
            threshold, own_high + np.maximum(own_high - own_median, self._margin / 2)
        )[shower]
        # Else the edge of a blanked sector would stand out.
        threshold = threshold[_AROUND[1:-1]].max(0)
        # Wide cells may hold an ADC's fewer bits.
        top = 2 ** (self._bits if self._bits <= 8 else max(int(self._highest).bit_length(), 8)) - 1
        self._blind = known & (threshold - floor > _BLIND * (top - floor)) | (median > _SATURATED * top)
        span = self._highest - floor
        # Where the video saturates, a threshold above that would hide ships as well as land.
        if span > 3 * self._margin and self._levels[..., -1].max() - floor > _CLIPPED * span:
            saturated = floor + _SATURATED * span
            # But what saturates all round the radar is its own pulse, or the sea.
            glare = np.logical_and.accumulate(np.median(peaks, 0) > saturated) & self._innermost
            threshold = np.where(glare, threshold, np.minimum(threshold, saturated))
            self._blind[:, glare] = True
        self._tiles = np.stack([np.minimum(median, threshold), threshold])

    def _filled(self, known: NDArray[np.bool_]) -> Levels:
        """The other tiles take the levels of the nearest one, or of the water before them if calmer."""
        steps = 1, SECTORS  # In the same ring if it can be, since the sea changes most with range.
        nearest = ndimage.distance_transform_edt(~known, steps, return_distances=False, return_indices=True)
        levels = self._levels[tuple(nearest)]
        inward = np.maximum.accumulate(known * np.arange(self._rings), 1)
        before = np.take_along_axis(levels, inward[..., None], 1)
        return np.where(before[..., 1:2] < levels[..., 1:2], before, levels)


def _sectors(strip: Strip) -> NDArray[np.intp]:
    return (strip.bearing * SECTORS / 360).astype(np.intp) % SECTORS


def _median_of_five(levels: Levels) -> Levels:
    return np.sort(levels[_AROUND], axis=0)[2]


def _decile(values: Levels) -> float:
    return float(np.partition(values, values.size // 10, axis=None)[values.size // 10])
