"""Settings take effect together and between radials. The audit fails any message that mixes two."""

import numpy as np
import pytest

from tests.system.audit import AuditedRig
from tests.system.radar import Radar, noise_video

ONE = {"sac": 1, "sic": 2, "resolution": 16, "header": "nano", "cell_duration": 120, "range_start": 5}
OTHER = {"sac": 9, "sic": 8, "resolution": 4, "header": "femto", "cell_duration": 60, "range_start": 0}


@pytest.mark.parametrize("link", [1000, 100])
def test_a_group_of_settings_changes_between_two_radials(link):
    """The radials join up, so no change finds a pause. They overload the slow link's queue."""
    rig = AuditedRig(link, range_cells=0, max_frame=160, **ONE)
    rig.start(Radar.steady(noise_video(61, 700), 40_020, 2000))
    for settings in (OTHER, ONE, OTHER):
        rig.run_for(100_000)
        assert rig.change(**settings).ok
    rig.run_for(100_000)
    audit = rig.audit_after(2_000_000 if link == 100 else 50_000)
    assert bool(audit.lost) == (link == 100)
    assert {sent.epoch for sent in audit.sent} == {0, 1, 2, 3}


def test_a_refused_value_changes_no_message():
    rig = AuditedRig(range_cells=50)
    rig.start(Radar.steady(noise_video(61, 50), 30_000, 2000))
    for values in ({"cell_duration": 4400}, {"max_frame": 95}, {"sac": 7, "block": "high", "max_frame": 200}):
        assert not rig.change(**values).ok
    assert not rig.audit_after(30_000).lost


@pytest.mark.parametrize(
    ("rate", "asked_ns", "cell_fs"),
    [
        (16_666_667, 100, 120_000_000),
        (16_666_667, 4260, 4_260_000_000),
        (20_000_000, 120, 100_000_000),
        (40_000_000, 70, 75_000_000),
        (65_000_000, 10, 15_384_615),
        (65_000_000, 120, 123_076_923),
    ],
)
def test_cell_dur_is_the_true_one(rate, asked_ns, cell_fs):
    """The video is a ramp in time, so the cells themselves say how far apart they are."""
    rig = AuditedRig(sample_rate=rate, cell_duration=asked_ns, resolution=16, range_reduce="first")
    rig.set(range_cells=16_000 * 10**6 // cell_fs)
    rig.play(Radar.steady(np.arange(2**14)[np.newaxis], 20_000, video_step_ns=1))
    (radial,) = rig.radials
    assert radial.cell_fs == cell_fs
    assert np.abs(radial.cells - np.arange(len(radial.cells)) * cell_fs / 10**6).max() < 1.001
    assert float(rig.get("cell_duration").split()[0]) == pytest.approx(cell_fs / 10**6, abs=0.001)
