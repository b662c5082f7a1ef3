"""The part of the plot extractor that keeps pace with the video: from cells to runs of hits."""

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import Cat, If, Mux, Record, Signal

from literadar.cores.common.delay import delayed
from literadar.cores.config import Fields
from literadar.cores.plots.streams import EXTENT, FARTHEST, POSITION_BITS, RADIAL, run_sums_layout
from literadar.cores.plots.thresholds import ThresholdMap
from literadar.cores.streams import AZIMUTH_BITS, RANGE_BITS, cell_description

RUN = [*EXTENT, ("empty", 1)]  # An empty one only ends its radial.
WAITING_RADIALS = 16
_SPARE_RUNS = 4  # May be written before a full queue is noticed.


class RunFinder(LiteXModule):
    """Queue each radial's runs. One cell a cycle, without a pause.

    sink       : cells, a packet a radial; always ready
    lead       : in; with `sink`: how far clockwise of `start_az` the beam was
    flush      : in; the radar has paused, so add an empty radial that closes every echo
    close      : in; add one although it has not
    shift      : in; strobe: the azimuths may be set anew, as they may be in a radial that is `marked`
    forget     : in; strobe: cells no longer lie where those of the last radial did
    radials    : out; a beat as each radial begins
    runs       : out; a packet a radial, of fewer than `capacity` runs with the empty one
    sums       : out; a beat for each run that is not empty
    overflowed : out; strobe
    thresholds : the `ThresholdMap`, which judges the cells while `config.plot_auto` is set

    Where there is no room, the rest of the radial becomes one spoiled run, which spoils whatever the missing
    hits could have touched. If there is none even for that, the next radial is `blind`.
    """

    def __init__(self, width: int, config: Fields, time_of_day: Signal, capacity: int) -> None:
        self.sink = sink = stream.Endpoint(cell_description(width))
        self.lead = Signal(AZIMUTH_BITS - 1)
        self.flush = Signal()
        self.close = Signal()
        self.shift = Signal()
        self.forget = Signal()
        self.overflowed = Signal()
        self.idle = Signal()
        self.thresholds = thresholds = ThresholdMap(width)
        self.radial_queue = radials = stream.SyncFIFO(RADIAL, WAITING_RADIALS, buffered=True)
        self.run_queue = runs = stream.SyncFIFO(RUN, capacity, buffered=True)
        self.sum_queue = sums = stream.SyncFIFO(run_sums_layout(width), capacity, buffered=True)
        self.radials, self.runs, self.sums = radials.source, runs.source, sums.source

        # # #

        # First stage: number the cells.
        within, running, forgotten, closes = Signal(), Signal(), Signal(), Signal()
        valid, first, last, shifted, rested = (Signal() for _ in range(5))
        amplitude, position, radial = Signal(width), Signal(POSITION_BITS), Record(RADIAL)
        self.comb += [
            sink.ready.eq(1),
            closes.eq((self.flush | self.close) & running & ~within & ~sink.valid),
        ]
        begins = (sink.valid & ~within) | closes
        self.sync += [
            valid.eq(sink.valid | closes),
            first.eq(begins),
            last.eq(Mux(sink.valid, sink.last, closes)),
            amplitude.eq(Mux(sink.valid, sink.amplitude, 0)),
            If(
                sink.valid,
                within.eq(~sink.last),
                running.eq(1),
                radial.azimuth.eq(sink.start_az + self.lead),
                radial.jumped.eq((shifted | sink.marked) & ~rested),
                Cat(shifted, rested).eq(0),
                radial.span.eq(sink.end_az - sink.start_az),
                If(position != FARTHEST - 1, position.eq(position + 1)),
            ),
            If(closes, running.eq(0)),
            If(
                begins,
                position.eq(0),
                radial.apart.eq(closes | ~running),
                radial.blind.eq(running & (forgotten | (sink.valid & sink.lost))),
                forgotten.eq(0),
            ),
            If(self.forget, forgotten.eq(1)),
            If(self.shift, shifted.eq(1)),
            If(self.flush & ~sink.valid, rested.eq(1)),
        ]

        # The map lies by the bow, as silent sectors and the ship's own shadows do.
        self.sync += [
            thresholds.valid.eq(sink.valid & config.plot_auto),
            thresholds.bearing.eq(sink.start_az - sink.ship_heading),
        ]
        self.comb += [
            thresholds.first.eq(first),
            thresholds.amplitude.eq(amplitude),
            thresholds.position.eq(position),
        ]

        # Second: judge and weigh them.
        nearest = Signal((RANGE_BITS + 1, True))
        hit, moment, busy = Signal(), Signal(width + POSITION_BITS), [valid]
        for _ in range(thresholds.latency):
            valid, last, amplitude, position = (
                delayed(self, each) for each in (valid, last, amplitude, position)
            )
            busy.append(valid)
        self.sync += [
            nearest.eq(config.plot_min_range - config.range_start),
            hit.eq(
                Mux(config.plot_auto, thresholds.hit, amplitude >= config.plot_threshold)
                & (amplitude != 0)
                & (nearest[-1] | (position >= nearest[:-1]))
            ),
            moment.eq(amplitude * position),
        ]
        valid, last, amplitude, position = (
            delayed(self, each) for each in (valid, last, amplitude, position)
        )

        # Third: add up each run, which is written on the cycle after the cell that ends it.
        run, total = runs.sink, sums.sink
        ends, ends_radial, beyond = Signal(), Signal(), Signal(POSITION_BITS)
        # Not the opposite: Yosys adds the moments in a DSP48, and takes a high select for "begin anew".
        between = Signal(reset=1)
        self.sync += [
            ends.eq(valid & (last | (~between & ~hit))),
            ends_radial.eq(last),
            run.empty.eq(between & ~hit),
            If(valid, between.eq(~hit | last)),
            If(
                hit,
                If(between, run.near.eq(position)),
                beyond.eq(position + 1),
                total.weight.eq(Mux(between, 0, total.weight) + amplitude),
                total.range_moment.eq(Mux(between, 0, total.range_moment) + moment),
                If(between | (amplitude > total.peak), total.peak.eq(amplitude)),
            ),
        ]

        lag = thresholds.latency + 2
        first = delayed(self, first, lag)
        room, keeping, admitted, missed, cut = (Signal() for _ in range(5))
        count = Signal(max=capacity)
        self.comb += [
            admitted.eq(Mux(first, room & radials.sink.ready, keeping)),
            radials.sink.valid.eq(first & admitted),
            [
                getattr(radials.sink, name).eq(delayed(self, getattr(radial, name), lag))
                for name in ("azimuth", "span", "apart", "jumped", "blind")
            ],
            radials.sink.time.eq(time_of_day),
            If(missed, radials.sink.blind.eq(1)),
            cut.eq(~ends_radial & (~room | (count == capacity - 2))),
            run.valid.eq(ends & admitted),
            run.last.eq(ends_radial | cut),
            run.beyond.eq(Mux(cut, FARTHEST, beyond)),
            run.spoiled.eq(cut | (beyond == FARTHEST)),
            total.valid.eq(run.valid & ~run.empty),
            self.idle.eq(Cat(*busy, valid, ends, within, radials.level) == 0),
        ]
        self.sync += [
            room.eq((runs.level < capacity - _SPARE_RUNS) & (sums.level < capacity - _SPARE_RUNS)),
            keeping.eq(admitted & ~(run.valid & run.last)),
            If(first, missed.eq(~admitted)),
            If(run.valid, count.eq(Mux(run.last, 0, count + 1))),
            self.overflowed.eq((first & ~admitted) | (run.valid & cut)),
        ]
