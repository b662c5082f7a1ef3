"""What `literadar demo --tracks` adds: ships under way, the settings that find them, and their tracks."""

from pathlib import Path

import numpy as np

from literadar.host.commands.tracker_options import TrackerOptions
from literadar.host.recording import read
from literadar.host.terminal import say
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


def last_tracks(capture: Path, options: TrackerOptions) -> list[TrackState]:
    """The confirmed tracks that live when the capture ends, each as the beam last found it."""
    with options.open(say) as (tracker, _):
        states = [state for message in read(capture, targets=True) for state in tracker.feed(message)]
        ended = {state.number for state in states if state.status is Status.LOST}
        latest = {
            state.number: state for state in states + tracker.finish() if state.status is not Status.LOST
        }
    return [latest[n] for n in sorted(latest.keys() - ended) if latest[n].status is Status.CONFIRMED]
