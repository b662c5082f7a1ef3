"""The station: datagrams in; tracks, alarms and pictures out."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Self

from literadar.host.analysis.batches import decoded
from literadar.host.analysis.identity import Identities, Identity
from literadar.host.analysis.sources import MAX_SOURCES, Source
from literadar.host.files.sentences import SentenceFlows
from literadar.host.messages import (
    ByteOrder,
    Crossing,
    Damage,
    Datagram,
    Message,
    Plot,
    Radials,
    Summary,
    Target,
    Track,
    Video,
    seconds_between,
)
from literadar.host.station.alarms import Alarms, Event
from literadar.host.station.clock import Clock, dated
from literadar.host.station.monitor import Monitor
from literadar.host.station.part import Parts
from literadar.host.station.radars import WatchedRadar
from literadar.host.station.store import Store
from literadar.host.tracking import Status, Tracker, TrackState
from literadar.host.tracking.timing import USUAL_PERIOD_S

TICK_S = 0.1

_WARNING_LIFE_S = 70.0  # A warning is repeated each minute for as long as it holds.

Fed = Datagram | Damage | Sequence[Datagram]
MakeTracker = Callable[["Station"], Tracker]


def _plain_tracker(station: "Station") -> Tracker:
    return Tracker(warn=station.warn, clock=station.attended)


class Station:
    """Keeps the watch on any number of radars. It is for one thread, and `Watch` gives it one of its own.

    It decodes, says which radar each message is from, and runs the tracker. All else is done by `parts`.

    clock      : by default, that of a recording
    tracker    : makes the tracker, again if it has crashed
    monitor    : is given the video, if anyone wants whole turns of it
    store      : where its parts keep what is to outlast a restart
    tell       : hears of whatever is lost or doubtful, with a kind that is the same each time
    supervised : whether a part that crashes raises an alarm, rather than its exception
    """

    def __init__(
        self,
        *,
        clock: Clock | None = None,
        tracker: MakeTracker = _plain_tracker,
        monitor: Monitor | None = None,
        store: Store | None = None,
        tell: Callable[[str, str], None] = lambda text, kind: None,
        byte_order: ByteOrder = "big",
        supervised: bool = False,
    ) -> None:
        self.clock = clock or Clock()
        self.monitor = monitor
        self.store = store or Store()
        self.supervised = supervised
        self.alarms = Alarms(self.clock, self._announce)
        self.parts = Parts(self.clock, self.alarms, supervised)
        self.radars: dict[Identity, WatchedRadar] = {}
        self.tracks: dict[int, TrackState] = {}  # The latest state of each that lives.
        self.counts: Counter[str] = Counter()  # Of datagrams, video, plots, markers, sentences and damaged.
        # Our own CAT 048 tracks carry plots, which must not come round.
        self.own_senders: set[tuple[str, int]] = set()
        self.ended: str | None = None  # Why there is no more input.
        self._tell, self._byte_order, self._make_tracker = tell, byte_order, tracker
        self._identities, self._flows = Identities(), SentenceFlows()
        self._warnings: dict[str, tuple[float, str]] = {}
        self._events: deque[Event] = deque()
        self._next_tick = -math.inf
        self.tracker = tracker(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *exception: object) -> None:
        try:
            if kind is None:
                self.finish()
        finally:
            self.parts.close()

    # For whoever runs it.

    def feed(self, item: Fed) -> None:
        """Take a datagram, a batch of them, or a reader's word of damage."""
        if isinstance(item, Damage):
            self._count_damage(item)
            return
        batch = [item] if isinstance(item, Datagram) else item
        self.counts["datagrams"] += len(batch)
        self.parts.call("on_datagrams", batch)
        for found in decoded(batch, self._byte_order, self._flows):
            if isinstance(found, Damage):
                self._count_damage(found)
            elif isinstance(found, Datagram):
                self._advance(found, None)
                self.parts.call("on_nmea", found)
            else:
                self.take(found)

    def take(self, message: Message | Radials) -> None:
        """Take a message that is decoded already."""
        datagram = message.datagram
        if datagram.sender in self.own_senders:
            return
        self._advance(datagram, _time_of_day(message) if datagram.time_ns is None else None)
        if (identity := self._identities.of(message)) is None:
            return
        if (radar := self.radars.get(identity)) is None:
            radar = self.radars[identity] = WatchedRadar(identity, self.clock.now)
        radar.hear(message, self.clock.now)
        self.parts.call("on_message", radar, message)
        if isinstance(message, Video | Radials):
            self.counts["video"] += 1 if isinstance(message, Video) else int(message.messages.sum())
        elif isinstance(message, Crossing):
            self.counts["markers"] += 1
        elif not isinstance(message, Summary):
            self.counts["plots"] += isinstance(message, Plot) or message.plot is not None
        if self.monitor and isinstance(message, Video | Radials | Summary):
            self.monitor.take(identity, message)
        if isinstance(message, Summary | Crossing) or (
            isinstance(message, Plot | Track) and not radar.from_video
        ):
            self.track(radar, [message])

    def wait(self) -> None:
        """Nothing has come for a while."""
        self.clock.wait()
        self._tick_if_due()

    def end(self, why: str) -> None:
        """There is no more input. A recording's last tracks and alarms then stay as they are."""
        self.ended = why
        if self.monitor:
            self.monitor.end(why)

    def finish(self) -> None:
        """Use all that is held back, end every track, and clear every alarm."""
        self.ended = self.ended or "The station has stopped"
        self.parts.call("finish")
        self.report(self.tracker.finish())
        self.alarms.clear_all()

    def restart_tracker(self) -> None:
        """After a crash. The new one keeps the limits, and the old one's tracks are reported lost."""
        old, self.tracker = self.tracker, self._make_tracker(self)
        self.tracker.carry_on_from(old)
        self.report([replace(state, status=Status.LOST, alarms=()) for state in self.tracks.values()])

    # For its parts.

    def track(self, radar: WatchedRadar, messages: Iterable[Target | Summary]) -> None:
        """Hand the tracker a radar's own messages, or what has been found in its video."""
        for message in messages:
            if not isinstance(message, Summary):
                radar.keep(message, self.clock.now)
            self.report(self.tracker.take(radar.identity, message))

    def report(self, states: list[TrackState]) -> None:
        """Hand new states to every part."""
        if not states:
            return
        for state in states:
            state.utc = self._utc_of(state)
        self.parts.call("annotate", states)
        for state in states:
            self.tracks[state.number] = state
            if state.status is Status.LOST:
                del self.tracks[state.number]
        self.parts.call("on_states", states)

    def radar(self, key: str) -> WatchedRadar | None:
        return next((radar for radar in self.radars.values() if radar.key == key), None)

    def radar_of(self, source: Source) -> WatchedRadar | None:
        identity = self._identities.find(source)
        return self.radars.get(identity) if identity else None

    def period_s(self, radar: WatchedRadar) -> float:
        """Of its antenna, or of a usual one while that is not known."""
        return self.tracker.period_s(radar.identity) or radar.period_s or USUAL_PERIOD_S

    def forget(self, radar: WatchedRadar) -> None:
        self.report(self.tracker.remove(radar.identity))
        self.parts.call("forget", radar)
        del self.radars[radar.identity]
        self._identities.forget(radar.identity)
        if self.monitor:
            self.monitor.forget(radar.identity)

    def attended(self) -> float:
        return self.clock.attended

    def warn(self, text: str, kind: str | None = None) -> None:
        """For any thread. The page shows the latest of each `kind` for about a minute."""
        now, kind = time.monotonic(), kind or text
        recent = [each for each in self._warnings.items() if each[0] != kind and now < each[1][0]]
        self._warnings = dict([*recent[-15:], (kind, (now + _WARNING_LIFE_S, text))])
        self._tell(text, kind)

    def withdraw(self, kind: str) -> None:
        """A warning holds no longer."""
        self._warnings = {other: warning for other, warning in self._warnings.items() if other != kind}

    def warnings(self) -> list[str]:
        now = time.monotonic()
        return [text for until, text in self._warnings.values() if now < until]

    def _advance(self, datagram: Datagram, time_of_day: float | None) -> None:
        self.clock.advance(datagram, time_of_day)
        self._tick_if_due()

    def _tick_if_due(self) -> None:
        if self.clock.now < self._next_tick or self.ended:
            return
        self._next_tick = self.clock.now + TICK_S
        self.parts.revive()
        self._make_room()
        self.report(self.tracker.expire())
        self.parts.call("tick")

    def _make_room(self) -> None:
        for radar in [radar for identity, radar in self.radars.items() if identity.gone]:
            self.forget(radar)
        refused, self._identities.refused = self._identities.refused, None
        if refused:
            self.warn(f"{refused} is not watched, since {MAX_SOURCES} radars already are.", "sources")
            quietest = min(self.radars.values(), key=lambda radar: radar.heard_at)
            if self.clock.now - quietest.heard_at > _WARNING_LIFE_S:
                self.forget(quietest)

    def _count_damage(self, damage: Damage) -> None:
        self.counts["damaged"] += 1
        if self.monitor:
            self.monitor.count_damage(damage)
        self._tell(str(damage), damage.fault)

    def _utc_of(self, state: TrackState) -> float | None:
        if (utc := self.clock.utc) is None:
            return None
        if state.time_valid:
            return dated(state.time_of_day, utc)
        radar = self.radar_of(state.source)
        if radar is None or radar.time_of_day is None:
            return None
        age_s = seconds_between(state.time_of_day, radar.time_of_day) + self.clock.now - radar.reported_at
        return utc - age_s

    def _announce(self, event: Event) -> None:
        """A part may raise an alarm on hearing of one, and every part must still hear of both in order."""
        self._events.append(event)
        if len(self._events) > 1:
            return
        try:
            while self._events:
                self.parts.call("on_event", self._events[0])
                self._events.popleft()
        finally:
            self._events.clear()


def _time_of_day(message: Message | Radials) -> float | None:
    if not isinstance(message, Radials):
        return message.time_of_day
    return None if math.isnan(latest := float(message.time_of_day[-1])) else latest
