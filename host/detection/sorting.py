"""Which lit cells may be ships."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from literadar.host.detection.echoes import Echoes, Indices, Lit, Mask, Rows, Size, label, measure
from literadar.host.detection.land import FIXED
from literadar.host.detection.sweep import Scale

_ASHORE = 0.4  # The share of an echo that is on land, from which it is land.
_PULSE = 2  # Columns, which hold the radar's own pulse.


class Sorted(NamedTuple):
    echoes: Echoes  # Each is small enough for a ship.
    free: Mask  # Whether it may begin a track. The others may only continue a ship's.
    echo: Indices  # For each cell; -1 if it is in none of them.
    vast: Mask  # For each cell, whether it is part of an echo that no ship could give.


def sort(
    lit: Lit,
    rows: Rows,
    step: float,
    scale: Scale,
    largest: Size,
    shares: Callable[[Indices, Mask], Iterable[Indices]],
) -> Sorted:
    """`shares` deals some cells out to the ships that are known, as `Ships.shares` does."""
    echo, core = np.full(len(lit), -1), np.zeros(len(lit), bool)
    found: list[Echoes] = []
    free: list[Mask] = []

    def labelled(cells: Indices) -> Indices:
        return label(lit.row[cells], lit.column[cells], rows.broken, scale)

    def add(cells: Indices, labels: Indices, begins: bool, least_width: float = 0) -> None:
        echoes, core[cells] = measure(lit[cells], labels, rows, step, scale, largest)
        kept = largest.holds(echoes.range_m, echoes.length_m, echoes.across_m) & (echoes.width > least_width)
        if begins:  # An echo's middle is not known if the video ends in it.
            kept &= ~echoes.cut & (echoes.range_m > _PULSE * scale.column_m)
        echo[cells] = np.where(kept, np.cumsum(kept) - 1 + sum(map(len, found)), -1)[labels]
        found.append(echoes[kept])
        free.append(np.full(np.count_nonzero(kept), begins))

    # Most lit cells are land, and are never measured.
    whole = label(lit.row, lit.column, rows.broken, scale)
    count, ranges_m = np.bincount(whole), np.bincount(whole, scale.ranges_m(lit.column))
    vast = ranges_m * scale.column_m * np.radians(step) > largest.area_m2(ranges_m / count)
    afloat = ~vast & (np.bincount(whole[lit.land], minlength=len(count)) < _ASHORE * count)
    cells = np.flatnonzero(afloat[whole])
    add(cells, (np.cumsum(afloat) - 1)[whole[cells]], begins=True)

    # A ship that touches the land, or another ship, is what is left of their echo without that.
    peaks = np.flatnonzero((echo < 0) & lit.peak)
    rest = np.flatnonzero(((echo < 0) | ~core) & ~lit.peak & ~(lit.land & (lit.persistence >= FIXED)))
    for hers in shares(rest, lit.land[rest] | (echo[rest] >= 0)):
        add(rest[hers], labelled(rest[hers]), begins=False)
    if len(peaks):
        add(peaks, labelled(peaks), begins=True, least_width=largest.beam / 2)
        found[-1].persistence *= 0  # It is the squall's.
    return Sorted(Echoes.joined(found), np.concatenate(free), echo, vast[whole])
