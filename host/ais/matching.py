"""Which track is which ship.

Each plot adds to the evidence for the pairs that its track could make: the more, the better place and
velocity agree. The evidence fades, so it is that of the last few turns. The pairs that together have the most
are the matches. A match needs more to begin than to go on, and is worth more than a rival, so it neither
flickers nor swaps while two echoes are one.
"""

import math
from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import KDTree

from literadar.host.ais.alignment import Misalignment
from literadar.host.ais.traffic import Echoes, Indices, Traffic
from literadar.host.tracking.geodesy import Floats, Vectors, as_pairs, clockwise
from literadar.host.tracking.state import Status

# Standard deviations of an echo's place: in metres, of its range, of the ship's length, and of its bearing.
_ERROR_M, _ERROR_OF_RANGE, _ERROR_OF_LENGTH, _ERROR_RAD = 30.0, 0.007, 1 / 3, math.radians(1.5)
_ALIGNED_RAD = math.radians(1.0)  # Once the radar's own error is allowed for.
_SPEED_ERROR, _ERROR_OF_SPEED = 1.0, 0.25  # Of a track's velocity.
_RECKONING, _WANDER = 0.08, 0.1  # A fix ages by this share of her speed, and by so many metres a second.
_UNTOLD_SPEED = 4.0  # For a ship that gives none.
_TURN_S = 40.0  # In which she may have turned right away, unreported.
_UNDER_WAY = 1.5  # m/s.

_FIT = 3.0  # The evidence of a plot that agrees perfectly,
_MISFIT, _ASTRAY = 3.0, 4.0  # the most against by one plot, and the most that its velocity takes away.
_FADING = 0.85
_BEGIN, _BEGIN_IN_ALARM, _END, _LOYALTY = 4.0, 0.5, -3.0, 5.0
_CLEAR, _PATIENCE_PLOTS = 3.0, 12  # One echo that fits two ships about as well waits for a second.
_GATE = 3.5  # Standard deviations.
_CANDIDATES = 6  # Ships for each track.
_PACE_PLOTS = 30
_BENEFIT = 1.0  # Of the doubt, for a plot of a track that may yet prove to move.


@dataclass(slots=True)
class _Pair:
    evidence: float = 0.0
    misses: deque[tuple[float, complex]] = field(default_factory=lambda: deque(maxlen=_PACE_PLOTS))


class _Comparison(NamedTuple):
    """Of a plot with a ship."""

    track: int
    ship: int
    miss: complex
    error_m: float
    gain: float
    excused: bool  # She may have turned since her last report.


def reach_m(traffic: Traffic) -> Floats:
    """How far from each ship her echo may be."""
    return _GATE * _errors(traffic, np.arange(len(traffic.ships)), traffic.own.time)[1]


class Matcher:
    """For one radar."""

    def __init__(self) -> None:
        self.matches: dict[int, int] = {}  # MMSIs, by the track's number.
        self._pairs: dict[int, dict[int, _Pair]] = {}  # Likewise, and then by the MMSI.
        self._confirmed: set[int] = set()

    def has_candidate(self, number: int) -> bool:
        return any(pair.evidence > 0 for pair in self._pairs.get(number, {}).values())

    def forget(self, number: int) -> None:
        self.matches.pop(number, None)
        self._pairs.pop(number, None)
        self._confirmed.discard(number)

    def add(self, traffic: Traffic, echoes: Echoes, error: Misalignment | None = None) -> None:
        """Weigh the plots, allowing for the radar's `error`."""
        before = {state.number: self._pairs.pop(state.number, {}) for state in echoes.states}
        self._confirmed.update(state.number for state in echoes.states if state.status is Status.CONFIRMED)
        for each in _compared(traffic, echoes, *self._candidates(traffic, echoes, error), error):
            number, mmsi = echoes.states[each.track].number, traffic.ships[each.ship].mmsi
            pair, gain = before[number].get(mmsi) or _Pair(), each.gain
            velocity = complex(traffic.velocity[each.ship])
            if echoes.plotted[each.track]:
                pair.misses.append((float(echoes.time[each.track]), each.miss))
                if not echoes.moving[each.track] and abs(velocity) > _UNDER_WAY:
                    benefit = 0 if echoes.fixed[each.track] else _BENEFIT
                    gain = min(gain, benefit + _pace(pair, velocity, each.error_m))
            else:
                gain = min(gain, 0)
            matched = self.matches.get(number) == mmsi
            if not (matched and each.excused and gain < 0):
                pair.evidence = _FADING * pair.evidence + max(gain, -_MISFIT)
            if not matched:  # What lay apart before they met does not count against them for long.
                pair.evidence = max(pair.evidence, _END)
            self._pairs.setdefault(number, {})[mmsi] = pair

    def assign(self, ships: Collection[int], alarming: Collection[int], dangerous: Collection[int]) -> None:
        """Choose the `matches` among these MMSIs.

        Where an `alarming` track may be a `dangerous` ship, little is awaited, lest she raise two alarms.
        """
        # Tracks that cannot be matched yet take part too, lest a neighbour take their ships meanwhile.
        worths = {
            (number, mmsi): pair.evidence + _LOYALTY * (self.matches.get(number) == mmsi)
            for number, pairs in self._pairs.items()
            for mmsi, pair in pairs.items()
            if mmsi in ships and pair.evidence > (_END if self.matches.get(number) == mmsi else 0)
        }

        best = _best(worths)
        taken = set(best.values())

        def stands(number: int, mmsi: int) -> bool:
            if self.matches.get(number) == mmsi:
                return True
            pairs = self._pairs[number]
            if number in alarming and mmsi in dangerous:
                return pairs[mmsi].evidence >= _BEGIN_IN_ALARM
            rival = max((pair.evidence for other, pair in pairs.items() if other not in taken), default=0)
            clear = pairs[mmsi].evidence - rival >= _CLEAR or len(pairs[mmsi].misses) >= _PATIENCE_PLOTS
            return number in self._confirmed and pairs[mmsi].evidence >= _BEGIN and clear

        self.matches = {number: mmsi for number, mmsi in best.items() if stands(number, mmsi)}

    def _candidates(
        self, traffic: Traffic, echoes: Echoes, error: Misalignment | None
    ) -> tuple[Indices, Indices]:
        """Each plot with the ships that are near it, and with its track's match wherever she is."""
        ships = np.flatnonzero(traffic.reflects)
        if not (len(ships) and echoes.states):
            return ships[:0], ships[:0]
        places = error.shown(traffic.place[ships]) if error else traffic.place[ships]
        ranks = list(range(1, min(_CANDIDATES, len(ships)) + 1))
        distances, nearest = KDTree(as_pairs(places)).query(as_pairs(echoes.place), ranks)
        moved_m = abs(traffic.relative[ships[nearest]] * (echoes.time[:, None] - traffic.own.time))
        tracks, rank = np.nonzero(distances <= reach_m(traffic)[ships[nearest]] + moved_m)
        pairs = set(zip(tracks.tolist(), ships[nearest[tracks, rank]].tolist(), strict=True))
        index = {ship.mmsi: n for n, ship in enumerate(traffic.ships)}
        for track, state in enumerate(echoes.states):
            if (ship := index.get(self.matches.get(state.number, 0))) is not None:
                pairs.add((track, ship))
        both = np.array(sorted(pairs), np.intp).reshape(-1, 2)
        return both[:, 0], both[:, 1]


def _speeds(traffic: Traffic, ships: Indices) -> Floats:
    return np.where(traffic.has_velocity[ships], abs(traffic.velocity[ships]), _UNTOLD_SPEED)


def _errors(
    traffic: Traffic, ships: Indices, times: Floats | float, error_rad: float = _ERROR_RAD
) -> tuple[Floats, Floats, Floats]:
    """Standard deviations in range and across it, and the part of both that is her fix's age."""
    range_m, age_s = abs(traffic.place[ships]), abs(times - traffic.fixed_at[ships])
    share = np.where(traffic.has_velocity[ships], _RECKONING, 1)
    aged = age_s * (_WANDER + share * _speeds(traffic, ships))
    along = np.sqrt(
        _ERROR_M**2
        + (_ERROR_OF_RANGE * range_m) ** 2
        + (_ERROR_OF_LENGTH * traffic.length_m[ships]) ** 2
        + aged**2
    )
    return along, np.hypot(along, error_rad * range_m), aged


def _compared(
    traffic: Traffic, echoes: Echoes, tracks: Indices, ships: Indices, error: Misalignment | None
) -> list[_Comparison]:
    time, speed = echoes.time[tracks], _speeds(traffic, ships)
    place, relative = traffic.at(ships, time), traffic.relative[ships]
    if error:
        place, relative = error.shown(place), relative * clockwise(error.bearing)
    miss: Vectors = echoes.place[tracks] - place
    turned = miss * np.exp(-1j * np.angle(place))
    along, across, aged = _errors(traffic, ships, time, _ALIGNED_RAD if error else _ERROR_RAD)
    told = (echoes.moving | echoes.fixed)[tracks] & traffic.has_velocity[ships]
    told &= echoes.moving[tracks] | (speed <= _UNDER_WAY)  # Else `_pace` judges.
    astray = abs(echoes.relative[tracks] - relative) * told
    speed_error = np.hypot(_SPEED_ERROR, _ERROR_OF_SPEED * speed)

    def misfit(more_m: Floats | float, more_speed: Floats | float) -> Floats:
        places = (turned.real / np.hypot(along, more_m)) ** 2 + (turned.imag / np.hypot(across, more_m)) ** 2
        return places / 2 + np.minimum((astray / np.hypot(speed_error, more_speed)) ** 2 / 2, _ASTRAY)

    # The less is known of her place, the less it proves that an echo is there.
    vagueness = -np.log((1 - (aged / along) ** 2) * (1 - (aged / across) ** 2)) / 2
    age_s = abs(time - traffic.fixed_at[ships])
    swerve = speed * np.minimum(age_s / _TURN_S, 1)
    gain, excused = _FIT - vagueness - misfit(0, 0), misfit(swerve * age_s / 2, swerve) < _FIT
    columns = tracks, ships, miss, along, gain, excused
    return list(map(_Comparison, *(column.tolist() for column in columns)))


def _pace(pair: _Pair, velocity: complex, error_m: float) -> float:
    """The evidence that a track of unknown speed keeps up with a ship, and is no thing that she passes."""
    (first_s, first), (last_s, last) = pair.misses[0], pair.misses[-1]
    slip, way = last - first, velocity * (last_s - first_s)
    return (abs(slip + way) ** 2 - abs(slip) ** 2) / error_m**2


def _best(worths: dict[tuple[int, int], float]) -> dict[int, int]:
    """The pairs of the greatest worth in all, with no track and no ship in two."""
    if not worths:
        return {}
    (numbers, rows), (mmsis, columns) = (
        np.unique(each, return_inverse=True) for each in zip(*worths, strict=True)
    )
    alone = np.arange(len(numbers))  # Each track has a column of its own, for no ship.
    weights = 1 + np.r_[list(worths.values()), np.zeros(len(alone))]
    graph = csr_array((weights, (np.r_[rows, alone], np.r_[columns, len(mmsis) + alone])))
    chosen = zip(*min_weight_full_bipartite_matching(graph, maximize=True), strict=True)
    return {int(numbers[row]): int(mmsis[column]) for row, column in chosen if column < len(mmsis)}
