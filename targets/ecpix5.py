#!/usr/bin/env python3
"""LiteRadar on the LambdaConcept ECPIX-5, with gigabit Ethernet."""

import argparse
from typing import Any

from liteeth.phy.ecp5rgmii import LiteEthPHYRGMII
from litex.build.generic_platform import Misc
from litex.build.lattice.trellis import trellis_args
from litex.build.openfpgaloader import OpenFPGALoader
from litex.soc.cores.clock import ECP5PLL
from litex_boards.platforms.lambdaconcept_ecpix5 import Platform
from migen import Cat, Instance, Signal
from migen.genlib.cdc import MultiReg

from literadar.soc.soc import RadarSoC
from literadar.targets.board import Board, require_tool
from literadar.targets.clocks import Crg
from literadar.targets.duty_cycle import DutyLimit
from literadar.targets.options import make_parser
from literadar.targets.pins import add_checked_extension, navigation_io, radar_io
from literadar.targets.trellis import TOOLS, CheckedTrellis, locate

PMODS = ("pmod4", "pmod5", "pmod6")
LED_COLOURS = "gbgr"  # Trigger, heading, sending, alarm.
RGMII_GIGABIT = 0b10


class Ecpix5(Board):
    @staticmethod
    def make_parser() -> argparse.ArgumentParser:
        parser = make_parser("ECPIX-5", ["trellis"])
        parser.add_argument(
            "--device", type=str.upper, choices=["45F", "85F"], default="45F", help="default: 45F"
        )
        parser.add_argument(
            "--revision", choices=["r02", "r03"], default="r02", help="the board's; default: r02"
        )
        trellis_args(parser)
        parser.set_defaults(yosys_nowidelut=True)  # Wide LUTs take more cells, and crowd the routes.
        parser.set_defaults(nextpnr_seed=2)  # Seed 1 gives a more crowded placement.
        return parser

    def check_toolchain(self, compiling: bool) -> None:
        for tool in TOOLS if compiling else ():
            locate(tool)

    def make_platform(self) -> Any:
        platform = Platform(device=self.args.device)
        platform.toolchain = CheckedTrellis()
        down, up = Misc("PULLMODE=DOWN"), Misc("PULLMODE=UP")
        io = radar_io(PMODS, self.adc.format.width, [Misc("SLEWRATE=FAST")], down)
        add_checked_extension(platform, io + navigation_io(PMODS[-1], down, up))
        return platform

    def make_soc(self, platform: Any) -> RadarSoC:
        crg = Crg(ECP5PLL, platform.request("clk100"), ~platform.request("rst_n"), self.rates)
        fastest_mhz = float(crg.sample_rates[-1]) / 1e6
        platform.add_platform_command(f'FREQUENCY NET "{{clk}}" {fastest_mhz} MHz;', clk=crg.cd_adc.clk)
        platform.toolchain.duty_limit = DutyLimit(1000 / fastest_mhz, self.adc.least_pulse_ns)
        phy = LiteEthPHYRGMII(platform.request("eth_clocks"), platform.request("eth"), rx_delay=0)
        flash_clk, leds = Signal(), Signal(4)
        soc = self.assemble(platform, crg, flash_clk, phy=phy, gigabit=True, leds=leds)

        # The flash's clock is a configuration pin.
        soc.specials += Instance("USRMCLK", i_USRMCLKI=flash_clk, i_USRMCLKTS=0)
        for n, colour in enumerate(LED_COLOURS):
            led = platform.request("rgb_led", n)
            soc.comb += Cat(led.r, led.g, led.b).eq(~Cat(leds[n] & (c == colour) for c in "rgb"))

        # This PHY core cannot send at a lower speed, so a slower link counts as none.
        status, usable = phy.rx.inband_status.fields, Signal()
        soc.sync.eth_rx += usable.eq(status.link_status & (status.clock_speed == RGMII_GIGABIT))
        soc.specials += MultiReg(usable, soc.network.link_up)
        return soc

    def make_programmer(self, platform: Any) -> Any:
        require_tool("openFPGALoader", "install the package openfpgaloader")
        # Debian 12's openFPGALoader 0.10 does not know r03 as a board, but it knows its cable.
        return OpenFPGALoader(cable="ft4232") if self.args.revision == "r03" else OpenFPGALoader("ecpix5")


if __name__ == "__main__":
    Ecpix5.main()
