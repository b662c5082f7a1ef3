"""What the pipeline counts and measures."""

from typing import Any

from litex.gen import LiteXModule
from migen import Mux, Signal
from migen.genlib.cdc import MultiReg

from literadar.cores.common.crossing import Crossing
from literadar.cores.common.stopwatch import Stopwatch
from literadar.cores.common.tally import Tally
from literadar.cores.config import COUNTERS, MEASUREMENTS, Fields


class Status(LiteXModule):
    """Watch the blocks of a `RadarPipeline`, and change nothing in them.

    fields   : out; a signal for each of COUNTERS and MEASUREMENTS
    snapshot : in; strobe that renews `video_min` and `video_max`
    counters : by name, the flip-flops that take long to wrap, for a test bench to wind on
    """

    def __init__(self, pipeline: Any) -> None:
        capture, labeller, dispatcher = pipeline.capture, pipeline.labeller, pipeline.dispatcher
        shedder, framer, plots = pipeline.shedder, pipeline.framer, pipeline.plots
        self.fields = status = Fields([*COUNTERS, *MEASUREMENTS])
        self.snapshot = Signal()
        self.counters = {"msg_index": framer.index}

        # # #

        event, antenna, extremes = labeller.event, labeller.antenna, capture.extremes
        ignored = [Crossing(capture.ignored[n], "adc", "sys") for n in range(len(capture.ignored))]
        self.submodules += ignored
        # With plots, what becomes of a radial that the dispatcher lets through is decided after the stages.
        later = pipeline.buffer.yielding
        sent, shed, withheld = (
            Mux(later & strobe, pipeline.processing.triggers, 0)
            for strobe in (shedder.sent, shedder.shed, shedder.withheld)
        )
        for name, strobes in {
            "triggers": [event.trigger],
            "bearings": [event.bearing],
            "headings": [event.heading],
            "pulses_ignored": [crossing.output for crossing in ignored],
            "bearings_bridged": [antenna.tracker.bridged],
            "headings_ignored": [antenna.ignored],
            "radials_sent": [Mux(later, sent, dispatcher.sent)],
            "radials_shed": [event.skipped | event.overflowed, dispatcher.shed, shed],
            "radials_overflowed": [event.overflowed, shed],
            "radials_withheld": [dispatcher.withheld, withheld],
            "radials_empty": [labeller.empty],
            "radials_truncated": [event.truncated, shedder.truncated],
            "messages_sent": [framer.sent],
            "plots_sent": [plots.sent] if plots else [],
            "plots_oversized": [plots.oversized] if plots else [],
            "plots_lost": plots.lost if plots else [],
        }.items():
            self.counters[name] = getattr(status, name)
            self.submodules += Tally(self.counters[name], strobes)

        self.turn = Stopwatch(event.heading, len(status.turn_period))
        self.counters |= {
            "trigger_timer": labeller.spacing.stopwatch.count,
            "bearing_timer": antenna.tracker.stopwatch.count,
            "turn_timer": self.turn.count,
        }
        self.snapshot_crossing = Crossing(self.snapshot, "sys", "adc")
        self.specials += [
            MultiReg(extremes.least, status.video_min),
            MultiReg(extremes.greatest, status.video_max),
        ]
        self.comb += [
            extremes.snapshot.eq(self.snapshot_crossing.output),
            status.located.eq(antenna.located),
            status.azimuth.eq(antenna.azimuth),
            status.trigger_period.eq(labeller.spacing.period),
            status.bearing_period.eq(antenna.tracker.period),
            status.turn_period.eq(self.turn.period),
            status.turn_pulses.eq(antenna.turn_pulses),
            status.time_of_day.eq(pipeline.time.ticks),
        ]
        if plots:
            thresholds = plots.extractor.finder.thresholds
            self.comb += [
                status.plot_threshold_min.eq(thresholds.least),
                status.plot_threshold_max.eq(thresholds.greatest),
            ]
