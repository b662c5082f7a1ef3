"""The routes that show a station: its status, and each radar's video, targets, zones and learnt land."""

import json
import struct
from collections.abc import Callable

from aiohttp import web

from literadar.host.display.answers import Question, SharedAnswers
from literadar.host.display.chart import chart_in
from literadar.host.display.scene import scene_in
from literadar.host.display.status import status_of
from literadar.host.display.zones import zones_in
from literadar.host.station.monitor import Monitor, Sweep
from literadar.host.station.store import Json
from literadar.host.station.watch import Watch


def picture_routes(
    prefix: str,
    find: Callable[[web.Request], Watch],
    monitor: Monitor | None = None,
    more_status: Callable[[], Json] = lambda: {"note": ""},
) -> list[web.RouteDef]:
    """`find` gives the live watch or a replay's. The video is its station's, unless there is a `monitor`."""
    shared = SharedAnswers()

    def video_of(watch: Watch) -> Monitor:
        found = monitor or watch.station.monitor
        assert found, "a station that is shown needs a monitor"
        return found

    async def ask(request: web.Request, question: Question) -> web.Response:
        topic = request.path, *map(request.query.get, ("radar", "zones", "version"))
        return await shared.answer(find(request), topic, question)

    async def status(request: web.Request) -> web.Response:
        video, more = video_of(find(request)), more_status()
        return await ask(request, lambda station: status_of(station, video.status()) | more)

    async def targets(request: web.Request) -> web.Response:
        radar, outlines = request.query.get("radar", ""), request.query.get("zones") != "no"
        return await ask(request, lambda station: scene_in(station, radar, outlines))

    async def zones(request: web.Request) -> web.Response:
        return await ask(request, lambda station: zones_in(station, request.query.get("radar", "")))

    async def chart(request: web.Request) -> web.Response:
        return await ask(request, lambda station: chart_in(station, request.query.get("radar", "")))

    async def sweep(request: web.Request) -> web.Response:
        query = request.query
        found = video_of(find(request)).sweep(query.get("source", ""), query.get("cursor", ""))
        return web.Response(body=_encode(found)) if found else web.Response(status=204)

    handlers = status, targets, zones, chart, sweep
    return [web.get(f"{prefix}/{handler.__name__}", handler) for handler in handlers]


def _encode(sweep: Sweep) -> bytes:
    """The length of a JSON header, the header, then a byte for each bin of each row that it lists."""
    header = {
        "cursor": sweep.cursor,
        "whole": sweep.whole,
        "bearing": sweep.bearing,
        "bin_m": sweep.scale.bin_m,
        "bins": sweep.scale.bins,
        "bits": sweep.bits,
        "full_level": _full_level(sweep),
        "rows": sweep.rows,
        "empty": sweep.empty,
    }
    text = json.dumps(header).encode()
    return b"".join([struct.pack(">I", len(text)), text, sweep.levels.ravel().data])


def _full_level(sweep: Sweep) -> int:
    """The cell value that the brightest level stands for."""
    if sweep.bits <= 8:
        return (1 << sweep.bits) - 1
    return 255 << (min(sweep.bits, sweep.wide_bits) - 8)
