"""The fault campaign: seeded scenarios on the whole simulated SoC, each message held against a model."""

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from literadar.sim.errors import SimulationError
from literadar.sim.model.build import Variant
from tests.system.campaign import FAULTS, STAGES, Scenario
from tests.system.radar import WIRINGS
from tests.system.rig import built

COUNTED = (
    *("triggers", "radials shed", "messages", "cells", "plots", "changes of reference"),
    *("commands accepted", "commands refused"),
)


def attempt(seed: int) -> tuple[Counter[str], str | None]:
    """What the scenario counted, or why it failed."""
    scenario = Scenario(seed)
    drawn = [*scenario.features, *sorted(scenario.faults)]
    try:
        return scenario.run() + Counter([*scenario.faults, scenario.wiring]), None
    except (AssertionError, SimulationError) as failure:
        return (
            Counter(),
            f"seed {seed} ({scenario.wiring}: {', '.join(drawn)}): {failure!r}",
        )


def main(seeds: range, jobs: int) -> int:
    built(Variant())  # Once, so that every job runs the same build.
    totals: Counter[str] = Counter()
    failed = 0
    with ProcessPoolExecutor(jobs) as pool:
        for done, (counted, failure) in enumerate(pool.map(attempt, seeds), 1):
            totals += counted
            if failure:
                failed += 1
                print(failure)
            if done % 10 == 0:
                print(f"{done} of {len(seeds)} scenarios", file=sys.stderr)
    print(f"{len(seeds)} scenarios, {failed} failed. Those that passed had:")
    print(f"{totals['simulated_ns'] / 1e9:12.2f} s of simulated time")
    for name in COUNTED:
        print(f"{totals[name]:12,} {name}")
    print("Messages with each stage: " + ", ".join(f"{s} {totals[f'messages with {s}']:,}" for s in STAGES))
    print("Scenarios with each wiring: " + ", ".join(f"{wiring} {totals[wiring]}" for wiring in WIRINGS))
    print("Scenarios with each fault: " + ", ".join(f"{fault} {totals[fault]}" for fault in FAULTS))
    return int(failed > 0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=200, help="how many (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="that of the first (default: %(default)s)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="at once (default: one a core)")
    arguments = parser.parse_args()
    if arguments.seed < 0 or min(arguments.scenarios, arguments.jobs) < 1:
        parser.error("--seed counts from 0, --scenarios and --jobs from 1")
    sys.exit(main(range(arguments.seed, arguments.seed + arguments.scenarios), arguments.jobs))
