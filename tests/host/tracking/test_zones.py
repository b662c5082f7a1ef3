"""Zones, and the alarms for guard zones and close approaches."""

import json
from dataclasses import replace

import numpy as np
import pytest

from literadar.host.messages import North
from literadar.host.tracking import Ring, Zones, read_zones
from tests.host.tracking import sea
from tests.host.tracking.sea import NM, Ship


def square(centre, half):
    corners = (sea.position(centre + half * z) for z in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j))
    return [[lon, lat] for lat, lon in corners]


def feature(*rings, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "Polygon", "coordinates": rings},
    }


@pytest.fixture
def zones(tmp_path):
    def read(document):
        (tmp_path / "zones.geojson").write_text(
            document if isinstance(document, str) else json.dumps(document)
        )
        return read_zones(tmp_path / "zones.geojson")

    return read


@pytest.mark.parametrize("kind", ["file", "ring"])
def test_no_track_begins_in_an_excluded_zone_but_one_may_sail_through(zones, kind):
    farm = zones(feature(square(NM * 1j, 200))) if kind == "file" else Zones((Ring(1650, 2050, 354, 6),))
    ships = [Ship(0, 1), Ship(340, 1.064, 90, 25), Ship(1, 1, 180, 10), Ship(180, 1)]
    turbine, through, leaving, outside = sea.follow(
        sea.track(sea.watch(ships, 100), zones=farm), ships, within=15
    )
    assert len(turbine) <= 1 and len(sea.numbers(through)) == 1 and len(through) > 35 and len(outside) > 35
    assert 1550 < leaving[0].range_m < 1660


def test_a_lake_in_the_land_is_water(zones):
    land = zones(feature(square(2000, 900), square(2000, 200)))
    states = sea.track(sea.watch([Ship(90, 2000 / NM), Ship(90, 2600 / NM)], 30), zones=land)
    assert {round(state.range_m, -2) for state in states} == {2000}


@pytest.mark.parametrize("kind", ["file", "ring"])
def test_a_guard_zone_s_alarm_stands_while_the_track_is_in_it(zones, kind):
    gate = Zones(guard=(Ring(800, 1200, 80, 100, "gate"),))
    if kind == "file":
        gate = zones(
            {"type": "FeatureCollection", "features": [feature(square(1000, 200), zone="guard", name="gate")]}
        )
    ships = [Ship(90, 0.8, 270, 20), Ship(270, 1000 / NM)]
    crossing, astern = sea.follow(sea.track(sea.watch(ships, 90), zones=gate), ships)
    assert {state.alarms for state in crossing if 805 < state.range_m < 1195} == {("gate",)}
    assert {state.alarms for state in crossing + astern if not 795 < state.range_m < 1205} == {()}
    assert not any(state.alarms for state in astern)


@pytest.mark.parametrize("kind", ["file", "ring"])
def test_a_guard_zone_s_alarm_does_not_come_and_go_for_a_ship_on_its_edge(zones, kind):
    edge = Zones(guard=(Ring(800, 1200),))
    if kind == "file":
        edge = zones(feature(square(1000, 200), zone="guard"))
    messages = sea.watch([Ship(90, 1200 / NM)], 150, error=sea.noise(np.random.default_rng(0)))
    states = [state for state in sea.track(messages, zones=edge) if state.status == "confirmed"]
    raised = [bool(state.alarms) for state in states]
    assert raised == sorted(raised) and any(state.alarms and state.range_m > 1201 for state in states)


def test_zones_from_a_file_say_that_they_need_a_position(zones):
    messages = [replace(m, position=None) if isinstance(m, North) else m for m in sea.watch([Ship(0, 1)], 30)]
    said, land = [], zones(feature(square(NM * 1j, 200)))
    assert sea.track(messages, zones=land, warn=said.append) and "do nothing without its position" in said[0]
    assert not sea.track(messages, zones=land, position=sea.ORIGIN)


def test_a_young_track_s_cpa_alarm_outlasts_the_errors_of_her_course():
    ships = [Ship(30 * n, 6000 / NM, 30 * n + 180, 20) for n in range(12)]
    messages = sea.watch(ships, 60, error=sea.noise(np.random.default_rng(0), 8, 0.2), period=1)
    found = sea.follow(sea.track(messages, cpa_m=NM / 4), ships)
    for raised in ([bool(state.alarms) for state in own] for own in found):
        assert raised == sorted(raised) and raised[-1]
    assert any(state.alarms and state.cpa_m > 1.5 * NM / 4 for own in found for state in own)


def test_the_cpa_alarm_needs_both_limits_and_does_not_come_and_go():
    ships = [Ship(3, 2, 180, 20), Ship(110, 2, 270, 20), Ship(225, 1, 225, 20)]
    messages = sea.watch(ships, 200, error=sea.noise(np.random.default_rng(0)))
    close, wide, leaving = sea.follow(sea.track(messages, cpa_m=500, tcpa_s=240), ships)
    raised = [state.alarms == ("cpa",) for state in close]
    assert raised == sorted(raised) and sea.time_of(close[raised.index(True)]) == pytest.approx(120, abs=8)
    assert not any(state.alarms for state in wide + leaving)


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        ("{", "not JSON"),
        ("[" * 100_000, "not JSON"),
        ([1], "not GeoJSON"),
        ({"type": "FeatureCollection", "features": []}, "no polygon"),
        ({"type": "FeatureCollection", "features": [feature(square(0, 9)), 7]}, "feature 2 is not"),
        ({"type": "Feature", "geometry": None}, "feature 1"),
        ({"type": "Point", "coordinates": [5, 53]}, "a Point has no inside"),
        (feature([[0, 0], [1, 1]]), "feature 1"),
        (feature([[5e5, 6e6], [5e5, 7e6], [6e5, 6e6], [5e5, 6e6]]), "not longitudes and latitudes"),
        (feature(square(0, 9), zone="gaurd"), "'gaurd'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_faulty_file_is_refused_with_the_reason(zones, document, reason):
    with pytest.raises(ValueError, match=reason):
        zones(document)


@pytest.mark.parametrize("ring", [(5, 5), (-1, 5), (0, float("nan")), (0, 5, 10, 10), (0, 5, 0, 361)])
def test_a_ring_without_an_inside_is_refused(ring):
    with pytest.raises(ValueError, match="must"):
        Ring(*ring)
