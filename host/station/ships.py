"""AIS beside the tracks. It names them and adds to their alarms, but never moves, ends or quiets one."""

import math
from dataclasses import replace

from literadar.host.ais.fleet import GONE_AT_REST_S, MAX_SHIPS, Fleet
from literadar.host.ais.reports import Decoder
from literadar.host.ais.targets import FIRST_NUMBER
from literadar.host.messages import Message, Plot, Radials, Video
from literadar.host.nmea import Sentence
from literadar.host.station.core import Station
from literadar.host.station.dangers import Dangers
from literadar.host.station.outlook import Outlook
from literadar.host.station.part import Part
from literadar.host.station.radars import WatchedRadar
from literadar.host.terminal import count
from literadar.host.tracking import Status, TrackState


class Ships(Part):
    """Each ship has one *speaker*, which has her alarms: a track that is she, or else her AIS target.

    The other parts hear of those targets by `on_ships`, once a turn. One that stops speaking is lost.
    """

    def __init__(self, station: Station) -> None:
        self.fleet = Fleet()
        self.outlooks: dict[WatchedRadar, Outlook] = {}  # None before any AIS has come.
        self._station = station
        self._decoder = Decoder()
        self._heard_at = -math.inf
        self._speakers: dict[int, TrackState] = {}  # By the MMSI.
        for alarm in station.alarms.standing():  # Those of a predecessor that has crashed.
            if (alarm.cause.target or 0) >= FIRST_NUMBER:
                station.alarms.report((Dangers, alarm.cause.target))

    def realign(self) -> None:
        """A radar's picture has been moved."""
        for outlook in self.outlooks.values():
            outlook.alignment.clear()

    def on_sentence(self, sentence: Sentence) -> None:
        station, decoder, fleet = self._station, self._decoder, self.fleet
        damaged, dropped = decoder.damaged, fleet.dropped
        if report := decoder.read(sentence, station.clock.now):
            self._heard_at = station.clock.now
            fleet.take(report, station.clock.now)
        if decoder.damaged > damaged and decoder.damaged.bit_count() == 1:  # Ever more rarely.
            station.warn(
                f"{count(decoder.damaged, 'AIS sentence')} damaged so far, the last on {sentence.link}.",
                "ais",
            )
        if fleet.dropped > dropped:
            station.warn(f"More than {MAX_SHIPS:,} ships are heard by AIS, so the furthest are left out.")

    def on_message(self, radar: WatchedRadar, message: Message | Radials) -> None:
        if (outlook := self.outlooks.get(radar)) and isinstance(message, Video | Radials | Plot):
            outlook.sight.see(message)

    def annotate(self, states: list[TrackState]) -> None:
        if not self.outlooks:
            return
        now, radar_of = self._station.clock.now, self._station.radar_of
        listening = now - self._heard_at <= GONE_AT_REST_S
        radars = {source: radar_of(source) for source in {state.source for state in states}}
        for radar, outlook in self.outlooks.items():
            if its := [state for state in states if radars[state.source] is radar]:
                outlook.annotate(its, listening)
        self._choose_speakers({state.number: state for state in states})

    def tick(self) -> None:
        station, now = self._station, self._station.clock.now
        surveyed = False
        for radar in station.radars.values() if self._heard_at > -math.inf else ():
            if (outlook := self.outlooks.get(radar)) is None:
                outlook = self.outlooks[radar] = Outlook(station, radar, self.fleet)
            outlook.alignment.tick()
            if now - outlook.surveyed_at >= station.period_s(radar):
                outlook.survey()
                surveyed = True
        if surveyed:
            self.fleet.centre = next(
                (radar.position for radar in station.tracker.radars() if radar.position), None
            )
            self._choose_speakers({})

    def forget(self, radar: WatchedRadar) -> None:
        if outlook := self.outlooks.pop(radar, None):
            outlook.alignment.clear()
            self._choose_speakers({})

    def finish(self) -> None:
        for outlook in self.outlooks.values():
            outlook.alignment.aligner.finish(self._station.clock.now)
        self._tell([_lost(state) for state in self._speakers.values() if state.sensor == "ais"])
        self._speakers = {}

    def _choose_speakers(self, news: dict[int, TrackState]) -> None:
        """`news` are the states that the other parts are about to hear of."""
        if self._station.ended:
            return
        before, self._speakers, told = self._speakers, {}, []
        for outlook in self.outlooks.values():
            for mmsi, state in (outlook.targets | outlook.holders).items():
                if mmsi not in self._speakers or _claim(state, before.get(mmsi)) > _claim(
                    self._speakers[mmsi], before.get(mmsi)
                ):
                    self._speakers[mmsi] = state
        if dangers := self._station.parts.find(Dangers):
            dangers.speakers = self._speakers
        for mmsi, old in before.items():
            new = self._speakers.get(mmsi)
            if new and new.number != old.number:
                self._hand_over(news.get(old.number, old), new)
            if old.sensor == "ais" and not (new and new.sensor == "ais"):
                told.append(_lost(old))
        told += [
            new for mmsi, new in self._speakers.items() if new.sensor == "ais" and new is not before.get(mmsi)
        ]
        self._tell(told)

    def _hand_over(self, old: TrackState, new: TrackState) -> None:
        """An alarm that stands goes on, and is neither raised again nor taken for a loss."""
        dangers = self._station.parts.find(Dangers)
        if dangers and (old.sensor == "ais" or (new.all_alarms and not old.alarms)):
            dangers.hand_over(old, new)

    def _tell(self, targets: list[TrackState]) -> None:
        if targets:
            self._station.parts.call("on_ships", targets)


def _claim(state: TrackState, speaker: TrackState | None) -> tuple[bool, bool, bool]:
    """First comes a radar to which she is a danger, then one that sees her, then the one that spoke."""
    return (
        bool(state.all_alarms),
        state.sensor != "ais",
        speaker is not None and speaker.source == state.source,
    )


def _lost(target: TrackState) -> TrackState:
    return replace(target, status=Status.LOST, alarms=(), odd=None)
