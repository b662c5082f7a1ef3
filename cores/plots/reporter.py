"""From echoes that have ended to plots."""

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import FSM, Cat, If, Mux, NextState, NextValue, Record, Signal

from literadar.cores.asterix.time_of_day import TICKS_A_DAY
from literadar.cores.config import Fields
from literadar.cores.plots.centre import Centre
from literadar.cores.plots.streams import RADIAL, TIME_BITS, Verdict, plot_layout
from literadar.cores.plots.table import EchoTable

WAITING_RADIALS = 32


class Reporter(LiteXModule):
    """When a radial is in the table, go through the tags of the one before, and free them.

    radials   : in; each with `next_tag`, the first that it did not take
    source    : out; the plots that the radial closed, then a `swept` beat. Two cycles a tag, 45 a plot
    oldest    : out; the first tag that is still in use
    lost      : out; strobe for an echo that makes no plot because it may be incomplete
    oversized : out; strobe for one that is too wide both in degrees and, at its own range, in metres
    """

    def __init__(self, width: int, config: Fields, table: EchoTable, tag_bits: int) -> None:
        self.queue = stream.SyncFIFO([*RADIAL, ("next_tag", tag_bits + 1)], WAITING_RADIALS, buffered=True)
        self.radials, radial = self.queue.sink, self.queue.source
        self.source = plot = stream.Endpoint(plot_layout(width))
        self.oldest = oldest = Signal(tag_bits + 1)
        self.lost = Signal()
        self.oversized = Signal()
        self.idle = Signal()

        # # #

        echo = table.echo
        before = Record(radial.payload.layout)
        self.centre = centre = Centre(echo, config)
        time = Signal(TIME_BITS + 1)
        self.comb += [
            table.query.eq(oldest),
            centre.start.eq(table.fetched),
            self.idle.eq(self.queue.level == 0),
        ]
        wide, fits, across = Signal(), Signal(), Signal.like(config.plot_ship_width)
        self.sync += [
            Cat(self.lost, self.oversized).eq(0),
            wide.eq(plot.width > config.plot_max_width),
            across.eq(plot.width * plot.rho),
        ]
        next_tag = [NextValue(oldest, oldest + 1), NextState("QUERY")]

        self.fsm = fsm = FSM()
        fsm.act(
            "QUERY",
            If(
                radial.valid,
                If(
                    oldest == before.next_tag,
                    NextValue(plot.theta, radial.azimuth),
                    NextValue(plot.time, radial.time),
                    NextValue(plot.apart, radial.apart),
                    NextValue(plot.jumped, radial.jumped),
                    NextState("SWEPT"),
                ).Else(NextState("JUDGE")),
            ),
        )
        fsm.act(
            "JUDGE",
            If((table.verdict == Verdict.PLOT) & ~radial.blind, NextState("FETCH")).Else(
                NextValue(self.lost, table.verdict != Verdict.NOTHING), *next_tag
            ),
        )
        fsm.act("FETCH", table.fetch.eq(1), If(table.granted, NextState("MEASURE")))
        fsm.act(
            "MEASURE",
            If(
                table.fetched,
                NextValue(plot.width, echo.left + echo.right + before.span),
                NextValue(plot.length, echo.beyond - echo.near),
                NextValue(plot.peak, echo.peak),
                NextValue(time, before.time - echo.age[1:]),
            ),
            If(
                centre.done,
                NextValue(plot.rho, centre.rho),
                NextValue(plot.theta, before.azimuth + centre.offset),
                NextValue(plot.time, time + Mux(time[-1], TICKS_A_DAY, 0)),
                If(wide, NextState("MULTIPLY"))
                .Elif(centre.beyond, NextValue(self.lost, 1), *next_tag)
                .Else(NextState("PLOT")),
            ),
        )
        fsm.act("MULTIPLY", NextState("COMPARE"))
        fsm.act(
            "COMPARE", NextValue(fits, (across < config.plot_ship_width) & ~centre.beyond), NextState("SIZE")
        )
        fsm.act("SIZE", If(fits, NextState("PLOT")).Else(NextValue(self.oversized, 1), *next_tag))
        fsm.act("PLOT", plot.valid.eq(1), If(plot.ready, *next_tag))
        fsm.act(
            "SWEPT",
            plot.valid.eq(1),
            plot.swept.eq(1),
            radial.ready.eq(plot.ready),
            If(plot.ready, NextValue(before.raw_bits(), radial.payload.raw_bits()), NextState("QUERY")),
        )
