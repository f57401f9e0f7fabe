import math
import threading
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from pylonplan.planner.errors import InputError
from pylonplan.planner.progress import Progress
from pylonplan.planner.routing.ordering import best_order
from pylonplan.planner.routing.problem import Problem
from pylonplan.planner.routing.search.balance import fix_worst_outlier
from pylonplan.planner.routing.search.budget import Budget
from pylonplan.planner.routing.search.candidates import Context, candidate_of
from pylonplan.planner.routing.search.leg_tables import build_leg_tables
from pylonplan.planner.routing.search.parameters import BalanceParameters
from pylonplan.planner.routing.solve import solve
from tests.routing.exact import make_problem, plane_problem, region_problem


def scattered(pylons, seed=0, **options):
    problem = plane_problem(np.random.default_rng(seed).uniform(-3000, 3000, (pylons, 2)), **options)
    return replace(problem, travel_s=problem.travel_s.round())


def all_alike(pylons, **options):
    """Pylons that share one drop-off, 1,000 s from the office."""
    return plane_problem([(1000, 0)] * pylons, **options)


def range_s(plan):
    return max(plan.days_s) - min(plan.days_s)


def quickly(problem, **options):
    return solve(problem, **{"effort": 0.1, "prove": False, **options})


def test_no_pylons_need_no_team():
    plan = solve(make_problem([[0]]))
    assert (plan.routes, plan.bounds.teams) == ((), 0)


def test_one_pylon_is_one_round_trip():
    plan = solve(make_problem([[0, 100], [250, 0]]))
    assert (plan.routes, plan.days_s, plan.bounds.teams) == (((1,),), (950,), 1)


def test_one_team_goes_the_quick_way_round_a_ring():
    nodes = np.arange(21)
    plan = quickly(make_problem((nodes[:, None] - nodes) % 21 * 10))
    assert plan.routes == (tuple(range(20, 0, -1)),)


def test_whole_seconds_give_the_same_plan_in_single_precision():
    problem = scattered(30, workday_s=9000)
    double, single = (quickly(replace(problem, travel_s=problem.travel_s.astype(kind))) for kind in ("f8", "f4"))
    assert replace(single, search_s=0) == replace(double, search_s=0)


def test_the_quickest_ways_lead_past_any_number_of_pylons():
    random = np.random.default_rng(0)
    travel_s = np.where(random.random((300, 300)) < 0.01, random.integers(1, 900, (300, 300)), np.inf)
    problem = Problem(travel_s, np.r_[0.0, random.integers(0, 60, 299)], 9000, None)
    for found_s, legs_s in zip(problem.quickest_ways_s, (travel_s, travel_s.T), strict=True):
        assert found_s.tolist() == shortest_path(legs_s + problem.inspect_s[:, None], indices=0).tolist()
        assert np.isfinite(found_s).sum() > 200


def test_a_day_that_fits_one_pylon_takes_a_team_for_each():
    plan = quickly(all_alike(15, workday_s=2600))
    assert plan.routes == tuple((pylon,) for pylon in range(1, 16))


def test_a_day_may_be_exactly_as_long_as_the_workday():
    assert quickly(all_alike(12, workday_s=2000 + 4 * 600)).days_s == (4400,) * 3
    assert len(quickly(all_alike(12, workday_s=2000 + 4 * 600 - 1)).routes) == 4


def test_a_matrix_of_zeros_is_planned():
    assert quickly(make_problem(np.zeros((14, 14)), inspect_s=0)).days_s == (0,)


def test_the_diagonal_is_ignored():
    problem = scattered(20)
    marked = replace(problem, travel_s=problem.travel_s + np.diag(np.full(21, np.inf)))
    assert quickly(marked).routes == quickly(problem).routes


def test_inspection_time_may_differ_per_pylon():
    # Only an exact packing fits: each long inspection with the short one that fills its day.
    inspect_s = [3600 + 100 * step for step in range(1, 8)] + [3600 - 100 * step for step in range(1, 8)]
    plan = solve(all_alike(14, inspect_s=inspect_s, workday_s=9200), prove=False)
    assert [sorted(route) for route in plan.routes] == [[pylon, pylon + 7] for pylon in range(1, 8)]


@pytest.mark.parametrize("valley_pylons", [4, 14])
def test_a_mountain_pylon_spoils_the_balance_but_adds_no_team_and_no_detour(valley_pylons):
    valley = [(100 * number, 0) for number in range(1, valley_pylons + 1)]
    plan = quickly(plane_problem([*valley, (-14_000, 0)]))
    assert plan.days_s == (valley_pylons * 800, 28_600)


def test_pylons_that_cannot_be_planned_are_left_out_with_their_reason():
    problem = scattered(20)
    problem.travel_s[:, 3] = problem.travel_s[5] = math.inf
    problem.inspect_s[9] = problem.workday_s
    plan = quickly(problem)
    assert plan.unplanned == {3: "unreachable", 5: "unreachable", 9: "too_long"}
    assert sorted(chain(*plan.routes)) == sorted(set(range(1, 21)) - {3, 5, 9})


def test_balance_has_its_price_stated():
    # Two teams either way. Alone, the far group makes a day of 12,200 s and the near one of 6,200 s.
    problem = plane_problem([(5500, 0)] * 2 + [(-100, 0)] * 10, workday_s=16_000)
    loose, balanced = quickly(replace(problem, balance_s=None)), quickly(problem)
    assert (loose.days_s, loose.balance_price_s) == ((12_200, 6_200), 0)
    assert range_s(balanced) <= 900
    assert balanced.balance_price_s == sum(balanced.days_s) - sum(loose.days_s) > 0


def test_routes_are_not_padded_when_the_balance_is_out_of_reach():
    problem = scattered(30, balance_s=0, workday_s=16_000)
    plan = quickly(problem)
    assert range_s(plan) < 300
    for route in plan.routes:
        assert problem.travel_of(route) - problem.travel_of(best_order(problem.travel_s, route)) <= 60


@pytest.mark.parametrize("teams", [6, 40])
def test_a_set_number_of_teams_is_used_in_full(teams):
    plan = quickly(scattered(40, teams=teams))
    assert len(plan.routes) == teams
    assert max(plan.days_s) <= 28_800


def test_too_few_teams_share_the_overtime_where_that_adds_none():
    assert quickly(all_alike(30, workday_s=5000, teams=3)).days_s == (8000,) * 3


@pytest.mark.parametrize("balance_s", [900, None])
@pytest.mark.parametrize(("near", "far", "teams"), [(4, 4, 2), (20, 10, 3)])
def test_overtime_is_spread_even_if_every_team_must_then_drive_far(near, far, teams, balance_s):
    places_s = np.array([0, *[100.0] * near, *[2000.0] * far])
    inspect_s = np.array([0, *[600.0] * near, *[2400.0] * far])
    problem = Problem(np.abs(places_s - places_s[:, None]), inspect_s, 6400, balance_s, teams)
    plan = quickly(problem)
    assert np.ptp(plan.days_s) <= 900
    assert all(max(route) > near for route in plan.routes)


@pytest.mark.parametrize(("teams", "message"), [(0, "at least 1"), (4, r"more teams \(4\) than pylons .*\(3\)")])
def test_an_impossible_number_of_teams_is_refused(teams, message):
    with pytest.raises(InputError, match=message):
        solve(all_alike(3, teams=teams))


@pytest.mark.parametrize("value", [0, 1.5, math.nan])
def test_a_tuning_value_outside_its_range_is_refused(value):
    with pytest.raises(ValueError, match="main_of_rest must be between"):
        BalanceParameters(main_of_rest=value)


def test_a_seed_gives_the_same_plan_again():
    problem = scattered(60)
    assert quickly(problem, seed=5).routes == quickly(problem, seed=5).routes


def test_a_plan_large_enough_to_be_searched_in_halves_is_balanced_and_repeatable():
    problem = scattered(400, workday_s=12_000)
    plan = quickly(problem, effort=0.02)
    assert len(plan.routes) >= 30
    assert range_s(plan) <= 900
    assert quickly(problem, effort=0.02).routes == plan.routes


def test_a_valid_start_is_never_made_worse():
    problem = scattered(60)
    good = quickly(problem, effort=0.4)
    again = quickly(problem, start=good.routes, effort=0.001, seed=1)
    assert range_s(again) <= 900
    assert (len(again.routes), sum(again.days_s)) <= (len(good.routes), sum(good.days_s))


@pytest.mark.parametrize("start", [[tuple(range(1, 61))], [(1, 2, 2, 99), (), (3, 1)], [(n,) for n in range(1, 61)]])
def test_a_start_that_is_no_good_plan_is_fixed(start):
    problem = scattered(60)
    assert len(quickly(problem, start=start).routes) == len(quickly(problem).routes)


def test_a_matrix_with_few_known_legs_is_planned_as_well_as_the_full_one():
    problem = scattered(100)
    full = quickly(problem)
    known = problem.travel_s <= np.sort(problem.travel_s, axis=1)[:, [8]]
    known[0] = known[:, 0] = True
    for route in full.routes:
        for here, there in pairwise(route):
            known[here, there] = True
    sparse = quickly(replace(problem, travel_s=np.where(known, problem.travel_s, np.inf)))
    assert len(sparse.routes) == len(full.routes)
    assert range_s(sparse) <= 900
    assert sum(sparse.days_s) <= sum(full.days_s) * 1.02


def test_no_time_at_all_still_gives_a_valid_plan():
    problem = scattered(100)
    assert max(map(problem.day_of, solve(problem, seconds=0, prove=False).routes)) <= problem.workday_s


@pytest.mark.parametrize("method", ["greedy", "antcol", "sa"])
def test_the_papers_methods_come_out_in_their_best_order(method):
    problem = scattered(24, workday_s=20_000)
    for route in solve(problem, method=method, prove=False).routes:
        assert problem.travel_of(route) == problem.travel_of(best_order(problem.travel_s, route))


def test_progress_is_reported_from_the_calling_thread_and_ends():
    steps = []

    class Recorder(Progress):
        def step(self, label, done, total):
            steps.append((threading.current_thread(), done / total))

    quickly(scattered(30), progress=Recorder())
    threads, shares = zip(*steps, strict=True)
    assert set(threads) == {threading.current_thread()}
    assert list(shares) == sorted(shares)
    assert shares.index(1) == len(shares) - 1


def test_an_interruption_ends_the_search_and_its_threads():
    class Interrupter(Progress):
        def step(self, label, done, total):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(scattered(100), effort=1e6, progress=Interrupter())
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("search")]


@pytest.mark.parametrize(("name", "teams", "total_s"), [("harrisburg", 2, 47_668), ("bayreuth", 3, 76_691)])
def test_real_regions_match_their_reference_plans(name, teams, total_s):
    plan = solve(region_problem(name), prove=False)
    assert range_s(plan) <= 900
    assert (len(plan.routes), sum(plan.days_s)) <= (teams, total_s + 30)


def test_too_few_teams_for_pylons_with_no_route_between_them_are_refused():
    problem = scattered(14, teams=3)
    problem.travel_s[1:, 1:] = math.inf
    with pytest.raises(InputError, match="Ask for more teams"):
        quickly(problem)


def test_one_short_day_in_a_large_plan_is_fixed_among_its_neighbours():
    problem = all_alike(100, workday_s=5000, balance_s=600)
    routes = [tuple(range(first, first + 4)) for first in range(1, 93, 4)] + [(93, 94, 95, 96), (97, 98, 99), (100,)]
    tables = build_leg_tables(problem)
    context = Context(problem, tables, Budget(30_000, None, Progress()), np.random.default_rng(0))
    fixed = fix_worst_outlier(context, candidate_of(problem, tables, routes), share=1)
    assert sorted(chain(*fixed.routes)) == list(range(1, 101))
    assert fixed.rank.imbalance_s == 0
    assert len(set(fixed.routes) & set(routes)) >= len(routes) - 12
