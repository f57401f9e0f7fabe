"""The report in headless Chromium. `open_report` fails any test in which the page makes a request."""

import re
import shutil
import subprocess
from itertools import combinations

import pytest
from playwright.sync_api import expect

from pylonplan.planner.calibration.model import Calibration
from pylonplan.planner.messages import Message
from pylonplan.planner.reports.publish import publish
from tests.reports.plans import HOSTILE_NAMES, full_plan, make_plan, make_site, numbered_routes

PHONE = {"viewport": {"width": 360, "height": 740}}


def printed_pages(page, paper="A4"):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext (poppler) is not installed")
    text = subprocess.run(["pdftotext", "-layout", "-", "-"], input=page.pdf(format=paper), capture_output=True)
    return text.stdout.decode().split("\f")[:-1]


def test_the_first_screen_answers_the_supervisor(open_report):
    page = open_report(full_plan())
    for text in ("Proven: no plan", "1 h 38 min", "1 h 25 min", "1 beyond the roads", "The plain model needs 4 routes"):
        expect(page.locator("#summary").get_by_text(text)).to_be_in_viewport()
    assert "team" not in page.inner_text("body").lower()  # with crews, a team's day is a route
    expect(page.locator("#left-out")).to_contain_text("No road within 6.2 km.")
    expect(page.locator("#spans")).to_contain_text("modelled, not surveyed")
    expect(page.locator("#spans tbody tr")).to_have_text([re.compile("East 1 → 2"), re.compile("East 2 → 3")])
    expect(page.locator("#calendar tbody a")).to_have_text(["Route 1", "Route 2", "Route 3"])
    expect(page.locator("#calibration figure > svg circle")).to_have_class(["observed", "observed", "outlier"])


def test_a_bar_is_the_day_against_the_workday(open_report):
    page = open_report(make_plan(workday_seconds=7200))
    bar = page.locator("#days [data-team='2'] .bar")
    workday = bar.evaluate("bar => parseFloat(getComputedStyle(bar, '::after').left)")
    minutes = [part.bounding_box()["width"] / workday * 120 for part in bar.locator("i").all()]
    assert minutes == pytest.approx([47, 18, 20], abs=0.1)


def test_names_stay_text_on_the_page_and_the_map(open_report, tmp_path):
    publish(make_plan([HOSTILE_NAMES], line=HOSTILE_NAMES[2]), tmp_path)
    plan = full_plan(line=HOSTILE_NAMES[1], names=HOSTILE_NAMES)
    plan.office.name = plan.times.map = plan.unplanned[0].reason = HOSTILE_NAMES[1]
    page = open_report(plan)

    expect(page.locator(".stop .name")).to_have_text([f"{HOSTILE_NAMES[1]} {name}" for name in HOSTILE_NAMES])
    expect(page.locator("#labels .pylon-name").first).to_have_text("=1+1")
    assert page.locator("img, [onload], [onerror]").count() == 0
    assert page.evaluate("window.hacked") is None


def test_the_chinese_page_has_no_english_left(open_report, tmp_path):
    publish(make_plan(line="东线"), tmp_path)
    plan = full_plan(line="东线", warnings=[Message("plans.unreachable")], estimate=True)
    plan.unplanned[0].reason = plan.warnings[0]
    plan.office.name = "城北"
    plan.calibration.summarise(Calibration().summary_message)
    page = open_report(plan, lang="zh")
    page.click("#warnings summary")
    expect(page.locator(".scale-name")).to_have_text(re.compile(r"\d+(米|公里)"))
    assert set(re.findall(r"[A-Za-z]+", page.inner_text("body"))) <= {"pylonplan", "OpenTopoMap", "OSRM", "WGS"}
    assert re.findall("(?<!班)组", page.inner_text("body")) == []  # with crews, a team's day is a route


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_on_a_phone_nothing_sticks_out_and_links_can_be_tapped(open_report, lang):
    page = open_report(full_plan(line="220kV-" + "w174888976" * 4), lang=lang, **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert min(link.bounding_box()["height"] for link in page.locator("#team-1 .app").all()) >= 36


def test_without_scripts_the_map_and_sheets_still_show(open_report):
    page = open_report(full_plan(), java_script_enabled=False)
    assert page.locator("#routes").bounding_box()["width"] > 300
    assert "Walk on to pylon 2" in page.inner_text("#team-1")
    assert not page.is_visible("#zoom-in")


@pytest.mark.parametrize(
    ("plan", "text", "maps"),
    [
        (make_plan(at=None), "given matrix", 0),
        (make_plan([], done=[make_site(1, "1")]), "No pylon is left to plan", 1),
        (make_plan([], unplanned=full_plan().unplanned), "No road within", 1),
        (make_plan([["1"]]), "There is only one team", 1),
    ],
    ids=["bare matrix", "all done", "all left out", "one pylon"],
)
def test_slight_plans_still_make_a_page(open_report, plan, text, maps):
    page = open_report(plan)
    expect(page.locator("main")).to_contain_text(text)
    assert page.locator("#map").count() == maps


@pytest.mark.parametrize(("lang", "paper"), [("en", "Letter"), ("zh", "A4")])
def test_each_team_prints_on_one_page(open_report, lang, paper):
    long_day, walked_day, short_day = numbered_routes(3, 40)
    plan = make_plan([long_day, walked_day, short_day[:25]], line="220kV 青山至白水二回线", on_foot=walked_day[1::2])
    for stop in plan.teams[2].stops:
        stop.also = [f"220kV 青山至白水一回线 {stop.pylon}"]
    sheets = printed_pages(open_report(plan, lang=lang), paper)[-3:]

    for sheet, team in zip(sheets, plan.teams, strict=True):
        assert re.match(rf"\s*(Team|第)\s*{team.number}(?!\d)", sheet)
        assert re.search(rf"^\s*{len(team.stops)} ", sheet, re.MULTILINE)
        assert "WGS-84" in sheet  # the foot of the sheet
        assert re.search("(?s)Inspected by.*Weather.*Defects.*signature|巡视人员.*天气.*缺陷.*签字", sheet)


def test_a_sheets_map_has_the_pylons_numbers_and_names_the_lines_that_meet(open_report):
    plan = make_plan([["017", "016", "031"], numbered_routes(3, 40)[2]])
    plan.teams[0].stops[2].line = "West"
    page = open_report(plan)
    assert page.locator("#team-1 .plate, #team-1 .line-name").all_text_contents() == [
        "017",
        "016",
        "031",
        "East",
        "West",
    ]
    boxes = [each.bounding_box() for each in page.locator("#team-2 .plate").all()]
    for one, other in combinations(boxes, 2):
        left, right = sorted([one, other], key=lambda box: box["x"])
        assert left["x"] + left["width"] <= right["x"] or abs(one["y"] - other["y"]) > 0.9 * one["height"]
    assert len(boxes) > 12


def test_one_sheet_can_be_printed_alone(open_report):
    page = open_report(full_plan())
    page.evaluate("window.print = () => {}; null")
    page.click("#team-2 [data-print]")
    (sheet,) = printed_pages(page)
    assert sheet.split()[:2] == ["Route", "2"]


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_a_sheet_links_to_a_file_of_its_own_that_works_alone_on_a_phone(open_report, open_page, tmp_path, lang):
    report = open_report(full_plan(line=HOSTILE_NAMES[1], estimate=True), lang=lang, **PHONE)
    in_report = report.inner_text("#team-2 table")
    report.click("#team-2 .actions a")
    assert report.url == (tmp_path / "plan/team-02.html").as_uri()

    sent = (tmp_path / "plan/team-02.html").rename(tmp_path / "sent.html")
    page = open_page(sent, java_script_enabled=False, **PHONE)
    assert page.inner_text("table") == in_report
    assert page.locator(".plate").all_text_contents() == ["4", "5"]
    expect(page.locator(".notice")).to_be_in_viewport()
    expect(page.locator("footer")).to_contain_text(re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d"), use_inner_text=True)
    assert page.locator("html").evaluate("page => page.scrollWidth") == 360
    assert (page.locator("img").count(), sent.stat().st_size < 20_000) == (0, True)


def test_a_long_days_own_file_prints_on_one_page(open_page, tmp_path):
    (day,) = numbered_routes(1, 40)
    folder = publish(make_plan([day], on_foot=day[1::2]), tmp_path).folder
    (sheet,) = printed_pages(open_page(folder / "team-01.html"))
    assert re.match(r"(?s)\s*Team 1.*Inspected by.*\n\s*40 .*Defects.*signature.*Published", sheet)
