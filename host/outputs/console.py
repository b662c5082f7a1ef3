"""What the person at the terminal sees: warnings, alarms and the table."""

import math
import time
from collections.abc import Callable

from rich.console import Group
from rich.live import Live
from rich.text import Text

from literadar.host.outputs.text import HEADER, as_alarm, as_row
from literadar.host.terminal import say
from literadar.host.tracking.state import Status, TrackState, urgency

_AGAIN_S = 60.0


class Notices:
    """Warnings on standard error. One that goes on is repeated once a minute."""

    def __init__(self, say: Callable[[str], None] = say) -> None:
        self._say = say
        self._silent_until: dict[str, float] = {}

    def __call__(self, text: str, kind: str | None = None, once: bool = False) -> None:
        now, kind = time.monotonic(), kind or text
        if now >= self._silent_until.get(kind, now):
            waiting = {old: until for old, until in self._silent_until.items() if until > now}
            self._silent_until = waiting | {kind: math.inf if once else now + _AGAIN_S}
            self._say(text)


class Bell:
    """Says each alarm on standard error as it is raised, and if its track is lost while it stands."""

    def __init__(self) -> None:
        self._standing: dict[int, tuple[str, ...]] = {}

    def send(self, states: list[TrackState]) -> None:
        for state in states:
            stood = self._standing.pop(state.number, ())
            if state.alarms:
                self._standing[state.number] = state.alarms
            for alarm in state.alarms:
                if alarm not in stood:
                    say(as_alarm(state, alarm))
            if stood and state.status is Status.LOST:
                say(f"Track {state.number} is lost while its alarm stands.")

    def close(self) -> None:
        self._standing.clear()


class LiveTable:
    """The live tracks, the most dangerous first, redrawn in place by a thread of its own."""

    def __init__(self) -> None:
        self._tracks: dict[int, TrackState] = {}
        self._live = Live(get_renderable=self._look, refresh_per_second=2, transient=True)
        self._live.start()

    def send(self, states: list[TrackState]) -> None:
        if states:
            tracks = self._tracks | {state.number: state for state in states}
            self._tracks = {
                number: state for number, state in tracks.items() if state.status is not Status.LOST
            }

    def close(self) -> None:
        self._live.stop()

    def _look(self) -> Group:
        states = sorted(self._tracks.values(), key=urgency)
        lines = [
            (HEADER, "bold"),
            *((as_row(state), "bold red" if state.alarms else "") for state in states[:200]),
        ]
        return Group(*(Text(line, style, no_wrap=True) for line, style in lines))


def rows() -> Callable[[TrackState], bytes]:
    """An encoder for the table as a log, with the header before its first row."""
    header = [HEADER + "\n"]
    return lambda state: f"{header.pop() if header else ''}{as_row(state)}\n".encode()
