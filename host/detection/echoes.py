"""Join lit cells into echoes, and measure them."""

from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from literadar.host.detection.sweep import Scale
from literadar.host.tracking.geodesy import Floats

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Places = NDArray[np.complex64]  # Metres north, plus i times metres east.

LONGEST_SHIP_M = 450.0

_JOIN_M = 8.0  # Parts of an echo that are no further apart in range are one.
_LOBES = 2.5  # Beams, beyond which an echo's width may be side lobes.
_LOBED = 1.5
_CORES = 0.5, 0.65, 0.8  # Of its heaviest row, that those of the ship weigh. The first that fits is taken.


class Size(NamedTuple):
    """The largest echo that one ship gives."""

    length_m: float
    beam: float  # The width of a small echo, in degrees.

    def holds(self, range_m: Floats, length_m: Floats, across_m: Floats) -> NDArray[np.bool_]:
        return (length_m <= self.length_m) & (across_m <= self.across_m(range_m))

    def across_m(self, range_m: Floats) -> Floats:
        return self.length_m + np.radians(2 * self.beam) * range_m

    def area_m2(self, range_m: Floats) -> Floats:
        """With side lobes and wake."""
        return _LOBED * self.length_m * self.across_m(range_m)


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
    excess: NDArray[np.float32]  # Over the threshold.
    peak: Mask  # Whether it stands out from a squall.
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
    area_m2: Floats  # Likewise.
    cut: Mask  # By the end of the video.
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
    ranges_m = scale.ranges_m(lit.column)
    middle_m = np.bincount(echo, ranges_m) / cells
    area_m2 = cells * scale.column_m * np.radians(step) * middle_m
    most_rows = (np.degrees(LONGEST_SHIP_M / np.maximum(middle_m, 1)) + beam) / step
    long = _extent(echo, ranges_m, len(cells)) + scale.column_m > LONGEST_SHIP_M
    # Side lobes draw thin arcs from a strong echo, and a wake a thin line. The ship is where it is thickest.
    for n in np.flatnonzero(
        (long | (spread > _LOBES * beam)) & (area_m2 <= Size(LONGEST_SHIP_M, beam).area_m2(middle_m))
    ):
        (members,) = np.nonzero(echo == n)
        if spread[n] > _LOBES * beam:
            across = weight[members] * ranges_m[members].clip(1)
            weight[members] *= _thickest(lit.row[members], across, round(beam / step), most_rows[n])
        members = members[weight[members] > 0]
        if np.ptp(ranges_m[members]) + scale.column_m > LONGEST_SHIP_M:
            along = weight[members] * ranges_m[members].clip(1)
            weight[members] *= _thickest(lit.column[members], along, 3, LONGEST_SHIP_M / scale.column_m)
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
        area_m2=area_m2,
        cut=np.bincount(echo, (lit.column == scale.columns - 1) & core) > 0,
        mass=total,
        persistence=mean(lit.persistence),
        on_land=np.bincount(echo, lit.land) / cells,
    )


def _extent(echo: NDArray[np.intp], values: Floats, count: int) -> Floats:
    least, most = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(least, echo, values)
    np.maximum.at(most, echo, values)
    return most - least


def _thickest(index: Indices, weight: Floats, smoothing: int, most: float) -> Mask:
    """Which cells are in the run of rows or columns round the heaviest. If it can be, that is `most` long."""
    index = index - index.min()
    profile = ndimage.uniform_filter1d(np.bincount(index, weight), smoothing | 1, mode="constant")
    top = profile.argmax()
    for share in _CORES:
        runs = np.cumsum(thin := profile < share * profile[top])
        if np.count_nonzero(core := (runs == runs[top]) & ~thin) <= most:
            break
    return core[index]
