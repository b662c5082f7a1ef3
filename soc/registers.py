"""The pipeline as the processor sees it."""

from litex.gen import LiteXModule
from litex.soc.interconnect.csr import CSRField, CSRStatus, CSRStorage
from migen import If, Mux, Signal
from migen.fhdl.structure import _Value

from literadar.cores.pipeline import RadarPipeline
from literadar.soc.network import Network


class RadarRegisters(LiteXModule):
    """A register for each field of the pipeline's configuration and status, and those that control it."""

    def __init__(self, radar: RadarPipeline, network: Network, gigabit: bool | Signal) -> None:
        for field in radar.config.fields:
            self._setting(field.name, getattr(radar.config, field.name), field.description, field.default)
        for field in radar.status.fields:
            self._reading(field.name, getattr(radar.status, field.name), field.description)

        self.commit = CSRStorage(
            name="commit",
            description="Write to put all of the configuration into effect, between two radials.",
            fields=[
                CSRField(
                    "settle", description="The sampling clock or the pulse timing changes: shed for a while."
                ),
                CSRField("relocate", description="The azimuth is no longer known: wait for a heading mark."),
                CSRField("announce", description="Send the summary between the old radials and the new."),
            ],
        )
        self.comb += [
            radar.commit.start.eq(self.commit.re),
            radar.commit.settle.eq(self.commit.fields.settle),
            radar.commit.relocate.eq(self.commit.fields.relocate),
            radar.commit.announce.eq(self.commit.fields.announce),
        ]
        self._reading("busy", radar.commit.busy, "1: a commit is under way. Leave the configuration alone.")

        self._setting("time_ticks", radar.time.set_ticks, "The time to set, in 1/128 s since midnight.")
        self._setting(
            "time_phase", radar.time.set_phase, "Its fraction of a tick, times the system frequency."
        )
        self._action("time_set", radar.time.load, "Write to set the time of day.")

        latitude, longitude = Signal(24), Signal(24)
        self._setting("site_latitude", latitude, "In 180/2**23 degrees. It waits for site_longitude.")
        self._setting("site_longitude", longitude, "Write to give north markers this and site_latitude.")
        self.sync += If(
            self.site_longitude.re, radar.site.latitude.eq(latitude), radar.site.longitude.eq(longitude)
        )
        self._setting("site_known", radar.site.known, "1: north markers carry the position.")
        self._setting("time_valid", radar.time_valid, "0: north markers say that the time is not UTC.")

        self._setting("summary_char", radar.summary.char, "Write to add a character to the next summary.")
        self.comb += radar.summary.write.eq(self.summary_char.re)
        self._action("summary_send", radar.summary.send, "Write to send the summary.")
        self._reading("summary_busy", radar.summary.busy, "1: the summary has not left yet.")

        self._action("video_snapshot", radar.snapshot, "Write to renew video_min and video_max.")
        self.alarmed = Signal()
        self._setting("alarm", self.alarmed, "1: light the alarm LED.")

        self.cycle_count = cycles = Signal(32)
        self.sync += cycles.eq(cycles + 1)
        self._reading("cycles", cycles, "System clock cycles. Wraps.")
        self._reading("reachable", network.reachable, "1: the destination's MAC address is known.")
        self._reading("resolving", network.resolving, "1: a new destination is being looked for.")
        self._reading("wire_bytes", network.wire_bytes, "Byte times that the wire was busy. Wraps.")
        self._reading("messages_dropped", network.dropped, "Messages that the network could not send. Wraps.")
        self._reading("link_mbps", Mux(gigabit, 1000, 100), "The link's rate in Mbit/s.")
        self._setting("link_up", network.link_up, "0: the PHY has no link.", default=1)
        self._reading("address_conflicts", network.address_conflicts, "Claims to our IP address. Wraps.")
        self._reading("mac_conflicts", network.mac_conflicts, "Others' frames from our MAC address. Wraps.")

    def _setting(self, name: str, signal: Signal, description: str, default: int = 0) -> None:
        register = CSRStorage(
            len(signal), reset=default % 2 ** len(signal), name=name, description=description
        )
        setattr(self, name, register)
        self.comb += signal.eq(register.storage)

    def _reading(self, name: str, value: _Value, description: str) -> None:
        register = CSRStatus(len(value), name=name, description=description)
        setattr(self, name, register)
        self.comb += register.status.eq(value)

    def _action(self, name: str, strobe: Signal, description: str) -> None:
        register = CSRStorage(name=name, description=description)
        setattr(self, name, register)
        self.comb += strobe.eq(register.re)
