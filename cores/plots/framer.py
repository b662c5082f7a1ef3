"""CAT 048 plots (edition 1.31), and CAT 034 north markers and sector crossings (1.29)."""

from enum import IntEnum

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import FSM, Case, Cat, Constant, If, Mux, NextState, NextValue, Signal
from migen.fhdl.structure import _Value

from literadar.cores.asterix.assembler import Assembler
from literadar.cores.asterix.cat240 import TIME_BYTES, octets
from literadar.cores.asterix.time_of_day import TICKS_A_DAY
from literadar.cores.config import Fields
from literadar.cores.plots.streams import REPORT, TIME_BITS, Kind
from literadar.cores.streams import AZIMUTH_BITS, Site

COUNT_BITS = 11
PERIOD_BITS = 16
_SLACK_SHIFT = 7  # Two turns take as long if they differ by no more than 2**-7 of one, and a tick.
_LAPPED_QUARTERS = 6

# A part of a message: its bytes, and when it is present.
Item = tuple[list[_Value], _Value | bool]


class Cat048(IntEnum):
    CATEGORY = 48
    FSPEC = 0xF2  # Items 010, 140, 020, 040 and 130.
    PRIMARY = 0x20  # Item 020.
    SIMULATED = 0x10
    WIDTH_AND_AMPLITUDE = 0x18  # Item 130's subfields.


class Cat034(IntEnum):
    CATEGORY = 34
    NORTH = 1  # Item 000.
    SECTOR = 2
    SECTOR_FSPEC = 0xF0  # Items 010, 000, 030 and 020.
    NORTH_FSPEC = 0xE5  # Items 010, 000, 030 and 050, and a second byte.
    HAS_PERIOD = 0x08
    HAS_COUNTS = 0x80
    HAS_POSITION = 0x10
    COM_AND_PSR = 0x90  # Item 050's subfields.
    OVERLOAD = 0x10
    TIME_INVALID = 0x02
    CHANNEL_A = 0x20
    PRIMARY_PLOTS = 1  # Item 070's type.


class Turn(LiteXModule):
    """What a north marker says of the turn that it ends. The outputs are renewed by `close`, and then hold.

    close, time         : in; strobe, and the marker's time from four cycles before
    counted, lost       : in; strobes for a plot that was sent, and for one that was not
    stepped             : in; strobe: the clock was set, or the beam turned back, so this turn has no period
    upset               : in; strobe: the beam has stopped, or was not followed all the way
    antenna             : in; its own azimuth, which runs on when no radials come
    period, timed       : out; 1/128 s, and whether that is known
    count, overloaded   : out; the count saturates

    A silent sector upsets every turn alike. So an upset turn has a period if it took as long as the one
    before, and the antenna went round only once.
    """

    def __init__(self, time: Signal) -> None:
        self.close = Signal()
        self.counted = Signal()
        self.lost = Signal()
        self.stepped = Signal()
        self.upset = Signal()
        self.antenna = Signal(AZIMUTH_BITS)
        self.period = Signal(PERIOD_BITS)
        self.timed = Signal()
        self.count = Signal(COUNT_BITS)
        self.overloaded = Signal()

        # # #

        began, difference, period = Signal(TIME_BITS), Signal(TIME_BITS + 1), Signal(TIME_BITS)
        count, steady, lossy = Signal(COUNT_BITS), Signal(), Signal()
        upset, change, usual = Signal(), Signal(PERIOD_BITS + 1), Signal()
        slack = Signal(PERIOD_BITS - _SLACK_SHIFT + 1)
        # A quarter counts in its second half, so that dithering on an edge counts nothing.
        quarter, quarters = Signal(2), Signal(max=_LAPPED_QUARTERS + 1)
        lapped = quarters == _LAPPED_QUARTERS
        self.sync += [
            change.eq(period[:PERIOD_BITS] - self.period + slack),
            slack.eq(self.period[_SLACK_SHIFT:] + 1),
            usual.eq(change <= slack << 1),
            If(
                self.antenna[-3] & (self.antenna[-2:] != quarter),
                quarter.eq(self.antenna[-2:]),
                If(~lapped, quarters.eq(quarters + 1)),
            ),
            difference.eq(time - began),
            period.eq(difference + Mux(difference[-1], TICKS_A_DAY, 0)),
            If(self.counted & (count != 2**COUNT_BITS - 1), count.eq(count + 1)),
            If(
                self.close,
                self.period.eq(Mux(period == 0, 1, period)),
                self.timed.eq(steady & (period[PERIOD_BITS:] == 0) & (~upset | (usual & ~lapped))),
                self.count.eq(count),
                self.overloaded.eq(lossy),
                began.eq(time),
                steady.eq(1),
                Cat(count, lossy, upset, quarters).eq(0),
            ),
            If(self.lost, lossy.eq(1)),
            If(self.stepped, steady.eq(0)),
            If(self.upset, upset.eq(1)),
        ]


class PlotFramer(LiteXModule):
    """A datagram of one record for each report.

    config           : `sac`, `sic` and `test_pattern`
    sink             : reports; one is taken once its datagram has left
    source           : datagrams, without gaps
    site, time_valid : in
    drop             : in; there is no destination, so forget the message
    sent, dropped    : out; strobes for a plot
    stepped, stalled : in; the clock was set, or the antenna is not turning
    turn             : the `Turn`
    """

    def __init__(self, config: Fields, site: Site, time_valid: Signal) -> None:
        self.sink = report = stream.Endpoint(REPORT)
        self.assembler = assembler = Assembler(words=16)
        self.source, self.drop = assembler.source, assembler.drop
        self.sent = Signal()
        self.dropped = Signal()
        self.stepped = Signal()
        self.stalled = Signal()
        self.turn = turn = Turn(report.time)

        # # #

        here, untimely = Site(), Signal()
        length, source, time = (
            octets(self.source.length, 2),
            [config.sac, config.sic],
            octets(report.time, TIME_BYTES),
        )
        plot = [
            *(*octets(Cat048.CATEGORY), *length, *octets(Cat048.FSPEC), *source, *time),
            Cat048.PRIMARY | Mux(config.test_pattern, Cat048.SIMULATED, 0),
            *(*octets(report.rho, 2), *octets(report.theta, 2)),
            *(*octets(Cat048.WIDTH_AND_AMPLITUDE), report.width, report.amplitude),
        ]
        block = [*octets(Cat034.CATEGORY), *length]
        sector = [
            *block,
            *octets(Cat034.SECTOR_FSPEC),
            *source,
            *octets(Cat034.SECTOR),
            *time,
            report.theta[8:],
        ]
        fspec = [
            Cat034.NORTH_FSPEC | Mux(turn.timed, Cat034.HAS_PERIOD, 0),
            Cat034.HAS_COUNTS | Mux(here.known, Cat034.HAS_POSITION, 0),
        ]
        status = Mux(turn.overloaded, Cat034.OVERLOAD, 0) | Mux(untimely, Cat034.TIME_INVALID, 0)
        counts = [*octets(1), *octets(Cat(turn.count, Constant(Cat034.PRIMARY_PLOTS, 5)), 2)]
        messages: dict[Kind, list[Item]] = {
            Kind.PLOT: [(plot, True)],
            Kind.SECTOR: [(sector, True)],
            Kind.NORTH: [
                ([*block, *fspec, *source, *octets(Cat034.NORTH), *time], True),
                (octets(turn.period, 2), turn.timed),
                ([*octets(Cat034.COM_AND_PSR), status, *octets(Cat034.CHANNEL_A), *counts], True),
                ([*octets(0, 2), *octets(here.latitude, 3), *octets(here.longitude, 3)], here.known),
            ],
        }

        # All messages lie in one row of bytes. Each is read from its start, skipping absent items.
        row: list[tuple[_Value, _Value | bool]] = []
        position, left, present = Signal(6), Signal(5), Signal()
        openings = {}
        for kind, items in messages.items():
            size = sum(Mux(when, len(values), 0) for values, when in items)
            openings[kind] = [
                NextValue(position, len(row)),
                *(NextValue(n, size) for n in (left, self.source.length)),
            ]
            row += [(value, when) for values, when in items for value in values]
        byte = assembler.sink
        self.comb += [
            Case(
                position, {n: [byte.data.eq(value), present.eq(when)] for n, (value, when) in enumerate(row)}
            ),
            byte.last.eq(left == 1),
            turn.counted.eq(self.sent),
        ]
        is_plot = report.kind == Kind.PLOT
        self.sync += [
            self.sent.eq(is_plot & self.source.valid & self.source.ready & self.source.last),
            self.dropped.eq(is_plot & assembler.dropped),
        ]

        self.fsm = fsm = FSM()
        fsm.act(
            "IDLE", If(report.valid, If(report.kind == Kind.NORTH, NextState("TIME")).Else(NextState("OPEN")))
        )
        fsm.delayed_enter("TIME", "CLOSE", 3)
        marks = fsm.ongoing("IDLE") & report.valid & (report.kind == Kind.NORTH)
        self.sync += [
            turn.stepped.eq(self.stepped | (marks & report.reversed)),
            turn.upset.eq(self.stalled | (marks & report.uneven)),
        ]
        fsm.act(
            "CLOSE",
            turn.close.eq(1),
            NextValue(here.raw_bits(), site.raw_bits()),
            NextValue(untimely, ~time_valid),
            NextState("OPEN"),
        )
        fsm.act("OPEN", Case(report.kind, openings), NextState("WRITE"))
        fsm.act(
            "WRITE",
            byte.valid.eq(present),
            If(byte.ready | ~present, NextValue(position, position + 1)),
            If(byte.ready & present, NextValue(left, left - 1), If(byte.last, NextState("SEND"))),
        )
        fsm.act("SEND", If(assembler.empty, report.ready.eq(1), NextState("IDLE")))
