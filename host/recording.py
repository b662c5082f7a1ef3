"""Read a recording of any size: a capture, a recorder's file, raw blocks or hex, perhaps gzipped.

The folder of a rolling recording is read as one capture.
"""

import codecs
import io
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, Literal, TypeVar, overload

import numpy as np

from literadar.host.archive.limits import ALWAYS, Span
from literadar.host.archive.stretch import Stretch, StretchFile
from literadar.host.asterix.framing import LOOKAHEAD, two_sound_blocks
from literadar.host.cat240 import decode
from literadar.host.files import pcap, pcapng
from literadar.host.files.bulk import read_batches
from literadar.host.files.enveloped import envelope_of, read_enveloped
from literadar.host.files.hextext import as_text, is_hex, read_hex
from literadar.host.files.lookahead import Lookahead
from literadar.host.files.packets import read_datagrams
from literadar.host.files.raw import other_kind, read_raw
from literadar.host.messages import ByteOrder, Damage, Datagram, Decoded, Fault, Message
from literadar.host.packed import Packed, Selection

Recording = str | os.PathLike[str] | BinaryIO | Stretch

T = TypeVar("T")

_BATCH_BYTES = 2 << 20
_BATCH_DATAGRAMS = 1024
_UNTIMED = Damage(Fault.CAPTURE, "byte 0", "it has no times of arrival, so no stretch of it can be chosen")


@overload
def read(
    recording: Recording,
    *,
    port: int | None = ...,
    strict: bool = ...,
    targets: Literal[False] = ...,
    byte_order: ByteOrder = ...,
) -> Iterator[Decoded]: ...
@overload
def read(
    recording: Recording,
    *,
    port: int | None = ...,
    strict: bool = ...,
    targets: bool,
    byte_order: ByteOrder = ...,
) -> Iterator[Message | Damage]: ...
def read(
    recording: Recording,
    *,
    port: int | None = None,
    strict: bool = False,
    targets: bool = False,
    byte_order: ByteOrder = "big",
) -> Iterator[Message | Damage]:
    """Yield every CAT 240 message in a file or binary stream, and `Damage` for what cannot be read.

    With `port`, only datagrams sent to that UDP port are read. The other options are as for `decode`.
    """
    return messages(
        datagrams(recording, port=port, targets=targets),
        strict=strict,
        targets=targets,
        byte_order=byte_order,
    )


def datagrams(
    recording: Recording,
    *,
    port: int | None = None,
    targets: bool = False,
    nmea: bool = False,
    span: Span = ALWAYS,
) -> Iterator[Datagram | Damage]:
    """Yield the datagrams of a capture, or the blocks of a raw file, without decoding them.

    With `targets`, a port is read even if only categories other than video are sent to it. With `nmea`, a
    capture's UDP datagrams of NMEA 0183 come too, whatever their port, marked `nmea`. A sentence may run on
    into the next datagram between the same two ports.
    """
    return _read(recording, span, lambda source, _: _within(span, _datagrams(source, port, targets, nmea)))


def batches(
    recording: Recording,
    *,
    port: int | None = None,
    targets: bool = False,
    nmea: bool = False,
    span: Span = ALWAYS,
) -> Iterator[Sequence[Datagram] | Damage]:
    """As `datagrams`, but in batches for `analysis.batches.decoded`, which is many times as fast.

    Damage may come a little early. A pipe's datagrams are never held back to fill a batch.
    """

    def reader(source: Lookahead, whole: bool) -> Iterator[Sequence[Datagram] | Damage]:
        if source.peek(4) in pcap.MAGICS:
            return _batches_within(span, read_batches(source, _BATCH_BYTES * whole, port, targets, nmea))
        return _gathered(
            _within(span, _datagrams(source, port, targets, nmea)), _BATCH_DATAGRAMS if whole else 1
        )

    return _read(recording, span, reader)


def _read(
    recording: Recording, span: Span, reader: Callable[[Lookahead, bool], Iterator[T]]
) -> Iterator[T | Damage]:
    """`reader` is told whether all of it is there, so that reading ahead cannot wait."""
    if isinstance(recording, str | os.PathLike) and os.path.isdir(recording):
        recording = Stretch(Path(recording), span)
    if isinstance(recording, str | os.PathLike):
        with open(recording, "rb") as stream:
            yield from _read(stream, span, reader)
    elif isinstance(recording, Stretch):
        with io.BufferedReader(file := StretchFile(recording)) as stream:
            for item in reader(Lookahead(stream), True):
                while file.damage:
                    yield file.damage.pop(0)
                yield item
        yield from file.damage
    else:
        source = Lookahead.inflating(recording)
        yield from reader(source, getattr(recording, "seekable", bool)())
        yield from _failure(source)


def _within(span: Span, found: Iterator[Datagram | Damage]) -> Iterator[Datagram | Damage]:
    if span == ALWAYS:
        yield from found
    for item in found:
        if isinstance(item, Datagram) and item.time_ns is None:
            yield _UNTIMED
            return
        if isinstance(item, Damage) or span.start_ns <= (item.time_ns or 0) <= span.end_ns:
            yield item


def _batches_within(
    span: Span, found: Iterator[Sequence[Datagram] | Damage]
) -> Iterator[Sequence[Datagram] | Damage]:
    if span == ALWAYS:
        yield from found
    for item in found:
        if isinstance(item, Packed) and (times_ns := item.columns().times_ns) is not None:
            if len(slots := np.flatnonzero((times_ns >= span.start_ns) & (times_ns <= span.end_ns))):
                yield Selection(item, item.columns(), slots)
        else:
            yield from [item] if isinstance(item, Damage) else _gathered(_within(span, iter(item)), len(item))


def _gathered(found: Iterable[Datagram | Damage], most: int) -> Iterator[Sequence[Datagram] | Damage]:
    batch: list[Datagram] = []
    for item in found:
        if isinstance(item, Damage):
            yield item
            continue
        batch.append(item)
        if len(batch) == most:
            yield batch
            batch = []
    if batch:
        yield batch


def _datagrams(source: Lookahead, port: int | None, targets: bool, nmea: bool) -> Iterator[Datagram | Damage]:
    magic = source.peek(4)
    if magic in pcap.MAGICS:
        return read_datagrams(pcap.read_pcap(source), port, targets, nmea)
    if magic == pcapng.MAGIC:
        return read_datagrams(pcapng.read_pcapng(source), port, targets, nmea)
    return _uncaptured(source, targets)


def _failure(source: Lookahead) -> Iterator[Damage]:
    if source.failure:
        place = f"byte {source.offset + source.fill(0)}"
        yield Damage(Fault.CAPTURE, place, f"the gzip stream is damaged or cut off ({source.failure})")


@overload
def messages(
    found: Iterable[Datagram | Damage],
    *,
    strict: bool = ...,
    targets: Literal[False] = ...,
    byte_order: ByteOrder = ...,
) -> Iterator[Decoded]: ...
@overload
def messages(
    found: Iterable[Datagram | Damage], *, strict: bool = ..., targets: bool, byte_order: ByteOrder = ...
) -> Iterator[Message | Damage]: ...
def messages(
    found: Iterable[Datagram | Damage],
    *,
    strict: bool = False,
    targets: bool = False,
    byte_order: ByteOrder = "big",
) -> Iterator[Message | Damage]:
    """Decode datagrams from a recording or a socket, passing on the damage between them.

    Those that are marked `nmea` are passed over.
    """
    for item in found:
        if isinstance(item, Damage):
            yield item
        elif item.nmea:
            continue
        elif item.missing:
            yield from _decode_truncated(item, strict, targets, byte_order)
        else:
            yield from decode(item, strict=strict, targets=targets, byte_order=byte_order)


def _decode_truncated(
    datagram: Datagram, strict: bool, targets: bool, byte_order: ByteOrder
) -> Iterator[Message | Damage]:
    """Lengths are bound to disagree here, and that is the capture's fault, not the sender's."""
    for item in decode(datagram, strict=strict, targets=targets, byte_order=byte_order):
        if not (isinstance(item, Damage) and item.fault is Fault.LENGTH):
            yield item
    reason = f"the last {datagram.missing} bytes were not captured; use a longer snapshot length"
    yield Damage(Fault.CAPTURE, datagram.place(len(datagram.payload)), reason)


def _uncaptured(source: Lookahead, targets: bool) -> Iterator[Datagram | Damage]:
    """Read a file that is no network capture. None of its kinds has a signature."""
    head = source.peek(LOOKAHEAD)
    if not any(head) or two_sound_blocks(head, 0):
        yield from read_raw(source, targets)
    elif kind := other_kind(head):
        yield Damage(Fault.CAPTURE, "byte 0", f"this is {kind}")
    elif (text := as_text(head)) is not None and is_hex(text):
        yield from read_hex(source, head)
    elif text is not None:
        reason = "this is not a recording but text, and its lines are not ASTERIX blocks in hex"
        yield Damage(Fault.CAPTURE, "byte 0", reason)
    elif head.startswith(codecs.BOM_UTF16_LE):
        reason = "this is UTF-16 text, as PowerShell's > makes of binary output; record straight to a file"
        yield Damage(Fault.CAPTURE, "byte 0", reason)
    elif envelope := envelope_of(head):
        yield from read_enveloped(source, envelope)
    else:
        yield from read_raw(source, targets)
