"""AIS beside the tracks, on a whole station."""

import cmath
import dataclasses
import math

import numpy as np
import pynmea2
import pytest

from literadar.host.detection import Chart
from literadar.host.display.scene import scene_in
from literadar.host.outputs.text import as_json
from literadar.host.station.names import Names
from literadar.host.station.sight import Sight, hidden
from literadar.host.tracking import Ring
from tests.host import build
from tests.host.ais.air import (
    MMSI,
    Transponder,
    carried,
    checked,
    degrees,
    fitted,
    noisy,
    outlook,
    shown,
    site,
)
from tests.host.station.bench import KN, Radar, collider, file_link, json_lines, ship

FAR = ship(200, 9000)  # A rock, which shows how far the radar reaches.


def targets(bench):
    return scene_in(bench.station, next(iter(bench.station.radars.values())).key)["tracks"]


def then(before, seconds, course, knots):
    after = ship(0, 0, course, knots)
    return lambda time: before(min(time, seconds)) + after(max(time - seconds, 0))


def test_tracks_are_named_and_are_otherwise_as_without_ais():
    ways, runs = [ship(40, 3000, 300, 12), ship(130, 6000, 10, 20), ship(300, 2000)], []
    for transponders in fitted(*ways, name="TERN"), []:
        rng = np.random.default_rng(1)
        with site(cpa=2500) as bench:
            bench.run(60, Radar([noisy(shown(way, 2), rng) for way in ways]), *transponders)
            if transponders:
                assert carried(bench) == [[MMSI], [MMSI + 1], [MMSI + 2]]
                assert [(each["sensor"], each["name"]) for each in targets(bench)] == [("both", "TERN")] * 3
        plain = dict(mmsi=None, name=None, sensor="radar")
        runs.append([as_json(dataclasses.replace(state, **plain)) for state in bench.states])
    assert runs[0] == runs[1]


@pytest.mark.parametrize(
    ("courses", "apart_m"), [((90, 180), 0), ((80, 100), 0), ((90, 270), 30), ((90, 90), 70)]
)
def test_matches_neither_flicker_nor_swap_where_ships_meet(courses, apart_m):
    rng = np.random.default_rng(2)
    meeting = [ship(0, 3000 + apart_m * n, course, 12) for n, course in enumerate(courses)]
    ways = [lambda time, way=way: way(time - 70) for way in meeting]
    with site() as bench:
        bench.run(140, Radar([noisy(shown(way, 1, 40), rng, 6) for way in ways]), *fitted(*ways))
        assert sorted(carried(bench)) == [[MMSI], [MMSI + 1]]
        for state in bench.station.tracks.values():
            place = cmath.rect(state.range_m, math.radians(state.bearing))
            assert np.argmin([abs(place - shown(way, 1, 40)(138)) for way in ways]) == state.mmsi - MMSI


def test_a_match_ends_when_the_two_part_and_the_track_goes_on():
    way = ship(40, 3000, 300, 12)
    with site() as bench:
        bench.run(100, Radar([way]), Transponder(then(way, 40, 30, 12)))
        assert carried(bench) == [[MMSI, None]]
        assert sorted(each["sensor"] for each in targets(bench)) == ["ais", "radar"]


def test_a_match_outlasts_a_turn_between_reports_that_are_minutes_apart():
    way = then(then(ship(40, 3000, 300, 10), 60, 330, 10), 80, 0, 10)
    with site() as bench:
        bench.run(220, Radar([way]), Transponder(way, every_s=180))
        assert carried(bench) == [[MMSI]]


def test_a_ship_does_not_lend_her_name_to_what_she_passes_nor_a_virtual_aid_to_anything():
    mark = Transponder(ship(90, 2000), 992_350_001, more=dict(type=21, virtual_aid=True))
    with site() as bench:
        passing = Transponder(lambda time: ship(0, 2020, 90, 8)(time - 20))
        bench.run(90, Radar([ship(0, 2000), ship(90, 2000), FAR]), passing, mark)
        assert carried(bench) == [[], [], []]
        assert [each["odd"] for each in targets(bench) if each["aid"]] == [None]


def test_a_ship_raises_one_alarm_whichever_sensors_have_her():
    way = collider()
    with site(cpa=500) as bench:
        bench.run(20, Radar([FAR]), Transponder(way, name="TERN"))
        assert bench.events[0].cause.text.startswith(f"Ship {MMSI} (TERN, AIS only), at 1.6")
        bench.acknowledge()
        bench.run(50, Radar([FAR, way]), Transponder(way))
        (alarm,), (track,) = (
            bench.station.alarms.standing(),
            [each for each in targets(bench) if each["mmsi"]],
        )
        assert (alarm.cause.target, track["sensor"], track["alarm"]) == (track["number"], "both", True)
        bench.run(60, Radar([FAR]), Transponder(way))
        assert [each["sensor"] for each in targets(bench) if each["alarm"]] == ["ais"]
        assert bench.changes() == ["cpa raised", "cpa acknowledged"]


@pytest.mark.parametrize("first_report_s", [0, 6, 31, 32])
def test_nor_a_second_when_her_ais_comes_later_or_two_radars_see_her(first_report_s):
    way = collider()
    radars = [Radar([way]), Radar([way], 2.0, (7, 43), ("192.0.2.7", 8600))][: 1 + (not first_report_s)]
    with site(cpa=500) as bench:
        bench.run(first_report_s, *radars)
        bench.run(40, *radars, Transponder(way, every_s=1))
        assert bench.changes() == ["cpa raised"]


def test_a_guard_alarm_goes_on_as_her_echo_appears_and_as_she_passes_a_buoy():
    passing, buoy = (lambda time: ship(0, 2020, 90, 10)(time - 50)), ship(0, 2000)
    with site(guard=(Ring(1000, 5000),)) as bench:
        bench.run(90, Radar([buoy]), Transponder(passing))
        bench.run(30, Radar([buoy, passing]), Transponder(passing))
        assert carried(bench) == [[], [MMSI]] and bench.changes() == ["guard raised"] * 2


def test_ais_that_says_all_is_well_quiets_no_track_and_one_that_stops_is_a_loss():
    way = collider()
    with site(cpa=500) as bench:
        bench.run(40, Radar([way]), Transponder(way, more={"course": 240}))
        assert carried(bench) == [[MMSI]] and bench.changes() == ["cpa raised"]
    with site(guard=(Ring(1000, 5000),)) as bench:
        bench.run(5, Radar([FAR], 5), Transponder(ship(0, 3000, 90, 4)))
        bench.run(100, Radar([FAR], 5))
        assert [each["stale"] for each in targets(bench) if each["mmsi"]] == [True]
        bench.run(300, Radar([FAR], 5))
        assert bench.changes() == ["guard raised", "guard cleared", "target_lost raised"]


@dataclasses.dataclass
class Instruments:
    way: object
    heading: float
    sender: tuple = ("192.0.2.8", 10110)

    def between(self, start, end, start_utc):
        for time in range(math.ceil(start), math.ceil(end)):
            lat, lon = (
                abs(each) // 1 * 100 + abs(each) % 1 * 60 for each in degrees(self.way(time)).values()
            )
            for body in f"GPGLL,{lat:.5f},N,{lon:011.5f},W,,A,A", f"HEHDT,{self.heading},T":
                yield time, f"{checked(body, '$')}\r\n".encode()


def test_under_way_with_bearings_from_the_bow_own_reports_make_no_target():
    own, seen, unseen = ship(0, 0, 60, 15), ship(20, 4000, 150, 10), ship(60, 3000)
    echoes = [shown(lambda time, way=way: way(time) - own(time), -60) for way in (seen, FAR)]
    with site(position=None, bearings="bow", cpa=100) as bench:
        bench.run(70, Radar(echoes), Instruments(own, 60), *fitted(seen, unseen, own))
        found = {each["mmsi"]: each for each in targets(bench)}
        assert set(found) == {MMSI, MMSI + 1, None} and found[MMSI]["sensor"] == "both"
        ahead = found[MMSI + 1]
        assert abs((ahead["bearing"] + 180) % 360 - 180) < 0.2 and ahead["odd"] == "no echo"
        assert ahead["range_m"] == pytest.approx(3000 - 15 * KN * 69, abs=25)
        assert bench.changes() == ["cpa raised"]


def test_a_neighbour_is_not_taken_for_own_ship_once_her_transponder_is_known():
    own = Transponder(ship(0, 10), kind="VDO")
    with site() as bench:
        bench.run(15, Radar([FAR]), Transponder(ship(90, 30), MMSI + 1), Transponder(ship(90, 90), MMSI + 2))
        assert {each["mmsi"] for each in targets(bench)} == {None, MMSI + 2}
        bench.run(15, Radar([FAR]), own)
        assert {each["mmsi"] for each in targets(bench)} == {None, MMSI + 1, MMSI + 2}


def test_an_echo_with_no_ais_and_a_ship_with_no_echo_are_told_from_the_rest():
    dark, both = ship(10, 3000, 90, 8), ship(60, 3000, 90, 8)
    ghost, beyond, excluded = ship(120, 3000, 90, 8), ship(150, 12_000), ship(300, 3000)
    with site(exclude=(Ring(2000, 4000, 280, 320),)) as bench:
        bench.run(70, Radar([dark, both, FAR]))
        assert not any(each["odd"] for each in targets(bench))  # Nothing says that there is a receiver.
        bench.run(60, Radar([dark, both, FAR]), *fitted(both, ghost, beyond, excluded))
        assert len(targets(bench)) == 6
        assert {each["odd"]: (each["mmsi"], each["motion"]) for each in targets(bench) if each["odd"]} == {
            "no AIS": (None, "moving"),
            "no echo": (MMSI + 1, "moving"),
        }
        assert sum(bool(each["odd"]) for each in targets(bench)) == 2


def test_no_echo_is_due_behind_land_in_clutter_or_where_no_video_comes():
    land, blind = np.zeros((2, 360, 100), bool)
    land[40:50, 20:22] = blind[100:110, 30:40] = True
    places = np.array([(1000, 45), (6000, 45), (6000, 55), (3500, 105), (6000, 105)], float).T
    chart = Chart(land=land, blind=blind, bin_m=100, learning=False)
    assert hidden(chart, *places).tolist() == [False, True, False, True, False]
    assert hidden(dataclasses.replace(chart, learning=True), *places).all()

    sight, videos = Sight(0), build.decoded(build.turn(np.zeros((360, 200)))[:180])
    for video in videos:
        sight.see(video)
    reach_m = 200 * videos[0].cell_m
    assert sight.reaches(np.array([0.9, 1.1, 0.9]) * reach_m, np.array([90, 90, 270])).tolist() == [
        True,
        False,
        False,
    ]


def test_a_name_stays_text_in_every_output_and_the_operator_s_wins(tmp_path):
    name, way = '<B>$A,1*!\\"&^', collider()
    links = {key: file_link(tmp_path / key) for key in ("ttm_links", "asterix_links", "events")}
    with site(cpa=500, nmea_alarms=True, **links) as bench:
        bench.run(40, Radar([way]), Transponder(way, name=name), Transponder(ship(0, 5000), MMSI + 1))
        assert [each["name"] for each in targets(bench)] == [name, None]
        bench.station.parts.need(Names).give(1, "Pilot")
        bench.run(5, Radar([way]), Transponder(way, name=name))
        assert (bench.states[-1].name, bench.states[-1].mmsi) == ("Pilot", MMSI)
        assert len(outlook(bench).alone()) == 1
    lines = (tmp_path / "ttm_links").read_text().splitlines()
    sent = [pynmea2.parse(line, check=True) for line in lines if line.startswith("$RATTM")]
    assert {(each.target_number, each.name) for each in sent} == {(1, ""), (1, '<B> A 1 "&'), (1, "Pilot")}
    assert name in json_lines(tmp_path / "events")[0]["text"]
    assert (
        bytes.fromhex("400a0060c60820") in (tmp_path / "asterix_links").read_bytes()
    )  # "B A 1" in I062/245.
