"""Receive and send UDP over IPv4: unicast, broadcast or multicast."""

import contextlib
import errno
import ipaddress
import math
import select
import socket
import struct
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Self

from literadar.host.errors import UserError
from literadar.host.messages import Address, Datagram
from literadar.host.sockets.backlog import Backlog
from literadar.host.sockets.recvmmsg import SLOTS, ask_for_details
from literadar.host.sockets.ring import Ring
from literadar.host.sockets.sharing import ANY, Share, bind_everywhere, bind_group

DEFAULT_GROUP = "239.192.2.40"
DROP_ADVICE = "close other programs, or allow a larger buffer: sudo sysctl net.core.rmem_max=67108864"

_LINUX = sys.platform == "linux"
_BUFFER_BYTES = 64 << 20
_MAX_PAYLOAD = 65_535
_POLL_S = 0.1
# Waking for every datagram costs more than reading it, so they are left to gather, for as long as a
# gigabit link takes to fill a quarter of the buffer. The kernel's own overhead counts in that.
_FILLING_BYTES_A_S = 200e6
_MOST_GATHERING_S = 0.008
_BATCH_S = 0.04  # Each batch has a fixed cost, so they come no more often than the page draws.

# Linux's numbers, which the socket module does not have.
_SO_RCVBUFFORCE, _SO_MEMINFO, _IP_MULTICAST_ALL = 33, 55, 49
_MEMINFO_DROPS = struct.Struct("@32xI")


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
        raise UserError(f"there is no network interface {interface!r}; this host has {names}") from None


def _new_socket() -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.setblocking(False)
    # Linux caps an excessive size. Other systems refuse it, and keep the last that they took.
    for size in (_BUFFER_BYTES >> 4, _BUFFER_BYTES):
        with contextlib.suppress(OSError):
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, size)
    if _LINUX:
        with contextlib.suppress(PermissionError):
            listener.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, _BUFFER_BYTES)
        listener.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
        ask_for_details(listener)
    return listener


def _bound_socket(host: str, port: int) -> tuple[socket.socket, Share]:
    try:
        if host == ANY:
            return bind_everywhere(_new_socket, DEFAULT_GROUP, port)
        with contextlib.ExitStack() as on_failure:
            listener = on_failure.enter_context(_new_socket())
            if is_multicast(host):
                bind_group(listener, host, port)
            else:
                listener.bind((host, port))
            on_failure.pop_all()
        return listener, Share.ALL
    except OSError as error:
        hint = {
            errno.EADDRINUSE: f"; programs can share a group: give each --udp {DEFAULT_GROUP}:{port}",
            errno.EADDRNOTAVAIL: "; give an address of this host or a group, not the radar's address",
        }.get(error.errno or 0, "")
        raise UserError(f"cannot listen on {host}:{port}: {error.strerror}{hint}") from None


def _new_ring() -> Ring:
    try:
        return Ring()
    except OSError as error:
        raise UserError(f"cannot start a process to read the socket: {error.strerror}") from None


class Receiver:
    """A listening socket that knows how much it had to drop.

    On the address `ANY` it hears unicast, broadcast and the default group. A group is joined on
    `interface` (a name or an address), or without one, on every interface. Receivers may share a port,
    but unicast goes to the first alone, and the name of a later one says so.

    On Linux a process of its own reads the socket from the start, and ends with this one.
    """

    def __init__(self, address: Address, interface: str | None = None) -> None:
        host, port = address
        self._group = DEFAULT_GROUP if host == ANY else host if is_multicast(host) else None
        if interface and not self._group:
            raise UserError(f"--interface chooses where to join a multicast group, and {host} is none")
        self._stop_ns: int | None = None
        self._backlog: Backlog | None = None
        self._reading = threading.Lock()
        self._closed = False
        self.received = 0
        with contextlib.ExitStack() as on_failure:
            self._ring = _new_ring() if _LINUX else None
            if self._ring:
                on_failure.callback(self._ring.close)
            self._socket, self._share = _bound_socket(host, port)
            on_failure.enter_context(self._socket)
            buffer_bytes = self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF)
            self._gathering_s = min(_MOST_GATHERING_S, buffer_bytes / _FILLING_BYTES_A_S / 4)
            if self._ring:
                self._ring.attach(self._socket, self._gathering_s)
            if self._group:
                self._join(self._group, interface)
            on_failure.pop_all()
        self.address: Address = host, self._socket.getsockname()[1]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._closed = True
        if self._backlog:
            self._backlog.close()  # Its thread must not be reading when the socket closes.
        with self._reading:
            if self._ring:
                self._ring.close()
            self._socket.close()

    def __str__(self) -> str:
        host, port = self.address
        if host != ANY:
            return f"UDP {host}:{port}"
        return {
            Share.ALL: f"UDP port {port} and group {self._group}",
            Share.LATER: f"UDP port {port} and group {self._group} "
            "(shared: unicast goes only to the program that listened first)",
            Share.GROUP: f"UDP {self._group}:{port} "
            "(the group only: another program has the port, and gets its unicast and broadcasts)",
        }[self._share]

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
            raise UserError(failures[0])

    @property
    def dropped(self) -> int | None:
        """Datagrams that reached this host and found the socket full. None where the system cannot tell."""
        if not _LINUX:
            return None
        info = self._socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO_DROPS.size)
        return int(_MEMINFO_DROPS.unpack(info)[0])

    @property
    def dropped_so_far(self) -> int:
        """Those of `dropped` that came before the latest datagram read, and so show as gaps in MSG_INDEX."""
        return self._ring.dropped if self._ring else 0

    def stop(self) -> None:
        """End `datagrams` once it has yielded all that has come by now. Safe in a signal handler."""
        self._stop_ns = 0 if self._stop_ns is not None else time.time_ns()

    def datagrams(
        self, seconds: float | None = None, idle: Callable[[], None] | None = None
    ) -> Iterator[Datagram]:
        """Yield what arrives, until `stop` or for so many seconds. Call `idle` when all has been taken."""
        for batch in self.batches(seconds, idle):
            yield from batch

    def batches(
        self, seconds: float | None = None, idle: Callable[[], None] | None = None
    ) -> Iterator[Sequence[Datagram]]:
        """As `datagrams`, but those that were read together come together.

        If the reading process is killed, this raises `ChildProcessError`, and the next call starts another.
        """
        deadline = math.inf if seconds is None else time.monotonic() + seconds
        if _LINUX:
            yield from self._from_ring(deadline, idle)
        else:
            self._backlog = Backlog(self._arrivals(deadline), self.stop)
            yield from self._backlog.batches(idle)
        self._stop_ns = None

    def _from_ring(self, deadline: float, idle: Callable[[], None] | None) -> Iterator[Sequence[Datagram]]:
        if self._ring is None:
            self._ring = _new_ring()
            self._ring.attach(self._socket, self._gathering_s)
        ring, stopping = self._ring, False
        while not (stopping and ring.caught_up):
            with self._reading:
                if self._closed:
                    return
                stop_ns = self._stop_at(deadline)
                if stop_ns is not None and not stopping:
                    stopping = True
                    ring.catch_up()
                try:
                    batch = ring.read(self.received, self.address[1], _POLL_S)
                except ChildProcessError:
                    self._ring = None
                    ring.close()
                    raise
            if not batch:
                continue
            next_at = time.monotonic() + _BATCH_S
            self.received += len(batch)
            yield batch
            if stop_ns is not None and (batch[-1].time_ns or 0) > stop_ns:
                return
            if not (ring.behind or stopping):
                if idle:
                    idle()
                time.sleep(max(0, next_at - time.monotonic()))

    def _stop_at(self, deadline: float) -> int | None:
        if self._stop_ns is None and time.monotonic() >= deadline:
            self.stop()
        return self._stop_ns

    def _arrivals(self, deadline: float) -> Iterator[Sequence[Datagram]]:
        while True:
            stop_ns = self._stop_at(deadline)
            if batch := self._receive():
                self.received += len(batch)
                yield batch
            if stop_ns is not None and (not batch or (batch[-1].time_ns or 0) > stop_ns):
                return
            if not batch:
                select.select([self._socket], [], [], _POLL_S)
            elif len(batch) < SLOTS:
                time.sleep(self._gathering_s)

    def _receive(self) -> Sequence[Datagram]:
        batch: list[Datagram] = []
        with contextlib.suppress(BlockingIOError):
            for number in range(self.received + 1, self.received + 1 + SLOTS):
                payload, sender = self._socket.recvfrom(_MAX_PAYLOAD)
                batch.append(Datagram(payload, number, time.time_ns(), sender, self.address))
        return batch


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
            raise UserError(f"cannot send by {interface}: {error.strerror}") from None
    return sender
