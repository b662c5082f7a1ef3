"""`literadar check`: a verdict on a stream."""

import dataclasses
import json
from collections.abc import Iterator
from pathlib import Path

import click

from literadar.host.analysis.findings import TITLES, Symptom
from literadar.host.analysis.health import Report, SourceReport, examine
from literadar.host.archive.limits import Span
from literadar.host.commands.options import Positive, byte_order_option, input_options, open_input
from literadar.host.files.unread import Unread
from literadar.host.messages import Address, ByteOrder
from literadar.host.terminal import count, printable


def _as_json(report: Report, unread: Unread, healthy: bool) -> str:
    fields = vars(report) | {"findings": dict(report.findings), "unread_categories": dict(unread.blocks)}
    return json.dumps({"healthy": healthy, **fields}, default=dataclasses.asdict, indent=2)


def _as_text(
    name: str, report: Report, unread: Unread, ignored: tuple[str, ...], healthy: bool
) -> Iterator[str]:
    facts = [count(report.datagrams, "datagram")]
    if report.datagrams:
        facts.append(f"the largest {count(report.largest_datagram, 'byte')}")
    if report.bit_rate:
        facts.append(f"{report.bit_rate / 1e6:.1f} Mbit/s for {report.seconds:.3f} s")
    yield f"{name}: {', '.join(facts)}"
    for source in report.sources:
        yield from _describe(source)
    if others := unread.describe():
        yield f"Note: {others}"

    for kind, finding in report.findings.items():
        title = TITLES[kind]
        if kind is Symptom.LOST and report.socket_drops is not None:
            title += " before this host's socket"
        yield f"{title} ({kind}{', ignored' if kind in ignored else ''}): {finding.count:,}"
        yield from (f"  {example}" for example in finding.examples)
    yield "Healthy." if healthy else "Not healthy."


def _describe(source: SourceReport) -> Iterator[str]:
    targets = {
        "plot": source.plots,
        "track report": source.track_reports,
        "north marker": source.north_markers,
        "sector": source.sectors,
    }
    facts = [count(number, noun) for noun, number in targets.items() if number]
    if source.video_messages or not facts:
        facts.insert(0, count(source.video_messages, "video message"))
    facts.append(f"{source.turns:.2f} turns")
    if source.rpm is not None:
        facts.append(f"{source.rpm:.1f} rpm")
    if source.radials_a_turn is not None:
        facts.append(f"{count(source.radials_a_turn, 'radial')} a turn")
    yield f"Source {source.name}: {', '.join(facts)}"
    if source.summary is not None:
        yield f"  Summary: {source.summary}"
    yield from (f"  Note: {note}" for note in source.notes)


@click.command()
@input_options
@byte_order_option
@click.option("--seconds", type=Positive(), default=10, show_default=True, help="How long to listen.")
@click.option("--json", "use_json", is_flag=True, help="Print the report as one JSON object.")
@click.option(
    "--ignore",
    type=click.Choice([kind.value for kind in TITLES]),
    multiple=True,
    metavar="KIND",
    help="Report this kind of finding, but let it pass. Repeatable.",
)
def check(
    file: Path | None,
    udp: Address | None,
    interface: str | None,
    port: int | None,
    span: Span,
    byte_order: ByteOrder,
    seconds: float,
    use_json: bool,
    ignore: tuple[str, ...],
) -> None:
    """Say whether a stream obeys CAT 240 and is healthy.

    It reads FILE, or without FILE listens to the network. The exit status is 0 for a healthy stream and
    1 for any finding. Plots and their markers are checked too. A radar's habits, such as a sector in
    which it is silent, are described in notes and are no findings.

    \b
    Examples:
      literadar check capture.pcap
      literadar check --udp 239.192.2.40:8600 --seconds 60 --json
      literadar check other-maker.pcapng --ignore ip_fragments
    """
    unread = Unread()
    with open_input(file, udp, interface, port, seconds, span) as stream:
        report = examine(unread.watch(stream.datagrams), stream.receiver, byte_order)
    healthy = all(kind in ignore for kind in report.findings)
    if use_json:
        click.echo(_as_json(report, unread, healthy))
    else:
        click.echo("\n".join(map(printable, _as_text(stream.name, report, unread, ignore, healthy))))
    if not healthy:
        raise SystemExit(1)
