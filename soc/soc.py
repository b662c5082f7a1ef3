"""The one SoC that the boards and the simulator share."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any

from litex.soc.cores.spi import SPIMaster
from litex.soc.integration.soc_core import SoCCore
from litex.soc.interconnect import packet
from migen import Cat, If, Mux, Signal
from migen.fhdl.structure import _Value

from literadar.cores.buffer.core import BUFFER_CELLS
from literadar.cores.capture.adc import AdcFormat
from literadar.cores.common.leds import Glow
from literadar.cores.config import STAGES
from literadar.cores.pipeline import LINE_CELLS, RadarPipeline
from literadar.soc.analyzer import Analyzer
from literadar.soc.navigation import Navigation
from literadar.soc.network import Network
from literadar.soc.registers import RadarRegisters
from literadar.soc.watchdog import Watchdog

SYS_CLK_FREQ = 75_000_000
ROM_BYTES = 60 * 1024
SRAM_BYTES = 8 * 1024
ANALYZER_DEPTH = 512


class RadarSoC(SoCCore):
    """The radar pipeline, LiteEth's UDP stack, and a VexRiscv with a UART and the flash.

    crg          : makes `cd_sys` and `cd_adc`; takes `rst`, and `rate_select`, an index into `sample_rates`
    gigabit      : whether `phy` runs at 1000 Mbit/s, not 100
    radar_pads   : `trigger`, `bearing`, `heading`, `data`, and perhaps `bearing_b`
    nav_pads     : `nmea`, `pps`
    sample_rates : the true frequencies of `cd_adc` in Hz, slowest first
    flash_pads   : `clk`, `cs_n`, `mosi`, `miso`
    leds         : trigger, heading, sending and alarm, from bit 0

    Etherbone lets anyone on the network write any register, so only `with_etherbone` and `with_analyzer`
    add it. The ROM is empty until `literadar.firmware.build.embed_firmware` fills it.
    """

    def __init__(
        self,
        platform: Any,
        *,
        crg: Any,
        phy: Any,
        gigabit: bool | Signal,
        radar_pads: Any,
        adc: AdcFormat,
        sample_rates: Sequence[Fraction],
        flash_pads: Any,
        nav_pads: Any = None,
        leds: _Value | None = None,
        stages: Collection[str] = tuple(STAGES),
        with_etherbone: bool = False,
        with_analyzer: bool = False,
        analyzer_csv: str = "analyzer.csv",
        **kwargs: Any,
    ) -> None:
        self.adc, self.sample_rates, self.stages = adc, tuple(sample_rates), tuple(stages)
        self.crg = crg
        core = {
            "cpu_type": "vexriscv",
            "cpu_variant": "lite",
            "integrated_rom_size": ROM_BYTES,
            "integrated_sram_size": SRAM_BYTES,
            "with_timer": False,
        }
        super().__init__(platform, SYS_CLK_FREQ, **(core | kwargs))
        self.halt_cpu = Signal()

        self.pipeline = radar = RadarPipeline(radar_pads, adc, SYS_CLK_FREQ, stages=stages, autostart=False)
        with_etherbone = with_etherbone or with_analyzer
        self.ethphy = phy
        self.network = network = Network(
            phy, radar.held, SYS_CLK_FREQ, gigabit, with_etherbone=with_etherbone
        )
        self.radar = RadarRegisters(radar, network, gigabit)
        self.flash = SPIMaster(flash_pads, 8, SYS_CLK_FREQ, SYS_CLK_FREQ / 4)
        self.nav = Navigation(nav_pads, radar, SYS_CLK_FREQ, cycles=self.radar.cycle_count)
        self.arbiter = packet.Arbiter([radar.source, self.nav.relay.source], network.sink)
        self.watchdog = Watchdog(SYS_CLK_FREQ)
        self.counters = radar.counters | {
            "cycles": self.radar.cycle_count,
            "wire_bytes": network.wire_bytes,
            "watchdog": self.watchdog.count,
        }
        configured = Signal()
        self.sync += If(radar.commit.configured, configured.eq(1))
        self.comb += [
            network.unnamed.eq(~configured),
            network.port.eq(Mux(self.arbiter.grant, self.nav.relay_port.storage, radar.port)),
            radar.reachable.eq(network.reachable),
            radar.resolving.eq(network.resolving),
            radar.link_idle.eq(network.idle),
            crg.rate_select.eq(radar.rate_select),
            If(self.halt_cpu | self.watchdog.reset, self.cpu.reset.eq(1)),
        ]
        self.add_constant("RADAR_ADC_BITS", adc.width)
        self.add_constant("RADAR_LINE_CELLS", LINE_CELLS)
        self.add_constant("RADAR_BUFFER_CELLS", BUFFER_CELLS // 2)

        if leds is not None:
            event = radar.labeller.event
            self.glow = Glow(Cat(event.trigger, event.heading, radar.framer.sent), SYS_CLK_FREQ)
            self.comb += leds.eq(Cat(self.glow.lit, self.radar.alarmed))
        if network.etherbone is not None:
            self.bus.add_master(name="etherbone", master=network.etherbone.wishbone.bus)
        if with_analyzer:
            self._add_analyzer(radar_pads, analyzer_csv)

    def add_csr_bridge(self, name: str = "csr", origin: int | None = None, register: bool = False) -> None:
        """Always registered, or the way from the CPU's address to the registers' data is the slowest path."""
        super().add_csr_bridge(name, origin, register=True)

    def _add_analyzer(self, pads: Any, csv: str) -> None:
        """Probe on the system clock. The pins and the ADC's code are sampled as they come, unsynchronised."""
        radar = self.pipeline
        event, datagram = radar.labeller.event, radar.source
        probes = {
            **{f"{name}_pin": getattr(pads, name) for name in ("trigger", "bearing", "heading")},
            "trigger": event.trigger,
            "bearing": event.bearing,
            "heading": event.heading,
            "azimuth": radar.labeller.antenna.azimuth,
            "adc_code": radar.capture.frontend.adc.code,
            **{f"framer_{name}": getattr(datagram, name) for name in ("valid", "ready", "last", "data")},
        }
        signals = [Signal(len(value), name_override=f"probe_{name}") for name, value in probes.items()]
        self.sync += [signal.eq(value) for signal, value in zip(signals, probes.values(), strict=True)]
        self.analyzer = Analyzer(signals, ANALYZER_DEPTH, samplerate=SYS_CLK_FREQ, csr_csv=csv)
