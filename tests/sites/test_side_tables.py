import math
from dataclasses import replace

import pytest

from pylonplan.planner.calibration.observed import read_observed
from pylonplan.planner.errors import InputError
from pylonplan.planner.geo.points import Point
from pylonplan.planner.sites.inspections import read_done
from pylonplan.planner.sites.legs import read_legs
from pylonplan.planner.sites.model import Pylon, PylonId
from pylonplan.planner.sites.offices import read_offices
from pylonplan.planner.sites.span_rules import read_span_rules
from tests.sites.lists import INPUTS, ROWS, positions, warned, workbook, write

PYLONS = [Pylon(PylonId(*row[:2]), Point(*row[2:])) for row in ROWS]
PYLONS[5] = replace(PYLONS[5], also=(PylonId("5804", "N9"),))


@pytest.mark.parametrize(
    "text",
    [
        "line,pylon,seconds\n5876,001,1200\n5876,001,1260\n5803,003,90\n",
        "line,pylon,observed_s\n5876,001,1200;1260\n5804,n9,90\n",
        "线路名称;杆塔号;实际行车时间(分钟)\n5876;001;20\n;001;21\n5803;003;1,5\n",
        "Drives\n\npylon\ttime 1\ttime 2\n5876 001\t0:20:00\t21 min\n003\t\t0:01:30\n",
        "line,pylon,drive_min\n5876.0,001,20\n5876,001,21\n5876,002,\n5803,003,1.5\n",
    ],
)
def test_observed_times(tmp_path, text):
    observed = read_observed(write(tmp_path, text, encoding="gbk"), PYLONS)
    assert (observed.content, observed.unknown_ids) == ({0: (1200, 1260), 5: (90,)}, ())


def test_observed_times_on_a_sheet_per_line_under_a_mapped_header(tmp_path):
    workbook(**{"5803": [("pylon", "log (min)"), ("001", 2)]}).save(tmp_path / "log.xlsx")
    columns = {"observed": "log (min)", "lon": "JD"}
    assert read_observed(tmp_path / "log.xlsx", PYLONS, columns=columns).content == {3: (120,)}


def test_zeros_may_be_dropped_and_unknown_ids_are_reported(tmp_path):
    observed = read_observed(write(tmp_path, "line,pylon,seconds\n5876,1,900\n5999,001,900\n"), PYLONS)
    assert (observed.content, observed.unknown_ids) == ({0: (900,)}, ("5999 001",))


def test_faults_in_observed_times(tmp_path):
    with pytest.raises(InputError, match=r"(?s)row 2, column pylon.*5876 001, 5803 001.*row 3, column time"):
        read_observed(write(tmp_path, "pylon,time\n001,900\n010,long\n"), PYLONS)


def test_a_date_among_observed_times_is_not_three_times(tmp_path):
    with pytest.raises(InputError, match="row 3, column time"):
        read_observed(write(tmp_path, "pylon,time\n010,900\n003,2026/3/1\n"), PYLONS)


def test_offices(tmp_path):
    text = "驻地名称,经度,纬度\n金华,119.65572,29.2041299\n兰溪,119°28′,29°13′\n"
    offices = read_offices(write(tmp_path, text), datum="gcj02")
    assert [office.name for office in offices] == ["金华", "兰溪"]
    assert offices[0].position == pytest.approx((119.651, 29.207), abs=1e-6)
    assert read_offices(write(tmp_path, "lon,lat\n1.5,42.5\n"))[0].name == "office"


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("A,1,42\na,2,42\n", "row 3.*already"), (",1,42\nB,2,42\n", "row 2.*no name"), ("", "no offices")],
)
def test_bad_offices(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        read_offices(write(tmp_path, "name,lon,lat\n" + rows))


@pytest.mark.parametrize(
    "text",
    [
        "010\n003\n",
        "pylon\n010\nN9\n",
        "5876 010\n5803 003\n",
        "5876-010\n5803/003\n",
        "5876,010\n5803,003\n",
        "1,4,5876,010,119.6572\n1,5,5803,003,119.6665\n",
        "team,line,pylon\n1,,office\n1,5876,010\n2,5803,003\n",
        "线路,杆塔号,已巡视\n5876,001,否\n5876,002,\n5876,010,√\n5803,003,2026/3/1\n",
        "line,pylon,status\n5876,001,not done\n5876,010,Done\n5803,003,已完成\n5803,002,未巡视\n",
        "line,pylon,done\n5876,001,\n5876,010,x\n5803,003,X\n",
    ],
)
def test_done_lists(tmp_path, text):
    done = read_done(write(tmp_path, text), PYLONS)
    assert (positions(done), done.unknown_ids) == ({2, 5}, ())


@pytest.mark.parametrize("text", ["", "\n", "line,pylon\n"])
def test_nothing_done_yet(tmp_path, text):
    assert positions(read_done(write(tmp_path, text), PYLONS)) == frozenset()


@pytest.mark.parametrize("name", ["folders.kml", "merged-line.xlsx", "gbk-title.csv"])
def test_the_pylon_list_serves_as_a_done_list(name):
    assert positions(read_done(INPUTS / name, PYLONS)) == set(range(6))


def test_rows_cut_from_a_plan_count_unless_some_are_marked(tmp_path):
    text = "team,stop,line,pylon,status\n1,1,5876,010,planned\n1,2,5803,003,planned\n"
    assert positions(read_done(write(tmp_path, text), PYLONS)) == {2, 5}
    marked = read_done(write(tmp_path, text + "1,3,5876,001,done\n,,5876,002,unplanned\n"), PYLONS)
    assert positions(marked) == {0}
    assert "do not count" in warned(marked)


def test_marks_under_an_unknown_header_are_pointed_out(tmp_path):
    assert "give it the header done" in warned(read_done(write(tmp_path, "pylon,March\n010,yes\n003,no\n"), PYLONS))


def test_only_sheets_with_a_status_count_when_there_are_any(tmp_path):
    book = workbook(All=[("pylon",), ("010",), ("003",)], March=[("pylon", "done"), ("003", True)])
    book.save(tmp_path / "done.xlsx")
    assert positions(read_done(tmp_path / "done.xlsx", PYLONS)) == {5}


def test_an_unclear_status_is_a_fault(tmp_path):
    with pytest.raises(InputError, match='row 2, column status: "half" is neither'):
        read_done(write(tmp_path, "pylon,status\n010,half\n"), PYLONS)


@pytest.mark.parametrize(
    "text",
    [
        "from_line,from_pylon,to_line,to_pylon,seconds\n,office,5876,001,600\n5876,001,5803,003,inf\n5803,003,office,,90\n",
        "起点线路,起点杆塔,终点线路,终点杆塔,行车时间(分钟)\n,驻地,5876,001,10\n5876,001,5804,N9,不通\n,003,,办公室,1.5\n",
        "From,To,Minutes\nOffice,5876 001,10\n5876 001,003,closed\n003,office,0:01:30\n003,office,1.5\n",
    ],
)
def test_legs(tmp_path, text):
    assert read_legs(write(tmp_path, text), PYLONS).content == ((None, 0, 600), (0, 5, math.inf), (5, None, 90))


def test_a_leg_from_an_unknown_pylon_is_not_from_the_office(tmp_path):
    legs = read_legs(write(tmp_path, "from,to,seconds\n099,010,60\n"), PYLONS)
    assert (legs.content, legs.unknown_ids) == ((), ("099",))


def test_faults_in_legs(tmp_path):
    text = "from,to,seconds\n010,003,60\n010,003,70\n010,010,5\n003,010,\n"
    with pytest.raises(InputError, match=r"(?s)row 3.*another time.*row 4.*where it starts.*row 5.*missing"):
        read_legs(write(tmp_path, text), PYLONS)


@pytest.mark.parametrize(
    "text",
    [
        "line,from,to,walk,minutes\n5876,001,002,yes,\n5876,002,010,bar,\n5803,001,002,,12\n",
        "线路,起始杆塔,终止杆塔,是否步行,步行时间(分钟)\n5876,001,002,是,\n,002,010,否,5\n5803,001,002,允许,12\n",
    ],
)
def test_span_rules(tmp_path, text):
    rules = read_span_rules(write(tmp_path, text), PYLONS).content
    assert rules == ((0, 1, True, None), (1, 2, False, None), (3, 4, True, 720))


def test_a_section_stands_for_each_of_its_spans(tmp_path):
    rules = read_span_rules(write(tmp_path, "线路,区段,是否步行\n5803,#1-#3,否\n5876,1、10,否\n"), PYLONS).content
    assert rules == ((3, 4, False, None), (4, 5, False, None))


def test_a_walk_column_with_a_unit_is_a_time(tmp_path):
    assert read_span_rules(write(tmp_path, "line,from,to,walk_min\n5876,001,002,1\n"), PYLONS).content == (
        (0, 1, True, 60),
    )


def test_faults_in_span_rules(tmp_path):
    text = "line,from,to,walk\n5876,001,002,yes\n5876,002,001,no\n5876,002,010,maybe\n5803,001,002,\n"
    with pytest.raises(InputError, match=r"(?s)row 3: it contradicts row 2.*row 4.*maybe.*row 5.*neither"):
        read_span_rules(write(tmp_path, text), PYLONS)
