"""The Radar API, with its spokes read by hand from the published schema."""

import asyncio
import json
import math

import numpy as np
import pytest
from aiohttp import WSServerHandshakeError
from aiohttp.test_utils import TestClient, TestServer

from literadar.host.display.web import make_app
from literadar.host.signalk import api
from literadar.host.station.monitor import Monitor
from literadar.host.station.watch import Watch
from tests.host import build
from tests.host.running import PATIENCE_S
from tests.host.station.bench import KN, Bench, Radar, collider, datagram

RADAR = f"{api.ROOT}/7_42_192_168_1_50"
CELL_M = 299_792_458 * 60e-9 / 2
NORTH_UP = b"LiteRadar; bearings from true north"


def fields(data):
    """Protobuf's numbers and values, of varints and of bytes."""
    data = iter(data)

    def varint(byte):
        return byte if byte < 128 else byte - 128 + 128 * varint(next(data))

    for byte in data:
        tag, value = varint(byte), varint(next(data))
        yield tag >> 3, bytes(next(data) for _ in range(value)) if tag & 7 == 2 else value


async def a_turn(link):
    """Each spoke's fields, by its angle."""
    spokes = {}
    while len(spokes) < 2048:
        message = await link.receive_bytes(timeout=PATIENCE_S)
        assert len(message) < 128 << 10
        for number, spoke in fields(message):
            assert number == 2
            spokes[dict(fields(spoke))[1]] = dict(fields(spoke))
    return spokes


def sweep(bench, summary=None, heading=None):
    """One turn with one small echo, at 100° and 300 cells, in radials that start at cell 40 and are split."""
    picture = np.zeros((360, 400), np.uint8)
    picture[100, 260] = 255
    payloads = [build.summary(summary)] if summary else []
    payloads += [b"$HEHDT,%d,T\r\n" % heading] if heading is not None else []
    for row, cells in enumerate(picture):
        az = (row * 65536 // 360, (row + 1) * 65536 // 360)
        payloads += [
            build.video(cells[at : at + 200], index=2 * row + at // 200, az=az, start=40 + at)
            for at in (0, 200)
        ]
    for payload in payloads:
        bench.station.feed(datagram(payload, bench.station.clock.utc))
    bench.run(0.5)


def served(test, **options):
    async def run():
        with Bench(monitor=(monitor := Monitor("test")), detect="plots", **options) as bench:
            async with TestClient(
                TestServer(make_app(monitor, True, targets=Watch(bench.station)))
            ) as client:
                await test(bench, client)

    asyncio.run(run())


@pytest.mark.parametrize(
    ("options", "summary", "heading", "angle", "bearing"),
    [
        ({}, None, None, 100.5, None),
        ({"bearings": "bow"}, None, 70, 100.5, 170.5),
        ({}, NORTH_UP, 250, 210.5, 100.5),
        ({"position": (54, 7), "bearings": "true"}, None, None, 100.5, 100.5),
    ],
    ids=["unknown", "bow-up", "north-up", "a fixed site"],
)
def test_an_echo_has_its_angle_from_the_bow_and_its_range(options, summary, heading, angle, bearing):
    async def test(bench, client):
        sweep(bench, summary, heading)
        listed = await (await client.get(api.ROOT)).json()
        assert listed["version"] == "3.4.0" and listed["radars"][RADAR.split("/")[-1]]["brand"] == "LiteRadar"
        capabilities = await (await client.get(RADAR + "/capabilities")).json()
        spokes = await a_turn(await client.ws_connect(RADAR + "/spokes"))
        lit = [spoke for spoke in spokes.values() if any(spoke[5])]
        assert np.mean([spoke[1] + 0.5 for spoke in lit]) * 360 / 2048 == pytest.approx(angle, abs=0.2)
        if bearing is None:
            assert not any(2 in spoke for spoke in lit)
        else:
            assert np.mean([spoke[2] + 0.5 for spoke in lit]) * 360 / 2048 == pytest.approx(bearing, abs=0.2)
        range_m, data = lit[0][3], np.frombuffer(lit[0][5], np.uint8)
        assert len(data) == capabilities["maxSpokeLength"] and range_m in capabilities["supportedRanges"]
        assert (np.flatnonzero(data).mean() + 0.5) * range_m / len(data) == pytest.approx(
            300.5 * CELL_M, abs=6
        )
        assert data.max() == len(capabilities["legend"]["pixels"]) - 1
        assert await (await client.get(RADAR + "/controls")).json() == {
            "power": {"value": 2},
            "range": {"value": range_m},
        }

    served(test, **options)


def test_a_radar_that_stops_leaves_no_picture():
    async def test(bench, client):
        sweep(bench)
        link = await client.ws_connect(RADAR + "/spokes")
        assert any(any(spoke[5]) for spoke in (await a_turn(link)).values())
        bench.run(5)
        for _ in range(100):  # The latest radial comes again until then.
            if not any(any(spoke[5]) for spoke in (await a_turn(link)).values()):
                break
        else:
            pytest.fail("no blank turn came")
        assert await (await client.get(RADAR + "/controls/power")).json() == {"value": 0}

    served(test)


def test_north_up_video_without_a_heading_is_not_drawn_at_a_guess():
    async def test(bench, client):
        sweep(bench, NORTH_UP)
        assert not any(
            any(spoke[5]) for spoke in (await a_turn(await client.ws_connect(RADAR + "/spokes"))).values()
        )

    served(test)


def test_targets_by_route_and_by_stream():
    async def test(bench, client):
        bench.run(60, Radar([collider()]))
        (target,) = await (await client.get(RADAR + "/targets")).json()
        assert (target["id"], target["status"]) == (1, "tracking")
        assert [target["position"]["bearing"], target["motion"]["course"]] == pytest.approx(
            np.radians([40, 220]), abs=0.01
        )
        assert target["motion"]["speed"] == pytest.approx(12 * KN, abs=0.1)
        assert target["danger"]["tcpa"] == pytest.approx(target["position"]["distance"] / (12 * KN), abs=5)
        assert math.isclose(target["position"]["latitude"], 54.018, abs_tol=0.001)

        link, path = await client.ws_connect("/signalk/v1/stream"), "radars.7_42_192_168_1_50.targets.1"
        for expected in target, None:
            (update,) = json.loads(await link.receive_str(timeout=PATIENCE_S))["updates"]
            assert {"path": path, "value": expected} in update["values"]
            bench.run(60)

    served(test, position=(54, 7), bearings="true")


def test_what_is_refused(monkeypatch):
    async def test(bench, client):
        sweep(bench)
        assert (await (await client.get(f"{api.ROOT}/other/capabilities")).json())["statusCode"] == 404
        assert (await client.put(RADAR + "/controls/range", json={"value": 1})).status == 501
        with pytest.raises(WSServerHandshakeError, match="403"):
            await client.ws_connect(RADAR + "/spokes", origin="http://elsewhere.example")
        async with client.ws_connect(RADAR + "/spokes"):
            with pytest.raises(WSServerHandshakeError, match="503"):
                await client.ws_connect(RADAR + "/spokes")

    monkeypatch.setattr(api, "MOST_STREAMS", 1)
    served(test)
