"""Azimuth combining: several triggers as one radial."""

from litex.soc.interconnect import stream
from migen import FSM, If, Mux, NextState, NextValue, Signal
from migen.fhdl.structure import _Value

from literadar.cores.common.pipelined import Pipelined
from literadar.cores.config import Fields
from literadar.cores.processing.history import READ_LATENCY, RadialMemory
from literadar.cores.streams import AZIMUTH_BITS, LABEL, cell_description

GAP_BITS = 8  # A group goes on across a gap of under 2**8 azimuth units, 1.4 degrees.


class Combine(Pipelined):
    """Send the peak of each `combine` radials as one, as long as the longest and spanning them all.

    sink, source : cell streams; `sink.ready` does not depend on `source.ready`
    flush        : in; send an unfinished group, unless another radial is waiting
    lead         : out; with `source`: how far clockwise of `start_az` the middle of the group's triggers lies
    idle         : out; no cell is inside

    A group leaves while its last radial enters, with latency 5. It ends early where the azimuth may jump,
    so that no echo is smeared over bearings it did not come from: at a heading mark, and at a wide gap.
    A narrow gap does not end it, or one shed radial would raise the load and cause the next to be shed.
    It spans its radials clockwise, whichever way the antenna took them.
    Beyond `line_cells`, only the group's last radial counts.
    """

    def __init__(self, width: int, config: Fields, line_cells: int) -> None:
        self.sink = sink = stream.Endpoint(cell_description(width))
        self.source = source = stream.Endpoint(cell_description(width))
        self.flush = Signal()
        self.lead = Signal(AZIMUTH_BITS - 1)
        self.idle = Signal()

        # # #

        self.skid = skid = stream.PipeReady([("amplitude", width)])
        super().__init__(advance=skid.sink.ready)
        self.peaks = peaks = RadialMemory(width, line_cells, self.advance)
        latency = READ_LATENCY + 1

        held = Signal(len(config.combine))  # Radials in the group so far.
        sending = Signal()
        last = Signal()
        farthest = Signal(AZIMUTH_BITS)  # The most clockwise trigger.
        self.sync += self.lead.eq((farthest - source.start_az) >> 1)

        def exceeds(a: Signal, b: Signal, bits: int = 0) -> _Value:
            """`a` was 2**bits or more clockwise of `b`, a cycle ago."""
            difference = Signal(AZIMUTH_BITS)
            self.sync += difference.eq(a - b)
            return ~difference[-1] & (difference[bits:] != 0)

        ahead = exceeds(sink.start_az, source.end_az, GAP_BITS)
        behind = exceeds(source.start_az, sink.end_az, GAP_BITS)
        apart = sink.marked | ahead | behind

        self.fsm = fsm = FSM()
        fsm.act(
            "WAIT",
            self.idle.eq(held == 0),
            If(sink.valid, NextState("LABEL")).Elif(
                self.flush & (held != 0), NextValue(sending, 1), NextState("RECALL")
            ),
        )
        fsm.act(
            "LABEL",
            If((held != 0) & apart, NextValue(sending, 1), NextState("RECALL")).Else(
                If(held == 0, [NextValue(getattr(source, n), getattr(sink, n)) for n, _ in LABEL]),
                If(sink.lost, NextValue(source.lost, 1)),
                If(exceeds(source.start_az, sink.start_az), NextValue(source.start_az, sink.start_az)),
                If(exceeds(sink.end_az, source.end_az), NextValue(source.end_az, sink.end_az)),
                If((held == 0) | exceeds(sink.start_az, farthest), NextValue(farthest, sink.start_az)),
                NextValue(held, held + 1),
                NextValue(sending, held + 1 >= config.combine),
                NextState("MERGE"),
            ),
        )
        fsm.act(
            "MERGE",
            sink.ready.eq(self.advance),
            peaks.step.eq(sink.valid & self.advance),
            last.eq(sink.last & (peaks.at_end | ~peaks.known)),
            If(peaks.step & sink.last, If(last, NextState("DRAIN")).Else(NextState("RECALL"))),
        )
        fsm.act(
            "RECALL",
            peaks.step.eq(self.advance),
            last.eq(peaks.at_end),
            If(peaks.step & last, NextState("DRAIN")),
        )
        stored = self.delayed(peaks.step & last, latency)
        fsm.act(
            "DRAIN",
            peaks.rewind.eq(1),
            peaks.forget.eq(sending),
            If(~sending & stored, NextState("WAIT")),
            If(source.valid & source.ready & source.last, NextValue(held, 0), NextState("WAIT")),
        )

        cell = self.delayed(Mux(fsm.ongoing("MERGE"), sink.amplitude, 0), READ_LATENCY)
        known = self.delayed(peaks.known, READ_LATENCY)
        peak = self.delayed(Mux(known & (peaks.recalled > cell), peaks.recalled, cell))
        self.comb += [
            peaks.replacement.eq(peak),
            skid.sink.valid.eq(self.delayed(peaks.step & sending, latency)),
            skid.sink.last.eq(stored),
            skid.sink.amplitude.eq(peak),
            skid.source.connect(source),
        ]
