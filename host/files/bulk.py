"""Read a pcap file's video in batches, with no object for each packet.

Only what is beyond doubt goes that way: a whole CAT 240 block in UDP, IPv4 and Ethernet, to a port that
has been seen before. Every other packet, and all damage, takes the usual way and then rejoins its batch.
"""

import itertools
import socket
import struct
from collections.abc import Iterator, Sequence

import numpy as np

from literadar.host.asterix.framing import CATEGORY
from literadar.host.files import pcap
from literadar.host.files.lookahead import Lookahead
from literadar.host.files.packets import read_datagrams
from literadar.host.messages import Damage, Datagram
from literadar.host.packed import Columns, Ints, Packed, fields, numbered

_ETHERNET, _IPV4, _UDP = 1, 0x0800, 17
_FILE_HEADER_BYTES, _RECORD_BYTES = 24, 16
_IP_AT, _UDP_AT, _PAYLOAD_AT = 14, 34, 42
_MOST_PACKETS = 4096
_VIDEO_STARTS = (0xE7, 0xEB)


def _packet_type(order: str) -> np.dtype:
    return np.dtype(
        [
            *((name, f"{order}u4") for name in ("seconds", "ticks", "captured", "sent")),
            ("macs", "V12"), ("ether_type", ">u2"),
            ("version", "u1"), ("service", "u1"), ("ip_length", ">u2"), ("identification", ">u2"),
            ("fragment", ">u2"), ("ttl", "u1"), ("protocol", "u1"), ("ip_sum", ">u2"), ("hosts", ">u8"),
            ("ports", ">u4"), ("udp_length", ">u2"), ("udp_sum", ">u2"),
            ("category", "u1"), ("length", ">u2"), ("fspec", "u1"), ("first_items", "V3"), ("type", "u1"),
        ]
    )  # fmt: skip


class _Stretch(Packed):
    """The video of some packets in a row, and then whatever else was found in them."""

    def __init__(self, columns: Columns, numbers: Ints, others: Sequence[Datagram] = ()) -> None:
        self._columns, self._numbers, self._others = columns, numbers, others

    def __len__(self) -> int:
        return len(self._numbers)

    def columns(self) -> Columns:
        return self._columns

    def datagram(self, slot: int) -> Datagram:
        data, starts, sizes, _, times_ns = self._columns
        start, size = int(starts[slot]), int(sizes[slot])
        if not size:
            return self._others[start]
        assert times_ns is not None
        sender, destination, from_port, to_port = struct.unpack_from(">4s4sHH", data, start - 16)
        return Datagram(
            payload=data[start : start + size],
            number=int(self._numbers[slot]),
            time_ns=int(times_ns[slot]),
            sender=(socket.inet_ntoa(sender), from_port),
            destination=(socket.inet_ntoa(destination), to_port),
        )

    def joined_by(self, others: list[Datagram]) -> Sequence[Datagram]:
        if not (others and len(self)):
            return others or self
        numbers = np.append(self._numbers, [datagram.number or 0 for datagram in others])
        order, zeros = numbers.argsort(kind="stable"), np.zeros(len(others), np.int64)
        data, starts, sizes, routes, times_ns = self._columns
        assert times_ns is not None
        columns = Columns(
            data=data,
            starts=np.append(starts, np.arange(len(others)))[order],
            sizes=np.append(sizes, zeros)[order],
            routes=np.append(routes, zeros)[order],
            times_ns=np.append(times_ns, [datagram.time_ns or 0 for datagram in others])[order],
        )
        return _Stretch(columns, numbers[order], others)


def read_batches(
    source: Lookahead, ahead_bytes: int, port: int | None, targets: bool, nmea: bool
) -> Iterator[Sequence[Datagram] | Damage]:
    """The datagrams of `read_datagrams`. It may wait for `ahead_bytes` of the file before each batch."""
    others: list[Datagram] = []
    for found in read_datagrams(_frames(source, ahead_bytes, port), port, targets, nmea):
        if isinstance(found, Datagram):
            others.append(found)
        elif isinstance(found, Damage):
            yield found
        else:
            if batch := found.joined_by(others):
                yield batch
            others = []
    if others:
        yield others


def _frames(
    source: Lookahead, ahead_bytes: int, port: int | None
) -> Iterator[pcap.Frame | Damage | _Stretch]:
    """For each stretch of packets, the frames that it leaves out and then itself."""
    order, tick_ns = pcap.MAGICS[source.peek(4)]
    link = int.from_bytes(source.peek(_FILE_HEADER_BYTES)[20:], "little" if order == "<" else "big") & 0xFFFF
    numbers, kind, known = itertools.count(1), _packet_type(order), set[int]()
    nothing = _Stretch(Columns(b"", *[np.zeros(0, np.int64)] * 4), np.zeros(0, np.int64))
    # The usual reader takes the file's header, and is asked again wherever a packet is not sound and whole.
    for frame in pcap.read_pcap(source, numbers):
        yield frame
        yield nothing
        while offsets := walk(source, order, ahead_bytes):
            data, starts = source.buffer, np.array(offsets)
            packets = fields(data, kind, starts)
            counted = np.fromiter(numbers, np.int64, len(starts))
            times_ns = packets["seconds"] * np.int64(1_000_000_000) + packets["ticks"] * np.int64(tick_ns)
            sizes = packets["length"].astype(np.int64)
            video = (starts + kind.itemsize <= len(data)) & (link == _ETHERNET) & _is_video(packets, sizes)
            ports = np.where(video, packets["ports"] & 0xFFFF, -1 + np.zeros_like(sizes))
            if port is not None:
                video &= ports == port
            for new in set(ports[video].tolist()) - known:  # Damage on a port counts once that is known.
                known.add(new)
                video[np.argmax(ports == new)] = False
            for at in np.flatnonzero(~video).tolist():
                start = offsets[at] + _RECORD_BYTES
                yield (
                    int(counted[at]),
                    int(times_ns[at]),
                    link,
                    data[start : start + int(packets["captured"][at])],
                )
            routes = numbered(packets["hosts"][video], packets["ports"][video])
            starts = starts[video] + (_RECORD_BYTES + _PAYLOAD_AT)
            yield _Stretch(Columns(data, starts, sizes[video], routes, times_ns[video]), counted[video])


def walk(source: Lookahead, order: str, ahead_bytes: int) -> list[int]:
    """Consume the sound and whole packets that are to hand, and return where in the buffer each begins."""
    if source.fill(0) < ahead_bytes // 2:
        source.fill(ahead_bytes)
    source.fill(_RECORD_BYTES)
    lengths = struct.Struct(f"{order}8xII").unpack_from
    data, at, offsets = source.buffer, source.position, []
    last = len(data) - _RECORD_BYTES
    for _ in range(_MOST_PACKETS):
        if at > last:
            break
        captured, sent = lengths(data, at)
        if not 0 < captured <= sent <= pcap.MAX_FRAME or at + captured > last:
            break
        offsets.append(at)
        at += _RECORD_BYTES + captured
    source.position = at
    return offsets


def _is_video(packets: np.ndarray, sizes: Ints) -> np.ndarray:
    found: np.ndarray = (
        (packets["ether_type"] == _IPV4)
        & (packets["version"] == 0x45)
        & (packets["fragment"] & 0x3FFF == 0)
        & (packets["protocol"] == _UDP)
        & (packets["captured"] >= _PAYLOAD_AT + sizes)
        & (packets["ip_length"] == _PAYLOAD_AT - _IP_AT + sizes)
        & (packets["udp_length"] == _PAYLOAD_AT - _UDP_AT + sizes)
        & (packets["category"] == CATEGORY)
        & (sizes > 8)
        & np.isin(packets["fspec"], _VIDEO_STARTS)
        & (packets["type"] == 2)
    )
    return found
