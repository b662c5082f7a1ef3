"""A change of configuration, from the request to its effect in both clock domains."""

from litex.gen import LiteXModule
from migen import If, Signal
from migen.genlib.cdc import MultiReg


class Commit(LiteXModule):
    """Start a change of configuration, and tell when it has taken effect everywhere.

    start            : in; strobe, ignored while `busy`
    settle, relocate : in, with `start`; `held_settle` and `held_relocate` keep them
    announce         : in, with `start`; the change has a summary of its own. `held_announce` keeps it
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
        self.announce = Signal()
        self.held_announce = Signal()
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
                self.held_announce.eq(self.announce),
            ),
        ]
        self.specials += MultiReg(self.settling, settling)
        self.comb += self.busy.eq(under_way | settling)

        # A level that toggles, with a reset on both sides, so that no request is lost while `adc` starts up.
        asked, heard, served = Signal(), Signal(), Signal()
        self.sync += If(begins, asked.eq(~asked))
        self.specials += MultiReg(asked, heard, "adc")
        self.sync.adc += [served.eq(heard), self.request.eq(heard != served)]
