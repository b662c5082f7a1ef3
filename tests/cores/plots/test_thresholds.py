"""The gateware is held against the model, and the model, which is far quicker, against what users need."""

import numpy as np
import pytest
from migen import passive, run_simulation

from literadar.cores.plots.thresholds import BAND_CELLS, ThresholdMap
from tests.cores.bench import wait
from tests.cores.plots.model import TURN, echoes
from tests.cores.plots.threshold_model import EDGES, Thresholds

ROWS, CELLS = 256, 640


def judged(radials, bearings, width):
    dut, hits, span = ThresholdMap(width), [], []

    def drive():
        for cells, bearing in zip(radials, bearings, strict=True):
            yield dut.bearing.eq(bearing)
            for position, cell in enumerate(cells):
                yield [dut.valid.eq(1), dut.first.eq(position == 0), dut.position.eq(position)]
                yield dut.amplitude.eq(int(cell))
                yield
            yield dut.valid.eq(0)
            yield from wait(2)
        yield from wait(dut.latency + 1)
        span.extend([(yield dut.least), (yield dut.greatest)])

    @passive
    def watch():
        valid = [0] * dut.latency
        while True:
            valid.append((yield dut.valid))
            if valid.pop(0):
                hits.append((yield dut.hit))
            yield

    run_simulation(dut, [drive(), watch()])
    return hits, tuple(span)


def test_every_cell_is_judged_as_by_the_model():
    """The beam swings between two sectors, and now and then only touches one. Radials differ in length."""
    rng = np.random.default_rng(1)
    bearings = [65_000, 65_300, 100, 400] * 9
    bearings[14:14] = [30_000, 30_001]
    peaks = np.repeat([1023, 300, 1023, 700, 200, 560], 32)
    radials = [rng.integers(peaks + 1)[: rng.choice([33, 65, 97, 165])] for _ in bearings]
    model = Thresholds(10)
    thresholds = np.concatenate(model.of(radials, bearings))
    hits, span = judged(radials, bearings, 10)
    assert hits == (np.concatenate(radials) >= thresholds).tolist() and span == model.span
    assert len(set(thresholds)) > 15 and span[0] < 512 < span[1]


def test_the_bands_are_the_model_s():
    assert np.cumsum([0, *BAND_CELLS[:-1]]).tolist() == EDGES.tolist()


def clutter(turns, gain=1.0):
    """Logarithmic video of a sea that fades with range, and is heavier on one side."""
    mean = (
        130
        - 14 * np.log2(1 + np.arange(CELLS) / 40)
        + 15 * np.cos(np.arange(ROWS) * 2 * np.pi / ROWS)[:, None]
    )
    return np.clip(gain * np.random.default_rng(2).normal(mean, 14, (turns, ROWS, CELLS)), 0, 255).astype(int)


def hits_in(video):
    rows = video.reshape(-1, CELLS)
    return (rows >= Thresholds(8).of(rows, np.arange(len(rows)) * TURN // ROWS)).reshape(video.shape)


def test_it_settles_within_twenty_turns_and_follows_the_gain():
    hits = hits_in(np.concatenate([clutter(20, gain) for gain in (0.5, 1.2, 0.5)]))
    shares = hits[19::20].reshape(3, 4, ROWS // 4, 4, CELLS // 4).mean((2, 4))
    assert shares.min() > 0.0005 and shares.max() < 0.02


def test_it_follows_a_shower():
    video = clutter(20)
    video[:, 32:96, 288:512] += 60
    assert hits_in(video)[-1, 32:96, 288:512].mean() < 0.02


@pytest.mark.parametrize("near", [70, 150, 300, 500])
def test_a_big_ship_at_anchor_does_not_raise_her_own_threshold(near):
    video = clutter(30)
    ship = np.s_[100:140, near : near + 64]
    video[:, *ship] = video[0, *ship].mean() + 80
    assert hits_in(video)[-1, *ship].all()


@pytest.mark.parametrize("noise", [(0, 5), (40, 3)], ids=["empty", "silent"])
def test_a_sector_without_echoes_does_not_sink_into_the_noise(noise):
    video = clutter(30)
    video[:, 64:128] = np.random.default_rng(3).normal(*noise, (30, 64, CELLS)).clip(0)
    hits = hits_in(video)[20:, 64:128].reshape(-1, CELLS)
    assert hits.mean() < 0.003 and all(echo.hits < 4 for echo in echoes(hits, np.zeros(len(hits)), 1, 1))


def test_display_video_keeps_its_boats_beside_the_land():
    video = np.zeros((20, ROWS, CELLS), int)
    video[:, :, 100:] = 255
    video[:, 10:12, 90:93] = 60
    assert (hits_in(video)[-1] == (video[-1] > 0)).all()
