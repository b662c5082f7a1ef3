"""`literadar view`: the radar picture in a browser."""

from typing import BinaryIO

import click

from literadar.host.commands.serving import HTTP_PORT, DisplayOptions, Serving, display_options
from literadar.host.commands.station_options import StationOptions, check_standard_output, station_options
from literadar.host.commands.tracker_options import LOOPBACK, TrackerOptions, tracker_options
from literadar.host.device.console import open_port
from literadar.host.display.setup import TIMEOUT_S


def view_stream(
    stream: BinaryIO,
    port: int = HTTP_PORT,
    open_browser: bool = True,
    *,
    note: str = "",
    tracking: TrackerOptions | None = None,
    device: str | None = None,
) -> None:
    """Show a capture as it comes from a pipe. Print the page's address, and serve it until Ctrl-C.

    The page shows `note` beneath the antenna's speed, and has a set-up panel for the console `device`.
    """
    display = DisplayOptions(http=(LOOPBACK, port), device=device, no_browser=not open_browser)
    Serving(display, tracking or TrackerOptions(), pipe=stream, note=note).run()


@click.command()
@display_options
@tracker_options
@station_options
def view(display: DisplayOptions, tracking: TrackerOptions, keeping: StationOptions) -> None:
    """Show the radar picture live in a browser, with its tracks and alarms.

    It plays FILE, or without FILE listens to the network. For -, it shows standard input as it comes.

    \b
    Examples:
      literadar view
      literadar view --udp 239.192.2.40:8600 --interface eth1
      literadar view --device /dev/ttyUSB1
      literadar view harbour.pcap --loop
    """
    display.check()
    check_standard_output(keeping, use_json=False)
    if display.device:
        open_port(display.device, TIMEOUT_S).close()
    Serving(display, tracking, keeping).run()
