"""Where blocks and CAT 240 records begin and end, and how to find the next block after damage.

ASTERIX has no sync word and no checksum. What vouches for a length is that it agrees with the others:
a record is believed only if it ends where its block does, or where another record begins.
"""

import re
from dataclasses import dataclass
from functools import cache

from literadar.host.asterix.items import RECORDS, split_block
from literadar.host.messages import Refused

CATEGORY = 240
BLOCK_HEADER = 3
MAX_BLOCK = 0xFFFF
LOOKAHEAD = 2 * MAX_BLOCK

_UAP = ("010", "000", "020", "030", "040", "041", "048", "049", "050", "051", "052", "140", "RE", "SP")
_FIXED_SIZES = {"010": 2, "000": 1, "020": 4, "040": 12, "041": 12, "048": 2, "049": 5, "140": 3}
_REPEAT_SIZES = {"030": 1, "050": 4, "051": 64, "052": 256}
_NAMES = {
    "010": "SAC and SIC", "000": "the message type", "020": "MSG_INDEX", "040": "or 041, the video header",
    "048": "the resolution", "049": "NB_VB and NB_CELLS",
}  # fmt: skip
_OPTIONAL = {"140", "RE", "SP"}
_SUMMARY_ITEMS = {"010", "000", "030"}
_VIDEO_ITEMS = [
    {"010", "000", "020", header, "048", "049", video}
    for header in ("040", "041")
    for video in ("050", "051", "052")
]

# An FSPEC of one or two bytes that has items 010 and 000, then SAC, SIC and a message type.
_RECORD = rb"[\xc0-\xff].{2,3}[\x01\x02]"
_RECORD_START = re.compile(_RECORD, re.DOTALL)
_BLOCK_START = re.compile(rb"\xf0(?=.." + _RECORD + rb")", re.DOTALL)
READ = bytes([CATEGORY, *RECORDS])
KNOWN_CATEGORY = b"[%s]" % READ
# The categories that EUROCONTROL has published, and those of its ARTAS tracker.
_PUBLISHED = {
    *READ, *range(1, 5), *range(7, 12), *range(15, 22), 23, 25, 26, 30, 31, 32, 61, 63, 65, 129, 150, 181,
    205, 237, 238, 239, 241, 242, 244, 247, *range(250, 254),
}  # fmt: skip
# Targets are sought only in blocks that fit an Ethernet frame, and begin with item 010.
_ANY_START = re.compile(_BLOCK_START.pattern + rb"|[%s](?=[\0-\5].[\x80-\xff])" % bytes(RECORDS), re.DOTALL)
_ZEROS = re.compile(rb"\0+")


@dataclass(slots=True, frozen=True)
class Layout:
    """What an FSPEC says about its record."""

    items: tuple[str, ...]
    fspec_size: int
    message_type: int | None  # The type that may have exactly these items, if any may.
    cell_unit_fs: int
    repeat_size: int  # Of the text or video item.
    timed: bool
    # For each item of variable length: the fixed bytes before its count, and what each count adds.
    # None stands for RE and SP, whose count includes itself.
    steps: tuple[tuple[int, int | None], ...]
    tail: int


@cache
def _layout(first: int, second: int) -> Layout:
    bits = (first >> 1) << 7 | second >> 1
    items = tuple(item for position, item in enumerate(_UAP) if bits >> (13 - position) & 1)
    fspec_size = 1 + (first & 1)

    steps = []
    fixed = fspec_size
    for item in items:
        if item in _FIXED_SIZES:
            fixed += _FIXED_SIZES[item]
        else:
            steps.append((fixed, _REPEAT_SIZES.get(item)))
            fixed = 0

    required = set(items) - _OPTIONAL
    return Layout(
        items=items,
        fspec_size=fspec_size,
        message_type=1 if required == _SUMMARY_ITEMS else 2 if required in _VIDEO_ITEMS else None,
        cell_unit_fs=1_000_000 if "040" in items else 1,
        repeat_size=max(_REPEAT_SIZES.get(item, 0) for item in ("", *items)),
        timed="140" in items,
        steps=tuple(steps),
        tail=fixed,
    )


def measure_record(data: bytes, start: int, block_end: int) -> tuple[Layout, int] | str:
    """Return the layout and end of the record at `start`, or the reason why it has no believable end."""
    first = data[start]
    second = data[start + 1] if first & 1 and start + 1 < block_end else 0
    if second & 1:
        return "the FSPEC runs on to a third byte, which CAT 240 does not have"
    return _measure(_layout(first, second), data, start, block_end)


def misannounced(data: bytes, start: int, block_end: int) -> str | None:
    """Name the item, if there is one, whose FSPEC bit is all that is wrong with the record at `start`."""
    fspec = int.from_bytes(data[start : start + 2].ljust(2, b"\0"))
    fspec &= 0xFFFF if fspec & 0x100 else 0xFF00
    announced = _layout(*fspec.to_bytes(2))
    for number, item in enumerate(_UAP[: 14 if fspec & 0x100 else 7]):
        bit = 0x8000 >> number + number // 7
        layout = _layout(*(fspec ^ bit).to_bytes(2))
        # Without item 010 or 000 nothing would vouch for a record that lacks an item.
        lacking = announced.message_type and layout.items[:2] == ("010", "000")
        if (
            item in _NAMES
            and (layout.message_type or lacking)
            and _measure(layout, data, start, block_end) == (layout, block_end)
        ):
            if fspec & bit:
                return f"the FSPEC announces item {item} ({_NAMES[item]}), but it is not there"
            return f"item {item} ({_NAMES[item]}) is there, but its FSPEC bit is not set"
    return None


def _measure(layout: Layout, data: bytes, start: int, block_end: int) -> tuple[Layout, int] | str:
    end = start
    for fixed, repeat_size in layout.steps:
        end += fixed
        if end >= block_end:
            return "LEN ends the block in the middle of a record"
        if repeat_size:
            end += 1 + data[end] * repeat_size
        elif data[end]:
            end += data[end]
        else:
            return "an RE or SP field has length 0, but its length byte counts itself"
    end += layout.tail

    if end == block_end or _RECORD_START.match(data, end, block_end):
        return layout, end
    return f"by its FSPEC and REP the record takes {end - start} bytes, but LEN leaves it {block_end - start}"


def claimed_end(data: bytes, start: int) -> int:
    """Where LEN says that the block at `start` ends. Past the data if LEN itself is cut off."""
    if start + BLOCK_HEADER > len(data):
        return start + BLOCK_HEADER + 1
    return start + (data[start + 1] << 8 | data[start + 2])


def looks_like_cat240(data: bytes, start: int = 0) -> bool:
    """Whether the first bytes are those of a CAT 240 block, whole or not."""
    return _BLOCK_START.match(data, start) is not None


def _first_record_end(data: bytes, start: int) -> int | None:
    end = claimed_end(data, start)
    if not start + BLOCK_HEADER < end <= len(data):
        return None
    record = measure_record(data, start + BLOCK_HEADER, end)
    return None if isinstance(record, str) else record[1]


def sound_end(data: bytes, start: int) -> int | None:
    """The end of the block at `start`, if it is of a category that we know and its lengths agree."""
    end = claimed_end(data, start)
    if not start + BLOCK_HEADER < end <= len(data):
        return None
    if data[start] not in RECORDS:
        return end if looks_like_cat240(data, start) and _first_record_end(data, start) else None
    try:
        return end if "010" in split_block(data[start:end])[0][1] else None
    except Refused:
        return None


def begins_block(data: bytes, start: int = 0) -> bool:
    """Whether video, whole or not, or a sound block of targets begins at `start`."""
    return looks_like_cat240(data, start) or sound_end(data, start) is not None


def is_published(data: bytes, start: int) -> bool:
    """Whether a whole block of a published category, and with SAC and SIC first, seems to begin here."""
    return (
        start + BLOCK_HEADER + 3 <= claimed_end(data, start) <= len(data)
        and data[start] in _PUBLISHED
        and data[start + BLOCK_HEADER] >= 0x80
        and not data[start] == data[start + 1] == data[start + 2]  # Those are a recorder's filling.
    )


def published_run(data: bytes, start: int, blocks: int) -> bool:
    """Whether so many such blocks follow one another from `start`."""
    for _ in range(blocks):
        if not is_published(data, start):
            return False
        start = claimed_end(data, start)
    return True


def _leads_on(data: bytes, start: int) -> bool:
    """Whether the LEN at `start` leads to the end of the data or to another block, perhaps past padding."""
    end = claimed_end(data, start)
    if padding := _ZEROS.match(data, end):
        end = padding.end()
    return end == len(data) or is_published(data, end) or data[end : end + 1] == data[start : start + 1]


def two_sound_blocks(data: bytes, start: int) -> bool:
    """Whether the block at `start` is sound, and so is the next or there is none. Junk may pass for one.

    A block of a category that is not read is taken for sound if its LEN leads on.
    """
    end = claimed_end(data, start)
    if end < len(data) and data[end] not in READ:
        return is_published(data, end) and _leads_on(data, end) and sound_end(data, start) is not None
    return sound_end(data, start) is not None and (end == len(data) or sound_end(data, end) is not None)


def fills(data: bytes, start: int, end: int) -> bool:
    """Whether by their LEN some blocks, of any category, reach from `start` exactly to `end`."""
    while start + BLOCK_HEADER < (following := claimed_end(data, start)) <= end and data[start]:
        if following == end:
            return True
        start = following
    return False


def holds_targets(payload: bytes) -> bool:
    """Whether a datagram consists of blocks, of which one is sound and of a category that we know."""
    start, sound = 0, False
    while start < len(payload) and payload[start]:
        end = claimed_end(payload, start)
        if not start + BLOCK_HEADER < end <= len(payload):
            return False
        start, sound = end, sound or sound_end(payload, start) is not None
    return sound and not any(payload[start:])


def find_block(data: bytes, start: int, stop: int, targets: bool = False) -> int:
    """The first believable block of CAT 240, or of `targets`, that begins in `start:stop`, or else `stop`."""
    signature_size = 8
    for match in (_ANY_START if targets else _BLOCK_START).finditer(data, start, stop + signature_size):
        at = match.start()
        if at < stop and (
            _first_record_end(data, at) if data[at] == CATEGORY else two_sound_blocks(data, at)
        ):
            return at
    return stop


def next_block(data: bytes, start: int, targets: bool = False) -> int:
    """Where to read on after whatever is at `start`: a block of any category, padding or junk.

    It looks no further than `LOOKAHEAD` bytes ahead.
    """
    end = claimed_end(data, start)
    if data[start] == CATEGORY and end > start and _BLOCK_START.match(data, end):
        return end

    horizon = min(len(data), start + MAX_BLOCK)
    if padding := _ZEROS.match(data, start, horizon):
        return padding.end()
    if not start + BLOCK_HEADER < end <= horizon:
        return find_block(data, start + 1, horizon, targets)
    if data[start] == CATEGORY:
        return end if _first_record_end(data, start) else resume_after(data, start, end, targets)
    if targets and data[start] in RECORDS:
        return end if sound_end(data, start) else resume_after(data, start, end, targets)
    return _past_unread(data, start, end, targets)


def _past_unread(data: bytes, start: int, end: int, targets: bool) -> int:
    """Step over a block of another category, unless it is junk whose LEN spans blocks that are read.

    Its records may hold bytes that pass for a block. Those run over its end, or at best up to it.
    """
    inside = find_block(data, start + 1, end, targets)
    if inside == end or not _leads_on(data, start):
        return inside
    while inside < end:
        room = end - claimed_end(data, inside)
        if room > 0 or (room == 0 and (data[inside] == CATEGORY or not is_published(data, start))):
            return inside
        inside = find_block(data, inside + 1, end, targets)
    return end


def resume_after(data: bytes, start: int, block_end: int, targets: bool = False) -> int:
    """Where to read on when the bytes at `start` disagree with the LEN that gave `block_end`."""
    trust_len = (begins_block if targets else looks_like_cat240)(data, block_end)
    return find_block(data, start + 1, block_end if trust_len else min(len(data), start + MAX_BLOCK), targets)
