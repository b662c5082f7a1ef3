"""Silence is never good news."""

import re
from dataclasses import replace

import pytest

from literadar.host.station.health import faults
from tests.host.station.bench import START_UTC, Bench, Radar, collider, fields_of, file_link, json_lines, ship


@pytest.mark.parametrize("period_s", [1.0, 2.5, 6.0])
def test_a_stopped_radar_shows_everywhere_within_ten_seconds_or_four_turns(period_s, tmp_path):
    events, nmea = tmp_path / "events", tmp_path / "nmea"
    radar = Radar([ship(90, 2000)], period_s)
    with Bench(events=file_link(events), ttm_links=file_link(nmea), nmea_alarms=True) as bench:
        bench.run(60, radar)
        assert not faults(bench.station)
        bench.run(max(10, 4 * period_s))
        assert faults(bench.station) == ["Radar 7/42 from 192.168.1.50:8600 has fallen silent."]
        bench.run(6)
        bench.acknowledge()
        assert faults(bench.station)
        bench.run(30, radar)
        assert not faults(bench.station)

    lines = json_lines(events)
    assert [(line["kind"], line["state"]) for line in lines] == [
        ("radar_silent", state) for state in ("raised", "acknowledged", "cleared")
    ]
    assert (
        lines[0]["time"].startswith("2027-01-16T00:00:") and lines[0]["radar"] and lines[0]["target"] is None
    )
    sentences = list(map(fields_of, nmea.read_text().splitlines()))
    alarms = [tuple(fields[2:5]) for fields in sentences if fields[0] == "RAALR"]
    assert list(dict.fromkeys(alarms)) == [("001", "A", "V"), ("001", "A", "A"), ("001", "V", "A")]
    beats = "".join(fields[2] for fields in sentences if fields[0] == "RAHBT")
    assert re.fullmatch("V?A{10,}V+A{5,}", beats)


def test_an_empty_sea_is_no_silence():
    with Bench() as bench:
        bench.run(120, Radar())
        assert not bench.events and not faults(bench.station)


def test_a_station_that_never_hears_a_radar_says_so():
    with Bench() as bench:
        assert faults(bench.station)
        bench.run(10)
        assert bench.standing() == ["radar_silent"]
        bench.run(5, Radar())
        assert bench.standing() == []


def test_plots_that_are_counted_and_do_not_arrive_are_an_alarm():
    radar = Radar([ship(90, 2000)])
    with Bench() as bench:
        bench.run(30, radar)
        bench.run(15, replace(radar, plots_arrive=False))
        assert "none of them arrives" in faults(bench.station)[0]


def test_the_device_s_alarms_are_the_station_s_and_a_new_one_sounds_again():
    with Bench() as bench:
        for summary in (
            b"Harbour",
            b"Harbour; ALARM: trigger lost",
            b"Harbour; ALARM: bearing lost",
            b"Harbour",
        ):
            bench.run(10, Radar(summary=summary))
            assert bool(faults(bench.station)) == (b"ALARM" in summary)
        assert bench.changes() == ["device raised", "device cleared"] * 2


def test_one_radar_s_silence_is_not_hidden_by_another():
    first, second = Radar(), Radar(source=(7, 43), sender=("192.168.1.51", 8600))
    with Bench() as bench:
        bench.run(20, first, second)
        bench.run(3600, second, step_s=5)
        (alarm,) = bench.station.alarms.standing()
        assert alarm.cause.radar == "7/42 192.168.1.50" and alarm.utc - START_UTC <= 30


def test_a_device_that_is_given_another_sic_leaves_no_alarm_behind():
    with Bench() as bench:
        bench.run(20, Radar())
        bench.run(30, Radar(source=(7, 43)))
        assert not bench.events and len(bench.station.radars) == 1


def test_a_danger_does_not_vanish_with_its_radar():
    with Bench(cpa=500) as bench:
        bench.run(60, Radar([collider()]))
        assert bench.standing() == ["cpa"] and not faults(bench.station)
        bench.run(60)
        assert sorted(bench.standing()) == ["radar_silent", "target_lost"]
        bench.acknowledge()
        bench.run(1)
        assert bench.standing() == ["radar_silent"]
