"""The ways in which a side table names pylons."""

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.geo.points import Point
from pylonplan.planner.sites.inspections import read_done
from pylonplan.planner.sites.lookup import PylonLookup
from pylonplan.planner.sites.model import Pylon, PylonId
from tests.sites.lists import positions, workbook, write

LINES = {
    "220kV青山线": ["001", "002", "003", "003+1", "004", "005"],
    "5876": ["1", "2", "3", "12"],
    "North (old)": ["N1", "N2", "N3"],
    "5803": ["1", "2", "2-1", "2-2", "2-3", "3", "Gantry A"],
}
PYLONS = [
    Pylon(PylonId(line, name), Point(118.5 + place / 300, 28.5 + row / 10))
    for row, (line, names) in enumerate(LINES.items())
    for place, name in enumerate(names)
]


def names(positions):
    return " ".join(PYLONS[position].id.name for position in positions)


def done(folder, text, pylons=PYLONS, elsewhere=()):
    found = read_done(write(folder, text), pylons, elsewhere)
    return names(sorted(positions(found))), *found.unknown_ids


@pytest.mark.parametrize(
    "cell",
    [
        *("#2-#4", "002至004", "2 - 4", "2～4", "4-2", "2#—4#", "2号-4号塔", "No.2 to No.4", "2..4", "2-4(共4基)"),
        *("2、3、3+1、4", "2 3-4", "#2；#3-#4", "2和3-4", "青山线#2-#4", "220kV青山线: 002-004"),
    ],
)
def test_a_section_in_one_cell(tmp_path, cell):
    assert done(tmp_path, f"线路名称,巡视区段\n青山线,{cell}\n") == ("002 003 003+1 004",)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("line,pylon\n5876,全线\n", ("1 2 3 12",)),
        ("line,pylon\n5876,1 2\n", ("1 2",)),
        ("No.,line,from,to\n12,5876,#2,003\n", ("2 3",)),
        ("线路,起始杆号,终止杆号\n5876,1,2\n,12,\n", ("1 2 12",)),
        ("line,pylon,start,end\n5876,3,08:00,09:00\n", ("3",)),
        ("line,pylon\n5803,2-1\n", ("2-1",)),
        ("line,pylon\n5803,1-3\n", ("1 2 3",)),
        ("line,pylon\n5803,2-1-2-3\n", ("2-1 2-2 2-3",)),
        ("line,pylon\n5803,3 - Gantry A\n", ("3 Gantry A",)),
        ("line,pylon\nNorth (old),N1-2\n", ("N1 N2",)),
        ('line,pylon\n5876,"1, 2, 99"\n', ("1 2", "5876 99")),
        # None of these is clear, so none counts.
        ("line,pylon\n5803,3-1\n", ("", "5803 3-1")),
        ("line,pylon\n5876,1-120\n", ("", "5876 1-120")),
        ("line,pylon\n5876,1-3 except 2\n", ("", "5876 1-3 except 2")),
        ("line,pylon\n5876,#1-#3（除#2外）\n", ("", "5876 #1-#3（除#2外）")),
        ("line,pylon\n5876,5803\n", ("", "5876 5803")),
        ("line,pylon\n110kV青山线,1\n", ("", "110kV青山线 1")),
        ("line,pylon\n5876,1\n,5\n", ("1", "5876 5")),
    ],
)
def test_what_a_row_names(tmp_path, text, found):
    assert done(tmp_path, text) == found


def test_a_sheet_may_be_named_for_its_line(tmp_path):
    workbook(**{"5876": [("区段",), ("2-3",)]}).save(tmp_path / "done.xlsx")
    assert positions(read_done(tmp_path / "done.xlsx", PYLONS)) == {7, 8}


@pytest.mark.parametrize("cell", ["#1", "1-2", "全线"])
def test_a_name_that_fits_several_lines_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match=r"row 2.*5876.*Give (its|the) line"):
        done(tmp_path, f"section\n{cell}\n")


def test_a_section_may_end_at_a_pylon_of_another_office(tmp_path):
    elsewhere = [pylon.id for pylon in PYLONS[2:]]
    assert done(tmp_path, "line,section\n青山线,2-5\n5876,1\n", PYLONS[:2], elsewhere) == ("002",)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("5876 003-001; North (old)", "3 2 1 N1 N2 N3"),
        ("5876, North (old)", "1 2 3 12 N1 N2 N3"),
        ("5876: 1 12; 5803: 2-3..2-1 Gantry A", "1 12 2-3 2-2 2-1 Gantry A"),
        ("青山线1-2、5；5876全线", "001 002 005 1 2 3 12"),
        ("5876 2-40", "2 3 12"),
        ("5999", ""),
    ],
)
def test_a_text_of_lines_and_sections(text, found):
    assert names(PylonLookup(PYLONS, may_lack_ends=True).in_text(text)) == found
