"""What can be read and reached, by day and night, on a laptop and a phone."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.host.display.bridge import TRUE, Bridge, Instruments, Radar
from tests.host.display.browser import MARGIN_PX, PHONE, opened, pixels, press, targets, until
from tests.host.display.ships import Ship

# The colour of each text that shows, and the first background behind it.
_TEXTS = """[...document.querySelectorAll("body *")].flatMap((each) => {
  const hasText = [...each.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim());
  if (!hasText || !each.checkVisibility()) return [];
  let behind = each;
  while (getComputedStyle(behind).backgroundColor === "rgba(0, 0, 0, 0)") behind = behind.parentElement;
  return [[each.textContent, getComputedStyle(each).color, getComputedStyle(behind).backgroundColor]];
})"""
_ON_CANVAS = """["scale", "ink", "track", "danger", "odd", "ais", "faded", "plot", "guard"]
  .map((ink) => [ink, ink === "scale" ? "back" : "disc"])
  .map((names) => [names[0], ...names.map((name) => {
    const probe = document.body.appendChild(document.createElement("i"));
    probe.style.color = `var(--${name})`;
    return getComputedStyle(probe).color;
  })])"""


def contrast(*colours):
    """As the Web Content Accessibility Guidelines define it."""
    shares = np.array([re.findall(r"[\d.]+", colour)[:3] for colour in colours], float) / 255
    light = np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)
    darker, lighter = np.sort(light @ (0.2126, 0.7152, 0.0722))
    return (lighter + 0.05) / (darker + 0.05)


@pytest.fixture(scope="module")
def bridge():
    with Bridge(cpa=200) as bridge:
        radar = Radar([Ship(300, 820, 118, 6), Ship(40, 600, 130, 6)], summary=TRUE)
        bridge.sail(12, radar, Instruments(heading=70))
        yield bridge


def test_labels_can_be_read_and_the_night_is_dark_from_the_first_paint(browser, bridge):
    with opened(browser, bridge.url) as page:
        until(page, lambda: len(targets(page)) == 2)
        for label in ("EBL", "VRM"):
            page.get_by_role("checkbox", name=label).check()
        for _ in ("day", "night"):
            texts = page.evaluate(_TEXTS) + page.evaluate(_ON_CANVAS)
            assert len(texts) > 60
            assert [text for text, *colours in texts if contrast(*colours) < 4.5] == []
            press(page, "Night")
        press(page, "Night")

        page.route("**/app.js", lambda route: route.abort())
        page.reload()
        assert pixels(page, "body").mean() < 15


def test_the_plus_button_zooms_in_as_the_plus_key_does(browser, bridge):
    with opened(browser, bridge.url) as page:
        expect(page.locator("#range")).to_have_value("Range 0.5 NM")
        page.get_by_role("button").filter(has_text="+").click()
        expect(page.locator("#range")).to_have_value("Range 0.25 NM")
        page.locator("#overlay").press("+")
        expect(page.locator("#range")).to_have_value("Range 0.125 NM")


@pytest.mark.parametrize("size", [(390, 844), (320, 568), (844, 390)])
def test_on_a_phone_nothing_covers_the_rim_and_all_can_be_hit(browser, bridge, size):
    phone = PHONE | {"viewport": dict(zip(("width", "height"), size, strict=True)), "device_scale_factor": 1}
    with opened(browser, bridge.url, phone) as page:
        expect(page.locator("#reference")).to_contain_text("Heading 070.0")
        assert page.evaluate("document.documentElement.scrollWidth") == size[0]
        scope = page.locator("#scope").bounding_box()
        centre = np.array([scope["x"] + scope["width"] / 2, scope["y"] + scope["height"] / 2])
        rim_px = min(scope["width"], scope["height"]) / 2 - MARGIN_PX + 8  # With the scale's ticks.
        for part in page.locator(".corner.top :is(button, select, span)").all():
            x, y, width, height = part.bounding_box().values()
            assert np.hypot(*(np.clip(centre, (x, y), (x + width, y + height)) - centre)) > rim_px, part
            assert x >= 0 and x + width <= size[0]
        for control in page.locator(".corner :is(button, select)").all():
            assert min(control.bounding_box()["width"], control.bounding_box()["height"]) >= 44
