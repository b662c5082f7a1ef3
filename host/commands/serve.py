"""`literadar serve`: a station that is left alone."""

import asyncio
import contextlib
import dataclasses
import os
import re
import signal
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click

from literadar.host import service
from literadar.host.commands.options import Positive
from literadar.host.commands.serving import DisplayOptions, Serving, display_options
from literadar.host.commands.station_options import (
    STANDARD_OUTPUT,
    StationOptions,
    check_standard_output,
    station_options,
)
from literadar.host.commands.tracker_options import TrackerOptions, tracker_options
from literadar.host.errors import UserError
from literadar.host.outputs import text
from literadar.host.outputs.console import Notices
from literadar.host.service import systemd
from literadar.host.service.log import start_log
from literadar.host.service.station_file import StationFile
from literadar.host.station.bell import AlarmLog
from literadar.host.station.core import Station
from literadar.host.station.outputs import Output, ShipOutput
from literadar.host.station.part import log
from literadar.host.station.watch import Watch

_NO_KEYS = {"settings", "check", "example", "unit", "help"}


def _read(context: click.Context, _: click.Parameter, path: Path) -> StationFile:
    """The file gives the defaults, so a flag on the command line has the last word."""
    settings = StationFile(path)
    keys = [each for each in context.command.params if each.name not in _NO_KEYS]
    context.default_map = settings.defaults(keys, context)
    return settings


def _printing(flag: str, content: Callable[[], str], help: str) -> Callable[..., Any]:
    def show(context: click.Context, _: click.Parameter, wanted: bool) -> None:
        if wanted:
            click.echo(content(), nl=False)
            context.exit()

    return click.option(flag, is_flag=True, is_eager=True, expose_value=False, callback=show, help=help)


@contextlib.contextmanager
def _blaming(settings: StationFile, *keys: str) -> Iterator[None]:
    """Give an error the line of one of `keys`, or else of the first flag that it names."""
    try:
        yield
    except (UserError, click.UsageError) as error:
        named = getattr(error, "option_name", ""), *keys, *re.findall(r"--([\w-]+)", error.message)
        raise settings.blame(named, error.message) from None


@click.command()
@click.argument(
    "settings",
    metavar="STATION.TOML",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    is_eager=True,
    callback=_read,
)
@click.option("--check", is_flag=True, help="Only look for mistakes in the file.")
@_printing(
    "--example", Path(service.__file__).with_name("station.toml").read_text, "Print a file to start from."
)
@_printing("--unit", systemd.unit, "Print a systemd unit.")
@display_options
@tracker_options
@station_options
@click.option("--seconds", type=Positive(), help="Stop after this long.")
@click.option("--json", "use_json", is_flag=True, help="Print the tracks, as one JSON object a line.")
@click.option("--quiet", is_flag=True, hidden=True, expose_value=False)  # It never prints a table.
def serve(
    settings: StationFile,
    check: bool,
    display: DisplayOptions,
    tracking: TrackerOptions,
    keeping: StationOptions,
    seconds: float | None,
    use_json: bool,
) -> None:
    """Keep the watch until stopped, from one file of settings.

    The file's keys are the long flags below. With FILE, the station is tried on that recording.

    \b
    Examples:
      literadar serve --example > station.toml
      literadar serve station.toml --check
      literadar serve station.toml
    """
    with _blaming(settings):
        display.check()
        tracking.check()
        keeping.check()
        check_standard_output(keeping, use_json)
    with _blaming(settings, "zones"):
        tracking.read_zones()
    if check:
        click.echo(f"{settings.path} has no mistakes.")
        return

    start_log()
    if not keeping.state and (folder := os.environ.get("STATE_DIRECTORY")):
        keeping = dataclasses.replace(keeping, state=Path(folder) / "state")
    if not keeping.state:
        log.warning("There is no `state` folder, so nothing that is set on the page outlasts a restart.")

    def prepare(station: Station) -> None:
        station.parts.add("the log", AlarmLog)
        if use_json:
            output = ShipOutput if keeping.ais_targets else Output
            printing = partial(output, station, STANDARD_OUTPUT, text.as_json, True, log.info)
            station.parts.add("the printing", printing)

    Serving(
        dataclasses.replace(display, no_browser=True),
        tracking,
        keeping,
        unattended=True,
        say=log.info,
        announce=log.info,
        tell=Notices(log.warning),
        prepare=prepare,
        ready=partial(_ready, seconds),
    ).run()
    log.info("The station has stopped.")


def _ready(seconds: float | None, watch: Watch) -> None:
    systemd.notify("READY=1")
    systemd.feed_watchdog(lambda: not watch.stalled)
    if seconds:
        asyncio.get_running_loop().call_later(seconds, signal.raise_signal, signal.SIGINT)
