"""The alarms about the radars themselves. Silence is never good news."""

import math
from collections.abc import Iterator

from literadar.host.analysis.summaries import reports_alarm
from literadar.host.station.alarms import Cause, Kind, State
from literadar.host.station.core import Station
from literadar.host.station.part import Part
from literadar.host.station.radars import WatchedRadar
from literadar.host.tracking.state import Trust

# After the longer of these a radar has stopped. Its alarm is then out within 10 s, or four turns.
SILENT_S, SILENT_TURNS = 8.0, 3.5

_LOOK_S = 0.5
_SEAMLESS_S = 1.5  # A sender that goes on under a new name with no longer a pause is believed after as long.
_MOST_NAMES = 8
_GIVEN_UP_S = 86_400.0  # A radar whose silence is acknowledged is forgotten then, if another still works.


class Lookout(Part):
    def __init__(self, station: Station) -> None:
        self._station = station
        self._began = self._due = station.clock.now

    def tick(self) -> None:
        station = self._station
        if station.clock.now < self._due:
            return
        self._due = station.clock.now + _LOOK_S
        unheard = station.clock.live and not station.radars and station.clock.now - self._began > SILENT_S
        station.alarms.report(Lookout, [Cause(Kind.RADAR_SILENT, "No radar has been heard.")] * unheard)
        for radar in list(station.radars.values()):
            if successor := self._successor_of(radar):
                successor.formerly = [*radar.formerly[1 - _MOST_NAMES :], radar.key]
            if successor or self._is_given_up(radar):
                station.forget(radar)
            else:
                station.alarms.report((Lookout, radar), self._causes(radar))

    def forget(self, radar: WatchedRadar) -> None:
        self._station.alarms.report((Lookout, radar))

    def _limit_s(self, radar: WatchedRadar) -> float:
        return max(SILENT_S, SILENT_TURNS * self._station.period_s(radar))

    def _causes(self, radar: WatchedRadar) -> Iterator[Cause]:
        since = self._station.clock.now - self._limit_s(radar)
        silence = _silence(radar, since)
        if silence:
            yield Cause(Kind.RADAR_SILENT, f"Radar {radar} {silence}.", radar.key)
        if radar.summary and radar.heard_at >= since and reports_alarm(radar.summary):
            yield Cause(
                Kind.DEVICE, f"Radar {radar} reports: {radar.summary}", radar.key, detail=_news(radar)
            )
        if radar.overload_at >= since and not radar.from_video:
            text = f"Radar {radar} reports overload, so plots are missing."
            yield Cause(Kind.DEVICE, text, radar.key, detail="overload")
        if not silence:
            yield from self._losses(radar)

    def _losses(self, radar: WatchedRadar) -> Iterator[Cause]:
        if (state := self._station.tracker.state_of(radar.identity)) is None:
            return
        if state.wasted_s > self._limit_s(radar) / 2:
            text = (
                f"Radar {radar} sends plots whose times do not fit its north markers, so nothing is tracked."
            )
            yield Cause(Kind.RADAR_SILENT, text, radar.key)
        for kind, thing, trust, seen in (
            (Kind.HEADING_LOST, "heading", state.heading_trust, state.heading_doubt),
            (Kind.POSITION_LOST, "position", state.position_trust, state.position_doubt),
        ):
            if trust is Trust.LOST:
                yield Cause(
                    kind, f"Radar {radar} has lost its {thing}{f': {seen}' if seen else ''}.", radar.key
                )

    def _successor_of(self, radar: WatchedRadar) -> WatchedRadar | None:
        """The radar itself, if it has only taken another name."""
        silent_s = self._station.clock.now - radar.heard_at
        for other in self._heard_since(radar):
            seamless = (
                other.identity.source.sender == radar.identity.source.sender
                and radar.video_at > -math.inf
                and other.first_at - radar.heard_at < _SEAMLESS_S < other.video_at - other.first_at
            )
            if _succeeds(other, radar) and (seamless or silent_s > self._limit_s(radar)):
                return other
        return None

    def _heard_since(self, radar: WatchedRadar) -> list[WatchedRadar]:
        halfway = (radar.heard_at + self._station.clock.now) / 2
        return [each for each in self._station.radars.values() if each.heard_at > halfway]

    def _is_given_up(self, radar: WatchedRadar) -> bool:
        station = self._station
        acknowledged = all(each.state is State.ACKNOWLEDGED for each in station.alarms.of((Lookout, radar)))
        return (
            station.clock.now - radar.heard_at > _GIVEN_UP_S
            and acknowledged
            and bool(self._heard_since(radar))
        )


def _silence(radar: WatchedRadar, since: float) -> str | None:
    """What has not come since that time, of all that the watch needs."""
    if radar.first_at >= since:
        return None
    if radar.heard_at < since:
        return "has fallen silent"
    has_video = radar.video_at >= since
    if radar.from_video:
        if not has_video:
            return "sends no video any more"
        return (
            "sends video from one bearing, so its antenna has stopped" if radar.turning_at < since else None
        )
    if -math.inf < radar.promised_at < since:
        return "counts plots in its north markers, but none of them arrives"
    if max(radar.plot_at, radar.marker_at) < since:
        return (
            "sends video but no plots, so nothing is tracked" if has_video else "sends no plots and no video"
        )
    return None


def _news(radar: WatchedRadar) -> str:
    """A LiteRadar's list of alarms, so that a new one sounds again. Others' texts may change all the time."""
    _, found, alarms = (radar.summary or "").rpartition("ALARM: ")
    return "".join(letter for letter in alarms if not letter.isdigit()) if found else ""


def _succeeds(new: WatchedRadar, old: WatchedRadar) -> bool:
    """A device was given another SAC or SIC, or a program was started again and sends from another port."""
    ours, theirs = new.identity.source, old.identity.source
    alike = ours.site == theirs.site or (ours.sender is not None and ours.sender == theirs.sender)
    return alike and 0 <= new.first_at - old.heard_at <= SILENT_S
