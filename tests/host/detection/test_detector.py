"""The detector by itself, as a program would use it."""

import io
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from literadar.host.detection import Detector
from literadar.host.detection.echoes import label
from literadar.host.detection.sweep import Scale
from literadar.host.messages import North, Plot, Video
from tests.host.detection.voyages import quay
from tests.host.detection.world import Ship, World, polar, radials, steady

BOAT = polar(700, 200)


def bay(**changes):
    return World(**dict(ships=[Ship(steady(BOAT), 10, 38)], navigates=False, sea_db=-30, cells=96) | changes)


def large(found):
    """Noise gives a few specks in each turn, which are the tracker's to sort out."""
    return [each for each in found if isinstance(each, Plot) and each.width > 3]


def plots_in(blocks, detector=None):
    detector = detector or Detector()
    found = [each for block in blocks for each in detector.feed(block)] + detector.finish()
    return large(found)


def errors_m(plots, place=BOAT):
    return [abs(polar(plot.range_m, plot.bearing) - place) for plot in plots]


@pytest.mark.parametrize(
    "changes",
    [
        dict(bits=2),
        dict(bits=4, rows=184),
        dict(bits=16, rows=2048, cells=300, cell_m=lambda _: 3.0),
        dict(bits=32, linear=True),
        dict(cells=20, cell_m=lambda _: 60.0),
    ],
)
def test_a_boat_is_one_plot_a_turn_in_any_video(changes):
    world = bay(**changes)
    errors = errors_m(plots_in(world.stream(2)))
    assert len(errors) == 2 and max(errors) < 8 + world.cell_m(0) / 4


def test_an_echo_across_north_is_one_plot():
    plots = plots_in(bay(ships=[Ship(steady(700 + 0j), 60, lying=90)]).stream(3))
    assert len(plots) in (2, 4)  # The first and the last turn have halves.
    assert sorted(errors_m(plots, 700))[1] < 5


def test_an_antenna_may_turn_anticlockwise():
    blocks = (
        replace(each, start_az=-each.start_az % 360, end_az=-each.end_az % 360) for each in bay().stream(3)
    )
    detector = Detector()
    found = [message for block in blocks for message in detector.feed(block)]
    assert max(errors_m(large(found), BOAT.conjugate())) < 10
    assert [each.period_s for each in found if isinstance(each, North)][-1] == pytest.approx(2.5, 0.01)


def test_radials_that_come_in_several_messages_give_the_same_plots():
    def messages():
        for block in bay().stream(2):
            for n, cells in enumerate(block.cells):
                for first in 0, 48:
                    angles = block.start_az[n], block.end_az[n]
                    rest = (
                        block.cell_fs,
                        8,
                        cells[first : first + 48],
                        False,
                        block.time_of_day[n],
                        block.datagram,
                    )
                    yield Video(1, 2, 0, *angles, first, *rest)

    assert errors_m(plots_in(messages())) == pytest.approx(errors_m(plots_in(bay().stream(2))), abs=1)


def test_another_radar_s_pulses_are_no_plots():
    blocks = list(bay().stream(2))
    for block in blocks:
        for row in range(1, len(block.cells) - 1, 3):
            block.cells[row, 10 + row : 16 + row] = 255
    detector = Detector()
    found = [each for block in blocks for each in detector.feed(block) if isinstance(each, Plot)]
    assert errors_m(each for each in found if each.length_m > 40) == [pytest.approx(0, abs=10)] * 2


@pytest.mark.parametrize("column_m", [20.0, 1.5])
def test_echoes_are_joined_as_scipy_would(column_m):
    lit = np.random.default_rng(1).random((60, 80)) < 0.08
    reach = 2 if column_m < 2 else 0
    grown = np.zeros((61, 80 + reach), bool)
    for row, column in np.ndindex(2, reach + 1):
        grown[row : row + 60, column : column + 80] |= lit
    theirs = ndimage.label(grown, np.ones((3, 3)))[0][:60, :80][lit]
    ours = label(*np.nonzero(lit), np.zeros(60, bool), Scale(0, column_m, 80, 8))
    assert len(set(zip(ours, theirs, strict=True))) == len(set(ours)) == len(set(theirs)) > 20


def test_coarser_cells_still_show_the_boat():
    world, detector = bay(cells=1024, cell_m=lambda _: 2.0), Detector()
    plots_in(world.stream(1), detector)
    assert detector.coarsen() and detector.coarsened
    assert errors_m(plots_in(world.stream([1]), detector)) == [pytest.approx(0, abs=8)]
    assert detector.cell_m == pytest.approx(4)


@pytest.mark.parametrize("cells", [1, 2, 7])
def test_the_smallest_video_is_no_error(cells):
    rows, detector = np.arange(360), Detector()
    video = np.random.default_rng(1).integers(0, 255, (360, cells), np.uint8)
    plots_in([radials(video, rows, 360, turn + rows / 360, 10.0) for turn in range(3)], detector)
    assert detector.chart().land.shape == (360, 256)


@pytest.fixture(scope="module")
def learnt():
    detector = Detector()
    assert detector.chart() is None
    plots_in(bay(inland=quay).stream(12), detector)
    return detector


def test_the_chart_shows_the_land_and_leaves_the_boat_afloat(learnt):
    chart = learnt.chart()
    bearing, range_m = np.mgrid[:360, :256] + 0.5
    inland = quay(polar(range_m * chart.bin_m, bearing))
    assert not chart.learning and not chart.blind.any()
    assert chart.land[inland > 20].mean() > 0.99 and not chart.land[inland < -90].any()


def test_saved_land_needs_no_learning(learnt):
    np.savez(file := io.BytesIO(), **learnt.save())
    file.seek(0)
    (detector := Detector()).restore(np.load(file))
    plots_in(bay(inland=quay).stream(2), detector)
    assert not detector.learning
    assert (detector.chart().land == learnt.chart().land).mean() > 0.99


def test_what_is_no_saved_land_is_refused(learnt):
    with pytest.raises(ValueError, match="no saved land"):
        Detector().restore(learnt.save() | {"share": np.zeros((1, 3, 3))})
