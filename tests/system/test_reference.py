"""The published design, on the published bench."""

import math

import numpy as np

from tests.system.audit import AuditedRig
from tests.system.launch import simulate
from tests.system.loads import published_bench
from tests.system.radar import noise_video
from tests.system.rig import Signals, pulses

SAMPLE_NS = 60
STEP = 16
FULL_CELLS = 672  # 21 blocks of 64 bytes fit 1400.


def test_every_sample_appears_once_and_every_pulse_cuts_where_it_fell(tmp_path):
    """Worked out sample by sample, without the audit's model."""
    end_ns = 3_100_000
    trigger = pulses(50_000, 491_000, 7, width_ns=71_200)
    bearing = pulses(301_234, 488_100, 6)
    heading = pulses(1_400_017, 2e9, 1)
    video = noise_video(len(trigger), 8200)
    Signals(trigger, bearing, heading, video, end_ns).save(tmp_path / "bench.npz")
    messages = simulate(tmp_path / "out.pcap", "--profile", "reference", "--signals", tmp_path / "bench.npz")

    triggers, bearings, headings = (
        [math.ceil(start / SAMPLE_NS) for start, _ in train] for train in (trigger, bearing, heading)
    )
    expected, azimuth = [], 0  # START_AZ, START_RG and cells of each message.
    for sample in range(end_ns // SAMPLE_NS):
        azimuth = 0 if sample in headings else azimuth + STEP * (sample in bearings)
        if sample < triggers[0]:
            continue
        row = np.searchsorted(triggers, sample, "right") - 1
        if sample in triggers + bearings + headings or len(expected[-1][2]) == FULL_CELLS:
            expected.append((azimuth, sample - triggers[row], []))
        expected[-1][2].append(video[row, sample - triggers[row]])

    # The last one runs on after the radar has stopped.
    received = [(message.start_az, message.start_range, message.cells.tolist()) for message in messages]
    assert received[: len(expected) - 1] == expected[:-1]
    assert received[len(expected) - 1][2][: len(expected[-1][2])] == expected[-1][2]
    assert [message.index for message in messages] == list(range(len(messages)))
    for message in messages:
        assert message.items == ("010", "000", "020", "041", "048", "049", "051")
        assert (message.bits, message.cell_fs, message.end_az) == (16, 60 * 10**6, message.start_az + STEP)


def test_the_bearing_pulse_overtakes_the_trigger():
    """It gains 2.9 µs a period, and on the third they fall on the same sample."""
    rig = AuditedRig(profile="reference", range_limit=500)
    audit = rig.play(published_bench(2_500_000, first_bearing_ns=5_800))
    assert audit.triggers == list(range(6))
    assert [parts[0].end for parts in audit.radials[:4]] == [97, 48, FULL_CELLS, FULL_CELLS]
