"""From captured frames to the datagrams that carry ASTERIX, and back.

The headers are read with `struct`: dpkt takes several times longer over them than decoding the video does.
"""

import socket
import struct
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TypeVar

import dpkt

from literadar.host.asterix.envelopes import unwrap
from literadar.host.asterix.framing import fills, find_block, holds_targets, is_published, looks_like_cat240
from literadar.host.files import tcp
from literadar.host.files.fragments import Partial, Reassembler
from literadar.host.files.pcap import Frame
from literadar.host.files.sentences import SentenceFlows, is_text
from literadar.host.messages import Address, Damage, Datagram, Fault

ASTERIX_PORT = 8600

Other = TypeVar("Other")

_IPV4, _IPV6 = b"\x08\x00", b"\x86\xdd"
_VLAN_TAGS = {b"\x81\x00", b"\x88\xa8", b"\x91\x00"}
_TCP, _UDP, _IPV6_FRAGMENT = 6, 17, 44
_IPV6_OPTIONS = {0, 43, 60}

# By link type: where the EtherType is, if there is one, and where the payload starts.
_LINK_LAYERS = {
    0: (None, 4),  # BSD loopback
    1: (12, 14),  # Ethernet
    12: (None, 0),  # Raw IP, by its old number
    101: (None, 0),  # Raw IP
    108: (None, 4),  # OpenBSD loopback
    113: (14, 16),  # tcpdump -i any
    228: (None, 0),  # IPv4
    229: (None, 0),  # IPv6
    276: (0, 20),  # tcpdump -i any, since 4.99
}

_IPV4_HEADER = struct.Struct(">BxHHHxBxx8s")
_IPV6_HEADER = struct.Struct(">4xHBx32s")
_FRAGMENT_HEADER = struct.Struct(">BxHI")
_UDP_HEADER = struct.Struct(">4H")
_UDP_HEADER_SIZE = 8


def read_datagrams(
    frames: Iterable[Frame | Other], port: int | None = None, targets: bool = False, nmea: bool = False
) -> Iterator[Datagram | Damage | Other]:
    """Yield the UDP datagrams sent to `port`, or without one, to wherever CAT 240 is seen to go.

    Each block of a TCP stream, from or to that port, counts as a datagram. Datagrams of NMEA, to any port,
    are yielded with `nmea` and passed over without. What is no frame is passed on.
    """
    network = _Network(port, targets, nmea)
    fragments, streams, texts = network.fragments, network.streams, network.texts
    for frame in frames:
        if not isinstance(frame, tuple):
            yield frame
            continue
        try:
            found = network.take(*frame)
        except (struct.error, IndexError):
            found = _damage(frame[0], "the packet ends inside its headers")
        if texts:
            yield from texts
            texts.clear()
        if found:
            yield found
        if streams.found:
            yield from streams.found
            streams.found.clear()
        if fragments.busy:
            yield from network.report(fragments.abandoned(frame[0]))
    network.finish()
    yield from texts
    yield from streams.found
    yield from network.report(fragments.abandoned(None))


class _Network:
    def __init__(self, port: int | None, targets: bool, nmea: bool) -> None:
        self._targets = targets
        self._nmea = nmea
        self._flows = SentenceFlows()
        self.texts: list[Datagram] = []  # For the caller to take, before the packet's own datagram.
        self.fragments = Reassembler()
        self.streams = tcp.Streams(targets)
        self._learning = port is None
        self._ports = {ASTERIX_PORT if port is None else port}
        self._unknown_links: set[int] = set()

    def take(self, number: int, time_ns: int | None, link: int, frame: bytes) -> Datagram | Damage | None:
        if link not in _LINK_LAYERS:
            return self._unknown_link(number, link)
        type_at, start = _LINK_LAYERS[link]
        if type_at is not None:
            ether_type = frame[type_at : type_at + 2]
            while ether_type in _VLAN_TAGS:
                ether_type = frame[start + 2 : start + 4]
                start += 4
            if ether_type != _IPV4 and ether_type != _IPV6 and len(ether_type) == 2:
                return None

        version = frame[start] >> 4
        if version == 4:
            first, length, identification, flags, protocol, addresses = _IPV4_HEADER.unpack_from(frame, start)
            end = start + length
            start += (first & 15) * 4
            offset, more = (flags & 0x1FFF) * 8, flags & 0x2000
        elif version == 6:
            length, protocol, addresses = _IPV6_HEADER.unpack_from(frame, start)
            start += _IPV6_HEADER.size
            end = start + length
            while protocol in _IPV6_OPTIONS:
                protocol, start = frame[start], start + 8 + frame[start + 1] * 8
            identification = offset = more = 0
            if protocol == _IPV6_FRAGMENT:
                protocol, flags, identification = _FRAGMENT_HEADER.unpack_from(frame, start)
                start += _FRAGMENT_HEADER.size
                offset, more = flags & ~7, flags & 1
        else:
            return None if type_at is None else _damage(number, f"the IP header has version {version}")

        if protocol == _TCP and not (offset or more):
            # A network card that cuts up the segments itself is handed them without a length.
            self._tcp(number, time_ns, addresses, frame[start : end if length else None])
        if protocol != _UDP:
            return None
        if not (offset or more):
            return self._udp(number, time_ns, addresses, frame, start, end)
        if end > len(frame):
            return _damage(number, "an IP fragment was not captured whole")
        whole = self.fragments.add(number, addresses, identification, offset, not more, frame[start:end])
        return None if whole is None else self._reassembled(number, time_ns, addresses, whole)

    def _tcp(self, number: int, time_ns: int | None, addresses: bytes, segment: bytes) -> None:
        if len(segment) >= tcp.HEADER.size:
            ports = tcp.HEADER.unpack_from(segment)[:2]
            if self._learning or not self._ports.isdisjoint(ports):
                self.streams.add(number, time_ns, _endpoints(addresses, *ports), segment)

    def _udp(
        self, number: int, time_ns: int | None, addresses: bytes, data: bytes, start: int, end: int
    ) -> Datagram | Damage | None:
        from_port, to_port, length, _ = _UDP_HEADER.unpack_from(data, start)
        payload = data[start + _UDP_HEADER_SIZE : start + length]
        text = is_text(payload)
        asterix = not text and (to_port in self._ports or self._recognise(to_port, payload))
        if not (asterix or self._nmea or to_port in self._ports):
            return None
        flow = _endpoints(addresses, from_port, to_port)
        missing = length - _UDP_HEADER_SIZE - len(payload)
        datagram = Datagram(payload, number, time_ns, *flow, False, missing)
        if not asterix:
            self._pass_on((self._flows.take_text if text else self._flows.take_noisy)(datagram))
            return None
        if self._flows.waiting:
            self._pass_on(self._flows.give_up(flow))
        if not _UDP_HEADER_SIZE <= length <= end - start:
            return _damage(number, f"the UDP length is {length}, but IP carries {end - start}", Fault.LENGTH)
        return datagram

    def _pass_on(self, texts: list[Datagram]) -> None:
        """Text that is no NMEA is damage where ASTERIX belongs, and other traffic elsewhere."""
        for text in texts:
            if self._nmea if text.nmea else text.destination and text.destination[1] in self._ports:
                self.texts.append(text)

    def finish(self) -> None:
        self.streams.finish()
        for flow in list(self._flows.waiting):
            self._pass_on(self._flows.give_up(flow))

    def _reassembled(
        self, number: int, time_ns: int | None, addresses: bytes, whole: bytes
    ) -> Datagram | Damage | None:
        found = self._udp(number, time_ns, addresses, whole, 0, len(whole))
        if not isinstance(found, Datagram):
            return found
        # Only the checksum can tell that fragments of two datagrams were joined. It is not tested on
        # whole packets, where a capture on the sending host holds what the network card has yet to mend.
        pseudo_header = addresses + bytes([0, _UDP]) + whole[4:6]
        if whole[6:8] != b"\0\0" and dpkt.in_cksum(pseudo_header + whole):
            return _damage(number, "the IP fragments fail their UDP checksum", Fault.FRAGMENT)
        found.fragmented = True
        return found

    def _recognise(self, port: int, payload: bytes) -> bool:
        """Whether a datagram to a port not known so far is CAT 240, sound or not, or other ASTERIX."""
        if not self._learning:
            return False
        if find_block(payload, 0, len(payload)) < len(payload) or (
            self._targets and _carries_targets(payload)
        ):
            self._ports.add(port)  # From now on, damage there is not taken for other traffic.
            return True
        return looks_like_cat240(payload) or (self._targets and _carries_others(payload))

    def _unknown_link(self, number: int, link: int) -> Damage | None:
        if link in self._unknown_links:
            return None
        self._unknown_links.add(link)
        return _damage(number, f"link type {link} is not supported; all such packets are skipped")

    def report(self, abandoned: Iterable[Partial]) -> Iterator[Damage]:
        for partial in abandoned:
            if partial.only_copies:
                continue
            # Without its first fragment a datagram's port is unknown, and it may well have been video.
            if first := partial.pieces.get(0):
                port = int.from_bytes(first[2:4])
                if port not in self._ports and not self._recognise(port, first[_UDP_HEADER_SIZE:]):
                    continue
            host = _endpoints(partial.addresses, 0, 0)[0][0]
            yield _damage(partial.number, f"a datagram from {host} lacks IP fragments", Fault.FRAGMENT)


def _carries_targets(payload: bytes) -> bool:
    return any(holds_targets(payload[start:end]) for start, end in unwrap(payload) or [(0, len(payload))])


def _carries_others(payload: bytes) -> bool:
    spans = unwrap(payload) or [(0, len(payload))]
    return all(is_published(payload, start) and fills(payload, start, end) for start, end in spans)


def _damage(number: int, reason: str, fault: Fault = Fault.CAPTURE) -> Damage:
    return Damage(fault, f"packet {number}", reason)


@lru_cache(maxsize=256)
def _endpoints(addresses: bytes, from_port: int, to_port: int) -> tuple[Address, Address]:
    size = len(addresses) // 2
    family = socket.AF_INET if size == 4 else socket.AF_INET6
    sender, destination = (socket.inet_ntop(family, part) for part in (addresses[:size], addresses[size:]))
    return (sender, from_port), (destination, to_port)


@lru_cache(maxsize=4096)
def ethernet_headers(sender: Address, destination: Address, size: int) -> bytes:
    """Headers for a payload of `size` bytes from an IPv4 socket. The MAC addresses are unknown, so zero."""
    udp = dpkt.udp.UDP(sport=sender[1], dport=destination[1], ulen=_UDP_HEADER_SIZE + size)
    ip = dpkt.ip.IP(src=socket.inet_aton(sender[0]), dst=socket.inet_aton(destination[0]), p=_UDP)
    ip.len = len(ip) + udp.ulen
    ip.sum = dpkt.in_cksum(ip.pack_hdr())
    return bytes(dpkt.ethernet.Ethernet().pack_hdr() + ip.pack_hdr() + udp.pack_hdr())
