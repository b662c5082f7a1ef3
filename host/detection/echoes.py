"""Join lit cells into echoes, and measure them."""

from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from literadar.host.detection.sweep import Scale
from literadar.host.tracking.geodesy import Floats

LONGEST_SHIP_M = 450.0

_JOIN_M = 8.0  # Parts of an echo that are no further apart in range are one.
_LOBES = 2.5  # Beams, beyond which an echo's width may be side lobes.
_CORE = 0.5  # Of its heaviest row, that the rows of the main lobe weigh.


class Size(NamedTuple):
    """The largest echo that one ship gives."""

    length_m: float
    beam: float  # The width of a small echo, in degrees.

    def holds(self, range_m: Floats, length_m: Floats, across_m: Floats) -> NDArray[np.bool_]:
        return (length_m <= self.length_m) & (across_m <= self.length_m + np.radians(2 * self.beam) * range_m)


@dataclass(slots=True)
class Table:
    """Arrays of one length."""

    def __getitem__(self, which: NDArray | slice) -> Self:
        return type(self)(*(getattr(self, each.name)[which] for each in fields(self)))

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    @classmethod
    def joined(cls, tables: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(table, each.name) for table in tables]) for each in fields(cls)))


@dataclass(slots=True)
class Rows(Table):
    bearing: Floats
    time: Floats
    broken: NDArray[np.bool_]
    origin: NDArray[np.complex128]  # The radar's place,
    outward: NDArray[np.complex128]  # and a metre along the row.


@dataclass(slots=True)
class Lit(Table):
    """Cells above their threshold."""

    row: NDArray[np.intp]
    column: NDArray[np.intp]
    excess: NDArray[np.float32]  # In distances from the clutter's median to the threshold.
    persistence: NDArray[np.float32]
    land: NDArray[np.bool_]


@dataclass(slots=True)
class Echoes(Table):
    row: Floats
    range_m: Floats
    bearing: Floats
    time: Floats
    place: NDArray[np.complex128]
    outward: NDArray[np.complex128]
    width: Floats  # With `length_m`, without side lobes.
    length_m: Floats
    spread: Floats  # The width with them.
    area_m2: Floats
    mass: Floats  # The sum of its cells' excess.
    persistence: Floats
    on_land: Floats  # The share of its cells.

    @property
    def across_m(self) -> Floats:
        return np.radians(self.width) * self.range_m


def label(lit: Lit, broken: NDArray[np.bool_], scale: Scale) -> NDArray[np.intp]:
    """Number each cell's echo from 0. One dark row does not part an echo, but missing video does."""
    if not len(lit):
        return np.zeros(0, np.intp)
    row = lit.row + 2 * np.cumsum(broken)[lit.row]
    # Empty columns are most of a picture, and labelling them would take most of the time.
    reach = min(int(_JOIN_M / scale.column_m / 2), 4)
    used = np.flatnonzero(np.bincount(lit.column))
    packed = np.zeros(scale.columns, np.intp)
    packed[used] = np.minimum(np.diff(used, prepend=used[0]), reach + 2).cumsum()
    column = packed[lit.column]
    picture = np.zeros((row.max() + 2, column.max() + reach + 1), bool)
    for further in range(reach + 1):
        picture[row, column + further] = True
    picture[1:] |= picture[:-1].copy()
    return ndimage.label(picture, np.ones((3, 3)))[0][row, column].astype(np.intp) - 1


def measure(lit: Lit, echo: NDArray[np.intp], rows: Rows, step: float, scale: Scale, beam: float) -> Echoes:
    """`echo` is what `label` gave."""
    cells = np.bincount(echo)
    bearing = np.unwrap(rows.bearing, period=360)[lit.row]
    spread = _extent(echo, bearing, len(cells)) + step
    weight = lit.excess.astype(float)
    for wide in np.flatnonzero(spread > _LOBES * beam):
        (members,) = np.nonzero(echo == wide)
        weight[members] *= _main_lobe(lit.row[members], weight[members], max(1, round(beam / step)))
    core = weight > 0
    total = np.bincount(echo, weight)

    def mean(values: NDArray) -> Floats:
        return np.bincount(echo, weight * values) / total

    row, range_m = mean(lit.row), scale.ranges_m(mean(lit.column))
    nearest = rows[np.rint(row).astype(np.intp)]
    return Echoes(
        row=row,
        range_m=range_m,
        bearing=mean(bearing) % 360,
        time=nearest.time,
        place=nearest.origin + range_m * nearest.outward,
        outward=nearest.outward,
        width=_extent(echo[core], bearing[core], len(cells)) + step,
        length_m=(_extent(echo[core], lit.column[core].astype(float), len(cells)) + 1) * scale.column_m,
        spread=spread,
        area_m2=np.bincount(echo, core) * scale.column_m * np.radians(step) * range_m,
        mass=total,
        persistence=mean(lit.persistence),
        on_land=np.bincount(echo, lit.land) / cells,
    )


def _extent(echo: NDArray[np.intp], values: Floats, count: int) -> Floats:
    least, most = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(least, echo, values)
    np.maximum.at(most, echo, values)
    return most - least


def _main_lobe(row: NDArray[np.intp], weight: Floats, beam_rows: int) -> NDArray[np.bool_]:
    """Side lobes draw thin arcs from a strong echo, so the ship is where it is thickest."""
    row = row - row.min()
    profile = ndimage.uniform_filter1d(np.bincount(row, weight), beam_rows | 1, mode="constant")
    runs = ndimage.label(profile >= _CORE * profile.max())[0]
    return runs[row] == runs[profile.argmax()]
