"""The display's web server: the page, and all the routes behind it."""

from pathlib import Path

from aiohttp import web

from literadar.host.display.access import local_names_only
from literadar.host.display.answers import answer
from literadar.host.display.limits import MOST_BYTES, drop_unread, limit_rates
from literadar.host.display.lookback import LookBack
from literadar.host.display.metrics import metrics_route
from literadar.host.display.operator import operator_app
from literadar.host.display.picture import picture_routes
from literadar.host.display.setup import LINK, setup_app
from literadar.host.signalk.api import RadarApi
from literadar.host.station.core import Station
from literadar.host.station.monitor import Monitor
from literadar.host.station.orders import Orders
from literadar.host.station.replay import Past
from literadar.host.station.ships import Ships
from literadar.host.station.store import Json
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
    past: Past | None = None,
) -> web.Application:
    """`targets` runs the station, and `device` is a console's port. Off loopback, changes need a `secret`."""
    if device and not (loopback or secret):
        raise ValueError("a device that other hosts can reach needs a secret")
    watch = targets or Watch(Station())
    setup = setup_app(device, secret) if device else None
    if setup is not None:
        setup[LINK].on_moved = lambda: watch.ask(_realign)

    async def page(request: web.Request) -> web.FileResponse:
        return web.FileResponse(_STATIC / "index.html")

    def more_status() -> Json:
        return {
            "note": note,
            "device": bool(device),
            "recording": past is not None,
            "device_trouble": None if setup is None else setup[LINK].trouble,
        }

    async def alarms(request: web.Request) -> web.Response:
        return web.json_response([alarm.as_json() for alarm in watch.station.alarms.standing()])

    async def history(request: web.Request) -> web.Response:
        return await answer(
            watch, lambda station: [event.as_json() for event in list(station.alarms.history)[-_HISTORY:]]
        )

    async def orders(request: web.Request) -> web.Response:
        return await answer(watch, lambda station: station.parts.need(Orders).as_json())

    async def health(request: web.Request) -> web.Response:
        reasons = watch.faults()
        return web.json_response({"ok": not reasons, "reasons": reasons}, status=503 if reasons else 200)

    middlewares = [local_names_only] * loopback + [limit_rates(), drop_unread()]
    app = web.Application(middlewares=middlewares, client_max_size=MOST_BYTES)
    app.on_response_prepare.append(_add_headers)
    app.add_routes(
        [
            web.get("/", page),
            *picture_routes("/api", lambda request: watch, monitor, more_status),
            web.get("/api/alarms", alarms),
            web.get("/api/alarms/history", history),
            web.get("/api/orders", orders),
            web.get("/api/health", health),
            web.get("/metrics", metrics_route(watch, monitor)),
            *RadarApi(watch, monitor).routes(),
            web.static("/static", _STATIC),
        ]
    )
    if past:
        LookBack(past).add_to(app)
    if loopback or secret:
        app.add_subapp("/api/operator", operator_app(watch, secret))
    if setup is not None:
        app.add_subapp("/api/device", setup)
    return app


def _realign(station: Station) -> None:
    if ships := station.parts.find(Ships):
        ships.realign()


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
