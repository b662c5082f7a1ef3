"""The routes by which an operator acts on the station. Who may is as for the set-up panel."""

import asyncio
from collections.abc import Callable
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from literadar.host.display.access import own_page_only
from literadar.host.errors import UserError
from literadar.host.station.core import Station
from literadar.host.station.names import Names
from literadar.host.station.orders import Orders
from literadar.host.station.store import Json
from literadar.host.station.watch import STALLED_S, Watch

_MOST_BYTES = 256 << 10  # Of a request: room for every zone with all its corners.


async def answer(watch: Watch, question: Callable[[Station], Any]) -> web.Response:
    """Put a question to the station, on its own thread."""
    try:
        return web.json_response(await asyncio.wait_for(asyncio.wrap_future(watch.ask(question)), STALLED_S))
    except UserError as error:
        raise web.HTTPUnprocessableEntity(text=error.message) from None
    except TimeoutError:
        raise web.HTTPServiceUnavailable(text="The station does not answer.") from None


def _field(body: Json, key: str, kind: type) -> Any:
    if type(body.get(key)) is not kind:
        raise UserError(f"The request lacks {key!r}, as {kind.__name__}.")
    return body[key]


def _acknowledge(station: Station, body: Json) -> Json:
    station.alarms.acknowledge(each for each in _field(body, "ids", list) if isinstance(each, int))
    return {}


def _order(station: Station, body: Json) -> Json:
    return station.parts.need(Orders).change(body)


def _name(station: Station, body: Json) -> Json:
    station.parts.need(Names).give(_field(body, "number", int), _field(body, "name", str))
    return {}


def operator_app(watch: Watch, secret: str | None) -> web.Application:
    def route(action: Callable[[Station, Json], Json]) -> Handler:
        async def handle(request: web.Request) -> web.Response:
            try:
                body = await request.clone(client_max_size=_MOST_BYTES).json()
            except (ValueError, RecursionError):
                body = None
            if not isinstance(body, dict):
                raise web.HTTPBadRequest(text="Send a JSON object.")
            return await answer(watch, lambda station: action(station, body))

        return handle

    app = web.Application(middlewares=[own_page_only(secret)])
    actions = {"/acknowledge": _acknowledge, "/orders": _order, "/name": _name}
    app.add_routes([web.post(path, route(action)) for path, action in actions.items()])
    return app
