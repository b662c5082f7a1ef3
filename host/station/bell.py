"""Alarms for the person at the terminal, and for the log."""

import logging

from literadar.host.station.alarms import Event, Kind, State
from literadar.host.station.core import Station
from literadar.host.station.part import Part, log
from literadar.host.terminal import say


class Bell(Part):
    """Says each alarm on standard error as it is raised, and when a fault is over."""

    def __init__(self, station: Station) -> None:
        self._station = station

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
