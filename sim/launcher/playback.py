"""The settings and the signals that play a scene at the pins."""

import math
import re

import numpy as np

from literadar.host.messages import METRES_PER_FS
from literadar.sim.model.simulation import Simulation
from literadar.sim.world.ethernet import LEAST_FRAME, OVERHEAD_BYTES
from literadar.sim.world.signals import LATEST_NS, Signals, pulses
from literadar.soc.adcs import STANDARD_RATES

_METRES_PER_NS = METRES_PER_FS * 1e6
_NEARLY = 1.001
_LEAST_ROW_NS = 10_000
_SPARE_NS = 1_000
_SPARE_SHARE = 1.01
_BLOCK_BYTES = {"low": 4, "medium": 64, "high": 256}
_MOST_BLOCKS = 255
_RECORD_BYTES = 32 + 3  # Before the video, and the time of day after it.
_HEADER_BYTES = 14 + 20 + 8  # Ethernet, IP, UDP.
_PLOT_BYTES = 2 * (LEAST_FRAME + OVERHEAD_BYTES)  # Room on the wire, a row, for plots and sector messages.


def scene_settings(video: np.ndarray, cell_m: float | None = None, sample_ns: float = 60) -> dict[str, int]:
    """With `cell_m`, the chip's cells cover the same range, and are as long as can be without being longer.

    The ADC, which takes `sample_ns` now, is sped up only if it must be.
    """
    rows, cells = video.shape[-2:]
    if cell_m is None:
        return {"acp_count": rows, "range_cells": cells}
    true_ns = cell_m / _METRES_PER_NS
    choices_ns = [sample_ns, *(1e9 / rate for rate in STANDARD_RATES if 1e9 / rate * _NEARLY < sample_ns)]
    chosen_ns = next((each for each in choices_ns if each <= true_ns * _NEARLY), choices_ns[-1])
    samples = max(int(true_ns * _NEARLY / chosen_ns), 1)
    cell_ns = samples * chosen_ns
    return {
        **({"sample_rate": round(1e9 / chosen_ns)} if chosen_ns != sample_ns else {}),
        **({"cell_duration": round(cell_ns)} if samples > 1 else {}),
        "acp_count": rows,
        "range_cells": max(round(cells * true_ns / cell_ns), 1),
    }


def scene_signals(
    simulation: Simulation, video: np.ndarray, turns: int | None, cell_m: float | None = None
) -> Signals:
    """A steady antenna of the kind that the firmware is set for, as fast as its settings and the link allow.

    `video` is [rows, cells], or [turns, rows, cells] to be played in order and then again. None turns on.
    A cell lasts as long as an echo takes for `cell_m`, or without that for one sample.
    """
    sample_ns = float(simulation.sample_ns)
    step_ns = sample_ns if cell_m is None else cell_m / _METRES_PER_NS
    if (joined := math.ceil(sample_ns / step_ns / _NEARLY)) > 1:  # Or an echo could fall between two samples.
        video = np.maximum.reduceat(video, np.arange(0, video.shape[-1], joined), axis=-1)
        step_ns *= joined
    rows, cells = video.shape[-2:]
    row_ns = _row_ns(simulation, cells * step_ns)
    pictures = video.reshape(-1, rows, cells)[:turns]
    rotation = simulation.setting("rotation")
    if rotation == "anticlockwise":
        pictures = pictures[:, -np.arange(rows)]
    # Rows from one rising edge of the bearing wire to the next.
    cycle = 4 if rotation == "quadrature" else 2 if simulation.setting("bearing_edges") == "both" else 1
    count = math.lcm(len(pictures) * rows, cycle)
    triggers = pulses(0, row_ns, count)
    bearings = triggers if cycle == 1 else pulses(0, cycle * row_ns, count // cycle, cycle * row_ns // 2)
    return Signals(
        trigger_ns=triggers,
        bearing_ns=bearings,
        bearing_b_ns=bearings + np.array([row_ns, 0]) if rotation == "quadrature" else bearings[:0],
        heading_ns=triggers[::rows],
        video=np.left_shift(
            pictures.reshape(-1, cells), simulation.facts.adc_bits - 8, dtype=np.uint16, casting="unsafe"
        ),
        end_ns=LATEST_NS if turns is None else min(turns * rows * row_ns, LATEST_NS),
        repeat_ns=count * row_ns,
        video_step_ns=None if math.isclose(step_ns, sample_ns, rel_tol=1e-4) else round(step_ns, 3),
    )


def _row_ns(simulation: Simulation, video_ns: float) -> int:
    setting = simulation.setting

    def number(key: str) -> float:
        return float(re.split(r"[^-\d.]", setting(key))[0])

    sample_ns = float(simulation.sample_ns)
    cell_ns = max(round(number("cell_duration") / sample_ns), 1) * sample_ns
    cells = int(number("range_cells"))
    radial_ns = (number("range_start") + cells) * cell_ns + max(number("trigger_delay"), 0)
    needs_ns: list[float] = [_LEAST_ROW_NS, max(radial_ns, video_ns) + _SPARE_NS]
    # With range_cells 0 a slower antenna only makes longer radials, so no pace can help the link.
    if cells:
        video_bytes = math.ceil(cells * number("resolution") / 8)
        wire_bytes = _wire_bytes(video_bytes, _BLOCK_BYTES[setting("block")], int(number("max_frame")))
        sent_bytes = wire_bytes * (setting("video") == "on") + _PLOT_BYTES * (setting("plots") == "on")
        needs_ns.append(sent_bytes * 8000 / simulation.link_mbps * _SPARE_SHARE)
        # The chip takes a cell a cycle, and its compressor a byte, with fewer pauses than the wire has.
        cycles = max(cells, wire_bytes) if setting("compression") != "none" else cells
        needs_ns.append(cycles * 1e9 / simulation.facts.sys_rate * _SPARE_SHARE + _SPARE_NS)
    return math.ceil(max(needs_ns))


def _wire_bytes(video_bytes: int, block_bytes: int, max_frame: int) -> int:
    """At most, for one radial."""
    blocks = math.ceil(video_bytes / block_bytes)
    blocks_a_message = min(max((max_frame - _RECORD_BYTES) // block_bytes, 1), _MOST_BLOCKS)
    messages = math.ceil(blocks / blocks_a_message)
    return blocks * block_bytes + messages * (_RECORD_BYTES + _HEADER_BYTES + OVERHEAD_BYTES)
