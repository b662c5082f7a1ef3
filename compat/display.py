"""The display's own tracking thread, as release 23af762 had it. A station now does its work."""

import contextlib
import time
from collections.abc import Callable, Iterator

from literadar.host.analysis.identity import Identity
from literadar.host.analysis.sources import Source
from literadar.host.display.scene import scene_in
from literadar.host.display.status import status_of
from literadar.host.messages import Plot, Summary, Target
from literadar.host.station.clock import LiveClock
from literadar.host.station.core import Station
from literadar.host.station.dangers import Dangers
from literadar.host.station.part import Part
from literadar.host.station.radars import WatchedRadar
from literadar.host.station.store import Json
from literadar.host.station.watch import Watch
from literadar.host.tracking import Tracker
from literadar.host.tracking.timing import USUAL_PERIOD_S

Navigate = Callable[[], float | None]


def radar_key(source: Source) -> str:
    return f"{source.sac}/{source.sic} {source.host}"


class Plots(WatchedRadar):
    def __init__(self, source: Source) -> None:
        super().__init__(Identity(radar_key(source), source), time.monotonic())
        self.source = source

    def add(self, message: Target | Summary) -> None:
        self.hear(message, time.monotonic())
        if not isinstance(message, Summary):
            self.keep(message, time.monotonic())

    @property
    def stream_s(self) -> float | None:
        return None if self.time_ns is None else self.time_ns / 1e9

    @property
    def silent(self) -> bool:
        turns = 2 if self.period_s else 4
        return time.monotonic() - self.heard_at > turns * max(USUAL_PERIOD_S, self.period_s or 0)

    def latest(self, period_s: float) -> list[Plot]:
        return self.plots(period_s)


class _Navigating(Part):
    def __init__(self) -> None:
        self.navigate: Navigate = lambda: None
        self.heading: float | None = None

    def tick(self) -> None:
        self.heading = self.navigate()


class TargetWatch(Watch):
    def __init__(self) -> None:
        super().__init__(Station(clock=LiveClock()))
        self._navigating = _Navigating()
        self.station.parts.add("navigation", lambda: self._navigating)
        self.station.parts.add("the watch on targets", lambda: Dangers(self.station))

    @contextlib.contextmanager
    def tracking(self, tracker: Tracker, navigate: Navigate = lambda: None) -> Iterator[None]:
        self.station.tracker, self._navigating.navigate = tracker, navigate
        with self:
            yield

    def offer(self, message: Target | Summary) -> None:
        self.ask(lambda station: station.take(message))

    def warn(self, text: str) -> None:
        self.station.warn(text)

    def end(self) -> None:
        self.ask(lambda station: station.end("The recording has ended"))

    def scene(self, radar: str) -> Json:
        scene = self.ask(lambda station: scene_in(station, radar)).result()
        return scene | {"heading": self._navigating.heading}

    def add_to(self, status: Json) -> Json:
        return self.ask(lambda station: status_of(station, status)).result()
