"""Keep a rolling recording of all that comes in."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from literadar.host.archive.limits import EVERYTHING, NS, Keep
from literadar.host.archive.writer import Writer
from literadar.host.messages import Datagram
from literadar.host.packed import Packed
from literadar.host.station.alarms import Cause, Kind
from literadar.host.station.core import Station
from literadar.host.station.part import Part

_STANDS_S = 10.0  # After the last loss, so that a disk which fails on and off makes one alarm.
_REMIND_S = 3600.0


class Recorder(Part):
    """A `patient` station starts although the folder cannot be used yet."""

    def __init__(
        self,
        station: Station,
        folder: Path,
        keep: Keep = EVERYTHING,
        keep_video: Keep = EVERYTHING,
        patient: bool = False,
    ) -> None:
        self._station, self._limited = station, keep != EVERYTHING
        # The station's own tracks come round again, and a replay would take them for a radar's.
        self.writer = Writer(
            folder,
            keep,
            keep_video,
            patient=patient,
            lossless=not station.clock.live,
            left_out=station.own_senders,
        )
        self._lost = self._lost_before = 0
        self._why, self._failed_at = "", -math.inf
        self._reminded_at: dict[str, float] = {}

    def on_datagrams(self, batch: Sequence[Datagram]) -> None:
        if not isinstance(batch, Packed) and any(each.time_ns is None for each in batch):
            now_ns = time.time_ns()
            batch = [replace(each, time_ns=each.time_ns or now_ns) for each in batch]
        self.writer.put(batch)

    def tick(self) -> None:
        station, writer = self._station, self.writer
        now, lost = station.clock.now, writer.lost
        writer.now_ns = round((station.clock.utc or 0) * NS)
        standing = now - self._failed_at < _STANDS_S
        if (why := writer.failure) or lost > self._lost:
            self._why = why or (self._why if standing else "its disk is too slow")
            self._failed_at, self._lost, standing = now, lost, True
        if standing:
            text = f"The recording in {writer.path} has failed: {self._why}."
            count = f" Datagrams not recorded: {lost - self._lost_before:,}." * (lost > self._lost_before)
            station.alarms.report(Recorder, [Cause(Kind.RECORDING, text + count)])
        else:
            self._lost_before = lost
            station.alarms.report(Recorder)
        if writer.cramped and self._limited:
            self._remind(f"The disk of {writer.path} has room for less than is to be kept.", "recording")
        if writer.spared:
            text = f"The clock has jumped, or nothing was recorded for long. Older files in {writer.path}"
            self._remind(f"{text} are kept as if that time had not passed.", "recording's age")

    def _remind(self, text: str, kind: str) -> None:
        if (now := self._station.clock.now) >= self._reminded_at.get(kind, -math.inf) + _REMIND_S:
            self._reminded_at[kind] = now
            self._station.warn(text, kind)

    def finish(self) -> None:
        self.writer.close()
        self.tick()

    def close(self) -> None:
        self.writer.close()
