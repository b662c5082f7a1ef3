"""Receiving, recording and replaying, on real sockets."""

import json
import signal
import socket
import subprocess
import sys

import click
import numpy as np
import pytest

from literadar.host.analysis.health import examine
from literadar.host.analysis.pacing import paced
from literadar.host.messages import Datagram
from literadar.host.recording import datagrams, read
from literadar.host.sockets import udp
from literadar.host.sockets.udp import Receiver
from tests.host import build
from tests.host.running import PATIENCE_S, listening, run, send
from tests.host.sockets.test_ring import held_up

TURN = build.turn(np.arange(64 * 4).reshape(64, 4))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_record_leaves_a_whole_file_that_wireshark_reads(tmp_path, stop):
    path = tmp_path / "out.pcap"
    sent = [*TURN, build.video([7] * 6000, index=64), b"junk"]
    with listening("record", path) as (process, address):
        sender = send(sent, address)
        process.send_signal(stop)
        assert process.wait(PATIENCE_S) == 0
    assert [(d.payload, d.sender, d.destination) for d in datagrams(path)] == [
        (p, sender, address) for p in sent
    ]

    command = ["tshark", "-n", "-r", path, "-c", "65", "-d", f"udp.port=={address[1]},asterix", "-Tfields"]
    command += ["-o", "ip.check_checksum:TRUE", "-e", "ip.checksum.status", "-e", "asterix.category"]
    assert subprocess.run(command, capture_output=True, text=True).stdout.splitlines() == ["1\t240"] * 65


def test_recording_nothing_is_a_failure(tmp_path):
    (tmp_path / "out.pcap").write_text("old")
    result = run("record", tmp_path / "out.pcap", "--force", "--udp", "127.0.0.1:0", "--seconds", 0.01)
    assert (result.exit_code, "nothing came" in result.stderr) == (1, True)
    assert list(read(tmp_path / "out.pcap")) == []


def test_check_live():
    with listening("check", "--json") as (process, address):
        send(TURN[:10] + TURN[11:], address)
        process.send_signal(signal.SIGINT)
        report = json.loads(process.communicate(timeout=PATIENCE_S)[0])
    assert (process.returncode, report["socket_drops"], report["findings"]["lost"]["count"]) == (1, 0, 1)


def test_loss_in_the_socket_is_told_from_loss_before_it(monkeypatch):
    monkeypatch.setattr(udp, "_BUFFER_BYTES", 8192)
    with Receiver(("127.0.0.1", 0)) as receiver, socket.socket(type=socket.SOCK_DGRAM) as sender:

        def bursts():
            for burst in (TURN[:1] + TURN[4:32], TURN[32:]):  # Three never leave, and each burst overflows.
                with held_up(receiver):
                    for payload in burst:
                        sender.sendto(payload, receiver.address)
                yield from receiver.datagrams(seconds=0)

        report = examine(bursts(), receiver)
    assert report.findings["lost"].count == 3
    assert report.findings["dropped_here"].count == 61 - report.datagrams > 0


def test_a_unicast_port_is_not_shared():
    with Receiver(("127.0.0.1", 0)) as first, pytest.raises(click.ClickException, match="in use"):
        Receiver(first.address)


def test_replay_sends_every_byte_and_keeps_radars_apart(tmp_path):
    frames = [build.frame(payload, sender=(f"10.0.0.{n % 2 + 1}", 1)) for n, payload in enumerate(TURN)]
    (tmp_path / "in.pcap").write_bytes(build.pcap([*frames, build.frame(TURN[0])[:-9]]))
    with Receiver(("127.0.0.1", 0)) as receiver:
        result = run("replay", tmp_path / "in.pcap", "--to", receiver.address[1], "--speed", 10)
        got = list(receiver.datagrams(seconds=0))
    assert [datagram.payload for datagram in got] == TURN
    assert len({d.sender for d in got[::2]}) == 1 and got[0].sender != got[1].sender
    assert (result.exit_code, "packet 65, payload byte 0: not captured whole" in result.stderr) == (1, True)


def due_times(found, speed):
    now = 0.0

    def sleep(seconds):
        nonlocal now
        now += seconds + 0.001  # Sleeping late must not add up.

    return [now for _ in paced(found, speed, lambda: now, sleep)]


def test_pacing():
    seconds = [50, 51, 50.5, 52, 10**9, 53, 54]
    found = [Datagram(b"", time_ns=int(second * 1e9)) for second in seconds]
    assert due_times(found, 2) == pytest.approx([0, 0.5, 0.5, 1, 6, 6, 6.5], abs=0.0011)


def test_a_raw_file_turns_at_24_rpm():
    assert due_times(map(Datagram, TURN), 1)[32] == pytest.approx(1.25, abs=0.0011)


def test_multicast_and_captures_of_any_interface(tmp_path):
    command = ["unshare", "-rn", sys.executable, "-m", "tests.host.sockets.in_namespace", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {
        "default": [["239.192.2.40", False], ["239.192.2.40", False], ["127.0.0.1", True]],
        "by name": [["239.1.2.3", False]],
        "by address": [["239.1.2.3", False]],
        "on another interface": [],
    }
    for link in ("LINUX_SLL", "LINUX_SLL2"):
        # Both ends of the link are captured, and fragments seen twice make one datagram.
        assert [message.cells.tolist() for message in read(tmp_path / link)] == [[1, 2, 3]] * 2 + [[9] * 6000]
