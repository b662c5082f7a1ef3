"""AIS ships and tracks as arrays, from one radar. Vectors are complex: metres east, and i times north."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from literadar.host.ais.fleet import Ship
from literadar.host.tracking.geodesy import (
    KNOT,
    Floats,
    Position,
    Vectors,
    as_pairs,
    as_vectors,
    offsets,
    positions,
    to_plane,
)
from literadar.host.tracking.state import Motion, TrackState

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# For a ship that has not yet given her length, which takes up to six minutes.
_CLASS_A_M, _SMALL_M = 150.0, 20.0


def vectors(lengths: Sequence[float] | Floats, bearings: Sequence[float] | Floats) -> Vectors:
    return as_vectors(to_plane(np.array(lengths, float), np.array(bearings, float)))


def bearings_of(places: Vectors) -> Floats:
    return np.degrees(np.arctan2(places.real, places.imag)) % 360 % 360


class Own(NamedTuple):
    """The radar, over the ground."""

    time: float
    position: Position
    velocity: complex = 0j

    def at(self, time: float) -> "Own":
        ((lat, lon),) = positions(self.position, as_pairs(np.array([self.velocity * (time - self.time)])))
        return Own(time, (lat, lon), self.velocity)


class Traffic:
    """The middle of each ship's hull, by dead reckoning from her last fix."""

    def __init__(self, ships: list[Ship], own: Own) -> None:
        self.ships, self.own = ships, own
        self.velocity: Vectors = np.array([ship.velocity or 0 for ship in ships], complex)
        self.relative: Vectors = self.velocity - own.velocity
        self.has_velocity: Mask = np.array([ship.velocity is not None for ship in ships], bool)
        self.reflects: Mask = np.array([ship.reflects for ship in ships], bool)
        self.fixed_at: Floats = np.array([ship.fixed_at for ship in ships], float)
        self.length_m: Floats = np.array(
            [ship.length_m or (_SMALL_M if ship.class_b or ship.aid else _CLASS_A_M) for ship in ships], float
        )
        fixes = np.array([ship.fix.position for ship in ships if ship.fix], float).reshape(-1, 2)
        middles = as_vectors(offsets(own.position, fixes)) + np.array(
            [ship.middle for ship in ships], complex
        )
        self.place: Vectors = middles + self.velocity * (own.time - self.fixed_at)  # At own ship's time.

    def at(self, which: Indices, times: Floats) -> Vectors:
        return self.place[which] + self.relative[which] * (times - self.own.time)


class Echoes:
    """Tracks with news, each at its plot if it has had one. Unlike an estimate, that never lags."""

    def __init__(self, states: Sequence[TrackState], times: Sequence[float]) -> None:
        self.states = states
        self.time: Floats = np.array(times, float)
        self.plotted: Mask = np.array([not s.misses for s in states], bool)
        self.place = vectors(
            [s.range_m if s.misses else s.plot_range_m for s in states],
            [s.bearing if s.misses else s.plot_bearing for s in states],
        )
        self.relative = vectors(
            [s.relative_speed_kn * KNOT for s in states], [s.relative_course for s in states]
        )
        self.moving: Mask = np.array([s.motion is Motion.MOVING for s in states], bool)
        self.fixed: Mask = np.array([s.motion is Motion.FIXED for s in states], bool)
