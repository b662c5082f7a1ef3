"""What `literadar demo --tracks` adds: ships under way, the settings that find them, and their tracks."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from literadar.host.commands.station_options import open_station
from literadar.host.commands.tracker_options import TrackerOptions
from literadar.host.recording import datagrams
from literadar.host.station.part import Part
from literadar.host.tracking import Bearings, Status, TrackState
from literadar.sim.world.chart import chart
from literadar.sim.world.harbour import Passage, harbour_under_way

TURNS = 12
ROWS, CELLS = 720, 512  # So few that a dozen turns take under a minute.
POSITION = 54.5, 5.0  # In open sea, for the bay is made up.

SETTINGS = ["plots on", "position {}, {}".format(*POSITION)]
# Above the speckle of the harbour's sea clutter, and beyond the worst of it.
HARBOUR_SETTINGS = ["plot_threshold 6400", "plot_min_cells 12", "plot_min_range 450"]


def charted_passage(turns: int, land: Path) -> Passage:
    """The harbour with its ships under way. Its chart is written to `land`."""
    passage = harbour_under_way(turns, ROWS, CELLS)
    land.write_text(chart(passage.fixed, POSITION))
    return passage


def moving_harbour(turns: int, land: Path) -> np.ndarray:
    """The video of `charted_passage`."""
    return charted_passage(turns, land).video


def tracking(land: Path | None) -> TrackerOptions:
    """A scene's first row is true north."""
    return TrackerOptions(bearings=Bearings.TRUE, zones=(land,) if land else ())


@dataclass
class Findings(Part):
    """What a station has found by the end of a capture: each living track as the beam last found it."""

    latest: dict[int, TrackState] = field(default_factory=dict)
    ending: bool = False  # From then on a track is lost only because the capture is over.

    def on_states(self, states: list[TrackState]) -> None:
        for state in states:
            if state.status is not Status.LOST:
                self.latest[state.number] = state
            elif not self.ending:
                self.latest.pop(state.number, None)

    def finish(self) -> None:
        self.ending = True


def last_tracks(capture: Path, options: TrackerOptions) -> list[TrackState]:
    """The confirmed tracks that live when the capture ends, each as the beam last found it."""
    found = Findings()
    with open_station(options) as station:
        station.parts.add("the demo's table", lambda: found)
        for item in datagrams(capture, targets=True, nmea=True):
            station.feed(item)
    return [state for _, state in sorted(found.latest.items()) if state.status is Status.CONFIRMED]
