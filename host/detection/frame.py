"""The plane on which the land is learnt: the ground if own ship's place and heading are known."""

import math
from collections.abc import Callable, Mapping
from enum import IntEnum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from literadar.host.detection.sweep import turned
from literadar.host.tracking import geodesy
from literadar.host.tracking.geodesy import Floats, Position


class Pose(Protocol):
    @property
    def position(self) -> Position | None: ...

    @property
    def heading(self) -> float | None:
        """What makes the video's bearings true when it is added to them."""


class Anchor(IntEnum):
    """What the plane is fixed to."""

    BOW = 0
    NORTH = 1  # It moves with the radar, but does not turn with it.
    GROUND = 2


class Frame:
    """Places are complex: metres north, plus i times metres east. So a place's angle is its bearing."""

    def __init__(self, pose: Callable[[float], Pose | None]) -> None:
        self.anchor = Anchor.BOW
        self.place = 0j  # The radar's, at the last time asked for.
        self.north = 0.0  # The plane's bearing of true north,
        self.turn = 0.0  # and of the video's bearing 0.
        self._pose = pose
        self._position: Position | None = None

    def follow(self, times: Floats) -> tuple[NDArray[np.complex128], Floats]:
        """The radar's `place` and `turn` at each of a strip's times."""
        self._move_to(float(times[0]))
        anchor, place, turn = self.anchor, self.place, self.turn
        self._move_to(float(times[-1]))
        along = np.linspace(-1, 0, len(times)) * (anchor is self.anchor)
        return self.place + along * (self.place - place), self.turn + along * turned(
            np.array(self.turn - turn)
        )

    def place_at(self, position: Position) -> complex:
        """Only while it is anchored to the ground."""
        assert self._position
        east, north = geodesy.offsets(self._position, np.array([position]))[0]
        return self.place + complex(north, east) * complex(np.exp(1j * math.radians(self.north)))

    def arrays(self) -> dict[str, NDArray]:
        return {
            "anchor": np.array(self.anchor.value),
            "origin": np.array([*(self._position or (0, 0)), self.place.real, self.place.imag, self.north]),
        }

    def restore(self, arrays: Mapping[str, NDArray]) -> None:
        """Lay the plane as it was, with the radar where it is now."""
        lat, lon, north_m, east_m, north = arrays["origin"].tolist()
        if now := self._position:
            self.turn += north - self.north
            self._position, self.place, self.north = (lat, lon), complex(north_m, east_m), north
            self._sail_to(now)

    def _move_to(self, time: float) -> None:
        pose = None if math.isnan(time) else self._pose(time)
        if pose is None or pose.heading is None:
            self.anchor, self._position, self.place, self.north, self.turn = Anchor.BOW, None, 0j, 0.0, 0.0
            return
        if pose.position is None:
            self.anchor, self._position, self.place, self.north = Anchor.NORTH, None, 0j, 0.0
        else:
            self.anchor = Anchor.GROUND
            self._sail_to(pose.position)
        self.turn = pose.heading + self.north

    def _sail_to(self, position: Position) -> None:
        """As if the earth were rolled along the plane, which is then exact round the radar."""
        if self._position and position != self._position:
            self.place = self.place_at(position)
            self.north -= geodesy.short_way(position[1] - self._position[1]) * math.sin(
                math.radians(position[0])
            )
        self._position = position
