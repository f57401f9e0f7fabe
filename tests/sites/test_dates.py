"""Cycles and dates in a pylon list, and the tables of inspections."""

import datetime as dt

import pytest

from pylonplan import read_pylons
from pylonplan.planner.errors import InputError
from pylonplan.planner.periods import parse_days
from pylonplan.planner.sites.inspections import inspection_files, read_inspections
from pylonplan.planner.tables.dates import parse_date
from tests.sites.lists import HEADER, ROWS, as_text, read, read_workbook, refusal, warned, workbook, write

MARCH_4 = dt.date(2027, 3, 4)


def with_columns(headers, *cells):
    return as_text((*HEADER, *headers), [(*row, *more) for row, more in zip(ROWS, cells, strict=False)])


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-04", "2027/3/4", "2027.3.4", "20270304", "２０２７－０３－０４", "46450", "46450.4"),
        *("2027年3月4日", "27年3月4号", "二〇二七年三月四日", "2027年3月4日 星期四", "2027/3/4 下午2:05"),
        *("2027-03-04 14:05:00", "2027-03-04T09:00:00+08:00"),
        *("4-Mar-27", "4 March 2027", "Thursday, March 4, 2027", "4. März 2027"),
    ],
)
def test_a_date_is_read_however_it_is_written(text):
    assert parse_date(text) == MARCH_4


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("03/04/2027", "day_or_month"),
        ("27/3/4", "short_year"),
        ("3月4日", "no_year"),
        ("4-Mar", "no_year"),
        ("2027-02-30", "no_such_day"),
        ("2207-03-04", "unlikely_year"),
        ("2027-03", "not_a_date"),
        ("soon", "not_a_date"),
    ],
)
def test_a_doubtful_date_is_refused_with_its_cause(text, code):
    with pytest.raises(ValueError, match=text) as caught:
        parse_date(text)
    assert caught.value.args[0].code == f"dates.{code}"


def test_a_cycle_is_read_however_it_is_written():
    written = {
        14: [14, "14d", "2 weeks", "两周", "fortnightly"],
        30: ["30.0", "30天", "1个月", "每月一次", "monthly", "once a month", "1次/月", "1m"],
        90: ["每季度", "quarterly", "三个月", "every 3 months", "3月/次"],
        15: [
            "每月2次",
            "2次/月",
            "一月两次",
            "twice a month",
            "twice monthly",
            "2x/month",
            "半月",
            "每月巡视2次",
            "半月一巡",
        ],
        45: ["一个半月", "2次/季度", "每3个月2次", "2 per quarter"],
        91: ["4 times a year", "four times per year", "4/yr", "一年四次", "每年不少于4次"],
        182: ["半年", "half-yearly"],
    }
    assert {days: {parse_days(text) for text in texts} for days, texts in written.items()} == {
        days: {days} for days in written
    }
    for text in ("0", "-3", "", "2h", "每月0次", "4 times", "1-3个月", "20 years"):
        with pytest.raises(ValueError, match="not a length of time"):
            parse_days(text)


@pytest.mark.parametrize(
    ("headers", "cycle"),
    [
        (("cycle", "last", "due"), "60"),
        (("Inspection cycle (months)", "Last inspected", "Due date"), "2"),
        (("巡视周期(天)", "上次巡视日期", "到期日"), "60"),
        (("巡检周期（月）", "最近一次巡检时间", "下次巡视日期"), "2"),
    ],
)
def test_the_list_gives_cycle_last_and_due(tmp_path, headers, cycle):
    listed = read(tmp_path, with_columns(headers, (cycle, "2027/3/4", "2027/4/1"), ("", "", "")), needs_dates=True)
    assert listed.dates == {("5876", "001"): (60, MARCH_4, dt.date(2027, 4, 1))}
    assert listed.warnings == ()
    assert read_pylons(tmp_path / "list.csv")["last"].dt.day.fillna(0).tolist() == [4, 0]


def test_a_workbook_may_hold_real_dates(tmp_path):
    book = workbook(list=[(*HEADER, "last"), (*ROWS[0], MARCH_4), (*ROWS[1], dt.datetime(2027, 3, 4, 9, 30))])
    assert [dates.last for dates in read_workbook(tmp_path, book).dates.values()] == [MARCH_4, MARCH_4]


@pytest.mark.parametrize("texts", [("04/03/2027", "25/03/2027"), ("3/4/2027", "3/25/2027"), ("4.3.2027", "5.3.2027")])
def test_the_column_tells_whether_the_day_comes_first(tmp_path, texts):
    listed = read(tmp_path, with_columns(["last"], *([text] for text in texts)), needs_dates=True)
    assert listed.dates["5876", "001"].last == MARCH_4


def test_an_ambiguous_date_stops_only_a_run_that_needs_it(tmp_path):
    text = with_columns(["due"], ["25/03/2027"], ["03/26/2027"], ["03/04/2027"])
    cause = "is ambiguous: it may be 2027-04-03 or 2027-03-04"
    assert "row 4, column due" in (said := refusal(tmp_path, text, needs_dates=True))
    assert cause in said
    assert cause in warned(read(tmp_path, text))


def test_a_tower_of_two_circuits_takes_the_stricter_cycle_and_the_later_visit(tmp_path):
    rows = [("A", "1", 119.65, 29.2, 90, "2027-03-04"), ("B", "7", 119.65, 29.2, 30, "2027-01-01")]
    assert read(tmp_path, as_text((*HEADER, "cycle", "last"), rows)).dates == {("A", "1"): (30, MARCH_4, None)}


def test_inspections_count_where_they_have_a_date_and_are_not_marked_undone(tmp_path):
    pylons = read(tmp_path, as_text()).pylons
    text = "线路,杆塔号,巡视日期,状态\n5876,001,2027/3/4,已巡\n5876,001,2027/4/4,已巡\n5876,002,2027/3/4,未巡\n"
    found = read_inspections(write(tmp_path, text + "5803,001,,已巡\nX,9,2027/3/4,已巡\n", "seen.csv"), pylons)
    assert found.content.records == {(0, MARCH_4), (0, dt.date(2027, 4, 4))}
    assert found.unknown_ids == ("X 9",)
    assert "row 5: no date is given" in warned(found)
    with pytest.raises(InputError, match="a pylon or a section, and the date"):
        read_inspections(write(tmp_path, "line,pylon\n5876,001\n", "seen.csv"), pylons)


def test_a_folder_of_inspections_may_be_empty(tmp_path):
    assert inspection_files([tmp_path]) == []
