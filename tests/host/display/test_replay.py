"""Looking back in a real Chromium, while the live watch goes on."""

import pytest
from playwright.sync_api import expect

from tests.host.archive.traffic import facts, read, recorded
from tests.host.display.bridge import NOON_S, Bridge, Radar
from tests.host.display.browser import caught_up, find_echo, opened, point_at, press, targets, until
from tests.host.display.ships import NM, TURN_S, Ship

PASSING = Ship(290, 800, 100, 16)


def test_an_alarm_is_replayed_and_saved_and_never_passes_for_the_present(browser, tmp_path):
    with Bridge(cpa=200, tcpa=30, recording=tmp_path) as bridge, opened(browser, bridge.url) as page:
        bridge.sail(60, Radar([PASSING]))
        bridge.sail(20, Radar([], noise=3))
        recorded(tmp_path, bridge.heard)
        raised_s = bridge.ask(lambda station: station.alarms.history[0].utc) - NOON_S
        expect(page.locator("#state")).to_have_text("Live")
        page.locator("#afterglow").fill("100")

        def go(seconds):
            page.locator("#replay-time").fill(str(NOON_S + seconds))
            expect(page.locator("#replay-clock")).to_have_text(
                f"2026-01-01 12:{seconds // 60:02}:{seconds % 60:02} UTC"
            )

        page.get_by_text("History").click()
        with page.expect_request("**/api/replay") as begun:
            page.locator("#history-list").get_by_role("button", name="Replay").last.click()
        assert begun.value.post_data_json["at"] - NOON_S == pytest.approx(raised_s - 30, abs=0.01)
        expect(page.locator("#state")).to_have_text("Replay")
        expect(page.locator("#replay-sign")).to_be_visible()
        expect(page.locator("#acquire")).to_be_hidden()

        press(page, "Pause")
        go(85)
        expect(page.locator("#replay-alarms")).to_have_text("Then: Target 1 is within the CPA limit")
        then = PASSING.seen(round(85 / TURN_S) - 1)[1:]
        until(page, lambda: targets(page) and targets(page)[0][2] * NM == pytest.approx(then[1], abs=25))
        page.evaluate("document.getElementById('overlay').hidden = true")  # Its symbol hides the echo.
        until(page, lambda: find_echo(page) == pytest.approx(point_at(page, *then), abs=12))
        expect(page.locator("#banner")).to_be_hidden()

        press(page, "Mark")
        go(95)
        with page.expect_download() as saved:
            page.get_by_role("link", name="Save 10 s").click()
        stretch = [each for each in bridge.heard if 85 <= (each.time_ns - NOON_S * 10**9) / 1e9 <= 95]
        assert sorted(read(saved.value.path())) == sorted(facts(stretch))

        page.get_by_label("Speed of the replay").select_option("60×")
        press(page, "Pause")
        expect(page.locator("#replay-clock")).to_contain_text("the end")
        bridge.sail(5)
        expect(page.get_by_role("alert")).to_contain_text("has fallen silent")

        bridge.sail(2, Radar([], noise=3))
        expect(page.locator("#banner")).to_be_hidden()
        sounded = page.evaluate("beeps")
        press(page, "Back to live")
        expect(page.locator("#state")).to_have_text("Live")
        caught_up(page)
        assert not targets(page) and not find_echo(page) and page.evaluate("beeps") == sounded
