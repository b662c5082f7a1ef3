"""Every length of message, and everything that can happen on one cycle."""

import itertools

import numpy as np
import pytest

from tests.system.audit import AuditedRig
from tests.system.radar import Antenna, Radar, noise_video

# Pulses may then follow each other closely, which keeps the runs short.
BRISK = {"range_cells": 0, "range_limit": 100, "trigger_holdoff": 1}
WIDTHS_NS = {"trigger": 300, "bearing": 300, "heading": 300}


def radials_of(rig, lengths):
    """Play triggers that leave room for just so many cells each, in a seeded order."""
    lengths = np.random.default_rng(len(lengths)).permutation(lengths)
    samples = np.cumsum([0, *(lengths + rig.settings.range_start)])
    trigger = [int(sample * rig.sample_ns) for sample in samples]
    antenna = Antenna.steady(4096, 50_000, trigger[-1] // 50_000 + 1)
    audit = rig.play(Radar(antenna, trigger, noise_video(61, 2000), widths_ns=WIDTHS_NS))
    assert not audit.lost
    assert [parts[-1].end for parts in audit.radials[:-1]] == lengths.tolist()
    return rig.messages


def test_every_number_of_video_bytes():
    rig = AuditedRig(sample_rate=65_000_000, max_frame=1472, range_start=70, **BRISK)
    assert {message.octets for message in radials_of(rig, range(1, 1412))} == set(range(1, 1409))


@pytest.mark.parametrize("time", [{}, {"time": "06:00:00"}], ids=["without time", "with time"])
def test_every_length_of_datagram(time):
    """Item 050 makes every length that the others can, up to 255 blocks."""
    rig = AuditedRig(sample_rate=20_000_000, resolution=32, block="low", range_start=25, **BRISK, **time)
    lengths = {len(message.block) for message in radials_of(rig, range(1, 258))}
    assert lengths == {32 + 4 * blocks + 3 * bool(time) for blocks in range(1, 256)}


@pytest.mark.parametrize("time", [{}, {"time": "06:00:00"}], ids=["without time", "with time"])
@pytest.mark.parametrize(("block", "size", "most"), [("medium", 64, 22), ("high", 256, 5)])
def test_every_number_of_large_blocks(block, size, most, time):
    rig = AuditedRig(resolution=32, block=block, max_frame=1472, range_start=100, **BRISK, **time)
    lengths = [blocks * size // 4 + more for blocks in range(1, most + 1) for more in (-1, 0, 1)]
    sizes = {len(message.block) for message in radials_of(rig, lengths)}
    assert sizes == {32 + size * blocks + 3 * bool(time) for blocks in range(1, most + 1)}


@pytest.mark.parametrize("resolution", [1, 2, 4, 16])
def test_every_filling_of_the_last_word(resolution):
    rig = AuditedRig(resolution=resolution, block="low", max_frame=44, range_start=40, **BRISK)
    full = rig.settings.message_cells
    assert {len(message.cells) for message in radials_of(rig, range(1, full + 34))} == set(range(1, full + 1))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"sample_rate": 65_000_000},
        {"sample_rate": 65_000_000, "framing": "radial"},
        {"sample_rate": 40_000_000, "cell_duration": 75, "range_reduce": "mean", "range_start": 2},
        {"adc": "AD9254", "sample_rate": 150_000_000, "range_start": 100},
    ],
    ids=str,
)
def test_pulses_that_fall_together(settings):
    """A bearing pulse and a mark, each within two samples of a trigger, a full message or the range's end."""
    rig = AuditedRig(profile="reference", max_frame=96, range_cells=80, **settings)
    cell_samples, near = rig.settings.cell_samples, rig.settings.range_start
    places = [0, *((near + cells) * cell_samples for cells in (0, rig.settings.message_cells, 80))]
    shifts = [None, -2, -1, 0, 1, 2]
    cases = list(itertools.product(sorted(set(places)), shifts, shifts))
    generator = np.random.default_rng(2)
    period = round(15_000 / rig.sample_ns)
    trigger, bearing, heading = [], [0], [0]
    for number, case in enumerate(generator.permutation(len(cases)), 1):
        place, *shifted = cases[case]
        trigger.append(number * period)
        for pulses, shift in zip((bearing, heading), shifted, strict=True):
            pulses += [] if shift is None else [number * period + place + shift]

    def times_ns(samples):
        """Anywhere in the sampling period that ends with each sample."""
        early = generator.integers(0, int(rig.sample_ns) - 1, len(samples))
        return np.maximum([int(sample * rig.sample_ns) for sample in samples] - early, 0)

    steps_ns = np.append(times_ns(bearing), trigger[-1] * float(rig.sample_ns) + 20_000)
    antenna = Antenna.turning(4096, np.diff(steps_ns))
    radar = Radar(antenna, times_ns(trigger), noise_video(61, 300), heading=times_ns(heading))
    assert rig.play(radar).triggers == list(range(len(cases)))
