"""Which ships will pass close to each other, at a cost that grows with the ships, not with their square."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from literadar.host.tracking.geodesy import Floats

_MOMENTS = 32


class Passings(NamedTuple):
    pairs: NDArray[np.intp]  # Indices of two ships, the lower first.
    distance_m: Floats  # At their closest within the horizon,
    time_s: Floats  # and when that is.
    closing_m_s: Floats  # How fast one moves past the other.


def candidates(places: Floats, velocities: Floats, limit_m: float, horizon_s: float) -> NDArray[np.intp]:
    """All pairs that come within the limit, and few others.

    The ships are looked at in `_MOMENTS` moments. Between two of them a pair can close by no more than its
    speeds allow, so a k-d tree need only find the neighbours within that much more than the limit.
    """
    step_s = horizon_s / _MOMENTS
    reach_m = limit_m + step_s * float(np.hypot(*velocities.T).max())
    found = [
        KDTree(places + velocities * (moment + 0.5) * step_s).query_pairs(reach_m, output_type="ndarray")
        for moment in range(_MOMENTS)
    ]
    codes = np.unique(np.concatenate(found) @ [len(places), 1])
    return np.column_stack(np.divmod(codes, len(places)))


def passings(places: Floats, velocities: Floats, limit_m: float, horizon_s: float) -> Passings:
    """From places in metres and velocities in metres a second, a row for each of at least one ship."""
    pairs = candidates(places, velocities, limit_m, horizon_s)
    apart, closing = (each[pairs[:, 1]] - each[pairs[:, 0]] for each in (places, velocities))
    speeds = np.hypot(*closing.T)
    time_s = np.clip(-(apart * closing).sum(1) / np.maximum(speeds**2, 1e-9), 0, horizon_s)
    distance_m = np.hypot(*(apart + closing * time_s[:, None]).T)
    near = distance_m <= limit_m
    return Passings(pairs[near], distance_m[near], time_s[near], speeds[near])
