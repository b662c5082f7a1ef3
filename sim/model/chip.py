"""The simulator's counterpart of a board file: pins, clocks and PHY around the one SoC.

Run as a program, it writes the Verilog and the firmware's ROM for `build.py`.
"""

import contextlib
import json
import sys
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from types import SimpleNamespace

from liteeth.phy.gmii import LiteEthPHYGMIIRX, LiteEthPHYGMIITX
from litex.build.generic_platform import Pins, Subsignal
from litex.build.sim import SimPlatform
from litex.gen import LiteXModule
from litex.soc.integration.export import get_csr_csv
from migen import Case, Cat, ClockDomain, ClockDomainsRenamer, If, Record, Signal

from literadar.cores.capture.adc import AdcFormat
from literadar.firmware.build import embed_firmware
from literadar.host.errors import UserError
from literadar.sim.model.build import ANALYZER_CSV, CSR_CSV, FACTS, TIME_OF_DAY, Facts, Variant
from literadar.sim.model.verilog import write_verilog
from literadar.soc.adcs import ADCS, sample_rates
from literadar.soc.soc import SYS_CLK_FREQ, RadarSoC

_RESET_CYCLES = 63  # Several cycles of the slowest clock, the 100 Mbit/s link's.

_PINS = {
    "clocks": {"sys": 1, "adc": 1, "eth": 1},
    "radar": {"trigger": 1, "bearing": 1, "bearing_b": 1, "heading": 1, "code": 16},
    "nav": {"nmea": 1, "pps": 1},
    "serial": {
        **{"source_valid": 1, "source_ready": 1, "source_data": 8},
        **{"sink_valid": 1, "sink_ready": 1, "sink_data": 8},
    },
    "eth": {"tx_en": 1, "tx_data": 8, "rx_dv": 1, "rx_data": 8},
    "flash": {"clk": 1, "cs_n": 1, "mosi": 1, "miso": 1},
    "probe": {"select": 8, "load": 1, "value": 48, "reading": 48},
    "bench": {
        "gigabit": 1,
        "halt_cpu": 1,
        "rate_select": 3,
        "idle": 1,
        "leds": 4,
        "in_reset": 1,
        "mac_active": 1,
    },
}


class _Crg(LiteXModule):
    """The bench makes the clocks. All domains are reset together, at power-up and by `rst`."""

    def __init__(self, clocks: Record) -> None:
        self.rst = Signal()
        self.rate_select = Signal(3)
        self.cd_sys = ClockDomain()
        self.cd_adc = ClockDomain()
        self.cd_eth_tx = ClockDomain()
        self.cd_eth_rx = ClockDomain()

        # # #

        remaining = Signal(max=_RESET_CYCLES + 1, reset=_RESET_CYCLES, reset_less=True)
        self.sync += If(self.rst, remaining.eq(_RESET_CYCLES)).Elif(remaining, remaining.eq(remaining - 1))
        for domain, clock in [
            (self.cd_sys, clocks.sys),
            (self.cd_adc, clocks.adc),
            (self.cd_eth_tx, clocks.eth),
            (self.cd_eth_rx, clocks.eth),
        ]:
            reset = Signal(reset=1, reset_less=True)
            sync = getattr(self.sync, domain.name)
            sync += reset.eq(remaining != 0)
            self.comb += [domain.clk.eq(clock), domain.rst.eq(reset)]


class _Phy(LiteXModule):
    """GMII. The bench clocks it at 125 or 12.5 MHz, a byte time of either link."""

    dw = 8
    tx_clk_freq = rx_clk_freq = 125e6

    def __init__(self, pads: Record) -> None:
        self.tx = ClockDomainsRenamer("eth_tx")(LiteEthPHYGMIITX(pads))
        self.rx = ClockDomainsRenamer("eth_rx")(LiteEthPHYGMIIRX(pads))
        self.sink, self.source = self.tx.sink, self.rx.source


class _Probe(LiteXModule):
    """Read or overwrite a counter of the system domain, so that a test need not wait days for its wrap."""

    def __init__(self, pads: Record, counters: Iterable[Signal]) -> None:
        access = {n: [pads.reading.eq(c), If(pads.load, c.eq(pads.value))] for n, c in enumerate(counters, 1)}
        self.sync += Case(pads.select, access)


def _adc_pins(code: Signal, adc: AdcFormat) -> Cat:
    """The ADC's output stage: a plain code in the coding and bit order of its pins."""
    bits = [~code[n] if adc.inverted else code[n] for n in range(adc.width)]
    if adc.twos_complement:
        bits[-1] = ~bits[-1]
    return Cat(reversed(bits) if adc.msb_first else bits)


class SimSoC(RadarSoC):
    def __init__(self, variant: Variant) -> None:
        io = [
            (name, 0, *(Subsignal(pin, Pins(width)) for pin, width in pins.items()))
            for name, pins in _PINS.items()
        ]
        platform = SimPlatform("SIM", io)
        radar, bench = platform.request("radar"), platform.request("bench")
        preset = ADCS[variant.adc]
        crg = _Crg(platform.request("clocks"))
        data = Signal(preset.format.width)
        # Verilator evaluates whatever logic an input pin feeds on every edge of every clock.
        gigabit = Signal(reset_less=True)
        super().__init__(
            platform,
            crg=crg,
            phy=_Phy(platform.request("eth")),
            gigabit=gigabit,
            radar_pads=SimpleNamespace(
                trigger=radar.trigger,
                bearing=radar.bearing,
                bearing_b=radar.bearing_b,
                heading=radar.heading,
                data=data,
            ),
            adc=preset.format,
            sample_rates=sample_rates(preset.max_rate),
            flash_pads=platform.request("flash"),
            nav_pads=platform.request("nav"),
            leds=bench.leds,
            with_etherbone=variant.with_etherbone,
            with_analyzer=variant.with_analyzer,
            analyzer_csv=ANALYZER_CSV,
            uart_name="sim",
        )
        self.probed = self.counters | {TIME_OF_DAY: self.pipeline.time.ticks}
        self.probe = _Probe(platform.request("probe"), self.probed.values())  # Last, so that it prevails.
        mac = self.network.mac.core
        self.comb += [
            data.eq(_adc_pins(radar.code, preset.format)),
            platform.lookup_request("serial").source_ready.eq(1),
            bench.rate_select.eq(crg.rate_select),
            bench.idle.eq(self.pipeline.idle),
            bench.in_reset.eq(crg.cd_sys.rst),
            bench.mac_active.eq(mac.sink.valid | mac.source.valid | crg.rst | crg.cd_sys.rst),
        ]
        self.sync += [gigabit.eq(bench.gigabit), self.halt_cpu.eq(bench.halt_cpu)]


def generate(variant: Variant, directory: Path) -> None:
    with contextlib.chdir(directory):
        soc = SimSoC(variant)
        embed_firmware(soc, directory / "firmware")
        names = write_verilog(soc, directory, real_clocks=variant.trace)
        soc.do_exit(names)
    (directory / CSR_CSV).write_text(get_csr_csv(soc.csr_regions, soc.constants, soc.mem_regions))
    rates = [str(rate) for rate in soc.sample_rates]
    facts = Facts(SYS_CLK_FREQ, rates, soc.adc.width, soc.adc.latency, list(soc.probed))
    (directory / FACTS).write_text(json.dumps(asdict(facts)))


if __name__ == "__main__":
    try:
        generate(Variant(**json.loads(sys.argv[1])), Path(sys.argv[2]))
    except UserError as error:
        sys.exit(error.message)
