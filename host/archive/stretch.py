"""Read a stretch of a recording as one capture."""

import bisect
import contextlib
import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from literadar.host.archive.limits import ALWAYS, Span
from literadar.host.archive.records import FILE_HEADER, Records, read_segment
from literadar.host.archive.segments import Segment, Series, segments_in
from literadar.host.messages import Damage, Fault


def extent(folder: Path) -> Span | None:
    """From the first packet to the last, or None if there is none."""
    segments, ends_ns = segments_in(folder), []
    for series in Series:
        for segment in (each for each in reversed(segments) if each.series is series):
            found = _read(folder, segment, unfinished=True)
            if times_ns := [int(each.times_ns.max()) for each in found if isinstance(each, Records)]:
                ends_ns.append(max(times_ns))
                break
    return Span(segments[0].start_ns, max(ends_ns)) if ends_ns else None


@dataclass(frozen=True)
class Stretch:
    """It costs the same wherever it begins: the folder is listed, and one file is searched."""

    folder: Path
    span: Span = ALWAYS
    video_from_ns: int = 0  # Video before this is left out.

    def pieces(self) -> Iterator[bytes | Damage]:
        """A pcap file, with its video and data in the order of their times."""
        segments = segments_in(self.folder)
        yield FILE_HEADER
        video_span = Span(max(self.span.start_ns, self.video_from_ns), self.span.end_ns)
        yield from _merged(
            _series(self.folder, segments, Series.VIDEO, video_span),
            _series(self.folder, segments, Series.DATA, self.span),
        )


class StretchFile(io.RawIOBase):
    """The pieces as a stream. What could not be read gathers in `damage`."""

    def __init__(self, stretch: Stretch) -> None:
        self.damage: list[Damage] = []
        self._pieces = stretch.pieces()
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._rest and (piece := next(self._pieces, None)) is not None:
            if isinstance(piece, Damage):
                self.damage.append(piece)
            else:
                self._rest = memoryview(piece)
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size

    def close(self) -> None:
        self._pieces = iter(())
        super().close()


def _read(folder: Path, segment: Segment, unfinished: bool) -> Iterator[Records | Damage]:
    try:
        yield from read_segment(folder / segment.name, unfinished)
    except FileNotFoundError:
        yield Damage(Fault.CAPTURE, segment.name, "it was deleted before it could be read")
    except OSError as error:
        yield Damage(Fault.CAPTURE, segment.name, f"it cannot be read: {error.strerror}")


def _series(folder: Path, segments: list[Segment], series: Series, span: Span) -> Iterator[Records | Damage]:
    segments = [each for each in segments if each.series is series]
    newest = {each.recorder: each for each in sorted(segments, key=lambda each: each.serial)}
    starts_ns, last_ns = [each.start_ns for each in segments], span.end_ns + series.disorder_ns
    # A name's time is rounded down to the millisecond, and no packet in the file before is later.
    first = max(bisect.bisect_left(starts_ns, span.start_ns - 1_000_000) - 1, 0)
    for segment in segments[first : bisect.bisect_right(starts_ns, last_ns)]:
        for found in _read(folder, segment, unfinished=segment is newest[segment.recorder]):
            if isinstance(found, Damage):
                yield found
            elif found.times_ns.min() > last_ns and len(found) > 1:
                break
            else:
                wanted = (found.times_ns >= span.start_ns) & (found.times_ns <= span.end_ns)
                runs = np.flatnonzero(np.diff(wanted, prepend=False, append=False)).reshape(-1, 2)
                yield from (found[start:stop] for start, stop in runs.tolist())


def _merged(*series: Iterator[Records | Damage]) -> Iterator[bytes | Damage]:
    """Each series keeps its own order, even where its times step back."""
    held: dict[int, Records] = {}
    while True:
        for number, source in enumerate(series):
            with contextlib.suppress(StopIteration):
                while number not in held:
                    if isinstance(found := next(source), Damage):
                        yield found
                    else:
                        held[number] = found
        if not held:
            return
        turns_ns = {number: np.maximum.accumulate(held[number].times_ns) for number in sorted(held)}
        known_ns = min(each[-1] for each in turns_ns.values())
        due = []
        for number, times_ns in turns_ns.items():
            records, count = held.pop(number), int(times_ns.searchsorted(known_ns, "right"))
            due.append(Records(records.data, records.edges[: count + 1], times_ns[:count]))
            if count < len(records):
                held[number] = records[count:]
        yield b"".join(_interleaved(*due)) if len(due) > 1 else bytes(due[0].view)


def _interleaved(video: Records, data: Records) -> Iterator[memoryview]:
    places, firsts = np.unique(video.times_ns.searchsorted(data.times_ns, "right"), return_index=True)
    video_cuts = video.edges[[0, *places, -1]].tolist()
    data_cuts = data.edges[[*firsts, -1, -1]].tolist()
    for run in range(len(places) + 1):
        yield memoryview(video.data)[video_cuts[run] : video_cuts[run + 1]]
        yield memoryview(data.data)[data_cuts[run] : data_cuts[run + 1]]
