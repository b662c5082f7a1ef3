"""What a station has found by the end of a recording, for a picture of its last turn."""

from literadar.host.analysis.sources import Source
from literadar.host.messages import Plot
from literadar.host.station.core import Station
from literadar.host.station.part import Part
from literadar.host.tracking import Status, TrackState


class Findings(Part):
    """Ask it once the station has finished. Without a `source`, the answers are for every radar."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._latest: dict[int, TrackState] = {}
        self._ending = False  # From then on, a track is lost only because the recording is over.

    def on_states(self, states: list[TrackState]) -> None:
        for state in states:
            if state.status is not Status.LOST:
                self._latest[state.number] = state
            elif not self._ending:
                self._latest.pop(state.number, None)

    def finish(self) -> None:
        self._ending = True

    def tracks(self, source: Source | None = None) -> list[TrackState]:
        """The confirmed ones that lived to the end, each as the beam last found it."""
        radar_of = self._station.radar_of
        return [
            state
            for _, state in sorted(self._latest.items())
            if state.status is Status.CONFIRMED and (not source or radar_of(state.source) is radar_of(source))
        ]

    def plots(self, source: Source | None = None) -> list[Plot]:
        """Those of the last turn that were found in video."""
        station = self._station
        return [
            plot
            for radar in station.radars.values()
            if radar.from_video and (not source or radar is station.radar_of(source))
            for plot in radar.plots(station.period_s(radar))
        ]
