"""`literadar view`: the radar picture in a browser."""

import contextlib
import ipaddress
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import click
from aiohttp import web

from literadar.host.analysis.pacing import paced
from literadar.host.commands.options import (
    AddressType,
    Positive,
    byte_order_option,
    input_options,
    listen,
    require_one_input,
)
from literadar.host.commands.tracker_options import TrackerOptions, tracker_options
from literadar.host.device.console import open_port
from literadar.host.display.access import new_secret
from literadar.host.display.setup import TIMEOUT_S
from literadar.host.display.targets import TargetWatch
from literadar.host.display.web import make_app
from literadar.host.messages import Address, ByteOrder, Damage, Datagram, Video
from literadar.host.recording import datagrams, messages
from literadar.host.sockets.udp import ANY, Receiver
from literadar.host.station.monitor import Fed, Monitor
from literadar.host.terminal import say

HTTP_PORT = 8240

_LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class _Display:
    """How a stream is shown."""

    http: Address
    open_browser: bool
    tracking: TrackerOptions
    byte_order: ByteOrder = "big"
    device: str | None = None
    note: str = ""


def view_stream(
    stream: BinaryIO,
    port: int = HTTP_PORT,
    open_browser: bool = True,
    *,
    note: str = "",
    tracking: TrackerOptions | None = None,
    device: str | None = None,
) -> None:
    """Show a capture as it comes from a pipe. Print the page's address, and serve it until Ctrl-C.

    The page shows `note` beneath the antenna's speed, and has a set-up panel for the console `device`.
    """
    display = _Display((_LOOPBACK, port), open_browser, tracking or TrackerOptions(), "big", device, note)
    _show(display, "a live capture", _from_pipe(stream))


def _from_pipe(stream: BinaryIO, port: int | None = None) -> Iterator[Datagram | Damage]:
    """Read by a descriptor of our own, for the thread that waits here outlives the caller's stream."""
    with open(os.dup(stream.fileno()), "rb", buffering=0) as pipe:
        yield from datagrams(pipe, port=port, targets=True)


def _show(
    display: _Display,
    name: str,
    found: Iterable[Fed],
    receiver: Receiver | None = None,
    plots: Receiver | None = None,
) -> None:
    targets = TargetWatch()
    monitor = Monitor(name, receiver, on_target=targets.offer, byte_order=display.byte_order)
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(_bind(display.http))
        stack.enter_context(targets.tracking(*stack.enter_context(display.tracking.open(targets.warn))))
        stack.enter_context(_reading(lambda: _feed(monitor, targets, found), receiver))
        if plots:
            stack.enter_context(_reading(lambda: _feed_plots(targets, plots), plots))
        _serve(display, server, monitor, targets)


@contextlib.contextmanager
def _reading(read: Callable[[], None], receiver: Receiver | None) -> Iterator[None]:
    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    try:
        yield
    finally:
        if receiver:  # A socket can be told to stop, and must not close under its reader. A pipe cannot.
            receiver.stop()
            thread.join()


def _serve(display: _Display, server: socket.socket, monitor: Monitor, targets: TargetWatch) -> None:
    host, port = server.getsockname()
    url = f"http://{_LOOPBACK if host == ANY else host}:{port}/"
    loopback = ipaddress.ip_address(host).is_loopback
    secret = new_secret() if display.device and not loopback else None

    def announce(_: str) -> None:
        click.echo(f"The display is at {url} (Ctrl-C stops)")
        if secret:
            click.echo(f"Other hosts can reach it, so its set-up panel asks for this secret: {secret}")
        if display.open_browser and _has_desktop():
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    web.run_app(
        make_app(monitor, loopback, targets=targets, note=display.note, device=display.device, secret=secret),
        sock=server,
        print=announce,
        access_log=None,
        shutdown_timeout=0.5,
        handle_signals=threading.current_thread() is threading.main_thread(),
    )


def _bind(address: Address) -> socket.socket:
    host, port = address
    if port == HTTP_PORT:
        with contextlib.suppress(OSError):
            return socket.create_server(address)
        address = host, 0  # Another display has the usual port.
    try:
        return socket.create_server(address)
    except OSError as error:
        raise click.ClickException(
            f"cannot serve on {host}:{port}: {os.strerror(error.errno or 0)}"
        ) from None


def _has_desktop() -> bool:
    """Without one, `webbrowser` would take over the terminal with a text browser."""
    return sys.platform != "linux" or any(name in os.environ for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def _feed(monitor: Monitor, targets: TargetWatch, found: Iterable[Fed]) -> None:
    why = "The receiver has failed"
    try:
        monitor.feed(found)
        why = "The recording has ended"
        targets.end()
    except OSError as error:
        why = f"The input has failed: {error.strerror or error}"
        say(why)
    finally:
        monitor.end(why)


def _feed_plots(targets: TargetWatch, receiver: Receiver) -> None:
    dropped = 0
    for message in messages(receiver.datagrams(), targets=True):
        if isinstance(message, Damage):
            targets.warn(f"Damage on {receiver}: {message}")
        elif not isinstance(message, Video):
            targets.offer(message)
        if receiver.dropped and receiver.dropped > dropped:
            dropped = receiver.dropped
            targets.warn(f"Dropped in this host's socket for plots: {dropped:,}")


def _play(file: Path, port: int | None, speed: float, loop: bool) -> Iterator[Datagram | Damage]:
    while True:
        played = False
        for item in paced(datagrams(file, port=port, targets=True), speed):
            played = played or isinstance(item, Datagram)
            yield item
        if not (loop and played):
            return


@click.command()
@input_options
@click.option(
    "--plots", type=AddressType(ANY), help="Also listen here, if plots go to another port than the video."
)
@byte_order_option
@click.option("--speed", type=Positive(), default=1, help="Play FILE at this many times its pace.")
@click.option("--loop", is_flag=True, help="Play FILE again and again.")
@click.option(
    "--http",
    type=AddressType(_LOOPBACK, HTTP_PORT),
    default=f"{_LOOPBACK}:{HTTP_PORT}",
    show_default=True,
    help=f"Where to serve the page. {ANY} opens it to the whole network, where anyone can watch.",
)
@click.option(
    "-d",
    "--device",
    metavar="PORT",
    help="Offer a set-up panel for the LiteRadar on this serial port. If other hosts can reach the page, "
    "the panel asks for a secret.",
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@tracker_options
def view(
    file: Path | None,
    udp: Address | None,
    interface: str | None,
    port: int | None,
    plots: Address | None,
    byte_order: ByteOrder,
    speed: float,
    loop: bool,
    http: Address,
    device: str | None,
    no_browser: bool,
    tracking: TrackerOptions,
) -> None:
    """Show the radar picture live in a browser.

    It plays FILE, or without FILE listens to the network. For -, it shows standard input as it comes.
    When plots come, it tracks them.

    \b
    Examples:
      literadar view
      literadar view --udp 239.192.2.40:8600 --interface eth1
      literadar view --device /dev/ttyUSB1
      literadar view harbour.pcap --loop
    """
    require_one_input(file, udp, interface, port)
    if loop and not (file and file.is_file()):
        raise click.UsageError("--loop needs a file that can be read again")
    if plots and file:
        raise click.UsageError("--plots listens to the network; a FILE's plots are read from any port")
    if device:
        open_port(device, TIMEOUT_S).close()
    display = _Display(http, not no_browser, tracking, byte_order, device)
    if file is None:
        with listen(udp, interface) as receiver, contextlib.ExitStack() as stack:
            say(f"Listening on {receiver}.")
            second = stack.enter_context(listen(plots, interface)) if plots else None
            if second:
                say(f"Listening for plots on {second}.")
            _show(display, str(receiver), receiver.batches(), receiver, second)
    elif str(file) == "-":
        _show(display, "standard input", _from_pipe(sys.stdin.buffer, port))
    else:
        _show(display, file.name, _play(file, port, speed, loop))
