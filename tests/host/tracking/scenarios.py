"""Five scenarios after IEC 62388, and a crowded sea."""

import numpy as np

from tests.host.tracking import sea
from tests.host.tracking.sea import KN, NM, PERIOD, Ship, bearing_of, off, vector

ABOUT_TURN = [(120, 18, 180, 0)]

# Own ship, the targets, and how many seconds it lasts.
EXACT = {
    2: (Ship(changes=ABOUT_TURN), [Ship(23, 8, 135, 30), Ship(135, 5, 270, 20)], 360),
    3: (
        Ship(0, 0, 0, 30, ABOUT_TURN),
        [Ship(23, 5, 180, 45), Ship(340, 3), Ship(180, 8, 0, 30, [(180, 6, 60, 0)])],
        420,
    ),
    4: (Ship(0, 0, 45, 28), [Ship(31, 2.02), Ship(37, 7.01, 225, 70)], 420),
    5: (
        Ship(0, 0, 315, 25, [(420, 20, 0, -10)]),
        [
            *(Ship(288, 4.47, 45, 20), Ship(304, 5.1, 45, 30), Ship(288, 6.71, 45, 40), Ship(307, 7.07)),
            *(Ship(352, 12, 200, 60), Ship(315, 11, 225, 20, seen=lambda turn: turn % 2 == 0)),
            *(Ship(349, 14.4, 190, 40), Ship(318, 8), Ship(318, 9), Ship(318, 10)),
        ],
        900,
    ),
}


def exact(number):
    """The numbers used, and the worst errors of course and speed (in parts of 1 kn or 5 %) when settled."""
    own, ships, seconds = EXACT[number]
    states = sea.track(sea.watch(ships, seconds, own))
    course = speed = 0
    for ship, found in zip(ships, sea.follow(states, ships, own), strict=True):
        assert len(sea.numbers(found)) == 1 and len(found) >= seconds / PERIOD - 8
        unsettled = [(0, 0), *(change[:2] for change in (*own.changes, *ship.changes))]
        for state in found:
            time = sea.time_of(state)
            if not any(start <= time < start + length + 90 for start, length in unsettled):
                true = ship.velocity(time)
                speed = max(speed, abs(state.speed_kn - abs(true) / KN) / max(1, 0.05 * abs(true) / KN))
                course = max(course, abs(off(state.course, bearing_of(true))) if abs(true) else 0)
    return len(sea.numbers(states)), course, speed


OWN = Ship(0, 0, 0, 20)
FIRST_SEEN = 90, 0, 45
NOISY = [
    Ship(*target, seen=lambda turn, first=first: turn * PERIOD >= first)
    for target, first in zip(
        [(270, 9.5, 45, 28.3), (333, 1.12, 27, 22.4), (45, 9.25, 293, 15.3)], FIRST_SEEN, strict=True
    )
]
MEASURES = "relative course", "relative speed", "CPA", "TCPA", "true course", "true speed"
# For each target, after one minute and after three: degrees, knots, nautical miles and minutes.
LIMITS = np.array(
    [
        [[11, 1.5, 1.5, 1.8, np.inf, np.inf], [3, 0.8, 0.4, 0.5, 5, 0.8]],
        [[11, 1.5, 1.0, 1.0, np.inf, np.inf], [3, 0.8, 0.3, 0.5, 3, 0.8]],
        [[11, 1.5, 1.0, 1.0, np.inf, np.inf], [3, 0.8, 0.4, 0.5, 2.5, 0.8]],
    ]
)


def rolling(rng):
    """The radar's errors, glint along the ship, and a roll of 10° with a period of 8 to 12 s."""
    radar, period, phase = sea.noise(rng, 10.7, 0.118), rng.uniform(8, 12), rng.uniform(0, 2 * np.pi)

    def error(ship, times, offsets):
        velocity = ship.velocity(times)
        offsets = radar(ship, times, offsets + rng.normal(0, 30, len(times)) * velocity / abs(velocity))
        roll = np.radians(10) * np.sin(2 * np.pi * times / period + phase)
        return offsets * np.exp(-1j * roll**2 / 4 * np.sin(2 * np.radians(bearing_of(offsets))))

    return error


def errors(ship, time, relative, true, place):
    """By `MEASURES`, of an estimate of a ship's velocities and of its place from own ship."""

    def measures(relative, true, place):
        approach = place / relative
        closest = abs(approach.imag * relative) / NM, -approach.real / 60
        return np.array(
            [bearing_of(relative), abs(relative) / KN, *closest, bearing_of(true), abs(true) / KN]
        )

    truth = measures(
        ship.velocity(time) - OWN.velocity(time), ship.velocity(time), ship.place(time) - OWN.place(time)
    )
    return np.abs(off(measures(relative, true, place), truth))


def noisy(seed):
    """One run of the first scenario: its errors in the shape of `LIMITS`, and the numbers used."""
    states = sea.track(sea.watch(NOISY, 276, OWN, rolling(np.random.default_rng(seed))))
    result = np.empty(LIMITS.shape)
    for target, found in enumerate(sea.follow(states, NOISY, OWN, 500)):
        for column, after in enumerate((60, 180)):
            state = next(state for state in found if sea.time_of(state) >= FIRST_SEEN[target] + after)
            result[target, column] = errors(
                NOISY[target],
                sea.time_of(state),
                vector(state.relative_speed_kn * KN, state.relative_course),
                vector(state.speed_kn * KN, state.course),
                vector(state.range_m, state.bearing),
            )
    return result, len(sea.numbers(states))


def faint(seed, count, turns=240):
    """Of so many ships, each seen in 5 turns of every 10, those that keep their first number to the end."""
    rng = np.random.default_rng(seed)
    patterns = (np.tile(rng.permutation(10) < 5, turns // 10 + 1) for _ in range(count))
    ships = [
        Ship(360 * index / count, rng.uniform(3, 6), rng.uniform(0, 360), rng.uniform(0, 15), seen=seen.item)
        for index, seen in enumerate(patterns)
    ]
    states = sea.track(sea.watch(ships, turns * PERIOD, error=sea.noise(rng)))
    return sum(
        len(sea.numbers(found)) == 1 and sea.time_of(found[-1]) > (turns - 3) * PERIOD
        for found in sea.follow(states, ships)
    )


def harbour(seed, turns=70, period=1.6):
    """Two boats that pass close by and manoeuvre, among piles that show now and then, and false plots.

    A boat fades for turns on end, a long one breaks in two, and boats side by side merge. As `sea.judge`.
    """
    rng = np.random.default_rng(seed)
    meeting, boats = vector(rng.uniform(30, 120), rng.uniform(0, 360)), []
    for side in -1, 1:
        course, knots = rng.uniform(0, 360), rng.uniform(2, 10)
        start = meeting + vector(side * 12, course + 90) - vector(knots * KN * turns * period / 2, course)
        changes = [(rng.uniform(10, 100), 15, rng.uniform(-90, 90), rng.uniform(-2, 2)) for _ in range(2)]
        boats.append(Ship(bearing_of(start), abs(start) / NM, course, knots, changes))
    piles = vector(rng.uniform(20, 300, 8), rng.uniform(0, 360, 8))
    found, truth, visible = [], {}, np.ones(2, bool)
    for time in np.arange(turns) * period:
        places = np.array([boat.place(time) for boat in boats])
        truth[sea.START + time] = dict(enumerate(map(sea.position, places)))
        visible = rng.random(2) < np.where(visible, 0.88, 0.5)
        echoes = list(places[visible])
        if visible.all() and abs(places[0] - places[1]) < 18:
            echoes = [places.mean()]
        elif visible[0] and rng.random() < 0.3:
            half = vector(10, bearing_of(boats[0].velocity(time)))
            echoes[:1] = places[0] + half, places[0] - half
        false = rng.poisson(1)
        echoes += [
            *piles[rng.random(8) < 0.15],
            *vector(rng.uniform(10, 400, false), rng.uniform(0, 360, false)),
        ]
        found += [(time, z + complex(*rng.standard_t(5, 2)) * (2 + abs(z) / 100)) for z in echoes]
    return sea.judge(sea.track(sea.stream(found, Ship(), turns * period, period)), truth, 30)


def crowd(seed, count, turns, radius_nm=6.0):
    """So many ships at up to 25 kn, seen 9 times in 10, and as many false plots a turn."""
    rng = np.random.default_rng(seed)
    ships = [
        Ship(
            *(rng.uniform(0, 360), radius_nm * np.sqrt(rng.uniform(0.01, 1))),
            *(rng.uniform(0, 360), rng.uniform(0, 25)),
            seen=lambda turn: rng.random() < 0.9,
        )
        for _ in range(count)
    ]
    seconds = turns * PERIOD
    return ships, sea.watch(
        ships, seconds, error=sea.noise(rng), extra=sea.clutter(rng, count, radius_nm * NM, seconds)
    )


def held(states, ships, turns):
    """The share of turns in which a ship has a confirmed track, and the confirmed numbers for each ship."""
    covered = sum(
        len({int(sea.time_of(s) / PERIOD) for s in found}) for found in sea.follow(states, ships, within=100)
    )
    return covered / (turns * len(ships)), len(sea.numbers(states)) / len(ships)


def flood(seed, turns, count=2000):
    """So many random plots a turn, which thin with range as sea clutter does, and eight ships from 2 NM on.

    Returns the confirmed tracks on no ship, each ship's share of turns with one, and the warnings.
    """
    rng, said = np.random.default_rng(seed), []
    ships = [
        Ship(45 * n, 2 + n / 2, rng.uniform(0, 360), rng.uniform(3, 10), seen=lambda turn: rng.random() < 0.9)
        for n in range(8)
    ]
    bearings = 360 * rng.random((turns, count))
    times = (np.arange(turns)[:, None] + bearings / 360) * PERIOD
    false = zip(times.flat, vector(6 * NM * rng.random(times.shape), bearings).flat, strict=True)
    states = sea.track(sea.watch(ships, turns * PERIOD, error=sea.noise(rng), extra=false), warn=said.append)
    found = sea.follow(states, ships, within=80)
    real = {state.number for own in found for state in own if sum(s.number == state.number for s in own) > 10}
    return len(sea.numbers(states) - real), [len(own) / turns for own in found], said


def danger(seed, range_nm, knots):
    """The plots that it takes to raise the alarm for a ship that is coming straight at the radar."""
    rng = np.random.default_rng(seed)
    bearing = rng.uniform(0, 360)
    ship = Ship(bearing, range_nm, bearing + 180, knots, seen=lambda turn: turn >= 3)
    states = sea.track(sea.watch([ship, Ship(0, 9)], 60, error=sea.noise(rng)), cpa_m=NM / 2, tcpa_s=3600)
    return next((state.plots for state in states if state.alarms), np.inf)
