import random
from types import SimpleNamespace

import numpy as np
import pytest
from migen import Signal, passive, run_simulation

from literadar.cores.asterix.time_of_day import TICKS_A_DAY
from literadar.cores.config import RANGE_START, STAGES, Fields
from literadar.cores.plots.extractor import PlotExtractor
from tests.cores.bench import receive, send, time_out, wait
from tests.cores.plots.model import RHO_M, TURN, echoes, pair_up, reportable, shapes

WIDTH = 8
STEP = 37
CELL_M = 8.99377


def extract(
    video, azimuths=None, *, lost=(), pause=40, stall=0.3, capacity=16, cell_m=CELL_M, times=None, **fields
):
    config = Fields([*STAGES["plots"], RANGE_START])
    settings = dict(plot_threshold=64, plot_min_cells=1, plot_scale=round(cell_m / RHO_M * 2**21)) | fields
    for name, value in settings.items():
        getattr(config, name).reset = value
    time = Signal(24)
    dut = PlotExtractor(WIDTH, config, time, capacity)
    azimuths = rising(len(video)) if azimuths is None else azimuths
    rng, beats, counts = random.Random(1), [], dict(oversized=0, lost=0)

    def drive():
        yield from wait(2)
        for n, (row, azimuth) in enumerate(zip(video, azimuths, strict=True)):
            yield time.eq(times[n] if times else 0)
            label = dict(start_az=azimuth % TURN, end_az=(azimuth + STEP) % TURN, lost=n in lost)
            cells = [dict(label, amplitude=cell, last=k == len(row)) for k, cell in enumerate(row, 1)]
            yield from send(dut.sink, cells, rng, idle=0.1 if pause else 0)
            yield from wait(pause)
        while not (yield dut.idle):
            yield
        yield dut.flush.eq(1)
        yield from wait(3)
        while not (yield dut.idle):
            yield

    @passive
    def count():
        while True:
            assert (yield dut.sink.ready)
            counts["oversized"] += yield dut.oversized
            for strobe in dut.lost:
                counts["lost"] += yield strobe
            yield

    run_simulation(dut, [drive(), count(), receive(dut.source, beats, rng, stall), time_out(20_000)])
    plots = [SimpleNamespace(**beat) for beat in beats if not beat["swept"]]
    return SimpleNamespace(plots=plots, places=[(plot.rho, plot.theta) for plot in plots], **counts)


def rising(count, start=TURN - 5 * STEP):
    return [start + STEP * n for n in range(count)]


def picture(*rows):
    return [[200 if mark == "#" else 0 for mark in row] for row in rows]


def assert_exact(result, expected, cell_m=CELL_M):
    pairs = pair_up(result.places, expected, cell_m)
    assert None not in pairs and len(pairs) == len(expected) > 0
    assert [(p.width, p.length, p.peak) for p in result.plots] == [(e.width, e.length, e.peak) for e in pairs]


@pytest.mark.parametrize(
    "azimuths",
    [rising(12), rising(12)[::-1], [(abs(n - 5) - 2) * STEP for n in range(12)]],
    ids=["clockwise", "anticlockwise", "reversing"],
)
def test_random_shapes_across_north(azimuths):
    video = shapes(np.random.default_rng(azimuths[0]), 12, 22, density=0.42, smooth=0.4)
    result = extract(video, azimuths, pause=70)
    assert_exact(result, echoes(video, azimuths, STEP, 64))
    assert result.lost == 0


def test_forks_and_joins_make_one_plot_of_each_shape():
    video = picture(
        "#.#.#.#.#..#########",
        "#.#.#.#.#..#.......#",
        "#.#.###.#..#.#####.#",
        "#.#.....#..#.#...#.#",
        "#..#####...#.#.#.#.#",
        "#.#.....#..#.#.#...#",
        ".#......#..#.#.#####",
    )
    result = extract(video)
    assert_exact(result, echoes(video, rising(7), STEP, 64))


@pytest.mark.parametrize(("cell_m", "range_start"), [(0.9993, 400_000), (9209.6, 30)])
def test_the_shortest_and_longest_cells_far_out(cell_m, range_start):
    video = shapes(np.random.default_rng(3), 4, 16, density=0.3, smooth=0.4)
    result = extract(video, cell_m=cell_m, range_start=range_start, plot_min_range=range_start + 2)
    expected = echoes(video, rising(4), STEP, 64, range_start=range_start, min_range=range_start + 2)
    pairs = pair_up(result.places, expected, cell_m)
    assert None not in pairs and len(pairs) == len(expected) > 1


def test_an_echo_beyond_what_rho_can_state_is_counted():
    result = extract(picture("#.#"), cell_m=RHO_M, range_start=65_535)
    assert (result.places[0][0], len(result.plots), result.lost) == (65_535, 1, 1)


def test_the_limits_are_exact_and_what_outgrows_them_is_counted_once():
    video = picture(
        "###.####.#.#.##.#",
        ".........#.#....#",
        ".........#.#....#",
        "...........#....#",
        "................#",
    )
    result = extract(video, plot_min_cells=3, plot_max_length=3, plot_max_width=3 * STEP)
    assert_exact(result, reportable(echoes(video, rising(5), STEP, 64), 3, 3 * STEP, 3))
    assert (len(result.plots), result.oversized, result.lost) == (2, 3, 0)


def test_a_wide_echo_is_a_plot_as_long_as_it_is_near_enough_to_be_a_ship():
    video = picture(*["....#.#.#"] * 5)
    result = extract(video, cell_m=RHO_M, plot_max_width=4 * STEP, plot_ship_width=5 * STEP * 6 + 1)
    assert ([rho for rho, _ in result.places], result.oversized) == ([4, 6], 1)


def test_a_ring_takes_no_room_from_the_ships_beside_it():
    video = picture(*["##.#", "##.."] * 12)
    result = extract(video, capacity=8, plot_max_width=4 * STEP)
    assert (len(result.plots), result.oversized, result.lost) == (12, 1, 0)


def test_a_wide_gap_parts_two_echoes():
    result = extract(picture("#", "#", "#"), [0, 400, 900])
    assert [theta for _, theta in result.places] == [200, 900]


def test_echoes_on_both_sides_of_a_lost_radial_are_given_up():
    video = picture("#.#.#....", "..#.#....", "....#.#..", "......#.#")
    result = extract(video, lost={0, 2})
    assert [round(rho * RHO_M / CELL_M) for rho, _ in result.places] == [0, 8]
    assert result.lost == 3


@pytest.mark.parametrize(("pause", "stall"), [(60, 0.3), (0, 0.0), (20, 0.97)])
def test_without_room_it_says_so_and_sends_only_whole_echoes(pause, stall):
    rng = np.random.default_rng(pause)
    video = shapes(rng, 24, 24, density=0.14, smooth=0)
    video[5::9] = picture("#." * 12)
    result = extract(video, capacity=8, pause=pause, stall=stall)
    assert result.plots and result.lost
    assert None not in pair_up(result.places, echoes(video, rising(24), STEP, 64), CELL_M)


def test_the_time_is_that_of_the_middle_also_over_midnight():
    times = [(TICKS_A_DAY - 14 + 4 * n) % TICKS_A_DAY for n in range(7)]
    result = extract(picture("#..", "#..", "#..", "#..", "#.#", "..#", "..#"), times=times)
    assert [plot.time for plot in result.plots] == [TICKS_A_DAY - 6, 6]


def test_capacity_is_a_power_of_two():
    with pytest.raises(ValueError, match="power of two"):
        extract([], capacity=100)
