"""What the host's tools lose of video that comes over loopback, and what they take of the processor."""

import contextlib
import os
import re
import signal
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from benchmarks import browsers
from benchmarks.video import DEFAULT, FULL, Load
from literadar.host.messages import Damage
from literadar.host.recording import batches
from tests.host.running import LITERADAR, SERVE, address_of, status_when

SECONDS = 5
SETTLING_S = 1  # Of those. The CPU time is taken after them, for memory is dear when it is first used.
PAIRS = 5
BUFFERS = {"64 MiB": 64 << 20, "stock": 212_992}  # Linux's long-standing `rmem_max`.

_UDP_SEGMENT = 103
_IDLE = """
import signal, sys
with udp.Receiver(("127.0.0.1", 0)) as receiver:
    signal.signal(signal.SIGINT, lambda *_: receiver.stop())
    print(receiver, file=sys.stderr, flush=True)
    print(sum(map(len, receiver.batches())))
"""
_PLAIN = """
import contextlib, signal, socket, sys
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell has its background jobs ignore it.
with socket.socket(type=socket.SOCK_DGRAM) as listener, contextlib.suppress(KeyboardInterrupt):
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, udp._BUFFER_BYTES)
    with contextlib.suppress(PermissionError):
        listener.setsockopt(socket.SOL_SOCKET, udp._SO_RCVBUFFORCE, udp._BUFFER_BYTES)
    listener.bind(("127.0.0.1", 0))
    print(f":{listener.getsockname()[1]}", file=sys.stderr, flush=True)
    count, room = 0, bytearray(2048)
    while listener.recv_into(room):
        count += 1
print(count)
"""


class Trial(NamedTuple):
    mbps: float
    sent: int
    load: float  # CPU seconds for a second of video, with those of the process that reads the socket.
    received: int = 0
    frames: int = 0

    @property
    def lost(self) -> int:
        return self.sent - self.received


def pairs(folder: Path) -> None:
    """The idle receiver throws each batch away, so what it loses is lost to the machine's own pauses."""
    _title(f"{FULL.mbps} Mbit/s for {SECONDS} s, the idle receiver and `view --detect plots` in turn")
    for name, buffer in BUFFERS.items():
        runs = [(_idle(buffer), _view(buffer, browsers.requests)) for _ in range(PAIRS)]
        idle, view = zip(*runs, strict=True)
        _row("Idle receiver", name, idle)
        _row("`view`, the page's requests", name, view)
        ratios = [ours.load / theirs.load for theirs, ours in runs]
        _row("A bare loop over `recv`", name, [plain := _idle(buffer, _PLAIN)])
        times = statistics.median(each.load for each in view) / plain.load
        print("The pairs' ratios:", ", ".join(f"{each:.2f}" for each in ratios))
        print(
            f"`view` takes {statistics.median(ratios):.2f} times the idle CPU, {times:.2f} times the loop's"
        )


def beside(folder: Path) -> None:
    _title(f"{FULL.mbps} Mbit/s for {SECONDS} s, with a browser on the same cores")
    for name, buffer in BUFFERS.items():
        _row("`view`, Chromium", name, [_view(buffer, browsers.chromium) for _ in range(3)])


def recording(folder: Path) -> None:
    _title(f"{FULL.mbps} Mbit/s for {SECONDS} s, on to the disk")
    for name, buffer in BUFFERS.items():
        _row("`view --record`, the page's requests", name, [_view(buffer, browsers.requests, folder)])
        _row("`record`", name, [_record(folder, buffer)])


def crowd(folder: Path) -> None:
    _title(f"{DEFAULT.mbps} Mbit/s for {2 * SECONDS} s, with the detector and the recording")
    watchers = partial(browsers.with_a_deaf_one, partial(browsers.requests, pages=20))
    for name, buffer in BUFFERS.items():
        trial = _view(buffer, watchers, folder, DEFAULT, 2 * SECONDS, "video")
        _row("20 pages' requests, and one that never reads", name, [trial], 2 * SECONDS)


def _title(text: str) -> None:
    print(f"\n{text}\n| Receiver | Buffer | Mbit/s offered | Of a core | Frames a second | Lost, % |")
    print("|---|---|--:|--:|--:|---|")


def _row(title: str, buffer: str, trials: Sequence[Trial], seconds: float = SECONDS) -> None:
    mbps, load = min(each.mbps for each in trials), statistics.median(each.load for each in trials)
    frames = statistics.median(each.frames for each in trials) / seconds
    lost = ", ".join(f"{100 * each.lost / each.sent:.2g}" for each in trials)
    print(f"| {title} | {buffer} | {mbps:.0f} | {100 * load:.1f} % | {frames:.0f} | {lost} |", flush=True)


@contextlib.contextmanager
def _listening(buffer: int, code: str, *arguments: object) -> Iterator[tuple[subprocess.Popen[str], int]]:
    """Root could have any buffer and a higher priority, so it is held to what a user would get."""
    assert not os.geteuid() or buffer <= int(Path("/proc/sys/net/core/rmem_max").read_text()), (
        f"first: sudo sysctl net.core.rmem_max={buffer}"
    )
    code = f"from literadar.host.sockets import udp; udp._BUFFER_BYTES = {buffer}\n{code}"
    command = [sys.executable, "-c", code, *map(str, arguments), "--udp", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr
            port = int(re.findall(r":(\d+)", process.stderr.readline())[0])
            for pid in _family(process.pid):
                os.setpriority(os.PRIO_PROCESS, pid, os.getpriority(os.PRIO_PROCESS, 0))
            yield process, port
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate()


def _family(pid: int) -> list[int]:
    return [pid, *map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())]


def _cpu_seconds(pid: int) -> float:
    return sum(time.clock_gettime(~each << 3 | 2) for each in _family(pid))  # As `clock_getcpuclockid`.


def _send(port: int, pid: int, load: Load, seconds: float) -> Trial:
    radials, sent = load.radials(), 0
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.connect(("127.0.0.1", port))
        # A board costs this host nothing, so the kernel is left to cut each radial into its datagrams.
        sender.setsockopt(socket.IPPROTO_UDP, _UDP_SEGMENT, len(next(radials)[0]))
        start, cpu_s = time.monotonic(), 0.0
        for number, radial in zip(range(round(seconds / load.radial_s)), radials, strict=False):
            if (wait_s := start + number * load.radial_s - time.monotonic()) > 0:
                time.sleep(wait_s)
            if number == round(SETTLING_S / load.radial_s):
                cpu_s = _cpu_seconds(pid)
            sender.sendmsg(radial)
            sent += len(radial)
    took_s = time.monotonic() - start
    return Trial(load.mbps * seconds / took_s, sent, (_cpu_seconds(pid) - cpu_s) / (seconds - SETTLING_S))


def _offer(port: int, pid: int, load: Load = FULL, seconds: float = SECONDS) -> Trial:
    """From a process of its own, for the watchers' threads would make it send in bursts."""
    with ProcessPoolExecutor(1, get_context("spawn")) as sender:
        return sender.submit(_send, port, pid, load, seconds).result()


def _idle(buffer: int, code: str = _IDLE) -> Trial:
    with _listening(buffer, code) as (process, port):
        trial = _offer(port, process.pid)
        time.sleep(0.3)  # The bare loop does not finish its backlog.
        process.send_signal(signal.SIGINT)
        assert process.stdout
        return trial._replace(received=int(process.stdout.read()))


def _record(folder: Path, buffer: int) -> Trial:
    with _listening(buffer, LITERADAR[-1], "record", path := folder / "recorded.pcap") as (process, port):
        trial = _offer(port, process.pid)
    return trial._replace(received=_count_and_delete(folder, path))


def _view(
    buffer: int,
    watchers: browsers.Watchers,
    record: Path | None = None,
    load: Load = FULL,
    seconds: float = SECONDS,
    detect: str = "plots",
) -> Trial:
    """With `record`, only what has reached the folder counts as received."""
    arguments = ["view", *SERVE, "--detect", detect, *["--record", record] * bool(record)]
    with _listening(buffer, LITERADAR[-1], *arguments) as (process, port):
        url = address_of(process)
        with watchers(url) as frames:
            trial = _offer(port, process.pid, load, seconds)._replace(frames=frames())
        status = status_when(url, lambda now: now["sources"][0]["videos"] + now["dropped"] >= trial.sent)
    shown = status["sources"][0]["videos"]
    return trial._replace(received=min(shown, _count_and_delete(record, record)) if record else shown)


def _count_and_delete(folder: Path, recording: Path) -> int:
    count = sum(len(batch) for batch in batches(recording) if not isinstance(batch, Damage))
    for path in folder.glob("*.pcap"):
        path.unlink()
    return count
