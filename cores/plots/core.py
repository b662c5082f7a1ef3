"""The plots' path, beside the video's."""

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import Cat, Signal

from literadar.cores.config import Fields
from literadar.cores.plots.extractor import PlotExtractor
from literadar.cores.plots.framer import PlotFramer
from literadar.cores.plots.sectors import Sectors
from literadar.cores.plots.streams import REPORT
from literadar.cores.streams import Site

WAITING_REPORTS = 128


class Plots(LiteXModule):
    """Watch a stream of `cells`, and send CAT 048 and CAT 034 while `config.plots` is set.

    config           : as for `PlotExtractor` and `PlotFramer`
    load, wanted     : in; strobe: `config` is about to become `wanted`
    time_set         : in; strobe
    flush            : in; the radar has paused
    lead, close      : in; see `RunFinder`
    antenna, stalled : in; the antenna's own azimuth, and whether it has stopped
    source, drop     : see `PlotFramer`
    waiting          : out; a message is ready, or about to be
    sent, oversized  : out; a strobe, and a count
    lost             : out; a list of strobes
    idle             : out
    """

    def __init__(
        self,
        cells: stream.Endpoint,
        config: Fields,
        wanted: Fields,
        time_of_day: Signal,
        site: Site,
        time_valid: Signal,
    ) -> None:
        width = len(cells.amplitude)
        self.extractor = extractor = PlotExtractor(width, config, time_of_day)
        self.sectors = sectors = Sectors(width)
        self.queue = queue = stream.SyncFIFO(REPORT, WAITING_REPORTS, buffered=True)
        self.framer = framer = PlotFramer(config, site, time_valid)

        self.load = Signal()
        self.time_set = Signal()
        self.flush = Signal()
        self.lead, self.close = extractor.finder.lead, extractor.finder.close
        self.antenna, self.stalled = framer.turn.antenna, framer.stalled
        self.source, self.drop = framer.source, framer.drop
        self.waiting = queue.source.valid
        self.sent, self.oversized = framer.sent, extractor.oversized
        self.lost = [strobe & config.plots for strobe in (*extractor.lost, framer.dropped)]
        self.idle = Signal()

        # # #

        # Open echoes outlast a change of settings, unless it moves the cells or stops the plots.
        moves = Signal()
        names = ("plots", "range_start", "plot_scale")
        self.sync += moves.eq(Cat(getattr(config, name) != getattr(wanted, name) for name in names) != 0)
        self.comb += [
            cells.connect(extractor.sink, omit={"valid", "ready"}),
            extractor.sink.valid.eq(cells.valid & cells.ready & config.plots),
            extractor.forget.eq(self.load & moves),
            extractor.finder.shift.eq(self.load),
            extractor.flush.eq(self.flush | ~config.plots),
            extractor.source.connect(sectors.sink),
            sectors.restart.eq(~config.plots),
            sectors.source.connect(queue.sink, omit={"valid"}),
            queue.sink.valid.eq(sectors.source.valid & config.plots),
            queue.source.connect(framer.sink),
            framer.turn.lost.eq(Cat(self.lost) != 0),
            framer.stepped.eq(self.time_set | ~config.plots),
            self.idle.eq(extractor.idle & (queue.level == 0)),
        ]
