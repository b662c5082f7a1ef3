import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from literadar.host.analysis.turn import ROWS, Painter, Radial, Scale
from literadar.host.station.monitor import MAX_BINS, Monitor
from tests.host import build
from tests.host.build import datagrams, video
from tests.host.their_build import their_block, their_video


class Screen:
    """Does with sweeps what the page does."""

    def __init__(self, *payloads):
        self.monitor = Monitor("test")
        self.levels = np.zeros((ROWS, MAX_BINS), np.uint8)
        self.cursor = ""
        for some in payloads:
            self.show(some)

    def show(self, payloads):
        self.monitor.feed(datagrams(payloads))
        self.sweep = sweep = self.monitor.sweep(self.monitor.status()["sources"][0]["key"], self.cursor)
        self.levels[slice(None) if sweep.whole else sweep.rows + sweep.empty] = 0
        self.levels[sweep.rows, : sweep.scale.bins] = sweep.levels
        self.cursor = sweep.cursor

    def lit_rows(self):
        return np.flatnonzero(self.levels.any(axis=1)).tolist()


def test_the_picture_equals_the_video_however_often_it_is_asked_for():
    picture = np.random.default_rng(3).integers(0, 256, (256, 40))
    parts = [
        video(
            picture[row, start : start + 20],
            index=2 * row + half,
            az=(row * 256, row * 256 + 256),
            start=start,
        )
        for row in range(256)
        for half, start in enumerate((0, 20))
    ]
    screen = Screen(*(parts[start : start + 7] for start in range(0, len(parts), 7)))
    assert np.array_equal(screen.levels[:, :40], picture.repeat(8, axis=0))
    assert len(screen.sweep.rows) < 40


def test_a_radial_across_north():
    assert Screen([video(az=(65536 - 64, 64))]).lit_rows() == [0, 1, 2046, 2047]


def test_radials_of_no_width_reach_the_next_but_not_across_a_hole():
    rows = [0, 4, 8, 12, 40, 44]
    screen = Screen([video(index=n, az=(row * 32, row * 32)) for n, row in enumerate(rows)])
    assert screen.lit_rows() == [*range(13), *range(40, 45)]


def test_what_a_turn_loses_is_empty_and_not_the_turn_before():
    second = build.turn(np.full((256, 4), 50), first_index=256)
    screen = Screen(build.turn(np.full((256, 8), 200)), second[:100] + second[110:])
    assert screen.sweep.empty == list(range(800, 880))
    assert screen.lit_rows() == [*range(800), *range(880, ROWS)]
    assert screen.levels.max() == 50
    assert screen.sweep.scale.bins == 4


def test_a_late_message_fills_its_hole_and_clears_nothing():
    turn = build.turn(np.full((256, 4), 50))
    assert len(Screen(turn[:100] + turn[101:200], turn[100:101], turn[200:]).lit_rows()) == ROWS


def test_one_strong_cell_survives_every_reduction():
    cells = np.zeros(12_000)
    cells[9001] = 255
    blank = np.zeros(12_000)
    screen = Screen(
        [video(row, index=n, az=(n * 8, n * 8 + 8)) for n, row in enumerate([blank, cells, blank])]
    )
    assert np.argwhere(screen.levels).tolist() == [[0, 3000]]
    assert 3000 * screen.sweep.scale.bin_m == pytest.approx(9000 * 8.99377, abs=0.1)


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.integers(0, 255), min_size=1, max_size=90),
    st.integers(0, 50),
    st.integers(1, 20),
    st.integers(1, 9),
)
def test_a_bin_holds_the_peak_of_its_cells(cells, start, ratio, bins):
    (message,) = build.decoded([video(cells, start=start)])
    (painted,) = Painter().paint([[Radial(message)]], Scale(ratio * message.cell_fs, bins))
    by_range = [0] * start + cells
    assert painted.tolist() == [max(by_range[n * ratio :][:ratio], default=0) for n in range(bins)]


@pytest.mark.parametrize("bits", [4, 8, 16, 32])
@pytest.mark.parametrize("step", [13, 32])
def test_batches_that_are_painted_as_they_come_leave_the_picture_of_single_messages(bits, step):
    """The antenna crosses north, jumps over most of a turn, and sweeps the same rows again from within."""
    azimuths = [*range(63_000, 68_000, step), *range(80_000, 129_000, 9000), *range(129_500, 132_000, step)]
    cells = np.random.default_rng(6).integers(0, 1 << min(bits, 12), (len(azimuths), 11))
    payloads = [
        video(line, index=n, az=(az, az + step), bits=bits, start=3)
        for n, (az, line) in enumerate(zip(azimuths, cells, strict=True))
    ]
    singly, together = Screen(payloads), Screen()
    for start in range(0, len(payloads), 97):
        together.monitor.feed([datagrams(payloads)[start : start + 97]])
        together.show([])
    assert len(singly.lit_rows()) > 100 and np.array_equal(together.levels, singly.levels)


def test_an_echo_keeps_its_range_when_the_cell_changes():
    coarse = video([0, 0, 255, 0], az=(0, 32), cell_fs=100_000_000, start=1)
    fine = video([0] * 12 + [255] * 4, index=1, az=(32, 64), cell_fs=25_000_000)
    screen = Screen([coarse], [fine])
    assert (
        np.flatnonzero(screen.levels[0]).tolist()
        == np.flatnonzero(screen.levels[1]).tolist()
        == [12, 13, 14, 15]
    )


@pytest.mark.parametrize(
    ("bits", "cells", "levels"),
    [
        (1, [0, 1], [0, 255]),
        (4, [1, 15], [17, 255]),
        (16, [4096, 16383], [64, 255]),
        (32, [2**30, 2**32 - 1], [64, 255]),
    ],
)
def test_levels(bits, cells, levels):
    assert Screen([video(cells, bits=bits)]).levels[0, :2].tolist() == levels


def test_a_stopped_antenna_shows_as_0_rpm_and_holds_few_radials():
    monitor = Monitor("test")
    monitor.feed(datagrams([video([200 - n], index=n) for n in range(150)], period_ns=10_000_000))
    (source,) = monitor.status()["sources"]
    assert source["rpm"] == 0
    assert source["bit_rate"] == pytest.approx(len(video()) * 8 * 100)
    assert monitor.sweep(source["key"]).levels.max() < 70


def test_radars_on_one_port_get_their_own_pictures():
    monitor = Monitor("test")
    for host, level in (("10.0.0.1", 11), ("10.0.0.2", 22)):
        payload = their_block(their_video([level, 0], **{"010": (("SAC", 0), ("SIC", 0))}))
        monitor.feed(datagrams([payload], sender=(host, 8600)))
    peaks = {s["name"]: monitor.sweep(s["key"]).levels.max() for s in monitor.status()["sources"]}
    assert peaks == {"0/0 from 10.0.0.1:8600": 11, "0/0 from 10.0.0.2:8600": 22}


def test_sources_beyond_the_limit_are_counted():
    monitor = Monitor("test")
    monitor.feed(datagrams(video(source=(0, sic)) for sic in range(20)))
    status = monitor.status()
    assert (len(status["sources"]), status["unwatched"]) == (16, 4)
