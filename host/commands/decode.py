"""`literadar decode`: a recording's messages as text or JSON."""

import json
import sys
from pathlib import Path

import click

from literadar.host.archive.limits import Span
from literadar.host.asterix.byte_order import ByteOrderGuess
from literadar.host.commands.options import RECORDING, byte_order_option, port_option, span_options
from literadar.host.commands.reading import open_file
from literadar.host.files.unread import Unread
from literadar.host.messages import ByteOrder, Damage, Message, North, Plot, Sector, Summary, Track, Video
from literadar.host.recording import datagrams, messages
from literadar.host.terminal import count, printable, say

_MARKER_KEYS = ("period_s", "plots", "overload", "time_valid")
# The attributes that are JSON keys as they stand.
_KEYS = {
    Video: ("index", "start_az", "end_az", "start_range", "cell_ns", "bits"),
    Summary: ("text",),
    Plot: ("range_m", "bearing", "width", "amplitude", "simulated", "detection"),
    Track: ("category", "number", "status", "range_m", "bearing", "speed_kn", "course", "simulated"),
    North: _MARKER_KEYS,
    Sector: ("azimuth", *_MARKER_KEYS),
}


def _type_of(message: Message) -> str:
    return type(message).__name__.lower()


def as_json(message: Message) -> str:
    fields: dict[str, object] = {"sac": message.sac, "sic": message.sic, "type": _type_of(message)}
    fields |= {key: getattr(message, key) for key in ("time_of_day", *_KEYS[type(message)])}
    if isinstance(message, Video):
        fields["cells"] = message.cells.tolist()
    elif isinstance(message, Track | North | Sector):
        fields["lat"], fields["lon"] = message.position or (None, None)
    return json.dumps(fields, separators=(",", ":"))


def as_text(message: Message) -> str:
    head = f"{message.sac}/{message.sic}"
    if message.time_of_day is not None:
        minutes, seconds = divmod(message.time_of_day, 60)
        head += f" {minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return f"{head} {_type_of(message)} {'  '.join(filter(None, _facts(message)))}".removesuffix(" ")


def _facts(message: Message) -> list[str]:
    if isinstance(message, Video):
        return [
            str(message.index),
            f"{message.start_az:7.3f}° to {message.end_az:7.3f}°",
            f"{len(message.cells)} cells from {message.start_range}",
            f"{message.cell_ns:g} ns",
            f"{message.bits} bit{' zlib' if message.compressed else ''}",
            f"peak {message.cells.max(initial=0)}",
        ]
    if isinstance(message, Summary):
        return [printable(message.text)]
    if isinstance(message, Plot):
        return [
            *_place(message),
            _given("{:.2f}° wide", message.width),
            _given("amplitude {}", message.amplitude),
            "simulated" * message.simulated,
        ]
    position = "{:.5f}, {:.5f}".format(*message.position) if message.position else ""
    if isinstance(message, Track):
        return [
            str(message.number),
            message.status,
            *_place(message),
            position,
            _given("{:.1f} kn", message.speed_kn),
            _given("course {:.1f}°", message.course),
            "simulated" * message.simulated,
        ]
    return [
        f"{message.azimuth:7.3f}°" if isinstance(message, Sector) else "",
        _given("period {:.3f} s", message.period_s),
        "" if message.plots is None else count(message.plots, "plot"),
        position,
        "overload" * message.overload,
        "time not valid" * (not message.time_valid),
    ]


def _place(message: Plot | Track) -> list[str]:
    return [_given("{:7.3f}°", message.bearing), _given("{:.0f} m", message.range_m)]


def _given(form: str, value: float | None) -> str:
    return "" if value is None else form.format(value)


@click.command()
@click.argument("file", type=RECORDING)
@click.option("--json", "use_json", is_flag=True, help="One JSON object a line, with the cells.")
@port_option
@span_options
@byte_order_option
def decode(file: Path, use_json: bool, port: int | None, span: Span, byte_order: ByteOrder) -> None:
    """Print the video, plots and tracks in a recording.

    FILE is pcap, pcapng, FINAL, RFF, ORADIS, raw blocks or hex, perhaps gzipped, or a recording's folder;
    - is standard input. Damage is reported on standard error, the rest is still decoded, and the exit
    status is 1.

    \b
    Examples:
      literadar decode capture.pcap | head
      literadar decode capture.pcapng.gz --json > messages.jsonl
    """
    describe = as_json if use_json else as_text
    output = sys.stdout
    guess = ByteOrderGuess(byte_order)
    unread = Unread()
    found = damaged = False
    with open_file(file, span, progress=not output.isatty()) as stream:
        recorded = unread.watch(datagrams(stream, port=port, targets=True, span=span))
        for item in messages(recorded, targets=True, byte_order=byte_order):
            if isinstance(item, Damage):
                damaged = True
                say(f"{file}: {item}")
            else:
                found = True
                output.write(describe(item) + "\n")
                if isinstance(item, Video):
                    guess.add(item)
    output.flush()
    if guess.hint:
        say(f"{file}: {guess.hint}")
    if others := unread.describe():
        say(f"{file}: {others}")
    if not found:
        say(f"{file}: no CAT 240 message was found, and no plot or track")
    if damaged:
        raise SystemExit(1)
