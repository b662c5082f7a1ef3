"""Where ships are and how they move: the Kalman filters of many tracks at once.

A track has two estimators. An interacting multiple model (IMM) filter follows whatever the ship does, and
gives its place. But to be ready for a manoeuvre it must keep forgetting, so its course is never as good as a
straight line through some minutes of plots. A steady filter fits that line, and gives course and speed for as
long as it foretells the plots about as well as the IMM does. When it does not, it starts again from the IMM.

How far its plots scatter is learnt for each track, since that depends on the ship as much as on the radar.
States are east, north and their rates, in metres and seconds, and hold at the time of the last plot.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from literadar.host.tracking.geodesy import Floats

Rows = NDArray[np.void]  # With the fields of `FIELDS`.

# The filters: the IMM's ship that holds on, that alters course and that turns hard, and then the steady one.
_ACCELERATION = np.array([0.003, 0.05, 1.0, 0.0003])  # Spectral density in any direction, m²/s³.
_TURNING = np.array([1e-5, 0.002, 0.05, 0.0])  # The same of the rate of turn, rad²/s.
_FIRST_SPEED = np.array([4.0, 8.0, 20.0, 40.0])  # Standard deviation on each axis, m/s.
_SHARES = np.array([0.6, 0.3, 0.1])  # Of its time that a ship spends in each mode.
_MODE_S = 25.0  # How long it stays in one.
_MODES, _STEADY = slice(0, 3), 3

FASTEST = 60.0  # m/s. Anything faster is a chain of false plots, or an aircraft.

UNKNOWN, MOVING, FIXED = range(3)

_TRUST = 7.0  # The most evidence for a steady course that is kept, as a log-likelihood ratio.
_FULL_TRUST = 3.0  # From here on, the steady filter alone gives course and speed.

# A plot's error until its track has shown better. Far ships are large ones, and their echoes wander more.
_ERROR_M, _WANDER, _MOST_WANDER_M, _ERROR_RAD = 5.0, 0.03, 20.0, np.radians(0.25)
_LEAST_ERROR_M = 2.5  # CAT 048 rounds ranges to 7.2 m.
_ASSUMED_PLOTS, _REMEMBERED_PLOTS = 4, 30  # The weight of that assumption, and the most that experience gets.
_STRAY = 2.5  # Standard deviations, beyond which a plot teaches no more of the scatter,
_LEAST_SCATTER = 0.25  # or of so much, if that is more.
_TAILS = 8  # Degrees of freedom of the errors' Student distribution.

_IDENTITY = np.eye(2)

FIELDS = [
    ("time", float),
    ("plots", int),
    ("mean", float, (4, 4)),
    ("covariance", float, (4, 4, 4)),
    ("weights", float, 3),
    ("trust", float),
    ("motion", int),  # `UNKNOWN`, `MOVING` or `FIXED`.
    ("scatter", float, (2, 2)),  # The plots' covariance, in units of `assumed_error`.
    ("last_plots", float, (3, 2)),  # The newest first,
    ("steps_s", float, 2),  # and the times between them, or 0 where they tell nothing of the scatter.
]


def assumed_error(range_m: Floats, bearing: Floats) -> Floats:
    """For each plot, a matrix whose columns are one standard deviation in range and one in bearing."""
    along = np.hypot(_ERROR_M, np.minimum(_WANDER * range_m, _MOST_WANDER_M))
    across = np.hypot(along, _ERROR_RAD * range_m)
    sin, cos = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
    return np.stack([along * sin, across * cos, along * cos, -across * sin], axis=-1).reshape(-1, 2, 2)


def start(rows: Rows, time: Floats, place: Floats, error: Floats) -> None:
    """Fill zeroed rows from their first plots."""
    rows["time"], rows["plots"], rows["last_plots"] = time, 1, place[:, None]
    rows["mean"][..., :2] = place[:, None]
    rows["covariance"][..., :2, :2] = (error @ error.mT)[:, None]
    rows["covariance"][..., 2, 2] = rows["covariance"][..., 3, 3] = _FIRST_SPEED**2
    rows["weights"], rows["trust"], rows["scatter"] = _SHARES, _TRUST, _IDENTITY
    rows["motion"] = MOVING


def estimate(rows: Rows, time: Floats) -> tuple[Floats, Floats]:
    """Each track's place at `time`, and its velocity."""
    agile = _combined_mean(rows["weights"], rows["mean"])
    trust = np.minimum(rows["trust"] / _FULL_TRUST, 1)[:, None]
    velocity = trust * rows["mean"][:, _STEADY, 2:] + (1 - trust) * agile[:, 2:]
    return agile[:, :2] + agile[:, 2:] * (time - rows["time"])[:, None], velocity


def reported(rows: Rows, time: Floats) -> tuple[Floats, Floats]:
    """Each track's place at `time`, and its velocity as far as the plots bear it out."""
    return estimate(rows, time)


def reach(rows: Rows, time: float, variance: float, gate: float) -> Floats:
    """How far from where it is expected each track's next plot may be, within `gate` standard deviations.

    No plot is later than `time`, or has a greater `variance` in all by `assumed_error`.
    """
    dt = time - rows["time"]
    p, velocity = rows["covariance"][:, 2], rows["mean"][:, 2, 2:]
    noise = 2 * _ACCELERATION[2] + _TURNING[2] * (velocity**2).sum(-1)
    moved = p[:, 0, 0] + p[:, 1, 1] + dt * (2 * (p[:, 0, 2] + p[:, 1, 3]) + dt * (p[:, 2, 2] + p[:, 3, 3]))
    scatter = np.maximum(rows["scatter"][:, 0, 0], rows["scatter"][:, 1, 1])
    error = scatter * variance + _LEAST_ERROR_M**2
    likely = gate * np.sqrt(moved + noise * np.abs(dt) ** 3 / 3 + error)
    return np.minimum(likely, FASTEST * np.abs(dt) + gate * np.sqrt(error))


class Fit(NamedTuple):
    likelihood: Floats  # Per square metre.
    distance: Floats  # Mahalanobis', squared, in the mode that fits best.


def fit(rows: Rows, who: NDArray[np.intp], time: Floats, place: Floats, error: Floats) -> Fit:
    """How well each plot fits the row that `who` pairs it with."""
    dt = time - rows["time"][who]
    mean, p, t = rows["mean"][who, _MODES], rows["covariance"][who, _MODES], dt[:, None]
    east, north, noise = mean[..., 2], mean[..., 3], _plot_covariance(rows["scatter"][who], error)[:, None]
    # What `_predicted` would give for the place alone, in a fraction of its time.
    plain, turning = _ACCELERATION[_MODES] * t**3 / 3, _TURNING[_MODES] * t**3 / 3
    xx = p[..., 0, 0] + t * (2 * p[..., 0, 2] + t * p[..., 2, 2]) + plain + turning * north**2
    yy = p[..., 1, 1] + t * (2 * p[..., 1, 3] + t * p[..., 3, 3]) + plain + turning * east**2
    xy = p[..., 0, 1] + t * (p[..., 0, 3] + p[..., 1, 2] + t * p[..., 2, 3]) - turning * east * north
    xx, yy, xy = xx + noise[..., 0, 0], yy + noise[..., 1, 1], xy + noise[..., 0, 1]
    x, y = place[:, :1] - mean[..., 0] - t * east, place[:, 1:] - mean[..., 1] - t * north
    determinant = xx * yy - xy**2
    distance = (x * x * yy - 2 * x * y * xy + y * y * xx) / determinant
    stay, enter = _transitions(rows["weights"][who], dt)
    return Fit(((stay + enter) * _density(distance, determinant)).sum(-1), distance.min(-1))


def update(rows: Rows, time: Floats, place: Floats, error: Floats, blur: Floats) -> None:
    """Take a plot into each row. `blur` is the variance that it has because it may be another ship's."""
    dt = time - rows["time"]
    weights = _mix(rows, dt)
    mean, covariance = _predicted(rows["mean"], rows["covariance"], dt)

    # The steady filter weighs all plots alike, as a least-squares line does.
    noise = np.empty((len(rows), 4, 2, 2))
    noise[:, _MODES], noise[:, _STEADY] = _plot_covariance(rows["scatter"], error)[:, None], error @ error.mT
    noise += blur[:, None, None, None] * _IDENTITY
    spread = covariance[..., :2, :2] + noise
    inverse, determinant = _inverted(spread)
    innovation = place[:, None] - mean[..., :2]
    distance = _squared(innovation, inverse)
    # Unless the ship is turning hard already, a plot that fits no mode is likely a stray, and weighs less.
    stray = np.maximum(distance[:, _MODES].min(1) - 2, 0) / (_TAILS + 2) * (1 - rows["weights"][:, 2])
    gain = covariance[..., :2] @ _inverted(spread + stray[:, None, None, None] * noise)[0]
    mean += (gain @ innovation[..., None])[..., 0]
    covariance -= gain @ covariance[..., :2, :]

    # Both estimators' misses are measured with the IMM's yardstick.
    yardstick, _ = _inverted(np.einsum("nm,nmij->nij", weights, spread[:, _MODES]))
    agile_miss = _squared(_combined_mean(weights, innovation), yardstick)
    trust = rows["trust"] + (agile_miss - _squared(innovation[:, _STEADY], yardstick)) / 2

    weights *= _density(distance, determinant)[:, _MODES]
    weights /= weights.sum(-1, keepdims=True)
    if (failed := trust < 0).any():
        mean[failed, _STEADY], agile = _combined(weights[failed], mean[failed], covariance[failed])
        traces = np.trace(noise[failed], axis1=2, axis2=3)
        covariance[failed, _STEADY] = agile * np.maximum(traces[:, _STEADY] / traces[:, 0], 1)[:, None, None]

    _learn_scatter(rows, dt, place, error, blur == 0)
    rows["mean"], rows["covariance"] = mean, (covariance + covariance.mT) / 2
    rows["time"], rows["weights"], rows["trust"] = time, weights, np.clip(trust, 0, _TRUST)
    rows["plots"] += 1


def doubt_time(rows: Rows, seconds: float) -> None:
    """The clock may have slipped by so much, which moves each ship along its course."""
    slip = rows["mean"][..., 2:] * seconds
    rows["covariance"][..., :2, :2] += _outer(slip)
    rows["steps_s"] = 0


def doubt_velocity(rows: Rows, speed: float) -> None:
    """All velocities may have changed by so much."""
    rows["covariance"][..., 2:, 2:] += speed**2 * _IDENTITY
    rows["steps_s"] = 0


def _learn_scatter(rows: Rows, dt: Floats, place: Floats, error: Floats, alone: NDArray[np.bool_]) -> None:
    """A plot's distance from the parabola through the three before it shows their errors.

    No filter comes into that, and a steady turn hardly does.
    """
    steps = np.column_stack([dt * alone, rows["steps_s"]])
    known = steps.min(1) > 0
    ages = np.cumsum(np.where(known[:, None], steps, 1), axis=1)
    others, next_others = ages[:, (1, 2, 0)], ages[:, (2, 0, 1)]
    lagrange = others * next_others / ((others - ages) * (next_others - ages))
    miss = place - (lagrange[:, None] @ rows["last_plots"])[:, 0]
    sample = (miss[:, None] @ error)[:, 0] / (error**2).sum(1)
    sample /= np.sqrt(1 + (lagrange**2).sum(1, keepdims=True))
    # One stray plot must not open the gate to more of its kind.
    scatter = rows["scatter"]
    most = _STRAY * np.sqrt(np.maximum(scatter[:, (0, 1), (0, 1)], _LEAST_SCATTER))
    weight = known / np.minimum(rows["plots"] - 2 + _ASSUMED_PLOTS, _REMEMBERED_PLOTS)
    scatter += weight[:, None, None] * (_outer(np.clip(sample, -most, most)) - scatter)
    rows["last_plots"][:, 1:] = rows["last_plots"][:, :-1]
    rows["last_plots"][:, 0], rows["steps_s"] = place, steps[:, :2]


def _plot_covariance(scatter: Floats, error: Floats) -> Floats:
    return error @ scatter @ error.mT + _LEAST_ERROR_M**2 * _IDENTITY


def _transitions(weights: Floats, dt: Floats) -> tuple[Floats, Floats]:
    """The chances that a ship has stayed in each mode, and that it has entered it."""
    stays = np.exp(-dt / _MODE_S)[:, None]
    return stays * weights, (1 - stays) * _SHARES


def _mix(rows: Rows, dt: Floats) -> Floats:
    """The IMM's interaction: a ship that enters a mode brings the combined estimate with it."""
    mean, covariance = rows["mean"][:, _MODES], rows["covariance"][:, _MODES]
    all_mean, all_covariance = _combined(rows["weights"], mean, covariance)
    stay, enter = _transitions(rows["weights"], dt)
    share = (enter / (stay + enter))[..., None]
    apart = all_mean[:, None] - mean
    covariance += share[..., None] * (
        all_covariance[:, None] - covariance + (1 - share[..., None]) * _outer(apart)
    )
    mean += share * apart
    return stay + enter


def _predicted(mean: Floats, covariance: Floats, dt: Floats) -> tuple[Floats, Floats]:
    abeam = mean[..., :1:-1] * (1, -1)
    noise = _ACCELERATION[:, None, None] * _IDENTITY + _TURNING[:, None, None] * _outer(abeam)
    move = np.zeros((len(dt), 1, 4, 4)) + np.eye(4)
    move[:, 0, 0, 2] = move[:, 0, 1, 3] = dt
    covariance = move @ covariance @ np.ascontiguousarray(move.mT)
    t = dt[:, None, None, None]
    covariance[..., 2:, 2:] += (noise := noise * t)
    covariance[..., :2, 2:] += (noise := noise * (t / 2))
    covariance[..., 2:, :2] += noise
    covariance[..., :2, :2] += noise * (2 * t / 3)
    return mean @ move[:, 0].mT, covariance


def _combined_mean(weights: Floats, mean: Floats) -> Floats:
    return (weights[:, None] @ mean[:, _MODES])[:, 0]


def _combined(weights: Floats, mean: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    centre = _combined_mean(weights, mean)
    each = covariance[:, _MODES] + _outer(mean[:, _MODES] - centre[:, None])
    return centre, np.einsum("nm,nmij->nij", weights, each)


def _density(distance: Floats, determinant: Floats) -> Floats:
    return (1 + distance / _TAILS) ** (-_TAILS / 2 - 1) / (2 * np.pi * np.sqrt(determinant))


def _inverted(matrices: Floats) -> tuple[Floats, Floats]:
    """The inverses and determinants of symmetric 2 by 2 matrices, many times as fast as LAPACK's."""
    determinant = matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] ** 2
    return matrices[..., ::-1, ::-1] * ((1, -1), (-1, 1)) / determinant[..., None, None], determinant


def _squared(vectors: Floats, metric: Floats) -> Floats:
    x, y = vectors[..., 0], vectors[..., 1]
    return x * x * metric[..., 0, 0] + 2 * x * y * metric[..., 0, 1] + y * y * metric[..., 1, 1]


def _outer(vectors: Floats) -> Floats:
    return vectors[..., :, None] * vectors[..., None, :]
