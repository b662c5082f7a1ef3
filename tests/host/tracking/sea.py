"""Ships on a flat sea, the messages that a radar would send of them, and how well tracks match them.

Nothing here uses the tracker's own geometry.
"""

import csv
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from literadar.host.analysis.sources import Source
from literadar.host.messages import Datagram, North, Plot
from literadar.host.recording import read
from literadar.host.tracking import Bearings, Status, Tracker, TrackState

NM = 1852.0
KN = NM / 3600
PERIOD = 2.5
START = 36_000.0
ORIGIN = 20.0, -40.0
METRES_A_DEGREE = 110_704.3, 104_647.1  # Of latitude and of longitude there.
REAL = Path(__file__).parents[4] / "shared" / "data" / "plots"
# How near a track must be to hold a boat, and VIMMJIPDA's share held and rms distance.
REAL_RUNS = {
    "autoferry2": (30, 0.97, 7.6),
    "autoferry13": (30, 0.83, 4.6),
    "autoferry17": (30, 0.62, 9.4),
    "joyride": (100, 0.99, 26.2),
}
NOWHERE = Datagram(b"")
STATE = TrackState(
    *(Source(7, 1, None), True, Bearings.TRUE, 7, Status.CONFIRMED, 45_296.5),
    *(5000.0, 300.0, -38.9, -62.1, 12.0, 225.0, 15.0, 200.0, 4830.0, -210.0, 20, 0, 5010.0, 301.0),
)


def vector(length, bearing):
    return length * np.exp(1j * np.radians(90 - bearing))


def bearing_of(z):
    return (90 - np.degrees(np.angle(z))) % 360


def off(a, b):
    return (a - b + 180) % 360 - 180


class Ship:
    """Places and velocities are complex: east + i north. A change is (time, seconds, degrees, knots)."""

    def __init__(self, bearing=0, range_nm=0, course=0, knots=0, changes=(), seen=lambda turn: True):
        self.seen, self.changes = seen, changes
        self._times = np.arange(-10, 1000, 0.1) if changes else np.array([-10.0, 1e6])
        courses, speeds = np.full(len(self._times), float(course)), np.full(len(self._times), float(knots))
        for time, seconds, degrees, more in changes:
            done = np.clip((self._times - time) / seconds, 0, 1)
            courses, speeds = courses + degrees * done, speeds + more * done
        self._velocities = vector(speeds * KN, courses)
        steps = (self._velocities[1:] + self._velocities[:-1]) / 2 * np.diff(self._times)
        self._places = np.append(0, np.cumsum(steps))
        self._places += vector(range_nm * NM, bearing) - self.place(0)

    def place(self, time):
        return np.interp(time, self._times, self._places)

    def velocity(self, time):
        return np.interp(time, self._times, self._velocities)


def position(place):
    """In the steps of I034/120."""
    step = 180 / 2**23
    degrees = ORIGIN[0] + place.imag / METRES_A_DEGREE[0], ORIGIN[1] + place.real / METRES_A_DEGREE[1]
    return tuple(round(each / step) * step for each in degrees)


def north(time, place=None, period=PERIOD):
    where = None if place is None else position(place)
    return North(7, 1, (START + time) % 86400, period, where, None, False, True, NOWHERE)


def plot(time, offset):
    """In the steps of CAT 048."""
    stamp, range_m = round((START + time) * 128) / 128 % 86400, round(abs(offset) / NM * 256) * NM / 256
    bearing = round(bearing_of(offset) / 360 * 65536) % 65536 * 360 / 65536
    return Plot(7, 1, stamp, range_m, bearing, None, None, False, NOWHERE)


def passes(ship, own, seconds, period=PERIOD):
    """The times at which the beam is on a ship."""
    times = np.arange(0, seconds, period / 16)
    beam = times / period - np.unwrap(bearing_of(ship.place(times) - own.place(times)), period=360) / 360
    return np.interp(np.arange(np.ceil(beam[0]), beam[-1]), beam, times)


def echoes(ships, own, seconds, error=None, period=PERIOD):
    """Pairs of a time and a place from the radar. `error(ship, times, offsets)` gives measured offsets."""
    found = []
    for ship in ships:
        times = passes(ship, own, seconds, period)
        offsets = ship.place(times) - own.place(times)
        offsets = error(ship, times, offsets) if error else offsets
        found += [(time, z) for time, z in zip(times, offsets, strict=True) if ship.seen(int(time / period))]
    return found


def noise(rng, metres=8.0, degrees=0.15):
    def error(ship, times, offsets):
        count = len(times)
        return vector(
            abs(offsets) + rng.normal(0, metres, count), bearing_of(offsets) + rng.normal(0, degrees, count)
        )

    return error


def clutter(rng, count, radius, seconds):
    places = vector(
        radius * np.sqrt(rng.random((int(seconds / PERIOD), count))),
        360 * rng.random((int(seconds / PERIOD), count)),
    )
    return [((turn + bearing_of(z) / 360) * PERIOD, z) for turn, row in enumerate(places) for z in row]


def stream(found, own, seconds, period=PERIOD):
    timed = [(time, north(time, own.place(time), period)) for time in np.arange(0, seconds, period).tolist()]
    timed += [(time, plot(float(time), complex(z))) for time, z in found]
    return [message for _, message in sorted(timed, key=lambda pair: pair[0])]


def watch(ships, seconds, own=None, error=None, extra=(), period=PERIOD):
    own = own or Ship()
    return stream([*echoes(ships, own, seconds, error, period), *extra], own, seconds, period)


def extended(messages, width_m, length_m, **more):
    """As if every echo were so large."""
    return [
        replace(m, width=np.degrees(width_m / m.range_m), length_m=length_m, **more)
        if isinstance(m, Plot)
        else m
        for m in messages
    ]


def track(messages, **settings):
    return list(Tracker(**{"warn": lambda text: None, "bearings": "true"} | settings).run(messages))


def time_of(state):
    return (state.time_of_day - START) % 86400


def follow(states, ships, own=None, within=150):
    """For each ship, the confirmed states that are nearest to it."""
    own = own or Ship()
    states = [state for state in states if state.status == "confirmed"]
    times = np.array([time_of(state) for state in states])
    places = own.place(times) + np.array([vector(state.range_m, state.bearing) for state in states])
    distance = np.array([abs(ship.place(times) - places) for ship in ships])
    found = [[] for _ in ships]
    for state, nearest, least in zip(states, distance.argmin(0), distance.min(0), strict=True):
        if least < within:
            found[nearest].append(state)
    return found


def numbers(states):
    return {state.number for state in states if state.status == "confirmed"}


def judge(states, turns, within):
    """The share of true positions with a confirmed track near, their rms distance, and changes of number.

    `turns` has, for each time of day, each boat's latitude and longitude.
    """
    states = [state for state in states if state.status == "confirmed"]
    distances, last, changes = [], {}, 0
    for time, boats in turns.items():
        now = [state for state in states if abs(state.time_of_day - time) < 0.5]
        truth = np.array(list(boats.values()))
        apart = truth[:, None] - np.array([(state.lat, state.lon) for state in now]).reshape(-1, 2)
        metres = np.hypot(apart[..., 0] * 111_470, apart[..., 1] * 111_620 * np.cos(np.radians(truth[0, 0])))
        for row, column in zip(*linear_sum_assignment(np.minimum(metres, within)), strict=True):
            if metres[row, column] < within:
                boat, number = list(boats)[row], now[column].number
                distances.append(metres[row, column])
                changes += last.get(boat, number) != number
                last[boat] = number
    held = len(distances) / sum(map(len, turns.values()))
    return held, float(np.sqrt(np.mean(np.square(distances)))), changes


def real_truth(name):
    turns = defaultdict(dict)
    with open(REAL / f"{name}.truth.csv") as file:
        for row in csv.DictReader(file):
            turns[float(row["time_of_day"])][row["boat"]] = float(row["lat"]), float(row["lon"])
    return turns


def real_run(name, within):
    return judge(track(read(REAL / f"{name}.ast", targets=True)), real_truth(name), within)
