"""Whether a track moves, and what that means for its vector and its alarm."""

from itertools import groupby

import numpy as np
import pytest

from tests.host.tracking import scenarios, sea
from tests.host.tracking.sea import KN, NM, PERIOD, Ship


def errors(seed, metres=8.0, degrees=0.15):
    return sea.noise(np.random.default_rng(seed), metres, degrees)


def verdicts(states):
    return [motion for motion, _ in groupby(state.motion for state in states)]


def test_buoys_are_fixed_with_no_speed_and_ships_have_none_until_it_is_about_right():
    buoys = [Ship(18 * n, 1 + n / 10) for n in range(20)]
    ships = [Ship(18 * n + 9, 1 + n / 10, 50 * n, 4 + n) for n in range(20)]
    found = sea.follow(sea.track(sea.watch(buoys + ships, 120, error=errors(0))), buoys + ships)
    for own in found[:20]:
        assert verdicts(own) == ["unknown", "fixed"] and {state.speed_kn for state in own} == {0}
    misses = []
    for ship, own in zip(ships, found[20:], strict=True):
        assert own[-1].motion == "moving" and all(s.speed_kn == 0 for s in own if s.motion != "moving")
        first = next(state for state in own if state.motion == "moving")
        misses.append(abs(sea.vector(first.speed_kn * KN, first.course) / ship.velocity(0) - 1))
    assert np.median(misses) < 0.2 and max(misses) < 0.6


@pytest.mark.parametrize(("persistence", "most"), [(1, 0), (None, 2)])
def test_the_wandering_of_large_fixed_echoes_is_no_vector(persistence, most):
    rng = np.random.default_rng(0)

    def wander(ship, times, offsets):
        steps = rng.normal(0, 15, len(times) + 19) + 1j * rng.normal(0, 15, len(times) + 19)
        return offsets + np.convolve(steps, 0.85 ** np.arange(20), "valid")

    messages = sea.watch([Ship(18 * n, 2) for n in range(20)], 200, error=wander)
    states = sea.track(sea.extended(messages, 200, 150, persistence=persistence))
    assert len(sea.numbers(states)) == 20 and len({s.number for s in states if s.speed_kn}) <= most


@pytest.mark.parametrize("knots", [5, 15])
def test_a_long_hull_with_a_clean_echo_has_her_vector_long_before_she_has_gone_her_length(knots):
    messages = sea.watch([Ship(60, 2, 200, knots)], 60, error=errors(0, 1, 0.02))
    states = sea.track(sea.extended(messages, 250, 300, persistence=0.9))
    first = next(state for state in states if state.motion == "moving")
    assert first.plots * PERIOD * knots * KN < 150 and first.speed_kn == pytest.approx(knots, rel=0.15)


@pytest.mark.parametrize(("range_nm", "knots"), [(1, 15), (3, 25)])
def test_a_danger_alarms_as_soon_as_a_course_may(range_nm, knots):
    assert np.median([scenarios.danger(seed, range_nm, knots) for seed in range(5)]) == 5


@pytest.mark.parametrize(("knots", "alarms"), [(8, ("cpa",)), (0, ())])
def test_a_buoy_raises_the_alarm_only_when_own_ship_stands_into_it(knots, alarms):
    own = Ship(0, 0, 40, knots)
    state = sea.track(sea.watch([Ship(40, 0.45)], 110, own, errors(1, 3)), cpa_m=NM / 2)[-2]
    assert (state.motion, state.speed_kn, state.alarms) == ("fixed", 0, alarms)


def test_a_ship_that_anchors_for_an_hour_and_leaves_keeps_her_number():
    rng, period = np.random.default_rng(0), 4.0
    times = np.arange(0, 4100, period)
    knots = np.interp(times, [100, 200, 3800, 3900], [10, 0, 0, 10])
    swinging = 30 * np.exp(1j * times / 400)
    places = 2000j + np.cumsum(knots * KN * period) + swinging + rng.normal(0, 8, (len(times), 2)) @ [1, 1j]
    seen = rng.random(len(times)) < 0.8
    found = zip((times + sea.bearing_of(places) / 360 * period)[seen], places[seen], strict=True)
    states = sea.track(sea.stream(found, Ship(), 4100, period))
    assert len({state.number for state in states}) == 1
    assert {state.motion for state in states if 500 < sea.time_of(state) < 3800} == {"fixed"}
    assert {state.motion for state in states if sea.time_of(state) > 3900} == {"moving"}


@pytest.mark.parametrize("course", [0, 90, 135])
@pytest.mark.parametrize(("knots", "tracks"), [(150, 0), (100, 1)])
def test_an_aircraft_gets_no_track_and_the_fastest_boat_does(course, knots, tracks):
    states = sea.track(sea.watch([Ship(0, 30_000 / NM, course, knots)], 60, error=errors(course, 8, 0.03)))
    assert len({state.number for state in states}) == tracks
    assert all(state.speed_kn == pytest.approx(knots, rel=0.1) for state in states if state.speed_kn)
