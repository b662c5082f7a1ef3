"""A threshold for each place, from the noise, sea and rain round it.

Sea clutter has no one distribution, so none is assumed: the threshold is the level that one cell in a
hundred passes there. It is kept far enough above the median for the receiver's noise to pass it hardly ever.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from literadar.host.detection.sweep import Levels, Scale, Strip

SECTORS = 48

_LEAST_COLUMNS, _MOST_RINGS = 32, 64  # Of a tile, and of the picture.
_SAMPLED_COLUMNS = 32
_QUANTILES = np.array([0.1, 0.5, 0.9, 0.99])
_LEAST_SAMPLES = 0.25  # Of a tile, that must be clear of land to tell of its clutter.
_RATE = 0.25  # The weight of a new turn.
_NOISE_MARGIN = 4.0  # In distances from the median to the ninth decile, each 1.3 standard deviations.
_LONGEST_TAIL = 16.0  # In distances from the first decile to the median. What is stronger is no clutter.
_SATURATED = 0.9  # Of the way to the highest level.
_BLIND = 0.6  # Of the video's scale.


class Thresholds(NamedTuple):
    median: Levels
    threshold: Levels


class Clutter:
    def __init__(self, scale: Scale) -> None:
        self._columns = scale.columns
        self._rings = int(np.clip(scale.columns // _LEAST_COLUMNS, 1, _MOST_RINGS))
        edges = np.linspace(0, scale.columns, self._rings + 1)
        within = (np.arange(_SAMPLED_COLUMNS) + 0.5) / _SAMPLED_COLUMNS
        self.sampled = (
            (edges[:-1, None] + within * edges[1]).astype(np.intp).ravel()
        )  # The columns it learns from.
        self._ring_of_column = ((np.arange(scale.columns) + 0.5) / edges[1] - 0.5).clip(0, self._rings - 1)
        self._levels = np.zeros((SECTORS, self._rings, len(_QUANTILES)), np.float32)
        self._seen = np.zeros((SECTORS, self._rings), np.float32)  # Turns.
        self._highest = 0.0
        self._tiles = Thresholds(*np.zeros((2, SECTORS, self._rings), np.float32))
        self._blind = np.zeros((SECTORS, self._rings), bool)
        self._bits = scale.bits

    def learn(self, strip: Strip, taken: NDArray[np.bool_]) -> None:
        """`taken` says which of the `sampled` columns' cells are land or ships."""
        self._highest = max(self._highest, float(strip.smooth.max()))
        samples = np.where(taken, np.inf, strip.smooth[:, self.sampled])
        sectors = (strip.bearing * SECTORS / 360).astype(np.intp) % SECTORS
        for sector in np.unique(sectors):
            rows = samples[sectors == sector]
            tiles = np.sort(rows.reshape(len(rows), self._rings, -1).swapaxes(0, 1).reshape(self._rings, -1))
            clear = np.isfinite(tiles).sum(1)
            (rings,) = np.nonzero(clear >= _LEAST_SAMPLES * tiles.shape[1])
            levels = tiles[rings[:, None], (clear[rings, None] * _QUANTILES).astype(np.intp)]
            share = min(len(rows) * strip.step * SECTORS / 360, 1)
            self._seen[sector, clear < _LEAST_SAMPLES * tiles.shape[1]] = 0
            self._seen[sector, rings] += share
            rate = np.maximum(share / self._seen[sector, rings], _RATE * share)[:, None]
            self._levels[sector, rings] += rate * (levels - self._levels[sector, rings])
        if self._seen.any():
            self._tiles = self._thresholds()

    def at(self, bearing: NDArray[np.float64]) -> Thresholds:
        """For every cell of the rows at these bearings."""
        place = bearing * SECTORS / 360 - 0.5
        sector = np.floor(place).astype(np.intp)
        sectors, row = np.unique(np.append(sector, sector + 1) % SECTORS, return_inverse=True)
        weights = np.zeros((len(bearing), len(sectors)), np.float32)
        np.put_along_axis(weights, row.reshape(2, -1).T, np.stack([1 - place % 1, place % 1], 1), 1)
        rings = np.arange(self._rings)
        return Thresholds._make(
            weights
            @ np.array([np.interp(self._ring_of_column, rings, each) for each in tiles[sectors]], "f4")
            for tiles in self._tiles
        )

    def blind(self, bearing: NDArray[np.float64], column: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Where clutter takes up most of the video's scale, so that only the strongest echoes stand out."""
        sector = (bearing * SECTORS / 360).astype(np.intp) % SECTORS
        return self._blind[
            sector, (column * self._rings / self._columns).astype(np.intp).clip(0, self._rings - 1)
        ]

    def _thresholds(self) -> Thresholds:
        unknown = self._seen == 0
        nearest = ndimage.distance_transform_edt(unknown, (1, 4), return_distances=False, return_indices=True)
        # A ship or a rock fills a tile or two, and clutter many.
        low, median, high, peaks = np.moveaxis(_median_of_five(self._levels[tuple(nearest)]), 2, 0)
        noise = np.quantile((high - median)[~unknown], 0.1)
        threshold = np.minimum(peaks, median + _LONGEST_TAIL * (median - low))
        threshold = np.maximum(threshold, median + _NOISE_MARGIN * noise)
        # Else the edge of a blanked sector would stand out.
        threshold = np.maximum.reduce([np.roll(threshold, by, 0) for by in (-1, 0, 1)])
        floor = float(np.quantile(median, 0.1))
        # Wide cells may hold an ADC's fewer bits.
        top = 2 ** (self._bits if self._bits <= 8 else max(int(self._highest).bit_length(), 8)) - 1
        self._blind = ~unknown & (threshold - floor > _BLIND * (top - floor)) | (median > _SATURATED * top)
        if self._highest - floor > 3 * _NOISE_MARGIN * noise:
            threshold = np.minimum(threshold, floor + _SATURATED * (self._highest - floor))
        return Thresholds(np.minimum(median, threshold), threshold)


def _median_of_five(levels: Levels) -> Levels:
    return np.sort([np.roll(levels, by, 0) for by in range(-2, 3)], axis=0)[2]
