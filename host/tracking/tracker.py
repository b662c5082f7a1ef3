"""The tracker: messages of any number of radars in, the states of their tracks out."""

import math
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from weakref import WeakKeyDictionary

from literadar.host.analysis.identity import Identities, Identity
from literadar.host.analysis.sources import MAX_SOURCES, Source, source_of
from literadar.host.errors import UserError
from literadar.host.messages import Damage, Message, Summary, Target, Track, Video
from literadar.host.nmea import Reading
from literadar.host.tracking.alarms import Limits
from literadar.host.tracking.compass import HEADING_LIFE_S
from literadar.host.tracking.geodesy import Position
from literadar.host.tracking.navigator import Lacks
from literadar.host.tracking.numbers import Numbers
from literadar.host.tracking.radar import TrackedRadar
from literadar.host.tracking.state import Bearings, Pose, RadarState, TrackState, bearings_in
from literadar.host.tracking.zones import Zones

MAX_TRACKS = 4000
DEFAULT_TCPA_S = 720.0

_SILENT_TURNS, _SILENT_S = 4, 10.0  # After the longer of these, a radar's tracks are lost.
_PASSED_OVER = Video, Damage
_FARTHEST_M = 256 * 1852  # Of CAT 048.
_WARNING_S = 60.0  # Between two warnings of one kind.


class Tracker:
    """Follows the ships in the plots that it is fed. It is for one thread at a time.

    position   : the latitude and longitude of a fixed radar
    bearings   : what the plots' bearings are from, unless the radar's summaries say so
    zones      : where no track begins, and where a track raises an alarm
    cpa_m      : with `tcpa_s`, how close an approach, and how soon, raises an alarm
    max_tracks : past it, no new track is reported
    warn       : is told of whatever is lost or doubtful; by default, `warnings.warn`
    clock      : by which radars fall silent, and warnings are repeated
    """

    def __init__(
        self,
        *,
        position: Position | None = None,
        bearings: Bearings | str = Bearings.UNKNOWN,
        zones: Zones | None = None,
        cpa_m: float | None = None,
        tcpa_s: float = DEFAULT_TCPA_S,
        max_tracks: int = MAX_TRACKS,
        warn: Callable[[str], None] = warnings.warn,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        if max_tracks < 1:
            raise ValueError(f"max_tracks must be 1 or more, and is {max_tracks}")
        self.limits = Limits(zones or Zones(), cpa_m, tcpa_s)
        self._position = _checked(position)
        self.bearings = Bearings(bearings)
        self.lacks = Lacks()  # For whoever listens to instruments to fill in.
        self._numbers = Numbers(max_tracks)
        self._tell = warn
        self._clock = clock
        self._identities = Identities()  # For `feed`. A station has its own.
        self._radars: dict[Identity, TrackedRadar] = {}
        self._heard: dict[Identity, float] = {}
        self._said: WeakKeyDictionary[Identity, Bearings] = WeakKeyDictionary()
        self._warned: dict[str, float] = {}
        # The latest of each kind, for a radar that is yet to be heard.
        self._navigated: dict[tuple[bool, bool], Reading] = {}

    @property
    def position(self) -> Position | None:
        """Of a fixed site, if one was given."""
        return self._position

    def feed(self, message: Message | Damage) -> list[TrackState]:
        """Take one message, and return the states that it settles. Video and damage are passed over."""
        if isinstance(message, _PASSED_OVER):
            return []
        if (identity := self._identities.of(message)) is None:
            if refused := self._identities.refused:
                self._identities.refused = None
                self._warn(
                    None, "sources", f"{refused} is not tracked, since {MAX_SOURCES} radars already are"
                )
            return []
        states = self.take(identity, message)
        if len(self._radars) > 1:
            states += [state for twin in list(self._radars) if twin.gone for state in self.remove(twin)]
        return states

    def take(self, identity: Identity, message: Target | Summary) -> list[TrackState]:
        """As `feed`, for a caller that knows which radar the message is from."""
        if isinstance(message, Summary):
            return self._take_summary(identity, bearings_in(message.text))
        if (stamped := message.plot if isinstance(message, Track) else message) is None:
            return []
        known = self._radars.get(identity)
        radar = known or self._admit(identity, source_of(message))
        self._heard[identity] = self._clock()
        states = radar.add(stamped)
        if not known and message.datagram.time_ns is not None:
            for reading in self._navigated.values():
                radar.navigator.read(reading)
        if self._numbers.refused:
            self._numbers.refused = 0
            self._warn(
                None, "limit", f"the limit of {self._numbers.limit:,} tracks is reached: new ships get none"
            )
        return states

    def run(self, messages: Iterable[Message | Damage]) -> Iterator[TrackState]:
        """Feed a whole recording, and `finish`."""
        for message in messages:
            yield from self.feed(message)
        yield from self.finish()

    def navigate(
        self, *, position: Position | None = None, heading: float | None = None, time_ns: int | None = None
    ) -> None:
        """Take own ship's position or true heading, for all radars.

        It holds at `time_ns`, on the clock of the datagrams' arrival, or else at the last message fed.
        """
        position = None if self._position else _checked(position)
        self.read(Reading(position=position, heading=heading, time_ns=time_ns))

    def read(self, reading: Reading) -> None:
        """As `navigate`, with all that a sentence gives: a fix's own time, and her course and speed."""
        if reading.time_ns is not None:  # Else nothing would tell its age.
            self._navigated[reading.position is None, reading.heading is None] = reading
        for radar in self._radars.values():
            radar.navigator.read(reading)

    def acquire(self, radar: Identity | Source, range_m: float, bearing: float) -> TrackState:
        """Track the echo at or near a place, also in clutter or in an excluded zone.

        The bearing is from what the radar's plots have theirs from. Returns the track that is there already,
        or a tentative one, which is lost if no plot comes within six turns. Raises `UserError` if it cannot.
        """
        if not (0 < range_m <= _FARTHEST_M and math.isfinite(bearing)):
            raise UserError(f"No radar shows an echo at {range_m:g} m and {bearing:g}°.")
        identity = self._identities.find(radar) if isinstance(radar, Source) else radar
        tracked = self._radars.get(identity) if identity else None
        if tracked is None or not tracked.tracking:
            raise UserError(f"Radar {radar} has given no plots to track, so nothing can be acquired.")
        if not (states := tracked.acquire(range_m, bearing)):
            raise UserError(f"The limit of {self._numbers.limit:,} tracks is reached. Cancel one first.")
        return states[0]

    def cancel(self, number: int) -> TrackState:
        """End a track, and return its last state. Raises `UserError` if there is none with that number.

        Its echo gets no other track while it lasts, unless it is acquired, or was fixed and gets under way.
        """
        for radar in self._radars.values():
            if states := radar.cancel(number):
                return states[0]
        raise UserError(f"There is no track {number}.")

    def expire(self, now: float | None = None) -> list[TrackState]:
        """End the tracks of radars that have fallen silent. `now` is by the `clock`."""
        now = self._clock() if now is None else now
        states = []
        for identity, radar in list(self._radars.items()):
            if now - self._heard[identity] > max(_SILENT_S, _SILENT_TURNS * radar.period_s):
                states += self.remove(identity)
                crowded = len(self._said) >= MAX_SOURCES / 2  # Else what it said is kept for its return.
                if crowded and self._identities.find(identity.source) is identity:
                    self._identities.forget(identity)
                if radar.has_plots:
                    self._tell(f"Radar {identity}: nothing comes any more, so all its tracks are lost.")
        return states

    def finish(self) -> list[TrackState]:
        """Use the plots that are still waiting, and end every track."""
        return [state for identity in list(self._radars) for state in self.remove(identity)]

    def remove(self, identity: Identity) -> list[TrackState]:
        """As `finish`, for one radar."""
        self._heard.pop(identity, None)
        return radar.finish() if (radar := self._radars.pop(identity, None)) else []

    def radars(self) -> list[RadarState]:
        """Every source that has sent plots, with the latest state of each of its tracks."""
        return [radar.state() for radar in self._radars.values() if radar.has_plots]

    def state_of(self, identity: Identity) -> RadarState | None:
        """None for a radar that has sent no plot or marker, or has fallen silent."""
        return radar.state() if (radar := self._radars.get(identity)) else None

    def pose(self, identity: Identity, time_of_day: float, time_ns: int | None = None) -> Pose:
        """Own ship at a time of that radar's near the present, which arrived at `time_ns`."""
        if (radar := self._radars.get(identity)) and radar.clock.now > -math.inf:
            return radar.pose(time_of_day, time_ns)
        position, heading = self._position, None
        for reading in self._navigated.values():
            if time_ns is not None and abs(time_ns - (reading.time_ns or 0)) < HEADING_LIFE_S * 1e9:
                position = position or reading.position
                heading = heading if reading.heading is None else reading.heading
        if (bearings := self._said.get(identity, self.bearings)) is Bearings.BOW:
            return Pose(position, heading)
        afloat = heading is not None and not self._position
        return Pose(position, None if bearings is Bearings.UNKNOWN and afloat else 0.0)

    def period_s(self, identity: Identity) -> float | None:
        return radar.period_s if (radar := self._radars.get(identity)) else None

    def carry_on_from(self, failed: "Tracker") -> None:
        """Take over its limits, its numbers, and what its radars have said of their bearings."""
        self._numbers.carry_on_from(failed._numbers)
        self.limits, self._said = failed.limits, failed._said

    def _admit(self, identity: Identity, source: Source) -> TrackedRadar:
        radar = TrackedRadar(source, self._numbers, self.limits, self._position, partial(self._warn, source))
        radar.navigator.lacks = self.lacks
        radar.set_bearings(self._said.setdefault(identity, self.bearings))
        self._radars[identity] = radar
        return radar

    def _take_summary(self, identity: Identity, said: Bearings) -> list[TrackState]:
        bearings = self._said[identity] = self.bearings if said is Bearings.UNKNOWN else said
        return radar.set_bearings(bearings) if (radar := self._radars.get(identity)) else []

    def _warn(self, source: Source | None, kind: str, text: str) -> None:
        key = f"{source} {kind}"
        now = self._clock()
        self._warned = {old: then for old, then in self._warned.items() if now - then < _WARNING_S}
        if key not in self._warned:
            self._warned[key] = now
            self._tell(f"Radar {source}: {text}." if source else f"{text[0].upper()}{text[1:]}.")


def _checked(position: Position | None) -> Position | None:
    if position is not None and not (abs(position[0]) <= 90 and abs(position[1]) <= 180):
        raise ValueError(f"{position} is not a latitude and a longitude in degrees")
    return position and (position[0], position[1])
