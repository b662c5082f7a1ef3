"""Those who watch a display while it is measured. Each gives a way to count the frames that were taken."""

import contextlib
import http.client
import json
import socket
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode, urlsplit

from tests.host.display import browser
from tests.host.running import PATIENCE_S

SWEEP_S, SWEEPS_A_STATUS = 0.04, 6  # As the page has them.

Frames = Callable[[], int]
Watchers = Callable[[str], contextlib.AbstractContextManager[Frames]]


@contextlib.contextmanager
def chromium(url: str) -> Iterator[Frames]:
    """The real page, drawn without a graphics card on the same cores."""
    with browser.chromium() as running, browser.opened(running, url) as page:
        page.evaluate("performance.setResourceTimingBufferSize(1e6)")
        yield lambda: page.evaluate(
            "performance.getEntriesByType('resource')"
            ".filter((each) => each.name.includes('api/sweep') && each.encodedBodySize).length"
        )


@contextlib.contextmanager
def requests(url: str, pages: int = 1) -> Iterator[Frames]:
    """What browsers on other computers ask of this one. Each has a loopback address of its own."""
    done, frames = threading.Event(), list[str]()
    with ThreadPoolExecutor(pages) as threads:
        asking = [threads.submit(_ask, url, f"127.0.0.{2 + page}", done, frames) for page in range(pages)]
        try:
            yield lambda: len(frames)
        finally:
            done.set()
    for each in asking:
        each.result()


def _ask(url: str, address: str, done: threading.Event, frames: list[str]) -> None:
    connection = http.client.HTTPConnection(urlsplit(url).netloc, None, PATIENCE_S, (address, 0))

    def get(path: str, **query: str) -> bytes:
        """Nothing if the display hangs up, as it does on the slowest when many answers are unread."""
        try:
            connection.request("GET", f"/api/{path}?{urlencode(query)}")
            response = connection.getresponse()
            assert response.status < 300, response.read()
            return response.read()
        except (ConnectionError, http.client.IncompleteRead):
            connection.close()
            return b""

    key, cursor, turn = "", "", 0
    with contextlib.closing(connection):
        while not done.wait(SWEEP_S):
            if not (key and (turn := turn + 1) % SWEEPS_A_STATUS):
                for source in json.loads(get("status") or "{}").get("sources", []):
                    key = source["key"]
                    get("targets", radar=source["radar"], zones="no")
            if key and (body := get("sweep", source=key, cursor=cursor)):
                frames.append(cursor := json.loads(body[4 : 4 + int.from_bytes(body[:4])])["cursor"])


@contextlib.contextmanager
def with_a_deaf_one(watchers: Watchers, url: str) -> Iterator[Frames]:
    """One more asks for the whole picture again and again, and never reads."""
    done, place = threading.Event(), urlsplit(url)

    def ask() -> None:
        with contextlib.closing(http.client.HTTPConnection(place.netloc, timeout=PATIENCE_S)) as connection:
            key = ""
            while not (done.wait(0.5) or key):
                connection.request("GET", "/api/status")
                key = "".join(each["key"] for each in json.load(connection.getresponse())["sources"])
        deaf = socket.create_connection(("127.0.0.1", place.port or 0), PATIENCE_S)
        with deaf, contextlib.suppress(OSError):  # The display hangs up on it in the end.
            while not done.wait(0.5):
                deaf.sendall(f"GET /api/sweep?source={key} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())

    with watchers(url) as frames, ThreadPoolExecutor(1) as thread:
        asking = thread.submit(ask)
        try:
            yield frames
        finally:
            done.set()
    asking.result()
