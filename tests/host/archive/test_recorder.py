"""The recorder in a station, and the commands that write and read its folder."""

import errno
import json
import os
import shutil
import socket
import threading
import time
from functools import partial

import pytest

from literadar.host.archive import writer
from literadar.host.archive.folder import Folder
from literadar.host.archive.limits import NS, Keep
from literadar.host.commands.record import write_pcap
from literadar.host.station.clock import Clock
from literadar.host.station.core import Station
from literadar.host.station.recorder import Recorder
from tests.host import build
from tests.host.archive.traffic import GYRO, HEADING, START_NS, facts, read, recorded, synced_sizes, traffic
from tests.host.build_targets import turns
from tests.host.running import PATIENCE_S, listening, run, send

STRETCH = ("--from", "2024-03-01T23:59:52", "--to", "2024-03-01T23:59:53.99")


def until(condition):
    for _ in range(PATIENCE_S * 200):
        if found := condition():
            return found
        time.sleep(0.005)
    raise AssertionError("it never happened")


class Watched:
    """A live station that is fed a second at a time."""

    def __init__(self, path, **options):
        self.path, self.seconds, clock = path, 0, Clock()
        clock.live = True
        self.station = Station(clock=clock)
        self.station.parts.add("the recorder", partial(Recorder, self.station, path, **options))

    def feed(self):
        self.station.feed(batch := traffic(1, START_NS + self.seconds * NS, cells=4))
        self.seconds += 1
        return facts(batch)

    def alarm(self):
        self.feed()
        return "".join(each.cause.text for each in self.station.alarms.standing())

    def assert_recovers(self):
        until(lambda: not self.alarm())
        last = self.feed()
        self.station.parts.close()
        assert read(self.path)[-len(last) :] == last
        events = [(each.cause.kind, each.state) for each in self.station.alarms.history]
        assert events[-2:] == [("recording", "raised"), ("recording", "cleared")]
        assert self.station.counts["video"] == 20 * self.seconds


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    monkeypatch.setattr(writer, "RETRY_S", 0)
    monkeypatch.setattr(writer, "_GATHERING_S", 0.002)


def test_a_vanished_folder_is_an_alarm_and_is_not_made_again(tmp_path):
    watched = Watched(path := tmp_path / "disk" / "recording")
    assert not watched.alarm()
    (tmp_path / "disk").rename(tmp_path / "away")
    until(lambda: "the folder or its files have gone. Datagrams not recorded" in watched.alarm())
    assert not path.parent.exists()
    (tmp_path / "away").rename(tmp_path / "disk")
    watched.assert_recovers()


def test_a_full_disk_is_an_alarm(tmp_path, monkeypatch):
    watched, usage = Watched(tmp_path), shutil.disk_usage(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda path: usage._replace(free=0))
        until(lambda: "its disk is full" in watched.alarm())
    watched.assert_recovers()


def test_a_disk_that_hangs_holds_nothing_up(tmp_path, monkeypatch):
    answers, write = threading.Event(), Folder.write
    monkeypatch.setattr(Folder, "write", lambda *arguments: answers.wait() and write(*arguments))
    watched = Watched(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(writer, "MOST_WAITING_BYTES", 20_000)
        until(lambda: "too slow" in watched.alarm())
        patch.setattr(writer, "STALLED_S", 0.01)
        until(lambda: "does not answer" in watched.alarm())
    answers.set()
    watched.assert_recovers()


def test_open_files_are_synced_again_and_again(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "SYNC_S", 0.01)
    synced, watched, fed = synced_sizes(monkeypatch), Watched(tmp_path), []
    for _ in range(2):
        fed += watched.feed()
        until(lambda: read(tmp_path) == fed)  # noqa: B023
        stats = [each.stat() for each in tmp_path.glob("*.pcap")]
        until(lambda: all(synced.get(each.st_ino) == each.st_size for each in stats))  # noqa: B023
    watched.station.parts.close()


def test_a_sync_that_fails_is_an_alarm(tmp_path, monkeypatch):
    def fail(file):
        threads.add(threading.current_thread().name)
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(writer, "SYNC_S", 0)
    monkeypatch.setattr(writer, "RETRY_S", 0.05)
    watched, threads = Watched(tmp_path), set()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        until(lambda: "input/output error" in watched.alarm())
    assert threads == {"recorder"}
    watched.assert_recovers()


def test_a_clock_that_leaps_is_told_of_and_deletes_nothing(tmp_path):
    watched = Watched(tmp_path, keep=Keep.parse("14d"))
    first = watched.feed()
    watched.seconds += 365 * 86_400
    until(lambda: watched.feed() and "The clock has jumped" in "".join(watched.station.warnings()))
    watched.station.parts.close()
    assert read(tmp_path)[: len(first)] == first


def test_an_unattended_station_starts_without_its_folder(tmp_path):
    (tmp_path / "disk").touch()
    watched = Watched(tmp_path / "disk" / "recording", patient=True)
    until(lambda: "a file is in the way" in watched.alarm())
    (tmp_path / "disk").unlink()
    watched.assert_recovers()


def test_the_station_s_own_tracks_are_left_out(tmp_path):
    watched = Watched(tmp_path)
    watched.station.own_senders.add(GYRO)
    fed = watched.feed()
    watched.station.parts.close()
    assert read(tmp_path) == [each for each in fed if each[1] != GYRO]


def test_what_came_live_is_there_after_a_kill(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        gyro = free.getsockname()
    payloads = [*turns(1), build.video(), HEADING]
    with listening("track", "--record", tmp_path, "--nmea", f"udp:127.0.0.1:{gyro[1]}") as (process, address):
        send(payloads, address)
        send([b"$HEHDT,2.0,T*2D\r\n"], gyro)
        until(lambda: len(read(tmp_path)) > len(payloads))
        process.kill()
    assert sorted(each[-1] for each in read(tmp_path)) == sorted([*payloads, b"$HEHDT,2.0,T*2D\r\n"])


def test_a_recording_gives_the_tracks_of_what_was_recorded(tmp_path):
    (capture := tmp_path / "plots.pcap").write_bytes(build.capture(turns(8), period_us=73_000))
    first = run("track", capture, "--json", "--record", tmp_path / "folder", "--keep", "1GB", "--keep", "1d")
    assert first.stdout and run("track", tmp_path / "folder", "--json").stdout == first.stdout


@pytest.fixture(params=["folder", "capture"])
def five_seconds(request, tmp_path):
    if request.param == "folder":
        return recorded(tmp_path, traffic(5))
    with (path := tmp_path / "capture.pcap").open("wb") as file:
        write_pcap(file, traffic(5))
    return path


def test_every_command_reads_a_stretch(five_seconds, tmp_path):
    lines = map(json.loads, run("decode", five_seconds, "--json", *STRETCH).stdout.splitlines())
    assert [line["index"] for line in lines if line["type"] == "video"] == [*range(40, 80)]
    assert json.loads(run("check", five_seconds, "--json", *STRETCH).stdout)["datagrams"] == 44
    assert (
        "No video over"
        in run("render", five_seconds, "-o", tmp_path / "a.png", "--size", 300, *STRETCH).stderr
    )
    assert run("track", five_seconds, "--record", tmp_path / "copy", *STRETCH).exit_code == 0
    assert read(tmp_path / "copy") == facts(traffic(5)[46:92])
    with socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        sent = run("replay", five_seconds, "--no-pacing", "--to", port := sink.getsockname()[1], *STRETCH)
    assert f"Sent 44 datagrams to 127.0.0.1:{port}" in sent.stderr


def test_mistakes(tmp_path):
    (folder := tmp_path / "folder").mkdir()
    (raw := tmp_path / "raw").write_bytes(b"".join(turns(1)))
    recorded(folder, traffic(1))
    for arguments, reason in [
        (("decode", tmp_path), "has recorded nothing"),
        (
            ("decode", folder, "--from", "2027-01-01"),
            "it runs from 2024-03-01T23:59:50Z to 2024-03-01T23:59:50Z",
        ),
        (("decode", folder, "--from", "2027-01-01", "--to", "2026-01-01"), "--from is later than --to"),
        (("decode", folder, "--to", "noon"), "'noon' is no time"),
        (("decode", raw, "--from", "1h"), "no times of arrival"),
        (("check", "--udp", "127.0.0.1:0", "--from", "1h"), "a stretch of a FILE"),
        (("track", raw, "--keep", "1d"), "--keep needs --record"),
        (("track", raw, "--record", folder, "--keep", "none"), "would keep nothing"),
        (("track", raw, "--record", raw / "below"), "a file is in the way"),
        (("track", folder, "--record", folder), "that is being read"),
    ]:
        result = run(*arguments)
        assert result.exit_code and reason in " ".join(result.stderr.split()), arguments
