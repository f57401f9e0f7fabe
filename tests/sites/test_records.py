"""What counts as inspected, and when a pylon is due: from the planner's files to the plan."""

import datetime as dt
import shutil

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.geo.points import Point
from pylonplan.planner.sites.inspections import read_done, read_inspections
from pylonplan.planner.sites.pylons import read_pylons
from pylonplan.planner.tables.dates import parse_date
from tests.projects import Folder
from tests.sites.lists import INPUTS, read, warned, write

DATES = INPUTS / "faults/dates"
PYLONS = read_pylons([DATES / "list.csv"]).pylons


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Its three pylons are overdue unless a record says otherwise."""
    folder = Folder(tmp_path_factory.mktemp("records"), [], office="118.5,28.5", provider="estimate")
    shutil.copy(DATES / "list.csv", folder.path / "pylons.csv")
    folder.crawl()
    return folder


@pytest.mark.parametrize(
    ("record", "overdue"),
    [
        ("task-status", "23"),
        ("result", "23"),
        ("condition", "3"),
        ("planned-actual", "23"),
        ("by-section", "3"),
        ("range", "3"),
    ],
)
def test_overdue_after_a_record(project, record, overdue):
    today = dt.date(2026, 12, 21)
    plan = project.replan(horizon=14, crews=1, today=today, inspections=[DATES / f"{record}.csv"])
    assert "".join(sorted(site.pylon for site in plan.sites() if site.due < today)) == overdue


@pytest.mark.parametrize("setting", ["inspections", "done"])
def test_a_campaign_counts_no_date_in_the_future(project, setting):
    path = write(
        project.path, "line,pylon,inspected on\n青山线,1,2020-01-02\n青山线,2,2099-01-02\n青山线,3,\n", "seen.csv"
    )
    plan = project.replan(**{setting: path if setting == "done" else [path]})
    assert [site.pylon for site in plan.done] == ["1"]
    assert "does not count: 青山线 2" in warned(plan)


def record(folder, header, cells, reader=read_inspections, name="seen.csv", date="巡视日期"):
    rows = [f"青山线,{number},2026-12-18,{cell}\n" for number, cell in enumerate(cells.split("|"), 1)]
    found = reader(write(folder, f"line,pylon,{date},{header}\n" + "".join(rows), name), PYLONS)
    return "".join(sorted(str(position + 1) for position, _ in found.content.records)), warned(found)


@pytest.mark.parametrize("reader", [read_inspections, read_done])
@pytest.mark.parametrize(
    ("header", "cells", "counted"),
    [
        ("WO Status", "Completed|Cancelled|Scheduled", "1"),
        ("执行情况", "已完成，有缺陷|因雨延期|部分完成", "1"),
        ("Stand", "erledigt|verschoben|offen", "1"),
        ("环节", "已归档|已派发|已退回", "1"),
        ("Q3", "√||×", "1"),
        ("是否到位", "是|否|", "1"),
        ("done", "||", ""),
        ("Stage", "Closed|Void|Rejected", "1"),
        ("Extra", "|cancelled|", "13"),
        ("是否取消", "否|是|", "13"),
        ("Why not inspected", "|dog|", "13"),
        ("完成率", "100%|0%|", "1"),
        ("巡视结果", "未见异常|绝缘子破损|道路损坏无法到达", "12"),
        ("Outcome", "no defects|not ok|to be inspected", "12"),
        ("备注", "缺陷未处理|下雨未巡|改期", "1"),
        ("Comments", "repair postponed|gate locked; could not reach|", "13"),
        ("任务状态,巡视结果", "已完成,|已完成,未巡视|已取消,正常", "1"),
    ],
)
def test_a_row_that_does_not_count_is_named(tmp_path, reader, header, cells, counted):
    found, warnings = record(tmp_path, header, cells, reader)
    assert found == counted
    assert "not counted as inspected" in warnings


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("缺陷处理状态", "未处理|已完成|待处理"),
        ("是否有缺陷", "是|否|否"),
        ("审核状态", "待审核|已审核|待审核"),
        ("Planned", "2026-12-17|2026-12-17|2026-12-18"),
        ("状态", "在运|在运|在运"),
        ("Result", "|bird nest|"),
        ("巡视时间,天气,巡视人", "09:00,晴,张三|09:30,小雨,张三|10:00,阴,李四"),
    ],
)
def test_other_columns_change_nothing(tmp_path, header, cells):
    assert record(tmp_path, header, cells) == ("123", "")


@pytest.mark.parametrize(
    ("header", "cells", "counted"),
    [("March", "yes|no|no", "123"), ("Ticket status", "A|B|B", "123"), ("status", "done|half|road damaged", "1")],
)
def test_a_status_that_is_not_understood_never_passes_in_silence(tmp_path, header, cells, counted):
    found, warnings = record(tmp_path, header, cells)
    assert found == counted
    assert f'column "{header}"' in warnings


def test_a_planned_date_is_no_inspection(tmp_path):
    assert record(tmp_path, "Inspected on", "||", date="date")[0] == ""
    assert record(tmp_path, "实际巡视日期", "2026-12-19||")[0] == "1"
    assert record(tmp_path, "实际日期", "2026-12-19|取消|2026-12-19 09:00 取消")[0] == "1"
    assert "is that of a plan" in record(tmp_path, "crew", "A|A|A", name="12月巡视计划.csv", date="日期")[1]
    for header in ("计划巡视日期", "Date (planned)", "Scheduled on"):
        with pytest.raises(InputError, match="a planned date does not count"):
            record(tmp_path, "crew", "A|A|A", date=header)


@pytest.mark.parametrize(
    ("header", "cell", "days"),
    [
        ("Inspections per year", "4", 91),
        ("Inspection frequency (times/yr)", "2", 182),
        ("Inspection frequency (years)", "2", 730),
        ("年巡视次数", "12", 30),
        ("巡视频次(次/季度)", "3次", 30),
        ("巡视周期(月/次)", "2", 60),
        ("巡视周期(次/年)", "45天", 45),
        ("巡视周期(半年)", "1", 182),
        ("巡视周期/月", "3", 90),
        ("巡视频次(天)", "30", 30),
        ("CycleMonths", "3", 90),
    ],
)
def test_a_cycle_takes_its_unit_from_header_and_cell(tmp_path, header, cell, days):
    listed = read(tmp_path, f"line,pylon,lon,lat,{header}\nA,1,118.51123,28.50123,{cell}\n")
    assert (listed.dates["A", "1"].cycle_days, listed.warnings) == (days, ())


@pytest.mark.parametrize(
    ("columns", "cells", "advice"),
    [
        ("cycle", "3", "was read as days"),
        ("cycle,Letzte Begehung", "30,2026-08-03", "last=Letzte Begehung"),
        ("Turnus,last", "30,2026-08-03", "cycle=Turnus"),
    ],
)
def test_a_doubt_about_the_lists_dates_is_told(tmp_path, columns, cells, advice):
    assert advice in warned(read(tmp_path, f"line,pylon,lon,lat,{columns}\nA,1,118.51123,28.50123,{cells}\n"))


@pytest.mark.parametrize(
    ("text", "lon", "lat"),
    [
        ("1793635200000", 118.5, 28.5),
        ("2026/11/02 16:00:00+00", 76, 39.5),
        ("2026-11-02T23:00:00Z", -8, 43),
        ("2026-11-03T00:00:00Z", -115, 33),
        ("2026-11-04T00:41:07Z", -115, 33),
    ],
)
def test_a_time_in_utc_gives_the_date_at_the_pylons(text, lon, lat):
    assert parse_date(text, place=Point(lon, lat)) == dt.date(2026, 11, 3)
