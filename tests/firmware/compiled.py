"""Programs for the host under sanitizers, compiled once for all workers and until their sources change."""

import fcntl
import hashlib
import subprocess
from pathlib import Path

from literadar.firmware.build import SOURCES, WARNINGS

BUILD = Path(__file__).parents[2] / "build" / "tests" / "firmware"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def compiled(name, write_sources):
    """`write_sources` is given a folder, writes generated.h there, and returns the C files."""
    folder = BUILD / name
    folder.mkdir(parents=True, exist_ok=True)
    program, stamp = folder / name, folder / "stamp"
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        sources = write_sources(folder)
        command = ["cc", *WARNINGS, *SANITIZERS, "-g1", f"-I{folder}", f"-I{SOURCES}", *map(str, sources)]
        inputs = [*sources, folder / "generated.h", *sorted(SOURCES.rglob("*.h"))]
        version = subprocess.check_output(["cc", "--version"], text=True)
        digest = hashlib.sha256(repr([version, command, *map(Path.read_bytes, inputs)]).encode()).hexdigest()
        if not (program.exists() and stamp.exists() and stamp.read_text() == digest):
            stamp.unlink(missing_ok=True)
            subprocess.run([*command, "-o", folder / "linked"], check=True)
            (folder / "linked").replace(program)
            stamp.write_text(digest)
    return program
