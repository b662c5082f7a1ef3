"""How much of the server one browser or script may take, so that none of them harms the watch."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

MOST_BYTES = 4096  # Of a request's body,
MOST_ORDER_BYTES = 512 << 10  # unless it may hold every zone with all its corners.
MOST_UNREAD_BYTES = 256 << 20  # Of all answers together: room for 30 whole pictures.
UNREAD_S = 30.0

_MOST_ADDRESSES = 4096


@dataclass
class Rate:
    """Each address has `burst` requests at once, and then `a_second`. One that is early waits its turn."""

    a_second: float
    burst: int
    longest_wait_s: float
    clock: Callable[[], float] = time.monotonic
    _paid_until: dict[str | None, float] = field(default_factory=dict)

    def wait_s(self, address: str | None) -> float | None:
        """None if the request is refused."""
        now = self.clock()
        until = max(self._paid_until.pop(address, now), now)
        wait_s = max(0, until - now - (self.burst - 1) / self.a_second)
        refused = wait_s > self.longest_wait_s
        if len(self._paid_until) >= _MOST_ADDRESSES:
            del self._paid_until[next(iter(self._paid_until))]
        self._paid_until[address] = until if refused else until + 1 / self.a_second
        return None if refused else wait_s


def limit_rates(clock: Callable[[], float] = time.monotonic) -> Middleware:
    """A page asks one thing at a time, so many on one computer are slowed down, and never refused."""
    readings, changes = Rate(200, 200, 1, clock), Rate(10, 100, 0, clock)

    @web.middleware
    async def limit(request: web.Request, handler: Handler) -> web.StreamResponse:
        wait_s = (readings if request.method in ("GET", "HEAD") else changes).wait_s(request.remote)
        if wait_s is None:
            raise web.HTTPTooManyRequests(
                text="Too many requests. Wait a second.", headers={"Retry-After": "1"}
            )
        if wait_s:
            await asyncio.sleep(wait_s)
        return await handler(request)

    return limit


def drop_unread(most_bytes: int = MOST_UNREAD_BYTES, longest_s: float = UNREAD_S) -> Middleware:
    """Hang up on whoever leaves an answer unread for too long, or for the longest when memory is short."""
    unread: dict[asyncio.Transport, int] = {}  # Bytes, the oldest first.

    def hang_up(transport: asyncio.Transport) -> None:
        unread.pop(transport, None)
        transport.abort()

    @web.middleware
    async def send(request: web.Request, handler: Handler) -> web.StreamResponse:
        response, transport = await handler(request), request.transport
        if not (transport and isinstance(response, web.Response)):
            return response
        size = response.content_length or 0
        while unread and sum(unread.values()) + size > most_bytes:
            hang_up(next(iter(unread)))
        unread[transport] = size
        try:
            async with asyncio.timeout(longest_s):
                await response.prepare(request)
                await response.write_eof()
        except (TimeoutError, ConnectionError):
            hang_up(transport)
        finally:
            unread.pop(transport, None)
        return response

    return send
