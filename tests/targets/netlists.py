"""The Arty's size, and each netlist on the bench of test_power_up.py. Only scripts/netlist runs this."""

import time
from pathlib import Path

import numpy as np
import pytest

from tests.cores.plots.model import echoes, pair_up
from tests.cores.plots.threshold_model import Thresholds
from tests.system.model import HALF_LIGHT_M_NS
from tests.system.wire import Message, Plot, join_radials, read_frame
from tests.targets.bench.bench import TRIGGER_PERIOD_NS
from tests.targets.bench.boards import Sources
from tests.targets.resources import A7_35T, read_cells, resources
from tests.targets.test_power_up import check_pulled_cable, commission

BUILD = Path(__file__).parents[2] / "build"
BUILDS = {
    "arty": ("netlist/arty", "--adc", "AD9254"),  # The preset that takes most.
    "ecpix5": ("timing/default",),  # The very netlist that scripts/timing places and routes.
}


def sources_of(name):
    folder, *options = BUILDS[name]
    return Sources(name, BUILD / folder, *options)


def test_the_arty_has_room_to_spare_and_its_pins_go_into_plain_flip_flops():
    cells = read_cells(sources_of("arty").synthesise())
    used = resources(cells)
    print(f"The Arty takes {used}; an A7-35T has {A7_35T}")
    assert A7_35T.luts / 4 < used.luts <= A7_35T.luts * 0.78  # More may not route.
    assert used.ramb18 <= 94
    assert all(each <= limit for each, limit in zip(used, A7_35T, strict=True))

    # A shift register cannot lie in an I/O cell, and makes a poor synchroniser.
    from_pins = {cell["connections"]["O"][0] for cell in cells if cell["type"] == "IBUF"}
    assert not [
        cell for cell in cells if cell["type"].startswith("SRL") and cell["connections"]["D"][0] in from_pins
    ]


def check_plots(bench, board):
    """With the map as it starts. The video on the wire is what the extractor saw."""
    for setting in ("combine 1", "range_cells 512", "plot_min_cells 1", "plot_threshold auto", "plots on"):
        bench.command(f"set {setting}")
    first = len(bench.frames)
    bench.wait(14 * TRIGGER_PERIOD_NS)
    records = [read_frame(*frame) for frame in bench.frames[first:]]
    radials = join_radials([record for record in records if isinstance(record, Message)])[1:-1]
    video, azimuths = [each.cells for each in radials], [each.start_az for each in radials]
    found = echoes(video, azimuths, 0, np.array(Thresholds(board.adc.format.width).of(video, azimuths)))
    whole = [echo for echo in found if 0 < echo.first_row <= echo.last_row < len(video) - 1]
    places = [(record.rho, record.theta) for record in records if isinstance(record, Plot)]
    pairs = pair_up(places, whole, HALF_LIGHT_M_NS * 1e9 / board.rates[-1])
    assert len(pairs) - pairs.count(None) == len(whole) > 10


@pytest.mark.parametrize("name", BUILDS)
def test_a_netlist_from_power_up(name):
    sources = sources_of(name)
    with sources.netlist_bench() as bench:
        began = time.process_time()
        commission(bench, sources.board)
        check_plots(bench, sources.board)
        check_pulled_cable(bench)
        print(f"{name}: {bench.now_ns / 1e6:.0f} ms passed, in {time.process_time() - began:.0f} s of CPU")
