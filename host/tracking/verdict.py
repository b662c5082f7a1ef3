"""Whether a track moves, is fixed, or cannot yet be told.

A filter finds some velocity in any plots, and those of land wander too slowly for it to see them as errors.
So a track moves only once it has proved so, in one of two ways. Either it has left its berth, the mean of
its plots, by more than they scatter. Or its steps from plot to plot are too alike for a random walk, which
shows a clean echo's way long before she has gone her own length.
"""

import numpy as np
from numpy.typing import NDArray

from literadar.host.tracking import motion
from literadar.host.tracking.geodesy import Floats
from literadar.host.tracking.motion import FIXED, MOVING, UNKNOWN, Rows

Mask = NDArray[np.bool_]

FIELDS = [
    ("berth", float, 2),
    ("berth_time", float),  # The mean time of its plots,
    ("berth_plots", int),  # and their count.
    ("pace", float, 4),  # Fading sums over its steps: of their velocities, of the squares of those, and of 1.
    ("persistence", float),
    ("votes", int),  # Plots in a row that speak against its `motion`.
]

_BERTH_PLOTS = 60  # That are remembered.
_LEFT = 2.8  # Standard deviations of a plot.
_NEARING = 0.6  # A track that has come nearer to the radar is spared so many, since it may be a danger.
_PERSISTENT = 2.0  # It needs so many times more where there have always been echoes.
_PERSISTENCE_RATE = 0.3
_LAND_M, _MOST_GUESSED = 300.0, 0.6  # If a plot does not tell its persistence, its size stands in.
_CAUGHT_UP = 0.8  # The filters begin with a slow ship, and must reach this share of the speed made good.

_FADING = 0.92  # Of a step's weight, at each later one.
_STRAIGHT = 6.0  # The evidence that proves a way.
_JITTER_M = 2.0  # No steps are more alike than this, but by rounding.
_AGREED = 0.3  # How far the filters' velocity may then be from the steps', in parts of that.

_SLOWEST = 0.25  # m/s.
# Standard deviations of a speed: to go on moving, to start, and to need no other proof.
_SIGNIFICANT, _SURE, _PLAIN = 1.5, 2.0, 4.0
_VOTES = np.array([1, 4, 3])  # That overturn each verdict.
_VOTE_M, _MORE_VOTES = (
    50.0,
    3,
)  # A large echo wanders, and needs one more for each such length, up to so many.
_FIXED_SPEED = 1.0  # m/s. A track is fixed once it is surely slower,
_FIXED_PLOTS = 10, 40  # after the first count of plots, or else after the second.


def start(rows: Rows) -> None:
    rows["berth"], rows["berth_time"], rows["berth_plots"] = rows["state"][:, 0], rows["time"], 1


def shift(rows: Rows, offsets: Floats, velocity: Floats) -> None:
    """Move each berth by its offset. If all tracks have gained a `velocity`, every verdict is void."""
    rows["berth"] += offsets
    if np.hypot(*velocity) > 2 * _SLOWEST:
        speed = np.hypot(*rows["state"][:, 2].T)
        rows["motion"] = np.where(speed > _PLAIN * motion.speed_error(rows) + _FIXED_SPEED, MOVING, UNKNOWN)
        rows["votes"] = rows["pace"] = 0
        start(rows)


def made_good(rows: Rows) -> Floats:
    """The mean velocity of each track's recent steps, which owes nothing to a filter."""
    return rows["pace"][:, :2] / np.maximum(rows["pace"][:, 3:], 1)


def judge(rows: Rows, plots: Rows, dt: Floats) -> None:
    """Set the `motion` of rows that have just taken a plot, `dt` after their last."""
    was, velocity = rows["motion"], rows["state"][:, 2]
    speed, doubt = np.hypot(velocity[:, 0], velocity[:, 1]), motion.speed_error(rows)
    under_way = speed > np.maximum(_SIGNIFICANT * doubt, _SLOWEST)
    _pace(rows, dt)
    moving = was == MOVING
    if np.count_nonzero(moving & under_way) == len(rows):
        rows["votes"] = 0
        return

    straight = _goes_straight(rows) & (speed > _SLOWEST)
    left = _has_left(rows, plots) & under_way & (speed > _SURE * doubt)
    against = np.where(moving, ~(under_way | straight), left | straight)
    still = rows["berth_plots"] >= np.where(speed + 2 * doubt < _FIXED_SPEED, *_FIXED_PLOTS)
    was[still & (was == UNKNOWN)] = FIXED

    rows["votes"] = (np.maximum(rows["votes"] - rows["misses"], 0) + 1) * against
    needed = _VOTES[was] + ~(moving | straight) * np.minimum(rows["size"] // _VOTE_M, _MORE_VOTES)
    if np.count_nonzero(overturned := rows["votes"] >= needed):
        stopped = overturned & moving
        rows["berth"][stopped], rows["berth_time"][stopped] = rows["state"][stopped, 0], rows["time"][stopped]
        rows["berth_plots"][stopped] = 1
        rows["votes"][overturned] = 0
        was[overturned] = np.where(moving[overturned], UNKNOWN, MOVING)


def _pace(rows: Rows, dt: Floats) -> None:
    pace, last = rows["pace"], rows["last_plots"]
    step = (last[:, 0] - last[:, 1]) / dt[:, None]
    pace *= _FADING
    pace[:, :2] += step
    pace[:, 2] += step[:, 0] ** 2 + step[:, 1] ** 2 + (_JITTER_M / dt) ** 2
    pace[:, 3] += 1


def _goes_straight(rows: Rows) -> Mask:
    """The chance that n random steps have a share r of their squares in their mean is (1 - r)ⁿ⁻¹."""
    (east, north), (squares, weight) = made_good(rows).T, rows["pace"][:, 2:].T
    squared, velocity = east**2 + north**2, rows["state"][:, 2]
    count = weight * (1 + _FADING) / (2 - weight * (1 - _FADING))  # Of equal weights that would be as good.
    evidence = (1 - count) * np.log1p(-squared * weight / squares)
    agreed = (velocity[:, 0] - east) ** 2 + (velocity[:, 1] - north) ** 2 < _AGREED**2 * squared
    return agreed & (evidence > _STRAIGHT)


def _has_left(rows: Rows, plots: Rows) -> Mask:
    """Takes each plot into the berth, too."""
    count = np.minimum(rows["berth_plots"] + 1, _BERTH_PLOTS)
    rows["berth"] += (rows["last_plots"][:, 0] - rows["berth"]) / count[:, None]
    rows["berth_time"] += (rows["time"] - rows["berth_time"]) / count
    rows["berth_plots"] = count
    told, guessed = plots["persistence"], np.minimum(plots["size"] / _LAND_M, _MOST_GUESSED)
    rows["persistence"] += _PERSISTENCE_RATE * (np.where(np.isnan(told), guessed, told) - rows["persistence"])

    way = rows["state"][:, 0] - rows["berth"]
    along, across = motion.in_deviations(rows, way, plots["error"])
    far = (_LEFT - _NEARING * (along < -np.abs(across))) * (1 + _PERSISTENT * rows["persistence"])
    run = rows["state"][:, 2] * (rows["time"] - rows["berth_time"])[:, None]
    return (np.hypot(along, across) > far) & ((way * (run - _CAUGHT_UP * way)).sum(1) > 0)
