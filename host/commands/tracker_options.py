"""The arguments that set up a tracker, which `track`, `view` and `serve` share."""

import contextlib
import dataclasses
import functools
import math
import re
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from literadar.host.commands.options import AddressType, option_group
from literadar.host.commands.parsed import Parsed
from literadar.host.errors import UserError
from literadar.host.links.endpoint import NMEA_BAUD, NMEA_PORT, Endpoint, Warn
from literadar.host.station.clock import LiveClock
from literadar.host.station.core import Station
from literadar.host.station.finding import Detect
from literadar.host.station.instruments import OwnShip
from literadar.host.tracking import MAX_TRACKS, Bearings, Ring, Tracker, Zones, read_zones
from literadar.host.tracking.geodesy import METRES_PER_NM, Position
from literadar.host.tracking.tracker import DEFAULT_TCPA_S

LOOPBACK = "127.0.0.1"

_METRES = {"": 1.0, "m": 1.0, "km": 1000.0, "nm": METRES_PER_NM}
_SECONDS = {"": 1.0, "s": 1.0, "min": 60.0}


def _quantity(units: dict[str, float], text: str) -> float:
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) *([a-z]*)", text.strip().lower())
    if not match or match[2] not in units or math.isinf(float(match[1])):
        raise ValueError(f"{text!r} is not a number of 0 or more, in {' or '.join(filter(None, units))}")
    return float(match[1]) * units[match[2]]


def _position(text: str) -> Position:
    match = re.fullmatch(r"([-+]?\d+\.?\d*)[, ] *([-+]?\d+\.?\d*)", text.strip())
    if not match or abs(float(match[1])) > 90 or abs(float(match[2])) > 180:
        raise ValueError("give latitude and longitude in degrees, south and west negative, as -38.9,-62.1")
    return float(match[1]), float(match[2])


def _ring(text: str) -> Ring:
    parts = text.split(",")
    if len(parts) not in (2, 4):
        raise ValueError("give two ranges and perhaps two bearings, as 0.5nm,1nm,315,45")
    near_m, far_m = (_quantity(_METRES, part) for part in parts[:2])
    start, end = (_quantity({"": 1, "deg": 1}, part) for part in parts[2:] or ("0", "360"))
    return Ring(near_m, far_m, start, end, text)


class EndpointType(click.ParamType):
    """`udp:` or `tcp:` and an address, `serial:` and a device, or the path of a file."""

    name = "LINK"

    def __init__(self, kinds: tuple[str, ...], udp_host: str = LOOPBACK, port: int = NMEA_PORT) -> None:
        self._kinds = kinds
        self._addresses = {"udp": AddressType(udp_host, port), "tcp": AddressType(LOOPBACK, port)}

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Endpoint:
        text = str(value)
        if re.match(r"/dev/(tty.|cu\.|pts/|serial/|rfcomm)|COM\d", text):
            text = f"serial:{text}"
        kind, _, rest = text.partition(":")
        if text == "-":
            kind, rest = "file", text
        if kind not in self._kinds or (not rest and kind not in self._addresses):
            forms = {"udp": "[HOST:]PORT", "tcp": "[HOST:]PORT", "serial": "DEVICE[:BAUD]", "file": "PATH"}
            self.fail(f"{value!r} is none of {', '.join(f'{k}:{forms[k]}' for k in self._kinds)}", param, ctx)
        if kind in self._addresses:
            return Endpoint(kind, *self._addresses[kind].convert(rest.removeprefix("//"), param, ctx))
        if kind == "file":
            return Endpoint(kind, rest)
        device, _, baud = rest.rpartition(":")
        if not (device and baud.isdecimal()):
            return Endpoint(kind, rest, NMEA_BAUD)
        if int(baud) < 300:
            self.fail(f"{baud} is not a baud rate of 300 or more", param, ctx)
        return Endpoint(kind, device, int(baud))


@dataclasses.dataclass(frozen=True)
class TrackerOptions:
    position: Position | None = None
    bearings: str = Bearings.UNKNOWN
    nmea: tuple[Endpoint, ...] = ()
    zones: tuple[Path, ...] = ()
    exclude: tuple[Ring, ...] = ()
    guard: tuple[Ring, ...] = ()
    cpa: float | None = None
    tcpa: float | None = None
    max_tracks: int = MAX_TRACKS
    detect: str = Detect.AUTO

    @property
    def tcpa_s(self) -> float:
        return DEFAULT_TCPA_S if self.tcpa is None else self.tcpa

    def check(self) -> None:
        if self.tcpa is not None and self.cpa is None:
            raise click.BadOptionUsage("tcpa", "--tcpa needs --cpa, which says how close is too close")

    def read_zones(self) -> Zones:
        return sum(map(_zones_in, self.zones), Zones(self.exclude, self.guard))

    def tracker(self, zones: Zones, warn: Warn, clock: Callable[[], float] = time.monotonic) -> Tracker:
        return Tracker(
            position=self.position,
            bearings=self.bearings,
            zones=zones,
            cpa_m=self.cpa,
            tcpa_s=self.tcpa_s,
            max_tracks=self.max_tracks,
            warn=warn,
            clock=clock,
        )

    @contextlib.contextmanager
    def open(self, warn: Warn) -> Iterator[tuple[Tracker, Callable[[], float | None]]]:
        """For a program that runs a tracker itself, without a station.

        The function hands it the NMEA that has come, and returns the heading, if known.
        """
        self.check()
        zones = self.read_zones()
        station = Station(
            clock=LiveClock(), tracker=lambda _: self.tracker(zones, warn), tell=lambda text, _: warn(text)
        )
        with contextlib.closing(station.parts):
            station.parts.add("the NMEA reader", lambda: OwnShip(station, self.nmea))
            own_ship = station.parts.need(OwnShip)

            def navigate() -> float | None:
                station.clock.wait()
                own_ship.tick()
                return own_ship.heading

            yield station.tracker, navigate


def _zones_in(path: Path) -> Zones:
    try:
        return read_zones(path)
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None


DISTANCE = Parsed("DISTANCE", functools.partial(_quantity, _METRES))
TIME = Parsed("TIME", functools.partial(_quantity, _SECONDS))
_RING = Parsed("NEAR,FAR[,FROM,TO]", _ring)
_OPTIONS = option_group(
    "tracking",
    TrackerOptions,
    click.option(
        "--detect",
        type=click.Choice([each.value for each in Detect]),
        default=Detect.AUTO.value,
        show_default=True,
        help="What to track from. With auto, a radar's own plots if it sends any, and else its video.",
    ),
    click.option(
        "--position", type=Parsed("LAT,LON", _position), help="Of a fixed radar. Default: what it sends."
    ),
    click.option(
        "--bearings",
        type=click.Choice([each.value for each in Bearings]),
        default=Bearings.UNKNOWN.value,
        help="What the plots' bearings are from, unless the radar says so itself. With bow, the heading "
        "from --nmea is added.",
    ),
    click.option(
        "--nmea",
        type=EndpointType(("udp", "tcp", "serial"), udp_host="0.0.0.0"),
        multiple=True,
        help="Read own position and heading from udp:PORT, tcp:HOST:PORT or serial:DEVICE[:BAUD]. "
        "Repeatable.",
    ),
    click.option(
        "--zones",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        multiple=True,
        help='GeoJSON polygons where no track begins, or with "zone": "guard", guard zones. Repeatable.',
    ),
    click.option(
        "--exclude", type=_RING, multiple=True, help="Begin no track between these ranges and bearings."
    ),
    click.option(
        "--guard", type=_RING, multiple=True, help="Raise an alarm for a track there, as 0.5nm,1nm."
    ),
    click.option(
        "--cpa",
        type=DISTANCE,
        help="Raise an alarm for a ship that will pass closer than this, as 500m or 0.5nm.",
    ),
    click.option(
        "--tcpa",
        type=TIME,
        help=f"But only within this time, as 90s. Default: {DEFAULT_TCPA_S / 60:g}min.",
    ),
    click.option(
        "--max-tracks",
        type=click.IntRange(1, 30_000),
        default=MAX_TRACKS,
        show_default=True,
        help="Past this, warn and keep the tracks that there are.",
    ),
)


def tracker_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options, and pass them to the command as one argument, `tracking`."""
    return _OPTIONS(command)
