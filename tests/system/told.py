"""What a receiver has been told of the bearings' reference, at each moment."""

from bisect import bisect
from dataclasses import replace
from enum import Enum
from math import inf

from tests.system.model import TURN

# On an idle link, a new reference begins at a trigger within this of its summary.
ANNOUNCING_NS = 600_000
_BREATH_NS = 10_000  # A busy link pauses for no longer.


class Reference(Enum):
    NORTH = "bearings from true north"
    BOW = "bearings from the bow"
    UNSTABILISED = ""


class Told:
    """By the summaries alone, on a ship that holds her `heading`, in degrees. She begins without it."""

    def __init__(self, rig, heading):
        self.heading = round(heading * TURN / 360)
        self.changes_ns, self.references = [], [Reference.BOW]
        for summary in rig.summaries if heading else ():
            reference = next(each for each in Reference if each.value in summary.text)
            if reference != self.references[-1]:
                self.changes_ns.append(summary.time_ns)
                self.references.append(reference)
        self.earliest_ns = [
            _busy_since_ns(at_ns, rig.frames, rig.link_mbps) - ANNOUNCING_NS for at_ns in self.changes_ns
        ]

    def changes_before(self, record):
        return bisect(self.changes_ns, record.time_ns)

    def reference(self, record):
        return self.references[self.changes_before(record)]

    def by_the_bow(self, record, *azimuths):
        """The record with those fields as a receiver would turn them. A wrong reference makes them wrong."""
        added = self.heading * (self.reference(record) == Reference.NORTH)
        return replace(record, **{name: (getattr(record, name) - added) % TURN for name in azimuths})

    def cut(self, epochs):
        """A new reference passes the stages as a change of settings does, so it begins an epoch."""
        for epoch in epochs:
            for from_ns, at_ns in zip(self.earliest_ns, self.changes_ns, strict=True):
                if epoch.from_ns < at_ns and from_ns < epoch.until_ns:
                    yield replace(epoch, until_ns=min(epoch.until_ns, at_ns))
                    epoch = replace(epoch, from_ns=max(epoch.from_ns, from_ns))
            yield epoch

    def withheld_spans(self, epochs):
        """When `gyro_loss withhold` may have held radials back."""
        spans = list(zip(self.references, [-inf, *self.earliest_ns], [*self.changes_ns, inf], strict=True))
        return [
            (max(epoch.from_ns, from_ns), min(epoch.until_ns, until_ns) + ANNOUNCING_NS)
            for epoch in epochs
            for reference, from_ns, until_ns in spans
            if epoch.settings.withholds and reference != Reference.NORTH
        ]


def _busy_since_ns(time_ns, frames, link_mbps):
    for frame in reversed([frame for frame in frames if frame.time_ns < time_ns]):
        if time_ns - frame.time_ns > len(frame.data) * 8000 / link_mbps + _BREATH_NS:
            break
        time_ns = frame.time_ns
    return time_ns
