"""Run `scripts/litex_sim` as a user would, and read the capture that it leaves."""

import subprocess
from pathlib import Path

import dpkt

from tests.system.wire import Message, read_frame

ROOT = Path(__file__).parents[2]


def simulate(pcap, *arguments):
    """The video messages sent."""
    command = [ROOT / "scripts/litex_sim", *map(str, arguments), "--pcap", pcap]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=1800)
    assert done.returncode == 0, done.stderr
    return read_capture(pcap)


def read_capture(pcap):
    """Its video messages."""
    with open(pcap, "rb") as file:
        frames = [each for each in dpkt.pcap.Reader(file) if each[1][42:48] != b"!AIVDM"]  # The demo's AIS.
    records = [read_frame(round(time_s * 10**9), frame) for time_s, frame in frames]
    return [record for record in records if isinstance(record, Message)]
