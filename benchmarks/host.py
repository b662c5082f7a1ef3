"""The host tools' figures: decoding speed, the rates that `record` and `view` hold, and memory.

Run on Linux with `python -m benchmarks.host`. It needs 1.3 GB of disk for a while.
"""

import argparse
import contextlib
import itertools
import json
import os
import re
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pycatzao

from literadar.host.messages import Datagram
from literadar.host.record import write_pcap
from literadar.host.recording import datagrams, read
from tests.host import build
from tests.host.commands import LITERADAR

BENCH_MBPS = 267
RATES_MBPS = (BENCH_MBPS, 400, 550, 700, 905)
LIVE_SECONDS = 10
POLL_S = 0.04  # As the page does.

# The published bench: 16-bit cells of 60 ns over the whole of a 491 µs period, 4,096 radials a turn.
RADIAL_CELLS = 8183
MESSAGE_CELLS = 704
RADIAL_NS = 491_000

_INDEX_AND_AZIMUTHS = struct.Struct(">IHH")
_INDEX_AT = 8


def bench_radials() -> Iterator[list[bytearray]]:
    """The messages of one radial after another. Each list is reused for the next."""
    cells = np.random.default_rng(1).integers(0, 1 << 14, RADIAL_CELLS)
    radial = [
        bytearray(build.video(cells[start : start + MESSAGE_CELLS], bits=16, start=start))
        for start in range(0, RADIAL_CELLS, MESSAGE_CELLS)
    ]
    index = itertools.count()
    for azimuth in itertools.cycle(range(0, 65536, 16)):
        for message in radial:
            _INDEX_AND_AZIMUTHS.pack_into(message, _INDEX_AT, next(index), azimuth, (azimuth + 16) % 65536)
        yield radial


def decoding(folder: Path) -> None:
    print("\nDecoding 20,000 full messages to cells: messages a second of CPU time, best of 5")
    print(f"{'':14}{'pycatzao':>10}{'raw file':>18}{'pcap':>18}")
    generator = np.random.default_rng(2)
    echoes = np.repeat(generator.integers(0, 256, (100, 128)) * (generator.random((100, 128)) < 0.2), 11, 1)
    kinds = {
        "8 bit": [build.video(row) for row in generator.integers(0, 256, (100, 1408))],
        "16 bit": [build.video(row, bits=16) for row in generator.integers(0, 1 << 14, (100, 704))],
        "8 bit, zlib": [build.video(row, compress=True) for row in echoes],
    }
    raw, pcap = folder / "messages.raw", folder / "messages.pcap"
    contenders: list[Callable[[], int]] = [
        lambda: sum("amp" in message for message in pycatzao.decode_file(raw, buffer_size=1 << 18)),
        lambda: sum(len(message.cells) == cells for message in read(raw)),
        lambda: sum(len(message.cells) == cells for message in read(pcap)),
    ]
    for name, payloads in kinds.items():
        raw.write_bytes(b"".join(payloads * 200))
        pcap.write_bytes(build.capture(payloads * 200))
        cells = 704 if name == "16 bit" else 1408
        rounds = [[_messages_a_second(contender) for contender in contenders] for _ in range(5)]
        theirs, *ours = np.max(rounds, axis=0)
        print(f"{name:14}{theirs:10,.0f}" + "".join(f"{rate:11,.0f} ({rate / theirs:.1f}x)" for rate in ours))


def _messages_a_second(contender: Callable[[], int]) -> float:
    start = time.process_time()
    messages = contender()
    assert messages == 20_000
    return messages / (time.process_time() - start)


def live(folder: Path) -> None:
    limit = int(Path("/proc/sys/net/core/rmem_max").read_text())
    print(f"\nOn loopback for {LIVE_SECONDS} s, unprivileged, with net.core.rmem_max = {limit}")
    print(f"{'':8}{'Mbit/s':>8}{'sent':>10}{'lost':>10}{'of a core':>11}")
    for name, trial in (("record", _record), ("view", _view)):
        for mbps in RATES_MBPS:
            reached, sent, received, load = trial(folder, mbps)
            print(f"{name:8}{reached:8.0f}{sent:10,}{sent - received:10,}{load:11.0%}", flush=True)
            if received < sent or reached < 0.98 * mbps:
                break


@contextlib.contextmanager
def _listening(*arguments: object) -> Iterator[tuple[subprocess.Popen[str], int]]:
    # Root may exceed rmem_max, and a buffer of seconds would hide a receiver that is too slow.
    unprivileged = ["unshare", "--user"] if os.geteuid() == 0 else []
    command = [*unprivileged, *LITERADAR, *map(str, arguments), "--udp", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process, int(re.search(r":(\d+)", process.stderr.readline())[1])
        finally:
            process.send_signal(signal.SIGINT)


def _cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _offer(port: int, mbps: int, pid: int) -> tuple[float, int, float]:
    """Send video at a rate. Return the rate reached, the datagrams sent and the receiver's load."""
    radial_s = RADIAL_CELLS * 16 / (mbps * 1e6)
    radials = round(LIVE_SECONDS / radial_s)
    sent = 0
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.connect(("127.0.0.1", port))
        start, cpu = time.monotonic(), _cpu_seconds(pid)
        for number, radial in zip(range(radials), bench_radials(), strict=False):
            if (wait := start + number * radial_s - time.monotonic()) > 0:
                time.sleep(wait)
            for message in radial:
                sender.send(message)
            sent += len(radial)
    seconds = time.monotonic() - start
    return mbps * LIVE_SECONDS / seconds, sent, (_cpu_seconds(pid) - cpu) / seconds


def _record(folder: Path, mbps: int) -> tuple[float, int, int, float]:
    path = folder / "recorded.pcap"
    with _listening("record", path) as (process, port):
        reached, sent, load = _offer(port, mbps, process.pid)
    received = sum(1 for _ in datagrams(path))
    path.unlink()
    return reached, sent, received, load


def _view(folder: Path, mbps: int) -> tuple[float, int, int, float]:
    with _listening("view", "--http", 0, "--no-browser") as (process, port):
        url = re.search(r"http\S+", process.stdout.readline())[0]
        done = threading.Event()
        browser = threading.Thread(target=_ask_for_sweeps, args=(url, done))
        browser.start()
        reached, sent, load = _offer(port, mbps, process.pid)
        time.sleep(1)
        done.set()
        browser.join()
        return reached, sent, _sources(url)[0]["videos"], load


def _fetch(url: str) -> bytes:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30) as response:
        return response.read()


def _sources(url: str) -> list[dict]:
    return json.loads(_fetch(f"{url}api/status"))["sources"]


def _ask_for_sweeps(url: str, done: threading.Event) -> None:
    key = cursor = ""
    while not done.wait(POLL_S):
        if not key:
            key = "".join(source["key"] for source in _sources(url))
        elif body := _fetch(f"{url}api/sweep?source={key}&cursor={cursor}"):
            cursor = json.loads(body[4 : 4 + int.from_bytes(body[:4])])["cursor"]


def memory(folder: Path) -> None:
    print("\nPeak resident memory in MB, by the size of a recording of the published bench")
    path = folder / "large.pcap"
    commands = {"decode": [], "check": [], "render": ["-o", str(folder / "ppi.png")]}
    print(f"{'':10}" + "".join(f"{name:>9}" for name in commands))
    for megabytes in (100, 1000):
        _write_recording(path, megabytes * 10**6)
        peaks = [_peak_megabytes(name, str(path), *options) for name, options in commands.items()]
        print(f"{megabytes:7,} MB" + "".join(f"{peak:9.0f}" for peak in peaks), flush=True)


def _write_recording(path: Path, size: int) -> None:
    radials = enumerate(itertools.islice(bench_radials(), size // (2 * RADIAL_CELLS)))
    with path.open("wb") as file:
        write_pcap(
            file,
            (
                Datagram(bytes(message), None, number * RADIAL_NS, build.RADAR, build.GROUP)
                for number, radial in radials
                for message in radial
            ),
        )


def _peak_megabytes(*arguments: str) -> float:
    # The child reads its own figure: the one from wait4 would include this process, from before the exec.
    code = (
        "import sys; from literadar.host.cli import main; main(standalone_mode=False);"
        "print(open('/proc/self/status').read(), file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        check=True,
    )
    return int(re.search(rb"VmHWM:\s*(\d+)", done.stderr)[1]) * 1024 / 1e6


PARTS = {"decode": decoding, "live": live, "memory": memory}


def main(parts: tuple[str, ...] = tuple(PARTS)) -> None:
    print(f"Host tools, on {os.cpu_count()} cores with a load average of {os.getloadavg()[0]:.1f}")
    for part in parts:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[part](Path(folder))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run just this part; repeatable")
    main(tuple(parser.parse_args().only or PARTS))
