"""What one radar's tracker knows of the ship or site that carries it, how far, and why not."""

import math
from dataclasses import dataclass

import numpy as np

from literadar.host.nmea import Reading
from literadar.host.tracking.compass import Compass
from literadar.host.tracking.fixes import Ages
from literadar.host.tracking.geodesy import KNOT, Position
from literadar.host.tracking.ownship import Path
from literadar.host.tracking.state import Bearings, Pose, Trust
from literadar.host.tracking.timing import Clock

_PREFERRED_S = 10.0  # After an instrument's fix, the radar's own are passed over for so long.
_PATIENCE_S = 10.0  # For a heading that is needed and expected, before it counts as lost.
_SLOWEST_FIX_S = 2.0  # For so long, a ship's markers may carry one and the same.
_STOPPED_KN = 0.5  # Below which a receiver may give no course.


@dataclass
class Lacks:
    """What the instruments have sent in place of a heading and a position. None if none is listened to."""

    heading: str | None = None
    position: str | None = None


class Navigator:
    """Times are those of the radar's `clock`. With a `site`, no fix is taken."""

    def __init__(self, clock: Clock, site: Position | None) -> None:
        self.site = site
        self.compass = Compass()
        self.path = Path(self.compass)
        self.lacks = Lacks()
        self.plot_bearings = Bearings.UNKNOWN
        self._clock, self._ages = clock, Ages(clock)
        self._navigated = -math.inf  # When a fix last came from an instrument.
        self._heading_doubt: str | None = None
        self._position_doubt: str | None = None
        self._needs_heading_since = math.inf
        self._was_stabilised = False
        if site:
            self.path.add(0.0, site)

    def set_bearings(self, bearings: Bearings) -> None:
        self._was_stabilised = self.plot_bearings is Bearings.TRUE and self._clock.now > -math.inf
        self.plot_bearings, self._needs_heading_since = bearings, math.inf

    def read(self, reading: Reading) -> None:
        if (time := self._clock.at(reading.time_ns)) == -math.inf:
            return
        if reading.heading is not None:
            self.compass.add(time, reading.heading, reading.instrument)
            self._heading_doubt = reading.doubt
        if self.site:
            return
        arrival, own_time = time, self._ages.time_of(reading, time) if reading.position else None
        time = arrival if own_time is None else own_time
        if reading.speed_kn is not None and (reading.course is not None or reading.speed_kn < _STOPPED_KN):
            self.path.steer(
                time, reading.course or 0, 0 if reading.course is None else reading.speed_kn * KNOT
            )
        if reading.position is not None:
            self._navigated, self._position_doubt = arrival, reading.doubt
            self.path.add(time, reading.position, timed=own_time is not None)

    def mark(self, time: float, position: Position | None) -> None:
        """Take what one of the radar's markers gives."""
        if self.plot_bearings is Bearings.BOW:
            self._needs_heading_since = min(self._needs_heading_since, time)
        if position and not self.site and time - self._navigated > _PREFERRED_S:
            self._position_doubt = None
            self.path.add(time, position)

    def has_way(self, time: float) -> bool:
        """Whether fixes are coming, whatever they are worth."""
        return self.site is not None or time - self.path.time < self.path.life_s

    def has_position(self, time: float) -> bool:
        return self.has_way(time) and not self.path.disputed

    @property
    def afloat(self) -> bool:
        """Whether it is known to be no fixed site: it has moved, or has a compass."""
        return not self.site and (self.path.under_way or self.compass.time > -math.inf)

    def may_soon_move(self, now: float, period_s: float) -> bool:
        """Whether the next fix will tell if unknown bearings are a fixed site's."""
        path = self.path
        if self.site or self.plot_bearings is not Bearings.UNKNOWN or path.under_way:
            return False
        return (
            path.time - path.first <= _SLOWEST_FIX_S
            and 0 <= now - path.first < _SLOWEST_FIX_S + 1.5 * period_s
        )

    def bearings(self, now: float) -> Bearings:
        """What tracks can have."""
        adds = self.plot_bearings is Bearings.BOW and self.compass.known(now)
        return Bearings.TRUE if adds else self.plot_bearings

    def pose(self, time: float) -> Pose:
        position = self.path.position_at(time) if self.has_position(time) else None
        if self.plot_bearings is Bearings.BOW:
            return Pose(position, self.heading(time))
        return Pose(position, None if self.plot_bearings is Bearings.UNKNOWN and self.afloat else 0.0)

    def heading(self, time: float) -> float | None:
        return self.compass.at(time) if self.compass.known(time) else None

    def way(self, time: float) -> tuple[float, float]:
        """Her speed in knots and her course."""
        velocity = self.path.way(np.array([time], float))[1][0]
        course = math.degrees(math.atan2(velocity.real, velocity.imag)) - self.path.north
        return abs(velocity) / KNOT, course % 360 % 360

    def heading_trust(self, now: float) -> tuple[Trust, str | None]:
        """With what was seen, unless all is well."""
        if self.compass.known(now):
            doubt = self._heading_doubt or self.compass.doubt(now)
            return Trust.DOUBTED if doubt else Trust.KNOWN, doubt
        if self._was_stabilised and self.plot_bearings is Bearings.BOW:
            return Trust.LOST, "it says that its bearings are now from the bow"
        overdue = self.lacks.heading and now - self._needs_heading_since > _PATIENCE_S
        if overdue or self.compass.time > -math.inf:
            return Trust.LOST, self.lacks.heading
        return Trust.NONE, None

    def position_trust(self, now: float) -> tuple[Trust, str | None]:
        path = self.path
        if self.has_position(now):
            doubt = self._position_doubt or path.doubt(now)
            return Trust.DOUBTED if doubt else Trust.KNOWN, doubt
        if path.position is None:
            return Trust.NONE, None
        return Trust.LOST, path.doubt(now) if self.has_way(now) else self._why_no_position(now)

    def why_relative(self, bearings: Bearings, on_chart: bool, time: float) -> str | None:
        """Of tracks that have such bearings."""
        if bearings is Bearings.UNKNOWN:
            return (
                f"the radar {'is on a ship, and ' * self.afloat}does not say what its bearings are from; "
                "give --bearings true or --bearings bow"
            )
        if bearings is Bearings.BOW:
            lack = f": {self.lacks.heading}" if self.lacks.heading else "; give --nmea"
            return f"the bearings are from the bow, and no heading is coming{lack}"
        if on_chart:
            return None
        if self.has_way(time):
            return "the radar's position has jumped" if self.path.disputed else "own speed is not yet known"
        seen = self._why_no_position(time)
        return f"the radar's position is not known{f': {seen}' if seen else '; give --position or --nmea'}"

    def _why_no_position(self, now: float) -> str | None:
        if now - self.path.frozen < self.path.life_s / 2:
            return "the same fix comes again and again, although she was under way"
        if self.path.position is not None and self._navigated < self.path.time - _PREFERRED_S:
            return "its north markers give none any more"
        return self.lacks.position
