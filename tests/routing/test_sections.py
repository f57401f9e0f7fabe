"""Whole sections and line order, in both searches, the exchanges and the repair."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from pylonplan.planner.routing.exchanges import rejoined, within_limits
from pylonplan.planner.routing.line_order import in_line_order
from pylonplan.planner.routing.problem import Problem
from pylonplan.planner.routing.repair import EarlierPlan, patch, repair
from pylonplan.planner.routing.search import phases
from pylonplan.planner.routing.search.candidates import first_routes
from pylonplan.planner.routing.search.chain import Cooling, advance, best_rank, new_chain, routes_of
from pylonplan.planner.routing.search.kernels.state import BEST
from pylonplan.planner.routing.search.leg_tables import build_leg_tables
from pylonplan.planner.routing.shifts.demand import Demand
from pylonplan.planner.routing.shifts.horizon import plan_days
from pylonplan.planner.routing.shifts.limits import days_late
from pylonplan.planner.routing.solve import solve
from tests.routing.exact import crews_alike


def on_a_road(places_s, lines, *, workday_s=28_800, balance_s=None, split_s=180):
    """Pylons of 600 s, each so many seconds along one road from the office. `lines` has each line's pylons."""
    places_s = np.array([0, *places_s], float)
    neighbours = np.array([pair for line in lines for pair in pairwise(line)])
    inspect_s = np.r_[0, np.full(len(places_s) - 1, 600.0)]
    return Problem(np.abs(places_s - places_s[:, None]), inspect_s, workday_s, balance_s, None, neighbours, split_s)


def scattered(seed, lines, each, **changes):
    """Lines that cross each other, so that the quickest routes mix them."""
    random = np.random.default_rng(seed)
    steps = random.normal(0, 40, (lines, 1, 2)) + random.normal(0, 50, (lines, each, 2))
    points = np.vstack([[0, 0], (random.uniform(300, 700, (lines, 1, 2)) + steps.cumsum(axis=1)).reshape(-1, 2)])
    problem = on_a_road([0] * (lines * each), np.arange(1, lines * each + 1).reshape(lines, each))
    return replace(problem, travel_s=np.linalg.norm(points - points[:, None], axis=2).round(), **changes)


def splits(problem, routes):
    return replace(problem, split_s=1).splits_s(routes)


TWO_LINES = on_a_road([100, 200, 110, 210], [(1, 2), (3, 4)], workday_s=1700)


@pytest.mark.parametrize(
    ("split_s", "groups", "price_s"),
    [(0, [{1, 3}, {2, 4}], None), (89, [{1, 3}, {2, 4}], 0), (91, [{1, 2}, {3, 4}], 180)],
)
def test_two_splits_are_worth_twice_the_price(split_s, groups, price_s):
    plan = solve(replace(TWO_LINES, split_s=split_s))
    assert (list(map(set, plan.routes)), plan.sections_price_s, plan.balance_price_s) == (groups, price_s, 0)


@pytest.mark.parametrize("seed", range(4))
def test_the_annealing_finds_the_optimum_of_the_exhaustive_search(seed, monkeypatch):
    problem = scattered(seed, 3, 3, workday_s=4500, balance_s=900)
    best = problem.rank_of(solve(problem, prove=False).routes)
    monkeypatch.setattr(phases, "MOST_PYLONS", 0)
    found = problem.rank_of(solve(problem, prove=False).routes)
    assert found[:-1] == best[:-1]
    assert found.cost_s == pytest.approx(best.cost_s, abs=60)  # line order may add that


def test_the_kernel_keeps_count_of_the_splits():
    problem = scattered(0, 6, 10, workday_s=8000, balance_s=900)
    tables = build_leg_tables(problem)
    chain = new_chain(problem, first_routes(tables, problem.workday_s), seed=0)
    advance(tables, chain, Cooling(200, 200), 0.5, rounds=50)
    assert best_rank(chain) == problem.rank_of(routes_of(chain, BEST))


@pytest.mark.parametrize(("balance_s", "split_s"), [(600, 180), (600, 36_000), (0, 180)])
def test_sections_cost_no_team_and_no_balance_at_any_price(balance_s, split_s):
    problem = scattered(1, 6, 10, workday_s=9000, balance_s=balance_s, split_s=split_s)
    plain, whole = (solve(each, effort=0.2, prove=False) for each in (replace(problem, split_s=0), problem))
    assert problem.rank_of(whole.routes)[:-1] <= problem.rank_of(plain.routes)[:-1]
    assert splits(problem, whole.routes) < splits(problem, plain.routes) or balance_s == 0


def test_the_papers_methods_ignore_sections():
    problem = scattered(1, 3, 5, workday_s=6000)
    plain, priced = (solve(each, method="greedy", prove=False) for each in (replace(problem, split_s=0), problem))
    assert plain.routes == priced.routes


def test_the_neighbours_follow_a_problem_that_is_restricted():
    assert on_a_road([1] * 5, [(1, 2, 3, 4, 5)]).restricted([0, 5, 4, 2, 1]).neighbours.tolist() == [[4, 3], [2, 1]]


@pytest.mark.parametrize("places_s", [[100, 200, 300, 400, 500, 600], [100] * 6, [100, 100, 95, 200, 200, 198]])
def test_a_tie_or_a_few_seconds_do_not_shuffle_a_section(places_s):
    (route,) = in_line_order(on_a_road(places_s, [range(1, 7)]), [(1, 3, 5, 6, 4, 2)])
    assert route in ((1, 2, 3, 4, 5, 6), (6, 5, 4, 3, 2, 1))


def test_two_lines_along_one_road_are_each_visited_in_one_direction():
    problem = on_a_road([100, 100, 900, 900, 1700, 1700] * 2, [range(1, 7), range(7, 13)])
    problem.travel_s[np.tril_indices(13, -1)] += 500 * (problem.travel_s[np.tril_indices(13, -1)] > 0)
    (route,) = in_line_order(problem, [(2, 1, 7, 8, 4, 3, 10, 9, 5, 6, 12, 11)])
    for line in ([stop for stop in route if stop < 7], [stop for stop in route if stop >= 7]):
        assert line in (sorted(line), sorted(line)[::-1])


def test_line_order_gives_way_to_a_real_saving_the_workday_and_the_balance():
    far, near = (on_a_road([500, 500 - back_s, 500, 1], [(1, 2, 3)]) for back_s in (31, 10))
    assert in_line_order(far, [(1, 3, 2)]) in ([(1, 3, 2)], [(3, 1, 2)])
    assert in_line_order(near, [(1, 3, 2)]) in ([(1, 2, 3)], [(3, 2, 1)])
    for limited in (replace(near, workday_s=2810), replace(near, balance_s=2800 - 602 + 10)):
        assert limited.rank_of(in_line_order(limited, [(1, 3, 2), (4,)])).keeps_limits


def test_an_exchange_gives_away_the_end_of_a_section():
    problem = on_a_road([100] * 6, [(2, 1, 3, 4, 5, 6)], workday_s=2100)
    assert list(map(set, within_limits(problem, [(2, 1, 3, 4), (5, 6)], [0]))) == [{1, 2, 3}, {4, 5, 6}]


def test_exchanges_rejoin_sections_within_the_limits():
    problem, anywhere = replace(TWO_LINES, balance_s=300), np.ones((5, 2), np.bool_)
    assert sorted(map(sorted, rejoined(problem, [(1, 3), (2, 4)], anywhere))) == [[1, 2], [3, 4]]
    assert rejoined(replace(problem, split_s=80), [(1, 3), (2, 4)], anywhere) == [(1, 3), (2, 4)]


def test_a_new_pylon_joins_its_neighbours():
    problem = on_a_road([100, 150, 300], [(1, 2)])
    assert list(map(set, patch(problem, [(1,), (3,)]))) == [{1, 2}, {3}]
    assert list(map(set, patch(replace(problem, split_s=0), [(1,), (3,)]))) == [{1}, {2, 3}]


def test_a_published_plan_is_neither_regrouped_nor_reordered_for_its_sections():
    problem = scattered(1, 4, 8, workday_s=9000, balance_s=900, split_s=1800)
    plain = solve(replace(problem, split_s=0), prove=False)
    assert problem.rank_of(solve(problem, prove=False).routes) < problem.rank_of(plain.routes)
    plan, reason, _ = repair(
        problem, EarlierPlan(plain.routes, plain.days_s), lambda start, _: solve(problem, start=start, prove=False)
    )
    assert (plan.routes, reason, plan.sections_price_s) == (plain.routes, None, None)


@pytest.mark.parametrize("split_s", [180, 36_000])
def test_a_horizon_keeps_sections_whole_at_no_cost_in_crew_days_or_due_dates(split_s):
    problem = scattered(2, 6, 10, workday_s=9000, balance_s=900, split_s=split_s)
    due = np.r_[np.inf, np.random.default_rng(0).integers(6, 10, 60)]
    demand = Demand(problem, np.arange(50), 10, due, np.full(61, 90.0), crews_alike(problem, 2, 50))
    plain, whole = (plan_days(replace(demand, problem=each))[0] for each in (replace(problem, split_s=0), problem))
    assert (len(whole), days_late(demand, whole)) == (len(plain), {})
    assert splits(problem, [each.stops for each in whole]) < 0.7 * splits(problem, [each.stops for each in plain])
