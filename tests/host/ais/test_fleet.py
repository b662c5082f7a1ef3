"""From sentences to ships."""

import csv
import random

import numpy as np
import pytest

from literadar.host.ais.fleet import MAX_SHIPS, Fleet
from literadar.host.ais.reports import Fix, Report
from literadar.host.ais.traffic import Own, Traffic, bearings_of
from tests.host.ais.air import DATA, KN, MMSI, SITE, checked, degrees, heard, said

COAST = DATA / "halo_coast.ais.nmea"
COAST_SITE, COAST_HEADING, COAST_CELL_M = (53 + 10.7378 / 60, 5 + 16.0582 / 60), 296.0, 25_465 / 1024
needs_coast = pytest.mark.skipif(not COAST.exists(), reason="the recording halo_coast is not here")


def at(time, *messages):
    return [(time, line) for message in messages for line in message]


def only(timed):
    (ship,) = heard(timed)[0].ships.values()
    return ship


def northing(time, **more):
    return said(**dict(type=1, speed=10, course=0, second=time % 60, **degrees(10 * KN * time)) | more)


def facts(fleet):
    return {mmsi: (ship.fix, ship.name, ship.hull, ship.velocity) for mmsi, ship in fleet.ships.items()}


def coast():
    return [(float(time), text) for time, text in map(str.split, COAST.read_text().splitlines())]


SIZE = dict(to_bow=80, to_stern=20, to_port=4, to_starboard=12)
FIX = dict(lat=50.5, lon=-1.25, speed=12, course=90, heading=90)


@pytest.mark.parametrize(
    "messages",
    [
        *([said(type=kind, **FIX), said(type=5, shipname="SEA & <SKY>", **SIZE)] for kind in (1, 2, 3)),
        [
            said(type=24, partno=0, shipname="SEA & <SKY>"),
            said(type=18, **FIX),
            said(type=24, partno=1, **SIZE),
        ],
        [said(type=19, shipname="SEA & <SKY>", **FIX, **SIZE)],
    ],
)
def test_each_class_gives_place_way_name_and_size(messages):
    ship = only(at(0, *messages))
    assert (ship.mmsi, ship.name, ship.length_m, ship.fix.position) == (
        MMSI,
        "SEA & <SKY>",
        100,
        (50.5, -1.25),
    )
    assert ship.velocity == pytest.approx(12 * KN)
    assert ship.middle == pytest.approx(30 - 4j)  # Ahead is east, and starboard south.


@pytest.mark.parametrize("virtual", [False, True])
def test_an_aid_lies_still_and_may_not_be_there(virtual):
    aid = said(type=21, lat=50, lon=1, name="NORTH STURBRIDGE BUO", name_ext="Y", virtual_aid=virtual)
    ship = only(at(0, aid))
    assert (ship.name, ship.aid, ship.velocity, ship.reflects) == (
        "NORTH STURBRIDGE BUOY",
        True,
        0,
        not virtual,
    )


def test_what_is_not_available_is_not_known_and_spoils_nothing_that_is():
    blank = dict(type=1, speed=102.3, course=360, heading=511, second=60)
    nowhere, nameless = said(lat=91, lon=181, **blank), said(type=5)
    assert heard(at(0, nowhere))[0].placed(0) == []
    first = at(0, said(**degrees(0j), **blank), said(type=5, shipname="TERN", **SIZE), nowhere, nameless)
    ship = only(first)
    assert (ship.fix, ship.velocity, ship.name, ship.length_m) == (Fix(SITE), None, "TERN", 100)
    assert only(first + at(20, said(**degrees(100j), **blank))).velocity == pytest.approx(5, abs=0.02)


def test_own_ship_base_stations_and_aircraft_are_no_ships():
    others = said(type=4, mmsi=2_350_000, lat=50, lon=1), said(type=9, mmsi=111_232_001, lat=50, lon=1)
    fleet, decoder = heard(at(0, northing(0), northing(1, kind="VDO"), northing(2), *others))
    assert not fleet.ships and not decoder.damaged


def test_parts_come_in_any_order_among_others_and_never_join_a_stranger_s():
    one, two = (said(type=5, mmsi=n, sequence=n, shipname=f"SHIP {n}") for n in (1, 2))
    fleet, _ = heard(at(0, [one[1], two[0], two[0], one[0], one[1], two[1]]))
    assert [ship.name for ship in fleet.ships.values()] == ["SHIP 1", "SHIP 2"]
    assert not heard([(0, one[0]), (0, two[1]), (30, one[1])])[0].ships
    later = said(type=5, mmsi=3, sequence=1, shipname="SHIP 3")
    assert list(heard(at(0, [one[0]], later))[0].ships) == [3]


def test_damage_is_counted_and_changes_nothing():
    (sound,) = northing(0)
    body = sound[1:-3]
    damaged = [
        *(sound[:n] + chr(ord(sound[n]) ^ 1) + sound[n + 1 :] for n in range(7, len(sound))),
        *(sound[:n] for n in range(7, len(sound))),
        checked(body.replace(",1,1,", ",1,2,")),
        checked(body[:-10] + ",0"),
        checked(body[:20] + "~" + body[21:]),
        checked(body[:20] + "é" + body[21:]),
    ]
    fleet, decoder = heard(at(0, damaged))
    assert not fleet.ships and decoder.damaged == len(damaged)


@pytest.mark.parametrize("more", [{}, {"second": 60}, {"second": 0}], ids=["timed", "untimed", "stuck"])
def test_a_late_or_repeated_report_never_sets_a_ship_back(more):
    fixes = [(time + 0.3, northing(time, **more)[0]) for time in range(0, 200, 10)]
    late = [(191, northing(185, **more)[0]), (195, fixes[-1][1]), (260, fixes[-2][1])]
    ship = only(fixes + late)
    assert ship.fix == only(fixes).fix and ship.fixed_at == pytest.approx(190.3)


def test_a_recording_that_begins_again_is_followed():
    lap = [(time, northing(time)[0]) for time in range(0, 60, 6)]
    again = [(time + 60, line) for time, line in lap[:3]]
    assert only(lap + again).fix == only(lap[:3]).fix
    assert only(lap + [(70, line) for _, line in again]).fix == only(lap).fix


def test_a_report_that_was_held_up_counts_from_its_own_second_by_any_clock():
    fixes = [(1017.3 + time, northing(time)[0]) for time in range(0, 100, 10)]
    assert only([*fixes, (1017.3 + 125, northing(100)[0])]).fixed_at == pytest.approx(1117.3)


@pytest.mark.parametrize(("knots", "stale_s", "gone_s"), [(10, 90, 390), (0, 390, 600)])
def test_a_silent_ship_grows_stale_and_goes(knots, stale_s, gone_s):
    fleet, _ = heard(at(0, northing(0, speed=knots)))
    assert [fleet.ships[MMSI].is_stale(stale_s + more) for more in (-1, 1)] == [False, True]
    assert [len(fleet.placed(gone_s + more)) for more in (-1, 1)] == [1, 0]
    assert not fleet.placed(601) and not fleet.ships


def test_a_buoy_that_always_says_the_same_stays():
    (line,) = said(type=21, lat=50, lon=1)
    assert not only([(time, line) for time in range(0, 1801, 180)]).is_stale(1900)


def test_at_the_limit_the_furthest_give_way():
    fleet = Fleet()
    fleet.centre = SITE
    for mmsi in range(1, MAX_SHIPS + 500):
        fleet.take(Report(mmsi, Fix((SITE[0] + mmsi / 1e4, SITE[1]))), mmsi)
        assert len(fleet.ships) <= MAX_SHIPS
    assert set(range(1, MAX_SHIPS - 100)) < set(fleet.ships) and fleet.dropped >= 499


@needs_coast
def test_real_sentences_put_their_ships_on_the_echoes():
    fleet, decoder = heard(coast())
    place = Traffic(fleet.placed(3), Own(3, COAST_SITE)).place
    with (DATA / "halo_coast.ships.csv").open() as file:
        listed = list(csv.DictReader(file))
    video = np.load(DATA / "halo_coast.npz")["video"]
    rows = np.round((bearings_of(place) - COAST_HEADING) / 360 * len(video)).astype(int)
    cells = np.round(abs(place) / COAST_CELL_M).astype(int)
    lit = [
        video.take(range(row - 3, row + 4), 0, mode="wrap")[:, cell - 2 : cell + 3].any()
        for row, cell in zip(rows, cells, strict=True)
    ]
    assert not decoder.damaged
    assert (abs(place) < 25_465).sum() == len(listed)
    assert sum(lit) >= sum(ship["echo"] == "1" for ship in listed) - 2
    assert sum(ship.name is not None for ship in fleet.ships.values()) >= 4


@needs_coast
@pytest.mark.parametrize("seed", range(5))
def test_real_sentences_may_be_damaged_repeated_and_reordered(seed):
    rng, lines = random.Random(seed), [text for _, text in coast()]
    cuts = ((text, rng.randrange(1, len(text) - 1)) for text in lines)
    mixed = lines + rng.choices(lines, k=100) + [text[:n] + text[n + 1 :] for text, n in cuts]
    rng.shuffle(mixed)
    assert facts(heard(zip(np.linspace(0, 6.3, len(mixed)), mixed, strict=True))[0]) == facts(
        heard(coast())[0]
    )
