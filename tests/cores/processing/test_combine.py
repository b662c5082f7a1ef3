import random
from dataclasses import replace

import pytest
from litex.soc.interconnect import stream

from literadar.cores.processing.core import Processing
from tests.cores.processing import stage_models as models
from tests.cores.processing.stage_bench import WIDTH, configured, play, random_video, sweep

LINE_CELLS = 16


def combined(triggers, video, **options):
    """Through `Processing`, whose patience flushes the last group."""
    dut = Processing(WIDTH, configured(combine=triggers), ["combine"], LINE_CELLS, patience_cycles=40)
    return play(dut, video, **options)


@pytest.mark.parametrize("pauses", [0, 0.5])
@pytest.mark.parametrize("triggers", [1, 2, 3, 16])
def test_combine_equals_its_model(triggers, pauses):
    rng = random.Random(triggers)
    video = random_video(triggers, rng.choices([1, 2, 7, 15, LINE_CELLS], k=45), start_az=64_000, step=100)
    video[25] = replace(video[25], marked=1)
    for first, shed in (37, 3), (30, 1):
        video[first : first + shed + 1] = [replace(video[first + shed], lost=1)]
    assert combined(triggers, video, idle=pauses, stall=pauses) == models.combine(video, triggers)


def test_the_lead_goes_by_the_triggers_and_not_by_their_spans():
    dut = Processing(WIDTH, configured(combine=2), ["combine"], LINE_CELLS, patience_cycles=40)
    inner, dut.source = dut.source, stream.Endpoint(dut.source.description)
    dut.comb += [inner.connect(dut.source, omit={"ship_heading"}), dut.source.ship_heading.eq(dut.lead)]
    arcs = [(65_500, 300), (64, 164), (400, 500), (340, 440)]
    assert [each.ship_heading for each in play(dut, [models.Radial((1,), *arc) for arc in arcs])] == [50, 30]


def test_the_peak_spans_its_triggers_across_north():
    (radial,) = combined(3, sweep([[1, 9], [5, 2, 4], [3]], start_az=65_520))
    assert (radial.cells, radial.start_az, radial.end_az) == ((5, 9, 4), 65_520, 32)


@pytest.mark.parametrize(
    ("starts", "spanned"),
    [([16, 0, -16], (-16, 32)), ([0, 16, 0], (0, 32)), ([0, -16, 16], (-16, 32)), ([5, 5, 5], (5, 21))],
    ids=["anticlockwise", "turning back", "dithering", "standing"],
)
def test_a_group_runs_clockwise_over_all_its_triggers(starts, spanned):
    (radial,) = combined(3, [sweep([[1]], start_az=start)[0] for start in starts])
    assert (radial.start_az, radial.end_az) == tuple(azimuth % models.TURN for azimuth in spanned)


@pytest.mark.parametrize("lost", [0, 1])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("gap", "radials"), [(0, 1), (255, 1), (256, 2), (32_750, 2)])
def test_a_group_goes_on_across_a_narrow_gap_only(gap, radials, way, lost):
    first, second = sweep([[1]], start_az=1000) + sweep([[2]], start_az=1000 + way * (16 + gap))
    result = combined(2, [first, replace(second, lost=lost)])
    assert [radial.lost for radial in result] == [0, lost][-radials:]


def test_a_radial_too_long_for_the_memory_does_not_fold_onto_near_cells():
    far_echo = [0] * LINE_CELLS + [900] * 3
    (radial,) = combined(2, sweep([far_echo, far_echo]))
    assert radial.cells == tuple(far_echo)
