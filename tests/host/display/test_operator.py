"""The operator's tools in a real Chromium, on the simulated SoC and on streams that the test sends."""

import contextlib
import re
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.host import build
from tests.host.display import ships
from tests.host.display.browser import (
    drawn,
    enter,
    find_echo,
    is_drawn_at,
    opened,
    pixels,
    point_at,
    read_cursor,
    targets,
    until,
)
from tests.host.display.ships import NM, TURN_S, Ship
from tests.host.running import PATIENCE_S, SERVE, address_of, started

TRUE = build.summary(b"LiteRadar; bearings from true north")


@contextlib.contextmanager
def played(browser, tmp_path, payloads, *flags):
    """The page, once a recording has ended."""
    (tmp_path / "in.pcap").write_bytes(build.capture(payloads))
    with (
        started("view", tmp_path / "in.pcap", "--speed", 100, *SERVE, *flags) as process,
        opened(browser, address_of(process)) as page,
    ):
        expect(page.locator("#state")).to_have_text("Ended")
        yield page


def test_a_ship_under_way_through_the_simulated_soc(browser, tmp_path):
    ship, turns = Ship(300, 1500, 95, 20), 24
    np.savez(tmp_path / "ship.npz", video=[ships.video([ship], turn, cells=200) for turn in range(turns)])
    flags = ["--scene", tmp_path / "ship.npz", "--turns", turns, "--port", 0, "--no-browser"]
    with started("demo", "--tracks", "--view", *flags) as demo, opened(browser, address_of(demo)) as page:
        page.get_by_label("Vector length").select_option("1 min")
        for label, value in [("from bearing", 305), ("to bearing", 340), ("to range", 0.7)]:
            enter(page, f"Zone {label}", value)
        expect(page.locator("#state")).to_have_text("Ended", timeout=5 * PATIENCE_S * 1000)
        seconds, *place = ship.seen(turns - 1)
        until(page, lambda: targets(page) and targets(page)[0][2] * NM < place[1] + 20)
        ((number, bearing, range_nm, course, speed, cpa, tcpa),) = targets(page)
        assert (bearing, range_nm * NM) == pytest.approx(place, rel=0.015)
        # A row of 2° lasts from its azimuth to the next, so all that is found in the video is turned by 1°.
        assert (course, speed) == pytest.approx((ship.course + 1, ship.speed_kn), abs=1)
        assert cpa * NM == pytest.approx(ship.cpa_m, abs=20)
        assert tcpa == pytest.approx((ship.tcpa_s - seconds) / 60, abs=0.1)

        def vector_reaches(after_s):
            ahead = ship.place(seconds + after_s)
            return is_drawn_at(page, "danger", point_at(page, np.degrees(np.angle(ahead)) + 1, abs(ahead)), 6)

        expect(page.get_by_role("alert")).to_have_text(f"Target {number:.0f} is in the guard zone")
        enter(page, "Zone to bearing", "320")
        until(page, lambda: vector_reaches(60))
        assert vector_reaches(30) and not vector_reaches(68)
        # Where it came from, the zone is empty now.
        for label, value in [("from bearing", 290), ("to bearing", 305), ("to range", 0.9)]:
            enter(page, f"Zone {label}", value)
        expect(page.locator("#banner")).to_be_hidden()

        for mark in ("EBL", "VRM"):
            page.get_by_role("checkbox", name=mark).check()
        page.evaluate("document.getElementById('overlay').style.opacity = 0")  # Its symbol hides the echo.
        page.mouse.click(*find_echo(page))
        until(page, lambda: not page.locator("#ebl-reading").inner_text().startswith("EBL 045"))
        _, ebl, reference, _, vrm, _ = page.locator("#marks").inner_text().replace("°", "").split()
        assert (float(ebl), reference) == (pytest.approx(place[0] + 1, abs=0.5), "T")
        assert float(vrm) * NM == pytest.approx(place[1], abs=12)


def test_plots_alone_give_a_list_by_cpa_and_alarms(browser, tmp_path):
    wide, close, leaving = Ship(40, 4000, 180, 15), Ship(280, 5000, 104, 20), Ship(160, 1500, 150, 10)
    stream = [each for turn in range(40) for each in ships.plots([wide, close, leaving], turn)]
    with played(browser, tmp_path, [build.summary(b"No alarm"), *stream]) as page:
        until(page, lambda: len(rows := targets(page)) == 3 and rows[0][2] * NM < close.seen(38)[2])
        for (_, bearing, range_nm, course, speed, cpa, tcpa), ship in zip(
            targets(page), (close, wide, leaving), strict=True
        ):
            seconds, *place = ship.seen(39)
            assert (bearing, range_nm * NM) == pytest.approx(place, rel=0.02)
            assert (course, speed) == pytest.approx((ship.course, ship.speed_kn), abs=1)
            assert (cpa, tcpa) == pytest.approx((ship.cpa_m / NM, (ship.tcpa_s - seconds) / 60), abs=0.2)
        expect(page.locator("#orientation")).to_have_text("Head-up")
        assert " T" not in page.locator("#targets thead").inner_text().replace("TCPA", "")
        assert is_drawn_at(page, "plot", point_at(page, *wide.seen(39)[1:]))
        assert not is_drawn_at(page, "plot", point_at(page, *wide.seen(0)[1:]))
        expect(page.locator("#banner")).to_be_hidden()

        numbers = [int(row[0]) for row in targets(page)]
        enter(page, "CPA limit", "0.3")
        enter(page, "TCPA limit", "12")
        expect(page.get_by_role("alert")).to_have_text(f"Target {numbers[0]} is within the CPA limit")
        page.get_by_role("button", name="Silence").click()
        expect(page.get_by_role("button", name="Silence")).to_be_hidden()
        enter(page, "CPA limit", "5")
        expect(page.get_by_role("alert")).to_have_text("Targets 1, 2 and 3 are within the CPA limit")
        expect(page.get_by_role("button", name="Silence")).to_be_visible()
        page.get_by_label("CPA alarm").uncheck()
        expect(page.locator("#banner")).to_be_hidden()

        # Two clicks, the second anticlockwise of the first and across north.
        page.get_by_label("Guard zone").check()
        page.mouse.click(*point_at(page, 60, 4000))
        page.mouse.click(*point_at(page, 340, 3000))
        expect(page.get_by_role("alert")).to_have_text(f"Target {numbers[1]} is in the guard zone")
        page.reload()
        expect(page.get_by_role("alert")).to_have_text(f"Target {numbers[1]} is in the guard zone")
        enter(page, "Zone to bearing", "20")
        expect(page.locator("#banner")).to_be_hidden()


def test_trails_and_night_on_video_alone(browser):
    ship = Ship(100, 600, 200, 100)
    with (
        started("view", "-", *SERVE, stdin=subprocess.PIPE) as process,
        opened(browser, address_of(process)) as page,
    ):
        page.get_by_label("Trails", exact=True).select_option("30 s")
        turns = [build.turn(ships.video([ship], turn), 180 * turn) for turn in (0, 3)]
        capture = build.capture(turns[0] + turns[1], period_us=int(TURN_S * 1e6 / 180))
        first = len(build.capture(turns[0]))
        page.evaluate("document.getElementById('picture').style.filter = 'none'")  # An old picture is grey.

        for part, turn in ((capture[:first], 0), (capture[first:], 3)):
            process.stdin.buffer.write(part)
            process.stdin.flush()
            place = ship.seen(turn)[1:]
            until(page, lambda at=place: find_echo(page) == pytest.approx(point_at(page, *at), abs=10))
        assert is_drawn_at(page, "trail", point_at(page, *ship.seen(0)[1:]), 8, "picture")
        page.get_by_label("Trails", exact=True).select_option("Off")
        until(page, lambda: not len(drawn(page, "trail", "picture")))

        day = pixels(page, "body").mean()
        page.get_by_role("button", name="Night").click()
        until(page, lambda: pixels(page, "body").mean() < day / 8)


def test_north_up_needs_true_bearings_and_head_up_then_needs_a_heading(browser, tmp_path):
    ship = Ship(124, 600)
    turn = build.turn(ships.video([ship], 0))
    with played(browser, tmp_path, [TRUE, *turn]) as page:
        expect(page.locator("#orientation")).to_have_text("North-up")
        expect(page.locator("#orientation")).to_be_disabled()
        expect(page.locator("#reference")).to_have_text("True bearings Heading unknown")
        assert read_cursor(page, *point_at(page, 124, 600))[1] == "T"
        assert not is_drawn_at(page, "heading", point_at(page, 0, 500))

        # The server's part in this is tested without a browser.
        def with_heading(route):
            route.fulfill(json=route.fetch().json() | {"heading": 70})

        page.route(re.compile("api/targets"), with_heading)
        until(page, lambda: is_drawn_at(page, "heading", point_at(page, 70, 500)))
        page.locator("#orientation").click()
        expect(page.locator("#orientation")).to_have_text("Head-up")
        until(page, lambda: find_echo(page) == pytest.approx(point_at(page, 55, 605), abs=4))
        assert read_cursor(page, *point_at(page, 54, 600))[:2] == (pytest.approx(124, abs=0.3), "T")
        assert is_drawn_at(page, "heading", point_at(page, 0, 500))
        assert not is_drawn_at(page, "heading", point_at(page, 70, 500))
        page.unroute_all(behavior="ignoreErrors")
