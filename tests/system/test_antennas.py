"""Each kind of antenna, and each habit of a heading mark, from the pins to the wire."""

import itertools

import numpy as np
import pytest

from tests.system import antennas
from tests.system.audit import AuditedRig
from tests.system.radar import Antenna, Radar, noise_video
from tests.system.rig import Rig

KINDS = antennas.kinds(40, 17_003)


def arc_deg(degrees):
    return (np.asarray(degrees) + 180) % 360 - 180


def radar_of(antenna, period_ns=10_400, **pulses):
    return Radar(antenna, np.arange(0, antenna.end_ns, period_ns), noise_video(61, 4), **pulses)


def steps_off(radar, north=0.0, **settings):
    """The triggers that were sent, which are the last ones, and each one's error in steps."""
    rig = Rig(range_cells=4, **radar.settings | settings)
    rig.play(radar.signals())
    triggers, count = radar.trigger[-len(rig.messages) :], radar.antenna.count
    assert triggers[0] < radar.heading[0] + 120_000 and rig.counts["radials_shed"] == 0
    truth = (radar.antenna.at(triggers) - north) * 360 / count
    return rig, triggers, np.abs(arc_deg([m.start_deg for m in rig.messages] - truth)) * count / 360


@pytest.mark.parametrize("kind", KINDS)
def test_no_radial_is_lost_and_none_is_a_fifth_of_a_step_off(kind):
    antenna, wiring = KINDS[kind]
    rig, audit = antennas.play(antenna, 10_400, **wiring)
    assert not audit.lost and len(audit.sent) > 75
    assert audit.worst_error_deg < 360 / 40 / (5 if "uneven" in kind else 50)
    assert rig.status()["alarms"] == "none"
    assert not any(rig.counts[name] for name in ("pulses_ignored", "headings_ignored", "bearings_bridged"))


@pytest.mark.parametrize("combine", [1, 4])
def test_anticlockwise_radials_run_clockwise_and_leave_no_hole(combine):
    antenna = Antenna.steady(450, 17_003, 64, first_step=-4.5).mirrored()
    rig = AuditedRig(range_cells=4, combine=combine, blank1="340 to 350", **radar_of(antenna).settings)
    rig.start(radar_of(antenna))
    rig.run_until(antenna.end_ns)
    rig.set(combine=1)
    assert not rig.finish().lost and len(rig.messages) >= 96 // combine
    for message, following in itertools.pairwise(rig.messages):
        assert abs(arc_deg(following.end_deg - message.start_deg)) < 0.02
    assert sum(not message.cells.any() for message in rig.messages) in range(
        20 // combine - 1, 20 // combine + 2
    )


@pytest.mark.parametrize("interpolate", [True, False])
def test_a_square_wave_that_loses_a_pulse_is_bridged_by_two_steps(interpolate):
    antenna = Antenna.steady(40, 17_003, 36, first_step=-4.5)
    wiring = {"wiring": "square wave", "bearing": antenna.bearings(without=[8, 9, 19, 20])}
    rig, audit = antennas.play(antenna, 10_400, {"interpolate": interpolate}, **wiring)
    assert rig.counts["bearings_bridged"] == 2 and abs(audit.sent[-1].error_deg) < 0.2


@pytest.mark.parametrize("interpolate", [True, False])
def test_an_encoder_scans_a_sector_with_a_wide_mark_in_it(interpolate):
    """The mark is three steps wide, so the edge that leads is another one on the way back."""
    antenna = Antenna.scanning(400, 15_011, [-12.5, 14.5, -12.5, 14.5, -12.5, 14.5])
    radar = radar_of(antenna, wiring="quadrature", widths_ns={"heading": 3 * 15_011})
    radar.heading = antenna.passes([0.3, 3.3])[::2]
    rig, triggers, errors = steps_off(radar, north=0.3, interpolate=interpolate)
    steady = np.abs(antenna.at(triggers) - 1) < 11
    assert errors.max() < 1.02 and errors[steady].max() < (0.05 if interpolate else 1.02)
    assert rig.status()["alarms"] == "none" and rig.counts["headings_ignored"] == 0


@pytest.mark.parametrize("each_ns", [700, 3100, 9000])
def test_an_encoder_that_dithers_on_an_edge_loses_no_count(each_ns):
    """Also when it dithers faster than the hold-off."""
    antenna = Antenna.steady(400, 15_011, 30, first_step=-4.5).detoured(7.9, [0.2, 0] * 15, each_ns)
    _, triggers, errors = steps_off(radar_of(antenna, wiring="quadrature"))
    assert errors.max() < 1.02 and errors[antenna.at(triggers) > 12].max() < 0.05


@pytest.mark.parametrize(("wiring", "way"), [("pulses", 1), ("square wave", -1), ("quadrature", -1)])
def test_a_false_first_mark_is_mended_although_the_true_one_falls_between_pulses(wiring, way):
    ahead = Antenna.steady(17, 15_011, 30, first_step=-8.5)
    antenna = ahead if way > 0 else ahead.mirrored()
    radar = radar_of(antenna, wiring=wiring, heading=ahead.passes([-4, 0.8, 17.8]))
    _, _, errors = steps_off(radar, north=0.8 * way)
    assert errors[5] > 4 and errors[-3:].max() < 0.05


def test_an_encoder_that_scans_mends_a_false_first_mark():
    antenna = Antenna.scanning(100, 15_011, [-12.5, 6.5, -12.5, 6.5])
    radar = radar_of(antenna, wiring="quadrature", heading=[antenna.passes([-8])[0], *antenna.marks()])
    _, _, errors = steps_off(radar)
    assert errors[5] > 7 and errors[-5:].max() < 0.05


@pytest.mark.parametrize(
    ("rate", "pulse_us", "mark_us", "step_us"),
    [(16_666_667, 6, 14, 20), (65_000_000, 90, 110, 125), (16_666_667, 2, 6, 20)],
)
def test_a_longer_pulse_on_the_bearing_s_wire_is_the_mark_from_its_leading_edge(
    rate, pulse_us, mark_us, step_us
):
    antenna = Antenna.steady(16, step_us * 1000 + 3, 24, first_step=-3.5)
    wiring = {"wiring": "one wire", "widths_ns": {"bearing": pulse_us * 1000, "heading": mark_us * 1000}}
    rig, audit = antennas.play(antenna, 10_400, {"sample_rate": rate, "heading_holdoff": 200}, **wiring)
    assert not audit.lost and audit.worst_error_deg < 22.5 / 50
    assert (rig.counts["headings"], rig.counts["pulses_ignored"]) == (2, 0)


def test_a_long_mark_on_its_own_wire_may_span_many_bearing_pulses():
    antenna = Antenna.steady(50, 10_007, 70, first_step=-4.5)
    wiring = {"heading": antenna.marks(0.6), "widths_ns": {"heading": 101_000}}
    noise = {"heading": [(antenna.when(25), 99_000)]}
    rig, audit = antennas.play(antenna, 10_400, {"heading_width": 100_000}, noise=noise, **wiring)
    assert not audit.lost and audit.worst_error_deg < 7.2 / 25
    assert (rig.counts["headings"], rig.counts["headings_ignored"]) == (2, 0)


@pytest.mark.parametrize(("tolerance", "moves"), [(0, 4), (3.5, 4), (4.5, 0), (10, 0)])
def test_a_mark_within_the_tolerance_leaves_the_picture_still(tolerance, moves):
    antenna = Antenna.steady(20, 10_007, 70, first_step=-4.5)
    marks = antenna.passes(0.3 + 20 * np.array([0, 1 + 4 / 360, 2, 3 - 4 / 360]))
    _, _, errors = steps_off(radar_of(antenna, heading=marks), north=0.3, heading_tolerance=tolerance)
    assert errors.max() * 18 == pytest.approx(moves, abs=0.5)


def test_a_hold_off_of_seconds_ends_when_it_is_shortened():
    rig = Rig(range_cells=4, trigger_holdoff="10 s", heading_holdoff="10 s", bearing_holdoff="10 s")
    rig.start(Radar.steady(noise_video(4, 4), 20_000, triggers=500).signals())
    rig.run_until(200_000)
    assert len(rig.messages) == 1
    rig.set(trigger_holdoff=5)
    rig.run_for(200_000)
    assert len(rig.messages) > 8
