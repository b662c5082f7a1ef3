"""Drive the display in a real Chromium, the one on PATH."""

import contextlib
import io
import math
import shutil

import numpy as np
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.host.running import PATIENCE_S

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 390, "height": 844}, "device_scale_factor": 2, "has_touch": True}
MARGIN_PX = 30
METRES = {"NM": 1852, "km": 1000}

# No name resolves, so the page is shown to need no internet.
_OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server", "--disable-quic"]

_AS_USERS_HAVE_IT = "--autoplay-policy=document-user-activation-required"
_COUNT_BEEPS = """
    window.beeps = 0;
    OscillatorNode.prototype.start = new Proxy(OscillatorNode.prototype.start, {
      apply: (start, tone) => (window.beeps++, start.call(tone)),
    });"""

expect.set_options(timeout=PATIENCE_S * 1000)


@contextlib.contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert path, "there is no chromium on PATH; scripts/setup installs it"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=[*_OFFLINE, "--disable-gpu", _AS_USERS_HAVE_IT]
        )


@contextlib.contextmanager
def opened(browser, url, device=LAPTOP):
    """The page, which must meet no error and ask no other server."""
    faults = []
    with browser.new_context(**device) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE_S * 1000)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(url) or faults.append(request.url))
        page.on("response", lambda response: response.status == 500 and faults.append(response.url))
        page.add_init_script(_COUNT_BEEPS)
        # Nothing touches the page until it runs, for Playwright's every look counts as the user's gesture.
        with page.expect_request(f"{url}api/status"):
            page.goto(url)
        yield page
    assert not faults


def until(page, condition):
    """The first true value of `condition()`."""
    for _ in range(PATIENCE_S * 10):
        if value := condition():
            return value
        page.wait_for_timeout(100)
    raise AssertionError("the page never came to show it")


def caught_up(page):
    """Wait until it shows all that the station knows now. It draws one answer before it asks the next."""
    for _ in range(2):
        page.wait_for_event("request", lambda request: request.url.endswith("api/status"))
    page.evaluate("new Promise((done) => requestAnimationFrame(done))")


def beeps(page):
    """Wait until it sounds once more."""
    before = page.evaluate("beeps")
    return until(page, lambda: page.evaluate("beeps") > before)


def pixels(page, selector="#scope"):
    """What the eye sees, as `[y, x, colour]` in the page's own pixels."""
    shot = page.locator(selector).screenshot(scale="css")
    return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), int)


def find_echo(page):
    """The middle of the yellow in the window, which only a strong echo is, or None."""
    page.evaluate("document.getElementById('learning').style.opacity = 0")  # That label is yellow too.
    box = page.locator("#scope").bounding_box()
    red, green, blue = pixels(page).transpose(2, 0, 1)
    y, x = np.nonzero((red > 120) & (green > 0.8 * red) & (green <= red) & (blue < 0.6 * red))
    return (box["x"] + x.mean() + 0.5, box["y"] + y.mean() + 0.5) if len(x) else None


def read_cursor(page, x, y):
    """The bearing, its T or R, and the range in metres that the page gives for a point."""
    page.mouse.move(x, y)
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    bearing, reference, distance, unit = page.locator("#cursor").inner_text().replace("°", "").split()
    return float(bearing), reference, float(distance) * METRES[unit]


def point_at(page, bearing, range_m):
    """Where a place is in the window, by the range scale that the page states. Its centre is the radar."""
    box = page.locator("#scope").bounding_box()
    _, scale, unit = page.locator("#range option:checked").inner_text().split()
    distance = range_m / (float(scale) * METRES[unit]) * (min(box["width"], box["height"]) / 2 - MARGIN_PX)
    return (
        box["x"] + box["width"] / 2 + distance * math.sin(math.radians(bearing)),
        box["y"] + box["height"] / 2 - distance * math.cos(math.radians(bearing)),
    )


def drawn(page, colour, canvas="overlay", least_alpha=150):
    """The window's x and y of each pixel of a canvas that has a colour of the style sheet."""
    places = page.evaluate(
        """([id, name, leastAlpha]) => {
          const canvas = document.getElementById(id), box = canvas.getBoundingClientRect();
          const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`);
          const [red, green, blue] = hex.match(/\\w\\w/g).map((digits) => parseInt(digits, 16));
          const { width, height } = canvas, places = [], scale = box.width / width;
          const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
          for (let at = 0; at < data.length; at += 4) {
            if (data[at + 3] <= leastAlpha || Math.abs(data[at] - red) >= 70) continue;
            if (Math.abs(data[at + 1] - green) >= 70 || Math.abs(data[at + 2] - blue) >= 70) continue;
            const [x, y] = [(at / 4) % width, Math.floor(at / 4 / width)];
            places.push(box.x + (x + 0.5) * scale, box.y + (y + 0.5) * scale);
          }
          return places.join(" ");
        }""",
        [canvas, colour, least_alpha],
    )
    return np.array(places.split(), float).reshape(-1, 2)


def is_drawn_at(page, colour, point, slack=2.5, canvas="overlay", least_alpha=150):
    return bool((np.hypot(*(drawn(page, colour, canvas, least_alpha) - point).T) < slack).any())


def targets(page):
    """The rows of the list: number, bearing, range, course, speed, CPA and TCPA."""
    rows = page.get_by_role("table", name="Targets").locator("tbody tr").all_inner_texts()
    return [[_figure(cell) for cell in row.split()[:7]] for row in rows]


def _figure(text):
    return math.nan if text in ("–", "fixed", "AIS") else float(text.replace("−", "-"))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def enter(page, label, value, exact=True):
    field = page.get_by_label(label, exact=exact)
    field.fill(str(value))
    field.press("Enter")
