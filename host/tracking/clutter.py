"""How dense and how strong the false plots are, from the plots that have lately led to nothing."""

import math
from collections import deque

import numpy as np
from scipy.spatial import KDTree

from literadar.host.tracking.geodesy import Floats

_LEAST = 0.07  # False plots a turn within each factor e of range.
_NEIGHBOURS = 10
_TURNS, _MOST_TURNS, _PLOTS = (
    10,
    60,
    2000,
)  # The map covers more than the least turns until it has such plots.
_AGE_WEIGHTS = np.full(_NEIGHBOURS, 2.5 / _NEIGHBOURS)  # Plots that come steadily span twice their mean age.
_FRESH = 0.25  # The map is drawn again when this part of its plots, or of its time, is new.
# This share of a ship's plots is no stronger than false ones. The others are as the strongest of so many.
_WEAK, _STRONG = 0.6, 6


def spread(count: float, range_m: Floats) -> Floats:
    """On each square metre. No range is favoured, so this suits a harbour radar and an ocean one."""
    return count / (2 * np.pi * np.maximum(range_m, 50) ** 2)


class Clutter:
    def __init__(self, began: float) -> None:
        self.began = began
        self.per_turn = 0.0  # False plots.
        self.turns = 1.0  # That the map covers.
        self._false: deque[tuple[float, Floats, Floats]] = deque()
        self._map: KDTree | None = None
        self._ages = self._strengths = np.zeros(0)  # Of the map's plots.
        self._drawn, self._added = -math.inf, 0

    def add(self, now: float, places: Floats, strengths: Floats | None = None) -> None:
        self._false.append(
            (now, places.copy(), np.full(len(places), np.nan) if strengths is None else strengths)
        )
        self._added += len(places)

    def shift(self, offset: Floats) -> None:
        for _, places, _ in self._false:
            places += offset
        self._drawn = -math.inf

    def density(self, places: Floats, range_m: Floats, now: float, period_s: float) -> Floats:
        """False plots a turn on each square metre."""
        return self.survey(places, range_m, np.full(len(places), np.nan), now, period_s)[0]

    def survey(
        self, places: Floats, range_m: Floats, strengths: Floats, now: float, period_s: float
    ) -> tuple[Floats, Floats]:
        """For each plot, the `density`, and how much likelier its strength is from a ship than from clutter.

        Both come from the nearest few false plots, so strengths may be on any scale, even one for each range.
        """
        old = now - self._drawn > _FRESH * min(self.turns, 2 * _TURNS) * period_s
        if old or self._added > _FRESH * len(self._ages):
            self._draw(now, period_s)
        density, merit = spread(_LEAST, range_m), np.ones(len(places))
        if self._map is None:
            return density, merit
        distance, near = self._map.query(places, _NEIGHBOURS)
        # Where they are all recent, as under a new shower, they have come in less time than the map covers.
        turns = np.minimum(self._ages.take(near) @ _AGE_WEIGHTS + 1, self.turns)
        density += _NEIGHBOURS / (np.pi * (distance[:, -1] + 1) ** 2 * turns)
        if np.count_nonzero(np.isfinite(strengths)):
            others = self._strengths.take(near)
            low = (others < strengths[:, None]).sum(1) / (_NEIGHBOURS + 1)
            high = 1 - (others > strengths[:, None]).sum(1) / (_NEIGHBOURS + 1)
            merit = _WEAK + (1 - _WEAK) * (high**_STRONG - low**_STRONG) / (high - low)
        return density, merit

    def _draw(self, now: float, period_s: float) -> None:
        memory = min(max(_PLOTS / (self.per_turn + 1), _TURNS), _MOST_TURNS)
        while self._false and self._false[0][0] < now - memory * period_s:
            self._false.popleft()
        self._drawn, self._added = now, 0
        since = self._false[0][0] if self._false else now
        self.turns = max((now - since) / period_s, 0.5)
        self._map, self._ages = None, np.zeros(0)
        counts = [len(places) for _, places, _ in self._false]
        self.per_turn = sum(counts) / self.turns
        if sum(counts) >= _NEIGHBOURS:
            times, places, strengths = zip(*self._false, strict=True)
            self._map = KDTree(np.concatenate(places), balanced_tree=False, compact_nodes=False)
            self._ages = np.repeat((self._false[-1][0] - np.array(times)) / period_s, counts)
            self._strengths = np.concatenate(strengths)
