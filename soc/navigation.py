"""The ship's instruments as the processor sees them."""

from typing import Any

from litex.gen import LiteXModule
from litex.soc.interconnect.csr import CSRField, CSRStatus, CSRStorage
from migen import C, If, Mux, Signal

from literadar.cores.asterix.time_of_day import TimeOfDay
from literadar.cores.common.delay import delayed
from literadar.cores.navigation.heading import ShipHeading
from literadar.cores.navigation.pulse import EdgeStamp
from literadar.cores.navigation.receiver import StampedReceiver
from literadar.cores.navigation.relay import Relay
from literadar.cores.navigation.trim import Trim
from literadar.cores.pipeline import RadarPipeline

_SLOWEST_BAUD = 1200
_DEFAULT_BAUD = 4800


class Navigation(LiteXModule):
    """Stamp what comes on `pads.nmea` and `pads.pps`, and steer the pipeline's heading and time of day.

    cycles : in; the count that the firmware tells the time by
    relay  : its `source` has the sentences that the firmware passes on, for the UDP port in `relay_port`

    Either pin may be missing. The firmware reads the sentences. If it stops, the clock keeps its rate, and
    stabilised video is withheld once the last heading's lease has run out.
    """

    def __init__(self, pads: Any, pipeline: RadarPipeline, clk_freq: int, cycles: Signal) -> None:
        self._add_receiver(getattr(pads, "nmea", C(1)), clk_freq, cycles)
        self._add_pulse(getattr(pads, "pps", C(0)), cycles)
        self._add_heading(pipeline, clk_freq)
        self._add_trim(pipeline.time, clk_freq)
        self._add_reading(pipeline.time, cycles)
        self._add_relay()

    def _add_receiver(self, pin: Signal, clk_freq: int, cycles: Signal) -> None:
        self.bit_cycles = CSRStorage(
            (clk_freq // _SLOWEST_BAUD).bit_length(),
            reset=clk_freq // _DEFAULT_BAUD,
            description="The length of a bit on the pin nmea.",
        )
        self.received = CSRStatus(
            description="The oldest character that waits. Reading takes it.",
            fields=[
                CSRField("data", 8),
                CSRField("valid", description="0: none waits."),
                CSRField("broken", description="It had no stop bit."),
                CSRField("overrun", description="Some before it were lost."),
                CSRField("stamp", 21, description="Bits 7 to 27 of radar_cycles at its start bit."),
            ],
        )
        self.receiver = StampedReceiver(pin, cycles[7:28], self.bit_cycles.storage)
        self._offer(self.receiver.source, self.received)

    def _add_pulse(self, pin: Signal, cycles: Signal) -> None:
        self.pulse = CSRStatus(
            description="The first rising edge on the pin pps since this was last read.",
            fields=[
                CSRField("valid", description="0: there was none."),
                CSRField("stamp", 31, description="Bits 0 to 30 of radar_cycles, two cycles after it."),
            ],
        )
        self.pps = EdgeStamp(pin, cycles[:31])
        self._offer(self.pps.source, self.pulse)

    def _offer(self, source: Any, register: CSRStatus) -> None:
        names = [field.name for field in register.fields.fields]
        self.comb += [getattr(register.fields, name).eq(getattr(source, name)) for name in names]
        self.comb += source.ready.eq(register.we)

    def _add_heading(self, pipeline: RadarPipeline, clk_freq: int) -> None:
        self.ship = ship = ShipHeading(clk_freq)
        self.stabilise = CSRStorage(
            description="What becomes of the video.",
            fields=[
                CSRField("add", description="Add the heading, and withhold radials while there is none."),
                CSRField("withhold", description="Withhold them in any case."),
            ],
        )
        self.heading = CSRStorage(len(ship.set_angle), description="The heading to load, in 360/65536°.")
        self.turn = CSRStorage(len(ship.rate), description="Signed, in 2**-32 of a turn in 100 µs.")
        self.steer = CSRStorage(
            description="Write to load the heading.",
            fields=[
                CSRField("lease", len(ship.lease), description="For how many times 100 µs it holds."),
                CSRField("jump", description="Do not slew to it."),
            ],
        )
        self.comb += [
            ship.set_angle.eq(self.heading.storage),
            ship.rate.eq(self.turn.storage),
            ship.load.eq(self.steer.re),
            ship.lease.eq(self.steer.fields.lease),
            ship.jump.eq(self.steer.fields.jump),
        ]
        mode = self.stabilise.fields
        add = mode.add | pipeline.true_north
        self.sync += [
            pipeline.ship_heading.eq(Mux(add, ship.angle, 0)),
            pipeline.withhold.eq(mode.withhold | (add & ~ship.valid)),
        ]

    def _add_trim(self, time: TimeOfDay, clk_freq: int) -> None:
        self.trim = trim = Trim(clk_freq)
        self.clock_rate = CSRStorage(
            len(trim.rate), description="Signed: the cycles that the time of day gains in 2**32."
        )
        self.clock_shift = CSRStorage(
            len(trim.cycles), description="Write a signed number of cycles for it to gain, without a step."
        )
        self.comb += [
            trim.rate.eq(self.clock_rate.storage),
            trim.cycles.eq(self.clock_shift.storage),
            trim.shift.eq(self.clock_shift.re),
            trim.cancel.eq(time.load),
            time.hurry.eq(trim.hurry),
            time.linger.eq(trim.linger),
        ]

    def _add_reading(self, time: TimeOfDay, cycles: Signal) -> None:
        self.clock_read = CSRStorage(description="Write to take the next four, all of one moment.")
        self.clock_cycles = CSRStatus(len(cycles), description="radar_cycles.")
        self.clock_ticks = CSRStatus(len(time.ticks), description="The time of day, in 1/128 s.")
        self.clock_phase = CSRStatus(len(time.phase), description="As radar_time_phase.")
        self.clock_owed = CSRStatus(len(self.trim.owed), description="Signed: cycles still to be gained.")
        self.sync += [
            If(
                self.clock_read.re,
                self.clock_cycles.status.eq(cycles),
                self.clock_phase.status.eq(time.phase),
                self.clock_owed.status.eq(self.trim.owed),
            ),
            If(delayed(self, self.clock_read.re), self.clock_ticks.status.eq(time.ticks)),
        ]

    def _add_relay(self) -> None:
        self.relay = relay = Relay()
        self.relay_port = CSRStorage(16, description="The UDP port that sentences are passed on to.")
        self.relay_char = CSRStorage(
            description="Write to add a character to the next datagram.",
            fields=[CSRField("data", 8), CSRField("last", description="Send it. It needs 9 bytes or more.")],
        )
        self.relay_state = CSRStatus(
            description="The datagram that is being collected.",
            fields=[
                CSRField("length", len(relay.length), description="Its characters."),
                CSRField("busy", description="It is complete, and has not left yet."),
            ],
        )
        self.comb += [
            relay.char.eq(self.relay_char.fields.data),
            relay.last.eq(self.relay_char.fields.last),
            relay.write.eq(self.relay_char.re),
            self.relay_state.fields.length.eq(relay.length),
            self.relay_state.fields.busy.eq(relay.busy),
        ]
