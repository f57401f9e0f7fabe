"""The published workbook, filled in by hand and handed back."""

import csv
import datetime as dt
import os

import openpyxl
import pytest

from pylonplan.cli.unchanged import unchanged_outcome
from pylonplan.planner.project.folder import Project
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder, pylon_rows

MONDAY = dt.date(2026, 3, 2)
TUESDAY = MONDAY + dt.timedelta(1)
DATED = {"crews": 1, "from": str(MONDAY)}
DUE = {"crews": 1, "horizon": 5, "cycle": 30}
OURS = 16  # the columns that every release has written


def published(path, **settings):
    rows = [row | {"due": MONDAY} for row in pylon_rows(8)]
    folder = Folder(path, rows, provider="estimate", lunch="30m", lunch_at="09:00", **settings)
    return folder, [stop.index for stop in run(folder, today=MONDAY).teams[0].stops]


def run(folder, **flags):
    plan = folder.plan(**flags)
    if not (stage := folder.stage(PublishStage, flags)).skipped():
        stage.publish()
    return plan


def fill(source, cells, *, titles=None, target=None):
    """`cells` has what is written beside each stop. With `titles`, the sheet is as release e6dea5b wrote it."""
    book = openpyxl.load_workbook(source)
    sheet = next(each for each in book if each.title[-1:] == "1" or each.title == "第1组")
    header = next(row for row in sheet.iter_rows() if row[0].value in ("No.", "序号"))
    assert [cell.value for cell in header[OURS:]] in (["Inspected on", "Notes"], ["巡视日期", "备注"])
    stops = [row[0].row for row in sheet.iter_rows() if isinstance(row[0].value, int)]
    for number, values in [*zip(stops, cells, strict=False), *([(header[0].row, titles)] if titles else [])]:
        for column, value in enumerate(values, OURS + 1):
            sheet.cell(number, column).value = value
    book.save(target or source)
    return book, sheet


def done(plan):
    return {site.index: site.date for site in plan.done}


def doubts(plan):
    return [each for each in plan.warnings if "row" in each or "tick" in each]


@pytest.mark.parametrize(("lang", "missed"), [("en", "not reached"), ("zh", "未到位")])
def test_only_a_date_or_a_tick_counts_in_the_workbook_or_in_one_sheet_of_it(tmp_path, lang, missed):
    folder, stops = published(tmp_path, lang=lang, **DATED)
    cells = [[TUESDAY, "Nest"], ["√"], ["2026/3/3"], [], ["×"], [missed], [TUESDAY, missed], ["2999-01-01"]]
    book, sheet = fill(folder.out / "plan/plan.xlsx", cells, target=tmp_path / "whole.xlsx")
    with (tmp_path / "one.csv").open("w", newline="", encoding="gbk" if lang == "zh" else "utf-8-sig") as file:
        csv.writer(file).writerows(sheet.values)
    with (tmp_path / "planned.csv").open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows(book["All stops" if lang == "en" else "全部安排"].values)
    assert folder.plan(inspections="planned.csv").done == []
    for other in [each for each in book if each is not sheet]:
        book.remove(other)
    sheet.title = "Sheet1"
    book.save(tmp_path / "one.xlsx")
    for flags in ({"inspections": "whole.xlsx"}, {"inspections": "one.csv"}, {"inspections": "one.xlsx"}):
        plan = folder.plan(**flags)
        assert done(plan) == dict(zip(stops, [TUESDAY, MONDAY, TUESDAY], strict=False))
        assert [missed in each for each in doubts(plan)] == [True, False]
    assert done(folder.plan(done="whole.xlsx")).keys() == set(stops[:3])


@pytest.mark.parametrize(
    ("titles", "cells", "dates", "warnings"),
    [
        ([None, None], [["✓", TUESDAY], ["✓"], ["✗"], [None, "3 Mar 2026"]], [TUESDAY, MONDAY, None, TUESDAY], 0),
        (["Done", "Date"], [["yes", TUESDAY], ["no", TUESDAY], ["x"], ["√"]], [TUESDAY, None, None, MONDAY], 2),
        (["Planned date", "Status"], [[MONDAY], [MONDAY, "postponed"], [MONDAY, "defect"]], [None, None, MONDAY], 0),
        (["Next visit", "Notes"], [[MONDAY], [None, "Take the key"]], [None, None], 2),
        (["Date", "Team"], [["√", 2], [MONDAY - dt.timedelta(1)]], [MONDAY - dt.timedelta(1)] * 2, 0),
    ],
)
def test_columns_that_were_added_by_hand(tmp_path, titles, cells, dates, warnings):
    folder, stops = published(tmp_path, **DATED)
    fill(folder.out / "plan/plan.xlsx", cells, titles=titles)
    plan = folder.plan()
    assert [done(plan).get(index) for index in stops[: len(dates)]] == dates
    assert (len(plan.done), len(doubts(plan))) == (len(list(filter(None, dates))), warnings)


def test_a_tick_without_any_date_ends_a_pylons_campaign_but_starts_no_cycle(tmp_path):
    folder, stops = published(tmp_path)
    book, sheet = fill(folder.out / "plan/plan.xlsx", [["√"]])
    sheet["P6"] = "√"
    book.save(folder.out / "plan/plan.xlsx")
    assert done(plan := folder.plan()) == {stops[0]: None}
    assert "row 6: not counted as inspected, because the tick stands in" in doubts(plan)[0]
    plan = folder.plan(**DUE, today=TUESDAY)
    assert (plan.done, {site.last for site in plan.sites()}) == ([], {None})
    assert "a tick but no date" in doubts(plan)[1]


def test_what_is_filled_in_where_it_lies_is_never_lost(tmp_path):
    folder, stops = published(tmp_path, **DUE, today=str(MONDAY))
    assert unchanged_outcome("run", Project(tmp_path), folder.heard)
    fill(folder.out / "plan/plan.xlsx", [[MONDAY], ["?"]])
    assert unchanged_outcome("run", Project(tmp_path), folder.heard) is None
    assert len(doubts(run(folder))) == 1
    assert "go on counting" in folder.heard
    assert "edited" in doubts(run(folder))[0]
    assert unchanged_outcome("run", Project(tmp_path), folder.heard)

    fill(folder.out / "plan/plan.xlsx", [[MONDAY]])
    second = run(folder).teams[0].stops[0].index
    folder.stage(PublishStage, {"lang": "zh"}).publish()
    oldest = min(folder.out.glob("history/*/plan.xlsx"))
    fill(oldest, [[]] * stops.index(second) + [[MONDAY]])
    os.utime(oldest, (0, oldest.stat().st_mtime + 60))
    plan = run(folder, today=TUESDAY)
    assert [site.last for site in plan.sites()].count(MONDAY) == 3
    assert doubts(plan) == []


def test_the_newest_note_of_any_record_is_on_the_pylons_next_sheet(tmp_path):
    folder, _ = published(tmp_path, **DUE)
    _, sheet = fill(folder.out / "plan/plan.xlsx", [["√ Nest"], ["not reached", "Gate <locked>"], [MONDAY, "Old"]])
    first, second, third = (
        {"line": row[1], "pylon": row[2]} for row in list(sheet.values)[4:] if row[2] and row[0] < 4
    )
    notes = [first | {"date": "2026-02-01", "remarks": "Rust"}, third | {"date": TUESDAY, "remarks": "=Mended"}]
    folder.write([*notes, {"date": TUESDAY, "remarks": "Rained off"}], "record.csv")
    plan = run(folder, today=MONDAY + dt.timedelta(30), inspections="record.csv")
    assert sorted(note.text for note in plan.notes) == ["=Mended", "Nest", "not reached; Gate <locked>"]
    page = (folder.out / "plan/report.html").read_text(encoding="utf-8")
    assert f"Note of {MONDAY} on pylon {second['pylon']}: not reached; Gate &lt;locked&gt;" in page
    rows = [row for sheet in openpyxl.load_workbook(folder.out / "plan/plan.xlsx") for row in sheet.values]
    assert [row[OURS:] for row in rows if "Mended" in str(row)] == [(None, None)]


def test_a_sheet_of_the_users_own_in_our_workbook_is_a_record_too(tmp_path):
    folder, _ = published(tmp_path, **DATED)
    book = openpyxl.load_workbook(folder.out / "plan/plan.xlsx")
    own = book.create_sheet("Inspections")
    for row in (["line", "pylon", "date"], ["A", "001", MONDAY]):
        own.append(row)
    book.save(tmp_path / "record.xlsx")
    plan = folder.plan(inspections="record.xlsx")
    assert (done(plan), [each for each in plan.warnings if "record.xlsx" in each]) == ({1: MONDAY}, [])
