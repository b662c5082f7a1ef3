"""Command-line arguments that several commands take."""

import contextlib
import dataclasses
import functools
import math
import socket
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click

from literadar.host.analysis.batches import sort_nmea
from literadar.host.archive.limits import ALWAYS, Span
from literadar.host.commands.reading import check_span, from_option, open_file, to_option
from literadar.host.files.packets import ASTERIX_PORT
from literadar.host.messages import Address, Damage, Datagram
from literadar.host.recording import datagrams
from literadar.host.sockets.udp import ANY, DEFAULT_GROUP, Receiver
from literadar.host.terminal import count, on_interrupt, progress_bar, say

Command = TypeVar("Command", bound=Callable[..., Any])

RECORDING = click.Path(exists=True, allow_dash=True, path_type=Path)

_THREAD_TURN_S = 0.0005  # Python's own 5 ms would keep the receiving thread waiting while its socket fills.


class AddressType(click.ParamType):
    """`HOST:PORT`, of which either part may be left out."""

    name = "[HOST:]PORT"

    def __init__(self, default_host: str, default_port: int = ASTERIX_PORT) -> None:
        self._default_host = default_host
        self._default_port = default_port

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Address:
        text = str(value).strip().removeprefix("udp://")
        host, colon, port = text.rpartition(":")
        if not colon and not port.isdecimal():
            host, port = text, str(self._default_port)
        if not port.isdecimal() or int(port) > 65535:
            self.fail(f"{port!r} is not a port from 0 to 65535", param, ctx)
        try:
            return socket.gethostbyname(host or self._default_host), int(port)
        except (OSError, UnicodeError):
            self.fail(f"{host!r} is neither an IPv4 address nor a known host", param, ctx)


class Positive(click.ParamType):
    """A finite number above zero."""

    name = "NUMBER"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = float(click.FLOAT.convert(value, param, ctx))
        if not 0 < number < math.inf:
            self.fail(f"{value} is not a number above 0", param, ctx)
        return number


Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def option_group(argument: str, record: type, *options: Decorator) -> Decorator:
    """Add the options to a command, and pass them to it as one `argument`: a dataclass with their names."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def gathering(**arguments: Any) -> Any:
            own = {field.name: arguments.pop(field.name) for field in dataclasses.fields(record)}
            return command(**{argument: record(**own)}, **arguments)

        decorated: Callable[..., Any] = gathering
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


span_options = option_group("span", Span, from_option, to_option)

port_option = click.option(
    "--port",
    type=click.IntRange(1, 65535),
    metavar="PORT",
    help="In a capture, read only this port. Default: every port that carries ASTERIX.",
)

byte_order_option = click.option(
    "--byte-order",
    type=click.Choice(["big", "little"], case_sensitive=False),
    default="big",
    help="Of the sender's 16- and 32-bit cells. Default: big, as ASTERIX has it.",
)

microseconds_option = click.option(
    "--microseconds", is_flag=True, help="Time the pcap in microseconds, which older programs require."
)


def udp_options(command: Command) -> Command:
    udp = click.option(
        "--udp",
        type=AddressType(ANY),
        help=f"Listen on this port, local address or multicast group. Default: port {ASTERIX_PORT}. "
        f"A port alone hears unicast, broadcast and the group {DEFAULT_GROUP}.",
    )
    interface = click.option(
        "--interface", metavar="NAME|ADDRESS", help="Join the group on this interface only. Default: all."
    )
    return udp(interface(command))


def input_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """FILE, or without it, the network."""
    return click.argument("file", type=RECORDING, required=False)(
        udp_options(port_option(span_options(command)))
    )


def listen(udp: Address | None, interface: str | None) -> Receiver:
    sys.setswitchinterval(_THREAD_TURN_S)
    return Receiver(udp or (ANY, ASTERIX_PORT), interface)


@contextlib.contextmanager
def listening(receiver: Receiver, seconds: float | None) -> Iterator[None]:
    """Tell the user where we listen and how it goes, and have Ctrl-C stop the receiver."""
    start = time.monotonic()

    def state() -> tuple[float, str]:
        heard = f"{count(receiver.received, 'datagram')}, {receiver.dropped or 0:,} dropped"
        return time.monotonic() - start, heard

    with on_interrupt(receiver.stop):
        say(f"Listening on {receiver}. Ctrl-C stops.")
        with progress_bar(seconds, state):
            yield


def require_one_input(
    file: Path | None, udp: Address | None, interface: str | None, port: int | None, span: Span = ALWAYS
) -> None:
    if file and (udp or interface):
        raise click.UsageError("give a FILE or listen with --udp and --interface, not both")
    if port and not file:
        raise click.UsageError(f"--port selects from a capture; to listen there, use --udp {port}")
    check_span(file, span)


@dataclass(frozen=True)
class Input:
    name: str
    datagrams: Iterator[Datagram | Damage]
    receiver: Receiver | None = None


@contextlib.contextmanager
def open_input(
    file: Path | None,
    udp: Address | None,
    interface: str | None,
    port: int | None,
    seconds: float | None,
    span: Span = ALWAYS,
    nmea: bool = False,
) -> Iterator[Input]:
    """Open what `input_options` chose. Listening ends after `seconds`, or at Ctrl-C."""
    require_one_input(file, udp, interface, port, span)
    if file:
        with open_file(file, span) as stream:
            yield Input(str(file), datagrams(stream, port=port, targets=True, nmea=nmea, span=span))
    else:
        with listen(udp, interface) as receiver, listening(receiver, seconds):
            yield Input(str(receiver), sort_nmea(receiver.datagrams(seconds), nmea), receiver)
