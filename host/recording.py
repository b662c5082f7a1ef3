"""Read a recording of any size: a capture, a recorder's file, raw blocks or hex, perhaps gzipped."""

import codecs
import os
from collections.abc import Iterable, Iterator
from typing import BinaryIO, Literal, overload

from literadar.host.asterix.framing import LOOKAHEAD, two_sound_blocks
from literadar.host.cat240 import decode
from literadar.host.files import pcap, pcapng
from literadar.host.files.enveloped import envelope_of, read_enveloped
from literadar.host.files.hextext import as_text, is_hex, read_hex
from literadar.host.files.lookahead import Lookahead
from literadar.host.files.packets import read_datagrams
from literadar.host.files.raw import other_kind, read_raw
from literadar.host.messages import ByteOrder, Damage, Datagram, Decoded, Fault, Message

Recording = str | os.PathLike[str] | BinaryIO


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
    magic = source.peek(4)
    if magic in pcap.MAGICS:
        yield from read_datagrams(pcap.read_pcap(source), port, targets, nmea)
    elif magic == pcapng.MAGIC:
        yield from read_datagrams(pcapng.read_pcapng(source), port, targets, nmea)
    else:
        yield from _uncaptured(source, targets)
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
