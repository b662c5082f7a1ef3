"""Decoding in batches gives the display what decoding one by one does."""

import socket

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from literadar.host.analysis.runs import Run, runs
from literadar.host.analysis.sequence import WINDOW
from literadar.host.sockets.udp import Receiver
from literadar.host.station.monitor import Monitor
from tests.host import build
from tests.host.build_targets import plot

PARTS = 4


def radials(count, bits=16, first_index=0, nano=False, **kwargs):
    """Radials of 106 cells, in three full messages and a short one."""
    picture = np.random.default_rng(5).integers(0, 1 << min(bits, 14), (count, 106))
    payloads = [
        build.video(
            cells[32 * part :][:32],
            index=first_index + PARTS * row + part,
            az=(row * 32, row * 32 + 32),
            start=32 * part,
            bits=bits,
            cell_fs=60 if nano else 60_000_000,
            **kwargs,
        )
        for row, cells in enumerate(picture)
        for part in range(PARTS)
    ]
    return [payload[:3] + b"\xeb" + payload[4:] for payload in payloads] if nano else payloads


def received(payloads, second_sender=()):
    """The batches that a real socket makes of them, 50 at a time."""
    batches = []
    with (
        Receiver(("127.0.0.1", 0)) as receiver,
        socket.socket(type=socket.SOCK_DGRAM) as one,
        socket.socket(type=socket.SOCK_DGRAM) as other,
    ):
        for start in range(0, len(payloads), 50):
            for number, payload in enumerate(payloads[start : start + 50], start):
                (other if number in second_sender else one).sendto(payload, receiver.address)
            while receiver.received < min(start + 50, len(payloads)):
                batches += receiver.batches(seconds=0)
    return batches


def shown(found, byte_order):
    targets = []
    monitor = Monitor("test", on_target=lambda target: targets.append(repr(target)), byte_order=byte_order)
    monitor.feed(found)
    status = monitor.status()
    sources = []
    for source in status.pop("sources"):
        sweep = monitor.sweep(source["key"])
        picture = sweep and (sweep.rows, sweep.empty, sweep.scale, sweep.levels.tobytes())
        sources.append((source["name"], source["videos"], source["lost"], source["summary"], picture))
    return status, sources, targets


def assert_alike(batches, byte_order="big"):
    singly = shown([datagram for batch in batches for datagram in batch], byte_order)
    assert shown(batches, byte_order) == singly
    return singly


@pytest.mark.parametrize("byte_order", ["big", "little"])
@pytest.mark.parametrize(
    "kind",
    [{"bits": 8}, {}, {"bits": 32}, {"nano": True}, {"time": 5}, {"item": "050"}, {"item": "052"}],
    ids=str,
)
def test_a_radial_of_plain_video_is_one_run(kind, byte_order):
    payloads = radials(12, **kind)
    batches = received(payloads)
    found = [item for batch in batches for item in runs(batch, byte_order)]
    assert [len(run.slots) for run in found] == [PARTS] * 12
    assert sum(run.size for run in found) == sum(map(len, payloads))
    assert_alike(batches, byte_order)


@pytest.mark.parametrize("kind", [{"bits": 4}, {"compress": True}], ids=str)
def test_other_video_is_left_to_the_decoder(kind):
    (batch,) = received(radials(12, **kind))
    assert not any(isinstance(item, Run) for item in runs(batch, "big"))
    assert assert_alike([batch])[1][0][1] == 12 * PARTS


def test_two_senders_with_one_code_are_not_joined():
    assert len(assert_alike(received(radials(12), second_sender={5, 6, 30}))[1]) == 2


@pytest.mark.parametrize("first_index", [0, WINDOW - 22, 2**32 - 22])
def test_a_repeat_from_the_middle_of_a_run_is_no_loss(first_index):
    payloads = radials(24, first_index=first_index)
    _, (source,), _ = assert_alike(received(payloads[:40] + payloads[17:24] + payloads[40:]))
    assert source[1:3] == (103, 0)


def test_a_datagram_too_long_for_a_frame_is_whole():
    long = build.video(np.arange(3000), bits=16, index=48, az=(384, 416))
    assert assert_alike(received([*radials(12), long]))[1][0][4][2].bins == 3000


def test_a_header_that_is_wrong_in_any_byte():
    sound = radials(5)
    for position in range(32):
        for flip in (0x01, 0x08, 0x80):
            wrong = bytearray(sound[9])
            wrong[position] ^= flip
            assert_alike(received([*sound[:9], bytes(wrong), *sound[10:]]))


MISHAPS = {
    "lost": lambda payloads, at: payloads[:at] + payloads[at + 1 :],
    "repeated": lambda payloads, at: payloads[:at] + payloads[at - 6 :],
    "late": lambda payloads, at: (
        payloads[:at] + payloads[at + 1 : at + 9] + [payloads[at]] + payloads[at + 9 :]
    ),
    "cut": lambda payloads, at: [*payloads[:at], payloads[at][:-1], *payloads[at + 1 :]],
    "empty": lambda payloads, at: [*payloads[:at], b"", *payloads[at:]],
    "a plot": lambda payloads, at: [*payloads[:at], plot(at), *payloads[at:]],
    "a summary": lambda payloads, at: [*payloads[:at], build.summary(b"hi"), *payloads[at:]],
    "two blocks": lambda payloads, at: [*payloads[:at], b"".join(payloads[at : at + 2]), *payloads[at + 2 :]],
    "padded": lambda payloads, at: [*payloads[:at], payloads[at] + bytes(4), *payloads[at + 1 :]],
}


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.sampled_from(list(MISHAPS)), st.integers(6, 90)), max_size=6))
def test_any_mix_of_mishaps(mishaps):
    payloads = radials(28)
    for name, at in mishaps:
        payloads = MISHAPS[name](payloads, at)
    assert_alike(received(payloads))
