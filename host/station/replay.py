"""Play the rolling recording into a station of its own, beside the live watch."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TypeVar

from literadar.host.analysis.pacing import SLICE_NS, sliced
from literadar.host.archive.limits import NS, Span
from literadar.host.archive.stretch import Stretch, extent
from literadar.host.errors import UserError
from literadar.host.messages import Damage, Datagram
from literadar.host.recording import batches
from literadar.host.station.core import Fed, Station
from literadar.host.station.monitor import Monitor
from literadar.host.station.orders import Orders
from literadar.host.station.part import log
from literadar.host.station.store import Arrays, Store
from literadar.host.station.watch import Watch

T = TypeVar("T")

# So much before the moment that is asked for is taken at once: enough for tracks, and for a whole picture.
DATA_LEAD_NS, VIDEO_LEAD_NS = 60 * NS, 5 * NS

_UNSETTLED_NS = NS  # The recorder may not have written all of the latest second.
_SILENCE_NS = NS // 2
_POLL_S, _GROWING_S = 0.1, 1.0
_MOST_BEHIND_S = 0.25  # A replay that cannot hold its speed does not hurry afterwards.
_LONGEST_REST_S = 0.5


@dataclass
class Past:
    """A recording, and what all who look back at it share.

    open_station : makes a station with that monitor, which has no inputs, no outputs and no state
    live         : the station whose zones, limits and learnt land a replay is given
    """

    folder: Path
    open_station: Callable[[Monitor], contextlib.AbstractContextManager[Station]]
    live: Station
    _turn: threading.Lock = field(default_factory=threading.Lock)

    def politely(self, work: Callable[[], T]) -> T:
        """One at a time, and resting as long as it took, so the live watch has at least half the time."""
        with self._turn:
            began = time.monotonic()
            done = work()
            time.sleep(min(time.monotonic() - began, _LONGEST_REST_S))
        return done


class _Lent(Store):
    """Reads the land that another has stored, and saves nothing."""

    def __init__(self, owner: Store) -> None:
        super().__init__()
        self._owner = owner

    def load_arrays(self, name: str, parse: Callable[[Arrays], T]) -> T | None:
        return self._owner.load_arrays(name, parse)


class _Interrupted(Exception):
    """By a jump, or by the replay's end."""


class Replay:
    """It runs on a thread of its own. Each jump starts a new station, so do not keep `watch`."""

    def __init__(self, past: Past, at_ns: int, speed: float) -> None:
        self.at_ns, self.speed = at_ns, speed  # A speed of 0 is a pause.
        self.seeking, self.ended = True, False
        self.failure: str | None = None
        self.watch = self._blank = Watch(Station(monitor=Monitor("the recording")))
        self._past = past
        self._changed = threading.Condition()
        self._jumped = self._closed = False
        self._fed_ns, self._credit_s, self._credited_at = 0, 0.0, 0.0
        self._thread = threading.Thread(target=self._run, name="replay", daemon=True)
        self._thread.start()

    def steer(self, at_ns: int | None = None, speed: float | None = None) -> None:
        with self._changed:
            if at_ns is not None:
                self.at_ns, self._jumped, self.seeking, self.ended = at_ns, True, True, False
                self.watch = self._blank
            if speed is not None:
                self.speed, self._credit_s, self._credited_at = speed, 0.0, time.monotonic()
            self._changed.notify()

    def close(self, wait_s: float = 0) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join(wait_s)

    def _run(self) -> None:
        try:
            while not self._closed:
                with contextlib.suppress(_Interrupted), self._station() as station, Watch(station) as watch:
                    with self._changed:
                        self._jumped, self.watch, at_ns = False, watch, self.at_ns
                    self._play(watch, at_ns)
        except (OSError, UserError) as error:
            self.failure = f"The recording cannot be played: {getattr(error, 'strerror', error)}."
        except Exception as error:
            log.error("A replay has crashed", exc_info=error)
            self.failure = f"The replay has crashed ({type(error).__name__}: {error})."
        self.watch = self._blank

    @contextlib.contextmanager
    def _station(self) -> Iterator[Station]:
        live = self._past.live
        with self._past.open_station(Monitor("the recording")) as station:
            station.store = _Lent(live.store)
            if orders := live.parts.find(Orders):
                station.parts.need(Orders).change(orders.standing.as_json())
            yield station

    def _play(self, watch: Watch, at_ns: int) -> None:
        """Up to the recording's end, and again as often as it has grown."""
        start_ns, video_from_ns = at_ns - DATA_LEAD_NS, at_ns - VIDEO_LEAD_NS
        self._fed_ns = 0
        while True:
            end_ns = self._past.politely(self._end_ns)
            if end_ns >= start_ns:
                self._play_stretch(watch, Stretch(self._past.folder, Span(start_ns, end_ns), video_from_ns))
                start_ns = end_ns + 1
            with self._changed:
                self._check()
                self.seeking, self.ended = False, True
                self._changed.wait(_GROWING_S)
                self._check()

    def _end_ns(self) -> int:
        held, settled_ns = extent(self._past.folder), time.time_ns() - _UNSETTLED_NS
        if held is None:
            raise UserError("it is empty")
        return settled_ns if 0 < held.end_ns - settled_ns < 2 * _UNSETTLED_NS else held.end_ns

    def _play_stretch(self, watch: Watch, stretch: Stretch) -> None:
        found = batches(stretch, targets=True, nmea=True)
        while (batch := self._past.politely(lambda: next(found, None))) is not None:
            whole = isinstance(batch, Damage) or _latest_ns(batch) <= self.at_ns
            for item in [batch] if whole else sliced([batch], round(SLICE_NS * max(self.speed, 1))):
                if not isinstance(item, Damage):
                    self._wait_until(watch, time_ns := _latest_ns(item))
                    self._fed_ns = time_ns
                self._feed(watch, item)

    def _feed(self, watch: Watch, item: Fed) -> None:
        self._past.politely(lambda: watch.ask(lambda station: station.feed(item)).result())

    def _wait_until(self, watch: Watch, time_ns: int) -> None:
        """Time passes for the station in a silence too, so that what had stopped is shown as stopped."""
        while True:
            with self._changed:
                self._check()
                self.ended = False
                if self._advance(time_ns):
                    return
                at_ns = self.at_ns
                if at_ns - self._fed_ns < _SILENCE_NS:
                    due_s = (time_ns - at_ns) / NS / self.speed if self.speed else _POLL_S
                    self._changed.wait(min(due_s, _POLL_S))
                    continue
            self._fed_ns = at_ns
            watch.ask(partial(_pass_time, at_ns)).result()

    def _advance(self, time_ns: int) -> bool:
        """Go as far towards that time as the speed allows, and return whether it has been reached."""
        now = time.monotonic()
        if time_ns <= self.at_ns:
            return True
        if self.seeking:
            self.seeking, self._credit_s, self._credited_at = False, 0.0, now
        if self.speed:
            credit_s = min(self._credit_s + now - self._credited_at, _MOST_BEHIND_S)
            step_ns = min(time_ns - self.at_ns, round(credit_s * self.speed * NS))
            self.at_ns += step_ns
            self._credit_s, self._credited_at = credit_s - step_ns / NS / self.speed, now
        return time_ns <= self.at_ns

    def _check(self) -> None:
        if self._jumped or self._closed:
            raise _Interrupted


def _latest_ns(batch: Sequence[Datagram]) -> int:
    return batch[-1].time_ns or 0


def _pass_time(time_ns: int, station: Station) -> None:
    station.clock.advance(Datagram(b"", time_ns=time_ns))
    station.wait()
