"""The set-up panel in a real Chromium, against the real firmware on a pseudo-terminal."""

import contextlib
import json
import threading
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from literadar.host.device.console import open_port
from tests.firmware.standin import console_on_pty
from tests.host.display.bridge import HOME, TRUE, Bridge, Radar, Transponders
from tests.host.display.browser import caught_up, drawn, enter, opened, point_at, press, until
from tests.host.display.ships import Ship
from tests.host.running import PATIENCE_S, run

BEACON = Ship(120, 600)


@pytest.fixture
def panel(browser):
    """The page with its panel open, its station, and the device's board and port."""
    with (
        console_on_pty() as (port, board),
        Bridge(device=port, detect="plots") as bridge,
        opened(browser, bridge.url) as page,
    ):
        bridge.sail(2, Radar([BEACON], (0, 1), noise=12))
        press(page, "Set-up")
        expect(page.locator("#settings details").first).to_be_visible()
        page.evaluate(
            "document.querySelectorAll('#settings details').forEach((group) => (group.open = true))"
        )
        yield page, bridge, board, port


def config(port, *words):
    result = run("config", "-d", port, "--timeout", PATIENCE_S, *words)
    assert result.exit_code == 0, result.output
    return result.stdout


def setting(port, key):
    return json.loads(config(port, "get", "--numbers"))[key]


def row_of(page, key):
    return page.locator(".setting", has=page.get_by_label(key, exact=True))


def test_what_is_unsaved_is_marked_and_replies_last_only_while_they_hold(panel):
    page, _, _, port = panel
    enter(page, "ttl", 9)
    expect(row_of(page, "ttl").locator(".reply")).to_have_text("ttl = 9")
    press(page, "Save")
    expect(page.locator("#device-reply")).to_have_text("Saved.")
    expect(page.locator("#device-unsaved")).to_be_empty()

    config(port, "set", "threshold", 4000)
    expect(page.locator("#device-unsaved")).to_have_text("Not saved: threshold")
    expect(page.locator("#device-reply")).to_be_empty()
    expect(row_of(page, "threshold").locator(".unsaved")).to_be_visible()
    expect(row_of(page, "ttl").locator(".unsaved")).to_be_hidden()

    enter(page, "ttl", 11)
    expect(row_of(page, "ttl").locator(".unsaved")).to_be_visible()
    press(page, "Restart")
    expect(page.locator("#reboot-drops")).to_contain_text("threshold")
    press(page, "Keep them")
    assert setting(port, "ttl") == 11
    press(page, "Restart")
    press(page, "Drop and restart")
    expect(page.get_by_label("ttl", exact=True)).to_have_value("9")
    expect(row_of(page, "ttl").locator(".reply")).to_be_empty()

    press(page, "Set-up")
    until(page, lambda: not len(drawn(page, "guard", "ascope")))
    config(port, "set", "threshold", 8000)
    until(page, lambda: len(drawn(page, "guard", "ascope")) > 200)


def test_half_a_number_is_never_sent_however_busy_or_silent_the_port(panel):
    page, _, board, port = panel
    field = page.get_by_label("dest_port", exact=True)
    with open_port(port, PATIENCE_S):
        enter(page, "dest_port", 8700)
        field.fill("86")
        expect(page.locator("#device-trouble")).to_contain_text("another program has open")
    expect(row_of(page, "dest_port").locator(".reply")).to_contain_text("dest_port = 8700")
    expect(field).to_have_value("86")
    assert setting(port, "dest_port") == 8700

    with silenced(board):
        expect(page.locator("#device-trouble")).to_contain_text("No connection to the device")
        expect(page.locator("#device-trouble")).to_be_in_viewport()
        expect(page.locator("#device-alarms")).to_have_text("Not connected")
    expect(page.locator("#device-trouble")).to_be_hidden()
    assert setting(port, "dest_port") == 8700

    field.press_sequentially("01")
    field.press("Tab")
    expect(row_of(page, "dest_port").locator(".reply")).to_contain_text("dest_port = 8601")
    for ttl in range(2, 9):  # The panel is asking too, all the while.
        config(port, "set", "ttl", ttl)


@contextlib.contextmanager
def silenced(board):
    running = threading.Event()
    board.world = lambda _: running.wait()
    try:
        yield
    finally:
        running.set()


def test_only_a_real_echo_of_the_present_picture_is_aligned_by(panel):
    page, bridge, _, port = panel

    def pick(bearing):
        bridge.sail(1, Radar([BEACON], (0, 1), noise=12))
        caught_up(page)
        page.mouse.click(*point_at(page, bearing, BEACON.range_m))

    pick(250)
    expect(page.locator("#picked")).to_contain_text("There is no echo there.")
    pick(BEACON.bearing)
    expect(page.locator("#picked")).to_contain_text("The echo's middle is at 12")
    config(port, "set", "bearing_offset", 10)
    expect(page.locator("#picked")).to_contain_text("no longer picked")
    expect(page.locator("#align")).to_be_disabled()

    pick(BEACON.bearing)
    page.get_by_label("Known bearing").fill("125")
    enter(page, "Known range", "4,281", exact=False)
    expect(page.locator("#align-reply")).to_contain_text("The comma in 4,281")
    enter(page, "Known range", "4,281 m", exact=False)
    expect(page.locator("#align-reply")).to_contain_text("trigger_delay")
    expect(page.locator("#align-reply")).not_to_contain_text("comma")


def test_passing_ships_offer_their_correction_once(panel):
    page, bridge, _, port = panel
    fleet = {str(at): Ship(at, 3000, at + 100, 12) for at in (20, 140, 250)}
    askew = [replace(ship, bearing=ship.bearing + 4, course=ship.course + 4) for ship in fleet.values()]
    radar = Radar(askew, (0, 1), summary=TRUE, position=HOME, video=False)
    bridge.sail(50, radar, Transponders(fleet))
    expect(page.locator("#ais-alignment")).to_contain_text("By 3 AIS ships")
    expect(page.locator("#align-by-ais")).to_be_disabled()  # For want of a live picture.
    bridge.sail(1, replace(radar, video=True), Transponders(fleet))
    press(page, "Correct by AIS")
    expect(page.locator("#align-reply")).to_contain_text("Aligned.")
    caught_up(page)
    expect(page.locator("#align-by-ais")).to_be_disabled()
    assert setting(port, "bearing_offset") == pytest.approx(-4, abs=0.3)


def test_the_picture_follows_a_device_that_is_renumbered(panel):
    page, bridge, _, _ = panel
    other = Radar([BEACON], (0, 2), "192.0.2.2")
    enter(page, "sic", 5)
    expect(row_of(page, "sic").locator(".reply")).to_have_text("sic = 5")
    bridge.sail(1, other, Radar([BEACON], (0, 5)))
    expect(page.locator("#source")).to_have_value("0/5 192.0.2.1")
    expect(page.locator("#state")).to_have_text("Live")
    assert not bridge.raised()


def test_the_picture_follows_it_without_the_panel_too(browser):
    with Bridge() as bridge, opened(browser, bridge.url) as page:
        bridge.sail(2, Radar([BEACON], (0, 1)))
        expect(page.locator("#source")).to_have_value("0/1 192.0.2.1")
        bridge.sail(1, Radar([BEACON], (3, 1)))
        expect(page.locator("#source")).to_have_value("3/1 192.0.2.1")
        expect(page.locator("#state")).to_have_text("Live")
