"""The requests and tallies that pass between a processor and the two clock domains of the pipeline."""

from functools import reduce
from operator import add

from litex.gen import LiteXModule
from migen import Cat, If, Signal
from migen.fhdl.structure import _Value
from migen.genlib.cdc import MultiReg, PulseSynchronizer

from literadar.cores.delay import delayed


class Crossing(LiteXModule):
    """`output` in the domain `to` strobes for each `strobe`, if they are two of its cycles apart or more."""

    def __init__(self, strobe: _Value, origin: str, to: str) -> None:
        self.synchronizer = PulseSynchronizer(origin, to)
        self.output = self.synchronizer.o

        # # #

        self.comb += self.synchronizer.i.eq(strobe)


class Commit(LiteXModule):
    """Start a change of configuration, and tell when it has taken effect everywhere.

    start            : in; strobe, ignored while `busy`
    settle, relocate : in, with `start`; `held_settle` and `held_relocate` keep them
    busy             : out; from the cycle after `start`. The configuration must hold still meanwhile
    request          : out, on `adc`; strobe
    settling         : in, on `adc`
    configured       : in; strobe from the end of the pipeline

    With `autostart`, the first change starts by itself after reset.
    """

    def __init__(self, autostart: bool) -> None:
        self.start = Signal()
        self.settle = Signal()
        self.relocate = Signal()
        self.held_settle = Signal()
        self.held_relocate = Signal()
        self.busy = Signal()
        self.settling = Signal()
        self.configured = Signal()
        self.request = Signal()

        # # #

        wanted, under_way, settling = Signal(reset=autostart), Signal(), Signal()
        begins = (self.start | wanted) & ~self.busy
        self.sync += [
            wanted.eq(0),
            If(self.configured, under_way.eq(0)),
            If(
                begins,
                under_way.eq(1),
                self.held_settle.eq(self.settle),
                self.held_relocate.eq(self.relocate),
            ),
        ]
        self.specials += MultiReg(self.settling, settling)
        self.comb += self.busy.eq(under_way | settling)

        # A level that toggles, with a reset on both sides, so that no request is lost while `adc` starts up.
        asked, heard, served = Signal(), Signal(), Signal()
        self.sync += If(begins, asked.eq(~asked))
        self.specials += MultiReg(asked, heard, "adc")
        self.sync.adc += [served.eq(heard), self.request.eq(heard != served)]


class Tally(LiteXModule):
    """Add one to `count` for each of `strobes` that is high."""

    def __init__(self, count: Signal, strobes: list[_Value]) -> None:
        seen = delayed(self, Cat(strobes))
        self.sync += count.eq(count + reduce(add, (seen[n] for n in range(len(seen)))))
