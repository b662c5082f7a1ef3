"""Ship against ship."""

import itertools

import numpy as np
import pytest

from literadar.host.tracking.encounters import candidates, passings
from tests.host.station.bench import KN, Bench, Radar, ship


def crossing(miss_m=0):
    """Two ships of 10 kn, of which the first passes that far ahead of the other after 400 s."""
    meet, speed = 3000 + 500j, 10 * KN
    return [lambda t: meet + miss_m * 2**0.5 + speed * (t - 400), lambda t: meet + 1j * speed * (t - 400)]


def traffic(count, seed=1):
    """Always as dense: two ships to a square kilometre."""
    rng = np.random.default_rng(seed)
    return rng.uniform(0, 700 * count**0.5, (count, 2)), rng.uniform(-7, 7, (count, 2))


def test_one_alarm_stands_from_the_horizon_until_they_have_passed():
    with Bench(encounter=100) as bench:
        bench.run(500, Radar(crossing()))
        assert bench.changes() == ["encounter raised", "encounter cleared"]
        raised, cleared = (event.utc - bench.station.clock.utc + 500 for event in bench.events)
        assert 100 <= raised <= 112 and 410 <= cleared <= 425
        assert "Tracks 1 and 2 will pass" in bench.events[0].cause.text


@pytest.mark.parametrize(
    "ships",
    [
        crossing(miss_m=200),
        [ship(0, 3000, 90, 8), ship(0, 3080, 90, 8)],
        [crossing()[0], lambda time: 3000 + 540j],
    ],
    ids=["clear of each other", "a tug and her tow", "a ship and a buoy"],
)
def test_no_alarm(ships):
    with Bench(encounter=100) as bench:
        bench.run(380, Radar(ships))
        assert len(bench.station.tracks) == 2 and not bench.events


def test_a_ship_that_two_radars_see_does_not_meet_herself():
    one, other = crossing()
    with Bench(encounter=100) as bench:
        bench.run(200, Radar([one]), Radar([other], source=(1, 1), sender=("192.168.1.51", 8600)))
        assert len(bench.station.tracks) == 2 and not bench.events


@pytest.mark.parametrize("seed", range(3))
def test_no_pair_is_missed(seed):
    places, velocities = traffic(80, seed)
    paths = places + velocities * np.linspace(0, 300, 3001)[:, None, None]
    closest = {
        pair: np.hypot(*(paths[:, pair[0]] - paths[:, pair[1]]).T).min()
        for pair in itertools.combinations(range(80), 2)
    }
    found = passings(places, velocities, 100, 300)
    expected = {pair: distance_m for pair, distance_m in closest.items() if distance_m <= 100}
    assert len(expected) > 10
    assert dict(zip(map(tuple, found.pairs.tolist()), found.distance_m, strict=True)) == pytest.approx(
        expected, abs=1
    )


def test_the_pairs_that_are_looked_at_grow_with_the_ships():
    few, many = (len(candidates(*traffic(count), 100, 300)) for count in (400, 4000))
    assert many < 13 * few
