"""A radar's alignment from passing ships: in the station, on the page's routes, and by `literadar align`."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

import dpkt
import numpy as np
import pytest
from aiohttp.test_utils import TestClient, TestServer

from literadar.host.display.scene import scene_in
from literadar.host.display.web import make_app
from literadar.host.station.monitor import Monitor
from literadar.host.station.ships import Ships
from literadar.host.station.watch import Watch
from tests.firmware.standin import console_on_pty
from tests.host import build
from tests.host.ais.air import MMSI, SITE, carried, fitted, noisy, outlook, shown, site
from tests.host.running import run
from tests.host.station.bench import START_UTC, Radar, ship

WAYS = [ship(20, 3000, 100, 12), ship(140, 5000, 20, 16), ship(260, 4000, 200, 9)]
FIXED_SITE = "--position", "{},{}".format(*SITE), "--bearings", "true"


def radar(ways, bearing, range_m=0, others=()):
    rng = np.random.default_rng(3)
    return Radar([noisy(shown(way, bearing, range_m), rng, 8) for way in (*ways, *others)], period_s=4)


def offer(bench):
    return scene_in(bench.station, next(iter(bench.station.radars.values())).key)["alignment"]


@pytest.mark.parametrize(("bearing", "range_m"), [(0, 0), (15, 0), (-15, -400), (0.2, 300)])
def test_errors_are_found_among_rocks_and_dark_ships_and_then_allowed_for(bearing, range_m):
    others = ship(28, 3100), ship(150, 5200, 20, 16), ship(255, 4300, 30, 9)
    with site() as bench:
        bench.run(120, radar(WAYS, bearing, range_m, others), *fitted(*WAYS))
        found = offer(bench)
        assert abs(found["bearing_error"] - bearing) < 0.15 < found["bearing_uncertainty"] < 1
        assert abs(found["range_error_m"] - range_m) < 8 < found["range_uncertainty_m"] < 40
        assert found["ships"] == 3
        assert sorted(filter(None, carried(bench))) == [[MMSI], [MMSI + 1], [MMSI + 2]]
        assert bench.changes() == ["alignment raised"] * bool(bearing)
        if not bearing:
            assert found["correction"] is None
            return
        seen, known = found["correction"]["seen"], found["correction"]["known"]
        assert (seen["bearing"] - known["bearing"] - bearing + 180) % 360 == pytest.approx(180, abs=0.25)
        assert seen["range_m"] - known["range_m"] == pytest.approx(range_m, abs=8)
        bench.station.parts.need(Ships).realign()
        assert offer(bench)["correction"] is None and not bench.standing()


FOUR = [*WAYS, ship(320, 3500, 60, 10)]
TOO_LITTLE = {
    "one ship": (WAYS[:1], [shown(WAYS[0], 5)]),
    "ships at anchor": ([ship(20, 3000), ship(140, 5000)], [ship(25, 3000), ship(145, 5000)]),
    "ships that pass rocks": (WAYS, [lambda time, way=way: way(60) for way in WAYS]),
    "no two agree": (WAYS, [shown(way, turn) for way, turn in zip(WAYS, (-8, 0, 8), strict=True)]),
    "two against two": (FOUR, [shown(way, 6 * (n % 2)) for n, way in enumerate(FOUR)]),
    "far out": (WAYS, [shown(way, 40) for way in WAYS]),
}


@pytest.mark.parametrize("case", TOO_LITTLE)
def test_without_enough_evidence_nothing_is_said(case):
    ways, echoes = TOO_LITTLE[case]
    with site() as bench:
        bench.run(130, radar(echoes, 0), *fitted(*ways))
        found = offer(bench)
        assert [found[key] for key in ("bearing_error", "range_error_m", "correction")] == [None] * 3
        assert "cannot be told" in found["text"] and not bench.events


def test_the_alarm_comes_when_the_alignment_slips_and_goes_when_it_is_put_right():
    with site() as bench:
        for bearing, seconds, standing in (0, 300, []), (4, 160, ["alignment"]), (0, 200, []):
            bench.run(seconds, radar(WAYS, bearing), *fitted(*WAYS), step_s=2)
            assert bench.standing() == standing
            assert outlook(bench).alignment.aligner.found.bearing == pytest.approx(bearing, abs=0.5)
        assert bench.changes() == ["alignment raised", "alignment cleared"]


def recording(path, seconds, *senders):
    timed = sorted((time, data, each.sender) for each in senders for time, data in each.between(0, seconds))
    with path.open("wb") as file:
        writer = dpkt.pcap.Writer(file)
        for time, data, sender in timed:
            writer.writepkt(
                build.frame(data, sender=sender, destination=("192.0.2.1", sender[1])), START_UTC + time
            )
    return path


def test_align_reads_a_recording(tmp_path):
    path = recording(tmp_path / "run.pcap", 100, radar(WAYS, -7, 150), *fitted(*WAYS))
    found = json.loads(run("align", path, "--json", *FIXED_SITE).stdout)
    assert found["bearing_error"] == pytest.approx(-7, abs=0.2) and found["ships"] == 3
    assert found["range_error_m"] == pytest.approx(150, abs=8)
    assert "add +7.0 to bearing_offset and +" in run("align", path, *FIXED_SITE).stdout


@pytest.mark.parametrize(
    ("ways", "flags", "why"), [([], FIXED_SITE, "no AIS"), (WAYS, FIXED_SITE[2:], "position is not known")]
)
def test_align_says_what_it_lacks(tmp_path, ways, flags, why):
    path = recording(tmp_path / "run.pcap", 30, radar(WAYS, 0), *fitted(*ways))
    found = json.loads(run("align", path, "--json", *flags).stdout)
    assert (found["bearing_error"], found["range_error_m"], found["ships"]) == (None, None, 0)
    assert why in found["text"]


def test_track_prints_ships_without_an_echo_only_if_asked(tmp_path):
    path = recording(tmp_path / "run.pcap", 50, radar(WAYS[:1], 0), *fitted(*WAYS[:2], name="TERN"))
    plain, more = (
        [json.loads(line) for line in run("track", path, "--json", *FIXED_SITE, *flags).stdout.splitlines()]
        for flags in ([], ["--ais-targets"])
    )
    assert plain == [line for line in more if line["sensor"] != "ais"]
    assert (plain[-1]["mmsi"], plain[-1]["name"], plain[-1]["sensor"]) == (MMSI, "TERN", "both")
    *living, last = (line for line in more if line["mmsi"] == MMSI + 1)
    assert {line["status"] for line in living} == {"confirmed"} and last["status"] == "lost"
    assert last["range_m"] == pytest.approx(abs(WAYS[1]((last["time_of_day"] - START_UTC) % 86_400)), abs=5)
    assert (last["speed_kn"], last["course"]) == (16, 20)
    assert "  AIS  confirmed" in (table := run("track", path, *FIXED_SITE, "--ais-targets").stdout)
    assert "[TERN]" in table


def test_the_offered_correction_sets_the_real_firmware_and_cannot_be_made_twice():
    async def correcting(app, key):
        async with TestClient(TestServer(app, host="127.0.0.1")) as client:

            async def correction():
                scene = await (await client.get("/api/targets", params={"radar": key})).json()
                return scene["alignment"]["correction"]

            answer = await client.post("/api/device/align", json={"sac": 0, "sic": 1} | await correction())
            return answer.status, await correction()

    with site() as bench, console_on_pty() as (port, board), ThreadPoolExecutor(1) as pool:
        bench.run(90, radar(WAYS, -7, 150), *fitted(*WAYS))
        app = make_app(Monitor(""), True, targets=Watch(bench.station), device=port)
        key = next(iter(bench.station.radars.values())).key
        assert pool.submit(asyncio.run, correcting(app, key)).result() == (
            200,
            None,
        )  # Playwright may own a loop.
        assert float(board.get("bearing_offset")) == pytest.approx(7, abs=0.2)
        assert float(board.get("trigger_delay")) == pytest.approx(1000, abs=50)
