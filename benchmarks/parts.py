"""The command line of a benchmark that has several parts."""

import argparse
from collections.abc import Callable, Mapping


def run_parts(description: str, parts: Mapping[str, Callable[[], None]]) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", choices=parts, action="append", help="run just this part; repeatable")
    for name in parser.parse_args().only or parts:
        parts[name]()
