"""Seeded voyages with faulty instruments: is the alarm kept, and is every true figure right?"""

import argparse
import sys
from collections import defaultdict

import numpy as np

from tests.host.tracking import voyages


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--voyages", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="seed")
    arguments = parser.parse_args()
    shares: dict[str, list[float]] = defaultdict(list)
    failed = 0
    for seed in range(arguments.first, arguments.first + arguments.voyages):
        voyage = voyages.drawn(seed)
        states = voyages.sailed(voyage).states
        for name, found in voyages.errors(voyage, states).items():
            shares[name] += found
        if faults := voyages.faults(voyage, states):
            failed += 1
            print(f"{voyage}: {'; '.join(faults)}")
    print(f"{failed} of {arguments.voyages} voyages failed. Errors, as shares of their limits:")
    for name, found in shares.items():
        print(
            f"{name:8} {len(found):7,} reports, 95th percentile {np.quantile(found, 0.95):.2f}, "
            f"worst {max(found):.2f}, {sum(share > 1 for share in found)} beyond"
        )
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
