"""`literadar serve` as a service runs it, and `track` beside `view`."""

import json
import os
import re
import signal
import socket

from prometheus_client.parser import text_string_to_metric_families

from tests.host import build
from tests.host.running import PATIENCE_S, SERVE, address_of, get, run, send, started, status_when
from tests.host.station import kills
from tests.host.station.bench import Radar, collider, json_lines, ship

LOG_LINE = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z (INFO|WARNING|ERROR) \S.*"


def payloads(radar, start, end):
    return [payload for _, payload in sorted(radar.between(start, end))]


def metrics(url):
    families = text_string_to_metric_families(get(url, "/metrics")[1].decode())
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


def test_a_service_from_start_to_stop(tmp_path):
    (tmp_path / "station.toml").write_text(
        'udp = "127.0.0.1:0"\nhttp = 0\ncpa = "0.25nm"\nevents = "file:events"\nstate = "state"'
    )
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(PATIENCE_S)
        environment = os.environ | {"NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "400000"}
        with started("serve", tmp_path / "station.toml", env=environment) as process:
            address, url, log = kills.addresses(process)
            assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
            assert get(url, "/api/health")[0] == 503

            send(payloads(Radar([collider()]), 0, 60), address)
            status_when(url, lambda status: [alarm["kind"] for alarm in status["alarms"]] == ["cpa"])
            assert get(url, "/api/health")[0] == 200
            (alarm,) = json.loads(get(url, "/api/alarms")[1])
            assert alarm.keys() >= {"time", "kind", "state", "text", "radar", "target"}
            figures = metrics(url)
            assert all(key[0].startswith("literadar_") for key in figures)
            assert figures["literadar_alarms", "cpa"] == figures["literadar_tracks", "confirmed"] == 1
            assert figures["literadar_healthy",] == 1 and figures["literadar_plots_total",] > 5

            status_when(url, lambda status: "radar_silent" in [alarm["kind"] for alarm in status["alarms"]])
            code, health = get(url, "/api/health")
            assert code == 503 and "has fallen silent" in json.loads(health)["reasons"][0]
            process.send_signal(signal.SIGTERM)
            assert process.wait(PATIENCE_S) == 0 and not process.stdout.read()
            log += process.stderr.read().splitlines()

    assert all(re.fullmatch(LOG_LINE, line.rstrip()) for line in log)
    assert any("WARNING Alarm raised: Track 1" in line for line in log) and "has stopped" in log[-1]
    events = json_lines(tmp_path / "events")
    assert alarm["time"] in [event["time"] for event in events if event["kind"] == "cpa"]
    assert sorted(event["state"] for event in events if event["kind"] == "cpa") == ["cleared", "raised"]


def test_track_and_view_give_the_same_tracks_numbers_and_alarms(tmp_path):
    radars = (
        Radar([collider(), ship(100, 2400, 280, 14), ship(200, 900), ship(300, 5000, 10, 20)]),
        Radar([collider(250)], period_s=2, source=(7, 43), sender=("192.168.1.51", 8600)),
    )
    sent = sorted(
        (time, payload, radar.sender) for radar in radars for time, payload in radar.between(0, 120)
    )
    frames = [build.frame(payload, sender=sender) for _, payload, sender in sent]
    (tmp_path / "in.pcap").write_bytes(build.pcap(frames, period_us=120_000_000 // len(frames)))

    def arguments(command):
        links = [(f"--{link}", f"file:{tmp_path}/{command}.{link}") for link in ("ttm", "asterix", "events")]
        return command, tmp_path / "in.pcap", "--cpa", "0.25nm", "--guard", "1500,2000", *sum(links, ())

    assert run(*arguments("track"), "--position", "54,7").exit_code == 0
    with started(*arguments("view"), "--position", "54,7", "--speed", 200, *SERVE) as process:
        shown = status_when(address_of(process), lambda status: status["ended"])["alarms"]
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_S) == 0
    for link in "ttm", "asterix", "events":
        assert (tmp_path / f"view.{link}").read_bytes() == (tmp_path / f"track.{link}").read_bytes() != b""
    raised = [event for event in json_lines(tmp_path / "track.events") if event["state"] == "raised"]
    assert {event["kind"] for event in raised} == {"cpa", "guard"} and len({e["radar"] for e in raised}) == 2
    assert len(shown) >= 3 and {alarm["id"] for alarm in shown} <= {event["id"] for event in raised}


def test_after_a_kill_the_state_is_whole_and_the_recording_reads(tmp_path):
    assert kills.kill_again_and_again(tmp_path, times=3, seed=1).orders > 0
