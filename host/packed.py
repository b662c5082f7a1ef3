"""Batches of datagrams that stay in the buffer into which they were read.

At a gigabit a datagram comes every 12 µs, and Python needs a quarter of that just to make an object of it.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from literadar.host.messages import Datagram

Ints = NDArray[np.int64]

_OVERHEAD_BYTES = 200  # Of a datagram in memory.


class Columns(NamedTuple):
    """A batch as arrays, with an entry for each datagram."""

    data: bytes
    starts: Ints  # Of the payloads in `data`.
    sizes: Ints  # 0 for a datagram that must be looked at by itself.
    routes: Ints  # Small numbers, equal where sender and destination are.
    times_ns: Ints | None

    def fields(self, kind: np.dtype, offsets: Ints) -> NDArray[np.void]:
        return fields(self.data, kind, offsets)


class Packed(Sequence[Datagram]):
    """Each becomes a `Datagram` only when it is asked for."""

    @abstractmethod
    def datagram(self, slot: int) -> Datagram: ...

    @abstractmethod
    def columns(self) -> Columns: ...

    @cached_property
    def nbytes(self) -> int:
        return int(self.columns().sizes.sum()) + len(self) * _OVERHEAD_BYTES

    def __iter__(self) -> Iterator[Datagram]:
        return map(self.datagram, range(len(self)))

    @overload
    def __getitem__(self, slot: int) -> Datagram: ...
    @overload
    def __getitem__(self, slot: slice) -> list[Datagram]: ...
    def __getitem__(self, slot: int | slice) -> Datagram | list[Datagram]:
        slots = range(len(self))[slot]
        return self.datagram(slots) if isinstance(slots, int) else list(map(self.datagram, slots))


class Selection(Packed):
    """Some datagrams of a batch."""

    def __init__(self, batch: Sequence[Datagram], columns: Columns, slots: Ints) -> None:
        self._batch, self._columns, self._slots = batch, columns, slots

    def __len__(self) -> int:
        return len(self._slots)

    def datagram(self, slot: int) -> Datagram:
        return self._batch[int(self._slots[slot])]

    def columns(self) -> Columns:
        whole, slots = self._columns, self._slots
        times_ns = None if whole.times_ns is None else whole.times_ns[slots]
        return Columns(whole.data, whole.starts[slots], whole.sizes[slots], whole.routes[slots], times_ns)


def memory_of(batch: Sequence[Datagram]) -> int:
    if isinstance(batch, Packed):
        return batch.nbytes
    return sum(len(datagram.payload) + _OVERHEAD_BYTES for datagram in batch)


def columns_of(batch: Sequence[Datagram]) -> Columns:
    if isinstance(batch, Packed):
        return batch.columns()
    payloads = [b"" if datagram.missing or datagram.nmea else datagram.payload for datagram in batch]
    sizes = np.array([len(payload) for payload in payloads], np.int64)
    known: dict[object, int] = {}
    routes = [known.setdefault((datagram.sender, datagram.destination), len(known)) for datagram in batch]
    times_ns = [datagram.time_ns for datagram in batch]
    timed = all(time_ns is not None and 0 <= time_ns < 2**63 for time_ns in times_ns)
    return Columns(
        data=b"".join(payloads),
        starts=sizes.cumsum() - sizes,
        sizes=sizes,
        routes=np.array(routes, np.int64),
        times_ns=np.array(times_ns, np.int64) if timed else None,
    )


def fields(data: bytes, kind: np.dtype, offsets: Ints) -> NDArray[np.void]:
    """The records that begin at `offsets`, side by side. What lies past the end of `data` reads as zeros."""
    data = data.ljust(kind.itemsize, b"\0")
    last = len(data) - kind.itemsize
    everywhere = np.ndarray(last + 1, f"V{kind.itemsize}", data, strides=1)
    records = everywhere[np.minimum(offsets, last)]
    for slot in np.flatnonzero(offsets > last).tolist():
        records[slot] = data[offsets[slot] :].ljust(kind.itemsize, b"\0")
    found: NDArray[np.void] = records.view(kind)
    return found


def numbered(*keys: NDArray[np.integer]) -> Ints:
    """Small numbers that are equal where all the keys are."""
    numbers = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        if (key != key[:1]).any():
            values, ranks = np.unique(key, return_inverse=True)
            numbers = numbers * len(values) + ranks
    return numbers
