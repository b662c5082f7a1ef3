"""Play a recording at the pace at which it was made."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import TypeVar

import numpy as np

from literadar.host.analysis.rotation import Rotation
from literadar.host.analysis.sources import Source, source_of
from literadar.host.asterix.framing import CATEGORY
from literadar.host.cat240 import decode
from literadar.host.messages import Damage, Datagram, Target, Video, seconds_between
from literadar.host.packed import Packed, Selection

UNTIMED_RPM = 24
SLICE_NS = 50_000_000

Item = TypeVar("Item", bound=Datagram | Sequence[Datagram] | Damage)

_LONGEST_PAUSE_NS = 10_000_000_000  # So that a damaged time cannot halt the replay.
_GREATEST_DISORDER_NS = 1_000_000_000
_LEAST_SLEEP_S = 0.0005
_UNTIMED_SLICE = 32  # Messages of video.


def sliced(
    found: Iterable[Sequence[Datagram] | Damage], slice_ns: int = SLICE_NS
) -> Iterator[Sequence[Datagram] | Damage]:
    """Cut a file's batches as short as live ones. A station's results then do not depend on the pace."""
    for batch in found:
        if isinstance(batch, Damage):
            yield batch
        elif isinstance(batch, Packed) and (times_ns := (columns := batch.columns()).times_ns) is not None:
            cuts = np.flatnonzero(np.diff(times_ns // slice_ns)) + 1
            for start, end in pairwise([0, *cuts.tolist(), len(batch)]):
                yield Selection(batch, columns, np.arange(start, end))
        else:
            for _, alike in groupby(enumerate(batch), lambda each: _slice_of(each[0], each[1], slice_ns)):
                yield [datagram for _, datagram in alike]


def _slice_of(slot: int, datagram: Datagram, slice_ns: int) -> int:
    if datagram.time_ns is not None:
        return datagram.time_ns // slice_ns
    return slot // _UNTIMED_SLICE if datagram.payload[:1] == bytes([CATEGORY]) else ~slot


def paced(
    found: Iterable[Item],
    speed: float,
    clock: Callable[[], float] = time.monotonic,
    sleep: Callable[[float], None] = time.sleep,
) -> Iterator[Item]:
    """Yield each datagram or batch when it is due. Video without times turns at `UNTIMED_RPM`."""
    antenna = _Antenna()
    due_s = 0.0
    latest_ns = None
    for item in found:
        if not isinstance(item, Damage):
            batch: Sequence[Datagram] = item if isinstance(item, Sequence) else [item]
            if (time_ns := batch[-1].time_ns) is None:
                *_, time_ns = map(antenna.time_ns, batch)
            if latest_ns is None:
                due_s, latest_ns = clock(), time_ns
            elif time_ns > latest_ns:
                due_s += min(time_ns - latest_ns, _LONGEST_PAUSE_NS) / 1e9 / speed
                latest_ns = time_ns
            elif time_ns < latest_ns - _GREATEST_DISORDER_NS:
                latest_ns = time_ns
            if (wait_s := due_s - clock()) > _LEAST_SLEEP_S:
                sleep(wait_s)
        yield item


class _Antenna:
    """Tells the time by how far the first source of video has turned, or without one, by the targets."""

    def __init__(self) -> None:
        self._source: Source | None = None
        self._rotation = Rotation()
        self._time_of_day: float | None = None
        self._elapsed_s = 0.0  # By the targets.

    def time_ns(self, datagram: Datagram) -> int:
        for message in decode(datagram, targets=self._source is None):
            if isinstance(message, Video):
                self._source = self._source or source_of(message)
                if source_of(message) == self._source:
                    self._rotation.add(message)
            elif isinstance(message, Target) and (now := message.time_of_day) is not None:
                before, self._time_of_day = self._time_of_day, now
                self._elapsed_s += 0 if before is None else seconds_between(before, now)
        return round((self._elapsed_s + self._rotation.travel / 360 * 60 / UNTIMED_RPM) * 1e9)
