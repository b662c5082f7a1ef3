"""What the installed package offers to programs. To pin a release, run at its commit:

python -m tests.released.survey > tests/released/COMMIT/interface.json
"""

import ast
import dataclasses
import enum
import functools
import importlib
import inspect
import json
import pkgutil
import re
from pathlib import Path

import click

from literadar.host.cli import main
from literadar.soc.settings import PROFILES, SETTINGS
from tests.firmware.standin import Board, hardware
from tests.targets.running import run_target

PACKAGES = ("cores", "firmware", "host", "sim", "soc", "targets")
BOARDS = ("arty", "ecpix5")


def parameters(function):
    """Each as `name`, `*name`, `**name` or, if it is keyword-only, `,name`; with `=` if it has a default."""
    prefixes = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": ","}
    return " ".join(
        f"{prefixes.get(each.kind.name, '')}{each.name}{'' if each.default is each.empty else '='}"
        for each in inspect.signature(function).parameters.values()
    )


def describe(value):
    """A function's parameters, a class's members, or None for anything else."""
    if inspect.isfunction(value):
        return parameters(value)
    if not inspect.isclass(value):
        return None
    names = [name for name in vars(value) if name == "__init__" or not name.startswith("_")]
    if issubclass(value, enum.Enum):
        names = list(value.__members__)
    members = {name: describe(getattr(value, name, None)) for name in names}
    if dataclasses.is_dataclass(value):
        members |= {field.name: None for field in dataclasses.fields(value)}
    return members


def _defined_in(module):
    for node in ast.parse(Path(module.__file__).read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (name.id for name in ast.walk(target) if isinstance(name, ast.Name))


def modules():
    for package in PACKAGES:
        top = importlib.import_module(f"literadar.{package}")
        for found in pkgutil.walk_packages(top.__path__, f"{top.__name__}."):
            yield importlib.import_module(found.name)


def flags(command=main, path="literadar"):
    found = {path: sorted(flag for p in command.params for flag in (*p.opts, *p.secondary_opts))}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= flags(command.get_command(context, name), f"{path} {name}")
    return found


@functools.cache
def board_flags():
    return {
        board: sorted(set(re.findall(r"--\w[\w-]*\w", run_target(board, "--help").stdout)))
        for board in BOARDS
    }


@functools.cache
def console():
    with Board() as board:
        board.run(0.001)  # Until the video has been measured, status leaves those lines out.
        listing = board.require("help").text.split("Settings:")[0]
        return {
            "commands": [line.split()[0] for line in listing.splitlines()],
            "status": list(board.status()),
            "profiles": list(PROFILES),
            "defaults": board.get(),
        }


def tags():
    return {name: setting.tag for name, setting in SETTINGS.items()}


def registers():
    return {name: bits for name, (_, bits) in hardware().registers.items()}


if __name__ == "__main__":
    names = {
        module.__name__: {
            name: describe(getattr(module, name)) for name in _defined_in(module) if not name.startswith("_")
        }
        for module in modules()
    }
    parts = {part.__name__: part() for part in (flags, board_flags, console, tags, registers)}
    print(json.dumps({"modules": names, **parts}, indent=1))
