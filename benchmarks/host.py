"""The host tools' figures: decoding speed, loss at a gigabit and in a crowd, seeking, and memory.

Run on Linux with `python -m benchmarks.host`. It takes eight minutes and needs 1.3 GB of disk, and either
root or `net.core.rmem_max=67108864`. Losses and seeks mean something only on a machine that is idle.
"""

import itertools
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import dpkt
import numpy as np
import pycatzao

from benchmarks.parts import Part, chosen_parts
from benchmarks.receiving import beside, crowd, pairs, recording
from benchmarks.seeking import seeking
from benchmarks.video import FULL
from literadar.host.analysis.batches import decoded
from literadar.host.commands.record import write_pcap
from literadar.host.messages import Damage, Radials, Video
from literadar.host.recording import batches, read
from tests.host import build
from tests.host.running import SERVE, address_of, started, status_when

MESSAGES = 20_000

_PAYLOAD_AT = 14 + 20 + 8


def decoding(folder: Path) -> None:
    print(
        f"\nDecoding a pcap of {MESSAGES:,} full messages to cells: messages a second of CPU time, best of 3"
    )
    print("pycatzao reads no captures, so dpkt takes the payloads out of the pcap for it")
    print("| Messages | pycatzao | One by one | In batches | Ratio |")
    generator = np.random.default_rng(2)
    echoes = np.repeat(generator.integers(0, 256, (100, 128)) * (generator.random((100, 128)) < 0.2), 11, 1)
    kinds = {
        "8 bit": [build.video(row) for row in generator.integers(0, 256, (100, 1408))],
        "16 bit": [build.video(row, bits=16) for row in generator.integers(0, 1 << 14, (100, 704))],
        "4 bit": [build.video(row, bits=4) for row in generator.integers(0, 16, (100, 2816))],
        "8 bit, zlib": [build.video(row, compress=True) for row in echoes],
    }
    path = folder / "messages.pcap"
    for kind, payloads in kinds.items():
        path.write_bytes(build.pcap(list(map(build.frame, payloads)) * (MESSAGES // 100), period_us=100))
        readers = [_theirs, _singly, _in_batches][kind == "4 bit" :]  # pycatzao refuses packed cells.
        *theirs, singly, ours = np.max(
            [[_a_second(each, path) for each in readers] for _ in range(3)], axis=0
        )
        rate, ratio = (f"{theirs[0]:,.0f}", f"{ours / theirs[0]:.1f}") if theirs else ("", "")
        print(f"| {kind} | {rate} | {singly:,.0f} | {ours:,.0f} | {ratio} |", flush=True)


def _theirs(path: Path) -> Iterator[int]:
    with path.open("rb") as file:
        for _, frame in dpkt.pcap.Reader(file):
            yield sum("amp" in message for message in pycatzao.decode(frame[_PAYLOAD_AT:])[0])


def _singly(path: Path) -> Iterator[int]:
    return (isinstance(each, Video) and len(each.cells) >= 704 for each in read(path))


def _in_batches(path: Path) -> Iterator[int]:
    for batch in batches(path):
        assert not isinstance(batch, Damage)
        for each in decoded(batch):
            assert isinstance(each, Video | Radials) and each.cells.shape[-1] >= 704
            yield int(each.messages.sum()) if isinstance(each, Radials) else 1


def _a_second(reader: Callable[[Path], Iterator[int]], path: Path) -> float:
    start = time.process_time()
    assert sum(reader(path)) == MESSAGES
    return MESSAGES / (time.process_time() - start)


def memory(folder: Path) -> None:
    print("\nPeak resident memory in MB, by the size of a recording of the published bench")
    path = folder / "large.pcap"
    print(f"{'':10}" + "".join(f"{name:>9}" for name in ("decode", "check", "render", "replay", "view")))
    with socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        for megabytes in (100, 1000):
            _write_recording(path, megabytes * 10**6)
            peaks = [
                _peak_megabytes("decode", path),
                _peak_megabytes("check", path),
                _peak_megabytes("render", path, "-o", folder / "ppi.png"),
                _peak_megabytes("replay", path, "--no-pacing", "--to", sink.getsockname()[1]),
                _peak_megabytes_of_view(path),
            ]
            print(f"{megabytes:7,} MB" + "".join(f"{peak:9.0f}" for peak in peaks), flush=True)


def _write_recording(path: Path, size: int) -> None:
    with path.open("wb") as file:
        write_pcap(file, itertools.islice(FULL.datagrams(), size // (2 * FULL.message_cells)))


def _peak_megabytes(*arguments: object) -> float:
    # The child reads its own figure: the one from wait4 would include this process, from before the exec.
    code = (
        "import sys; from literadar.host.cli import main; main(standalone_mode=False);"
        "print(open('/proc/self/status').read(), file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        check=True,
    )
    return _high_water_megabytes(done.stderr)


def _peak_megabytes_of_view(path: Path) -> float:
    with started("view", path, "--speed", 1000, *SERVE) as process:
        status_when(address_of(process), lambda status: status["ended"])
        return _high_water_megabytes(Path(f"/proc/{process.pid}/status").read_bytes())


def _high_water_megabytes(status: bytes) -> float:
    return int(re.findall(rb"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6


def main(parts: list[Part]) -> None:
    print(f"Host tools, on {os.cpu_count()} cores with a load average of {os.getloadavg()[0]:.1f}")
    for part in parts:
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))
    print(f"\nThe load average is now {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    live = {"pairs": pairs, "beside": beside, "record": recording, "crowd": crowd}
    main(chosen_parts(__doc__, {"decode": decoding, **live, "seek": seeking, "memory": memory}))
