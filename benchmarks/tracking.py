"""How well, how fast and in how much memory the tracker follows ships. Times are CPU time."""

import dataclasses
import gc
import importlib.util
import resource
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.parts import chosen_parts
from literadar.host.messages import Plot
from literadar.host.tracking import Status, Tracker, TrackState
from tests.host.tracking import scenarios, sea
from tests.host.tracking.sea import KN, PERIOD

RUNS, PAIRS = 500, 5
CUT_OFF_M = 100.0  # Of GOSPA.

Result = TypeVar("Result")


def exact() -> None:
    print("\nScenarios without errors: the worst of all targets, from 90 s after a manoeuvre")
    for number, (_, ships, _) in scenarios.EXACT.items():
        used, course, speed = scenarios.exact(number)
        print(
            f"{number}: {used} numbers for {len(ships)} targets, course {course:.2f}°, "
            f"speed {speed:.0%} of its limit"
        )


def noisy() -> None:
    print(f"\nScenario 1: the 95th percentile of {RUNS} runs, and its limit")
    errors, used = zip(*map(scenarios.noisy, range(RUNS)), strict=True)
    found = np.quantile(errors, 0.95, axis=0)
    print(f"{'':16}" + "".join(f"{name:>17}" for name in scenarios.MEASURES))
    for target, column in np.ndindex(found.shape[:2]):
        pairs = zip(found[target, column], scenarios.LIMITS[target, column], strict=True)
        cells = (f"{error:.2f} / {limit:g}" if limit < np.inf else "" for error, limit in pairs)
        print(f"target {target + 1}, {1 + 2 * column} min " + "".join(f"{cell:>17}" for cell in cells))
    print(f"at worst {(found / scenarios.LIMITS).max():.0%} of a limit")
    print(f"{used.count(len(scenarios.NOISY))} runs used one number for each target")


def faint() -> None:
    print("\n200 ships, each seen in 5 of every 10 turns at random, for 10 minutes")
    kept = [scenarios.faint(seed, 20) for seed in range(10)]
    print(f"{sum(kept)} kept their first number to the end")


def real() -> None:
    print("\nReal runs: held, rms distance and changes of number, then VIMMJIPDA's first two")
    if not sea.REAL.exists():
        print(f"skipped: the recordings are not in {sea.REAL}")
        return
    rows = {name: (*sea.real_run(name, within), *peer) for name, (within, *peer) in sea.REAL_RUNS.items()}
    for name, row in (rows | {"mean": np.mean(list(rows.values()), axis=0)}).items():
        print("{:12} {:.3f} {:5.1f} m {:5g}    {:.3f} {:5.1f} m".format(name, *row))


def harbour() -> None:
    print("\n50 simulated harbours, each with two boats that fade, break up and merge")
    held, metres, changes = np.mean([scenarios.harbour(seed) for seed in range(50)], axis=0)
    print(f"held {held:.3f} within {metres:.1f} m, with {changes:.1f} changes of number in a run")


def crowd() -> None:
    print("\n100 ships seen 9 times in 10, and 100 false plots a turn, for 120 turns from switching on")
    for seed in range(5):
        ships, messages = scenarios.crowd(seed, 100, 120)
        held, numbers = scenarios.held(sea.track(messages), ships, 120)
        print(f"seed {seed}: held {held:.1%}, {numbers:.2f} confirmed numbers a ship")


def flood() -> None:
    print("\n2,000 random plots a turn that thin with range, and eight ships from 2 NM on, for 10 minutes")
    for seed in range(3):
        false, held, _ = scenarios.flood(seed, 240)
        print(f"seed {seed}: {false} false tracks; ships held {np.mean(held):.1%}, the worst {min(held):.1%}")


def danger() -> None:
    print("\nPlots until the CPA alarm of a ship that comes straight on: the median and the most of 20 runs")
    for range_nm, knots in (1, 3), (1, 6), (1, 15), (3, 12), (6, 25):
        plots = [scenarios.danger(seed, range_nm, knots) for seed in range(20)]
        print(f"{range_nm} NM, {knots:2} kn: {np.median(plots):g}, {max(plots):g}")


def peer() -> None:
    turns = 60
    print(f"\nThe same for {turns} turns, beside Stone Soup. GOSPA has p = 2, α = 2 and c = {CUT_OFF_M:g} m")
    if not importlib.util.find_spec("stonesoup"):
        print("skipped: it needs `pip install -e '.[benchmark]'`")
        return
    from benchmarks import stone_soup

    ships, messages = scenarios.crowd(0, 100, turns)
    plots: list[list[tuple[float, complex]]] = [[] for _ in range(turns + 1)]
    for plot in (message for message in messages if isinstance(message, Plot)):
        when = sea.time_of(plot)
        plots[int(when / PERIOD)].append((when, sea.vector(plot.range_m, plot.bearing)))
    ratios = []
    for _ in range(PAIRS):
        # Ours is timed on both sides of theirs, since a shared processor's speed drifts.
        runs = [_timed(sea.track, messages) for _ in range(3)]
        theirs_s, theirs = _timed(stone_soup.follow, plots[:turns], PERIOD)
        runs += [_timed(sea.track, messages) for _ in range(3)]
        ours_s, ours = np.mean([seconds for seconds, _ in runs]), _places(runs[0][1], turns)
        ratios.append(theirs_s / ours_s)
        print(
            f"a turn: LiteRadar {ours_s / turns * 1000:.1f} ms, Stone Soup {theirs_s / turns * 1000:.0f} ms, "
            f"{ratios[-1]:.0f} times as fast"
        )
    truth = [[ship.place(turn * PERIOD) for ship in ships] for turn in range(1, turns)]
    for name, places in ("LiteRadar", ours), ("Stone Soup", theirs):
        print(f"{name}: mean GOSPA {np.mean(list(map(_gospa, truth, places))):.1f} m")
    print(f"the median is {np.median(ratios):.0f} times as fast")


def scaling() -> None:
    turns = 40
    print(f"\nSo many ships and as many false plots within 6 NM, for {turns} turns; the best of three")
    first = 0.0
    for count in 100, 1000, 3000:
        messages = scenarios.crowd(0, count, turns)[1]
        seconds = min(_timed(sea.track, messages)[0] for _ in range(3))
        first = first or seconds
        print(f"{count:5} {seconds / turns * 1000:7.1f} ms a turn, {seconds / first:.1f} times the first")


def memory() -> None:
    turns, count = 240, 50
    print(f"\nA day of {count} ships and as many false plots, all ships replaced every 10 minutes")
    seas = [scenarios.crowd(seed, count, turns)[1] for seed in range(2)]
    tracker, highest = Tracker(warn=print), 0
    for spell in range(1, 145):
        for message in seas[spell % 2]:
            stamp = (message.time_of_day + spell * turns * PERIOD) % 86_400
            for state in tracker.feed(dataclasses.replace(message, time_of_day=stamp)):
                highest = max(highest, state.number)
        if spell in (6, 36, 72, 108, 144):
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
            print(
                f"hour {spell // 6:2}: {peak_mb:.1f} MB at the peak, {sys.getallocatedblocks():,} Python "
                f"blocks, numbers up to {highest}"
            )


def _timed(function: Callable[..., Result], *arguments: Any) -> tuple[float, Result]:
    """Each pays for collecting its own garbage, but not for the search through what others have left."""
    gc.collect()
    gc.freeze()
    start = time.process_time()
    result = function(*arguments)
    seconds = time.process_time() - start
    gc.unfreeze()
    return seconds, result


def _places(states: list[TrackState], turns: int) -> list[list[complex]]:
    """Of the confirmed tracks as each turn ends, from the last state of each until then."""
    states = sorted(states, key=sea.time_of, reverse=True)
    latest, places = {}, []
    for end in np.arange(1, turns + 1) * PERIOD:
        while states and sea.time_of(states[-1]) <= end:
            state = states.pop()
            latest[state.number] = state
        places.append(
            [
                sea.vector(state.range_m, state.bearing)
                + sea.vector(state.speed_kn * KN, state.course) * (end - sea.time_of(state))
                for state in latest.values()
                if state.status is Status.CONFIRMED
            ]
        )
    return places


def _gospa(truth: list[complex], found: list[complex]) -> float:
    costs = np.minimum(abs(np.subtract.outer(truth, found)), CUT_OFF_M) ** 2
    unpaired = abs(len(truth) - len(found))
    return float(np.sqrt(costs[linear_sum_assignment(costs)].sum() + unpaired * CUT_OFF_M**2 / 2))


if __name__ == "__main__":
    # Memory is first, since its figure is the peak of the whole process.
    parts = memory, exact, noisy, faint, real, harbour, crowd, flood, danger, peer, scaling
    for part in chosen_parts(__doc__, {part.__name__: part for part in parts}):
        part()
