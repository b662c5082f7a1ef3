"""Real video with ships whose ways are known, and how tracks are scored against them.

Places are complex: metres north of the radar, plus i times metres east.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from literadar.host.messages import North, Radials, Summary
from literadar.host.tracking import Status, TrackState
from literadar.host.tracking.geodesy import KNOT, METRES_PER_NM
from literadar.host.tracking.state import CPA_ALARM
from tests.host.detection.world import EAST_M, LAT, LON, NORTH_M, START_S, arriving, polar, radials

TURNS = Path(__file__).parents[2] / "shared" / "data" / "turns"

_LIT = 64  # The level from which display video shows an echo.
_MOST_ATTEMPTS = 200_000


class Voyage(NamedTuple):
    """A ship at each passing of the beam."""

    time: NDArray
    place: NDArray
    velocity: NDArray
    counts: NDArray  # Whether she must be held then.


@dataclass
class Trial:
    video: NDArray[np.uint8]  # By turn, row and cell. Row 0 begins at true north.
    cell_m: float
    period_s: float
    first_turn: int  # That is scored.
    near_m: float  # A track that is so near a ship is hers.
    cpa_m: float
    fixed: NDArray[np.bool_] | None  # Where another moving track is false. Without it, any other track is.
    own: Callable[[NDArray], NDArray] = np.zeros_like  # The radar's way over the ground.
    ships: list[Voyage] = field(default_factory=list)

    def at(self, picture: NDArray, place: NDArray | complex) -> NDArray:
        rows, cells = picture.shape
        row = np.rint(np.angle(place, deg=True) * rows / 360).astype(int) % rows
        return picture[row, np.rint(np.abs(place) / self.cell_m).astype(int).clip(max=cells - 1)]

    def passings(self, way: Callable[[NDArray], NDArray]) -> NDArray:
        time = starts = np.arange(len(self.video)) * self.period_s
        for _ in range(2):
            time = starts + np.angle(way(time), deg=True) % 360 / 360 * self.period_s
        return time

    def markers(self, turn: int) -> tuple[Summary, North]:
        """What begins a turn."""
        time = turn * self.period_s
        own = complex(self.own(np.array(time)))
        return Summary(1, 2, "bearings from true north", None, arriving(time)), North(
            sac=1,
            sic=2,
            time_of_day=START_S + time,
            period_s=self.period_s,
            position=(LAT + own.real / NORTH_M, LON + own.imag / EAST_M),
            plots=None,
            overload=False,
            time_valid=True,
            datagram=arriving(time),
        )

    def stream(self) -> Iterator[Summary | North | Radials]:
        for turn, video in enumerate(self.video):
            yield from self.markers(turn)
            for rows in np.array_split(np.arange(len(video)), 16):
                yield radials(
                    video[rows], rows, len(video), (turn + rows / len(video)) * self.period_s, self.cell_m
                )


class Boats(NamedTuple):
    number: int
    knots: tuple[float, float]
    length_m: float
    beam: float
    missing: float  # The share of turns in which one has no echo.


def marina(seed: int) -> Trial:
    """A Navico 4G's 17 turns among quays, played forwards and backwards, with six painted boats."""
    data = np.load(TURNS / "marina.npz")
    real = data["video"]
    video = np.pad(real, ((0, 64 - len(real)), (0, 0), (0, 0)), "reflect")
    trial = Trial(
        video, float(data["cell_m"]), float(data["turn_s"]), 20, 16, 50, np.ones(real.shape[1:], bool)
    )
    water = ~_widened(_fixed(real, 0.1), 9, 9)
    water[:, :20] = water[:, -5:] = False
    _paint(trial, Boats(6, (3, 6), 8, 2.5, 0.1), water, lambda *_: 255, np.random.default_rng(seed))
    return trial


def sea(seed: int) -> Trial:
    """A Furuno's six raw turns, turned anew each time, with eight boats near the clutter's peaks."""
    data, random = np.load(TURNS / "sea.npz"), np.random.default_rng(seed)
    real = data["video"]
    heard = np.arange(-288, 288)  # The rows outside its silent sector.
    rounds = [real.copy() for _ in range(8)]
    for turns, rows in zip(rounds, random.permutation([0, 9, -11, 19, -21, 29, -31, 39]), strict=True):
        turns[:, heard] = np.roll(real[:, heard], rows, 1)
    trial = Trial(
        np.concatenate(rounds), float(data["cell_m"]), float(data["turn_s"]), 18, 50, METRES_PER_NM / 2, None
    )
    water = np.zeros(real.shape[1:], bool)
    water[heard[15:-15], 110:-20] = True

    def peak(row: int, cell: int) -> float:
        around = real[:, :, cell - 20 : cell + 20].take(range(row - 12, row + 13), 1, mode="wrap")
        return float(np.percentile(around, 99) + random.normal(20, 12))

    _paint(trial, Boats(8, (5, 15), 30, 1.9, 0.2), water, peak, random)
    return trial


def solent() -> Trial:
    """Ten minutes off Portsmouth. An AIS ship counts while she is under way, in the clear, and shows."""
    data = np.load(TURNS / "solent.npz")
    video, ais, own = data["video"], data["ais"], _way(data["own"])
    fixed, shown = _fixed(video, 0.3), [_widened(turn >= _LIT, 5, 5) for turn in video]
    trial = Trial(video, float(data["cell_m"]), float(data["turn_s"]), 40, 200, METRES_PER_NM / 2, fixed, own)

    def voyage(reports: NDArray) -> Voyage:
        way = _way(reports)
        time = trial.passings(lambda time: way(time) - own(time))
        place, velocity = way(time) - own(time), (way(time + 10) - way(time - 10)) / 20
        counts = ndimage.uniform_filter1d(np.array(list(map(trial.at, shown, place)), float), 13) >= 0.5
        counts &= np.abs(time[:, None] - reports[:, 0]).min(1) < 20
        counts &= ~trial.at(fixed, place) & (np.abs(velocity) > 3 * KNOT)
        return Voyage(time, place, velocity, counts & (np.abs(place) < 0.96 * trial.cell_m * video.shape[2]))

    trial.ships = [voyage(ais[ais[:, 0] == mmsi, 1:]) for mmsi in np.unique(ais[:, 0])]
    return trial


class Score(NamedTuple):
    held: float  # The share of the ships' turns with a confirmed track of about the right velocity.
    false: int  # Other tracks: at sea all, and else those on fixed echoes that pass 2 kn or raise the alarm.
    unexplained: int  # The rest that do so, some of which are boats without AIS.


class Fate(IntEnum):
    """Of one ship in one turn."""

    UNCOUNTED, NO_TRACK, NO_VECTOR, WRONG_VECTOR, HELD = range(5)


def score(trial: Trial, states: Iterable[TrackState]) -> Score:
    return judge(trial, states)[0]


def judge(trial: Trial, states: Iterable[TrackState]) -> tuple[Score, NDArray]:
    """With each `Fate`, by ship and turn."""
    times, places, velocities, counts = map(np.array, zip(*trial.ships, strict=True))
    counts[:, : trial.first_turn] = False
    fates, ships, lives = np.full(counts.shape, Fate.NO_TRACK), np.arange(len(counts)), defaultdict(list)
    for state in states:
        time, place = state.time_of_day - START_S, polar(state.range_m, state.bearing)
        if state.status is Status.CONFIRMED and trial.first_turn <= time / trial.period_s < len(trial.video):
            then = ships, np.abs(times - time).argmin(1)
            velocity = velocities[then]
            near = np.abs(places[then] + velocity * (time - times[then]) - place) < trial.near_m
            error = np.abs(polar(state.speed_kn * KNOT, state.course) - velocity)
            right = error < np.maximum(2 * KNOT, 0.3 * np.abs(velocity))
            fate = np.where(right, Fate.HELD, Fate.WRONG_VECTOR if state.speed_kn else Fate.NO_VECTOR)
            fates[then] = np.maximum(fates[then], near * fate)
            troubles = trial.fixed is None or state.speed_kn > 2 or CPA_ALARM in state.alarms
            lives[state.number].append(
                (near.any(), troubles, trial.fixed is None or trial.at(trial.fixed, place))
            )
    shares = np.array([np.array(life).mean(0) for life in lives.values()]).reshape(-1, 3)
    on_fixed = shares[(shares[:, 0] < 0.5) & (shares[:, 1] > 0), 2] >= 0.5
    held = float(np.mean(fates[counts] == Fate.HELD))
    return Score(held, int(on_fixed.sum()), int((~on_fixed).sum())), fates * counts


def _widened(picture: NDArray[np.bool_], rows: int, cells: int) -> NDArray[np.bool_]:
    return ndimage.maximum_filter(picture, (rows, cells), mode=("wrap", "nearest"))


def _fixed(video: NDArray[np.uint8], share: float) -> NDArray[np.bool_]:
    return _widened((video >= _LIT).mean(0) >= share, 5, 3)


def _way(reports: NDArray) -> Callable[[NDArray], NDArray]:
    """From rows of seconds, metres north and metres east."""
    seconds, first = np.unique(reports[:, 0], return_index=True)
    return lambda time: np.interp(time, seconds, reports[first, 1] + 1j * reports[first, 2])


def _paint(
    trial: Trial,
    boats: Boats,
    water: NDArray[np.bool_],
    peak: Callable[[int, int], float],
    random: np.random.Generator,
) -> None:
    turns, rows, cells = trial.video.shape
    sweep = trial.video.reshape(-1, cells)
    for _ in range(boats.number):
        trial.ships.append(voyage := _clear_run(trial, boats, water, random))
        for time, place in zip(voyage.time, voyage.place, strict=True):
            if random.random() >= boats.missing:
                row, cell = time / trial.period_s * rows, abs(place) / trial.cell_m
                width = np.hypot(boats.beam, np.degrees(boats.length_m / abs(place))) * rows / 360
                length = boats.length_m / trial.cell_m
                near = np.ix_(_around(row, width, turns * rows), _around(cell, length, cells))
                shape = 1 - 2 * (((near[0] - row) / width) ** 2 + ((near[1] - cell) / length) ** 2)
                sweep[near] = np.maximum(
                    sweep[near], (shape.clip(0) * peak(int(row), int(cell))).clip(0, 255)
                )


def _around(middle: float, reach: float, limit: int) -> NDArray:
    return np.arange(max(int(middle - reach), 0), min(int(middle + reach) + 2, limit))


def _clear_run(trial: Trial, boats: Boats, water: NDArray[np.bool_], random: np.random.Generator) -> Voyage:
    """A straight one, which stays on the water and away from the other boats."""
    for _ in range(_MOST_ATTEMPTS):
        start = polar(water.shape[1] * trial.cell_m * random.uniform(0.15, 0.95), random.uniform(0, 360))
        velocity = polar(random.uniform(*boats.knots) * KNOT, random.uniform(0, 360))
        time = trial.passings(np.polynomial.Polynomial([start, velocity]))
        place = start + velocity * time
        apart = all(np.abs(place - other.place).min() >= 4 * boats.length_m for other in trial.ships)
        if apart and trial.at(water, place).all():
            return Voyage(time, place, np.full(len(time), velocity), np.ones(len(time), bool))
    raise ValueError("there is no room for another boat")
