"""From any sender's radials to strips of even, smoothed rows that are free of interference.

Rows stay in the order of the sweep, each with its own bearing. So it does not matter which way the antenna
turns, whether it turns about, or how many radials are missing.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from literadar.host.messages import DAY_S, Cells, Radials, Video
from literadar.host.tracking.geodesy import Floats

Levels = NDArray[np.float32]

MOST_COLUMNS = 4096
STRIP = 40.0  # Degrees. A plot waits for up to two.

_ROW = 0.35  # Degrees, which is less than any marine radar's beam.
_NEIGHBOURS = 1.1  # Radials that are more degrees apart may well not see the same ship.
_GAP = 3.0  # Degrees without video, across which nothing is joined.
_SHORTEST_PULSE_M = 12.0
_MOST_WAITING_CELLS, _MOST_WAITING_RADIALS = 1 << 24, 1 << 13
_SAME_REACH = 0.02  # Radials that run to the next trigger differ by so much of their length.


@dataclass(slots=True, frozen=True)
class Scale:
    """The ranges of a strip's columns."""

    first_m: float
    column_m: float
    columns: int
    bits: int

    @property
    def reach_m(self) -> float:
        return self.first_m + self.columns * self.column_m

    def ranges_m(self, columns: NDArray) -> Floats:
        return self.first_m + columns * self.column_m


@dataclass(slots=True)
class Strip:
    """Some degrees of the sweep. Each array has an entry for each row."""

    scale: Scale
    step: float  # Degrees from row to row.
    bearing: Floats
    time: Floats  # Of day; NaN if it is not known.
    broken: NDArray[np.bool_]  # Whether video is missing before the row.
    sharp: Levels
    smooth: Levels


class _Piece(NamedTuple):
    bearing: Floats
    time: Floats
    first_m: float
    cell_m: float
    bits: int
    cells: Cells

    @property
    def reach_m(self) -> float:
        return self.first_m + self.cells.shape[1] * self.cell_m


class _Rows(NamedTuple):
    bearing: Floats
    time: Floats
    cells: NDArray

    def after(self, earlier: "_Rows | None") -> "_Rows":
        return _Rows(*map(np.concatenate, zip(earlier, self, strict=True))) if earlier else self

    def part(self, rows: slice) -> "_Rows":
        return _Rows(self.bearing[rows], self.time[rows], self.cells[rows])


def turned(degrees: Floats) -> Floats:
    """The short way round."""
    return (degrees + 180) % 360 - 180


class Sweep:
    def __init__(self) -> None:
        self.most_columns = MOST_COLUMNS
        self._waiting: list[_Piece] = []
        self._cells = self._radials = 0
        self._travel = 0.0
        self._bearing: float | None = None
        self._scale: Scale | None = None
        self._spare_radials: _Rows | None = None
        self._spare_rows: _Rows | None = None

    def add(self, video: Video | Radials) -> list[Strip]:
        """The strips that this completes."""
        whole = _piece(video)
        if not whole.cells.size or not whole.cell_m:
            return []
        if len(whole.bearing) == 1:
            bearing = float(whole.bearing[0])
            step = 0 if self._bearing is None else abs((bearing - self._bearing + 180) % 360 - 180)
            strips = self.flush() if self._full and not self._continues(whole) else []
            self._wait(whole, step)
            return strips
        before = whole.bearing[0] if self._bearing is None else self._bearing
        travel = np.abs(turned(np.diff(whole.bearing, prepend=before))).cumsum()
        strips, first = [], 0
        while first < len(travel):
            strips += self.flush() if self._full else []
            done = travel[first - 1] if first else 0.0
            last = min(int(np.searchsorted(travel, done + STRIP - self._travel)) + 1, len(travel))
            rows = slice(first, last)
            piece = whole._replace(
                bearing=whole.bearing[rows], time=whole.time[rows], cells=whole.cells[rows]
            )
            self._wait(piece, travel[last - 1] - done)
            first = last
        return strips

    def flush(self) -> list[Strip]:
        """Make a strip of what is waiting."""
        pieces, travel = self._waiting, self._travel
        self._waiting, self._travel, self._cells, self._radials = [], 0.0, 0, 0
        if not travel:  # The antenna stands still.
            return []
        scale = self._choose_scale(pieces)
        radials = _laid_out(pieces, scale).after(self._spare_radials)
        step = _usual_step(radials.bearing)
        each = max(1, round(_ROW / step))
        used = max(len(radials.bearing) - 2, 0) // each * each
        self._spare_radials = radials.part(
            slice(max(used, len(radials.bearing) - _MOST_WAITING_RADIALS), None)
        )
        if not used:
            return []
        rows = _integrated(_without_interference(radials.part(slice(used + 2))), each, step)
        rows = rows.after(self._spare_rows)
        self._spare_rows = rows.part(slice(-2, None))
        return [_smoothed(rows, scale, step * each)] if len(rows.bearing) > 2 else []

    @property
    def _full(self) -> bool:
        return (
            self._travel >= STRIP
            or self._cells > _MOST_WAITING_CELLS
            or self._radials > _MOST_WAITING_RADIALS
        )

    def _continues(self, piece: _Piece) -> bool:
        return self._cells < 2 * _MOST_WAITING_CELLS and _continues(self._waiting[-1], piece)

    def _wait(self, piece: _Piece, travel: float) -> None:
        self._waiting.append(piece)
        self._travel += travel
        self._cells += piece.cells.size
        self._radials += len(piece.bearing)
        self._bearing = float(piece.bearing[-1])

    def _choose_scale(self, pieces: list[_Piece]) -> Scale:
        cell_m, first_m = min(each.cell_m for each in pieces), min(each.first_m for each in pieces)
        cells = round((max(each.reach_m for each in pieces) - first_m) / cell_m)
        merged = math.ceil(cells / self.most_columns)
        new = Scale(
            first_m=first_m + (merged - 1) / 2 * cell_m,
            column_m=merged * cell_m,
            columns=math.ceil(cells / merged),
            bits=max(each.bits for each in pieces),
        )
        old = self._scale
        if (
            old
            and (old.first_m, old.column_m, old.bits) == (new.first_m, new.column_m, new.bits)
            and abs(new.columns - old.columns) <= _SAME_REACH * old.columns
        ):
            return old
        self._scale, self._spare_radials, self._spare_rows = new, None, None
        return new


def _piece(video: Video | Radials) -> _Piece:
    if isinstance(video, Video):
        width = (video.end_az - video.start_az + 180) % 360 - 180
        stamp, arrival = video.time_of_day, video.datagram.time_ns
        if stamp is None:
            stamp = math.nan if arrival is None else arrival / 1e9 % DAY_S
        bearing, time, cells = np.array([video.start_az + width / 2]), np.array([stamp]), video.cells[None]
    else:
        bearing, time = video.start_az + turned(video.end_az - video.start_az) / 2, video.time_of_day
        if video.time_ns is not None:
            time = np.where(np.isnan(time), video.time_ns / 1e9 % DAY_S, time)
        cells = video.cells
    return _Piece(bearing, time, video.start_range * video.cell_m, video.cell_m, video.bits, cells)


def _continues(before: _Piece, piece: _Piece) -> bool:
    """Whether a piece begins with more of the radial with which the one before ends."""
    return piece.first_m > before.first_m and abs(piece.bearing[0] - before.bearing[-1]) < _NEIGHBOURS


def _laid_out(pieces: list[_Piece], scale: Scale) -> _Rows:
    """A row for each radial, in which a column has the strongest of its cells."""
    cells = np.zeros(
        (sum(len(each.bearing) for each in pieces), scale.columns), f"u{max(scale.bits // 8, 1)}"
    )
    bearing, time = np.empty((2, len(cells)))
    row = 0
    for n, piece in enumerate(pieces):
        row -= bool(n and _continues(pieces[n - 1], piece))
        rows = slice(row, row := row + len(piece.bearing))
        bearing[rows], time[rows] = piece.bearing, piece.time
        first, columns = _in_columns(piece, scale)
        place = cells[rows, first : first + columns.shape[1]]
        np.maximum(place, columns[:, : place.shape[1]], out=place)
    return _Rows(bearing[:row], time[:row], cells[:row])


def _in_columns(piece: _Piece, scale: Scale) -> tuple[int, Cells]:
    """A piece's first column, and its cells as columns."""
    start, width = (piece.first_m - scale.first_m) / scale.column_m + 0.5, piece.cell_m / scale.column_m
    first, count = max(int(start), 0), piece.cells.shape[1]
    if width == 1:
        return first, piece.cells
    merged = round(1 / width)
    if abs(merged * width - 1) < 1e-9 and merged <= 32 and start - first < width and not count % merged:
        columns = piece.cells[:, ::merged].copy()
        for offset in range(1, merged):  # NumPy reduces short runs many times as slowly.
            np.maximum(columns, piece.cells[:, offset::merged], out=columns)
        return first, columns
    edges = np.ceil((np.arange(first, int(start + (count - 1) * width) + 1) - start) / width)
    return first, np.maximum.reduceat(piece.cells, edges.clip(0, count - 1).astype(np.intp), axis=1)


def _usual_step(bearing: Floats) -> float:
    """From radial to radial, which is less than a bearing pulse where several share one."""
    steps = np.abs(turned(np.diff(bearing)))
    moved = steps[steps > 0]
    return float(steps[steps <= max(4 * np.median(moved), _GAP)].mean()) if len(moved) else _ROW


def _without_interference(radials: _Rows) -> _Rows:
    """All but the first and last. Another radar's pulse is on one radial, and an echo on several."""
    cells, inner = radials.cells, radials.part(slice(1, -1))
    cleaned = np.maximum(cells[:-2], cells[2:])
    np.minimum(cleaned, inner.cells, out=cleaned)
    alone = np.abs(turned(np.diff(radials.bearing))) > _NEIGHBOURS
    alone = alone[:-1] & alone[1:]
    cleaned[alone] = inner.cells[alone]
    return inner._replace(cells=cleaned)


def _integrated(radials: _Rows, each: int, step: float) -> _Rows:
    """The means of `each` radials, except across a gap."""
    if each == 1:
        return radials._replace(cells=radials.cells.astype(np.float32))
    bearing = radials.bearing.reshape(-1, each)
    offsets = turned(bearing - bearing[:, :1])
    cells = radials.cells.reshape(len(bearing), each, -1).sum(1, dtype=np.float32)
    cells /= each
    whole = np.ptp(offsets, axis=1) < each * step + _GAP
    return _Rows(
        (bearing[:, 0] + offsets.mean(1))[whole], radials.time[each // 2 :: each][whole], cells[whole]
    )


def _smoothed(rows: _Rows, scale: Scale, step: float) -> Strip:
    """All but the first and last, averaged over no more than the smallest echo that a radar can give."""
    cells, inner = rows.cells, rows.part(slice(1, -1))
    smooth = (cells[:-2] + inner.cells + cells[2:]) / 3 if step < _NEIGHBOURS / 2 else inner.cells
    if (half := min(int(_SHORTEST_PULSE_M / scale.column_m / 2), 4)) > 0:
        padded = np.pad(smooth, ((0, 0), (half, half)), "edge")
        smooth = sum(padded[:, n : n + scale.columns] for n in range(2 * half + 1)) / (2 * half + 1)
    return Strip(
        scale=scale,
        step=step,
        bearing=inner.bearing % 360,
        time=inner.time,
        broken=np.abs(turned(np.diff(rows.bearing[:-1]))) > _GAP + 2 * step,
        sharp=inner.cells,
        smooth=smooth,
    )
