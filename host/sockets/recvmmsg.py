"""Datagrams as Linux's `recvmmsg` leaves them.

Reading them one by one, as the socket module does, costs more than decoding them.
"""

import contextlib
import socket
import struct
import sys
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from literadar.host.messages import Address, Datagram
from literadar.host.packed import Columns, Packed, fields, numbered
from literadar.host.sockets.filler import ENVELOPE_BYTES, HEAD_BYTES, HEADER, NAME_BYTES, sizes_in

SLOTS = 1024  # The most datagrams that are read at once without a ring.

_WORD = struct.calcsize("@P")

# Linux's numbers, which the socket module does not have.
_SO_TIMESTAMPNS, _SO_RXQ_OVFL, _IP_PKTINFO, _IP_RECVFRAGSIZE = 35, 40, 8, 25

_CONTROL = struct.Struct("@Nii")  # struct cmsghdr.
_CONTROL_SIZE_AT = struct.calcsize("@PIPNP")  # In a header.
# The time comes first among the control messages. What follows it seldom differs between datagrams:
# the count of drops once there are any, and then the destination.
_TIME = struct.Struct(f"@{NAME_BYTES + _CONTROL.size}xll")
_ENVELOPE = np.dtype(
    [
        ("name", "u8"), ("", f"V{8 + _CONTROL.size}"),
        ("seconds", "l"), ("ns", "l"), ("", f"V{_WORD + 4}"), ("next", "i4"),
    ]
)  # fmt: skip
_DESTINATION = np.dtype([("", f"V{_CONTROL.size + 8}"), ("host", "u4")])


class Batch(Packed):
    """Datagrams as the kernel left them.

    heads     : `HEAD_BYTES` for each, of which the first `sizes[n]` count
    envelopes : `ENVELOPE_BYTES` for each. The first eight bytes tell one sender from another
    """

    def __init__(
        self, headers: bytes, envelopes: bytes, heads: bytes, tails: dict[int, bytes], number: int, port: int
    ) -> None:
        self.heads = heads
        self.envelopes = envelopes
        self.sizes = sizes_in(headers)
        self.nbytes = len(heads) + len(envelopes) + sum(map(len, tails.values()))
        self._control_sizes = memoryview(headers)[_CONTROL_SIZE_AT:].cast("P")[:: HEADER.size // _WORD]
        self._headers = headers
        self._tails = tails
        self._first = number + 1
        self._port = port

    @classmethod
    def join(cls, batches: Sequence["Batch"]) -> "Batch":
        """Make one of several that were read in a row."""
        first = batches[0]
        tails = {
            batch._first - first._first + slot: tail
            for batch in batches
            for slot, tail in batch._tails.items()
        }
        return cls(
            b"".join(batch._headers for batch in batches),
            b"".join(batch.envelopes for batch in batches),
            b"".join(batch.heads for batch in batches),
            tails,
            first._first - 1,
            first._port,
        )

    def __len__(self) -> int:
        return len(self.sizes)

    def columns(self) -> Columns:
        slots, sizes = np.arange(len(self)), np.asarray(self.sizes).astype(np.int64)
        sizes[list(self._tails)] = 0
        starts = slots * ENVELOPE_BYTES
        envelopes = np.ndarray(len(self), _ENVELOPE, self.envelopes, strides=ENVELOPE_BYTES)
        starts += np.where(envelopes["next"] == _SO_RXQ_OVFL, _TIME.size + socket.CMSG_SPACE(4), _TIME.size)
        return Columns(
            data=self.heads,
            starts=slots * HEAD_BYTES,
            sizes=sizes,
            routes=numbered(envelopes["name"], fields(self.envelopes, _DESTINATION, starts)["host"]),
            times_ns=envelopes["seconds"] * np.int64(1_000_000_000) + envelopes["ns"],
        )

    @property
    def dropped(self) -> int:
        """By the socket, before the last of these came."""
        return self._details(len(self) - 1)[3]

    def datagram(self, slot: int) -> Datagram:
        start, size = slot * HEAD_BYTES, self.sizes[slot]
        if size <= HEAD_BYTES:
            payload = self.heads[start : start + size]
        else:
            payload = self.heads[start : start + HEAD_BYTES] + self._tails[slot]
        seconds, nanoseconds = _TIME.unpack_from(self.envelopes, slot * ENVELOPE_BYTES)
        sender, destination, fragmented, _ = self._details(slot)
        time_ns = seconds * 1_000_000_000 + nanoseconds
        return Datagram(payload, self._first + slot, time_ns, sender, destination, fragmented)

    def _details(self, slot: int) -> tuple[Address, Address, bool, int]:
        start = slot * ENVELOPE_BYTES
        control = start + NAME_BYTES
        return _details(
            self.envelopes[start:control],
            self.envelopes[start + _TIME.size : control + self._control_sizes[slot]],
            self._port,
        )


def ask_for_details(listener: socket.socket) -> None:
    """Do this before binding, or else the first datagrams may come without them."""
    listener.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
    listener.setsockopt(socket.SOL_SOCKET, _SO_RXQ_OVFL, 1)
    listener.setsockopt(socket.IPPROTO_IP, _IP_PKTINFO, 1)
    with contextlib.suppress(OSError):  # Sandboxes lack it.
        listener.setsockopt(socket.IPPROTO_IP, _IP_RECVFRAGSIZE, 1)


@lru_cache(maxsize=1024)
def _details(name: bytes, control: bytes, port: int) -> tuple[Address, Address, bool, int]:
    """The sender, the destination, whether it came in fragments, and the socket's drops before it."""
    values = {}  # The kinds differ, so their levels need no test.
    while len(control) >= _CONTROL.size:
        size, _, kind = _CONTROL.unpack_from(control)
        values[kind] = control[_CONTROL.size : size]
        control = control[socket.CMSG_SPACE(size - _CONTROL.size) :]
    return (
        (socket.inet_ntoa(name[4:8]), int.from_bytes(name[2:4])),
        (socket.inet_ntoa(values[_IP_PKTINFO][8:]), port),
        _IP_RECVFRAGSIZE in values,
        int.from_bytes(values.get(_SO_RXQ_OVFL, b""), sys.byteorder),
    )
