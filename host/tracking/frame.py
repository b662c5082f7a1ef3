"""The plane on which one radar's tracks lie, and what is known of its north and of its place on the earth."""

import math

import numpy as np

from literadar.host.tracking import motion
from literadar.host.tracking.association import PLOT
from literadar.host.tracking.geodesy import Floats, Position, to_plane
from literadar.host.tracking.motion import Rows
from literadar.host.tracking.ownship import FIX_LIFE_S, HEADING_LIFE_S, Compass, Path
from literadar.host.tracking.state import Bearings
from literadar.host.tracking.timing import LATEST

_ECHO = "width", "length", "strength", "amplitude", "persistence", "simulated"


class Frame:
    def __init__(self, site: Position | None) -> None:
        self.site = site
        self.compass = Compass()
        self.path = Path()
        self.bearings = Bearings.UNKNOWN  # Of the tracks.
        self.adds_heading = False
        self.navigated = -math.inf  # When a fix last came from outside the radar.
        self.time, self.period_s = -math.inf, 0.0

    @property
    def fix_life_s(self) -> float:
        return max(FIX_LIFE_S, (LATEST + 2) * self.period_s)

    @property
    def has_position(self) -> bool:
        return self.path.position is not None and (
            self.site == self.path.position or self.time - self.path.time < self.fix_life_s
        )

    @property
    def on_chart(self) -> bool:
        return self.has_position and self.bearings is not Bearings.BOW

    def has_heading(self, now: float) -> bool:
        return now - self.compass.time < HEADING_LIFE_S

    def own(self, times: Floats) -> tuple[Floats, Floats, float]:
        """The radar's places and velocities, and where bearing 0 lies. Without north, it stands still."""
        if self.bearings is Bearings.BOW:
            return np.zeros((len(times), 2)), np.zeros((len(times), 2)), 0.0
        return self.path.places(times), self.path.velocities(times), self.path.north

    def placed(self, waiting: Floats) -> Rows:
        plots = np.zeros(len(waiting), PLOT)
        if len(plots):
            time, range_m, bearing, *echo = waiting.T
            own, _, north = self.own(time)
            bearing = bearing + north + (self.compass.headings(time) if self.adds_heading else 0)
            plots["time"], plots["range"], plots["place"] = time, range_m, own + to_plane(range_m, bearing)
            plots["error"] = motion.assumed_error(range_m, bearing)
            for name, column in zip(_ECHO, echo, strict=True):
                plots[name] = column
        return plots
