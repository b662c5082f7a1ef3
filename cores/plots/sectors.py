"""North markers and sector crossings, in their place among the plots."""

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import FSM, Cat, Constant, If, Mux, NextState, NextValue, Signal

from literadar.cores.plots.streams import REPORT, Kind, plot_layout
from literadar.cores.streams import AZIMUTH_BITS

SECTOR_BITS = 5
SECTOR = 2 ** (AZIMUTH_BITS - SECTOR_BITS)
WIDTH_SHIFT = 3  # Item 130 counts 360/8192 degrees.


class Sectors(LiteXModule):
    """Pass plots on as reports, and add one for each of 32 boundaries as the beam crosses it, either way.

    sink    : what `PlotExtractor` sends
    source  : reports. A north marker comes before the crossing of 0
    restart : in; forget where the beam was

    No boundary is reported twice running, so an antenna that dithers on one, or a heading mark that sets the
    azimuth back a little, makes no second marker. Across a gap the antenna is taken to have kept turning, but
    a jump goes the shorter way. One against the antenna crosses nothing, and if it passes north, that turn
    has had its marker.
    """

    def __init__(self, width: int) -> None:
        self.sink = plot = stream.Endpoint(plot_layout(width))
        self.source = report = stream.Endpoint(REPORT)
        self.restart = Signal()

        # # #

        boundary = Signal(SECTOR_BITS)  # The last one crossed, or before the first the one below the beam.
        known, crossed, backwards = Signal(), Signal(), Signal()
        repeats = Signal()  # The beam has jumped back over north.
        angle = Cat(Constant(0, AZIMUTH_BITS - SECTOR_BITS), boundary)
        past = Signal(AZIMUTH_BITS)  # Clockwise from the boundary to the beam.
        short = past[-1]
        anticlockwise = Mux(plot.apart & ~plot.jumped, backwards, short)
        fine_width = plot.width[WIDTH_SHIFT:]
        self.comb += [
            plot.connect(report, keep={"rho", "time"}),
            report.theta.eq(Mux(plot.swept, angle, plot.theta)),
            report.width.eq(
                Mux(fine_width[len(report.width) :] != 0, 2 ** len(report.width) - 1, fine_width)
            ),
            report.amplitude.eq(plot.peak[-len(report.amplitude) :]),
        ]

        self.fsm = fsm = FSM()
        fsm.act(
            "PASS",
            If(self.restart, NextValue(Cat(known, crossed, repeats), 0)),
            If(
                ~plot.valid | ~plot.swept,
                plot.connect(report, keep={"valid", "ready"}),
                report.kind.eq(Kind.PLOT),
            )
            .Elif(~known, NextValue(boundary, plot.theta[-SECTOR_BITS:]), NextValue(known, 1))
            .Else(NextValue(past, plot.theta - angle), NextState("COMPARE")),
        )
        fsm.act(
            "COMPARE",
            NextState("CROSS"),
            If(plot.apart, NextValue(report.uneven, 1)),
            If(~crossed & (short | (past == 0)), NextValue(backwards, short))
            .Elif((past < SECTOR) | (past > 2**AZIMUTH_BITS - SECTOR), plot.ready.eq(1), NextState("PASS"))
            .Else(
                NextValue(boundary, Mux(anticlockwise, boundary - 1, boundary + 1)),
                If(
                    anticlockwise != backwards,
                    If(
                        plot.apart & crossed, If(boundary == 0, NextValue(repeats, 1)), NextState("PASS")
                    ).Else(NextValue(backwards, anticlockwise), NextValue(report.reversed, 1)),
                ),
            ),
        )
        fsm.act(
            "CROSS",
            NextValue(crossed, 1),
            report.kind.eq(Kind.NORTH),
            report.valid.eq((boundary == 0) & ~repeats),
            If(report.ready | ~report.valid, If(boundary == 0, NextValue(repeats, 0)), NextState("SECTOR")),
            If(report.ready & report.valid, NextValue(Cat(report.reversed, report.uneven), 0)),
        )
        fsm.act(
            "SECTOR", report.kind.eq(Kind.SECTOR), report.valid.eq(1), If(report.ready, NextState("PASS"))
        )
