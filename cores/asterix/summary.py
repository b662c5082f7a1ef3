"""CAT 240 summary messages."""

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import FSM, Case, If, Mux, NextState, NextValue, Signal
from migen.fhdl.structure import _Statement, _Value

from literadar.cores.asterix.assembler import Assembler
from literadar.cores.asterix.cat240 import (
    CATEGORY,
    TIME_BYTES,
    Fspec1,
    Fspec2,
    MessageType,
    octets,
)
from literadar.cores.config import Fields

TEXT_MAX = 255


class SummaryFramer(LiteXModule):
    """Collect a text, and on `send` make a summary message of it.

    config      : `sac`, `sic` and `send_time`
    time_of_day : in
    char, write : in; add a character. Those past TEXT_MAX, or written while `busy`, are ignored
    send        : in; strobe. Nothing is sent if there is no text
    announce    : in; the same, and `announcing` is then high as long as `busy`
    drop        : in; there is no destination, so forget the message
    source      : datagrams, without gaps
    busy        : out; from the cycle after `send` until the message has left
    """

    def __init__(self, config: Fields, time_of_day: Signal) -> None:
        self.char = Signal(8)
        self.write = Signal()
        self.send = Signal()
        self.announce = Signal()
        self.announcing = Signal()
        self.assembler = assembler = Assembler(words=128)
        self.drop = assembler.drop
        self.source = source = assembler.source
        self.busy = Signal()

        # # #

        self.text = text = stream.SyncFIFO([("data", 8)], TEXT_MAX + 1, buffered=True)
        length, time, position = Signal(8), Signal(24), Signal(4)
        self.comb += [
            text.sink.data.eq(self.char),
            text.sink.valid.eq(self.write & ~self.busy & (length != TEXT_MAX)),
        ]

        items = Fspec1.SOURCE | Fspec1.TYPE | Fspec1.SUMMARY
        start = [*octets(CATEGORY), *octets(source.length, 2)]
        record = [config.sac, config.sic, *octets(MessageType.SUMMARY), length]
        plain = [*start, *octets(items), *record]
        timed = [*start, *octets(items | Fspec1.MORE), *octets(Fspec2.TIME), *record]
        byte = assembler.sink

        def emit(values: list[_Value], then: str, last: bool = False) -> list[_Statement]:
            final = position == len(values) - 1
            return [
                byte.valid.eq(1),
                byte.last.eq(final & last),
                Case(position, {n: byte.data.eq(value) for n, value in enumerate(values)}),
                If(byte.ready, NextValue(position, Mux(final, 0, position + 1)), If(final, NextState(then))),
            ]

        self.fsm = fsm = FSM(reset_state="COLLECT")
        self.comb += self.busy.eq(~fsm.ongoing("COLLECT"))
        fsm.act(
            "COLLECT",
            If(text.sink.valid, NextValue(length, length + 1)),
            NextValue(self.announcing, self.announce & (length != 0)),
            If((self.send | self.announce) & (length != 0), NextState("MEASURE")),
        )
        fsm.act(
            "MEASURE",
            NextValue(time, time_of_day),
            NextValue(source.length, length + Mux(config.send_time, len(timed) + TIME_BYTES, len(plain))),
            NextState("HEADER"),
        )
        fsm.act("HEADER", If(config.send_time, *emit(timed, "TEXT")).Else(*emit(plain, "TEXT")))
        fsm.act(
            "TEXT",
            text.source.connect(byte, omit={"last"}),
            byte.last.eq((length == 1) & ~config.send_time),
            If(
                byte.valid & byte.ready,
                NextValue(length, length - 1),
                If(length == 1, If(config.send_time, NextState("TIME")).Else(NextState("SEND"))),
            ),
        )
        fsm.act("TIME", *emit(octets(time, TIME_BYTES), "SEND", last=True))
        fsm.act("SEND", If(assembler.empty, NextValue(self.announcing, 0), NextState("COLLECT")))
