"""What gyro.c tells the gateware to steer by, without the gateware, which only slews towards that."""

import functools
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from literadar.cores.navigation.heading import STEPS_A_SECOND
from literadar.firmware.build import SOURCES
from literadar.firmware.header import generate
from tests.firmware.compiled import compiled
from tests.firmware.standin import CLOCK_HZ, hardware

_FIRMWARE = [SOURCES / f"{name}.c" for name in ("navigation/gyro", "navigation/source", "support/arithmetic")]


@functools.cache
def _program():
    def write_sources(folder):
        (folder / "generated.h").write_text(generate(hardware()))
        return [Path(__file__).with_name("helm.c"), *_FIRMWARE]

    return compiled("helm", write_sources)


def steer(voyages, seconds):
    """Each voyage is rows of a time and a heading, which is said to a tenth of a degree.

    Yield for each the `time` and `heading` at both ends of every stretch that is carried forward, and
    whether the alarm stands at the end (`disagree`) or ever did (`disagreed`).
    """
    lines = []
    for rows in voyages:
        times, headings = rows[np.argsort(rows[:, 0])].T
        cycles, angles = np.int64(times * CLOCK_HZ), np.int64(headings.round(1) / 360 * 2**32) % 2**32
        lines += [*map("{} {}".format, cycles.tolist(), angles.tolist()), f"{seconds * CLOCK_HZ} -1"]
    told = subprocess.check_output(
        [_program()],
        input="\n".join(lines),
        text=True,
        env={"ASAN_OPTIONS": "detect_leaks=0"},
    )
    told = np.array(told.split(), dtype=np.int64).reshape(-1, 3)
    rate_span = 2 ** hardware().registers["nav_turn"][1]
    for rows in np.split(told, np.flatnonzero(told[:, 1] < 0) + 1)[:-1]:
        time, start = rows[:, 0] / CLOCK_HZ, rows[:-1, 1] * 360 / 2**16
        rate = ((rows[:-1, 2] + rate_span // 2) % rate_span - rate_span // 2) * STEPS_A_SECOND * 360 / 2**32
        yield SimpleNamespace(
            time=np.column_stack([time[:-1], time[1:]]).ravel(),
            heading=np.column_stack([start, start + rate * np.diff(time)]).ravel(),
            disagree=bool(rows[-1, 2] & 1),
            disagreed=bool(rows[-1, 2] & 2),
        )
