"""The reader of sentences, against pynmea2 and against damage."""

import random

import pynmea2
import pytest
from pytest import approx

from tests.firmware.navigation.passages import needs_ship_s_log, ship_s_log
from tests.firmware.navigation.voyage import Voyage, apart, parse
from tests.nmea_table import SENTENCES, STORIES, checked

pytestmark = pytest.mark.simulator

PLACE = "5310.7378,N,516.0582,E"
GOOD = [
    "HEHDT,296.0,T",
    "HEHDT,360,T",
    "INHDT,000.12345678,T",
    "HETHS,12.5,A",
    "HCHDG,358.5,1.5,W,4.25,E",
    "HCHDG,2.0,,,7.0,W",
    "GPRMC,123456.78,A,3854.0001,S,06206.12345678,W,1.0,2.0,010199,,,D",
    "GPRMC,000000,A,9000.00,S,18000.00,W,,,,,",
    f"GNGGA,235959.999,{PLACE},4,08,0.9,5.4,M,46.9,M,,",
    "GPGLL,0000.0001,S,00000.0001,W,010203,A",
    "GPZDA,120000.00,,,,,",
]


def expected(line):
    """Heading, position and time as pynmea2 reads them, if the sentence is of a kind that gives any."""
    sentence = pynmea2.parse(line, check=True)
    kind, heading, position, time = sentence.sentence_type, None, None, None
    if kind in ("HDT", "THS", "HDG"):
        heading = float(sentence.data[0])
    if kind == "HDG":
        for size, side in ((sentence.deviation, sentence.dev_dir), (sentence.variation, sentence.var_dir)):
            heading += float(size or 0) * (-1 if side == "W" else 1)
    if kind in ("RMC", "GGA", "GLL"):
        position = sentence.latitude, sentence.longitude
    if kind in ("RMC", "GGA", "ZDA"):
        stamp = sentence.timestamp
        time = stamp.hour * 3600 + stamp.minute * 60 + stamp.second + stamp.microsecond / 1e6
    return heading, position, time


def assert_agrees(lines):
    """Return how many were used."""
    readings = parse(lines)
    for line, reading in zip(lines, readings, strict=True):
        heading, position, time = expected(line)
        assert (reading.verdict == "good") == ((heading, position, time) != (None, None, None)), line
        assert reading.heading is None if heading is None else abs(apart(reading.heading, heading)) < 2e-6
        assert reading.position == (position and approx(position, abs=1e-7)), line
        assert reading.time == (time and approx(time, abs=1e-3)), line
    return sum(reading.verdict == "good" for reading in readings)


@needs_ship_s_log
def test_agrees_with_pynmea2_on_a_real_ship():
    assert assert_agrees([line for _, line in ship_s_log()]) == 81


def test_agrees_with_pynmea2_on_every_kind():
    assert assert_agrees([checked(body) for body in GOOD if "THS" not in body]) == len(GOOD) - 1
    assert parse([checked("HETHS,12.5,A")])[0].heading == approx(12.5)  # pynmea2 has no THS.


def test_the_table_of_sentences():
    for row, reading in zip(SENTENCES, parse([row.line for row in SENTENCES]), strict=True):
        assert reading.verdict == row.verdict, row
        for name in ("heading", "position", "time"):
            assert getattr(reading, name) == approx(getattr(row, name), abs=2e-6), row


@pytest.mark.parametrize("story", STORIES.values(), ids=STORIES)
def test_the_table_of_stories(story):
    voyage = Voyage(stabilise="on", nmea_baud=38400)
    for time, line in story.lines:
        voyage.send(time, f"{line}\r\n".encode())
    status = voyage.sail(time + 0.05, every=0.1).statuses[-1]
    heading, position = (status[name].partition(" (")[0] for name in ("heading", "position"))
    assert heading == ("none" if story.heading is None else f"{story.heading} degrees")
    assert position == ("none" if story.position is None else "{}, {}".format(*story.position))
    assert int(status["nmea_bad"]) == story.damaged


def test_no_damaged_character_changes_a_reading():
    rng = random.Random(1)
    for line in map(checked, GOOD):
        places = rng.choices(range(1, len(line)), k=300)
        damaged = [line[:at] + chr(rng.randrange(1, 256)) + line[at + 1 :] for at in places]
        whole, *readings = parse([line, *damaged, *(line[:end] for end in range(1, len(line)))])
        for reading in readings[: len(damaged)]:
            assert reading.verdict != "good" or reading == whole
        for reading in readings[len(damaged) :]:
            assert reading.position in (None, whole.position)


def test_fuzzed_fields_give_only_possible_values():
    rng = random.Random(2)
    scraps = ["", *"0123456789.,-NSEWATV*", "60", "9" * 12, "18000", "360", "235960", "\xff"]

    def mutated():
        text = list(rng.choice(GOOD))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 3)] = [rng.choice(scraps)]
        return checked("".join(text))

    readings = parse([mutated() for _ in range(20_000)])
    assert {reading.verdict for reading in readings} == {"good", "other", "void", "bad"}
    for reading in readings:
        latitude, longitude = reading.position or (0, 0)
        assert abs(latitude) <= 90 and abs(longitude) <= 180 and (reading.time or 0) < 86401
