import math
from dataclasses import replace

import numpy as np
import pytest

from pylonplan.planner.routing.bounds.floors import Counting, rounded_shares, usable_legs_of
from pylonplan.planner.routing.bounds.prove import prove_bounds, quick_bounds
from pylonplan.planner.routing.bounds.tightening import Tightening, WorkLimit
from pylonplan.planner.routing.bounds.visits import visits_needed
from pylonplan.planner.routing.paper.framework import plan_by_paper
from pylonplan.planner.routing.problem import Bounds
from tests.routing.exact import awkward_problem, best_plans, make_problem, plane_problem, region_problem
from tests.shared_data import shared


def scattered(pylons):
    return plane_problem(np.random.default_rng(1).uniform(-3000, 3000, (pylons, 2)))


@pytest.mark.parametrize("seed", range(120))
def test_no_bound_exceeds_the_optimum(seed):
    problem = awkward_problem(seed)
    plans = best_plans(problem)
    for teams in {min(plans), sorted(plans)[len(plans) // 2], max(plans)}:
        total_s, routes = plans[teams]
        quick, proven = quick_bounds(problem, teams), prove_bounds(problem, routes)
        assert 1 <= quick.teams <= proven.teams <= min(plans)
        assert quick.total_s <= proven.total_s <= total_s


@pytest.mark.parametrize("work", [1, 2.1e6, 1e8])
@pytest.mark.parametrize("seed", range(200, 230))
def test_every_floor_holds_wherever_the_work_stops(seed, work):
    problem = awkward_problem(seed, pylons=8)
    plans = best_plans(problem)
    tightening = Tightening(problem, Counting(problem), [], WorkLimit(work, math.inf))
    tightening.raise_floor(max(1, min(plans) - seed % 2), math.inf, until_share=1)
    assert all(tightening.floors[teams] <= total_s for teams, (total_s, _) in plans.items())


@pytest.mark.parametrize("seed", range(300, 360))
def test_no_plan_visits_a_group_less_often_than_it_needs(seed):
    problem = awkward_problem(seed, pylons=7)
    usable = usable_legs_of(problem, Counting(problem))
    group = np.random.default_rng(seed).permutation(7)[: 4 + seed % 4] + 1
    needed = visits_needed(usable, group, enough=len(group), steps=30)
    for _, routes in best_plans(problem).values():
        inside = np.isin([node for route in routes for node in (*route, 0)], group)
        assert needed <= (inside[:-1] & ~inside[1:]).sum()


@pytest.mark.parametrize("seed", range(400, 440))
def test_bounds_hold_for_a_plan_with_overtime(seed):
    problem = awkward_problem(seed, pylons=6)
    long_plans = best_plans(replace(problem, workday_s=math.inf))
    total_s, routes = long_plans[min(long_plans)]
    problem = replace(problem, teams=len(routes))
    for bounds in (quick_bounds(problem, len(routes)), prove_bounds(problem, routes)):
        assert bounds.teams <= min(best_plans(problem))
        assert bounds.total_s <= total_s


def test_no_pylon_and_one_pylon():
    assert prove_bounds(make_problem([[0]]), []) == quick_bounds(make_problem([[0]]), 0) == Bounds(0, 0)
    assert prove_bounds(make_problem([[0, 70], [30, 0]]), [(1,)]) == Bounds(1, 700)


def test_a_far_valley_is_driven_to_once_for_each_day_of_work_in_it():
    # 20,000 s there and back leave 8,800 s, enough for 14 pylons; the sum of all work would suggest 2 teams.
    valley = plane_problem([[10_000, 0]] * 30)
    assert quick_bounds(valley, 3) == Bounds(3, 3 * 20_000 + 30 * 600)


@pytest.mark.parametrize(("jobs_s", "teams"), [([5001] * 30, 30), ([3334] * 30, 15), ([7000, 3500] * 10, 15)])
def test_long_jobs_cannot_be_split_between_days(jobs_s, teams):
    # The drive leaves 10,000 s of each day. The sum of the work would suggest 16, 11 and 11 teams.
    valley = plane_problem([[9400, 0]] * len(jobs_s), inspect_s=jobs_s)
    assert quick_bounds(valley, teams).teams == teams


@pytest.mark.parametrize("seed", range(600, 680))
def test_no_floor_exceeds_the_optimum_where_jobs_are_long(seed):
    # Jobs and drives are twelfths of the day, so that many days fit exactly and many shares lie on a step.
    random = np.random.default_rng(seed)
    problem = plane_problem(
        np.c_[random.integers(-1, 3, 7), np.zeros(7)] * 2400, inspect_s=random.integers(1, 9, 7) * 2400
    )
    if seed % 2:
        problem.travel_s[1:, 1:] *= random.choice([0, 1, 1, 2], (7, 7))
    floors = Counting(problem).floors(problem.workday_s)
    assert all(floors[teams] <= total_s for teams, (total_s, _) in best_plans(problem).items())


@pytest.mark.parametrize("day_s", [12, 50, 63, 1000])
def test_rounded_shares_of_a_full_day_never_add_up_to_more_than_a_day(day_s):
    random = np.random.default_rng(day_s)
    for _ in range(200):
        jobs_s = np.diff([0, *np.sort(random.integers(day_s, size=random.integers(9))), day_s]).astype(float)
        assert rounded_shares(jobs_s, np.zeros(len(jobs_s)), day_s).sum(axis=0).max() <= 1 + 1e-12


def test_a_day_that_fits_to_the_second_is_not_ruled_out():
    assert quick_bounds(plane_problem([[50, 0]] * 4, workday_s=2500), 1).teams == 1
    assert quick_bounds(plane_problem([[50, 0]] * 4, workday_s=2499), 2).teams == 2


def test_rounding_is_allowed_for_where_every_pylon_can_be_reached_for_nothing():
    problem = awkward_problem(1539)
    floors = Counting(problem).floors(problem.workday_s)
    assert all(floors[teams] <= total_s for teams, (total_s, _) in best_plans(problem).items())


def test_the_diagonal_is_ignored():
    problem = awkward_problem(7, pylons=8)
    plans = best_plans(problem)
    routes = plans[min(plans)][1]
    expected = prove_bounds(problem, routes)
    np.fill_diagonal(problem.travel_s, np.inf)
    assert prove_bounds(problem, routes) == expected


def test_the_linear_program_proves_more_than_counting_and_does_so_repeatably():
    problem = scattered(60)
    routes = plan_by_paper(problem, "greedy", seed=0).routes
    proven = prove_bounds(problem, routes)
    assert proven.total_s > 1.04 * quick_bounds(problem, len(routes)).total_s
    assert proven == prove_bounds(problem, routes)


def test_without_time_the_bounds_are_those_of_counting():
    problem = scattered(20)
    routes = plan_by_paper(problem, "greedy", seed=0).routes
    assert prove_bounds(problem, routes, seconds=0) == quick_bounds(problem, len(routes))


def test_a_single_tour_is_bounded_closely_though_its_times_are_asymmetric():
    numbers = shared("data/benchmarks/ftv33.atsp").read_text().split("EDGE_WEIGHT_SECTION")[1].split()[: 34 * 34]
    problem = make_problem(np.reshape(numbers, (34, 34)), inspect_s=0, workday_s=1e12)
    assert 0.99 * 1286 <= prove_bounds(problem, plan_by_paper(problem, "sa", seed=0).routes).total_s <= 1286


@pytest.mark.parametrize(
    ("name", "teams", "reference_s"),
    [("harrisburg", 2, 47_668), ("bayreuth", 3, 76_691), ("bayreuth-poles", 13, 358_967), ("andorra", 18, 493_107)],
)
def test_the_reference_plans_have_the_fewest_teams(name, teams, reference_s):
    bounds = quick_bounds(region_problem(name), teams)
    assert bounds.teams == teams
    assert 0.98 * reference_s < bounds.total_s <= reference_s
