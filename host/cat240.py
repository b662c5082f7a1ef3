"""Decode ASTERIX CAT 240, edition 1.3, and on request the targets that travel with it."""

import struct
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Literal, overload

from literadar.host.asterix.cells import unpack
from literadar.host.asterix.envelopes import unwrap
from literadar.host.asterix.framing import (
    BLOCK_HEADER,
    CATEGORY,
    Layout,
    claimed_end,
    measure_record,
    misannounced,
    next_block,
    resume_after,
)
from literadar.host.asterix.items import RECORDS
from literadar.host.asterix.targets import read_block
from literadar.host.messages import (
    DAY_S,
    ByteOrder,
    Damage,
    Datagram,
    Decoded,
    Fault,
    Message,
    Refused,
    Summary,
    Target,
    Video,
)

_SUMMARY, _VIDEO = 1, 2
_TYPE_NAMES = {_SUMMARY: "summary", _VIDEO: "video"}
_BITS_OF_RES = {1: 1, 2: 2, 3: 4, 4: 8, 5: 16, 6: 32}
_DEGREES = 360 / 65536
_MAX_VIDEO_ITEM = 254 * 256

# From the FSPEC to the video: items 010, 000, 020, 040 or 041, 048, 049, and REP. NB_CELLS comes in two.
_VIDEO_HEADER = struct.Struct(">2xBBBIHHIIBBHBHB")
_VIDEO_HEADER_SIZE = _VIDEO_HEADER.size


@overload
def decode(
    data: bytes | Datagram, *, strict: bool = ..., targets: Literal[False] = ..., byte_order: ByteOrder = ...
) -> Iterator[Decoded]: ...
@overload
def decode(
    data: bytes | Datagram, *, strict: bool = ..., targets: bool, byte_order: ByteOrder = ...
) -> Iterator[Message | Damage]: ...
def decode(
    data: bytes | Datagram, *, strict: bool = False, targets: bool = False, byte_order: ByteOrder = "big"
) -> Iterator[Message | Damage]:
    """Yield the CAT 240 messages in a run of ASTERIX blocks, and `Damage` for what cannot be read.

    Other categories and zero padding are passed over. No input raises an exception. With `strict`, a
    message that breaks the standard but can be read all the same is followed by `Damage` too. With `targets`,
    CAT 034, 048 and 062 are read as well. `byte_order` is that of the sender's 16- and 32-bit cells.
    """
    datagram = data if isinstance(data, Datagram) else Datagram(bytes(data))
    data = datagram.payload
    size = len(data)
    if size and data[0] != CATEGORY and (spans := unwrap(data)):
        for start, end in spans:
            inner = replace(datagram, payload=data[start:end], offset=datagram.offset + start)
            yield from decode(inner, strict=strict, targets=targets, byte_order=byte_order)
        return

    position = 0
    while position < size:
        end = claimed_end(data, position)
        if targets and data[position] in RECORDS and position + BLOCK_HEADER < end <= size:
            position = yield from _targets(datagram, position, end, strict)
            continue
        if data[position] != CATEGORY or not position + BLOCK_HEADER < end <= size:
            following = next_block(data, position, targets)
            if data[position] and (following != end or end <= position + BLOCK_HEADER):
                yield _unreadable_block(datagram, position, following)
            position = following
            continue

        position += BLOCK_HEADER
        while position < end:
            record = measure_record(data, position, end)
            if isinstance(record, str):
                cause = misannounced(data, position, end)
                yield Damage(
                    Fault.ILLEGAL if cause else Fault.LENGTH, datagram.place(position), cause or record
                )
                position = resume_after(data, position, end, targets)
                break
            layout, following = record
            try:
                message = (
                    _video(datagram, position, layout, byte_order)
                    if layout.message_type == _VIDEO
                    else _summary(datagram, position, layout)
                )
            except Refused as refusal:
                yield Damage(refusal.fault, datagram.place(position), str(refusal))
            else:
                yield message
                if strict and (reason := _blemish(message)):
                    yield Damage(Fault.ILLEGAL, datagram.place(position), reason)
            position = following


def _targets(datagram: Datagram, start: int, end: int, strict: bool) -> Generator[Target | Damage, None, int]:
    """Yield what a block holds, and return where to read on."""
    try:
        for target in read_block(datagram, start, end):
            yield target
            if strict and not isinstance(target, Damage) and (reason := _blemish(target)):
                yield Damage(Fault.ILLEGAL, datagram.place(start), reason)
    except Refused as refusal:
        yield Damage(refusal.fault, datagram.place(start), f"CAT {datagram.payload[start]:03}: {refusal}")
        return resume_after(datagram.payload, start, end, targets=True)
    return end


def _video(datagram: Datagram, start: int, layout: Layout, byte_order: ByteOrder) -> Video:
    data = datagram.payload
    sac, sic, kind, index, start_az, end_az, start_rg, cell_dur, flags, res, nb_vb, nb_high, nb_low, rep = (
        _VIDEO_HEADER.unpack_from(data, start)
    )
    if kind != _VIDEO:
        raise _wrong_items(kind, layout)
    bits = _BITS_OF_RES.get(res)
    if bits is None:
        raise Refused(Fault.ILLEGAL, f"RES is {res}; 1 to 6 are defined")
    room = rep * layout.repeat_size
    if room > _MAX_VIDEO_ITEM:
        raise Refused(Fault.ILLEGAL, f"REP is {rep}; item 052 allows 254")
    if nb_vb > room:
        raise Refused(Fault.LENGTH, f"NB_VB is {nb_vb}, but REP {rep} gives the video {room} bytes")

    start += _VIDEO_HEADER_SIZE
    compressed = flags >= 0x80
    return Video(
        sac,
        sic,
        index,
        start_az * _DEGREES,
        end_az * _DEGREES,
        start_rg,
        cell_dur * layout.cell_unit_fs,
        bits,
        unpack(data[start : start + nb_vb], bits, nb_high << 16 | nb_low, compressed, byte_order),
        compressed,
        _time_of_day(data, start + room) if layout.timed else None,
        datagram,
    )


def _summary(datagram: Datagram, start: int, layout: Layout) -> Summary:
    data = datagram.payload
    start += layout.fspec_size
    if layout.items[:2] != ("010", "000"):
        raise Refused(Fault.ILLEGAL, "the record lacks item 010 or 000, which every message has")
    sac, sic, kind = data[start : start + 3]
    if not kind == layout.message_type == _SUMMARY:
        raise _wrong_items(kind, layout)
    end = start + 4 + data[start + 3]
    text = data[start + 4 : end].decode("ascii", errors="replace")
    return Summary(sac, sic, text, _time_of_day(data, end) if layout.timed else None, datagram)


def _time_of_day(data: bytes, start: int) -> float:
    return int.from_bytes(data[start : start + 3]) / 128


def _wrong_items(kind: int, layout: Layout) -> Refused:
    if kind not in _TYPE_NAMES:
        return Refused(Fault.ILLEGAL, f"the message type is {kind}; 1 and 2 are defined")
    items = ", ".join(layout.items)
    return Refused(Fault.ILLEGAL, f"a {_TYPE_NAMES[kind]} message cannot consist of items {items}")


def _blemish(message: Message) -> str | None:
    if message.time_of_day is not None and message.time_of_day >= DAY_S:
        return f"the time of day is {message.time_of_day} s, past midnight"
    if isinstance(message, Video):
        return None if message.cell_fs else "CELL_DUR is 0, so the cells have no range"
    if not isinstance(message, Summary):
        return None
    if not message.text:
        return "the summary has no text"
    return None if message.text.isascii() else "the summary text is not ASCII"


def _unreadable_block(datagram: Datagram, start: int, following: int) -> Damage:
    data = datagram.payload
    if following - start < BLOCK_HEADER:
        reason = f"{following - start} stray bytes, too few for a block"
    else:
        length = claimed_end(data, start) - start
        reason = f"a category {data[start]} block has LEN {length}, but {following - start} bytes are there"
        if length <= BLOCK_HEADER:
            reason = f"a category {data[start]} block has LEN {length}, too short for a record"
    return Damage(Fault.LENGTH, datagram.place(start), reason)
