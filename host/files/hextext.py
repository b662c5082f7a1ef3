"""Read blocks that were written down in hex, however the digits are spaced and the text is encoded."""

import io
import re
from collections.abc import Iterator
from typing import BinaryIO, cast

from literadar.host.asterix.framing import MAX_BLOCK, begins_block, claimed_end, fills, find_block
from literadar.host.files.lookahead import Lookahead
from literadar.host.messages import Damage, Datagram, Fault
from literadar.host.text import UNDECODED, encoding_of

_LONGEST_LINE = 8 * MAX_BLOCK  # Characters. A longer one is read in pieces.
_LINES_TRIED = 32
_COMMENT = re.compile(r"(#|//).*")
_SPACING = re.compile(r"""0[xX]|\\x|[\s,;:"'\-\x1a\u200b\ufeff]+""")
_CONTROL = re.compile(r"[\0-\x08\x0e-\x19]")


def as_text(head: bytes) -> str | None:
    """What a file that begins with `head` says, if it is text."""
    text = head.decode(encoding_of(head), errors="replace")
    return None if _CONTROL.search(text) or text.count(UNDECODED) > len(text) / 4 else text


def _octets(line: str) -> bytes | None:
    try:
        return bytes.fromhex(_SPACING.sub("", _COMMENT.sub("", line)))
    except ValueError:
        return None


def _first_lines(text: str) -> list[bytes]:
    return [octets for line in text.splitlines()[:_LINES_TRIED] if (octets := _octets(line))]


def is_hex(text: str) -> bool:
    """Whether a text that begins so is ASTERIX in hex."""
    lines = _first_lines(text)
    joined = b"".join(lines)
    return any(map(begins_block, lines)) or find_block(joined, 0, len(joined), targets=True) < len(joined)


def read_hex(source: Lookahead, head: bytes) -> Iterator[Datagram | Damage]:
    """Each line is a datagram, unless the blocks run on from line to line, as `xxd -p` writes them."""
    lines = _first_lines(as_text(head) or "")
    wrapped = 2 * sum(fills(line, 0, len(line)) for line in lines) < len(lines)
    text = io.TextIOWrapper(cast(BinaryIO, _Unbuffered(source)), encoding_of(head), errors="replace")

    held, first = b"", 0  # What is yet to be yielded, and the line on which it begins.
    for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
        octets = _octets(line)
        if octets is None:
            if held:
                yield Datagram(held, first, unit="line")
            held = b""
            if first or _octets(line[:12]):  # Or else it is a title.
                yield Damage(Fault.CAPTURE, f"line {number}", "this is not a whole number of bytes in hex")
        elif octets:
            held, first = held + octets, first if held else number
            while held and (end := max(1, claimed_end(held, 0)) if wrapped else len(held)) <= len(held):
                yield Datagram(held[:end], first, unit="line")
                held, first = held[end:], number
    if held:
        yield Datagram(held, first, unit="line")


class _Unbuffered(io.RawIOBase):
    def __init__(self, source: Lookahead) -> None:
        self._source = source

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        return self._source.read(size)
