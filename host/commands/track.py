"""`literadar track`: a station without a page."""

import contextlib
import sys
from functools import partial
from pathlib import Path

import click

from literadar.host.analysis.pacing import sliced
from literadar.host.archive.limits import Span
from literadar.host.commands.options import (
    Positive,
    byte_order_option,
    input_options,
    listen,
    require_one_input,
)
from literadar.host.commands.reading import open_file
from literadar.host.commands.station_options import (
    STANDARD_OUTPUT,
    StationOptions,
    add_outputs,
    check_standard_output,
    open_station,
    station_options,
)
from literadar.host.commands.tracker_options import TrackerOptions, tracker_options
from literadar.host.errors import UserError
from literadar.host.messages import Address, ByteOrder
from literadar.host.outputs import text
from literadar.host.outputs.console import LiveTable, rows
from literadar.host.recording import batches
from literadar.host.station.bell import Bell
from literadar.host.station.clock import Clock, LiveClock
from literadar.host.station.core import Station
from literadar.host.station.outputs import Forward, Output, ShipOutput
from literadar.host.station.strangers import Strangers
from literadar.host.station.watch import Watch
from literadar.host.terminal import count, on_interrupt, say


def _add_printing(station: Station, use_json: bool, table: bool, ships: bool) -> None:
    live = station.clock.live
    if table and live and sys.stdout.isatty():
        station.parts.add("the table", lambda: Forward(LiveTable(), ships))
    elif table or use_json:
        encode = text.as_json if use_json else rows()
        output = ShipOutput if ships else Output
        station.parts.add("the printing", partial(output, station, STANDARD_OUTPUT, encode, live, say))
    station.parts.add("the bell", partial(Bell, station))


@click.command()
@input_options
@click.option("--seconds", type=Positive(), help="Stop listening after this long. Default: at Ctrl-C.")
@byte_order_option
@tracker_options
@click.option("--json", "use_json", is_flag=True, help="Print one JSON object a line, not the table.")
@click.option("--quiet", is_flag=True, help="Print no table, only alarms and warnings.")
@station_options
def track(
    file: Path | None,
    udp: Address | None,
    interface: str | None,
    port: int | None,
    span: Span,
    seconds: float | None,
    byte_order: ByteOrder,
    tracking: TrackerOptions,
    use_json: bool,
    quiet: bool,
    keeping: StationOptions,
) -> None:
    """Follow the ships in plots or video: course, speed and closest approach.

    It reads FILE as fast as it can, or without FILE listens to the network. Nothing is sent unless an
    option asks for it. The exit status is 1 if there was nothing to track from, or if any of it was damaged
    or dropped. This is no type-approved collision aid.

    \b
    Examples:
      literadar track --cpa 0.5nm --guard 0,1nm,315,45
      literadar track capture.pcap --json > tracks.jsonl
      literadar track --bearings bow --nmea udp:10110 --ttm tcp:10111
      literadar track --position 53.18,5.27 --bearings true --zones land.geojson --ttm serial:/dev/ttyUSB0
    """
    require_one_input(file, udp, interface, port, span)
    if tracking.nmea and file:
        raise click.UsageError("--nmea tells where the ship is now, which is of no use with a FILE")
    check_standard_output(keeping, use_json)
    keeping.check_input(file)
    clock, dropped = Clock() if file else LiveClock(), 0

    with contextlib.ExitStack() as stack:
        station = stack.enter_context(
            open_station(tracking, keeping, clock=clock, byte_order=byte_order, supervised=clock.live)
        )
        if file:  # A progress bar would run into the table.
            name, stream = str(file), stack.enter_context(open_file(file, span, not sys.stdout.isatty()))
        else:
            receiver = stack.enter_context(listen(udp, interface))
            stack.enter_context(on_interrupt(receiver.stop))
            say(f"Listening on {(name := str(receiver))}. Ctrl-C stops.")
        add_outputs(station, keeping)
        _add_printing(station, use_json, not (keeping.printing or use_json or quiet), keeping.ais_targets)
        strangers = station.parts.need(Strangers)
        if file:
            for item in sliced(batches(stream, port=port, targets=True, nmea=True, span=span)):
                station.feed(item)
        else:
            with Watch(station) as watch:
                watch.listen(receiver, seconds)
                watch.done.wait()
            dropped = receiver.dropped or 0

    if not (station.counts["plots"] or strangers.video_searched):
        raise UserError(f"{name}: {strangers.why_nothing()}")
    if faulty := station.counts["damaged"] + dropped:
        raise UserError(f"{count(faulty, 'message')} damaged or dropped")
