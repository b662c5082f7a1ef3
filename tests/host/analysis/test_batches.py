"""Decoding in batches gives the display what decoding one by one does."""

import io
import socket

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from literadar.compat.batch_reader import BatchReader
from literadar.compat.runs import runs
from literadar.host import recording
from literadar.host.analysis.batches import decoded, sort_nmea
from literadar.host.analysis.pacing import paced, sliced
from literadar.host.analysis.sequence import WINDOW
from literadar.host.messages import Damage, Datagram, Plot, Radials
from literadar.host.sockets.recvmmsg import Batch
from literadar.host.sockets.udp import Receiver
from literadar.host.station.core import Station
from literadar.host.station.monitor import Monitor
from literadar.host.station.part import Part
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
    """The batches that a real socket makes of them, which are small enough for its buffer."""
    batches = []
    with (
        Receiver(("127.0.0.1", 0)) as receiver,
        socket.socket(type=socket.SOCK_DGRAM) as one,
        socket.socket(type=socket.SOCK_DGRAM) as other,
    ):
        for start in range(0, len(payloads), 50):
            for number, payload in enumerate(payloads[start : start + 50], start):
                (other if number in second_sender else one).sendto(payload, receiver.address)
            batches.append(Batch.join(list(receiver.batches(seconds=0))))
    return batches


def batched(payloads, size=50):
    datagrams = build.datagrams(payloads)
    return [datagrams[start : start + size] for start in range(0, len(datagrams), size)]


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
        sources[-1] += (source["falling"],)
    return status, sources, targets


def assert_alike(batches, byte_order="big"):
    singly = shown([datagram for batch in batches for datagram in batch], byte_order)
    assert shown(batches, byte_order) == singly
    return singly


@pytest.mark.parametrize("byte_order", ["big", "little"])
@pytest.mark.parametrize(
    "kind",
    [
        *(
            {"bits": bits, "compress": compress}
            for bits in (1, 2, 4, 8, 16, 32)
            for compress in (False, True)
        ),
        *({"nano": True}, {"time": 5}, {"item": "050"}, {"item": "052"}),
    ],
    ids=str,
)
def test_split_radials_become_the_rows_of_a_block(kind, byte_order):
    payloads, bits = radials(12, **kind)[:-1], kind.get("bits", 16)
    (block,) = decoded(build.datagrams(payloads), byte_order)
    wanted = np.random.default_rng(5).integers(0, 1 << min(bits, 14), (12, 106)).astype(block.cells.dtype)
    wanted[-1, 96:] = 0
    assert np.array_equal(block.cells, wanted if byte_order == "big" else wanted.byteswap())
    assert (block.counts.tolist(), block.messages.tolist()) == ([106] * 11 + [96], [4] * 11 + [3])
    assert (block.index.tolist(), block.time_ns.tolist()) == (
        [*range(0, 48, 4)],
        [*range(0, 48_000_000, 4_000_000)],
    )
    assert (
        block.start_az.tolist() == (block.end_az - 360 / 2048).tolist() == [n * 360 / 2048 for n in range(12)]
    )
    assert (block.sac, block.sic, block.bits, block.cell_fs) == (7, 42, bits, 60_000_000)
    assert block.size == sum(map(len, payloads))
    assert block.radial(3).time_of_day == (5 / 128 if "time" in kind else None)
    assert_alike(batched(radials(30, **kind), 19), byte_order)


@pytest.mark.parametrize("cut", [0, 1, 3])
def test_rows_that_lie_unevenly_in_their_batch(cut):
    payloads = radials(20)
    payloads[41] = build.video(range(32), index=41, az=(320, 352), start=32, bits=16, item="052")
    for some in payloads[:40], payloads:
        (block,) = decoded(build.datagrams(some := some[: len(some) - cut]))
        assert [each.cells.tolist() for each in block.videos()] == [
            each.cells.tolist() for each in build.decoded(some)
        ]
        assert not block.cells[-1, block.counts[-1] :].any()


def test_the_spare_bits_of_a_last_octet_are_no_cells():
    payloads = [build.video([1] * (3 + n % 2), bits=1, octets=b"\xff", index=n) for n in range(20)]
    (block,) = decoded(build.datagrams(payloads))
    assert block.cells.tolist() == [[1, 1, 1, 0], [1, 1, 1, 1]] * 10


def test_other_datagrams_keep_their_places_and_split_no_radial():
    batch = build.datagrams([*radials(8)[:10], plot(5), *radials(8)[10:]])
    batch.insert(21, sentence := Datagram(b"$HEHDT,1.0,T", nmea=True))
    first, between, second, nmea, third = decoded(batch)
    assert isinstance(between, Plot) and nmea is sentence
    assert [block.counts.tolist() for block in (first, second, third)] == [[106] * 3, [106] * 2, [106] * 3]


def test_a_block_spans_a_tenth_of_a_second_at_most():
    blocks = decoded(build.datagrams(radials(60)))
    assert [len(block.index) for block in blocks] == [25, 25, 10]


def test_two_radars_in_turn_make_two_blocks():
    both = [each for pair in zip(radials(5), radials(5, source=(1, 2)), strict=True) for each in pair]
    assert [(block.sic, len(block.index)) for block in decoded(build.datagrams(both))] == [(42, 5), (2, 5)]


def test_one_long_radial_does_not_make_every_row_long():
    payloads = [build.video(np.ones(60_000 if n == 5 else 1), index=n, item="052") for n in range(90)]
    found = list(decoded(build.datagrams(payloads)))
    assert [len(video.cells) for video in found] == [1] * 5 + [60_000] + [1] * 84


ANTENNAS = {
    "steady": np.arange(900) * 100,
    "several radials a row": np.arange(900) * 9,
    "across north": 62_000 + np.arange(900) * 13,
    "more than a turn": np.arange(2400) * 30,
    "several triggers a step": np.arange(900) // 3 * 16,
    "anticlockwise": np.arange(900) * -100,
    "uneven": np.random.default_rng(1).integers(20, 45, 900).cumsum(),
    "with holes": np.delete(np.arange(930) * 100, np.s_[::31]),
    "to and fro": np.abs(np.arange(900) % 300 - 150) * 100,
    "stopping": np.minimum(np.arange(900), 300) * 100,
}


@pytest.mark.parametrize("width", [0, 100])
@pytest.mark.parametrize("antenna", ANTENNAS)
def test_the_picture_of_any_antenna(antenna, width):
    payloads = [
        build.video([n % 251] * (3 + n % 5), index=n, az=(int(az), int(az) + width))
        for n, az in enumerate(ANTENNAS[antenna])
    ]
    assert_alike(batched(payloads, 41))


def test_no_echo_is_lost_among_the_many_radials_of_a_row():
    payloads = [build.video([255 * (n == 70)], index=n, az=(n, n + 1)) for n in range(200)]
    monitor = Monitor("test")
    monitor.feed(batched(payloads, 50))
    assert monitor.sweep(monitor.status()["sources"][0]["key"]).levels.ravel().tolist() == [
        0,
        0,
        255,
        0,
        0,
        0,
        0,
    ]


def test_the_antenna_s_speed():
    monitor = Monitor("test")
    monitor.feed(batched(build.turn(np.ones((2048, 4))), 70))
    (source,) = monitor.status()["sources"]
    assert (source["rpm"], source["radials_a_turn"]) == (pytest.approx(60 / 2.048), 2048)
    assert (source["stream_s"], source["bit_rate"]) == (2.047, pytest.approx(96 * 8000))


def test_the_released_reader_and_runs():
    with socket.socket(type=socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as listener:
        reader = BatchReader(listener)
        listener.bind(("127.0.0.1", 0))
        for payload in [*radials(3), bytes(2000)]:
            listener.sendto(payload, listener.getsockname())
        *found, last = runs(reader.read(0, 1), "big")
    assert [len(run.video.cells) for run in found] == [106] * 3 and last.payload == bytes(2000)


def test_two_senders_with_one_code_are_not_joined():
    assert len(assert_alike(received(radials(12), second_sender={5, 6, 30}))[1]) == 2


@pytest.mark.parametrize("first_index", [0, WINDOW - 22, 2**32 - 22])
def test_a_repeat_from_the_middle_of_a_run_is_no_loss(first_index):
    payloads = radials(24, first_index=first_index)
    _, (source,), _ = assert_alike(batched(payloads[:40] + payloads[17:24] + payloads[40:]))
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
            assert_alike(batched([*sound[:9], bytes(wrong), *sound[10:]]))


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
    assert_alike(batched(payloads))


def in_batches(capture, **options):
    """What `batches` and `datagrams` both read in it."""
    found = list(recording.batches(io.BytesIO(capture), **options))
    singly = list(recording.datagrams(io.BytesIO(capture), **options))
    batches = [item for item in found if not isinstance(item, Damage)]
    together = [datagram for batch in batches for datagram in batch]
    # Text is held back until it is known not to be NMEA, which a batch finds out later.
    assert sorted(together, key=lambda each: each.payload == b"junk") == sorted(
        (each for each in singly if isinstance(each, Datagram)), key=lambda each: each.payload == b"junk"
    )
    assert [d for d in found if isinstance(d, Damage)] == [d for d in singly if isinstance(d, Damage)]
    return batches


@pytest.mark.parametrize("options", [{}, {"port": 7}, {"targets": True, "nmea": True}], ids=str)
@pytest.mark.parametrize("order", "<>")
def test_a_capture_in_batches(options, order):
    frames = [build.frame(payload, destination=("10.0.0.1", 7)) for payload in radials(20)]
    frames[30:30] = [
        build.frame(b"$HEHDT,1.0,T*2E\r\n"),
        build.frame(plot(1)),
        build.ethernet(b"", b"\x08\x06"),
    ]
    frames[50:50] = [
        build.frame(b"junk", destination=("10.0.0.1", 7)),
        *build.fragments(build.video([1] * 3000)),
    ]
    batches = in_batches(build.pcap(frames, order=order), **options)
    assert_alike(batches)
    blocks = [each for batch in batches for each in decoded(batch) if isinstance(each, Radials)]
    assert sum(block.messages.sum() for block in blocks) >= 78


def test_a_capture_that_is_wrong_in_any_byte_or_cut_off():
    capture = build.capture(radials(2))
    fifth = len(build.capture(radials(2)[:4]))
    for position in range(fifth, fifth + 70):
        in_batches(capture[:position])
        for flip in (0x01, 0x20, 0x80):
            in_batches(capture[:position] + bytes([capture[position] ^ flip]) + capture[position + 1 :])


class Dribble(io.BytesIO):
    """A pipe that gives a few bytes at a time."""

    def __init__(self, data, size):
        super().__init__(data)
        self.size = size

    def read1(self, size):
        return super().read1(self.size)

    def seekable(self):
        return False


@pytest.mark.parametrize("link", [1, 101, 113])
def test_short_packets_at_any_end_of_the_buffer(link):
    head = {1: bytes(12) + b"\x08\x00", 101: b"", 113: bytes(14) + b"\x08\x00"}[link]
    payloads = [plot(1), build.video(), b"\xf0", build.video([1], item="050"), b"$HEHDT,1.0,T*2E", b""] * 2
    np.random.default_rng(link).shuffle(payloads)
    capture = build.pcap([head + build.packet(each) for each in payloads], link=link, period_us=1_234_567)
    options = {"targets": True, "nmea": True}
    singly = list(recording.datagrams(io.BytesIO(capture), **options))
    assert len(singly) == len(payloads)
    for size in range(17, len(capture) + 1, 1 if link == 1 else 5):
        found = recording.batches(Dribble(capture, size), **options)
        assert [each for batch in found for each in batch] == singly, size
    in_batches(capture, **options)


def test_a_raw_file_in_batches():
    assert_alike(in_batches(b"".join(radials(20))))


@pytest.mark.parametrize("capture", [build.capture, b"".join], ids=["timed", "untimed"])
def test_batches_are_played_at_their_pace(capture):
    payloads, now = build.turn(np.ones((1024, 4))), [0.0]
    found = sliced(recording.batches(io.BytesIO(capture(payloads))))
    played = [
        (now[0], batch) for batch in paced(found, 2, lambda: now[0], lambda s: now.append(now.pop() + s))
    ]
    assert [each.payload for _, batch in played for each in batch] == payloads
    assert max(len(batch) for _, batch in played) <= 50
    assert played[-1][0] == pytest.approx((1.024 if capture is build.capture else 2.5) / 2, abs=0.05)


def test_nmea_on_the_port_of_the_video_is_no_damage_however_it_is_cut():
    pieces = [b"$", b"HE", b"HDT,1.0", b",T*2E\r\n", b"$HEHDT,2.0,T*2D\r\n"]
    payloads = [b"junk", *radials(5)[:8], *pieces, *radials(5)[8:], b"\xf0\0\x09bad"]
    heard = []

    class Listening(Part):
        def on_nmea(self, datagram):
            heard.append(datagram.payload)

    station = Station()
    station.parts.add("the test", Listening)
    for batch in received(payloads):
        station.feed(batch)
    assert b"".join(heard) == b"".join(pieces)
    assert (station.counts["video"], station.counts["damaged"]) == (20, 2)
    assert [each.payload for each in sort_nmea(build.datagrams(payloads), wanted=False)] == payloads[
        :9
    ] + payloads[14:]
