"""The map under a mouse and fingers. Tiles come from the test itself, on a name that no server can have."""

import math

import pytest
from playwright.sync_api import expect

from pylonplan.planner.geo.datums import from_wgs84
from pylonplan.planner.geo.points import Point
from tests.reports.plans import IN_CHINA, full_plan

TILES = "https://tiles.invalid"
BLANK_TILE = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'


@pytest.fixture
def page(open_report):
    return open_report(full_plan(), has_touch=True)


def on_screen(page, path, along=0.0):
    """Where a point of one of the map's paths is, once the map has been redrawn."""
    return page.locator(f"#drawing {path}").evaluate(
        """async (path, along) => {
            await new Promise(requestAnimationFrame);
            const point = path.getPointAtLength(along * path.getTotalLength());
            const { x, y } = new DOMPoint(point.x, point.y).matrixTransform(path.getScreenCTM());
            return [x, y];
        }""",
        along,
    )


def apparent_size(page):
    return math.dist(on_screen(page, ".office"), on_screen(page, ".unplanned"))


def show_tiles(page, datum):
    page.select_option("#base-map", "own")
    page.fill("#own-tiles input", TILES + "/{z}/{x}/{y}")
    page.select_option("#own-tiles select", datum)
    page.click("#own-tiles button")


def test_dragging_pans_and_the_wheel_zooms_about_the_pointer(page):
    (x, y), size = on_screen(page, ".office"), apparent_size(page)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y - 40, steps=3)
    page.mouse.up()
    assert on_screen(page, ".office") == pytest.approx([x + 60, y - 40], abs=1)

    page.dispatch_event("#map", "wheel", {"deltaY": -300, "clientX": x + 60, "clientY": y - 40})
    assert on_screen(page, ".office") == pytest.approx([x + 60, y - 40], abs=3)
    assert apparent_size(page) > 2 * size
    page.click("#show-all")
    assert on_screen(page, ".office") == pytest.approx([x, y], abs=1)


def test_names_follow_a_drag_while_the_scale_bar_stays(page):
    def places():
        on_screen(page, ".office")
        boxes = (page.locator(f"#map .{name}").bounding_box() for name in ("office-name", "scale-name"))
        return [box[axis] for box in boxes for axis in "xy"]

    x, y, *bar = places()
    page.evaluate("Chart.REST = 1e6")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y - 40)
    assert places() == pytest.approx([x + 60, y - 40, *bar], abs=1)


def test_two_fingers_zoom(page):
    size, touch = apparent_size(page), page.context.new_cdp_session(page)
    for kind, apart in (("touchStart", 50), ("touchMove", 100), ("touchEnd", None)):
        fingers = [{"x": 400 + side * apart, "y": 500, "id": side + 1} for side in (-1, 1)] if apart else []
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert apparent_size(page) == pytest.approx(2 * size, rel=0.05)


def test_a_team_is_picked_by_its_route_its_pylon_or_its_bar(page):
    picked_bar, card = page.locator("#days .picked b"), page.locator("#picked")
    x, y = on_screen(page, "[data-team='3'] .drive", 0.6)
    page.mouse.click(x, y + 4)
    expect(picked_bar).to_have_text("Route 3")

    page.mouse.click(*on_screen(page, "[data-team='2'] .pylons"))
    expect(picked_bar).to_have_text("Route 2")
    expect(card).to_contain_text("East 4Route 2 · 08:25")

    page.click("#days [data-team='1'] button")
    expect(page.locator("#labels .badge")).to_have_text(["1", "2", "3"])
    expect(page.locator("#routes .picked .span")).to_have_css("stroke-dasharray", "5px, 3px")
    expect(card.locator("a")).to_have_attribute("href", "#team-1")

    page.keyboard.press("Escape")
    expect(picked_bar).to_have_count(0)
    expect(card).to_be_hidden()


def test_the_lists_lead_to_a_span_or_a_pylon_on_the_map(page):
    page.locator("#spans .locate").last.click()
    expect(page.locator("#picked b")).to_have_text("East 3")
    expect(page.locator("#labels circle")).to_be_in_viewport()
    page.click("#left-out .locate")
    expect(page.locator("#picked")).to_contain_text("Left out: No road within 6.2 km.")


@pytest.mark.parametrize("datum", ["wgs84", "gcj02"])
def test_a_base_map_lies_under_the_plan_in_its_own_datum(page, datum):
    page.route(f"{TILES}/**", lambda route: route.fulfill(body=BLANK_TILE, content_type="image/svg+xml"))
    show_tiles(page, datum)
    expect(page.locator("#map")).to_have_class("tiled")

    x, y = on_screen(page, ".office")
    tile = page.locator("#tiles img").first
    zoom, column, row = map(int, tile.get_attribute("src").split("/")[-3:])
    box = tile.bounding_box()
    east, south = (column + (x - box["x"]) / box["width"]) / 2**zoom, (row + (y - box["y"]) / box["height"]) / 2**zoom
    under_office = (east * 360 - 180, math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * south)))))
    assert under_office == pytest.approx(from_wgs84(Point(*IN_CHINA), datum), abs=2e-4)  # the datums differ by 6e-3

    page.select_option("#base-map", "")
    expect(page.locator("#tiles img")).to_have_count(0)


def test_a_base_map_that_fails_says_so(page):
    page.route(f"{TILES}/**", lambda route: route.abort())
    show_tiles(page, "wgs84")
    expect(page.locator("#tile-note")).to_have_text("The base map could not be loaded.")
    expect(page.locator("#map")).not_to_have_class("tiled")
