"""The table of what the planner has fixed."""

import datetime as dt

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.geo.points import Point
from pylonplan.planner.sites.crew_model import Crew, OwnRoute, Pin, number_in
from pylonplan.planner.sites.model import Pylon, PylonId
from pylonplan.planner.sites.own_routes import read_routes

# A 001 to A 010 have the indices 1 to 10, and B's are 11 to 20.
PYLONS = [
    Pylon(PylonId(line, f"{n:03}"), Point(119 + n / 300, 29 + (line == "B") / 10))
    for line in "AB"
    for n in range(1, 11)
]
CREWS = [Crew(1, "North"), Crew(2, "二班")]
MONDAY, TUESDAY = dt.date(2027, 3, 1), dt.date(2027, 3, 2)
HEADER = "line,pylon,route,crew,date,open\n"


@pytest.fixture
def read(tmp_path):
    def reading(text, *, encoding="utf-8", **how):
        (tmp_path / "routes.csv").write_text(text, encoding=encoding)
        return read_routes(tmp_path / "routes.csv", PYLONS, **{"crews": CREWS} | how)

    return reading


def test_routes_are_sections_or_stops_in_their_order(read):
    table = read("line,from,to,team,stop\nA,1,3,Route 3,\nB,1,2,3,\nA,9,7,North line,2\nB,5,,north line,1\n")
    assert table.content.routes == (
        OwnRoute("Route 3", (1, 2, 3, 11, 12), 3),
        OwnRoute("North line", (15, 9, 8, 7), None, is_ordered=True),
    )
    assert table.warnings == ()


def test_a_chinese_table(read):
    text = "序号,线路名称,杆塔号,路线,班组,计划日期,可追加\n"
    text += "1,A,#1-#2,北线,2班,2027年3月1日,\n2,A,5号,北线,,,是\n3,B,1,,North,,\n"
    own = read(text, encoding="gbk").content
    assert own.routes == (OwnRoute("北线", (1, 2, 5), is_open=True, pin=Pin(2, MONDAY)),)
    assert own.pins == {11: Pin(1)}


def test_a_name_may_be_a_number():
    assert {number_in(name) for name in ("3", "3.0", "03", "Route 3", "team #3", "3组", "第三组", "路线3")} == {3}
    assert {number_in(name) for name in ("北线", "North 3", "3a", "0", "三岔线")} == {None}


def test_repeated_stop_numbers_fix_no_order(read):
    table = read("line,pylon,route,stop\nA,2,1,1\nA,1,1,1\n")
    assert not table.content.routes[0].is_ordered
    assert "its order is not fixed" in table.warnings[0]


def test_what_is_fixed_of_a_pylon_holds_for_its_route(read):
    own = read(HEADER + "A,1-3,1,,,\nA,2,,North,,\nA,3-4,,,2027-03-01,\n").content
    assert (own.routes[0].pin, own.pins) == (Pin(1, MONDAY), {4: Pin(None, MONDAY)})


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("A,1-5,1,,,\nA,4-6,2,,,", "rows 2-3: A 004, A 005 are in several routes"),
        ("A,1,1,North,,\nA,2,1,,,\nA,3,1,2,,", "rows 2, 4: there are several crews for the route"),
        ("A,1,1,,2027-03-01,\nA,1,,,2027-03-02,", "rows 2-3: there are several dates for the route"),
        ("A,1,,North,,\nA,1,,二班,,", "rows 2-3: there are several crews for A 001"),
        ("A,1,1,North,2027-03-01,\nA,2,2,north,2027-03-01,", "rows 2-3: North has several routes on 2027-03-01"),
        ("A,1,1,,2027-03-01,\nA,2,2,,2027-03-01,\nA,3,3,,2027-03-01,", "rows 2-4: 2027-03-01 has 3 routes"),
        ("A,1,1,North,2027-03-01,\nA,2,,North,2027-03-01,", "rows 2-3: North works the route"),
        ("A,1,1,,2027-03-01,\nA,2,2,,2027-03-01,\nA,3,,,2027-03-01,", "rows 2-4: on 2027-03-01 no crew is left"),
        ("A,1,1,South,,", "row 2: there is no crew .South.. The crews are North, 二班"),
        ("A,1,1,,,perhaps", "row 2, column open"),
    ],
)
def test_rows_that_contradict_each_other_are_refused_together(read, rows, fault):
    with pytest.raises(InputError, match=f"has 1 fault:\n.*{fault}"):
        read(HEADER + rows)


def test_an_open_route_leaves_room_on_its_date(read):
    own = read(HEADER + "A,1,1,North,2027-03-01,yes\nA,2,,North,2027-03-01,\nA,3,2,,2027-03-01,\n").content
    assert own.pins == {2: Pin(1, MONDAY)}


def test_crews_and_dates_need_a_plan_that_has_them(read):
    with pytest.raises(InputError, match=r"(?s)2 faults.*--from.*--crews or --crew-list"):
        read(HEADER + "A,1,1,2,2027-03-01,\n", crews=(), first_date=lambda: None)


def test_rows_that_time_has_overtaken_only_warn(read):
    rows = "A,1,1,Gone,2027-03-01,\nA,2,1,,,\nA,2,2,,,\nA,3,2,Gone,,\nA,4,2,North,,\nA,99,3,,2027-03-02,\nA,5,3,,,\n"
    table = read(HEADER + rows + "C,1,2,二班,,\n", done={3}, first_date=lambda: TUESDAY, elsewhere=[PylonId("C", "1")])
    assert [(route.pylons, route.pin) for route in table.content.routes] == [
        ((2, 4), Pin(1)),
        ((5,), Pin(None, TUESDAY)),
    ]
    assert table.unknown_ids == ("A 99",)
    done, passed, _ = table.warnings
    assert "row 5: these pylons are already inspected" in done
    assert "rows 2-3: the date is before 2027-03-02" in passed


def test_the_date_is_not_asked_for_without_need(read):
    assert read(HEADER + "A,1,1,,,\n", first_date=pytest.fail).content


def test_a_plan_that_is_judged_is_read_as_written(read):
    rows = "A,1-3,1,,2020-03-02,\nA,3-4,1,,2020-03-03,\nA,4,2,Nobody,,\nB,1-2,,North,2020-03-02,\n"
    routes = read(HEADER + rows, as_written=True).content.routes
    assert [(route.name, route.pylons) for route in routes] == [
        ("1 2020-03-02", (1, 2, 3)),
        ("1 2020-03-03", (3, 4)),
        ("2", (4,)),
        ("North 2020-03-02", (11, 12)),
    ]


@pytest.mark.parametrize(
    ("teams", "expected"),
    [
        ("1 2 2 2", {1: ((1,), True, 1), 2: ((2, 3, 4), False, 2)}),
        ("2 2 2 2", {2: ((1, 2, 3, 4), False, 2)}),
        ("1 9 2 2", {1: ((1,), True, 1), 9: ((2,), True, None), 2: ((3, 4), True, 2)}),
        ("9 9 2 2", {9: ((1, 2), True, 1), 2: ((3, 4), True, 2)}),
        ("8 9 2 2", {8: ((1,), True, 1), 9: ((2,), True, None), 2: ((3, 4), True, 2)}),
        ("1 9 2 9", {1: ((1,), True, 1), 9: ((2, 4), False, None), 2: ((3,), True, 2)}),
        ("1 - 2 2", {1: ((1,), True, 1), 2: ((3, 4), True, 2)}),
        ("2 2 1 1", {2: ((1, 2), True, 1), 1: ((3, 4), True, 2)}),
    ],
)
def test_a_published_row_leaves_its_crew_date_and_stop_behind_when_it_moves(read, teams, expected):
    published = [(1, 1), (1, 2), (2, 1), (2, 2)]
    rows = [
        f"{team},{stop},A,{pylon},{was},2027-03-01,team {was} stop {stop}"
        for pylon, (team, (was, stop)) in enumerate(zip(teams.split(), published, strict=True), 1)
    ]
    table = read("\n".join(["team,stop,line,pylon,crew,date,as_published", *rows]))
    assert {
        route.number: (route.pylons, route.is_ordered, route.pin.crew) for route in table.content.routes
    } == expected
    assert (table.content.pins, table.warnings) == ({}, ())


def test_a_crews_name_counts_before_its_number(read):
    table = read("line,pylon,team,crew,crew_name\nA,1,1,2,North\nA,2,2,2,二班\n")
    assert [route.pin.crew for route in table.content.routes] == [1, 2]
    assert "Only crew_name is read" in table.warnings[0]


def test_a_column_that_is_not_read_is_named(read):
    (warning,) = read("No.,line,pylon,team,weekday,notes\n1,A,1,1,Thursday,gate\n").warnings
    assert 'not read: "weekday". The known' in warning
