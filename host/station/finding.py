"""Track from a radar's video when it sends no plots."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from literadar.host.detection import Chart, Detector
from literadar.host.errors import UserError
from literadar.host.messages import DAY_S, Message, North, Plot, Radials, Track, Video
from literadar.host.station.alarms import Cause, Kind
from literadar.host.station.core import Station
from literadar.host.station.pace import Advice, Pace
from literadar.host.station.part import Part
from literadar.host.station.radars import WatchedRadar
from literadar.host.tracking import TrackState

MOST_DETECTORS = 8  # Each may take some tens of megabytes.

_PATIENCE_TURNS = 1.1  # For a radar's first plot or north marker.
_STOPPED_TURNS, _STOPPED_S = 2.5, 4.0  # After the longer of these without plots, the video takes over.
_LOOK_S, _CHART_S, _REMIND_S, _SAVE_S = 0.5, 2.0, 10.0, 300.0
_OTHER_CLOCK_S = 60.0
_BLIND, _SEEING = 0.5, 0.4  # The shares of the water at which the alarm is raised, and cleared.


class Detect(StrEnum):
    """What a radar is tracked from."""

    AUTO = "auto"
    PLOTS = "plots"
    VIDEO = "video"


@dataclass(slots=True)
class _Search:
    detector: Detector
    saved_at: float
    on_trial: (
        bool  # In the first turn the thresholds are rough, and the radar may yet turn out to send plots.
    )
    chart: Chart | None = None
    charted_at: float = -math.inf
    learning: bool = False  # As was last said.
    remind_at: float = -math.inf
    blind: bool = False


class Finding(Part):
    def __init__(self, station: Station, detect: Detect | str = Detect.AUTO) -> None:
        self._station, self._detect = station, Detect(detect)
        self._searches: dict[WatchedRadar, _Search] = {}
        self._pace = Pace()
        self._due = -math.inf

    def chart(self, radar: WatchedRadar) -> Chart | None:
        """Its land and blind areas, if it is tracked from its video. The same object until there is news."""
        search, now = self._search_of(radar), self._station.clock.now
        if search and (now >= search.charted_at + _CHART_S or not search.chart):
            search.chart, search.charted_at = search.detector.chart(), now
        return search.chart if search else None

    def learning(self, radar: WatchedRadar) -> bool:
        return (search := self._search_of(radar)) is not None and search.detector.learning

    def acquire(self, radar: WatchedRadar, range_m: float, bearing: float) -> None:
        """Track the echo at this bearing of the video, also on learnt land."""
        if not (search := self._search_of(radar)):
            raise UserError(f"Radar {radar} is not tracked from its video, so no echo can be acquired.")
        try:
            search.detector.acquire(range_m, bearing)
        except ValueError as error:
            raise UserError(f"Nothing can be acquired there: {error}.") from None
        search.charted_at = -math.inf

    def on_message(self, radar: WatchedRadar, message: Message | Radials) -> None:
        if self._detect is Detect.PLOTS:
            return
        radar.from_video |= self._detect is Detect.VIDEO
        if isinstance(message, Video | Radials):
            if not radar.from_video and self._lacks_plots(radar):
                self._turn_to_video(radar)
            if radar.from_video and (search := self._searches.get(radar) or self._begin(radar)):
                self._look(radar, search, message)
        elif radar.from_video and self._detect is Detect.AUTO and _is_plotting(radar, message):
            self._turn_to_plots(radar)

    def on_states(self, states: list[TrackState]) -> None:
        for state in states if self._searches else ():
            if (radar := self._station.radar_of(state.source)) and (search := self._search_of(radar)):
                search.detector.follow([state])

    def tick(self) -> None:
        now = self._station.clock.now
        if now < self._due:
            return
        self._due = now + _LOOK_S
        self._keep_pace(now)
        for radar, search in self._searches.items():
            self._tell_of(radar, search)
            if now >= search.saved_at + _SAVE_S:
                self._save(radar, search)
        self._station.alarms.report(Finding, self._causes())

    def forget(self, radar: WatchedRadar) -> None:
        if search := self._searches.pop(radar, None):
            self._save(radar, search)

    def finish(self) -> None:
        for radar, search in list(self._searches.items()):
            if radar.from_video:
                self._hand_on(radar, search, search.detector.finish())
            self._save(radar, search)

    def _search_of(self, radar: WatchedRadar) -> _Search | None:
        search = self._searches.get(radar)
        return search if search and radar.from_video and not search.on_trial else None

    def _limit_s(self, radar: WatchedRadar) -> float:
        return max(_STOPPED_S, _STOPPED_TURNS * self._station.period_s(radar))

    def _lacks_plots(self, radar: WatchedRadar) -> bool:
        since = self._station.clock.now - self._limit_s(radar)
        return max(radar.plot_at, radar.counted_at) < since or -math.inf < radar.promised_at < since

    def _turn_to_video(self, radar: WatchedRadar) -> None:
        radar.from_video = True
        if _has_plotted(radar):
            text = f"Radar {radar}: its plots have stopped, so it is tracked from its video."
            self._station.warn(text, f"detect {radar.key}")

    def _turn_to_plots(self, radar: WatchedRadar) -> None:
        if search := self._search_of(radar):  # Its land is kept, in case the plots stop again.
            self._hand_on(radar, search, search.detector.finish())
            self._station.warn(f"Radar {radar}: it is now tracked from its plots.", f"detect {radar.key}")
        else:
            self._searches.pop(radar, None)
        radar.from_video = False

    def _begin(self, radar: WatchedRadar) -> _Search | None:
        if len(self._searches) >= MOST_DETECTORS:
            return None
        station = self._station
        # The tracker is replaced if it crashes.
        detector = Detector(lambda time, time_ns: station.tracker.pose(radar.identity, time, time_ns))
        station.store.load_arrays(_name(radar), detector.restore)
        on_trial = self._detect is Detect.VIDEO or not _has_plotted(radar)
        search = self._searches[radar] = _Search(detector, saved_at=station.clock.now, on_trial=on_trial)
        return search

    def _look(self, radar: WatchedRadar, search: _Search, video: Video | Radials) -> None:
        clock, began = self._station.clock, time.perf_counter()
        if clock.live and not self._pace.admits(radar, video.datagram.time_ns, clock.now):
            return
        search.detector.simulated = "test pattern" in (radar.summary or "").split("; ")[1:]
        self._hand_on(radar, search, search.detector.feed(_timed(video, radar.lead_s)))
        self._pace.spend(time.perf_counter() - began)

    def _hand_on(self, radar: WatchedRadar, search: _Search, found: list[Plot | North]) -> None:
        if not found:
            return
        search.on_trial &= search.detector.turns < _PATIENCE_TURNS
        if not search.on_trial:
            has_markers = radar.marker_at >= self._station.clock.now - self._limit_s(radar)
            self._station.track(radar, [each for each in found if isinstance(each, Plot) or not has_markers])

    def _keep_pace(self, now: float) -> None:
        detectors = [search.detector for radar, search in self._searches.items() if radar.from_video]
        advice = self._pace.advise(now) if self._station.clock.live else None
        for detector in detectors:
            if advice is Advice.COARSEN:
                detector.coarsen()
            elif advice is Advice.REFINE:
                detector.refine()

    def _tell_of(self, radar: WatchedRadar, search: _Search) -> None:
        if not self._search_of(radar):
            return
        detector, warn = search.detector, self._station.warn
        if detector.learning and not search.learning:
            warn(f"Radar {radar}: still learning the land, so some tracks may be on it.", f"land {radar.key}")
        elif search.learning and not detector.learning:
            self._station.withdraw(f"land {radar.key}")
        search.learning = detector.learning
        if detector.coarsened and (now := self._station.clock.now) >= search.remind_at:
            search.remind_at = now + _REMIND_S
            text = (
                f"Radar {radar}: this computer cannot keep up with its video, so ships are sought in "
                f"coarser cells of {detector.cell_m:.3g} m."
            )
            warn(text, f"coarse {radar.key}")

    def _causes(self) -> Iterator[Cause]:
        station = self._station
        for radar in station.radars.values():
            searched = radar.from_video and radar.video_at >= station.clock.now - self._limit_s(radar)
            if searched and (why := self._blindness(radar)):
                yield Cause(Kind.BLIND, f"Radar {radar} {why}.", radar.key)

    def _blindness(self, radar: WatchedRadar) -> str | None:
        if radar not in self._searches:
            return f"is not tracked, since ships are already sought in the video of {MOST_DETECTORS} radars"
        if self._pace.has_skipped(self._station.clock.now):
            return "sends more video than this computer can search, so some is passed over"
        if not (search := self._search_of(radar)):
            return None
        if search.detector.blank:
            return "sends blank video, so no ship can be found"
        share = search.detector.blind_share
        search.blind = share > (_SEEING if search.blind else _BLIND)
        return f"is blinded by clutter on {share:.0%} of the water; lower its gain" if search.blind else None

    def _save(self, radar: WatchedRadar, search: _Search) -> None:
        search.saved_at = self._station.clock.now
        if self._station.store.folder and not search.detector.learning:
            self._station.store.save_arrays(_name(radar), search.detector.save())


def _name(radar: WatchedRadar) -> str:
    return f"land {radar.key}"


def _timed(video: Video | Radials, lead_s: float | None) -> Video | Radials:
    """By the markers' clock, which the tracker follows. A device whose clock is unset stamps no video."""
    time_ns = video.time_ns if isinstance(video, Radials) else video.datagram.time_ns
    if lead_s is None or time_ns is None:
        return video
    by_markers = (time_ns / 1e9 + lead_s) % DAY_S
    own = math.nan if video.time_of_day is None else video.time_of_day
    apart_s = (np.asarray(own) - by_markers + DAY_S / 2) % DAY_S - DAY_S / 2
    if (np.abs(apart_s) < _OTHER_CLOCK_S).all():
        return video
    return replace(video, time_of_day=by_markers)  # type: ignore[arg-type]


def _has_plotted(radar: WatchedRadar) -> bool:
    return max(radar.plot_at, radar.counted_at) > -math.inf


def _is_plotting(radar: WatchedRadar, message: Message) -> bool:
    """A count of plots proves nothing while those that were counted do not arrive."""
    if isinstance(message, North):
        return message.plots is not None and radar.promised_at == -math.inf
    return isinstance(message, Plot) or (isinstance(message, Track) and message.plot is not None)
