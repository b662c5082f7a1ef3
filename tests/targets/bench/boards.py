"""A board's sources as a user generates them, and the two simulators that can be made of them."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from literadar.sim import model
from literadar.targets.arty import Arty
from literadar.targets.ecpix5 import Ecpix5
from literadar.targets.trellis import synthesise
from tests.targets.bench import gates
from tests.targets.bench.bench import HARNESS, Bench
from tests.targets.bench.phy import Phy
from tests.targets.running import generate

VERILOG = Path(__file__).parent / "verilog"


@dataclass(frozen=True)
class Kind:
    target: type
    top: str
    stand_ins: str
    library: str  # The folder of Yosys's models.
    gigabit: bool
    phy_address: int
    phy_identity: int


KINDS = {
    "arty": Kind(Arty, "digilent_arty", "xilinx.v", "xilinx", False, 1, 0x2000_5C90),  # A DP83848.
    "ecpix5": Kind(Ecpix5, "lambdaconcept_ecpix5", "lattice.v", "ecp5", True, 0, 0x0022_1622),  # A KSZ9031.
}


class Sources:
    """Generated in `folder`, with these options of the board's file."""

    def __init__(self, name, folder, *options):
        self.name, self.kind = name, KINDS[name]
        self.board = self.kind.target(self.kind.target.make_parser().parse_args(options))
        self.read = generate(name, folder, *options)
        self.gateware = folder / "gateware"
        self.files = sorted(path.name for path in self.gateware.glob("*.v"))

    def copy_stand_ins(self):
        """Into a folder of their own, where synthesis does not take them for sources."""
        shutil.copytree(VERILOG, self.gateware / "bench", dirs_exist_ok=True)
        return ["bench/hooks.v", f"bench/{self.kind.stand_ins}"]

    def synthesise(self):
        """The ECPIX-5's script is that of its build. The Arty's is what LiteX runs for the open flows."""
        script = self.gateware / f"{self.kind.top}.ys"
        if self.name == "arty":
            script.write_text(
                f"read_verilog {' '.join(self.files)}\n"
                f"synth_xilinx -flatten -abc9 -arch xc7 -top {script.stem}\n"
                f"check -assert\nwrite_json {script.stem}.json\n"
            )
        return synthesise(script)

    def verilog_bench(self):
        return self._bench("verilated.so", f"SOURCES={' '.join(self.files + self._surroundings())}")

    def netlist_bench(self):
        module = gates.flatten(self.synthesise(), self.kind.library, self._surroundings())
        (self.gateware / "gates.txt").write_text("".join(gates.Design(module).lines()))
        return self._bench("gates.so")

    def _surroundings(self):
        return [*self.copy_stand_ins(), f"bench/{self.name}.v"]

    def _bench(self, library, *variables):
        simulator = Path(model.__file__).with_name("harness")
        command = ["make", f"-j{os.cpu_count()}", "-f", HARNESS / "Makefile", f"SIMULATOR={simulator}"]
        done = subprocess.run(
            [*command, *variables, library], cwd=self.gateware, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr[-3000:]
        phy = Phy(self.kind.phy_address, self.kind.phy_identity)
        return Bench(self.gateware / library, self.board.adc.format, phy, self.kind.gigabit)
