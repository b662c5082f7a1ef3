"""Read blocks that lie between a recorder's own bytes, whatever those mean.

Nothing vouches for such a block by following it, and lengths alone agree by chance too often. So a block
is believed only if its SAC and SIC are those of another sound block.
"""

import re
from collections.abc import Iterator
from itertools import islice, pairwise

from literadar.host.asterix.framing import KNOWN_CATEGORY, LOOKAHEAD, fills, published_run, sound_end
from literadar.host.files.lookahead import Lookahead
from literadar.host.files.unread import READ_CATEGORIES
from literadar.host.messages import Damage, Datagram, Fault
from literadar.host.terminal import count

_ODD = re.escape(bytes(range(1, 256, 2)))
_HEAD_SIZE = 11
_BLOCKS_TRIED = 200
_PLAIN_RUN = 64
_LEAST_GAPS = 4
_BLOCKS_A_GAP = 20  # Where they are rarer, gaps are damage, and each is reported.


def _head(source: bytes) -> re.Pattern[bytes]:
    """Its groups are the category; an FSPEC that begins with item 010, and that item; and the item alone."""
    fspec = rb"(?=[\x80-\xff])[%s]{0,5}[^%s]" % (_ODD, _ODD)
    return re.compile(rb"(%s)(?=..(%s(%s)))" % (KNOWN_CATEGORY, fspec, source), re.DOTALL)


_HEAD = _head(b"..")


class Finder:
    """Finds the blocks of one file, and remembers how they begin."""

    def __init__(self) -> None:
        self._sources: set[bytes] = set()
        self._heads: set[bytes] = set()

    def blocks(self, data: bytes, start: int, stop: int) -> Iterator[tuple[int, int]]:
        """The start and end of each block that begins in `start:stop`."""
        while (head := _HEAD.search(data, start, stop + _HEAD_SIZE)) and head.start() < stop:
            start = head.start()
            if (end := sound_end(data, start)) and self._vouched(head[3], data, end):
                self._heads.add(head[1] + head[2])
                yield start, end
            else:
                end = start + 1
            start = end

    def broken_block(self, gap: bytes) -> int | None:
        """Where something in the bytes between two blocks begins as a sound block has."""
        return next((each.start() for each in _HEAD.finditer(gap) if each[1] + each[2] in self._heads), None)

    def _vouched(self, source: bytes, data: bytes, start: int) -> bool:
        if source not in self._sources:
            again = _head(re.escape(source)).finditer(data, start, start + LOOKAHEAD)
            if any(sound_end(data, each.start()) for each in again):
                self._sources.add(source)
        return source in self._sources


def _is_asterix(gap: bytes) -> bool:
    """Whether it is padding, or blocks of other categories."""
    gap = gap.lstrip(b"\0")
    return not gap or fills(gap, 0, len(gap))


def is_interleaved(head: bytes) -> bool:
    """Whether the blocks of a file that begins so are parted by other bytes as a rule."""
    if published_run(head, 0, _PLAIN_RUN):
        return False  # What seems to lie inside those blocks is no block.
    finder = Finder()
    blocks = list(islice(finder.blocks(head, 0, len(head)), _BLOCKS_TRIED))
    between = (head[before[1] : after[0]] for before, after in pairwise(blocks))
    gaps = [len(gap) for gap in between if not _is_asterix(gap) and finder.broken_block(gap) is None]
    if len(gaps) < _LEAST_GAPS:
        return len(gaps) == len(blocks) - 1 >= 2 and len(set(gaps)) == 1
    return len(gaps) * _BLOCKS_A_GAP >= len(blocks)


def read_interleaved(source: Lookahead) -> Iterator[Datagram | Damage]:
    """Yield each block, damage for each that is broken, and at the end one account of all other bytes."""
    finder = Finder()
    skipped, blocks = source.offset, 0

    def skip(gap: bytes, offset: int) -> Iterator[Damage]:
        nonlocal skipped
        skipped += len(gap)
        if (at := finder.broken_block(gap)) is not None:
            reason = f"a CAT {gap[at]:03} block is damaged or cut off"
            yield Damage(Fault.LENGTH, f"byte {offset + at}", reason)

    while held := source.fill(2 * LOOKAHEAD):
        data, done = source.buffer, source.position
        base = source.offset - done
        stop = len(data) - LOOKAHEAD if held >= 2 * LOOKAHEAD else len(data)
        for start, end in finder.blocks(data, done, stop):
            yield from skip(data[done:start], base + done)
            yield Datagram(data[start:end], offset=base + start)
            done, blocks = end, blocks + 1
        if done == source.position:  # Or else the gap is judged with the next block, whole.
            yield from skip(data[done:stop], base + done)
            done = stop
        source.position = done
    reason = (
        f"skipped {count(skipped, 'byte')} round {count(blocks, 'sound block')}: a recorder's own, "
        f"in a format that is not known, or categories other than {READ_CATEGORIES}"
    )
    yield Damage(Fault.CAPTURE, "the whole file", reason)
