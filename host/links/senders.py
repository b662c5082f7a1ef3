"""Send tracks and alarms by UDP, to the clients of a TCP server, on a serial line or into a file."""

import contextlib
import os
import queue
import socket
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from typing import Protocol

from literadar.host.errors import UserError
from literadar.host.links.endpoint import POLL_S, RETRY_S, Endpoint, Warn
from literadar.host.sockets.udp import open_sender
from literadar.host.terminal import count
from literadar.host.tracking.state import Status, TrackState, urgency

Encode = Callable[[TrackState], bytes]  # May return nothing.

MAX_CLIENTS = 32
MAX_BEHIND_BYTES = 1 << 20  # That a client may be, before it is dropped.

_MAX_BATCHES = 256  # That wait for a file,
_MAX_LINES = 1000  # and alarms that wait for a serial line.
_LAST_WORDS_S = 5.0  # How long the last reports may take.


class Sender(Protocol):
    def send(self, states: list[TrackState]) -> None:
        """Called several times a second while listening, also with no states."""

    def close(self) -> None: ...


class Link:
    """A `Sender` that also takes lines of other kinds. Its failure is a warning, and it goes on trying."""

    def __init__(self, endpoint: Endpoint, encode: Encode, warn: Warn) -> None:
        self.failure: str | None = None  # Why the last attempt to send did not succeed.
        self._endpoint, self._encode, self._warn = endpoint, encode, warn

    def send(self, states: list[TrackState]) -> None:
        self.write(filter(None, map(self._encode, states)))

    def write(self, lines: Iterable[bytes]) -> None:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def _fail(self, error: OSError) -> None:
        self.failure = f"Reports are not reaching {self._endpoint}: {error.strerror or error}."
        self._warn(self.failure)


def open_link(endpoint: Endpoint, encode: Encode, warn: Warn, live: bool) -> Link:
    """Unless `live`, a file or a serial line may hold up the caller, and so loses nothing."""
    if endpoint.kind == "udp":
        return UdpSender(endpoint, encode, warn)
    if endpoint.kind == "tcp":
        return TcpServer(endpoint, encode, warn)
    return (SerialSender if endpoint.kind == "serial" else FileWriter)(endpoint, encode, warn, live)


class UdpSender(Link):
    """A datagram for each state."""

    def __init__(self, endpoint: Endpoint, encode: Encode, warn: Warn) -> None:
        super().__init__(endpoint, encode, warn)
        self._socket = open_sender()
        self._socket.settimeout(POLL_S)
        try:
            self._socket.connect(endpoint.address)
        except OSError as error:
            self._socket.close()
            raise UserError(f"cannot send to {endpoint}: {error.strerror}") from None
        self.address = self._socket.getsockname()

    def write(self, lines: Iterable[bytes]) -> None:
        try:
            for payload in lines:
                # Nobody need listen, but the news that nobody did would fail this datagram.
                self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)
                with contextlib.suppress(ConnectionRefusedError):
                    self._socket.send(payload)
                self.failure = None
        except OSError as error:
            self._fail(error)

    def close(self) -> None:
        self._socket.close()


class TcpServer(Link):
    def __init__(self, endpoint: Endpoint, encode: Encode, warn: Warn) -> None:
        super().__init__(endpoint, encode, warn)
        self._listener = endpoint.bind()
        self._listener.setblocking(False)
        self._clients: dict[socket.socket, tuple[str, bytearray]] = {}
        self.address = self._listener.getsockname()

    def write(self, lines: Iterable[bytes]) -> None:
        self._accept()
        data = b"".join(lines)
        for client, (host, behind) in list(self._clients.items()):
            behind += data
            try:
                _has_hung_up(client)  # A plotter may talk too. Left unread, that would block it.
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
            for _ in range(2 * MAX_CLIENTS):
                client, (host, _) = self._listener.accept()
                if len(self._clients) >= MAX_CLIENTS:
                    # Until now, one that had closed only its own direction could go on listening.
                    for gone in list(filter(_has_hung_up, self._clients)):
                        self._drop(gone)
                if len(self._clients) >= MAX_CLIENTS:
                    self._warn(f"A client at {host} is refused, since {MAX_CLIENTS} are connected.")
                    client.close()
                else:
                    client.setblocking(False)
                    client.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
                    self._clients[client] = host, bytearray()

    def _drop(self, client: socket.socket) -> None:
        del self._clients[client]
        client.close()


def _has_hung_up(client: socket.socket) -> bool:
    """Also discards what it has said."""
    try:
        return not (client.recv(65_536) and client.recv(65_536))
    except OSError as error:
        return not isinstance(error, BlockingIOError)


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


class SerialSender(Link):
    """Writes no faster than the line carries, so that nothing grows old in the system's buffers.

    Lines of other kinds, which are alarms, go before all tracks.
    """

    def __init__(self, endpoint: Endpoint, encode: Encode, warn: Warn, live: bool) -> None:
        super().__init__(endpoint, encode, warn)
        self._live = live
        self._port = endpoint.open_serial()
        self._outbox = Outbox()
        self._lines: deque[bytes] = deque(maxlen=_MAX_LINES)
        self._changed = threading.Condition()
        self._closing = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def send(self, states: list[TrackState]) -> None:
        for batch in _without_repeats(states) if not self._live else [states]:
            with self._changed:
                if sum(map(self._outbox.put, batch)):
                    self._warn(f"{self._endpoint} is too slow for all tracks; the most dangerous go first.")
                self._hand_over()

    def write(self, lines: Iterable[bytes]) -> None:
        for line in lines:
            with self._changed:
                if len(self._lines) == _MAX_LINES:
                    self._warn(f"{self._endpoint} is too slow for all alarms, and misses the oldest.")
                self._lines.append(line)
                self._hand_over()

    def close(self) -> None:
        with self._changed:
            if not self._changed.wait_for(lambda: not self._waiting, _LAST_WORDS_S):
                self._warn(f"{count(self._waiting, 'last report')} did not reach {self._endpoint}.")
            self._closing = True
            self._changed.notify_all()
        self._thread.join()
        self._port.close()

    @property
    def _waiting(self) -> int:
        return len(self._lines) + len(self._outbox.waiting)

    def _hand_over(self) -> None:
        self._changed.notify_all()
        self._changed.wait_for(lambda: self._live or not self._waiting)

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closing)
                if self._closing:
                    return
                waiting = self._lines.popleft() if self._lines else self._outbox.take()
                self._changed.notify_all()
            line = waiting if isinstance(waiting, bytes) else self._encode(waiting)
            done = time.monotonic() + 10 * len(line) / self._endpoint.number
            try:
                if not self._port.is_open:
                    self._port.open()
                self._port.write(line)
                self.failure = None
            except OSError as error:
                self._fail(error)
                self._port.close()
            time.sleep(max(0, done - time.monotonic()))


class FileWriter(Link):
    """Appends to a file, or writes to standard output for `-`, whose failure alone ends the run."""

    def __init__(self, endpoint: Endpoint, encode: Encode, warn: Warn, live: bool) -> None:
        super().__init__(endpoint, encode, warn)
        self._opened = contextlib.ExitStack()
        self._standard = endpoint.place == "-"
        self._name = "Standard output" if self._standard else endpoint.place
        self._file = (
            sys.stdout.buffer
            if self._standard
            else self._opened.enter_context(open(endpoint.place, "ab", buffering=0))  # noqa: SIM115
        )
        self._queue: queue.Queue[bytes] = queue.Queue()
        self._fatal: OSError | None = None
        self._thread = threading.Thread(target=self._run, daemon=True) if live else None
        if self._thread:
            self._thread.start()

    def write(self, lines: Iterable[bytes]) -> None:
        if self._fatal:
            raise self._fatal
        if not (data := b"".join(lines)):
            return
        if self._thread and self._queue.qsize() >= _MAX_BATCHES:
            self.failure = f"{self._name} does not keep up, and misses reports."
            self._warn(self.failure)
        elif self._thread:
            self._queue.put(data)
        elif self._standard:
            self._file.write(data)
            self._file.flush()
        else:
            self._put(data)

    def close(self) -> None:
        if self._thread:
            self._queue.put(b"")
            self._thread.join(_LAST_WORDS_S)
            if self._thread.is_alive():
                self._warn(f"{self._name} has not taken the last reports.")
        self._opened.close()

    def _run(self) -> None:
        while not self._fatal and (data := self._queue.get()):
            self._put(data)

    def _put(self, data: bytes) -> None:
        """Without Python's buffer, whose lock a blocked write would still hold at exit."""
        try:
            while data:
                data = data[os.write(self._file.fileno(), data) :]
            self.failure = None
        except OSError as error:
            if self._standard:
                self._fatal = error
            else:
                self._fail(error)


def _without_repeats(states: list[TrackState]) -> list[list[TrackState]]:
    """The first state of each track, then the second of those that have one, and so on."""
    batches: list[list[TrackState]] = []
    seen: dict[int, int] = {}
    for state in states:
        seen[state.number] = index = seen.get(state.number, -1) + 1
        batches += [[]] * (index == len(batches))
        batches[index].append(state)
    return batches
