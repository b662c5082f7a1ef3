"""Every kind of message, read by libasterix (in `wire.py`), tshark and pycatzao."""

import itertools
import json
import subprocess

import numpy as np
import pycatzao
import pytest

from tests.system.audit import AuditedRig
from tests.system.model import BLOCKS
from tests.system.radar import Radar, noise_video
from tests.system.wire import Summary

HEADERS = ("femto", "nano")
RESOLUTIONS = (1, 2, 4, 8, 16, 32)
METRES_A_CELL = 120e-9 * 299_792_458 / 2


@pytest.fixture(scope="module")
def every_kind():
    """One run, in which the settings pass through every combination."""
    rig = AuditedRig(sac=25, sic=201, summary="Pier 7", acp_count=450)
    rig.set(range_start=7, range_cells=75, cell_duration=120)
    rig.start(Radar.steady(noise_video(61, 200), 60_000, 4000, count=450))
    for time in (None, "12:34:56.5"):
        if time:
            rig.set(time=time)
        for header, block, resolution in itertools.product(HEADERS, BLOCKS, RESOLUTIONS):
            wanted = {"header": header, "block": block, "resolution": resolution}
            rig.set(**{key: value for key, value in wanted.items() if getattr(rig.settings, key) != value})
            rig.run_for(70_000)
        rig.run_for(500_000)
    assert not rig.audit_after(60_000).lost
    return rig


def test_libasterix_reads_every_combination(every_kind):
    kinds = {(message.items, message.bits) for message in every_kind.messages}
    assert len(kinds) == len(HEADERS) * len(BLOCKS) * len(RESOLUTIONS) * 2
    assert {(summary.items, summary.sac, summary.sic, summary.text) for summary in every_kind.summaries} == {
        (("010", "000", "030"), 25, 201, "Pier 7"),
        (("010", "000", "030", "140"), 25, 201, "Pier 7"),
    }


def records(rig):
    return sorted([*rig.messages, *rig.summaries], key=lambda record: record.time_ns)


def flatten(tree):
    for name, value in tree.items():
        yield name, value
        if isinstance(value, dict):
            yield from flatten(value)


def test_tshark_agrees(every_kind, tmp_path):
    pcap = every_kind.write_pcap(tmp_path / "kinds.pcap")
    command = [
        "tshark",
        "-r",
        pcap,
        "-o",
        "ip.check_checksum:TRUE",
        "-T",
        "json",
        "-x",
        "--no-duplicate-keys",
    ]
    packets = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    for packet, record in zip(packets, records(every_kind), strict=True):
        layers = packet["_source"]["layers"]
        assert not [name for name, _ in flatten(layers) if name.startswith("_ws.")], "tshark complains"
        assert layers["frame"]["frame.protocols"] == "eth:ethertype:ip:udp:asterix"
        assert layers["eth"]["eth.dst"] == "01:00:5e:40:02:28"
        assert (layers["ip"]["ip.src"], layers["ip"]["ip.dst"]) == ("192.168.1.50", "239.192.2.40")
        items = {
            name.removeprefix("asterix.240_"): item
            for name, item in layers["asterix"]["asterix.message"].items()
        }
        assert tuple(name for name in items if name.isdigit()) == record.items

        def field(item, name="VALUE", items=items):
            text = items[item][f"asterix.240_{item}_{name}"]
            return int(text, 16) if text.startswith("0x") else float(text)

        assert (field("010", "SAC"), field("010", "SIC")) == (25, 201)
        if "140" in items:
            assert field("140") == record.time_of_day
        if isinstance(record, Summary):
            assert bytes.fromhex(items["030_raw"][0]) == b"\x06Pier 7"
            continue
        header, block = record.items[3], record.items[6]
        assert field("020") == record.index
        assert [field(header, name) for name in ("STARTAZ", "ENDAZ", "STARTRG", "CELLDUR")] == pytest.approx(
            [record.start_deg, record.end_deg, 7, 120 if header == "040" else 120e6], rel=1e-12
        )
        assert (field("048", "C"), field("048", "RES")) == (0, RESOLUTIONS.index(record.bits) + 1)
        assert (field("049", "NBVB"), field("049", "NBCELLS")) == (-(-75 * record.bits // 8), 75)
        video = bytes.fromhex(items[f"{block}_raw"][0])[1:]
        bits = "".join(f"{cell:0{record.bits}b}" for cell in record.cells)
        assert "".join(f"{octet:08b}" for octet in video) == bits.ljust(8 * len(video), "0")


def test_pycatzao_agrees_where_it_can_read(every_kind):
    for record in records(every_kind):
        if not isinstance(record, Summary) and record.bits < 8:
            continue
        (read,), rest = pycatzao.decode(record.block)
        assert (rest, read["sac"], read["sic"], read.get("tod")) == (b"", 25, 201, record.time_of_day)
        if isinstance(record, Summary):
            assert read["summary"] == "Pier 7"
            continue
        echoes = np.flatnonzero(
            record.cells
        )  # It drops zeros, and takes cells to be in the host's byte order.
        assert np.array_equal(read["amp"].view(f">u{record.bits // 8}"), record.cells[echoes])
        assert np.allclose(read["r"], (7 + echoes) * METRES_A_CELL, rtol=1e-6)
        assert abs((read["az"] - record.start_deg - 0.4 + 180) % 360 - 180) < 0.02


@pytest.mark.parametrize(
    ("settings", "cells", "lengths"),
    [
        ({}, 4096, [1344, 1344, 1344, 64]),
        ({"max_frame": 1472, "resolution": 16}, 1409, [704, 704, 1]),
        ({"max_frame": 1472, "block": "low"}, 2041, [1020, 1020, 1]),
        ({"block": "high", "resolution": 32}, 640, [320, 320]),
        ({"max_frame": 96, "resolution": 1}, 1025, [512, 512, 1]),
        ({"max_frame": 160, "time": "01:00:00"}, 130, [64, 64, 2]),
        ({"block": "low", "max_frame": 36, "resolution": 32}, 3, [1, 1, 1]),
    ],
    ids=["defaults", "longest frame", "REP runs out", "item 052", "1 bit", "time takes room", "least frame"],
)
def test_a_long_radial_is_split_by_start_rg(settings, cells, lengths):
    rig = AuditedRig(range_start=100, range_cells=cells, **settings)
    audit = rig.play(Radar.steady(noise_video(2, 4200), 20_000 + 60 * cells))
    parts = list(zip(itertools.accumulate(lengths, initial=100), lengths, strict=False))
    assert [(sent.message.start_range, len(sent.message.cells)) for sent in audit.sent] == parts * 2
    assert [message.index for message in rig.messages] == list(range(2 * len(parts)))


def test_the_time_of_day_wraps_at_midnight():
    rig = AuditedRig(range_cells=8, summary_period=0.002)
    rig.set(time="23:59:59.998")
    set_ns = rig.uptime_ns
    rig.start(Radar.steady(noise_video(110, 8), 100_000))
    midnight_ns = 2_000_000 - (rig.uptime_ns - set_ns)
    rig.finish()

    ticks = [(record.time_ns - midnight_ns, record.time_of_day * 128) for record in records(rig)]
    runs = {tick: [at for at, _ in run] for tick, run in itertools.groupby(ticks, lambda pair: pair[1])}
    assert list(runs) == [86_400 * 128 - 1, 0, 1]
    # The clock is set a little before the console's ok.
    assert -500_000 < runs[0][0] < 100_000
    assert abs(runs[1][0] - runs[0][0] - 10**9 / 128) <= 100_000
    assert {summary.time_of_day * 128 for summary in rig.summaries} >= {86_400 * 128 - 1, 0}
