"""The routes by which an operator acts on the station. Who may is as for the set-up panel."""

from collections.abc import Callable
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from literadar.host.display.access import own_page_only
from literadar.host.display.answers import answer
from literadar.host.display.limits import MOST_ORDER_BYTES
from literadar.host.errors import UserError
from literadar.host.station.core import Station
from literadar.host.station.dangers import Dangers
from literadar.host.station.finding import Finding
from literadar.host.station.names import Names
from literadar.host.station.orders import Orders
from literadar.host.station.store import Json
from literadar.host.station.watch import Watch


def _field(body: Json, key: str, kind: type) -> Any:
    if type(body.get(key)) is not kind:
        raise UserError(f"The request lacks {key!r}, as {kind.__name__}.")
    return body[key]


def _number(body: Json, key: str, most: float) -> float:
    if type(value := body.get(key, "")) not in (int, float) or not 0 <= value <= most:
        raise UserError(f"The request lacks {key!r}, as a number from 0 to {most:g}.")
    return float(value)


def _acknowledge(station: Station, body: Json) -> Json:
    station.alarms.acknowledge(each for each in _field(body, "ids", list) if isinstance(each, int))
    return {}


def _order(station: Station, body: Json) -> Json:
    return station.parts.need(Orders).change(body)


def _name(station: Station, body: Json) -> Json:
    station.parts.need(Names).give(_field(body, "number", int), _field(body, "name", str))
    return {}


def _acquire(station: Station, body: Json) -> Json:
    """The place is in the bearings of the picture."""
    if (radar := station.radar(_field(body, "radar", str))) is None:
        raise UserError("That radar is not heard.")
    range_m, bearing = _number(body, "range_m", 1e7), _number(body, "bearing", 360)
    if radar.from_video:
        station.parts.need(Finding).acquire(radar, range_m, bearing)
    state = station.tracker.acquire(radar.identity, range_m, bearing)
    if state.number not in station.tracks:
        station.report([state])
    return {"number": state.number}


def _cancel(station: Station, body: Json) -> Json:
    state = station.tracker.cancel(_field(body, "number", int))
    if dangers := station.parts.find(Dangers):
        dangers.expect_loss(state.number)
    station.report([state])
    return {}


def operator_app(watch: Watch, secret: str | None) -> web.Application:
    def route(action: Callable[[Station, Json], Json]) -> Handler:
        async def handle(request: web.Request) -> web.Response:
            try:
                body = await request.clone(client_max_size=MOST_ORDER_BYTES).json()
            except (ValueError, RecursionError):
                body = None
            if not isinstance(body, dict):
                raise web.HTTPBadRequest(text="Send a JSON object.")
            return await answer(watch, lambda station: action(station, body))

        return handle

    app = web.Application(middlewares=[own_page_only(secret)])
    actions = {
        "/acknowledge": _acknowledge,
        "/orders": _order,
        "/name": _name,
        "/acquire": _acquire,
        "/cancel": _cancel,
    }
    app.add_routes([web.post(path, route(action)) for path, action in actions.items()])
    return app
