"""Read a file of bare ASTERIX blocks, or say what else it is."""

import re
from collections.abc import Iterator

from literadar.host.asterix.framing import (
    BLOCK_HEADER,
    KNOWN_CATEGORY,
    LOOKAHEAD,
    begins_block,
    claimed_end,
    find_block,
    next_block,
    two_sound_blocks,
)
from literadar.host.files.interleaved import Finder, is_interleaved, read_interleaved
from literadar.host.files.lookahead import Lookahead
from literadar.host.files.unread import READ_CATEGORIES
from literadar.host.messages import Damage, Datagram, Fault

# Files that are taken for recordings, by their first bytes.
_OTHERS = {
    rb"PK\x03\x04.{26}\w+\.npy|\x93NUMPY": "not a recording but NumPy arrays, which `literadar sim` may play",
    rb"PK\x03\x04": "a zip archive; unpack it first",
    rb"7z\xbc\xaf": "a 7z archive; unpack it first",
    rb"Rar!\x1a\x07": "a RAR archive; unpack it first",
    rb".{257}ustar[\0 ]": "a tar archive; unpack it first",
    rb"\xfd7zXZ": "packed by xz; unpack it first",
    rb"BZh[1-9]1AY": "packed by bzip2; unpack it first",
    rb"\x28\xb5\x2f\xfd": "packed by zstd; unpack it first",
    rb"\x04\x22\x4d\x18": "packed by lz4; unpack it first",
    rb"\x1f\x8b\x08": "gzipped twice; unpack it once",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "not a recording but a picture",
    rb"%PDF-": "not a recording but a PDF document",
    rb"snoop\0\0\0|GMBU|XCP\0": "a capture in a format that is not read; `editcap -F pcap` converts it",
}
_CHAIN = 16  # So many blocks of unknown categories, one after the other, are no accident.
_CATEGORY = re.compile(KNOWN_CATEGORY)


def other_kind(head: bytes) -> str | None:
    """What a file is, if its first bytes say that it is no recording."""
    return next((kind for start, kind in _OTHERS.items() if re.match(start, head, re.DOTALL)), None)


def _is_chain(head: bytes) -> bool:
    """Whether each LEN leads to another block, whatever their categories."""
    start = len(head) - len(head.lstrip(b"\0"))
    for _ in range(_CHAIN):
        if start == len(head) or begins_block(head, start):
            return True
        end = claimed_end(head, start)
        if not (head[start] and start + BLOCK_HEADER < end <= len(head)):
            return False
        start = end
    return True


def read_raw(source: Lookahead, targets: bool) -> Iterator[Datagram | Damage]:
    """Yield each block, and each stretch of junk between blocks for the decoder to report."""
    finder = Finder()

    def believable() -> bool:
        source.fill(LOOKAHEAD)
        data, start = source.buffer, source.position
        return two_sound_blocks(data, start) or any(finder.blocks(data, start, start + 1))

    head = source.peek(LOOKAHEAD)
    if not (_is_chain(head) or believable()) and find_block(head, 0, len(head), targets=True) == len(head):
        source.skip_to(_CATEGORY, 1, believable)
        if not source.fill(1):
            reason = (
                f"this is not a recording that can be read: it is no capture, and lacks {READ_CATEGORIES}"
            )
            yield Damage(Fault.CAPTURE, "byte 0", reason)
            return
    if is_interleaved(source.peek(LOOKAHEAD)):
        yield from read_interleaved(source)
        return
    if source.offset:
        yield Damage(Fault.LENGTH, "byte 0", f"{source.offset} bytes come before the first sound block")

    while source.fill(LOOKAHEAD):
        data, start = source.buffer, source.position
        base = source.offset - start
        last = max(start, len(data) - LOOKAHEAD)
        while start <= last:
            end = next_block(data, start, targets)
            yield Datagram(data[start:end], offset=base + start)
            start = end
        source.position = start
