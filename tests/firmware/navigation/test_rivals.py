"""A seeded sweep of two gyros under one talker, and of lone ones that must not be taken for two."""

import numpy as np
import pytest

from tests.firmware.navigation.helm import steer
from tests.firmware.navigation.voyage import apart

SECONDS = 12
PAIRS_HZ = [(1, 1), (2, 1), (1, 2), (1, 10), (10, 1), (10, 10), (5, 2), (1, 0.5)]


def gyro(rng, hz, start, heading):
    times = np.arange(start, SECONDS - 0.01, 1 / hz)
    return np.column_stack([times + rng.uniform(0, 0.004, len(times)), heading(times)])


def pair(rng, first_hz, second_hz, rate):
    """The second is there from the start or joins later. Returns the sentences, and the two at the start."""
    first = rng.choice([0, rng.integers(3600) / 10])
    second = first + round(rng.choice([-1, 1]) * np.exp(rng.uniform(np.log(0.2), np.log(170))), 1)
    joins = rng.choice([rng.uniform(0, 1 / second_hz), rng.uniform(1, 3)])
    rows = [gyro(rng, first_hz, 0, lambda time: first + rate * time)]
    rows += [gyro(rng, second_hz, joins, lambda time: second + rate * time)]
    return np.concatenate(rows), first, second


def sweep(first_hz, second_hz, rate):
    """Yield each voyage's log, how far it is outside the two, their difference, and the sentences' times."""
    rng = np.random.default_rng(20)
    pairs = [pair(rng, first_hz, second_hz, rate) for _ in range(100)]
    logs = steer([rows for rows, _, _ in pairs], SECONDS)
    for log, (rows, first, second) in zip(logs, pairs, strict=True):
        difference = abs(second - first)
        outside = abs(apart(log.heading, (first + second) / 2 + rate * log.time)) - difference / 2
        yield log, outside, difference, np.sort(rows[:, 0])


@pytest.mark.parametrize("first_hz, second_hz", PAIRS_HZ)
def test_on_a_steady_course_the_picture_stays_within_the_two_and_the_alarm_stands(first_hz, second_hz):
    for log, outside, difference, times in sweep(first_hz, second_hz, 0):
        # Nothing tells the very first step from a turn, if it takes a lone gyro's usual time.
        step = times[1] - times[0]
        on_trial = (0.07 < step < 0.13 or step > 0.96) & (log.time < times[1] + step + 0.08)
        assert outside[~on_trial].max() < 0.01 and outside.max() < 2.1 * difference
        assert log.disagree == log.disagreed == (difference > 1.05)


@pytest.mark.parametrize("first_hz, second_hz", PAIRS_HZ)
def test_a_turn_does_not_hide_the_second_gyro(first_hz, second_hz):
    for log, _, difference, _ in sweep(first_hz, second_hz, 3):
        assert log.disagree == (difference > 1) or 0.85 < difference < 1.35


@pytest.mark.parametrize("hz", [1, 2, 5, 10])
def test_a_lone_gyro_raises_no_alarm_in_any_yaw(hz):
    rng = np.random.default_rng(21)
    yaws = [(rng.uniform(0.5, 5), period, rng.uniform(0, 7)) for period in [2, 2.1, 2.5, 3, 4, 8] * 15]
    voyages = [
        gyro(rng, hz, 0, lambda time, yaw=yaw: yaw[0] * np.sin(2 * np.pi * time / yaw[1] + yaw[2]))
        for yaw in yaws
    ]
    assert [log.disagreed for log in steer(voyages, SECONDS)] == [False] * len(yaws)


@pytest.mark.parametrize("hz", [1, 2, 5, 10])
@pytest.mark.parametrize("rate", [0.5, -3, 10])
def test_a_turn_is_carried_forward_from_its_second_step(hz, rate):
    def heading(time):
        return rate * np.maximum(time - 3, 0)

    (log,) = steer([gyro(np.random.default_rng(22), hz, 0, heading)], SECONDS)
    assert abs(apart(log.heading, heading(log.time)))[log.time > 3.5 + 2 / hz].max() < 0.25


def test_the_alarm_ends_after_the_second_gyro_has_gone():
    rng = np.random.default_rng(23)
    second = gyro(rng, 1, 0.05, lambda time: 42.5 + 0 * time)[:4]
    rows = np.concatenate([gyro(rng, 10, 0, lambda time: 40 + 0 * time), second])
    (before,), (after,) = steer([rows], 13), steer([rows], 14)
    assert before.disagree and not after.disagree
