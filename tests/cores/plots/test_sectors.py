import random

import pytest
from migen import run_simulation

from literadar.cores.plots.sectors import SECTOR, Sectors
from literadar.cores.plots.streams import Kind
from tests.cores.bench import receive, send, time_out, wait
from tests.cores.plots.model import TURN


def reports(beats):
    dut, rng, received = Sectors(14), random.Random(0), []

    def drive():
        yield from send(dut.sink, beats, rng, idle=0.3)
        yield from wait(4)

    run_simulation(dut, [drive(), receive(dut.source, received, rng, stall=0.4), time_out(5000)])
    return received


def swept(sectors, apart=False, jumped=False):
    return dict(swept=1, theta=round(sectors * SECTOR) % TURN, apart=apart or jumped, jumped=jumped)


def crossings(beats):
    return ["north" if each["kind"] == Kind.NORTH else each["theta"] / SECTOR for each in reports(beats)]


@pytest.mark.parametrize(
    ("beam", "expected"),
    [
        ([30.5, 30.9, 31.0, 31.6, 32.1, 32.7, 33.2], [31, "north", 0, 1]),
        ([1.5, 1.1, 0.9, 0.2, -0.1, -1.01], [1, "north", 0, 31]),
        ([0, 0.5, 1], ["north", 0, 1]),
        ([4.5, 8.2], [5, 6, 7, 8]),
        ([-0.2, 0.01, -0.01, 0.02, -0.03, 0.5, 1.0], ["north", 0, 1]),
        ([2.5, 3.5, 4.5, 3.5, 2.5, 1.5], [3, 4, 3, 2]),
    ],
    ids=["clockwise", "anticlockwise", "from north", "coarse steps", "dithering", "reversing"],
)
def test_each_boundary_is_reported_as_it_is_crossed(beam, expected):
    assert crossings(map(swept, beam)) == expected


@pytest.mark.parametrize("way", [1, -1])
def test_the_antenna_keeps_turning_through_a_silent_sector_of_over_half_a_turn(way):
    beats = [swept(way * 9.5), swept(way * 10.5), swept(way * 30.5, apart=True)]
    assert crossings(beats) == [way * n % 32 for n in range(10, 31)]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ([9.5, 10.5], [6.5, 7.5, 8.5], [10, 8]),
        ([9.5, 10.5], [13.5], [10, 11, 12, 13]),
        ([-0.5, 1.5], [-2.5, 1.5], ["north", 0, 1, -1, 0, 1]),
        ([-2.5, -1.5], [0.5], [-2, -1, "north", 0]),
    ],
    ids=["back", "ahead", "back over north", "ahead over north"],
)
def test_a_jump_goes_the_shorter_way_and_adds_no_marker(before, after, expected, way):
    beats = [swept(way * each, jumped=n == len(before)) for n, each in enumerate(before + after)]
    assert crossings(beats) == [each if each == "north" else way * each % 32 for each in expected]


def test_a_marker_tells_of_a_gap_or_a_reversal_in_its_own_turn():
    turn = [swept(each) for each in (10, 20, 30, 32.5)]
    beats = [swept(-0.5), swept(0.5), swept(5, apart=True), *turn, *turn, swept(2), swept(-0.5)]
    markers = [(each["uneven"], each["reversed"]) for each in reports(beats) if each["kind"] == Kind.NORTH]
    assert markers == [(0, 0), (1, 0), (0, 0), (0, 1)]


def test_a_plot_keeps_its_place_among_them_and_gets_the_wire_s_units():
    narrow = dict(swept=0, rho=7, theta=9, width=8 * 254 + 7, peak=2**14 - 1, time=5)
    wide = dict(narrow, width=8 * 256, peak=2**7)
    first, sector, second = reports([swept(0.5), narrow, swept(1.5), wide])
    assert [first[name] for name in ("kind", "rho", "theta", "time")] == [Kind.PLOT, 7, 9, 5]
    assert sector["kind"] == Kind.SECTOR
    assert [(plot["width"], plot["amplitude"]) for plot in (first, second)] == [(254, 127), (255, 1)]
