"""The process that reads a socket, and the memory that it shares."""

import contextlib
import os
import select
import signal
import socket
from pathlib import Path

import numpy as np
import pytest

from literadar.host.sockets import ring
from literadar.host.sockets.udp import Receiver
from tests.host.running import PATIENCE_S, listening, send


@contextlib.contextmanager
def held_up(receiver):
    pid = receiver._ring.pid
    os.kill(pid, signal.SIGSTOP)
    os.waitid(os.P_PID, pid, os.WSTOPPED)
    yield
    os.kill(pid, signal.SIGCONT)


def test_a_small_ring_is_used_again_and_again_for_datagrams_of_any_size(monkeypatch):
    monkeypatch.setattr(ring, "CHUNKS", 3)
    random = np.random.default_rng(4)
    with Receiver(("127.0.0.1", 0)) as receiver:
        for _ in range(60):
            sent = [random.bytes(size) for size in (*random.choice([0, 9, 1472, 1473, 3000], 30), 65_507)]
            send(sent, receiver.address)
            assert [datagram.payload for datagram in receiver.datagrams(seconds=0)] == sent


def test_the_socket_is_read_while_this_process_takes_nothing():
    with Receiver(("127.0.0.1", 0)) as receiver:
        receiver._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 20_000)
        for number in range(100):
            send([bytes([number]) * 1000] * 5, receiver.address)
            for _ in range(PATIENCE_S * 1000):
                if not select.select([receiver._socket], [], [], 0)[0]:
                    break
                select.select([], [], [], 0.001)
        got = [datagram.payload[0] for datagram in receiver.datagrams(seconds=0)]
        assert (got, receiver.dropped) == ([number // 5 for number in range(500)], 0)


def test_what_a_full_ring_cannot_take_is_counted(monkeypatch):
    monkeypatch.setattr(ring, "CHUNKS", 2)
    with Receiver(("127.0.0.1", 0)) as receiver:
        receiver._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 20_000)
        send([b"x"] * 2000, receiver.address)
        got = len(list(receiver.datagrams(seconds=0)))
        assert 0 < got == 2000 - receiver.dropped < 1000


def test_a_route_is_the_same_after_a_drop():
    with Receiver(("127.0.0.1", 0)) as receiver:
        receiver._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4000)
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            batches = []
            for _ in range(2):
                with held_up(receiver):
                    for _ in range(50):
                        sender.sendto(b"x", receiver.address)
                batches += receiver.batches(seconds=0)
    joined = type(batches[0]).join(batches)
    assert joined.dropped and not joined.columns().routes.any()
    assert joined.columns().times_ns.tolist() == [datagram.time_ns for datagram in joined]


def test_a_killed_reader_is_an_error_and_is_then_replaced():
    with Receiver(("127.0.0.1", 0)) as receiver:
        os.kill(receiver._ring.pid, signal.SIGKILL)
        with pytest.raises(OSError, match="has ended, with signal 9"):
            list(receiver.datagrams(seconds=0))
        send([b"a"], receiver.address)
        assert [datagram.payload for datagram in receiver.datagrams(seconds=0)] == [b"a"]


def test_the_reader_ends_with_a_parent_that_is_killed(tmp_path):
    with listening("record", tmp_path / "out.pcap") as (process, address):
        (child,) = children_of(process.pid)
        ended = os.pidfd_open(child)
        process.kill()
        assert select.select([ended], [], [], PATIENCE_S)[0]
        os.close(ended)
    with Receiver(address):
        pass


def children_of(pid):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            if int(path.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(path.parent.name))
    return found
