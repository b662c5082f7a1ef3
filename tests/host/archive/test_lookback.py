"""Looking back through the display's routes, while the live watch goes on."""

import http.client
import io
import json
from urllib.parse import quote, urlsplit

import numpy as np
import pytest

from literadar.host.archive.limits import NS
from literadar.host.display.lookback import MOST_REPLAYS
from literadar.host.messages import Datagram
from tests.host import build
from tests.host.archive.test_recorder import until
from tests.host.archive.traffic import START_NS, facts, read, recorded
from tests.host.build_targets import NOON, north, plot
from tests.host.running import SERVE, address_of, get, listening, send, status_when

START_S = START_NS // NS
PAST = ("10.0.0.7", 8600)


def past():
    """An echo for 100 s, in video that is as bright as its turn's number. Then 200 s of silence."""
    found = []
    for turn in [*range(40), 120]:
        at_s = 2.5 * turn
        timed = [(0, north(NOON + at_s, 1)), (0.6, plot(90, 3000, NOON + at_s + 0.6))]
        rows = build.turn(np.full((64, 8), turn + 1), first_index=64 * turn)
        timed += [(0.001 + row * 2.5 / 64, payload) for row, payload in enumerate(rows)]
        for after_s, payload in sorted(timed):
            found.append(Datagram(payload, None, START_NS + round((at_s + after_s) * NS), PAST, build.GROUP))
    return found


class Station:
    def __init__(self, url, address, events):
        self.url, self.address, self.events = url, address, events

    def ask(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=60)
        text = body if isinstance(body, str | None) else json.dumps(body)
        connection.request(method, path, text, {"Content-Type": "application/json"} | headers)
        with connection.getresponse() as response:
            return (
                json.load(response) if response.status == 200 else (response.status, response.read().decode())
            )

    def get(self, path):
        return self.ask("GET", path)

    def go(self, replay, seconds, speed=0):
        self.ask("POST", replay, {"at": START_S + seconds, "speed": speed})
        until(lambda: not self.get(replay)["seeking"])

    def levels(self, replay):
        (source,) = self.get(f"{replay}/status")["sources"]
        body = get(self.url, f"{replay}/sweep?source={source['key']}")[1]
        return set(body[4 + int.from_bytes(body[:4]) :])

    def alarms(self, prefix):
        return {each["kind"] for each in self.get(f"{prefix}/status")["alarms"]}


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    folder = recorded(tmp_path_factory.mktemp("recording"), past())
    events = folder / "events.jsonl"
    with listening("view", *SERVE, "--record", folder, "--events", f"file:{events}") as (process, address):
        yield Station(address_of(process), address, events)


@pytest.fixture
def replay(station):
    path = f"/api/replay/{station.ask('POST', '/api/replay', {'at': 0, 'speed': 0})['id']}"
    yield path
    station.ask("DELETE", path)
    assert station.get(path) == (404, "That replay is over.")


def test_a_jump_shows_that_moment_s_picture_and_tracks(station, replay):
    assert station.get("/api/status")["recording"] and station.get("/api/recording")["from"] == START_S
    for seconds, levels in (81.3, {32, 33}), (31.3, {12, 13}):
        station.go(replay, seconds)
        assert station.get(replay)["at"] == pytest.approx(START_S + seconds, abs=1e-3)
        assert station.levels(replay) == levels
        (source,) = station.get(f"{replay}/status")["sources"]
        (track,) = station.get(f"{replay}/targets?radar={quote(source['radar'])}")["tracks"]
        assert (track["status"], track["range_m"]) == ("confirmed", pytest.approx(3000, abs=20))


def test_a_replay_has_the_operator_s_zones_and_tells_no_output(station, replay):
    zone = {"name": "near", "kind": "guard", "near_m": 2000, "far_m": 4000}
    assert station.ask("POST", "/api/operator/orders", {"zones": [zone]})["zones"]
    station.go(replay, 90)
    assert station.alarms(replay) == {"guard"}
    station.ask("POST", replay, {"speed": 200})
    until(lambda: station.get(replay)["at"] > START_S + 100)
    station.go(replay, 150)
    until(lambda: "radar_silent" in station.alarms(replay))
    assert PAST[0] not in station.events.read_text() + json.dumps(station.get("/api/status"))


def test_it_plays_on_into_what_is_being_recorded(station, replay):
    station.go(replay, 301, speed=100)
    until(lambda: station.get(replay)["ended"])
    assert station.levels(replay) == {121}
    send(build.turn(np.full((64, 8), 200)), station.address)
    status_when(station.url, lambda status: sum(each["videos"] for each in status["sources"]) == 64)
    until(lambda: station.get("/api/recording")["to"] > START_S + 400)
    station.ask("POST", replay, {"at": 2**32})
    until(lambda: [each["videos"] for each in station.get(f"{replay}/status")["sources"]] == [64])


def test_a_stretch_is_saved_as_one_capture(station):
    status, capture = get(station.url, f"/api/recording.pcap?from={START_S + 5}.5&to=2024-03-02T00:00:10")
    wanted = [each for each in past() if 5.5 * NS <= each.time_ns - START_NS <= 20 * NS]
    assert status == 200 and read(io.BytesIO(capture)) == facts(wanted)
    assert station.get("/api/recording.pcap?to=2020-01-01")[0] == 404
    assert station.get("/api/recording.pcap?to=soon")[0] == 400


def test_bad_and_too_many_requests(station, replay):
    for body in ("[", "[]", {"at": "now"}, '{"at": NaN}', {"speed": -1}, {"speed": 1e-300}, {"speed": True}):
        assert station.ask("POST", replay, body)[0] == 400, body
    assert station.ask("POST", "/api/replay", {})[0] == 400
    assert station.ask("POST", "/api/replay", {"at": 0}, Origin="http://elsewhere.example")[0] == 403
    *more, refusal = [station.ask("POST", "/api/replay", {"at": 0, "speed": 0}) for _ in range(MOST_REPLAYS)]
    assert refusal[0] == 429
    assert [station.ask("DELETE", f"/api/replay/{each['id']}") for each in more] == [{}] * (MOST_REPLAYS - 1)
