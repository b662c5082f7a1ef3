"""Read own ship's NMEA from UDP, from a TCP server or from a serial port, on a thread of its own."""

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


class Listener:
    """Appends the time in nanoseconds and the text of each line to `lines`. A failed link is reopened."""

    def __init__(self, endpoint: Endpoint, lines: deque[tuple[int, str]], warn: Warn) -> None:
        self._endpoint, self._lines, self._warn = endpoint, lines, warn
        self._closing = threading.Event()
        self._opened = contextlib.ExitStack()
        first = self._opened.enter_context(self._open())
        self._thread = threading.Thread(target=self._run, args=(first,), daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    @contextlib.contextmanager
    def _open(self) -> Iterator[Callable[[], bytes]]:
        """Gives a function that returns what has come, perhaps nothing, within `POLL_S`."""
        endpoint = self._endpoint
        if endpoint.kind == "serial":
            with endpoint.open_serial() as port:
                yield lambda: port.read(port.in_waiting or 1)
            return
        try:
            link = (
                endpoint.bind()
                if endpoint.kind == "udp"
                else socket.create_connection(endpoint.address, RETRY_S)
            )
            if endpoint.kind == "udp" and is_multicast(endpoint.place):
                request = socket.inet_aton(endpoint.place) + socket.inet_aton(ANY)
                link.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        except OSError as error:
            raise UserError(f"cannot reach {endpoint}: {error.strerror or error}") from None
        with link:
            link.settimeout(POLL_S)
            yield lambda: self._receive(link)

    def _receive(self, link: socket.socket) -> bytes:
        try:
            data = link.recv(65_535)
        except TimeoutError:
            return b""
        if self._endpoint.kind == "udp":
            return data + b"\n"
        if not data:
            raise ConnectionError("the server has hung up")
        return data

    def _run(self, read: Callable[[], bytes] | None) -> None:
        while not self._closing.is_set():
            try:
                with self._opened:
                    if read is None:
                        read = self._opened.enter_context(self._open())
                    self._listen(read)
            except (OSError, UserError) as error:
                if read is not None:
                    self._warn(f"NMEA from {self._endpoint} has failed ({error}); trying again.")
                read = None
                self._closing.wait(RETRY_S)
        self._opened.close()

    def _listen(self, read: Callable[[], bytes]) -> None:
        rest, heard = b"", time.monotonic()
        while not self._closing.is_set():
            if data := read():
                *lines, rest = re.split(rb"[\r\n]+", rest[-_LONGEST_LINE:] + data)
                self._lines.extend((time.time_ns(), line.decode("latin-1")) for line in lines if line)
                heard = time.monotonic()
            elif self._endpoint.kind == "tcp" and time.monotonic() - heard > _SILENT_S:
                raise ConnectionError("the server is silent")
