"""A radar's traffic with times of arrival, and a folder that holds it."""

import contextlib
import os

from literadar.host import recording
from literadar.host.archive.folder import Folder
from literadar.host.archive.limits import EVERYTHING, NS, Keep
from literadar.host.archive.records import encode
from literadar.host.messages import Datagram
from tests.host import build
from tests.host.build_targets import plot

START_NS = 1_709_337_590 * NS  # 2024-03-01T23:59:50Z.
HEADING = b"$HEHDT,1.0,T*2E\r\n"
GYRO = ("192.168.1.9", 10110)


def traffic(seconds, start_ns=START_NS, cells=400):
    """In each second: 20 messages of video, a plot, a summary and a sentence."""
    found = []
    for tick in range(seconds * 20):
        time_ns = start_ns + tick * NS // 20
        payloads = [build.video([tick % 251] * cells, index=tick, az=(tick * 1024 % 65536, 0))]
        payloads += {3: [plot(tick % 360)], 7: [build.summary(b"well")]}.get(tick % 20, [])
        found += [
            Datagram(each, None, time_ns + n, build.RADAR, build.GROUP) for n, each in enumerate(payloads)
        ]
        if tick % 20 == 11:
            found.append(Datagram(HEADING, None, time_ns + 5, GYRO, GYRO, nmea=True))
    return found


def opened(path, keep=None, video=None):
    limits = (Keep.parse(each) if each else EVERYTHING for each in (keep, video))
    return contextlib.closing(Folder(path, *limits))


def write(folder, datagrams, batch=50):
    for start in range(0, len(datagrams), batch):
        for series, records in encode(some := datagrams[start : start + batch]).items():
            folder.write(series, records)
        folder.tend(some[-1].time_ns)


def recorded(path, datagrams, keep=None, video=None):
    with opened(path, keep, video) as folder:
        write(folder, datagrams)
    return path


def facts(found):
    """What must come back of each datagram. Damage stays as it is."""
    return [
        (each.time_ns, each.sender, each.destination, each.nmea, each.payload)
        if isinstance(each, Datagram)
        else each
        for each in found
    ]


def read(path, **options):
    return facts(recording.datagrams(path, targets=True, nmea=True, **options))


def size_of(path, series=""):
    return sum(each.stat().st_size for each in path.glob(f"*{series}-*.pcap"))


def synced_sizes(monkeypatch):
    """From now on, what a power cut would leave of each inode."""
    sizes = {}
    monkeypatch.setattr(
        os, "fsync", lambda file: sizes.update({os.fstat(file).st_ino: os.fstat(file).st_size})
    )
    return sizes
