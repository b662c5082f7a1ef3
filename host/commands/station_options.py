"""The arguments that say what a station sends and keeps, and the station that they make."""

import contextlib
import dataclasses
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial, reduce
from pathlib import Path
from typing import Any

import click

from literadar.host.archive.limits import EVERYTHING, NOTHING, Keep
from literadar.host.commands.options import option_group
from literadar.host.commands.parsed import Parsed
from literadar.host.commands.tracker_options import DISTANCE, TIME, EndpointType, TrackerOptions
from literadar.host.files.packets import ASTERIX_PORT
from literadar.host.links.endpoint import Endpoint
from literadar.host.messages import ByteOrder
from literadar.host.outputs.console import Notices
from literadar.host.signalk.deltas import SIGNALK_PORT, Deltas
from literadar.host.station.charts import Charts
from literadar.host.station.clock import Clock
from literadar.host.station.core import Station
from literadar.host.station.dangers import Dangers
from literadar.host.station.encounters import DEFAULT_HORIZON_S, Encounters
from literadar.host.station.finding import Finding
from literadar.host.station.instruments import OwnShip
from literadar.host.station.logbook import Logbook
from literadar.host.station.lookout import Lookout
from literadar.host.station.monitor import Monitor
from literadar.host.station.names import Names
from literadar.host.station.orders import Orders
from literadar.host.station.outputs import AsterixOutput, EventOutput, TtmOutput
from literadar.host.station.recorder import Recorder
from literadar.host.station.ships import Ships
from literadar.host.station.store import Store
from literadar.host.station.strangers import Strangers
from literadar.host.terminal import say

STANDARD_OUTPUT = Endpoint("file", "-")

_LINKS = EndpointType(("udp", "tcp", "serial", "file"))


class _ServerType(EndpointType):
    """An address alone is taken for UDP."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Endpoint:
        text = str(value)
        if re.match(r"(http|ws)s?:", text):
            self.fail(
                f"name the port of a connection of type SignalK by UDP, as HOST:{SIGNALK_PORT}",
                param,
                ctx,
            )
        return super().convert(text if re.match("udp:|tcp:|file:|-$", text) else f"udp:{text}", param, ctx)


@dataclasses.dataclass(frozen=True)
class StationOptions:
    ttm_links: tuple[Endpoint, ...] = ()
    ttm_limit: int | None = None
    ttm_simulated: bool = False
    nmea_alarms: bool = False
    asterix_links: tuple[Endpoint, ...] = ()
    category: int = 62
    events: tuple[Endpoint, ...] = ()
    state: Path | None = None
    record: Path | None = None
    keep: tuple[Keep, ...] = ()
    keep_video: tuple[Keep, ...] = ()
    ais_targets: bool = False
    signalk: tuple[Endpoint, ...] = ()
    encounter: float | None = None
    encounter_time: float = DEFAULT_HORIZON_S

    @property
    def printing(self) -> int:
        """How many of the links have standard output."""
        return (*self.ttm_links, *self.asterix_links, *self.events, *self.signalk).count(STANDARD_OUTPUT)

    def check(self) -> None:
        if self.nmea_alarms and not self.ttm_links:
            raise click.BadOptionUsage("nmea_alarms", "--nmea-alarms needs --ttm, whose links carry them")
        for name in ("keep", "keep_video"):
            if getattr(self, name) and not self.record:
                raise click.BadOptionUsage(name, f"--{name.replace('_', '-')} needs --record, with a folder")
        if NOTHING in self.keep:
            raise click.BadOptionUsage("keep", "--keep would keep nothing; to record nothing, omit --record")

    def check_input(self, file: Path | None) -> None:
        if file and self.record and file.resolve() == self.record.resolve():
            raise click.BadOptionUsage("record", "--record cannot add to the folder that is being read")


station_options = option_group(
    "keeping",
    StationOptions,
    click.option(
        "--ttm",
        "ttm_links",
        type=_LINKS,
        multiple=True,
        help="Send NMEA TTM to udp:HOST:PORT, serve it on tcp:[HOST:]PORT, or write it to "
        "serial:DEVICE[:BAUD], file:PATH or - for standard output. Repeatable.",
    ),
    click.option(
        "--ttm-limit",
        type=click.IntRange(0, 99_999),
        metavar="N",
        help="Keep TTM's numbers from 0 to N. The most dangerous targets get one first.",
    ),
    click.option("--ttm-simulated", is_flag=True, help="Send simulated targets as TTM too, unmarked."),
    click.option("--nmea-alarms", is_flag=True, help="Send alarms (ALR) and a heartbeat (HBT) beside TTM."),
    click.option(
        "--asterix",
        "asterix_links",
        type=EndpointType(("udp", "tcp", "file"), port=ASTERIX_PORT),
        multiple=True,
        help="Send ASTERIX tracks likewise. Repeatable.",
    ),
    click.option(
        "--category",
        type=click.Choice([48, 62]),
        default=62,
        show_default=True,
        help="Of the ASTERIX tracks.",
    ),
    click.option(
        "--events",
        type=_LINKS,
        multiple=True,
        help="Send a line of JSON likewise, for each alarm that is raised, acknowledged or cleared.",
    ),
    click.option(
        "--signalk",
        type=_ServerType(("udp", "tcp", "file"), port=SIGNALK_PORT),
        multiple=True,
        help="Send targets and alarms to a Signal K server's UDP connection at HOST:PORT, or serve them on "
        "tcp:[HOST:]PORT.",
    ),
    click.option(
        "--state",
        type=click.Path(file_okay=False, path_type=Path),
        help="Keep in this folder what the operator has set, and what has been learnt.",
    ),
    click.option(
        "--record",
        type=click.Path(file_okay=False, path_type=Path),
        help="Keep a rolling recording of all that comes in, NMEA too, in this folder.",
    ),
    click.option(
        "--keep",
        type=Parsed("LIMIT", Keep.parse),
        multiple=True,
        help="How much of it, as 50GB, 14d or 50GB,14d. Default: what the disk has room for.",
    ),
    click.option(
        "--keep-video",
        type=Parsed("LIMIT|none", Keep.parse),
        multiple=True,
        help="A lower limit for its video. With none, no video is recorded.",
    ),
    click.option("--ais-targets", is_flag=True, help="Print the ships that are known by AIS alone too."),
    click.option(
        "--encounter",
        type=DISTANCE,
        help="For a fixed site, raise an alarm for two ships that will pass each other closer than this.",
    ),
    click.option(
        "--encounter-time",
        type=TIME,
        default=f"{DEFAULT_HORIZON_S / 60:g}min",
        show_default=True,
        help="But only within this time.",
    ),
)


def check_standard_output(keeping: StationOptions, use_json: bool) -> None:
    if keeping.printing + use_json > 1:
        raise click.UsageError(
            "only one of --json, --ttm -, --asterix - and --events - can have standard output"
        )
    if STANDARD_OUTPUT in keeping.asterix_links and sys.stdout.isatty():
        raise click.UsageError("ASTERIX is binary; send it to a file or a pipe, not the terminal")


@contextlib.contextmanager
def open_station(
    tracking: TrackerOptions,
    keeping: StationOptions | None = None,
    *,
    clock: Clock | None = None,
    monitor: Monitor | None = None,
    byte_order: ByteOrder = "big",
    supervised: bool = False,
    patient: bool = False,
    tell: Callable[[str, str], None] | None = None,
) -> Iterator[Station]:
    """A station with the parts that keep the watch. Without `keeping`, it can send and store nothing."""
    keeping = keeping or StationOptions()
    tracking.check()
    keeping.check()
    zones = tracking.read_zones()
    with (
        contextlib.closing(Store(keeping.state)) as store,
        Station(
            clock=clock,
            tracker=lambda station: tracking.tracker(zones, station.warn, station.attended),
            monitor=monitor,
            store=store,
            tell=tell or Notices(),
            byte_order=byte_order,
            supervised=supervised,
        ) as station,
    ):
        add = station.parts.add
        add("the logbook", partial(Logbook, station))
        if keeping.record:
            keep, video = (
                reduce(Keep.__and__, each, EVERYTHING) for each in (keeping.keep, keeping.keep_video)
            )
            add("the recorder", partial(Recorder, station, keeping.record, keep, video, patient))
        add("the standing orders", partial(Orders, station, zones, tracking.cpa, tracking.tcpa_s))
        add("the NMEA reader", partial(OwnShip, station, tracking.nmea, patient))
        add("the detector", partial(Finding, station, tracking.detect))
        add("the check on zones", partial(Charts, station))
        add("the AIS reader", partial(Ships, station))
        add("the list of names", partial(Names, station))
        add("the watch on targets", partial(Dangers, station))
        if keeping.encounter is not None:
            add(
                "the watch on encounters",
                partial(Encounters, station, keeping.encounter, keeping.encounter_time),
            )
        add("the watch on radars", partial(Lookout, station))
        add("the count of other data", partial(Strangers, station))
        yield station


def add_outputs(station: Station, keeping: StationOptions, announce: Callable[[str], None] = say) -> None:
    """Unless the station runs by itself, a slow file or line holds it up, and so misses nothing."""
    live = station.supervised
    ttm = partial(
        TtmOutput, limit=keeping.ttm_limit, simulated=keeping.ttm_simulated, alarms=keeping.nmea_alarms
    )
    for links, output in (
        (keeping.ttm_links, ttm),
        (keeping.asterix_links, partial(AsterixOutput, category=keeping.category)),
        (keeping.events, partial(EventOutput)),
        (keeping.signalk, partial(Deltas)),
    ):
        for link in links:
            station.parts.add(
                f"the output to {link}", partial(output, station, link, live=live, say=announce)
            )
