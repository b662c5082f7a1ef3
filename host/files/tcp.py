"""Put a capture's TCP streams together again, and cut those that carry ASTERIX into blocks."""

import heapq
import struct
from collections import deque
from collections.abc import Iterator

from literadar.host.asterix.envelopes import FINAL, ORADIS
from literadar.host.asterix.framing import (
    LOOKAHEAD,
    begins_block,
    claimed_end,
    find_block,
    next_block,
    published_run,
    sound_end,
    two_sound_blocks,
)
from literadar.host.messages import Address, Damage, Datagram, Fault

HEADER = struct.Struct(">HHI4xBB")  # The ports, the sequence number, the header's size and the flags.

_SYN = 2
_MAX_STREAMS = 256
_PATIENCE_BYTES = 4 << 20  # What may overtake a segment before it is given up.
_MODULUS = 1 << 32
_RUN = 8  # Blocks of other categories, by which a stream is known for ASTERIX.
_LONGEST_FRAMING = 32  # Bytes between blocks, in a stream that is still taken for video.


def _envelope_end(data: bytes, start: int) -> int | None:
    for envelope in (ORADIS, FINAL):
        if envelope.is_sound(data, start) and sound_end(data, start + envelope.header):
            return envelope.end(data, start)
    return None


def _video_follows(data: bytes, start: int) -> bool:
    """A framing that we do not know must be reported, and not pass for other traffic."""
    stop = min(len(data), start + _LONGEST_FRAMING)
    return find_block(data, start, stop) < stop


class _Stream:
    """One direction of a connection. Until ASTERIX is seen in it, it is other traffic and yields nothing."""

    def __init__(self, ends: tuple[Address, Address], sequence: int, targets: bool) -> None:
        self.first = sequence
        self.recognised = False
        self._ends = ends
        self._targets = targets
        self._due = sequence  # Not wrapped.
        self._early: list[tuple[int, bytes, int, int | None]] = []  # A heap.
        self._early_bytes = 0
        self._data = b""  # What has come in order, and is not yet cut.
        self._arrivals: deque[tuple[int, int, int | None]] = deque()  # Each segment's end, packet and time.

    def add(
        self, sequence: int, data: bytes, number: int, time_ns: int | None
    ) -> Iterator[Datagram | Damage]:
        start = self._due + (sequence - self._due + _MODULUS // 2) % _MODULUS - _MODULUS // 2
        heapq.heappush(self._early, (start, data, number, time_ns))
        self._early_bytes += len(data)
        yield from self._advance(_PATIENCE_BYTES if self.recognised else LOOKAHEAD)

    def finish(self) -> Iterator[Datagram | Damage]:
        yield from self._advance(0)
        yield from self._cut(to_the_end=True)

    def _advance(self, patience: int) -> Iterator[Datagram | Damage]:
        while self._early and (self._early[0][0] <= self._due or self._early_bytes > patience):
            start, data, number, time_ns = heapq.heappop(self._early)
            self._early_bytes -= len(data)
            if start > self._due:
                yield from self._cut(to_the_end=True)
                if self.recognised:
                    reason = f"{start - self._due} bytes of a TCP stream before it were not captured"
                    yield Damage(Fault.CAPTURE, f"packet {number}", reason)
                self._due = start
            if fresh := data[self._due - start :]:
                self._data += fresh
                self._due += len(fresh)
                self._arrivals.append((self._due, number, time_ns))
                yield from self._cut(to_the_end=False)

    def _cut(self, to_the_end: bool) -> Iterator[Datagram | Damage]:
        """A sound block goes at once. What else there is waits until what follows can tell where it ends."""
        data, start = self._data, 0
        while start < len(data):
            if end := sound_end(data, start):
                self.recognised = (
                    self.recognised or two_sound_blocks(data, start) or _video_follows(data, end)
                )
                if not (self.recognised or to_the_end or len(data) - start >= LOOKAHEAD):
                    break
            elif end := _envelope_end(data, start):
                self.recognised = True
            elif to_the_end or len(data) - start >= LOOKAHEAD:
                end = next_block(data, start, self._targets)
                self.recognised = self.recognised or (self._targets and published_run(data, start, _RUN))
            else:
                break
            while self._arrivals[0][0] < self._due - len(data) + end:
                self._arrivals.popleft()
            if self.recognised:
                _, number, time_ns = self._arrivals[0]
                if begins_block(data, start) and claimed_end(data, start) > end == len(data):
                    yield Damage(Fault.CAPTURE, f"packet {number}", "a TCP stream breaks off inside a block")
                else:
                    yield Datagram(data[start:end], number, time_ns, *self._ends)
            start = end
        self._data = data[start:]


class Streams:
    """Takes segments in any order, and more than once. A block has the time of the segment that ends it."""

    def __init__(self, targets: bool) -> None:
        self.found: list[Datagram | Damage] = []  # For the caller to take.
        self._targets = targets
        self._streams: dict[tuple[Address, Address], _Stream] = {}

    def add(self, number: int, time_ns: int | None, ends: tuple[Address, Address], segment: bytes) -> None:
        _, _, sequence, size, flags = HEADER.unpack_from(segment)
        if flags & _SYN:
            sequence, data = sequence + 1, b""  # Data on a SYN may be refused, and are then sent again.
            if ends in self._streams and self._streams[ends].first != sequence:
                self._close(ends)
        elif not (data := segment[size >> 4 << 2 :]):
            return
        if ends not in self._streams:
            if len(self._streams) >= _MAX_STREAMS:
                self._close(min(self._streams, key=lambda each: self._streams[each].recognised))
            self._streams[ends] = _Stream(ends, sequence, self._targets)
        if data:
            self.found += self._streams[ends].add(sequence, data, number, time_ns)

    def finish(self) -> None:
        for ends in list(self._streams):
            self._close(ends)

    def _close(self, ends: tuple[Address, Address]) -> None:
        self.found += self._streams.pop(ends).finish()
