"""Each track's motion relative to the radar, as the radar alone sees it.

A track's velocity less own ship's is only as good as her fixes. But while both hold their ways, its plots lie
on a straight line as seen from her, and no fix comes into that. So for as long as such a line foretells the
plots as well as the track does, the relative velocity may differ from the line's only by the line's error.
"""

import math
from typing import NamedTuple

import numpy as np

from literadar.host.tracking import motion
from literadar.host.tracking.geodesy import Floats, as_pairs, as_vectors, to_polar
from literadar.host.tracking.motion import Rows
from literadar.host.tracking.reckoning import Spread

# Spreads are in units of the variance of a plot.
_ACCELERATION = 1e-6
_ANYWHERE = 100.0
_SEED_PLOTS = 3  # That a track's own estimate counts for.
_SETTLED_PLOTS = 5  # With fewer, the line is no better than its seed.
_TRUST, _FULL_TRUST = 6.0, 3.0  # The most evidence for the line that is kept, and what is enough.
_LEEWAY = 1.5  # Standard deviations.
_LEAST_ERROR_M = 2.5
_ASSUMED_PLOTS, _REMEMBERED_PLOTS, _STRAY = 3, 20, 3.0


class Sighting(NamedTuple):
    """A track, when it has had a plot. Vectors are complex."""

    time: float
    own: complex  # The radar's place.
    own_velocity: complex
    place: complex
    velocity: complex
    plot: complex
    plots: int
    errors: tuple[float, float]  # That are assumed of a plot, in range and across it.


class Line:
    """A least-squares line through one track's plots, which begins again whenever it has failed."""

    def __init__(self, seen: Sighting, period_s: float) -> None:
        self._trust = _TRUST
        self._variances = [error**2 for error in seen.errors]
        self._weight = _ASSUMED_PLOTS
        self._last = seen
        self._offset = self._velocity = 0j
        self._spread = Spread(0, 0, 0)
        self._seed(seen, period_s)

    def shift(self, time: float, offset: complex, velocity: complex) -> None:
        """As `Table.shift`."""
        last = self._last
        place = last.place + offset + velocity * (last.time - time)
        self._last = last._replace(place=place, velocity=last.velocity + velocity)

    def doubt_place(self) -> None:
        """Let the next plot move the line, but not turn it."""
        self._spread = self._spread._replace(place=self._spread.place + _ANYWHERE)

    def add(self, seen: Sighting, period_s: float, turning: bool) -> None:
        last, dt = self._last, seen.time - self._last.time
        if dt <= 0:
            return
        spread, offset = self._spread.after(dt, _ACCELERATION), self._offset + self._velocity * dt
        miss = seen.plot - seen.own - offset
        ours, theirs = self._parts(miss), self._parts(seen.plot - last.place - last.velocity * dt)
        squares = [
            sum(part**2 / variance for part, variance in zip(parts, self._variances, strict=True))
            / (spread.place + 1)
            for parts in (ours, theirs)
        ]
        self._trust = min(self._trust + (squares[1] - squares[0]) / 2, _TRUST)
        self._learn(ours if squares[0] < squares[1] else theirs, spread.place + 1)
        if turning or self._trust < 0 or seen.plots < last.plots:  # With fewer plots, it is another track.
            self._trust = 0
            self._seed(seen, period_s)
            return
        miss /= max(math.sqrt(squares[0]) / _STRAY, 1)
        self._last, self._spread = seen, spread.placed(1)
        self._offset = offset + miss * self._spread.place
        self._velocity += miss * self._spread.both

    def bounded(self, relative: complex) -> complex:
        """A relative velocity, brought as near to the line's as that is sure."""
        if self._last.plots < _SETTLED_PLOTS:
            return relative
        excess = []
        for part, variance in zip(self._parts(relative - self._velocity), self._variances, strict=True):
            leeway = _LEEWAY * math.sqrt(variance * self._spread.velocity)
            excess.append(part - min(max(part, -leeway), leeway))
        return relative - min(self._trust / _FULL_TRUST, 1) * complex(*excess) * self._direction

    @property
    def _direction(self) -> complex:
        return self._offset / abs(self._offset) if self._offset else 1

    def _parts(self, vector: complex) -> tuple[float, float]:
        """In range, and across it."""
        turned = vector / self._direction
        return turned.real, turned.imag

    def _seed(self, seen: Sighting, period_s: float) -> None:
        n = min(max(seen.plots, 2), _SEED_PLOTS)
        self._last, self._offset, self._velocity = (
            seen,
            seen.place - seen.own,
            seen.velocity - seen.own_velocity,
        )
        self._spread = Spread(
            place=(4 * n - 2) / (n * (n + 1)),
            both=6 / (n * (n + 1) * period_s),
            velocity=12 / (n * (n**2 - 1) * period_s**2),
        )

    def _learn(self, parts: tuple[float, float], widening: float) -> None:
        self._weight = min(self._weight + 1, _REMEMBERED_PLOTS)
        for axis, (part, old) in enumerate(zip(parts, self._variances, strict=True)):
            sample = min(part**2 / widening, _STRAY**2 * old)
            self._variances[axis] = max(old + (sample - old) / self._weight, _LEAST_ERROR_M**2)


class Lines:
    """One for each track that has a number."""

    def __init__(self) -> None:
        self._lines: dict[int, Line] = {}

    def add(self, rows: Rows, own: Floats, own_velocity: Floats, period_s: float, turning: bool) -> None:
        """Take the rows that the beam has just passed, and the radar's way at those times."""
        plots = rows["last_plots"][:, 0]
        errors = np.linalg.norm(motion.assumed_error(*to_polar(plots - own)), axis=1).tolist()
        vectors = (
            as_vectors(each).tolist()
            for each in (own, own_velocity, *motion.estimate(rows, rows["time"]), plots)
        )
        sightings = map(Sighting, rows["time"].tolist(), *vectors, rows["plots"].tolist(), errors)
        for number, misses, seen in zip(
            rows["number"].tolist(), rows["misses"].tolist(), sightings, strict=True
        ):
            if misses:
                continue
            if line := self._lines.get(number):
                line.add(seen, period_s, turning)
            else:
                self._lines[number] = Line(seen, period_s)

    def bounded(self, numbers: list[int], relative: Floats) -> Floats:
        pairs = zip(map(self._lines.get, numbers), as_vectors(relative).tolist(), strict=True)
        return as_pairs(np.array([line.bounded(velocity) if line else velocity for line, velocity in pairs]))

    def shift(self, time: float, offset: Floats, velocity: Floats) -> None:
        for line in self._lines.values():
            line.shift(time, complex(*offset), complex(*velocity))

    def doubt_place(self) -> None:
        for line in self._lines.values():
            line.doubt_place()

    def forget(self, numbers: list[int]) -> None:
        for number in numbers:
            self._lines.pop(number, None)

    def clear(self) -> None:
        self._lines.clear()
