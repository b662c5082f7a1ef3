"""What `scripts/signalk` runs: the SoC's capture through a station and a real server, into Freeboard-SK."""

import argparse
import cmath
import contextlib
import io
import json
import math
import re
import shutil
import socket
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from literadar.host.recording import datagrams
from literadar.sim.launcher.tracks import CELLS, POSITION, ROWS
from literadar.sim.world.harbour import TURN_S, harbour_under_way
from tests.host.running import started
from tests.host.station.kills import addresses
from tests.signalk.server import PATIENCE_S, RADARS, URL, Server, until

RECORDED = Path(__file__).with_name("recorded.json")
STATION = 'udp = "127.0.0.1:8600"\nsignalk = "127.0.0.1:4123"\ncpa = "0.25nm"'
SIZE, ZOOM = 800, 13.5
PIXEL_M = 40_075_017 * math.cos(math.radians(POSITION[0])) / 256 / 2**ZOOM

# The station's flags, own ship's heading, and the true bearing of the video's first row.
CASES = {
    "site": (["--position", "{},{}".format(*POSITION), "--bearings", "true"], None, 0),
    "bow-up": (["--bearings", "bow"], 70, 70),
    "north-up": (["--bearings", "true"], 250, 0),
}

# A dialog about the internet, and the alarms, would cover the picture.
HIDDEN = ".cdk-overlay-container {display: none} fb-alert, fb-alert * {opacity: 0 !important}"
_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--no-proxy-server"]
_SET_UP = """([centre, zoom]) => {
    const config = JSON.parse(localStorage.freeboard_config);
    Object.assign(config.map, {center: centre, zoomLevel: zoom});
    Object.assign(config.radars, {overlay: true, rings: false});
    localStorage.freeboard_config = JSON.stringify(config);
}"""


@contextlib.contextmanager
def playing(timed, address, server, heading):
    """Send datagrams at their times, with a ship's instruments for the station and for the server."""
    stop = threading.Event()

    def play(link):
        start, due = time.monotonic(), 0
        for time_s, payload in timed:
            if stop.wait(max(0, start + time_s - time.monotonic())):
                return
            link.sendto(payload, address)
            if heading is not None and time_s >= due:
                due = time_s + 0.2
                link.sendto(b"$HEHDT,%d,T\r\n$GPGLL,5430.0,N,00500.0,E,,A\r\n" % heading, address)
                place = {"latitude": POSITION[0], "longitude": POSITION[1]}
                server.hear({"navigation.headingTrue": math.radians(heading), "navigation.position": place})

    with socket.socket(type=socket.SOCK_DGRAM) as link:
        (thread := threading.Thread(target=play, args=(link,))).start()
        try:
            yield
        finally:
            stop.set()
            thread.join()


@contextlib.contextmanager
def station(flags):
    with tempfile.TemporaryDirectory() as folder:
        (settings := Path(folder) / "station.toml").write_text(STATION)
        with started("serve", settings, *flags) as process:
            yield process, addresses(process)[0]


class Chart:
    def __init__(self, browser, server, pictures):
        self.page, self._pictures = browser.new_page(viewport={"width": SIZE, "height": SIZE}), pictures
        self._server = server
        self.page.set_default_timeout(PATIENCE_S * 1000)
        self.page.route(re.compile(f"^(?!{URL})|applicationData"), lambda route: route.abort())
        address = f"{URL}/@signalk/freeboard-sk/?token={server.token}"
        self.page.goto(address)
        self.page.wait_for_function("localStorage.freeboard_config")
        self.page.goto(f"{URL}/signalk")
        self.page.evaluate(_SET_UP, [POSITION[::-1], ZOOM])
        self.page.goto(address)
        self.page.add_style_tag(content=HIDDEN)

    def look(self, name):
        time.sleep(TURN_S)
        with self._server.paused():  # Without a GPU, Chromium is never done with drawing while spokes come.
            picture = Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")
        picture.save(self._pictures / f"{name}.png")
        return np.asarray(picture).astype(int)

    def says(self, text):
        return text in self.page.inner_text("body")


def strong(picture):
    red, green, blue = np.moveaxis(picture, 2, 0)
    return (red > 200) & (green < 190) & (blue < 50)


def is_blank(picture):
    """But for own ship's symbol, and the buttons and alarms round the edge."""
    return strong(picture)[200:-60, 60:-60].sum() < 400


def has_label(picture, place):
    """No echo is grey."""
    return miss_m(picture.max(axis=2) < 130, place, within_m=450) is not None


def miss_m(mask, place, within_m=110):
    """From a place to the middle of what is lit around it, or None if nothing is."""
    rows, columns = np.nonzero(mask)
    places = (SIZE / 2 - 0.5 - rows + 1j * (columns + 0.5 - SIZE / 2)) * PIXEL_M
    misses = places - place
    near = misses[abs(misses) < within_m]
    return abs(near.mean()) if len(near) > 3 else None


def targets_of(server):
    known = server.ask("/signalk/v1/api/").get("targets", {})
    return {
        name: each
        for name, each in known.items()
        if each.get("navigation", {}).get("position", {}).get("value")
    }


def dangers_of(server):
    notifications = server.ask("/signalk/v1/api/vessels/self").get("notifications", {})
    approaches = notifications.get("navigation", {}).get("closestApproach", {})
    return {name: each["value"] for name, each in approaches.items() if each["value"]["state"] == "alarm"}


def danger_at(server, place):
    """The target that has left `place` towards the radar and its alarm, without what the server adds."""
    for name, danger in dangers_of(server).items():
        if target := targets_of(server).get(name):
            values = {f"navigation.{key}": each["value"] for key, each in target["navigation"].items()}
            north, east = (values["navigation.position"][key] for key in ("latitude", "longitude"))
            east_m = (east - POSITION[1]) * 111_320 * math.cos(math.radians(north))
            made_m = (place - complex((north - POSITION[0]) * 111_320, east_m)) * abs(place) / place
            if not (0 < made_m.real < 350 and abs(made_m.imag) < 40):
                continue
            values |= {key: target[key]["value"] for key in ("name", "sameAs")}
            return {
                "target": values,
                "danger": {key: danger[key] for key in ("state", "method", "message", "data")},
                "capabilities": server.ask(f"{RADARS}/0_1_127_0_0_1/capabilities"),
            }
    return None


def try_case(name, server, browser, capture, pictures):
    flags, heading, turned = CASES[name]
    voyage = harbour_under_way(1, ROWS, CELLS).voyages[1]  # Bound for the radar, and clear of all else.
    range_m, bearing = voyage.at(voyage.seen_s(0))
    place = cmath.rect(range_m, math.radians(bearing + turned))
    video = [(time_s, payload) for time_s, payload in capture if payload[0] == 240 and time_s < TURN_S]
    again = ((turn * TURN_S + time_s, payload) for turn in range(1000) for time_s, payload in video)

    with station([*flags, "--detect", "plots"]) as (process, address):
        with playing(again, address, server, heading):
            until(lambda: server.ask(RADARS + "/0_1_127_0_0_1/controls")["power"]["value"], "video came")
            chart = Chart(browser, server, pictures)

            def echo():
                error_m = miss_m(strong(chart.look(f"{name}-echo")), place)
                return error_m is not None and error_m < 25 and [error_m]

            print(f"{name}: the echo is {until(echo, 'the echo lay at its place')[0]:.0f} m from its place")
            process.kill()
        until(lambda: is_blank(chart.look(f"{name}-killed")), "the picture went with its station")
        until(lambda: chart.says("station does not answer"), "the station was missed")

    with station([*flags, "--detect", "video"]) as (process, address):
        with playing(capture, address, server, heading):
            said = until(lambda: danger_at(server, place), "the ship had a target and an alarm")
            until(lambda: chart.says("will pass at"), "the alarm was shown")
            assert has_label(chart.look(f"{name}-targets"), place), "the target is not drawn"
        until(lambda: not (targets_of(server) or dangers_of(server)), "the targets went with the radar")
        until(
            lambda: chart.says("has fallen silent") and not chart.says("will pass at"), "the radar was missed"
        )
        silent = chart.look(f"{name}-silent")
        assert is_blank(silent) and not has_label(silent, place), "the chart is frozen"
        process.terminate()
        process.wait(PATIENCE_S)
    chart.page.close()
    return said


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("installed", type=Path)
    parser.add_argument("capture", type=Path)
    parser.add_argument("--only", choices=CASES, action="append")
    parser.add_argument("--record", action="store_true")
    arguments = parser.parse_args()
    found = list(datagrams(arguments.capture, targets=True))
    capture = [((each.time_ns - found[0].time_ns) / 1e9, each.payload) for each in found]

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_WEBGL)
        for name in arguments.only or CASES:
            with (
                tempfile.TemporaryDirectory() as home,
                Server(arguments.installed, Path(home)).running() as server,
            ):
                assert server.is_locked()
                said = try_case(name, server, browser, capture, arguments.installed)
            print(f"{name}: its targets and its alarm came and went")
    if arguments.record:
        RECORDED.write_text(json.dumps({"server": arguments.installed.name} | said, indent=1) + "\n")


if __name__ == "__main__":
    main()
