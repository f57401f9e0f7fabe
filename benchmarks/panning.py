"""How smoothly a report's map follows the mouse, in headless Chromium without a graphics card.

python -m benchmarks.panning REPORT.html
"""

import argparse
import shutil
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.tables import print_head, print_row
from tests.processes import QUIET

WINDOW = {"width": 1366, "height": 768}
SECONDS = 3
# The pointer goes round in a circle, and moves once for each frame that the browser shows.
DRAG = """async ([x, y, seconds]) => {
  const map = document.getElementById("map"), times = [await new Promise(requestAnimationFrame)];
  while (times.at(-1) - times[0] < 1000 * seconds) {
    const angle = (times.at(-1) - times[0]) / 240;
    const place = { clientX: x + 150 * Math.sin(angle), clientY: y + 100 * (1 - Math.cos(angle)) };
    map.dispatchEvent(new PointerEvent("pointermove", { pointerId: 1, ...place }));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times;
}"""


def frames_ms(page: Page) -> np.ndarray:
    page.wait_for_timeout(1500)  # until the view is drawn
    box, view = page.locator("#map").bounding_box(), page.get_attribute("#drawing", "viewBox")
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 3
    page.mouse.move(x, y)
    page.mouse.down()
    times = page.evaluate(DRAG, [x, y, SECONDS])
    page.mouse.up()
    page.wait_for_function("view => drawing.getAttribute('viewBox') !== view", arg=view)  # it has really moved
    return np.diff(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("report", type=Path)
    address = parser.parse_args().report.resolve().as_uri()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport=WINDOW, offline=True)
        page.goto(address)
        page.locator("#map").scroll_into_view_if_needed()
        print_head("View", "Frames a second", "Longest frame ms")
        one_route = "#days li:nth-child(3) button"
        views = {"All routes": [], "Zoomed in": ["#zoom-in"] * 2, "One route": [one_route]}
        views["Pylons with their names"] = ["#map", "#zoom-in"]
        for view, clicks in views.items():
            for target in clicks:
                page.press(target, "Escape" if target == "#map" else "Enter")
            frames = frames_ms(page)
            print_row(view, f"{1000 / frames.mean():.0f}", f"{frames.max():.0f}")


if __name__ == "__main__":
    main()
