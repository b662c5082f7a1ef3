"""Own ship's filter: a few explanations of her fixes, each with a Kalman filter, of which the best is used.

A fix that is off her way may mean that she manoeuvres, that it is a stray, or that all fixes have jumped.
Only the next few can tell, so each explanation is kept for as long as it may yet prove the best. A jump goes
into an explanation's `bias`, and never into her place. Vectors are complex, in metres and seconds.
"""

import math
from collections import Counter
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple


class Mode(Enum):
    """With the spectral density of her acceleration in m²/s³, and the mean time until she enters it."""

    STEADY = 0.0005, 15.0
    ALTERING = 0.03, 100.0  # Her course follows her heading, if that is known.
    HARD = 2.0, 300.0

    def __init__(self, acceleration: float, wait_s: float) -> None:
        self.acceleration, self.wait_s = acceleration, wait_s


class Fault(Enum):
    """With the mean time between two."""

    STRAY = 200.0
    JUMP = 300.0


_FIRST_SPEED = 20.0  # Standard deviation on each axis, m/s.
_LEAST_FAULT_M, _FAULT_SIZES = 5.0, 8.0  # A fault's size is as likely in each of so many factors e.
_WAY_ERROR, _WAY_LAG_S = 0.3, 1.5  # Of the course and speed that a receiver gives, m/s.
_WAY_GATE = 8.0  # The cost beyond which they are taken to be wrong.
_ALIKE, _HOPELESS = 2, 20.0  # So many with one mode and fault are kept, unless they cost so much more.
_TRAIL = 4


class Spread(NamedTuple):
    """The covariance of a place and a velocity, which is the same on both axes."""

    place: float
    both: float
    velocity: float

    def after(self, dt: float, acceleration: float) -> "Spread":
        noise = acceleration * dt
        return Spread(
            place=self.place + dt * (2 * self.both + dt * (self.velocity + noise / 3)),
            both=self.both + dt * (self.velocity + noise / 2),
            velocity=self.velocity + noise,
        )

    def placed(self, variance: float) -> "Spread":
        """After a measurement of the place. Its gains are then `place` and `both`, over `variance`."""
        kept = variance / (self.place + variance)
        return Spread(
            place=self.place * kept,
            both=self.both * kept,
            velocity=self.velocity - self.both**2 / (self.place + variance),
        )

    def mirrored(self) -> "Spread":
        return Spread(place=self.velocity, both=self.both, velocity=self.place)


class Fix(NamedTuple):
    time: float
    place: complex
    variance: float  # On each axis.
    way: complex | None  # The velocity that the receiver gives.
    swing: tuple[complex, complex] = (
        1,
        1,
    )  # How her heading has turned since the last: on average, and in all.


class Node(NamedTuple):
    time: float
    place: complex
    velocity: complex


class Guess(NamedTuple):
    cost: float  # The negative logarithm of its odds against the best.
    trail: tuple[Node, ...]  # Her way at the last few fixes.
    spread: Spread
    bias: complex = 0j  # From her place to the fixes.
    mode: Mode = Mode.STEADY
    fault: Fault | None = None  # Of the last fix.
    plain: bool = True  # She has held her way from the first fix on.

    @property
    def last(self) -> Node:
        return self.trail[-1]

    def moved(self, by: complex) -> "Guess":
        """It explains the same fixes."""
        trail = tuple(node._replace(place=node.place + by) for node in self.trail)
        return self._replace(trail=trail, bias=self.bias - by)


def begin(fix: Fix) -> list[Guess]:
    spread = Spread(fix.variance, 0, (_FIRST_SPEED if fix.way is None else _WAY_ERROR) ** 2)
    return [Guess(cost=0, trail=(Node(fix.time, fix.place, fix.way or 0j),), spread=spread)]


def explain(guesses: list[Guess], fix: Fix) -> list[Guess]:
    """The guesses that are worth keeping after a fix, the best first."""
    branches = sorted((new for old in guesses for new in _branches(old, fix)), key=lambda new: new.cost)
    least, kept = branches[0].cost, []
    seen: Counter[tuple[Mode, Fault | None]] = Counter()
    for guess in branches:
        seen[guess.mode, guess.fault] += 1
        if seen[guess.mode, guess.fault] <= _ALIKE and guess.cost - least < _HOPELESS:
            kept.append(guess._replace(cost=guess.cost - least))
    return kept


def hold(guess: Guess, fix: Fix) -> list[Guess]:
    """As `explain`, while every fix has been the same, so that nothing needs explaining."""
    return [next(_branches(guess, fix))._replace(cost=0)]


def surprise(guess: Guess, fix: Fix) -> float:
    """By how many standard deviations a fix is off a guess's way."""
    last, dt = guess.last, fix.time - guess.last.time
    miss = fix.place - guess.bias - last.place - last.velocity * dt
    return abs(miss) / math.sqrt(guess.spread.after(dt, guess.mode.acceleration).place + fix.variance)


def _branches(old: Guess, fix: Fix) -> Iterator[Guess]:
    dt, trail = fix.time - old.last.time, old.trail[1 - _TRAIL :]
    for mode in Mode:
        mean_swing, swing = fix.swing if mode is Mode.ALTERING else (1, 1)
        place, velocity = old.last.place + old.last.velocity * mean_swing * dt, old.last.velocity * swing
        spread = old.spread.after(dt, mode.acceleration)
        cost = old.cost + (0 if mode is old.mode else _rarity(dt, mode.wait_s))
        plain = old.plain and mode is Mode.STEADY

        if fix.way is not None:
            variance, miss = _WAY_ERROR**2 + mode.acceleration * _WAY_LAG_S, fix.way - velocity
            way_cost = _cost(miss, spread.velocity + variance) - _cost(0, _WAY_ERROR**2)
            cost += min(way_cost, _WAY_GATE)
            if way_cost < _WAY_GATE:
                spread = spread.mirrored().placed(variance).mirrored()
                place += miss * spread.both / variance
                velocity += miss * spread.velocity / variance

        miss, sound = fix.place - old.bias - place, spread.placed(fix.variance)
        step = miss / fix.variance
        yield Guess(
            cost=cost + _cost(miss, spread.place + fix.variance),
            trail=(*trail, Node(fix.time, place + step * sound.place, velocity + step * sound.both)),
            spread=sound,
            bias=old.bias,
            mode=mode,
            plain=plain,
        )
        if mode is old.mode:
            cost += math.log(2 * math.pi * _FAULT_SIZES * (abs(miss) ** 2 + _LEAST_FAULT_M**2))
            for fault in Fault:
                jump = fault is Fault.JUMP
                yield Guess(
                    cost=cost + _rarity(dt, fault.value),
                    trail=(*trail, Node(fix.time, place, velocity)),
                    spread=Spread(fix.variance, 0, spread.velocity) if jump else spread,
                    bias=old.bias + miss * jump,
                    mode=mode,
                    fault=fault,
                    plain=plain,
                )


def _rarity(dt: float, wait_s: float) -> float:
    return math.log1p(wait_s / dt)


def _cost(miss: complex, variance: float) -> float:
    return math.log(2 * math.pi * variance) + abs(miss) ** 2 / (2 * variance)
