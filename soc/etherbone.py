"""LiteEth's Etherbone, fenced in so that a malformed request cannot block the receive path."""

from types import SimpleNamespace

from liteeth.core.udp import LiteEthUDP, LiteEthUDPUserPort
from liteeth.frontend.etherbone import LiteEthEtherbone
from litex.gen import LiteXModule
from litex.gen.genlib.misc import WaitTimer
from migen import If, ResetInserter, Signal

PORT = 1234
BUFFER_WORDS = 16
HEADERS = 12  # Bytes before a request's first word.
PATIENCE_CYCLES = 1024


class FencedEtherbone(LiteXModule):
    """Drop requests that are too short or too long, and reset `etherbone` when it stops taking them.

    asker : out; the value of `sender_mac` with the last request
    """

    def __init__(self, udp: LiteEthUDP, sender_mac: Signal) -> None:
        outer = udp.crossbar.get_port(PORT, dw=32)
        inner = LiteEthUDPUserPort(32)
        crossbar = SimpleNamespace(dw=32, get_port=lambda *_, **__: inner)
        self.etherbone = etherbone = ResetInserter()(
            LiteEthEtherbone(SimpleNamespace(crossbar=crossbar), PORT, buffer_depth=BUFFER_WORDS)
        )
        self.asker = Signal(48)

        # # #

        request = outer.source
        fits = Signal()
        self.timer = timer = WaitTimer(PATIENCE_CYCLES)
        self.comb += [
            inner.sink.connect(outer.sink),
            If(fits & ~etherbone.reset, request.connect(inner.source)).Else(request.ready.eq(1)),
            # A reply that waits for the wire is no fault, and must not be cut.
            timer.wait.eq(request.valid & ~request.ready & ~inner.sink.valid),
        ]
        self.sync += [
            # LiteEth shows the length a cycle before `valid`.
            fits.eq((request.length >= HEADERS) & (request.length <= HEADERS + 4 * BUFFER_WORDS)),
            If(timer.done & timer.wait, etherbone.reset.eq(1)).Elif(
                request.valid & request.last, etherbone.reset.eq(0)
            ),
            If(inner.source.valid, self.asker.eq(sender_mac)),
        ]
