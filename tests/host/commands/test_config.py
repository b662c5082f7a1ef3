"""`literadar config`, against the real firmware behind a pseudo-terminal."""

import json
import os
import tomllib
from datetime import UTC, datetime

import pytest

from literadar.host.commands.config import config as group
from literadar.soc.settings import SETTINGS
from tests.firmware.radar.test_monitor import Registers
from tests.firmware.settings.test_store import values_1
from tests.firmware.standin import Board, console_on_pty
from tests.host.running import LITERADAR, run
from tests.sim.process import running
from tests.system.rig import Flash, Rig

FILE = '# Kaj Øst\nheader = "nano"\ncell_duration = "4.5 us"\nInterpolate = false\nsac = 0x19\n'


@pytest.fixture
def board(monkeypatch):
    with console_on_pty() as (path, board):
        monkeypatch.setenv("LITERADAR_DEVICE", path)
        yield board


def config(*arguments):
    result = run("config", *arguments)
    assert result.exit_code == 0, result.output
    return result


def settings():
    return json.loads(config("get", "--json").stdout)


def apply(tmp_path, data, *flags):
    (tmp_path / "radar.toml").write_bytes(data.encode() if isinstance(data, str) else data)
    return run("config", "apply", tmp_path / "radar.toml", *flags)


def test_get_set_and_status(board):
    assert config("set", "cell_duration", "0.1", "us").stdout == "cell_duration = 120\n"
    assert config("set", "bearing_offset", "-2.5").stdout == "bearing_offset = -2.5\n"
    assert config("get", "Cell_Duration").stdout == "cell_duration = 120\n"
    assert json.loads(config("status", "--json").stdout)["cell"] == "17.99 m, 120 ns"


@pytest.mark.parametrize(
    "words", [["cell_duration=0.1", "us"], ["cell_duration", "=", "100"], ["Cell_Duration = 100 ns"]]
)
def test_set_with_an_equals_sign(board, words):
    assert config("set", *words).stdout == "cell_duration = 120\n"


def test_several_settings_change_together_or_not_at_all(board):
    printed = config("set", "cell_duration=4.5", "us", "header=nano", "summary=a=b").stdout
    assert printed == "cell_duration = 4500\nheader = nano\nsummary = a=b\n"
    before = settings()
    for words, cause in [
        (["sac=7", "sic=300"], "set sic 300: sic '300' is out of range"),
        (["sac=7", "sik=3"], "did you mean sic?"),
        (["sac=7", "sac=8"], "given twice"),
        (["sac="], "needs a value"),
        (["sac"], "needs a value"),
        (["=7"], "is not KEY=VALUE"),
    ]:
        result = run("config", "set", *words)
        assert result.exit_code and cause in result.stderr
    assert settings() == before


@pytest.mark.parametrize("spaces", range(3))
def test_a_character_of_several_bytes_may_fall_anywhere_in_the_line(board, spaces):
    gap = " " * spaces
    assert config("set", "blank1", f"{gap}12.5° to 20°").stdout == "blank1 = 12.5 to 20\n"
    result = run("config", "set", "summary", f"{gap}Bodø ⚓⚓⚓⚓⚓")
    assert result.exit_code == 1 and "not ASCII" in result.stderr


def test_status_as_numbers(board):
    strings, numbers = (json.loads(config("status", flag).stdout) for flag in ("--json", "--numbers"))
    assert all(isinstance(value, str) for value in strings.values()) and set(strings) < set(numbers)
    wanted = {"prf": 0, "cell_m": 8.99, "cell_ns": 60, "radial_cells": 4096, "link_mbps": 1000, "triggers": 0}
    assert wanted.items() <= numbers.items() and numbers["azimuth"] == strings["azimuth"]
    config("set", "summary", "7")
    got = json.loads(config("get", "--numbers").stdout)
    assert (got["summary"], got["gain"], got["dest_ip"]) == ("7", 1, "239.192.2.40")


def test_every_command_of_the_console_has_its_like(board):
    commands = {line.split()[0] for line in config("help").stdout.split("Settings:")[0].splitlines()}
    assert commands - set(group.commands) == {"begin", "commit", "abort"}  # `set` and `apply` type these.
    assert "Allowed: 0 to 255" in config("help", "sac").stdout
    assert "adc_bits = 14" in config("version").stdout

    config("profile", "reference", "--save")
    config("defaults")
    assert settings()["framing"] == "radial"
    config("reboot")
    assert settings()["framing"] == "event"


def test_autoset(board):
    board.world = Registers(rpm=120)
    assert "acp_count = 450" in config("autoset").stdout


def test_a_half_typed_line_and_held_changes_are_dropped_first(board):
    board.send(b"begin\rset sac 7\rset sic 9")
    config("set", "dest_port", "1")
    assert [settings()[key] for key in ("sac", "sic", "dest_port")] == ["0", "1", "1"]


def test_time_is_this_host_s(board):
    before = datetime.now(UTC)
    typed = config("time").stdout.split()[-1]
    set_to = datetime.combine(before.date(), datetime.strptime(typed, "%H:%M:%S.%f").time(), UTC)
    assert (set_to - before).total_seconds() % 86400 <= (datetime.now(UTC) - before).total_seconds()


def test_a_dump_restores_every_setting_on_another_device(board, tmp_path):
    board.set(**values_1() | {"summary": 'Say "hi" \\ # 7'})
    board.set(plot_threshold="auto", plot_ship_width=0, nmea_port=10110)
    wanted, path = settings(), tmp_path / "radar.toml"
    config("dump", path)
    assert set(tomllib.loads(path.read_text())) == set(SETTINGS) - {"time"}
    assert "--force" in run("config", "dump", path).stderr
    with console_on_pty() as (other, second):
        config("-d", other, "apply", path, "--save")
    with Board(flash=second.flash) as restarted:
        assert restarted.get() == wanted


def test_a_dump_has_units_and_limits_and_the_cell_as_it_was_asked_for(board):
    assert 'cell_duration = "sample"' in config("dump").stdout
    config("set", "cell_duration", "100")
    lines = config("dump").stdout.splitlines()
    for start in (
        "cell_duration = 100  # 1 to 61440 ns",
        "trigger_width = 100  # 0 to 5000 ns",
        "trigger_holdoff = 5  # 1 to 10000000 us",
        "threshold = 0  # 0 to 16383 codes",
    ):
        assert any(line.startswith(start) for line in lines), start


@pytest.mark.parametrize(
    "data",
    [
        FILE,
        "".join(reversed(FILE.splitlines(keepends=True))),
        *(FILE.replace("\n", "\r\n").encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
    ],
    ids=["plain", "reversed", "UTF-8 with mark", "UTF-16", "UTF-16 without mark", "ANSI"],
)
def test_apply_takes_any_order_and_what_windows_saves(board, tmp_path, data):
    """One at a time, this cell could not be set before this header."""
    before, commits = settings(), len(board.commits)
    assert apply(tmp_path, data).exit_code == 0
    assert settings() == before | {
        "header": "nano",
        "cell_duration": "4500",
        "interpolate": "off",
        "sac": "25",
    }
    assert len(board.commits) == commits + 1


def test_a_profile_comes_first_wherever_it_stands(board, tmp_path):
    assert apply(tmp_path, 'resolution = 4\nprofile = "reference"').exit_code == 0
    assert (settings()["resolution"], settings()["framing"]) == ("4", "event")


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("sic = 300", "set sic 300: sic '300' is out of range; allowed: 0 to 255. Nothing was changed."),
        ('sample_rate = "65M"', "whole number of nanoseconds"),
        ("sample_rte = 1", "did you mean sample_rate?"),
        ("sample_rate = 40M", "line 3, 'sample_rate = 40M': write key = value"),
        ("SAC = 2", "given twice"),
        ("[radar]\nsic = 2", "is a table"),
        ('time = "12:00:00"', "literadar config time"),
        ('summary = "a\\nset sic 2"', "control character"),
    ],
)
def test_one_refusal_leaves_the_device_as_it_was(board, tmp_path, more, cause):
    before, commits = settings(), len(board.commits)
    result = apply(tmp_path, f'sac = 1\nheader = "nano"\n{more}\n')
    assert result.exit_code == 1 and cause in result.stderr
    assert board.command("begin").ok, "changes are still being held"
    assert (settings(), len(board.commits)) == (before, commits)


def test_a_device_that_is_absent_or_silent(tmp_path):
    assert "No such file" in run("config", "-d", tmp_path / "ttyUSB9", "status").stderr
    ours, theirs = os.openpty()
    result = run("config", "-d", os.ttyname(theirs), "--timeout", 0.1, "status")
    os.close(ours)
    os.close(theirs)
    assert result.exit_code == 1 and "did not echo" in result.stderr


@pytest.mark.simulator
def test_on_the_simulator_s_console(tmp_path):
    flash = tmp_path / "flash.bin"
    with running(*LITERADAR, "sim", "--scene", "rings", "--console-pty", "--flash", flash) as simulator:
        device = ["-d", simulator.expect(r"console is on (\S+)\s")[1], "--timeout", 60]
        assert apply(tmp_path, FILE, "--save", *device).exit_code == 0
        assert int(json.loads(config("status", "--json", *device).stdout)["radials_sent"]) > 0
        assert simulator.interrupt() == 0
    assert Rig(flash=Flash(flash)).get("cell_duration") == "4500"
