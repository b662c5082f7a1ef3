"""The alarms about targets. The tracker says which of its limits each one is within."""

from collections.abc import Mapping

from literadar.host.outputs.text import alarm_text, title
from literadar.host.station.alarms import Cause, Kind, State
from literadar.host.station.core import Station
from literadar.host.station.part import Part
from literadar.host.tracking import Status, TrackState
from literadar.host.tracking.state import CPA_ALARM

LOST_STANDS_S = 600.0  # Unless it is acknowledged sooner.


class Dangers(Part):
    def __init__(self, station: Station) -> None:
        self.speakers: Mapping[int, TrackState] = {}  # Which target has each AIS ship's alarms.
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

    def hand_over(self, old: TrackState, new: TrackState) -> None:
        """The two are one ship, whose alarms go on."""
        radar = self._station.radar_of(new.source)
        self._station.alarms.hand_over(
            (Dangers, old.number), (Dangers, new.number), radar.key if radar else None, new.number
        )

    def on_ships(self, states: list[TrackState]) -> None:
        self.on_states(states)

    def on_states(self, states: list[TrackState]) -> None:
        alarms = self._station.alarms
        for state in states:
            owner = Dangers, state.number
            if state.status is not Status.LOST:
                speaker = self.speakers.get(state.mmsi or 0, state)
                said = speaker.all_alarms if speaker.source != state.source else ()  # By another radar.
                alarms.report(
                    owner, [self._cause(state, each) for each in state.all_alarms if each not in said]
                )
                continue
            if self._station.ended:  # The watch is over, and will say so of each alarm.
                continue
            stood = alarms.of(owner)
            alarms.report(owner)
            if stood and state.number not in self._cancelled:
                text = f"{title(state)} is lost while its alarm stands."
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
        return Cause(kind, alarm_text(state, alarm), radar.key if radar else None, state.number, detail)
