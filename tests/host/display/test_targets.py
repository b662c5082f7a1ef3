"""The list of targets and the operator's hand on them, in a real Chromium."""

import pytest
from playwright.sync_api import expect

from literadar.host.commands.station_options import StationOptions
from tests.host.display import ships
from tests.host.display.bridge import HOME, TRUE, Bridge, Instruments, Radar, Transponders
from tests.host.display.browser import (
    PHONE,
    caught_up,
    enter,
    find_echo,
    is_drawn_at,
    opened,
    point_at,
    press,
    targets,
    until,
)
from tests.host.display.ships import NM, Ship

MARKUP = "<img src=x onerror=alert(1)>&amp;"


def bearings(page):
    return [round(row[1], -1) for row in targets(page)]


def test_alarms_come_first_then_dangers_and_rows_hold_still_under_a_finger(browser):
    buoys = [Ship(bearing, 300 + bearing / 100) for bearing in (10, 130, 250)]
    wide, close, inside = Ship(60, 6000, 225, 12), Ship(300, 6000, 121, 12), Ship(180, 5000, 180, 8)
    radar = Radar([*buoys, wide, close, inside], video=False, position=HOME, summary=TRUE)
    with Bridge() as bridge, opened(browser, bridge.url) as page:
        bridge.sail(45, radar)
        until(page, lambda: bearings(page)[:3] == [300, 60, 180])
        expect(page.locator("#targets tbody td:nth-child(4)").last).to_have_text("fixed")
        order = bearings(page)
        for _ in range(3):
            bridge.sail(1, radar)
            caught_up(page)
            assert bearings(page) == order

        page.locator("#targets tbody tr").nth(1).hover()
        page.mouse.down()
        zone = {"name": "South", "kind": "guard", "near_m": 1000, "far_m": 9000, "start": 170, "end": 190}
        assert page.request.post(f"{page.url}api/operator/orders", data={"zones": [zone]}).ok
        expect(page.locator("#targets tbody tr").nth(2)).to_have_class("bad")
        caught_up(page)
        assert bearings(page) == order
        page.mouse.up()
        page.mouse.move(0, 0)
        until(page, lambda: bearings(page)[:3] == [180, 300, 60])

        page.locator("#acquire").focus()
        for key in ("Tab", "ArrowUp", "Enter"):  # The row that was pressed has been chosen, and is the third.
            page.keyboard.press(key)
        expect(page.locator("#targets tbody tr").nth(1)).to_have_attribute("aria-selected", "true")


def test_on_a_phone_an_echo_on_learnt_land_is_acquired_named_and_cancelled(browser):
    moored = Ship(100, 420)
    radar = Radar([moored], plots=False, land=ships.coast(30, 170, 50))
    with Bridge() as bridge, opened(browser, bridge.url, PHONE) as page:

        def tap(name):
            page.get_by_role("button", name=name, exact=True).tap()

        bridge.sail(3, radar)
        expect(page.locator("#learning")).to_have_text("Still learning the land")
        bridge.sail(45, radar)
        expect(page.locator("#learning")).to_be_hidden()
        until(page, lambda: is_drawn_at(page, "land", point_at(page, 90, 500), least_alpha=50))
        assert not is_drawn_at(page, "land", point_at(page, 270, 500), least_alpha=50)
        assert not targets(page)

        tap("Acquire")
        page.touchscreen.tap(*point_at(page, moored.bearing, moored.range_m))
        expect(page.locator("#chosen-title")).to_contain_text("Acquiring")
        bridge.sail(10, radar)
        ((number, bearing, range_nm, *_),) = until(page, lambda: targets(page))
        assert (bearing, range_nm * NM) == (pytest.approx(100, abs=4), pytest.approx(420, abs=40))
        assert is_drawn_at(page, "plot", point_at(page, bearing, range_nm * NM), 6)

        enter(page, "Name of the target", MARKUP)
        expect(page.locator("#targets tbody td").last).to_have_text(MARKUP)
        assert page.locator("img").count() == 1
        assert bridge.ask(lambda station: station.tracks[number].name) == MARKUP

        tap("Cancel track")
        expect(page.locator("#chosen")).to_be_hidden()
        bridge.sail(6, radar)
        caught_up(page)
        assert not targets(page) and not bridge.raised()


def test_zones_drawn_on_the_page_guard_and_exclude_and_outlast_a_restart(browser, tmp_path):
    radar = Radar([Ship(0, 100), Ship(300, 850)], position=HOME, summary=TRUE)
    with Bridge(keeping=StationOptions(state=tmp_path)) as bridge, opened(browser, bridge.url) as page:
        bridge.sail(6, radar)
        until(page, lambda: targets(page))
        page.get_by_text("More zones").click()
        page.get_by_label("Kind of the new zone").select_option("Exclusion")
        press(page, "Add")
        for corner in [(200, 300), (240, 620)]:
            page.mouse.click(*point_at(page, *corner))
        expect(page.locator("#zone-list li")).to_have_text(["Zone 1 Exclusion, from northRemove"])

        page.get_by_label("Kind of the new zone").select_option("Guard")
        page.get_by_label("Shape of the new zone").select_option("Area on the ground")
        enter(page, "Name of the new zone", MARKUP)
        for corner in [(70, 300), (70, 800), (110, 800), (110, 300)]:
            page.mouse.click(*point_at(page, *corner))
        press(page, "Done")
        expect(page.locator("#zone-count")).to_have_text("2")

        bridge.stop()
        bridge.start()
        radar.ships += [Ship(90, 500), Ship(220, 450)]
        bridge.sail(12, radar)
        expect(page.get_by_role("alert")).to_contain_text(f"is in the guard zone {MARKUP}")
        until(page, lambda: sorted(bearings(page)) == [0, 90, 300])
        until(page, lambda: is_drawn_at(page, "danger", point_at(page, 70, 600)))
        assert is_drawn_at(page, "excluded", point_at(page, 200, 450))

        press(page, f"Remove {MARKUP}")
        expect(page.locator("#banner")).to_be_hidden()


def test_what_is_relative_or_simulated_says_so_and_nothing_jumps_when_north_is_first_named(browser):
    radar = Radar([Ship(40, 600, 130, 6)], simulated=True)
    with Bridge() as bridge, opened(browser, bridge.url) as page:
        bridge.sail(12, radar)
        expect(page.locator("#targets tbody td").last).to_have_text("simulated")
        expect(page.locator("#target-note")).to_contain_text("relative to the radar")
        expect(page.locator("#course-unit")).to_have_text("° R")
        page.locator("#targets tbody tr").click()
        before = targets(page)[0]

        radar.summary = TRUE
        bridge.sail(1, radar, share=0.01)
        expect(page.locator("#course-unit")).to_have_text("° T")
        assert targets(page)[0][:2] == pytest.approx(before[:2], abs=1)
        expect(page.locator("#chosen")).to_be_visible()
        page.evaluate("document.getElementById('overlay').hidden = true")  # Its symbol hides the echo.
        page.locator("#afterglow").fill("100")
        until(
            page, lambda: find_echo(page) == pytest.approx(point_at(page, before[1], before[2] * NM), abs=12)
        )


def test_ais_names_ships_and_shows_an_echo_without_it_and_a_ship_without_an_echo(browser):
    known, dark, ghost = Ship(40, 500, 130, 5), Ship(140, 600, 270, 5), Ship(300, 600, 60, 5)
    radar = Radar([known, dark], summary=TRUE, position=HOME)
    with Bridge() as bridge, opened(browser, bridge.url) as page:

        def assert_drawn(colour, ship):
            place = point_at(page, *ship.seen(bridge.turns)[1:])
            until(page, lambda: is_drawn_at(page, colour, place, 12))

        bridge.sail(30, radar, Transponders({"<IMG SRC=X>": known, "GHOST": ghost}))
        for words in ("<IMG SRC=X>", "no AIS", "GHOST · no echo"):
            expect(page.get_by_role("cell", name=words, exact=True)).to_be_visible()
        assert len(targets(page)) == 3 and page.locator("img").count() == 1
        assert_drawn("odd", dark)
        assert_drawn("odd", ghost)

        bridge.sail(40, radar, Transponders({"<IMG SRC=X>": known}))
        expect(page.locator("#targets tr.faded")).to_contain_text("AIS overdue")
        assert_drawn("faded", ghost)


def test_a_buoy_leaves_a_relative_trail_but_no_true_one(browser):
    buoy, consort = Ship(45, 750, 180, 20), Ship(270, 500)  # As they move when own ship goes north at 20 kn.
    radar, own = Radar([buoy, consort], summary=TRUE), Instruments(speed_kn=20)
    with Bridge() as bridge, opened(browser, bridge.url) as page:
        page.get_by_label("Trails", exact=True).select_option("1 min")

        def trails_after_a_while():
            for _ in range(5):
                bridge.sail(1, radar, own)
                caught_up(page)
            astern = Ship(270, 500, 180, 20).seen(3)[1:]
            places = buoy.seen(bridge.turns - 5)[1:], astern
            return [is_drawn_at(page, "trail", point_at(page, *at), 6, "picture") for at in places]

        bridge.sail(1, radar)
        expect(page.get_by_label("Trail kind")).to_be_disabled()
        bridge.sail(5, radar, own)
        assert trails_after_a_while() == [True, False]
        page.get_by_label("Trail kind").select_option("True")
        caught_up(page)
        assert trails_after_a_while() == [False, True]
        expect(page.locator("#target-note")).to_contain_text("over the ground")
