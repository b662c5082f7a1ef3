"""TTM and ASTERIX tracks, read by decoders that we did not write and by our own."""

import json
import subprocess
from dataclasses import replace

import pynmea2
import pytest
from asterix.base import Bits, RawDatablock
from asterix.generated import Cat_048_1_31, Cat_062_1_19

from literadar.host.outputs.asterix import Unfit, cat048, cat062
from literadar.host.outputs.ttm import ttm
from literadar.host.tracking import Bearings, Status
from tests.host import build
from tests.host.running import run
from tests.host.tracking.sea import KN, NM, STATE, vector

TENTATIVE, LOST = (replace(STATE, status=status) for status in (Status.TENTATIVE, Status.LOST))
COASTING = replace(STATE, misses=2)
STATES = [STATE, TENTATIVE, COASTING, LOST]


def parsed(state):
    line = ttm(state)
    assert len(line) <= 82 and line.endswith(b"\r\n")
    return pynmea2.parse(line.decode(), check=True)


def test_a_ttm_sentence():
    assert ttm(STATE) == b"$RATTM,07,2.700,300.0,T,12.0,225.0,T,2.61,-3.5,N,,T,,123456.50,A*2C\r\n"
    read = parsed(STATE)
    numbers = (
        read.target_number,
        read.distance,
        read.bearing,
        read.speed,
        read.cog,
        read.dist_cpa,
        read.time_cpa,
    )
    assert list(map(float, numbers)) == [7, 2.7, 300, 12, 225, 2.61, -3.5]
    assert [parsed(state).status for state in STATES] == ["T", "Q", "T", "L"]


@pytest.mark.parametrize("bearings", Bearings)
@pytest.mark.parametrize("position", [{}, {"lat": None, "lon": None}])
def test_ttm_says_true_only_of_what_is_known_to_be(bearings, position):
    read = parsed(replace(STATE, bearings=bearings, **position))
    assert read.brg_ref == ("T" if bearings == "true" else "R")
    true = bearings == "true" and not position
    assert (read.cog_unit, read.speed, read.cog) == (("T", 12, 225) if true else ("R", 15, 200))


def test_ttm_at_the_ends_of_its_ranges():
    extremes = dict(number=99_999, range_m=256 * NM, cpa_m=256 * NM, tcpa_s=-1e12, speed_kn=9999.0)
    read = parsed(replace(STATE, bearing=359.97, course=359.99, time_of_day=86_399.999, **extremes))
    assert (read.bearing, read.cog, read.data[13]) == (0, 0, "000000.00")


def test_ttm_has_no_time_while_the_radar_s_clock_is_not_set():
    assert parsed(replace(STATE, time_valid=False)).timestamp is None


def by_libasterix(category, block):
    """A function that gives the raw value of an item's field."""
    (raw,) = RawDatablock.parse(Bits.from_bytes(block))
    (record,) = category.cv_uap.parse(raw.get_raw_records())

    def value(item, field=None, bits=None):
        found = record.get_item(item)
        found = found.variation.get_item(field) if found and field else found
        number = found and found.as_uint()
        return number - (number >> bits - 1 << bits) if bits else number

    return value


def test_libasterix_reads_cat_048():
    seen, tentative, coasting, lost = (by_libasterix(Cat_048_1_31, cat048(state)) for state in STATES)
    assert (seen("010"), seen("140") / 128, seen("161", "TRN")) == (0x0701, STATE.time_of_day, 7)
    assert (seen("040", "RHO"), seen("040", "THETA")) == (round(5010 / NM * 256), round(301 / 360 * 65536))
    assert abs(complex(seen("042", "X", 16), seen("042", "Y", 16)) * NM / 128 - vector(5000, 300)) < 11
    assert seen("200", "GSP") * 3600 / 2**14 == pytest.approx(12, abs=0.11) and seen("200", "HDG") == 0xA000
    assert (seen("170", "CNF"), tentative("170", "CNF"), lost("170", "TRE")) == (0, 1, 1)
    assert (seen("020", "TYP"), coasting("020", "TYP"), coasting("040"), lost("040")) == (1, 0, None, None)


def test_libasterix_reads_cat_062():
    seen, tentative, coasting, lost = (by_libasterix(Cat_062_1_19, cat062(state)) for state in STATES)
    assert (seen("010"), seen("070") / 128, seen("040")) == (0x0701, STATE.time_of_day, 7)
    position = [seen("105", name, 32) * 180 / 2**25 for name in ("LAT", "LON")]
    assert position == pytest.approx([-38.9, -62.1], abs=3e-6)
    assert abs(complex(seen("100", "X", 24), seen("100", "Y", 24)) / 2 - vector(5000, 300)) < 0.4
    assert abs(complex(seen("185", "VX", 16), seen("185", "VY", 16)) / 4 - vector(12 * KN, 225)) < 0.18
    flags = seen("080", "CNF"), tentative("080", "CNF"), coasting("080", "CST"), lost("080", "TSE")
    assert flags == (0, 1, 1, 1)


def test_libasterix_reads_the_marks_and_the_name():
    marked = replace(STATE, simulated=True, name="Zoë 7")
    first, later = (
        by_libasterix(Cat_062_1_19, cat062(marked, first=True)),
        by_libasterix(Cat_062_1_19, cat062(marked)),
    )
    assert (first("080", "TSB"), later("080", "TSB"), later("080", "SIM")) == (1, 0, 1)
    assert [later("245", "CHR") >> shift & 63 for shift in range(42, -1, -6)] == [
        26,
        15,
        5,
        32,
        55,
        32,
        32,
        32,
    ]
    assert by_libasterix(Cat_048_1_31, cat048(marked))("020", "SIM") == 1


def test_cat_048_has_no_course_that_is_from_the_bow():
    assert by_libasterix(Cat_048_1_31, cat048(replace(STATE, bearings=Bearings.BOW)))("200") is None


@pytest.mark.parametrize(
    ("encode", "number", "end"),
    [(cat048, "048_161_TRN", "048_170_TRE"), (cat062, "062_040_VALUE", "062_080_TSE")],
)
def test_tshark_and_decode_read_both_categories(encode, number, end, tmp_path):
    (path := tmp_path / "tracks.pcap").write_bytes(build.capture(map(encode, STATES)))
    command = ["tshark", "-n", "-r", path, "-d", "udp.port==8600,asterix", "-Tfields"]
    command += [f"-easterix.{number}", f"-easterix.{end}", "-e_ws.expert"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    rows = [line.split("\t") for line in lines]
    assert [(int(row[0], 0), row[1] == "1", row[2]) for row in rows] == [(7, s is LOST, "") for s in STATES]

    records = list(map(json.loads, run("decode", path, "--json").stdout.splitlines()))
    assert [(r["type"], r["number"], r["status"]) for r in records] == [
        ("track", 7, s.status) for s in STATES
    ]
    for record in records:
        assert (record["speed_kn"], record["course"]) == pytest.approx((12, 225), abs=0.4)
        assert abs(vector(record["range_m"], record["bearing"]) - vector(5000, 300)) < 100


def test_what_a_category_cannot_say_is_refused():
    with pytest.raises(Unfit, match="above 4095"):
        cat048(replace(STATE, number=4096))
    with pytest.raises(Unfit, match="bearings are relative"):
        cat062(replace(STATE, bearings=Bearings.BOW))
