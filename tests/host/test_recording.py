import bz2
import gzip
import io
import lzma
import os
import random
import struct
import subprocess
import tracemalloc

import dpkt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from literadar.host.analysis.health import examine
from literadar.host.messages import Damage, Fault
from literadar.host.recording import datagrams, read
from literadar.host.station.monitor import Monitor
from tests.host import build
from tests.host.build import block, capture, ethernet, fragments, frame, outline, packet, pcap, record, video
from tests.host.their_build import their_block, their_video

PICTURE = np.random.default_rng(1).integers(0, 256, (8, 300))
PAYLOADS = build.turn(PICTURE)
LONG_CELLS = np.random.default_rng(2).integers(0, 256, 6000)


def read_bytes(data, **kwargs):
    return list(read(io.BytesIO(data), **kwargs))


def converted(data, kind="pcapng"):
    """The capture as Wireshark's own tools write it."""
    return subprocess.run(
        ["editcap", "-F", kind, "-", "-"], input=data, capture_output=True, check=True
    ).stdout


def ng_block(kind, body):
    body += bytes(-len(body) % 4)
    size = struct.pack(">I", len(body) + 12)
    return struct.pack(">I", kind) + size + body + size


def big_endian_pcapng(packets):
    return (
        ng_block(0x0A0D0D0A, struct.pack(">IHHq", 0x1A2B3C4D, 1, 0, -1))
        + ng_block(1, b"\0\1" + bytes(6))
        + b"".join(ng_block(3, struct.pack(">I", len(data)) + data) for data in packets)
    )


def over(link, header):
    return pcap((header + packet(payload) for payload in PAYLOADS), link=link)


def ipv6(body, next_header=17):
    header = struct.pack(">IHBB", 6 << 28, len(body), next_header, 64) + bytes(15) + b"\1" + bytes(15) + b"\2"
    return ethernet(header + body, b"\x86\xdd")


def udp(payload):
    return struct.pack(">4H", 1, 8600, 8 + len(payload), 0) + payload


FORMS = {
    "pcap": lambda: capture(PAYLOADS),
    "big-endian pcap": lambda: capture(PAYLOADS, order=">"),
    "nanosecond pcap": lambda: converted(capture(PAYLOADS), "nsecpcap"),
    "pcapng": lambda: converted(capture(PAYLOADS)),
    "pcapng of simple packets": lambda: big_endian_pcapng(map(frame, PAYLOADS)),
    "pcapng in two sections": lambda: (
        big_endian_pcapng(map(frame, PAYLOADS[:3])) + converted(pcap(map(packet, PAYLOADS[3:]), link=101))
    ),
    "raw": lambda: b"".join(PAYLOADS),
    "raw with padding and other categories": lambda: (bytes(5) + block(b"\x80\1\2", category=34)).join(
        PAYLOADS
    ),
    "VLAN": lambda: pcap(ethernet(packet(p), tags=b"\x81\0\0\7") for p in PAYLOADS),
    "two VLAN tags": lambda: pcap(ethernet(packet(p), tags=b"\x88\xa8\0\1\x81\0\0\7") for p in PAYLOADS),
    "with FCS": lambda: pcap((frame(p) + b"\xde\xad\xbe\xef" for p in PAYLOADS), link=0x24000001),
    "Linux cooked": lambda: over(113, dpkt.sll.SLL().pack_hdr()),
    "Linux cooked v2": lambda: over(276, dpkt.sll2.SLL2().pack_hdr()),
    "BSD loopback": lambda: over(0, b"\2\0\0\0"),
    "IPv6": lambda: pcap(ipv6(udp(p)) for p in PAYLOADS),
    "another port": lambda: pcap(frame(p, destination=("10.0.0.1", 4000)) for p in PAYLOADS),
}


@pytest.mark.parametrize("wrap", [bytes, gzip.compress])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_file(form, wrap, tmp_path):
    path = tmp_path / "no-extension"
    path.write_bytes(wrap(FORMS[form]()))
    assert [message.cells.tolist() for message in read(path)] == PICTURE.tolist()


@pytest.mark.parametrize("kinds", [(), ("nsecpcap",), ("pcapng",), ("nsecpcap", "pcapng")])
def test_times_and_addresses(kinds):
    data = capture(PAYLOADS, period_us=491)
    for kind in kinds:
        data = converted(data, kind)
    datagram = read_bytes(data)[2].datagram
    assert (datagram.number, datagram.time_ns) == (3, 1_700_000_000_000_982_000)
    assert (datagram.sender, datagram.destination) == (build.RADAR, build.GROUP)


def test_interfaces_of_different_kinds_in_one_pcapng(tmp_path):
    (tmp_path / "a").write_bytes(capture(PAYLOADS[:2]))
    (tmp_path / "b").write_bytes(pcap(map(packet, PAYLOADS[2:4]), link=101))
    subprocess.run(["mergecap", "-a", "-w", "both", "a", "b"], cwd=tmp_path, check=True)
    assert outline(read(tmp_path / "both")) == [0, 1, 2, 3]


def test_other_traffic_is_not_damage():
    dns = frame(b"\xf0\x12\x01\x00\x00\x01" + bytes(30), destination=("10.0.0.1", 53))
    tcp = ethernet(bytes(dpkt.ip.IP(p=6, data=dpkt.tcp.TCP(dport=8600, data=video()))))
    arp = ethernet(bytes(dpkt.arp.ARP()), b"\x08\x06")
    assert outline(read_bytes(pcap([dns, arp, frame(video(index=1)), tcp, dns]))) == [1]


def test_damage_counts_on_any_port_that_carries_video():
    sent = [block(record(), length=9), video(index=1), b"\x71junk"]
    data = pcap(frame(payload, destination=("10.0.0.1", 4000)) for payload in sent)
    assert outline(read_bytes(data)) == [Fault.LENGTH, 1, Fault.LENGTH]
    assert outline(read_bytes(data, port=8600)) == []


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.permutations(range(11)))
def test_fragments_in_any_order_and_interleaved(order):
    one = fragments(their_block(their_video(LONG_CELLS.tolist(), item="051", index=1)), identification=1)
    two = fragments(video(LONG_CELLS[::-1], index=2), identification=2)
    pieces = [*one, *two, one[0]]
    first, second = sorted(read_bytes(pcap(pieces[n] for n in order)), key=lambda message: message.index)
    assert first.cells.tolist() == second.cells[::-1].tolist() == LONG_CELLS.tolist()
    assert first.datagram.fragmented


def test_fragments_captured_twice_are_no_damage():
    twice = [piece for piece in fragments(video(LONG_CELLS, index=1)) for _ in range(2)]
    assert outline(read_bytes(pcap(twice))) == [1]


def test_ipv6_fragments():
    data = udp(video(LONG_CELLS))
    pieces = [
        struct.pack(">BxHI", 17, 0 | 1, 5) + data[:4000],
        struct.pack(">BxHI", 17, 4000, 5) + data[4000:],
    ]
    (message,) = read_bytes(pcap(ipv6(piece, 44) for piece in pieces))
    assert message.cells.tolist() == LONG_CELLS.tolist()


@pytest.mark.parametrize("lost", [0, 2, 4])
def test_a_lost_fragment_is_reported(lost):
    pieces = fragments(video(LONG_CELLS))
    del pieces[lost]
    assert outline(read_bytes(pcap([*pieces, frame(video(index=1))]))) == [1, Fault.FRAGMENT]


@pytest.mark.parametrize("lost", [0, 2])
def test_two_radials_are_never_joined_when_the_identification_is_constant(lost):
    broken = fragments(video(LONG_CELLS, index=1))
    del broken[lost]
    items = read_bytes(pcap(broken + fragments(video(LONG_CELLS[::-1], index=2))))
    assert Fault.FRAGMENT in outline(items)
    assert all(
        item.cells.tolist() == LONG_CELLS[::-1].tolist() for item in items if not isinstance(item, Damage)
    )


@pytest.mark.parametrize("form", ["pcap", "pcapng", "raw"])
def test_a_file_cut_off_in_mid_packet(form):
    *good, last = read_bytes(FORMS[form]()[:-100])
    assert outline(good) == list(range(7))
    assert last.place.startswith(f"byte {7 * len(PAYLOADS[0])}" if form == "raw" else "packet 8, byte")


@pytest.mark.parametrize("spoil", [lambda data: data[:-300], lambda data: data[:-8] + bytes(8)])
def test_a_damaged_gzip(spoil):
    items = read_bytes(spoil(gzip.compress(capture(PAYLOADS))))
    assert outline(items)[:6] == list(range(6))
    assert "gzip" in items[-1].reason


def test_a_short_snapshot_keeps_the_whole_blocks():
    data = capture([video(index=1) + video(index=2)], snaplen=42 + len(video()))
    assert outline(read_bytes(data)) == [1, Fault.CAPTURE]


@pytest.mark.parametrize(
    ("form", "header", "fault"),
    [
        ("pcap", 58, Fault.CAPTURE),
        ("big-endian pcap", 58, Fault.CAPTURE),
        ("pcapng", 70, Fault.CAPTURE),
        ("raw", 0, Fault.LENGTH),
    ],
)
def test_reading_resumes_after_overwritten_framing(form, header, fault):
    data = bytearray(FORMS[form]())
    start = data.index(PAYLOADS[3]) - header
    data[start : start + 16] = b"\xaa" * 16
    items = read_bytes(data)
    assert outline(items) == [0, 1, 2, fault, 4, 5, 6, 7]
    assert items[3].place.endswith(f"byte {start}")


@pytest.mark.parametrize(
    ("pack", "cause"),
    [
        (lzma.compress, "xz"),
        (bz2.compress, "bzip2"),
        (lambda data: gzip.compress(gzip.compress(data)), "twice"),
        (lambda data: data.decode("cp437").encode("utf-16"), "PowerShell"),
    ],
)
def test_another_packing_is_named(pack, cause):
    (damage,) = read_bytes(pack(capture(PAYLOADS)))
    assert cause in damage.reason


def test_an_unknown_link_type_is_reported_once():
    assert outline(read_bytes(capture(PAYLOADS, link=105))) == [Fault.CAPTURE]


def test_a_packet_in_a_pipe_is_read_without_waiting_for_the_next():
    out, into = os.pipe()
    with open(out, "rb") as stream, open(into, "wb", buffering=0) as pipe:
        pipe.write(capture(PAYLOADS[:1]))
        assert next(read(stream)).index == 0


@pytest.mark.parametrize("form", [capture, b"".join])
def test_memory_does_not_grow_with_the_file(form):
    stream = io.BytesIO(gzip.compress(form([video(np.zeros(16_000))] * 1000), compresslevel=1))
    tracemalloc.start()
    cells = sum(len(message.cells) for message in read(stream))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert cells == 16_000_000
    assert peak < 3_000_000


def mutate(data, generator):
    data = bytearray(data)
    for _ in range(generator.choice([1, 1, 2, 8])):
        at, size = generator.randrange(len(data) + 1), generator.choice([1, 1, 2, 4, 40])
        match generator.randrange(5):
            case 0:
                data[at : at + size] = generator.randbytes(size)
            case 1:
                data[at : at + size] = bytes([generator.choice([0, 1, 0xF0, 0xFF])]) * size
            case 2:
                del data[at : at + size]
            case 3:
                data[at:at] = data[generator.randrange(len(data) + 1) :][:size]
            case 4:
                del data[max(at, generator.randrange(len(data) + 1)) :]
    return bytes(data)


@pytest.mark.parametrize("form", ["raw", "pcap", "pcapng", "gzip"])
def test_fuzz(form):
    """Mutated files go through the decoder, the checker and the display. FUZZ_RUNS asks for more."""
    payloads = [
        block(record(item="050", time=7), record([1, 0, 1], bits=1, item="050", index=1, az=(16, 32))),
        video([9] * 40, bits=16, compress=True, item="050", index=2, az=(32, 48)),
        build.summary(b"text") + block(b"\x80\1\2", category=48) + bytes(3),
    ]
    frames = [*map(frame, payloads), ipv6(udp(payloads[1])), *fragments(video([0] * 1500, index=3))[::-1]]
    seed = {
        "raw": lambda: b"".join(payloads),
        "pcap": lambda: pcap(frames),
        "pcapng": lambda: converted(converted(pcap(frames), "nsecpcap")),
        "gzip": lambda: gzip.compress(pcap(frames), mtime=0),
    }[form]()
    generator = random.Random(form)
    faults = set()
    for run in range(int(os.environ.get("FUZZ_RUNS", "1000"))):
        data = mutate(seed, generator)
        found = list(datagrams(io.BytesIO(data)))
        faults |= examine(found).findings.keys()
        if run % 20 == 0:
            monitor = Monitor("fuzz")
            monitor.feed(found)
            for source in monitor.status()["sources"]:
                monitor.sweep(source["key"])
    assert {Fault.LENGTH, Fault.ILLEGAL if form == "raw" else Fault.CAPTURE} <= faults
