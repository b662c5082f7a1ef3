"""Connected sets of hits, found as the radials stream by."""

from litex.gen import LiteXModule
from migen import Signal

from literadar.cores.config import Fields
from literadar.cores.plots.clusters import Clusters
from literadar.cores.plots.joiner import Joiner
from literadar.cores.plots.reporter import Reporter
from literadar.cores.plots.runs import RunFinder
from literadar.cores.plots.table import EchoTable

CAPACITY = 256


class PlotExtractor(LiteXModule):
    """A plot for each set of hits that touch, also by a corner, across consecutive radials.

    config        : the fields of the stage `plots`, and `range_start`; they change only while `idle`
    time_of_day   : in; 1/128 s
    sink          : cells, a packet a radial; always ready. The antenna may turn either way
    source        : plots, as `plot_layout` describes them
    flush, forget : in; see `RunFinder`, which is `finder`
    oversized     : out; how many echoes have just proved too large to make a plot
    lost          : out; two strobes: there was no room, or an echo that may be incomplete was dropped
    idle          : out; nothing is inside but the echoes that are still open

    A radial may have `capacity` - 2 runs of hits, and so that many echoes may be open. An echo takes no more
    room than its runs, however large it grows.
    """

    def __init__(self, width: int, config: Fields, time_of_day: Signal, capacity: int = CAPACITY) -> None:
        if capacity < 8 or capacity & (capacity - 1):
            raise ValueError(f"capacity must be a power of two from 8, not {capacity}")
        tag_bits = capacity.bit_length()  # For two radials.
        self.finder = finder = RunFinder(width, config, time_of_day, capacity)
        self.clusters = clusters = Clusters(capacity, tag_bits)
        self.table = table = EchoTable(width, config, tag_bits)
        self.joiner = joiner = Joiner(table, tag_bits)
        self.reporter = reporter = Reporter(width, config, table, tag_bits)

        self.sink, self.source = finder.sink, reporter.source
        self.flush, self.forget = finder.flush, finder.forget
        self.oversized = Signal(2)
        self.lost = [finder.overflowed, reporter.lost]
        self.idle = Signal()

        # # #

        self.comb += [
            finder.radials.connect(clusters.radials),
            finder.runs.connect(clusters.runs),
            finder.sums.connect(table.sums),
            clusters.source.connect(joiner.sink),
            clusters.finished.connect(reporter.radials),
            table.span.eq(clusters.radial.span),
            table.turned.eq(clusters.turned),
            table.backwards.eq(clusters.backwards),
            table.elapsed.eq(clusters.elapsed),
            reporter.radials.next_tag.eq(joiner.next_tag),
            joiner.oldest.eq(reporter.oldest),
            self.oversized.eq(table.oversized + reporter.oversized),
            self.idle.eq(finder.idle & reporter.idle),
        ]
