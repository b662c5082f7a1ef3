"""`literadar track`: plots in, tracks out."""

import contextlib
import itertools
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import click

from literadar.host.commands.options import Input, Positive, input_options, listen, require_one_input
from literadar.host.commands.tracker_options import EndpointType, TrackerOptions, tracker_options
from literadar.host.files.packets import ASTERIX_PORT
from literadar.host.links.endpoint import POLL_S, Endpoint
from literadar.host.links.senders import Sender, TcpServer, UdpSender, open_link
from literadar.host.messages import Address, Damage, Message, Plot, Track, Video
from literadar.host.outputs import asterix, text
from literadar.host.outputs.console import Bell, LiveTable, Notices, rows
from literadar.host.outputs.ttm import ttm, why_relative
from literadar.host.recording import datagrams, messages
from literadar.host.sockets.udp import DROP_ADVICE
from literadar.host.terminal import count, on_interrupt, open_recording, say
from literadar.host.tracking import Tracker, TrackState

_STANDARD_OUTPUT = Endpoint("file", "-")
_MAX_WAITING = 10_000  # Messages.


@contextlib.contextmanager
def _open(
    file: Path | None, udp: Address | None, interface: str | None, port: int | None, seconds: float | None
) -> Iterator[Input]:
    """As `open_input`, but with no progress bar where it would run into the table."""
    require_one_input(file, udp, interface, port)
    if file:
        with open_recording(file, progress=not sys.stdout.isatty()) as stream:
            yield Input(str(file), datagrams(stream, port=port, targets=True))
    else:
        with listen(udp, interface) as receiver, on_interrupt(receiver.stop):
            say(f"Listening on {receiver}. Ctrl-C stops.")
            yield Input(str(receiver), receiver.datagrams(seconds), receiver)


def _ticking(found: Iterable[Message | Damage]) -> Iterator[Message | Damage | None]:
    """Read on another thread, so as to yield None every `POLL_S` whether anything comes or not."""
    waiting: queue.Queue[Message | Damage | Exception] = queue.Queue(_MAX_WAITING)

    def read() -> None:
        try:
            for item in found:
                if not isinstance(item, Video):
                    waiting.put(item)
            raise EOFError
        except Exception as end:
            waiting.put(end)

    threading.Thread(target=read, daemon=True).start()
    due = 0.0
    while True:
        if time.monotonic() >= due:
            due = time.monotonic() + POLL_S
            yield None
        with contextlib.suppress(queue.Empty):
            item = waiting.get(timeout=POLL_S)
            if isinstance(item, EOFError):
                return
            if isinstance(item, Exception):
                raise item
            yield item


class _Run:
    """Takes the messages to the tracker, and its states to every output."""

    def __init__(self, tracker: Tracker, outputs: list[Sender], notices: Notices) -> None:
        self.plots = self.damaged = 0
        self._tracker, self._outputs, self._notices = tracker, outputs, notices
        # CAT 048 tracks carry plots, which must not come round again.
        self._own = {output.address for output in outputs if isinstance(output, UdpSender)}

    def take(self, item: Message | Damage) -> None:
        if isinstance(item, Damage):
            self.damaged += 1
            self._notices(str(item), kind=item.fault)
        elif item.datagram.sender not in self._own:
            self.plots += isinstance(item.plot if isinstance(item, Track) else item, Plot)
            if states := self._tracker.feed(item):
                self.send(states)

    def send(self, states: list[TrackState]) -> None:
        for output in self._outputs:
            output.send(states)


def _encoder(encode: Callable[[TrackState], bytes], notices: Notices) -> Callable[[TrackState], bytes]:
    """Say once why TTM is relative, and what ASTERIX cannot carry."""
    told = set()

    def encoding(state: TrackState) -> bytes:
        if encode is ttm and (reason := why_relative(state)) and reason not in told:
            told.add(reason)
            notices(f"TTM is marked R, for relative: {reason}.")
        try:
            return encode(state)
        except asterix.Unfit as error:
            notices(f"Tracks are left out: {error}.")
            return b""

    return encoding


@click.command()
@input_options
@click.option("--seconds", type=Positive(), help="Stop listening after this long. Default: at Ctrl-C.")
@tracker_options
@click.option("--json", "use_json", is_flag=True, help="Print one JSON object a line, not the table.")
@click.option("--quiet", is_flag=True, help="Print no table, only alarms and warnings.")
@click.option(
    "--ttm",
    "ttm_links",
    type=EndpointType(("udp", "tcp", "serial", "file")),
    multiple=True,
    help="Send NMEA TTM to udp:HOST:PORT, serve it on tcp:[HOST:]PORT, or write it to serial:DEVICE[:BAUD], "
    "file:PATH or - for standard output. Repeatable.",
)
@click.option(
    "--asterix",
    "asterix_links",
    type=EndpointType(("udp", "tcp", "file"), port=ASTERIX_PORT),
    multiple=True,
    help="Send ASTERIX tracks likewise. Repeatable.",
)
@click.option(
    "--category", type=click.Choice([48, 62]), default=62, show_default=True, help="Of the ASTERIX tracks."
)
def track(
    file: Path | None,
    udp: Address | None,
    interface: str | None,
    port: int | None,
    seconds: float | None,
    tracking: TrackerOptions,
    use_json: bool,
    quiet: bool,
    ttm_links: tuple[Endpoint, ...],
    asterix_links: tuple[Endpoint, ...],
    category: int,
) -> None:
    """Follow the ships in CAT 048 plots: course, speed and closest approach.

    It reads FILE as fast as it can, or without FILE listens to the network. Nothing is sent unless an
    option asks for it. The exit status is 1 if there were no plots, or if any were damaged or dropped.
    This is no type-approved collision aid.

    \b
    Examples:
      literadar track --cpa 0.5nm --guard 0,1nm,315,45
      literadar track capture.pcap --json > tracks.jsonl
      literadar track --bearings bow --nmea udp:10110 --ttm tcp:10111
      literadar track --position 53.18,5.27 --bearings true --zones land.geojson --ttm serial:/dev/ttyUSB0
    """
    live = file is None
    if tracking.nmea and not live:
        raise click.UsageError("--nmea tells where the ship is now, which is of no use with a FILE")
    notices = Notices()
    links = [(link, _encoder(ttm, notices)) for link in ttm_links]
    encode = asterix.cat048 if category == 48 else asterix.cat062
    links += [(link, _encoder(encode, notices)) for link in asterix_links]
    links += [(_STANDARD_OUTPUT, text.as_json)] * use_json
    printing = sum(link == _STANDARD_OUTPUT for link, _ in links)
    if printing > 1:
        raise click.UsageError("only one of --json, --ttm - and --asterix - can have standard output")
    if _STANDARD_OUTPUT in asterix_links and sys.stdout.isatty():
        raise click.UsageError("ASTERIX is binary; send it to a file or a pipe, not the terminal")
    table = not (printing or quiet)
    on_screen = table and live and sys.stdout.isatty()
    links += [(_STANDARD_OUTPUT, rows())] * (table and not on_screen)

    with contextlib.ExitStack() as stack:
        tracker, navigate = stack.enter_context(tracking.open(notices))
        stream = stack.enter_context(_open(file, udp, interface, port, seconds))
        opened = (open_link(link, encoder, notices, live) for link, encoder in links)
        outputs = [
            stack.enter_context(contextlib.closing(output))
            for output in itertools.chain(opened, [Bell()], [LiveTable()] if on_screen else [])
        ]
        for output in outputs:
            if isinstance(output, TcpServer):
                say("Serving on TCP {}:{}.".format(*output.address))
        run = _Run(tracker, outputs, notices)
        found = messages(stream.datagrams, targets=True)
        for item in _ticking(found) if live else found:
            navigate()
            if item is not None:
                run.take(item)
                continue
            run.send(tracker.expire())
            if stream.receiver and stream.receiver.dropped_so_far:
                notices(f"This host's socket has dropped datagrams; {DROP_ADVICE}", once=True)
        run.send(tracker.finish())
        dropped = stream.receiver.dropped if stream.receiver else 0

    if not run.plots:
        raise click.ClickException(f"{stream.name}: no CAT 048 plot was found; a LiteRadar needs `plots on`")
    if run.damaged or dropped:
        raise click.ClickException(f"{count(run.damaged + (dropped or 0), 'message')} damaged or dropped")
