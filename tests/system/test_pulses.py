"""The pulse inputs: what counts, what does not, and that filtering moves nothing."""

import numpy as np
import pytest

from tests.system.audit import AuditedRig
from tests.system.loads import EVERY_RATE, RATES
from tests.system.radar import PINS, Antenna, Radar, noise_video

# Every pulse cuts, and every step shows: a pulse that is lost, added or a sample late fails the audit.
EXACT = {"profile": "reference", "range_limit": 20, "acp_count": 16}


def radar(period_ns=21_013, **more):
    """Triggers, bearing pulses and marks all drift past each other and the ADC's clock."""
    antenna = Antenna.steady(16, period_ns + 1_301, 20, first_step=-1.3)
    return Radar(
        antenna, 500 + period_ns * np.arange(20), noise_video(61, 1500), heading=antenna.marks(0.4), **more
    )


def echoes(clean, pin, after_ns, width_ns):
    return [(edge + after_ns, width_ns) for edge in getattr(clean, pin)]


def assert_all_counted(rig, played):
    assert rig.play(played).triggers == list(range(len(played.trigger)))
    assert [rig.counts[f"{pin}s"] for pin in PINS] == [len(getattr(played, pin)) for pin in PINS]


@pytest.mark.parametrize("settings", EVERY_RATE, ids=str)
def test_short_pulses_never_count_by_default(settings):
    shortest = {"trigger": 70, "bearing": 199, "heading": 199}
    noise = {pin: echoes(radar(), pin, 7_000, width) for pin, width in shortest.items()}
    noise["heading"] = echoes(radar(), "bearing", 9_000, 199)
    rig = AuditedRig(**EXACT, resolution=8, range_cells=1000, **settings)
    assert_all_counted(rig, radar(noise=noise))


@pytest.mark.parametrize("rate", [RATES[0], RATES[-1]])
def test_pulses_10_us_apart_all_count_by_default(rate):
    rig = AuditedRig(sample_rate=rate, range_cells=100, acp_count=16)
    assert_all_counted(rig, Radar.steady(noise_video(40, 100), 10_000, count=16))


@pytest.mark.parametrize("pin", PINS)
def test_polarity(pin):
    assert_all_counted(AuditedRig(**EXACT, **{f"{pin}_polarity": "low"}), radar(active_low=(pin,)))


@pytest.mark.parametrize("pin", PINS)
@pytest.mark.parametrize("rate", [RATES[0], RATES[-1]])
def test_a_least_width_moves_neither_range_nor_bearing(pin, rate):
    rig = AuditedRig(**EXACT, sample_rate=rate, **{f"{pin}_width": 3000})
    noise = {pin: echoes(radar(), pin, 10_000, 2_999)}
    assert_all_counted(rig, radar(noise=noise, widths_ns={pin: 3_130}))


@pytest.mark.parametrize("pin", PINS)
def test_pulses_in_the_hold_off_are_ignored_and_counted(pin):
    rig = AuditedRig(**EXACT, **{f"{pin}_holdoff": 12})
    played = radar(noise={pin: echoes(radar(), pin, 3_000, 1000) + echoes(radar(), pin, 11_800, 1000)})
    assert_all_counted(rig, played)
    assert rig.counts["pulses_ignored"] == len(getattr(played.signals(), f"{pin}_ns")) - len(
        getattr(played, pin)
    )


@pytest.mark.parametrize(("offset_deg", "units"), [(90, 16384), (-0.5, -91), (359.9, -18)])
def test_the_bearing_offset_turns_the_picture(offset_deg, units):
    rig = AuditedRig(range_cells=8, acp_count=16, bearing_offset=offset_deg)
    rig.play(Radar.steady(noise_video(20, 8), 10_000, count=16))
    assert [message.start_az for message in rig.messages] == [(4096 * n + units) % 2**16 for n in range(20)]
