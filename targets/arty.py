#!/usr/bin/env python3
"""LiteRadar on the Digilent Arty A7, with 100 Mbit/s Ethernet."""

import argparse
import os
import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from liteeth.phy.mii import LiteEthPHYMII
from litex.build.generic_platform import Misc
from litex.build.io import DDROutput
from litex.build.openfpgaloader import OpenFPGALoader
from litex.build.xilinx.vivado import vivado_build_args
from litex.soc.cores.clock import S7PLL
from litex_boards.platforms.digilent_arty import Platform
from migen import Instance, Signal

from literadar.soc.soc import SYS_CLK_FREQ, RadarSoC
from literadar.targets.board import Board, require_tool
from literadar.targets.clocks import Crg
from literadar.targets.options import make_parser
from literadar.targets.pins import add_checked_extension, radar_io
from literadar.targets.vivado import ConstrainedVivado

# JB and JC are the fast Pmods. JA has series resistors, which protect the pulse inputs.
PMODS = ("pmodb", "pmodc", "pmoda")
PHY_REFERENCE_FREQ = 25_000_000


def make_pll() -> S7PLL:
    pll = S7PLL(speedgrade=-1)
    pll.divclk_divide_range = (1, 6)  # LiteX does not keep the phase detector above its 19 MHz.
    return pll


class Arty(Board):
    infers_pin_registers = True  # LiteX's SDRInput is an IDDR here, which Vivado times on both edges.

    @staticmethod
    def make_parser() -> argparse.ArgumentParser:
        parser = make_parser("Arty A7", ["vivado", "openxc7", "yosys+nextpnr", "f4pga"])
        parser.add_argument(
            "--variant", type=str.lower, choices=["a7-35", "a7-100"], default="a7-35", help="default: a7-35"
        )
        vivado_build_args(parser)
        return parser

    def check_toolchain(self, compiling: bool) -> None:
        toolchain = self.args.toolchain
        if toolchain == "vivado":
            if compiling and "LITEX_ENV_VIVADO" not in os.environ:
                remedy = "install AMD Vivado and source its settings64.sh, or choose --toolchain openxc7"
                require_tool("vivado", f"{remedy}, or only generate the sources with --no-compile-gateware")
        # LiteX needs the open flows even to write their scripts.
        elif toolchain == "f4pga":
            if find_spec("f4pga") is None:
                raise FileNotFoundError("f4pga is missing: install F4PGA and set F4PGA_INSTALL_DIR")
        else:
            for tool in ("nextpnr-xilinx", "yosys", "xc7frames2bit"):
                require_tool(tool, "install openXC7 (Yosys, nextpnr-xilinx and Project X-Ray)")

    def make_platform(self) -> Any:
        platform = Platform(variant=self.args.variant, toolchain=self.args.toolchain)
        if self.args.toolchain == "vivado":
            platform.toolchain = ConstrainedVivado(platform.toolchain)
        io = radar_io(PMODS, self.adc.format.width, [Misc("SLEW=FAST")], Misc("PULLTYPE=PULLDOWN"))
        add_checked_extension(platform, io)
        return platform

    def make_soc(self, platform: Any) -> RadarSoC:
        # The oscillator's pin reaches only one PLL without a buffer.
        oscillator = Signal()
        crg = Crg(
            make_pll, oscillator, ~platform.request("cpu_reset"), self.rates, [PHY_REFERENCE_FREQ], "BUFG"
        )
        crg.specials += Instance("BUFG", i_I=platform.request("clk100"), o_O=oscillator)
        crg.specials += DDROutput(1, 0, platform.request("eth_ref_clk"), crg.extra_clocks[0])
        clocks = platform.request("eth_clocks")
        phy = LiteEthPHYMII(clocks, platform.request("eth"))
        if isinstance(platform.toolchain, ConstrainedVivado):
            platform.toolchain.constrain(crg, self.adc, self.args.adc_invert_clock)
        else:
            for clock, frequency in (
                (crg.cd_sys.clk, SYS_CLK_FREQ),
                (crg.cd_adc.clk, crg.sample_rates[-1]),
                (clocks.rx, phy.rx_clk_freq),
                (clocks.tx, phy.tx_clk_freq),
            ):
                platform.add_period_constraint(clock, float(1e9 / frequency))
        return self.assemble(platform, crg, phy=phy, gigabit=False, leds=platform.request_all("user_led"))

    def make_programmer(self, platform: Any) -> Any:
        if shutil.which("openocd") and not shutil.which("openFPGALoader"):
            return platform.create_programmer()
        require_tool("openFPGALoader", "install the package openfpgaloader, or openocd")
        return OpenFPGALoader(f"arty_{self.args.variant.replace('-', '_')}t")

    def flash_image(self, bitstream: Path) -> Path:
        """Vivado writes one without the header, which OpenOCD would not strip."""
        return bitstream.with_suffix(".bin") if self.args.toolchain == "vivado" else bitstream


if __name__ == "__main__":
    Arty.main()
