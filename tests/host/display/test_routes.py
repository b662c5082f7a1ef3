"""The operator's routes and the server's limits, without a browser."""

import http.client
import json
import math
import time
from urllib.parse import urlsplit

import pytest
from aiohttp import web

from literadar.host.commands.station_options import StationOptions
from literadar.host.display.answers import SharedAnswers
from literadar.host.display.limits import MOST_ORDER_BYTES, Rate, drop_unread, limit_rates
from literadar.host.station.orders import MAX_CORNERS, MAX_ZONES
from literadar.host.tracking import Ring
from tests.host.display.bridge import HOME, TRUE, Bridge, Instruments, Radar, served
from tests.host.display.ships import Ship
from tests.host.running import PATIENCE_S

RADAR = "7/42 192.0.2.1"
SECTOR = {"name": "a", "kind": "guard", "near_m": 0, "far_m": 900, "start": 80, "end": 100}


def ask(url, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE_S)
    text = body if isinstance(body, str | None) else json.dumps(body)
    connection.request("POST" if text else "GET", path, text, {"Content-Type": "application/json"} | headers)
    with connection.getresponse() as response:
        return response.status, json.load(response) if response.status == 200 else response.read().decode()


@pytest.fixture(scope="module")
def bridge():
    with Bridge(secret="abcd") as bridge:
        bridge.sail(8, Radar([Ship(90, 500)], video=False))
        yield bridge


@pytest.mark.parametrize("route", ["orders", "acknowledge", "acquire", "cancel", "name"])
def test_every_order_needs_the_secret_and_the_display_s_own_page(bridge, route):
    path = f"/api/operator/{route}"
    assert ask(bridge.url, path, {"cpa_m": 1})[0] == 401
    assert (
        ask(bridge.url, path, {"cpa_m": 1}, Authorization="Bearer abcd", Origin="http://else.example")[0]
        == 403
    )


@pytest.mark.parametrize(
    "route, body, words",
    [
        ("orders", "[", "JSON object"),
        ("orders", {"cpa_m": math.nan}, "not a number"),
        ("orders", {"cpa_m": 5, "tcpa_s": -1}, "not a number"),
        ("orders", {"cpa_m": 5, "serial": 1}, "Someone else"),
        ("orders", {"zones": [SECTOR, SECTOR]}, "a name of its own"),
        ("orders", {"zones": [SECTOR | {"far_m": 0}]}, "ranges must rise"),
        ("orders", {"zones": [SECTOR | {"bearings": "magnetic"}]}, "'true' or 'bow'"),
        ("orders", {"zones": [{"name": "a", "kind": "guard"}]}, "lacks 'near_m'"),
        ("orders", {"zones": [{"name": "a", "kind": "guard", "corners": [[1, 1]] * 3}]}, "no inside"),
        ("acquire", {"radar": "none", "range_m": 1, "bearing": 1}, "not heard"),
        ("acquire", {"radar": RADAR, "range_m": math.inf, "bearing": 1}, "range_m"),
        ("cancel", {"number": 77}, "no track 77"),
        ("name", {"number": 1, "name": "x" * 41}, "40 letters"),
        ("acknowledge", {"ids": "all"}, "ids"),
    ],
)
def test_a_mistaken_order_is_named_and_changes_nothing(bridge, route, body, words):
    before = ask(bridge.url, "/api/orders")
    status, text = ask(bridge.url, f"/api/operator/{route}", body, Authorization="Bearer abcd")
    assert status in (400, 422) and words in text
    assert ask(bridge.url, "/api/orders") == before


def test_the_most_zones_outlast_a_restart_unlike_a_limit_whose_flag_has_changed(
    tmp_path,
):
    angles = [2 * math.pi * corner / MAX_CORNERS for corner in range(MAX_CORNERS)]
    corners = [[-50 + math.sin(angle) / 7, -170 + math.cos(angle) / 7] for angle in angles]
    zones = [{"name": str(n), "kind": "guard", "on": True, "corners": corners} for n in range(MAX_ZONES)]
    keeping = StationOptions(state=tmp_path)
    with Bridge(keeping=keeping, cpa=100) as bridge:
        assert ask(bridge.url, "/api/operator/orders", {"zones": zones, "cpa_m": 300})[0] == 200
        assert ask(bridge.url, "/api/operator/orders", " " * (MOST_ORDER_BYTES + 1))[0] == 413
    for flag, limit in [(100, 300), (200, 200)]:
        with Bridge(keeping=keeping, cpa=flag) as bridge:
            orders = ask(bridge.url, "/api/orders")[1]
            assert (orders["zones"], orders["cpa_m"]) == (zones, limit)


def test_a_sector_from_the_bow_turns_with_the_ship_and_the_flags_zones_stay():
    radar = Radar([Ship(150, 500)], video=False, summary=TRUE)
    with Bridge(guard=(Ring(5000, 6000),)) as bridge:
        ask(bridge.url, "/api/operator/orders", {"zones": [SECTOR | {"bearings": "bow"}]})
        for heading, alarms in [
            (30, []),
            (45, []),
            (60, [("guard", "raised")]),
            (None, [("heading_lost", "raised"), ("zone", "raised")]),
        ]:
            bridge.sail(8, radar, Instruments(heading))
            assert bridge.alarms() == alarms
        assert [zone["name"] for zone in ask(bridge.url, "/api/zones")[1]] == ["guard", "a"]


def test_an_area_is_sent_again_only_when_it_changes():
    area = {"name": "a", "kind": "guard", "corners": [[50, -1], [50.01, -1], [50, -0.99]]}
    radar = Radar([], video=False, summary=TRUE, position=HOME)
    with Bridge() as bridge:

        def version():
            bridge.sail(4, radar)
            return ask(bridge.url, "/api/targets?zones=no&radar=7/42+192.0.2.1")[1]["zones_version"]

        first = version()
        ask(bridge.url, "/api/operator/orders", {"zones": [area]})
        assert first != version() == version()


def test_requests_that_come_too_fast_wait_and_then_are_refused():
    now = [0.0]
    rate = Rate(a_second=4, burst=2, longest_wait_s=0.5, clock=lambda: now[0])
    assert [rate.wait_s("a") for _ in range(6)] == [0, 0, 0.25, 0.5, None, None]
    assert rate.wait_s("b") == 0
    now[0] = 1000
    assert [rate.wait_s("a") for _ in range(3)] == [0, 0, 0.25]


def test_browsers_share_an_answer_that_is_costly_to_work_out(bridge):
    now, asked = [0.0], []
    shared = SharedAnswers(lambda: now[0])

    def question(station):
        began = time.thread_time()
        while time.thread_time() == began:
            pass
        asked.append(station)
        return len(asked)

    async def answer(request):
        return await shared.answer(bridge.watch, request.query["topic"], question)

    app = web.Application()
    app.add_routes([web.get("/", answer)])
    with served(app) as port:
        url = f"http://127.0.0.1:{port}/"
        assert [ask(url, f"/?topic={topic}")[1] for topic in "aaba"] == [1, 1, 2, 1]
        now[0] = 1000
        assert ask(url, "/?topic=a")[1] == 3


def app_with(middleware, body=b"{}"):
    async def answer(request):
        return web.Response(body=body)

    app = web.Application(middlewares=[middleware])
    app.add_routes([web.get("/", answer), web.post("/", answer)])
    return app


def test_a_flood_of_changes_does_not_stop_readings():
    with served(app_with(limit_rates(lambda: 0))) as port:
        url = f"http://127.0.0.1:{port}/"
        assert [ask(url, "/", "{}")[0] for _ in range(102)][98:] == [200, 200, 429, 429]
        assert ask(url, "/")[0] == 200


def test_a_browser_that_never_reads_gives_way_to_one_that_does():
    size = 32 << 20  # More than sockets hold.

    def begun(port):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S)
        connection.request("GET", "/", headers={"Connection": "close"})
        return connection.getresponse()

    with served(app_with(drop_unread(most_bytes=2 * size, longest_s=PATIENCE_S), bytes(size))) as port:
        first, second, third = (begun(port) for _ in range(3))
        assert len(third.read()) == len(second.read()) == size
        with pytest.raises((http.client.IncompleteRead, ConnectionError)):
            first.read()
        first.close()
