"""LiteX's ECP5 flow on the YoWASP tools, with timing as a condition of success."""

import hashlib
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from typing import Any

from litex.build.lattice.trellis import LatticeTrellisToolchain

from literadar.targets.board import find_tool

TOOLS = ("yosys", "nextpnr-ecp5", "ecppack")
UNCONSTRAINED_MHZ = 12  # What nextpnr asks of a clock that it knows nothing about.


def locate(tool: str) -> str:
    """The YoWASP build of a tool, for which timing was shown, or else a native one."""
    if path := find_tool(f"yowasp-{tool}") or find_tool(tool):
        return path
    raise FileNotFoundError(
        f"{tool} is missing: run scripts/setup, or install LiteRadar with its extra `ecp5`"
    )


def timing_lines(log: str) -> list[str]:
    """What nextpnr says of each clock after routing."""
    _, routed, report = log.partition("Routing complete")
    return re.findall(r"Max frequency for clock.*", report) if routed else []


def check_timing(lines: list[str]) -> None:
    if not lines:
        raise ValueError("nextpnr reported no clock")
    for line in lines:
        match = re.fullmatch(r".*'(?:\$glbnet\$)?(.*)': (\S+) MHz \((PASS|FAIL) at (\S+) MHz\)", line)
        if match is None:
            raise ValueError(f"cannot read nextpnr's line: {line}")
        clock, reached, verdict, needed = match.groups()
        if float(needed) == UNCONSTRAINED_MHZ:
            raise ValueError(f"clock {clock} has no constraint")
        if verdict != "PASS":
            raise ValueError(f"clock {clock} reaches {reached} of {needed} MHz; try another --nextpnr-seed")


class CheckedTrellis(LatticeTrellisToolchain):
    """Logs go to files, the timing lines to standard output. A missed clock leaves no bitstream."""

    def build_project(self) -> None:
        # YoWASP cannot see the system's temporary folder, except as its working folder, which this is.
        sources = self.platform.sources
        for n, (path, *rest) in enumerate(sources):
            name = Path(path).name
            if Path(path).resolve() != Path(name).resolve():
                shutil.copyfile(path, name)
            sources[n] = (name, *rest)
        super().build_project()

    def run_script(self, script: str) -> None:
        lines = [shlex.split(line, comments=True) for line in Path(script).read_text().splitlines()]
        synthesise, route, pack = (words for words in lines if words and words[0] in TOOLS)

        # Another seed needs no other netlist.
        stamp, digest = Path("synthesis.sha256"), self._synthesis_digest()
        if not (stamp.exists() and stamp.read_text() == digest and Path(f"{self._build_name}.json").exists()):
            stamp.unlink(missing_ok=True)
            self._run("Synthesising", synthesise)
            stamp.write_text(digest)

        log = self._run(f"Placing and routing with seed {self.seed}", route)
        print(*re.findall(r"(?:TRELLIS_COMB|TRELLIS_FF|DP16KD|MULT18X18D): .*", log), sep="\n")
        print(*timing_lines(log), sep="\n")
        check_timing(timing_lines(log))
        self._run("Packing", pack)

    def _synthesis_digest(self) -> str:
        inputs = [Path(path) for path, *_ in self.platform.sources]
        inputs += [Path(f"{self._build_name}.ys"), *sorted(Path().glob("*.init"))]
        undated = (re.sub(r"//.*", "", path.read_text()) for path in inputs)
        return hashlib.sha256("".join([locate("yosys"), *undated]).encode()).hexdigest()

    def _run(self, doing: str, command: list[Any]) -> str:
        tool, *arguments = command
        path = Path(f"{tool}.log").resolve()
        print(f"{doing}; the log is {path}", flush=True)
        with path.open("w") as log:
            status = subprocess.call([locate(tool), *arguments], stdout=log, stderr=subprocess.STDOUT)
        text = path.read_text(errors="replace")
        if status != 0:
            causes = re.findall(r"ERROR: (.*)", text)
            raise OSError(f"{tool} failed: {causes[0] if causes else f'see {path}'}")
        return text
