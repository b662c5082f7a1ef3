"""A station and its server in the test's own process. Time passes only when the test says so.

So nothing falls silent because the machine is busy, and ten minutes at sea take no time.
"""

import asyncio
import contextlib
import functools
import math
import operator
import socket
import threading
import time
from dataclasses import dataclass, field
from types import SimpleNamespace
from unittest import mock

import numpy as np
from aiohttp import web
from pyais import encode_dict

from literadar.host.commands.station_options import StationOptions, open_station
from literadar.host.commands.tracker_options import TrackerOptions
from literadar.host.display.web import make_app
from literadar.host.messages import Datagram
from literadar.host.station.monitor import Monitor
from literadar.host.station.replay import Past
from literadar.host.station.watch import Watch
from tests.host import build
from tests.host.display import ships
from tests.host.display.ships import NM, SOURCE, TURN_S, Ship

NOON_S = 1_767_268_800  # Of 1 January 2026.
HOME = (50.0, -1.0)
TRUE, BOW = "LiteRadar; bearings from true north", "LiteRadar; bearings from the bow"

_ROWS = 180
_AFTERMATH_S = 0.3  # Of silence after each turn, by which the page sees that there is nothing more to draw.


@dataclass
class Radar:
    """Its ships move relative to it. `land` is added to each turn of its video."""

    ships: list[Ship] = field(default_factory=list)
    source: tuple[int, int] = SOURCE
    host: str = "192.0.2.1"
    summary: str | None = None
    video: bool = True
    plots: bool = True
    simulated: bool = False
    land: np.ndarray | int = 0
    noise: int = 0
    position: tuple[float, float] | None = None  # In its north markers.

    def turn(self, number):
        """Each payload, after its time."""
        began = number * TURN_S
        if self.summary:
            yield began, build.summary(self.summary.encode(), self.source)
        if self.plots:
            yield began, ships.north(began, self.position, self.source)
            for seen in (ship.seen(number) for ship in self.ships):
                yield seen[0], ships.plot(*seen, self.source, self.simulated)
        if self.video:
            picture = np.maximum(ships.video(self.ships, number), self.land)
            noise = np.random.default_rng(number).rayleigh(self.noise, picture.shape)
            rows = build.turn(np.maximum(picture, noise).astype(np.uint8), _ROWS * number, source=self.source)
            yield from ((began + row * TURN_S / _ROWS, payload) for row, payload in enumerate(rows))


@dataclass
class Instruments:
    """Own ship's, as she sails north from `HOME`."""

    heading: float | None = 0
    speed_kn: float | None = None
    host = "192.0.2.9"

    def turn(self, number):
        for seconds in np.arange(number, number + 1, 0.2) * TURN_S:
            if self.heading is not None:
                yield seconds, sentence(f"HEHDT,{self.heading:.1f},T")
            if self.speed_kn is not None and seconds % 1 < 0.1:
                clock = time.strftime("%H%M%S", time.gmtime(NOON_S + round(seconds)))
                minutes = self.speed_kn * seconds / 3600 * NM / 1853.8
                place = f"50{minutes:08.5f},N,00100.00000,W"
                yield seconds, sentence(f"GPRMC,{clock}.00,A,{place},{self.speed_kn},0.0,010126,,,A")


@dataclass
class Transponders:
    """Ships round `HOME` by their names, who report by AIS every other turn."""

    ships: dict[str, Ship]
    host = "192.0.2.8"

    def turn(self, number):
        seconds = number * TURN_S
        for mmsi, (name, ship) in enumerate(self.ships.items() if number % 2 == 0 else (), 299_000_001):
            place = ship.place(seconds)
            fix = {"lat": HOME[0] + place.real / 111_229, "lon": HOME[1] + place.imag / 71_696}
            motion = {"speed": ship.speed_kn, "course": ship.course, "second": round(seconds) % 60}
            for fields in ({"type": 1, **fix, **motion}, {"type": 24, "partno": 0, "shipname": name}):
                (line,) = encode_dict(fields | {"mmsi": mmsi}, talker_id="AI", sentence_type="VDM")
                yield seconds, f"{line}\r\n".encode()


def sentence(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n".encode()


class Bridge:
    """Other keywords are the tracker's options. The page looks back at the folder `recording`."""

    def __init__(self, *, keeping=None, device=None, secret=None, recording=None, **tracking):
        self.heard = []
        self._recording = recording
        self.turns = 0
        self._options = TrackerOptions(**tracking), keeping or StationOptions()
        self._server = {"device": device, "secret": secret}
        self._port, self._monotonic = 0, 0.0
        self._running = contextlib.ExitStack()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.stop()

    def start(self):
        """Again too, at the same address."""
        stack = self._running
        clock = SimpleNamespace(monotonic=lambda: self._monotonic, time_ns=time.time_ns)
        stack.enter_context(mock.patch("literadar.host.station.monitor.time", clock))
        monitor = Monitor("the test", SimpleNamespace(dropped=0))
        opened = open_station(*self._options, monitor=monitor, tell=lambda *_: None)
        self.watch = Watch(stack.enter_context(opened))
        self._feed([])
        past = self._recording and Past(self._recording, self._replaying, self.watch.station)
        app = make_app(monitor, not self._server["secret"], targets=self.watch, past=past, **self._server)
        self._port = stack.enter_context(served(app, self._port))
        self.url = f"http://127.0.0.1:{self._port}/"

    def stop(self):
        self._running.close()

    def ask(self, question):
        return self.watch.ask(question).result()

    def alarms(self):
        return sorted((alarm.cause.kind, alarm.state) for alarm in self.watch.station.alarms.standing())

    def raised(self):
        """The kinds of all the alarms that there have been."""
        return [event.cause.kind for event in self.watch.station.alarms.history if event.state == "raised"]

    def sail(self, turns, *senders, share=1):
        """Without senders, it is silence. Of the last turn, only that `share` comes."""
        for left in reversed(range(turns)):
            until = math.inf if left else (self.turns + share) * TURN_S
            sent = [(at, payload, each.host) for each in senders for at, payload in each.turn(self.turns)]
            sent = sorted((each for each in sent if each[0] < until), key=lambda each: each[0])
            self.turns += 1
            self._feed([_datagram(*each) for each in sent])

    def _replaying(self, monitor):
        return open_station(self._options[0], monitor=monitor, tell=lambda *_: None)

    def _feed(self, batch):
        self.heard += batch

        def feed(station):
            self._monotonic += TURN_S - _AFTERMATH_S
            station.feed(batch)
            station.clock.advance(_datagram(self.turns * TURN_S, b"", ""))
            station.wait()
            self._monotonic += _AFTERMATH_S

        self.ask(feed)


def _datagram(seconds, payload, host):
    time_ns = NOON_S * 10**9 + round(seconds * 1e9)
    return Datagram(payload, None, time_ns, (host, 8600), build.GROUP, nmea=payload[:1] in (b"$", b"!"))


@contextlib.contextmanager
def served(app, port=0):
    """On a thread of its own. Gives the port."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)

    def run(job):
        return asyncio.run_coroutine_threadsafe(job, loop).result()

    async def cancel_the_rest():
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    thread.start()
    try:
        server = socket.create_server(("127.0.0.1", port))
        run(runner.setup())
        run(web.SockSite(runner, server).start())
        yield server.getsockname()[1]
    finally:
        run(runner.cleanup())
        run(cancel_the_rest())
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
