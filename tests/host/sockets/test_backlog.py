import itertools
import threading

import pytest

from literadar.host.messages import Datagram
from literadar.host.sockets import backlog, udp
from literadar.host.sockets.backlog import Backlog
from literadar.host.sockets.udp import Receiver
from tests.host.running import PATIENCE_S, send


def test_it_reads_ahead_up_to_its_limit_and_loses_nothing(monkeypatch):
    monkeypatch.setattr(backlog, "LIMIT_BYTES", 1_000_000)
    full = threading.Event()
    taken, leads = [], []

    def batches():
        for number in range(100):
            leads.append(number - len(taken))
            if number == 9:
                full.set()
            yield [Datagram(bytes(100_000), number)]

    held = Backlog(batches(), stop=lambda: None)
    assert full.wait(PATIENCE_S)
    for datagram in held.datagrams():
        taken.append(datagram.number)
    assert taken == list(range(100))
    assert 9 <= max(leads) <= 10


def test_a_failure_follows_what_was_read_before_it():
    def batches():
        yield [Datagram(b"a")]
        raise OSError("the network is down")

    found = Backlog(batches(), stop=lambda: None).datagrams()
    assert next(found).payload == b"a"
    with pytest.raises(OSError, match="down"):
        next(found)


def test_closing_ends_a_thread_that_waits_for_room():
    before = threading.active_count()
    Backlog(itertools.repeat([Datagram(bytes(1 << 20))]), stop=lambda: None).close()
    assert threading.active_count() == before


@pytest.mark.parametrize("linux", [True, False])
def test_every_size_of_datagram_over_several_batches(linux, monkeypatch):
    monkeypatch.setattr(udp, "_LINUX", linux)
    monkeypatch.setattr(udp, "SLOTS", 32)
    sent = [bytes([size % 256]) * size for size in (65_507, 1471, 1472, 1473, *range(150))]
    with Receiver(("127.0.0.1", 0)) as receiver:
        sender = send(sent, receiver.address)
        got = [(d.number, d.payload, d.sender, d.destination) for d in receiver.datagrams(seconds=0.2)]
    assert got == [(number, payload, sender, receiver.address) for number, payload in enumerate(sent, 1)]
