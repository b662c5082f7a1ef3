"""Alarms for the person at the terminal, and for the log."""

import logging

from literadar.host.station.alarms import Event, Kind, State
from literadar.host.station.core import Station
from literadar.host.station.part import Part, log
from literadar.host.terminal import say
from literadar.host.tracking import Status, TrackState


class Bell(Part):
    """Says each alarm on standard error as it is raised, and when a fault is over."""

    def __init__(self, station: Station) -> None:
        self._station = station

    def on_states(self, states: list[TrackState]) -> None:
        if self._station.ended:  # The end of the input raises no alarm, but is still worth a word.
            alarmed = {alarm.cause.target for alarm in self._station.alarms.standing()}
            for state in states:
                if state.status is Status.LOST and state.number in alarmed:
                    say(f"Track {state.number} is lost while its alarm stands.")

    def on_event(self, event: Event) -> None:
        kind, text = event.cause.kind, event.cause.text
        if kind is Kind.OUTPUT:  # Its link has said so itself.
            return
        if event.state is State.RAISED:
            say(text if kind is Kind.TARGET_LOST else f"ALARM: {text[0].lower()}{text[1:]}")
        elif event.state is State.CLEARED and kind.is_fault and not self._station.ended:
            say(f"Cleared: {text}")


class AlarmLog(Part):
    def on_event(self, event: Event) -> None:
        level = logging.ERROR if event.cause.kind.is_fault else logging.WARNING
        log.log(
            level if event.state is State.RAISED else logging.INFO,
            "Alarm %s: %s",
            event.state,
            event.cause.text,
        )
