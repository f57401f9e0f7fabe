"""What the planner fixes stays, and the rest is planned around it."""

import datetime as dt

import pytest

from pylonplan.planner.commands.score import score_file
from pylonplan.planner.project.folder import Project
from tests.projects import Folder, Heard, pylon_rows
from tests.stages.test_holding_still import handed_out, run

MONDAY = dt.date(2027, 3, 1)
CAMPAIGN = {"provider": "estimate", "workday": "2h", "routes": "routes.csv", "seconds": 0.3}
DATED = CAMPAIGN | {"crews": 2, "from": MONDAY, "today": MONDAY}
HORIZON = CAMPAIGN | {"crews": 2, "horizon": "14d", "cycle": "12d", "today": MONDAY}


def day(offset):
    return MONDAY + dt.timedelta(offset)


def project(path, table, settings, pylons=24):
    """Lines A and B. About five pylons fill a day."""
    folder = Folder(path, pylon_rows(pylons), **settings)
    (path / "routes.csv").write_text(table, encoding="utf-8")
    return folder


def names(team):
    return [str(stop.id) for stop in team.stops]


def team_of(plan, name):
    return next(team for team in plan.teams if name in names(team))


@pytest.mark.parametrize(
    "settings",
    [
        CAMPAIGN,
        DATED,
        HORIZON,
        CAMPAIGN | {"walk_loops": True},
        HORIZON | {"drone": True},
        CAMPAIGN | {"walk_spans": True},
    ],
    ids=["campaign", "dated", "horizon", "loops", "drone", "spans"],
)
def test_routes_keep_their_pylons_numbers_and_typed_order_and_hold_still(tmp_path, settings):
    table = (
        "route,line,pylon,stop,open\n7,A,012,1,\n7,A,001,2,\n7,B,012,3,\nNorth,B,001-003,,\n2,A,003,,yes\n2,A,008,,\n"
    )
    folder = project(tmp_path, table, settings)
    plan = run(folder)
    ordered, north, kept_together = (team_of(plan, name) for name in ("A 012", "B 001", "A 003"))
    assert (ordered.number, names(ordered), ordered.fixed) == (7, ["A 012", "A 001", "B 012"], True)
    assert (north.name, sorted(names(north)), north.fixed) == ("North", ["B 001", "B 002", "B 003"], True)
    assert (kept_together.number, kept_together.fixed) == (2, False)
    assert {str(stop.id) for stop in kept_together.stops if stop.pinned} == {"A 003", "A 008"}
    assert len(kept_together.stops) > 2
    assert (sum(len(team.stops) for team in plan.teams), plan.overtime_seconds, plan.format) == (24, 0, 3)
    assert plan.unfixed.teams <= len(plan.teams)
    (folder.out / "stages/plan.json").unlink()
    again = folder.plan()
    assert (handed_out(again), again.regrouped_for) == (handed_out(plan), [])


def test_a_fixed_route_runs_overtime_and_the_proof_names_it(tmp_path):
    plan = project(tmp_path, "line,from,to,team\nA,001,012,1\n", CAMPAIGN).plan()
    fixed, *others = plan.teams
    assert (len(fixed.stops), fixed.overtime_seconds > 0, plan.overtime_seconds) == (12, True, fixed.overtime_seconds)
    assert max(team.seconds for team in others) - min(team.seconds for team in others) <= 900
    assert plan.proven_minimal
    assert "fixed_routes" in plan.proof_conditions


@pytest.mark.parametrize("settings", [DATED, HORIZON], ids=["campaign", "horizon"])
def test_a_crew_or_a_date_is_kept_even_on_a_saturday_and_with_overtime(tmp_path, settings):
    table = f"line,pylon,route,crew,date\nA,001-003,,2,\nB,001-009,,1,{day(3)}\nA,011-012,5,,{day(5)}\n"
    folder = project(tmp_path, table, settings)
    plan = run(folder)
    assert {team_of(plan, f"A 00{number}").crew for number in (1, 2, 3)} == {2}
    crowded, saturday = team_of(plan, "B 001"), team_of(plan, "A 011")
    assert (crowded.crew, crowded.date, len(crowded.stops)) == (1, day(3), 9)
    assert crowded.overtime_seconds == plan.overtime_seconds > 0
    assert [team for team in plan.teams if team.date == day(5)] == [saturday]
    later = folder.plan(today=day(4))
    assert not any(stop.pinned for team in later.teams for stop in team.stops if stop.line == "B")
    assert (later.overtime_seconds, team_of(later, "A 011").date) == (0, day(5))


def test_a_fixed_date_may_make_a_pylon_late(tmp_path):
    folder = project(tmp_path, f"line,pylon,date\nA,001,{day(9)}\nA,002,{day(30)}\n", HORIZON | {"cycle": None})
    folder.write([row | {"due": day(2)} for row in pylon_rows(6)])
    plan = folder.plan()
    assert [(site.pylon, site.date) for site in plan.late] == [("001", day(9)), ("002", None)]
    assert plan.unfixed.late == 0


def test_fixing_a_published_route_changes_nothing_and_taking_its_pylon_says_why(tmp_path):
    folder = project(tmp_path, "", DATED | {"routes": None})
    before = run(folder)
    folder.write([{"team": 1, "line": stop.line, "pylon": stop.pylon} for stop in before.teams[0].stops], "routes.csv")
    assert handed_out(run(folder, routes="routes.csv")) == handed_out(before)
    taken = before.teams[1].stops[0]
    folder.write(
        [{"team": 1, "line": stop.line, "pylon": stop.pylon} for stop in (*before.teams[0].stops, taken)], "routes.csv"
    )
    after = run(folder, routes="routes.csv")
    assert (team_of(after, str(taken.id)).number, after.regrouped_for[0]) == (1, "own_routes")


def test_a_route_over_a_closed_leg_takes_another_order_and_teams_count_the_fixed_ones(tmp_path):
    folder = project(
        tmp_path, "route,line,pylon,stop\n1,A,001,1\n1,A,002,2\n", CAMPAIGN | {"legs": "legs.csv", "teams": 7}
    )
    (tmp_path / "legs.csv").write_text("from,to,seconds\nA 001,A 002,closed\n")
    plan = folder.plan()
    assert (names(plan.teams[0]), len(plan.teams)) == (["A 002", "A 001"], 7)
    assert "visited in another order" in folder.heard


def test_a_plan_by_hand_is_timed_beside_ours_and_nothing_is_published(tmp_path):
    folder = project(
        tmp_path, "line,from,to,team\nA,001,012,North\nB,001,005,2\nB,005,010,3\n", CAMPAIGN | {"routes": None}
    )
    plan = folder.plan()
    scores = score_file(tmp_path / "routes.csv", Project(tmp_path), Heard())
    given, planned = scores.figures().values()
    assert (planned["teams"], planned["total_seconds"], planned["pylons"]) == (len(plan.teams), plan.total_seconds, 24)
    assert (given["teams"], given["pylons"]) == (3, 22)
    north = folder.plan(routes=folder.write([{"line": "A", "pylon": "001-012", "team": 1}], "north.csv")).teams[0]
    assert given["longest_seconds"] == north.seconds
    said = " ".join(scores.findings)
    assert all(
        words in said for words in ("lacks 2 pylons: B 011, B 012", "more than once: B 005", "route North takes")
    )
    assert not (folder.out / "plan").exists()
