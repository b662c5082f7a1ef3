"""Hold every message of a run against the model.

    rig = AuditedRig(resolution=16)
    audit = rig.play(Radar.steady(noise_video(8, 100), 20_000))
    assert audit.triggers == list(range(8))

No message names its trigger, and two radials can look alike. So the audit follows every reading of the stream
that the model allows, and fails when none is left.
"""

import functools
import itertools
import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from literadar.sim.model.bench import TICKS_PER_NS
from tests.system.model import REFERENCE, TURN, Clock, Model, Radial, Settings
from tests.system.rig import Rig, set_line
from tests.system.told import Told

# A radial may be shed only while about this much waits for the wire.
BUSY_CELLS = 16_000
BUSY_MESSAGES = 240
GROUP_GAP = 256  # Of the azimuth's units. A gap this wide ends a combined group.

_PULSE_PATH_NS = 10_000  # A setting may reach a pulse that is still on its way from the pin.
_UNSETTLING = ("sample_rate", "trigger_", "bearing_polarity", "bearing_width", "bearing_holdoff")
_UNSETTLING += ("heading_polarity", "heading_width", "heading_holdoff")


@dataclass
class Epoch:
    """Settings, and the span in which a trigger may have them: from their typing to the next change's ok."""

    settings: Settings
    clock: Clock
    from_ns: float = -math.inf
    until_ns: float = math.inf


class Member(NamedTuple):
    """A trigger as part of a radial. `neighbour` is the one before it, if nothing came between them."""

    trigger: int
    neighbour: int | None
    blanked: bool


@dataclass(frozen=True, eq=False)
class Sent:
    """A message as part of a radial. `end` is the cell after its last, counted from the radial's first."""

    message: object
    epoch: int
    members: tuple[Member, ...]  # One, unless they are combined.
    end: int
    whole: bool  # It ends its radial.
    error_deg: float | None  # START_AZ less the truth.
    latency_ns: float  # From its last sample to its first bit.
    before: "Sent | None" = field(repr=False)
    model: Model = field(repr=False)

    @property
    def trigger(self):
        return self.members[-1].trigger


@dataclass(frozen=True)
class Audit:
    """sent : every message; lost : triggers that had cells to send, and sent none"""

    sent: list[Sent]
    lost: list[int]

    @functools.cached_property
    def radials(self):
        return [list(parts) for _, parts in itertools.groupby(self.sent, lambda sent: sent.trigger)]

    @property
    def triggers(self):
        return [parts[0].trigger for parts in self.radials]

    @property
    def cells(self):
        return sum(len(sent.message.cells) for sent in self.sent)

    @property
    def worst_error_deg(self):
        return max(abs(sent.error_deg) for sent in self.sent)


class Mismatch(AssertionError):
    """`depth` grows with each check that was passed, so that the likeliest reading can be reported."""

    def __init__(self, depth, text):
        super().__init__(text)
        self.depth = depth


class Auditor:
    """excuses : spans of time, in ns, in which a radial may be shed although the link keeps up"""

    def __init__(self, radar, epochs, excuses, messages):
        signals = radar.signals()
        self.radar, self.epochs, self.excuses, self.messages = radar, epochs, excuses, messages
        self.models = [Model(radar, signals, epoch.settings, epoch.clock) for epoch in epochs]
        self._single = functools.lru_cache(64)(lambda epoch, *which: self.models[epoch].radial(*which))
        self._left_ns = np.array([message.time_ns for message in messages])
        self._cells_before = np.cumsum([0, *(len(message.cells) for message in messages)])

    def run(self, until_ns=math.inf):
        """Radials with triggers after `until_ns` need not have come yet."""
        readings = [None]
        for number, message in enumerate(self.messages):
            followed, failures = {}, [Mismatch(0, "no trigger accounts for it, or MSG_INDEX is wrong")]
            for before in readings:
                for place in self._places(before, number):
                    try:
                        sent = self._check(message, before, *place)
                        followed.setdefault((sent.epoch, sent.trigger, sent.end, sent.whole or place), sent)
                    except Mismatch as failure:
                        failures.append(failure)
            cause = max(failures, key=lambda failure: failure.depth)
            assert followed, (
                f"message {number}, {_describe(message)}: {cause}. Before it: {_recall(readings[0])}"
            )
            readings = list(followed.values())
        due = int(np.searchsorted(self.radar.trigger, until_ns))
        ended = [last for last in readings if self._ends_run(last, due)]
        assert ended, f"video is missing at the end, after {_recall(readings[0])}"
        sent = []
        for last in iter(lambda: sent[-1].before if sent else ended[0], None):
            sent.append(last)
        taken = {member.trigger for part in sent for member in part.members}
        lost = [n for n in range(due) if n not in taken and not self._blank(n)]
        return Audit(sent[::-1], lost)

    def _epochs_of(self, trigger, earliest=0):
        at_ns = self.radar.trigger[trigger]
        return [n for n, e in enumerate(self.epochs) if n >= earliest and e.from_ns <= at_ns <= e.until_ns]

    def _blank(self, trigger):
        """It may have had nothing to send."""
        models = [self.models[epoch] for epoch in self._epochs_of(trigger)]
        return any(not m.length(trigger) or m.withheld(trigger, m.length(trigger) - 1) for m in models)

    def _excused(self, trigger, number):
        """It may have been shed, if message `number` was the next to be made."""
        at_ns = self.radar.trigger[trigger]
        waiting = min(np.searchsorted(self._left_ns, at_ns), number)
        cells = self._cells_before[number] - self._cells_before[waiting]
        busy = cells >= BUSY_CELLS or number - waiting >= BUSY_MESSAGES
        return busy or any(start <= at_ns <= end for start, end in self.excuses)

    def _ends_run(self, last, due):
        rest = range(last.trigger + 1 if last else 0, due)
        accounted = all(self._blank(n) or self._excused(n, len(self.messages)) for n in rest)
        return accounted and (not last or last.whole or last.trigger >= due)

    def _places(self, before, number):
        """Each (epoch, members, first cell) that message `number` could have, going by MSG_INDEX."""
        message = self.messages[number]
        skip = (message.index - before.message.index - 1) % 2**32 if before else 0
        if before and not before.whole:
            yield from [(before.epoch, before.members, before.end)] * (not skip)
            return
        may_have_shed = 0
        for trigger in range(before.trigger + 1 if before else 0, len(self.radar.trigger)):
            for epoch in self._epochs_of(trigger, before.epoch if before else 0):
                if not self.models[epoch].length(trigger):
                    continue
                previous = before.trigger if before and before.epoch == epoch else None
                for first in self._openings(epoch, trigger):
                    for members, shed in self._groups(number, epoch, trigger, previous, skip):
                        if skip <= may_have_shed + shed:
                            yield epoch, members, first
            excused = (skip or not before) and self._excused(trigger, number)
            may_have_shed += excused
            if not (excused or self._blank(trigger)) or self.radar.trigger[trigger] > message.time_ns:
                return

    def _openings(self, epoch, trigger):
        """With event framing, video begins at the first heading mark, also in mid-radial."""
        model = self.models[epoch]
        starts = [0, *self._single(epoch, trigger).cuts[:-1]] if model.withheld(trigger) else [0]
        return [cell for cell in starts if not model.withheld(trigger, cell)][:1]

    def _groups(self, number, epoch, trigger, previous, may_shed, members=()):
        """The members that a radial could have if `trigger` is its next, and the triggers shed among them."""
        model, message = self.models[epoch], self.messages[number]
        settings = model.settings
        adjacent = previous is not None and not any(map(model.length, range(previous + 1, trigger)))
        neighbour = previous if adjacent and settings.interference else None
        truth, slack = (message.start_az, 0) if settings.combine == 1 else model.bearing(trigger, 0)
        for blanked in {settings.blanks(round(truth + off)) for off in np.linspace(-slack, slack, 9)}:
            group, shed = (*members, Member(trigger, neighbour, blanked)), 0
            if len(group) == settings.combine or self._may_end_early(message, epoch, trigger):
                yield group, 0
            for later in range(trigger + 1, len(self.radar.trigger) if len(group) < settings.combine else 0):
                if epoch not in self._epochs_of(later) or self.radar.trigger[later] > message.time_ns:
                    break
                if model.length(later):
                    for whole, more in self._groups(number, epoch, later, trigger, may_shed, group):
                        yield whole, shed + more
                    if not (may_shed and self._excused(later, number)):
                        break
                    shed += 1

    def _may_end_early(self, message, epoch, trigger):
        """At a change of settings, at the last trigger, at a mark, or at a wide gap."""
        model, triggers = self.models[epoch], len(self.radar.trigger)
        later = next((n for n in range(trigger + 1, triggers) if model.length(n)), triggers)
        if later == triggers or self._epochs_of(later) != [epoch] or model.marks_between(trigger, later):
            return True
        truth, slack = model.bearing(later, 0)
        gap = max(_arc(truth - message.end_az), _arc(message.start_az - truth))
        half_a_turn = (message.end_az - message.start_az) % TURN > TURN / 4
        return gap + slack >= GROUP_GAP or half_a_turn or self._excused(later, len(self.messages))

    def _radial(self, epoch, members):
        radials = [self._single(epoch, member.trigger, member.neighbour) for member in members]
        longest = max(radials, key=lambda radial: len(radial.cells))
        peaks = np.zeros_like(longest.cells)
        for member, radial in zip(members, radials, strict=True):
            length = 0 if member.blanked else len(radial.cells)
            peaks[:length] = np.maximum(peaks[:length], radial.cells[:length])
        return Radial(peaks, longest.cuts)

    def _check(self, message, before, epoch, members, first):
        model = self.models[epoch]
        settings, trigger = model.settings, members[-1].trigger
        if settings.framing == "event":  # Each part of a radial has an azimuth of its own.
            members = (members[0]._replace(blanked=settings.blanks(message.start_az)),)
        radial = self._radial(epoch, members)
        depths = itertools.count(1)

        def expect(holds, what, wanted):
            depth = next(depths)
            if not holds:
                raise Mismatch(depth, f"as cell {first} of trigger {trigger}, {what} should be {wanted}")

        for name, wanted in {
            **{name: getattr(settings, name) for name in ("sac", "sic", "dest_ip", "dest_port", "items")},
            "bits": settings.resolution,
            "start_range": settings.range_start + first,
        }.items():
            expect(getattr(message, name) == wanted, name, wanted)
        expect(abs(message.cell_fs - settings.cell_ns * 10**6) < 1, "CELL_DUR", float(settings.cell_ns))
        expect(len(message.block) <= settings.max_frame, "the length", f"at most {settings.max_frame}")

        end, cut = first + len(message.cells), min(cut for cut in radial.cuts if cut > first)
        shared = min(end, cut) - first
        wrong = np.flatnonzero(message.cells[:shared] != radial.cells[first:][:shared])
        expect(not len(wrong), f"cells {wrong[:4]}", radial.cells[first + wrong[:4]])
        if settings.compression == "none":
            full = min(cut - first, settings.message_cells)
            expect(not message.compressed and len(message.cells) == full, "the raw cells", full)
        else:
            expect(end <= cut, "the cells", f"at most {cut - first}")
            raw = math.ceil(len(message.cells) * message.bits / 8)
            expect(message.octets <= raw, "NB_VB", f"at most {raw}")
        latency_ns = message.time_ns - model.clock.time_ns(model.sample(members[0].trigger, end - 1))
        expect(latency_ns > 0, "its time", "after that of its last sample")

        error_deg = None
        span, step = (message.end_az - message.start_az) % TURN, TURN / self.radar.antenna.count
        if bearings := list(filter(None, (model.bearing(member.trigger, first) for member in members))):
            # START_AZ is that of the most anticlockwise trigger, and END_AZ lies beyond them all.
            errors = [_arc(message.start_az - truth) for truth, _ in bearings]
            error, slack = max(errors), max(slack for _, slack in bearings)
            expect(abs(error) <= slack, "START_AZ", f"within {slack:.1f} of {message.start_az - error:.1f}")
            expect(span + min(errors) + slack > 0, "END_AZ", "clockwise of every trigger")
            error_deg = error * 360 / TURN
        if self.radar.wiring != "quadrature" and len(members) > 1:
            expect(not model.marks_between(members[0].trigger, trigger), "the group", "ended by the mark")
        if settings.framing == "event":
            expect(span and abs(span - step) < 1, "END_AZ", "one step on")
        else:
            expect(0 < span < min(len(members), 3) * TURN / 4, "END_AZ", "a little clockwise")
        if before and before.trigger == trigger and first not in radial.cuts:
            wanted = (before.message.start_az, before.message.end_az)
            expect((message.start_az, message.end_az) == wanted, "the azimuths", wanted)
        whole = end == len(radial.cells)
        return Sent(message, epoch, members, end, whole, error_deg, latency_ns, before, model)


def _arc(units):
    """The shorter way round, positive if clockwise."""
    return (units + TURN / 2) % TURN - TURN / 2


def _describe(message):
    return (
        f"MSG_INDEX {message.index} at {message.time_ns} ns, azimuth {message.start_az} to {message.end_az}, "
        f"{len(message.cells)} {message.bits}-bit cells from {message.start_range}, {message.cells[:4]}"
    )


def _recall(sent):
    return f"trigger {sent.trigger} to cell {sent.end}, {_describe(sent.message)}" if sent else "nothing"


class AuditedRig(Rig):
    """A `Rig` that plays a `Radar`, and keeps a record of its settings for the audit."""

    def __init__(self, link=1000, *, profile=None, **settings):
        self.settings = Settings().with_values(REFERENCE if profile == "reference" else {})
        self.radar = None
        self.epochs, self.excuses = [], []
        super().__init__(link, profile=profile, **settings)

    def set(self, **settings):
        for key, value in settings.items():
            reply = self.change(**{key: value})
            assert reply.ok, f"set {key} {value}: {reply.error}"

    def change(self, **values):
        """Type them, several as one transaction. A refusal is no failure. Return the last reply."""
        lines = [set_line(key, value) for key, value in values.items()]
        if len(lines) > 1:
            for line in ["begin", *lines]:
                self.require(line)
        typed_ns = self.now_ns
        reply = self.command("commit" if len(lines) > 1 else lines[0])
        if reply.ok:
            self.note(values, typed_ns, self.now_ns)
        return reply

    def note(self, values, from_ns, until_ns):
        """The settings took these values at some time in that span."""
        self.settings = self.settings.with_values(values)
        if self.radar:
            self.epochs[-1].until_ns = until_ns
            self.epochs.append(Epoch(self.settings, self._clock(), from_ns - _PULSE_PATH_NS))
            if any(key.startswith(_UNSETTLING) for key in values):
                self.excuses.append((from_ns - _PULSE_PATH_NS, until_ns))

    def start(self, radar):
        super().start(radar.signals())
        self.radar = radar
        self.epochs, self.excuses = [Epoch(self.settings, Clock(Fraction(0), self.sample_ns))], []

    def play(self, radar):
        self.start(radar)
        return self.finish()

    def finish(self):
        super().finish()
        return self._auditor().run()

    @property
    def told(self):
        return Told(self, self.radar.gyro)

    def audit_after(self, duration_ns):
        """Audit the radials up to now, given that long to arrive, and leave the radar running."""
        until_ns = self.now_ns
        self.run_for(duration_ns)
        return self._auditor().run(until_ns)

    def _auditor(self):
        told = self.told
        messages = [told.by_the_bow(message, "start_az", "end_az") for message in self.messages]
        excuses = self.excuses + told.withheld_spans(self.epochs)
        return Auditor(self.radar, list(told.cut(self.epochs)), excuses, messages)

    def _clock(self):
        next_edge_ns = Fraction(self._ports.adc_edge - self._origin, TICKS_PER_NS)
        return Clock(next_edge_ns % self.sample_ns, self.sample_ns)
