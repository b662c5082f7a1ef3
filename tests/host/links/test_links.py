"""Tracks out and NMEA in, on loopback sockets and pseudo-terminals."""

import contextlib
import os
import queue
import socket
import threading
import time
from collections import deque
from dataclasses import replace

import pynmea2
import pytest

from literadar.host.links import listener, senders
from literadar.host.links.endpoint import Endpoint
from literadar.host.links.listener import Listener
from literadar.host.links.nmea import NmeaReader
from literadar.host.links.senders import Outbox, open_link
from literadar.host.outputs.ttm import ttm
from literadar.host.tracking import Status
from tests.host.running import PATIENCE_S
from tests.host.tracking.sea import STATE

LOOPBACK = "127.0.0.1"
STATES = [replace(STATE, number=number) for number in range(1, 6)]


def numbers(lines):
    return [pynmea2.parse(line.decode(), check=True).target_number for line in lines]


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def said():
    return []


@pytest.fixture
def keep():
    """Closes what it is given when the test ends."""
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


@pytest.fixture
def terminal():
    """Our end as a file, and the device of the other."""
    ours, theirs = os.openpty()
    with open(ours, "r+b", buffering=0) as file, open(theirs, "rb"):
        yield file, os.ttyname(theirs)


def test_udp_goes_on_when_the_plotter_starts_late(keep, said):
    plotter = keep(socket.socket(type=socket.SOCK_DGRAM))
    plotter.bind((LOOPBACK, 0))
    plotter.connect(plotter.getsockname())  # So it refuses all others.
    link = keep(open_link(Endpoint("udp", *plotter.getsockname()), ttm, said.append, True))
    link.send(STATES[:2])
    plotter.connect(link.address)
    plotter.settimeout(PATIENCE_S)
    link.send(STATES[2:])
    assert numbers(plotter.recv(99) for _ in range(3)) == [3, 4, 5] and not said


def test_a_client_that_does_not_read_is_dropped_and_the_others_miss_nothing(keep, said):
    server = keep(open_link(Endpoint("tcp", LOOPBACK, 0), lambda state: ttm(state) * 500, said.append, True))
    _, good = (keep(socket.create_connection(server.address, PATIENCE_S)) for _ in range(2))
    good.sendall(b"$GPHDT,1.0,T\r\n")
    with good.makefile("rb") as lines:
        for state in STATES * 400:
            server.send([state])
            assert lines.read(500 * len(ttm(state))) == ttm(state) * 500
            if said:
                break
        server.send(STATES[:1])
        assert numbers([lines.readline()]) == [1]
    assert said == [f"The client at {LOOPBACK} does not keep up, and is disconnected."]


def test_clients_beyond_the_most_are_refused_until_one_leaves(keep, said, monkeypatch):
    monkeypatch.setattr(senders, "MAX_CLIENTS", 1)
    server = keep(open_link(Endpoint("tcp", LOOPBACK, 0), ttm, said.append, True))
    first, second = (keep(socket.create_connection(server.address, PATIENCE_S)) for _ in range(2))
    wait_for(lambda: server.send([]) or said)
    assert second.recv(99) == b"" and "refused" in said[0]
    first.close()
    for _ in range(3):
        server.send(STATES)
    third = keep(socket.create_connection(server.address, PATIENCE_S))
    server.send(STATES[:1])
    assert numbers([third.recv(99)]) == [1]


def test_a_serial_line_loses_nothing_of_a_file_and_is_not_overrun(terminal, said):
    ours, device = terminal
    start = time.monotonic()
    with contextlib.closing(open_link(Endpoint("serial", device, 38_400), ttm, said.append, False)) as link:
        link.send(STATES * 3)
    assert time.monotonic() - start >= 15 * len(ttm(STATE)) * 10 / 38_400
    assert numbers(ours.readline() for _ in range(15)) == [1, 2, 3, 4, 5] * 3 and not said


def test_on_a_slow_line_the_most_dangerous_go_first_and_nothing_stale_goes(terminal, said):
    ours, device = terminal
    busy, free = threading.Event(), threading.Event()

    def slowly(state):
        busy.set()
        assert free.wait(PATIENCE_S)
        return ttm(state)

    turn = [
        replace(STATE, number=1, range_m=900, cpa_m=800, tcpa_s=-60),
        replace(STATE, number=2, cpa_m=100, tcpa_s=1200),
        replace(STATE, number=3, cpa_m=100, tcpa_s=60, status=Status.TENTATIVE),
        replace(STATE, number=4, cpa_m=100, tcpa_s=120),
        replace(STATE, number=5, alarms=("gate",)),
    ]
    with contextlib.closing(open_link(Endpoint("serial", device, 38_400), slowly, said.append, True)) as link:
        link.send([STATE])
        assert busy.wait(PATIENCE_S)
        link.send([replace(state, bearing=1) for state in turn])
        link.send(turn)
        free.set()
    lines = [ours.readline() for _ in range(6)]
    assert numbers(lines) == [7, 5, 4, 2, 1, 3] and all(b",300.0," in line for line in lines)
    assert "too slow" in said[0]


def test_a_slow_line_reports_as_lost_only_what_it_has_reported():
    outbox = Outbox()
    outbox.put(STATES[0])
    outbox.take()
    for state in STATES[1], STATES[2], *(replace(state, status=Status.LOST) for state in STATES[:2]):
        outbox.put(state)
    assert [outbox.take().number for _ in range(len(outbox.waiting))] == [1, 3]


def test_a_pipe_that_nobody_reads_holds_up_nothing(tmp_path, said):
    os.mkfifo(path := tmp_path / "pipe")
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        link = open_link(Endpoint("file", str(path)), lambda state: bytes(4096), said.append, True)
        for _ in range(600):
            link.send([STATE])
        assert "misses reports" in said[0]
        os.set_blocking(reader.fileno(), True)
        read = queue.Queue()
        threading.Thread(target=lambda: read.put(reader.read()), daemon=True).start()
        link.close()
        assert len(read.get(timeout=PATIENCE_S)) == 4096 * (600 - len(said))


def test_nmea_comes_in_pieces_from_a_serial_line(terminal, keep, said):
    (ours, device), lines = terminal, deque()
    keep(Listener(Endpoint("serial", device, 4800), lines, said.append))
    for piece in b"\xff\x00\r\n$HEHDT,", b"12.5,T\r", b"\n$HEHDT,13.5,T\r\n":
        ours.write(piece)
    wait_for(lambda: len(lines) == 3)
    assert [line for _, line in lines][1:] == ["$HEHDT,12.5,T", "$HEHDT,13.5,T"]


def test_an_nmea_server_that_hangs_up_is_called_again(keep, said, monkeypatch):
    monkeypatch.setattr(listener, "RETRY_S", 0.2)
    server, lines = keep(socket.create_server((LOOPBACK, 0))), deque()
    server.settimeout(PATIENCE_S)
    keep(Listener(Endpoint("tcp", *server.getsockname()), lines, said.append))
    for line in b"one\r\n", b"two\r\n":
        with server.accept()[0] as client:
            client.sendall(line)
    wait_for(lambda: len(lines) == 2)
    assert [line for _, line in lines] == ["one", "two"] and "hung up" in said[0]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("$HEHDT,296.0,T", 296),
        ("\\s:gyro,c:1*00\\$HETHS,10.5,A", 10.5),
        ("$HCHDG,359.0,1.0,W,3.5,E", 1.5),
        ("$GPRMC,120000,A,5310.7378,N,516.0582,E,0.0,0.0,010100,,,A", (53.178963, 5.267637)),
        ("$GPRMC,120000,A,3854.0,S,06206.0,W,0.0,0.0,010100,,", (-38.9, -62.1)),
        ("$GNGGA,120000,3854.0,S,06206.0,W,2,8,1.0,5,M,,M,,", (-38.9, -62.1)),
        ("$GPGLL,3854.0,S,06206.0,W,120000,A,D", (-38.9, -62.1)),
        *((line, None) for line in ["$HCHDM,10.0,M", "$HCHDG,10.0,,,,", "$HETHS,10.5,V", "$HEHDT,,T"]),
        *((line, None) for line in ["$GPVTG,10.0,T,,M,5.0,N,,K", "!AIVDM,1,1,,A,13u?etPv2;0n,0*24", ""]),
        ("$GPRMC,120000,V,3854.0,S,06206.0,W,0.0,0.0,010100,,,N", None),
        ("$GPRMC,120000,A,3854.0,S,06206.0,W,0.0,0.0,010100,,,E", None),
        ("$GPGGA,120000,3854.0,S,06206.0,W,0,0,,,M,,M,,", None),
    ],
)
def test_only_a_true_heading_or_a_valid_fix_is_taken(line, expected, said):
    reading = NmeaReader(said.append).read(line, 0)
    assert (reading and (reading.position or reading.heading)) == pytest.approx(expected) and not said


@pytest.mark.parametrize(
    "line", ["$HEHDT,296.0,T*00", "$HEHDT,nan,T", "$HEHDT,400,T", "$GPGLL,3874.0,S,06206.0,W,120000,A"]
)
def test_a_damaged_sentence_is_named(line, said):
    assert NmeaReader(said.append).read(line, 0) is None and line in said[0]


def test_one_source_is_kept_until_it_falls_silent_and_a_gyro_comes_first(said):
    reader = NmeaReader(said.append)
    lines = ["$HCHDG,1,,,0,E", "$HEHDT,2,T", "$GPHDT,3,T", "$HCHDG,4,,,0,E", "$GPHDT,5,T", "$HEHDT,6,T"]
    readings = [reader.read(line, second) for second, line in enumerate(lines)]
    assert [reading.heading for reading in readings if reading] == [1, 2, 5]
    assert (reader.heading(5), reader.heading(9)) == (5, None)
