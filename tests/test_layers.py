"""No import runs from a lower part of the source up to a higher one."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from literadar.compat.moves import MOVED

ROOT = Path(__file__).parents[1]

# Lowest first. A part may import only from the layers before its own.
LAYERS = {
    "": ["compat", "cores", "soc", "firmware host", "sim targets"],
    "cores": [
        "streams",
        "config common",
        "capture buffer azimuth processing asterix network",
        "plots commit navigation",
        "status",
        "pipeline",
    ],
    "host": [
        "errors messages terminal",
        "packed text",
        "asterix",
        "cat240 files sockets device nmea",
        "archive",
        "recording",
        "analysis",
        "tracking",
        "links detection ais",
        "outputs",
        "station",
        "signalk service",
        "display",
        "commands",
        "cli",
        "__main__",
    ],
    "sim": ["errors", "world", "model", "launcher", "cli"],
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def sources():
    """Without compat/, whose released classes stand on the source, which never imports them."""
    for package in " ".join(LAYERS[""][1:]).split():
        yield from (ROOT / package).rglob("*.py")


def runs_upward(importer, imported):
    """Both are lists of names below `literadar`."""
    for depth, folder in enumerate(("", importer[0])):
        if folder in LAYERS and importer[depth] != imported[depth] and importer[depth] != "__init__":
            rank = {part: n for n, layer in enumerate(LAYERS[folder]) for part in layer.split()}
            return rank[imported[depth]] >= rank[importer[depth]]
    return False


def test_which_imports_run_upward():
    assert runs_upward(["cores", "common", "delay"], ["cores", "capture", "gate"])
    assert runs_upward(["cores", "pipeline"], ["soc", "soc"])
    assert runs_upward(["host", "files", "pcap"], ["host", "sockets", "udp"])
    assert not runs_upward(["cores", "capture", "gate"], ["cores", "capture", "adc"])


def test_no_import_runs_upward():
    assert [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in sources()
        for name in imports(path)
        if name.startswith("literadar.")
        and runs_upward(path.relative_to(ROOT).with_suffix("").parts, name.split(".")[1:])
    ] == []


def test_the_source_itself_uses_no_old_path():
    gone = [old for old in MOVED if not (ROOT / old.replace(".", "/")).is_dir()]
    gone = tuple(f"literadar.{old}." for old in gone if not (ROOT / f"{old.replace('.', '/')}.py").exists())
    assert [
        (path.name, name) for path in sources() for name in imports(path) if f"{name}.".startswith(gone)
    ] == []


@pytest.mark.parametrize(
    "program",
    [
        "import literadar.host.udp as old, literadar.host.sockets.udp as new; assert old is new",
        "import literadar.host.tracking.links.nmea as a, literadar.host.links.nmea as b; assert a is b",
        "import literadar.cores.adc; literadar.cores.adc.AdcFormat",
        "from literadar.cores import cfar; cfar.CFAR",
        "from literadar.cores.capture import *; Capture",
        "from literadar.cores.staging import *; StagingFIFO",
    ],
)
def test_an_old_path_works_as_a_program_s_first_import(program):
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_name_that_never_was_is_still_an_error():
    assert not hasattr(importlib.import_module("literadar.cores.control"), "Nothing")
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("literadar.cores.nothing")
