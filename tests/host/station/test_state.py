"""The operator's work lasts, and damaged state is set aside."""

import json
import shutil

import pytest

from literadar.host.errors import UserError
from literadar.host.station import logbook
from literadar.host.station.names import Names
from literadar.host.station.orders import Orders
from tests.host.station.bench import START_UTC, Bench, Radar, collider, ship

ZONES = [
    {"name": "Fairway", "kind": "guard", "on": True, "near_m": 1900, "far_m": 2100, "start": 80, "end": 100},
    {"name": "Quay", "kind": "exclude", "on": True, "corners": [[54.0, 7.0], [54.1, 7.0], [54.1, 7.1]]},
]


def orders(bench):
    kept = bench.station.parts.need(Orders).standing.as_json()
    return kept | {
        "zones": [
            {key: zone[key] for key in given} for zone, given in zip(kept["zones"], ZONES, strict=False)
        ]
    }


@pytest.fixture
def state(tmp_path):
    """Left by a station with orders, a name and two alarms."""
    with Bench(state=tmp_path / "state") as bench:
        bench.station.parts.need(Orders).change({"cpa_m": 400, "zones": ZONES})
        bench.run(60, Radar([collider(), ship(90, 2000)]))
        assert sorted(bench.standing()) == ["cpa", "guard"]
        number = next(each.number for each in bench.station.tracks.values() if each.speed_kn > 5)
        bench.station.parts.need(Names).give(number, "Zoë <b>")
    return tmp_path / "state"


def test_orders_names_and_history_outlast_a_restart(state):
    with Bench(START_UTC + 90, state=state) as bench:
        assert orders(bench) == {"cpa_m": 400, "tcpa_s": 720, "zones": ZONES}
        assert [event.state for event in bench.station.alarms.history] == ["raised"] * 2 + ["cleared"] * 2
        bench.run(60, Radar([lambda time: collider()(time + 90), ship(90, 2000)]))
        assert [alarm.id for alarm in bench.station.alarms.standing()] == [3, 4]
        names = {round(each.bearing): each.name for each in bench.station.tracks.values()}
        assert names == {40: "Zoë <b>", 90: None}


def test_a_limit_that_is_changed_in_the_file_overrules_the_page_s(state):
    with Bench(state=state, cpa=900) as bench:
        assert orders(bench) == {"cpa_m": 900, "tcpa_s": 720, "zones": ZONES}


def test_alarms_that_stood_at_a_power_cut_are_closed_once(state):
    lines = (state / "history.jsonl").read_bytes().splitlines(keepends=True)
    (state / "history.jsonl").write_bytes(b"".join(lines[:3]) + lines[3][:20])
    for expected in ["guard cleared", "cpa cleared"], []:
        with Bench(state=state) as bench:
            bench.run(5, Radar())
            assert sorted(bench.changes()) == sorted(expected)
            assert all("when the watch ended" in event.cause.text for event in bench.events)


@pytest.mark.parametrize("name", ["orders.json", "names.json", "history.jsonl"])
@pytest.mark.parametrize("damage", [b"", b"\0" * 9, b"[]\n", b'{"format": 2}\n', b'{"format": 1}\n{}\n'])
def test_damaged_state_is_set_aside_with_an_alarm(state, name, damage):
    (state / name).write_bytes(damage)
    with Bench(state=state) as bench:
        bench.run(5, Radar())
        (alarm,) = bench.station.alarms.standing()
        assert alarm.cause.kind == "state" and f"set aside as {name}.damaged-1" in alarm.cause.text
        assert (orders(bench)["cpa_m"] == 400) == (name != "orders.json")
        bench.acknowledge()
        bench.run(1, Radar())
        assert not bench.standing()
    assert (state / f"{name}.damaged-1").read_bytes() == damage


def test_every_file_carries_its_format(state):
    files = sorted(state.glob("*.json*"))
    heads = [
        path.read_text().partition("\n")[0] if path.suffix == ".jsonl" else path.read_text() for path in files
    ]
    assert len(files) == 3 and all(json.loads(head)["format"] == 1 for head in heads)


def test_a_folder_that_vanishes_is_an_alarm_and_the_orders_hold(state):
    with Bench(state=state) as bench:
        bench.station.store.save("all written", {})
        shutil.rmtree(state)
        bench.station.parts.need(Orders).change({"cpa_m": 700})
        bench.run(60, Radar([collider()]))
        assert set(bench.standing()) == {"state", "cpa"}


def test_two_stations_cannot_share_a_folder(state):
    with Bench(state=state), pytest.raises(UserError, match="another station"):
        Bench(state=state)


def test_the_history_s_file_does_not_grow(tmp_path, monkeypatch):
    monkeypatch.setattr(logbook, "HISTORY", 5)
    monkeypatch.setattr("literadar.host.station.alarms.HISTORY", 5)
    with Bench(state=tmp_path) as bench:
        for _ in range(20):
            bench.run(5, Radar())
            bench.run(10)
    assert len(bench.events) == 40 and 6 <= len((tmp_path / "history.jsonl").read_text().splitlines()) <= 11
    with Bench(state=tmp_path) as again:
        assert list(again.station.alarms.history) == bench.events[-5:]
