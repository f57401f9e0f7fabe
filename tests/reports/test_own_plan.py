"""Named crews and fixed routes in the published files, and those files as tables of routes."""

import csv
import datetime as dt

import openpyxl
import pytest
from icalendar import Calendar

from pylonplan.planner.geo.points import Point
from pylonplan.planner.plans.document import Horizon, Late, ListedCrew, Unfixed
from pylonplan.planner.plans.fixing import cost_of_fixing, fixing_warnings
from pylonplan.planner.plans.lunch import with_lunch
from pylonplan.planner.plans.shortfall import shortfall
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.reports.publish import publish
from pylonplan.planner.reports.summary import sentences, team_rows
from pylonplan.planner.sites.crew_model import Crew, Pin
from pylonplan.planner.sites.model import Pylon
from pylonplan.planner.sites.own_routes import read_routes
from tests.reports.plans import full_plan

NORTH, SOUTH = "=北/<b>", "South"
CREWS = [Crew(1, NORTH), Crew(2, SOUTH)]
FIRST, SECOND = dt.date(2027, 3, 1), dt.date(2027, 3, 2)
HOUR = 3600


def own_plan(**fields):
    """Route 1 is fixed and takes 1:38. Routes 2 and 3 take 1:25, and route 2's crew has 4 hours from 06:00."""
    listed = [ListedCrew(number=crew.number, name=crew.name) for crew in CREWS]
    plan = full_plan(**{"crew_list": listed, "unfixed": Unfixed(teams=2, total_seconds=15_000)} | fields)
    for team in plan.teams:
        team.crew_name, team.workday_seconds = listed[team.crew - 1].name, 8 * HOUR // team.crew
    plan.teams[0].fixed, plan.teams[0].name = True, "Ridge"
    plan.teams[1].start, plan.teams[1].stops[0].pinned = dt.time(6), True
    return plan


@pytest.fixture(scope="module", params=["en", "zh"])
def folder(request, tmp_path_factory):
    return publish(own_plan(), tmp_path_factory.mktemp("out"), lang=request.param).folder


def passed_back(path):
    pylons = [Pylon(site.id, Point(site.lon, site.lat)) for site in own_plan().sites()]
    table = read_routes(path, pylons, crews=CREWS)
    return {route.number: (route.pylons, route.is_ordered, route.pin) for route in table.content.routes}, table.warnings


def edited(folder, tmp_path, edit):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    edit(book)
    book.save(tmp_path / "mine.xlsx")
    return tmp_path / "mine.xlsx"


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_published_table_is_read_as_the_plan_it_shows(folder, name):
    routes = {1: ((1, 2, 3), True, Pin(1, FIRST)), 2: ((4, 5), True, Pin(2, FIRST)), 3: ((6, 7), True, Pin(1, SECOND))}
    assert passed_back(folder / name) == (routes, ())


def test_a_pylon_is_moved_by_its_team_number_alone(folder, tmp_path):
    def move(book):
        book.worksheets[1]["A6"] = 3  # the third stop of route 1

    routes, warnings = passed_back(edited(folder, tmp_path, move))
    assert (routes[1], routes[3]) == (((1, 2), True, Pin(1, FIRST)), ((3, 6, 7), False, Pin(1, SECOND)))
    assert warnings == ()


def test_a_change_in_a_routes_own_sheet_is_warned_of(folder, tmp_path):
    def delete_a_stop(book):
        book.worksheets[-2].delete_rows(6)

    routes, (warning,) = passed_back(edited(folder, tmp_path, delete_a_stop))
    assert routes[3][0] == (6, 7)
    assert "those changes are not read" in warning


def test_a_workbook_without_all_stops_is_read_from_its_routes_sheets(folder, tmp_path):
    routes, warnings = passed_back(edited(folder, tmp_path, lambda book: book.remove(book.worksheets[1])))
    assert (routes, warnings) == ({1: ((1, 2, 3), True, Pin()), 2: ((4, 5), True, Pin()), 3: ((6, 7), True, Pin())}, ())


def test_every_file_has_the_crews_own_start(folder):
    with (folder / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["pylon"]: (row["crew"], row["crew_name"], row["arrive"]) for row in csv.DictReader(file)}
    assert (rows["4"], rows["6"]) == (("2", SOUTH, "06:25"), ("1", f"'{NORTH}", "08:25"))
    for name in ("team-02.gpx", "routes.geojson", "crew-South.ics"):
        assert "06:25" in (folder / name).read_text(encoding="utf-8")
    (event,) = Calendar.from_ical((folder / "crew-South.ics").read_bytes()).events
    assert event.start.time() == dt.time(6)
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert dt.time(6, 25) in [cell for row in book.worksheets[-3].values for cell in row]
    named = [cell for sheet in book for row in sheet.rows for cell in row if cell.value == NORTH]
    assert {cell.data_type for cell in named} == {"s"}
    assert len({cell.parent for cell in named}) == 3  # the summary, all stops and the calendar


def test_lunch_follows_the_crews_own_start():
    plan = with_lunch(own_plan(), Settings(lunch="30m", lunch_at="06:45"))
    assert [team.lunch is not None for team in plan.teams] == [False, True, False]


def test_the_days_of_a_crew_that_is_gone_are_cancelled_in_its_own_calendar(tmp_path):
    (before,) = Calendar.from_ical((publish(own_plan(), tmp_path).folder / "crew-South.ics").read_bytes()).events
    plan = own_plan(crew_list=[ListedCrew(number=1, name=NORTH), ListedCrew(number=2, name="West")])
    plan.teams[1].crew_name = "West"
    folder = publish(plan, tmp_path).folder
    (after,) = Calendar.from_ical((folder / "crew-South.ics").read_bytes()).events
    assert (after["uid"], after.start, after["status"]) == (before["uid"], before.start, "CANCELLED")
    assert len(list(folder.glob("crew-*.ics"))) == 3


def test_the_terminal_names_what_is_fixed_and_what_it_costs():
    plan = own_plan()
    assert [list(row.values())[:3] for row in team_rows(plan)] == [
        ["1 (Ridge)", "fixed", NORTH],
        ["2", "1 pylon fixed", SOUTH],
        ["3", "", NORTH],
    ]
    text = " ".join(sentences(plan))
    assert "proven minimal beside the fixed routes" in text
    assert "Fixed by you: 1 route and 1 pylon in another route. That adds 1 route and 18 min." in text
    assert "Days fill 18% to 35% of their crews' workdays" in text


def test_fixed_overtime_may_save_a_route():
    assert cost_of_fixing(own_plan(unfixed=Unfixed(teams=4, total_seconds=15_000))).startswith(
        "That adds 18 min, but saves 1 route."
    )


@pytest.mark.parametrize(("hours", "is_said"), [(8, True), (4, False)])
def test_it_is_said_when_only_fixed_routes_break_the_balance(hours, is_said):
    plan = own_plan(balanced=False, balance_seconds=60)
    plan.teams[1].workday_seconds = hours * HOUR
    assert ("Only routes that you have fixed break the balance." in sentences(plan)) == is_said


def test_only_what_is_fixed_is_warned_of_as_the_planners_choice():
    plan = own_plan()
    plan.late = [Late(index=index, line="East", pylon=str(index)) for index in (1, 5)]
    plan.teams[0].overtime_seconds = plan.teams[2].overtime_seconds = 600
    overtime, late = fixing_warnings(plan)
    assert overtime.startswith("Route 1 (Ridge) runs 10 min over")
    assert late.endswith(": East 1.")


def test_lateness_that_was_fixed_is_no_backlog():
    horizon = Horizon(today=FIRST, until=SECOND, working_days=[FIRST], next_working_day=SECOND, cleared_on=SECOND)
    plan = own_plan(horizon=horizon, late=[Late(index=1, line="East", pylon="1")])
    assert shortfall(plan).endswith("Only pylons that you have fixed are late.")
    plan.unfixed.late = 1
    assert "backlog" in shortfall(plan)


def test_nothing_is_called_proven_where_every_route_is_fixed():
    plan = own_plan()
    for team in plan.teams:
        team.fixed = True
    assert sentences(plan)[0] == "3 routes, as you have fixed them."


def test_the_page_shows_each_route_against_its_own_workday(open_report):
    page = open_report(own_plan())
    marks = page.locator("#days .bar").evaluate_all("bars => bars.map(bar => getComputedStyle(bar, '::after').left)")
    first, second, third = (float(mark.removesuffix("px")) for mark in marks)
    assert first == third == pytest.approx(2 * second, abs=1)
    assert page.locator("#calendar thead th").all_inner_texts()[1:] == [NORTH, SOUTH]
    assert page.locator("#team-1 h3").inner_text().startswith("Route 1 (Ridge)")
    assert [page.locator(f"#team-{number} .fixed").count() for number in (1, 2, 3)] == [1, 2, 0]
    assert "06:00–07:25" in page.locator("#team-2 header").inner_text()
