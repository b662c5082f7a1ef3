"""From a radar's four signals to ASTERIX datagrams."""

from collections.abc import Collection
from typing import Any

from litex.gen import LiteXModule, Reduce
from litex.soc.interconnect import packet, stream
from migen import ClockDomainsRenamer, If, Signal
from migen.genlib.cdc import MultiReg

from literadar.cores import config as fields
from literadar.cores.asterix.framer import Framer
from literadar.cores.asterix.packer import Packer
from literadar.cores.asterix.splitter import Splitter
from literadar.cores.asterix.summary import SummaryFramer
from literadar.cores.asterix.time_of_day import TimeOfDay
from literadar.cores.azimuth.labeller import Labeller
from literadar.cores.buffer.core import BUFFER_CELLS, RadialBuffer
from literadar.cores.buffer.dispatcher import Dispatcher
from literadar.cores.buffer.shedder import Shedder
from literadar.cores.capture.adc import AdcFormat
from literadar.cores.capture.core import Capture
from literadar.cores.commit import Commit
from literadar.cores.common.delay import delayed
from literadar.cores.config import STAGES, Fields, Latch
from literadar.cores.plots.core import Plots
from literadar.cores.processing.core import Processing
from literadar.cores.status import Status
from literadar.cores.streams import AZIMUTH_BITS, Site, datagram_description

LINE_CELLS = 8192
PATIENCE_S = 0.02  # Longer than any radar's trigger period.


class RadarPipeline(LiteXModule):
    """The whole video path. It needs the clock domains `adc` and `sys`, reset together.

    pads                 : `trigger`, `bearing`, `heading`, `data` and maybe `bearing_b`
    config               : in; a signal for each field of `literadar.cores.config`, taken over on `commit`
    commit               : a `Commit`. With `autostart`, `config` is taken over once after reset
    source               : UDP payloads, each an ASTERIX data block, without gaps
    port                 : out; `plot_port` while `source` has a plot or a marker, and otherwise 0
    held                 : out; the configuration that holds for `source`, the NETWORK fields among it
    rate_select          : out; which sampling clock `adc` is to be
    reachable, resolving : in; see `Dispatcher`. Undriven, there is always a destination
    ship_heading         : in; added to every azimuth
    true_north           : out; that field, as it holds for the radials that are being labelled
    withhold             : in; bearings are not to be trusted, so withhold radials
    site, time_valid     : in; for the north marker
    link_idle            : in; what follows `source` has no more need of `held`. High if undriven
    status               : out; a signal for each of COUNTERS and MEASUREMENTS
    snapshot             : in; strobe that renews `video_min` and `video_max`
    time, summary        : the `TimeOfDay` and the `SummaryFramer`
    counters             : by name, the flip-flops that take long to wrap, for a test bench to wind on
    idle                 : out; no radial is being taken in, waiting or being sent

    `stages` names those of STAGES to build in. A commit with `announce` sends the summary's waiting text
    after every radial and plot of the old configuration, and before any of the new.
    """

    def __init__(
        self,
        pads: Any,
        adc: AdcFormat,
        clk_freq: float,
        *,
        stages: Collection[str] = tuple(STAGES),
        buffer_cells: int = BUFFER_CELLS,
        line_cells: int = LINE_CELLS,
        autostart: bool = True,
    ) -> None:
        staged = [field for name in STAGES if name in stages for field in STAGES[name]]
        downstream = [fields.FRAMING, fields.TEST_PATTERN, *staged, *fields.MESSAGE, *fields.NETWORK]
        self.config = config = Fields(
            [*fields.INPUT, *fields.PATTERN, *fields.GATE, *fields.AZIMUTH, *downstream]
        )
        self.source = stream.Endpoint(datagram_description())
        self.port = Signal(16)
        self.reachable = Signal(reset=1)
        self.resolving = Signal()
        self.link_idle = Signal(reset=1)
        self.ship_heading = Signal(AZIMUTH_BITS)
        self.withhold = Signal()
        self.site = Site()
        self.time_valid = Signal()
        self.idle = Signal()

        load = Signal()
        self.latch = Latch(config, downstream, load)
        self.held = held = self.latch.held
        self.commit = commit = Commit(autostart)
        self.time = time = TimeOfDay(round(clk_freq))

        self.capture = capture = ClockDomainsRenamer("adc")(Capture(pads, adc, config))
        self.buffer = buffer = RadialBuffer(adc.width, buffer_cells)
        self.labeller = labeller = Labeller(config)
        self.dispatcher = dispatcher = Dispatcher(adc.width, held.range_start)
        self.processing = processing = Processing(
            adc.width, held, stages, line_cells=line_cells, patience_cycles=int(PATIENCE_S * clk_freq)
        )
        self.shedder = shedder = Shedder(adc.width)
        self.packer = packer = Packer(adc.width, held.resolution)
        self.splitter = splitter = Splitter(held, with_compression="compression" in stages)
        self.framer = framer = Framer(held, time.ticks)
        self.summary = summary = SummaryFramer(held, time.ticks)
        self.plots = plots = (
            Plots(processing.source, held, config, time.ticks, self.site, self.time_valid)
            if "plots" in stages
            else None
        )
        senders: list[Any] = [framer, summary, *([plots] if plots else [])]
        self.arbiter = packet.Arbiter([each.source for each in senders], self.source)
        self.rate_select, self.true_north = labeller.held.sample_rate, labeller.held.true_north
        self.meters = meters = Status(self)
        self.status, self.snapshot, self.counters = meters.fields, meters.snapshot, meters.counters

        # # #

        self.comb += [
            buffer.sink.raw_bits().eq(capture.source.raw_bits()),
            buffer.events.connect(labeller.sink),
            labeller.ship_heading.eq(self.ship_heading),
            labeller.withhold.eq(self.withhold),
            buffer.crowded.eq(labeller.crowded),
            buffer.jammed.eq(labeller.jammed),
            buffer.cells.connect(dispatcher.cells),
            labeller.source.connect(dispatcher.tickets),
            dispatcher.source.connect(processing.sink),
            processing.source.connect(shedder.sink),
            shedder.source.connect(packer.sink),
            packer.source.connect(splitter.sink),
            splitter.capacity.eq(framer.capacity),
            splitter.messages.connect(framer.messages),
            splitter.video.connect(framer.video),
            dispatcher.reachable.eq(self.reachable & ~summary.announcing),
            dispatcher.resolving.eq(self.resolving | summary.announcing),
            summary.drop.eq(~self.reachable & ~self.resolving),
        ]

        # Plots outrank video, in the buffer and on the link.
        if plots:
            self.comb += [
                buffer.yielding.eq(held.plots),
                shedder.behind.eq(buffer.behind),
                shedder.critical.eq(buffer.critical),
                shedder.wanted.eq(held.video),
                framer.hold.eq(plots.waiting),
                plots.lead.eq(processing.lead),
                plots.flush.eq(processing.paused),
                plots.close.eq(delayed(self, dispatcher.flush & commit.held_announce & processing.idle)),
                plots.antenna.eq(labeller.antenna.azimuth),
                plots.stalled.eq(labeller.antenna.tracker.stalled),
                plots.load.eq(load),
                plots.time_set.eq(time.load),
                plots.drop.eq(summary.drop),
                If(
                    plots.source.valid & (self.arbiter.grant == senders.index(plots)),
                    self.port.eq(held.plot_port),
                ),
            ]

        # A change of configuration travels down the pipeline between two radials.
        occupied = Signal()
        after_dispatcher: list[Any] = [
            processing,
            shedder,
            packer,
            splitter,
            framer,
            *([plots] if plots else []),
        ]
        drained = delayed(
            self, Reduce("AND", [*(each.idle for each in after_dispatcher), ~summary.busy, self.link_idle])
        )
        self.specials += [
            MultiReg(commit.held_settle, capture.settle, "adc"),
            MultiReg(capture.occupied, occupied),
        ]
        self.comb += [
            capture.request.eq(commit.request),
            commit.settling.eq(capture.settling),
            labeller.relocate.eq(commit.held_relocate),
            processing.flush.eq(dispatcher.flush),
            dispatcher.drained.eq(drained),
            load.eq(dispatcher.load),
            processing.forget.eq(dispatcher.load),
            commit.configured.eq(dispatcher.configured),
            summary.announce.eq(dispatcher.configured & commit.held_announce),
            self.idle.eq(~occupied & buffer.idle & labeller.idle & dispatcher.idle & drained),
        ]
