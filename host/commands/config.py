"""`literadar config`: read and change a device's settings."""

import contextlib
import json
import re
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, BinaryIO

import click
from serial.tools import list_ports

from literadar.host.commands.options import Positive
from literadar.host.device import settings_file
from literadar.host.device.console import Console, Reply, connect
from literadar.host.device.numbers import with_numbers
from literadar.host.device.settings import KEYS, as_asked, change, change_together, known_key, limits
from literadar.host.terminal import count, printable, say
from literadar.soc.settings import SETTINGS

_TIMEOUT_S = 10
_MAX_FILE_BYTES = 1 << 20
_TIME_LEAD_S = 0.25
_ASSIGNMENT = re.compile(r"\s*(\w+)\s*=(.*)", re.DOTALL)


def _remember(ctx: click.Context, param: click.Parameter, value: object) -> None:
    if ctx.get_parameter_source(param.name or "") is click.core.ParameterSource.COMMANDLINE:
        ctx.meta[f"config.{param.name}"] = value
    else:
        ctx.meta.setdefault(f"config.{param.name}", value)


def _connection_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Taken before the subcommand or after it."""
    device = click.option(
        "-d",
        "--device",
        metavar="PORT",
        envvar="LITERADAR_DEVICE",
        show_envvar=True,
        expose_value=False,
        callback=_remember,
        help="A serial port, the simulator's --console-pty, or a pyserial URL such as socket://HOST:PORT.",
    )
    timeout = click.option(
        "--timeout",
        type=Positive(),
        default=_TIMEOUT_S,
        show_default=True,
        expose_value=False,
        callback=_remember,
        help="Seconds to wait for each reply, and for another program to close the port.",
    )
    return device(timeout(command))


@contextlib.contextmanager
def _connect(then_save: bool = False) -> Iterator[Console]:
    options = click.get_current_context().meta
    if not options["config.device"]:
        ports = ", ".join(sorted(port.device for port in list_ports.comports())) or "none"
        raise click.UsageError(
            f"name the device with -d PORT or LITERADAR_DEVICE; serial ports here: {ports}"
        )
    with connect(options["config.device"], options["config.timeout"]) as console:
        if console.restarted:
            say("The device has just started; settings that were not saved may be lost.")
        yield console
        if then_save:
            _show(console.ask("save"))
            say("Saved.")


def _show(reply: Reply, use_json: bool = False, numbers: bool = False) -> None:
    if use_json or numbers:
        click.echo(json.dumps(with_numbers(reply.values) if numbers else reply.values, indent=2))
    for line in reply.lines:
        if line in reply.warnings:
            say(line)
        elif not (use_json or numbers):
            click.echo(printable(line))


def _ask(line: str, then_save: bool = False) -> None:
    with _connect(then_save) as console:
        _show(console.ask(line))


def _json_options(command: Callable[..., Any]) -> Callable[..., Any]:
    strings = click.option("--json", "use_json", is_flag=True, help="Print one JSON object of strings.")
    numbers = click.option("--numbers", is_flag=True, help="As --json, but with numbers as numbers.")
    return strings(numbers(command))


_save_option = click.option(
    "--save", "then_save", is_flag=True, help="Also keep the settings across restarts."
)


@click.group()
@_connection_options
def config() -> None:
    """Read and change a device's settings, over its console.

    \b
    Examples:
      literadar config -d /dev/ttyUSB1 status
      literadar config -d /dev/ttyUSB1 set cell_duration 120 ns
      literadar config -d /dev/ttyUSB1 autoset --save
      literadar config -d /dev/ttyUSB1 dump radar.toml
      literadar config -d /dev/ttyUSB1 apply radar.toml --save
    """


@config.command()
@click.argument("key", required=False)
@_json_options
@_connection_options
def get(key: str | None, use_json: bool, numbers: bool) -> None:
    """Print one setting, or all."""
    line = f"get {known_key(key)}" if key else "get"
    with _connect() as console:
        _show(console.ask(line), use_json, numbers)


@config.command("set", context_settings={"ignore_unknown_options": True})  # A value may be negative.
@click.argument("key")
@click.argument("value", nargs=-1)
@_save_option
@_connection_options
def set_(key: str, value: tuple[str, ...], then_save: bool) -> None:
    """Change a setting, until the next restart.

    Several written as KEY=VALUE change together, or if one is refused, not at all.

    \b
    Examples:
      literadar config set range 12 NM
      literadar config set header=nano cell_duration=5us --save
    """
    settings = _assignments([key, *value]) if "=" in key else {known_key(key): " ".join(value)}
    for name, text in settings.items():
        if not text.strip():
            raise click.UsageError(f"{name} needs a value; `literadar config help {name}` says what it takes")
    with _connect(then_save) as console:
        _show(change(console, settings))


def _assignments(words: list[str]) -> dict[str, str]:
    """A word that assigns nothing, such as a unit, belongs to the value before it."""
    settings: dict[str, str] = {}
    key = None
    for word in words:
        if assignment := _ASSIGNMENT.fullmatch(word):
            key = known_key(assignment[1])
            if key in settings:
                raise click.UsageError(f"{key} is given twice")
            settings[key] = assignment[2]
        elif key:
            settings[key] += f" {word}"
        else:
            raise click.UsageError(f"'{printable(word)}' is not KEY=VALUE")
    return settings


@config.command("help")
@click.argument("key", required=False)
@_connection_options
def help_(key: str | None) -> None:
    """Say what a setting does and allows, or list them all."""
    _ask(f"help {key or ''}".strip())


@config.command()
@_json_options
@_connection_options
def status(use_json: bool, numbers: bool) -> None:
    """Print measurements, counters and alarms."""
    with _connect() as console:
        _show(console.ask("status"), use_json, numbers)


@config.command()
@_connection_options
def version() -> None:
    """Print the firmware's version."""
    _ask("version")


@config.command()
@_save_option
@_connection_options
def autoset(then_save: bool) -> None:
    """Measure the radar, and choose acp_count and a range and cell that fit the link."""
    with _connect(then_save) as console:
        say("Measuring the radar, which takes a few turns. Ctrl-C cancels.")
        _show(console.autoset())


@config.command()
@click.argument("name")
@_save_option
@_connection_options
def profile(name: str, then_save: bool) -> None:
    """Apply a group of settings, such as `reference`."""
    _ask(f"profile {name}", then_save)


@config.command()
@_save_option
@_connection_options
def defaults(then_save: bool) -> None:
    """Return every setting to its default."""
    _ask("defaults", then_save)


@config.command()
@_connection_options
def save() -> None:
    """Keep the present settings across restarts."""
    _ask("save")


@config.command()
@_connection_options
def reboot() -> None:
    """Restart with the saved settings, and wait until the device is back."""
    with _connect() as console:
        _show(console.restart())


@config.command()
@click.argument("fault", type=click.Choice(["hang", "trap"], case_sensitive=False))
@_connection_options
def watchdog(fault: str) -> None:
    """Test the watchdog with a fault, and wait until the console is back. Video goes on."""
    with _connect() as console:
        _show(console.restart(f"watchdog {fault}"))


@config.command("time")
@_connection_options
def set_time() -> None:
    """Set the device's time of day from this host's clock."""
    with _connect() as console:
        # The line is typed ahead and entered on the dot, so the time it takes to type does not count.
        lead_s = _TIME_LEAD_S
        while True:
            due = round(time.time() + lead_s, 3)
            console.type(f"set time {datetime.fromtimestamp(due, UTC).time().isoformat('milliseconds')}")
            if (wait_s := due - time.time()) > 0:
                break
            console.reset()
            lead_s = 2 * (lead_s - wait_s)
        time.sleep(wait_s)
        _show(console.enter())


@config.command()
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path), default="-")
@click.option("--force", is_flag=True, help="Overwrite FILE if it exists.")
@_connection_options
def dump(file: Path, force: bool) -> None:
    """Write every setting as TOML, to FILE or standard output."""
    if file.exists() and not force:
        raise click.ClickException(f"{file} exists; --force overwrites it")
    with _connect() as console:
        settings, allowed = as_asked(console), limits(console)
    settings.pop("time", None)
    comments = {key: setting.help for key, setting in SETTINGS.items()}
    with click.open_file(file, "w", encoding="utf-8") as output:
        output.write(settings_file.dumps(settings, comments, allowed))


@config.command()
@click.argument("file", type=click.File("rb"))
@_save_option
@_connection_options
def apply(file: BinaryIO, then_save: bool) -> None:
    """Apply a TOML file: all of it at once, or none of it.

    The order of keys does not matter, and settings that the file leaves out stay as they are. A key
    `profile` names a profile to start from.
    """
    data = file.read(_MAX_FILE_BYTES + 1)
    if len(data) > _MAX_FILE_BYTES:
        raise click.ClickException(f"{file.name} is over 1 MiB, so it is no settings file")
    settings = settings_file.loads(data, file.name)
    for key in settings:
        known_key(key, [*KEYS, "profile"], f"{file.name}: ")
    if "time" in settings:
        raise click.ClickException(f"{file.name}: a file cannot know the time; use `literadar config time`")

    with _connect(then_save) as console:
        for warning in change_together(console, settings, f"{file.name}: ").warnings:
            say(warning)
        say(f"Applied {count(len(settings), 'setting')}.")
