"""Every make's export gives the same channels, or a message that names the cause."""

import numpy as np
import pytest

from literadar.sim.errors import SimulationError
from literadar.sim.world.oscilloscope import table
from literadar.sim.world.oscilloscope.channels import read_channels
from tests.sim.world.oscilloscope.exports import LAYOUTS, STEP_S, TIMES, picoscope, plain, radar, rows, write

VOLTS = list(radar().values())
PLAIN = plain(VOLTS)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout(tmp_path, layout):
    make, names, *encoding = LAYOUTS[layout]
    channels = read_channels(write(tmp_path, make(VOLTS), *encoding))
    assert [channel.name for channel in channels] == names
    for channel, volts in zip(channels, VOLTS, strict=True):
        assert np.allclose(channel.volts, volts, atol=1e-5)
        origin = TIMES[0] * (layout == "sigrok")  # It does not say when it began.
        assert np.allclose(channel.times_s + origin, TIMES, rtol=0, atol=1e-12)


def test_times_with_too_few_digits_are_spread_evenly(tmp_path):
    (channel,) = read_channels(write(tmp_path, [["t/s,A", *rows(TIMES, VOLTS[0], form="{:.6f}")]]))
    assert np.abs(channel.times_s - TIMES).max() < STEP_S / 10


def test_a_rate_stands_in_for_times_and_overrules_them(tmp_path):
    for lines in (rows(VOLTS[0]), PLAIN):
        assert read_channels(write(tmp_path, [lines]), 1e6)[0].step_s == pytest.approx(1e-6)


@pytest.mark.parametrize("mark", ["∞", "Infinity", "9.9E+37"])
def test_a_sample_off_the_screen_takes_the_nearest_level_and_is_counted(tmp_path, mark):
    lines = [*PLAIN[:-2], f"{TIMES[-2]},{mark},-{mark},0,0", f"{TIMES[-1]},0"]
    first, second, *_ = read_channels(write(tmp_path, [lines]))
    assert (first.volts[-2], second.volts[-1]) == (np.float32(VOLTS[0].max()), np.float32(VOLTS[1].min()))
    assert (first.over_range, len(first.volts), len(second.volts)) == (1, len(TIMES), len(TIMES) - 1)


REFUSED = {
    "it has no rows of numbers": [[]],
    "it has no 8 rows of numbers": [PLAIN[:5]],
    "line 4300: 'oops' is not a plain number": [[*PLAIN[:4299], "0,1,oops,3,4", *PLAIN[4299:]]],
    "line 3: 'n/a' is not a plain number": [[*PLAIN[:2], "0,1,n/a,3,4", *PLAIN[2:]]],
    "line 2: '#REF!' is not a plain number": [[PLAIN[0], "#REF!,1,2,3,4", *PLAIN[2:]]],
    "line 2: '(0.5)' is not a plain number": [[PLAIN[0], "(0.5),1,2,3,4", *PLAIN[2:]]],
    "line 2: '1 V' is not a plain number": [[PLAIN[0], *(f"{time},1 V,2,3,4" for time in TIMES)]],
    "its time runs back after sample 4,400; export one capture": [PLAIN + PLAIN[1:]],
    "does not state its sampling rate; give that with --rate": [["A,B", *rows(*VOLTS[:2])]],
    "10 numbers under 5 titles; if commas": [[text.replace(".", ",") for text in PLAIN]],
    "the unit of '(æs)' is not known": [picoscope(VOLTS, unit="æs")],
    "it has times, but no channel": [["Time (s)", *rows(TIMES)]],
    "channel A is off the screen": [["Time,A", *(f"{t},{'∞' if n % 9 else 0}" for n, t in enumerate(TIMES))]],
    "the files cover different times": [PLAIN, ["Time,A", *rows(TIMES + 1, VOLTS[0])]],
    "line 1 is too long": [[",".join(PLAIN)]],
    "it is a binary file": [["\xa5\xa5\x38\0\0\0\x01"]],
    "it is a packed file or a workbook": [["PK\x03\x04"]],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(tmp_path, cause):
    with pytest.raises(SimulationError) as refusal:
        read_channels(write(tmp_path, REFUSED[cause]))
    assert cause in refusal.value.message


def test_a_capture_that_is_too_long_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "MOST_VALUES", 20_000)
    with pytest.raises(SimulationError, match="more than 20,000 numbers; export a shorter time"):
        read_channels(write(tmp_path, [PLAIN]))
