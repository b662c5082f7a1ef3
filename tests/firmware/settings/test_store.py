"""Saved settings. Records are built here from docs/firmware.md, with Python's own CRC."""

import struct
import zlib

import pytest

from literadar.sim.world.flash import ERASE_NS, Flash, FlashChip
from tests.firmware.standin import BARE_IP, Board

SLOTS = (0x400000, 0x410000)

# A record of format 1, which every later release must read, and what was set. (The stages rule out `event`.)
VALUES_1 = """
    sample_rate 40000000; cell_duration 75; range_reduce mean; range_start 4; range_cells 500;
    range_limit 600; trigger_delay -70; acp_count 450; bearing_offset -9.5; interpolate off;
    bearing_bridge off; heading_check off; require_heading off;
    trigger_polarity low; trigger_width 150; trigger_holdoff 1.6;
    bearing_polarity low; bearing_width 180; bearing_holdoff 19; heading_polarity low; heading_width 210;
    heading_holdoff 2200; test_pattern on; sac 24; sic 25; resolution 16; header nano; block high;
    max_frame 1029; compression zlib; summary Pier 7; summary_period 0.33; dest_ip 10.0.0.34; dest_port 35;
    local_ip 10.0.0.36; netmask 255.0.0.0; mac 02:00:00:00:00:38; invert on; offset -40; gain 4.1;
    threshold 42; stc_level 43; stc_range 44; interference on; cfar on; cfar_window 4; cfar_guard 8;
    cfar_offset 49; combine 5; blank1 351 to 1; blank2 52 to 53; blank3 0.53 to 54; blank4 54 to 360
"""
RECORD_1 = """
    4c52414401004201010000000104005a62020204f82401000304010000000404040000000504f40100000604580200000704baff
    ffff0804c20100000904e4daffff0a04000000000b04000000000c04000000000d04000000000e04010000000f04960000001004
    400600001104010000001204b40000001304384a00001404010000001504d20000001604c0912100170401000000180418000000
    1904190000001a04100000001b04010000001c04020000001d04050400001f0401000000200650696572203721044a0100002204
    2200000a23042300000024042400000a2504000000ff26060200000000382704010000002804d8ffffff2904041000002a042a00
    00002b042b0000002c042c0000002d04010000002e04010000002f04040000003004080000003104310000003204050000003304
    64001c893404b41450143504181535003604a08c18159347c7c5
"""

LATER_VALUES = {
    **{"rotation": "quadrature", "bearing_edges": "both", "heading_tolerance": "1.5", "send_time": "always"},
    **{"gateway": "10.0.0.1", "ttl": "3", "nmea_baud": "38400", "stabilise": "on", "gyro_loss": "bow"},
    **{"position": "-38.9, -62.1", "heading_talker": "HE", "position_talker": "GN", "time_talker": "U1"},
    **{"plots": "on", "video": "off", "plot_port": "8601", "plot_threshold": "77", "plot_min_cells": "9"},
    **{"plot_max_width": "7.5", "plot_max_length": "300", "plot_min_range": "50"},
}


def values_1():
    return dict(pair.strip().split(" ", 1) for pair in VALUES_1.split(";"))


def record(entries, sequence=1, version=1):
    body = b"".join(bytes([tag, len(data)]) + data for tag, data in entries.items())
    head = struct.pack("<4sHHI", b"LRAD", version, len(body), sequence) + body
    return head + struct.pack("<I", zlib.crc32(head))


def holding(*records):
    flash = Flash()
    for address, data in zip(SLOTS, records, strict=False):
        flash.write(address, data)
    return flash


def word(value):
    return struct.pack("<i", value)


def booted(flash, build="full"):
    """The banner and the settings."""
    with Board(build, flash) as board:
        return board.banner, board.get()


def test_settings_survive_a_restart_but_the_time_and_unsaved_ones_do_not(board):
    defaults = board.get()
    board.set(**values_1(), **LATER_VALUES, time="12:00:00")
    board.require("save")
    board.set(sac=99)
    assert b"Using the saved settings" in board.send(b"reboot\r")
    assert board.get() == defaults | values_1() | LATER_VALUES
    assert (board["sac"], board["gain"]) == (24, 1050)


def test_format_1_is_read_whole():
    banner, values = booted(holding(bytes.fromhex(RECORD_1)))
    assert "warning" not in banner and values == values | values_1()


def test_the_record_is_as_documented_and_nothing_else_is_touched(board):
    board.set(sac=7, summary="Hi")
    board.require("save")
    board.set(framing="event")
    board.require("save")
    first, second = {24: word(7), 32: b"Hi"}, {24: word(7), 30: word(1), 32: b"Hi"}
    assert board.flash.read(0, 2**24) == holding(record(first), record(second, 2)).read(0, 2**24)


@pytest.mark.parametrize("earlier_saves", [0, 1, 2])
def test_a_cut_at_any_step_of_save_leaves_the_old_settings_or_the_new(earlier_saves):
    flash = Flash(record_cuts=True)
    with Board(flash=flash) as board:
        for number in range(earlier_saves):
            board.set(sac=number + 1, summary=f"Save {number}")
            board.require("save")
        old = board.get()
        board.set(sac=200, sic=201, summary="New")
        flash.cuts.clear()
        board.require("save")
        new = board.get()
    assert len(flash.cuts) > 40
    assert [booted(cut)[1] for cut in flash.cuts] == [old] * (len(flash.cuts) - 1) + [new]


def test_a_save_after_a_cut_spares_the_only_whole_record():
    flash = Flash(record_cuts=True)
    flash.write(SLOTS[0], record({24: word(9)}, 3)[:-2])
    flash.write(SLOTS[1], record({24: word(8)}, 2))
    with Board(flash=flash, sac=10) as board:
        assert "the last save may be lost" in board.banner
        board.require("save")
    assert [booted(cut)[1]["sac"] for cut in flash.cuts[::8]][:-1] == ["8"] * (len(flash.cuts[::8]) - 1)
    assert booted(flash)[1]["sac"] == "10"


def test_any_flipped_bit_gives_the_defaults_and_a_message():
    whole = record({24: word(7)})
    for place in range(len(whole)):
        spoilt = bytearray(whole)
        spoilt[place] ^= 1 << place % 8
        banner, values = booted(holding(bytes(spoilt)))
        assert "damaged; using the defaults" in banner and values["sac"] == "0"


@pytest.mark.parametrize(
    ("records", "sac", "message"),
    [
        ([], "0", "blank"),
        ([record({24: word(7)}, version=2)], "0", "later release's format"),
        ([record({200: b"new", 24: word(7)})], "7", "setting 200 is from a later release"),
        ([record({24: word(7), 25: word(999)})], "7", "cannot use the saved sic"),
        ([record({24: word(7), 29: word(40)})], "0", "too small for one block"),
        ([record({24: word(7)}, 2**32 - 1), record({24: word(8)}, 0)], "8", "Using the saved"),
    ],
)
def test_what_the_flash_may_hold(records, sac, message):
    banner, values = booted(holding(*records))
    assert message in banner and values["sac"] == sac


def test_a_build_without_a_stage_keeps_the_other_settings():
    banner, values = booted(holding(record({24: word(7), 46: word(1)})), "bare")
    assert "cannot use the saved cfar" in banner and (values["sac"], values["cfar"]) == ("7", "off")


def test_a_build_s_own_default_gives_way_to_whatever_was_saved():
    with Board("bare") as board:
        assert board.get("local_ip") == BARE_IP
        board.require("save")
        assert booted(board.flash)[1]["local_ip"] == BARE_IP
    with Board("bare", holding(record({24: word(7)}))) as board:
        assert board.get("local_ip") == "192.168.1.50"
        board.require("defaults")
        assert board.get("local_ip") == BARE_IP


class ErasingChip(FlashChip):
    """As a reset of the FPGA leaves it."""

    def __init__(self, flash, until_ns=ERASE_NS):
        super().__init__(flash)
        self._busy_until_ns = until_ns


def test_a_start_during_an_erase_waits_for_the_saved_settings():
    with Board(flash=holding(record({24: word(7)})), chip=ErasingChip, erase_s=2) as board:
        assert board.seconds > 2 and "warning" not in board.banner and board.get("sac") == "7"


def test_a_flash_that_stays_busy_is_named():
    with Board(chip=lambda flash: ErasingChip(flash, 10**15), erase_s=1) as board:
        assert "the flash stays busy; using the defaults" in board.banner
        assert "stays busy" in board.command("save").error


class AbsentChip(FlashChip):
    def exchange(self, octet, now_ns):
        return 0xFF


class ProtectedChip(FlashChip):
    def deselect(self, stray_bits, now_ns):
        super().deselect(self._received[:1] == b"\x02", now_ns)


@pytest.mark.parametrize(
    ("chip", "cause"), [(AbsentChip, "does not answer"), (ProtectedChip, "did not keep")]
)
def test_a_save_that_fails_says_so(chip, cause):
    with Board(chip=chip, sac=1) as board:
        assert cause in board.command("save").error


def test_status_names_what_is_unsaved():
    with Board() as board:
        assert board.status()["unsaved"] == "none"
        board.set(gain=2, summary="Mast", time="12:00")
        board.restart()
        assert board.status()["unsaved"] == "summary, gain"
        board.require("save")
        assert board.status()["unsaved"] == "none"
        with Board(flash=board.flash) as again:
            assert again.status()["unsaved"] == "none"
            again.require("defaults")
            again.set(gain=2)
            assert again.status()["unsaved"] == "summary"
