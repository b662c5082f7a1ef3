"""The routes of the Signal K Radar API. They only show: the radar is set up on the station's own page."""

import asyncio
import contextlib
import json
import time
from collections.abc import AsyncIterator, Callable
from typing import Any, TypeVar
from urllib.parse import urlsplit

from aiohttp import web

from literadar.host.signalk import documents, spokes
from literadar.host.signalk.placement import Placement, placement_of
from literadar.host.station.core import Station
from literadar.host.station.monitor import Monitor
from literadar.host.station.radars import WatchedRadar
from literadar.host.station.store import Json
from literadar.host.station.watch import Watch

ROOT = "/signalk/v2/api/vessels/self/radars"
MOST_STREAMS = 8

_SWEEP_S, _NEWS_S = 0.1, 1.0
_BETWEEN_MESSAGES_S = 0.01
_UNREAD_S = 10.0

T = TypeVar("T")
Stream = AsyncIterator[bytes | str]


def _failed(error: type[web.HTTPException], message: str) -> web.HTTPException:
    body = {"state": "FAILED", "statusCode": error.status_code, "message": message}
    return error(text=json.dumps(body), content_type="application/json")


class RadarApi:
    def __init__(self, watch: Watch, monitor: Monitor) -> None:
        self._watch, self._monitor = watch, monitor
        self._streams = 0

    def routes(self) -> list[web.RouteDef]:
        radar = ROOT + "/{radar}"
        return [
            web.get(ROOT + "{slash:/?}", self._radars),
            web.get(radar, self._about(lambda station, radar: documents.info(radar))),
            web.get(radar + "/capabilities", self._about(lambda station, radar: documents.CAPABILITIES)),
            web.get(radar + "/controls", self._about(self._controls)),
            web.get(radar + "/controls/{control}", self._control),
            web.get(radar + "/targets", self._about(documents.targets)),
            web.get(radar + "/spokes", self._spokes),
            web.get("/signalk/v1/stream", self._news),
            *(web.route(method, radar + "/{rest:.+}", self._refuse) for method in ("PUT", "POST", "DELETE")),
        ]

    async def _ask(self, question: Callable[[Station], T]) -> T:
        try:
            return await self._watch.answer(question)
        except TimeoutError:
            raise _failed(web.HTTPServiceUnavailable, "The station does not answer.") from None

    async def _ask_of(self, request: web.Request, question: Callable[[Station, WatchedRadar], T]) -> T:
        def find(station: Station) -> T:
            if radar := documents.radars(station).get(request.match_info["radar"]):
                return question(station, radar)
            raise _failed(web.HTTPNotFound, "There is no such radar.")

        return await self._ask(find)

    def _about(self, question: Callable[[Station, WatchedRadar], Any]) -> Any:
        async def handle(request: web.Request) -> web.Response:
            return web.json_response(await self._ask_of(request, question))

        return handle

    async def _radars(self, request: web.Request) -> web.Response:
        radars = await self._ask(documents.radars)
        listed = {name: documents.info(radar) for name, radar in radars.items()}
        return web.json_response({"version": documents.VERSION, "radars": listed})

    def _controls(self, station: Station, radar: WatchedRadar) -> Json:
        scale = self._monitor.scale(radar.identity)
        return documents.controls(
            placement_of(station, radar), spokes.range_of(scale) if scale else spokes.RANGES_M[0]
        )

    async def _control(self, request: web.Request) -> web.Response:
        if value := (await self._ask_of(request, self._controls)).get(request.match_info["control"]):
            return web.json_response(value)
        raise _failed(web.HTTPNotFound, "There is no such control.")

    async def _refuse(self, request: web.Request) -> web.Response:
        raise _failed(web.HTTPNotImplemented, "Use the station's own page for that.")

    async def _spokes(self, request: web.Request) -> web.WebSocketResponse:
        await self._ask_of(request, placement_of)
        return await self._serve(request, self._sweeping(request))

    async def _news(self, request: web.Request) -> web.WebSocketResponse:
        return await self._serve(request, self._telling())

    async def _sweeping(self, request: web.Request) -> Stream:
        """Nothing is queued, so a slow client merely gets fewer and larger updates."""

        def look(station: Station, radar: WatchedRadar) -> tuple[Placement, str]:
            return placement_of(station, radar), self._monitor.key_of(radar.identity)

        cursor, range_m = "", spokes.RANGES_M[0]
        before: Placement | None = None
        while True:
            try:
                placement, key = await self._ask_of(request, look)
            except web.HTTPException:
                yield spokes.blank_turn(range_m, time.time_ns() // 10**6)
                return
            sweep, now_ms = self._monitor.sweep(key, cursor), time.time_ns() // 10**6
            turned = before is not None and before.reference is not placement.reference
            before, shown = placement, placement.placed and not placement.stopped
            if sweep:
                cursor, range_m = sweep.cursor, spokes.range_of(sweep.scale)
            if turned or not shown:
                yield spokes.blank_turn(range_m, now_ms)
            elif sweep and (placement.settled or not sweep.whole):
                for message in spokes.messages(sweep, placement, now_ms):
                    yield message
                    await asyncio.sleep(_BETWEEN_MESSAGES_S)
            await asyncio.sleep(_SWEEP_S if shown else _NEWS_S)

    async def _telling(self) -> Stream:
        """The controls and targets that have changed, whatever the client subscribes to."""

        def look(station: Station) -> Json:
            values: Json = {}
            for name, radar in documents.radars(station).items():
                values |= {
                    f"{name}.controls.{key}": each for key, each in self._controls(station, radar).items()
                }
                values |= {f"{name}.targets.{each['id']}": each for each in documents.targets(station, radar)}
            return values

        told: Json = {}
        while True:
            values = await self._ask(look)
            news = {path: values.get(path) for path in told | values if told.get(path) != values.get(path)}
            if changes := [{"path": f"radars.{path}", "value": value} for path, value in news.items()]:
                yield json.dumps({"updates": [{"$source": "literadar", "values": changes}]})
            told = values
            await asyncio.sleep(_NEWS_S)

    async def _serve(self, request: web.Request, stream: Stream) -> web.WebSocketResponse:
        # A browser lets any site open a WebSocket, although it would not let it read the other routes.
        if urlsplit(request.headers.get("Origin", f"//{request.host}")).netloc != request.host:
            raise _failed(web.HTTPForbidden, "Another site's page may not read the radar.")
        if self._streams >= MOST_STREAMS:
            raise _failed(web.HTTPServiceUnavailable, f"{MOST_STREAMS} streams are open already.")
        link = web.WebSocketResponse(compress=False, heartbeat=3 * _UNREAD_S, max_msg_size=4096)
        await link.prepare(request)
        self._streams += 1
        sending = asyncio.create_task(_send(request, link, stream))
        try:
            async for _ in link:
                pass
        finally:
            self._streams -= 1
            sending.cancel()
        return link


async def _send(request: web.Request, link: web.WebSocketResponse, stream: Stream) -> None:
    try:
        with contextlib.suppress(ConnectionError, TimeoutError, web.HTTPException):
            async for message in stream:
                async with asyncio.timeout(_UNREAD_S):
                    await (link.send_str(message) if isinstance(message, str) else link.send_bytes(message))
            await link.close()
    finally:
        if request.transport and not link.closed:
            request.transport.abort()
