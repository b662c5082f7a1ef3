"""Keep reading a socket while its datagrams wait for a busy disk or display.

This is for systems other than Linux, which has `ring`.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from literadar.host.messages import Datagram
from literadar.host.packed import memory_of

LIMIT_BYTES = 48 << 20


class Backlog:
    """Reads `batches` on a thread of its own, which waits while `LIMIT_BYTES` are held. It drops nothing.

    No batch may be empty, and `stop` must make them end soon.
    """

    def __init__(self, batches: Iterable[Sequence[Datagram]], stop: Callable[[], None]) -> None:
        self._stop = stop
        self._changed = threading.Condition()
        self._held: deque[tuple[Sequence[Datagram], int]] = deque()
        self._bytes = 0
        self._ended = False
        self._thread = ThreadPoolExecutor(1, "receiver")
        self._filling = self._thread.submit(self._fill, batches)

    def datagrams(self, idle: Callable[[], None] | None = None) -> Iterator[Datagram]:
        for batch in self.batches(idle):
            yield from batch

    def batches(self, idle: Callable[[], None] | None = None) -> Iterator[Sequence[Datagram]]:
        """Call `idle` whenever everything has been taken."""
        while batch := self._take():
            yield batch
            if idle and not self._held:
                idle()
        self._thread.shutdown()
        self._filling.result()

    def close(self) -> None:
        self._end()
        self._stop()
        self._thread.shutdown()

    def _fill(self, batches: Iterable[Sequence[Datagram]]) -> None:
        try:
            for batch in batches:
                size = memory_of(batch)
                with self._changed:
                    self._held.append((batch, size))
                    self._bytes += size
                    self._changed.notify()
                    self._changed.wait_for(lambda: self._bytes < LIMIT_BYTES or self._ended)
                    if self._ended:
                        return
        finally:
            self._end()

    def _take(self) -> Sequence[Datagram]:
        with self._changed:
            self._changed.wait_for(lambda: self._held or self._ended)
            batch, size = self._held.popleft() if self._held else ([], 0)
            self._bytes -= size
            self._changed.notify()
        return batch

    def _end(self) -> None:
        with self._changed:
            self._ended = True
            self._changed.notify_all()
