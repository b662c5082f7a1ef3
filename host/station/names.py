"""The names that the operator gives to targets.

A track's number does not outlast a restart, so a name is stored with where its ship was and how she moved.
It goes to the one new track that fits, and to none if there is doubt.
"""

import cmath
import math
from dataclasses import asdict, dataclass

from literadar.host.errors import UserError
from literadar.host.station.core import Station
from literadar.host.station.part import Part
from literadar.host.station.store import Json
from literadar.host.tracking import Status, TrackState
from literadar.host.tracking.geodesy import KNOT, METRES_PER_NM, short_way

MAX_NAME = 40
MAX_NAMES = 500

_SAVE_S = 10.0
_WAITING_S = 600.0  # For so long after a start, a stored name looks for its ship.
_NEAR_M, _NEAR_SHARE = 30.0, 0.02  # Of her range.
_STRAYING = 0.3  # How far she may have left her course meanwhile, in parts of the way made.
_FURTHEST_M = 500.0
_SETTLED_PLOTS = 6  # By then her neighbours have their tracks too.


@dataclass
class _Named:
    name: str
    radar: str
    utc: float | None
    mmsi: int | None
    lat: float | None
    lon: float | None
    range_m: float
    bearing: float
    bearings: str
    speed_kn: float
    course: float

    def miss(self, state: TrackState) -> float:
        """How far a track is from where this ship should be by now. Up to 1 is near enough."""
        if self.mmsi and state.mmsi:
            return 0 if self.mmsi == state.mmsi else math.inf
        if self.bearings != state.bearings or (self.lat is None) != (state.lat is None):
            return math.inf
        if self.lat is None or self.lon is None or state.lat is None or state.lon is None:
            moved = _vector(state.range_m, state.bearing) - _vector(self.range_m, self.bearing)
        else:
            east = short_way(state.lon - self.lon) * math.cos(math.radians(self.lat))
            moved = complex(state.lat - self.lat, east) * 60 * METRES_PER_NM
        elapsed_s = state.utc - self.utc if state.utc and self.utc else 0
        way = _vector(self.speed_kn * KNOT * elapsed_s, self.course)
        near_m = _NEAR_M + _NEAR_SHARE * self.range_m + _STRAYING * abs(way)
        return abs(moved - way) / min(near_m, _FURTHEST_M)


def _vector(length: float, bearing: float) -> complex:
    return cmath.rect(length, math.radians(bearing))


def _parse(stored: Json) -> list[_Named]:
    names = [_Named(**each) for each in stored["names"]]
    for named in names:
        numbers = named.utc or 0, named.lat or 0, named.lon or 0, named.range_m, named.bearing, named.speed_kn
        if not (isinstance(named.name, str) and math.isfinite(sum(numbers) + named.course)):
            raise ValueError("a name or its place makes no sense")
    return names


class Names(Part):
    def __init__(self, station: Station) -> None:
        self._station = station
        self._named: dict[int, _Named] = {}  # By the track's number.
        self._waiting = station.store.load("names", _parse) or []
        self._waiting_until: float | None = None
        self._due = math.inf

    def give(self, number: int, name: str) -> None:
        """An empty name takes the old one away."""
        name = name.strip()
        if (state := self._station.tracks.get(number)) is None:
            raise UserError(f"There is no track {number}.")
        if len(name) > MAX_NAME or (name and number not in self._named and len(self._named) >= MAX_NAMES):
            raise UserError(f"A name may have {MAX_NAME} letters, and {MAX_NAMES} targets may have one.")
        self._named.pop(number, None)
        state.name = name or None
        if name:
            self._follow(name, state)
        self._save(wait=True)

    def annotate(self, states: list[TrackState]) -> None:
        for state in states if self._named or self._waiting else ():
            named = self._named.pop(state.number, None) or self._claim(state)
            if named is None:
                continue
            state.name = named.name
            self._follow(named.name, state)
            if state.status is Status.LOST:  # She may come back, as when the radar has only paused.
                self._waiting = [*self._waiting[1 - MAX_NAMES :], self._named.pop(state.number)]
                self._waiting_until = None
            self._due = min(self._due, self._station.clock.now + _SAVE_S)

    def tick(self) -> None:
        now = self._station.clock.now
        if self._waiting and self._station.tracks:
            self._waiting_until = self._waiting_until or now + _WAITING_S
            if now > self._waiting_until:
                self._waiting, self._due = [], now
        if now >= self._due:
            self._save(wait=False)

    def close(self) -> None:
        if self._due < math.inf:
            self._save(wait=False)

    def _claim(self, state: TrackState) -> _Named | None:
        if not self._waiting or state.status is not Status.CONFIRMED or state.plots < _SETTLED_PLOTS:
            return None
        radar = self._radar_of(state)
        fitting = [named for named in self._waiting if named.radar == radar and named.miss(state) <= 1]
        if len(fitting) != 1:
            return None
        rivals = (
            other
            for other in self._station.tracks.values()
            if other.number != state.number
            and other.source == state.source
            and other.number not in self._named
        )
        if any(fitting[0].miss(other) <= 1 for other in rivals):
            return None
        self._waiting.remove(fitting[0])
        return fitting[0]

    def _follow(self, name: str, state: TrackState) -> None:
        self._named[state.number] = _Named(
            name=name,
            radar=self._radar_of(state),
            utc=state.utc,
            mmsi=state.mmsi,
            lat=state.lat,
            lon=state.lon,
            range_m=state.range_m,
            bearing=state.bearing,
            bearings=state.bearings,
            speed_kn=state.speed_kn,
            course=state.course,
        )

    def _radar_of(self, state: TrackState) -> str:
        radar = self._station.radar_of(state.source)
        return radar.key if radar else ""

    def _save(self, wait: bool) -> None:
        self._due = math.inf
        names = [asdict(named) for named in (*self._named.values(), *self._waiting)]
        self._station.store.save("names", {"names": names}, wait)
