"""Line rate and latency, in simulated time."""

from dataclasses import replace

import pytest

from tests.system import loads


@pytest.mark.parametrize(
    ("load", "radials", "mbps"),
    [(loads.GIGABIT, 24, 905), (loads.FAST_ETHERNET, 5, 90.5), (loads.FAST_ADC, 4, 66.7)],
    ids=["gigabit", "100 Mbit/s", "150 MSPS"],
)
def test_a_full_load_arrives_exact(load, radials, mbps):
    outcome = load.play(radials)
    assert outcome.offered_mbps == pytest.approx(mbps, rel=0.001)
    assert outcome.audit.triggers == list(range(radials))
    assert outcome.audit.cells == radials * load.cells
    # A short run would hide in the buffer if the link were a little too slow.
    assert outcome.backlog_growth_ns < 200


@pytest.mark.parametrize(
    ("settings", "radials"),
    [({}, 40), ({"max_frame": 160}, 6), ({"block": "low", "time": "12:00:00"}, 6), ({"resolution": 32}, 6)],
    ids=["full frames", "small frames", "item 050 with time", "32 bit"],
)
def test_a_saturated_gigabit_wire_is_busy(settings, radials):
    outcome = replace(loads.SATURATING, settings=loads.SATURATING.settings | settings).play(radials)
    assert outcome.offered_mbps > 1000
    assert 0.99 <= outcome.busy <= 1


@pytest.mark.parametrize("link", [1000, 100])
@pytest.mark.parametrize("settings", loads.EVERY_RATE, ids=str)
def test_a_message_leaves_within_5_us_of_its_last_sample(link, settings):
    assert loads.worst_latency_ns(link, **settings) <= 5000
