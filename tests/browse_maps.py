"""Uses map pages in a headless Chromium that is offline: `browse_maps.py FOLDER NAME`.

The test that calls this has written the pages, of a town with one street called NAME. A screenshot
of each is left in the folder.
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

FOLDER, NAME = Path(sys.argv[1]).resolve(), sys.argv[2]

INKED = """() => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((value, index) => index % 4 === 3 && value > 0).length;
}"""


def settle(page):
    page.wait_for_selector("body[data-state=drawn]", state="attached")


def visit(context, file, faults):
    page = context.new_page()
    url = (FOLDER / file).as_uri()
    page.on("request", lambda request: request.url == url or faults.append(request.url))
    page.on("console", lambda message: message.type != "error" or faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.goto(url)
    settle(page)
    assert page.evaluate(INKED) > 1000
    assert page.inner_text("#credit") == "© OpenStreetMap contributors"
    assert page.locator("#legend div").count() > 1
    page.screenshot(path=(FOLDER / file).with_suffix(".png"))
    return page


def position(page, east, north):
    """Where a place of the town is on the screen. The town is 6 steps wide, and ends 2 north."""
    return page.evaluate("onScreen", [east / 6 * 1e6, (2 - north) / 6 * 1e6])


def hover(page, east, north):
    page.mouse.move(*position(page, east, north))
    return page.inner_text("#tip") if page.is_visible("#tip") else None


def assert_true_scale(page):
    number, unit = page.inner_text("#scale").split()
    pixels = position(page, 1, 0)[0] - position(page, 0, 0)[0]
    metres = page.locator("#scale").bounding_box()["width"] / pixels * 111.195
    assert unit == "m" and abs(metres / float(number) - 1) < 0.01, (number, unit, metres)


def use_scores(page):
    assert hover(page, 1.5, -0.5).startswith(NAME + "\nstreet_id: 102")
    assert page.locator("img").count() == 0
    assert "Main Street" in hover(page, 1, 0) and "betweenness: 1" in hover(page, 1, 0)
    assert hover(page, 4, 0) is None
    assert_true_scale(page)

    # Dragging moves the map with the pointer, and the wheel zooms about it.
    x, y = position(page, 1, 0)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 90, y - 40, steps=3)
    page.mouse.up()
    before = page.inner_text("#scale")
    page.mouse.wheel(0, -600)
    page.wait_for_selector(f"#scale:not(:text-is('{before}'))")
    settle(page)
    moved = position(page, 1, 0)
    assert abs(moved[0] - x - 90) < 4 and abs(moved[1] - y + 40) < 4, moved
    assert_true_scale(page)
    assert "Main Street" in hover(page, 1.1, 0)
    page.click("#all")
    assert position(page, 1, 0) == [x, y]


def use_points(page):
    tip = hover(page, 0.5, 0.4)
    assert tip.startswith("<b>home</b>"), tip
    assert "snap_distance: 44.5 m" in tip and "center: 3" in tip, tip


def use_city(page):
    """While the view moves, no line is drawn: so a frame costs the same at any size."""
    drawn = page.evaluate("""() => {
      let count = 0;
      const original = trace;
      trace = (...given) => (count++, original(...given));
      for (let frame = 0; frame < 20; frame++) pan(1, 1), zoom(1.1);
      return count;
    }""")
    assert drawn == 0
    settle(page)
    assert page.evaluate(INKED) > 20_000
    page.screenshot(path=FOLDER / "city-zoomed.png")


with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    context, faults = browser.new_context(offline=True, viewport={"width": 1200, "height": 800}), []
    use_scores(visit(context, "scores.html", faults))
    use_points(visit(context, "served.html", faults))
    if (FOLDER / "city.html").exists():
        use_city(visit(context, "city.html", faults))
    assert not faults, faults
