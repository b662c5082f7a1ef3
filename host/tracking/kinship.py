"""Whether a new track is a new ship, or one that has a number already."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from literadar.host.tracking.association import Indices, in_ships, ship_size
from literadar.host.tracking.geodesy import Floats
from literadar.host.tracking.motion import Rows

_LARGE = 0.7  # Of an echo's size, within which others may be its parts.
_SAME_VELOCITY = 2.5  # m/s.
_HARD_TURN = 3.0  # m/s².
_SPURT = 2.0  # No ship gains more than this factor of speed while she is lost.
_BEND = 0.4  # How far a ship may stray from a straight way, in parts of its length.
# Two echoes that have been apart for so many plots, in such a share of the turns, are two ships.
_COMPANY_PLOTS, _COMPANY_DETECTION = 10, 0.8


class Kinship(NamedTuple):
    """A row for each new track, and a column for each of its neighbours."""

    apart: Floats
    lost: NDArray[np.bool_]  # The neighbour has lost its ship to it.
    twin: NDArray[np.bool_]  # It is another part of the neighbour's ship.


def kinship(
    rows: Rows, place: Floats, velocity: Floats, new: Indices, near: Indices, period_s: float
) -> Kinship:
    """`place` and `velocity` are those of all rows, at their last plots."""
    new = new[:, None]
    time, born, range_m = rows["time"][new], rows["born"][new], rows["range"][new]
    dt, size = time - rows["time"][near], ship_size(range_m)
    large = _LARGE * rows["size"][near]
    offset = place[new] - place[near] - velocity[near] * dt[..., None]
    apart, change = _length(offset), _length(velocity[new] - velocity[near])

    # The ship has changed from the old velocity to the new at some time since the old track's last plot.
    swerve = (velocity[new] - velocity[near]) * dt[..., None]
    share = ((offset * swerve).sum(-1) / ((swerve**2).sum(-1) + 1e-9)).clip(0, 1)
    swerved = _length(offset - share[..., None] * swerve) < size + _BEND * change * dt
    swerved &= apart < size + np.minimum(change, _HARD_TURN * dt) * dt
    # Or that plot was a false one, and the new track leads back to the one before.
    way = velocity[new] * (dt + period_s)[..., None]
    misled = _length(place[new] - way - rows["last_plots"][near, 1]) < size + _BEND * _length(way)
    able = _length(velocity[new]) < _SPURT * (_length(velocity[near]) + _SAME_VELOCITY)
    lost = (swerved | misled) & able & (rows["time"][near] < born) & (dt > period_s)

    # Young tracks' velocities tell little.
    age_s = np.maximum(time - born, period_s / 2)
    twin = (in_ships(offset, velocity[near], range_m) < 1) & (change < _SAME_VELOCITY + size / age_s)
    within = apart < large
    lasting = (rows["plots"][new] >= _COMPANY_PLOTS) & (rows["detection"][new] > _COMPANY_DETECTION)
    latecomer = born - rows["born"][near] > _COMPANY_PLOTS * period_s
    inseparable = twin & (apart < np.where(latecomer, size, size / 2))
    return Kinship(apart, lost, np.where(lasting, inseparable, twin | within))


def _length(vectors: Floats) -> Floats:
    return np.hypot(vectors[..., 0], vectors[..., 1])
