"""Plans with many teams, whose days must pack tightly. The counties are invented."""

from dataclasses import replace
from itertools import chain, combinations

import numpy as np
import pytest

from pylonplan.planner.progress import SILENT
from pylonplan.planner.routing.search import phases
from pylonplan.planner.routing.search.budget import Budget
from pylonplan.planner.routing.search.chain import Cooling, advance, best_rank, new_chain, record_best_order, set_window
from pylonplan.planner.routing.search.leg_tables import build_leg_tables
from pylonplan.planner.routing.search.parameters import PackingParameters
from pylonplan.planner.routing.solve import solve
from tests.routing.exact import awkward_problem, best_plans, make_problem


def valleys(seed=0, **options):
    """Eight roads out of the office, up to three hours long, with 25 pylons each and some very long walks."""
    random = np.random.default_rng(seed)
    road = np.repeat(np.arange(9), [1, *[25] * 8])
    out_s = (road * 1350 * random.uniform(0.7, 1, len(road))).round()
    travel_s = np.where(road[:, None] == road, abs(out_s[:, None] - out_s), out_s[:, None] + out_s)
    return make_problem(travel_s, inspect_s=(600 + 5000 * random.random(200) ** 2).round(), **options)


def quickly(problem, **options):
    return solve(problem, **{"effort": 0.03, "prove": False, **options})


@pytest.fixture(scope="module")
def plan():
    return quickly(valleys())


def test_far_valleys_are_packed_to_within_two_teams_of_the_bound(plan):
    assert PackingParameters().least_teams <= plan.bounds.teams <= len(plan.routes) <= plan.bounds.teams + 2
    assert max(plan.days_s) <= 28_800


@pytest.mark.parametrize("balance_s", [900, 300])
def test_whole_sections_cost_a_packed_plan_no_team_and_not_its_balance(balance_s):
    along_roads = np.array([(pylon, pylon + 1) for pylon in range(1, 200) if pylon % 25])
    problem = replace(valleys(), balance_s=balance_s, neighbours=along_roads, split_s=180)
    torn, whole = (quickly(each, effort=0.1).routes for each in (replace(problem, split_s=0), problem))
    assert len(whole) == len(torn)
    assert problem.rank_of(whole).keeps_limits >= problem.rank_of(torn).keeps_limits
    assert problem.splits_s(whole) < problem.splits_s(torn)


@pytest.mark.parametrize(("saved_s", "is_kept"), [(100, True), (2000, False)])
def test_a_better_order_that_is_known_spoils_a_packed_plan_only_if_it_would_leave_the_window(saved_s, is_kept):
    problem = make_problem(np.ones((5, 5)), inspect_s=np.full(4, 14_000), balance_s=900)
    tables, routes = build_leg_tables(problem), [(1, 2), (3, 4)]
    part = new_chain(problem, routes, seed=0, partial=True)
    set_window(part, 27_500, 28_400)
    for pair in combinations(range(1, 5), 2):
        record_best_order(tables, part, pair, 28_003 - saved_s)
    advance(tables, part, Cooling(1, 1, firm_workday=True), done=0, rounds=1)
    assert best_rank(part).keeps_limits == is_kept


def test_packing_gives_the_same_plan_again(plan):
    assert quickly(valleys()).routes == plan.routes


@pytest.mark.parametrize("spare", [0, 30])
def test_a_set_number_of_teams_that_is_enough_has_no_overtime(plan, spare):
    found = quickly(valleys(teams=len(plan.routes) + spare))
    assert len(found.routes) == len(plan.routes) + spare
    assert max(found.days_s) <= 28_800


def test_a_set_number_of_teams_that_packing_does_not_reach_is_still_used(plan):
    assert len(quickly(valleys(teams=plan.bounds.teams), effort=0.001).routes) == plan.bounds.teams


@pytest.mark.parametrize("start", [[tuple(range(1, 201))], [(1, 2), (200,)]])
def test_a_start_that_is_no_good_plan_is_packed(plan, start):
    assert len(quickly(valleys(), start=start).routes) <= len(plan.routes) + 1


def test_rounding_errors_do_not_stop_the_packing():
    # Many groups fill a day exactly, and tenths of a second do not add up exactly.
    inspect_s = np.tile([0.1, 0.2, 0.3, 0.4, 0.7], 20)
    found = quickly(make_problem(np.zeros((101, 101)), inspect_s=inspect_s, workday_s=1, balance_s=None))
    assert len(found.routes) == found.bounds.teams == 34


@pytest.mark.parametrize("seed", range(500, 510))
def test_packing_finds_the_fewest_teams_of_small_awkward_problems(seed, monkeypatch):
    monkeypatch.setattr(phases, "MOST_PYLONS", 0)
    problem = awkward_problem(seed, pylons=7)
    problem = replace(problem, workday_s=problem.round_trip_days_s()[1:].max() + 1)
    np.fill_diagonal(problem.travel_s, 0)
    monkeypatch.setattr(phases, "PACKING", PackingParameters(least_teams=2))
    found, _ = phases.search(problem, seconds=None, effort=1, seed=0, start=[], progress=SILENT)
    assert sorted(chain(*found.routes)) == list(range(1, 8))
    assert all(map(problem.fits, found.routes))
    assert len(found.routes) == min(best_plans(problem))


def test_time_that_is_set_aside_is_not_handed_out():
    budget = Budget(1000, 1000, SILENT)
    budget.set_aside(400)
    assert budget.allow(0.5).seconds == 300
    budget.set_aside(700)
    assert budget.left == 0
