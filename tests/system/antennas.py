"""Antennas whose bearings are hard to get right. The tests and the benchmark share these."""

import numpy as np

from tests.system.audit import AuditedRig
from tests.system.radar import PINS, Antenna, Radar, glitches, noise_video

CELLS = 16


def play(antenna, period_ns, **pulses):
    """Triggers at their own pace, from time 0 on."""
    radar = Radar(antenna, np.arange(0, antenna.end_ns, period_ns), noise_video(61, CELLS), **pulses)
    rig = AuditedRig(acp_count=antenna.count, range_cells=CELLS)
    return rig, rig.play(radar)


def coarse(step_ns, period_ns, steps):
    """450 pulses a turn. The mark comes between two of them."""
    antenna = Antenna.steady(450, step_ns, steps, first_step=-3)
    return play(antenna, period_ns, heading=antenna.marks(0.37))


def dirty(count, step_ns, period_ns, seed=0):
    """3¼ turns with glitches and lost pulses. The first has a false mark, and ends with none."""
    generator = np.random.default_rng(seed)
    antenna = Antenna.steady(count, step_ns, count * 13 // 4, first_step=-3)
    # Two that are close together, those beside a mark, and one that should come with a mark.
    lost = [5, 8, count - 1, 2 * count, 3 * count + 1]
    lost += list(count + 4 * generator.choice(np.arange(1, count // 4 - 1), 4, replace=False))
    real = {
        "trigger": np.arange(0, antenna.end_ns, period_ns),
        "bearing": antenna.bearings(without=lost),
        "heading": antenna.when([0, 0.4 * count + 0.3, 2 * count, 3 * count]),
    }
    noise = {pin: glitches(generator, count, real[pin], antenna.end_ns) for pin in PINS}
    return play(antenna, period_ns, bearing=real["bearing"], heading=real["heading"], noise=noise)
