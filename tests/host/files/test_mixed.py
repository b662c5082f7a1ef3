"""Blocks among other categories, and between a recorder's own bytes."""

import io
import json
import random
import struct

import pytest

from literadar.host.files.unread import Unread
from literadar.host.messages import Damage, Datagram, Fault
from literadar.host.recording import datagrams, read
from tests.host import build, build_targets
from tests.host.files.test_recorders import TURN, final, segments
from tests.host.running import run

PLOTS = build_targets.turns(40, bearings=(40, 200, 350), sectors=1)
NORTH = build_targets.north()
# Bytes of a record that pass for a block which runs on past the record's end, or just up to it.
LURES = [b"\xf0\x00\x40\xd0\1\2\1\0\xc0\1\2\1", b"\x30\x00\x07\xa0\1\2\x20"]


def other(rng, category=10, lure=b""):
    return build.block(b"\xf7\xe0\0\5" + rng.randbytes(rng.randrange(8, 30)) + lure, category=category)


def payloads_in(data):
    items = list(read(io.BytesIO(data), targets=True))
    damage = [item for item in items if isinstance(item, Damage)]
    return [item.datagram.payload for item in items if not isinstance(item, Damage)], damage


CARRIERS = {
    "raw": b"".join,
    "datagrams": lambda blocks: build.capture(b"".join(blocks[n : n + 9]) for n in range(0, len(blocks), 9)),
    "TCP": lambda blocks: build.pcap(segments(b"".join(blocks), 1400)),
    "FINAL": final,
}


@pytest.mark.parametrize("carrier", CARRIERS)
def test_whole_blocks_of_other_categories_are_stepped_over(carrier):
    rng = random.Random(1)
    blocks = []
    for each in PLOTS:
        blocks += [other(rng, rng.choice([1, 10, 21]), rng.choice([b"", *LURES])) for _ in range(8)] + [each]
    report = json.loads(run("check", "-", "--json", input=CARRIERS[carrier](blocks)).stdout)
    assert (report["findings"], report["sources"][0]["plots"]) == ({}, 120)
    assert list(sorted(report["unread_categories"])) == ["1", "10", "21"]
    assert sum(report["unread_categories"].values()) == 8 * len(PLOTS)


def test_junk_that_passes_for_another_category_swallows_nothing():
    junk = struct.pack(">BH", 10, 8 + sum(map(len, PLOTS[5:9]))) + b"\xf7\xe0\0\5\1"
    found, damage = payloads_in(b"".join([*PLOTS[:5], junk, *PLOTS[5:]]))
    assert found == PLOTS and len(damage) == 1


def test_a_plot_after_damage_needs_no_plot_after_it():
    rng = random.Random(2)
    found, damage = payloads_in(NORTH + NORTH + b"\xff" * 9 + PLOTS[2] + other(rng) + NORTH)
    assert found == [NORTH, NORTH, PLOTS[2], NORTH] and len(damage) == 1


RECORDERS = {
    "a header": lambda data, rng: struct.pack("<II", len(data), rng.randrange(999)) + data,
    "a header that ends in the length": lambda data, rng: (
        rng.randbytes(7) + struct.pack("<H", len(data)) + data
    ),
    "a header that passes for a block": lambda data, rng: struct.pack(">BH", 7, len(data) + 3) + data,
    "a trailer": lambda data, rng: data + b"\x11\xd2\x8f\x0a" + rng.randbytes(6),
    "one byte": lambda data, rng: data + b"\n",
    "text": lambda data, rng: b"\r\n[%d] eth0: " % rng.randrange(10 ** rng.randrange(9)) + data,
    "noise": lambda data, rng: rng.randbytes(rng.randrange(1, 3000)) + data,
    "other categories too": lambda data, rng: b"\xaa\x55" + other(rng) + b"\xaa\x55" + data,
}


@pytest.mark.parametrize("preamble", [0, 2200, 300_000])
@pytest.mark.parametrize("recorder", RECORDERS)
def test_blocks_are_found_between_a_recorder_s_own_bytes(recorder, preamble):
    rng = random.Random(recorder)
    blocks = PLOTS + TURN[:20]
    data = b"\xcd" * preamble + b"".join(RECORDERS[recorder](each, rng) for each in blocks)
    found, (account,) = payloads_in(data)
    assert found == blocks
    assert f"skipped {len(data) - sum(map(len, blocks)):,} bytes" in account.reason


def test_a_broken_block_there_is_reported_by_itself():
    blocks = [*PLOTS[:52], PLOTS[52][:2] + b"\x0d" + PLOTS[52][3:], *PLOTS[53:]]
    found, damage = payloads_in(b"".join(b"\1\2\3\4\5" + each for each in blocks))
    assert found == PLOTS[:52] + PLOTS[53:]
    assert [each.fault for each in damage] == [Fault.LENGTH, Fault.CAPTURE]


@pytest.mark.parametrize("port", [8600, 4000, None])
@pytest.mark.parametrize("command", ["check", "decode", "render"])
def test_what_is_found_and_not_read_is_named(command, port, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = [other(random.Random(seed)) for seed in range(30)]
    frames = (build.frame(each, destination=("10.0.0.1", port)) for each in blocks)
    said = run(command, "-", input=build.pcap(frames) if port else b"".join(blocks)).output
    assert "not read: CAT 010 (30 blocks)" in said and "plots on" not in said


def test_junk_and_other_traffic_are_no_categories():
    rng = random.Random(3)
    unread = Unread()
    for payload in [b"", b"$HEHDT,296.0,T*22", NORTH, *(rng.randbytes(300) for _ in range(300))]:
        unread.add(Datagram(payload))
    assert unread.describe() is None
    traffic = (build.frame(rng.randbytes(40), destination=("10.0.0.1", 443)) for _ in range(2000))
    assert not list(datagrams(io.BytesIO(build.pcap(traffic)), targets=True, nmea=True))
