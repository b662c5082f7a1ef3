"""Run a station on a thread of its own, for inputs and questions that come from other threads."""

import asyncio
import contextlib
import queue
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import Any, Self, TypeVar

from literadar.host.sockets.udp import DROP_ADVICE, Receiver
from literadar.host.station.alarms import Cause, Kind
from literadar.host.station.core import TICK_S, Fed, Station
from literadar.host.station.health import faults
from literadar.host.station.part import crash, log

T = TypeVar("T")

STALLED_S = 5.0

_MOST_WAITING = 4  # Batches. An input waits beyond that, so that a question never queues behind many.
_CRASH_STANDS_S = 30.0
_RETRY_S = 1.0


class Watch:
    """Within its `with`, only `ask` may touch the station. Outside it, `ask` answers at once."""

    def __init__(self, station: Station) -> None:
        self.station = station
        self.done = threading.Event()  # The main input has ended, or the station has failed.
        self._inbox: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._room = threading.Semaphore(_MOST_WAITING)
        self._thread: threading.Thread | None = None
        self._readers = contextlib.ExitStack()
        self._closing = threading.Event()
        self._inline = threading.RLock()
        self._failure: Exception | None = None
        self._beat = time.monotonic()
        self._crashes: dict[str, float] = {}  # When each thing last crashed, by the station's clock.

    def __enter__(self) -> Self:
        self._thread = threading.Thread(target=self._run, name="station", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *exception: object) -> None:
        self._closing.set()
        self._readers.close()
        assert self._thread
        self._inbox.put(None)
        self._thread.join()
        self._thread = None
        if self._failure and kind is None:
            raise self._failure

    @property
    def stalled(self) -> bool:
        """Whether the station's thread has stopped going round."""
        running = self._thread is not None
        return self._failure is not None or (running and time.monotonic() - self._beat > STALLED_S)

    def faults(self) -> list[str]:
        """Why the watch is not being kept, if it is not."""
        return ["The station does not answer."] * self.stalled + faults(self.station)

    def ask(self, question: Callable[[Station], T]) -> Future[T]:
        """Have `question` called on the station's thread, between two batches."""
        future: Future[T] = Future()

        def answer() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(question(self.station))
                except Exception as error:
                    future.set_exception(error)

        if self._thread:
            self._inbox.put(answer)
        else:
            with self._inline:
                answer()
        return future

    async def answer(self, question: Callable[[Station], T]) -> T:
        """As `ask`, for a server. Raises `TimeoutError` if the station has stalled."""
        return await asyncio.wait_for(asyncio.wrap_future(self.ask(question)), STALLED_S)

    def feed(self, item: Fed) -> None:
        """Queue it for the station, and wait while too much is queued."""

        def feeding() -> None:
            self._room.release()
            self.station.feed(item)

        while not self._room.acquire(timeout=TICK_S):
            if not self._thread:
                return
        self._inbox.put(feeding)

    def play(self, found: Iterable[Fed]) -> None:
        """Read a recording or a pipe on a thread, which cannot be told to stop and is not waited for."""

        def read() -> None:
            why = "The input has failed"
            try:
                for item in found:
                    if self._closing.is_set():
                        return
                    self.feed(item)
                why = "The recording has ended"
            except OSError as error:
                self.station.warn(why := f"The input has failed: {error.strerror or error}")
            finally:
                self._end(why)

        threading.Thread(target=read, name="input", daemon=True).start()

    def listen(self, receiver: Receiver, seconds: float | None = None, main: bool = True) -> None:
        """Read a socket until it is stopped. If the station is supervised, a failure is not the end."""

        def read() -> None:
            while True:
                try:
                    self._receive(receiver, seconds)
                    break
                except Exception as error:
                    self._inbox.put(lambda error=error: self._crashed("the receiver", error))  # type: ignore[misc]
                    if not self.station.supervised or self._closing.wait(_RETRY_S):
                        break
            if main:
                self._end("The receiver has stopped")

        def stop() -> None:
            if thread.is_alive():
                receiver.stop()
            thread.join()

        thread = threading.Thread(target=read, name="input", daemon=True)
        thread.start()
        self._readers.callback(stop)

    def _receive(self, receiver: Receiver, seconds: float | None) -> None:
        dropped = receiver.dropped_so_far
        for batch in receiver.batches(seconds):
            self.feed(batch)
            if receiver.dropped_so_far > dropped:
                dropped = receiver.dropped_so_far
                text = f"This host's socket has dropped datagrams, {dropped:,} so far; {DROP_ADVICE}"
                self.station.warn(text, f"dropped {receiver}")

    def _end(self, why: str) -> None:
        self.ask(lambda station: station.end(why)).add_done_callback(lambda _: self.done.set())

    def _run(self) -> None:
        while True:
            self._beat = time.monotonic()
            try:
                work: Any = self._inbox.get(timeout=TICK_S)
            except queue.Empty:
                work = self.station.wait
            if work is None:
                return
            if self._failure:
                self._room.release()
                continue
            try:
                work()
                self.station.wait()
                self._clear_crashes()
            except Exception as error:
                self._recover(error)

    def _recover(self, error: Exception) -> None:
        """Parts look after themselves, so this is the tracker or the decoder."""
        try:
            self._crashed("the tracker", error)
            self.station.restart_tracker()
        except Exception as fatal:
            self._failure = fatal
            self.done.set()

    def _crashed(self, name: str, error: Exception) -> None:
        if not self.station.supervised or isinstance(error, BrokenPipeError):
            raise error
        if name not in self._crashes:
            log.error("%s has crashed", name.capitalize(), exc_info=error)
        self._crashes[name] = self.station.clock.now
        cause: Cause = crash(name, error)
        self.station.alarms.report((Kind.CRASH, name), [cause])

    def _clear_crashes(self) -> None:
        for name, then in list(self._crashes.items()):
            if self.station.clock.now - then > _CRASH_STANDS_S:
                del self._crashes[name]
                self.station.alarms.report((Kind.CRASH, name))
