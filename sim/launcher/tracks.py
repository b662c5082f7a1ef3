"""What `literadar demo --tracks` adds: ships under way, and the station that tracks them."""

from pathlib import Path

import numpy as np

from literadar.host.commands.station_options import open_station
from literadar.host.commands.tracker_options import TrackerOptions
from literadar.host.recording import datagrams
from literadar.host.station.finding import Detect
from literadar.host.station.findings import Findings
from literadar.host.tracking import Bearings, TrackState
from literadar.sim.world.chart import chart
from literadar.sim.world.harbour import Passage, harbour_under_way

TURNS = 12
ROWS, CELLS = 720, 512  # So few that a dozen turns take under a minute.
POSITION = 54.5, 5.0  # In open sea, for the bay is made up.

# The tracks are from the video. The plots are for whatever else reads the capture.
SETTINGS = ["plots on", "plot_threshold auto", "position {}, {}".format(*POSITION)]


def charted_passage(turns: int, land: Path) -> Passage:
    """The harbour with its ships under way. Its chart is written to `land`."""
    passage = harbour_under_way(turns, ROWS, CELLS)
    land.write_text(chart(passage.fixed, POSITION))
    return passage


def moving_harbour(turns: int, land: Path) -> np.ndarray:
    """The video of `charted_passage`."""
    return charted_passage(turns, land).video


def tracking(land: Path | None = None) -> TrackerOptions:
    """A scene's first row is true north."""
    return TrackerOptions(
        position=POSITION, bearings=Bearings.TRUE, detect=Detect.VIDEO, zones=(land,) if land else ()
    )


def findings(capture: Path, options: TrackerOptions) -> Findings:
    """Run a station over the capture, as `literadar track` does."""
    with open_station(options) as station:
        station.parts.add("the findings", lambda: Findings(station))
        for item in datagrams(capture, targets=True, nmea=True):
            station.feed(item)
        return station.parts.need(Findings)


def last_tracks(capture: Path, options: TrackerOptions) -> list[TrackState]:
    """The confirmed tracks that live when the capture ends, each as the beam last found it."""
    return findings(capture, options).tracks()
