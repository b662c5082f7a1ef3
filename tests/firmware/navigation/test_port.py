"""From characters on the pin to sentences."""

import random

import numpy as np
import pytest
from pytest import approx

from tests.firmware.navigation.test_nmea import GOOD
from tests.firmware.navigation.voyage import Voyage, checked, rmc

pytestmark = pytest.mark.simulator

HDT = checked("HEHDT,100.0,T").encode()


def counts(status):
    return {key[5:]: int(value) for key, value in status.items() if key.startswith("nmea_") and value != "0"}


@pytest.mark.parametrize(
    "data, expected",
    [
        (HDT + b"\n" + HDT + b"\r" + HDT + b"\r\n\r\n", {"good": 3}),
        (b"\\s:gyro,c:1700000000*00\\" + HDT + b"\r\n", {"good": 1}),
        (b"!" + checked("AIVDM,1,1,,A,13u?etPv2;0n:dDPwUM1U1Cb069D,0")[1:].encode() + b"\r\n", {"other": 1}),
        (b"$HEHDT,2" + HDT + b"\r\n", {"good": 1, "bad": 1}),
        (b"00.0,T*2E\r\n" + HDT + b"\r\n", {"good": 1, "bad": 1}),
        (b"$HEHDT,2\x0000.0,T\r\n", {"bad": 1}),
        (b"$HEHDT," + b"0" * 200 + b",T\r\n" + HDT + b"\r\n", {"good": 1, "bad": 1}),
    ],
)
def test_lines(data, expected):
    voyage = Voyage(nmea_baud=38400)
    voyage.send(0.01, data)
    assert counts(voyage.sail(0.1).statuses[-1]) == expected


def test_a_sentence_dates_from_its_tag_block():
    voyage = Voyage()
    voyage.send(0.1, b"\\s:receiver*00\\" + checked(rmc(1000)).encode() + b"\r\n")
    log = voyage.sail(0.5)
    assert log.clock[-1] - 1000 == approx(log.time[-1] - 0.1, abs=0.001)


def test_the_wrong_rate_shows_as_framing_errors():
    voyage = Voyage(nmea_baud=38400)
    voyage.send(0.01, (HDT + b"\r\n") * 3, baud=4800)
    status = voyage.sail(0.2).statuses[-1]
    assert counts(status).keys() <= {"framing_errors", "bad"} and counts(status)["framing_errors"] > 20


def test_an_overrun_is_counted_and_splices_no_sentence():
    voyage = Voyage(stabilise="on", nmea_baud=38400)
    voyage.at(0.005, "halt 1")
    voyage.send(0.01, b"\n" * 505 + b"$HEHDT,1" + b"00.0,T\r\n" * 9)
    voyage.at(0.2, "halt 0")
    voyage.send(0.3, b"7.0,T\r\n")
    log = voyage.sail(0.4)
    assert counts(log.statuses[-1]) == {"overruns": 1, "bad": 1} and log.withheld.all()


def test_recovers_from_any_noise_on_both_pins():
    rng, voyage = random.Random(3), Voyage(stabilise="on", nmea_baud=38400)
    for time in np.arange(0.01, 20, 0.025):
        line = bytearray(f"${rng.choice(GOOD)}\r\n".encode())
        for at in rng.sample(range(len(line)), rng.randint(0, 3)):
            line[at] = rng.choice(b"0123456789" if rng.random() < 0.8 else range(256))
        voyage.send(time, line, rng.choice([38400] * 9 + [50000]))
        if rng.random() < 0.05:
            voyage.pulse(time)
    for second in range(21, 40):
        voyage.say(second, rmc(5000 + second))
        voyage.say(second + 0.1, "HEHDT,100.0,T")
    log = voyage.sail(40, every=0.1)
    assert counts(log.statuses[-1]).keys() == {"good", "other", "void", "bad", "framing_errors"}
    assert (log.heading[-1], log.clock[-1] - log.time[-1]) == approx((100, 5000), abs=0.01)
