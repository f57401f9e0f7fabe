"""Sections in the plan and in what is published of it."""

import json

import pytest

from pylonplan.planner.reports.sections import section_counts, sections_text
from pylonplan.planner.reports.summary import sentences, team_rows
from pylonplan.planner.reports.ways import power_lines
from pylonplan.planner.sites.lookup import PylonLookup
from pylonplan.planner.sites.pylons import read_pylons
from tests.projects import Folder


def row(line, name, x, y=0):
    return {"line": line, "pylon": name, "lon": 119.61 + x / 500, "lat": 29.21 + y / 500}


TRUNK = [row("A", f"{10 + x:03}", x) for x in range(6)]
BRANCHES = [row("A", "012+1", 2.5), *(row("A", f"011{letter}", 1, y) for y, letter in enumerate("ABC", 1))]
SECOND_CIRCUIT = [row("B", "7", 4), row("B", "8", 5), row("B", "9", 5, 1), row("C", "1", 0), row("C", "2", 1)]
NO_LINE = [row("no-line", name, x, -2) for x, name in enumerate("12")]
SCRAMBLED = [row("D", name, x, -4) for x, name in enumerate(["1", "7", "4", "6", "2", "5", "3"])]


def folder_of(tmp_path, rows, **settings):
    return Folder(tmp_path, rows, provider="estimate", inspect=60, **settings)


def test_sections_follow_branches_inserted_pylons_and_shared_towers(tmp_path):
    plan = folder_of(tmp_path, TRUNK + BRANCHES + SECOND_CIRCUIT + NO_LINE).plan()
    (team,) = json.loads(plan.as_json("en"))["teams"]
    assert sorted((each["line"], each["from"], each["to"], len(each["indices"])) for each in team["sections"]) == [
        ("A", "010", "015", 7),
        ("A", "011A", "011C", 3),
        ("B", "7", "9", 3),
        ("no-line", "1", "1", 1),
        ("no-line", "2", "2", 1),
    ]
    assert section_counts(plan) == (3, 0)
    assert sorted((name, len(points)) for name, points in power_lines(plan)) == [
        ("A", 2),
        ("A", 3),
        ("A", 7),
        ("B", 3),
        ("C", 2),
    ]


@pytest.mark.parametrize("teams", [1, 3, 5])
def test_the_printed_sections_read_back_as_the_route(tmp_path, teams):
    plan = folder_of(tmp_path, TRUNK + BRANCHES + SECOND_CIRCUIT + NO_LINE + SCRAMBLED, teams=teams, balance=120).plan()
    lookup = PylonLookup(read_pylons([tmp_path / "pylons.csv"]).pylons)
    for team in plan.teams:
        assert {at + 1 for at in lookup.in_text(sections_text(team))} == {stop.index for stop in team.stops}


def test_a_section_ends_at_a_pylon_that_is_done_and_leads_the_terminals_row(tmp_path):
    folder = folder_of(tmp_path, TRUNK, done="done.csv")
    folder.write(TRUNK[1:2], "done.csv")
    plan = folder.plan()
    assert list(team_rows(plan)[0].items())[1] in [("Sections", "A: 010 012-015"), ("Sections", "A: 012-015 010")]
    assert "2 sections. 1 section is a lone pylon. Whole sections cost about 0 min" in sentences(plan)[2]


def test_a_label_takes_in_a_number_that_the_line_lacks_but_not_a_row_that_was_skipped(tmp_path):
    folder = folder_of(tmp_path, TRUNK[:2] + TRUNK[3:])
    assert sections_text(folder.plan().teams[0]) == "A: 010-015"
    folder.write([*TRUNK[:2], TRUNK[2] | {"lat": "?"}, *TRUNK[3:]])
    assert sections_text(folder.plan(skip_bad_rows=True).teams[0]) == "A: 010 011 013-015"


def test_pylons_without_a_line_are_not_joined(tmp_path):
    plan = folder_of(tmp_path, NO_LINE).plan()
    assert (plan.lines, power_lines(plan), section_counts(plan), plan.sections_price_seconds) == ([], [], (0, 0), None)
    assert "Route" in team_rows(plan)[0]
