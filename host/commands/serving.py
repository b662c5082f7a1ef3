"""A station with its page, as `view`, `serve` and the demo run it."""

import contextlib
import dataclasses
import ipaddress
import math
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import click
from aiohttp import web

from literadar.host.analysis.pacing import SLICE_NS, paced, sliced
from literadar.host.archive.limits import ALWAYS, Span
from literadar.host.commands.options import (
    AddressType,
    Positive,
    byte_order_option,
    input_options,
    listen,
    option_group,
    require_one_input,
)
from literadar.host.commands.station_options import StationOptions, add_outputs, open_station
from literadar.host.commands.tracker_options import LOOPBACK, TrackerOptions
from literadar.host.display.access import new_secret
from literadar.host.display.web import make_app
from literadar.host.errors import UserError
from literadar.host.messages import Address, ByteOrder, Damage
from literadar.host.recording import batches
from literadar.host.sockets.udp import ANY
from literadar.host.station.clock import Clock, LiveClock
from literadar.host.station.core import Fed, Station
from literadar.host.station.monitor import Monitor
from literadar.host.station.replay import Past
from literadar.host.station.watch import Watch
from literadar.host.terminal import say

HTTP_PORT = 8240


@dataclasses.dataclass(frozen=True)
class DisplayOptions:
    file: Path | None = None
    udp: Address | None = None
    interface: str | None = None
    port: int | None = None
    span: Span = ALWAYS
    plots: Address | None = None
    byte_order: ByteOrder = "big"
    speed: float = 1
    loop: bool = False
    http: Address = (LOOPBACK, HTTP_PORT)
    device: str | None = None
    no_browser: bool = False

    def check(self) -> None:
        require_one_input(self.file, self.udp, self.interface, self.port, self.span)
        if self.loop and not (self.file and self.file.exists() and not self.file.is_fifo()):
            raise click.BadOptionUsage("loop", "--loop needs a file that can be read again")
        if self.plots and self.file:
            reason = "--plots listens to the network; a FILE's plots are read from any port"
            raise click.BadOptionUsage("plots", reason)


display_options = option_group(
    "display",
    DisplayOptions,
    input_options,
    click.option(
        "--plots", type=AddressType(ANY), help="Also listen here, if plots go to another port than the video."
    ),
    byte_order_option,
    click.option("--speed", type=Positive(), default=1, help="Play FILE at this many times its pace."),
    click.option("--loop", is_flag=True, help="Play FILE again and again."),
    click.option(
        "--http",
        type=AddressType(LOOPBACK, HTTP_PORT),
        default=f"{LOOPBACK}:{HTTP_PORT}",
        show_default=True,
        help=f"Where to serve the page. {ANY} opens it to the whole network, where anyone can watch, and "
        "changing anything needs a secret.",
    ),
    click.option(
        "-d", "--device", metavar="PORT", help="Offer a set-up panel for the LiteRadar on this serial port."
    ),
    click.option("--no-browser", is_flag=True, help="Only print the page's address."),
)


@dataclasses.dataclass
class Serving:
    """What to run, and how to talk of it.

    pipe    : a capture that is read as it comes, in place of the input that `display` names
    note    : is shown on the page
    prepare : may add parts to the station
    ready   : is called in the web server's loop, once the page is served
    """

    display: DisplayOptions
    tracking: TrackerOptions
    keeping: StationOptions = dataclasses.field(default_factory=StationOptions)
    pipe: BinaryIO | None = None
    note: str = ""
    unattended: bool = False  # It starts although an instrument is not there, and keeps its port and secret.
    say: Callable[[str], None] = say
    announce: Callable[[str], None] = click.echo
    tell: Callable[[str, str], None] | None = None
    prepare: Callable[[Station], None] = lambda station: None
    ready: Callable[[Watch], None] = lambda watch: None

    def run(self) -> None:
        """Until Ctrl-C."""
        display = self.display
        self.keeping.check_input(display.file)
        pipe = self.pipe or (sys.stdin.buffer if str(display.file) == "-" else None)
        with contextlib.ExitStack() as stack:
            receivers, found = [], None
            if pipe:
                name, found = (
                    "a live capture" if self.pipe else "standard input",
                    _from_pipe(pipe, display),
                )
            elif display.file:
                name, found = display.file.name, _played(display, display.file)
            else:
                receivers.append(stack.enter_context(listen(display.udp, display.interface)))
                self.say(f"Listening on {(name := str(receivers[0]))}.")
            if display.plots:
                receivers.append(stack.enter_context(listen(display.plots, display.interface)))
                self.say(f"Listening for plots on {receivers[1]}.")
            server = stack.enter_context(_bind(display.http, any_port=not self.unattended))
            monitor = Monitor(name, receivers[0] if receivers else None, byte_order=display.byte_order)
            station = stack.enter_context(
                open_station(
                    self.tracking,
                    self.keeping,
                    clock=LiveClock() if pipe or receivers else Clock(),
                    monitor=monitor,
                    byte_order=display.byte_order,
                    supervised=True,
                    patient=self.unattended,
                    tell=self.tell or (lambda text, kind: None),
                )
            )
            add_outputs(station, self.keeping, self.say)
            self.prepare(station)
            watch = stack.enter_context(Watch(station))
            if found:
                watch.play(found)
            for receiver in receivers:
                watch.listen(receiver, main=receiver is receivers[0])
            self._serve(server, monitor, watch)

    def _serve(self, server: socket.socket, monitor: Monitor, watch: Watch) -> None:
        host, port = server.getsockname()
        url = f"http://{LOOPBACK if host == ANY else host}:{port}/"
        loopback = ipaddress.ip_address(host).is_loopback
        secret = None if loopback else _secret(watch.station)

        def announce(_: str) -> None:
            self.announce(f"The display is at {url} (Ctrl-C stops)")
            if secret:
                self.announce(f"Other hosts can reach it, so changing anything needs this secret: {secret}")
            if not self.display.no_browser and _has_desktop():
                threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
            self.ready(watch)

        web.run_app(
            make_app(
                monitor,
                loopback,
                targets=watch,
                note=self.note,
                device=self.display.device,
                secret=secret,
                past=self._past(watch.station),
            ),
            sock=server,
            print=announce,
            access_log=None,
            shutdown_timeout=0.5,
            handle_signals=threading.current_thread() is threading.main_thread(),
        )

    def _past(self, live: Station) -> Past | None:
        """What is being recorded, or else the folder that is being played."""
        file, keeping = self.display.file, self.keeping
        folder = keeping.record or (file if file and file.is_dir() else None)
        tracking = dataclasses.replace(self.tracking, nmea=())
        alarms = StationOptions(encounter=keeping.encounter, encounter_time=keeping.encounter_time)

        def replaying(monitor: Monitor) -> contextlib.AbstractContextManager[Station]:
            return open_station(
                tracking,
                alarms,
                monitor=monitor,
                byte_order=self.display.byte_order,
                supervised=True,
                tell=lambda *_: None,
            )

        return Past(folder, replaying, live) if folder else None


def _secret(station: Station) -> str:
    """Kept with the state, so that a restart locks no operator out."""
    if not (secret := station.store.load("secret", lambda stored: stored["secret"].lower())):
        secret = new_secret()
        station.store.save("secret", {"secret": secret})
    return str(secret)


def _from_pipe(stream: BinaryIO, display: DisplayOptions) -> Iterator[Fed]:
    """Read by a descriptor of our own, for the thread that waits here outlives the caller's stream."""
    with open(os.dup(stream.fileno()), "rb", buffering=0) as pipe:
        yield from batches(pipe, port=display.port, targets=True, nmea=True, span=display.span)


def _played(display: DisplayOptions, file: Path) -> Iterator[Fed]:
    while True:
        played = False
        found = batches(file, port=display.port, targets=True, nmea=True, span=display.span)
        for item in paced(sliced(found, math.ceil(SLICE_NS * min(display.speed, 1))), display.speed):
            played = played or not isinstance(item, Damage)
            yield item
        if not (display.loop and played):
            return


def _bind(address: Address, any_port: bool) -> socket.socket:
    host, port = address
    if port == HTTP_PORT and any_port:
        with contextlib.suppress(OSError):
            return socket.create_server(address)
        address = host, 0  # Another display has the usual port.
    try:
        return socket.create_server(address)
    except OSError as error:
        raise UserError(f"cannot serve on {host}:{port}: {os.strerror(error.errno or 0)}") from None


def _has_desktop() -> bool:
    """Without one, `webbrowser` would take over the terminal with a text browser."""
    return sys.platform != "linux" or any(name in os.environ for name in ("DISPLAY", "WAYLAND_DISPLAY"))
