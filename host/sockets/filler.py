"""A process that only reads a socket into shared memory, so that no other work can delay that.

It is run as a script, and uses the standard library alone: it starts in a moment and stays small.

The memory has three arrays with an entry for each slot, which `recvmmsg` fills: headers, envelopes and
heads. Slots are lent a chunk at a time. The chunk that came back last is used first, so only a backlog
ever touches more than a few of them.

Standard input is a Unix socket. It brings the UDP socket, then a `REQUEST` for each chunk that is free
again. Standard output carries each `NOTE`. When either closes, the parent has gone and this process ends.
"""

import contextlib
import ctypes
import mmap
import os
import select
import signal
import socket
import struct
import sys

HEAD_BYTES = 1472  # All of a datagram that fits an Ethernet frame.
ENVELOPE_BYTES = 144  # The sender's address, then the control messages.
NAME_BYTES = 16
TAIL_BYTES = 1 << 16
CHUNK_SLOTS = 256

# struct mmsghdr, and two of struct iovec.
HEADER = struct.Struct("@PIPNPNi0PI0P")
VECTORS = struct.Struct("@PNPN")
SLOT_BYTES = HEADER.size, ENVELOPE_BYTES, HEAD_BYTES

# The first slot, how many, and 0 if they hold datagrams. Or else their heads hold so many bytes of what
# did not fit the slots of the datagrams that follow. A note of no slots answers `CATCH_UP`.
NOTE = struct.Struct("@3i")
REQUEST = struct.Struct("@i")
CATCH_UP = -1  # In place of a chunk: say when the socket has been found empty.

_SIZE_AT = struct.calcsize("@PIPNPNi0P")
_NICENESS = -10


def sizes_in(headers: bytes | memoryview) -> memoryview:
    """The datagrams' lengths, as the kernel has written them."""
    return memoryview(headers)[_SIZE_AT:].cast("I")[:: HEADER.size // 4]


def arrays(memory: mmap.mmap) -> list[memoryview]:
    """The headers, the envelopes and the heads."""
    slots, start, found = len(memory) // sum(SLOT_BYTES), 0, []
    for size in SLOT_BYTES:
        found.append(memoryview(memory)[start : start + slots * size])
        start += slots * size
    return found


def address_of(memory: memoryview | mmap.mmap | bytearray) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(memory))


def blank_headers(envelopes: int, heads: int, tails: int, slots: int) -> tuple[bytes, bytearray]:
    """Headers for slots at these addresses, and the vectors that they point to, which must be kept."""
    vectors = bytearray().join(
        VECTORS.pack(heads + slot * HEAD_BYTES, HEAD_BYTES, tails + slot * TAIL_BYTES, TAIL_BYTES)
        for slot in range(slots)
    )
    names = range(envelopes, envelopes + slots * ENVELOPE_BYTES, ENVELOPE_BYTES)
    pairs = range(first := address_of(vectors), first + len(vectors), VECTORS.size)
    headers = b"".join(
        HEADER.pack(name, NAME_BYTES, pair, 2, name + NAME_BYTES, ENVELOPE_BYTES - NAME_BYTES, 0, 0)
        for name, pair in zip(names, pairs, strict=True)
    )
    return headers, vectors


_recvmmsg = ctypes.PyDLL(None, use_errno=True).recvmmsg if sys.platform == "linux" else None


def receive(descriptor: int, headers: int, slots: int) -> int:
    """Read what is waiting, by the headers at that address. Return how many datagrams it was."""
    assert _recvmmsg
    if (count := _recvmmsg(descriptor, ctypes.c_void_p(headers), slots, 0, None)) < 0:
        with contextlib.suppress(BlockingIOError, InterruptedError):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return max(int(count), 0)


class _Filler:
    def __init__(self, memory: mmap.mmap) -> None:
        self._headers, self._envelopes, self._heads = arrays(memory)
        self._headers_at = address_of(self._headers)
        self._tails = mmap.mmap(-1, CHUNK_SLOTS * TAIL_BYTES)
        self._free = list(reversed(range(len(self._heads) // HEAD_BYTES // CHUNK_SLOTS)))
        self._blanks: dict[int, tuple[bytes, bytearray]] = {}
        self._slot = self._tail_slot = 0  # The next to fill. At a chunk's edge, another chunk is needed.
        self._catching_up = 0
        self._unread = b""

    def run(self, listener: int, gathering_s: float) -> None:
        """Waking for every datagram costs more than reading it, so they are left to gather."""
        while True:
            if not self._slot % CHUNK_SLOTS:
                self._slot = self._blank_chunk()
            asked, room = self._catching_up, CHUNK_SLOTS - self._slot % CHUNK_SLOTS
            while not (count := receive(listener, self._headers_at + self._slot * HEADER.size, room)):
                self._answer(asked)
                self._wait([listener], None)
                asked = self._catching_up
            self._announce(count)
            if count < room:
                self._answer(asked)
            self._wait([], gathering_s if count < room else 0)

    def _answer(self, asked: int) -> None:
        for _ in range(asked):
            os.write(1, NOTE.pack(0, 0, 0))
        self._catching_up -= asked

    def _announce(self, count: int) -> None:
        first = self._slot
        sizes = sizes_in(self._headers[first * HEADER.size : (first + count) * HEADER.size])
        if max(sizes) > HEAD_BYTES:
            starts = range(first % CHUNK_SLOTS * TAIL_BYTES, len(self._tails), TAIL_BYTES)
            tails = zip(starts, sizes, strict=False)
            self._send_tails(b"".join(self._tails[at : at + max(0, size - HEAD_BYTES)] for at, size in tails))
        os.write(1, NOTE.pack(first, count, 0))
        self._slot += count

    def _send_tails(self, tails: bytes) -> None:
        while tails:
            first = self._tail_slot if self._tail_slot % CHUNK_SLOTS else self._take_chunk() * CHUNK_SLOTS
            size = min(len(tails), (CHUNK_SLOTS - first % CHUNK_SLOTS) * HEAD_BYTES)
            self._heads[first * HEAD_BYTES : first * HEAD_BYTES + size], tails = tails[:size], tails[size:]
            self._tail_slot = first - (-size // HEAD_BYTES)
            os.write(1, NOTE.pack(first, self._tail_slot - first, size))

    def _blank_chunk(self) -> int:
        first = self._take_chunk() * CHUNK_SLOTS
        if first not in self._blanks:
            envelopes = address_of(self._envelopes) + first * ENVELOPE_BYTES
            heads = address_of(self._heads) + first * HEAD_BYTES
            self._blanks[first] = blank_headers(envelopes, heads, address_of(self._tails), CHUNK_SLOTS)
        self._headers[first * HEADER.size : (first + CHUNK_SLOTS) * HEADER.size] = self._blanks[first][0]
        return first

    def _take_chunk(self) -> int:
        """Without one the socket fills, and counts what it drops."""
        while not self._free:
            self._wait([], None)
        return self._free.pop()

    def _wait(self, descriptors: list[int], seconds: float | None) -> None:
        if 0 not in select.select([0, *descriptors], [], [], seconds)[0]:
            return
        if not (data := os.read(0, 4096)):
            raise BrokenPipeError
        data = self._unread + data
        whole = len(data) - len(data) % REQUEST.size
        self._unread = data[whole:]
        for (request,) in REQUEST.iter_unpack(data[:whole]):
            if request == CATCH_UP:
                self._catching_up += 1
            else:
                self._free.append(request)


def _main(memory: int) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # The parent still wants what has come by then.
        signal.signal(number, signal.SIG_IGN)
    with contextlib.suppress(OSError):
        os.nice(_NICENESS)
    filler, parent = _Filler(mmap.mmap(memory, 0)), socket.socket(fileno=0)
    with contextlib.suppress(ConnectionError):
        os.write(1, NOTE.pack(0, 0, 0))
        gathering_us, descriptors, *_ = socket.recv_fds(parent, REQUEST.size, 1)
        if descriptors:
            filler.run(descriptors[0], REQUEST.unpack(gathering_us)[0] / 1e6)


if __name__ == "__main__":
    _main(int(sys.argv[1]))
