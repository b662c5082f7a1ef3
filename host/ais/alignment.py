"""A radar's errors in bearing and range, from ships that pass.

Nothing is taken from the matches, which a large error prevents. A *leg* is half a minute in which a track has
kept the same offset from a ship under way, in bearing and range, however large. Land does not keep pace with
her, and other ships that do have offsets of all kinds, so the offset that most ships share is the radar's.

An echo's middle is not the hull's, and that error does not average out along one ship's passage. So each ship
counts once, by her range and size, and the uncertainty is the greater of what those allow and of the scatter.
"""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from literadar.host.ais.traffic import Echoes, Traffic
from literadar.host.tracking.geodesy import KNOT, Floats, Vectors, clockwise

WIDEST, FURTHEST_M = 20.0, 1000.0  # The errors that are looked for.
SLOWEST_KN = 3.0
FEWEST_SHIPS = 2

_FEWEST_LEGS = 4
_LEG_S, _LEG_PLOTS, _GAP_S = 30.0, 5, 20.0
_FRESH_S = 45.0  # An older fix says too little of where she is.
_NEAREST_M = 200.0
_DRIFT = 0.4  # Of her speed. An offset that changes faster is another object's.
_MOST_SHIPS, _MOST_RUNS = 100, 5000  # That are followed at once.
_MOST_LEGS, _WAITING_LEGS, _MOST_TRIED = 1000, 2, 100
_LIFE_S, _LATELY_S = 3600.0, 150.0

# Standard deviations of one ship's offset: her fix and the echo's shape, a share of her length,
_ERROR_M, _ERROR_OF_LENGTH = 15.0, 0.2
_ERROR = 0.4  # and degrees by which the bearings' error varies round the turn and with the compass.
_GATE = 3.0  # Standard deviations, within which a leg agrees.
_FADED = 2.0  # At so many times that, it has no more weight.
_ROUNDS = 5
_RIVAL = 0.6  # No other offset may have more than this share of the support.
_ASSUMED_SHIPS = 3  # That the assumed errors count for, beside the scatter of the real ones.


class Misalignment(NamedTuple):
    """As shown less true, in degrees and metres. The uncertainties are bounds of 95 %."""

    bearing: float
    range_m: float
    bearing_uncertainty: float
    range_uncertainty_m: float
    ships: int

    def shown(self, places: Vectors) -> Vectors:
        """Where the radar shows what is truly there."""
        ranges = np.maximum(abs(places), 1e-3)
        return places * np.maximum(ranges + self.range_m, 1e-3) / ranges * clockwise(self.bearing)

    def differs_from(self, other: "Misalignment") -> bool:
        degrees = math.hypot(self.bearing_uncertainty, other.bearing_uncertainty)
        metres = math.hypot(self.range_uncertainty_m, other.range_uncertainty_m)
        return abs(self.bearing - other.bearing) > degrees or abs(self.range_m - other.range_m) > metres


class _Sample(NamedTuple):
    time: float
    bearing: float  # With `range_m`, the echo's less the ship's.
    range_m: float
    distance_m: float
    speed: float
    length_m: float


class _Leg(NamedTuple):
    time: float
    mmsi: int
    offset: tuple[float, float]  # Degrees and metres.
    error: tuple[float, float]
    paced: bool  # The echo kept pace with her.
    seconds: float  # That its plots cover.


@dataclass(slots=True)
class _Run:
    """Of one track beside one ship."""

    last_s: float = -math.inf
    samples: list[_Sample] = field(default_factory=list)
    proved: bool = False  # One of its legs was paced, so the others tell of her too.
    waiting: deque[_Leg] = field(default_factory=lambda: deque(maxlen=_WAITING_LEGS))


class Aligner:
    """For one radar."""

    def __init__(self) -> None:
        self.found: Misalignment | None = None
        self._runs: dict[tuple[int, int], _Run] = {}  # By the track's number and the MMSI.
        self._legs: deque[_Leg] = deque(maxlen=_MOST_LEGS)

    @property
    def ships(self) -> int:
        """That agree on what was found, or else that have been seen to pass with any echo."""
        return self.found.ships if self.found else len({leg.mmsi for leg in self._legs})

    def add(self, traffic: Traffic, echoes: Echoes) -> None:
        speed, distance_m = abs(traffic.velocity), abs(traffic.place)
        fresh = abs(traffic.own.time - traffic.fixed_at) <= _FRESH_S
        useful = np.flatnonzero(
            fresh & traffic.reflects & (speed >= SLOWEST_KN * KNOT) & (distance_m > _NEAREST_M)
        )
        ships = useful[np.argsort(distance_m[useful])[:_MOST_SHIPS]]
        followed = {number for number, _ in self._runs}  # A faint ship may be taken for fixed at times.
        known = np.array([state.number in followed for state in echoes.states], bool)
        tracks = np.flatnonzero(echoes.plotted & (~echoes.fixed | known))
        true, shown = traffic.at(ships[:, None], echoes.time[tracks]), echoes.place[tracks]
        turn = np.angle(true * shown.conj())
        range_m = abs(shown) - abs(true)
        # The leg will judge her pace. This only spares it the tracks that plainly go another way.
        astray = abs(echoes.relative[tracks] * np.exp(1j * turn) - traffic.relative[ships, None])
        near = (abs(np.degrees(turn)) <= WIDEST) & (abs(range_m) <= FURTHEST_M)
        for row, column in np.argwhere(
            near & (~echoes.moving[tracks] | (astray < speed[ships, None]))
        ).tolist():
            ship, track = ships[row], tracks[column]
            sample = _Sample(
                time=echoes.time[track],
                bearing=math.degrees(turn[row, column]),
                range_m=range_m[row, column],
                distance_m=distance_m[ship],
                speed=speed[ship],
                length_m=traffic.length_m[ship],
            )
            pair = echoes.states[track].number, traffic.ships[ship].mmsi
            if pair in self._runs or not (echoes.fixed[track] or len(self._runs) >= _MOST_RUNS):
                self._follow(pair, sample)

    def judge(self, now: float) -> Misalignment | None:
        """Work out `found` afresh. It is None while the evidence is too little, or at odds."""
        for pair in [pair for pair, run in self._runs.items() if now - run.last_s > _GAP_S]:
            self._end_leg(pair[1], self._runs.pop(pair))
        while self._legs and self._legs[-1].time - self._legs[0].time > _LIFE_S:
            self._legs.popleft()
        latest = [leg for leg in self._legs if now - leg.time <= _LATELY_S]
        self.found, lately = _solved(list(self._legs)), _solved(latest)
        if lately and (not self.found or lately.differs_from(self.found)):  # The alignment has changed.
            self.found, self._legs = lately, deque(latest, maxlen=_MOST_LEGS)
        return self.found

    def finish(self, now: float) -> Misalignment | None:
        """As `judge`, with the legs that are not yet whole."""
        for (_, mmsi), run in self._runs.items():
            self._end_leg(mmsi, run)
        return self.judge(now)

    def _follow(self, pair: tuple[int, int], sample: _Sample) -> None:
        run = self._runs.setdefault(pair, _Run())
        run.last_s = sample.time
        run.samples.append(sample)
        if len(run.samples) >= _LEG_PLOTS and sample.time - run.samples[0].time >= _LEG_S:
            self._end_leg(pair[1], run)

    def _end_leg(self, mmsi: int, run: _Run) -> None:
        samples, run.samples = run.samples, []
        if len(samples) < 2 or samples[-1].time <= samples[0].time:
            return
        run.waiting.append(leg := _leg(mmsi, samples))
        run.proved |= leg.paced
        if run.proved:
            self._legs.extend(run.waiting)
            run.waiting.clear()


def _leg(mmsi: int, samples: list[_Sample]) -> _Leg:
    time, bearing, range_m, distance_m, speed, length_m = np.array(samples).T
    apart = range_m + 1j * np.radians(bearing - bearing.mean()) * distance_m
    since = time - time.mean()
    whole = len(samples) >= _LEG_PLOTS and np.ptp(time) >= _LEG_S
    error_m = math.hypot(_ERROR_M, _ERROR_OF_LENGTH * length_m[-1])
    return _Leg(
        time=time[-1],
        mmsi=mmsi,
        offset=(_middle(bearing), _middle(range_m)),
        error=(math.hypot(_ERROR, math.degrees(error_m / distance_m.mean())), error_m),
        paced=bool(whole and abs(apart @ since) / (since @ since) <= _DRIFT * speed.mean()),
        seconds=len(time) * float(np.median(np.diff(time))),
    )


def _middle(values: Floats) -> float:
    """The mean, without the strays at either end."""
    cut = len(values) // 8
    return float(np.sort(values)[cut : len(values) - cut].mean())


class _Evidence:
    """Legs as arrays. An offset is a bearing and a range."""

    def __init__(self, legs: list[_Leg]) -> None:
        self.legs = legs
        self.offsets, self.errors = (
            np.array([leg.offset for leg in legs]),
            np.array([leg.error for leg in legs]),
        )
        self.ship = np.unique([leg.mmsi for leg in legs], return_inverse=True)[1]
        self._shares = np.array([min(leg.seconds / _LEG_S, 1) for leg in legs])

    def misfits(self, centre: Floats) -> Floats:
        """In parts of the gate, squared."""
        return (((self.offsets - centre) / self.errors) ** 2).sum(1) / _GATE**2

    def support(self, centre: Floats) -> float:
        """More ships count for more than more legs."""
        return float(np.sqrt(np.bincount(self.ship, np.exp(-self.misfits(centre)))).sum())

    def commonest(self) -> Floats:
        return self.refined(max(self.offsets[:: math.ceil(len(self.legs) / _MOST_TRIED)], key=self.support))

    def refined(self, centre: Floats) -> Floats:
        for _ in range(_ROUNDS):
            means, weights = self.by_ship(centre)
            centre = np.average(means, axis=0, weights=weights) if len(means) else centre
        return centre

    def by_ship(self, centre: Floats) -> tuple[Floats, Floats]:
        """Each ship's mean offset, and the inverse of its variance. Legs fade out, lest one tip the scale."""
        shares = self._shares * np.maximum(1 - self.misfits(centre) / _FADED**2, 0) ** 2
        counts = np.bincount(self.ship, shares)
        weights, sums = np.zeros((2, len(counts), 2))
        np.add.at(weights, self.ship, shares[:, None] / self.errors**2)
        np.add.at(sums, self.ship, shares[:, None] / self.errors**2 * self.offsets)
        some = counts > 0
        # Half of a leg's variance is the ship's for good.
        return sums[some] / weights[some], 2 * weights[some] / (counts[some, None] + 1)


def _solved(legs: list[_Leg]) -> Misalignment | None:
    if not any(leg.paced for leg in legs):
        return None
    paced = _Evidence([leg for leg in legs if leg.paced])
    centre = paced.commonest()
    misfits = paced.misfits(centre)
    counts = np.bincount(paced.ship[misfits <= 1])
    if np.count_nonzero(counts) < FEWEST_SHIPS or counts.sum() < _FEWEST_LEGS:
        return None
    if others := [leg for leg, misfit in zip(paced.legs, misfits, strict=True) if misfit > _FADED**2]:
        rivals = _Evidence(others)
        if rivals.support(rivals.commonest()) > _RIVAL * paced.support(centre):
            return None
    evidence = _Evidence(legs)
    means, weights = evidence.by_ship(centre := evidence.refined(centre))
    if len(means) < FEWEST_SHIPS:
        return None
    scatter = (weights * (means - centre) ** 2).sum(0) / (len(means) - 1)
    degrees, metres = (
        stdtrit(len(means) - 1 + _ASSUMED_SHIPS, 0.975) * np.sqrt(np.maximum(scatter, 1) / weights.sum(0))
    ).tolist()
    return Misalignment(
        bearing=float(centre[0]),
        range_m=float(centre[1]),
        bearing_uncertainty=degrees,
        range_uncertainty_m=metres,
        ships=int(np.count_nonzero(counts)),
    )
