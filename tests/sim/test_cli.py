"""`literadar sim`, as a user runs it."""

import argparse
import json
import os
import re
import signal
import subprocess
import termios
from pathlib import Path

import dpkt
import numpy as np
import pytest
import serial
from litex import tools
from litex.soc.integration.builder import builder_args
from litex.soc.integration.soc_core import soc_core_args

from literadar.host.recording import read
from literadar.sim.cli import sim
from literadar.sim.cli.litex_flags import REASONS
from tests.host.running import LITERADAR, get, run, status_when
from tests.sim.process import PATIENCE_S, running
from tests.system.rig import Rig, steady_radar
from tests.system.wire import Message, North, read_frame

VIDEO = np.arange(16 * 40, dtype=np.uint16).reshape(16, 40) % 251


@pytest.fixture
def scene(tmp_path, monkeypatch):
    Rig()  # Build first, so that no test's patience has to cover it.
    monkeypatch.chdir(tmp_path)
    np.savez("scene.npz", video=VIDEO.astype(np.uint8))
    return ["--scene", "scene.npz"]


def simulate(*arguments, typed=b""):
    done = subprocess.run([*LITERADAR, "sim", *map(str, arguments)], input=typed, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def frames(path):
    with open(path, "rb") as file:
        assert file.read(4) == bytes.fromhex("4d3cb2a1")
        file.seek(0)
        return [(int(time_s * 10**9), frame) for time_s, frame in dpkt.pcap.Reader(file)]


def messages(path):
    return [record for frame in frames(path) if isinstance(record := read_frame(*frame), Message)]


def test_the_profile_comes_first_and_then_each_setting_in_order(scene):
    settings = ["--set", "sac=3", "--set", "summary=a = b", "--set", "sac=4", "--set", "resolution=8"]
    status, console, _ = simulate(*scene, "--turns", 2, *settings, "--profile", "reference", "--pcap", "out")
    assert status == 0
    assert re.findall(r"literadar> (.+)\r", console) == [
        *("profile reference", "set acp_count 16", "set range_cells 40"),
        *("set sac 3", "set summary a = b", "set sac 4", "set resolution 8"),
    ]
    assert [(m.sac, m.cells.tolist()) for m in messages("out")] == [(4, row) for row in VIDEO.tolist() * 2]


def test_a_signals_file_gives_the_very_frames_and_times_of_the_python_api(scene, tmp_path):
    signals = steady_radar(VIDEO)
    signals.save(tmp_path / "signals.npz")
    assert (
        simulate("--signals", "signals.npz", "--link", 100, "--set", "range_cells=40", "--pcap", "out")[0]
        == 0
    )
    rig = Rig(100, range_cells=40)
    rig.play(signals)
    assert len(rig.messages) == 16 and frames("out") == rig.frames


def test_a_capture_in_microseconds_holds_the_same_frames(scene):
    assert simulate(*scene, "--turns", 1, "--pcap", "new")[0] == 0
    assert simulate(*scene, "--turns", 1, "--pcap", "old", "--microseconds")[0] == 0
    with open("old", "rb") as file:
        assert file.read(4) == bytes.fromhex("d4c3b2a1")
        file.seek(0)
        for (time_s, frame), (time_ns, same) in zip(dpkt.pcap.Reader(file), frames("new"), strict=True):
            assert frame == same and abs(time_s * 1e9 - time_ns) < 1000


def test_a_refusal_ends_the_run_with_the_firmware_s_reason_and_spares_the_old_capture(scene, tmp_path):
    (tmp_path / "out").write_text("old")
    status, _, errors = simulate(*scene, "--set", "sac=256", "--pcap", "out")
    assert (
        status == 1
        and errors == f"Error: the firmware refused `set sac 256`: {Rig().command('set sac 256').error}\n"
    )
    assert (tmp_path / "out").read_text() == "old"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--set sac", "'sac' is not KEY=VALUE"),
        ("--set sac=1\rsave", "holds a control character"),
        ("--signals scene.npz --turns 1", "--signals and --turns cannot be used together"),
        ("--signals scene.npz --time-lapse", "--signals and --time-lapse cannot be used together"),
        ("--scene scene.npz --pcap ./scene.npz", "--scene and --pcap are the same file"),
        ("--pcap nowhere/out", "there is no folder nowhere"),
        ("--local-ip 1.2.3", "Expected 4 octets"),
        ("--flash scene.npz --csr-json scene.npz", "--flash and --csr-json are the same file"),
        ("--cpu-type=serv", "--cpu-type does not apply: the firmware is written for one CPU"),
        ("--threads 4", "--threads does not apply: "),
        ("--turn 4", "No such option"),
        ("--link 10", "not one of"),
    ],
)
def test_flags_that_cannot_work(scene, arguments, cause):
    result = run("sim", *arguments.split(" "))
    assert result.exit_code == 2 and cause in result.output


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_piped_lines_are_all_answered_even_across_a_reboot(scene, ending):
    typed = ending.join(["set sic 77", "", "save", "set sic 5", "reboot", "get sic", ""]).encode()
    status, console, _ = simulate(*scene, "--turns", 1, "--flash", "flash", "--non-interactive", typed=typed)
    assert status == 0 and console.endswith("get sic\r\nsic = 77\r\nok\r\nliteradar> \r\n")


def test_an_alarm_s_prompt_does_not_end_the_run_before_the_last_line(scene):
    pulse = np.array([[0, 1000]])
    np.savez("short.npz", trigger_ns=pulse, bearing_ns=pulse, heading_ns=pulse, video=VIDEO, end_ns=20_000)
    typed = b"set stabilise on\nset sic 9\nsave"
    status, console, _ = simulate("--signals", "short.npz", "--flash", "flash", typed=typed)
    assert status == 0 and "alarm" in console and re.search(r"save\r\n(?s:.*)ok", console)


def test_the_flash_file_is_kept_between_runs(scene):
    simulate(*scene, "--turns", 1, "--flash", "flash", "--set", "sic=78", typed=b"save\n")
    simulate(*scene, "--turns", 1, "--flash", "flash", "--pcap", "out")
    assert {message.sic for message in messages("out")} == {78}


@pytest.mark.parametrize(
    ("number", "turns", "status"), [(signal.SIGINT, [], 0), (signal.SIGTERM, ["--turns", 10**6], 130)]
)
def test_ctrl_c_leaves_a_whole_capture_and_the_terminal_as_it_was(scene, number, turns, status):
    keyboard, terminal = os.openpty()
    before = termios.tcgetattr(terminal)
    with running(*LITERADAR, "sim", *scene, *turns, "--pcap", "out", stdin=terminal) as simulator:
        os.write(keyboard, b"help\n")
        simulator.expect(r"help\r\n(?s:.*)\nok")
        assert not termios.tcgetattr(terminal)[3] & termios.ECHO
        assert simulator.interrupt(number) == status
    assert termios.tcgetattr(terminal) == before
    assert f": {len(frames('out'))} frames sent." in simulator.output
    assert [m.cells.tolist() for m in messages("out")[:16]] == VIDEO.tolist()


def test_the_console_on_a_pseudo_terminal(scene):
    with running(*LITERADAR, "sim", *scene, "--console-pty", "--set", "sac=9") as simulator:
        path = simulator.expect(r"The console is on (\S+)\n")[1]
        for _ in range(2):
            with serial.Serial(path, timeout=PATIENCE_S) as port:
                port.write(b"get sac\r")
                assert b"sac = 9\r\n" in port.read_until(b"ok\r\n")
        assert simulator.interrupt() == 0


def test_a_traced_run_has_real_clocks_and_sends_the_same_frames_at_the_same_times(scene, tmp_path):
    """So the short cuts of the ordinary build, which skips falling and idle edges, change nothing."""
    trace = ["--trace", "--trace-start", "1e6", "--trace-end", "2e6"]
    assert simulate(*scene, "--turns", 1, "--pcap", "traced", *trace)[0] == 0
    assert simulate(*scene, "--turns", 1, "--pcap", "plain")[0] == 0
    assert len(messages("plain")) == 16 and frames("traced") == frames("plain")
    vcd = (tmp_path / "build/sim/gateware/sim.vcd").read_text()
    times = [int(time) for time in re.findall(r"^#(\d+)$", vcd, re.MULTILINE)]
    assert 10**6 <= times[0] < times[-1] < 2 * 10**6
    for clock, cycles in [("clocks_sys", 75), ("clocks_eth", 125)]:
        code = re.search(rf"\$var wire +1 (\S+) {clock} ", vcd)[1]
        assert vcd.count(f"\n1{code}\n") in (cycles, cycles + 1)


def test_in_a_time_lapse_a_turn_takes_two_and_a_half_seconds_from_the_time_that_was_set(scene):
    settings = ["--set", "time=23:59:57", "--set", "plots=on", "--set", "plot_threshold=16383"]
    status, _, said = simulate(*scene, "--turns", 3, "--time-lapse", *settings, "--pcap", "out")
    assert status == 0 and "Time-lapse of 15,625 to 1" in said
    assert "gives no cell_m and no turn_s" in said and "true ones" not in said
    marks = [record for frame in frames("out") if isinstance(record := read_frame(*frame), North)]
    assert np.diff([mark.time_ns for mark in marks]) == pytest.approx([2.5e9] * 2, rel=0.01)
    assert np.diff([mark.time_of_day for mark in marks]) % 86_400 == pytest.approx([2.5] * 2, abs=0.02)
    assert 86_397 <= marks[0].time_of_day < 86_397.2 and marks[2].time_of_day < 2.2


def test_a_time_lapse_plays_a_scene_at_its_true_scale(scene):
    cell_m = 5.0
    video = np.zeros((16, 40), np.uint8)
    video[:, 30] = 255
    np.savez("scene.npz", video=video, cell_m=cell_m, turn_s=1.37)
    status, _, said = simulate(*scene, "--turns", 2, "--time-lapse", "--pcap", "out")
    assert status == 0 and "true ones" in said and "Warning" not in said
    radials = list(read("out"))
    first, last = (next(m for m in radials if getattr(m, "index", None) == index) for index in (1, 17))
    assert last.datagram.time_ns - first.datagram.time_ns == pytest.approx(1.37e9, rel=0.01)
    assert first.ranges_m()[first.cells.argmax()] == pytest.approx(30 * cell_m, abs=cell_m)
    assert len(first.cells) * first.cell_m == pytest.approx(40 * cell_m, abs=cell_m)


def test_a_scene_s_turns_are_played_in_order_and_then_again(scene):
    np.savez("scene.npz", video=np.uint8([VIDEO, 250 - VIDEO]))
    assert simulate(*scene, "--turns", 3, "--pcap", "out")[0] == 0
    assert np.array_equal([m.cells for m in messages("out")], [*VIDEO, *250 - VIDEO, *VIDEO])


def test_the_demo_explains_its_antenna_s_speed(scene):
    done = subprocess.run([*LITERADAR, "demo", *scene, "--turns", "3"], capture_output=True, text=True)
    assert "turns at 375,000 rpm in simulated time" in done.stderr
    checked = re.search(r"([\d,.]+) rpm", run("check", "build/demo/capture.pcap").stdout)[1]
    assert float(checked.replace(",", "")) == pytest.approx(375_000, rel=0.01)


def test_each_of_litex_s_flags_works_or_has_a_reason():
    parser = argparse.ArgumentParser()
    builder_args(parser)
    soc_core_args(parser)
    # Its litex_sim cannot be imported without LiteDRAM.
    source = (Path(tools.__path__[0]) / "litex_sim.py").read_text()
    theirs = {*parser._option_string_actions, *re.findall(r'add_argument\("(--[\w-]+)', source)}
    ours = {flag for option in sim.params for flag in option.opts}
    assert len(theirs) > 60 and not ours & REASONS.keys()
    assert theirs - ours - REASONS.keys() == {"-h", "--help"}


def test_litex_s_usual_flags(scene, tmp_path):
    flags = ["--eth-ip", "192.168.1.77", "--csr-csv", "map.csv", "--csr-json", "map.json", "--doc"]
    status, _, said = simulate(*scene, "--turns", 1, "--pcap", "out", *flags)
    assert status == 0, said
    assert {frame[26:30] for _, frame in frames("out") if frame[12:14] == b"\x08\0"} == {b"\xc0\xa8\x01\x4d"}
    built = re.findall(r"^csr_register,(\w+),(\w+)", (tmp_path / "map.csv").read_text(), re.MULTILINE)
    described = json.loads((tmp_path / "map.json").read_text())["csr_registers"]
    assert len(built) > 50
    assert {name: int(at, 16) for name, at in built} == {name: r["addr"] for name, r in described.items()}
    assert "RADAR_TIME_TICKS" in (tmp_path / "build/sim/doc/radar.rst").read_text()


def test_the_live_demo_states_its_time_lapse_and_its_panel_reaches_the_console(scene):
    flags = ["--tracks", "--view", "--panel", "--set", "bearing_offset=5", "--port", 0, "--no-browser"]
    with running(*LITERADAR, "demo", *scene, *flags) as demo:
        url = demo.expect(r"(http\S+) ")[1]
        status = status_when(url, lambda status: any(each["videos"] > 64 for each in status["sources"]))
        assert "Time-lapse" in status["note"] and status["sources"][0]["rpm"] == pytest.approx(24, rel=0.05)
        settings = json.loads(get(url, "/api/device")[1])["settings"]
        assert settings["plots"] == "on" and settings["bearing_offset"].startswith("5")
        assert demo.interrupt() == 0


@pytest.mark.parametrize("setting", ["rotation=anticlockwise", "rotation=quadrature", "bearing_edges=both"])
def test_a_scene_lies_the_same_way_for_each_kind_of_antenna(scene, setting):
    assert simulate(*scene, "--turns", 3, "--set", setting, "--pcap", "out")[0] == 0
    rows = {round(m.start_az / 4096) % 16: m.cells.tolist() for m in messages("out")[-16:]}
    assert rows == dict(enumerate(VIDEO.tolist()))
