"""Datagrams that the processor writes, for passing sentences on."""

from litex.gen import LiteXModule
from migen import If, Signal

from literadar.cores.asterix.assembler import Assembler

_WORDS = 64
CAPACITY = 4 * (_WORDS - 2)


class Relay(LiteXModule):
    """Collect up to CAPACITY characters, and send them as one datagram.

    char, write : in; add a character. It is ignored while `busy`, or if only a last one has room
    last        : in, with `write`; send
    length      : out; the characters collected
    busy        : out; from the cycle after the last character until the datagram has left
    source      : datagrams, without gaps
    """

    def __init__(self) -> None:
        self.char = Signal(8)
        self.write = Signal()
        self.last = Signal()
        self.busy = Signal()
        self.assembler = assembler = Assembler(_WORDS)
        self.source = assembler.source
        self.length = length = Signal(max=CAPACITY + 1)

        # # #

        byte = assembler.sink
        self.comb += [
            byte.data.eq(self.char),
            byte.last.eq(self.last),
            byte.valid.eq(self.write & ~self.busy & (self.last | (length != CAPACITY - 1))),
            self.source.length.eq(length),
        ]
        self.sync += [
            If(byte.valid & byte.ready, length.eq(length + 1), self.busy.eq(self.last)),
            If(self.busy & assembler.empty, length.eq(0), self.busy.eq(0)),
        ]
