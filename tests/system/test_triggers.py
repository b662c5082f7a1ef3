"""Triggers that are not evenly spaced."""

import numpy as np
import pytest

from tests.system.audit import AuditedRig
from tests.system.radar import Antenna, Radar, noise_video


def play(rig, gaps_us):
    trigger = 60_000 + np.cumsum([0, *gaps_us]) * 1000
    antenna = Antenna.steady(4096, 20_000, int(trigger[-1]) // 20_000 + 2)
    audit = rig.play(Radar(antenna, trigger, noise_video(61, 2000)))
    assert not audit.lost
    return audit


@pytest.mark.parametrize(
    "gaps_us", [[30, 48, 39] * 6, [60] * 6 + [15] * 12 + [90] * 4], ids=["staggered", "changing"]
)
def test_each_radial_runs_to_the_next_trigger(gaps_us):
    audit = play(AuditedRig(range_cells=0, range_limit=120), gaps_us)
    assert [parts[-1].end for parts in audit.radials] == [gap * 1000 // 60 for gap in [*gaps_us, 120]]
    assert audit.worst_error_deg < 0.01


@pytest.mark.parametrize("framing", ["radial", "event"])
def test_an_early_trigger_cuts_the_radial_short(framing):
    rig = AuditedRig(range_start=60, range_cells=200, cell_duration=180, framing=framing)
    audit = play(rig, [54, 18, 54, 10, 54, 11, 54])
    assert [(parts[0].trigger, parts[-1].end) for parts in audit.radials] == [
        *[(0, 200), (1, 40), (2, 200)],
        *[(4, 200), (5, 1), (6, 200), (7, 200)],  # Trigger 3 had no time for its first cell.
    ]
    assert (rig.counts["radials_empty"], rig.counts["radials_shed"]) == (1, 0)


def test_when_triggers_stop_the_radial_ends_at_the_stated_limit():
    rig = AuditedRig(range_cells=0)
    limit_us = int(rig.get("range_limit").split()[0])
    audit = play(rig, [30, 4200, 30])
    assert [parts[-1].end for parts in audit.radials] == [500, limit_us * 1000 // 60] * 2
    assert max(sent.latency_ns for sent in audit.sent) < 20_000
