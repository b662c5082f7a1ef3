"""Send tracks by UDP, to the clients of a TCP server, on a serial line or into a file."""

import contextlib
import os
import queue
import socket
import sys
import threading
import time
from collections.abc import Callable
from typing import Protocol

from literadar.host.errors import UserError
from literadar.host.links.endpoint import POLL_S, RETRY_S, Endpoint, Warn
from literadar.host.sockets.udp import open_sender
from literadar.host.terminal import count
from literadar.host.tracking.state import Status, TrackState, urgency

Encode = Callable[[TrackState], bytes]  # May return nothing.

MAX_CLIENTS = 32
MAX_BEHIND_BYTES = 1 << 20  # That a client may be, before it is dropped.

_MAX_BATCHES = 256  # That wait for a file.
_LAST_WORDS_S = 5.0  # How long the last reports may take.


class Sender(Protocol):
    def send(self, states: list[TrackState]) -> None:
        """Called several times a second while listening, also with no states."""

    def close(self) -> None: ...


def open_link(endpoint: Endpoint, encode: Encode, warn: Warn, live: bool) -> Sender:
    """Unless `live`, a file or a serial line may hold up the caller, and so loses nothing."""
    if endpoint.kind == "udp":
        return UdpSender(endpoint, encode, warn)
    if endpoint.kind == "tcp":
        return TcpServer(endpoint, encode, warn)
    return (SerialSender if endpoint.kind == "serial" else FileWriter)(endpoint, encode, warn, live)


class UdpSender:
    """A datagram for each state."""

    def __init__(self, endpoint: Endpoint, encode: Encode, warn: Warn) -> None:
        self._endpoint, self._encode, self._warn = endpoint, encode, warn
        self._socket = open_sender()
        self._socket.settimeout(POLL_S)
        try:
            self._socket.connect(endpoint.address)
        except OSError as error:
            self._socket.close()
            raise UserError(f"cannot send to {endpoint}: {error.strerror}") from None
        self.address = self._socket.getsockname()

    def send(self, states: list[TrackState]) -> None:
        try:
            for payload in filter(None, map(self._encode, states)):
                # Nobody need listen, but the news that nobody did would fail this datagram.
                self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)
                with contextlib.suppress(ConnectionRefusedError):
                    self._socket.send(payload)
        except OSError as error:
            self._warn(f"Tracks are not reaching {self._endpoint}: {error.strerror or error}.")

    def close(self) -> None:
        self._socket.close()


class TcpServer:
    def __init__(self, endpoint: Endpoint, encode: Encode, warn: Warn) -> None:
        self._encode, self._warn = encode, warn
        self._listener = endpoint.bind()
        self._listener.setblocking(False)
        self._clients: dict[socket.socket, tuple[str, bytearray]] = {}
        self.address = self._listener.getsockname()

    def send(self, states: list[TrackState]) -> None:
        self._accept()
        data = b"".join(map(self._encode, states)) if self._clients else b""
        for client, (host, behind) in list(self._clients.items()):
            behind += data
            try:
                with contextlib.suppress(BlockingIOError):
                    client.recv(65_536)  # A plotter may talk too. Left unread, that would block it.
                with contextlib.suppress(BlockingIOError):
                    del behind[: client.send(behind) if behind else 0]
            except OSError:
                self._drop(client)
                continue
            if len(behind) > MAX_BEHIND_BYTES:
                self._warn(f"The client at {host} does not keep up, and is disconnected.")
                self._drop(client)

    def close(self) -> None:
        deadline = time.monotonic() + RETRY_S
        while any(behind for _, behind in self._clients.values()) and time.monotonic() < deadline:
            time.sleep(POLL_S)
            self.send([])
        for client in list(self._clients):
            self._drop(client)
        self._listener.close()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            for _ in range(MAX_CLIENTS):
                client, (host, _) = self._listener.accept()
                if len(self._clients) >= MAX_CLIENTS:
                    self._warn(f"A client at {host} is refused, since {MAX_CLIENTS} are connected.")
                    client.close()
                else:
                    client.setblocking(False)
                    self._clients[client] = host, bytearray()

    def _drop(self, client: socket.socket) -> None:
        del self._clients[client]
        client.close()


class Outbox:
    """The newest state of each track that waits for a slow line. The most urgent leaves first."""

    def __init__(self) -> None:
        self.waiting: dict[int, tuple[tuple[int, float], TrackState]] = {}
        self._known: set[int] = set()  # To the receiver.

    def put(self, state: TrackState) -> bool:
        """Whether it takes the place of a report that never left."""
        stale = self.waiting.pop(state.number, None) is not None
        if state.status is not Status.LOST or state.number in self._known:
            self.waiting[state.number] = urgency(state), state
        return stale

    def take(self) -> TrackState:
        state = self.waiting.pop(min(self.waiting, key=lambda number: self.waiting[number][0]))[1]
        (self._known.discard if state.status is Status.LOST else self._known.add)(state.number)
        return state


class SerialSender:
    """Writes no faster than the line carries, so that nothing grows old in the system's buffers."""

    def __init__(self, endpoint: Endpoint, encode: Encode, warn: Warn, live: bool) -> None:
        self._endpoint, self._encode, self._warn, self._live = endpoint, encode, warn, live
        self._port = endpoint.open_serial()
        self._outbox = Outbox()
        self._changed = threading.Condition()
        self._closing = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def send(self, states: list[TrackState]) -> None:
        for batch in _without_repeats(states) if not self._live else [states]:
            with self._changed:
                if sum(map(self._outbox.put, batch)):
                    self._warn(f"{self._endpoint} is too slow for all tracks; the most dangerous go first.")
                self._changed.notify_all()
                self._changed.wait_for(lambda: self._live or not self._outbox.waiting)

    def close(self) -> None:
        with self._changed:
            if not self._changed.wait_for(lambda: not self._outbox.waiting, _LAST_WORDS_S):
                self._warn(
                    f"{count(len(self._outbox.waiting), 'last report')} did not reach {self._endpoint}."
                )
            self._closing = True
            self._changed.notify_all()
        self._thread.join()
        self._port.close()

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._outbox.waiting or self._closing)
                if self._closing:
                    return
                state = self._outbox.take()
                self._changed.notify_all()
            line = self._encode(state)
            done = time.monotonic() + 10 * len(line) / self._endpoint.number
            try:
                if not self._port.is_open:
                    self._port.open()
                self._port.write(line)
            except OSError as error:
                self._warn(f"Tracks are not reaching {self._endpoint}: {error}.")
                self._port.close()
            time.sleep(max(0, done - time.monotonic()))


class FileWriter:
    """Appends to a file, or writes to standard output for `-`."""

    def __init__(self, endpoint: Endpoint, encode: Encode, warn: Warn, live: bool) -> None:
        self._encode, self._warn = encode, warn
        self._opened = contextlib.ExitStack()
        standard = endpoint.place == "-"
        self._name = "Standard output" if standard else endpoint.place
        self._file = sys.stdout.buffer if standard else self._opened.enter_context(open(endpoint.place, "ab"))  # noqa: SIM115
        self._queue: queue.Queue[bytes] = queue.Queue()
        self._failure: OSError | None = None
        self._thread = threading.Thread(target=self._run, daemon=True) if live else None
        if self._thread:
            self._thread.start()

    def send(self, states: list[TrackState]) -> None:
        if self._failure:
            raise self._failure
        if not (data := b"".join(map(self._encode, states))):
            return
        if not self._thread:
            self._file.write(data)
            self._file.flush()
        elif self._queue.qsize() < _MAX_BATCHES:
            self._queue.put(data)
        else:
            self._warn(f"{self._name} does not keep up, and misses reports.")

    def close(self) -> None:
        if self._thread:
            self._queue.put(b"")
            self._thread.join(_LAST_WORDS_S)
            if self._thread.is_alive():
                self._warn(f"{self._name} has not taken the last reports.")
        self._opened.close()

    def _run(self) -> None:
        """Without Python's buffer, whose lock a blocked write would still hold at exit."""
        try:
            while data := self._queue.get():
                while data:
                    data = data[os.write(self._file.fileno(), data) :]
        except OSError as error:
            self._failure = error


def _without_repeats(states: list[TrackState]) -> list[list[TrackState]]:
    """The first state of each track, then the second of those that have one, and so on."""
    batches: list[list[TrackState]] = []
    seen: dict[int, int] = {}
    for state in states:
        seen[state.number] = index = seen.get(state.number, -1) + 1
        batches += [[]] * (index == len(batches))
        batches[index].append(state)
    return batches
