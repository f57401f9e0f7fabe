"""Pylons without a round trip of their own."""

import math
from dataclasses import replace
from itertools import chain, combinations

import numpy as np
import pytest

import pylonplan
from pylonplan.planner.commands.solve import solve_matrix
from pylonplan.planner.errors import InputError
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.routing.solve import solve
from tests.routing.exact import awkward_problem, best_plans, make_problem, plane_problem

X = math.inf
BETWEEN_TWO = [[0, 600, X, 600], [600, 0, 300, 600], [X, 300, 0, 300], [600, 600, 300, 0]]


def with_closed_office_legs(problem, seed):
    random, travel_s = np.random.default_rng(seed), problem.travel_s.copy()
    for legs_s in (travel_s[0, 1:], travel_s[1:, 0]):
        legs_s[random.random(len(legs_s)) < 0.4] = random.choice([X, 100_000])
    return replace(problem, travel_s=travel_s)


@pytest.mark.parametrize("method", ["search", "greedy", "antcol", "sa"])
@pytest.mark.parametrize(("there_s", "back_s"), [(X, X), (X, 900), (900, X), (30_000, 900), (900, 30_000)])
def test_a_pylon_is_reached_by_way_of_its_neighbours(method, there_s, back_s):
    travel_s = np.array(BETWEEN_TWO)
    travel_s[0, 2], travel_s[2, 0] = there_s, back_s
    result = pylonplan.solve(travel_s, Settings(method=method))
    assert (len(result.teams), len(result.stops), result.teams.seconds.sum()) == (1, 3, 3600)


def test_a_neighbour_goes_to_the_pylon_that_has_no_other():
    # Pylon 3 is reached from 1 or, more slowly, from 2. Pylon 4 is reached from 1 alone.
    travel_s = [[0, 10, 10, X, X], [10, 0, X, 10, 10], [10, X, 0, 90, X], [50, X, X, 0, X], [10, X, X, X, 0]]
    assert solve(make_problem(travel_s)).routes == ((1, 4), (2, 3))


def test_of_two_pylons_that_need_the_same_neighbour_one_is_planned_and_the_other_explained():
    plan = solve_matrix(np.array([[0, 10, X, X], [10, 0, 10, 10], [10, X, 0, X], [10, X, X, 0]]), Settings())
    assert [len(team.stops) for team in plan.teams] == [2]
    assert [each.reason.code for each in plan.unplanned] == ["plans.no_free_neighbours"]


def test_a_pylon_that_is_too_far_even_by_way_of_others_is_not_said_to_have_no_route():
    plan = solve_matrix(np.array([[0, 600, X], [600, 0, 30_000], [600, 600, 0]]), Settings())
    assert "by way of other pylons takes at least 9:00 h" in plan.unplanned[0].reason


def test_teams_that_cannot_all_get_work_are_refused():
    with pytest.raises(InputError, match="only 1 team, not 2"):
        solve(make_problem(BETWEEN_TWO, teams=2))


@pytest.mark.parametrize("seed", range(25))
def test_as_many_pylons_are_planned_as_any_plan_holds(seed):
    problem = with_closed_office_legs(awkward_problem(seed, 5), seed)
    groups = (group for size in range(5, -1, -1) for group in combinations(range(1, 6), size))
    most = next(group for group in groups if best_plans(problem.restricted([0, *group])))
    assert len(solve(problem).unplanned) == 5 - len(most)


@pytest.mark.parametrize("method", ["search", "greedy"])
def test_a_valley_whose_office_legs_are_closed_is_planned_whole(method):
    problem = plane_problem([(3000 + 40 * step, 0) for step in range(24)], workday_s=16_000)
    problem.travel_s[0, 7:] = problem.travel_s[7:, 0] = X
    plan = solve(problem, method=method, effort=0.1, start=[tuple(range(24, 0, -1))])
    assert sorted(chain(*plan.routes)) == list(range(1, 25))
    assert len(plan.routes) == plan.bounds.teams == 2
