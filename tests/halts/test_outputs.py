"""Lunch, the published files of loops and flights, and `pylonplan compare`."""

import json
import re

import gpxpy
import icalendar
import openpyxl
import pandas as pd
import pytest

from pylonplan.planner.commands.compare import compare
from pylonplan.planner.errors import InputError
from pylonplan.planner.plans.timetable import back_at_office_s
from pylonplan.planner.progress import SILENT
from pylonplan.planner.project.folder import Project
from tests.calibration.test_tracks_in_plans import record
from tests.halts.ground import ROAD, estimated, line, publish
from tests.maps import write_osm, write_tile
from tests.processes import pylonplan
from tests.projects import Folder, drop, pylon_rows
from tests.stand_ins import BaiduStandIn


def test_lunch_shifts_the_later_stops_and_is_no_work(tmp_path):
    folder = estimated(tmp_path, line(12, 300), workday="6h30m")
    plain, team = folder.plan().teams[0], folder.plan(lunch="45m").teams[0]
    lunch = team.lunch
    assert (team.seconds, team.overtime_seconds, lunch.at_vehicle) == (plain.seconds, 0, True)
    assert abs(lunch.start_seconds - 4 * 3600) <= 1000
    shifts_s = [a.arrive_seconds - b.arrive_seconds for a, b in zip(team.stops, plain.stops, strict=True)]
    assert shifts_s == [0] * lunch.after_stop + [2700] * (12 - lunch.after_stop)
    assert back_at_office_s(team) == plain.seconds + 2700
    earlier = publish(folder, start="06:30")["teams"][0]
    assert abs(earlier["lunch"]["start_seconds"] - 5.5 * 3600) <= 1000
    assert folder.plan(lunch="45m", lunch_at="15:00").teams[0].lunch is None


def test_far_from_the_vehicle_lunch_is_at_a_pylon(tmp_path):
    team = estimated(tmp_path, line(4, 4000), walk_loops=True, lunch="30m", lunch_at="11:00").plan().teams[0]
    assert not team.lunch.at_vehicle
    assert abs(team.lunch.start_seconds - 3 * 3600) <= 900
    assert back_at_office_s(team) == team.seconds + 1800


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_every_file_shows_the_loop_the_flights_and_lunch(lang, tmp_path):
    rows = line(2, 100, on_foot="no") + line(3, 900, first=8, on_foot="yes")
    how = {"drone": True, "walk_loops": True, "lunch": "45m", "lunch_at": "09:00", "crews": 1, "from": "2027-03-01"}
    folder = estimated(tmp_path, rows, lang=lang, halt_time="5m", **how)
    team, plan = folder.plan().teams[0], folder.out / "plan"
    publish(folder)
    book = openpyxl.load_workbook(plan / "plan.xlsx")
    event = next(iter(icalendar.Calendar.from_ical(next(plan.rglob("*.ics")).read_bytes()).walk("VEVENT")))
    gpx = gpxpy.parse(next(plan.rglob("*.gpx")).read_text(encoding="utf-8"))
    texts = [
        (plan / "report.html").read_text(encoding="utf-8"),
        " ".join(str(cell) for sheet in book for row in sheet.values for cell in row),
        str(event["description"]),
        " ".join(f"{point.description}" for point in (*gpx.waypoints, *gpx.routes[0].points)),
    ]
    wanted = {
        "en": ["loop on foot", "drone from the roadside", "flight 2", r"Lunch \d\d:\d\d"],
        "zh": ["步行环线", "路边放飞无人机", "第 2 架次", r"午休 \d\d:\d\d"],
    }
    assert [[bool(re.search(words, text)) for words in wanted[lang]] for text in texts] == [[True] * 4] * 4
    assert (event.end - event.start).total_seconds() == team.seconds + 2700
    features = json.loads((plan / "routes.geojson").read_text(encoding="utf-8"))["features"]
    flights = [each["geometry"]["coordinates"] for each in features if each["properties"]["kind"] == "flight"]
    assert [(len(points), points[0] == points[-1], points[0][1]) for points in flights] == [(3, True, 29.2)] * 2
    table = pd.read_csv(plan / "plan.csv")
    assert sorted(table.groupby(["halt", "by"]).size()) == [2, 3]


def test_compare_prints_one_table_and_writes_nothing(tmp_path):
    osm, dem = write_osm(tmp_path / "map.osm", [ROAD]), write_tile(tmp_path, rise_per_cell_m=10)
    Folder(tmp_path, line(5, 450, drops=False), osm=osm, dem=dem, workday="3h")
    before = set(tmp_path.rglob("*"))
    done = pylonplan("compare", cwd=tmp_path, env={"COLUMNS": "120"})
    assert done.returncode == 0, done.stderr
    table = done.stdout.replace("|", " ")  # where a pipe is not UTF-8, as on Windows, the table has ASCII borders
    rows = re.findall(r"^ *(\S.*?) +(\d+) +([\d.]+) +(\d+) +(\d+) +0 *$", table, re.MULTILINE)
    teams, climbs_m = ([int(row[column]) for row in rows] for column in (1, 4))
    assert teams == [2, 1, 1, 1, 1, 2]
    assert climbs_m == pytest.approx([5 * 49, 49, 49, 0, 0, 5 * 49], abs=6)
    assert set(tmp_path.rglob("*")) == before


def test_compare_buys_nothing_and_sums_the_offices(tmp_path):
    with BaiduStandIn() as service:
        folder = Folder(tmp_path, pylon_rows(4), provider="baidu", url=service.url, rate=1e6)
        with pytest.raises(InputError, match="pylonplan crawl"):
            compare(Project(tmp_path), SILENT)
        plan, bought = folder.plan(), len(service.pairs)
        found = compare(Project(tmp_path), SILENT)
        assert len(service.pairs) == bought
    assert (len(found.figures), found.figures["plain"].seconds) == (5, plan.total_seconds)
    assert found.figures["plain"].driven_m > 5000
    two = estimated(tmp_path / "two", line(3, 900) + line(3, 900, first=40), office=None, offices="offices.csv")
    two.write([{"name": "W", "lon": 119.6, "lat": 29.2}, {"name": "E", "lon": 119.73, "lat": 29.2}], "offices.csv")
    figures = compare(Project(two.path), SILENT).figures
    assert {each.teams for each in figures.values()} == {2}
    assert figures["drone"].seconds < figures["loops"].seconds < figures["plain"].seconds


def test_compare_plans_the_pylons_that_tracks_have_visited_too(tmp_path):
    rows = pylon_rows(2)
    folder = estimated(tmp_path, rows, tracks="tracks")
    (tmp_path / "tracks").mkdir()
    record(folder, 0, (rows[0], drop(rows[0]), 220, 600))
    rest = folder.plan()
    assert len(rest.done) == 1
    assert compare(Project(tmp_path), SILENT).figures["plain"].seconds > rest.total_seconds + 600
