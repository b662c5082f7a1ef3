"""The plane on which one radar's tracks lie, and what is known of its north and of its place on the earth.

While bearings are true and fixes come, the radar sails over the plane, which is then the ground. Otherwise it
stands at the origin. The plane never turns: when the heading goes, comes back or steps, north does.
"""

import math
from typing import NamedTuple

import numpy as np

from literadar.host.tracking import geodesy, motion
from literadar.host.tracking.association import PLOT
from literadar.host.tracking.geodesy import Floats, as_pairs, as_vectors, clockwise, short_way, to_plane
from literadar.host.tracking.motion import Rows
from literadar.host.tracking.navigator import Navigator
from literadar.host.tracking.state import Bearings

_ECHO = "width", "length", "strength", "amplitude", "persistence", "simulated"
_HELD = 3.0  # Degrees. If her heading comes back within so much of the last, she has not turned.


class Shift(NamedTuple):
    """At `time`, all on the plane has become further by `offset`, and faster by `velocity`."""

    time: float
    offset: Floats
    velocity: Floats


class Frame:
    def __init__(self, navigator: Navigator) -> None:
        self.navigator = navigator
        self.bearings = Bearings.UNKNOWN  # Of the tracks.
        self.grounded = False  # The radar's way is on the plane.
        self.on_chart = self.afloat = False
        self.why_relative: str | None = None
        self._began = math.inf
        self._adds_heading = False
        self._twist = 0.0  # From the path's plane to this one, or without north to bearing 0.
        self._slip = 0.0  # The compass's, as far as `_twist` has taken it up.
        self._last_heading: float | None = None  # That was added.
        self._laid: tuple[bool, int, float] = False, 0, 0.0  # What the radar's way depended on,
        self._was = -math.inf, np.zeros(2), np.zeros(2)  # and its last time, place and velocity.

    @property
    def north(self) -> float:
        """The plane's bearing of the tracks' bearing 0."""
        return self._twist + (self.navigator.path.north if self.bearings is Bearings.TRUE else 0)

    @property
    def sailing(self) -> bool:
        """Whether the radar may be away from the plane's origin."""
        return self.grounded and not self.navigator.path.still

    @property
    def tells_motion(self) -> bool:
        """Whether what is still on the plane may be taken to be still on the earth."""
        navigator = self.navigator
        if self.grounded or navigator.site:
            return True
        if navigator.path.position is None:
            return not self.afloat and navigator.plot_bearings is not Bearings.BOW
        return not navigator.path.under_way

    def has_swung(self, now: float) -> bool:
        """Whether the heading is back, and shows that she has turned without it."""
        if self._adds_heading or self._last_heading is None or not self.navigator.compass.known(now):
            return False
        return abs(short_way(self.navigator.compass.at(now) - self._last_heading)) > _HELD

    def choose(self, time: float, now: float) -> Shift | None:
        """Go by what is known `now`, for the plots from `time` on."""
        navigator = self.navigator
        self._began = min(self._began, time)
        self._orient(time, navigator.bearings(now))
        path, true = navigator.path, self.bearings is Bearings.TRUE
        self.afloat, self.grounded = navigator.afloat or path.stirring, true and navigator.has_way(time)
        fixed_site = self.bearings is Bearings.UNKNOWN and not self.afloat
        self.on_chart = navigator.has_position(time) and (
            fixed_site or (true and (path.still or path.sure(self._began)))
        )
        self.why_relative = navigator.why_relative(self.bearings, self.on_chart, time)

        laid = (True, path.revisions, self._twist) if self.grounded else (False, 0, 0.0)
        changed, self._laid = laid != self._laid, laid
        then, place, velocity = self._was
        if not changed or then == -math.inf:
            return None
        self.note(then)
        return Shift(then, self._was[1] - place, self._was[2] - velocity)

    def bearing_doubt(self, start: float, end: float) -> float:
        """By how many degrees the plots between these times may be turned against earlier ones."""
        return self.navigator.compass.seam(start, end) if self._adds_heading else 0.0

    def note(self, time: float) -> None:
        """The tracks have been brought up to this time."""
        places, velocities, _ = self.own(np.array([time]))
        self._was = time, places[0], velocities[0]

    def own(self, times: Floats) -> tuple[Floats, Floats, float]:
        """The radar's places and velocities, and `north`."""
        if not self.sailing:
            return np.zeros((len(times), 2)), np.zeros((len(times), 2)), self.north
        places, velocities = self.navigator.path.way(times)
        turn = clockwise(self._twist)
        return as_pairs(places * turn), as_pairs(velocities * turn), self.north

    def zero(self, times: Floats) -> Floats:
        """The plane's bearings of the plots' bearing 0."""
        headings = self.navigator.compass.headings(times) if self._adds_heading else np.zeros(len(times))
        return self.north + headings

    def positions(self, places: Floats) -> Floats:
        """The latitudes and longitudes of places on the plane, while it is `on_chart`."""
        path = self.navigator.path
        if self._twist:
            places = as_pairs(as_vectors(places) / clockwise(self._twist))
        if self.grounded:
            return path.positions(places)
        assert path.position
        return geodesy.positions(path.position, places)

    def placed(self, waiting: Floats) -> Rows:
        """Plots, with their places as from the radar."""
        plots = np.zeros(len(waiting), PLOT)
        if len(plots):
            time, range_m, bearing, *echo = waiting.T
            bearing = bearing + self.zero(time)
            plots["time"], plots["range"], plots["place"] = time, range_m, to_plane(range_m, bearing)
            plots["error"] = motion.assumed_error(range_m, bearing)
            for name, column in zip(_ECHO, echo, strict=True):
                plots[name] = column
        return plots

    def _orient(self, time: float, bearings: Bearings) -> None:
        """Keep the plots' bearing 0 where it was on the plane."""
        compass = self.navigator.compass
        adds = bearings is not self.navigator.plot_bearings
        if self._adds_heading:
            self._twist -= compass.slip - self._slip
        self._slip = compass.slip
        if (bearings, adds) == (self.bearings, self._adds_heading):
            return
        zero = self.north
        if self._adds_heading:
            self._last_heading = compass.at(time)
            zero += self._last_heading
        self.bearings, self._adds_heading = bearings, adds
        self._twist += zero - self.north - (compass.at(time) if adds else 0)
