"""How well, how fast and in how much memory ships are found in video. Times are CPU time."""

import itertools
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks import trials
from benchmarks.parts import chosen_parts
from literadar.host.messages import Radials
from tests.host.detection import voyages
from tests.host.detection.world import Log, Ship, World, coast, judge, polar, radials, steady

SEEDS = range(1, 6)
PRF_HZ, CELL_M, PERIOD_S = 2037, 9.0, 2.5  # The device's default load, with 4,096 cells.


def _scored(trial: trials.Trial) -> trials.Score:
    log = Log(trial.cpa_m).watch(trial.stream())
    log.station.finish()
    return trials.score(trial, log.states)


def real() -> None:
    print(f"\nReal video: held, false and unexplained. Painted boats are the mean of {len(SEEDS)} seeds")
    if not trials.TURNS.exists():
        print(f"skipped: the recordings are not in {trials.TURNS}")
        return
    for name, made in (
        ("marina", map(trials.marina, SEEDS)),
        ("sea", map(trials.sea, SEEDS)),
        ("solent", [trials.solent()]),
    ):
        print("{:8} {:.3f} {:5.1f} {:5.1f}".format(name, *np.mean(list(map(_scored, made)), axis=0)))


def passage() -> None:
    print("\n100 turns along a coast at 20 kn: the least held of five ships, and other moving tracks")
    for name, changes in voyages.RECEIVERS.items():
        world = voyages.passage(**changes)
        verdict = judge(world, Log().watch(world.stream(100)).states, 20, 100)
        print(f"{name:30} {min(verdict.held):.2f} {len(verdict.moving):3}")


def anchor() -> None:
    world = voyages.anchorage(3600)
    turns = round(4000 / world.period_s)
    verdict = judge(world, Log().watch(world.stream(turns)).states, 10, turns)
    print(f"\nAn hour at anchor: held in {verdict.held[0]:.3f} of her turns, as {verdict.numbers[0]}")


def _picture(cells: int) -> NDArray[np.uint8]:
    """A third of it is land."""
    random, reach_m = np.random.default_rng(1), cells * CELL_M
    buoys = [
        Ship(steady(polar(reach_m * random.uniform(0.1, 0.9), random.uniform(90, 270)))) for _ in range(50)
    ]
    world = World(
        buoys, lambda places: coast(places * 7000 / reach_m), cells=cells, cell_m=lambda _: CELL_M, beam=1.2
    )
    return world.turn(0)[1]


def _load(signal: NDArray[np.uint8], turns: int) -> Iterator[Radials]:
    """The same picture in each turn, with new noise."""
    random, rows, cells = np.random.default_rng(1), round(PRF_HZ * PERIOD_S), signal.shape[1]
    noise = random.integers(0, 24, (3 * 256, cells), np.uint8)
    for first in range(0, turns * rows, 64):
        row = np.arange(first, first + 64)
        cells_now = (
            np.maximum(signal[row * 360 // rows % 360], 24) - noise[random.integers(0, len(noise), 64)]
        )
        yield radials(cells_now, row, rows, row / PRF_HZ, CELL_M)


def _cost(signal: NDArray[np.uint8], turns: int) -> tuple[float, list[float]]:
    """The share of a core, and the peak of memory in MB after each quarter."""
    log, spent_s, peaks_mb, stream = Log(), 0.0, [], _load(signal, turns)
    blocks = round(turns * PERIOD_S * PRF_HZ / 64 / 4)
    for _ in range(4):
        for block in itertools.islice(stream, blocks):
            began = time.process_time()
            log.station.take(block)
            spent_s += time.process_time() - began
            log.states.clear()
        peaks_mb.append(_peak_mb())
    return spent_s / (turns * PERIOD_S), peaks_mb


def _peak_mb() -> float:
    """Not `getrusage`, whose figure begins at that of the parent process."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def speed() -> None:
    print(f"\nTracks from decoded video at {PRF_HZ:,} Hz: share of a core, and peak MB after each quarter")
    for cells, turns in (410, 24), (4096, 240), (40_960, 24):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            share, peaks_mb = fresh.submit(_cost, _picture(cells), turns).result()
        print(
            f"{cells:6,} cells, {turns:3} turns: {share:6.1%}  " + " ".join(f"{mb:4.0f}" for mb in peaks_mb)
        )


if __name__ == "__main__":
    for part in chosen_parts(__doc__, {"real": real, "passage": passage, "anchor": anchor, "speed": speed}):
        part()
