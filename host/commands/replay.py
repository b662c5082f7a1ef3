"""`literadar replay`: send a recording over UDP."""

import contextlib
import re
import socket
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from literadar.host.analysis.pacing import paced
from literadar.host.analysis.sources import MAX_SOURCES
from literadar.host.archive.limits import END_OF_TIME_NS, Span
from literadar.host.asterix.framing import begins_block
from literadar.host.commands.options import RECORDING, AddressType, Positive, port_option
from literadar.host.commands.reading import MOMENT, from_option, open_file
from literadar.host.messages import Address, Damage, Datagram
from literadar.host.recording import datagrams
from literadar.host.sockets.udp import open_sender
from literadar.host.terminal import count, say

LOOPBACK = "127.0.0.1", 8600

_MAX_PAYLOAD = 65_507
_LIKE_A_TIME = re.compile(r"\d{4}-\d\d-\d\d([T ].*)?|\d{8}T.*|\d{9,10}(\.\d*)?|-?[\d.]+ ?(s|min|h|d|w)")


class _AddressOrTime(AddressType):
    """`--to` says where here, and in every other command until when."""

    name = "[HOST:]PORT|TIME"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        convert = MOMENT.convert if _LIKE_A_TIME.fullmatch(str(value)) else super().convert
        return convert(value, param, ctx)


class _Player(contextlib.ExitStack):
    """Sends each recorded sender's datagrams from a port of its own, so that radars stay apart."""

    def __init__(self, name: str, destination: Address, interface: str | None) -> None:
        super().__init__()
        self.sent = self.skipped = 0
        self._name = name
        self._destination = destination
        self._interface = interface
        self._sockets: dict[Address | None, socket.socket] = {}

    def play(self, found: Iterable[Datagram | Damage]) -> None:
        for item in found:
            if isinstance(item, Damage):
                self._skip(str(item))
            elif item.missing or len(item.payload) > _MAX_PAYLOAD:
                self._skip(f"{item.place()}: {'not captured whole' if item.missing else 'too long for UDP'}")
            elif item.sender or self.sent or item.time_ns is not None or begins_block(item.payload):
                self._send(item)  # Junk may pass for raw blocks, so these wait for the first that we know.

    def _skip(self, why: str) -> None:
        self.skipped += 1
        say(f"{self._name}: {why}")

    def _send(self, datagram: Datagram) -> None:
        sender = datagram.sender
        if sender not in self._sockets and len(self._sockets) >= MAX_SOURCES:
            sender = None
        if sender not in self._sockets:
            self._sockets[sender] = self.enter_context(open_sender(self._interface))
        try:
            self._sockets[sender].sendto(datagram.payload, self._destination)
        except OSError as error:
            raise click.ClickException(f"cannot send to {self._destination[0]}: {error.strerror}") from None
        self.sent += 1


@click.command()
@click.argument("file", type=RECORDING)
@click.option(
    "--to",
    "ends",
    type=_AddressOrTime(LOOPBACK[0]),
    multiple=True,
    help="Where to send. The default, 127.0.0.1:8600, stays on this host: on a ship's network, old video "
    "looks like new. With a time, as for --from, it says where to stop. Give it twice for both.",
)
@from_option
@click.option("--interface", metavar="NAME|ADDRESS", help="The interface by which multicast leaves.")
@click.option("--speed", type=Positive(), default=1, help="Times the recorded pace. Default: 1.")
@click.option("--no-pacing", is_flag=True, help="Send as fast as possible.")
@click.option("--loop", is_flag=True, help="Begin again at the end, until Ctrl-C.")
@port_option
def replay(
    file: Path,
    ends: tuple[Address | int, ...],
    start_ns: int,
    interface: str | None,
    speed: float,
    no_pacing: bool,
    loop: bool,
    port: int | None,
) -> None:
    """Send a recording over UDP, at its own pace or faster.

    Datagrams go out byte for byte. What the capture does not hold whole is reported and skipped, and
    the exit status is 1.

    \b
    Examples:
      literadar replay harbour.pcap --loop
      literadar replay harbour.pcap --to 239.192.2.40:8600 --interface eth1 --speed 4
    """
    to = next((each for each in reversed(ends) if isinstance(each, tuple)), LOOPBACK)
    span = Span(start_ns, next((each for each in reversed(ends) if isinstance(each, int)), END_OF_TIME_NS))
    if loop and not (file.is_file() or file.is_dir()):
        raise click.UsageError("--loop needs a file that can be read again")
    with _Player(str(file), to, interface) as player:
        while True:
            with open_file(file, span) as stream:
                found = datagrams(stream, port=port, targets=True, span=span)
                player.play(found if no_pacing else paced(found, speed))
            if not player.sent:
                raise click.ClickException(f"no CAT 240 was found in {file}, and no plots")
            if not loop:
                break
    say(f"Sent {count(player.sent, 'datagram')} to {to[0]}:{to[1]}.")
    if player.skipped:
        raise SystemExit(1)
