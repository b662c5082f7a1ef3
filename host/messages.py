"""What the decoder yields: video, summaries and damage, and the datagrams that carried them."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

METRES_PER_FS = 299_792_458e-15 / 2  # An echo travels out and back.

Address = tuple[str, int]
Cells = NDArray[np.unsignedinteger]


@dataclass(slots=True)
class Datagram:
    """A UDP payload, or one block of a raw file, and where it was found."""

    payload: bytes = field(repr=False)
    number: int | None = None  # Of the packet, from 1, as Wireshark counts. None in a raw file.
    time_ns: int | None = None
    sender: Address | None = None
    destination: Address | None = None
    fragmented: bool = False
    missing: int = 0  # Bytes that were sent after `payload` but not captured.
    offset: int = 0  # Of the payload in a raw file.

    def place(self, position: int = 0) -> str:
        """Name a position in the payload so that a person can find it."""
        byte = f"byte {self.offset + position}"
        return byte if self.number is None else f"packet {self.number}, payload {byte}"


@dataclass(slots=True, eq=False)
class Video:
    """A video message: a run of cells on one radial. Azimuths are in degrees."""

    sac: int
    sic: int
    index: int
    start_az: float
    end_az: float
    start_range: int
    cell_fs: int
    bits: int
    cells: Cells
    compressed: bool
    time_of_day: float | None
    datagram: Datagram = field(repr=False)

    @property
    def cell_ns(self) -> float:
        return self.cell_fs / 1e6

    @property
    def cell_m(self) -> float:
        return self.cell_fs * METRES_PER_FS

    def ranges_m(self) -> NDArray[np.float64]:
        """The range of each cell."""
        return (self.start_range + np.arange(len(self.cells), dtype=np.float64)) * self.cell_m


@dataclass(slots=True, eq=False)
class Summary:
    """A video summary message. Bytes that are not ASCII read as U+FFFD."""

    sac: int
    sic: int
    text: str
    time_of_day: float | None
    datagram: Datagram = field(repr=False)


class Fault(StrEnum):
    """The kinds of damage."""

    ILLEGAL = "illegal_item"
    LENGTH = "length_mismatch"
    COMPRESSION = "bad_compression"
    CAPTURE = "damaged_capture"
    FRAGMENT = "lost_fragment"


@dataclass(slots=True, frozen=True)
class Damage:
    """Something that could not be read, and where."""

    fault: Fault
    place: str
    reason: str

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}"


class Refused(Exception):
    """Raised inside the decoder for a record that it will not deliver. Callers see `Damage`."""

    def __init__(self, fault: Fault, reason: str) -> None:
        super().__init__(reason)
        self.fault = fault


Decoded = Video | Summary | Damage
