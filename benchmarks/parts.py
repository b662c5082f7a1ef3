"""The command line of a benchmark that has several parts."""

import argparse
from collections.abc import Callable, Mapping

Part = Callable[..., None]


def chosen_parts(description: str, parts: Mapping[str, Part]) -> list[Part]:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", choices=parts, action="append", help="run just this part; repeatable")
    return [parts[name] for name in parser.parse_args().only or parts]
