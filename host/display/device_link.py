"""The display's connection to a device's console, which all its browsers share."""

import asyncio
import math
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from literadar.host.device.alignment import PLACING
from literadar.host.device.console import Console, Refusal, Reply, connect
from literadar.host.errors import UserError

TIMEOUT_S = 30  # For a reply. The simulator is slow.

Json = dict[str, Any]

_REST_S = 0.5  # The port stays free for this long between two readings of the state.
_SILENT_S = 2  # After which the page says that there is no connection.
_AFRESH_S = 8  # After which a reading starts again, for the device may have missed the question.
_NO_CONNECTION = "No connection to the device"
_NUMBER = re.compile(r"\d+(\.\d+)?")


class DeviceLink:
    """The port is open only while a request is served, so `literadar config` can use it in between."""

    def __init__(self, port: str, clock: Callable[[], float] = time.monotonic) -> None:
        self.on_moved: Callable[[], object] = lambda: None  # For any thread: the picture has been moved.
        self._placing: Json | None = None
        self._port = port
        self._clock = clock
        self._turn = asyncio.Lock()
        self._state_at = -math.inf
        self._reading: asyncio.Task[Json] | None = None
        self._changed = False  # By this display, since the last save. Older firmware does not tell.
        self._failure: str | None = None
        self._opened = False
        self._waiting_since: float | None = None  # For the port, or once that is open, for the next byte.

    @property
    def trouble(self) -> str | None:
        """Why the device cannot be asked now. This is known long before a request gives up."""
        since = self._waiting_since
        if since is None or self._clock() - since < _SILENT_S:
            return self._failure
        if self._opened:
            return f"{_NO_CONNECTION}: nothing answers on {self._port}"
        return f"Waiting for {self._port}, which another program has open"

    async def state(self) -> Json:
        """Its status and settings. Those who ask at about the same time get the same reading."""
        if self._reading is None or self._reading.done():
            self._reading = asyncio.create_task(self._read_state_after_a_rest())
        return await asyncio.shield(self._reading)

    async def read(self, job: Callable[[Console], Json]) -> Json:
        return await self._run(job, _AFRESH_S)

    async def command(self, name: str, run: Callable[[Console], Reply]) -> Json:
        """The `lines` of the reply, and the state after it."""

        def job(console: Console) -> Json:
            lines = run(console).lines
            if name == "align":
                self.on_moved()
            self._changed = name not in ("save", "reboot")
            return {"lines": lines, **self._read_state(console)}

        return await self._run(job, math.inf, silent=name in ("autoset", "reboot"))

    async def _read_state_after_a_rest(self) -> Json:
        await asyncio.sleep(max(0, self._state_at + _REST_S - self._clock()))
        return await self.read(self._read_state)

    def _read_state(self, console: Console) -> Json:
        status, settings = console.ask("status").values, console.ask("get").values
        heading = _NUMBER.match(status.get("heading", ""))
        unsaved = [key for key in re.findall(r"\w+", status.get("unsaved", "")) if key in settings]
        self._state_at = self._clock()
        before, self._placing = self._placing, {key: settings[key] for key in PLACING if key in settings}
        if before not in (None, self._placing):
            self.on_moved()
        return {
            "status": status,
            "settings": settings,
            "placing": self._placing,
            "heading": float(heading[0]) if heading else None,
            "full_scale": int(status.get("video_full_scale", 0)),
            "unsaved": status["unsaved"] != "none" if "unsaved" in status else self._changed,
            "unsaved_settings": unsaved,
        }

    async def _run(self, job: Callable[[Console], Json], patience_s: float, silent: bool = False) -> Json:
        """`silent` says that the device may rightly say nothing for a while during the job."""
        answer: Future[Json] = Future()
        watched = True

        def on_read(data: bytes) -> None:
            if data:
                self._failure = None
            if data or not self._opened:
                self._opened, self._waiting_since = True, self._clock() if watched else None
            elif self._waiting_since is not None and self._clock() - self._waiting_since > patience_s:
                raise UserError(f"nothing answers on {self._port}")

        def work() -> None:
            nonlocal watched
            answer.set_running_or_notify_cancel()
            try:
                with connect(self._port, TIMEOUT_S, on_read) as console:
                    watched = not silent
                    result = job(console)
                answer.set_result(result)
            except Exception as error:
                answer.set_exception(error)

        async with self._turn:
            self._opened, self._waiting_since = False, self._clock()
            # Not in the loop's executor, for which Ctrl-C would wait until a silent device had timed out.
            threading.Thread(target=work, daemon=True).start()
            try:
                return await asyncio.wrap_future(answer)
            except Refusal:
                raise
            except UserError as error:
                self._failure = f"{_NO_CONNECTION}: {error.message}"
                raise UserError(self._failure) from None
            finally:
                self._waiting_since = None
