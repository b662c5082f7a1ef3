"""`literadar track`, as a user runs it."""

import json
import re
import select
import signal
import socket
from pathlib import Path

import pynmea2
import pytest

from tests.host import build
from tests.host.build_targets import NOON, north, plot
from tests.host.running import PATIENCE_S, listening, run, send
from tests.host.tracking import sea

KEYS = {
    "number",
    "status",
    "time_of_day",
    "range_m",
    "bearing",
    "lat",
    "lon",
    "speed_kn",
    "course",
    "cpa_m",
    "tcpa_s",
}
SITE = "--position", "-38.9,-62.1"


def payloads(turns=range(30)):
    """A ship at 040° that makes for the radar at 12 kn."""
    for turn in turns:
        yield north(NOON + 2.5 * turn)
        yield plot(40, 3000 - 12 * sea.KN * 2.5 * turn, NOON + 2.5 * (turn + 40 / 360))


@pytest.fixture
def recording(tmp_path):
    (tmp_path / "plots.pcap").write_bytes(build.capture(payloads()))
    return tmp_path / "plots.pcap"


def sentences(text):
    return [pynmea2.parse(line, check=True) for line in text.splitlines()]


def test_json_has_a_line_a_turn_and_opens_no_socket(recording, monkeypatch):
    run("track", "--help")  # Its modules name the class as they are imported.
    monkeypatch.delattr(socket, "socket")
    result = run("track", recording, "--json", *SITE)
    states = list(map(json.loads, result.stdout.splitlines()))
    assert result.exit_code == 0 and not result.stderr and all(state.keys() >= KEYS for state in states)
    assert re.fullmatch("t*c{27,29}l", "".join(state["status"][0] for state in states))
    assert [states[-2][key] for key in ("speed_kn", "course", "bearing")] == pytest.approx(
        [12, 220, 40], abs=0.1
    )
    assert (states[-2]["lat"], states[-2]["lon"]) == pytest.approx((-38.8824, -62.0811), abs=1e-4)


def test_the_table_and_each_alarm_once(recording):
    result = run("track", recording, "--cpa", "0.1nm", "--tcpa", "10min", "--guard", "0,2.7km,30,50")
    header, *_, row, _ = result.stdout.splitlines()
    assert header.startswith("Time") and row.split()[:6] == [
        "12:01:12.7",
        "1",
        "confirmed",
        "1.378",
        "040.0",
        "?",
    ]
    cpa, guard, lost = result.stderr.splitlines()
    assert "will pass at 0.00 NM" in cpa and "guard zone '0,2.7km,30,50'" in guard and "is lost" in lost


def test_an_excluded_ring_has_no_tracks(recording):
    result = run("track", recording, "--json", "--exclude", "1nm,2nm")
    assert (result.exit_code, result.stdout) == (0, "")


@pytest.mark.parametrize(
    ("options", "references", "advice"),
    [
        ((), "RR", "--bearings true"),
        (SITE, "RR", "--bearings true"),
        (("--bearings", "bow", *SITE), "RR", "--nmea"),
        (("--bearings", "true"), "TR", "--position"),
        (("--bearings", "true", *SITE), "TT", ""),
    ],
)
def test_ttm_is_true_only_when_that_is_known_and_says_what_is_lacking(recording, options, references, advice):
    result = run("track", recording, "--ttm", "-", *options)
    assert {read.brg_ref + read.cog_unit for read in sentences(result.stdout)} == {references}
    assert advice in result.stderr and len(result.stderr.splitlines()) == bool(advice)


@pytest.mark.parametrize("category", [48, 62])
def test_decode_reads_the_asterix_tracks(recording, category, tmp_path):
    path = tmp_path / "tracks.ast"
    ours = run("track", recording, "--json", "--asterix", f"file:{path}", "--category", category)
    theirs = run("decode", path, "--json")
    for state, read in zip(
        *(map(json.loads, each.stdout.splitlines()) for each in (ours, theirs)), strict=True
    ):
        assert (read["number"], read["status"]) == (state["number"], state["status"])
    assert read["speed_kn"] == pytest.approx(12, abs=0.4)


def test_live_plots_become_ttm_by_udp_and_tcp_and_are_lost_at_the_end():
    with socket.socket(type=socket.SOCK_DGRAM) as plotter:
        plotter.bind(("127.0.0.1", 0))
        plotter.settimeout(PATIENCE_S)
        links = "--ttm", f"udp:127.0.0.1:{plotter.getsockname()[1]}", "--ttm", "tcp:127.0.0.1:0"
        with listening("track", "--quiet", "--bearings", "true", *SITE, *links) as (process, address):
            port = int(re.search(r"TCP 127.0.0.1:(\d+)", process.stderr.readline())[1])
            with socket.create_connection(("127.0.0.1", port), PATIENCE_S) as client:
                send(payloads(), address)
                lines = [plotter.recv(99) for _ in range(25)]
                process.send_signal(signal.SIGINT)
                served = client.makefile("rb").read()
            assert process.wait(PATIENCE_S) == 0
    assert served.startswith(b"".join(lines))
    last = sentences(served.decode())[-1]
    assert last.status == "L" and (float(last.speed), float(last.cog)) == pytest.approx((12, 220), abs=0.2)


def test_own_position_and_heading_come_from_nmea():
    fix = b"$HEHDT,100.0,T\r\n$GPGLL,3854.0,S,06206.0,W,120000,A\r\n"
    with socket.socket(type=socket.SOCK_DGRAM) as holder, socket.socket(type=socket.SOCK_DGRAM) as radar:
        # It keeps a port free for the command, and takes nothing that is sent there.
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        holder.connect(nmea := holder.getsockname())
        options = "--json", "--bearings", "bow", "--nmea", f"udp:127.0.0.1:{nmea[1]}"
        with listening("track", *options) as (process, address):
            state = {}
            for turn in range(20 * PATIENCE_S):
                radar.sendto(fix, nmea)
                for payload in north(NOON + turn, period_s=1), plot(40, time=NOON + turn + 0.1):
                    radar.sendto(payload, address)
                if select.select([process.stdout], [], [], 0.05)[0]:
                    state = json.loads(process.stdout.readline())
                if state.get("lat"):
                    break
    assert state["bearings"] == "true" and state["bearing"] == pytest.approx(140, abs=0.1)
    assert (state["lat"], state["lon"]) == pytest.approx((-38.9207, -62.0778), abs=2e-4)


def test_damage_is_named_and_the_rest_is_tracked(tmp_path):
    damaged = plot(40)[:3] + b"\xff" * 11
    (path := tmp_path / "plots.pcap").write_bytes(
        build.capture([*payloads(range(9)), damaged, *payloads(range(9, 30))])
    )
    result = run("track", path, "--json")
    assert result.exit_code == 1 and "packet 19" in result.stderr and len(result.stdout.splitlines()) > 28


def test_a_recording_without_plots_says_so(tmp_path):
    (path := tmp_path / "video.pcap").write_bytes(build.capture([build.video()]))
    for flags, reason in ((), "too little of a turn"), (("--detect", "plots"), "plots on"):
        result = run("track", path, *flags)
        assert result.exit_code == 1 and reason in result.stderr


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--position 91,0", "latitude and longitude"),
        ("--cpa 5furlongs", "m or km or nm"),
        ("--tcpa 5min", "needs --cpa"),
        ("--guard 2nm,1nm", "must rise"),
        ("--exclude 1", "two ranges"),
        ("--max-tracks 0", "not in the range"),
        ("--ttm pigeon:1", "none of udp:"),
        ("--ttm udp:127.0.0.1:99999", "99999"),
        ("--ttm serial:missing", "No such file"),
        ("--ttm serial:missing:50", "baud rate"),
        ("--ttm file:missing/out", "No such file"),
        ("--ttm - --json", "only one of"),
        ("--asterix serial:missing", "none of udp:"),
        ("--nmea udp:127.0.0.1:0", "no use with a FILE"),
        ("--zones plots.pcap", "not JSON"),
    ],
)
def test_a_mistake_is_named(recording, options, reason, monkeypatch):
    monkeypatch.chdir(recording.parent)
    result = run("track", recording, *options.split())
    assert result.exit_code in (1, 2) and reason in result.stderr and not result.stdout


def test_a_port_that_is_taken_is_named(recording):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("track", recording, "--ttm", f"tcp:127.0.0.1:{taken.getsockname()[1]}")
    assert result.exit_code == 1 and "already in use" in result.stderr


def test_the_manual_s_example_options_and_keys(recording, monkeypatch, capsys):
    page = (Path(__file__).parents[3] / "docs" / "tracking.md").read_text()
    monkeypatch.chdir(recording.parent)
    code, printed = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", page, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed
    assert set(re.findall(r"--\w[\w-]+", page)) - {"--only"} <= set(run("track", "--help").stdout.split())
    keys = re.findall(r"^\| (.*?) \|", page.split("### JSON")[1].split("###")[0], re.MULTILINE)
    first = run("track", recording, "--json").stdout.splitlines()[0]
    assert set(re.findall(r"`(\w+)`", "".join(keys))) == json.loads(first).keys()
