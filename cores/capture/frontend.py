"""From the pins to samples and pulses that are in step."""

from typing import Any

from litex.gen import LiteXModule
from migen import Cat, Constant, If, Signal
from migen.fhdl.structure import _Value
from migen.genlib.cdc import MultiReg

from literadar.cores.capture.adc import AdcFormat, AdcInput
from literadar.cores.capture.pattern import Pattern
from literadar.cores.capture.pulses import BearingFilter, HeadingFilter, PulseFilter
from literadar.cores.common.delay import DelayLine, delayed
from literadar.cores.config import Fields
from literadar.cores.streams import PULSES, Sample


class Frontend(LiteXModule):
    """Take in the radar's signals, or the test pattern. On the ADC's clock.

    pads    : `trigger`, `bearing`, `heading` and maybe `bearing_b`, all asynchronous, and `data`
    config  : the INPUT and PATTERN fields
    settled : in; the test pattern waits for it, and no older hold-off outlasts its return
    source  : out; a pulse comes with the first sample converted at or after its leading edge
    ignored : out; a strobe for each of PULSES
    pending : out; a trigger is being delayed
    """

    def __init__(self, pads: Any, adc: AdcFormat, config: Fields) -> None:
        self.settled = Signal()
        self.source = source = Sample(adc.width)
        self.ignored = Signal(len(PULSES))
        self.pending = Signal()

        # # #

        self.adc = AdcInput(pads.data, adc)
        self.video = DelayLine(self.adc.code, config.video_delay)

        def level(name: str, early: int = 0) -> _Value:
            synchronous = Signal(name=f"{name}_level")
            self.specials += MultiReg(getattr(pads, name), synchronous)
            # The synchroniser's first register takes the pin on the edge that converts the sample.
            return delayed(self, synchronous, adc.latency + AdcInput.latency - 1 - early, reset_less=True)

        settings = (getattr(config, f"trigger_{key}") for key in ("polarity", "width", "delay", "holdoff"))
        second_phase = level("bearing_b", early=1) if hasattr(pads, "bearing_b") else Constant(0)
        self.trigger = PulseFilter(level("trigger"), *settings)
        self.bearing = BearingFilter(level("bearing", early=1), second_phase, config)
        self.heading = HeadingFilter(level("heading"), config)
        filters = {name: getattr(self, name) for name in PULSES}
        self.comb += [
            *(each.settled.eq(delayed(self, self.settled)) for each in filters.values()),
            self.ignored.eq(Cat(each.ignored for each in filters.values())),
            self.pending.eq(self.trigger.pending),
        ]

        self.pattern = Pattern(adc.width, config)
        self.sync += [
            self.pattern.enable.eq(config.test_pattern & (self.settled | self.pattern.enable)),
            If(config.test_pattern, source.raw_bits().eq(self.pattern.source.raw_bits())).Else(
                source.code.eq(self.video.output),
                *(getattr(source, name).eq(filters[name].pulse) for name in PULSES),
                source.backward.eq(self.bearing.backward),
                source.onset.eq(self.heading.onset),
                source.belated.eq(self.heading.belated),
            ),
        ]
