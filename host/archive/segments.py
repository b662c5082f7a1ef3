"""The files of a recording. Their names are its only index, so there is none to be damaged."""

import calendar
import contextlib
import os
import re
import time
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from literadar.host.archive.limits import NS

_NAME = re.compile(
    r"(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)\.(\d{3})Z-(video|data)-([0-9a-f]{8})-([1-9]\d*)\.pcap", re.ASCII
)


class Series(StrEnum):
    """Video has files of its own, so that it can be deleted sooner."""

    VIDEO = "video"
    DATA = "data"

    @property
    def disorder_ns(self) -> int:
        """By how much a packet may be older than one before it. Data comes by several links."""
        return (1 if self is Series.VIDEO else 60) * NS


class Segment(NamedTuple):
    start_ns: int
    serial: int  # Counts the recorder's files, whatever its clock does.
    series: Series
    recorder: str
    name: str

    @classmethod
    def new(cls, start_ns: int, serial: int, series: Series, recorder: str) -> "Segment":
        seconds, ms = divmod(start_ns // 1_000_000, 1000)
        moment = time.strftime("%Y%m%dT%H%M%S", time.gmtime(seconds))
        name = f"{moment}.{ms:03}Z-{series}-{recorder}-{serial}.pcap"
        return cls(seconds * NS + ms * 1_000_000, serial, series, recorder, name)


def segments_in(folder: Path) -> list[Segment]:
    """Those of any recorder, the earliest first."""
    found = []
    for match in filter(None, map(_NAME.fullmatch, os.listdir(folder))):
        *moment, ms, series, recorder, serial = match.groups()
        with contextlib.suppress(ValueError):  # No such date.
            start_ns = calendar.timegm(tuple(map(int, moment))) * NS + int(ms) * 1_000_000
            found.append(Segment(start_ns, int(serial), Series(series), recorder, match[0]))
    return sorted(found)
