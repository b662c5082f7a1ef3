"""The latest turn of one radar's video, and its polar picture."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, groupby, islice
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from literadar.host.analysis.rotation import Rotation, width, widths
from literadar.host.messages import METRES_PER_FS, Cells, Radials, Video

ROWS = 2048  # Row r of the picture covers the bearings from r / ROWS of a turn up to the next row.

# These bound the memory when the antenna or the trigger stops.
_RADIALS_A_ROW = 16
_MESSAGES_A_RADIAL = 256
_CELLS_A_RADIAL = 1 << 18

_LEAST_BLOCK = 6  # Fewer radials are taken sooner one by one.
_PAINTED_TOGETHER = 32  # Lines of cells. More would not stay in the processor's cache.
_GREATEST_STRIDE = 16  # Cells a bin up to which strided maxima are quicker than `reduceat`.
_SWEEPS_KEPT = 4  # An antenna that goes to and fro has given up what it has not reached in so many sweeps.
_WIDEST_BRIDGE = 6.0  # Degrees over which a radial without a width of its own may be drawn.

_Shape = tuple[int, int, int, int]
_shape_of = attrgetter("start", "end", "cell_fs", "bits")


def row_of(bearing: float) -> int:
    return math.floor(bearing * ROWS / 360)


def _rows_of(bearings: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.floor(bearings * ROWS / 360).astype(np.int64)


class Radial:
    """Messages that share an azimuth and follow one another in range."""

    __slots__ = ("_parts", "azimuth", "bits", "cell_fs", "end", "start")

    def __init__(self, video: Video) -> None:
        self.azimuth = video.start_az
        self.cell_fs = video.cell_fs
        self.bits = video.bits
        self.start = video.start_range
        self.end = video.start_range + len(video.cells)
        self._parts = [video.cells]

    @classmethod
    def of(cls, like: "Radials | Strip", azimuth: float, cells: Cells) -> "Radial":
        radial = cls.__new__(cls)
        radial.azimuth, radial.cell_fs, radial.bits = azimuth, like.cell_fs, like.bits
        radial.start, radial.end = like.start_range, like.start_range + len(cells)
        radial._parts = [cells]
        return radial

    def extend(self, video: Video) -> bool:
        """Take the message if it continues this radial."""
        continues = (
            video.start_range == self.end
            and video.start_az == self.azimuth
            and video.cell_fs == self.cell_fs
            and video.bits == self.bits
            and len(self._parts) < _MESSAGES_A_RADIAL
            and self.end - self.start < _CELLS_A_RADIAL
        )
        if continues:
            self._parts.append(video.cells)
            self.end += len(video.cells)
        return continues

    def cells(self) -> Cells:
        parts = self._parts
        return parts[0] if len(parts) == 1 else np.concatenate(tuple(parts))


@dataclass(slots=True, eq=False)
class Strip:
    """Neighbouring rows of the picture, with a line of cells for each. It spares an object for every row."""

    first_row: int
    lines: Cells
    start_range: int
    cell_fs: int
    bits: int

    def radial(self, row: int) -> Radial:
        return Radial.of(self, row * 360 / ROWS, self.lines[row - self.first_row])

    def part(self, first_row: int, rows: int) -> "Strip":
        lines = self.lines[first_row - self.first_row :][:rows]
        return Strip(first_row, lines, self.start_range, self.cell_fs, self.bits)


Row = tuple[Radial, ...]


@dataclass(frozen=True)
class Scale:
    """How a picture's columns, its bins, map to range."""

    bin_fs: int
    bins: int

    @property
    def bin_m(self) -> float:
        return self.bin_fs * METRES_PER_FS

    @property
    def range_m(self) -> float:
        return self.bins * self.bin_m


class Turn:
    """For each row, the radials of the antenna's latest pass. A row that a pass skips is emptied."""

    def __init__(self) -> None:
        self.rotation = Rotation()
        self._rows: list[Row | Strip] = [()] * ROWS
        self.serial = 0  # Counts radials.
        self.changed = [0] * ROWS  # The serial at which each row last changed.
        self.latest: Radial | None = None
        self._latest_end = 0  # The row after the latest radial's last, not wrapped at north.
        self._passed = [-math.inf] * ROWS  # The travel at which each row's pass began.
        self.travel = 0.0  # Either way round. A turnabout counts as a whole turn, for it begins a new pass.
        self._turnabouts: deque[float] = deque(maxlen=_SWEEPS_KEPT)  # The travel at each.
        self._reach_fs = [0] * ROWS

    @property
    def rows(self) -> list[Row]:
        return [self._row(row) for row in range(ROWS)]

    def since(self, serial: int) -> tuple[list[int], list[int], list[Row | Strip]]:
        """The rows that have changed from `serial` on: those with video, the empty ones, and the video."""
        changed = [row for row, at in enumerate(self.changed) if at >= serial]
        rows, video = [row for row in changed if self._rows[row]], list[Row | Strip]()
        for (held, _), run in groupby(enumerate(rows), lambda each: (self._rows[each[1]], each[1] - each[0])):
            (_, first), *others = run
            video += (
                [held.part(first, 1 + len(others))] if isinstance(held, Strip) else [held] * (1 + len(others))
            )
        return rows, [row for row in changed if not self._rows[row]], video

    def add(self, video: Video) -> None:
        """Take the next message, and move the sweep to it."""
        step = self.rotation.add(video)
        if step and self.rotation.turned_about:
            self._turn_about()
        if not (len(video.cells) and video.cell_fs):
            return
        latest = self.latest
        if not (latest and latest.extend(video)):
            self._advance(Radial(video), step, width(video))
            return
        for row in range(row_of(latest.azimuth), self._latest_end):
            self._reach_fs[row % ROWS] = max(self._reach_fs[row % ROWS], latest.end * latest.cell_fs)

    def add_block(self, block: Radials) -> None:
        """As `add` for each row, but many times as fast while the antenna turns steadily."""
        self.add(block.radial(0))
        rows = len(block.index)
        if rows < _LEAST_BLOCK or (steps := self.rotation.add_steady(block, _WIDEST_BRIDGE)) is None:
            for row in range(1, rows):
                self.add(block.radial(row))
            return
        azimuths, degrees = block.start_az, widths(block)
        firsts = _rows_of(azimuths)
        # Most radials lie within one row, and the next follows on in the same row or the one after.
        narrow = _rows_of(azimuths + degrees) <= firsts + 1
        onward = np.diff(firsts)
        follows = (steps >= 0) & (onward >= 0) & (onward <= 1) & narrow[:-1] & narrow[1:]
        follows[0] = False
        others = np.flatnonzero(~(follows & np.append(follows[1:], False))) + 1
        done = 0
        for row in others.tolist():
            if row > done + 1:
                self._follow(block, slice(done + 1, row), firsts, steps[done : row - 1])
            cells = block.cells[row, : block.counts[row]].copy()  # A view would hold on to the whole block.
            radial = Radial.of(block, float(azimuths[row]), cells)
            self._advance(radial, float(steps[row - 1]), float(degrees[row]))
            done = row

    def _follow(
        self, block: Radials, run: slice, rows: NDArray[np.int64], steps: NDArray[np.float64]
    ) -> None:
        """Radials that share a row are merged now, while they are in the processor's cache."""
        rows, counts, travels = rows[run], block.counts[run], self.travel + steps.cumsum()
        firsts = np.flatnonzero(np.append(True, rows[1:] != rows[:-1]))
        lines = _merged(block.cells[run, : counts.max()], firsts.tolist())
        strip = Strip(int(rows[0]), lines, block.start_range, block.cell_fs, block.bits)
        counts, passed = np.maximum.reduceat(counts, firsts), travels[firsts].tolist()
        self.serial += len(rows)

        # The first row's pass may be under way. The others are taken at once if theirs begin here.
        rest, height = slice(strip.first_row + 1, strip.first_row + len(lines)), len(lines) - 1
        at_once = counts.min() == lines.shape[1] and passed[0] - max(self._passed[rest], default=0) > 180
        for number in range(1 if at_once else len(lines)):
            self.travel, row = passed[number], strip.first_row + number
            self._visit(row, Radial.of(block, row * 360 / ROWS, lines[number, : counts[number]]))
        if at_once:
            self._rows[rest], self._passed[rest] = [strip] * height, passed[1:]
            self._reach_fs[rest] = [(block.start_range + lines.shape[1]) * block.cell_fs] * height
            self.changed[rest] = [self.serial] * height
        self.travel, self.latest = float(travels[-1]), None  # The next radial leaves no gap to draw.

    def add_late(self, video: Video) -> None:
        """Take a message that others have overtaken, and leave the sweep where it is."""
        if len(video.cells) and video.cell_fs:
            self._place(Radial(video), width(video))

    def swept_again(self, bearing: float, travel: float) -> bool:
        """Whether the picture at `bearing` is from a later pass than the one under way at `travel`."""
        return self._passed[row_of(bearing) % ROWS] - travel > 180

    def _turn_about(self) -> None:
        self._turnabouts.append(self.travel)
        self.travel += 360
        if len(self._turnabouts) == _SWEEPS_KEPT:
            self.serial += 1
            for row, passed in enumerate(self._passed):
                if passed < self._turnabouts[0] and self._rows[row]:
                    self._visit(row, None)

    def _advance(self, radial: Radial, step: float, degrees: float) -> None:
        self.serial += 1
        self.travel += abs(step)
        if self.latest and step:
            self._finish(self.latest, step, degrees)
        self.latest = radial
        self._latest_end = self._place(radial, degrees)

    def _place(self, radial: Radial, degrees: float) -> int:
        first = row_of(radial.azimuth)
        end = max(first + 1, row_of(radial.azimuth + degrees))
        for row in range(first, end):
            self._visit(row % ROWS, radial)
        return end

    def _finish(self, radial: Radial, step: float, following_width: float) -> None:
        """Draw a radial up to the next one, or if there is a hole between them, empty it."""
        if step * self.rotation.direction <= 0:
            return
        azimuth = radial.azimuth + step
        if step > 0:
            between = range(self._latest_end, row_of(azimuth))
        else:
            between = range(
                max(row_of(azimuth) + 1, row_of(azimuth + following_width)), row_of(radial.azimuth)
            )
        if not between:
            return
        bridge = not self.rotation.hole and abs(step) <= max(_WIDEST_BRIDGE, self.rotation.own_width)
        for row in between:
            self._visit(row % ROWS, radial if bridge else None)

    def _row(self, row: int) -> Row:
        held = self._rows[row]
        return (held.radial(row),) if isinstance(held, Strip) else held

    def _visit(self, row: int, radial: Radial | None) -> None:
        if self.travel - self._passed[row] > 180:
            self._passed[row] = self.travel
            self._reach_fs[row] = 0
            self._rows[row] = ()
        if radial:
            self._rows[row] = (*self._row(row)[1 - _RADIALS_A_ROW :], radial)
            if (reach_fs := radial.end * radial.cell_fs) > self._reach_fs[row]:
                self._reach_fs[row] = reach_fs
        self.changed[row] = self.serial

    def scale(self, max_bins: int, before: Scale | None = None) -> Scale:
        """A scale that holds the whole turn. It keeps the bin of the one `before` while that will do."""
        if not self.latest:
            raise ValueError("a turn without video has no scale")
        cell_fs = self.latest.cell_fs
        reach_fs = max(max(self._reach_fs), self.latest.end * cell_fs)
        bin_fs = _divide_up(reach_fs, cell_fs * max_bins) * cell_fs
        if before and reach_fs / max_bins <= before.bin_fs <= 1.5 * bin_fs:
            bin_fs = before.bin_fs
        return Scale(bin_fs, _divide_up(reach_fs, bin_fs))


def _merged(cells: Cells, firsts: list[int]) -> Cells:
    """The peaks of the lines from each of `firsts` up to the next. `reduceat` is slow along this axis."""
    merged = np.empty((len(firsts), cells.shape[1]), cells.dtype)
    for line, first, end in zip(merged, firsts, [*firsts[1:], len(cells)], strict=True):
        np.maximum(cells[first], cells[end - 1], out=line)
        for between in range(first + 1, end - 1):
            np.maximum(line, cells[between], out=line)
    return merged


class Painter:
    """Paints radials into rows of 8-bit levels. A bin takes its strongest cell, so no small echo is lost."""

    def __init__(self) -> None:
        # 16- and 32-bit cells hold an ADC's code right-aligned, and only the video tells how wide that is.
        self.wide_bits = 8

    def paint(self, rows: Sequence[Iterable[Radial] | Strip], scale: Scale) -> NDArray[np.uint8]:
        """A strip stands for as many rows as it has."""
        rows = [each if isinstance(each, Strip) else tuple(each) for each in rows]
        tops = [0, *accumulate(len(each.lines) if isinstance(each, Strip) else 1 for each in rows)]
        picture, wide_bits = np.zeros((tops[-1], scale.bins), np.uint8), self.wide_bits
        lines: defaultdict[_Shape, dict[int, list[Radial]]] = defaultdict(dict)
        repeats = []
        for top, each, before in zip(tops, rows, [None, *rows], strict=False):
            if isinstance(each, Strip):
                self._paint_strip(picture[top:], each, scale)
            elif each == before:
                repeats.append(top)
            else:
                for radial in each:
                    lines[_shape_of(radial)].setdefault(top, []).append(radial)
        for shape, alike in lines.items():
            remaining = iter(alike.items())
            while some := dict(islice(remaining, _PAINTED_TOGETHER)):
                self._paint_lines(picture, some, shape, scale)
        for number in repeats:
            picture[number] = picture[number - 1]
        return picture if self.wide_bits == wide_bits else self.paint(rows, scale)

    def _paint_strip(self, picture: NDArray[np.uint8], strip: Strip, scale: Scale) -> None:
        shape = strip.start_range, strip.start_range + strip.lines.shape[1], strip.cell_fs, strip.bits
        for top in range(0, len(strip.lines), _PAINTED_TOGETHER):
            lines = strip.lines[top : top + _PAINTED_TOGETHER]
            padded, inner = _blank(len(lines), shape, scale)
            inner[:] = lines
            bins, levels = self._levels(padded, shape, scale)
            picture[top : top + len(lines), bins] = levels

    def _paint_lines(
        self, picture: NDArray[np.uint8], lines: dict[int, list[Radial]], shape: _Shape, scale: Scale
    ) -> None:
        """Binning is the slow part, so the radials of a row are merged first."""
        padded, inner = _blank(len(lines), shape, scale)
        for line, radials in zip(inner, lines.values(), strict=True):
            line[:] = radials[0].cells()[: len(line)]  # The latest may have grown since.
            for radial in radials[1:]:
                np.maximum(line, radial.cells()[: len(line)], out=line)
        bins, levels = self._levels(padded, shape, scale)
        picture[list(lines), bins] = np.maximum(picture[list(lines), bins], levels)

    def _levels(self, padded: Cells, shape: _Shape, scale: Scale) -> tuple[slice, NDArray[np.uint8]]:
        """The bins that the lines touch, and their levels there."""
        start, end, cell_fs, bits = shape
        first, peaks = _bin(padded, start - _margins(start, end, cell_fs, scale)[0], cell_fs, scale)
        bins = slice(first, first + peaks.shape[1])
        if bits <= 8:
            return bins, peaks.astype(np.uint8, copy=False) * np.uint8(255 // ((1 << bits) - 1))
        if bits > self.wide_bits and peaks.size:
            self.wide_bits = max(self.wide_bits, int(peaks.max()).bit_length())
        return bins, (peaks >> (min(bits, self.wide_bits) - 8)).astype(np.uint8)


def _blank(height: int, shape: _Shape, scale: Scale) -> tuple[Cells, Cells]:
    """Lines with empty margins, and the part between those, which is still to be filled."""
    start, end, cell_fs, bits = shape
    before, after = _margins(start, end, cell_fs, scale)
    padded = np.empty((height, before + end - start + after), f"u{max(1, bits // 8)}")
    padded[:, :before] = padded[:, before + end - start :] = 0
    return padded, padded[:, before : before + end - start]


def _margins(start: int, end: int, cell_fs: int, scale: Scale) -> tuple[int, int]:
    """The empty cells before and after a radial that make it fill whole bins, if those are short."""
    ratio, rest = divmod(scale.bin_fs, cell_fs)
    if rest or ratio > _GREATEST_STRIDE:
        return 0, 0
    return start % ratio, -end % ratio


def _bin(lines: Cells, start: int, cell_fs: int, scale: Scale) -> tuple[int, Cells]:
    """The first bin that lines of cells touch, with their margins, and their peaks in each from there on."""
    first = start * cell_fs // scale.bin_fs
    end = min(scale.bins, _divide_up((start + lines.shape[1]) * cell_fs, scale.bin_fs))
    if end <= first:
        return 0, lines[:, :0]
    lines = lines[:, : _divide_up(end * scale.bin_fs, cell_fs) - start]
    ratio, rest = divmod(scale.bin_fs, cell_fs)
    if not rest and ratio <= _GREATEST_STRIDE:
        while not ratio % 2:
            lines, ratio = _halved(lines), ratio // 2
        return first, reduce(np.maximum, [lines[:, offset::ratio] for offset in range(ratio)])
    edges = (np.arange(first, end) * (scale.bin_fs / cell_fs) - start).astype(np.intp)
    edges[0] = 0
    return first, np.maximum.reduceat(lines, np.minimum(edges, lines.shape[1] - 1), axis=1)


def _halved(lines: Cells) -> Cells:
    """The greater of each two cells. A stride makes NumPy several times slower, so a cast stands in."""
    cells, size = lines.ravel(), lines.itemsize
    greater = np.empty_like(cells)
    np.maximum(cells[:-1], cells[1:], out=greater[:-1])
    return greater.view(f"<u{2 * size}").astype(f"<u{size}").view(lines.dtype).reshape(len(lines), -1)


def _divide_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)
