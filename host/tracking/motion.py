"""Where ships are and how they move: the Kalman filters of many tracks at once.

A track has two estimators. An interacting multiple model (IMM) filter follows whatever the ship does, and
gives its place. But to be ready for a manoeuvre it must keep forgetting, so its course is never as good as a
straight line through some minutes of plots. A steady filter fits that line, and gives course and speed for as
long as it foretells the plots about as well as the IMM does. When it does not, it starts again from the IMM.

How far its plots scatter is learnt for each track, since that depends on the ship as much as on the radar.
States are east, north and their rates, in metres and seconds, and hold at the time of the last plot.

NumPy is slow along short axes. So the private functions take arrays whose last two axes are the filter and
the track, after those of the vector or matrix.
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

# A large echo is of a large ship, or too blurred to show a sharp turn. What looks like one is its wandering.
_LARGE_M, _LEAST_AGILITY = 80.0, 0.05
_CALM = 0.3  # The evidence for a steady course that each such plot is granted.

FASTEST = 60.0  # m/s. Anything faster is a chain of false plots, or an aircraft.

UNKNOWN, MOVING, FIXED = range(3)

_TRUST = 7.0  # The most evidence for a steady course that is kept, as a log-likelihood ratio.
_FULL_TRUST = 3.0  # From here on, the steady filter alone gives course and speed.
# Plots may lie so far off their line for a minute on end without a manoeuvre: as an echo's middle wanders,
# and as the fixes of a radar's ship do.
DRIFT_M, SAILING_DRIFT_M = 3.0, 10.0

# A plot's error until its track has shown better. Far ships are large ones, and their echoes wander more.
_ERROR_M, _WANDER, _MOST_WANDER_M, ERROR_RAD = 5.0, 0.03, 20.0, np.radians(0.25)
_LEAST_ERROR_M = 2.5  # CAT 048 rounds ranges to 7.2 m.
_ASSUMED_PLOTS, _REMEMBERED_PLOTS = 4, 30  # The weight of that assumption, and the most that experience gets.
_STRAY = 2.5  # Standard deviations, beyond which a plot teaches no more of the scatter,
_LEAST_SCATTER = 0.25  # or of so much, if that is more.
_TAILS = 8  # Degrees of freedom of the errors' Student distribution.

_IDENTITY = np.eye(2)
_ADJUGATE = np.array([[1.0, -1.0], [-1.0, 1.0]])[..., None, None]
_LEAST_VARIANCE = _LEAST_ERROR_M**2 * _IDENTITY[..., None]
_ANY_WAY, _ABEAM = _IDENTITY[..., None, None] * _ACCELERATION[:, None], _ADJUGATE * _TURNING[:, None]

FIELDS = [
    ("time", float),
    ("plots", int),
    ("mean", float, (4, 4)),
    ("covariance", float, (4, 4, 4)),
    ("weights", float, 3),
    ("size", float),  # Of its recent echoes, or 0.
    ("trust", float),
    ("state", float, (3, 2)),  # The IMM's place and velocity, and the best velocity of both estimators.
    ("motion", int),  # `UNKNOWN`, `MOVING` or `FIXED`.
    ("scatter", float, (2, 2)),  # The plots' covariance, in units of `assumed_error`.
    ("hope", float),  # The part of that which is assumed out of caution, and has not been seen.
    ("last_plots", float, (3, 2)),  # The newest first,
    ("steps_s", float, 2),  # and the times between them, or 0 where they tell nothing of the scatter.
]


def assumed_error(range_m: Floats, bearing: Floats) -> Floats:
    """For each plot, a matrix whose columns are one standard deviation in range and one in bearing."""
    along = np.hypot(_ERROR_M, np.minimum(_WANDER * range_m, _MOST_WANDER_M))
    across = np.hypot(along, ERROR_RAD * range_m)
    sin, cos = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
    return np.array([[along * sin, along * cos], [across * cos, -across * sin]]).T


def start(rows: Rows, time: Floats, place: Floats, error: Floats, hope: Floats | float = 0.0) -> None:
    """Fill zeroed rows from their first plots. `hope` is the share of their variance that is mere caution."""
    rows["time"], rows["plots"], rows["last_plots"] = time, 1, place[:, None]
    rows["mean"][..., :2], rows["state"][:, 0] = place[:, None], place
    axes = _columns(error)
    rows["covariance"][..., :2, :2] = _product(axes, axes).T[:, None]
    rows["covariance"][..., 2, 2] = rows["covariance"][..., 3, 3] = _FIRST_SPEED**2
    rows["weights"], rows["trust"], rows["scatter"] = _SHARES, _TRUST, _IDENTITY
    rows["hope"] = hope


def estimate(rows: Rows, time: Floats) -> tuple[Floats, Floats]:
    """Each track's place at `time`, and its velocity."""
    state = rows["state"]
    return state[:, 0] + state[:, 1] * (time - rows["time"])[:, None], state[:, 2]


def reported(rows: Rows, time: Floats) -> tuple[Floats, Floats]:
    """Each track's place at `time`, and its velocity as far as the plots bear it out."""
    state, moving = rows["state"], (rows["motion"] == MOVING)[:, None]
    return state[:, 0] + moving * state[:, 1] * (time - rows["time"])[:, None], moving * state[:, 2]


def speed_error(rows: Rows) -> Floats:
    """The standard deviation of each track's speed."""
    p, scatter = rows["covariance"][:, _STEADY], rows["scatter"]
    scale = np.maximum((scatter[:, 0, 0] + scatter[:, 1, 1]) / 2 - rows["hope"], _LEAST_SCATTER / 4)
    return np.sqrt((p[:, 2, 2] + p[:, 3, 3]) / 2 * scale)


def in_deviations(rows: Rows, offset: Floats, error: Floats) -> Floats:
    """Offsets in range and across it, in standard deviations of each track's plots."""
    axes = _columns(error)
    variance = (axes**2).sum(1)
    scale = np.maximum(rows["scatter"].diagonal(0, 1, 2).T - rows["hope"], _LEAST_SCATTER / 4)
    return (axes * offset.T).sum(1) / np.sqrt(variance * (variance * scale + _LEAST_ERROR_M**2))


def reach(rows: Rows, time: float, variance: float, gate: float) -> Floats:
    """How far from where it is expected each track's next plot may be, within `gate` standard deviations.

    No plot is later than `time`, or has a greater `variance` in all by `assumed_error`.
    """
    dt = np.abs(time - rows["time"])
    p, velocity = rows["covariance"][:, 2], rows["mean"][:, 2, 2:]
    noise = 2 * _ACCELERATION[2] + _TURNING[2] * (velocity[:, 0] ** 2 + velocity[:, 1] ** 2)
    moved = p[:, 0, 0] + p[:, 1, 1]
    moved += dt * (2 * (p[:, 0, 2] + p[:, 1, 3]) + dt * (p[:, 2, 2] + p[:, 3, 3] + dt / 3 * noise))
    scatter = np.maximum(rows["scatter"][:, 0, 0], rows["scatter"][:, 1, 1])
    error = scatter * variance + _LEAST_ERROR_M**2
    likely = gate * np.sqrt(moved + error)
    return np.minimum(likely, FASTEST * dt + gate * np.sqrt(error))


class Fit(NamedTuple):
    likelihood: Floats  # Per square metre.
    distance: Floats  # Mahalanobis', squared, in the mode that fits best.


def fit(rows: Rows, who: NDArray[np.intp], time: Floats, place: Floats, error: Floats) -> Fit:
    """How well each plot fits the row that `who` pairs it with."""
    dt = time - rows["time"][who]
    mean, p = _columns(rows["mean"][who, _MODES]), _columns(rows["covariance"][who, _MODES])
    disturbance = _disturbance(mean) * _agility(rows["size"][who])
    # What `_predict` would give for the place alone.
    spread = p[:2, :2] + dt * (p[:2, 2:] + p[2:, :2] + dt * (p[2:, 2:] + dt / 3 * disturbance))
    spread += _plot_covariance(_columns(rows["scatter"][who]), _columns(error))[:, :, None]
    inverse, determinant = _inverted(spread)
    distance = _squared(place.T[:, None] - mean[:2] - dt * mean[2:], inverse)
    stay, enter = _transitions(_columns(rows["weights"][who]), dt)
    return Fit(((stay + enter) * _density(distance, determinant)).sum(0), distance.min(0))


def update(
    rows: Rows, time: Floats, place: Floats, error: Floats, blur: Floats, drift_m: float = DRIFT_M
) -> None:
    """Take a plot into each row. `blur` is the variance that it has because it may be another ship's."""
    dt = time - rows["time"]
    mean, covariance, before = (_columns(rows[name]) for name in ("mean", "covariance", "weights"))
    place, axes = _columns(place), _columns(error)
    weights = _mix(before, mean[:, _MODES], covariance[:, :, _MODES], dt)
    agility = _agility(rows["size"])
    _predict(mean, covariance, dt, agility)

    # The steady filter weighs all plots alike, as a least-squares line does.
    noise = np.empty((2, 2, 4, len(rows)))
    noise[:, :, _MODES] = _plot_covariance(_columns(rows["scatter"]), axes)[:, :, None]
    noise[:, :, _STEADY] = _product(axes, axes)
    noise += blur * _IDENTITY[..., None, None]
    spread = covariance[:2, :2] + noise
    inverse, determinant = _inverted(spread)
    innovation = place[:, None] - mean[:2]
    distance = _squared(innovation, inverse)[_MODES]
    # Unless the ship is turning hard already, a plot that fits no mode is likely a stray, and weighs less.
    stray = np.maximum(distance.min(0) - 2, 0) / (_TAILS + 2) * (1 - before[2])
    gain = _product(_inverted(spread + stray * noise)[0], covariance[:2])  # Transposed.
    mean += gain[0] * innovation[0] + gain[1] * innovation[1]
    covariance -= _product(gain, covariance[:2])

    # Both estimators' misses are measured with the IMM's yardstick.
    yardstick, _ = _inverted(_weighed(weights, spread)[:, :, None])
    innovation[:, _STEADY - 1] = _weighed(weights, innovation)
    agile_miss, steady_miss = _squared(innovation[:, _STEADY - 1 :], yardstick)
    drift = np.where(rows["trust"] < _FULL_TRUST, DRIFT_M, drift_m)
    granted = _CALM * (1 - agility) + drift**2 / 4 * (yardstick[0, 0, 0] + yardstick[1, 1, 0])
    trust = np.minimum(rows["trust"] + (agile_miss - steady_miss) / 2 + granted, _TRUST)

    weights *= _density(distance, determinant[_MODES])
    weights /= weights.sum(0)
    agile = _weighed(weights, mean)
    if np.count_nonzero(failed := trust < 0):
        restart = _weighed(weights, covariance[:, :, _MODES] + _outer(mean[:, _MODES] - agile[:, None]))
        traces = noise[0, 0] + noise[1, 1]
        np.copyto(
            covariance[:, :, _STEADY], restart * np.maximum(traces[_STEADY] / traces[0], 1), where=failed
        )
        np.copyto(mean[:, _STEADY], agile, where=failed)
        trust[failed] = 0
    best = agile[2:] + np.minimum(trust / _FULL_TRUST, 1) * (mean[2:, _STEADY] - agile[2:])

    _learn_scatter(rows, dt * (blur == 0), place, axes)
    rows["mean"], rows["covariance"] = mean.T, ((covariance + covariance.swapaxes(0, 1)) / 2).T
    rows["state"] = np.concatenate([agile, best]).T.reshape(-1, 3, 2)
    rows["time"], rows["weights"], rows["trust"] = time, weights.T, trust
    rows["plots"] += 1


def shift(rows: Rows, offsets: Floats, velocity: Floats) -> None:
    """Move each track by its offset, which holds at its last plot, and add `velocity` to all."""
    rows["mean"][..., :2] += offsets[:, None]
    rows["mean"][..., 2:] += velocity
    rows["state"][:, 0] += offsets
    rows["state"][:, 1:] += velocity
    rows["last_plots"] += offsets[:, None]
    rows["last_plots"][:, 1:] -= rows["steps_s"].cumsum(1)[..., None] * velocity
    rows["steps_s"] = 0


def doubt_time(rows: Rows, seconds: float) -> None:
    """The clock may have slipped by so much, which moves each ship along its course."""
    rows["covariance"][..., :2, :2] += _outer(rows["mean"][..., 2:].T * seconds).T
    rows["steps_s"] = 0


def doubt_place(rows: Rows, slips: Floats) -> None:
    """Each ship's next plot may be off by her own slip, either way, and so may all after it."""
    rows["covariance"][..., :2, :2] += _outer(slips.T).T[:, None]
    rows["steps_s"] = 0


def doubt_velocity(rows: Rows, speed: float) -> None:
    """All velocities may have changed by so much."""
    rows["covariance"][..., 2:, 2:] += speed**2 * _IDENTITY
    rows["steps_s"] = 0


def _learn_scatter(rows: Rows, dt: Floats, place: Floats, axes: Floats) -> None:
    """A plot's distance from the parabola through the three before it shows their errors.

    No filter comes into that, and a steady turn hardly does. `dt` is 0 for a plot that shows nothing.
    """
    steps, last = np.concatenate([dt[None], rows["steps_s"].T]), rows["last_plots"]
    known = steps.min(0) > 0
    ages = np.where(known, steps, 1).cumsum(0)
    others, next_others = ages.take((1, 2, 0), 0), ages.take((2, 0, 1), 0)
    lagrange = others * next_others / ((others - ages) * (next_others - ages))
    miss = place - np.einsum("kn,nki->in", lagrange, last)
    east, north, squares = axes[:, 0], axes[:, 1], lagrange**2
    widening = np.sqrt(1 + squares[0] + squares[1] + squares[2])
    sample = (east * miss[0] + north * miss[1]) / ((east**2 + north**2) * widening)
    # One stray plot must not open the gate to more of its kind.
    scatter = _columns(rows["scatter"])
    most = _STRAY * np.sqrt(np.maximum(scatter.diagonal().T, _LEAST_SCATTER))
    weight = known / np.minimum(rows["plots"] + (_ASSUMED_PLOTS - 2), _REMEMBERED_PLOTS)
    rows["scatter"] = (scatter + weight * (_outer(np.minimum(np.maximum(sample, -most), most)) - scatter)).T
    rows["hope"] *= 1 - weight
    last[:, 1:] = last[:, :-1]
    last[:, 0], rows["steps_s"] = place.T, steps[:2].T


def _columns(field: Floats) -> Floats:
    return field.T.copy()


def _plot_covariance(scatter: Floats, axes: Floats) -> Floats:
    return _product(axes, _product(scatter, axes)) + _LEAST_VARIANCE


def _product(first: Floats, second: Floats) -> Floats:
    """The transpose of the first times the second. Each has two rows."""
    terms = first[:, :, None] * second[:, None]
    return terms[0] + terms[1]


def _transitions(weights: Floats, dt: Floats) -> tuple[Floats, Floats]:
    """The chances that a ship has stayed in each mode, and that it has entered it."""
    stays = np.exp(dt / -_MODE_S)
    return stays * weights, (1 - stays) * _SHARES[:, None]


def _mix(weights: Floats, mean: Floats, covariance: Floats, dt: Floats) -> Floats:
    """The IMM's interaction: a ship that enters a mode brings the combined estimate with it."""
    apart = _weighed(weights, mean)[:, None] - mean
    between = _outer(apart)
    combined = _weighed(weights, covariance + between)[:, :, None]
    stay, enter = _transitions(weights, dt)
    weights = stay + enter
    share = enter / weights
    covariance += share * (combined - covariance + (1 - share) * between)
    mean += share * apart
    return weights


def _agility(size: Floats) -> Floats:
    return np.maximum(1 / (1 + (size / _LARGE_M) ** 2), _LEAST_AGILITY)


def _disturbance(mean: Floats) -> Floats:
    """The spectral density of the acceleration, for as many filters as there are in `mean`."""
    filters = mean.shape[1]
    return _ANY_WAY[:, :, :filters] + _ABEAM[:, :, :filters] * _outer(mean[:1:-1])


def _predict(mean: Floats, covariance: Floats, dt: Floats, agility: Floats) -> None:
    mean[:2] += dt * mean[2:]
    covariance[:2] += dt * covariance[2:]
    covariance[:, :2] += dt * covariance[:, 2:]
    covariance[2:, 2:] += (noise := _disturbance(mean) * (agility * dt))
    covariance[:2, 2:] += (noise := noise * (dt / 2))
    covariance[2:, :2] += noise
    covariance[:2, :2] += noise * (dt / 1.5)


def _weighed(weights: Floats, values: Floats) -> Floats:
    """The mean over the IMM's modes."""
    return np.einsum("...mn,mn->...n", values[..., _MODES, :], weights)


def _density(distance: Floats, determinant: Floats) -> Floats:
    base = _TAILS / (_TAILS + distance)
    return (
        np.square(base * base) * base / (2 * np.pi * np.sqrt(determinant))
    )  # To the power of _TAILS / 2 + 1.


def _inverted(matrices: Floats) -> tuple[Floats, Floats]:
    """The inverses and determinants of symmetric 2 by 2 matrices, many times as fast as LAPACK's."""
    determinant = matrices[0, 0] * matrices[1, 1] - matrices[0, 1] ** 2
    return matrices[::-1, ::-1] * (_ADJUGATE / determinant), determinant


def _squared(vectors: Floats, metric: Floats) -> Floats:
    return np.einsum("imn,ijmn,jmn->mn", vectors, metric, vectors)


def _outer(vectors: Floats) -> Floats:
    return vectors[:, None] * vectors
