"""Keeps the alarms' history across restarts, and raises the alarms about the folder of state."""

from literadar.host.station.alarms import HISTORY, Cause, Event, Kind, State
from literadar.host.station.core import Station
from literadar.host.station.part import Part
from literadar.host.station.store import Json

_NAME = "history"


class Logbook(Part):
    """Must be the first part, since alarms are numbered on from those of the last run."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._unwritten: list[Event] = []
        self._left_standing: list[Event] = []
        if not station.alarms.history:  # Else it succeeds one that has crashed.
            past = station.store.load_lines(_NAME, _event)
            station.alarms.remember(past)
            latest = {event.id: event for event in past}
            self._left_standing = [event for event in latest.values() if event.state is not State.CLEARED]
        self._rewrite()

    def on_event(self, event: Event) -> None:
        self._unwritten.append(event)

    def tick(self) -> None:
        station, store = self._station, self._station.store
        # Not before now, so that the outputs hear of it. What still holds is raised anew.
        station.alarms.close_past(self._left_standing)
        self._left_standing = []
        self._write()
        for alarm in station.alarms.of(Logbook):
            if alarm.state is State.ACKNOWLEDGED and alarm.cause.text in store.set_aside:
                store.set_aside.remove(alarm.cause.text)
        troubles = [*store.set_aside, *store.failures.copy().values()]
        station.alarms.report(Logbook, [Cause(Kind.STATE, text, detail=text) for text in troubles])

    def close(self) -> None:
        self._write()

    def _write(self) -> None:
        if not self._unwritten:
            return
        self._lines += len(self._unwritten)
        if self._lines > 2 * HISTORY or f"{_NAME}.jsonl" in self._station.store.failures:
            self._rewrite()
        else:
            self._station.store.add_lines(_NAME, map(_line, self._unwritten))
        self._unwritten = []

    def _rewrite(self) -> None:
        history = self._station.alarms.history
        self._station.store.save_lines(_NAME, map(_line, list(history)))
        self._lines = len(history)


def _line(event: Event) -> Json:
    return {"id": event.id, "utc": event.utc, "state": event.state} | event.cause._asdict()


def _event(line: Json) -> Event:
    radar, target, utc = line["radar"], line["target"], line["utc"]
    cause = Cause(
        Kind(line["kind"]),
        str(line["text"]),
        None if radar is None else str(radar),
        None if target is None else int(target),
        str(line["detail"]),
    )
    if utc is not None and not 0 <= utc < 2**33:
        raise ValueError(f"{utc} is no time")
    return Event(int(line["id"]), utc, State(line["state"]), cause)
