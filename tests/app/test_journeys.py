"""A planner's four journeys in Chromium, on a real Prefect server: once with a mouse, once by keyboard alone."""

import json
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from pylonplan.app.server import page_served
from pylonplan.planner.project.settings_file import read_settings
from tests.projects import VALLEY, pylon_rows, valley_rows, write_rows
from tests.stand_ins import KEY, AmapStandIn

TODAY = "2027-03-01"
LIMIT_MS = 240_000  # it only ends a hung test
expect.set_options(timeout=LIMIT_MS)


@contextmanager
def opened(chromium, root, locale="en-GB"):
    """The test fails if the page's script throws, or if it asks any other server for anything."""
    faults = []
    with page_served(root) as address:
        page = chromium.new_page(viewport={"width": 1366, "height": 768}, locale=locale)
        page.set_default_timeout(LIMIT_MS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith(address.split("?")[0]) or faults.append(sent.url))
        page.goto(address)
        yield page
        page.context.close()
    assert faults == []


def settled(page):
    page.wait_for_function("() => !live.waiting")


def ran(page, then):
    """Until the run that was just started has ended on this view."""
    page.wait_for_selector("#run[open]")
    page.wait_for_selector(f"body:not(:has(#run[open])) #view-{then}, #run .error")
    assert page.locator("#run[open] .error").all_inner_texts() == []
    page.wait_for_load_state()
    settled(page)


def published(root):
    plan = json.loads((root / "data/processed/plan/plan.json").read_text(encoding="utf-8"))
    return {team["number"]: team for team in plan["teams"]}


def pin_the_date(root, more=""):
    """As an engineer would, behind the page's back."""
    with (root / "pylonplan.toml").open("a", encoding="utf-8") as file:
        file.write(f'today = "{TODAY}"\n{more}')


def on_screen(page, name):
    where = """name => {
        const pylon = chart.data.pylons.find((each) => each.name === name), box = byId("map").getBoundingClientRect();
        const [left, top] = chart.view.toScreen(pylon.x, pylon.y);
        return [box.left + left, box.top + top];
    }"""
    return page.evaluate(where, name)


def enter(page, name, text):
    page.fill(f"[name={name}]", text)
    page.locator(f"[name={name}]").blur()
    settled(page)


@pytest.fixture
def root(prefect_api, tmp_path):
    (tmp_path / "项目 一").mkdir()
    return tmp_path / "项目 一"


def test_the_four_journeys_with_a_mouse(chromium, root, tmp_path):
    rows = [{"old": 100 - at, "new": row.pop("pylon"), **row} for at, row in enumerate(valley_rows("South", 18))]
    with opened(chromium, root) as page:
        first_plan(page, root, write_rows(tmp_path / "towers.csv", rows))
        change_it(page)
    with opened(chromium, root) as page:  # the draft is still there
        expect(page.locator(".lock[aria-pressed=true]")).to_have_count(1)
        locked = page.locator("#route-list > li:has([aria-pressed=true]) .route")
        number, shown = int(locked.get_attribute("data-route")), locked.locator(".sections").inner_text()
        page.get_by_role("button", name="Plan the rest again").click()
        ran(page, "plan")
        assert (locked.locator(".sections").inner_text(), (root / "data/processed/plan").exists()) == (shown, False)
        page.get_by_role("button", name="Publish").click()
        ran(page, "handout")
        assert (published(root)[number]["fixed"], read_settings(root).routes.name) == (True, "routes.csv")
        hand_out(page, root, number)
        each_day(page, root, tmp_path)


def first_plan(page, root, towers):
    page.set_input_files("[name=pylons]", towers)
    expect(page.locator(".result")).to_have_text("18 pylons on 1 line")
    page.select_option("[name=column_pylon]", "=new")
    page.select_option("[name=datum]", "cgcs2000")
    settled(page)
    page.get_by_role("button", name="Plan", exact=True).click()
    expect(page.locator("#field-office .error")).to_have_text("The office is still missing.")
    page.mouse.click(*on_screen(page, "001"))
    settled(page)
    lon, lat = map(float, read_settings(root).office.split(","))
    first = valley_rows("South", 1)[0]
    assert (lon, lat) == pytest.approx((float(first["lon"]), float(first["lat"])), abs=2e-4)
    page.check("[name=provider][value=estimate]")
    enter(page, "workday", "long")
    expect(page.locator("#field-workday .error")).to_have_text("Must be a number")
    for name, text in {"workday": "2", "crews": "2", "first_day": TODAY}.items():
        enter(page, name, text)
    pin_the_date(root)
    enter(page, "inspect", "10.0")
    expect(page.locator("#toast")).to_contain_text("pylonplan.toml was changed elsewhere")
    page.get_by_role("button", name="Show what each way would save").click()
    ran(page, "setup")
    expect(page.locator("#field-way .figure")).to_have_count(5)
    page.check("[name=provider][value='']")
    page.set_input_files("[name=osm]", VALLEY)
    page.get_by_role("button", name="Plan", exact=True).click()
    page.get_by_role("button", name="Cancel").click()
    page.get_by_role("button", name="Close").click()
    assert not (root / "data/processed/draft").exists()
    page.get_by_role("button", name="Plan", exact=True).click()
    ran(page, "plan")
    expect(page.locator("#limits")).to_contain_text("Every day is within the limits.")
    assert read_settings(root).columns == {"pylon": "new"}


def change_it(page):
    figures = page.locator("#figures").inner_text()
    page.mouse.click(*on_screen(page, "001"))
    expect(page.locator(".chosen-names")).to_have_text("South 110kV: 001")
    page.get_by_role("button", name="Lasso").click()
    (left, top), (right, _) = on_screen(page, "002"), on_screen(page, "003")
    page.mouse.move(left - 6, top - 60)
    page.mouse.down()
    for corner in ((right + 6, top - 60), (right + 6, top + 60), (left - 6, top + 60)):
        page.mouse.move(*corner)
    page.mouse.up()
    expect(page.locator(".chosen-names")).to_have_text("South 110kV: 001-003")
    page.locator(".place").first.click()
    expect(page.locator("#limits")).to_contain_text("over its workday")
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#figures")).to_have_text(figures, use_inner_text=True)
    stops = page.locator(".stops li")
    first = stops.first.get_attribute("id")
    stops.first.drag_to(stops.nth(1))
    expect(stops.nth(1)).to_have_id(first)


def hand_out(page, root, number):
    for title, name in [
        (f"Phone file: Route {number}", f"team-{number:02}.html"),
        (f"GPX: Route {number}", f"team-{number:02}.gpx"),
        ("Excel workbook", "plan.xlsx"),
        ("Crew 1: Calendars", "crew-1.ics"),
    ]:
        with page.expect_download() as download:
            page.get_by_role("link", name=title).click()
        assert download.value.path().read_bytes() == (root / "data/processed/plan" / name).read_bytes()
    page.context.add_init_script("window.print = () => (document.title = 'printed')")
    with page.expect_popup() as sheet:
        page.get_by_role("link", name=f"Print: Route {number}").click()
    expect(sheet.value).to_have_title("printed")


def each_day(page, root, tmp_path):
    page.goto(page.url.removesuffix("handout"))
    expect(page.locator("h1")).to_have_text("Today, Mon 1 Mar 2027")
    before = published(root)
    whole, part = (team for team in before.values() if team["date"] == TODAY)
    page.locator(f"#job-{whole['number']}").get_by_role("button", name="All inspected").click()
    job = page.locator(f"#job-{part['number']}")
    job.get_by_text("Mark single pylons").click()
    for at, mark in enumerate(["Inspected", "Not reached"]):
        job.get_by_role("checkbox").nth(at).check()
        job.get_by_role("button", name=mark, exact=True).click()
        settled(page)
    expect(job.locator(".tag")).to_have_text([f"1 of {len(part['stops'])} inspected", "1 not reached"])
    record = {"line": "South 110kV", "pylon": part["stops"][2]["pylon"], "date": TODAY}
    page.set_input_files("[name=inspections]", write_rows(tmp_path / "march.csv", [record]))
    expect(job.locator(".tag").first).to_contain_text("2 of")
    page.locator("#rain [name=date]").fill("2027-03-02")
    page.get_by_role("button", name="Give the day off").click()
    page.get_by_role("button", name="Plan again").click()
    ran(page, "plan")
    expect(page.locator("#now_done summary")).to_contain_text(f"{len(whole['stops']) + 2} pylons")
    expect(page.locator("#route-list")).not_to_contain_text("2 Mar")
    expect(page.locator("#news")).to_contain_text("Was: ")
    assert published(root) == before


def press(page, selector, *keys):
    """Tab to a control, as far as the page goes, and press keys there."""
    page.wait_for_selector(selector, state="attached")
    for _ in range(200):
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            break
        page.keyboard.press("Tab")
    else:
        pytest.fail(f"Tab does not reach {selector}")
    for key in keys:
        page.keyboard.press(key) if key[0].isupper() else page.keyboard.type(key)


def test_the_four_journeys_by_keyboard_alone_in_chinese_on_a_map_service(chromium, root, tmp_path, prefect_api):
    with AmapStandIn() as service, opened(chromium, root, "zh-CN") as page:
        with page.expect_file_chooser() as chooser:
            press(page, "[name=pylons]", "Space")
        chooser.value.set_files(write_rows(tmp_path / "台账.csv", pylon_rows(8)))
        press(page, "#map", "Enter")
        settled(page)
        press(page, "[name=provider]", "ArrowDown")
        settled(page)
        pin_the_date(root, f'url = "{service.url}"\nrate = 1e6\n')
        page.reload()
        for name, text in {"key": KEY, "workday": "1", "crews": "2"}.items():
            press(page, f"[name={name}]", "Control+a", text, "Enter")
            settled(page)
        press(page, "footer button", "Enter")
        ran(page, "plan")
        assert service.pairs
        block = prefect_api.get("/block_types/slug/secret/block_documents/name/amap-key").json()
        prefect_api.delete(f"/block_documents/{block['id']}").raise_for_status()

        press(page, "#range summary", "Enter")
        press(page, "#range-form [name=last]", "ArrowDown", "Tab", "Enter")
        expect(page.locator(".chosen-names")).to_have_text("A: 001 002")
        press(page, "#to-route select", "ArrowDown", "Tab", "Enter")
        expect(page.locator("#route-list > .picked .route")).to_be_focused()
        press(page, ".stops li:first-child button:last-child", "Enter")
        expect(page.locator(".stops li:last-child button:last-child")).to_be_focused()
        order = page.locator(".stops li span").all_inner_texts()
        press(page, "#publish", "Enter")
        ran(page, "handout")
        (fixed,) = (team for team in published(root).values() if team["fixed"])
        assert [f"A {stop['pylon']}" for stop in fixed["stops"]] == order

        with page.expect_download() as download:
            press(page, "a[download]", "Enter")
        assert '<html lang="zh' in download.value.path().read_text(encoding="utf-8")

        press(page, "a[href='/today']", "Enter")
        press(page, "[name=whole]", "Enter")
        expect(page.locator(".job .tag").first).to_have_text("已巡检")
        press(page, "#rain select", "End")
        press(page, "#rain button", "Enter")
        expect(page.locator(".tag.off")).to_have_count(1)
    settings = read_settings(root)
    assert (settings.lang, settings.crew_list.name, settings.inspections[0].name) == ("zh", "班组.csv", "巡检记录")
    assert not any(KEY.encode() in path.read_bytes() for path in root.rglob("*") if path.is_file())
