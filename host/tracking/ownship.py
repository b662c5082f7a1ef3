"""The radar's own way over the ground."""

import cmath
import math
from collections import deque

import numpy as np

from literadar.host.tracking import geodesy, reckoning
from literadar.host.tracking.compass import HEADING_LIFE_S, Compass
from literadar.host.tracking.fixes import Errors
from literadar.host.tracking.geodesy import Floats, Position, Vectors, as_pairs, as_vectors, clockwise
from literadar.host.tracking.reckoning import Fault, Fix, Guess, Mode, Node

__all__ = ["FIX_LIFE_S", "HEADING_LIFE_S", "Compass", "Path"]

FIX_LIFE_S = 15.0

_NODES = 128
_LEAST_INTERVAL_S = 0.8  # Faster fixes share their errors, and add nothing but work.
_WAY_LIFE_S = 1.5
# For so long, a fix revises her way from the first one on. After a loss, old tracks need her speed exactly.
_FIRST_SETTLING_S, _SETTLING_S = 20.0, 40.0
_SURE = 0.15  # m/s. Her speed is known sooner if her receiver gives it, and leaves no greater error.
_TOGETHER_S = 5.0  # Tracks that began no longer before her fixes are known no better than she is.
_SURPRISE = 3.5  # Standard deviations, beyond which a fix waits for the next.
_FROZEN, _LIVELY = 1.5, 3  # Above so many m/s, after so many new fixes, one that repeats is an old one.
_STRIDE_M, _RAREST_S = 5.0, 11.0  # So it is after such a step, until a slow receiver would have a new one.
_UNDER_WAY, _STOPPED = 0.5, 0.25  # m/s. She is under way from when she is surely above the first,
_SURELY, _AWAY_M = 2.5, 50.0  # by so many standard deviations, and for good once she has come so far.
_STIRRING, _STIRRING_S = 1.3, 10.0  # m/s, which is more than a fixed site's fixes of so long seem to make.
_TURN, _TURN_S = 4.0, 10.0  # Degrees of heading within so long that show a turn, if her course follows.

# The fixes' jumps. A small one is followed at once, and another when it has held. A large one may be the end
# of an error as well as its beginning, so until it has held for longer her position is not known.
_SMALL_M, _LARGE_M = 20.0, 200.0
_LEAST_SLIP_M = 5.0
_HELD_S, _LONG_HELD_S, _DOUBT_S = 10.0, 40.0, 60.0


class Path:
    """Lays her way out on a plane, as if the earth were rolled along it.

    That is exact around the radar wherever it sails, so tracks never have to be moved to another origin.
    North turns on the plane as the meridians converge. When the fixes jump, it is the earth that slips.
    Between and after fixes she holds her way, or turns with her `compass`.
    """

    def __init__(self, compass: Compass | None = None) -> None:
        self.time = -math.inf  # Of the last fix that is in use.
        self.first = math.inf  # The time of the first.
        self.life_s = FIX_LIFE_S  # After so long without one, all begins anew.
        self.north = 0.0  # The plane's bearing of true north.
        self.revisions = 0  # Rises whenever her way so far is replaced by a better one.
        self.under_way = False  # She moves, or has left her first place.
        self.stirring = False  # Her first fixes differ, and it is too soon to tell why.
        self.still = True  # All fixes have been the same.
        self.disputed = False  # A large jump has neither gone nor held for long enough.
        self.frozen = -math.inf  # When a fix last repeated, although she was moving.
        self._compass = compass or Compass()
        self._guesses: list[Guess] = []
        self._errors = Errors()
        self._nodes = deque([Node(0.0, 0j, 0j)], maxlen=_NODES)
        self._table = np.array(self._nodes).T
        self._pending = False  # A fix waits for the next to explain it.
        self._news = 0  # Fixes in a row that differ from the last.
        self._stride_m = 0.0  # Between the last two.
        self._speed_error = math.inf
        self._settled = False  # Her velocity is good enough to go by.
        self._first_nodes: list[Node] = []
        self._anchor: tuple[Position, complex] | None = None  # One point, on the earth and on the plane.
        self._last: tuple[Position, Fix] | None = None
        self._way: tuple[float, complex] = -math.inf, 0j
        self._began = -math.inf
        self._home: Position | None = None  # Her first position, until she has left it.
        self._jump_began = math.inf
        self._jump = -math.inf, 0.0  # When the last was in doubt, and its length.

    @property
    def position(self) -> Position | None:
        """At `time`."""
        return self.position_at(self.time) if self._anchor else None

    @property
    def moving(self) -> bool:
        return self._nodes[-1].velocity != 0

    def sure(self, since: float) -> bool:
        """Whether her velocity is known as well as that of tracks which began then, or better."""
        if self._began - since < _TOGETHER_S:
            return self.time > self._began
        return self._settled

    @property
    def turning(self) -> bool:
        """Whether both her compass and her fixes show a turn."""
        start, end = self.time - _TURN_S, self._nodes[-1].velocity
        if not (self._guesses and self._guesses[0].mode is not Mode.STEADY):
            return False
        if not self._compass.covers(start, self.time):
            return False
        swing = cmath.phase(self._compass.swings(start, np.array([self.time]))[0])
        turn = cmath.phase(end * self.way(np.array([start]))[1][0].conjugate())
        return abs(swing) > math.radians(_TURN) and 0.5 < turn / swing < 2

    def doubt(self, now: float) -> str | None:
        then, length = self._jump
        return f"its position has jumped by {length:,.0f} m" if now - then < _DOUBT_S else None

    def steer(self, time: float, course: float, speed: float) -> None:
        """Take her course and speed over the ground, for the next fix."""
        self._way = time, 1j * speed * clockwise(course + self.north)

    def add(self, time: float, position: Position, timed: bool = False) -> None:
        """Take a fix. Unless it is `timed`, it may be up to two seconds older than `time`."""
        way = self._way[1] if abs(time - self._way[0]) < _WAY_LIFE_S else None
        if self._last is None:
            self._home, self.first = position, time
            self._begin(time, position, way)
            return
        last_position, last = self._last
        if (dt := time - last.time) < _LEAST_INTERVAL_S:
            return
        speed, same = abs(self._nodes[-1].velocity), position == last_position
        under_way = self._news >= _LIVELY and speed > _FROZEN and (way is None or abs(way) > _FROZEN)
        if same and (under_way or (self._stride_m > _STRIDE_M and dt < _RAREST_S)):
            self.frozen = time
            return
        self._news = 0 if same else self._news + 1
        self.still &= same and not way
        if self._home and not self.still:
            age_s = time - self._began
            self.stirring = age_s < _STIRRING_S and abs(_step(self._home, position)) > _STIRRING * age_s
        if dt > self.life_s:
            self._begin(time, position, way)
            return
        place = self._place_of(position)
        self._stride_m = abs(place - last.place)
        self._errors.add(dt, place - last.place, way)
        fix = Fix(
            time=time,
            place=place,
            variance=self._errors.variance(speed, timed),
            way=way if self._errors.way_is_sound else None,
            swing=self._swing(last.time, time),
        )
        self._pending = not self._pending and reckoning.surprise(self._guesses[0], fix) > _SURPRISE
        self._guesses = (
            reckoning.hold(self._guesses[0], fix) if self.still else reckoning.explain(self._guesses, fix)
        )
        self._last = position, fix
        if not self._pending:
            self._join_on()
            self._publish(self._guesses[0])
            self._tie(position, fix)

    def way(self, times: Floats) -> tuple[Vectors, Vectors]:
        """Her places and velocities."""
        known = self._table[0].real
        velocities: Vectors = np.interp(times, known, self._table[2])
        beyond = times - np.clip(times, known[0], known[-1])
        places: Vectors = np.interp(times, known, self._table[1]) + velocities * beyond
        last, end = self._nodes[-1], times.max(initial=-math.inf)
        if (
            last.velocity
            and end > last.time
            and self._compass.covers(last.time, min(end, self._compass.time))
        ):
            grid, step = np.linspace(last.time, end, 16, retstep=True)
            yawing = self._guesses[0].mode is Mode.STEADY
            swerves = last.velocity * (self._compass.swings(last.time, grid, yawing) - 1)
            places += np.interp(times, grid, (np.cumsum(swerves) - swerves / 2) * step)
            velocities += np.interp(times, grid, swerves)
        return places, velocities

    def places(self, times: Floats) -> Floats:
        return as_pairs(self.way(times)[0])

    def velocities(self, times: Floats) -> Floats:
        return as_pairs(self.way(times)[1])

    def positions(self, places: Floats) -> Floats:
        """The latitudes and longitudes of places on the plane."""
        assert self._anchor
        position, place = self._anchor
        return geodesy.positions(position, as_pairs((as_vectors(places) - place) / clockwise(self.north)))

    def position_at(self, time: float) -> Position:
        assert self._anchor
        if self.still:
            return self._anchor[0]
        lat, lon = self.positions(self.places(np.array([time], float)))[0].tolist()
        return lat, lon

    def _place_of(self, position: Position) -> complex:
        assert self._anchor
        origin, place = self._anchor
        return place + _step(origin, position) * clockwise(self.north)

    def _swing(self, start: float, end: float) -> tuple[complex, complex]:
        if not self._compass.covers(start, end):
            return 1, 1
        swings = self._compass.swings(start, np.linspace(start, end, 8))
        return complex(swings.mean()), complex(swings[-1])

    def _begin(self, time: float, position: Position, way: complex | None) -> None:
        self._errors = Errors()
        fix = Fix(time=time, place=self._nodes[-1].place, variance=self._errors.variance(0, True), way=way)
        self._guesses, self._last, self._anchor = reckoning.begin(fix), (position, fix), (position, fix.place)
        self._began, self._jump_began = time, math.inf
        self._pending = self.disputed = self._settled = False
        self._first_nodes = []
        self.still &= not way
        self._publish(self._guesses[0])

    def _join_on(self) -> None:
        """An explanation that wins late has had her elsewhere all along. Her way must not leap to it."""
        first = self._guesses[0].trail[0]
        known = next((node for node in reversed(self._nodes) if node.time <= first.time), None)
        if known and known.time == first.time and abs(slip := first.place - known.place) > _LEAST_SLIP_M:
            self._guesses = [guess.moved(-slip) for guess in self._guesses]

    def _publish(self, best: Guess) -> None:
        assert self._last
        self.time, self._speed_error = best.last.time, math.sqrt(best.spread.velocity)
        age_s, steered = self.time - self._began, self._last[1].way is not None
        self._settled |= age_s >= _SETTLING_S or (steered and self._speed_error < _SURE)
        if best.plain and age_s < (_FIRST_SETTLING_S if self._began == self.first else _SETTLING_S):
            self._first_nodes.append(best.last)
            self._nodes = deque([best.last if steered else _straightened(self._first_nodes)], maxlen=_NODES)
            self.revisions += not self.still
        else:
            while self._nodes and self._nodes[-1].time >= best.trail[0].time:
                self._nodes.pop()
            self._nodes.extend(best.trail)
        if self.still:
            return
        self._table = np.array(self._nodes).T
        least = _STOPPED if self.under_way else _UNDER_WAY + _SURELY * self._speed_error
        self.under_way = self._home is None or abs(best.last.velocity) > least

    def _tie(self, position: Position, fix: Fix) -> None:
        """Tie the plane to the earth at a fix, unless that is in doubt."""
        assert self._anchor
        best = self._guesses[0]
        if best.fault is Fault.STRAY:
            return
        if (length := abs(best.bias)) > _SMALL_M:
            self._jump, self._jump_began = (fix.time, length), min(self._jump_began, fix.time)
            held_s = fix.time - self._jump_began
            if held_s < (_LONG_HELD_S if length > _LARGE_M else _HELD_S):
                self.disputed = held_s >= _HELD_S
                return
        else:
            east = geodesy.short_way(position[1] - self._anchor[0][1])
            self.north -= east * math.sin(math.radians(position[0]))
        self._jump_began, self.disputed = math.inf, False
        self._anchor = position, fix.place - best.bias
        self._last = position, fix._replace(place=fix.place - best.bias)
        self._guesses = [guess._replace(bias=guess.bias - best.bias) for guess in self._guesses]
        if self._home and abs(best.last.place) > _AWAY_M and abs(_step(self._home, position)) > _AWAY_M:
            self._home, self.under_way = None, True


def _straightened(nodes: list[Node]) -> Node:
    """The last, with the velocity of a line through all. The filter's own follows the fixes' wander."""
    if len(nodes) < 3:
        return nodes[-1]
    times, places, _ = np.array(nodes).T
    times = times.real - times.real.mean()
    return nodes[-1]._replace(velocity=complex(times @ (places - places[0]) / (times @ times)))


def _step(start: Position, end: Position) -> complex:
    return 0j if start == end else complex(*geodesy.offsets(start, np.array([end]))[0])
