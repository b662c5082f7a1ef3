"""Plots from antennas that do not simply turn clockwise, and from a ship that turns."""

from dataclasses import replace

import numpy as np
import pytest

from literadar.sim.model.build import TIME_OF_DAY
from tests.cores.plots.model import TURN, shapes
from tests.firmware.navigation.voyage import apart, checked
from tests.system import antennas
from tests.system.plotting import Sweep, expected, paired
from tests.system.radar import Antenna, Radar
from tests.system.rig import Rig
from tests.system.wire import North, Sector

COUNT, STEP_NS, PERIOD_NS, CELLS = 120, 17_003, 10_400, 24
KINDS = antennas.kinds(COUNT, STEP_NS)


def play(antenna, trigger=None, settings=(), sentences=(), **pulses):
    trigger = np.arange(0, antenna.end_ns, PERIOD_NS) if trigger is None else trigger
    video = shapes(np.random.default_rng(5), len(trigger), CELLS, 0.2, 2**14 - 1)
    radar = Radar(antenna, trigger, video, **pulses)
    rig = Rig(
        range_cells=CELLS, resolution=16, plots=True, plot_max_width=90, **radar.settings | dict(settings)
    )
    rig.play(replace(radar.signals(), nmea=list(sentences), nmea_ns=[0] * len(sentences)))
    return rig


def assert_plots_are_the_video_s(rig, gap_before=None):
    """The video's own azimuths are held against the antenna's in test_antennas.py."""
    codes = np.array([radial.cells for radial in rig.radials])
    azimuths = np.array([radial.start_az for radial in rig.radials])
    if gap_before is not None:
        codes, azimuths = (
            np.insert(codes, gap_before, 0, 0),
            np.insert(azimuths, gap_before, azimuths[gap_before]),
        )
    found = expected(rig, codes, azimuths, 0)
    assert None not in paired(rig, found) and len(rig.plots) == len(found) > 20
    assert rig.peek("plots_lost") == 0


def sectors(rig):
    return [report.azimuth // 8 for report in rig.reports if isinstance(report, Sector)]


@pytest.mark.parametrize(
    "kind", ["anticlockwise", "square wave", "quadrature", "quadrature, anticlockwise", "one wire"]
)
def test_each_kind_of_antenna(kind):
    antenna, wiring = KINDS[kind]
    rig = play(antenna, **wiring)
    assert_plots_are_the_video_s(rig)
    way = -1 if "anticlockwise" in kind else 1
    assert len(sectors(rig)) > 32 and set(np.diff(sectors(rig)) % 32) == {way % 32}


def test_an_encoder_that_scans_a_sector_across_north():
    rig = play(Antenna.scanning(COUNT, STEP_NS, [-4.5, 20.5, -20.5, 20.5]), wiring="quadrature")
    assert_plots_are_the_video_s(rig)
    assert sectors(rig)[-21:] == [n % 32 for n in (*range(5, -5, -1), *range(-5, 6))]
    assert sum(isinstance(report, North) for report in rig.reports) == sectors(rig).count(0) >= 2
    assert {report.period for report in rig.reports if isinstance(report, North)} == {None}


def test_a_jump_backwards_over_north_adds_no_marker():
    sweep = Sweep(np.zeros((COUNT + 10, 8), int), COUNT, 25_000)
    rig = sweep.start(video=False)
    rig.set(bearing_offset=-120)
    rig.finish()
    assert 0 < sectors(rig).index(0, 1) < 15, "the jump did not pass north"
    assert sum(isinstance(report, North) for report in rig.reports) == 1


def test_a_turn_with_a_pause_has_no_period():
    antenna = Antenna.steady(COUNT // 3, STEP_NS, COUNT + 50, first_step=-4.5).stopped(100.5, 40 * STEP_NS)
    radar = Radar(antenna, np.arange(0, antenna.end_ns, PERIOD_NS), np.zeros((1, CELLS), int))
    rig = Rig(range_cells=CELLS, plots=True, video=False, **radar.settings)
    rig.start(radar.signals())
    rig.run_until(antenna.when(100) + 20 * STEP_NS)
    rig.poke(TIME_OF_DAY, rig.peek(TIME_OF_DAY) + 128)  # The pause lasts a second.
    rig.finish()
    markers = [report for report in rig.reports if isinstance(report, North)]
    assert [marker.period is not None for marker in markers] == [False, True, False, True]


def test_a_silent_sector_parts_the_echoes_at_its_edges_and_keeps_its_crossings():
    antenna = Antenna.steady(COUNT, STEP_NS, COUNT + 14, first_step=-4.5)
    trigger = np.arange(0, antenna.end_ns, PERIOD_NS)
    rig = play(antenna, trigger[(antenna.at(trigger) < 30) | (antenna.at(trigger) > 50)])
    gap = 1 + np.argmax(np.diff([radial.start_az for radial in rig.radials]))
    assert_plots_are_the_video_s(rig, gap)
    assert len(sectors(rig)) > 32 and set(np.diff(sectors(rig)) % 32) == {1}


def test_stabilised_plots_and_north_are_true():
    antenna = Antenna.steady(COUNT, 4 * STEP_NS, COUNT + 70, first_step=-4.5)
    trigger = np.arange(0, antenna.end_ns, 4 * PERIOD_NS)
    settings = {"stabilise": "on", "nmea_baud": 115200}
    rig = play(antenna, trigger, settings, [checked("HEHDT,100.0,T")])
    assert_plots_are_the_video_s(rig)
    (north, *_) = (report for report in rig.reports if isinstance(report, North))
    assert apart(antenna.at(north.time_ns) * 360 / COUNT + 100, 0) == pytest.approx(1.5, abs=2)
    assert rig.radials[-1].start_az * 360 / TURN == pytest.approx(
        (antenna.at(trigger[-1]) * 3 + 100) % 360, abs=0.1
    )
