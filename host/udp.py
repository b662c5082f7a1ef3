"""Receive and send UDP over IPv4: unicast, broadcast or multicast."""

import contextlib
import errno
import ipaddress
import select
import socket
import struct
import sys
import time
from collections.abc import Callable, Iterator
from typing import Self

from click import ClickException

from literadar.host.messages import Address, Datagram

DEFAULT_GROUP = "239.192.2.40"
ANY = "0.0.0.0"
DROP_ADVICE = "close other programs, or allow a larger buffer: sudo sysctl net.core.rmem_max=67108864"

_LINUX = sys.platform == "linux"
_BUFFER_BYTES = 64 << 20
_MAX_PAYLOAD = 65_535
_POLL_S = 0.1
_BATCHING_S = 0.001

# Linux's numbers, which the socket module does not have.
_SO_RCVBUFFORCE, _SO_TIMESTAMPNS, _SO_RXQ_OVFL, _SO_MEMINFO = 33, 35, 40, 55
_IP_PKTINFO, _IP_RECVFRAGSIZE, _IP_MULTICAST_ALL = 8, 25, 49
_TIMESPEC = struct.Struct("@ll")
_MEMINFO_DROPS = struct.Struct("@32xI")
_ANCILLARY_BYTES = 128


def is_multicast(host: str) -> bool:
    return ipaddress.IPv4Address(host).is_multicast


def _membership(group: str, interface: str) -> bytes:
    """An `ip_mreq` for an interface given by its address, or an `ip_mreqn` for one given by name."""
    with contextlib.suppress(ValueError):
        return socket.inet_aton(group) + ipaddress.IPv4Address(interface).packed
    try:
        return socket.inet_aton(group) + struct.pack("@4xi", socket.if_nametoindex(interface))
    except OSError:
        names = ", ".join(name for _, name in socket.if_nameindex())
        raise ClickException(f"there is no network interface {interface!r}; this host has {names}") from None


class Receiver:
    """A listening socket that knows how much it had to drop.

    On the address `ANY` it hears unicast, broadcast and the default group. A group is joined on
    `interface` (a name or an address), or without one, on every interface.
    """

    def __init__(self, address: Address, interface: str | None = None) -> None:
        host, port = address
        self._group = DEFAULT_GROUP if host == ANY else host if is_multicast(host) else None
        if interface and not self._group:
            raise ClickException(f"--interface chooses where to join a multicast group, and {host} is none")
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._stop_ns: int | None = None
        self._number = 0
        # Datagrams dropped before the latest that was read. These show as gaps in MSG_INDEX.
        self.dropped_so_far = 0
        try:
            self._configure()
            self._bind(host, port)
            if self._group:
                self._join(self._group, interface)
        except BaseException:
            self._socket.close()
            raise
        self.address: Address = host, self._socket.getsockname()[1]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._socket.close()

    def __str__(self) -> str:
        host, port = self.address
        return f"UDP port {port} and group {self._group}" if host == ANY else f"UDP {host}:{port}"

    def _configure(self) -> None:
        self._socket.setblocking(False)
        set_option = self._socket.setsockopt
        # Linux caps an excessive size. Other systems refuse it, and keep the last that they took.
        for size in (_BUFFER_BYTES >> 4, _BUFFER_BYTES):
            with contextlib.suppress(OSError):
                set_option(socket.SOL_SOCKET, socket.SO_RCVBUF, size)
        if _LINUX:
            with contextlib.suppress(PermissionError):
                set_option(socket.SOL_SOCKET, _SO_RCVBUFFORCE, _BUFFER_BYTES)
            set_option(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
            set_option(socket.SOL_SOCKET, _SO_RXQ_OVFL, 1)
            set_option(socket.IPPROTO_IP, _IP_PKTINFO, 1)
            set_option(socket.IPPROTO_IP, _IP_RECVFRAGSIZE, 1)
            set_option(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)

    def _bind(self, host: str, port: int) -> None:
        # Only a group may be shared: a second unicast listener would silently take the first one's video.
        if is_multicast(host):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            self._socket.bind((ANY if sys.platform == "win32" and self._group else host, port))
        except OSError as error:
            hint = {
                errno.EADDRINUSE: f"; programs can share it if each is given --udp {DEFAULT_GROUP}:{port}",
                errno.EADDRNOTAVAIL: "; give an address of this host or a group, not the radar's address",
            }.get(error.errno or 0, "")
            raise ClickException(f"cannot listen on {host}:{port}: {error.strerror}{hint}") from None

    def _join(self, group: str, interface: str | None) -> None:
        everywhere = [name for _, name in socket.if_nameindex()] if _LINUX else [ANY]
        candidates = [interface] if interface else everywhere
        failures = []
        for candidate in candidates:
            try:
                request = _membership(group, candidate)
                self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
            except OSError as error:
                failures.append(f"cannot join {group} on {candidate}: {error.strerror}")
        if len(failures) == len(candidates):
            raise ClickException(failures[0])

    @property
    def dropped(self) -> int | None:
        """Datagrams that reached this host and found the socket full. None where the system cannot tell."""
        if not _LINUX:
            return None
        info = self._socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO_DROPS.size)
        return int(_MEMINFO_DROPS.unpack(info)[0])

    @property
    def buffer_bytes(self) -> int:
        return self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF)

    def stop(self) -> None:
        """End `datagrams` once it has yielded all that has come by now. Safe in a signal handler."""
        self._stop_ns = 0 if self._stop_ns is not None else time.time_ns()

    def datagrams(
        self, seconds: float | None = None, idle: Callable[[], None] | None = None
    ) -> Iterator[Datagram]:
        """Yield what arrives, until `stop` or for so many seconds. Call `idle` before each wait."""
        receive = self._receive_with_details if _LINUX else self._receive
        deadline = None if seconds is None else time.monotonic() + seconds
        while True:
            if deadline is not None and self._stop_ns is None and time.monotonic() >= deadline:
                self.stop()
            try:
                datagram = receive()
            except BlockingIOError:
                if self._stop_ns is not None:
                    return
                if idle:
                    idle()
                # Waking for every datagram costs more than reading it, so let a few gather.
                select.select([self._socket], [], [], _POLL_S)
                time.sleep(_BATCHING_S)
                continue
            yield datagram
            if self._stop_ns is not None and (datagram.time_ns or 0) > self._stop_ns:
                return

    def _receive(self) -> Datagram:
        payload, sender = self._socket.recvfrom(_MAX_PAYLOAD)
        self._number += 1
        return Datagram(payload, self._number, time.time_ns(), sender, self.address)

    def _receive_with_details(self) -> Datagram:
        payload, details, _, sender = self._socket.recvmsg(_MAX_PAYLOAD, _ANCILLARY_BYTES)
        self._number += 1
        datagram = Datagram(payload, self._number, None, sender)
        for _, kind, value in details:  # The four kinds differ, so their levels need no test.
            if kind == _SO_TIMESTAMPNS:
                seconds, nanoseconds = _TIMESPEC.unpack(value)
                datagram.time_ns = seconds * 1_000_000_000 + nanoseconds
            elif kind == _IP_PKTINFO:
                datagram.destination = socket.inet_ntoa(value[8:]), self.address[1]
            elif kind == _SO_RXQ_OVFL:
                self.dropped_so_far = int.from_bytes(value, sys.byteorder)
            elif kind == _IP_RECVFRAGSIZE:
                datagram.fragmented = True
        return datagram


def open_sender(interface: str | None = None) -> socket.socket:
    """A socket that may send anywhere. Multicast leaves by `interface`, a name or an address."""
    request = _membership(ANY, interface) if interface else None
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    if request:
        try:
            by_address = len(request) == 8
            sender.setsockopt(
                socket.IPPROTO_IP, socket.IP_MULTICAST_IF, request[4:] if by_address else request
            )
        except OSError as error:
            sender.close()
            raise ClickException(f"cannot send by {interface}: {error.strerror}") from None
    return sender
