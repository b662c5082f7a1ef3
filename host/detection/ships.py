"""The ships that are known, whose echoes are never learnt as land."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from literadar.host.detection.echoes import LONGEST_SHIP_M, Echoes, Indices, Mask, Places
from literadar.host.detection.frame import Anchor, Frame
from literadar.host.messages import DAY_S, seconds_between
from literadar.host.tracking.geodesy import KNOT
from literadar.host.tracking.state import Motion, Status, TrackState

_LEAST_WAY_M = 30.0  # Beyond its own echo, that a track must go to prove itself a ship.
_PROVEN_TURNS, _SEASONED_TURNS = 3, 20  # In which it was seen clear of the land.
_SILENT_S = 60.0  # After which a ship is forgotten, unless its track says more.
_SIZE_RATE = 0.3
_GATE_M, _GATE_RAD = 15.0, math.radians(1.0)
_WIDE_RAD = 0.1  # From which a ship's echo would be taken for clutter.


@dataclass(slots=True)
class _Ship:
    time: float
    place: complex
    velocity: complex
    first_place: complex
    length_m: float = 0.0  # Of its echo, once it has claimed one.
    across_m: float = 0.0
    clear_turns: int = 0
    moving: bool = False
    travelled: bool = False  # So far that no rock could have.
    acquired: bool = False  # The operator vouches for it.

    @property
    def size_m(self) -> float:
        return max(self.length_m, self.across_m)

    @property
    def proven(self) -> bool:
        return self.acquired or ((self.moving or self.travelled) and self.clear_turns >= _PROVEN_TURNS)

    @property
    def seasoned(self) -> bool:
        return self.acquired or (self.travelled and self.clear_turns >= _SEASONED_TURNS)

    def place_at(self, time: float) -> complex:
        return self.place + self.velocity * seconds_between(self.time, time)

    def covers(self, places: Places, time: float) -> Mask:
        radius_m = min(self.size_m, LONGEST_SHIP_M / 2 + self.size_m / 4) + 2 * _LEAST_WAY_M
        return np.abs(places - np.complex64(self.place_at(time))) < radius_m


class Claims(NamedTuple):
    """For each echo."""

    tracked: Mask  # It lies where a track is expected,
    proven: Mask  # and that is known to be a ship.


class Ships:
    def __init__(self) -> None:
        self._tracked: dict[int, _Ship] = {}
        self._acquired: list[_Ship] = []

    def follow(self, state: TrackState, frame: Frame) -> None:
        if state.status is not Status.CONFIRMED:
            self._tracked.pop(state.number, None)
            return
        if frame.anchor is Anchor.GROUND and state.lat is not None and state.lon is not None:
            place = frame.place_at((state.lat, state.lon))
        else:
            place = frame.place + cmath.rect(state.range_m, math.radians(state.bearing + frame.north))
        velocity = cmath.rect(state.speed_kn * KNOT, math.radians(state.course + frame.north))
        ship = self._tracked.setdefault(state.number, _Ship(state.time_of_day, place, velocity, place))
        ship.time, ship.place, ship.velocity = state.time_of_day, place, velocity
        ship.moving = state.motion is Motion.MOVING
        if not state.misses and ship.size_m:
            ship.travelled |= ship.moving and abs(place - ship.first_place) > ship.size_m + _LEAST_WAY_M
            ship.acquired |= any(abs(place - each.place) < each.size_m for each in self._acquired)

    def acquire(self, time: float, place: complex, radius_m: float) -> None:
        """Take what lies there for a ship, and so the track that it gets."""
        self._acquired.append(_Ship(time, place, 0j, place, radius_m, acquired=True))

    def restart(self) -> None:
        """The plane has changed. What has been proved still holds."""
        self._acquired.clear()
        self._tracked = {number: ship for number, ship in self._tracked.items() if ship.proven}

    def expire(self, time: float) -> None:
        def recent(ship: _Ship) -> bool:
            return abs(seconds_between(ship.time, time)) < _SILENT_S

        self._tracked = {number: ship for number, ship in self._tracked.items() if recent(ship)}
        self._acquired = list(filter(recent, self._acquired))

    def wide(self, places: Places, time: float, radar: complex) -> Mask:
        """Which places are covered by a ship that is so near that she fills many bearings."""
        covered = np.zeros(places.shape, bool)
        for ship in self._tracked.values():
            seen = ship.place_at(time) - radar
            if ship.across_m > max(_WIDE_RAD * abs(seen), _LEAST_WAY_M) and seen:
                offset = (places - np.complex64(radar + seen)) * np.complex64(abs(seen) / seen)
                along = np.abs(offset.real) < ship.length_m / 2 + _LEAST_WAY_M
                covered |= along & (np.abs(offset.imag) < ship.across_m / 2 + 2 * _LEAST_WAY_M)
        return covered

    def shares(self, places: Places, time: float, doubtful: Mask) -> Iterator[Indices]:
        """For each proven ship, the places that may be hers. Only a seasoned one gets `doubtful` ones."""
        if not len(places):
            return
        middle, left = complex(places[len(places) // 2]), np.ones(len(places), bool)
        reach_m = np.abs(places - np.complex64(middle)).max() + 2 * LONGEST_SHIP_M
        ships = [*self._tracked.values(), *self._acquired]
        # A track on a ship's side lobes must not take her own cells from her.
        for ship in sorted(ships, key=lambda ship: (ship.seasoned, ship.size_m), reverse=True):
            if ship.proven and abs(ship.place - middle) < reach_m:
                (hers,) = np.nonzero(left & ship.covers(places, time) & (ship.seasoned | ~doubtful))
                if len(hers):
                    left[hers] = False
                    yield hers

    def claim(self, echoes: Echoes, clear: Mask, time: float, column_m: float) -> Claims:
        """`clear` says which echoes are whole, clear of the land, and not yet counted in this turn."""
        claims = Claims(*np.zeros((2, len(echoes)), bool))
        ships = [*self._tracked.values(), *self._acquired]
        if not ships or not len(echoes):
            return claims
        then, place, velocity = (
            np.array(each) for each in zip(*((s.time, s.place, s.velocity) for s in ships), strict=True)
        )
        elapsed = (time - then + DAY_S / 2) % DAY_S - DAY_S / 2
        offset = ((place + velocity * elapsed)[:, None] - echoes.place) / echoes.outward
        gate_m = _GATE_M + column_m
        across_m = echoes.across_m / 2 + gate_m + _GATE_RAD * echoes.range_m
        distance = np.hypot(offset.real / (echoes.length_m / 2 + gate_m), offset.imag / across_m)
        for n in np.flatnonzero(distance.min(1) < 1).tolist():
            # A speck of clutter may be nearer than the middle of her own echo.
            ship, echo = ships[n], np.where(distance[n] < 1, echoes.mass, 0).argmax()
            claims.tracked[echo] = True
            claims.proven[echo] |= ship.proven
            if clear[echo] or not ship.size_m:
                ship.clear_turns += int(clear[echo])
                rate = _SIZE_RATE if ship.size_m else 1
                ship.length_m += rate * float(echoes.length_m[echo] - ship.length_m)
                ship.across_m += rate * float(echoes.across_m[echo] - ship.across_m)
        return claims
