"""Plots from the pins to the wire, against `scipy.ndimage`. libasterix reads every message, in `wire.py`."""

import itertools
import subprocess

import numpy as np
import pytest

from literadar.sim.world.harbour import harbour
from tests.cores.plots.model import TURN, shapes
from tests.cores.processing.stage_bench import COAST
from tests.system import loads, processed
from tests.system.plotting import (
    FURUNO,
    Sweep,
    assert_exact,
    codes_of,
    expected,
    latencies_ns,
    paired,
    sparse_ships,
)
from tests.system.rig import Rig
from tests.system.wire import North, Plot, Sector

SITE = (-38.9, -62.1)


def random_sweep(rows=300, count=450, seed=0, cells=100, density=0.3):
    return Sweep(shapes(np.random.default_rng(seed), rows, cells, density, 2**14 - 1), count, 20_000)


@pytest.fixture(scope="module")
def turns():
    """Two turns and a bit, on a port of their own."""
    sweep = random_sweep(rows=2 * 200 + 30, count=200, density=0.25)
    site = "38.9 S 62.1 W"
    return sweep, sweep.play(sac=7, sic=9, plot_port=8601, position=site, time="12:34:56.5")


def test_random_shapes_give_scipy_s_plots(turns):
    sweep, rig = turns
    pairs = assert_exact(rig, sweep)

    assert len(pairs) > 300 and any(e.first_row < sweep.count <= e.last_row for e in pairs)
    assert [plot.amplitude for plot in rig.plots] == [echo.peak >> 7 for echo in pairs]
    widths = np.minimum([echo.width / 8 for echo in pairs], 255)
    assert np.abs([plot.width for plot in rig.plots] - widths).max() < 1.5
    assert np.array_equal([radial.cells for radial in rig.radials], sweep.codes >> 6)


def test_each_kind_goes_to_its_port_with_source_and_time(turns):
    _, rig = turns
    assert {(r.dest_ip, r.dest_port, r.sac, r.sic) for r in rig.reports} == {("239.192.2.40", 8601, 7, 9)}
    assert {record.dest_port for record in rig.messages + rig.summaries} == {8600}
    assert all(0 <= report.time_of_day - 45_296.5 < 0.05 for report in rig.reports)
    assert not any(plot.simulated for plot in rig.plots)


def test_a_turn_has_a_north_marker_and_32_sectors(turns):
    _, rig = turns
    service = [getattr(r, "azimuth", "north") for r in rig.reports if not isinstance(r, Plot)]
    assert service == [*["north", *range(0, 256, 8)] * 2, "north", 0, 8, 16, 24, 32]


def test_the_north_marker_counts_the_turn_s_plots_and_gives_the_site(turns):
    _, rig = turns
    places = [n for n, report in enumerate(rig.reports) if isinstance(report, North)]
    markers = [rig.reports[n] for n in places]
    counts = [sum(isinstance(r, Plot) for r in rig.reports[a:b]) for a, b in itertools.pairwise([0, *places])]
    assert [marker.plots for marker in markers] == counts
    assert all(
        m.time_valid and not m.overloaded and m.position == pytest.approx(SITE, abs=3e-5) for m in markers
    )


def test_a_plot_leaves_before_the_first_sector_message_past_its_far_edge(turns):
    sweep, rig = turns
    echo_of = dict(zip(rig.plots, assert_exact(rig, sweep), strict=True))
    crossed = -1
    for report in rig.reports:
        crossed += isinstance(report, Sector)
        if report in echo_of:
            assert sweep.azimuths[echo_of[report].last_row] >= crossed * TURN / 32 - 1


def test_tshark_agrees(turns, tmp_path):
    _, rig = turns
    fields = ["asterix.category", "asterix.048_040_THETA", "asterix.034_120_LAT", "_ws.expert"]
    command = ["tshark", "-n", "-r", rig.write_pcap(tmp_path / "plots.pcap"), "-d", "udp.port==8601,asterix"]
    command += ["-Y", "udp.port==8601", "-Tfields", *(f"-e{field}" for field in fields)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()

    for line, report in zip(lines, rig.reports, strict=True):
        category, theta, latitude, complaint = line.split("\t")
        assert (int(category), complaint) == (48 if isinstance(report, Plot) else 34, "")
        if isinstance(report, Plot):
            assert float(theta) == pytest.approx(report.theta * 360 / TURN)
        if isinstance(report, North):
            assert float(latitude) == pytest.approx(SITE[0], abs=3e-5)


def test_the_period_and_a_clock_that_was_never_set():
    turn_ticks = 2
    sweep = Sweep(np.zeros((64 + 2, 8), int), 64, round(turn_ticks * 1e9 / 128 / 64))
    markers = [report for report in sweep.play().reports if isinstance(report, North)]
    assert [marker.period for marker in markers] == [None, turn_ticks / 128]
    assert {(marker.time_valid, marker.position) for marker in markers} == {(False, None)}


def test_the_harbour_after_the_stages():
    stages = {"interference": True, "cfar": True, "cfar_offset": 1500, "blank1": "200 to 215"}
    sweep = Sweep(codes_of(harbour(512, 512).video), 512, 32_000)
    rig = sweep.play(video=False, plot_min_range=300, **stages)
    cleaned = np.array([radial.cells for radial in processed.expected(sweep.codes, stages)])
    assert len(assert_exact(rig, sweep, cleaned)) > 20


@pytest.mark.skipif(
    not FURUNO.exists(), reason="the recordings halo_coast.npz and furuno_raw.npz are not here"
)
@pytest.mark.parametrize(
    ("path", "shift", "quantile"),
    [(COAST, 6, 0), (COAST, 6, 0.7), (FURUNO, 2, 0.5), (FURUNO, 2, 0.8), (FURUNO, 2, 0.97)],
    ids=lambda value: getattr(value, "stem", value),
)
def test_real_video(path, shift, quantile):
    """Half a turn of each; the benchmark plays them whole."""
    codes = np.load(path)["video"].astype(np.int64) << shift
    sweep = Sweep(codes[: len(codes) // 2], len(codes), 27_000)
    threshold = int(np.quantile(codes[codes > 0], quantile))
    rig = sweep.play(video=False, sample_rate="40M", plot_threshold=threshold)
    assert len(assert_exact(rig, sweep)) > 20


def test_at_905_mbit_s_no_cell_and_no_plot_is_lost():
    load = loads.GIGABIT
    sweep = Sweep(sparse_ships(np.random.default_rng(1), 80, load.cells, 250), 4096, load.period_ns)
    rig = sweep.play(load.link, **load.settings)
    assert len(assert_exact(rig, sweep)) > 200
    assert np.array_equal([radial.cells for radial in rig.radials], sweep.codes)


@pytest.mark.parametrize(
    ("load", "whole"), [(loads.BENCH_ON_100, True), (loads.LONGEST_ON_100, False)], ids=["8,180", "16,384"]
)
def test_plots_stay_whole_while_267_mbit_s_of_video_are_shed(load, whole):
    rows = 250_000 // load.cells
    sweep = Sweep(sparse_ships(np.random.default_rng(2), rows, load.cells, 200), 4096, load.period_ns)
    rig = sweep.play(load.link, **load.settings)
    assert len(assert_exact(rig, sweep)) > 150

    counts, radials = rig.counts, rig.radials
    truncated = sum(len(radial.cells) < load.cells for radial in radials)
    assert (counts["radials_sent"], counts["radials_truncated"]) == (len(radials), truncated)
    assert counts["radials_shed"] == counts["radials_overflowed"] == rows - len(radials) > rows / 2
    assert (truncated == 0) == whole
    for radial in radials:
        assert np.array_equal(radial.cells, sweep.codes[radial.start_az // 16, : len(radial.cells)])
    for last, this in itertools.pairwise(rig.messages):
        skipped = this.start_az - last.start_az > 16
        assert skipped == (this.index - last.index > 1)


@pytest.mark.parametrize("link", [100, 1000])
def test_a_plot_is_on_an_idle_wire_within_50_us(link):
    sweep = Sweep(sparse_ships(np.random.default_rng(3), 60, 400, 25), 4096, 100_000)
    delays_ns = latencies_ns(sweep.play(link, video=False), sweep)
    assert 0 < delays_ns.min() <= delays_ns.max() < 50_000


def test_254_echoes_may_be_open_at_once():
    codes = np.zeros((8, 1024), int)
    codes[1:6, 8::4] = 9000
    sweep = Sweep(codes, 4096, 491_000)
    assert len(assert_exact(sweep.play(), sweep)) == 254


def test_land_and_a_ring_are_counted_and_take_no_room():
    sweep = random_sweep(rows=300, count=128, density=0.1)
    sweep.codes[:, 40:45] = sweep.codes[20:40, 70:] = 9000
    rig = sweep.play(video=False, plot_ship_width=300)
    assert len(assert_exact(rig, sweep)) > 50
    assert rig.counts["plots_oversized"] >= 2


def test_without_room_it_says_so_and_sends_no_plot_at_a_wrong_place():
    sweep = Sweep(sparse_ships(np.random.default_rng(4), 3 * 64 + 2, 700, 200), 64, 45_000)
    sweep.codes[70:80] = np.resize([9000, 0], 700)
    rig = sweep.play(plot_max_width=180)

    found = expected(rig, sweep.codes, sweep.azimuths, TURN / 64)
    assert len(rig.plots) > 100 and None not in paired(rig, found)
    assert [r.overloaded for r in rig.reports if isinstance(r, North)] == [False, False, True, False]
    assert rig.counts["plots_lost"] and "plots lost" in rig.transcript
    assert np.array_equal([radial.cells for radial in rig.radials], sweep.codes >> 6)


def test_plots_alone_and_with_the_cpu_halted():
    sweep = random_sweep(rows=300)
    rig = sweep.start(video=False)
    found = expected(rig, sweep.codes, sweep.azimuths, TURN / sweep.count)
    assert rig.now_ns < 250 * sweep.period_ns
    rig.halt_cpu()
    sent = len(rig.plots)
    rig.finish()
    assert None not in paired(rig, found) and len(rig.plots) == len(found) > sent + 50 and not rig.messages
    assert (rig.peek("radials_withheld"), rig.peek("radials_shed"), rig.peek("radials_sent")) == (300, 0, 0)


def test_a_change_of_another_setting_splits_no_echo():
    sweep = random_sweep(rows=400, density=0.35)
    rig = sweep.start()
    rig.set(sic=2, resolution=4)
    assert rig.now_ns < 350 * sweep.period_ns
    rig.finish()
    assert_exact(rig, sweep)
    assert {plot.sic for plot in rig.plots} == {1, 2}


def test_combined_triggers_are_all_counted():
    sweep = random_sweep(rows=96, count=4096)
    rig = sweep.play(combine=4)
    assert rig.plots and (rig.counts["radials_sent"], len(rig.radials)) == (96, 24)


@pytest.mark.parametrize("combine", [2, 16])
def test_combining_leaves_a_plot_where_its_echo_is(combine):
    codes = np.zeros((80, 8), int)
    codes[16:48, 2:6] = 9000
    (plot,) = Sweep(codes, 4096, 8000).play(combine=combine).plots
    assert plot.theta == pytest.approx(31.5 * TURN / 4096, abs=1)


def test_a_big_ship_close_by_has_a_plot_and_a_coast_as_wide_has_none():
    codes = np.zeros((24, 200), int)
    codes[2:22, 60:70] = codes[2:22, 180:190] = 9000  # 60 degrees, at 580 and 1,660 m.
    rig = Sweep(codes, 120, 15_000).play(video=False)
    assert [plot.rho for plot in rig.plots] == [80] and rig.peek("plots_oversized") == 1


def test_auto_gives_the_model_s_plots_as_it_settles_on_a_sea_that_fades_with_range():
    count, turns = 64, 10
    mean = 110 - np.arange(160) / 3 + 20 * np.cos(np.arange(count) * 2 * np.pi / count)[:, None]
    codes = codes_of(np.random.default_rng(5).normal(mean, 12, (turns, *mean.shape)).clip(0)).reshape(-1, 160)
    sweep = Sweep(codes, count, 6000)
    rig = sweep.play(video=False, sample_rate="40M", plot_threshold="auto", plot_min_cells=1)
    last_turn = [echo for echo in assert_exact(rig, sweep) if echo.first_row >= len(codes) - count]
    assert 20 < len(last_turn) < 300 and {echo.cell // 32 for echo in last_turn} == set(range(5))


def test_the_test_pattern_s_plots_are_marked_simulated():
    rig = Rig(plots=True, range_cells=64, test_pattern=True)
    rig.run_while(lambda: not rig.plots, "no plot came")
    assert all(plot.simulated for plot in rig.plots)


def test_by_default_nothing_but_video_is_sent():
    rig = Rig()
    rig.play_scene(shapes(np.random.default_rng(0), 64, 50))
    assert len(rig.radials) == 64 and not rig.reports
