"""A live station in fast time, and radars that send to it."""

import cmath
import contextlib
import json
import math
from dataclasses import dataclass, field

import pynmea2

from literadar.host.commands.station_options import StationOptions, add_outputs, open_station
from literadar.host.commands.tracker_options import TrackerOptions
from literadar.host.links.endpoint import Endpoint
from literadar.host.messages import Datagram
from literadar.host.station.clock import Clock
from literadar.host.station.part import Part
from tests.host import build
from tests.host.build_targets import north, plot

KN = 1852 / 3600
START_UTC = 1_800_057_540  # A minute before a midnight.


class FastClock(Clock):
    live = True

    def __init__(self, start_utc):
        super().__init__()
        self.utc = self._start_utc = start_utc

    def advance(self, datagram, time_of_day=None):
        pass

    def set(self, now):
        self.now = self.attended = now
        self.utc = self._start_utc + now


def ship(bearing, range_m, course=0, knots=0):
    """Her place at a time, as metres north + 1j * metres east."""
    start, velocity = cmath.rect(range_m, math.radians(bearing)), cmath.rect(knots * KN, math.radians(course))
    return lambda time: start + velocity * time


def collider(bearing=40):
    return ship(bearing, 3000, bearing + 180, 12)


@dataclass
class Radar:
    ships: list = field(default_factory=list)
    period_s: float = 2.5
    source: tuple = (7, 42)
    sender: tuple = build.RADAR
    summary: bytes | None = None
    plots_arrive: bool = True
    simulated: bool = False

    def between(self, start, end, start_utc=START_UTC):
        """What it sends from `start` until before `end`, as times and payloads."""
        for turn in range(math.floor(start / self.period_s), math.ceil(end / self.period_s)):
            for time, payload in self._turn(turn * self.period_s, start_utc):
                if start <= time < end:
                    yield time, payload

    def _turn(self, start, start_utc):
        yield start, north(start_utc + start, len(self.ships), self.period_s, source=self.source)
        if self.summary:
            yield start, build.summary(self.summary, self.source)
        for place_at in self.ships if self.plots_arrive else ():
            time = start + self.period_s * (cmath.phase(place_at(start)) / math.tau % 1)
            range_m, angle = cmath.polar(place_at(time))
            payload = bytearray(plot(math.degrees(angle), range_m, start_utc + time, self.source))
            payload[9] |= 0x10 * self.simulated  # SIM, in I048/020.
            yield time, bytes(payload)


class Listener(Part):
    def __init__(self, bench):
        self.on_event, self.on_states = bench.events.append, bench.states.extend

    def on_event(self, event): ...

    def on_states(self, states): ...


class Bench:
    """Keywords are the fields of `TrackerOptions` and `StationOptions`."""

    def __init__(self, start_utc=START_UTC, supervised=True, keep_all=True, monitor=None, **options):
        self.events, self.states, self.warnings = [], [], []
        self._start_utc = start_utc
        tracking = {key: options.pop(key) for key in list(options) if hasattr(TrackerOptions, key)}
        keeping = StationOptions(**options)
        self._stack = contextlib.ExitStack()
        self.station = self._stack.enter_context(
            open_station(
                TrackerOptions(**tracking),
                keeping,
                clock=FastClock(start_utc),
                supervised=supervised,
                monitor=monitor,
                tell=lambda text, kind: keep_all and self.warnings.append(text),
            )
        )
        add_outputs(self.station, keeping, lambda text: None)
        if keep_all:
            self.station.parts.add("the test", lambda: Listener(self))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._stack.__exit__(*exception)

    @property
    def now(self):
        return self.station.clock.now

    def run(self, seconds, *radars, step_s=0.5):
        """What is sent within a twentieth of a second comes as one batch."""
        start, station, batches = self.now, self.station, {}
        for radar in radars:
            for time, payload in radar.between(start, start + seconds, self._start_utc):
                batches.setdefault(math.floor(time * 20), []).append((time, payload, radar.sender))
        due = [(start + step_s * step, []) for step in range(1, math.ceil(seconds / step_s))]
        for batch in batches.values():
            batch.sort(key=lambda each: each[0])
            due.append((batch[-1][0], batch))
        for now, batch in sorted([*due, (start + seconds, [])], key=lambda each: each[0]):
            station.clock.set(now)
            if batch:
                station.feed([datagram(data, self._start_utc + time, sender) for time, data, sender in batch])
            else:
                station.wait()

    def standing(self):
        return [alarm.cause.kind for alarm in self.station.alarms.standing()]

    def acknowledge(self):
        self.station.alarms.acknowledge([alarm.id for alarm in self.station.alarms.standing()])

    def changes(self):
        return [f"{event.cause.kind} {event.state}" for event in self.events]


def datagram(payload, utc, sender=build.RADAR):
    return Datagram(payload=payload, time_ns=round(utc * 1e9), sender=sender, destination=build.GROUP)


def file_link(path):
    return (Endpoint("file", str(path)),)


def json_lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def fields_of(line):
    """Of a sentence that pynmea2 has no class for."""
    body, checksum = line.strip().removeprefix("$").split("*")
    assert pynmea2.NMEASentence.checksum(body) == int(checksum, 16)
    return body.split(",")
