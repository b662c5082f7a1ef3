"""The deltas, held against what a real server made of them when `scripts/signalk --record` last ran."""

import json
import math
from pathlib import Path

import pytest

from literadar.host.signalk.documents import CAPABILITIES
from literadar.host.station.part import Part
from tests.host.running import run
from tests.host.signalk.test_api import NORTH_UP, sweep
from tests.host.station.bench import KN, Bench, Radar, collider, file_link, json_lines

RECORDED = json.loads((Path(__file__).parents[2] / "signalk/recorded.json").read_text())
SITE = {"position": (54, 7), "bearings": "true"}
TARGET = "radar:7_42_192_168_1_50-1"
DANGER = f"notifications.navigation.closestApproach.{TARGET}"


@pytest.fixture
def bench(tmp_path):
    def make(**options):
        made = Bench(signalk=file_link(tmp_path / "deltas"), supervised=False, **options)
        made.server = lambda: model(json_lines(tmp_path / "deltas"))
        return made

    return make


def model(deltas):
    """The latest value of each path in each context."""
    contexts = {}
    for delta in deltas:
        (update,) = delta["updates"]
        contexts.setdefault(delta["context"], {}).update(
            (each["path"], each["value"]) for each in update["values"]
        )
    return contexts


def shape(value):
    if isinstance(value, dict):
        return {key: shape(each) for key, each in value.items()}
    return "number" if type(value) in (int, float) else type(value).__name__


def test_a_target_and_its_alarm_come_as_the_server_took_them_and_go(bench):
    with bench(cpa=500, **SITE) as station:
        station.run(60, Radar([collider()]))
        target, own = station.server()[f"targets.{TARGET}"], station.server()["vessels.self"]
        assert shape(target) == shape(RECORDED["target"]) and shape(own[DANGER]) == shape(RECORDED["danger"])
        assert target["navigation.position"] == pytest.approx(
            {"latitude": 54.0181, "longitude": 7.0258}, abs=3e-4
        )
        assert target["navigation.courseOverGroundTrue"] == pytest.approx(math.radians(220), abs=0.01)
        assert target["navigation.speedOverGround"] == pytest.approx(12 * KN, abs=0.1)
        assert own[DANGER]["data"] == {"targetRef": f"targets.{TARGET}"}
        assert (own[DANGER]["state"], own[DANGER]["method"]) == ("alarm", RECORDED["danger"]["method"])

        station.acknowledge()
        assert station.server()["vessels.self"][DANGER]["method"] == ["visual"]
        station.run(60)
        own = station.server()["vessels.self"]
        assert (
            station.server()[f"targets.{TARGET}"]["navigation.position"] is None
            and own[DANGER]["state"] == "normal"
        )
        assert own["notifications.radar.7_42_192_168_1_50.radar_silent"]["state"] == "alarm"


def test_the_capabilities_are_those_that_the_chart_drew_with():
    assert RECORDED["capabilities"] == CAPABILITIES


def test_a_match_makes_one_symbol_until_it_ends(bench):
    class Match(Part):
        def annotate(self, states):
            for state in states if station.now < 40 else ():
                state.mmsi, state.name, state.sensor = 2_320_001, 'A "B"\n', "both"

    with bench(**SITE) as station:
        station.station.parts.add("the match", Match)
        for same_as, name in ("vessels.urn:mrn:imo:mmsi:002320001", 'A "B"\n'), (None, "Radar 1"):
            station.run(30, Radar([collider()]))
            target = station.server()[f"targets.{TARGET}"]
            assert (target["sameAs"], target["name"]) == (same_as, name)


def test_only_a_declared_site_is_given_a_heading(bench):
    for options, summary in ({}, None), ({"bearings": "true"}, NORTH_UP), (SITE, None):
        with bench(**options) as station:
            station.run(5, Radar(summary=summary))
            own = station.server().get("vessels.self", {})
            assert own.get("navigation.headingTrue") == (0 if options is SITE else None)


def test_what_cannot_be_put_on_a_chart_is_said(bench):
    with bench(detect="plots") as station:
        station.run(30, Radar([collider()], summary=NORTH_UP))
        sweep(station, NORTH_UP)
        station.run(1)
        ((path, notice),) = station.server().pop("vessels.self").items()
        assert path.endswith(".picture") and notice["state"] == "warn" and len(station.server()) == 1
        assert any(text.startswith("Signal K gets no targets") for text in station.warnings)


def test_a_server_s_page_is_not_where_deltas_go():
    result = run("view", "--signalk", "http://127.0.0.1:3000")
    assert result.exit_code == 2 and "a connection of type SignalK" in result.stderr
