"""A large ship close by also shows through the antenna's side lobes, as a ring of echoes at her range."""

import numpy as np
from numpy.typing import NDArray

from literadar.host.detection.echoes import Echoes

_LIGHTER = 0.4  # Of the ship's echo, that one through a side lobe weighs at most.
_GIANTS = 4  # The heaviest echoes of a lap, which may have rings.
_LEAST_RING = 25.0  # Degrees of it that are lit,
_CONTRAST = 2.5  # and how many times as much that is as on either side.
_FIXED = 0.3  # The persistence from which an echo is of the land.
_LAPS = 6  # For which a ring is expected again.


class Lobes:
    def __init__(self) -> None:
        self._lap: list[Echoes] = []
        self._rings = np.zeros(
            (0, 4)
        )  # Least and greatest range, the most that a lobe weighs, and laps left.

    def explain(self, echoes: Echoes, tracked: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which of these echoes, that no track claims, are part of a ring."""
        self._lap.append(echoes)
        near, far, mass, _ = self._rings.T[..., None]
        ringed = (echoes.range_m > near) & (echoes.range_m < far) & (echoes.mass < mass)
        return np.logical_and(ringed.any(0), ~tracked)

    def end_lap(self) -> None:
        lap, self._lap = self._lap, []
        self._rings[:, 3] -= 1
        rings = list(self._rings[self._rings[:, 3] > 0])
        if lap:
            echoes = Echoes.joined(lap)
            for giant in np.argsort(-echoes.mass)[:_GIANTS]:
                range_m, half_m = echoes.range_m[giant], echoes.length_m[giant] / 2
                mass = _LIGHTER * echoes.mass[giant]
                lit = np.where(echoes.mass < mass, echoes.width * (echoes.persistence < _FIXED), 0)
                apart = np.abs(echoes.range_m - range_m) / half_m
                inside, beside = lit[apart < 1].sum(), lit[(apart >= 1) & (apart < 3)].sum() / 2
                inside += (echoes.spread[giant] - echoes.width[giant]) * (echoes.persistence[giant] < _FIXED)
                if inside > max(_LEAST_RING, _CONTRAST * beside):
                    rings.append(np.array([range_m - half_m, range_m + half_m, mass, _LAPS]))
        self._rings = np.array(rings).reshape(-1, 4)
