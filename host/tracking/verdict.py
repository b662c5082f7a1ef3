"""Whether a track moves, is fixed, or cannot yet be told.

A filter finds some velocity in any plots, and those of land wander too slowly for it to see them as errors.
So a track moves only once it has left its berth, the mean of its plots, by more than they scatter.
"""

import numpy as np

from literadar.host.tracking import motion
from literadar.host.tracking.geodesy import Floats
from literadar.host.tracking.motion import FIXED, MOVING, UNKNOWN, Rows

FIELDS = [
    ("berth", float, 2),
    ("berth_time", float),  # The mean time of its plots,
    ("berth_plots", int),  # and their count.
    ("persistence", float),
    ("votes", int),  # Plots in a row that speak against its `motion`.
]

_BERTH_PLOTS = 60  # That are remembered.
_LEFT = 2.8  # Standard deviations of a plot.
_NEARING = 0.6  # A track that has come nearer to the radar is spared so many, since it may be a danger.
_PERSISTENT = 2.0  # It needs so many times more where there have always been echoes.
_PERSISTENCE_RATE = 0.3
_SLOWEST = 0.25  # m/s.
# Standard deviations of a speed: to go on moving, to start, and to need no other proof.
_SIGNIFICANT, _SURE, _PLAIN = 1.5, 2.0, 4.0
_CAUGHT_UP = 0.8  # The filters begin with a slow ship, and must reach this share of the speed made good.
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
        rows["votes"] = 0
        start(rows)


def judge(rows: Rows, plots: Rows) -> None:
    """Set the `motion` of rows that have just taken a plot, whose `assumed_error` is given."""
    was, state = rows["motion"], rows["state"]
    place, velocity = state[:, 0], state[:, 2]
    speed, doubt = np.hypot(velocity[:, 0], velocity[:, 1]), motion.speed_error(rows)
    under_way = speed > np.maximum(_SIGNIFICANT * doubt, _SLOWEST)

    moving = was == MOVING
    against = moving & ~under_way
    if not moving.all():
        count = np.minimum(rows["berth_plots"] + 1, _BERTH_PLOTS)
        rows["berth"] += (rows["last_plots"][:, 0] - rows["berth"]) / count[:, None]
        rows["berth_time"] += (rows["time"] - rows["berth_time"]) / count
        rows["berth_plots"] = count
        way = place - rows["berth"]
        along, across = motion.in_deviations(rows, way, plots["error"])
        rows["persistence"] += _PERSISTENCE_RATE * (np.fmax(plots["persistence"], 0) - rows["persistence"])
        far = (_LEFT - _NEARING * (along < -np.abs(across))) * (1 + _PERSISTENT * rows["persistence"])
        left = np.hypot(along, across) > far
        run = velocity * (rows["time"] - rows["berth_time"])[:, None]
        caught_up = (way * (run - _CAUGHT_UP * way)).sum(1) > 0
        against |= ~moving & under_way & (speed > _SURE * doubt) & left & caught_up
        still = count >= np.where(speed + 2 * doubt < _FIXED_SPEED, *_FIXED_PLOTS)
        was[still & (was == UNKNOWN)] = FIXED

    rows["votes"] = (np.maximum(rows["votes"] - rows["misses"], 0) + 1) * against
    needed = _VOTES[was] + ~moving * np.minimum(rows["size"] // _VOTE_M, _MORE_VOTES)
    if (overturned := rows["votes"] >= needed).any():
        stopped = overturned & moving
        rows["berth"][stopped], rows["berth_time"][stopped] = place[stopped], rows["time"][stopped]
        rows["berth_plots"][stopped] = 1
        rows["votes"][overturned] = 0
        was[overturned] = np.where(moving[overturned], UNKNOWN, MOVING)
