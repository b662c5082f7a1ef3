"""Write a recording's files, and delete the oldest. Any call may wait for the disk, or raise `OSError`."""

import contextlib
import errno
import io
import math
import os
import re
import secrets
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from literadar.host.archive.ages import Ages
from literadar.host.archive.limits import NS, Keep
from literadar.host.archive.records import FILE_HEADER, Records, read_segment
from literadar.host.archive.segments import Segment, Series, segments_in

MARK = "literadar-recorder"  # Holds the recorder's name, which is in the name of each file that it wrote.

# A seek searches one file, so these bound its time.
MOST_BYTES = {Series.VIDEO: 64_000_000, Series.DATA: 8_000_000}
_LONGEST_NS = 600 * NS
_PARTS = 16  # A file holds at most one in so many of what is kept.
_LEAST_CAPACITY = 100_000
_FREE_SHARE, _FREE_BYTES = 0.05, 2_000_000_000  # The less of the two is left to other programs.


@dataclass
class _Open:
    segment: Segment
    file: io.FileIO
    latest_ns: int
    size: int = 0
    synced: int = 0  # So many of its bytes are known to be on the disk.


class Folder:
    """One recorder's hold on a folder that exists."""

    def __init__(self, path: Path, keep: Keep, keep_video: Keep) -> None:
        self.path = path
        self.cramped = False  # Whether the disk, and not a limit, has made it delete a file.
        self._keep = keep
        self._limits = {Series.VIDEO: keep & keep_video, Series.DATA: keep}
        self._open: dict[Series, _Open] = {}
        self._closed: dict[Segment, int] = {}  # Their sizes, in the order in which they were closed.
        self._sizes = dict.fromkeys(Series, 0)
        self._capacity = 0  # What the disk has room for, as last seen.
        # Video that an earlier run recorded is not lost because this one records none.
        self._ages = {series: Ages(limit.age_ns or keep.age_ns) for series, limit in self._limits.items()}
        self._mark = io.FileIO(path / MARK, "a+")
        try:
            self._recorder = _claim(self._mark)
            self._serial = self._take_stock()
            self._spare()
        except OSError:
            self._mark.close()
            raise

    @property
    def size(self) -> int:
        return sum(self._sizes.values())

    @property
    def spared(self) -> bool:
        """Whether it keeps files that the clock makes out to be too old."""
        return any(ages.spared for ages in self._ages.values())

    def sync(self) -> None:
        """Put all that has been written beyond the reach of a power cut."""
        for current in self._open.values():
            self._sync(current)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.sync()
        for file in [*(each.file for each in self._open.values()), self._mark]:
            with contextlib.suppress(OSError):
                file.close()
        for current in self._open.values():
            if not current.size:  # Wireshark would refuse it.
                with contextlib.suppress(OSError):
                    (self.path / current.segment.name).unlink()

    def write(self, series: Series, records: Records) -> None:
        while records and self._limits[series].size:
            current = self._open.get(series) or self._begin(series, int(records.times_ns[0]))
            if count := self._fitting(current, records):
                self._append(current, records[:count])
                records = records[count:]
                continue
            self._end(series)
            # Names stay in the files' order unless the clock has been set back.
            if 0 < current.latest_ns - records.times_ns[0] <= series.disorder_ns:
                self._begin(series, current.latest_ns)

    def tend(self, now_ns: int) -> None:
        """See that the files are still there, delete what is too old, and keep room on the disk.

        `now_ns` is 0 while the time is not known.
        """
        for file in [self._mark, *(each.file for each in self._open.values())]:
            if not os.path.samestat(os.stat(file.name), os.fstat(file.fileno())):
                raise FileNotFoundError
        for series, current in list(self._open.items()):
            if now_ns >= current.segment.start_ns + self._longest_ns(series) + NS:
                self._end(series)
        for ages in self._ages.values() if now_ns else ():
            ages.advance(now_ns)
            while (oldest := ages.expired) and oldest in self._closed:
                self._delete(oldest)
        self._make_room(Series.DATA, 0)

    def _take_stock(self) -> int:
        """Return the highest serial number."""
        own = [each for each in segments_in(self.path) if each.recorder == self._recorder]
        own = sorted(
            (each for each in own if (self.path / each.name).is_file()), key=lambda each: each.serial
        )
        closed_at: dict[Segment, float] = {}
        for series in Series:
            if alike := [each for each in own if each.series is series]:
                closed_at |= zip(alike, [*(each.serial for each in alike[1:]), math.inf], strict=True)
                if not _mend(self.path / alike[-1].name):
                    del closed_at[alike[-1]]
        for segment in sorted(closed_at, key=closed_at.__getitem__):
            self._closed[segment] = (self.path / segment.name).stat().st_size
            self._sizes[segment.series] += self._closed[segment]
        for segment in own:
            for series, ages in self._ages.items():
                ages.advance(segment.start_ns)
                if series is segment.series and segment in self._closed:
                    ages.add(segment)
        return own[-1].serial if own else 0

    def _longest_ns(self, series: Series) -> int:
        return min(_LONGEST_NS, self._limits[series].age_ns // _PARTS)

    def _begin(self, series: Series, start_ns: int) -> _Open:
        self._serial += 1
        segment = Segment.new(start_ns, self._serial, series, self._recorder)
        self._open[series] = _Open(segment, io.FileIO(self.path / segment.name, "x"), start_ns)
        self._ages[series].add(segment)
        return self._open[series]

    def _end(self, series: Series) -> None:
        self._sync(self._open[series])
        current = self._open.pop(series)
        self._closed[current.segment] = current.size
        current.file.close()
        if not current.size:
            self._delete(current.segment)

    def _sync(self, current: _Open) -> None:
        if current.synced < current.size:
            os.fsync(current.file.fileno())
            if not current.synced:
                _sync_names(self.path)
            current.synced = current.size

    def _fitting(self, current: _Open, records: Records) -> int:
        """How many of the records belong in this file."""
        series, times_ns = current.segment.series, records.times_ns
        share = min(self._limits[series].size, max(self._capacity, _LEAST_CAPACITY)) // _PARTS
        room = min(MOST_BYTES[series], share) - current.size
        fits = (
            (records.edges[1:] - records.edges[0] <= room)
            & (times_ns < current.segment.start_ns + self._longest_ns(series))
            & (times_ns >= np.maximum.accumulate(times_ns).clip(current.latest_ns) - series.disorder_ns)
        )
        return len(records) if fits.all() else max(int(fits.argmin()), not current.size)

    def _append(self, current: _Open, records: Records) -> None:
        series = current.segment.series
        data = records.view if current.size else memoryview(FILE_HEADER + records.view)
        self._make_room(series, size := len(data))
        try:
            while data:
                data = data[current.file.write(data) :]
        except OSError as error:
            with contextlib.suppress(OSError):
                current.file.truncate(current.size)
                if error.errno in (errno.ENOSPC, errno.EDQUOT):  # A quota does not show as a full disk.
                    self._delete_oldest()
            raise
        current.size += size
        self._sizes[series] += size
        current.latest_ns = max(current.latest_ns, int(records.times_ns.max()))

    def _make_room(self, series: Series, size: int) -> None:
        while self._sizes[series] + size > self._limits[series].size and self._delete_oldest(series):
            pass
        while self.size + size > self._keep.size and self._delete_oldest():
            pass
        lacking = size - self._spare()
        # What has been recorded is not given up in vain.
        if lacking > self.size - sum(each.size for each in self._open.values()):
            raise DiskFull
        while lacking > 0:
            before, self.cramped = self.size, True
            self._delete_oldest()
            lacking -= before - self.size

    def _spare(self) -> int:
        """How much more the disk will take. It is negative if less is free than must be."""
        disk = shutil.disk_usage(self.path)
        spare = disk.free - min(round(disk.total * _FREE_SHARE), _FREE_BYTES)
        self._capacity = self.size + spare
        return spare

    def _delete_oldest(self, series: Series | None = None) -> bool:
        if oldest := next((each for each in self._closed if series in (None, each.series)), None):
            self._delete(oldest)
        return oldest is not None

    def _delete(self, segment: Segment) -> None:
        (self.path / segment.name).unlink(missing_ok=True)
        self._sizes[segment.series] -= self._closed.pop(segment)
        self._ages[segment.series].remove(segment)


class DiskFull(OSError):
    def __init__(self) -> None:
        super().__init__(errno.ENOSPC, "its disk is full")


def _claim(mark: io.FileIO) -> str:
    """Lock the folder, and return its recorder's name."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise OSError(errno.EBUSY, "another station is recording there") from None
    mark.seek(0)
    if names := re.findall(rb"^([0-9a-f]{8})\r?$", mark.read(4096), re.MULTILINE):
        return str(names[0].decode())
    name = secrets.token_hex(4)
    mark.truncate(0)
    mark.write(f"{name}\nLiteRadar deletes the oldest files here that have this in their names.\n".encode())
    os.fsync(mark.fileno())
    return name


def _sync_names(path: Path) -> None:
    with contextlib.suppress(OSError):  # Windows and some network disks cannot.
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _mend(path: Path) -> bool:
    """Cut off what a kill or a power cut has left half written. Return whether the file is still there."""
    if not path.stat().st_size > len(FILE_HEADER):
        path.unlink()
        return False
    whole, damaged = len(FILE_HEADER), False
    for found in read_segment(path, unfinished=True):
        if not isinstance(found, Records):
            damaged = True
        elif damaged:  # In the middle, which is for a reader to report.
            return True
        else:
            whole += len(found.view)
    with path.open("r+b") as file:
        file.seek(whole)
        if not (damaged and file.read().strip(b"\0")):
            file.truncate(whole)
    return True
