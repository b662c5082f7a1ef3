"""Read bytes from UDP, from a TCP server or from a serial port, on a thread of its own."""

import contextlib
import re
import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator

from literadar.host.errors import UserError
from literadar.host.links.endpoint import POLL_S, RETRY_S, Endpoint, Warn
from literadar.host.sockets.udp import ANY, is_multicast

_LONGEST_LINE = 1024  # With a TAG block.
_SILENT_S = 30.0  # A TCP server that says nothing for so long may have lost its power.

Deliver = Callable[[str, bytes, int], None]  # Takes a link's name, its bytes, and when they came in ns.
_Read = Callable[[], tuple[str, bytes]]  # What has come, perhaps nothing, within `POLL_S`.


class RawListener:
    """Calls `deliver` on its own thread. A link that fails is opened again.

    Each host that sends to a UDP port is a link of its own. One that cannot be opened at the start raises
    `UserError`, or with `patient` gives a warning.
    """

    def __init__(self, endpoint: Endpoint, deliver: Deliver, warn: Warn, patient: bool = False) -> None:
        self.failure: str | None = None  # Why the link is down.
        self._endpoint, self._deliver, self._warn = endpoint, deliver, warn
        self._closing = threading.Event()
        self._opened = contextlib.ExitStack()
        first = None
        try:
            first = self._opened.enter_context(self._open())
        except UserError as error:
            if not patient:
                raise
            self._fail(error)
        self._thread = threading.Thread(target=self._run, args=(first,), daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    @contextlib.contextmanager
    def _open(self) -> Iterator[_Read]:
        endpoint = self._endpoint
        if endpoint.kind == "serial":
            with endpoint.open_serial() as port:
                yield lambda: (str(endpoint), port.read(port.in_waiting or 1))
            return
        with contextlib.ExitStack() as stack:
            try:
                if endpoint.kind == "udp":
                    link = stack.enter_context(endpoint.bind())
                else:
                    link = stack.enter_context(socket.create_connection(endpoint.address, RETRY_S))
                if endpoint.kind == "udp" and is_multicast(endpoint.place):
                    request = socket.inet_aton(endpoint.place) + socket.inet_aton(ANY)
                    link.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
            except OSError as error:
                raise UserError(f"cannot reach {endpoint}: {error.strerror or error}") from None
            link.settimeout(POLL_S)
            yield lambda: self._receive(link)

    def _receive(self, link: socket.socket) -> tuple[str, bytes]:
        try:
            data, sender = link.recvfrom(65_535)
        except TimeoutError:
            return "", b""
        if self._endpoint.kind == "udp":
            return f"{self._endpoint} from {sender[0]}", data
        if not data:
            raise ConnectionError("the server has hung up")
        return str(self._endpoint), data

    def _run(self, read: _Read | None) -> None:
        while not self._closing.is_set():
            try:
                with self._opened:
                    self._listen(read or self._opened.enter_context(self._open()))
            except (OSError, UserError) as error:
                self._fail(error)
                self._closing.wait(RETRY_S)
            read = None
        self._opened.close()

    def _listen(self, read: _Read) -> None:
        heard = time.monotonic()
        while not self._closing.is_set():
            link, data = read()
            if data:
                self.failure, heard = None, time.monotonic()
                self._deliver(link, data, time.time_ns())
            elif self._endpoint.kind == "tcp" and time.monotonic() - heard > _SILENT_S:
                raise ConnectionError("the server is silent")

    def _fail(self, error: Exception) -> None:
        if self.failure is None:
            self._warn(f"NMEA from {self._endpoint} has failed ({error}); trying again.")
        self.failure = str(error)


class Listener(RawListener):
    """Appends the time in nanoseconds and the text of each line to `lines`. A datagram ends a line."""

    def __init__(self, endpoint: Endpoint, lines: deque[tuple[int, str]], warn: Warn) -> None:
        self._lines, self._rest = lines, b""
        super().__init__(endpoint, self._split, warn)

    def _split(self, link: str, data: bytes, time_ns: int) -> None:
        end = b"\n" if self._endpoint.kind == "udp" else b""
        *lines, self._rest = re.split(rb"[\r\n]+", self._rest[-_LONGEST_LINE:] + data + end)
        self._lines.extend((time_ns, line.decode("latin-1")) for line in lines if line)
