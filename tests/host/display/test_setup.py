"""The set-up panel's routes, on the real firmware: what they do, and who may use them."""

import asyncio
import contextlib
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from aiohttp.test_utils import TestClient, TestServer

from literadar.host.display.web import make_app
from literadar.host.station.monitor import Monitor
from literadar.soc.settings import SETTINGS
from tests.firmware.standin import console_on_pty
from tests.host.running import run

CHANGE = {"key": "sac", "value": "9"}


@pytest.fixture(scope="module")
def console():
    with console_on_pty() as opened:
        yield opened


@pytest.fixture
def board(console):
    console[1].require("defaults")
    return console[1]


@pytest.fixture
def ask(console):
    def ask(path, body=None, headers=None, loopback=True, **options):
        async def asking():
            app = make_app(Monitor(""), loopback, **{"device": console[0]} | options)
            async with TestClient(TestServer(app, host="127.0.0.1")) as client:
                data = body if body is None or isinstance(body, str) else json.dumps(body)
                sent = {"Content-Type": "application/json"} | (headers or {})
                response = await client.request("POST" if data else "GET", path, data=data, headers=sent)
                answer = await response.text()
                with contextlib.suppress(ValueError):
                    answer = json.loads(answer)
                return response.status, answer

        with ThreadPoolExecutor(1) as pool:  # Playwright may have a loop running on this thread.
            return pool.submit(asyncio.run, asking()).result()

    return ask


def aligning(seen, known, sic=1):
    places = ({"bearing": bearing, "range_m": range_m} for bearing, range_m in (seen, known))
    return {"sac": 0, "sic": sic, "seen": next(places), "known": next(places)}


def test_the_form_has_every_setting_with_this_build_s_limits(ask):
    form = {each["key"]: each for group in ask("/api/device/settings")[1].values() for each in group}
    assert set(form) == {*SETTINGS, "range"}
    assert (form["threshold"]["allowed"], form["trigger_width"]["unit"]) == ("0 to 16383 codes", "ns")


def test_alignment_adds_to_what_is_set_and_goes_the_short_way_round(ask, board):
    board.set(bearing_offset=-170, trigger_delay=500)
    code, answer = ask("/api/device/align", aligning(seen=(10, 1100), known=(350, 1000)))
    assert code == 200 and answer["unsaved"]
    assert (board.get("bearing_offset"), board.get("trigger_delay")) == ("170", "1167")


@pytest.mark.parametrize(
    ("name", "body", "code", "cause"),
    [
        ("align", aligning((10, 1000), (15, 2000)), 422, "Nothing was changed"),
        ("align", aligning((10, 1000), (15, 1000), sic=2), 422, "from radar 0/2, but this device is 0/1"),
        ("align", aligning((10, 1000), (float("nan"), 1000)), 400, "not the arguments"),
        ("set", {"key": "sac", "value": "300"}, 422, "allowed: 0 to 255"),
        ("set", {"key": "sac", "value": "1\rset sic 2"}, 422, "control character"),
        ("set", {"key": "sak", "value": "1"}, 422, "did you mean sac?"),
        ("set", "[1", 400, "not the arguments"),
        ("set", "[1]", 400, "not the arguments"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(ask, board, name, body, code, cause):
    before = board.get()
    answer = ask(f"/api/device/{name}", body)
    assert answer[0] == code and cause in answer[1] and board.get() == before


@pytest.mark.parametrize(
    ("headers", "options", "code"),
    [
        ({}, {"device": None}, 404),
        ({"Origin": "http://elsewhere.example"}, {}, 403),
        ({"Origin": "http://127.0.0.1:1"}, {}, 403),
        ({"Origin": "null"}, {}, 403),
        ({"Sec-Fetch-Site": "same-site"}, {}, 403),
        ({"Host": "rebound.example", "Origin": "http://rebound.example"}, {}, 403),
        ({"Content-Type": "text/plain"}, {}, 415),
        ({}, {"loopback": False, "secret": "abcd"}, 401),
        ({"Authorization": "Bearer abcé"}, {"loopback": False, "secret": "abcd"}, 401),
        ({"Authorization": "Bearer abcd", "Origin": "null"}, {"loopback": False, "secret": "abcd"}, 403),
        ({"Authorization": "Bearer abcd"}, {"loopback": False, "secret": "abcd"}, 200),
        ({}, {}, 200),
    ],
)
def test_who_may_change_the_device(ask, board, headers, options, code):
    assert ask("/api/device/set", CHANGE, headers, **options)[0] == code
    assert board.get("sac") == ("9" if code == 200 else "0")


def test_the_device_is_not_even_read_without_the_secret(ask):
    assert ask("/api/device", loopback=False, secret="abcd")[0] == 401
    with pytest.raises(ValueError, match="needs a secret"):
        ask("/", loopback=False)


def test_a_port_that_is_not_there(ask, tmp_path):
    assert ask("/api/device", device=str(tmp_path / "ttyUSB9"))[0] == 502
    result = run("view", "--udp", "127.0.0.1:0", "--device", tmp_path / "ttyUSB9")
    assert result.exit_code == 1 and "No such file" in result.stderr
