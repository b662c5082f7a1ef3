"""Decode the plain video of a whole batch at once.

Plain video is one sound record, alone in its datagram, with no RE or SP field. NumPy checks all the headers
together. Messages that continue one another in range become a row, and rows that are alike a block.
Whatever else there is, damage too, is left to `cat240.decode`, which can say what is wrong with it.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from literadar.host.asterix.cells import inflate, unpack_rows
from literadar.host.asterix.framing import CATEGORY
from literadar.host.messages import ByteOrder, Cells, Datagram, Radials, Refused
from literadar.host.packed import Columns, Ints, columns_of

BLOCK_NS = 100_000_000  # No block's radials begin further apart, so that a clock can follow them.

_DEGREES = 360 / 65536
_VIDEO = 2
_NANO, _FEMTO = 0xEB, 0xE7  # The FSPEC's first byte, with item 040 or 041.
_TIMED = 0x08  # In its second.
_MOST_ROOM = 254 * 256
# These two keep a hostile batch from filling the memory.
_MOST_INFLATED = 1 << 14
_MOST_PADDING = 1 << 22
_LEAST_STRIDED = 8  # Rows. Fewer are joined sooner piece by piece.

_HEADER = np.dtype(
    [
        ("category", "u1"), ("length", ">u2"), ("fspec", "u1"), ("fspec_2", "u1"), ("sac_sic", ">u2"),
        ("type", "u1"), ("index", ">u4"), ("azimuths", ">u4"), ("start_rg", ">u4"), ("cell_dur", ">u4"),
        ("flags", "u1"), ("res", "u1"), ("nb_vb", ">u2"), ("nb_cells_rep", ">u4"),
    ]
)  # fmt: skip
_LAST_WORD = np.dtype([("word", ">u4")])

_REPEAT_BYTES = np.zeros(256, np.int64)  # By the FSPEC's second byte. 0 for any but plain video.
for _fspec, _size in {0xC0: 4, 0xA0: 64, 0x90: 256}.items():
    _REPEAT_BYTES[[_fspec, _fspec | _TIMED]] = _size
_BITS = np.zeros(256, np.int64)  # By RES.
_BITS[1:7] = 1, 2, 4, 8, 16, 32

Mask = NDArray[np.bool_]


def join_radials(batch: Sequence[Datagram], byte_order: ByteOrder) -> Iterator[Radials | Datagram]:
    """Yield plain video as blocks, and every other datagram as it is.

    A radial takes the place of its first message. No block reaches past another kind of datagram, but one
    sender's block may overtake another's.
    """
    columns = columns_of(batch)
    header = columns.fields(_HEADER, columns.starts)
    plain = _plain(header, columns.sizes)
    inflated = _inflate_all(columns, header, plain)
    found: list[tuple[int, int | None]] = [(slot, None) for slot in np.flatnonzero(~plain).tolist()]
    if not plain.any():
        yield from batch
        return
    rows = _Rows(columns, header, plain, inflated)
    found += rows.blocks()
    for slot, block in sorted(found, key=itemgetter(0)):
        if block is None:
            yield batch[slot]
        elif radials := rows.radials(block, batch[slot], byte_order):
            yield radials
        else:
            yield from (batch[each] for each in rows.slots_of(block))


def _cells_and_octets(header: NDArray[np.void]) -> tuple[Ints, Ints]:
    cells = (header["nb_cells_rep"] >> 8).astype(np.int64)
    return cells, (cells * _BITS.take(header["res"]) + 7) >> 3


def _plain(header: NDArray[np.void], sizes: Ints) -> Mask:
    """Which datagrams are plain video, with lengths that agree."""
    first, second, nb_vb = header["fspec"], header["fspec_2"], header["nb_vb"].astype(np.int64)
    room = _REPEAT_BYTES.take(second) * (header["nb_cells_rep"] & 0xFF)
    octets = _cells_and_octets(header)[1]
    plain: Mask = (
        (header["category"] == CATEGORY)
        & ((first == _NANO) | (first == _FEMTO))
        & (header["type"] == _VIDEO)
        & (header["cell_dur"] > 0)
        & (sizes == header["length"])
        & (sizes == _HEADER.itemsize + room + 3 * (second & _TIMED > 0))
        & (octets > 0)
        & (nb_vb <= room)
        & (room <= _MOST_ROOM)
        & np.where(header["flags"] < 0x80, nb_vb == octets, octets <= _MOST_INFLATED)
    )
    return plain


def _inflate_all(columns: Columns, header: NDArray[np.void], plain: Mask) -> dict[int, bytes]:
    """The octets of compressed video, by slot. A message that does not inflate is struck from `plain`."""
    inflated: dict[int, bytes] = {}
    if len(slots := np.flatnonzero(plain & (header["flags"] >= 0x80))):
        starts, header = columns.starts[slots] + _HEADER.itemsize, header[slots]
        parts = slots, starts, starts + header["nb_vb"], _cells_and_octets(header)[1]
        for slot, start, end, size in zip(*(part.tolist() for part in parts), strict=True):
            try:
                inflated[slot] = inflate(columns.data[start:end], size)
            except Refused:
                plain[slot] = False
    return inflated


def _changes(*columns: NDArray[np.generic]) -> Mask:
    """Where any column differs from its entry before, and at the first."""
    changed = np.zeros(len(columns[0]), bool)
    changed[0] = True
    for column in columns:
        changed[1:] |= column[1:] != column[:-1]
    return changed


class _Rows:
    """A batch's plain messages, sorted by source and cut into rows and blocks."""

    def __init__(
        self, columns: Columns, header: NDArray[np.void], plain: Mask, inflated: dict[int, bytes]
    ) -> None:
        slots = np.flatnonzero(plain)
        sources = (columns.routes << 16 | header["sac_sic"])[slots]
        order = sources.argsort(kind="stable")
        self._slots = slots = slots[order]
        sources, header = sources[order], header.take(slots)
        self._parts, octets = _cells_and_octets(header)
        self._sizes = columns.sizes[slots]
        self._data, self._inflated = columns.data, inflated
        self._starts, self._lengths = columns.starts[slots] + _HEADER.itemsize, octets

        bits, start_rg = _BITS.take(header["res"]), header["start_rg"].astype(np.int64)
        cell_fs = header["cell_dur"] * np.where(header["fspec"] == _NANO, 1_000_000, 1)
        unlike = _changes(sources, bits, cell_fs)
        begins = unlike | _changes(header["azimuths"])
        begins[1:] |= (
            (np.diff(header["index"]) != 1)
            | (np.diff(start_rg) != self._parts[:-1])
            | (self._parts * bits & 7 > 0)[:-1]
        )
        firsts = np.flatnonzero(begins)

        # From here on there is an entry for each row.
        self._edges = np.append(firsts, len(slots))
        self._messages = np.diff(self._edges)
        self._counts, self._octets = (np.add.reduceat(each, firsts) for each in (self._parts, octets))
        slots, header = slots[firsts], header.take(firsts)
        self._index = header["index"].astype(np.int64)
        self._start_az = (header["azimuths"] >> 16) * _DEGREES
        self._end_az = (header["azimuths"] & 0xFFFF) * _DEGREES
        ticks = (
            columns.fields(_LAST_WORD, columns.starts[slots] + columns.sizes[slots] - 4)["word"] & 0xFFFFFF
        )
        self._time_of_day = np.where(header["fspec_2"] & _TIMED, ticks / 128, np.nan)
        self._time_ns = None if columns.times_ns is None else columns.times_ns[slots]

        cuts = unlike[firsts] | _changes(start_rg[firsts], np.flatnonzero(~plain).searchsorted(slots))
        if self._time_ns is not None:
            cuts |= _changes(self._time_ns // BLOCK_NS)
        heads = np.flatnonzero(cuts)

        # And for each block.
        self._rows: list[int] = [*heads.tolist(), len(slots)]
        self._first_slots: list[int] = slots[heads].tolist()
        shared = sources & 0xFFFF, start_rg, cell_fs, bits
        self._shared = list(zip(*(column[firsts[heads]].tolist() for column in shared), strict=True))

    def blocks(self) -> list[tuple[int, int]]:
        """Each one's first slot, and its number."""
        return [(slot, block) for block, slot in enumerate(self._first_slots)]

    def slots_of(self, block: int) -> list[int]:
        slots: list[int] = self._slots[self._spans(block)[1]].tolist()
        return slots

    def radials(self, block: int, first: Datagram, byte_order: ByteOrder) -> Radials | None:
        """None if its rows are too unequal to share an array."""
        rows, messages = self._spans(block)
        sac_sic, start_range, cell_fs, bits = self._shared[block]
        if bits >= 8 and (pitch := self._pitch(rows, messages)):
            cells = self._strided(rows, messages, pitch, np.dtype(f"u{bits // 8}"), byte_order)
        elif octets := self._joined(rows, messages):
            cells = unpack_rows(octets, bits, self._counts[rows], byte_order)
        else:
            return None
        return Radials(
            sac=sac_sic >> 8,
            sic=sac_sic & 0xFF,
            index=self._index[rows],
            messages=self._messages[rows],
            start_az=self._start_az[rows],
            end_az=self._end_az[rows],
            start_range=start_range,
            cell_fs=cell_fs,
            bits=bits,
            cells=cells,
            counts=self._counts[rows],
            time_of_day=self._time_of_day[rows],
            time_ns=None if self._time_ns is None else self._time_ns[rows],
            datagram=first,
            parts=self._parts[messages],
            size=int(self._sizes[messages].sum()),
        )

    def _pitch(self, rows: slice, messages: slice) -> int:
        """The bytes from each message to the same one of the next row, or 0 if rows are not all cut alike."""
        counts, starts, lengths = self._messages[rows], self._starts[messages], self._lengths[messages]
        each = int(counts[0])
        if self._inflated or len(counts) < _LEAST_STRIDED or counts[-1] > each or (counts[:-1] != each).any():
            return 0
        pitches = starts[each:] - starts[:-each]
        return int(pitches[0]) if ((pitches == pitches[0]) & (lengths[each:] == lengths[:-each])).all() else 0

    def _strided(
        self, rows: slice, messages: slice, pitch: int, kind: np.dtype, byte_order: ByteOrder
    ) -> Cells:
        """One copy takes a stretch of like messages from every row, and puts their bytes in order."""
        counts, sent = self._messages[rows], kind.newbyteorder(">" if byte_order == "big" else "<")
        cells, at = np.empty((len(counts), self._counts[rows.start]), kind), 0
        cells[-1] = 0  # The batch may end in mid-radial.
        row = slice(messages.start, messages.start + int(counts[0]))
        starts, part, in_last = self._starts[row].tolist(), 0, int(counts[-1])
        gaps = [after - before for before, after in pairwise(starts)]
        heights = (len(counts) - (number >= in_last) for number in range(len(starts)))
        for (height, width, gap), alike in groupby(
            zip(heights, self._parts[row].tolist(), [*gaps, 0], strict=True)
        ):
            shape = height, (number := len(list(alike))), width
            found = np.ndarray(shape, sent, self._data, starts[part], (pitch, gap, kind.itemsize))
            cells[:height, at : at + number * width].reshape(shape)[:] = found
            part, at = part + number, at + number * width
        return cells

    def _joined(self, rows: slice, messages: slice) -> bytearray | None:
        """The octets of the rows, each filled up to the longest."""
        lacking = self._octets[rows].max() - self._octets[rows]
        if lacking.sum() > _MOST_PADDING:
            return None
        data, starts = self._data, self._starts[messages]
        ends = starts + self._lengths[messages]
        places = zip(self._slots[messages].tolist(), starts.tolist(), ends.tolist(), strict=True)
        pieces = [self._inflated.get(slot) or data[start:end] for slot, start, end in places]
        for row in np.flatnonzero(lacking)[::-1].tolist():
            pieces.insert(self._edges[rows.start + row + 1] - messages.start, bytes(int(lacking[row])))
        return bytearray().join(pieces)

    def _spans(self, block: int) -> tuple[slice, slice]:
        """Its rows, and its messages."""
        first, end = self._rows[block : block + 2]
        return slice(first, end), slice(int(self._edges[first]), int(self._edges[end]))
