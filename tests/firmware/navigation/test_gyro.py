"""The heading that is added to the azimuths, from the pin on."""

import numpy as np
import pytest
from pytest import approx

from tests.firmware.navigation.passages import heading_errors, turning, yawing
from tests.firmware.navigation.voyage import BOW, NORTH, UNSTABILISED, Voyage, apart

pytestmark = pytest.mark.simulator

SLEW = 55  # Degrees a second.


def steered(headings, period=0.1, more=0.1, **settings):
    """A gyro says each, or is silent for None."""
    voyage = Voyage(**({"stabilise": "on"} | settings))
    for index, heading in enumerate(headings):
        if heading is not None:
            voyage.say(0.01 + index * period, f"HEHDT,{heading:.1f},T")
    return voyage.sail(len(headings) * period + more)


def sent(log):
    return log.heading[~log.withheld]


@pytest.mark.parametrize("rate, gyro_hz", [(10, 10), (-10, 10), (9.73, 10), (10, 1)])
def test_a_turn_through_north(rate, gyro_hz):
    assert abs(heading_errors(turning(rate), gyro_hz, 4)).max() < 0.1


def test_a_gyro_that_speaks_fifty_times_a_second():
    errors = abs(heading_errors(turning(-9.73), 50, 2, nmea_baud=38400))
    assert errors.max() < 0.3 and errors[10:].max() < 0.1  # The third sentence gives the rate.


def test_a_yaw():
    assert abs(heading_errors(yawing, 10, 9)).max() < 0.2


def test_a_boat_that_is_flung_into_a_turn_is_followed_without_a_jump():
    log = steered([0] * 5 + [4 * n for n in range(1, 25)], more=0)
    assert abs(np.diff(sent(log))).max() < SLEW * 0.0011
    assert log.heading[-1] == approx(40 * (log.time[-1] - 0.41), abs=0.1)


def test_the_first_heading_holds_as_soon_as_it_is_read():
    log = steered([296])
    assert log.withheld[log.time < 0.045].all() and not log.withheld[log.time > 0.05].any()
    assert sent(log) == approx(296, abs=0.003)


@pytest.mark.parametrize("wild", [[190], [104], [190, 280], [190, 100, 190]])
def test_a_leap_that_is_not_confirmed_changes_nothing(wild):
    log = steered([100] * 4 + wild + [100] * 3)
    assert sent(log) == approx(100, abs=0.003) and not log.withheld[log.time > 0.06].any()
    assert int(log.statuses[-1]["heading_leaps"]) == sum(heading != 100 for heading in wild)


@pytest.mark.parametrize("period", [0.1, 1])
def test_a_great_leap_is_jumped_to_once_confirmed(period):
    log = steered([100] * 4 + [120] * 3, period)
    confirmed = 0.01 + 5 * period
    assert sent(log)[0] == approx(100, abs=0.003) and len(set(sent(log))) == 2
    assert confirmed < log.time[log.heading > 110][0] < confirmed + 0.05


def test_a_small_leap_is_slewed_to():
    log = steered([355] * 4 + [5] * 5)
    steps = apart(sent(log)[1:], sent(log)[:-1])
    assert steps.min() == 0 and steps.max() < SLEW * 0.0011 and log.heading[-1] == approx(5, abs=0.003)


def test_the_same_reading_in_another_sentence_confirms_nothing():
    voyage = Voyage(stabilise="on", nmea_baud=38400)
    for index, heading in enumerate([100, 100, 100, 190, 100]):
        voyage.say(0.1 * index + 0.01, f"HEHDT,{heading},T")
        voyage.say(0.1 * index + 0.01, f"HETHS,{heading},A")
    assert sent(voyage.sail(0.6)) == approx(100, abs=0.003)


def test_a_gyro_that_raves_is_as_good_as_lost():
    log = steered([100] * 5 + [(190 + 77 * n) % 80 + 150 * (n % 2) + 120 for n in range(40)])
    assert sent(log) == approx(100, abs=0.003) and log.withheld[log.time > 1.5].all()


@pytest.mark.parametrize("period, patience", [(0.1, 1), (1, 2.5)])
@pytest.mark.parametrize("gyro_loss", ["withhold", "bow"])
def test_loss_and_return(gyro_loss, period, patience):
    log = steered([100] * 5 + [None] * round(3 / period) + [200], period, gyro_loss=gyro_loss)
    lost = log.reference == BOW
    first, fails, returns = log.time[1:][np.diff(lost)]
    assert (fails, returns) == approx((0.01 + 4 * period + patience, first + 5 * period + 3), abs=0.005)
    assert np.count_nonzero(log.withheld != (lost & (gyro_loss == "withhold"))) <= 3
    assert set(sent(log).round()) == ({100, 200} if gyro_loss == "withhold" else {0, 100, 200})


def test_a_slow_gyro_may_miss_a_sentence():
    log = steered([100, 100, 100, None, 100, 100], period=1)
    assert (log.reference[log.time > 0.06] == NORTH).all()


@pytest.mark.parametrize("gyro_loss", ["withhold", "bow"])
def test_video_is_withheld_if_the_processor_stops(gyro_loss):
    voyage = Voyage(stabilise="on", gyro_loss=gyro_loss)
    for time in np.arange(0.01, 3, 0.1):
        voyage.say(time, "HEHDT,100.0,T")
    voyage.at(1, "halt 1")
    log = voyage.sail(3)
    assert not log.withheld[(log.time > 0.06) & (log.time < 2)].any() and log.withheld[log.time > 2.02].all()


def test_nothing_is_added_without_stabilise():
    log = steered([100, 101, None], period=1, more=2, stabilise="off")
    assert not log.heading.any() and not log.withheld.any() and (log.reference == UNSTABILISED).all()


def two_gyros(**settings):
    """They disagree by a degree, and the first falls silent at 1 s and is back at 3 s."""
    voyage = Voyage(stabilise="on", nmea_baud=38400, **settings)
    for time in np.arange(0.01, 4, 0.1):
        if not 1 < time < 3:
            voyage.say(time, "HEHDT,100.0,T")
        voyage.say(time + 0.05, "INHDT,101.0,T")
        voyage.say(time + 0.05, "HCHDM,82.0,M")
    return voyage


def test_a_second_gyro_takes_over_without_a_gap_and_stays():
    log = two_gyros().sail(4)
    assert log.heading[(log.time > 0.02) & (log.time < 1.7)] == approx(100, abs=0.003)
    assert log.heading[log.time > 1.85] == approx(101, abs=0.003) and not log.withheld[log.time > 0.02].any()
    assert log.statuses[-1]["heading"] == "101 degrees (INHDT, 0.04 s ago)"


def test_the_setting_chooses_the_gyro():
    voyage = two_gyros(heading_talker="HE")
    voyage.set(3.5, heading_talker="IN")
    log = voyage.sail(4)
    assert set(log.heading[~log.withheld & (log.time < 3.5)].round()) == {100}
    assert log.withheld[(log.time > 2) & (log.time < 3)].all()
    assert set(log.heading[~log.withheld & (log.time > 3.501)].round()) == {101}


def test_a_talker_s_true_heading_displaces_its_compass():
    voyage = Voyage(stabilise="on", nmea_baud=38400)
    for time in np.arange(0.01, 1, 0.1):
        voyage.say(time, "IIHDG,80.0,,,2.0,E")
        voyage.say(time + 0.05, "IIHDT,100.0,T")
    log = voyage.sail(1)
    assert sent(log)[0] == approx(82, abs=0.003) and log.heading[log.time > 0.2] == approx(100, abs=0.003)


def one_talker(first_hz, second_hz, offset, rate=0, delay=0.05):
    voyage = Voyage(stabilise="on", nmea_baud=38400)
    times = [(time, 0) for time in np.arange(0.1, 5, 1 / first_hz)]
    times += [(time + delay, offset) for time in np.arange(0.6, 5, 1 / second_hz)]
    for time, aside in sorted(times):
        voyage.say(time, f"IIHDT,{40 + rate * time + aside:.1f},T")
    return voyage.sail(5, every=0.005)


@pytest.mark.parametrize(
    "first_hz, second_hz, offset", [(10, 1, 2.5), (10, 1, -1.2), (10, 10, 2.5), (1, 10, 20), (1, 1, 2.5)]
)
def test_two_gyros_under_one_talker_raise_an_alarm_and_the_picture_stays_within_them(
    first_hz, second_hz, offset
):
    log = one_talker(first_hz, second_hz, offset)
    assert abs(sent(log) - 40 - offset / 2).max() < abs(offset) / 2 + 0.01
    assert not log.withheld[log.time > 0.15].any() and log.disagree[log.time > 4].all()


def test_two_slow_gyros_that_nearly_agree_make_no_turn():
    assert abs(sent(one_talker(1, 1, 0.3, delay=-0.48)) - 40.15).max() < 0.16


def test_two_slow_gyros_are_found_out_although_each_step_could_be_a_turn():
    log = one_talker(1, 1, 2.5, delay=0.45)
    assert abs(log.heading[log.time > 3] - 41.25).max() < 1.26 and log.disagree[-1]


def test_a_second_gyro_is_also_kept_out_while_she_turns():
    log = one_talker(10, 1, 2.5, rate=5)
    assert abs(log.heading - 40 - 5 * log.time)[log.time > 0.4].max() < 0.1 and log.disagree[-1]


@pytest.mark.parametrize(
    "headings, period",
    [([40, 40, 41, 40] * 10, 0.1), (40 + 5 * np.sin(np.arange(12) * np.pi / 4), 1)],
    ids=["whole degrees", "a yaw"],
)
def test_one_gyro_raises_no_such_alarm(headings, period):
    assert not steered(headings, period).disagree.any()
