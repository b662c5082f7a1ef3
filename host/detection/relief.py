"""What the rise and fall of the video along each radial says in a single turn.

Sea and rain swell gently with range, and land begins with a leap. But a squall can be as steep as a shore, so
a ship is also sought on top of whatever is wide, bright and even.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from literadar.host.detection.echoes import LONGEST_SHIP_M, Indices, Mask
from literadar.host.detection.sweep import Levels, Strip

_MOST_BLOCKS, _LEAST_COLUMNS, _BLOCK_M = 384, 3, 20.0
_WIDE_M, _LEAST_BLOCKS = 100.0, 2  # Land is twice so wide, which no wave is.
_RIPPLES = 3.0  # A shore is so many times as high as the ripple of the water before it,
_SHEER = 0.5  # and reaches this share of its height at once.
_HILL, _CLIFF = 0.6, 2.0  # Of the least leap.
_SPECKLE, _STRETCH = 2.5, 10.0  # Degrees, over which speckle evens out, and over which evenness is judged.
_BUMP, _EVEN = 4.5, 0.25  # A bump is so many times the speckle, and less than this share of rain has one.
_VALLEY_M = 1200.0  # What is dark for longer is water again.
_AROUND = np.array([-6, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6])  # In steps of `wide`.
_PEAK = 2.5  # Times the height of the bumps around it.


class Relief:
    """A strip in blocks of columns. `floor` is the noise's level, and `leap` a rise that it never gives."""

    def __init__(self, strip: Strip, floor: float, leap: float) -> None:
        scale, self._floor, self._leap = strip.scale, floor, max(leap, 1e-6)
        size = max(math.ceil(scale.columns / _MOST_BLOCKS), round(_BLOCK_M / scale.column_m), _LEAST_COLUMNS)
        self._size = size = min(size, scale.columns)
        self._count, self._block_m = scale.columns // size, size * scale.column_m
        self._step, self._rows = strip.step, max(round(_SPECKLE / strip.step) | 1, 3)
        self._wide = max(round(_WIDE_M / self._block_m), _LEAST_BLOCKS)
        self._cells = strip.smooth[:, : self._count * size].reshape(-1, self._count, size)
        self._level = self._cells @ np.full(size, 1 / size, np.float32)

    def ashore(self, columns: Indices, blanked: float) -> Mask:
        """Which of these columns' cells are land. Up to the level `blanked`, the receiver is off."""
        level, wide, leap = self._level, self._wide, self._leap
        mean = ndimage.uniform_filter1d(level, wide, mode="nearest")
        near = wide // 2 + 1  # From a block to the middle of the `wide` ones beside it.
        before, earlier = _from(mean, -near), _from(mean, -near - wide)
        after, later = _from(mean, near), _from(mean, near + wide)
        ripple = _from(ndimage.uniform_filter1d(np.abs(level - _from(level, -1)), 2 * wide), -wide - 1)
        rise = np.minimum.reduce([_from(level, 1), after, later])
        rise -= np.maximum.reduce([_from(level, -1), before, earlier])
        shore = rise > np.maximum(leap, np.maximum(_RIPPLES * ripple, _SHEER * (later - earlier)))
        shore &= np.minimum(before, earlier) > blanked
        inner = np.s_[:, : self._count // 8]
        shore[inner] &= ripple[inner] > 0  # Else the receiver has only opened after the pulse.
        if not shore.any():
            return np.zeros((len(level), len(columns)), bool)

        bright = level > np.minimum.accumulate(np.where(shore, before, np.inf), 1) + leap / 3
        dark_m = (np.arange(self._count) - _latest(bright)) * self._block_m
        behind = _latest(shore) > _latest(dark_m > _VALLEY_M)
        hill = behind & (mean - _from(mean, -wide - 1) > np.maximum(_HILL * leap, _RIPPLES / 2 * ripple))
        ended = _latest(~bright & ~_from(bright, -1))
        land = bright & (_latest(shore | hill) > ended)
        land &= ~self._even | (_latest(shore & (rise > _CLIFF * leap)) > ended)
        return land[:, self._block_of(columns)]

    def rainy(self, columns: Indices) -> Mask:
        return self._even[:, self._block_of(columns)]

    def peaks(self, row: Indices, column: Indices, median: Levels) -> Levels:
        """The level above which each of these cells is a ship in a squall, and mostly infinity.

        `median` is that of the clutter that is known, for every cell of the strip.
        """
        level, wide = self._level, self._wide
        # The sea only falls with range.
        water = np.minimum.accumulate(median[:, self._size // 2 :: self._size][:, : self._count], 1)
        raised = ndimage.minimum_filter(level - water, (self._rows, 2 * wide + 1)) > self._leap / 3
        needed = np.full(level.shape, np.inf, np.float32)
        if raised.any() and (raised & self._even).any():
            ship = math.ceil(LONGEST_SHIP_M / self._block_m) | 1
            ground = ndimage.grey_opening(level, (1, ship), mode="nearest")
            raised &= ground > water + self._leap / 3
            bumps = np.full(level.shape, np.inf, np.float32)
            bumps[raised] = self._cells[raised].max(1) - ground[raised]
            rows, blocks = np.nonzero(raised & self._even & (bumps > self._leap))
            around = np.sort(
                bumps[rows[:, None], (blocks[:, None] + wide * _AROUND).clip(0, self._count - 1)]
            )
            usual = around[np.arange(len(rows)), np.maximum(np.isfinite(around).sum(1), 6) // 2]
            needed[rows, blocks] = ground[rows, blocks] + self._leap + _PEAK * usual
        return needed[row, self._block_of(column)]

    @cached_property
    def _even(self) -> Mask:
        """Where there is speckle and little else. Saturated video has none, and is not even."""
        level, wide, rows = self._level, self._wide, self._rows
        mean = ndimage.uniform_filter1d(level, rows, 0)
        speckle = ndimage.uniform_filter(np.abs(level - mean), (rows, 2 * wide + 1))
        speckle = ndimage.minimum_filter1d(speckle, 2 * rows + 1, 0)  # A shore along the radial is none.
        bump = np.abs(mean - (_from(mean, wide) + _from(mean, -wide)) / 2) >= _BUMP * speckle - 1e-3
        votes = (level > self._floor + self._leap / 2) * (bump - np.float32(_EVEN))
        return ndimage.uniform_filter(votes, (max(round(_STRETCH / self._step), 1), 8 * wide + 1)) < -1e-3

    def _block_of(self, columns: Indices) -> Indices:
        return np.minimum(columns // self._size, self._count - 1)


def _from(levels: NDArray, offset: int) -> NDArray:
    """For each block, the one so much further out."""
    return levels.take(np.arange(levels.shape[1]) + offset, 1, mode="clip")


def _latest(marked: Mask) -> Indices:
    """For each block, the last one up to it that is marked, or -1."""
    return np.maximum.accumulate(np.where(marked, np.arange(marked.shape[1]), -1), 1)
