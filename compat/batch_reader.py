"""Released as `host.sockets.recvmmsg.BatchReader`. A `Receiver` now has a process do the reading."""

import mmap
import socket
from collections.abc import Sequence

from literadar.host.messages import Datagram
from literadar.host.sockets import filler
from literadar.host.sockets.filler import HEAD_BYTES, SLOT_BYTES, TAIL_BYTES, address_of
from literadar.host.sockets.recvmmsg import SLOTS, Batch, ask_for_details


class BatchReader:
    """Reads a non-blocking IPv4 socket, with each datagram's time of arrival and destination."""

    def __init__(self, listener: socket.socket) -> None:
        ask_for_details(listener)
        self.dropped = 0  # By the socket, before the latest datagram that was read.
        self._socket = listener
        self._arrays = filler.arrays(mmap.mmap(-1, SLOTS * sum(SLOT_BYTES)))
        self._tails = mmap.mmap(-1, SLOTS * TAIL_BYTES)
        envelopes, heads = map(address_of, self._arrays[1:])
        self._blank, self._vectors = filler.blank_headers(envelopes, heads, address_of(self._tails), SLOTS)

    def read(self, number: int, port: int) -> Sequence[Datagram]:
        """What is waiting, numbered on from `number`. `port` is the socket's own."""
        self._arrays[0][:] = self._blank
        if not (count := filler.receive(self._socket.fileno(), address_of(self._arrays[0]), SLOTS)):
            return []
        headers, envelopes, heads = (
            bytes(array[: count * size]) for array, size in zip(self._arrays, SLOT_BYTES, strict=True)
        )
        tails = {
            slot: self._tails[slot * TAIL_BYTES : slot * TAIL_BYTES + size - HEAD_BYTES]
            for slot, size in enumerate(filler.sizes_in(headers))
            if size > HEAD_BYTES
        }
        batch = Batch(headers, envelopes, heads, tails, number, port)
        self.dropped = batch.dropped
        return batch
