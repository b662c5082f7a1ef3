"""What every board does alike: put the SoC together, build it, and load it."""

import argparse
import logging
import os
import shutil
import sys
from abc import ABC, abstractmethod
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from litex.soc.integration.export import get_csr_csv
from migen import Signal

from literadar.cores.config import STAGES
from literadar.firmware.build import FirmwareError, embed_firmware
from literadar.soc.adcs import STANDARD_RATES, sample_rates
from literadar.soc.soc import RadarSoC
from literadar.targets.clocks import Crg
from literadar.targets.options import chosen_adc
from literadar.targets.pins import PIN_REGISTERS, RadarPins


def find_tool(name: str) -> str | None:
    """Look on PATH, and beside this Python, whose environment need not be active."""
    return shutil.which(name, path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))


def require_tool(name: str, remedy: str) -> None:
    if shutil.which(name) is None:
        raise FileNotFoundError(f"{name} is not on PATH: {remedy}")


class Board(ABC):
    """A subclass gives the pins, clocks, PHY and programmer. It raises ValueError or OSError for the user."""

    infers_pin_registers = False

    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.adc = chosen_adc(args)
        self.rates = sample_rates(self.adc.max_rate)

    @staticmethod
    @abstractmethod
    def make_parser() -> argparse.ArgumentParser: ...

    @abstractmethod
    def check_toolchain(self, compiling: bool) -> None: ...

    @abstractmethod
    def make_platform(self) -> Any: ...

    @abstractmethod
    def make_soc(self, platform: Any) -> RadarSoC: ...

    @abstractmethod
    def make_programmer(self, platform: Any) -> Any: ...

    def assemble(self, platform: Any, crg: Crg, flash_clk: Signal | None = None, **parts: Any) -> RadarSoC:
        """The SoC on the platform's `radar` and `spiflash` pins. `parts` go to `RadarSoC`."""
        args = self.args
        pins = RadarPins(platform.request("radar"), self.infers_pin_registers)
        flash = platform.request("spiflash")
        clk = flash.clk if flash_clk is None else flash_clk
        soc = RadarSoC(
            platform,
            crg=crg,
            radar_pads=pins.pads,
            adc=replace(self.adc.format, latency=self.adc.format.latency + PIN_REGISTERS),
            sample_rates=crg.sample_rates,
            flash_pads=SimpleNamespace(clk=clk, cs_n=flash.cs_n, mosi=flash.mosi, miso=flash.miso),
            stages=[name for name in STAGES if name not in args.without],
            with_etherbone=args.with_etherbone,
            with_analyzer=args.with_analyzer,
            analyzer_csv=str(self.output_dir(platform) / "analyzer.csv"),
            **parts,
        )
        soc.pins = pins
        soc.comb += [flash.wp.eq(1), flash.hold.eq(1)]
        if args.adc_invert_clock:
            soc.sync += pins.inverted.eq(crg.rate_select == len(STANDARD_RATES))
        return soc

    def output_dir(self, platform: Any) -> Path:
        return (self.args.output_dir or Path("build", platform.name)).resolve()

    def build(self, platform: Any, compiling: bool) -> None:
        args, output = self.args, self.output_dir(platform)
        soc = self.make_soc(platform)
        output.mkdir(parents=True, exist_ok=True)
        if args.no_compile:
            soc.finalize()
        else:
            embed_firmware(soc, output / "software")
        register_map = get_csr_csv(soc.csr_regions, soc.constants, soc.mem_regions)
        (args.csr_csv or output / "csr.csv").write_text(register_map)
        # A build that fails must not leave an older bitstream to be loaded in its place.
        if compiling:
            self.bitstream(platform).unlink(missing_ok=True)
        options = platform.get_argdict(args.toolchain, args)
        names = soc.build(
            build_dir=str(output / "gateware"), build_name=platform.name, run=compiling, **options
        )
        soc.do_exit(vns=names)
        rates = ", ".join(f"{float(rate) / 1e6:.6g}" for rate in soc.sample_rates)
        print(f"Sampling rates: {rates} MSPS")
        print(f"Bitstream: {self.bitstream(platform)}" if compiling else f"Sources: {output / 'gateware'}")

    def bitstream(self, platform: Any) -> Path:
        return self.output_dir(platform) / "gateware" / f"{platform.name}.bit"

    def run(self) -> None:
        """Do what the options ask, having looked for every tool first."""
        args = self.args
        compiling = args.build and not (args.no_compile_gateware or args.no_compile)
        if args.build:
            self.check_toolchain(compiling)
        platform = self.make_platform()
        programmer = self.make_programmer(platform) if args.load or args.flash else None
        if args.build:
            self.build(platform, compiling)
        if programmer is None:
            return
        bitstream = self.bitstream(platform)
        if not bitstream.exists():
            raise FileNotFoundError(f"there is no {bitstream}: make it with --build")
        if args.load:
            programmer.load_bitstream(str(bitstream))
        if args.flash:
            programmer.flash(0, str(self.flash_image(bitstream)))

    def flash_image(self, bitstream: Path) -> Path:
        return bitstream

    @classmethod
    def main(cls) -> None:
        parser = cls.make_parser()
        args = parser.parse_args()
        if not (args.build or args.load or args.flash):
            parser.error("nothing to do: give --build, --load or --flash")
        logging.disable(logging.INFO)
        try:
            cls(args).run()
        except (ValueError, OSError, FirmwareError) as error:
            sys.exit(f"error: {error}")
        except KeyboardInterrupt:
            sys.exit(130)
