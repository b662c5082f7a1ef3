"""The ships that have lately reported themselves. Times are in seconds, on any one clock."""

import math
import statistics
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from literadar.host.ais.reports import Fix, Hull, Report
from literadar.host.tracking.geodesy import KNOT, Position, as_vectors, clockwise, offsets

MAX_SHIPS = 2000

# A ship at rest reports every three minutes, and one under way at least twice a minute.
STALE_S, GONE_S = 90.0, 390.0
STALE_AT_REST_S, GONE_AT_REST_S = 390.0, 600.0

_AT_REST_KN = 3.0  # Up to which she may keep to the slow rate.
_STILL_KN = 0.5  # Less is the wandering of her fixes.
_BEACONS = range(970_000_000, 975_000_000)  # Of life rafts and people overboard.
_ROOM = MAX_SHIPS // 50  # That is made at a time.
_REPEAT_S, _REPEATS = 50.0, 32  # A ship at rest may send the very same fix a minute later.
_EARLY_S = 15.0  # A fix may seem to come so much before its time, and the rest of a minute after it.
_LAGS, _FEWEST_LAGS, _PROMPT_S, _PROMPT_SHARE = 64, 8, 3.0, 0.6
_WAY_S = 5.0, 200.0  # Between two fixes from which a velocity is worked out.


@dataclass(slots=True, eq=False)
class Ship:
    mmsi: int
    heard_at: float
    name: str | None = None
    hull: Hull | None = None
    class_b: bool = False
    aid: bool = False
    virtual: bool = False
    fix: Fix | None = None
    fixed_at: float = -math.inf  # When it held,
    arrived_at: float = -math.inf  # and when it came.
    velocity: complex | None = None  # In metres a second, east being real.
    earlier: deque[tuple[Fix, float]] = field(default_factory=lambda: deque(maxlen=_REPEATS))
    repeated: tuple[float, float] | None = None  # If the last fix was one of those: when, and how much later.

    @property
    def length_m(self) -> float | None:
        return self.hull.bow + self.hull.stern if self.hull else None

    @property
    def middle(self) -> complex:
        """Of her hull, from her antenna, if it is known how she lies."""
        fix, hull = self.fix, self.hull
        if not (fix and hull):
            return 0j
        heading = fix.course if fix.heading is None and not self.at_rest else fix.heading
        if heading is None:
            return 0j
        return complex(hull.starboard - hull.port, hull.bow - hull.stern) / 2 * clockwise(heading)

    @property
    def at_rest(self) -> bool:
        return abs(self.velocity or 0) <= _AT_REST_KN * KNOT

    @property
    def reflects(self) -> bool:
        """Whether there is anything for a radar to see."""
        return not self.virtual and self.mmsi not in _BEACONS

    def is_stale(self, now: float) -> bool:
        return now - self.fixed_at > (STALE_AT_REST_S if self.at_rest else STALE_S)

    def is_gone(self, now: float) -> bool:
        return now - self.fixed_at > (GONE_AT_REST_S if self.at_rest else GONE_S)


class Fleet:
    def __init__(self) -> None:
        self.ships: dict[int, Ship] = {}
        self.own: deque[int] = deque(maxlen=4)  # The MMSIs of our own transponders.
        self.centre: Position | None = None  # At the limit, the ships furthest from here give way.
        self.dropped = 0  # For want of room.
        self._lags: deque[float] = deque(maxlen=_LAGS)

    def take(self, report: Report, now: float) -> None:
        if report.own and report.mmsi not in self.own:
            self.own.append(report.mmsi)
            self.ships.pop(report.mmsi, None)
        if report.mmsi in self.own:
            return
        if (ship := self.ships.get(report.mmsi)) is None:
            if len(self.ships) >= MAX_SHIPS:
                self._make_room()
            ship = self.ships[report.mmsi] = Ship(report.mmsi, now)
        ship.heard_at, ship.name, ship.hull = now, report.name or ship.name, report.hull or ship.hull
        if report.fix and _is_news(ship, report.fix, now):
            ship.class_b, ship.aid, ship.virtual = report.class_b, report.aid, report.virtual
            self._move(ship, report.fix, now)

    def placed(self, now: float) -> list[Ship]:
        """Those whose place is still known. It forgets those that have long been silent."""
        self.ships = {
            mmsi: ship for mmsi, ship in self.ships.items() if now - ship.heard_at <= GONE_AT_REST_S
        }
        return [ship for ship in self.ships.values() if not ship.is_gone(now)]

    def _move(self, ship: Ship, fix: Fix, now: float) -> None:
        stuck = ship.fix and ship.fix.second == fix.second and abs(_within(now - ship.arrived_at)) > _PROMPT_S
        time = now if fix.second is None or stuck else now - self._age_s(fix.second, now)
        ship.velocity = _velocity(ship, fix, time)
        ship.fix, ship.fixed_at, ship.arrived_at = fix, time, now
        ship.earlier.append((fix, now))

    def _age_s(self, second: int, now: float) -> float:
        """Our own clock need not know UTC: most reports come promptly, and so show where the minute is."""
        self._lags.append(now - second)
        if len(self._lags) < _FEWEST_LAGS:
            return 0.0
        others = [_within(now - second - lag) for lag in self._lags]
        age_s = statistics.median(others)
        prompt = sum(abs(other - age_s) <= _PROMPT_S for other in others) >= _PROMPT_SHARE * len(others)
        return (age_s + _EARLY_S) % 60 - _EARLY_S if prompt else 0.0

    def _make_room(self) -> None:
        ships = sorted(self.ships.values(), key=lambda ship: ship.heard_at)
        if self.centre:
            places = np.array([ship.fix.position if ship.fix else (np.nan, np.nan) for ship in ships])
            distances = np.nan_to_num(np.hypot(*offsets(self.centre, places).T), nan=np.inf)
            ships = [ships[n] for n in np.argsort(-distances, kind="stable")]
        for ship in ships[:_ROOM]:
            del self.ships[ship.mmsi]
        self.dropped += _ROOM


def _within(seconds: float) -> float:
    """Half a minute either way."""
    return (seconds + 30) % 60 - 30


def _is_news(ship: Ship, fix: Fix, now: float) -> bool:
    """Not if it has come before, or is older than the one that we have."""
    if not (last := ship.fix):
        return True
    memory_s = _REPEAT_S if ship.at_rest else GONE_S
    delays = [now - then for earlier, then in ship.earlier if fix == earlier and now - then < memory_s]
    repeated, ship.repeated = ship.repeated, (now, delays[-1]) if delays else None
    if delays:
        # One after another and at their old pace, they are a recording that has begun again.
        again = repeated is not None and abs(delays[-1] - repeated[1]) < 1 <= now - repeated[0]
        if again := again and delays[-1] > _REPEAT_S:
            ship.earlier.clear()
        return again
    waited_s = now - ship.arrived_at
    if fix.second is not None and last.second is not None and fix.second != last.second:
        return waited_s + _within(fix.second - last.second - waited_s) > 0
    if ship.at_rest or not ship.velocity or waited_s > _EARLY_S:
        return True
    ahead_s = _between(last, fix) / ship.velocity  # Without a time, only her wake tells.
    return not (-60 < ahead_s.real < 0 and abs(ahead_s.imag) < -ahead_s.real)


def _between(start: Fix, end: Fix) -> complex:
    return complex(as_vectors(offsets(start.position, np.array([end.position])))[0])


def _velocity(ship: Ship, fix: Fix, time: float) -> complex | None:
    if fix.speed_kn is not None and fix.speed_kn < _STILL_KN:
        return 0j
    if fix.speed_kn is not None and fix.course is not None:
        return 1j * fix.speed_kn * KNOT * clockwise(fix.course)
    for earlier, then in reversed(ship.earlier):
        if _WAY_S[0] <= time - then <= _WAY_S[1]:
            velocity = _between(earlier, fix) / (time - then)
            return velocity if abs(velocity) >= _STILL_KN * KNOT else 0j
    return None
