"""Vivado's timing constraints for a board with an MII PHY, and timing as a condition of success."""

from collections.abc import Iterator, Sequence
from typing import Any

from litex.build.xilinx.vivado import XilinxVivadoToolchain
from migen import Signal

from literadar.soc.adcs import AdcPreset
from literadar.soc.soc import SYS_CLK_FREQ
from literadar.targets.clocks import BufferMux, Crg
from literadar.targets.pins import PULSE_PINS

MII_PERIOD_NS = 40
WIRING_NS = (0.5, 1.5)  # Least and greatest, to the ADC and back: 5 to 15 cm each way.
PIN_DELAYS_NS = 4.0  # The FPGA's own, out and in. An estimate, as is the next.
PIN_SPREAD_NS = 1.8  # How much less or more that is on the fastest and the slowest chip.
# Sites 16 to 31 serve the chip's upper half, which has the oscillator's pin and room for three PLLs.
_FIRST_SWITCH_SITE = 24

# Commands are format strings, in which {name} is a net.
SYS = "[get_clocks -of_objects [get_nets {sys_clk}]]"
FAIL_ON_TIMING = (
    "if {{[get_property SLACK [get_timing_paths -setup]] < 0 || "
    "[get_property SLACK [get_timing_paths -hold]] < 0}} "
    '{{error "Timing is not met: see {build_name}_timing.rpt"}}'
)


def _ports(names: str) -> str:
    return "[get_ports {{" + names + "}}]"


def _driver(net: str) -> str:
    return "[get_pins -of_objects [get_nets {" + net + "}] -filter {{DIRECTION == OUT}}]"


def _switch_sites(switches: Sequence[str]) -> Iterator[str]:
    """Cascaded buffers must be neighbours, and Vivado's placer often fails to make them so."""
    for site, name in enumerate(switches, start=_FIRST_SWITCH_SITE):
        yield f"set_property LOC BUFGCTRL_X0Y{site} [get_cells {name}]"


def capture_edge(adc: AdcPreset, period_ns: float, inverted: bool) -> int:
    """The edge of `cd_adc` that takes a sample in, counted from 1 after the ADC's edge that put it out."""
    arrival_ns = PIN_DELAYS_NS + (sum(WIRING_NS) + sum(adc.output_delay_ns)) / 2
    return int(arrival_ns / period_ns + inverted / 2) + 1


def takes_data_in(adc: AdcPreset, period_ns: float, inverted: bool) -> bool:
    """Whether the ADC's data is likely to hold still at each edge of `cd_adc`, on any chip and wiring."""
    first_ns, last_ns = (
        PIN_DELAYS_NS + spread_ns + wiring_ns + delay_ns
        for spread_ns, wiring_ns, delay_ns in zip(
            (-PIN_SPREAD_NS, PIN_SPREAD_NS), WIRING_NS, adc.output_delay_ns, strict=True
        )
    )
    edge_ns = (capture_edge(adc, period_ns, inverted) - inverted / 2) * period_ns
    return edge_ns - period_ns < first_ns and last_ns < edge_ns


def _adc_interface(adc: AdcPreset, period_ns: float, inverted: bool) -> Iterator[str]:
    # From here on the fastest rate stands for all. A primary clock would lose the way from the oscillator.
    switched = _driver("adc_clk")
    yield f"create_generated_clock -name adc_clk -divide_by 1 -source {_driver('fastest')} {switched}"
    yield (
        f"create_generated_clock -name adc_pin -divide_by 1 {'-invert ' * inverted}"
        f"-source {switched} [get_ports radar_clk]"
    )
    data = _ports("radar_data[*]")
    for bound, delay_ns, wiring_ns in zip(("min", "max"), adc.output_delay_ns, WIRING_NS, strict=True):
        yield f"set_input_delay -clock adc_pin -{bound} {delay_ns + wiring_ns:g} {data}"
    if (edge := capture_edge(adc, period_ns, inverted)) > 1:
        yield f"set_multicycle_path -setup {edge} -from {data}"
    yield f"set_property IOB TRUE {data}"
    yield f"set_property IOBDELAY NONE {data}"
    for name in PULSE_PINS:
        yield f"set_max_delay -datapath_only 5 -from [get_ports radar_{name}]"


def _mii_and_slow_pins() -> Iterator[str]:
    for side in ("rx", "tx"):
        yield f"create_clock -name eth_{side}_clk -period {MII_PERIOD_NS} [get_ports eth_clocks_{side}]"
    received, sent = _ports("eth_rx_dv eth_rx_data[*]"), _ports("eth_tx_en eth_tx_data[*]")
    for bound, input_ns, output_ns in (("min", 10, 0), ("max", 30, 15)):
        yield f"set_input_delay -clock eth_rx_clk -{bound} {input_ns} {received}"
        yield f"set_output_delay -clock eth_tx_clk -{bound} {output_ns} {sent}"
    # Half a period of the flash's clock is 26.7 ns, of which the flash takes 8.
    to_flash = _ports("spiflash_clk spiflash_cs_n spiflash_mosi")
    yield f"set_max_delay -datapath_only 11 -from {SYS} -to {to_flash}"
    yield f"set_max_delay -datapath_only 7 -from {_ports('spiflash_miso')}"
    yield f"set_false_path -from {_ports('user_btn* serial_rx eth_mdio nav_nmea nav_pps')}"
    yield f"set_false_path -to {_ports('serial_tx user_led* eth_rst_n eth_mdc eth_mdio eth_ref_clk')}"


def _crossings(periods_ns: dict[str, float]) -> Iterator[str]:
    """Bound each crossing to a period of the faster clock, as Gray codes need. A false path would not."""
    for clock, period_ns in periods_ns.items():
        bound_ns = min(period_ns, 1e9 / SYS_CLK_FREQ)
        for start, end in ((SYS, clock), (clock, SYS)):
            yield f"set_max_delay -datapath_only {bound_ns:.3f} -from {start} -to {end}"


class ConstrainedVivado(XilinxVivadoToolchain):
    """Writes the constraints after LiteX's own, because they need the oscillator's clock to be defined."""

    def __init__(self, original: Any) -> None:
        super().__init__()
        self.bitstream_commands = [FAIL_ON_TIMING, *original.bitstream_commands]
        self.additional_commands = original.additional_commands
        self.commands: list[str] = []
        self.nets: dict[str, Signal] = {}

    def constrain(self, crg: Crg, adc: AdcPreset, inverted: bool) -> None:
        self.nets = {"sys_clk": crg.cd_sys.clk, "adc_clk": crg.cd_adc.clk, "fastest": crg.sample_clocks[-1]}
        adc_period_ns = float(10**9 / crg.sample_rates[-1])
        periods_ns = {"adc_clk": adc_period_ns, "eth_rx_clk": MII_PERIOD_NS, "eth_tx_clk": MII_PERIOD_NS}
        periods_ns = {f"[get_clocks {name}]": period for name, period in periods_ns.items()}
        for n, (clock, rate) in enumerate(zip(crg.sample_clocks, crg.sample_rates, strict=True)):
            self.nets[f"rate{n}"] = clock
            periods_ns[f"[get_clocks -of_objects [get_nets {{rate{n}}}]]"] = float(10**9 / rate)
        for net in self.nets.values():
            net.attr.add("keep")
        self.commands = [
            *_switch_sites(crg.mux.switches if isinstance(crg.mux, BufferMux) else ()),
            *_adc_interface(adc, adc_period_ns, inverted),
            *_mii_and_slow_pins(),
            *_crossings(periods_ns),
        ]

    def finalize(self) -> None:
        super().finalize()
        for command in self.commands:
            self.platform.add_platform_command(command, **self.nets)
