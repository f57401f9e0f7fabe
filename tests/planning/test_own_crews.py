"""Crews that differ: in their days, their lines and their skills."""

import numpy as np
import pytest

from tests.planning.test_own_routes import MONDAY, day
from tests.projects import Folder, pylon_rows
from tests.stages.test_holding_still import run

CREWS = [
    {"crew": "Hill", "workday": "3h", "lines": "A 001-006", "skills": "", "days_off": ""},
    {"crew": "Town", "workday": "2h", "lines": "", "skills": "climbing", "days_off": day(1)},
    {"crew": "River", "workday": "3h", "lines": "B 005-008", "skills": "", "days_off": ""},
]
WAYS = {
    "campaign": {"from": MONDAY},
    "loops": {"from": MONDAY, "walk_loops": True},
    "horizon": {"horizon": "14d", "cycle": "12d", "today": MONDAY},
}


def project(path, way):
    needs = {"B 003": "climbing", "B 015": "climbing", "B 020": "diving"}
    rows = [row | {"needs": needs.get(f"{row['line']} {row['pylon']}", "")} for row in pylon_rows(40)]
    folder = Folder(path, rows, provider="estimate", crew_list="crews.csv", seconds=0.5, **WAYS[way])
    folder.write(CREWS, "crews.csv")
    return folder


def routes(plan, *crews):
    own = (team for team in plan.teams if team.crew_name in crews)
    return {(team.number, team.crew, team.crew_name, team.date, tuple(stop.id for stop in team.stops)) for team in own}


@pytest.mark.parametrize("way", WAYS)
def test_each_crew_keeps_to_its_day_its_lines_and_its_skills(tmp_path, way):
    plan = project(tmp_path, way).plan()
    crew_of = {str(stop.id): team.crew_name for team in plan.teams for stop in team.stops}
    assert {crew_of[f"A 00{number}"] for number in range(1, 7)} == {"Hill"}
    assert crew_of["B 003"] == crew_of["B 015"] == "Town"
    assert [(str(site.id), site.cause) for site in plan.unplanned] == [("B 020", "no_crew")]
    assert (len(crew_of), plan.overtime_seconds) == (39, 0)
    assert all(
        team.seconds <= team.workday_seconds == (7200 if team.crew_name == "Town" else 10800) for team in plan.teams
    )
    assert day(1) not in [team.date for team in plan.teams if team.crew_name == "Town"]
    if way == "campaign":
        assert np.ptp([team.seconds / team.workday_seconds for team in plan.teams]) <= 900 / 10800
        assert (plan.balanced, max(team.day for team in plan.teams)) == (True, 3)  # two days hold 14 hours
        assert plan.total_seconds > 14 * 3600


@pytest.mark.parametrize("way", ["campaign", "horizon"])
def test_adding_removing_or_reordering_a_row_leaves_the_other_crews_alone(tmp_path, way):
    folder = project(tmp_path, way)
    before = run(folder)
    folder.write([{"crew": "New"}, *CREWS[::-1]], "crews.csv")
    assert routes(run(folder), "Hill", "Town", "River") == routes(before, "Hill", "Town", "River")
    folder.write(CREWS[:2], "crews.csv")
    after = run(folder)
    assert routes(after, "Hill", "Town") >= routes(before, "Hill", "Town")
    assert routes(before, "River")
    assert (sum(len(team.stops) for team in after.teams), after.regrouped_for) == (39, ["crews"])


def test_a_later_start_keeps_the_routes_and_their_crews(tmp_path):
    folder = project(tmp_path, "campaign")
    before, after = run(folder), run(folder, first_day=day(7))
    assert min(team.date for team in after.teams) == day(7)
    assert {each[:3] + each[4:] for each in routes(after, "Hill", "Town", "River")} == {
        each[:3] + each[4:] for each in routes(before, "Hill", "Town", "River")
    }
