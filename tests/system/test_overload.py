"""More video than the link takes. The audit holds each radial whole, and MSG_INDEX to what was lost."""

from dataclasses import replace

import pytest

from tests.system import loads
from tests.system.audit import AuditedRig
from tests.system.radar import Radar, noise_video


def assert_shed_evenly_and_counted(outcome, radials):
    sent, counts = outcome.audit.triggers, outcome.rig.counts
    assert len(outcome.audit.lost) >= radials // 3
    assert outcome.busy >= 0.95
    assert outcome.most_shed_in_a_row <= 3
    assert (counts["triggers"], counts["radials_sent"], counts["radials_shed"]) == (
        (radials, len(sent), radials - len(sent))
    )


@pytest.mark.parametrize(
    "load", [loads.BENCH_ON_100, loads.LONGEST_ON_100], ids=["8,180 cells", "16,384 cells"]
)
def test_267_mbps_on_a_100_mbps_link(load):
    radials = 12_000_000 // load.period_ns
    outcome = load.play(radials)
    assert outcome.offered_mbps > 260
    assert outcome.audit.cells == len(outcome.audit.triggers) * load.cells
    assert_shed_evenly_and_counted(outcome, radials)


def test_the_reference_profile_on_a_100_mbps_link():
    rig = AuditedRig(100, profile="reference", range_limit=491)
    audit = rig.play(loads.published_bench(8_000_000))
    assert_shed_evenly_and_counted(loads.Outcome(loads.BENCH_ON_100, rig, audit), 17)


def test_the_longest_radials_are_whole_when_they_come_far_too_fast():
    settings = {"resolution": 16, "sample_rate": 65_000_000}
    outcome = replace(loads.LONGEST_ON_100, period_ns=253_000, settings=settings).play(16)
    assert outcome.audit.cells == len(outcome.audit.triggers) * 16_384
    assert outcome.rig.counts["radials_shed"] == len(outcome.audit.lost) > 10


def test_many_short_radials_overload_the_link_too():
    outcome = loads.Load(100, 8, 10_000, {"block": "high"}).play(700)
    assert len(outcome.audit.lost) > 100 and outcome.busy >= 0.95
    assert outcome.most_shed_in_a_row <= 3
    assert outcome.rig.counts["radials_shed"] == len(outcome.audit.lost)


def test_shedding_ends_with_the_overload():
    rig = AuditedRig(sample_rate=65_000_000, resolution=32, range_cells=6000)
    rig.start(Radar.steady(noise_video(61, 6000), 100_000, 1000))
    rig.run_for(1_000_000)
    rig.set(resolution=8)
    eased = rig.now_ns // 100_000 + 1
    rig.run_for(1_000_000)
    lost = rig.audit_after(200_000).lost
    assert lost and max(lost) < eased
