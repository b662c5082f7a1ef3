"""The one list of alarms: which stand, which are acknowledged, and what has been."""

from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple

from literadar.host.outputs.text import iso
from literadar.host.station.clock import Clock

HISTORY = 10_000  # Events.

_UNWATCHED = " It stood when the watch ended."


class Kind(StrEnum):
    CPA = "cpa"
    GUARD = "guard"
    ENCOUNTER = "encounter"
    TARGET_LOST = "target_lost"
    RADAR_SILENT = "radar_silent"
    DEVICE = "device"
    HEADING_LOST = "heading_lost"
    POSITION_LOST = "position_lost"
    BLIND = "blind"
    ZONE = "zone"
    ALIGNMENT = "alignment"
    RECORDING = "recording"
    STATE = "state"
    OUTPUT = "output"
    CRASH = "crash"

    @property
    def is_fault(self) -> bool:
        """Whether it says that the watch is not being kept, rather than what the watch has found."""
        return self not in _NO_FAULTS


_NO_FAULTS = {Kind.CPA, Kind.GUARD, Kind.ENCOUNTER, Kind.TARGET_LOST, Kind.ALIGNMENT, Kind.STATE}


class State(StrEnum):
    RAISED = "raised"
    ACKNOWLEDGED = "acknowledged"
    CLEARED = "cleared"


class Cause(NamedTuple):
    """A reason for an alarm. Only its text may change while the alarm stands."""

    kind: Kind
    text: str
    radar: str | None = None  # Its key.
    target: int | None = None
    detail: str = ""  # What tells two of a kind apart, such as a zone's name.

    @property
    def key(self) -> Hashable:
        return self.kind, self.radar, self.target, self.detail


@dataclass(frozen=True, slots=True)
class Event:
    """An alarm at the moment of a change. All the events of one alarm have its `id`."""

    id: int
    utc: float | None
    state: State
    cause: Cause

    def as_json(self) -> dict[str, Any]:
        cause = self.cause
        return {
            "time": iso(self.utc),
            "kind": cause.kind,
            "state": self.state,
            "text": cause.text,
            "radar": cause.radar,
            "target": cause.target,
            "detail": cause.detail,
            "id": self.id,
        }


class Alarms:
    """Each owner says what it finds wrong now. The differences from what it said before are the events."""

    def __init__(self, clock: Clock, announce: Callable[[Event], None]) -> None:
        self.history: deque[Event] = deque(maxlen=HISTORY)
        self.raised: Counter[Kind] = Counter()
        self._clock, self._announce = clock, announce
        self._last_id = 0
        self._owned: dict[Hashable, dict[Hashable, int]] = {}  # Ids, by owner and by cause.
        self._standing: dict[int, Event] = {}

    def standing(self) -> list[Event]:
        """The oldest first, each with the time at which it was raised and its latest text. For any thread."""
        return list(self._standing.copy().values())

    def of(self, owner: Hashable) -> list[Event]:
        return [self._standing[each] for each in self._owned.get(owner, {}).values()]

    def report(self, owner: Hashable, causes: Iterable[Cause] = ()) -> None:
        """These causes hold, and no others of this owner's."""
        found = {cause.key: cause for cause in causes}
        if not (found or owner in self._owned):
            return
        before, ids, events = self._owned.pop(owner, {}), {}, []
        for key, cause in found.items():
            if number := before.pop(key, 0):
                if cause != self._standing[number].cause:
                    self._standing[number] = replace(self._standing[number], cause=cause)
            else:
                number = self._last_id = self._last_id + 1
                self._standing[number] = Event(number, self._clock.utc, State.RAISED, cause)
                events.append(self._standing[number])
                self.raised[cause.kind] += 1
            ids[key] = number
        if ids:
            self._owned[owner] = ids
        cleared = [self._now(self._standing.pop(number), State.CLEARED) for number in before.values()]
        self._tell(cleared + events)

    def hand_over(self, owner: Hashable, heir: Hashable, radar: str | None, target: int) -> None:
        """The owner's alarms go on as another target's. Those that the heir has already are cleared."""
        for key, number in list(self._owned.get(owner, {}).items()):
            cause = self._standing[number].cause._replace(radar=radar, target=target)
            if self._owned.setdefault(heir, {}).setdefault(cause.key, number) == number:
                self._standing[number] = replace(self._standing[number], cause=cause)
                del self._owned[owner][key]
        self.report(owner)

    def acknowledge(self, ids: Iterable[int]) -> None:
        """Those that have cleared meanwhile are passed over."""
        for number in ids:
            if (alarm := self._standing.get(number)) and alarm.state is State.RAISED:
                self._standing[number] = replace(alarm, state=State.ACKNOWLEDGED)
                self._tell([self._now(alarm, State.ACKNOWLEDGED)])

    def clear_all(self) -> None:
        """The station stops."""
        standing, self._standing, self._owned = self.standing(), {}, {}
        self.close_past(standing)

    def remember(self, events: Iterable[Event]) -> None:
        """Take an earlier run's history, before anything is raised."""
        self.history.extend(events)
        self._last_id = max((event.id for event in self.history), default=0)

    def close_past(self, alarms: Iterable[Event]) -> None:
        """End alarms whose causes may well hold still, since the station has stopped, now or earlier."""
        ended = (
            replace(alarm, cause=alarm.cause._replace(text=alarm.cause.text + _UNWATCHED)) for alarm in alarms
        )
        self._tell([self._now(alarm, State.CLEARED) for alarm in ended])

    def _now(self, alarm: Event, state: State) -> Event:
        return replace(alarm, utc=self._clock.utc, state=state)

    def _tell(self, events: list[Event]) -> None:
        self.history.extend(events)
        for event in events:
            self._announce(event)
