"""Read a recording of any size: a capture, a recorder's file, raw blocks or hex, perhaps gzipped."""

import codecs
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO, Literal, overload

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

Recording = str | os.PathLike[str] | BinaryIO

_BATCH_BYTES = 2 << 20
_BATCH_DATAGRAMS = 1024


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
    recording: Recording, *, port: int | None = None, targets: bool = False, nmea: bool = False
) -> Iterator[Datagram | Damage]:
    """Yield the datagrams of a capture, or the blocks of a raw file, without decoding them.

    With `targets`, a port is read even if only categories other than video are sent to it. With `nmea`, a
    capture's UDP datagrams of NMEA 0183 come too, whatever their port, marked `nmea`. A sentence may run on
    into the next datagram between the same two ports.
    """
    if isinstance(recording, str | os.PathLike):
        with open(recording, "rb") as stream:
            yield from datagrams(stream, port=port, targets=targets, nmea=nmea)
        return

    source = Lookahead.inflating(recording)
    yield from _datagrams(source, port, targets, nmea)
    yield from _failure(source)


def batches(
    recording: Recording, *, port: int | None = None, targets: bool = False, nmea: bool = False
) -> Iterator[Sequence[Datagram] | Damage]:
    """As `datagrams`, but in batches for `analysis.batches.decoded`, which is many times as fast.

    Damage may come a little early. A pipe's datagrams are never held back to fill a batch.
    """
    if isinstance(recording, str | os.PathLike):
        with open(recording, "rb") as stream:
            yield from batches(stream, port=port, targets=targets, nmea=nmea)
        return

    source, whole = Lookahead.inflating(recording), recording.seekable()
    if source.peek(4) in pcap.MAGICS:
        yield from read_batches(source, _BATCH_BYTES if whole else 0, port, targets, nmea)
    else:
        yield from _gathered(_datagrams(source, port, targets, nmea), _BATCH_DATAGRAMS if whole else 1)
    yield from _failure(source)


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
