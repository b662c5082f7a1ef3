"""Seeded scenarios that mix every fault with random commands, each audited against the model."""

from collections import Counter
from functools import partial

import numpy as np

from literadar.sim.world.ethernet import to_burst
from tests.system.audit import AuditedRig
from tests.system.loads import RATES
from tests.system.model import ADC_BITS
from tests.system.plot_audit import audit_plots
from tests.system.radar import PINS, WIRINGS, Antenna, Radar, glitches, noise_video
from tests.system.rig import Peer, set_line
from tests.system.told import ANNOUNCING_NS, Reference

FAULTS = (
    *("glitches", "ringing", "active low"),
    *("speed changes", "stopped antenna", "lost bearing pulses"),
    *("anticlockwise", "dither", "turning back", "sector scan"),
    *("lost mark", "false mark", "false first mark", "wandering mark"),
    *("stagger", "changing PRF", "early triggers", "triggers stop", "silent sector"),
    *("overload", "late receiver", "new MAC address", "pings", "ARP flood", "cut-off frames", "junk"),
    "halted CPU",
)

RECEIVER = Peer()
MOVED_RECEIVER = Peer(mac="02:00:00:00:00:65")
STRANGER = Peer("192.168.1.77", "02:00:00:00:00:4d")
GROUP_MACS = {"239.192.2.40": "01:00:5e:40:02:28", "239.129.1.2": "01:00:5e:01:01:02"}
GROUP_MACS["192.168.1.255"] = "ff:ff:ff:ff:ff:ff"

# What may be typed while the radar runs. Many of these are refused in combination.
CHOICES = {
    "sac": range(256),
    "sic": range(256),
    "sample_rate": RATES,
    "cell_duration": (15, 50, 100, 200, 310, 1000, 4500),
    "range_reduce": ("peak", "mean", "first"),
    "range_start": (0, 0, 1, 17, 150),
    "range_cells": (0, 0, 1, 33, 200, 500, 1500),
    "range_limit": (40, 100, 240),
    "trigger_delay": (-500, 0, 0, 333, 4000),
    "max_frame": (99, 160, 300, 576, 1400, 1472),
    "resolution": (1, 2, 4, 8, 16, 32),
    "header": ("femto", "nano"),
    "block": ("low", "medium", "high"),
    "framing": ("radial", "event"),
    "compression": ("none", "zlib"),
    "bearing_offset": (0, -12.5, 0.25, 359),
    "interpolate": (False, True),
    "trigger_width": (100, 400),
    "bearing_width": (200, 600),
    "heading_holdoff": (5, 20),
    "dest_port": (8600, 1, 65535),
    "invert": (False, True),
    "offset": (0, -3000, 500),
    "gain": (1, 0.5, 2.25),
    "stc_level": (0, 6000, 16_000),
    "stc_range": (300, 5000),
    "interference": (False, True, True),
    "blank1": ("off", "359 to 1", "20 to 100"),
    "blank2": ("off", "0.5 to 10", "200 to 359.5"),
    "combine": (1, 2, 3, 4),
    "cfar": (False, True),
    "cfar_offset": (0, 4000),
    "threshold": (0, 5000, 15_000),
    "summary_period": (0, 0.001, 10),
}
# What a scenario may have besides, and the choices that come with it.
FEATURES = {
    "plots": {
        "plots": (True, True, False),
        "plot_threshold": ("auto", "auto", 9000, 13_000),
        "plot_min_cells": (1, 1, 2, 4),
        "plot_ship_width": (0, 300, 1200),
        "combine": (1, 1, 2, 4),
    },
    "stabilise": {
        "stabilise": (False, True, True),
        "gyro_loss": ("bow", "withhold"),
        "heading_talker": ("auto", "GP"),  # The gyro is HE, so the second loses the heading.
    },
}
# Plots are held against video that shows all of each cell and radial, and references against the summaries.
NARROWED = {
    "plots": {"resolution": (16,), "range_cells": (1, 33, 200, 300), "max_frame": (300, 576, 1400, 1472)},
    "stabilise": {"summary_period": (0.001, 10), "framing": ("radial",)},
}
# These change the time that a mark on the bearing's wire is measured in, and so may cost or forge one.
UPSET_ONE_WIRE = ("sample_rate", "bearing_width")
STAGES = {
    "STC": lambda settings: settings.stc_level > 0,
    "interference": lambda settings: settings.interference,
    "blanking": lambda settings: {settings.blank1, settings.blank2} != {"off"},
    "combining": lambda settings: settings.combine > 1,
    "plots": lambda settings: settings.plots,
    "plot_threshold auto": lambda settings: settings.plots and settings.plot_threshold == "auto",
    "stabilise": lambda settings: settings.stabilise,
}
ALWAYS_REFUSED = (
    {"sac": 256},
    {"resolution": 3},
    {"max_frame": 1473},
    {"sample_rate": 30},
    {"block": "tall"},
)

# A change of MAC address or a late receiver's announcement has this long to be heard, behind other traffic.
_HEARING_NS = 1_000_000
# The firmware turns to the reference once the console has paused for so long.
_FOLLOWING_NS = 250_000


class Scenario:
    """The seed decides everything. `run` raises if the SoC sends anything wrong, miscounts or hangs."""

    def __init__(self, seed, faults=None, wiring=None, features=None):
        self.random = np.random.default_rng(seed)
        chances = dict(zip(FEATURES, np.random.default_rng([seed, 1]).random(len(FEATURES)), strict=True))
        self.features = [each for each in FEATURES if chances[each] < 0.4] if features is None else features
        self.choices = dict(CHOICES)
        for feature in self.features:
            self.choices |= FEATURES[feature] | NARROWED[feature]
        drawn = {fault for fault in FAULTS if self.random.random() < (0.15 if fault == "overload" else 0.35)}
        self.wiring = wiring or self._pick(("pulses", *WIRINGS))
        self.faults = self._possible(frozenset(drawn if faults is None else faults))
        self.totals = Counter()
        self.radar = self._radar()
        self.halted = False
        self.receivers = []  # When each announced itself, and its MAC address.

    def run(self):
        rig = self.rig = self._rig()
        actions = self._actions()
        rig.start(self.radar)
        for at_ns, action in sorted(actions, key=lambda pair: pair[0]):
            rig.run_until(at_ns)
            action()
        if rig.settings.combine > 1 and not self.halted:
            rig.run_until(self.radar.antenna.end_ns + 300_000)
            rig.set(combine=1)  # It sends the last group, which would otherwise wait for 20 ms.
        audit = self.audit = rig.finish()
        withheld = any(epoch.settings.withholds for epoch in rig.epochs)
        assert audit.sent or withheld, "no video came, so the scenario shows nothing"
        self._check_addresses()
        self._check_summaries()
        self._check_counts(audit)
        self._check_references(audit)
        audit_plots(audit, rig.plots, rig.told, rig.peek("plots_lost"))
        self.totals.update({"plots": len(rig.plots), "changes of reference": len(rig.told.changes_ns)})
        self.totals.update(triggers=len(self.radar.trigger), messages=len(audit.sent), cells=audit.cells)
        epochs = [sent.model.settings for sent in audit.sent]
        for stage, is_on in STAGES.items():
            self.totals[f"messages with {stage}"] = sum(map(is_on, epochs))
        self.totals.update({"radials shed": len(audit.lost), "simulated_ns": rig.uptime_ns})
        return self.totals

    def _pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def _possible(self, faults):
        """Those that this wiring can have, and be expected to come through."""
        if "plots" in self.features:
            faults -= {"overload"}
        if self.wiring != "quadrature":
            faults -= {"dither", "turning back", "sector scan"}
        if self.wiring == "quadrature":
            faults -= {"lost bearing pulses"}
        if self.wiring == "one wire":
            faults -= {"glitches", "ringing", "wandering mark"}
        if "sector scan" in faults:
            faults -= {"false mark", "false first mark", "lost mark", "wandering mark"}
        return faults - {"wandering mark"} if "lost bearing pulses" in faults else faults

    def _radar(self):
        antenna, lost = self._antenna()
        marks = self._marks(antenna)
        if self.wiring == "one wire":
            marks = np.round(marks)
            lost = np.setdiff1d(lost, marks)
        real = {"trigger": self._triggers(antenna), "bearing": antenna.bearings(lost)}
        real["heading"] = antenna.passes(marks)
        if "anticlockwise" in self.faults:
            antenna = antenna.mirrored()
        noise = {pin: [] for pin in PINS}
        for pin, edges in real.items():
            edges = real[pin] = edges[(edges > 1000) & (edges < antenna.end_ns - 20_000)]
            if "ringing" in self.faults:
                noise[pin] += [(edge + 2_000, 800) for edge in edges if self.random.random() < 0.3]
            if "glitches" in self.faults:
                taken = np.concatenate([edges, edges + 2_000])
                noise[pin] += glitches(self.random, 40, taken, antenna.end_ns)
        pulsed = {"pulses": PINS, "one wire": ["trigger"]}.get(self.wiring, ["trigger", "heading"])
        low = tuple(pin for pin in pulsed if "active low" in self.faults and self.random.random() < 0.6)
        # Plateaus, so that some of it compresses.
        video = noise_video(61, 4000, self.random.integers(2**32))
        video[::2] = np.repeat(video[::2, :200], 20, axis=1)
        if "plots" in self.features:  # Sparse, or all of it would be one echo.
            video = ((video / 2**ADC_BITS) ** 8 * 2**ADC_BITS).astype(int)
        # A row starts where the pin rises, so with an active-low trigger a radial begins in the row before.
        # The ADC's clock may have changed since that began, so its video must not count conversions.
        step_ns = 37 if "trigger" in low else None
        widths_ns = {"bearing": 6000, "heading": 14_000} if self.wiring == "one wire" else {}
        pins = {"noise": noise, "active_low": low, "widths_ns": widths_ns, "wiring": self.wiring}
        if "stabilise" in self.features:
            pins["gyro"] = self._pick((45, 90, 225, 315))
        return Radar(antenna, video=video, video_step_ns=step_ns, **pins, **real)

    def _antenna(self):
        """And the bearing pulses that it loses. A stop comes at some steps from those, and from any mark."""
        count = self._pick((16, 23, 36, 50, 64, 64, 450, 4096, 65536))
        steps = min(count * 5 // 2, 150) + 24
        step_ns = self.random.uniform(24_000, 30_000) * max(100 / steps, 1)
        step_ns *= 2.5 if self.features else 1  # Time for their commands, and for the gyro's sentences.
        gaps_ns = np.full(steps, step_ns)
        if "speed changes" in self.faults:
            gaps_ns *= 1.4 + 0.4 * np.sin(np.arange(steps) / self.random.uniform(6, 12))
        first_step = -7.5 if "false first mark" in self.faults else -3.5
        antenna = Antenna.turning(count, gaps_ns, first_step)
        if "sector scan" in self.faults:
            reach = min(count * 0.3, 20)
            ends = np.floor(self.random.uniform(0.8, 1, 7) * reach) + 0.5
            return Antenna.scanning(count, step_ns, ends * np.resize([-1, 1], 7)), []
        lost = []
        if "lost bearing pulses" in self.faults and self.wiring == "square wave":
            lost = [
                n + edge for n in range(1, steps - 12, 8) if self.random.random() < 0.4 for edge in (0, 1)
            ]
        elif "lost bearing pulses" in self.faults:
            lost = [step for step in range(1, steps - 12, 3) if self.random.random() < 0.2]
        if "stopped antenna" in self.faults:
            antenna = antenna.stopped(
                4 + self.random.uniform(0.05, 0.95), self.random.uniform(8, 14) * step_ns
            )
            lost = [step for step in lost if step > 10]
        if "dither" in self.faults:
            antenna = antenna.detoured(2.9, [0.2, 0] * self.random.integers(1, 9), 9000)
        elif "turning back" in self.faults:
            antenna = antenna.detoured(9.5, [-self.random.integers(1, 8)], 6 * step_ns)
        return antenna, lost

    def _marks(self, antenna):
        """In steps. Every false one is well outside the 2 % within which it would be believed."""
        count, offset = antenna.count, self._pick((0, 0, 0.3, 0.8))
        steps = list(np.arange(offset, antenna.steps.max(), count))
        if "wandering mark" in self.faults:
            steps[1:] += self.random.uniform(-2, 2, len(steps) - 1) * count / 360
        if "lost mark" in self.faults and len(steps) > 1:
            del steps[self.random.integers(1, len(steps))]
        if "false mark" in self.faults and count <= 450:
            steps.append(self.random.uniform(max(0.1 * count, 11), min(0.85 * count, 100)))
        if "false first mark" in self.faults and count <= 64:
            steps.append(-4)
        return steps

    def _triggers(self, antenna):
        gaps_ns = np.full(antenna.end_ns // 22_000, self.random.uniform(30_000, 130_000))
        if "changing PRF" in self.faults:
            gaps_ns[self.random.integers(5, 25) :] = self.random.uniform(30_000, 130_000)
        if "stagger" in self.faults:
            gaps_ns *= np.resize([1, 1.3, 0.85], len(gaps_ns))
        if "early triggers" in self.faults:
            gaps_ns[self.random.random(len(gaps_ns)) < 0.15] = 22_000
        if "triggers stop" in self.faults:
            gaps_ns[self.random.integers(5, 25)] = 500_000
        triggers = np.round(np.cumsum(gaps_ns)).astype(np.int64)
        if "silent sector" in self.faults:
            start, turn = self.random.uniform(3, 10), min(antenna.count, 60)
            triggers = triggers[(antenna.at(triggers) - start) % turn > turn / 6]
        return triggers

    def _rig(self):
        overload = "overload" in self.faults
        link = self._pick((100, 1000) if overload else (100, 1000, 1000))
        link = 1000 if "plots" in self.features else link
        settings = self.radar.settings | {"range_limit": 240, "range_cells": 200}
        if "wandering mark" in self.faults:
            settings["heading_tolerance"] = 10
        rig = AuditedRig(link, peer=None if "late receiver" in self.faults else RECEIVER, **settings)
        if "plots" in self.features:
            drawn = {key: self._pick(self.choices[key]) for key in FEATURES["plots"]}
            rig.set(**drawn | {"plots": True, "resolution": 16})
        for _ in range(4):
            rig.change(**self._values(1))
        if "stabilise" in self.features:
            rig.set(gyro_loss="bow", stabilise=True, heading_talker="auto")
            rig.run_for(_FOLLOWING_NS)
        if overload:
            rate, resolution = (RATES[-1], 32) if link == 1000 else (RATES[2], 8)
            heavy = {"sample_rate": rate, "resolution": resolution, "cell_duration": 1, "range_cells": 0}
            heavy |= {"interference": False, "combine": 1}
            assert rig.change(**heavy, range_limit=240, header="femto", cfar=False, compression="none").ok
        if self.random.random() < 0.3:
            rig.change(time="23:59:59.997")
        unicast = self.faults & {"late receiver", "new MAC address"}
        rig.set(dest_ip=RECEIVER.ip if unicast else self._pick([RECEIVER.ip, *GROUP_MACS]))
        if "late receiver" in self.faults:
            # Radials that wait for the address would be shed after the plots, unseen.
            rig.run_for(5_500_000 if "plots" in self.features else self._pick((3_500_000, 5_500_000)))
        return rig

    def _values(self, count, running=False, among=None):
        left_out = UPSET_ONE_WIRE if running and self.wiring == "one wire" else ()
        keys = [key for key in among or self.choices if key not in left_out]
        values = {str(key): self._pick(self.choices[key]) for key in self.random.choice(keys, count, False)}
        if running and "plots" in self.features:  # The video does not show their settings, so SIC does.
            values["sic"] = (self.rig.settings.sic + 1) % 256
        return values

    def _actions(self):
        """Times, and what to do at each or, if a command is still being answered, after it."""
        end_ns = self.radar.antenna.end_ns
        commands_from_ns = end_ns // 2 if self.faults & {"overload", "late receiver"} else 0
        commands = 6 - 2 * len(self.features)
        actions = [(self.random.integers(commands_from_ns, end_ns), self._type) for _ in range(commands)]
        for feature in self.features:
            typing = partial(self._type, FEATURES[feature])
            actions += [(self.random.integers(end_ns // 3, end_ns), typing) for _ in range(3)]
        traffic = {
            "pings": self._ping,
            "ARP flood": self._flood,
            "cut-off frames": self._cut,
            "junk": self._junk,
        }
        for fault, action in traffic.items():
            actions += [(self.random.integers(end_ns), action) for _ in range(6 * (fault in self.faults))]
        if "late receiver" in self.faults:
            actions += [(0, self._type), (self.random.uniform(0.2, 0.5) * end_ns, self._arrive)]
        if "new MAC address" in self.faults:
            actions.append((self.random.uniform(0.6, 0.8) * end_ns, lambda: self._announce(MOVED_RECEIVER)))
        if "halted CPU" in self.faults:
            actions.append((self.random.uniform(0.4, 0.9) * end_ns, self._halt))
        return actions

    def _type(self, among=None):
        if self.halted:
            return
        if self.random.random() < 0.1:
            assert not self.rig.change(**self._pick(ALWAYS_REFUSED)).ok
            accepted = False
        else:
            accepted = self.rig.change(**self._values(self._pick((1, 1, 1, 3)), running=True, among=among)).ok
        if self.radar.gyro:
            self.rig.run_for(_FOLLOWING_NS)
        self.totals["commands accepted" if accepted else "commands refused"] += 1

    def _halt(self):
        """In the middle of a command, which may or may not get as far as taking effect."""
        rig, values = self.rig, {"sic": self._pick(CHOICES["sic"])}
        typed_ns = rig.now_ns
        rig.type(set_line("sic", values["sic"]).encode() + b"\r")
        rig.run_for(self.random.integers(300_000))
        rig.halt_cpu()
        rig.note(values, typed_ns, np.inf)
        if rig.settings.withholds:  # It may have been about to end a loss of the heading.
            rig.excuses.append((typed_ns, np.inf))
        self.halted = True

    def _arrive(self):
        self.rig.excuses.append((0, self.rig.now_ns + _HEARING_NS))
        self._announce(RECEIVER)

    def _announce(self, peer):
        """As a host does when its link comes up."""
        self.rig.peer = peer
        self.rig.inject(peer.arp(ip=peer.ip))
        self.receivers.append((self.rig.now_ns, peer.mac))

    def _ping(self):
        self.rig.inject(STRANGER.ping(self.random.bytes(self._pick((0, 56, 57, 1472)))))

    def _flood(self):
        for host in self.random.integers(101, 255, 20):
            self.rig.inject(Peer(f"192.168.1.{host}", f"02:00:00:00:01:{host:02x}").arp())

    def _cut(self):
        frame = self._pick((STRANGER.ping(bytes(200)), STRANGER.udp(8600, bytes(200)), STRANGER.arp()))
        length = self.random.integers(1, len(frame))
        self.rig.inject_burst(to_burst(frame)[:length])
        self.rig.inject(frame[:length])

    def _junk(self):
        port = self._pick((8600, 1234, 0, self.random.integers(2**16)))
        self.rig.inject(STRANGER.udp(int(port), self.random.bytes(self.random.integers(600))))
        self.rig.inject(STRANGER.frame(self._pick((0x0800, 0x0806, 0x86DD)), self.random.bytes(100)))
        self.rig.inject_burst(self.random.bytes(self.random.integers(1, 100)))

    def _check_addresses(self):
        first = None if "late receiver" in self.faults else RECEIVER.mac
        for record in [*self.rig.messages, *self.rig.summaries, *self.rig.reports]:
            heard = [first, *(mac for at_ns, mac in self.receivers if at_ns < record.time_ns)]
            surely = sum(at_ns + _HEARING_NS < record.time_ns for at_ns, _ in self.receivers)
            allowed = heard[surely:] if record.dest_ip == RECEIVER.ip else [GROUP_MACS[record.dest_ip]]
            assert record.dest_mac in allowed, f"a frame at {record.time_ns} ns went to {record.dest_mac}"

    def _check_summaries(self):
        for summary in self.rig.summaries:
            assert any(
                (summary.sac, summary.sic, summary.dest_port) == (given.sac, given.sic, given.dest_port)
                and ("140" in summary.items) == bool(given.time)
                and len(summary.block) <= given.max_frame
                for epoch in self.rig.epochs
                if epoch.from_ns <= summary.time_ns <= epoch.until_ns and (given := epoch.settings)
            ), f"the summary at {summary.time_ns} ns fits no settings of its time"

    def _check_references(self, audit):
        """The audit has held the bearings against the summaries. Those must also obey the settings."""
        told = self.rig.told
        for sent in audit.sent if self.radar.gyro else ():
            at_ns, reference = self.radar.trigger[sent.trigger], told.reference(sent.message)
            assert any(
                epoch.settings.stabilise != (reference == Reference.UNSTABILISED)
                and not (epoch.settings.withholds and reference == Reference.BOW)
                for epoch in self.rig.epochs
                if epoch.from_ns <= at_ns <= epoch.until_ns + ANNOUNCING_NS
            ), f"trigger {sent.trigger} was sent as {reference}"

    def _check_counts(self, audit):
        """Nothing is lost in silence. With the CPU halted, the counters are read from outside."""
        counts = self.rig.counters if self.halted else self.rig.counts
        assert [counts[f"{pin}s"] for pin in PINS] == [len(getattr(self.radar, pin)) for pin in PINS]
        assert counts["messages_sent"] == len(audit.sent) and counts["plots_sent"] == len(self.rig.plots)
        # With event framing, what follows the first mark goes out, though its radial counts as withheld.
        openings = [sent for sent in audit.sent if sent.end == len(sent.message.cells)]
        unseen = counts["radials_sent"] - sum(len(sent.members) for sent in openings)
        # A radial that adds nothing to its combined group cannot be told from one that was shed.
        combined = any(epoch.settings.combine > 1 for epoch in self.rig.epochs)
        assert -counts["radials_shed"] * combined <= unseen <= len(audit.lost) * combined
        located_ns = self.radar.heading[0] + 7000  # A radial that begins before counts as withheld.
        missing = np.count_nonzero(self.radar.trigger[audit.lost] > located_ns)
        assert counts["radials_shed"] + counts["radials_withheld"] * bool(self.radar.gyro) + unseen >= missing
        fates = ("sent", "shed", "withheld", "empty")
        assert sum(counts[f"radials_{fate}"] for fate in fates) == counts["triggers"]
