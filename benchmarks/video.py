"""Video for the host's benchmarks, at the pace of the published bench: 4,096 radials a turn, 491 µs apart."""

import itertools
import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from literadar.host.messages import Datagram
from tests.host import build

RADIAL_NS = 491_000

_INDEX_AND_AZIMUTHS = struct.Struct(">IHH")
_INDEX_AT = 8


@dataclass(frozen=True)
class Load:
    cells: int
    bits: int
    message_cells: int
    mbps: float

    @property
    def radial_s(self) -> float:
        return self.cells * self.bits / (self.mbps * 1e6)

    def radials(self) -> Iterator[list[bytearray]]:
        """The messages of one radial after another, with noise for cells. The lists are used again."""
        noise = np.random.default_rng(1).rayleigh(1 << min(self.bits, 14) - 4, (61, self.cells))
        lines = [
            [
                bytearray(build.video(cells[start : start + self.message_cells], bits=self.bits, start=start))
                for start in range(0, self.cells, self.message_cells)
            ]
            for cells in noise.astype(int)
        ]
        index = itertools.count()
        for radial, azimuth in zip(itertools.cycle(lines), itertools.cycle(range(0, 65536, 16))):
            for message in radial:
                _INDEX_AND_AZIMUTHS.pack_into(
                    message, _INDEX_AT, next(index), azimuth, (azimuth + 16) % 65536
                )
            yield radial

    def datagrams(self, start_ns: int = 0) -> Iterator[Datagram]:
        for number, radial in enumerate(self.radials()):
            for message in radial:
                yield Datagram(bytes(message), None, start_ns + number * RADIAL_NS, build.RADAR, build.GROUP)


# The published bench's messages, as fast as the device can send them; and the device's default settings.
FULL = Load(cells=8183, bits=16, message_cells=704, mbps=905)
DEFAULT = Load(cells=4096, bits=8, message_cells=1344, mbps=66.7)
