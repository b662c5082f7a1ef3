"""Own ship's faulty instruments spoil no alarm, and no figure is labelled as better than it is."""

import json
import re
from dataclasses import replace

import dpkt
import pytest

from literadar.host.messages import Datagram, North, Plot, Summary
from literadar.host.outputs.asterix import Unfit, cat048, cat062
from literadar.host.outputs.text import as_json, as_row
from literadar.host.outputs.ttm import ttm, why_relative
from literadar.host.recording import read
from literadar.host.station.lookout import Lookout
from literadar.host.tracking import Trust, bearings_in
from tests.host import build, build_targets
from tests.host.running import run
from tests.host.tracking import sea, voyages
from tests.host.tracking.voyages import Voyage, by_ship, sail, sailed, sentence, traffic

SHORT = Voyage(seconds=50, heading_s=0.5)


def edited(voyage, edit):
    return sail(traffic(voyage, lambda lines: [edit(*line) for line in lines]), "bow", [Lookout])


def assert_over_the_ground(voyage, log):
    ship, buoy, _ = (states[-1] for states in by_ship(voyage, log.states))
    assert ship.bearings == "true" and ship.over_ground and log.radar.why_relative is None
    assert ship.speed_kn == pytest.approx(14, abs=1) and buoy.speed_kn < 0.4
    assert max(voyages.errors(voyage, log.states)["place"]) < 1


def changes(log):
    return [f"{event.cause.kind} {event.state}" for event in log.events]


def decoded(block, tmp_path):
    (tmp_path / "track.ast").write_bytes(block)
    (track,) = read(tmp_path / "track.ast", targets=True)
    return track


@pytest.mark.parametrize("seed", range(6))
def test_the_campaign(seed):
    voyage = voyages.drawn(seed)
    assert voyages.faults(voyage, sailed(voyage).states) == []


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(3097, id="fixes that wander are no manoeuvre of the targets"),
        pytest.param(295, id="nor is a jump too small to tell"),
        pytest.param(3103, id="nor are three stray plots"),
        pytest.param(90, id="a slow gyro steps while she yaws"),
        pytest.param(273, id="the markers gain a whole fix of a slow receiver"),
        pytest.param(5296, id="and do so in their first steps"),
        pytest.param(280, id="fixes that wander come back without her course and speed"),
    ],
)
def test_the_campaign_s_hardest_voyages(seed):
    voyage = voyages.drawn(seed)
    assert voyages.faults(voyage, sailed(voyage).states) == []


def test_the_campaign_s_judge_finds_each_kind_of_fault():
    voyage = Voyage(seconds=80, heading_s=1)
    wrong = [
        replace(
            s,
            alarms=(),
            bearing=s.bearing + 3,
            lat=s.lat + 0.001,
            speed_kn=s.speed_kn + 2,
            course=s.course + 15,
        )
        for s in sailed(voyage).states
        if sea.time_of(s) < 70
    ]
    assert len(voyages.faults(voyage, wrong)) == 6


@pytest.mark.parametrize(
    ("period", "gnss"),
    [
        *((period, ("none", 0, 0, 0)) for period in (1.25, 2.2, 2.9)),
        *((2.5, ("jump", 80, 1000, metres)) for metres in (10, 50)),
        *((2.5, (kind, 80, 8, 0)) for kind in ("pause", "freeze")),
    ],
)
def test_no_stale_or_false_fix_in_the_markers_spoils_the_closest_approach(period, gnss):
    voyage = Voyage(seconds=110, bearings="true", nmea=False, period=period, gnss=gnss)
    states = sailed(voyage).states
    assert voyages.faults(voyage, states) == []
    danger = by_ship(voyage, states)[0]
    assert len(sea.numbers(danger)) == 1 and max(s.cpa_m for s in danger if sea.time_of(s) > 60) < 150


def test_unknown_bearings_on_a_ship_are_relative_in_every_output(tmp_path):
    voyage = replace(SHORT, bearings="unknown", nmea=False)
    log = sailed(voyage)
    assert not any(state.over_ground for state in log.states) and not log.radar.over_ground
    assert "--bearings" in log.warnings[0] and "--bearings" in log.radar.why_relative
    buoy = by_ship(voyage, log.states)[1][-1]
    line = json.loads(as_json(buoy))
    assert (line["lat"], line["bearings"], line["motion"]) == (None, "unknown", "unknown")
    assert (line["speed_kn"], line["course"]) == pytest.approx((12, 180), abs=2)
    assert as_row(buoy).count(" R ") == ttm(buoy).count(b",R,") == 2
    assert decoded(cat048(buoy), tmp_path).course is None
    with pytest.raises(Unfit):
        cat062(buoy)
    assert log.radar.under_way


def test_a_moored_ship_with_a_compass_is_no_fixed_site():
    log = sail(traffic(replace(SHORT, knots=0, seconds=15)))
    assert log.states and not any(state.over_ground or state.from_north for state in log.states)


@pytest.mark.parametrize("error_m", [0, 2])
def test_a_fixed_site_is_on_the_chart_although_its_fixes_wander(error_m):
    log = sailed(replace(SHORT, knots=0, course=0, bearings="unknown", nmea=False, fix_error_m=error_m))
    confirmed = [state for state in log.states if state.status == "confirmed"]
    assert confirmed and all(state.over_ground and state.from_north for state in confirmed)
    assert not log.warnings


@pytest.mark.parametrize(
    ("text", "bearings"),
    [
        ("Mast radar, bearings from true north; bearings from the bow; ALARM: gyro lost", "bow"),
        ("A; bearings from true north; bearings not stabilised", "unknown"),
        ("A; bearings from true north; ALARM: x; bearings from the bow; no alarms", "bow"),
        ("A; bearings from the bow; test pattern; bearings from true north", "true"),
        ("Mast radar, bearings from true north", "unknown"),
        ("A; bearings from true north; so they say", "unknown"),
        ("bearings from true north", "true"),
        ("bearings from the bow; ALAR", "bow"),
        ("bearings from the bow;", "bow"),
        ("", "unknown"),
    ],
)
def test_only_the_device_s_own_clause_tells_its_bearings(text, bearings):
    assert bearings_in(text) == bearings


def test_the_first_word_of_true_north_turns_nothing():
    voyage = replace(SHORT, bearings="true", seconds=20)
    summary, *items = sorted(traffic(voyage), key=lambda item: not isinstance(item, Summary))
    before, after = sail(items).radar, sail([*items, summary]).radar
    assert after.bearings is after.plot_bearings == "true" and after.heading == pytest.approx(40)
    assert [round(state.bearing) for state in after.tracks] == [
        round(state.bearing) for state in before.tracks
    ]


@pytest.mark.parametrize(
    ("fault", "words"),
    [({"gyro": ("second", 0, 0, 6)}, "headings"), ({"gnss": ("second", 0, 0, 70)}, "positions")],
)
def test_two_instruments_with_one_talker_are_not_blended(fault, words):
    voyage = replace(SHORT, **fault)
    log = sailed(voyage)
    assert_over_the_ground(voyage, log)
    (warning,) = log.warnings
    assert words in warning and "disagree" in warning
    assert Trust.DOUBTED in (log.radar.heading_trust, log.radar.position_trust)


def test_nor_are_two_gyros_with_one_talker_on_one_link():
    def edit(lines):
        return sorted([*lines, *((time + 0.05, 1, sentence("HEHDT,42.5,T")) for time in range(3, 50))])

    voyage = replace(SHORT, heading_s=0.1)
    log = sail(traffic(voyage, edit), "bow")
    assert_over_the_ground(voyage, log)
    assert (
        "two gyros" in log.radar.heading_doubt and log.warnings and log.radar.heading_trust is Trust.DOUBTED
    )


@pytest.mark.parametrize("framing", ["pieces", "no line ends"])
def test_sentences_are_used_however_they_are_cut(framing):
    voyage = replace(SHORT, framing=framing)
    assert_over_the_ground(voyage, sailed(voyage))


@pytest.mark.parametrize("variation", ["3.0,E", ","])
def test_a_compass_takes_the_variation_from_rmc_or_the_message_says_what_came(variation):
    def edit(time, port, text):
        body = "HCHDG,37.0,,,," if "HDT" in text else text[1:-5].replace("010625,,", f"010625,{variation}")
        return time, port, sentence(body)

    log = edited(SHORT, edit)
    if variation != ",":
        assert_over_the_ground(SHORT, log)
        return
    reason = why_relative(log.states[-1])
    assert "HDG" in reason and "variation" in reason and "--nmea" not in reason
    assert changes(log)[0] == "heading_lost raised" and "variation" in log.events[0].cause.text


def test_without_the_heading_figures_are_relative_and_the_ship_keeps_her_alarm():
    voyage = Voyage(seconds=110, heading_s=0.5, gyro=("pause", 70, 20, 0))
    log = sailed(voyage, [Lookout])
    assert voyages.faults(voyage, log.states) == []
    assert {state.bearings for state in log.states if 74 < sea.time_of(state) < 86} == {"bow"}
    assert_over_the_ground(voyage, log)
    assert changes(log) == ["heading_lost raised", "heading_lost cleared"]
    assert "HE on UDP port 10111 from 192.0.2.7 has fallen silent" in log.events[0].cause.text


def test_tracks_begin_anew_if_she_has_turned_without_a_heading():
    voyage = Voyage(seconds=110, heading_s=0.5, turn=20, gyro=("pause", 18, 40, 0))
    log = sailed(voyage)
    assert next(s.plots for s in log.states if sea.time_of(s) > 50 and s.bearings == "true") < 4
    assert_over_the_ground(voyage, log)


@pytest.mark.parametrize("heading_s", [0.2, 1])
def test_a_step_of_the_gyro_turns_north_and_costs_no_track(heading_s):
    voyage = Voyage(seconds=90, heading_s=heading_s, gyro=("jump", 70, 1000, 8))
    log = sailed(voyage)
    assert voyages.faults(voyage, log.states) == [] and len(sea.numbers(log.states)) == 3
    assert "stepped by +8.0°" in log.warnings[0]


@pytest.mark.parametrize(
    ("nmea", "gnss", "seen"),
    [
        (True, ("pause", 60, 30, 0), "has fallen silent"),
        (False, ("pause", 55, 35, 0), "north markers give none"),
        (False, ("freeze", 60, 30, 0), "the same fix"),
        (True, ("jump", 60, 30, 18_000), "jumped by 18,000 m"),
    ],
)
def test_without_the_position_nothing_is_over_the_ground(nmea, gnss, seen, tmp_path):
    voyage = Voyage(seconds=110 if nmea else 140, heading_s=1, bearings="true", nmea=nmea, gnss=gnss)
    log = sailed(voyage, [Lookout])
    assert voyages.faults(voyage, log.states) == [] and len(sea.numbers(log.states)) == 3
    assert (
        changes(log) == ["position_lost raised", "position_lost cleared"] and seen in log.events[0].cause.text
    )
    adrift = [state for state in log.states if 80 < sea.time_of(state) < 85]
    assert adrift and all(s.lat is None and s.speed_kn == s.relative_speed_kn for s in adrift)
    assert all(decoded(encode(adrift[0]), tmp_path).speed_kn is None for encode in (cat048, cat062))
    assert_over_the_ground(voyage, log)


@pytest.mark.parametrize(
    ("first", "last", "slip", "alarm"),
    [(20, 40, -60, True), (3, 40, 3600, True), (20, 22.5, 3600, False)],
    ids=["late", "early before there are tracks", "one turn of strays"],
)
def test_plots_whose_times_cannot_be_used_raise_an_alarm(first, last, slip, alarm):
    def stamped(message):
        slips = isinstance(message, Plot) and first <= sea.time_of(message) < last
        return replace(message, time_of_day=message.time_of_day + slip) if slips else message

    log = sail(map(stamped, traffic(Voyage(seconds=60, bearings="true", nmea=False))), parts=[Lookout])
    assert changes(log) == ["radar_silent raised", "radar_silent cleared"] * alarm
    if alarm:
        assert "do not fit its north markers" in log.events[0].cause.text
        assert (
            first < log.events[0].utc - voyages.EPOCH <= first + 10
            and last < log.events[1].utc - voyages.EPOCH
        )


def test_her_berth_in_place_of_a_fix_is_no_position():
    voyage = replace(SHORT, seconds=80, bearings="true", nmea=False)
    berth = sea.position(18_000j)
    items = [
        replace(m, position=berth) if isinstance(m, North) and sea.time_of(m) > 50 else m
        for m in traffic(voyage)
    ]
    log = sail(items)
    assert voyages.faults(voyage, log.states) == []
    assert log.radar.position is None and log.radar.position_trust is Trust.LOST


def test_the_nmea_in_a_capture_is_used_at_its_time(tmp_path):
    voyage = Voyage(seconds=90, turn=70, heading_s=0.5, framing="pieces")
    with open(tmp_path / "voyage.pcap", "wb") as file:
        writer = dpkt.pcap.Writer(file)
        for item in traffic(voyage):
            if isinstance(item, Datagram):
                frame = build.frame(item.payload, sender=item.sender, destination=item.destination)
            elif isinstance(item, North):
                frame = build.frame(build_targets.north(item.time_of_day))
            else:
                frame = build.frame(build_targets.plot(item.bearing, item.range_m, item.time_of_day))
            writer.writepkt(frame, getattr(item, "datagram", item).time_ns / 1e9)
    result = run("track", tmp_path / "voyage.pcap", "--bearings", "bow", "--json")
    lines = [json.loads(line) for line in result.stdout.splitlines()]
    assert len({line["number"] for line in lines}) == 3 and all(line["lat"] for line in lines[-3:])
    assert sorted(line["speed_kn"] for line in lines[-3:]) == pytest.approx([0, 10, 14], abs=0.5)


@pytest.mark.parametrize("stamp", ["123519", ""])
def test_fixes_whose_time_is_stuck_or_absent_count_at_their_arrival(stamp):
    def edit(time, port, text):
        return time, port, sentence(re.sub(r"RMC,[\d.]+", f"RMC,{stamp}", text[1:-5]))

    log = edited(replace(SHORT, seconds=30), edit)
    assert all(state.over_ground for state in log.states) and log.radar.speed_kn == pytest.approx(12, abs=0.2)


def test_markers_that_repeat_a_slow_receiver_s_fix_do_not_stop_her():
    voyage = Voyage(seconds=80, bearings="true", nmea=False, period=1.05, fix_s=4.9)
    assert voyages.faults(voyage, [s for s in sailed(voyage).states if sea.time_of(s) > 15]) == []
