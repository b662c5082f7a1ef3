"""Which sentences are believed, and which instrument."""

import datetime

import pytest

from literadar.host.nmea import Instruments, Sentences
from tests.nmea_table import PLACE, SENTENCES, STORIES, checked


class Bridge:
    def __init__(self):
        self.said = []
        self.instruments, self._sentences = Instruments(self.said.append), Sentences()

    def hear(self, line, seconds=0, link="a"):
        found = self._sentences.feed(link, f"{line}\r\n".encode("latin-1"), round(seconds * 1e9))
        return next(filter(None, [self.instruments.read(sentence) for sentence in found]), None)


def gyro(heading):
    return checked(f"IIHDT,{heading % 360:.1f},T")


def gnss(north_m):
    return checked(f"GPGLL,{5310 + north_m / 1852:.4f},N,00500.0,E,,A")


@pytest.mark.parametrize("row", SENTENCES, ids=lambda row: row.line)
def test_the_table_s_sentences(row):
    bridge = Bridge()
    reading = bridge.hear(row.line)
    assert (reading is not None, len(bridge.said)) == (row.verdict == "good", row.verdict == "bad")
    if reading:
        assert reading.heading == pytest.approx(row.heading)
        assert reading.position == pytest.approx(row.position)
        # The device sets no clock from GLL, but its time still tells the age of its fix.
        assert reading.time_of_day == pytest.approx(row.time) or "GLL" in row.line


@pytest.mark.parametrize("story", STORIES.values(), ids=STORIES)
def test_the_table_s_stories(story):
    bridge, heading, position = Bridge(), None, None
    for seconds, line in story.lines:
        if reading := bridge.hear(line, seconds):
            heading = heading if reading.heading is None else reading.heading
            position = reading.position or position
    assert heading == pytest.approx(story.heading) and position == pytest.approx(story.position)
    assert bridge.instruments.damaged == story.damaged


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (lambda time: gyro(40), lambda time: gyro(46), "headings of II on a and II on b disagree by 6°"),
        (lambda time: gyro(350 + 5 * time), lambda time: gyro(349 + 5 * time), None),
        (lambda time: gnss(5 * time), lambda time: gnss(5 * time - 62), "positions of GP on a and GP on b"),
        (lambda time: gnss(20 * time), lambda time: gnss(20 * time + 15), None),
    ],
    ids=["two headings", "in a turn", "two positions", "at speed"],
)
def test_of_two_links_with_one_talker_one_is_kept_until_it_falls_silent(first, second, words):
    bridge = Bridge()
    for seconds in range(10):
        kept = bridge.hear(first(seconds), seconds)
        assert kept and not bridge.hear(second(seconds + 0.5), seconds + 0.5, "b")
    assert [words in text for text in bridge.said] == [True] * bool(words)
    assert words in kept.doubt if words else kept.doubt is None
    assert bridge.hear(second(12), 12, "b").instrument.endswith("on b") and not bridge.hear(first(12), 12)


def test_the_source_in_a_tag_block_tells_instruments_on_one_link_apart():
    bridge = Bridge()
    assert bridge.hear(f"\\s:HE0001*00\\{gyro(40)}") and not bridge.hear(f"\\s:HE0002*00\\{gyro(46)}")


def test_course_and_speed_come_only_from_the_receiver_in_use():
    bridge, vtg = Bridge(), checked("GPVTG,242.3,T,,M,7.5,N,13.9,K,A")
    fix = bridge.hear(checked(f"GPRMC,120001,A,{PLACE},10.0,40.0,010625,,,A"), 3)
    assert (fix.course, fix.speed_kn, fix.time_of_day, fix.time_ns) == (40, 10, 43_201, 3e9)
    assert bridge.hear(vtg, 3)[2:4] == (242.3, 7.5) and not bridge.hear(vtg, 3, "b")


@pytest.mark.parametrize(
    ("ddmmyy", "date"),
    [
        ("010625", (2025, 6, 1)),
        ("161005", (2025, 6, 1)),
        ("030417", (2017, 4, 3)),
        ("060180", None),
        ("", None),
    ],
)
def test_the_date_is_given_only_if_it_is_known(ddmmyy, date):
    noon = datetime.datetime(2025, 6, 1, 12, tzinfo=datetime.UTC).timestamp()
    reading = Bridge().hear(checked(f"GPRMC,120000,A,{PLACE},,,{ddmmyy},,,A"), noon)
    assert reading.date == (date and datetime.date(*date))


def test_a_receiver_without_a_fix_gives_no_time():
    bridge = Bridge()
    bridge.hear(checked("GPRMC,000012,V,,,,,,,060180,,,N"))
    assert bridge.hear(checked("GPZDA,000012,06,01,1980,,")) is None


@pytest.mark.parametrize(
    ("line", "heading", "position"),
    [
        ("", "no NMEA sentence has come", "no NMEA sentence has come"),
        ("$HCHDG,36.0,,,,", "HDG of HC on a is magnetic, and neither", "NMEA comes on a, but no RMC"),
        ("$HETHS,36.0,E", "has mode E", "but no RMC"),
        ("$HEHDT,36.0,T*00", "is damaged", "but no RMC"),
        ("$HEHDT,36.0,T", "HE on a has fallen silent", "but no RMC"),
        ("$GPRMC,000012,V,,,,,,,,,,N", "but no HDT", "the RMC of GP on a has status V"),
    ],
)
def test_what_came_instead_is_told(line, heading, position):
    bridge = Bridge()
    bridge.hear(line)
    assert heading in bridge.instruments.why_no_heading and position in bridge.instruments.why_no_position
