"""Voyages with instruments as ships have them, sailed through a whole station.

Nothing here uses the tracker's own geometry. Three targets are about: a ship on a collision course, a buoy,
and a ship that passes clear.
"""

import functools
import operator
from dataclasses import dataclass, field, replace

import numpy as np

from literadar.host.messages import Datagram, Sector, Summary
from literadar.host.station.core import Station
from literadar.host.station.instruments import OwnShip
from literadar.host.station.part import Part
from literadar.host.tracking import Tracker
from tests.host.tracking import sea
from tests.host.tracking.sea import KN, NM, Ship, bearing_of, off, vector

EPOCH = 1_748_736_000 + sea.START  # The computer's time at the start.
CPA_M = 0.25 * NM
TURN_AT, TURN_S = 20, 30
SWEEP = -100, 100  # Of a sector scan, from her mean heading.

# What a state may be off by, as (seconds of tracking, knots, degrees of course).
LIMITS = (180, 0.5, 5), (60, 1.5, 11)
PLACE_M, BEARING = 50, 2


@dataclass
class Voyage:
    seed: int = 0
    seconds: float = 240
    knots: float = 12
    course: float = 40
    turn: float = 0  # Degrees.
    yaw: float = 0
    period: float = 2.5
    antenna: str = "clockwise"  # Or "anticlockwise", or "sector".
    bearings: str = "bow"  # What the radar's are really from, and with "unknown" from the bow.
    nmea: bool = True  # Without it, her last fix is in each north marker.
    fix_s: float = 1
    fix_delay: float = 0.1
    fix_error_m: float = 0
    fix_kinds: tuple = ("RMC",)
    heading_s: float = 0.2
    framing: str = "lines"  # Or "pieces", or "no line ends".
    # Each fault is (kind, time, seconds, size), the size in metres or degrees.
    gnss: tuple = ("none", 0, 0, 0)  # "jump", "pause", "freeze" or "second".
    gyro: tuple = ("none", 0, 0, 0)  # "jump", "pause" or "second".

    def __post_init__(self):
        self.own = Ship(0, 0, self.course, self.knots, [(TURN_AT, TURN_S, self.turn, 0)])
        ahead, meeting = self.course + self.turn, self.seconds + 150
        side = np.random.default_rng(self.seed).uniform(-50, 50)
        start = self.own.place(meeting) - vector(14 * KN * meeting, ahead + 180 + side)
        end = self.own.place(self.seconds)
        buoy, other = end + vector(1500, ahead - 60), end + vector(3000, ahead + 55)
        self.ships = [
            Ship(bearing_of(start), abs(start) / NM, ahead + 180 + side, 14),
            Ship(bearing_of(buoy), abs(buoy) / NM),
            Ship(bearing_of(other), abs(other) / NM, ahead + 60, 10),
        ]

    def heading(self, time):
        return (bearing_of(self.own.velocity(time)) + self.yaw * np.sin(time * 2 * np.pi / 9)) % 360


def drawn(seed):
    rng = np.random.default_rng(seed)

    def one(*choices):
        return choices[rng.integers(len(choices))]

    def fault(kind, sizes):
        return kind, rng.uniform(110, 190), one(0.9, 4, 8, 25, 1000), one(*sizes)

    bearings, nmea = one(("true", False), ("true", True), ("bow", True), ("bow", True), ("unknown", False))
    gyro = fault(one("none", "jump", "pause", "second") if nmea else "none", (-8, 4, 90))
    gnss = fault(one("none", "jump", "jump", "pause", "freeze", "second" if nmea else "jump"), (10, 50, 3000))
    # From the bow, without a heading, her own turns and yaw cannot be told from the targets' motion.
    steady = bearings == "unknown" or (bearings == "bow" and gyro[0] == "pause")
    antenna = one("clockwise", "clockwise", "anticlockwise", "sector")
    return Voyage(
        seed=seed,
        knots=rng.uniform(4, 24),
        course=rng.uniform(0, 360),
        turn=0 if bearings == "unknown" or antenna == "sector" else one(0, 0, -40, 70),
        yaw=0 if steady else one(0, 1, 2),
        period=one(1.25, 2.5, rng.uniform(1, 4), rng.uniform(1, 4)),
        antenna=antenna,
        bearings=bearings,
        nmea=nmea,
        fix_s=one(0.2, 1, 1, 2),
        fix_delay=rng.uniform(0.02, 0.8),
        fix_error_m=one(0, 1, 3),
        fix_kinds=one(("RMC",), ("GGA",), ("GGA", "VTG"), ("GGA", "RMC")),
        heading_s=one(0.1, 0.2, 1),
        framing=one("lines", "pieces", "no line ends"),
        gnss=gnss,
        gyro=gyro,
    )


def sentence(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n"


def fix_sentence(kind, time, place, velocity, variation=","):
    lat, lon = sea.ORIGIN + np.array([place.imag, place.real]) / sea.METRES_A_DEGREE
    where = f"{int(lat):02d}{lat % 1 * 60:07.4f},N,{int(-lon):03d}{-lon % 1 * 60:07.4f},W"
    minutes, hundredths = divmod(round((sea.START + time) * 100), 6000)
    utc = f"{minutes // 60:02d}{minutes % 60:02d}{hundredths / 100:05.2f}"
    knots, course = f"{abs(velocity) / KN:.1f}", f"{bearing_of(velocity):.1f}"
    bodies = {
        "RMC": f"GPRMC,{utc},A,{where},{knots},{course},010625,{variation},A",
        "GGA": f"GPGGA,{utc},{where},1,09,0.9,12.0,M,40.0,M,,",
        "VTG": f"GPVTG,{course},T,,M,{knots},N,,K,A",
    }
    return sentence(bodies[kind])


def _during(fault, kind, time):
    return fault[0] == kind and fault[1] <= time < fault[1] + fault[2]


def fixes(voyage, rng):
    """Each with its time of arrival, its own time, and her place and velocity."""
    found, error, kept = [], 0j, np.exp(-voyage.fix_s / 60)
    for time in np.arange(-2, voyage.seconds, voyage.fix_s).tolist():
        wander, scatter, slip = rng.normal(0, voyage.fix_error_m, (3, 2)) @ (1, 1j)
        error = kept * error + np.sqrt(1 - kept**2) * wander
        place = voyage.own.place(time) + error + scatter / 4
        place += vector(voyage.gnss[3], 37 * voyage.seed) * _during(voyage.gnss, "jump", time)
        fix = time, place, voyage.own.velocity(time) + slip / 30
        if not _during(voyage.gnss, "pause", time):
            arrival = time + voyage.fix_delay * rng.uniform(0.7, 1)
            found.append((arrival, *(found[-1][1:] if _during(voyage.gnss, "freeze", time) else fix)))
    return sorted(found, key=lambda fix: fix[0])


def lines(voyage, rng):
    """Times of arrival, ports and sentences."""
    found = []
    for arrival, time, place, velocity in fixes(voyage, rng):
        found += [(arrival, 1, fix_sentence(kind, time, place, velocity)) for kind in voyage.fix_kinds]
        if voyage.gnss[0] == "second" and time > 0:
            found.append((arrival + 0.4, 2, fix_sentence("RMC", time, place + voyage.gnss[3], velocity)))
    for time in np.arange(-2, voyage.seconds, voyage.heading_s).tolist():
        heading = voyage.heading(time) + voyage.gyro[3] * _during(voyage.gyro, "jump", time)
        if not _during(voyage.gyro, "pause", time):
            found.append((time + rng.uniform(0.01, 0.03), 1, sentence(f"HEHDT,{heading % 360:.1f},T")))
        if voyage.gyro[0] == "second" and time > 0:
            found.append((time + 0.06, 2, sentence(f"HEHDT,{(heading + voyage.gyro[3]) % 360:.1f},T")))
    return sorted(found, key=lambda line: line[0])


def framed(found, framing, rng):
    for time, port, text in found:
        data = text.encode().rstrip() if framing == "no line ends" else text.encode()
        cuts = sorted(rng.integers(0, len(data), 2)) if framing == "pieces" else []
        for start, end in zip([0, *cuts], [*cuts, len(data)], strict=True):
            address = "192.0.2.7", 10_110 + port
            yield time, Datagram(data[start:end], None, _ns(time), address, address, nmea=True)


def _ns(time):
    return int(EPOCH) * 10**9 + round(time * 1e9)


def _crossings(times, beam, bearings):
    """When the beam is on a bearing, either way."""
    apart = off(beam, bearings)
    (before,) = np.nonzero(((apart[:-1] < 0) != (apart[1:] < 0)) & (abs(np.diff(apart)) < 180))
    return (times[before] - apart[before] / np.diff(apart)[before] * np.diff(times)[before]).tolist()


def radar(voyage, rng):
    """Times and messages."""
    own, times = voyage.own, np.arange(0, voyage.seconds, voyage.period / 128)
    turns = times / voyage.period + 0.0001
    beam = {
        "clockwise": 360 * turns,
        "anticlockwise": -360 * turns,
        "sector": np.interp(turns % 1, (0, 0.5, 1), (*SWEEP, SWEEP[0])),
    }[voyage.antenna]

    def zero(time):
        return 0 if voyage.bearings == "true" else voyage.heading(time)

    beam = beam + voyage.heading(times) - zero(times)
    found = []
    for ship in voyage.ships:
        passes = np.array(
            _crossings(times, beam, bearing_of(ship.place(times) - own.place(times)) - zero(times))
        )
        offsets = sea.noise(rng, 5, 0.1)(ship, passes, ship.place(passes) - own.place(passes))
        offsets = offsets * vector(1, 90 - zero(passes))
        found += [(t, sea.plot(t, z)) for t, z in zip(passes.tolist(), offsets.tolist(), strict=True)]
    known, last = [] if voyage.nmea else fixes(voyage, rng), None
    for time in _crossings(times, beam, 0):
        place = next((fix[2] for fix in reversed(known) if time - 5 < fix[0] <= time), None)
        found.append((time, sea.north(time, place, last and round((time - last) * 128) / 128)))
        last = time
    for azimuth in np.arange(0, 360, 22.5).tolist() if voyage.antenna == "sector" else ():
        for time in _crossings(times, beam, azimuth):
            found.append(
                (time, Sector(7, 1, sea.START + time, *[None] * 3, False, True, sea.NOWHERE, azimuth))
            )
    if voyage.bearings == "true":
        found.append((-0.1, Summary(7, 1, "LiteRadar; bearings from true north", None, sea.NOWHERE)))
    return [(t + 0.02, replace(m, datagram=Datagram(b"", time_ns=_ns(t + 0.02)))) for t, m in found]


def traffic(voyage, edit=lambda found: found):
    """All that the station is sent, in order. `edit` may change the `lines`."""
    rng = np.random.default_rng(voyage.seed)
    found = radar(voyage, rng)
    if voyage.nmea:
        found += framed(edit(lines(voyage, rng)), voyage.framing, rng)
    return [item for _, item in sorted(found, key=lambda pair: pair[0])]


@dataclass
class Log(Part):
    states: list = field(default_factory=list)
    events: list = field(default_factory=list)
    warnings: list = field(default_factory=list)
    radar: object = None  # Its last state.

    def on_states(self, states):
        self.states += states

    def on_event(self, event):
        self.events.append(event)


def sail(items, bearings="unknown", parts=()):
    log = Log()
    station = Station(
        tracker=lambda station: Tracker(
            bearings=bearings, cpa_m=CPA_M, warn=station.warn, clock=station.attended
        ),
        tell=lambda text, kind: log.warnings.append(text),
    )
    with station:
        for part in OwnShip, *parts, lambda _: log:
            station.parts.add("a part", functools.partial(part, station))
        for item in items:
            station.feed(item) if isinstance(item, Datagram) else station.take(item)
        (log.radar,) = station.tracker.radars()
    return log


def sailed(voyage, parts=()):
    return sail(traffic(voyage), "bow" if voyage.bearings == "bow" else "unknown", parts)


def by_ship(voyage, states):
    """The confirmed states of each target. A track is hers whom it is nearest to at first."""
    found, whose = [[] for _ in voyage.ships], {}
    for state in (state for state in states if state.status == "confirmed"):
        if state.number not in whose:
            time = sea.time_of(state)
            place = vector(state.range_m, state.bearing + (state.bearings != "true") * voyage.heading(time))
            offsets = [ship.place(time) - voyage.own.place(time) for ship in voyage.ships]
            whose[state.number] = np.argmin(
                [abs(abs(z) - state.range_m) + abs(z - place) / 50 for z in offsets]
            )
        found[whose[state.number]].append(state)
    return found


def errors(voyage, states):
    """Each figure's error, as a share of its limit. What is not labelled true or over the ground has none."""
    found = {name: [] for name in ("bearing", "place", "speed", "course")}
    for ship, own in zip(voyage.ships, by_ship(voyage, states), strict=True):
        for state in own:
            time = sea.time_of(state)
            place, velocity = ship.place(time), ship.velocity(time)
            # Nothing can show that a gyro or a receiver is wrong while it keeps to its error.
            wrong_gyro = voyage.bearings == "bow" and _misled(voyage.gyro, time, 8)
            if state.bearings == "true" and not wrong_gyro:
                found["bearing"].append(
                    abs(off(state.bearing, bearing_of(place - voyage.own.place(time)))) / BEARING
                )
            if not state.over_ground or wrong_gyro:
                continue
            if not _misled(voyage.gnss, time, 8 if voyage.gnss[3] < 200 else 25):
                north, east = (np.array([state.lat, state.lon]) - sea.ORIGIN) * sea.METRES_A_DEGREE
                found["place"].append(abs(complex(east, north) - place) / max(PLACE_M, state.range_m / 100))
            if limits := next(
                (each for age, *each in LIMITS if time >= age + bool(voyage.turn) * TURN_S), None
            ):
                found["speed"].append(abs(state.speed_kn - abs(velocity) / KN) / limits[0])
                if velocity:
                    found["course"].append(abs(off(state.course, bearing_of(velocity))) / limits[1])
    return found


def _misled(fault, time, longest_s):
    """By a jump that lasts longer than a stray may, and for as long again after its end."""
    kind, start, seconds, _ = fault
    return kind == "jump" and seconds > longest_s and start <= time < start + seconds + longest_s + 10


def faults(voyage, states):
    """What went wrong, in words."""
    found = []
    settled = 60 + bool(voyage.turn) * (TURN_AT + TURN_S - 20)
    danger = [state for state in by_ship(voyage, states)[0] if sea.time_of(state) > settled]
    times = [settled, *map(sea.time_of, danger), voyage.seconds]
    if max(np.diff(times)) > 2.5 * voyage.period:
        found.append(f"the ship on a collision course has no track for {max(np.diff(times)):.0f} s")
    if quiet := [state for state in danger if "cpa" not in state.alarms]:
        found.append(f"no alarm in {len(quiet)} turns from {sea.time_of(quiet[0]):.0f} s")
    if voyage.bearings == "unknown" and any(state.over_ground or state.from_north for state in danger):
        found.append("unknown bearings pass for true")
    for name, shares in errors(voyage, states).items():
        if (worst := max(shares, default=0)) > 1:
            found.append(f"a {name} is off by {worst:.2f} times its limit")
    return found
