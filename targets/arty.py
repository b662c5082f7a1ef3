#!/usr/bin/env python3
"""LiteRadar on the Digilent Arty A7, with 100 Mbit/s Ethernet."""

import argparse
import os
import re
import shutil
from dataclasses import replace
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

from literadar.soc.adcs import STANDARD_RATES, AdcPreset
from literadar.soc.soc import SYS_CLK_FREQ, RadarSoC
from literadar.targets.board import Board, require_tool, warn
from literadar.targets.clocks import Crg
from literadar.targets.memories import unpin_tiny_memories
from literadar.targets.options import make_parser
from literadar.targets.pins import add_checked_extension, navigation_io, radar_io
from literadar.targets.vivado import ConstrainedVivado, takes_data_in

# JB and JC are the fast Pmods. JA has series resistors, which protect the pulse inputs.
PMODS = ("pmodb", "pmodc", "pmoda")
PHY_REFERENCE_FREQ = 25_000_000
RATE_STEP = 10_000_000
LUT_RAM_WORDS = 256  # Memories no deeper than this go into LUTs, because the A7-35T is short of block RAMs.


def mark_shallow_memories(verilog: str) -> str:
    def marked(memory: re.Match[str]) -> str:
        return '(* ram_style = "distributed" *)\n' * (int(memory[1]) < LUT_RAM_WORDS) + memory[0]

    return re.sub(r"(?m)^reg \[\d+:0\] \w+\[0:(\d+)\];", marked, verilog)


def keep_synchronisers(verilog: str) -> str:
    """Keep each synchroniser's first register out of a shift register. Yosys heeds only `keep`."""
    return re.sub(r"(?m)^reg .*multiregimpl\d*_regs0\b", '(* keep = "true" *)\n\\g<0>', verilog)


class ThriftyPlatform(Platform):
    """Marks the finished Verilog, since LiteX takes no attribute for a memory or a synchroniser."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.name = "digilent_arty"  # LiteX would name the files after this module.
        if kwargs.get("toolchain", "vivado") == "vivado":
            # Four bits need the flash's quad-enable bit, which no open programmer sets by itself.
            self.toolchain.bitstream_commands = [
                f"set_property BITSTREAM.CONFIG.{name} [current_design]"
                for name in ("SPI_BUSWIDTH 1", "CONFIGRATE 33")
            ]
            self.toolchain.additional_commands = [
                command.replace("spix4", "spix1") for command in self.toolchain.additional_commands
            ]

    def get_verilog(self, *args: Any, **kwargs: Any) -> Any:
        output = super().get_verilog(*args, **kwargs)
        output.main_source = keep_synchronisers(mark_shallow_memories(output.main_source))
        # The build writes these beside the Verilog, in what is now the working folder.
        for n, (path, *rest) in enumerate(self.sources):
            name = Path(path).name
            output.data_files[name] = unpin_tiny_memories(Path(path).read_text())
            self.sources[n] = (str(Path(name).resolve()), *rest)
        return output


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
        parser.add_argument(
            "--adc-any-rate", action="store_true", help="try a rate at which the ADC's pins may miss timing"
        )
        vivado_build_args(parser)
        return parser

    def fit_adc(self, adc: AdcPreset) -> AdcPreset:
        """A preset's rate is lowered to one at which the pins work. A rate that was asked for is refused."""
        args = self.args

        def works(rate: int, inverted: bool) -> bool:
            return takes_data_in(adc, 1e9 / rate, inverted)

        def highest(inverted: bool) -> int:
            fastest_standard = int(STANDARD_RATES[-1])
            rates = range(adc.max_rate // RATE_STEP * RATE_STEP, fastest_standard, -RATE_STEP)
            return next((rate for rate in rates if works(rate, inverted)), fastest_standard)

        if args.adc_any_rate or works(adc.max_rate, args.adc_invert_clock):
            return adc
        plain, inverted = highest(False), highest(True)
        limits = f"{plain // 10**6}M works" + f", or {inverted // 10**6}M with --adc-invert-clock" * (
            inverted > plain
        )
        cause = f"the Arty's pins are unlikely to meet timing at {adc.max_rate / 1e6:g} MSPS ({limits})"
        if args.adc_max_rate is not None:
            raise ValueError(f"{cause}; --adc-any-rate builds it all the same")
        rate = inverted if args.adc_invert_clock else plain
        warn(f"{cause}, so this build ends at {rate // 10**6} MSPS")
        return replace(adc, max_rate=rate)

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
        platform = ThriftyPlatform(variant=self.args.variant, toolchain=self.args.toolchain)
        if self.args.toolchain == "vivado":
            platform.toolchain = ConstrainedVivado(platform.toolchain)
        down, up = Misc("PULLTYPE=PULLDOWN"), Misc("PULLTYPE=PULLUP")
        io = radar_io(PMODS, self.adc.format.width, [Misc("SLEW=FAST")], down)
        add_checked_extension(platform, io + navigation_io(PMODS[-1], down, up))
        return platform

    def make_soc(self, platform: Any) -> RadarSoC:
        # The oscillator's pin reaches only one PLL without a buffer.
        oscillator = Signal()
        # Not the RESET button: JP2 ties that to the USB serial chip, which pulls it when the port is opened.
        button = platform.request("user_btn", 0)
        crg = Crg(make_pll, oscillator, button, self.rates, [PHY_REFERENCE_FREQ], "BUFGCTRL")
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

    def toolchain_options(self, platform: Any) -> dict[str, Any]:
        if self.args.toolchain in ("openxc7", "yosys+nextpnr"):
            return {"timingstrict": True}  # LiteX would pass --timing-allow-fail.
        return super().toolchain_options(platform)

    def build(self, platform: Any, compiling: bool) -> None:
        super().build(platform, compiling)
        if (toolchain := self.args.toolchain) != "vivado":
            cause = (
                "LiteX gives f4pga no clock constraints"
                if toolchain == "f4pga"
                else "nextpnr-xilinx times no pin or crossing, and passes a clock that it cannot find"
            )
            warn(f"TIMING IS UNCHECKED: {cause}. Build with Vivado before you rely on this bitstream")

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
