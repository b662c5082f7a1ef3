"""Run a board's file as a user would."""

import os
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

TARGETS = Path(__file__).parents[2] / "targets"
BARE_PATH = "/nonexistent"


def run_target(board, *arguments, path=None):
    environment = os.environ | ({} if path is None else {"PATH": str(path)})
    environment.pop("LITEX_ENV_VIVADO", None)
    command = [sys.executable, TARGETS / f"{board}.py", *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def generate(board, folder, *arguments):
    """Return a function that reads the generated file with a suffix."""
    result = run_target(board, "--build", "--no-compile-gateware", "--output-dir", folder, *arguments)
    assert result.returncode == 0, result.stderr
    name = next((folder / "gateware").glob("build_*.sh")).stem.removeprefix("build_")
    return lambda suffix: (folder / "gateware" / f"{name}{suffix}").read_text()


def refusal(board, *arguments, path=None):
    """The last line of a run that must fail without a traceback."""
    result = run_target(board, *arguments, path=path)
    assert result.returncode != 0
    assert "Traceback" not in result.stderr
    return result.stderr.splitlines()[-1]


def instances(verilog, primitive):
    """The parameters and ports of each instance, as text by name."""
    bodies = re.findall(rf"^{primitive} #\((.*?)^\);", verilog, re.MULTILINE | re.DOTALL)
    return [dict(re.findall(r"^\s*\.(\w+)\s*\((.*)\),?$", body, re.MULTILINE)) for body in bodies]


def number(text):
    return Fraction(text.rpartition("'d")[2])


def stand_in(folder, name):
    """Put a program into `folder` that only notes its arguments, and return where."""
    (folder / name).write_text(f'#!/bin/sh\necho "$@" >>{folder}/calls\n')
    (folder / name).chmod(0o755)
    return folder / "calls"
