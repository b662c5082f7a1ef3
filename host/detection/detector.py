"""From one radar's video to plots.

sweep ─► clutter, relief ─► echoes ─► sorting ─► rivals, lobes ─► plots
                                      ▲ land, ships
"""

import cmath
import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from literadar.host.detection.clutter import Clutter
from literadar.host.detection.echoes import LONGEST_SHIP_M, Echoes, Indices, Lit, Mask, Places, Rows, Size
from literadar.host.detection.frame import Frame, Pose
from literadar.host.detection.land import Land
from literadar.host.detection.laps import Laps
from literadar.host.detection.lobes import Lobes
from literadar.host.detection.rivals import Rivals
from literadar.host.detection.ships import Ships
from literadar.host.detection.sorting import sort
from literadar.host.detection.sweep import MOST_COLUMNS, Scale, Strip, Sweep
from literadar.host.messages import DAY_S, Datagram, North, Plot, Radials, Video, seconds_between
from literadar.host.tracking.geodesy import Floats
from literadar.host.tracking.state import TrackState
from literadar.host.tracking.timing import USUAL_PERIOD_S

_FIRST_BEAM, _BEAMS = 4.0, (1.0, 8.0)  # Degrees.
_ACQUIRED_M = 30.0
_FLOODED = 0.9  # A picture of which so much seems to be land shows only that the gain is too high.
_BLANK_TURNS = 3
_LEAST_COLUMNS = 256
_CHART_ROWS, _CHART_BINS, _CROWD_STEP = 360, 256, 8


@dataclass(slots=True, frozen=True)
class Chart:
    """Where no new ship can be found. A row is a degree of the video's bearings, from 0."""

    land: Mask
    blind: Mask  # By sea or rain.
    bin_m: float
    learning: bool


class _Part(NamedTuple):
    """What is kept of a strip until those on both sides of it have come."""

    rows: Rows
    lit: Lit


class _Picture(NamedTuple):
    """What is learnt round the radar, and holds for one range scale."""

    scale: Scale
    step: float
    clutter: Clutter
    rivals: Rivals


class Detector:
    """Finds the plots in one radar's video. It is for one thread at a time.

    pose : gives own ship's `position` and `heading` at a time of day and of arrival, as `Tracker.pose`
           does. Without them, the land is learnt round the radar.
    """

    def __init__(self, pose: Callable[[float, int | None], Pose | None] = lambda *_: None) -> None:
        self.simulated = False  # Marks the plots.
        self.turns = 0.0  # That the antenna has made.
        self.blind_share = 0.0  # Of the water, at the end of the last turn.
        self._varied_at = 0.0  # In `turns`.
        self._sweep, self._laps = Sweep(), Laps()
        self._frame = Frame(lambda time: pose(time, self._arrival_ns(time)))
        self._land, self._ships, self._lobes = Land(), Ships(), Lobes()
        self._picture: _Picture | None = None
        self._anchor = self._frame.anchor
        self._parts: deque[_Part] = deque(maxlen=3)
        self._widths: deque[float] = deque(maxlen=256)
        self._largest = Size(LONGEST_SHIP_M, _FIRST_BEAM)
        self._saved: Mapping[str, NDArray] | None = None
        self._sender = 0, 0, Datagram(b"")
        self._time = math.nan
        self._arrival: tuple[float, int] | None = None  # A time of day, and when video with it came.

    @property
    def learning(self) -> bool:
        """Whether it is too soon to tell land from ships."""
        return self._land.learning

    @property
    def blank(self) -> bool:
        """Whether the video has lately had neither echoes nor noise, as without its cable."""
        return self.turns - self._varied_at > _BLANK_TURNS

    @property
    def coarsened(self) -> bool:
        return self._sweep.most_columns < MOST_COLUMNS

    @property
    def cell_m(self) -> float | None:
        """The length of the cells that it works on."""
        return self._picture.scale.column_m if self._picture else None

    def feed(self, video: Video | Radials) -> list[Plot | North]:
        """Returns the plots that are now complete, and a north marker after each turn."""
        self._sender = video.sac, video.sic, video.datagram
        stamp = video.time_of_day if isinstance(video, Video) else float(video.time_of_day[0])
        if (time_ns := video.datagram.time_ns) is not None:
            self._arrival = time_ns / 1e9 % DAY_S if stamp is None or math.isnan(stamp) else stamp, time_ns
        return [message for strip in self._sweep.add(video) for message in self._take(strip)]

    def finish(self) -> list[Plot | North]:
        """Use the video that is still waiting."""
        return [message for strip in self._sweep.flush() for message in self._take(strip)] + self._drain()

    def follow(self, states: Iterable[TrackState]) -> None:
        """Take news of this radar's tracks, so that a ship is kept where she stops or touches the land."""
        for state in states:
            self._ships.follow(state, self._frame)

    def acquire(self, range_m: float, bearing: float) -> None:
        """Take the echo at this bearing of the video for a ship, even if it has been learnt as land."""
        if not (self._picture and 0 <= range_m <= self._picture.scale.reach_m and math.isfinite(bearing)):
            raise ValueError("it is outside the video")
        place = self._frame.place + cmath.rect(range_m, math.radians(bearing + self._frame.turn))
        radius_m = _ACQUIRED_M + (self.cell_m or 0) + math.radians(self._largest.beam) * range_m / 2
        self._land.clear(place, radius_m)
        self._ships.acquire(self._time, place, radius_m)

    def coarsen(self) -> bool:
        """Work on cells twice as long from now on, unless too few would be left."""
        columns = self._picture.scale.columns if self._picture else self._sweep.most_columns
        if possible := columns >= 2 * _LEAST_COLUMNS:
            self._sweep.most_columns = math.ceil(min(columns, self._sweep.most_columns) / 2)
        return possible

    def refine(self) -> None:
        """Undo one `coarsen`."""
        self._sweep.most_columns = min(2 * self._sweep.most_columns, MOST_COLUMNS)

    def chart(self) -> Chart | None:
        """None until there has been video."""
        if not (picture := self._picture):
            return None
        land, blind, bearing, column = self._survey(_CHART_ROWS, _CHART_BINS)
        some = np.s_[_CROWD_STEP // 2 :: _CROWD_STEP, _CROWD_STEP // 2 :: _CROWD_STEP]
        crowded = picture.rivals.crowded(bearing[some].ravel(), column[some].ravel())
        blind |= crowded.reshape(bearing[some].shape).repeat(_CROWD_STEP, 0).repeat(_CROWD_STEP, 1)
        blind &= ~land & (column >= 0)
        return Chart(
            land=land, blind=blind, bin_m=picture.scale.reach_m / _CHART_BINS, learning=self.learning
        )

    def save(self) -> dict[str, NDArray]:
        """The learnt land, as arrays for `numpy.savez`."""
        return dict((self.learning and self._saved) or self._frame.arrays() | self._land.arrays())

    def restore(self, arrays: Mapping[str, NDArray]) -> None:
        """Go on from what `save` gave, once own ship's place and heading are known as they were then."""
        try:
            saved = {name: arrays[name] for name in self.save()}
            Land().restore(saved)
            if (
                saved["origin"].shape != (5,)
                or not np.isfinite(saved["origin"]).all()
                or saved["anchor"].shape
            ):
                raise ValueError("its origin is no place")
        except (KeyError, IndexError, TypeError, ValueError) as error:
            raise ValueError(f"this is no saved land: {error}") from error
        self._saved = saved

    def _take(self, strip: Strip) -> list[Plot | North]:
        origin, turn = self._frame.follow(strip.time)
        rows = Rows(
            strip.bearing, strip.time, strip.broken, origin, np.exp(1j * np.radians(strip.bearing + turn))
        )
        messages = self._adapt(strip)
        if self._saved and self._saved["anchor"] == self._anchor:
            before = self._frame.place
            self._frame.restore(self._saved)
            self._land.restore(self._saved)
            self._land.set_scale(strip.scale, self._frame.place)
            rows.origin += self._frame.place - before
            self._saved = None
        self._time = float(strip.time[-1])
        self.turns += len(rows) * strip.step / 360
        if (strip.sharp[0] != strip.sharp[0, 0]).any() or strip.sharp.min() < strip.sharp.max():
            self._varied_at = self.turns
        self._parts.append(_Part(rows, self._threshold(strip, rows)))
        if len(self._parts) > 1:
            messages += self._decide(len(self._parts) - 2)
        for time in self._laps.follow(strip):
            self._end_lap()
            messages.append(self._north(time))
        return messages

    def _adapt(self, strip: Strip) -> list[Plot | North]:
        """Start afresh with whatever a change of range scale or of own ship's instruments has spoilt."""
        old, messages = self._picture, []
        if self._frame.anchor is not self._anchor:
            messages, self._anchor = self._drain(), self._frame.anchor
            self._ships.restart()
            self._land.forget(self._frame.place)
        if not old or old.scale != strip.scale:
            messages += self._drain()
            rivals = Rivals(strip.scale, strip.step)
            self._picture = _Picture(strip.scale, strip.step, Clutter(strip.scale), rivals)
            self._land.set_scale(strip.scale, self._frame.place)
        else:
            self._picture = old._replace(step=strip.step)
        return messages

    def _drain(self) -> list[Plot | North]:
        messages = self._decide(len(self._parts) - 1) if self._parts else []
        self._parts.clear()
        return messages

    def _places(self, rows: Rows, row: NDArray[np.intp], column: NDArray[np.intp]) -> tuple[Places, Floats]:
        assert self._picture
        range_m = self._picture.scale.ranges_m(column.astype(np.float32))
        return rows.origin.astype(np.complex64)[row] + range_m * rows.outward.astype(np.complex64)[
            row
        ], range_m

    def _threshold(self, strip: Strip, rows: Rows) -> Lit:
        assert self._picture
        clutter = self._picture.clutter
        every = np.broadcast_arrays(np.arange(len(rows))[::2, None], clutter.sampled[::2])
        places, range_m = self._places(rows, *every)
        known = self._land.at(places, range_m).land, self._ships.wide(places, self._time, self._frame.place)
        relief = clutter.learn(strip, *(each.repeat(2, 0).repeat(2, 1)[: len(rows)] for each in known))
        median, threshold = clutter.at(strip.bearing)
        cells = np.flatnonzero((strip.smooth > threshold) & (strip.sharp > median))
        row, column = np.divmod(cells, strip.scale.columns)
        level = strip.smooth.take(cells)
        excess = clutter.excess(level, median.take(cells), threshold.take(cells))
        peak = level > relief.peaks(row, column, median)
        return Lit(row, column, excess, peak, *self._land.at(*self._places(rows, row, column)))

    def _decide(self, which: int) -> list[Plot | North]:
        """Judge the echoes whose centres are in one of the parts, and learn from its cells."""
        assert self._picture
        scale, step, _, rivals = self._picture
        starts = np.cumsum([0, *(len(part.rows) for part in self._parts)])
        rows = Rows.joined([part.rows for part in self._parts])
        lit = Lit.joined(
            [replace(p.lit, row=p.lit.row + n) for p, n in zip(self._parts, starts, strict=False)]
        )
        first, last = starts[which : which + 2]

        time = float(rows.time[first])

        def shares(cells: Indices, doubtful: Mask) -> Iterator[Indices]:
            places, _ = self._places(rows, lit.row[cells], lit.column[cells])
            return self._ships.shares(places, time, doubtful)

        echoes, free, echo, vast = sort(lit, rows, step, scale, self._largest, shares)
        due = (echoes.row >= first - 0.5) & (echoes.row < last - 0.5)
        tracked, proven = self._ships.claim(echoes, due & free, time, scale.column_m)

        own = slice(*np.searchsorted(lit.row, (first, last)))
        learnt = ~np.append(proven, False)[echo[own]]
        self._land.add(
            rows[first:last], step, lit.row[own][learnt] - first, lit.column[own][learnt], vast[own][learnt]
        )

        due &= free | proven
        echoes, tracked, proven = echoes[due], tracked[due], proven[due]
        column = (echoes.range_m - scale.first_m) / scale.column_m
        rivals.add(echoes.bearing[~tracked], column[~tracked], echoes.mass[~tracked])
        strength, passes = rivals.rank(echoes.bearing, column, echoes.mass)
        self._widths.extend(echoes.width[tracked & (column > scale.columns / 4)].tolist())
        passes = passes & ~self._lobes.explain(echoes, tracked) | proven
        return self._plots(echoes[passes], strength[passes])

    def _end_lap(self) -> None:
        assert self._picture
        if len(self._widths) >= 16:
            self._largest = self._largest._replace(beam=float(np.clip(np.median(self._widths), *_BEAMS)))
        self._picture.rivals.end_lap()
        self._lobes.end_lap()
        self._ships.expire(self._time)
        self._land.end_lap(self._frame.place, self._laps.period_s or USUAL_PERIOD_S, self._largest)
        land, blind, *_ = self._survey(_CHART_ROWS // _CROWD_STEP, _CHART_BINS // _CROWD_STEP)
        self.blind_share = 1.0 if land.mean() > _FLOODED else float(blind[~land].mean())

    def _survey(self, rows: int, bins: int) -> tuple[Mask, Mask, Floats, Floats]:
        """The land and the strong clutter on an even grid, and the grid's bearings and columns."""
        assert self._picture
        scale, (row, bin_) = self._picture.scale, np.mgrid[:rows, :bins] + 0.5
        bearing, range_m = row * 360 / rows, bin_ * scale.reach_m / bins
        places = self._frame.place + range_m * np.exp(1j * np.radians(bearing[:, :1] + self._frame.turn))
        column = (range_m - scale.first_m) / scale.column_m
        land = self._land.at(places.astype(np.complex64), range_m).land
        return land, self._picture.clutter.blind(bearing, column), bearing, column

    def _plots(self, echoes: Echoes, strength: Floats) -> list[Plot | North]:
        sac, sic, _ = self._sender
        return [
            Plot(
                sac=sac,
                sic=sic,
                time_of_day=None if math.isnan(time := float(echoes.time[n])) else time,
                range_m=float(echoes.range_m[n]),
                bearing=float(echoes.bearing[n]),
                width=float(echoes.width[n]),
                amplitude=None,
                simulated=self.simulated,
                datagram=self._datagram(time),
                length_m=float(echoes.length_m[n]),
                strength=float(strength[n]),
                persistence=float(echoes.persistence[n]),
            )
            for n in np.argsort(echoes.row).tolist()
        ]

    def _north(self, time: float) -> North:
        sac, sic, _ = self._sender
        return North(
            sac=sac,
            sic=sic,
            time_of_day=None if math.isnan(time) else time,
            period_s=self._laps.period_s,
            position=None,
            plots=None,
            overload=False,
            time_valid=True,
            datagram=self._datagram(time),
        )

    def _datagram(self, time: float) -> Datagram:
        return replace(self._sender[2], payload=b"", time_ns=self._arrival_ns(time))

    def _arrival_ns(self, time: float) -> int | None:
        if self._arrival is None or math.isnan(time):
            return None
        return self._arrival[1] + round(seconds_between(self._arrival[0], time) * 1e9)
