"""Read and write classic pcap files.

dpkt knows the file header. Its reader trusts every length and gives no offsets, so the loop over the
packets is ours: it has to survive damage and say where it is. Its writer takes times as floats, which
cannot hold today's date to the nanosecond.
"""

import itertools
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO

import dpkt.pcap

from literadar.host.files.lookahead import Lookahead
from literadar.host.messages import Damage, Fault

# The packet's number, its time in ns if it has one, its link type and its bytes.
Frame = tuple[int, int | None, int, bytes]

MAX_FRAME = 1 << 18  # libpcap's own limit.

# The byte order and the nanoseconds in a tick, by the file's first four bytes.
MAGICS = {
    struct.pack(f"{order}I", magic): (order, tick_ns)
    for order in "<>"
    for magic, tick_ns in ((dpkt.pcap.TCPDUMP_MAGIC, 1000), (dpkt.pcap.TCPDUMP_MAGIC_NANO, 1))
}

_FILE_HEADER_SIZE = 24
_HEADER_SIZE = 16
_LINK_TYPE_MASK = 0xFFFF  # The bits above say whether frames end in an FCS.

# A time, then two equal lengths under 64 KiB: the header of a packet that was captured whole.
_HEADER_PATTERNS = {
    "<": re.compile(rb".{8}(?!\0\0)(..\0\0)\1", re.DOTALL),
    ">": re.compile(rb".{8}(\0\0(?!\0\0)..)\1", re.DOTALL),
}


def read_pcap(source: Lookahead, numbers: Iterator[int] | None = None) -> Iterator[Frame | Damage]:
    """Yield the frames of a pcap file. After a damaged packet header, look for the next sound one.

    Whoever takes packets out of `source` meanwhile must take their `numbers` too.
    """
    order, tick_ns = MAGICS[source.peek(4)]
    if source.fill(_FILE_HEADER_SIZE) < _FILE_HEADER_SIZE:
        yield Damage(Fault.CAPTURE, "byte 0", "the capture ends inside its file header")
        return
    file_header = dpkt.pcap.LEFileHdr if order == "<" else dpkt.pcap.FileHdr
    link_type = file_header(source.read(_FILE_HEADER_SIZE)).linktype & _LINK_TYPE_MASK
    unpack_header = struct.Struct(f"{order}4I").unpack_from

    def header_follows() -> bool:
        size = unpack_header(source.peek(_HEADER_SIZE))[2]
        after = source.peek(_HEADER_SIZE, skip=_HEADER_SIZE + size)
        if len(after) < _HEADER_SIZE:
            return source.fill(0) >= _HEADER_SIZE + size
        _, _, captured, sent = unpack_header(after)
        return 0 < captured <= sent <= MAX_FRAME

    numbers = numbers or itertools.count(1)
    while held := source.fill(_HEADER_SIZE):
        number = next(numbers)
        if held < _HEADER_SIZE:
            yield cut_off(number, source.offset)
            return
        seconds, ticks, captured, sent = unpack_header(source.buffer, source.position)
        if not 0 < captured <= sent <= MAX_FRAME:
            offset = source.offset
            source.skip_to(_HEADER_PATTERNS[order], _HEADER_SIZE, header_follows)
            yield skipped(number, offset, source.offset - offset)
            continue
        size = _HEADER_SIZE + captured
        if held < size and source.fill(size) < size:
            yield cut_off(number, source.offset)
            return
        start = source.position
        source.position = end = start + size
        time_ns = seconds * 1_000_000_000 + ticks * tick_ns
        yield number, time_ns, link_type, source.buffer[start + _HEADER_SIZE : end]


def cut_off(number: int, offset: int) -> Damage:
    return Damage(Fault.CAPTURE, f"packet {number}, byte {offset}", "the capture is cut off in mid-packet")


def skipped(number: int, offset: int, size: int) -> Damage:
    reason = f"the capture's framing is damaged; skipped {size} bytes"
    return Damage(Fault.CAPTURE, f"packet {number}, byte {offset}", reason)


class PcapWriter:
    """Writes Ethernet frames, timed in nanoseconds, or in the `microseconds` that older programs require."""

    def __init__(self, file: BinaryIO, microseconds: bool = False) -> None:
        magic = dpkt.pcap.TCPDUMP_MAGIC if microseconds else dpkt.pcap.TCPDUMP_MAGIC_NANO
        file.write(bytes(dpkt.pcap.LEFileHdr(magic=magic, snaplen=MAX_FRAME)))
        self._file = file
        self._tick_ns = 1000 if microseconds else 1

    def write(self, time_ns: int, frame: bytes) -> None:
        seconds, rest_ns = divmod(time_ns, 1_000_000_000)
        self._file.write(
            struct.pack("<4I", seconds, rest_ns // self._tick_ns, len(frame), len(frame)) + frame
        )
