"""The ships that are known, whose echoes are never learnt as land."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from literadar.host.detection.echoes import Echoes
from literadar.host.detection.frame import Anchor, Frame
from literadar.host.messages import DAY_S, seconds_between
from literadar.host.tracking.geodesy import KNOT
from literadar.host.tracking.state import Status, TrackState

_LEAST_WAY_M = 30.0  # Beyond its own echo, that a track must go to prove itself a ship.
_SILENT_S = 60.0  # After which a ship is forgotten, unless its track says more.
_SIZE_RATE = 0.2
_GATE_M, _GATE_RAD = 15.0, math.radians(1.0)


@dataclass(slots=True)
class _Ship:
    time: float
    place: complex
    velocity: complex
    first_place: complex
    size_m: float = 0.0  # Of its echo, once it has claimed one.
    proven: bool = False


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
        if not ship.proven and not state.misses and ship.size_m:
            ship.proven = abs(place - ship.first_place) > ship.size_m + _LEAST_WAY_M or any(
                abs(place - each.place) < each.size_m for each in self._acquired
            )

    def acquire(self, time: float, place: complex, radius_m: float) -> None:
        """Take what lies there for a ship, and so the track that it gets."""
        self._acquired.append(_Ship(time, place, 0j, place, radius_m, proven=True))

    def restart(self) -> None:
        """The plane has changed. What has been proved still holds."""
        self._acquired.clear()
        self._tracked = {number: ship for number, ship in self._tracked.items() if ship.proven}

    def expire(self, time: float) -> None:
        def recent(ship: _Ship) -> bool:
            return abs(seconds_between(ship.time, time)) < _SILENT_S

        self._tracked = {number: ship for number, ship in self._tracked.items() if recent(ship)}
        self._acquired = list(filter(recent, self._acquired))

    def near(self, places: NDArray[np.complex64]) -> NDArray[np.bool_]:
        """Which places may be part of a proven ship."""
        near = np.zeros(len(places), bool)
        for ship in *self._tracked.values(), *self._acquired:
            if ship.proven:
                near |= np.abs(places - np.complex64(ship.place)) < ship.size_m + 2 * _LEAST_WAY_M
        return near

    def claim(
        self, echoes: Echoes, time: float, column_m: float
    ) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which echoes lie where a track is expected, and which of those are proven ships'."""
        tracked, proven = np.zeros((2, len(echoes)), bool)
        ships = [*self._tracked.values(), *self._acquired]
        if not ships or not len(echoes):
            return tracked, proven
        then, place, velocity = (
            np.array(each) for each in zip(*((s.time, s.place, s.velocity) for s in ships), strict=True)
        )
        elapsed = (time - then + DAY_S / 2) % DAY_S - DAY_S / 2
        offset = ((place + velocity * elapsed)[:, None] - echoes.place) / echoes.outward
        gate_m = _GATE_M + column_m
        across_m = echoes.across_m / 2 + gate_m + _GATE_RAD * echoes.range_m
        distance = np.hypot(offset.real / (echoes.length_m / 2 + gate_m), offset.imag / across_m)
        size_m = np.maximum(echoes.length_m, echoes.across_m)
        for n in np.flatnonzero(distance.min(1) < 1).tolist():
            echo = distance[n].argmin()
            tracked[echo] = True
            proven[echo] |= ships[n].proven
            ship = ships[n]
            ship.size_m += (_SIZE_RATE if ship.size_m else 1) * (size_m[echo] - ship.size_m)
        return tracked, proven
