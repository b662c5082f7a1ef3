"""The parts that send tracks and alarms away. Each has one link, so that none can stop another."""

import json
from collections.abc import Callable

from literadar.host.ais.targets import FIRST_NUMBER
from literadar.host.links.endpoint import Endpoint
from literadar.host.links.senders import Encode, Sender, TcpServer, UdpSender, open_link
from literadar.host.outputs import asterix
from literadar.host.outputs.numbering import Numbering
from literadar.host.outputs.sentences import ALARM_NUMBERS, alr, hbt
from literadar.host.outputs.ttm import ttm, why_relative
from literadar.host.station.alarms import Cause, Event, Kind, State
from literadar.host.station.core import Station
from literadar.host.station.health import faults
from literadar.host.station.part import Part
from literadar.host.tracking import Status, TrackState

HEARTBEAT_S = 5
REMINDER_S = 30  # Alarms that stand are sent again, for a plotter that has only just been switched on.

Say = Callable[[str], None]


class Forward(Part):
    """Hands the states to anything that takes them."""

    def __init__(self, sender: Sender, ships: bool = False) -> None:
        self._sender, self._ships = sender, ships

    def on_ships(self, states: list[TrackState]) -> None:
        if self._ships:
            self._sender.send(states)

    def on_states(self, states: list[TrackState]) -> None:
        self._sender.send(states)

    def close(self) -> None:
        self._sender.close()


class Output(Part):
    """Each state in one encoding, on one link."""

    def __init__(self, station: Station, endpoint: Endpoint, encode: Encode, live: bool, say: Say) -> None:
        self._station = station
        self._link = open_link(endpoint, encode, station.warn, live)
        if isinstance(self._link, UdpSender):
            station.own_senders.add(self._link.address)
        if isinstance(self._link, TcpServer):
            say("Serving on TCP {}:{}.".format(*self._link.address))
        self._name = str(endpoint)

    def on_states(self, states: list[TrackState]) -> None:
        self._link.send(states)

    def tick(self) -> None:
        self._link.write(())
        failure = self._link.failure
        self._station.alarms.report(self, [Cause(Kind.OUTPUT, failure, detail=self._name)] if failure else ())

    def close(self) -> None:
        self._link.close()
        self._station.alarms.report(self)


class ShipOutput(Output):
    """The ships that are known by AIS alone too. It is for text: a plotter would take them for echoes."""

    def on_ships(self, states: list[TrackState]) -> None:
        self.on_states(states)


class AsterixOutput(Output):
    def __init__(self, station: Station, endpoint: Endpoint, live: bool, say: Say, category: int) -> None:
        super().__init__(station, endpoint, self._encode, live, say)
        self._category = category
        self._begun: set[int] = set()

    def _encode(self, state: TrackState) -> bytes:
        try:
            if self._category == 48:
                return asterix.cat048(state)
            block = asterix.cat062(state, first=state.number not in self._begun)
        except asterix.Unfit as error:
            self._station.warn(f"Tracks are left out: {error}.")
            return b""
        (self._begun.discard if state.status is Status.LOST else self._begun.add)(state.number)
        return block


class TtmOutput(Output):
    """With `alarms`, also ALR and HBT. TTM cannot mark a simulated target, so none goes unless asked."""

    def __init__(
        self,
        station: Station,
        endpoint: Endpoint,
        live: bool,
        say: Say,
        *,
        limit: int | None = None,
        simulated: bool = False,
        alarms: bool = False,
    ) -> None:
        super().__init__(station, endpoint, ttm, live, say)
        self._numbering = None if limit is None else Numbering(limit, station.warn)
        self._simulated, self._alarms = simulated, alarms
        self._told: set[str] = set()
        self._beats = 0
        self._beat_due = self._reminder_due = station.clock.now
        self._numbers: dict[int, int] = {}  # In ALR, by the alarm's id.
        self._acknowledged: set[int] = set()

    def on_states(self, states: list[TrackState]) -> None:
        if not self._simulated and any(state.simulated for state in states):
            self._tell_once("Simulated targets are kept out of TTM; --ttm-simulated sends them.")
            states = [state for state in states if not state.simulated]
        for reason in filter(None, map(why_relative, states)):
            self._tell_once(f"TTM is marked R, for relative: {reason}.")
        super().on_states(self._numbering(states) if self._numbering else states)

    def on_event(self, event: Event) -> None:
        if self._alarms:
            self._link.write([self._alr(event)])

    def tick(self) -> None:
        super().tick()
        now = self._station.clock.now
        if self._alarms and now >= self._beat_due:
            self._link.write([hbt(HEARTBEAT_S, not faults(self._station), self._beats)])
            self._beat_due, self._beats = now + HEARTBEAT_S, self._beats + 1
        if self._alarms and now >= self._reminder_due:
            self._link.write(map(self._alr, self._station.alarms.standing()))
            self._reminder_due = now + REMINDER_S

    def _alr(self, event: Event) -> bytes:
        if event.id not in self._numbers:
            taken = set(self._numbers.values())
            candidates = ((event.id + step - 1) % ALARM_NUMBERS + 1 for step in range(ALARM_NUMBERS))
            self._numbers[event.id] = next((each for each in candidates if each not in taken), 0)
        if event.state is State.ACKNOWLEDGED:
            self._acknowledged.add(event.id)
        stands, acknowledged = event.state is not State.CLEARED, event.id in self._acknowledged
        line = alr(self._numbers[event.id], event.utc, stands, acknowledged, _brief(event.cause))
        if not stands:
            del self._numbers[event.id]
            self._acknowledged.discard(event.id)
        return line

    def _tell_once(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            self._station.warn(text)


class EventOutput(Output):
    """A line of JSON for each event, and no tracks."""

    def __init__(self, station: Station, endpoint: Endpoint, live: bool, say: Say) -> None:
        super().__init__(station, endpoint, lambda state: b"", live, say)

    def on_states(self, states: list[TrackState]) -> None:
        pass

    def on_event(self, event: Event) -> None:
        self._link.write([json.dumps(event.as_json(), separators=(",", ":")).encode() + b"\n"])


def _brief(cause: Cause) -> str:
    """ALR has room for 52 letters, which the alarm's own text would spend on an address."""
    if cause.target is None:
        subject = (cause.radar or "").partition(" ")[0]
    else:
        subject = (
            f"track {cause.target}"
            if cause.target < FIRST_NUMBER
            else f"AIS {cause.target - FIRST_NUMBER:09}"
        )
    return f"{cause.kind.replace('_', ' ').upper()} {subject} {cause.detail}"
