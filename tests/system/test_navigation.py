"""Heading, time and position, from the pins to the wire."""

import csv
from dataclasses import replace

import dpkt
import numpy as np
from pytest import approx

from literadar.sim.launcher.playback import scene_settings, scene_signals
from tests.cores.processing.stage_bench import COAST
from tests.firmware.navigation.passages import needs_ship_s_log, ship_s_log
from tests.firmware.navigation.voyage import DAY, apart, checked, rmc
from tests.system.rig import Rig, steady_radar
from tests.system.ship import COUNT, azimuth_errors, turn, widest_hole

MS = 1_000_000
FAST = 115200


def test_a_turning_ship_s_picture_is_north_up_and_her_mast_stays_with_her():
    def truth(time):
        return 200 + 10 * time

    row_ns = 120_000
    rig = turn(truth, 100, row_ns, COUNT, nmea_baud=FAST, blank1="90 to 100")
    times, errors = azimuth_errors(rig, truth, row_ns)
    # Until two steps of more than a last digit bear out a rate of turn, the picture lags by one sentence.
    assert abs(errors).max() < 0.12 and abs(errors[times > 0.045]).max() < 0.05
    assert times[0] < 0.0022 and widest_hole(rig) < 0.02
    blanked = [message.start_deg for message in rig.messages if not message.cells.any()]
    assert (blanked[0], blanked[-1]) == approx((290, 300), abs=1)
    assert rig.counts["radials_withheld"] == COUNT - len(rig.messages) > 0
    north = next(summary for summary in rig.summaries if "bearings from true north" in summary.text)
    assert north.time_ns < rig.messages[0].time_ns and "gyro lost" not in rig.summaries[-1].text


def test_the_summary_says_which_bearings_are_from_the_bow():
    rig = Rig(gyro_loss="bow", stabilise="on", nmea_baud=FAST, acp_count=64, range_cells=4)
    radar = steady_radar(np.full((1, 8), 1000), 100_000, count=64)
    rig.play(replace(radar, nmea=[checked("HEHDT,90.0,T")], nmea_ns=[MS]))
    assert [message.index for message in rig.messages] == list(range(64))
    added = [round(apart(message.start_deg, message.index * 360 / 64)) for message in rig.messages]
    assert set(added) == {0, 90}
    for message, heading in zip(rig.messages[5:], added[5:], strict=True):
        told = [summary.text for summary in rig.summaries if summary.time_ns < message.time_ns][-1]
        assert ("bearings from true north" if heading else "bearings from the bow") in told
        assert heading or "ALARM: gyro lost" in told


def test_a_pulse_and_a_sentence_put_utc_on_the_video():
    rig = Rig(nmea_baud=FAST, range_cells=4)
    radar = steady_radar(np.full((1, 8), 1000), MS, count=30, acp_count=4096)
    rig.play(replace(radar, pps_ns=[[MS, 10_000]], nmea=[checked(rmc(DAY - 1))], nmea_ns=[9 * MS]))
    assert all(message.time_of_day is None for message in rig.messages[:15]) and len(rig.messages) == 30
    for message in rig.messages[17:]:
        assert 0 <= DAY - 1 + (message.time_ns - MS) / 1e9 - message.time_of_day < 1 / 128 + 20e-6
    assert rig.status()["position"].startswith("53.1789633, 5.2676367 (GPRMC, 0.0")


def test_a_flood_costs_no_video_and_no_reply():
    rng = np.random.default_rng(1)
    rig = Rig(nmea_baud=FAST, acp_count=COUNT, range_cells=16)
    noise = [bytes(rng.integers(14, 256, 40, dtype=np.uint8)), b"$" * 40, b"$\n" * 20 + b"$"]
    lines = [*noise, *[checked("HEHDT,1,T").encode()] * 8]
    radar = steady_radar(np.full((1, 32), 6400), 40_000, count=COUNT)
    rig.start(replace(radar, nmea=lines, nmea_ns=[0] * len(lines)))
    replies = 0
    while rig.now_ns < 19 * MS:
        assert rig.get("acp_count") == str(COUNT)
        replies += 1
    rig.finish()
    assert [(message.index, *set(message.cells)) for message in rig.messages] == [
        (n, 100) for n in range(COUNT)
    ]
    status = rig.status()
    assert replies > 20 and int(status["nmea_bad"]) > 60 and status["nmea_overruns"] == "0"
    assert int(status["nmea_good"]) >= 6


def test_sentences_are_passed_on_through_video_that_fills_the_link():
    lines = ["!" + checked("AIVDM,1,1,,A,13u?etPv2;0n:dDPwUM1U1Cb069D,0")[1:], *[checked("HEHDT,1,T")] * 3]
    rig = Rig(100, nmea_baud=FAST, nmea_port=10110, acp_count=COUNT, range_cells=1024)
    radar = steady_radar(np.full((1, 1100), 6400), 95_000, count=150, acp_count=COUNT)
    rig.play(replace(radar, nmea=lines, nmea_ns=[0] * len(lines)))
    datagrams = [dpkt.ethernet.Ethernet(frame.data).data.data for frame in rig.frames]
    relayed = b"".join(udp.data for udp in datagrams if udp.dport == 10110)
    rig.frames = [frame for frame, udp in zip(rig.frames, datagrams, strict=True) if udp.dport != 10110]
    video = [(message.index, len(message.cells)) for message in rig.messages]
    assert video == [(index, 1024) for index in range(150)]
    assert relayed.decode() == "".join(f"{line}\r\n" for line in lines)


@needs_ship_s_log
def test_a_real_ship_s_echoes_lie_on_the_ships_that_ais_reports():
    video = np.load(COAST)["video"]
    rig = Rig(stabilise="on", nmea_baud=FAST, **scene_settings(video))
    scene, lines = scene_signals(rig, video, 1), [line for _, line in ship_s_log()]
    wait = np.array([32 * MS, 0])  # For the first true heading.
    later = {name: getattr(scene, name) + wait for name in ("trigger_ns", "bearing_ns", "heading_ns")}
    scene = replace(scene, **later, end_ns=scene.end_ns + wait[0], repeat_ns=None)
    rig.play(replace(scene, nmea=lines, nmea_ns=[0] * len(lines)))
    picture = np.array([message.cells for message in rig.messages])
    azimuths = np.array([message.start_deg for message in rig.messages])
    assert np.array_equal(picture, video)
    with open(COAST.with_suffix(".ships.csv")) as file:
        ships = [ship for ship in csv.DictReader(file) if ship["echo"] == "1"]

    def echoes(turned):
        found = 0
        for ship in ships:
            near = abs(apart(azimuths + turned, float(ship["true_bearing"]))) <= 3.5 * 360 / len(video)
            cell = int(float(ship["range_m"]) / 25_465 * video.shape[1])
            found += picture[near, max(cell - 2, 0) : cell + 3].any()
        return found

    assert echoes(0) == len(ships) == 80
    assert echoes(277.5 - 296) < 40, "the magnetic compass would do as well"
    status = rig.status()
    assert status["position"].startswith("53.1789633, 5.2676367 (BMGLL")
    assert (status["nmea_bad"], status["nmea_overruns"]) == ("0", "0")
