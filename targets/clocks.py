"""A board's clocks and reset, from its 100 MHz oscillator."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import takewhile
from typing import Any

from litex.gen import LiteXModule
from litex.gen.genlib.misc import WaitTimer
from migen import Cat, ClockDomain, ClockDomainsRenamer, Instance, Signal
from migen.fhdl.structure import _Value
from migen.genlib.cdc import MultiReg
from migen.genlib.resetsync import AsyncResetSynchronizer

from literadar.cores.common.clockmux import ClockMux
from literadar.soc.soc import SYS_CLK_FREQ

OSCILLATOR_FREQ = 100_000_000
TOLERANCE = 1e-3
RESET_S = 0.01  # What an Ethernet PHY may ask for after power-up.
SHARED_VCO_FREQ = 600_000_000  # The rates that divide this come from the system clock's PLL.


class Pll(LiteXModule):
    """One of LiteX's PLLs, set for `frequencies`: exactly if it can be, else within TOLERANCE.

    clocks           : out
    true_frequencies : in Hz

    The first `bare` clocks of a Xilinx PLL get no global buffer.
    """

    def __init__(
        self, make: Callable[[], Any], clkin: Signal, frequencies: Sequence[Fraction], bare: int = 0
    ) -> None:
        domains = [ClockDomain(f"pll{n}", reset_less=True) for n in range(len(frequencies))]
        self.clocks = [domain.clk for domain in domains]

        def plan(margin: float) -> Any:
            pll = make()
            pll.register_clkin(clkin, OSCILLATOR_FREQ)
            for n, (domain, frequency) in enumerate(zip(domains, frequencies, strict=True)):
                options = {"buf": None} if n < bare else {}
                pll.create_clkout(domain, float(frequency), margin=margin, with_reset=False, **options)
            return pll

        for margin in (1e-12, TOLERANCE):
            with suppress(ValueError):
                # On a copy, because computing it changes an ECP5PLL.
                config = plan(margin).compute_config()
                break
        else:
            wanted = ", ".join(f"{float(frequency) / 1e6:g}" for frequency in frequencies)
            raise ValueError(f"the PLL cannot make {wanted} MHz within {TOLERANCE:.1%}; try a rounder rate")
        self.pll = plan(margin)
        self.true_frequencies = [
            Fraction(value / OSCILLATOR_FREQ).limit_denominator(2**16) * OSCILLATOR_FREQ
            for key, value in config.items()
            if key.endswith("_freq")
        ][: len(frequencies)]


class BufferMux(LiteXModule):
    """A `ClockMux` of Xilinx's glitch-free clock buffers, which carry both edges over the same clock routes.

    They form a chain, because each can reach only its two neighbours. So `clocks` must have no buffers.
    `switches` has their instances' names, in the chain's order.
    """

    def __init__(self, clocks: Sequence[Signal]) -> None:
        self.select = Signal(3)
        self.output = Signal()
        self.switches = [f"clock_switch{n}" for n in range(1, len(clocks))]

        # # #

        chain, *others = clocks
        if not others:
            self.specials += Instance("BUFG", i_I=chain, o_O=self.output)
        for n, clock in enumerate(others, start=1):
            chosen, output = Signal(), self.output if n == len(others) else Signal()
            self.sync += chosen.eq(self.select == n)
            # Unlike the enables, which a BUFGMUX would use, S0 and S1 may change at any time.
            self.specials += Instance(
                "BUFGCTRL",
                name=self.switches[n - 1],
                p_PRESELECT_I0="TRUE",
                i_I0=chain,
                i_I1=clock,
                i_S0=~chosen,
                i_S1=chosen,
                i_CE0=1,
                i_CE1=1,
                i_IGNORE0=0,
                i_IGNORE1=0,
                o_O=output,
            )
            chain = output


class Crg(LiteXModule):
    """The `crg` of `RadarSoC`. `clock_buffer` names the primitive that drives `cd_adc`, if it needs one.

    With BUFGCTRL, those also switch the sampling clock. Otherwise logic does.

    sample_rates  : the true frequencies of `rates`, in Hz
    sample_clocks : out; the PLLs' clocks at those
    extra_clocks  : out; a clock for each of `extra_frequencies`
    """

    def __init__(
        self,
        make_pll: Callable[[], Any],
        oscillator: Signal,
        button: _Value,
        rates: Sequence[Fraction],
        extra_frequencies: Sequence[int] = (),
        clock_buffer: str | None = None,
    ) -> None:
        self.rst = Signal()
        self.cd_sys = ClockDomain("sys")
        self.cd_adc = ClockDomain("adc")
        self.cd_always = ClockDomain("always", reset_less=True)

        # # #

        extra = [Fraction(frequency) for frequency in extra_frequencies]
        shared = list(takewhile(lambda rate: SHARED_VCO_FREQ % rate == 0, rates[:3]))
        in_buffers = clock_buffer == "BUFGCTRL"
        main = Pll(make_pll, oscillator, [*shared, *extra, Fraction(SYS_CLK_FREQ)], in_buffers * len(shared))
        others = [Pll(make_pll, oscillator, [rate], int(in_buffers)) for rate in rates[len(shared) :]]
        plls = [main, *others]
        self.submodules += plls
        self.sample_clocks = [*main.clocks[: len(shared)], *(pll.clocks[0] for pll in others)]
        self.sample_rates = [*main.true_frequencies[: len(shared)], *(p.true_frequencies[0] for p in others)]
        self.extra_clocks = main.clocks[len(shared) : -1]
        self.comb += [self.cd_sys.clk.eq(main.clocks[-1]), self.cd_always.clk.eq(main.clocks[-1])]

        self.mux = mux = ClockDomainsRenamer("always")(
            (BufferMux if in_buffers else ClockMux)(self.sample_clocks)
        )
        self.rate_select = mux.select
        self.cd_adc.clk.attr.add("keep")  # The constraints name it.
        if clock_buffer and not in_buffers:
            self.specials += Instance(clock_buffer, i_I=mux.output, o_O=self.cd_adc.clk)
        else:
            self.comb += self.cd_adc.clk.eq(mux.output)

        # The PLLs run on through a reset, so that both domains see it for many cycles.
        causes = Signal(len(plls) + 1)
        resetting = Signal(reset=1)
        self.specials += MultiReg(Cat(button, *(~each.pll.locked for each in plls)), causes, "always")
        self.timer = timer = ClockDomainsRenamer("always")(WaitTimer(RESET_S * SYS_CLK_FREQ))
        self.sync.always += [timer.wait.eq((causes == 0) & ~self.rst), resetting.eq(~timer.done)]
        self.specials += [AsyncResetSynchronizer(cd, resetting) for cd in (self.cd_sys, self.cd_adc)]
