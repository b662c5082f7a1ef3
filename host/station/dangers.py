"""The alarms about targets. The tracker says which of its limits each one is within."""

from literadar.host.outputs.text import describe_alarm, label
from literadar.host.station.alarms import Cause, Kind, State
from literadar.host.station.core import Station
from literadar.host.station.part import Part
from literadar.host.tracking import Status, TrackState
from literadar.host.tracking.state import CPA_ALARM

LOST_STANDS_S = 600.0  # Unless it is acknowledged sooner.


class Dangers(Part):
    def __init__(self, station: Station) -> None:
        self._station = station
        self._cancelled: set[int] = set()
        # A successor to one that crashed finds its alarms standing.
        now = station.clock.now
        lost = (alarm.cause for alarm in station.alarms.standing() if alarm.cause.kind is Kind.TARGET_LOST)
        self._lost = {cause.target: now for cause in lost}
        for alarm in station.alarms.standing():
            if alarm.cause.target not in station.tracks:
                station.alarms.report((Dangers, alarm.cause.target))

    def expect_loss(self, number: int) -> None:
        """The operator has cancelled this track, so its end is no alarm."""
        self._cancelled.add(number)

    def on_states(self, states: list[TrackState]) -> None:
        alarms = self._station.alarms
        for state in states:
            owner = Dangers, state.number
            if state.status is not Status.LOST:
                alarms.report(owner, [self._cause(state, alarm) for alarm in state.alarms])
                continue
            if self._station.ended:  # The watch is over, and will say so of each alarm.
                continue
            stood = alarms.of(owner)
            alarms.report(owner)
            if stood and state.number not in self._cancelled:
                text = f"Track {label(state)} is lost while its alarm stands."
                cause = Cause(Kind.TARGET_LOST, text, stood[0].cause.radar, state.number)
                alarms.report((Kind.TARGET_LOST, state.number), [cause])
                self._lost[state.number] = self._station.clock.now
            self._cancelled.discard(state.number)

    def tick(self) -> None:
        alarms, now = self._station.alarms, self._station.clock.now
        for number, then in list(self._lost.items()):
            owner = Kind.TARGET_LOST, number
            if now - then > LOST_STANDS_S or all(each.state is not State.RAISED for each in alarms.of(owner)):
                del self._lost[number]
                alarms.report(owner)

    def _cause(self, state: TrackState, alarm: str) -> Cause:
        radar = self._station.radar_of(state.source)
        kind, detail = (Kind.CPA, "") if alarm == CPA_ALARM else (Kind.GUARD, alarm)
        return Cause(kind, f"Track {describe_alarm(state, alarm)}", radar and radar.key, state.number, detail)
