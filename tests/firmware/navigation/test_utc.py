"""The time of day, from the pins on."""

import numpy as np
import pytest
from pytest import approx

from tests.firmware.navigation.passages import clock_errors, receive
from tests.firmware.navigation.voyage import DAY, Voyage, hhmmss, rmc

pytestmark = pytest.mark.simulator

NOON = 43200
LOCKED = 10e-6


@pytest.mark.parametrize("ppm", [50.7, -49.3])
def test_locks_over_midnight_and_holds_over(ppm):
    start, voyage = DAY - 12, Voyage(ppm)
    receive(voyage, start, range(1, 50), pulses=range(1, 20), delays=(0.05, 0.6))
    voyage.ask(15)
    log = voyage.sail(50, every=0.05)
    errors = abs(clock_errors(log, start))
    assert errors[(log.time > 4.1) & (log.time < 20)].max() < LOCKED
    assert errors[-1] < 30 / 600 * 1e-3
    assert log.steps_back[-1] == 0
    locked, holding = (status["clock"].split(", oscillator ") for status in log.statuses)
    assert (locked[0], holding[0]) == ("locked to PPS", "holding over")
    assert float(holding[1].removesuffix(" ppm")) == approx(ppm, abs=0.3)


@pytest.mark.parametrize("ppm", [50, -50])
def test_without_pulses_it_is_within_the_sentences_delay(ppm):
    voyage = Voyage(ppm)
    receive(voyage, NOON, range(1, 25), delays=(0.1, 0.4))
    log = voyage.sail(25, every=0.01)
    errors = clock_errors(log, NOON)[log.time > 1.6]
    assert errors.min() > -0.4 and errors.max() < -0.099 and errors[-1] > -0.2
    assert log.steps_back[-1] == 0 and log.statuses[-1]["clock"] == "set by sentences"


def test_the_first_sentence_and_its_pulse_set_the_clock_at_once():
    voyage = Voyage()
    voyage.ask(0.005)
    voyage.pulse(0.01)
    voyage.say(0.3, "GPZDA,235959.00,01,01,1999,,")
    log = voyage.sail(1.5)
    assert abs(clock_errors(log, DAY - 1.01)[log.time > 0.39]).max() < LOCKED
    assert [(status["time"][:8], status["time_valid"]) for status in log.statuses] == [
        ("unset", "0"),
        ("00:00:00", "1"),
    ]


def test_ten_fixes_a_second_and_pulses_that_begin_late():
    voyage = Voyage(20, nmea_baud=38400)
    for tenth in range(3, 90):
        voyage.say(tenth / 10 + 0.03, rmc(NOON + tenth / 10))
    receive(voyage, NOON, (), pulses=range(5, 9))
    log = voyage.sail(9, every=0.05)
    errors = clock_errors(log, NOON)
    assert errors[log.time < 7][-1] == approx(-0.03, abs=0.001) and abs(errors[log.time > 7.1]).max() < LOCKED


@pytest.mark.parametrize("with_pulses", [True, False])
@pytest.mark.parametrize("leap, settled", [("235960.00", 11), ("235959.00", 20), ("000000.00", 20)])
def test_a_leap_second_without_a_step_back(leap, settled, with_pulses):
    """Some receivers say a second twice, in place of 23:59:60."""
    start, voyage = DAY - 8, Voyage(30)
    receive(voyage, start, range(1, 8), pulses=range(1, 22) if with_pulses else ())
    voyage.say(8.2, rmc(leap))
    voyage.say(8.2, f"GPZDA,{leap},,,,,")
    receive(voyage, start - 1, range(9, 22))
    log = voyage.sail(22, every=0.05)
    errors = clock_errors(log, start - 1)[log.time > settled]
    assert errors == (approx(0, abs=LOCKED) if with_pulses else approx(-0.2, abs=0.002))
    assert log.steps_back[-1] == 0 and (log.clock < DAY).all()


def test_late_and_wild_sentences_and_stray_and_missing_pulses_move_nothing():
    voyage = Voyage(-30)
    for second in range(1, 24):
        told = second - (8 <= second < 13) + {15: 1, 17: 3600, 18: -7200}.get(second, 0)
        voyage.say(second + 0.2, rmc(NOON + told))
    receive(voyage, NOON, (), pulses=[*range(1, 14), 6.5, 7.9999, 9.01, 14.4, *range(15, 24)])
    log = voyage.sail(24, every=0.05)
    assert abs(clock_errors(log, NOON)[log.time > 4.1]).max() < LOCKED
    assert log.statuses[-1]["clock"].startswith("locked")


@pytest.mark.parametrize("wrong", [-1, 3600, -3600])
def test_a_wrong_start_is_put_right_once_several_pairs_agree(wrong):
    voyage = Voyage()
    receive(voyage, NOON + wrong, range(1, 6), pulses=range(1, 12))
    receive(voyage, NOON, range(6, 12))
    log = voyage.sail(12, every=0.05)
    errors = clock_errors(log, NOON)
    assert (
        errors[log.time < 8][-1] == approx(wrong, abs=LOCKED) and abs(errors[log.time > 8.5]).max() < LOCKED
    )


def test_pulses_at_another_rate_are_not_locked_to():
    voyage = Voyage()
    receive(voyage, NOON, range(1, 9), pulses=np.arange(1.5, 9, 0.5))
    log = voyage.sail(9, every=0.5)
    assert log.statuses[-1]["clock"] == "set by sentences"
    assert clock_errors(log, NOON)[-1] == approx(-0.2, abs=0.001)


def test_by_hand_then_by_a_sentence_without_a_step_back():
    voyage = Voyage(100)
    voyage.at(0.1, f"time {(NOON * 1000 + 600)}")
    receive(voyage, NOON, [6], pulses=range(1, 7))
    voyage.ask(5.5)
    log = voyage.sail(8, every=0.05)
    errors = clock_errors(log, NOON)
    assert errors[(log.time > 0.2) & (log.time < 6)] == approx(0.5, abs=0.001)
    assert log.statuses[0]["clock"].startswith("set by hand, oscillator 99.9")
    assert abs(errors[-1]) < LOCKED and log.steps_back[-1] == 0


@pytest.mark.parametrize("time_talker, followed", [("auto", "GP"), ("ZA", "ZA")])
def test_one_talker_gives_the_time(time_talker, followed):
    voyage = Voyage(time_talker=time_talker)
    for second in range(1, 7):
        voyage.say(second, rmc(NOON + second))
        voyage.say(second + 0.5, f"ZAZDA,{hhmmss(second + 0.5)},,,,,")
    log = voyage.sail(17, every=0.1)
    assert abs(clock_errors(log, NOON if followed == "GP" else 0)[log.time > 1.7]).max() < 0.001
    assert f"({followed}" in log.statuses[-1]["time"]
    assert not log.gnss_lost[log.time < 15.9].any() and log.gnss_lost[-1]


NO_FIX, UPTIME = "GNRMC,000012.800,V,,,,,,,060180,,,N", "GPZDA,000012.800,06,01,1980,,"


@pytest.mark.parametrize(
    "bodies, is_set",
    [
        ([NO_FIX, UPTIME], False),
        ([UPTIME, NO_FIX, UPTIME], False),
        ([UPTIME], True),
        ([NO_FIX, UPTIME.replace("GP", "ZC")], True),
        ([NO_FIX, "GNGLL,0100.0,N,00200.0,E,,A", UPTIME], True),
    ],
    ids=["after", "before", "alone", "the ship's clock", "beside a fix"],
)
def test_the_zda_of_a_receiver_without_a_fix_sets_no_clock(bodies, is_set):
    voyage = Voyage(nmea_baud=38400)
    for body in bodies:
        voyage.say(0.01, body)
    status = voyage.sail(0.1).statuses[-1]
    assert (status["time"] != "unset", status["time_valid"]) == (is_set, str(int(is_set)))
