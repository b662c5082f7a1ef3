"""Whole voyages, from video and NMEA to tracks, on the defaults."""

import numpy as np
import pytest

from benchmarks import trials
from literadar.host.tracking.state import CPA_ALARM, Motion
from tests.host.detection import voyages
from tests.host.detection.world import START_S, Log, Ship, World, coast, judge, steady


def sail(world, turns, first, **station):
    log = Log(**station).watch(world.stream(turns))
    return log, judge(world, log.states, first, turns)


def during(log, first_s, last_s):
    return [state for state in log.states if first_s < state.time_of_day - START_S < last_s]


def test_a_coast_is_passed_at_20_knots_with_yaw_rain_and_a_new_range_scale():
    log, verdict = sail(voyages.passage(change_s=70), 48, 16)
    assert min(verdict.held) > 0.95
    assert [len(numbers) for numbers in verdict.numbers] == [1] * 5
    assert not verdict.moving
    assert sum("still learning" in text for text in log.warnings) == 2  # The wider scale shows new land.
    assert not log.station.warnings()


def test_a_ship_that_anchors_for_longer_than_the_land_takes_to_learn_keeps_her_number():
    log, verdict = sail(voyages.anchorage(250, period_s=6.0), 90, 8)
    assert len(verdict.numbers[0]) == 1
    hers = [state for state in during(log, 330, 430) if state.number in verdict.numbers[0]]
    assert len(hers) > 14
    assert {(state.motion, state.speed_kn, state.misses) for state in hers} == {(Motion.FIXED, 0, 0)}
    assert log.states[-1].speed_kn == pytest.approx(12, abs=1.5)


def test_a_ship_that_leaves_her_berth_is_tracked_once_she_is_clear():
    world = voyages.berth(80, period_s=5.0)
    log, verdict = sail(world, 42, 36)
    assert not during(log, 40, 80)
    assert verdict.held == [1] and not verdict.moving


def test_a_buoy_is_fixed_and_raises_the_alarm_when_own_ship_stands_into_it():
    buoys = [Ship(steady(place), 3, 30) for place in (20 + 1500j, -700 + 900j)]
    world = World(
        buoys, own=steady(0j, 12, 90), heading=lambda time: 90 + 3 * np.sin(time), cells=128, period_s=5.0
    )
    log, verdict = sail(world, 30, 16, cpa_m=100)
    (ahead,), (abeam,) = verdict.numbers
    assert {(each.number, each.motion, each.speed_kn, each.alarms) for each in during(log, 100, 150)} == {
        (ahead, Motion.FIXED, 0, (CPA_ALARM,)),
        (abeam, Motion.FIXED, 0, ()),
    }


def test_a_long_ship_that_passes_close_by_is_one_track():
    world = World([Ship(steady(250 - 700j, 18, 90), 330, 48)], cells=128, period_s=4.0)
    _, verdict = sail(world, 32, 10)
    assert verdict.held[0] > 0.95 and len(verdict.numbers[0]) == 1 and not verdict.moving


def test_a_new_alignment_sets_no_land_moving():
    ship = Ship(steady(-500 - 900j, 10, 80))
    world = World([ship], coast, misaligned=lambda time: 12.0 * (time > 70), cells=192, period_s=5.0)
    log = Log().watch(world.stream(36))
    moving = {state.number for state in during(log, 120, 180) if state.speed_kn > 2}
    assert len(moving) == 1


@pytest.mark.skipif(not trials.TURNS.exists(), reason=f"the recordings are not in {trials.TURNS}")
@pytest.mark.parametrize(("make", "held", "false"), [(trials.marina, 0.95, 3), (trials.sea, 0.75, 8)])
def test_painted_boats_are_held_in_real_video(make, held, false):
    trial = make(seed=1)
    trial.video = trial.video[: trial.first_turn + 12]
    trial.ships = [ship._make(each[: len(trial.video) - 1] for each in ship) for ship in trial.ships]
    score = trials.score(trial, Log(trial.cpa_m).watch(trial.stream()).states)
    assert score.held >= held and score.false <= false
