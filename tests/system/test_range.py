"""Which samples make which cell, and how far away that is."""

import numpy as np
import pytest

from tests.system.audit import AuditedRig
from tests.system.loads import EVERY_RATE, RATES
from tests.system.radar import Antenna, Radar, noise_video

ECHO_NS = 7_345


@pytest.mark.parametrize(
    ("mode", "cells"), [("peak", [900, 16383, 7]), ("mean", [336, 16382, 2]), ("first", [100, 16383, 0])]
)
def test_three_samples_make_a_cell(mode, cells):
    rig = AuditedRig(resolution=16, cell_duration=180, range_reduce=mode, range_start=1, range_cells=3)
    video = np.array([[9999, 9999, 9999, 100, 900, 9, 16383, 16383, 16382, 0, 0, 7, 9999]])
    rig.play(Radar.steady(video, 20_000))
    (message,) = rig.messages
    assert (message.start_range, message.cell_fs, message.cells.tolist()) == (1, 180 * 10**6, cells)


@pytest.mark.parametrize("mode", ["peak", "mean", "first"])
def test_cells_of_any_length_equal_the_model(mode):
    rig = AuditedRig(resolution=16, header="nano", range_reduce=mode, range_start=1, sample_rate=40_000_000)
    video = noise_video(2, 5200)
    video[1] |= 0x3FF0  # Sums that use every bit.
    for samples in (2, 7, 64, 1000, 1024):
        rig.set(cell_duration=25 * samples, range_cells=4)
        assert rig.play(Radar.steady(video, 20_000 + 125 * samples)).cells == 8


def echo_radar(triggers, period_ns):
    """An analog echo, 200 ns long, whatever the ADC does. Triggers fall on all phases of its clock."""
    video = np.zeros((1, ECHO_NS + 200), int)
    video[0, ECHO_NS:] = 12_000
    antenna = Antenna.steady(4096, period_ns, triggers)
    return Radar(antenna, antenna.bearings(), video, video_step_ns=1)


def assert_echo_in_place(messages, delay_ns=0):
    for message in messages:
        cell_ns = message.cell_fs / 10**6
        echo_ns = (message.start_range + np.flatnonzero(message.cells)[0]) * cell_ns
        assert abs(echo_ns + delay_ns - ECHO_NS) <= cell_ns


@pytest.mark.parametrize("settings", EVERY_RATE, ids=str)
def test_an_echo_lies_at_the_same_range_at_every_rate(settings):
    rig = AuditedRig(range_start=20, range_cells=0, range_limit=12, **settings)
    assert len(rig.play(echo_radar(12, 15_007)).radials) == 12
    assert_echo_in_place(rig.radials)


def test_the_rate_changes_under_a_running_radar():
    """From each rate to each other. Radials may be shed while the clock settles; none is mislabelled."""
    rig = AuditedRig(range_cells=0, range_limit=12)
    rig.start(echo_radar(2000, 25_007))
    order = [1, 2, 3, 0, 2, 0, 3, 1, 3, 2, 1, 0]
    for rate in order:
        rig.run_for(60_000)
        rig.set(sample_rate=RATES[rate])
    rig.run_for(60_000)
    audit = rig.audit_after(30_000)
    assert {sent.epoch for sent in audit.sent} == set(range(len(order) + 1))
    assert_echo_in_place(rig.messages)


@pytest.mark.parametrize("rate", [RATES[0], RATES[-1]])
def test_trigger_delay_moves_range_zero(rate):
    rig = AuditedRig(sample_rate=rate, resolution=16, range_cells=0, range_limit=12, require_heading=False)
    for delay_ns in (-1000, -120, 600, 6000):
        rig.set(trigger_delay=delay_ns)
        assert len(rig.play(echo_radar(4, 15_007)).radials) == 4
        assert_echo_in_place(rig.radials, delay_ns)
