"""What plugs into a station, and how it is started again if it crashes."""

import contextlib
import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from literadar.host.errors import UserError
from literadar.host.messages import Datagram, Message, Radials
from literadar.host.nmea import Sentence
from literadar.host.station.alarms import Alarms, Cause, Event, Kind
from literadar.host.station.clock import Clock
from literadar.host.station.radars import WatchedRadar
from literadar.host.tracking import TrackState

_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 1.0, 30.0
_PROBATION_S = 30.0  # A crash's alarm stands until the part has run for so long again.

log = logging.getLogger("literadar")


class Part:
    """One job of a station. Every method is called on the station's thread, and none may wait."""

    def on_datagrams(self, batch: Sequence[Datagram]) -> None:
        """All that comes in, before it is decoded."""

    def on_message(self, radar: WatchedRadar, message: Message | Radials) -> None:
        """Each message, after `radar` has taken note of it and before the tracker has it."""

    def on_nmea(self, datagram: Datagram) -> None:
        """Bytes of NMEA, cut as their link has cut them."""

    def on_sentence(self, sentence: Sentence) -> None:
        """Each NMEA sentence, AIS too."""

    def annotate(self, states: list[TrackState]) -> None:
        """Add to new states what this part knows, before any part hears of them."""

    def on_states(self, states: list[TrackState]) -> None:
        """The tracks that have news."""

    def on_ships(self, states: list[TrackState]) -> None:
        """Likewise, the ships that are known by AIS alone."""

    def on_event(self, event: Event) -> None:
        """An alarm has been raised, acknowledged or cleared."""

    def tick(self) -> None:
        """Several times in each second of the station's clock."""

    def forget(self, radar: WatchedRadar) -> None:
        """The radar is gone for good, so let go of all that was kept for it."""

    def finish(self) -> None:
        """The input has ended. Hand the station whatever is still held back."""

    def close(self) -> None:
        """Called last, and also after a crash."""


P = TypeVar("P", bound=Part)


@dataclass(eq=False)
class _Slot:
    name: str
    make: Callable[[], Part]
    part: Part | None
    crashed_at: float = -math.inf
    pause_s: float = 0.0


class Parts:
    """Calls each part in the order in which they were added. With `supervised`, a crash stops no other."""

    def __init__(self, clock: Clock, alarms: Alarms, supervised: bool) -> None:
        self._clock, self._alarms, self._supervised = clock, alarms, supervised
        self._slots: list[_Slot] = []
        self._hooks: dict[str, list[tuple[_Slot, Callable[..., None]]]] = {}

    def add(self, name: str, make: Callable[[], Part]) -> None:
        """`name` is for the operator, as "the recorder". What `make` raises now is the caller's."""
        self._slots.append(_Slot(name, make, make()))
        self._hooks = {}

    def find(self, kind: type[P]) -> P | None:
        """None also while it is down. Do not keep it, for a crash replaces it."""
        return next((slot.part for slot in self._slots if isinstance(slot.part, kind)), None)

    def need(self, kind: type[P]) -> P:
        if (part := self.find(kind)) is None:
            raise UserError("that part of the station is not running")
        return part

    def call(self, hook: str, *arguments: object) -> None:
        if hook not in self._hooks:
            self._hooks[hook] = [
                (slot, getattr(slot.part, hook))
                for slot in self._slots
                if slot.part and getattr(type(slot.part), hook) is not getattr(Part, hook)
            ]
        for slot, method in self._hooks[hook]:
            try:
                if slot.part:
                    method(*arguments)
            except Exception as error:
                self._crashed(slot, error)

    def revive(self) -> None:
        now = self._clock.now
        for slot in self._slots:
            if slot.part is None and now >= slot.crashed_at + slot.pause_s:
                try:
                    slot.part, self._hooks = slot.make(), {}
                except Exception as error:
                    self._crashed(slot, error)
            elif slot.part and slot.pause_s and now >= slot.crashed_at + slot.pause_s + _PROBATION_S:
                slot.pause_s = 0
                self._alarms.report(slot)

    def close(self) -> None:
        """Close every part, the last first, whatever some of them raise."""
        with contextlib.ExitStack() as stack:
            for slot in self._slots:
                if slot.part:
                    stack.callback(slot.part.close)
            self._slots, self._hooks = [], {}

    def _crashed(self, slot: _Slot, error: Exception) -> None:
        if not self._supervised or isinstance(error, BrokenPipeError):  # Nobody reads standard output.
            raise error
        log.error("%s has crashed", slot.name.capitalize(), exc_info=error)
        part, slot.part, self._hooks = slot.part, None, {}
        slot.crashed_at = self._clock.now
        slot.pause_s = min(max(2 * slot.pause_s, _FIRST_PAUSE_S), _LONGEST_PAUSE_S)
        if part:
            with contextlib.suppress(Exception):
                part.close()
        self._alarms.report(slot, [crash(slot.name, error)])


def crash(name: str, error: BaseException) -> Cause:
    text = f"{name[0].upper()}{name[1:]} has crashed ({type(error).__name__}: {error}), and is started again."
    return Cause(Kind.CRASH, text, detail=name)
