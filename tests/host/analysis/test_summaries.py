"""Which summaries are alarms."""

import pytest

from literadar.host.analysis.summaries import reports_alarm


@pytest.mark.parametrize(
    "summary",
    [
        "LiteRadar; ALARM: trigger lost, overload",
        "ALARM: no heading",
        "No alarm; ALARM: overload",
        "Pier 0; bearings from the bow; ALARM: gyro lost",
        "Alarm: magnetron hot",
        "TX ALARM",
        "alarms=2",
    ],
)
def test_an_alarm(summary):
    assert reports_alarm(summary)


@pytest.mark.parametrize(
    "summary",
    [
        "",
        "No alarm",
        "NO ALARMS",
        "Alarms: none",
        "ALARM OFF",
        "alarm = 0, TX on",
        "Alarm Point",
        "ALARM: test; no alarms",
        "FIREALARMS",
    ],
)
def test_no_alarm(summary):
    assert not reports_alarm(summary)
