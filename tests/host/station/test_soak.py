"""The first hours of the benchmark's soak."""

from tests.host.station.bench import Radar
from tests.host.station.soak import Soak


def test_no_alarm_is_lost_or_doubled_across_a_midnight(tmp_path):
    result = Soak(tmp_path, Radar(period_s=5), "1MB").run(hours=2)
    assert result.raised == result.expected == {"cpa": 2, "device": 2, "radar_silent": 3}
