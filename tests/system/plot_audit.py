"""Hold every plot of a run against the echoes of its video, which the audit has held against the truth.

It needs 16-bit cells, and a link that keeps up, so that the video shows all that the extractor saw.
"""

from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

import numpy as np

from tests.cores.plots.model import RHO_M, TURN, echoes
from tests.cores.plots.threshold_model import Thresholds
from tests.system.model import ADC_BITS, HALF_LIGHT_M_NS, Settings

LEAST_GAP = 256
MAX_WIDTH, MAX_LENGTH_M = 20 * TURN / 360, 1000


class Joint(IntEnum):
    """Between two radials. An echo at one of the last two need not make a plot."""

    JOINED = 0
    APART = 1
    EITHER = 2  # The model cannot tell.
    BROKEN = 3


@dataclass
class Row:
    """`azimuth` is from the bow, at the middle of its triggers, and known to within `slack`."""

    cells: np.ndarray
    azimuth: float
    slack: float
    span: int
    settings: Settings
    parts: list
    threshold: np.ndarray | int

    @property
    def cell_m(self):
        return float(self.settings.cell_ns) * HALF_LIGHT_M_NS


def _arc(units):
    return (units + TURN / 2) % TURN - TURN / 2


def _rows(audit):
    rows = []
    for parts in audit.radials:
        first = parts[0]
        settings, message = first.model.settings, first.message
        if settings.plots:
            truths, slacks = np.array([first.model.bearing(each.trigger, 0) for each in first.members]).T
            rows.append(
                Row(
                    cells=np.concatenate([part.message.cells for part in parts]),
                    azimuth=message.start_az + np.ptp(_arc(truths - message.start_az)) / 2,
                    slack=slacks.max() * (len(truths) > 1),
                    span=(message.end_az - message.start_az) % TURN,
                    settings=settings,
                    parts=parts,
                    threshold=settings.plot_threshold,
                )
            )
    auto = [row for row in rows if row.settings.plot_threshold == "auto"]
    starts = [row.parts[0].message.start_az for row in auto]
    for row, threshold in zip(
        auto, Thresholds(ADC_BITS).of([row.cells for row in auto], starts), strict=True
    ):
        row.threshold = threshold
    return rows


def _joint(a, b, told):
    last, first = a.parts[-1], b.parts[0]
    if (
        first.message.index != last.message.index + 1
        or (a.cell_m, a.settings.range_start) != (b.cell_m, b.settings.range_start)
        or told.changes_before(last.message) != told.changes_before(first.message)
    ):
        return Joint.BROKEN
    excess = abs(_arc(b.azimuth - a.azimuth)) - 2 * (a.span + b.span) - LEAST_GAP
    if last.epoch != first.epoch or abs(excess) < a.slack + b.slack:
        return Joint.EITHER
    return Joint.APART if excess > 0 else Joint.JOINED


def _echoes(rows):
    hits = np.zeros((len(rows), max(len(row.cells) for row in rows)), int)
    for line, row in zip(hits, rows, strict=True):
        line[: len(row.cells)] = row.cells * (row.cells >= row.threshold)
    azimuths, spans = [row.azimuth for row in rows], [row.span for row in rows]
    return echoes(hits, azimuths, spans, 1, range_start=rows[0].settings.range_start)


def _is_due(echo, row, slack):
    width, range_m = echo.width + 2 * slack + 2, echo.cell * row.cell_m + RHO_M
    is_ship = width < TURN / 2 and width / TURN * 2 * np.pi * range_m < row.settings.plot_ship_width
    is_short = echo.length * row.cell_m < MAX_LENGTH_M
    return echo.hits >= row.settings.plot_min_cells and is_short and (width < MAX_WIDTH or is_ship)


def audit_plots(audit, plots, told, lost):
    """Each plot lies on an echo, and each echo that is due has its plot, unless some were `lost`."""
    rows, plots = _rows(audit), [told.by_the_bow(plot, "theta") for plot in plots]
    rho, theta, amplitude = np.array([(p.rho, p.theta, p.amplitude) for p in plots]).reshape(-1, 3).T
    unexplained = np.ones(len(plots), bool)
    joints = [Joint.BROKEN, *(_joint(a, b, told) for a, b in pairwise(rows)), Joint.BROKEN]
    edges = [n for n, joint in enumerate(joints) if joint != Joint.JOINED and rows]

    # First the stretches between two edges, and then longer ones across the doubtful edges.
    for reach in range(1, len(edges)):
        for n in range(len(edges) - reach):
            start, *within, end = edges[n : n + reach + 1]
            if any(joints[edge] != Joint.EITHER for edge in within) or (within and not unexplained.any()):
                continue
            stretch = rows[start:end]
            doubtful = {0} if joints[start] > Joint.APART else set()
            doubtful |= {len(stretch) - 1} if joints[end] > Joint.APART else set()
            for echo in _echoes(stretch):
                slack = max(row.slack for row in stretch[echo.first_row : echo.last_row + 1])
                on_it = (
                    (abs(rho - echo.cell * stretch[0].cell_m / RHO_M) < 0.52)
                    & (abs(_arc(theta - echo.theta)) < 0.52 + slack)
                    & (amplitude == echo.peak >> ADC_BITS - 7)
                )
                unexplained &= ~on_it
                whole = not within and not doubtful & {echo.first_row, echo.last_row}
                due = whole and _is_due(echo, stretch[0], slack)
                assert on_it.any() or lost or not due, f"from radial {start} on, {echo} has no plot"
    assert not unexplained.any(), f"{unexplained.sum()} plots lie on no echo: {plots[unexplained.argmax()]}"
