"""The set-up panel's routes: a device's status, settings and commands, over its console."""

import math
from collections.abc import Awaitable, Callable
from typing import Any

from aiohttp import web

from literadar.host.device.alignment import Place, align
from literadar.host.device.console import Console, Refusal, Reply
from literadar.host.device.settings import change, known_key, limits
from literadar.host.display.access import own_page_only
from literadar.host.display.device_link import TIMEOUT_S as TIMEOUT_S
from literadar.host.display.device_link import DeviceLink
from literadar.host.errors import UserError
from literadar.soc.setting_kinds import Choice
from literadar.soc.settings import GROUPS, SHORTHANDS

Json = dict[str, Any]

LINK = web.AppKey("link", DeviceLink)


def setup_app(port: str, secret: str | None) -> web.Application:
    link = DeviceLink(port)

    async def state(request: web.Request) -> web.Response:
        return await _respond(link.state())

    async def settings(request: web.Request) -> web.Response:
        return await _respond(link.read(_form))

    async def command(request: web.Request) -> web.Response:
        name = request.match_info["name"]
        try:
            run = _command(name, await request.json())
        except UserError as error:
            raise web.HTTPUnprocessableEntity(text=error.message) from None
        except (ValueError, KeyError, TypeError, RecursionError):
            raise web.HTTPBadRequest(text=f"These are not the arguments of {name}.") from None
        return await _respond(link.command(name, run))

    app = web.Application(middlewares=[own_page_only(secret)])
    app[LINK] = link
    app.add_routes(
        [
            web.get("", state),
            web.get("/settings", settings),
            web.post("/{name:set|align|autoset|save|reboot}", command),
        ]
    )
    return app


async def _respond(answer: Awaitable[Json]) -> web.Response:
    try:
        return web.json_response(await answer)
    except Refusal as refusal:
        raise web.HTTPUnprocessableEntity(text=refusal.message) from None
    except UserError as error:
        raise web.HTTPBadGateway(text=error.message) from None


def _command(name: str, given: Json) -> Callable[[Console], Reply]:
    """Check the arguments before the port is opened."""
    match name:
        case "set":
            setting = {known_key(str(given["key"])): str(given["value"])}
            return lambda console: change(console, setting)
        case "align":
            source, seen, known = (given["sac"], given["sic"]), _place(given["seen"]), _place(given["known"])
            seen_with = dict(given.get("seen_with", {}))
            return lambda console: align(console, source, seen, known, seen_with)
        case "autoset":
            return Console.autoset
        case "reboot":
            return Console.restart
        case _:
            return lambda console: console.ask("save")


def _place(given: Json) -> Place:
    place = Place(float(given["range_m"]), float(given["bearing"]))
    if not (math.isfinite(place.bearing) and 0 <= place.range_m < 1e7):
        raise ValueError(place)
    return place


def _form(console: Console) -> Json:
    """Each group's settings, as far as this device has them."""
    allowed = limits(console)
    form = {
        title: [
            {
                "key": setting.name,
                "help": setting.help,
                "allowed": allowed[setting.name],
                "unit": getattr(setting.kind, "unit", ""),
                "words": setting.kind.words if isinstance(setting.kind, Choice) else None,
            }
            for setting in group
            if setting.name in allowed
        ]
        for title, group in GROUPS.items()
    }
    form["Range"].insert(0, {"key": "range", "help": SHORTHANDS["range"], "unit": ""})
    return {title: settings for title, settings in form.items() if settings}
