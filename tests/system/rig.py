"""The whole SoC on the bench, for tests from the pins to the wire.

    rig = Rig(resolution=16, range_cells=64)
    rig.play(steady_radar(video))
    assert rig.radials[0].cells.tolist() == video[0].tolist()

`Rig` is a `Simulation`, so it also has `command`, `start`, `run_until`, `run_for`, `finish`, `inject`,
`halt_cpu`, `leds` and `now_ns`. What it sent is read by dpkt and libasterix, never by our own decoder.
"""

import functools
import socket
from dataclasses import dataclass

import dpkt
import numpy as np

from literadar.cores.config import COUNTERS
from literadar.host.files.pcap import PcapWriter
from literadar.sim.launcher.playback import scene_settings, scene_signals
from literadar.sim.model.build import Variant, build
from literadar.sim.model.simulation import Simulation
from literadar.sim.world.flash import Flash
from literadar.sim.world.signals import Signals, pulses
from tests.system.wire import Message, North, Plot, Sector, Summary, join_radials, read_frame

__all__ = ["Flash", "Peer", "Rig", "Signals", "built", "pulses", "set_line", "steady_radar"]

DEVICE_IP = "192.168.1.50"
DEVICE_MAC = "02:4c:52:00:00:01"
EVERYONE = "ff:ff:ff:ff:ff:ff"


@functools.cache
def built(variant):
    return build(variant)


def steady_radar(video, period_ns=20_000, count=None, acp_count=None, video_step_ns=None):
    """A trigger and a bearing pulse together each period, `count` times (default: once a row of `video`).

    A heading mark comes with the first, and again after every `acp_count`.
    """
    count = len(video) if count is None else count
    train = pulses(0, period_ns, count)
    return Signals(train, train, train[:: acp_count or count], video, round(count * period_ns), video_step_ns)


def set_line(key, value):
    return f"set {key} {('off', 'on')[value] if isinstance(value, bool) else value}"


def mac_bytes(mac):
    return bytes.fromhex(mac.replace(":", ""))


@dataclass(frozen=True)
class Peer:
    """Another host on the link. Its methods make frames for `Rig.inject`."""

    ip: str = "192.168.1.100"
    mac: str = "02:00:00:00:00:64"

    def frame(self, kind, payload, to=DEVICE_MAC):
        return mac_bytes(to) + mac_bytes(self.mac) + kind.to_bytes(2) + bytes(payload)

    def arp(self, operation=dpkt.arp.ARP_OP_REQUEST, ip=DEVICE_IP, to=EVERYONE):
        packet = dpkt.arp.ARP(op=operation, sha=mac_bytes(self.mac), spa=socket.inet_aton(self.ip))
        packet.tha, packet.tpa = bytes(6) if to == EVERYONE else mac_bytes(to), socket.inet_aton(ip)
        return self.frame(dpkt.ethernet.ETH_TYPE_ARP, packet, to)

    def packet(self, protocol, payload, ip=DEVICE_IP, to=DEVICE_MAC):
        packet = dpkt.ip.IP(src=socket.inet_aton(self.ip), dst=socket.inet_aton(ip), p=protocol, data=payload)
        return self.frame(dpkt.ethernet.ETH_TYPE_IP, packet, to)

    def ping(self, data=b"", sequence=0, **addresses):
        echo = dpkt.icmp.ICMP(
            type=dpkt.icmp.ICMP_ECHO, data=dpkt.icmp.ICMP.Echo(id=1, seq=sequence, data=data)
        )
        return self.packet(dpkt.ip.IP_PROTO_ICMP, echo, **addresses)

    def udp(self, port, data, **addresses):
        datagram = dpkt.udp.UDP(sport=port, dport=port, ulen=8 + len(data), data=data)
        return self.packet(dpkt.ip.IP_PROTO_UDP, datagram, **addresses)

    def answer(self, frame):
        """Its reply to an ARP request for its address, else None."""
        if frame[12:14] != dpkt.ethernet.ETH_TYPE_ARP.to_bytes(2):
            return None
        request = dpkt.arp.ARP(frame[14:])
        asked = request.op == dpkt.arp.ARP_OP_REQUEST and request.tpa == socket.inet_aton(self.ip)
        if not asked or frame[:6] not in (mac_bytes(EVERYONE), mac_bytes(self.mac)):
            return None
        return self.arp(dpkt.arp.ARP_OP_REPLY, socket.inet_ntoa(request.spa), request.sha.hex(":"))


class Rig(Simulation):
    """Booted, with the profile and then the settings typed in. A refusal raises `SimulationError`.

    frames     : all sent since `start`, as (time_ns, data); until then, since power-up
    transcript : all that the console has printed; `banner` is the part up to the first prompt
    peer       : the `Peer` that answers ARP, or None. It may be changed at any time
    """

    def __init__(self, link=1000, *, profile=None, flash=None, peer=None, **settings):
        variant = {key: settings.pop(key) for key in Variant.__dataclass_fields__ if key in settings}
        super().__init__(built(Variant(**variant)), link, flash)
        self.peer = peer
        self.frames = []
        self._console = bytearray()
        self._records = []
        self._status = None, {}
        self.on_console = self._console.extend
        self.on_frame = self._hear
        self.boot()
        self.banner = self.transcript
        if profile:
            self.require(f"profile {profile}")
        if len(settings) > 2:  # The firmware takes twice as long to apply them one by one.
            self.require("begin")
            self.set(**settings)
            self.require("commit")
        else:
            self.set(**settings)

    @property
    def transcript(self):
        return self._console.decode(errors="replace")

    def set(self, **settings):
        for key, value in settings.items():
            self.require(set_line(key, value))

    def get(self, key):
        return self.require(f"get {key}").values[key]

    def status(self):
        """It takes 2 ms to print, so it is asked again only if the simulation has gone on since."""
        if self._status[0] != self.uptime_ns:
            values = self.require("status").values
            self._status = self.uptime_ns, values
        return self._status[1]

    @property
    def counts(self):
        """As `status` shows them."""
        status = self.status()
        return {counter.name: int(status[counter.name]) for counter in COUNTERS}

    @property
    def counters(self):
        """The same, from the gateware's own flip-flops."""
        return {counter.name: self.peek(counter.name) for counter in COUNTERS}

    def wait_for(self, text, within_ns):
        """Run until the console prints `text` anew."""
        start = len(self._console)
        self.run_while(lambda: self._console.find(text.encode(), start) < 0, f"no {text!r}", within_ns)

    def start(self, signals):
        super().start(signals)
        self.frames, self._records = [], []

    def play(self, signals):
        self.start(signals)
        self.finish()

    def start_scene(self, video, turns=1):
        self.set(**scene_settings(video))
        self.start(scene_signals(self, np.asarray(video), turns))

    def play_scene(self, video, turns=1):
        self.start_scene(video, turns)
        self.finish()

    @property
    def messages(self):
        return [record for record in self._read() if isinstance(record, Message)]

    @property
    def summaries(self):
        return [record for record in self._read() if isinstance(record, Summary)]

    @property
    def reports(self):
        return [record for record in self._read() if isinstance(record, Plot | Sector | North)]

    @property
    def plots(self):
        return [record for record in self._read() if isinstance(record, Plot)]

    @property
    def radials(self):
        return join_radials(self.messages)

    def write_pcap(self, path):
        with open(path, "wb") as file:
            writer = PcapWriter(file)
            for frame in self.frames:
                writer.write(*frame)
        return path

    def _read(self):
        self._records += [read_frame(*frame) for frame in self.frames[len(self._records) :]]
        return self._records

    def _hear(self, frame):
        if frame.time_ns >= 0:
            self.frames.append(frame)
        if self.peer and (answer := self.peer.answer(frame.data)):
            self.inject(answer)
