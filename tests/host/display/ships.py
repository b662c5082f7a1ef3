"""Ships on straight courses, as video and as plots, made with none of the code under test."""

import math
import struct
from dataclasses import dataclass

import numpy as np

from tests.host import build

CELL_M = 8.99377
TURN_S = 2.5
NM = 1852
SOURCE = (7, 42)


@dataclass(frozen=True)
class Ship:
    bearing: float
    range_m: float
    course: float = 0
    speed_kn: float = 0

    def place(self, seconds):
        """As a complex number whose real part points north, so that its phase is the bearing."""
        return self.range_m * np.exp(1j * math.radians(self.bearing)) + self.velocity * seconds

    @property
    def velocity(self):
        return self.speed_kn * NM / 3600 * np.exp(1j * math.radians(self.course))

    @property
    def tcpa_s(self):
        return -(self.place(0) / self.velocity).real

    @property
    def cpa_m(self):
        return abs(self.place(self.tcpa_s))

    def seen(self, turn):
        """When the beam passes it in a turn, and its bearing and range then."""
        seconds = turn * TURN_S
        for _ in range(3):
            place = self.place(seconds)
            bearing = math.degrees(np.angle(place)) % 360
            seconds = (turn + bearing / 360) * TURN_S
        return seconds, bearing, abs(place)


def video(ships, turn, rows=180, cells=100):
    """Each ship is a smooth hill, so that its middle falls between rows and cells."""
    picture = np.zeros((rows, cells))
    for _, bearing, range_m in (ship.seen(turn) for ship in ships):
        across = (np.arange(rows) - bearing * rows / 360 + rows / 2) % rows - rows / 2
        picture += 230 * np.exp(-(across[:, None] ** 2 + (np.arange(cells) - range_m / CELL_M) ** 2) / 6)
    return picture.clip(0, 255).astype(np.uint8)


def coast(first, last, cell, rows=180, cells=100):
    """Land between two bearings, and 12 cells deep."""
    picture = np.zeros((rows, cells), np.uint8)
    picture[first * rows // 360 : last * rows // 360, cell : cell + 12] = 1
    picture *= np.random.default_rng(0).integers(90, 255, picture.shape, np.uint8)
    return picture


def _time(seconds):
    return round((43_200 + seconds) * 128).to_bytes(3)


def plot(seconds, bearing, range_m, source=SOURCE, simulated=False):
    place = struct.pack(">HH", round(range_m / NM * 256), round(bearing / 360 * 65536) % 65536)
    return build.block(
        bytes([0xF0, *source]) + _time(seconds) + bytes([0x20 | 0x10 * simulated]) + place, category=48
    )


def north(seconds, position=None, source=SOURCE):
    body = bytes([*source, 1]) + _time(seconds) + round(TURN_S * 128).to_bytes(2)
    if position is None:
        return build.block(b"\xe8" + body, category=34)
    angles = b"".join(round(degrees / 180 * 2**23).to_bytes(3, signed=True) for degrees in position)
    return build.block(b"\xe9\x10" + body + b"\0\0" + angles, category=34)


def plots(ships, turn, position=None):
    """A turn's north marker and plots."""
    return [north(turn * TURN_S, position), *(plot(*seen) for seen in sorted(s.seen(turn) for s in ships))]
