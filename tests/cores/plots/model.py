"""The plots that `scipy.ndimage` finds in a picture."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

TURN = 2**16
RHO_M = 1852 / 256


@dataclass(frozen=True)
class Echo:
    """`cell` is counted from range 0; `theta` and `width` are in 360/65536 degrees."""

    cell: float
    theta: float
    width: int
    length: int
    peak: int
    hits: int
    first_row: int
    last_row: int


def echoes(video, azimuths, spans, threshold, *, range_start=0, min_range=0, min_hits=1):
    """Every set of touching hits in `video[radials, cells]`, whose radials follow each other."""
    video = np.asarray(video)
    angles = np.unwrap(np.asarray(azimuths, float), period=TURN)
    is_far = range_start + np.arange(video.shape[1]) >= min_range
    labels, count = ndimage.label((video >= threshold) & is_far, np.ones((3, 3)))
    rows, columns = np.nonzero(labels)
    echo, weights = labels[rows, columns] - 1, video[rows, columns].astype(np.int64)

    def mean(values):
        return np.bincount(echo, weights * values, count) / np.bincount(echo, weights, count)

    def most(values):
        found = np.full(count, values.min(initial=0))
        np.maximum.at(found, echo, values)
        return found

    hits = np.bincount(echo, minlength=count)
    spans = np.broadcast_to(spans, len(video))[most(rows)]
    table = {
        "cell": range_start + mean(columns),
        "theta": mean(angles[rows]) % TURN,
        "width": (most(angles[rows]) + most(-angles[rows]) + spans).astype(int),
        "length": most(columns) + most(-columns) + 1,
        "peak": most(weights),
        "hits": hits,
        "first_row": -most(-rows),
        "last_row": most(rows),
    }
    kept = zip(*(column[hits >= min_hits].tolist() for column in table.values()), strict=True)
    return [Echo(**dict(zip(table, values, strict=True))) for values in kept]


def reportable(found, min_cells=4, max_width=TURN, max_length=TURN, ship_cells=0):
    def is_narrow(echo):
        across = echo.width / TURN * 2 * np.pi * echo.cell
        return echo.width <= max_width or (echo.width <= TURN / 2 and across < ship_cells)

    return [e for e in found if e.hits >= min_cells and e.length <= max_length and is_narrow(e)]


def pair_up(places, found, cell_m, theta_slack=0.52):
    """For each (rho, theta), the earliest echo of its own that lies within rounding of it, or None."""
    rhos, thetas = np.array([(e.cell * cell_m / RHO_M, e.theta) for e in found]).reshape(-1, 2).T
    order = np.argsort(thetas)
    rhos, thetas, index = (
        np.tile(rhos[order], 3),
        (thetas[order] + [[-TURN], [0], [TURN]]).ravel(),
        np.tile(order, 3),
    )
    free = np.ones(len(found), bool)
    pairs = []
    for rho, theta in places:
        window = np.arange(*np.searchsorted(thetas, [theta - theta_slack, theta + theta_slack]))
        near = index[window[free[index[window]] & (abs(rhos[window] - rho) <= 0.52)]]
        chosen = sorted(near, key=lambda n: found[n].last_row)[:1]
        free[chosen] = False
        pairs.append(found[chosen[0]] if chosen else None)
    return pairs


def shapes(rng, rows, cells, density=0.4, full_scale=255, smooth=0.8):
    """Random blobs that fork, join and enclose each other, on zeros."""
    field = ndimage.gaussian_filter(rng.random((rows, cells)), smooth)
    amplitudes = rng.integers(full_scale // 4 + 1, full_scale + 1, field.shape)
    return np.where(field > np.quantile(field, 1 - density), amplitudes, 0)
