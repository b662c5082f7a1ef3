"""Bearings against the antenna's true ones."""

import itertools

import numpy as np
import pytest

from tests.system import antennas
from tests.system.audit import AuditedRig
from tests.system.radar import Antenna, Radar, noise_video
from tests.system.rig import Rig


def turned(messages):
    """From each START_AZ to the next, in degrees, negative if backwards."""
    return (np.diff([message.start_deg for message in messages]) + 180) % 360 - 180


def test_450_pulses_give_bearings_within_a_twentieth_of_a_degree():
    _, audit = antennas.coarse(step_ns=17_003, period_ns=10_400, steps=520)
    assert not audit.lost and len(audit.sent) > 800
    assert audit.worst_error_deg <= 0.05
    for sent, following in itertools.pairwise(audit.sent[1:]):
        assert abs((sent.message.end_deg - following.message.start_deg + 180) % 360 - 180) <= 0.05


def test_a_dirty_radar_loses_no_radial_and_no_more_than_a_step():
    rig, audit = antennas.dirty(count=100, step_ns=20_011, period_ns=10_700)
    assert not audit.lost
    assert audit.worst_error_deg <= 3.6
    assert (rig.counts["bearings_bridged"], rig.counts["headings_ignored"]) == (9, 1)


@pytest.mark.parametrize("count", [17, 360, 4095, 65535, 65536])
def test_any_count_of_pulses_keeps_each_radial_in_its_step(count):
    """A whole turn of the larger counts takes too long here, so the core's own test does that."""
    rig = AuditedRig(acp_count=count, range_cells=4)
    triggers = 400 if count == 360 else 60
    rig.play(Radar.steady(noise_video(61, 4), 10_000, triggers, count))
    assert [message.start_az for message in rig.messages] == [
        -(-(n % count) * 2**16 // count) for n in range(triggers)
    ]


def test_with_no_marks_the_azimuth_coasts_without_drift():
    antenna = Antenna.steady(19, 10_000, 19 * 12 + 1)
    rig, _ = antennas.play(antenna, 190_000, heading=[0])
    assert [message.start_az for message in rig.messages] == [0] * 13


@pytest.mark.parametrize(
    "gaps_us",
    [np.geomspace(25, 100, 30), np.geomspace(100, 25, 30), np.repeat([30, 45, 30, 90, 30], 6), [30, 38] * 15],
    ids=["slowing", "quickening", "in leaps", "in gusts"],
)
def test_the_azimuth_never_runs_backwards_when_the_speed_changes(gaps_us):
    rig, audit = antennas.play(Antenna.turning(64, np.multiply(gaps_us, 1000)), 10_100)
    assert not audit.lost
    assert turned(rig.messages).min() >= 0
    assert rig.counts["bearings_bridged"] == 0


def test_halving_the_speed_is_not_taken_for_missing_pulses_for_long():
    rig = Rig(acp_count=64, range_cells=4)
    antenna = Antenna.turning(64, [30_000] * 8 + [60_000] * 8)
    radar = Radar(antenna, np.arange(0, antenna.end_ns, 10_100), noise_video(61, 4))
    rig.play(radar.signals())
    steps_off = np.abs([message.start_az / 1024 for message in rig.messages] - antenna.at(radar.trigger))
    assert turned(rig.messages).min() >= 0
    assert steps_off.max() < 1.55 and steps_off[radar.trigger > antenna.when(12)].max() < 0.02


@pytest.mark.parametrize("step", [8.1, 8.9])
def test_a_stopped_antenna_stops_the_azimuth(step):
    antenna = Antenna.steady(64, 30_000, 16).stopped(step, 600_000)
    rig, audit = antennas.play(antenna, 10_100)
    stop_ns = antenna.when(9) - 500_000, antenna.when(9) - 30_000
    standing = [message for message in rig.messages if stop_ns[0] < message.time_ns < stop_ns[1]]
    assert len(standing) > 40 and not turned(standing).any()
    assert not audit.lost and turned(rig.messages).min() >= 0
    assert abs(audit.sent[-1].error_deg) < 0.1


def test_video_flows_after_a_mark_even_without_bearing_pulses():
    rig = Rig(range_cells=4)
    rig.play(Radar.steady(noise_video(10, 4), 10_000, bearing=[], heading=[25_000]).signals())
    assert [message.start_az for message in rig.messages] == [0] * 7


def test_no_video_comes_before_the_first_mark():
    rig, audit = antennas.play(Antenna.steady(64, 20_000, 12, first_step=-5), 10_100)
    assert audit.triggers == list(range(10, 24))
    assert (rig.counts["radials_withheld"], rig.counts["radials_shed"]) == (10, 0)


def azimuths_with_marks(steps, marks, **settings):
    """START_AZ, in steps, of a trigger at each of the 100 pulses a turn."""
    antenna = Antenna.steady(100, 10_000, steps)
    rig = AuditedRig(acp_count=100, range_cells=4, **settings)
    rig.play(Radar(antenna, antenna.bearings(), noise_video(61, 4), heading=antenna.when(marks)))
    return [message.start_az * 100 // 2**16 for message in rig.messages], rig.counts["headings_ignored"]


def counting(*runs):
    return [step % 100 for run in runs for step in range(run)]


def test_a_false_first_mark_is_mended_when_the_true_one_comes_again():
    assert azimuths_with_marks(150, [0, 30, 130]) == (counting(130, 20), 1)


@pytest.mark.parametrize(("step", "believed"), [(97.9, False), (98.1, True), (101.9, True), (102.1, False)])
def test_a_mark_may_wander_by_two_per_cent(step, believed):
    azimuths, ignored = azimuths_with_marks(110, [0, step])
    assert (azimuths[105], ignored) == ((int(105 - step), 0) if believed else (5, 1))


def test_false_marks_in_different_places_are_all_ignored():
    assert azimuths_with_marks(190, [0, 20, 60, 140, 180]) == (counting(190), 4)


def test_a_false_mark_that_recurs_does_not_oust_the_true_one():
    assert azimuths_with_marks(210, [0, 40, 100, 140, 200]) == (counting(210), 2)


def test_in_the_reference_profile_every_mark_resets():
    antenna = Antenna.steady(4096, 10_000, 140)
    rig = AuditedRig(profile="reference", range_cells=4)
    rig.play(Radar(antenna, antenna.bearings(), noise_video(61, 4), heading=antenna.when([0, 120])))
    assert [message.start_az // 16 for message in rig.messages] == [*range(120), *range(20)]
