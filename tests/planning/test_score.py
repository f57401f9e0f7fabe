"""`score` takes any routes, and names what is wrong with them."""

import datetime as dt
from dataclasses import replace

import pytest

from pylonplan.planner.planning.score import score
from pylonplan.planner.planning.shifts import Shift, numbered
from pylonplan.planner.routing.verify import InvalidPlanError
from pylonplan.planner.sites.crew_model import OwnRoutes, Pin
from pylonplan.planner.stages.plan import PlanStage
from tests.projects import Folder, pylon_rows


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """Eight pylons on lines A and B. No drive leads from A 001 to B 001."""
    folder = Folder(
        tmp_path_factory.mktemp("score"), pylon_rows(8), provider="estimate", workday="100m", legs="legs.csv"
    )
    (folder.path / "legs.csv").write_text("from,to,seconds\nA 001,B 001,closed\n")
    return folder.plan(), folder.stage(PlanStage).workload().problem()


def scored(problem, *routes):
    return score(problem, numbered(routes, [Shift(6000)] * len(routes)))


def test_the_plans_own_routes_give_its_teams_and_no_violation(planned):
    plan, problem = planned
    document, violations = scored(problem, *(tuple(stop.index for stop in team.stops) for team in plan.teams))
    assert (document.teams, violations) == (plan.teams, [])
    assert not document.proven_minimal


@pytest.mark.parametrize(
    ("routes", "words"),
    [
        ([(1, 3, 5), (2, 4, 6), (8,)], "pylon A 004 is neither planned"),
        ([(1, 3), (5, 7), (2, 4), (6, 8, 7)], "pylon A 004 appears 2 times"),
        ([(2, 4, 6, 8, 7, 5, 3, 1)], "team 1 works"),
        ([(3, 5), (1, 2), (4, 6), (7, 8)], "team 2 takes a leg that has no route"),
    ],
)
def test_bad_routes_have_a_document_and_a_violation(planned, routes, words):
    result = scored(planned[1], *routes)
    assert [tuple(stop.index for stop in team.stops) for team in result.document.teams] == routes
    assert result.document.total_seconds == sum(team.seconds for team in result.document.teams) > 0
    with pytest.raises(InvalidPlanError, match=words):
        result.verified()


@pytest.mark.parametrize(("pin", "is_fault"), [(Pin(crew=1), True), (Pin(date=dt.date(2027, 3, 1)), False)])
def test_a_fixed_date_excuses_overtime_but_a_fixed_crew_does_not(planned, pin, is_fault):
    problem = replace(planned[1], own=OwnRoutes(pins=dict.fromkeys(range(1, 9), pin)))
    violations = scored(problem, (2, 4, 6, 8, 7, 5, 3, 1)).violations
    assert ("routing.overtime" in [each.code for each in violations]) == is_fault
