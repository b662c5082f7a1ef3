"""Decide which plot is whose, for all tracks at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import KDTree
from scipy.special import expit

from literadar.host.tracking import motion
from literadar.host.tracking.geodesy import Floats
from literadar.host.tracking.motion import Rows

Indices = NDArray[np.intp]

PLOT = np.dtype(
    [
        ("time", float),
        ("place", float, 2),
        ("error", float, (2, 2)),
        ("range", float),
        ("simulated", bool),
        # What the sender left out of these five is NaN.
        ("width", float),  # In degrees.
        ("length", float),
        ("strength", float),
        ("amplitude", float),
        ("persistence", float),
        # The table fills in the rest.
        ("size", float),  # The greater of its width and length, in metres, or 0.
        ("clutter", float),  # False plots a turn on each square metre there.
        ("merit", float),  # How much likelier its strength is from a ship than from them.
    ],
    align=True,
)

_NEAREST = 6  # Plots that a track looks at.
_GATE = 5.0  # Standard deviations.
_SAME_TURN = 0.5  # A track takes no two plots within this part of the time until the beam is back.
_LEAST_SIZE_M, _MOST_SIZE_M = 10.0, 100.0
_LENGTH_M = 40.0  # However near, a ship may be so long.
_STEERAGE = 0.5  # m/s, below which a course says little of how a ship lies.
_BREAKS = 0.25  # The odds that two plots are one ship, until their places tell more.
_LEAST_DOUBT_M = 3.0
_FIXED_RIVAL = 0.05  # False plots a turn within a plot's errors, where there is always an echo.
# This share of a ship's echoes is about of her usual size, within such a factor as a natural logarithm.
_ALIKE, _SIZE_SD = 0.8, 0.5
_ALIKE_ODDS = 1.3  # That an echo of just that size is hers.
_MOST_DENSE = 40_000  # Pairs, up to which a full matrix is solved faster than a sparse one.


def ship_size(range_m: Floats) -> Floats:
    """How far apart two plots of one ship may be, abeam. Close by, a radar tells even small boats apart."""
    return np.minimum(np.maximum(0.08 * range_m, _LEAST_SIZE_M), _MOST_SIZE_M)


def in_ships(offsets: Floats, velocity: Floats, range_m: Floats) -> Floats:
    """Lengths in units of a ship's size. A ship under way lies along its course, so it is longer that way."""
    size = ship_size(range_m)
    squared = (velocity**2).sum(-1)
    along = (offsets * velocity).sum(-1) ** 2 / (squared + _STEERAGE**2)
    return np.sqrt((offsets**2).sum(-1) - along * (1 - np.minimum(size / _LENGTH_M, 0.5) ** 2)) / size


class Claims(NamedTuple):
    """What some of the tracks have been given."""

    tracks: Indices
    plots: Indices
    seconds: Indices  # The other plot of a ship that has broken in two; else as `plots`.
    places: Floats
    blur: Floats  # The variance that a place has because it may be another ship's, wholly or in part.
    likelihood: Floats  # 0 for a track that only shares the plot of an older one.
    odds: Floats

    def only(self, chosen: NDArray[np.bool_]) -> "Claims":
        (indices,) = chosen.nonzero()
        return Claims._make([column.take(indices, 0) for column in self])


def associate(tracks: Rows, plots: Rows, period_s: float) -> Claims:
    """Of the `tracks`, those that have a plot."""
    time = plots["time"].copy()
    due = np.minimum(np.maximum(tracks["due"], time.min()), latest := time.max())
    expected, _ = motion.estimate(tracks, due)
    axes = plots["error"].reshape(-1, 4)
    reach = motion.reach(tracks, latest, np.einsum("ni,ni->n", axes, axes).max(), _GATE)
    tree = KDTree(plots["place"], balanced_tree=False, compact_nodes=False)
    distance, near = tree.query(expected, _NEAREST, distance_upper_bound=reach.max() + _MOST_SIZE_M)
    near %= len(plots)  # For a neighbour that there is not.
    soonest = tracks["time"] + _SAME_TURN * np.minimum(tracks["due"] - tracks["time"], period_s)
    distance[time.take(near) < soonest[:, None]] = np.inf

    who, column = np.divmod((distance < reach[:, None]).ravel().nonzero()[0], _NEAREST)
    which = near[who, column]
    paired, confirmed = plots.take(which), tracks["confirmed"].copy()
    fit = motion.fit(tracks, who, paired["time"], paired["place"], paired["error"])
    # The odds that the track is a ship and that this is its plot, against neither.
    score, known = tracks["score"][who], confirmed[who]
    seen = expit(np.where(known, score, np.minimum(score, 0))) * tracks["detection"][who]
    ratio = fit.likelihood / _rivals(tracks, who, paired)
    odds = seen / (1 - seen) * ratio
    # A young track's odds are poor for all plots. It may still have one that speaks for it.
    (good,) = ((fit.distance < _GATE**2) & (np.maximum(odds, ratio) > 1)).nonzero()
    chosen = good[assign(who[good], which[good], np.log1p(odds[good]))]

    plot_of, likelihood = np.full(len(tracks), -1), np.zeros(len(tracks))
    plot_of[winners := who[chosen]] = which[chosen]
    likelihood[winners] = fit.likelihood[chosen]
    claims = Claims(
        tracks=np.arange(len(tracks)),
        plots=plot_of,
        seconds=plot_of.copy(),
        places=plots["place"].take(plot_of, 0),
        blur=np.zeros(len(tracks)),
        likelihood=likelihood,
        odds=np.zeros(len(tracks)),
    )
    _share_merged(claims, tracks, plots, expected, near, distance)
    _join_split(claims, tracks, plots, near, distance)
    sole = (claims.blur == 0) & (plot_of == claims.seconds) & confirmed
    np.copyto(claims.blur, _doubt(who, which, odds * known, paired["place"], claims.places), where=sole)
    claims = claims.only((plot_of >= 0) & (confirmed | ~_taken(claims, tracks, plots)[plot_of]))
    claims.odds[:] = claims.likelihood / _rivals(tracks, claims.tracks, plots.take(claims.plots))
    return claims


def _rivals(tracks: Rows, who: Indices, plots: Rows) -> Floats:
    """How dense the plots are that look like each of these, and are not its track's."""
    density = plots["clutter"] / plots["merit"]
    if np.count_nonzero(plots["size"]):
        error = plots["error"]
        area = np.abs(error[:, 0, 0] * error[:, 1, 1] - error[:, 0, 1] * error[:, 1, 0])
        lit = np.fmax(plots["persistence"], 0)
        density += _FIXED_RIVAL * lit**2 / area * (tracks["motion"][who] == motion.MOVING)
        unlike = np.log((plots["size"] + 1) / (tracks["size"][who] + 1)) / _SIZE_SD
        density /= 1 - _ALIKE + _ALIKE * np.exp(-(unlike**2) / 2) * _ALIKE_ODDS
    return density


def assign(rows: Indices, columns: Indices, gains: Floats) -> Indices:
    """Choose the pairs with the most gain in all, using no row and no column twice."""
    free = (np.bincount(rows)[rows] == 1) & (np.bincount(columns)[columns] == 1)
    if not len(contested := (~free).nonzero()[0]):
        return np.arange(len(rows))
    row, column = _ranks(rows[contested]), _ranks(columns[contested])
    if (shape := (row.max() + 1, column.max() + 1))[0] * shape[1] <= _MOST_DENSE:
        matrix = np.zeros(shape)
        matrix[row, column] = gains[contested]
        matched = np.full(shape[0], -1)
        winners, prizes = linear_sum_assignment(matrix, maximize=True)
        matched[winners] = prizes
    else:
        matched = _match_sparse(row, column, gains[contested])
    return np.concatenate([free.nonzero()[0], contested[matched[row] == column]])


def _ranks(indices: Indices) -> Indices:
    """Number them from 0 without gaps."""
    return np.bincount(indices).nonzero()[0].searchsorted(indices)


def _match_sparse(row: Indices, column: Indices, gains: Floats) -> Indices:
    # Each row gets a column of its own, which stands for no plot. A weight of 0 would be no edge.
    spare = np.arange(row.max() + 1)
    weights = np.concatenate([gains, np.zeros(len(spare))]) + 1
    graph = csr_array((weights, (np.append(row, spare), np.append(column, column.max() + 1 + spare))))
    return min_weight_full_bipartite_matching(graph, maximize=True)[1]


def _doubt(who: Indices, which: Indices, odds: Floats, places: Floats, chosen: Floats) -> Floats:
    """For each track, a variance for the chance that another plot than the chosen one is its own.

    Without it, two ships that cross would each be given the plots on its own side, and bounce apart.
    """
    chance = odds / (np.bincount(who, odds)[who] + np.bincount(which, odds)[which] - odds + 1)
    east, north = (places - chosen.take(who, 0)).T
    squares = east**2 + north**2
    doubt = np.bincount(who, chance * squares, len(chosen)) / (np.bincount(who, chance, len(chosen)) + 1e-9)
    return np.where(doubt < _LEAST_DOUBT_M**2, 0, 2 * doubt)  # The other ship is as far wrong the other way.


def _fit(tracks: Rows, who: Indices, plots: Rows, which: Indices, places: Floats) -> motion.Fit:
    return motion.fit(tracks, who, plots["time"][which], places, plots["error"][which])


def _taken(claims: Claims, tracks: Rows, plots: Rows) -> NDArray[np.bool_]:
    """The plots that confirmed tracks have."""
    taken = np.zeros(len(plots), bool)
    has = tracks["confirmed"] & (claims.plots >= 0)
    taken[claims.plots[has]] = taken[claims.seconds[has]] = True
    return taken


def _share_merged(
    claims: Claims, tracks: Rows, plots: Rows, expected: Floats, near: Indices, distance: Floats
) -> None:
    """Where one plot lies midway between two ships, it moves both alike and draws neither to the other."""
    close = tracks["confirmed"] & (distance[:, 0] < 1.5 * ship_size(plots["range"][near[:, 0]]))
    (candidates,) = np.nonzero(close)
    if np.bincount(near[candidates, 0], minlength=1).max() < 2:
        return
    candidates = candidates[np.argsort(near[candidates, 0], kind="stable")]
    plot = near[candidates, 0]
    candidates, plot = (
        each[(claims.plots[candidates] < 0) | (claims.plots[candidates] == plot)]
        for each in (candidates, plot)
    )
    (first,) = np.nonzero(plot[1:] == plot[:-1])
    if not len(first):
        return
    pairs, plot = np.stack([candidates[first], candidates[first + 1]]), plot[first]
    half = (expected[pairs[0]] - expected[pairs[1]]) / 2
    places = plots["place"][plot] + np.stack([half, -half])
    fit = _fit(tracks, pairs.ravel(), plots, np.tile(plot, 2), places.reshape(-1, 2))
    together = fit.likelihood.reshape(2, -1)
    holder = claims.likelihood[pairs].argmax(0), np.arange(len(plot))
    merged = (together[holder] > claims.likelihood[pairs][holder] / 2) & (
        fit.distance.reshape(2, -1).max(0) < _GATE**2
    )
    # Were both credited, two tracks of one ship would keep each other alive.
    together[tracks["born"][pairs].argmax(0), np.arange(len(plot))] = 0
    who = pairs[:, merged]
    claims.plots[who] = claims.seconds[who] = plot[merged]
    claims.places[who], claims.likelihood[who] = places[:, merged], together[:, merged]
    claims.blur[who] = (half[merged] ** 2).sum(-1) + 1


def _join_split(claims: Claims, tracks: Rows, plots: Rows, near: Indices, distance: Floats) -> None:
    """Where a ship is expected midway between two plots, both are its own."""
    (who,) = (tracks["confirmed"] & (distance[:, 1] < _MOST_SIZE_M) & (claims.blur == 0)).nonzero()
    if not len(who):
        return
    pair = near[who, :2]
    range_m = plots["range"][pair[:, 0]]
    free = ~_taken(claims, tracks, plots)[pair] | (pair == claims.plots[who, None])
    close = (free & (distance[who, :2] < np.maximum(ship_size(range_m), _LENGTH_M)[:, None])).all(1)
    if not len(who := who[close]):
        return
    first, second = plots["place"][pair[close].T]
    small = in_ships(first - second, tracks["state"][who, 2], range_m[close]) < 1
    if not len(who := who[small]):
        return
    middle = (first + second)[small] / 2
    fit = _fit(tracks, who, plots, near[who, 0], middle)
    split = (_BREAKS * fit.likelihood > claims.likelihood[who]) & (fit.distance < _GATE**2)
    who = who[split]
    claims.plots[who], claims.seconds[who] = near[who, :2].T
    claims.places[who], claims.likelihood[who] = middle[split], fit.likelihood[split]
