"""How far an echo stands out from the others that have lately come and gone round it.

No threshold on cells can part a boat from waves that saturate the video too. So echoes are ranked by mass
among their neighbours, and where there are more than a tracker can use, only the heaviest become plots.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from literadar.host.detection.sweep import Scale
from literadar.host.tracking.geodesy import Floats

_LAPS, _MOST_KEPT = 12, 40_000
_NEIGHBOURS = 64
# The most false ones. A tracker's gate is some cells across, but never only a few metres.
_PLOTS_A_CELL, _PLOTS_A_GATE, _PLOTS_A_TURN = 1e-3, 0.08, 1000
_GATE_CELLS, _GATE_M = 3, 30.0
_OUTSTANDING = 6.0  # Times the mass of nearly all others.
_CROWDED = 0.1  # The share of echoes that become plots.


class Rank(NamedTuple):
    strength: Floats
    passes: NDArray[np.bool_]


class Rivals:
    """Places are in rows and columns, in which clutter's echoes are about as dense at any range."""

    def __init__(self, scale: Scale, step: float) -> None:
        self._scale, self._step, self._rows = scale, step, 360 / step
        self._allowed = min(_PLOTS_A_CELL, _PLOTS_A_TURN / (scale.columns * self._rows))
        self._laps: deque[Floats] = deque(maxlen=_LAPS)
        self._new: list[Floats] = []
        self._tree: KDTree | None = None
        self._masses = np.zeros(0)

    def add(self, bearing: Floats, column: Floats, mass: Floats) -> None:
        self._new.append(np.column_stack([self._places(bearing, column), mass]))

    def end_lap(self) -> None:
        self._laps.append(np.concatenate([np.zeros((0, 3)), *self._new]))
        self._new = []
        while len(self._laps) > 1 and sum(map(len, self._laps)) > _MOST_KEPT:
            self._laps.popleft()
        self._index(np.concatenate(self._laps))

    def rank(self, bearing: Floats, column: Floats, mass: Floats) -> Rank:
        """Strength is the logarithm of how many plots there are for each that is as heavy."""
        if not self._laps and self._new:
            self._index(np.concatenate(self._new))
        if self._tree is None or not len(mass):
            return Rank(np.full(len(mass), np.log(_NEIGHBOURS)), np.ones(len(mass), bool))
        near, allowed = self._neighbours(bearing, column)
        masses = self._masses[near]
        heavier = (masses >= mass[:, None]).sum(1)
        # A ship that has no track yet would otherwise be outranked by her own echoes.
        outstanding = (masses * _OUTSTANDING >= mass[:, None]).sum(1) < _LAPS + allowed
        heavier[outstanding & (heavier >= allowed)] = 0
        return Rank(np.log(allowed / (heavier + 1)).clip(0), heavier < allowed)

    def crowded(self, bearing: Floats, column: Floats) -> NDArray[np.bool_]:
        """Where most echoes are passed over."""
        if self._tree is None:
            return np.zeros(len(bearing), bool)
        return self._neighbours(bearing, column)[1] < _CROWDED * _NEIGHBOURS

    def _neighbours(self, bearing: Floats, column: Floats) -> tuple[NDArray[np.intp], Floats]:
        """The nearest echoes, and how many of them may be plots."""
        assert self._tree
        distance, near = self._tree.query(self._places(bearing, column), _NEIGHBOURS)
        gate_m2 = (_GATE_CELLS * self._scale.column_m + _GATE_M) ** 2
        cell_m2 = self._scale.column_m * np.radians(self._step) * self._scale.ranges_m(column)
        allowed = (
            np.minimum(self._allowed, _PLOTS_A_GATE * cell_m2 / gate_m2)
            * np.pi
            * distance[:, -1] ** 2
            * max(len(self._laps), 1)
        )
        return near, allowed.clip(2, _NEIGHBOURS + 1)

    def _places(self, bearing: Floats, column: Floats) -> Floats:
        return np.column_stack([bearing / self._step % self._rows % self._rows, column])

    def _index(self, echoes: Floats) -> None:
        self._masses = np.append(echoes[:, 2], 0)  # For a neighbour that there is not.
        self._tree = (
            KDTree(echoes[:, :2], boxsize=(self._rows, 0), balanced_tree=False) if len(echoes) else None
        )
