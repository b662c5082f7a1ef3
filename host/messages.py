"""What the decoder yields: video, summaries, targets and damage, and the datagrams that carried them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import islice
from typing import Literal

import numpy as np
from numpy.typing import NDArray

METRES_PER_FS = 299_792_458e-15 / 2  # An echo travels out and back.
METRES_PER_NM = 1852.0
DAY_S = 86_400
PRIMARY = 1  # CAT 048's code for a detection by the primary radar alone.

Address = tuple[str, int]
ByteOrder = Literal["big", "little"]
Cells = NDArray[np.unsignedinteger]


def seconds_between(earlier: float, later: float) -> float:
    """From one time of day to another, across midnight if that is nearer. Negative if `later` is earlier."""
    return (later - earlier + DAY_S / 2) % DAY_S - DAY_S / 2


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
    unit: str = field(default="packet", repr=False)  # What `number` counts: in a text file, lines.
    nmea: bool = field(default=False, repr=False)  # It is known to carry NMEA 0183, not ASTERIX.

    def place(self, position: int = 0) -> str:
        """Name a position in the payload so that a person can find it."""
        byte = f"byte {self.offset + position}"
        return byte if self.number is None else f"{self.unit} {self.number}, payload {byte}"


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
class Radials:
    """Video of one sender, a block at a time. Each array has a row for each radial, in the order sent.

    A row joins the messages that continue one another in range. All rows begin at `start_range`.
    """

    sac: int
    sic: int
    index: NDArray[np.int64]  # The MSG_INDEX of a row's first message,
    messages: NDArray[np.int64]  # and how many messages it has.
    start_az: NDArray[np.float64]
    end_az: NDArray[np.float64]
    start_range: int
    cell_fs: int
    bits: int
    cells: Cells  # A row is filled with zeros
    counts: NDArray[np.int64]  # after so many.
    time_of_day: NDArray[np.float64]  # NaN where the sender gave none.
    time_ns: NDArray[np.int64] | None  # Of arrival.
    datagram: Datagram = field(repr=False)  # The first.
    parts: NDArray[np.int64] | None = None  # The cells of each message. None if each row is one.
    size: int = 0  # Of all its datagrams, in bytes.

    @property
    def cell_m(self) -> float:
        return self.cell_fs * METRES_PER_FS

    def radial(self, row: int) -> Video:
        """A row, as if it had been one message. Its datagram is the block's first, with the row's time."""
        first, time_of_day = self.datagram, float(self.time_of_day[row])
        time_ns = None if self.time_ns is None else int(self.time_ns[row])
        return Video(
            sac=self.sac,
            sic=self.sic,
            index=int(self.index[row]),
            start_az=float(self.start_az[row]),
            end_az=float(self.end_az[row]),
            start_range=self.start_range,
            cell_fs=self.cell_fs,
            bits=self.bits,
            cells=self.cells[row, : self.counts[row]].copy(),
            compressed=False,
            time_of_day=None if math.isnan(time_of_day) else time_of_day,
            datagram=Datagram(first.payload, first.number, time_ns, first.sender, first.destination),
        )

    def videos(self) -> Iterator[Video]:
        """The messages again, each with its row's times."""
        parts = iter((self.counts if self.parts is None else self.parts).tolist())
        for row, messages in enumerate(self.messages.tolist()):
            whole, start = self.radial(row), 0
            for number, count in enumerate(islice(parts, messages)):
                index, cells = (whole.index + number) % 2**32, whole.cells[start : start + count]
                yield replace(whole, index=index, start_range=self.start_range + start, cells=cells)
                start += count


@dataclass(slots=True, eq=False)
class Summary:
    """A video summary message. Bytes that are not ASCII read as U+FFFD."""

    sac: int
    sic: int
    text: str
    time_of_day: float | None
    datagram: Datagram = field(repr=False)


@dataclass(slots=True, eq=False)
class Plot:
    """One echo, from CAT 048. Angles are in degrees, and what the sender left out is None."""

    sac: int
    sic: int
    time_of_day: float | None
    range_m: float
    bearing: float
    width: float | None
    amplitude: int | None  # From -128 to 127, on the sender's own scale.
    simulated: bool
    datagram: Datagram = field(repr=False)
    detection: int = PRIMARY  # TYP of I048/020. From 2 to 7, a transponder answered.
    length_m: float | None = None  # Its extent in range, which only the host's detector gives,
    strength: float | None = None  # as it does how far the echo stands out from the clutter round it.
    persistence: float | None = None  # The share of recent turns in which its place had an echo.


@dataclass(slots=True, eq=False)
class Track:
    """A report on a tracked target, from CAT 048 or CAT 062. What the sender left out is None."""

    sac: int
    sic: int
    time_of_day: float | None
    category: int
    number: int
    status: str  # "tentative", "confirmed", or in a track's last report "lost".
    range_m: float | None  # In CAT 062, from the tracker's own origin.
    bearing: float | None
    position: tuple[float, float] | None  # Latitude and longitude.
    speed_kn: float | None
    course: float | None
    simulated: bool
    datagram: Datagram = field(repr=False)
    plot: Plot | None = None  # The echo that a CAT 048 report carries, unless the track is coasting.


@dataclass(slots=True, eq=False)
class Crossing:
    """What north markers and sector crossings, both from CAT 034, have in common."""

    sac: int
    sic: int
    time_of_day: float | None
    period_s: float | None  # Of a turn.
    position: tuple[float, float] | None  # The radar's latitude and longitude.
    plots: int | None  # The primary plots that were sent in the last turn.
    overload: bool
    time_valid: bool
    datagram: Datagram = field(repr=False)


@dataclass(slots=True, eq=False)
class North(Crossing):
    """The antenna has passed azimuth 0."""


@dataclass(slots=True, eq=False)
class Sector(Crossing):
    """The antenna has passed `azimuth`, in degrees."""

    azimuth: float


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
Target = Plot | Track | North | Sector
Message = Video | Summary | Target
