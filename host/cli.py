"""The `literadar` command. Each subcommand is imported only when it is run."""

import errno
import importlib
import keyword
from typing import Any

import click

# The module that defines each command, and its line in the help.
COMMANDS = {
    "demo": ("literadar.sim.cli", "Run the simulated SoC on a harbour scene and draw what it sends."),
    "sim": ("literadar.sim.cli", "Run the whole SoC in the simulator."),
    "import": ("literadar.sim.cli", "Turn an oscilloscope's CSV into a signals file for the simulator."),
    "view": ("literadar.host.commands.view", "Show the radar picture live in a browser."),
    "track": (
        "literadar.host.commands.track",
        "Follow the ships in plots or video: course, speed and closest approach.",
    ),
    "serve": ("literadar.host.commands.serve", "Keep the watch until stopped, from one file of settings."),
    "align": (
        "literadar.host.commands.align",
        "Find a radar's errors in bearing and range from passing AIS ships.",
    ),
    "render": ("literadar.host.commands.render", "Draw one antenna turn as a picture."),
    "decode": ("literadar.host.commands.decode", "Print the video, plots and tracks in a recording."),
    "check": ("literadar.host.commands.check", "Say whether a stream obeys CAT 240 and is healthy."),
    "record": ("literadar.host.commands.record", "Save a stream as pcap."),
    "replay": ("literadar.host.commands.replay", "Send a recording over UDP."),
    "config": ("literadar.host.commands.config", "Read and change a device's settings."),
    "scope": ("literadar.host.commands.scope", "Take a LiteScope capture from a build with --with-analyzer."),
}

_INTERRUPTED = 130


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        function = f"{name}_" if keyword.iskeyword(name) else name
        command: click.Command = getattr(importlib.import_module(COMMANDS[name][0]), function)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, line) for name, (_, line) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            raise SystemExit(_INTERRUPTED) from None
        except OSError as error:
            if error.errno == errno.EPIPE:
                raise  # click ends quietly when the reader has gone.
            cause = error.strerror or str(error)
            raise click.ClickException(f"{error.filename}: {cause}" if error.filename else cause) from None


@click.group(
    cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(package_name="literadar", message="literadar %(version)s")
def main() -> None:
    """Analog radar to ASTERIX CAT 240: the simulator, and tools for any CAT 240 stream.

    \b
    Examples:
      literadar demo --view              watch the simulated radar
      literadar view                     watch a real one
      literadar check --seconds 10       is anything lost?
      literadar config -d /dev/ttyUSB1 status
    """
