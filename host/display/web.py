"""The display's web server: the page, status and targets in JSON, and the picture's rows in binary."""

import json
import struct
from pathlib import Path

from aiohttp import web

from literadar.host.display.access import local_names_only
from literadar.host.display.metrics import metrics_route
from literadar.host.display.operator import answer, operator_app
from literadar.host.display.scene import scene_in
from literadar.host.display.setup import setup_app
from literadar.host.display.status import status_of
from literadar.host.station.core import Station
from literadar.host.station.monitor import Monitor, Sweep
from literadar.host.station.orders import Orders
from literadar.host.station.watch import Watch

_STATIC = Path(__file__).with_name("static")
_HISTORY = 1000  # Events.
_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
}


def make_app(
    monitor: Monitor,
    loopback: bool,
    *,
    targets: Watch | None = None,
    note: str = "",
    device: str | None = None,
    secret: str | None = None,
) -> web.Application:
    """`targets` runs the station, and `device` is a console's port. Off loopback, changes need a `secret`."""
    if device and not (loopback or secret):
        raise ValueError("a device that other hosts can reach needs a secret")
    watch = targets or Watch(Station())

    async def page(request: web.Request) -> web.FileResponse:
        return web.FileResponse(_STATIC / "index.html")

    async def status(request: web.Request) -> web.Response:
        page = {"note": note, "device": bool(device)}
        return await answer(watch, lambda station: status_of(station, monitor.status()) | page)

    async def alarms(request: web.Request) -> web.Response:
        return web.json_response([alarm.as_json() for alarm in watch.station.alarms.standing()])

    async def history(request: web.Request) -> web.Response:
        return await answer(
            watch, lambda station: [event.as_json() for event in station.alarms.history][-_HISTORY:]
        )

    async def orders(request: web.Request) -> web.Response:
        return await answer(watch, lambda station: station.parts.need(Orders).as_json())

    async def health(request: web.Request) -> web.Response:
        reasons = watch.faults()
        return web.json_response({"ok": not reasons, "reasons": reasons}, status=503 if reasons else 200)

    async def scene(request: web.Request) -> web.Response:
        return await answer(watch, lambda station: scene_in(station, request.query.get("radar", "")))

    async def sweep(request: web.Request) -> web.Response:
        found = monitor.sweep(request.query.get("source", ""), request.query.get("cursor", ""))
        return web.Response(body=_encode(found)) if found else web.Response(status=204)

    app = web.Application(middlewares=[local_names_only] if loopback else [], client_max_size=4096)
    app.on_response_prepare.append(_add_headers)
    app.add_routes(
        [
            web.get("/", page),
            web.get("/api/status", status),
            web.get("/api/sweep", sweep),
            web.get("/api/targets", scene),
            web.get("/api/alarms", alarms),
            web.get("/api/alarms/history", history),
            web.get("/api/orders", orders),
            web.get("/api/health", health),
            web.get("/metrics", metrics_route(watch, monitor)),
            web.static("/static", _STATIC),
        ]
    )
    if loopback or secret:
        app.add_subapp("/api/operator", operator_app(watch, secret))
    if device:
        app.add_subapp("/api/device", setup_app(device, secret))
    return app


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
    return struct.pack(">I", len(text)) + text + sweep.levels.tobytes()


def _full_level(sweep: Sweep) -> int:
    """The cell value that the brightest level stands for."""
    if sweep.bits <= 8:
        return (1 << sweep.bits) - 1
    return 255 << (min(sweep.bits, sweep.wide_bits) - 8)


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
