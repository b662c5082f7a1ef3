"""The routes by which the page looks back. They change nothing, so they need no secret."""

import asyncio
import contextlib
import secrets
import time
from collections.abc import AsyncIterator
from functools import partial

from aiohttp import web
from aiohttp.typedefs import Handler

from literadar.host.archive.limits import ALWAYS, NS, Span, as_text, parse_time
from literadar.host.archive.stretch import Stretch, extent
from literadar.host.display.access import own_page_only
from literadar.host.display.limits import UNREAD_S
from literadar.host.display.picture import picture_routes
from literadar.host.errors import UserError
from literadar.host.messages import Damage
from literadar.host.station.replay import Past, Replay
from literadar.host.station.store import Json
from literadar.host.station.watch import STALLED_S

MOST_REPLAYS, MOST_DOWNLOADS = 4, 2
SLOWEST, FASTEST = 0.01, 1000

_FORGOTTEN_S = 120.0  # A browser lets a tab that is hidden ask only once a minute.
_YIELDS_S = 10.0  # A replay that nobody has asked about for so long makes way for a new one.
_EXTENT_LIFE_S = 0.5


class LookBack:
    def __init__(self, past: Past) -> None:
        self._past = past
        self._replays: dict[str, Replay] = {}
        self._asked_at: dict[str, float] = {}
        self._downloads = 0
        self._extent: asyncio.Future[tuple[Span | None, float]] | None = None

    def add_to(self, app: web.Application) -> None:
        def own(handler: Handler) -> Handler:
            async def checked(request: web.Request) -> web.StreamResponse:
                return await own_page_only(None)(request, handler)

            return checked

        one, status = "/api/replay/{id}", {"note": "", "replay": True}
        app.add_routes(
            [
                web.get("/api/recording", self._recording),
                web.get("/api/recording.pcap", self._download, allow_head=False),
                web.post("/api/replay", own(self._begin)),
                web.get(one, self._position),
                web.post(one, own(self._steer)),
                web.delete(one, own(self._end)),
                *picture_routes(one, lambda request: self._find(request).watch, more_status=lambda: status),
            ]
        )
        app.cleanup_ctx.append(self._tidying)

    async def _recording(self, request: web.Request) -> web.Response:
        held = await self._held()
        return web.json_response({"from": held.start_ns / NS, "to": held.end_ns / NS})

    async def _begin(self, request: web.Request) -> web.Response:
        at_ns, speed = await self._wish(request)
        if at_ns is None:
            raise web.HTTPBadRequest(text="The request lacks 'at', in seconds since 1970.")
        if len(self._replays) >= MOST_REPLAYS:
            self._drop_unwatched(_YIELDS_S)
        if len(self._replays) >= MOST_REPLAYS:
            raise web.HTTPTooManyRequests(text=f"{MOST_REPLAYS} replays are running already.")
        name = secrets.token_hex(8)
        self._replays[name] = Replay(self._past, at_ns, 1 if speed is None else speed)
        self._asked_at[name] = time.monotonic()
        return web.json_response({"id": name})

    async def _position(self, request: web.Request) -> web.Response:
        replay = self._find(request)
        if replay.failure:
            raise web.HTTPGone(text=replay.failure)
        return web.json_response(
            {"at": replay.at_ns / NS, "speed": replay.speed, "seeking": replay.seeking, "ended": replay.ended}
        )

    async def _steer(self, request: web.Request) -> web.Response:
        self._find(request).steer(*await self._wish(request))
        return await self._position(request)

    async def _end(self, request: web.Request) -> web.Response:
        self._find(request)
        self._drop(request.match_info["id"])
        return web.json_response({})

    async def _download(self, request: web.Request) -> web.StreamResponse:
        span, held = _span_in(request), await self._held()
        span = Span(max(span.start_ns, held.start_ns), min(span.end_ns, held.end_ns))
        if span.start_ns > span.end_ns:
            raise web.HTTPNotFound(text=f"Nothing was recorded then. The recording runs {held}.")
        if self._downloads >= MOST_DOWNLOADS:
            raise web.HTTPTooManyRequests(text=f"{MOST_DOWNLOADS} stretches are being saved already.")
        name = f"literadar-{as_text(span.start_ns).replace(':', '').replace('-', '')}.pcap"
        response = web.StreamResponse(headers={"Content-Disposition": f'attachment; filename="{name}"'})
        response.content_type = "application/vnd.tcpdump.pcap"
        self._downloads += 1
        try:
            await response.prepare(request)
            following = partial(next, Stretch(self._past.folder, span).pieces(), None)
            while (piece := await asyncio.to_thread(self._past.politely, following)) is not None:
                if isinstance(piece, Damage):
                    self._past.live.warn(f"The saved stretch lacks something: {piece}", "saved")
                else:
                    await asyncio.wait_for(response.write(piece), UNREAD_S)
        except OSError:  # The browser must not take what it has for the whole.
            if request.transport:
                request.transport.abort()
        finally:
            self._downloads -= 1
        return response

    async def _held(self) -> Span:
        """However many ask, the disk is asked one question at a time."""
        last = self._extent
        if not last or (last.done() and (last.exception() or time.monotonic() > last.result()[1])):
            last = self._extent = asyncio.ensure_future(
                asyncio.to_thread(lambda: (extent(self._past.folder), time.monotonic() + _EXTENT_LIFE_S))
            )
        try:
            held, _ = await asyncio.wait_for(asyncio.shield(last), STALLED_S)
        except OSError as error:
            reason = error.strerror or "its disk does not answer"
            raise web.HTTPServiceUnavailable(text=f"The recording cannot be read: {reason}.") from None
        if held is None:
            raise web.HTTPNotFound(text="Nothing has been recorded yet.")
        return held

    async def _wish(self, request: web.Request) -> tuple[int | None, float | None]:
        """The time, brought within the recording, and the speed."""
        try:
            body = await request.json()
        except (ValueError, RecursionError, LookupError):
            body = None
        if not isinstance(body, dict):
            raise web.HTTPBadRequest(text="Send a JSON object.")
        at_s, speed = _number(body, "at", 2**33), _number(body, "speed", FASTEST)
        if speed and speed < SLOWEST:
            raise web.HTTPBadRequest(text=f"The least 'speed' is {SLOWEST}, or 0 for a pause.")
        if at_s is None:
            return None, speed
        held = await self._held()
        return min(max(round(at_s * 1e6) * 1000, held.start_ns), held.end_ns), speed

    def _find(self, request: web.Request) -> Replay:
        if (name := request.match_info["id"]) not in self._replays:
            raise web.HTTPNotFound(text="That replay is over.")
        self._asked_at[name] = time.monotonic()
        return self._replays[name]

    def _drop(self, name: str, wait_s: float = 0) -> None:
        del self._asked_at[name]
        self._replays.pop(name).close(wait_s)

    def _drop_unwatched(self, for_s: float, wait_s: float = 0) -> None:
        for name in [name for name, then in self._asked_at.items() if time.monotonic() - then >= for_s]:
            self._drop(name, wait_s)

    async def _tidying(self, app: web.Application) -> AsyncIterator[None]:
        async def tidy() -> None:
            while True:
                await asyncio.sleep(_YIELDS_S)
                self._drop_unwatched(_FORGOTTEN_S)

        task = asyncio.create_task(tidy())
        yield
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task
        self._drop_unwatched(0, wait_s=1)


def _number(body: Json, key: str, most: float) -> float | None:
    if (value := body.get(key)) is None:
        return None
    if type(value) not in (int, float) or not 0 <= value <= most:
        raise web.HTTPBadRequest(text=f"{key!r} must be a number from 0 to {most}.")
    return float(value)


def _span_in(request: web.Request) -> Span:
    try:
        ends = {key: parse_time(request.query[key]) for key in ("from", "to") if key in request.query}
    except UserError as error:
        raise web.HTTPBadRequest(text=f"{error.message}.") from None
    return Span(ends.get("from", ALWAYS.start_ns), ends.get("to", ALWAYS.end_ns))
