"""`literadar align`: a radar's errors in bearing and range, from the AIS ships that pass."""

import json
from pathlib import Path

import click

from literadar.host.ais.alignment import Aligner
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
from literadar.host.commands.station_options import open_station
from literadar.host.commands.tracker_options import TrackerOptions, tracker_options
from literadar.host.errors import UserError
from literadar.host.messages import METRES_PER_FS, Address, ByteOrder
from literadar.host.recording import batches
from literadar.host.station.alignment import as_json, significant
from literadar.host.station.clock import Clock, LiveClock
from literadar.host.station.ships import Ships
from literadar.host.station.strangers import Strangers
from literadar.host.station.watch import Watch
from literadar.host.terminal import on_interrupt, say

_PROGRESS_S = 60.0


def _findings(ships: Ships) -> list[tuple[str | None, Aligner, str]]:
    """Each radar's key, evidence and verdict, the best founded first."""
    found = [
        (radar.key, each.alignment.aligner, each.alignment.verdict) for radar, each in ships.outlooks.items()
    ]
    found.sort(key=lambda each: (each[1].found is None, -each[1].ships))
    return [*found] or [(None, Aligner(), "The alignment cannot be told, since no AIS has come.")]


def _show(findings: list[tuple[str | None, Aligner, str]], use_json: bool) -> None:
    if use_json:
        best, *others = (as_json(aligner) | {"radar": key, "text": text} for key, aligner, text in findings)
        click.echo(json.dumps(best | {"others": others}))
        return
    for key, aligner, text in findings:
        click.echo(f"Radar {key}: {text}" if len(findings) > 1 else text)
        if not aligner.found:
            continue
        bearing, range_m = significant(aligner.found)
        changes = [f"{-bearing:+.1f} to bearing_offset"] * bool(bearing)
        changes += [f"{range_m / METRES_PER_FS / 1e6:+.0f} to trigger_delay"] * bool(range_m)
        click.echo(f"On a LiteRadar, add {' and '.join(changes)}." if changes else "It needs no correction.")


@click.command()
@input_options
@click.option("--seconds", type=Positive(), help="Stop listening after this long. Default: at Ctrl-C.")
@byte_order_option
@tracker_options
@click.option(
    "--json", "use_json", is_flag=True, help="Print one JSON object, with null for what is not known."
)
def align(
    file: Path | None,
    udp: Address | None,
    interface: str | None,
    port: int | None,
    span: Span,
    seconds: float | None,
    byte_order: ByteOrder,
    tracking: TrackerOptions,
    use_json: bool,
) -> None:
    """Find a radar's errors in bearing and range from passing AIS ships.

    It reads FILE, which must have the AIS too, or without FILE listens to the network. It needs the radar's
    position and true bearings, and two ships under way. Errors are as shown less true, and uncertainties are
    bounds of 95 %. It changes no setting.

    \b
    Examples:
      literadar align --nmea udp:10110 --seconds 600
      literadar align capture.pcap --json
    """
    require_one_input(file, udp, interface, port, span)
    if tracking.nmea and file:
        raise click.UsageError("--nmea tells where the ship is now, which is of no use with a FILE")
    with open_station(tracking, clock=Clock() if file else LiveClock(), byte_order=byte_order) as station:
        ships, strangers = station.parts.need(Ships), station.parts.need(Strangers)
        if file:
            with open_file(file, span, True) as stream:
                for item in sliced(batches(stream, port=port, targets=True, nmea=True, span=span)):
                    station.feed(item)
        else:
            with listen(udp, interface) as receiver, on_interrupt(receiver.stop), Watch(station) as watch:
                say(f"Listening on {receiver}. Ctrl-C stops.")
                watch.listen(receiver, seconds)
                while not watch.done.wait(_PROGRESS_S):
                    say(watch.ask(lambda _: _findings(ships)).result()[0][2])
    if not (station.counts["plots"] or station.counts["markers"] or strangers.video_searched):
        raise UserError(f"{file or receiver}: {strangers.why_nothing()}")
    _show(_findings(ships), use_json)
