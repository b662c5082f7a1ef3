"""Where a link leads."""

import os
import socket
from collections.abc import Callable
from typing import NamedTuple

import serial

from literadar.host.errors import UserError
from literadar.host.messages import Address

NMEA_PORT = 10110
NMEA_BAUD = 4800
POLL_S = 0.1  # How soon a link's thread sees that it is to stop.
RETRY_S = 2.0

Warn = Callable[[str], None]


class Endpoint(NamedTuple):
    kind: str  # "udp", "tcp", "serial" or "file".
    place: str  # A host or a path.
    number: int = 0  # A port or a baud rate.

    def __str__(self) -> str:
        return self.place if self.kind == "file" else f"{self.kind}:{self.place}:{self.number}"

    @property
    def address(self) -> Address:
        return self.place, self.number

    def open_serial(self) -> serial.Serial:
        try:
            return serial.Serial(self.place, self.number, timeout=POLL_S, write_timeout=RETRY_S)
        except (OSError, ValueError, OverflowError) as error:
            number = getattr(error, "errno", None)
            raise UserError(f"cannot open {self}: {os.strerror(number) if number else error}") from None

    def bind(self) -> socket.socket:
        bound = socket.socket(type=socket.SOCK_STREAM if self.kind == "tcp" else socket.SOCK_DGRAM)
        bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            bound.bind(self.address)
            if self.kind == "tcp":
                bound.listen()
        except OSError as error:
            bound.close()
            raise UserError(f"cannot listen on {self}: {error.strerror}") from None
        return bound
