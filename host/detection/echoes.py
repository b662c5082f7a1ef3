"""Join lit cells into echoes, and measure them."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from literadar.host.detection.sweep import Scale, turned
from literadar.host.tracking.geodesy import Floats

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Places = NDArray[np.complex64]  # Metres north, plus i times metres east.

LONGEST_SHIP_M = 450.0

_JOIN_M = 8.0  # Parts of an echo that are no further apart in range are one.
_LOBES = 1.5  # Beams, beyond which an echo's width may be side lobes.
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


class Table:
    """Arrays of one length."""

    __match_args__: ClassVar[tuple[str, ...]]  # Their names.

    def __getitem__(self, which: NDArray | slice) -> Self:
        return type(self)(*(getattr(self, name)[which] for name in self.__match_args__))

    def __len__(self) -> int:
        return len(getattr(self, self.__match_args__[0]))

    @classmethod
    def joined(cls, tables: list[Self]) -> Self:
        return cls(
            *(np.concatenate([getattr(table, name) for table in tables]) for name in cls.__match_args__)
        )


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
    cut: Mask  # By the end of the video.
    mass: Floats  # The sum of its cells' excess.
    persistence: Floats

    @property
    def across_m(self) -> Floats:
        return np.radians(self.width) * self.range_m


def label(row: Indices, column: Indices, broken: Mask, scale: Scale) -> Indices:
    """Number each cell's echo from 0. The cells are in the order of the sweep.

    One dark row does not part an echo, but missing video does. Runs of cells are joined rather than a
    picture labelled, since that costs the same for an empty sea as for a full one.
    """
    if not len(row):
        return np.zeros(0, np.intp)
    reach = min(int(_JOIN_M / scale.column_m / 2), 4) + 1
    stride = scale.columns + 2 * reach + 1
    place = ((np.arange(len(broken)) + 2 * np.cumsum(broken)) * stride)[row] + column
    (firsts,) = np.nonzero(np.diff(place, prepend=-stride) > reach)
    start, end = place[firsts], place[np.append(firsts[1:], 0) - 1]
    # The runs that each touches, in the next row and in the one after.
    ahead = stride * np.array([[1], [2]])
    low = np.searchsorted(end, (start + ahead - reach).ravel())
    count = np.searchsorted(start, (end + ahead + reach).ravel(), "right") - low
    touched = np.arange(count.sum()) + np.repeat(low - np.cumsum(count) + count, count)
    touching = np.repeat(np.tile(np.arange(len(start)), 2), count)
    links = coo_array((np.ones(len(touched)), (touching, touched)), (len(start), len(start)))
    echo = connected_components(links, directed=False)[1].astype(np.intp)
    return np.repeat(echo, np.diff(firsts, append=len(place)))


def measure(
    lit: Lit, echo: Indices, rows: Rows, step: float, scale: Scale, largest: Size
) -> tuple[Echoes, Mask]:
    """`echo` is what `label` gave. It also says which cells are the ships' own, and no lobe's or wake's."""
    count = int(echo.max(initial=-1)) + 1
    bearing = rows.bearing[0] + np.cumsum(turned(np.diff(rows.bearing, prepend=rows.bearing[0])))[lit.row]
    ranges_m, weight = scale.ranges_m(lit.column), lit.excess.astype(float)
    spread = _extent(echo, bearing, count) + step
    across_m = np.radians(spread) * np.bincount(echo, ranges_m) / np.bincount(echo)
    wide = (spread > _LOBES * largest.beam) & (across_m > largest.length_m)
    long = _extent(echo, ranges_m, count) + scale.column_m > largest.length_m
    # Side lobes draw thin arcs from a strong echo, and a wake a thin line. The ship is where it is thickest.
    for n in np.flatnonzero(wide | long):
        (cells,) = np.nonzero(echo == n)
        area = weight[cells] * (metres := ranges_m[cells].clip(1))
        if wide[n]:
            most = np.degrees(largest.length_m / metres.mean()) + largest.beam
            area *= _thickest(lit.row[cells], area, round(largest.beam / step), most / step)
        if np.ptp(metres[area > 0]) + scale.column_m > largest.length_m:
            area *= _thickest(lit.column[cells], area, 3, largest.length_m / scale.column_m)
        weight[cells] *= area > 0
    core, total = weight > 0, np.bincount(echo, weight).astype(float)

    def mean(values: NDArray) -> Floats:
        return np.bincount(echo, weight * values) / total

    row, range_m = mean(lit.row), mean(ranges_m)
    nearest = rows[np.rint(row).astype(np.intp)]
    echoes = Echoes(
        row=row,
        range_m=range_m,
        bearing=mean(bearing) % 360,
        time=nearest.time,
        place=nearest.origin + range_m * nearest.outward,
        outward=nearest.outward,
        width=_extent(echo[core], bearing[core], count) + step,
        length_m=_extent(echo[core], ranges_m[core], count) + scale.column_m,
        spread=spread,
        cut=np.bincount(echo[core & (lit.column == scale.columns - 1)], minlength=count) > 0,
        mass=total,
        persistence=mean(lit.persistence),
    )
    return echoes, core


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
