"""How long it takes to reach a moment in a rolling recording."""

import contextlib
import itertools
import json
import os
import statistics
import time
import urllib.request
from pathlib import Path
from typing import Any

from benchmarks.video import DEFAULT
from literadar.host.archive.folder import MOST_BYTES, Folder
from literadar.host.archive.limits import EVERYTHING, NS, Span
from literadar.host.archive.records import FILE_HEADER, encode
from literadar.host.archive.segments import Segment, Series
from literadar.host.recording import batches
from tests.host.running import SERVE, address_of, started

START_NS = 1_700_000_000 * NS
REAL_S = 20
MOMENTS_S = (9, 12, 15, 17, 19)  # Into the real files. A replay begins with the five seconds before.


def seeking(folder: Path) -> None:
    """Only 20 s in the middle are real. The other files are sparse, and a seek that read one would fail."""
    print(f"\nSeeking in a recording of {DEFAULT.mbps} Mbit/s, with nothing in the cache: median and worst")
    print("| Recording | Files | The first packet, s | A replay's picture, s |")
    print("|---|--:|--:|--:|")
    with contextlib.closing(Folder(folder, EVERYTHING, EVERYTHING)) as writing:
        video = itertools.takewhile(
            lambda each: (each.time_ns or 0) < START_NS + REAL_S * NS, DEFAULT.datagrams(START_NS)
        )
        while batch := list(itertools.islice(video, 2000)):
            writing.write(Series.VIDEO, encode(batch)[Series.VIDEO])
    real = sorted(folder.glob("*.pcap"))
    for gigabytes in (1, 10, 1000):
        _surround(folder, real, gigabytes * 10**9)
        firsts, pictures = [], []
        with started("view", *SERVE, "--udp", "127.0.0.1:0", "--record", folder) as process:
            url = address_of(process)
            for at_ns in (START_NS + each * NS for each in MOMENTS_S):
                _uncache(real)
                firsts.append(_first_packet_s(folder, at_ns))
                _uncache(real)
                pictures.append(_picture_s(url, at_ns))
        times = " | ".join(f"{statistics.median(each):.2f}, {max(each):.2f}" for each in (firsts, pictures))
        print(f"| {gigabytes:,} GB | {len(list(folder.glob('*.pcap'))):,} | {times} |", flush=True)


def _surround(folder: Path, real: list[Path], size: int) -> None:
    """The last file is read for the recording's end, so it is a link to a real one."""
    for path in set(folder.glob("*.pcap")) - set(real):
        path.unlink()
    file_bytes = MOST_BYTES[Series.VIDEO]
    file_ns, each_side = round(file_bytes * 8e3 / DEFAULT.mbps), (size // file_bytes - len(real)) // 2 + 1
    before = [START_NS - number * file_ns for number in range(each_side, 0, -1)]
    after = [START_NS + REAL_S * NS + number * file_ns for number in range(each_side)]
    *paths, last = [
        folder / Segment.new(start_ns, serial, Series.VIDEO, "00000000").name
        for serial, start_ns in enumerate(before + after, 1)
    ]
    for path in paths:
        path.write_bytes(FILE_HEADER)
        os.truncate(path, file_bytes)
    last.hardlink_to(real[-1])


def _uncache(paths: list[Path]) -> None:
    for path in paths:
        with path.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _first_packet_s(folder: Path, at_ns: int) -> float:
    start = time.perf_counter()
    batch = next(batches(folder, span=Span(at_ns)))
    assert isinstance(batch, list) and 0 <= batch[0].time_ns - at_ns < NS // 1000
    return time.perf_counter() - start


def _picture_s(url: str, at_ns: int) -> float:
    """From the request until the replay stands at that moment, with a whole turn that has been searched."""

    def ask(path: str, method: str = "GET", **body: object) -> Any:
        data = json.dumps(body).encode() if body else None
        request = urllib.request.Request(
            url + path, data, {"Content-Type": "application/json"}, method=method
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return json.load(response)

    start = time.perf_counter()
    replay = f"api/replay/{ask('api/replay', 'POST', at=at_ns / NS, speed=0)['id']}"
    while ask(replay)["seeking"]:
        time.sleep(0.02)
    seconds, status = time.perf_counter() - start, ask(f"{replay}/status")
    assert not status["damaged"] and abs(status["sources"][0]["stream_s"] - at_ns / NS) < 0.1, status
    ask(replay, "DELETE")
    return seconds
