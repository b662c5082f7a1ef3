"""`literadar import`."""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from literadar.host.terminal import printable, say
from literadar.sim.cli.options import FILE, adc_option, output_file
from literadar.sim.model.build import Variant
from literadar.sim.world.oscilloscope.channels import parse_quantity, read_channels
from literadar.sim.world.oscilloscope.radar import Radar
from literadar.sim.world.oscilloscope.report import describe, doubts
from literadar.sim.world.oscilloscope.roles import NAMES
from literadar.soc.adcs import ADCS


def _rate(text: str) -> float:
    rate = parse_quantity(text)
    if not rate or rate < 1:
        raise click.BadParameter(f"{text!r} is no number of samples a second, such as 25M or 2.5e7")
    return rate


def _channel_options(command: Callable[..., None]) -> Callable[..., None]:
    for role in reversed(NAMES):
        meaning = "an encoder's second phase" if role == "bearing_b" else f"the {role}"
        option = click.option(f"--{role.replace('_', '-')}", metavar="CHANNEL", help=f"Which is {meaning}.")
        command = option(command)
    return command


@click.command("import")
@click.argument("exports", type=FILE, nargs=-1, required=True, metavar="CSV...")
@click.option(
    "-o",
    "--output",
    type=FILE,
    callback=output_file,
    help="The signals file. Default: the first export's name, with .npz, in this folder.",
)
@_channel_options
@click.option(
    "--echoes", type=click.Choice(["positive", "negative"]), help="Which way the video goes with an echo."
)
@click.option(
    "--rate", type=_rate, metavar="RATE", help="Samples a second, in place of the export's own times."
)
@adc_option("The ADC whose codes the video is scaled to.")
def import_(exports: tuple[Path, ...], output: Path | None, adc: str, **flags: Any) -> None:
    """Turn an oscilloscope's CSV into a signals file for `literadar sim`, and say what radar it shows.

    Give one file with all channels, or one for each. A CHANNEL is its name in the export, its number, its
    file, or `none`. Those that are not given are guessed.

    \b
    Examples:
      literadar import capture.csv -o radar.npz
      literadar import C1.csv C2.csv C3.csv C4.csv --trigger C1.csv --video C4.csv
    """
    output = output or Path(exports[0].with_suffix(".npz").name)
    if output.exists() and any(export.exists() and output.samefile(export) for export in exports):
        raise click.UsageError(f"{output} is an export too; give another --output")
    chosen = {role: flags[role] for role in NAMES if flags[role] is not None}
    inverted = flags["echoes"] and flags["echoes"] == "negative"
    radar = Radar(read_channels(exports, flags["rate"], lambda note: say(f"Note: {note}")), chosen, inverted)
    radar.signals(ADCS[adc].format.width).save(output)

    settings = radar.settings()
    trial = ["literadar", "sim", "--signals", str(output), *["--adc", adc] * (adc != Variant.adc)]
    trial += [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    lines = [
        *describe(radar),
        "",
        "Suggested settings, for the console of a board on this radar:",
        *(f"  set {key} {value}" for key, value in (settings | radar.wiring_settings()).items()),
        "",
        f"Wrote {output}, with the pulses active high and the echoes positive. To see it:",
        f"  {shlex.join(trial)} --pcap radar.pcap",
        "  literadar render radar.pcap",
    ]
    print("\n".join(map(printable, lines)), flush=True)
    for doubt in doubts(radar):
        say(f"Note: {doubt}")
