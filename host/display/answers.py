"""Questions to the station, which answers them on its own thread between two batches of video."""

import asyncio
import json
import time
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

from aiohttp import web

from literadar.host.errors import UserError
from literadar.host.station.core import Station
from literadar.host.station.watch import Watch

T = TypeVar("T")
Question = Callable[[Station], Any]

_LIFE = 9  # An answer serves for so many times as long as it took to work out.


async def answer(watch: Watch, question: Question) -> web.Response:
    return web.json_response(await _ask(watch, question))


async def _ask(watch: Watch, question: Callable[[Station], T]) -> T:
    try:
        return await watch.answer(question)
    except UserError as error:
        raise web.HTTPUnprocessableEntity(text=error.message) from None
    except TimeoutError:
        raise web.HTTPServiceUnavailable(text="The station does not answer.") from None


class _Answer(NamedTuple):
    text: str
    until: float


class SharedAnswers:
    """However many browsers ask the same question, it takes at most a tenth of the station's time."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._answers: dict[Hashable, asyncio.Future[_Answer]] = {}

    async def answer(self, watch: Watch, topic: Hashable, question: Question) -> web.Response:
        """Questions with the same `topic` must be the same."""

        def timed(station: Station) -> _Answer:
            began = time.thread_time()
            text = json.dumps(question(station))
            return _Answer(text, self._clock() + _LIFE * (time.thread_time() - began))

        self._answers = {key: each for key, each in self._answers.items() if self._serves(each)}
        if (watch, topic) not in self._answers:
            self._answers[watch, topic] = asyncio.ensure_future(_ask(watch, timed))
        try:
            return web.json_response(text=(await asyncio.shield(self._answers[watch, topic])).text)
        except web.HTTPException as error:  # It is a response too, and each is sent only once.
            return web.Response(status=error.status, text=error.text)

    def _serves(self, shared: asyncio.Future[_Answer]) -> bool:
        return not shared.done() or (not shared.exception() and self._clock() < shared.result().until)
