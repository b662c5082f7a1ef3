"""The display in a real Chromium."""

import signal
import socket

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.host import build
from tests.host.display.browser import (
    PHONE,
    drawn,
    find_echo,
    is_drawn_at,
    opened,
    point_at,
    read_cursor,
    until,
)
from tests.host.display.ships import CELL_M
from tests.host.running import PATIENCE_S, SERVE, address_of, listening, started


def scene(bearing, cell=75):
    """180 rows of 100 cells, with a ship whose middle is at `bearing` and the near edge of `cell`."""
    picture = np.zeros((180, 100), np.uint8)
    picture[bearing // 2 - 1 : bearing // 2 + 1, cell - 2 : cell + 2] = 215
    return picture


def assert_ship(page, bearing, cell=75):
    """By where it is drawn, and by what the cursor says there."""
    until(page, lambda: find_echo(page) == pytest.approx(point_at(page, bearing, cell * CELL_M), abs=2))
    x, y = find_echo(page)
    assert_cursor(page, x, y, bearing, cell)
    return x, y


def assert_cursor(page, x, y, bearing, cell=75):
    assert read_cursor(page, x, y) == (
        pytest.approx(bearing, abs=0.5),
        "R",
        pytest.approx(cell * CELL_M, abs=0.7 * CELL_M),
    )


def ascope_peak(page):
    """Where the trace is high, as a share of the way from its left end to its right."""
    x, y = drawn(page, "trace", "ascope").T
    return len(x) and (x[y < y.max() - 30].mean() - x.min()) / np.ptp(x)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """The address of a display that has played a ship at 124°, and lost ten radials at 200°."""
    path = tmp_path_factory.mktemp("page") / "ship.pcap"
    turn = build.turn(scene(124))
    path.write_bytes(build.capture(turn[:100] + turn[110:], period_us=10_000))
    with started("view", path, "--speed", 100, *SERVE) as process:
        yield address_of(process)


def test_a_ship_through_the_simulated_soc(browser, tmp_path):
    np.savez(tmp_path / "ship.npz", video=scene(56, cell=60))
    with started("demo", "--view", "--scene", tmp_path / "ship.npz", "--port", 0, "--no-browser") as demo:
        with opened(browser, address_of(demo)) as page:
            expect(page.locator("#source")).to_contain_text("0/1 from 192.168.1.50")
            until(
                page, lambda: page.request.get(f"{page.url}api/status").json()["sources"][0]["videos"] > 180
            )
            page.locator("#afterglow").fill("100")
            assert_ship(page, 56, cell=60)
            expect(page.locator("#radials")).to_have_text("180")
            expect(page.locator("#lost")).to_have_text("0")
            expect(page.locator("#summary")).to_contain_text("LiteRadar")
        demo.send_signal(signal.SIGINT)
        assert demo.wait(PATIENCE_S) == 0
        assert "Traceback" not in demo.stderr.read()


def test_figures_and_controls(browser, recording):
    with opened(browser, recording) as page:
        expect(page.locator("#notice")).to_have_text("The recording has ended")
        expect(page.locator("#banner")).to_be_hidden()
        expect(page.locator("#signal dd")).to_have_text(["35.3 rpm", "170", "0.1 Mbit/s", "10"])
        x, y = assert_ship(page, 124)

        page.locator("#units").select_option("km")
        expect(page.locator("#range")).to_have_value("Range 1 km")
        expect(page.locator("#rings")).to_have_text("Rings 0.25 km")
        x, y = assert_ship(page, 124)

        page.mouse.click(x, y)
        expect(page.locator("#follow")).to_be_visible()
        until(page, lambda: ascope_peak(page) == pytest.approx(0.75, abs=0.02))

        page.mouse.move(x, y)
        page.mouse.wheel(0, -400)
        page.mouse.down()
        page.mouse.move(*(centre := point_at(page, 0, 0)))
        page.mouse.up()
        expect(page.locator("#range")).to_have_value("Range 0.125 km")
        expect(page.locator("#rings")).to_have_text("Rings 0.025 km")
        until(page, lambda: find_echo(page) == pytest.approx(centre, abs=10))
        assert_cursor(page, *find_echo(page), 124)
        # The radar is now far off the screen, but the bearing scale is not, and the A-scope has zoomed too.
        assert is_drawn_at(page, "scale", point_at(page, 0, 125))
        assert ascope_peak(page) == pytest.approx(0.5, abs=0.1)

        page.locator("#zoom-fit").click()
        until(page, lambda: find_echo(page) == pytest.approx((x, y), abs=1))
        page.locator("#afterglow").fill("20")
        until(page, lambda: not find_echo(page))
        page.locator("#afterglow").fill("100")
        until(page, lambda: find_echo(page))
        page.locator("#gain").fill("-12")
        until(page, lambda: not find_echo(page))

        page.reload()
        expect(page.locator("#gain-db")).to_have_text("-12 dB")


def test_on_a_phone(browser, recording):
    with opened(browser, recording, PHONE) as page:
        expect(page.locator("#state")).to_have_text("Ended")
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
        for name in ("EBL", "VRM", "Trails", "Night", "Guard", "Targets"):
            controls = (
                page.get_by_role(role, name=name) for role in ("checkbox", "combobox", "button", "table")
            )
            assert any(control.count() for control in controls), name
        page.touchscreen.tap(*assert_ship(page, 124))
        expect(page.locator("#ascope-bearing")).to_contain_text("12")


def test_a_live_stream_from_nothing_to_offline(browser):
    markup = "ALARM <img src=x onerror=alert(1)> &amp;"
    with (
        listening("view", *SERVE) as (process, address),
        opened(browser, address_of(process)) as page,
        socket.socket(type=socket.SOCK_DGRAM) as sender,
        socket.socket(type=socket.SOCK_DGRAM) as other,
    ):

        def send(*payloads, by=sender):
            for payload in payloads:
                by.sendto(payload, address)

        expect(page.locator("#waiting")).to_contain_text(f"Listening on UDP 127.0.0.1:{address[1]}")
        send(*build.turn(scene(40), source=(0, 1)))
        expect(page.locator("#waiting")).to_be_hidden()
        expect(page.locator("#banner")).to_contain_text("this picture is old")

        # A second radar is offered, but does not take the silent one's place.
        send(
            build.summary(markup.encode(), (0, 2)),
            *build.turn(scene(300), source=(0, 2)),
            b"\xf0junk",
            by=other,
        )
        expect(page.locator("#source option")).to_have_count(2)
        expect(page.locator("#troubles")).to_contain_text("Damaged: 1")
        expect(page.locator("#source option:checked")).to_contain_text("0/1")

        page.locator("#source").select_option(index=1)
        expect(page.locator("#summary")).to_have_text(markup)
        expect(page.locator("#summary")).to_have_class("bad")
        page.evaluate("document.getElementById('picture').style.filter = 'none'")  # An old picture is grey.
        expect(page.locator("#banner")).to_contain_text(markup)
        assert page.locator("img").count() == 1
        assert_ship(page, 300)

        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_S) == 0
        expect(page.locator("#state")).to_have_text("Offline")
