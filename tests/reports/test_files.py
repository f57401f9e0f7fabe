import csv
import datetime as dt
import json
import re
import zipfile

import openpyxl
import pytest
from defusedxml import ElementTree
from icalendar import Calendar

from pylonplan.planner.geo.points import Point
from pylonplan.planner.messages import Message
from pylonplan.planner.reports.publish import publish
from pylonplan.planner.reports.roads import Roads
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder, pylon_rows
from tests.reports.plans import HOSTILE_NAMES, IN_CHINA, full_plan, make_plan

GPX = {"": "http://www.topografix.com/GPX/1/1"}
BEND = Point(116.41, 39.905)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    roads = Roads(drives={2: [[Point(*IN_CHINA), BEND], [], []]})
    return publish(full_plan(line="东线"), tmp_path_factory.mktemp("out"), roads=roads, start=dt.time(7, 30)).folder


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    return publish(full_plan(line="-2+3\x07", names=HOSTILE_NAMES), tmp_path_factory.mktemp("out")).folder


def csv_rows(folder):
    with (folder / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheet_rows(folder, name):
    return list(openpyxl.load_workbook(folder / "plan.xlsx")[name].values)


def features(folder, kind):
    every = json.loads((folder / "routes.geojson").read_bytes())["features"]
    return [feature for feature in every if feature["properties"]["kind"] == kind]


def events(path):
    return Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def test_the_csv_has_every_pylon_and_tells_excel_its_encoding(folder):
    rows = csv_rows(folder)
    assert (folder / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbfteam,")
    assert [row["status"] for row in rows] == ["planned"] * 7 + ["unplanned", "done"]
    assert [(row["line"], row["by"], row["arrive"], row["driver_waits_at"]) for row in rows[:3]] == [
        ("东线", "road", "07:55", "东线 3"),
        ("东线", "span", "08:12", "东线 3"),
        ("东线", "span", "08:29", ""),
    ]


def test_the_workbook_has_a_summary_the_lists_and_a_sheet_per_team(folder):
    lists = ["Summary", "All stops", "Calendar", "Left out", "Walked spans"]
    names = openpyxl.load_workbook(folder / "plan.xlsx").sheetnames
    assert names == [*lists, "Route 1", "Route 2", "Route 3", "Already inspected"]
    summary = {row[0]: row[1:] for row in sheet_rows(folder, "Summary")}
    assert summary["Routes"][0] == 3
    assert summary["Route 2"][:5] == (2, *(dt.timedelta(minutes=minutes) for minutes in (85, 47, 18, 20)))


def test_a_team_sheet_gives_times_as_times_and_tells_the_driver_where_to_wait(folder):
    leave, first, second, third, back = sheet_rows(folder, "Route 1")[3:]
    assert (leave[4], back[4]) == (dt.time(7, 30), dt.time(9, 8))
    assert first[:8] == (1, "东线", "1", 20, dt.time(7, 50), 5, dt.time(7, 55), dt.time(8, 5))
    assert first[8].splitlines() == [
        "Walk on to pylon 2",
        "Driver: go on to the drop-off for pylon 3 and wait there. The crew is back at 08:43.",
    ]
    assert second[8:10] == ("Walk on to pylon 3", None)
    assert third[8:10] == ("Walk out 4 min, leave 08:43", "Amap")


def test_a_driver_whose_crew_comes_back_to_the_same_drop_off_stays(tmp_path):
    plan = make_plan([["1", "2"]], on_foot=["2"])
    start, end = plan.teams[0].stops
    end.drop_lon, end.line = start.drop_lon, "West"
    assert sheet_rows(publish(plan, tmp_path).folder, "Team 1")[4][8].splitlines() == [
        "Walk on to pylon West 2",
        "Driver: wait here. The crew comes back from pylon West 2 at 08:56.",
    ]


def test_the_workbooks_calendar_and_spans(folder):
    first, second, total = sheet_rows(folder, "Calendar")[3:]
    assert first[1:3] == (dt.datetime(2027, 3, 1), "Route 1 · 东线: 1-3 · 3 pylons · 1 h 38 min")
    assert first[3].endswith(" · 2 pylons · 1 h 25 min")
    assert second[3] is None
    assert total[2:] == (dt.timedelta(minutes=98 + 85), dt.timedelta(minutes=85))
    _, note, _, span, _ = sheet_rows(folder, "Walked spans")
    assert "modelled" in note[0]
    assert span[:5] == ("Route 1", "东线 1", "东线 2", 342, 7)


def test_geojson_follows_the_given_roads_and_bridges_the_rest(folder):
    straight, on_roads, _ = features(folder, "route")
    drops = [[116.416, 39.909], [116.42, 39.909]]
    assert on_roads["geometry"]["coordinates"] == [list(IN_CHINA), list(BEND), *drops, list(IN_CHINA)]
    assert (straight["properties"]["on_roads"], on_roads["properties"]["on_roads"]) == (False, True)
    assert [len(span["geometry"]["coordinates"]) for span in features(folder, "span")] == [2]
    assert [len(features(folder, kind)) for kind in ("pylon", "unplanned", "done", "line", "office")] == [7, 1, 1, 1, 1]


def test_gpx_has_the_pylons_and_only_the_halts_that_the_vehicle_needs(folder):
    root = ElementTree.parse(folder / "team-01.gpx").getroot()
    assert [child.tag.split("}")[1] for child in root] == ["metadata", "wpt", "wpt", "wpt", "rte", "trk"]
    assert root.find("wpt", GPX).attrib == {"lat": "39.9100000", "lon": "116.4040000"}
    halts = [name.text for name in root.findall("rte/rtept/name", GPX)]
    assert halts == ["Office", "Drop-off for 东线 1", "Drop-off for 东线 3", "Office"]


def test_each_crew_gets_its_own_days_in_local_time(folder):
    first, second = events(folder / "crew-1.ics")
    assert (first.start, first.end) == (dt.datetime(2027, 3, 1, 7, 30), dt.datetime(2027, 3, 1, 9, 8))
    assert second["summary"] == "Route 3 · 东线: 6 7 · 2 pylons"
    assert len({event["uid"] for event in [first, second, *events(folder / "crew-2.ics")]}) == 3


def test_a_new_plan_keeps_the_events_ids_so_that_it_replaces_them(folder, hostile):
    old, new = ([event["uid"] for event in events(each / "crew-1.ics")] for each in (folder, hostile))
    assert old == new


def test_a_new_start_time_raises_the_sequence_at_once_and_events_have_the_projects_zone(tmp_path):
    calendar = {"crews": 1, "from": "2027-03-01"}
    project, seen = Folder(tmp_path, pylon_rows(2), provider="estimate", **calendar), []
    project.plan()
    for start in ("08:00", "07:00"):
        project.stage(PublishStage, {"start": start, "timezone": "Asia/Shanghai"}).publish()
        seen += events(project.out / "plan/crew-1.ics")
    assert seen[0]["uid"] == seen[1]["uid"]
    assert seen[0]["sequence"] < seen[1]["sequence"]
    assert seen[1].start == dt.datetime(2027, 2, 28, 23, tzinfo=dt.UTC)
    assert "BEGIN:VTIMEZONE\nTZID:Asia/Shanghai" in (project.out / "plan/crew-1.ics").read_text("utf-8")


def test_crews_without_dates_get_a_calendar_but_no_ics(tmp_path):
    plan = full_plan()
    for team in plan.teams:
        team.date = None
    folder = publish(plan, tmp_path).folder
    assert not list(folder.glob("*.ics"))
    assert sheet_rows(folder, "Calendar")[3][:2] == (1, None)


def test_names_stay_text_in_cells(hostile):
    cells = [cell for sheet in openpyxl.load_workbook(hostile / "plan.xlsx") for row in sheet for cell in row]
    assert {cell.value for cell in cells} >= set(HOSTILE_NAMES)
    assert not [cell for cell in cells if cell.data_type in ("f", "e")]
    rows = csv_rows(hostile)
    assert rows[0]["pylon"] == "'=1+1"
    assert not [cell for row in rows for cell in row.values() if cell.startswith(("=", "+", "-", "@"))]


def test_names_stay_text_in_xml_json_and_calendars(hostile):
    trees = [ElementTree.parse(path) for path in sorted(hostile.glob("*.gpx"))]
    names = [name.text for tree in trees for name in tree.findall("wpt/name", GPX)]
    assert names == [f"-2+3\ufffd {name}" for name in HOSTILE_NAMES]
    assert [each["properties"]["pylon"] for each in features(hostile, "pylon")] == HOSTILE_NAMES
    agendas = "".join(event["description"] for path in hostile.glob("*.ics") for event in events(path))
    assert [name for name in HOSTILE_NAMES if name not in agendas] == []


@pytest.mark.parametrize(("lang", "word"), [("en", "Estimate"), ("zh", "估算")])
def test_every_file_says_when_it_is_an_estimate_and_only_then(tmp_path, lang, word):
    def says_so(path):
        if path.suffix == ".json":
            return json.loads(path.read_bytes())["estimate"]
        if path.suffix == ".xlsx":
            return all(word in sheet["A1"].value for sheet in openpyxl.load_workbook(path))
        return word in path.read_text(encoding="utf-8")

    for estimate in (True, False):
        folder = publish(full_plan(estimate=estimate), tmp_path, lang=lang).folder
        assert {says_so(path) for path in folder.glob("[!.]*")} == {estimate}


def test_files_carry_their_format(folder):
    marks = {
        "plan.json": '"format": 1',
        "routes.geojson": '"format":1',
        "report.html": '"pylonplan-format" content="1"',
        "team-01.gpx": "pylonplan, format 1",
        "crew-1.ics": "X-PYLONPLAN-FORMAT:1",
    }
    assert [name for name, mark in marks.items() if mark not in (folder / name).read_text(encoding="utf-8")] == []
    with zipfile.ZipFile(folder / "plan.xlsx") as workbook:
        assert b"version>1<" in workbook.read("docProps/core.xml")


def test_a_plan_without_positions_has_no_gpx_and_no_geometry(tmp_path):
    folder = publish(make_plan(at=None), tmp_path).folder
    assert not list(folder.glob("*.gpx"))
    assert [route["geometry"] for route in features(folder, "route")] == [None, None]
    assert len(csv_rows(folder)) == 5


@pytest.mark.parametrize(
    ("lang", "team", "route"), [("en", r"(?i)\bteams?\b", "Route 1"), ("zh", r"(?<!班)组", "路线1")]
)
def test_with_crews_the_files_that_people_read_speak_of_routes(tmp_path, lang, team, route):
    folder = publish(full_plan(), tmp_path, lang=lang).folder
    cells = [
        str(cell) for sheet in openpyxl.load_workbook(folder / "plan.xlsx") for row in sheet.values for cell in row
    ]
    for text in (" ".join(cells), *((folder / name).read_text("utf-8") for name in ("team-01.gpx", "crew-1.ics"))):
        assert route in text
        assert re.findall(team, text) == []


def test_reasons_and_warnings_are_in_the_reports_language(tmp_path):
    plan = full_plan(warnings=[Message("plans.unreachable")])
    plan.unplanned[0].reason = plan.warnings[0]
    folder = publish(plan, tmp_path, lang="zh").folder
    stored, chinese = json.loads((folder / "plan.json").read_bytes()), "驻地与该杆塔之间没有可往返的道路"
    assert stored["warnings"][0] == stored["unplanned"][0]["reason"] == chinese
    assert csv_rows(folder)[7]["note"] == features(folder, "unplanned")[0]["properties"]["reason"] == chinese
    assert (sheet_rows(folder, "汇总")[-1][1], sheet_rows(folder, "未安排")[-1][-1]) == (chinese, f"{chinese}。")


def test_files_from_another_process_are_the_same_and_none_is_lost_if_that_fails(tmp_path, monkeypatch):
    def files(name):
        folder = publish(full_plan(), tmp_path / name, lang="zh").folder
        with zipfile.ZipFile(folder / "plan.xlsx") as book:
            parts = {part: book.read(part) for part in book.namelist() if part.startswith("xl/")}
        parts |= {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.suffix not in (".xlsx", ".ics")}
        return {name: re.sub(rb"\d{4}-\d\d-\d\d[ T][\d:]+", b"", part) for name, part in parts.items()}

    usual = files("usual")
    monkeypatch.setattr("pylonplan.planner.reports.render.MANY_PYLONS", 0)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    with monkeypatch.context() as only_there:
        only_there.delattr("pylonplan.planner.reports.workbook.Workbook")
        assert files("another") == usual
    monkeypatch.setattr("sys.executable", str(tmp_path / "missing"))
    assert files("failed") == usual
