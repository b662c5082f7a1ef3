"""What `plot_threshold auto` should do, in NumPy, a sector at a time. All figures are the manual's."""

from itertools import groupby

import numpy as np

TURN = 2**16
EDGES = np.cumsum([0, *[32] * 16, *np.repeat(64 << np.arange(6), 8)])[:64]
STEPS = (1, 2, 4, 8, 8, 8, 8, 16)
SHARE, MARGIN, PROMINENCE, LOWEST, HIGHEST = 64, 4, 8, 16, 224


class Thresholds:
    """For codes of `bits`. `span` is the least and greatest threshold of the last 16 sectors steered."""

    def __init__(self, bits):
        self.shift = bits - 8
        self.levels = np.full((16, len(EDGES)), 128)
        self.rose, self.streaks = np.zeros((2, 16, len(EDGES)), int)
        self.span, self._swept = (0, 0), []

    def of(self, radials, bearings):
        """The threshold of each cell of each radial, in a list. Bearings are from the bow."""
        thresholds = []
        places = np.floor(bearings).astype(int) % TURN
        visits = [list(rows) for _, rows in groupby(range(len(radials)), lambda row: places[row] >> 12)]
        for rows in visits:
            sector, cells = places[rows[0]] >> 12, max(len(radials[row]) for row in rows)
            band = np.searchsorted(EDGES, np.arange(cells), "right") - 1
            levels, balance = self.levels[sector, band], np.zeros(cells, int)
            for row in rows:
                cell = np.asarray(radials[row], int) >> self.shift
                balance[: len(cell)] += (cell < HIGHEST) * (SHARE * (cell >= levels[: len(cell)]) - 1)
                thresholds.append(levels[: len(cell)] + MARGIN << self.shift)
            if rows is not visits[-1] and np.ptp(places[rows] >> 8):
                self._steer(sector, np.bincount(band, balance) >= 0)
        return thresholds

    def _steer(self, sector, rises):
        levels, rose, streaks = (
            each[sector, : len(rises)] for each in (self.levels, self.rose, self.streaks)
        )
        streaks[:] = np.where(rose == rises, np.minimum(streaks + 1, len(STEPS) - 1), 0)
        rose[:] = rises
        wanted = np.clip(levels + np.take(STEPS, streaks) * (2 * rose - 1), LOWEST - MARGIN, HIGHEST - MARGIN)
        farther = [*levels[3:], 0, 0, 0]
        levels[:2] = wanted[:2]
        for band in range(2, len(levels)):
            levels[band] = min(wanted[band], max(levels[max(band - 3, 1)], farther[band]) + PROMINENCE)
        self._swept.append(levels + MARGIN << self.shift)
        if len(self._swept) == 16:
            swept, self._swept = np.concatenate(self._swept), []
            self.span = (swept.min(), swept.max())
