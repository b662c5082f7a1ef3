"""The page in a real Chromium, at the moments that matter: it must say nothing false."""

import pytest
from playwright.sync_api import expect

from literadar.host.commands.station_options import StationOptions
from tests.host.display import ships
from tests.host.display.bridge import BOW, TRUE, Bridge, Instruments, Radar
from tests.host.display.browser import (
    beeps,
    caught_up,
    enter,
    find_echo,
    is_drawn_at,
    opened,
    pixels,
    point_at,
    press,
    targets,
    until,
)
from tests.host.display.ships import NM, Ship

CLOSING = Ship(300, 820, 118, 6)
PASSING = Ship(40, 600, 130, 6)


def set_zone(page, start, end, far_nm):
    for label, value in [("from bearing", start), ("to bearing", end), ("to range", far_nm)]:
        enter(page, f"Zone {label}", value)
    expect(page.locator("#guard-state")).not_to_be_empty()


def test_a_reload_and_a_restart_change_nothing_that_the_operator_chose(browser):
    first, second = Radar([PASSING], video=False), Radar([CLOSING], (7, 43), "192.0.2.2")
    with Bridge() as bridge, opened(browser, bridge.url) as page:
        bridge.sail(12, first, second)
        page.locator("#source").select_option("7/43 192.0.2.2")
        until(page, lambda: [row[1] for row in targets(page)] == [pytest.approx(300, abs=2)])
        enter(page, "CPA limit", 0.1)
        page.locator("#range").select_option("Range 0.75 NM")
        enter(page, "EBL bearing", 123)
        enter(page, "VRM range", 0.4)
        alarm = f"Target {targets(page)[0][0]:.0f} is within the CPA limit"

        def assert_as_chosen():
            expect(page.get_by_label("CPA alarm")).to_be_checked()
            expect(page.get_by_label("CPA limit", exact=True)).to_have_value("0.1")
            expect(page.locator("#range")).to_have_value("Range 0.75 NM")
            expect(page.locator("#marks span")).to_have_text(["EBL 123.0° R", "VRM 0.400 NM"])

        expect(page.get_by_role("alert")).to_have_text(alarm)
        page.reload()
        expect(page.get_by_role("alert")).to_have_text(alarm)
        expect(page.locator("#state")).to_have_text("Alarm")
        expect(page.locator("#source")).to_have_value("7/43 192.0.2.2")
        assert_as_chosen()

        # The station has no folder for its state, and the chosen radar is silent at first.
        bridge.stop()
        bridge.start()
        bridge.sail(8, first)
        expect(page.get_by_role("alert")).to_contain_text("The chosen radar, 7/43 192.0.2.2, is not heard")
        assert not targets(page)
        until(page, lambda: bridge.ask(lambda station: station.tracker.limits.cpa_m) == 0.1 * NM)
        bridge.sail(12, first, second)
        expect(page.locator("#source")).to_have_value("7/43 192.0.2.2")
        expect(page.get_by_role("alert")).to_contain_text("is within the CPA limit")
        assert_as_chosen()


@pytest.mark.parametrize(
    "detect, words", [("auto", "is within the CPA limit"), ("plots", "sends video but no plots")]
)
def test_when_only_the_plots_stop_an_alarm_always_stands(browser, detect, words):
    radar = Radar([CLOSING], noise=4)
    with Bridge(cpa=200, detect=detect) as bridge, opened(browser, bridge.url) as page:
        bridge.sail(12, radar)
        expect(page.get_by_role("alert")).to_contain_text("is within the CPA limit")
        radar.plots = False
        for _ in range(25):
            bridge.sail(1, radar)
            assert bridge.alarms()
        caught_up(page)
        expect(page.get_by_role("alert")).to_contain_text(words)
        expect(page.locator("#state")).not_to_have_text("Live")
        expect(page.locator("#target-note")).to_contain_text(
            "Found in the video" if detect == "auto" else "Nothing is tracked"
        )


def test_every_alarm_sounds_and_what_is_old_is_grey_or_gone(browser):
    radar = Radar([CLOSING, PASSING])
    with Bridge() as bridge, opened(browser, bridge.url) as page:

        def is_grey():
            colours = pixels(page, "#disc")
            inside = colours[len(colours) // 6 : -len(colours) // 6, len(colours) // 6 : -len(colours) // 6]
            return (inside.max(-1) - inside.min(-1)).max() < 20

        def assert_old():
            expect(page.get_by_role("alert")).to_contain_text("this picture is old")
            expect(page.locator("#targets td").first).to_have_css("text-decoration-line", "line-through")
            assert is_grey() and beeps(page)

        bridge.sail(10, radar)
        expect(page.locator("#mute")).to_have_text("Alarms cannot sound until you click the page")
        expect(page.locator("#mute")).to_be_visible()
        page.locator("#summary").click()
        expect(page.locator("#mute")).to_be_hidden()
        expect(page.locator("#state")).to_have_text("Live")
        page.locator("#afterglow").fill("100")
        assert not is_grey()

        bridge.sail(1)
        assert_old()
        press(page, "Silence")
        bridge.sail(7)
        expect(page.get_by_role("alert")).to_contain_text("has fallen silent")
        assert not targets(page) and beeps(page)

        # A quarter of a turn has passed one ship, and not yet the other.
        bridge.sail(1, radar, share=0.25)
        expect(page.locator("#state")).to_have_text("Live")
        passed = point_at(page, *PASSING.seen(bridge.turns - 1)[1:])
        until(page, lambda: find_echo(page) == pytest.approx(passed, abs=12))

        radar.summary = "LiteRadar; ALARM: trigger lost"
        bridge.sail(10, radar)
        expect(page.get_by_role("alert")).to_contain_text("ALARM: trigger lost")
        assert beeps(page)
        press(page, "Acknowledge")
        expect(page.locator("#alarm-list")).to_contain_text("acknowledged")
        expect(page.locator("#silence")).to_be_hidden()
        page.locator("#history summary").click()
        expect(page.locator("#history-list small")).to_contain_text(
            ["acknowledged", "raised", "cleared", "raised"]
        )

        bridge.stop()
        expect(page.locator("#state")).to_have_text("Offline")
        assert_old()


def test_neither_an_old_picture_nor_a_half_typed_limit_raises_an_alarm(browser):
    coast = ships.coast(200, 230, 40)
    with Bridge() as bridge, opened(browser, bridge.url) as page:
        radar = Radar([Ship(300, 500, 300, 4)], land=coast)
        bridge.sail(10, radar)
        set_zone(page, 190, 210, 0.45)
        field = page.get_by_label("Zone to bearing")  # To 2°, or to 21°, the zone would hold the ship.
        field.fill("")
        for key in "215":
            field.press(key)
            caught_up(page)
            bridge.sail(1, radar)
            assert bridge.ask(lambda station: station.tracker.limits.zones.guard[0].end) == 210
        field.press("Enter")
        until(page, lambda: bridge.ask(lambda station: station.tracker.limits.zones.guard[0].end) == 215)
        bridge.sail(8)
        expect(page.get_by_role("alert")).to_have_text("Radar 7/42 from 192.0.2.1:8600 has fallen silent")
        assert bridge.raised() == ["radar_silent"]


def test_losing_the_heading_in_head_up_is_an_alarm(browser):
    radar = Radar([PASSING], summary=TRUE)
    with Bridge() as bridge, opened(browser, bridge.url) as page:
        bridge.sail(4, radar, Instruments(heading=70))
        press(page, "North-up")
        expect(page.locator("#orientation")).to_have_text("Head-up")
        expect(page.locator("#banner")).to_be_hidden()
        bridge.sail(8, radar)
        expect(page.get_by_role("alert")).to_contain_text(
            "The heading is lost, so the picture is now north-up"
        )
        assert beeps(page)
        bridge.sail(4, radar, Instruments(heading=70))
        expect(page.locator("#banner")).to_be_hidden()
        expect(page.locator("#orientation")).to_have_text("Head-up")


def test_a_true_zone_stays_true_or_says_that_it_cannot(browser):
    radar = Radar([Ship(100, 500, 100, 4)], summary=TRUE)
    with Bridge() as bridge, opened(browser, bridge.url) as page:
        bridge.sail(8, radar)
        expect(page.locator("#reference")).to_contain_text("True bearings")
        set_zone(page, 150, 170, 0.45)

        radar.summary = BOW
        bridge.sail(8, radar)
        expect(page.get_by_role("alert")).to_contain_text("its bearings are true, and north is not known")
        expect(page.locator("#guard-limits .sign")).to_have_text(["° T", "° T"])
        assert not is_drawn_at(page, "guard", point_at(page, 150, 600))

        # With a heading of 60°, the ship at 100° from the bow is in the zone.
        bridge.sail(12, radar, Instruments(heading=60))
        expect(page.get_by_role("alert")).to_contain_text("is in the guard zone")
        until(page, lambda: is_drawn_at(page, "danger", point_at(page, 90, 300)))
        assert ("zone", "raised") not in bridge.alarms()


def test_without_the_secret_a_viewer_can_only_silence_their_own_browser(browser, tmp_path):
    with (
        Bridge(cpa=200, secret="abcd-efgh", keeping=StationOptions(state=tmp_path)) as bridge,
        opened(browser, bridge.url) as page,
    ):
        bridge.sail(12, Radar([CLOSING], video=False))
        press(page, "Silence")
        expect(page.locator("#silence")).to_be_hidden()
        page.get_by_label("CPA alarm").click()
        page.locator("#unlock-cancel").click()
        expect(page.locator("#cpa-reply")).to_have_text("This needs the secret.")
        expect(page.get_by_label("CPA alarm")).to_be_checked()
        assert bridge.alarms() == [("cpa", "raised")]

        press(page, "Acknowledge")
        for secret, reply in [("wrong", ""), ("ABCD-efgh", "That is not the secret.")]:
            expect(page.locator("#unlock-reply")).to_have_text(reply)
            page.locator("#secret").fill(secret)
            press(page, "Unlock")
        until(page, lambda: bridge.alarms() == [("cpa", "acknowledged")])


def test_the_guard_zone_that_a_release_kept_in_the_browser_is_handed_to_the_station(browser):
    with Bridge() as bridge, opened(browser, bridge.url) as page:
        page.evaluate(
            """localStorage["literadar.guard"] = "true";
            localStorage["literadar.guard-sector"] = '{"from":280,"span":100,"innerM":100,"outerM":900}'"""
        )
        page.reload()
        bridge.sail(10, Radar([CLOSING], video=False))
        expect(page.get_by_role("alert")).to_have_text("Target 1 is in the guard zone")
        expect(page.get_by_label("Zone to bearing")).to_have_value("020.0")
