import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from pylonplan.planner.progress import Progress
from pylonplan.planner.routing.ordering import best_order
from pylonplan.planner.routing.paper import grouping as k_means
from pylonplan.planner.routing.paper.framework import candidate_teams, plan_by_paper, teams_by_theorem
from pylonplan.planner.routing.paper.grouping import first_groups, improved_k_means, replaces
from pylonplan.planner.routing.paper.tours import TourBuilder
from pylonplan.planner.routing.problem import Plan
from pylonplan.planner.routing.solve import solve
from tests.routing.exact import awkward_problem, best_plans, make_problem, plane_problem

METHODS = ["greedy", "antcol", "sa"]


@pytest.fixture
def few_iterations(monkeypatch):
    """A thousand iterations of annealing take seconds."""
    monkeypatch.setattr(k_means, "ITERATIONS", 8)


def builder(problem, method, seed=0):
    return TourBuilder(problem.travel_s, method, np.random.default_rng(seed))


def synthetic(pylons=50, **options):
    return plane_problem(np.random.default_rng(1).uniform(100, 5000, (pylons, 2)), **options)


def assert_valid(problem, routes):
    assert sorted(itertools.chain(*routes)) == list(range(1, problem.pylon_count + 1))
    assert all(route and problem.day_of(route) <= problem.workday_s for route in routes)


@pytest.mark.parametrize(
    ("pylons", "tour_s", "mean_s", "expected"),
    [(50, 31_839, 7_768.12, [3, 4]), (72, 34_626.65, 6_712.8, [3, 4, 5]), (48, 70_475.7, 5_668.64, [4, 5, 6])],
)
def test_theorem_1_on_the_papers_figures(pylons, tour_s, mean_s, expected):
    assert (
        candidate_teams(tour_s=tour_s, inspection_s=600 * pylons, mean_round_trip_s=mean_s, workday_s=28_800)
        == expected
    )


def test_theorem_1_when_the_round_trips_fill_the_day():
    assert candidate_teams(tour_s=250, inspection_s=0, mean_round_trip_s=100, workday_s=100) == [3]


def test_teams_beyond_the_theorems_candidates_are_tried():
    # Five pylons of 15,000 s need a team each, though their work adds up to less than three days.
    problem = plane_problem([[0, 0]] * 5, inspect_s=15_000)
    assert teams_by_theorem(problem, (1, 2, 3, 4, 5)) == [3, 4]
    assert len(plan_by_paper(problem, "greedy", seed=0).routes) == 5


def test_greedy_goes_by_the_time_from_the_current_pylon():
    problem = make_problem([[0, 9, 1, 9], [1, 0, 1, 1], [9, 5, 0, 2], [1, 7, 9, 0]])
    assert builder(problem, "greedy").tour([1, 2, 3]) == (2, 3, 1)


@pytest.mark.parametrize("seed", range(25))
def test_annealing_finds_the_best_asymmetric_tour(seed):
    # Times of the order of the paper's temperatures: far longer ones freeze it in a local optimum.
    problem = make_problem(np.random.default_rng(seed).integers(0, 150, (8, 8)))
    tour = builder(problem, "sa", seed).tour(range(1, 8))
    assert problem.day_of(tour) == best_plans(problem)[1][0]


@pytest.mark.parametrize("method", ["antcol", "sa"])
def test_a_one_way_ring_is_followed_past_a_tempting_shortcut(method):
    travel_s = np.full((13, 13), 500.0)
    travel_s[np.arange(13), (np.arange(13) + 1) % 13] = 10
    travel_s[3, 7] = 9
    travel_s[6, 2] = np.inf
    problem = make_problem(travel_s)
    assert builder(problem, "greedy").tour(range(1, 13)) != tuple(range(1, 13))
    assert builder(problem, method).tour(range(1, 13)) == tuple(range(1, 13))


def test_step_2_goes_by_the_time_to_a_centre():
    problem = awkward_problem(1, pylons=8)
    centres = np.random.default_rng(5).choice(8, 3, replace=False) + 1
    for centre, group in zip(centres, first_groups(problem, 3, np.random.default_rng(5)), strict=True):
        assert centre in group
        assert all(problem.travel_s[p, centre] == problem.travel_s[p, centres].min() for p in set(group) - {centre})


@pytest.mark.parametrize(
    ("current", "result", "expected"),
    [
        ((27_000, 27_500), (27_400, 27_500), True),  # step 4
        ((27_600, 27_500), (27_400, 27_500), False),
        ((27_400, 27_500), (20_000, 25_000), True),  # both constraints beat one
        ((20_000, 25_000), (27_400, 27_500), False),
        ((10_000, 25_000), (20_000, 25_000), True),  # step 5
        ((20_000, 28_000), (29_000, 29_100), True),  # the workday counts for more than balance
        ((20_000, 30_000), (20_000, 31_000), True),  # step 6
        ((10_000, 30_000), (20_000, 31_000), False),
        ((25_000, 30_000), (20_000, 31_000), False),
        ((25_000, 30_000), (20_000, math.inf), True),
    ],
)
def test_steps_4_to_6(current, result, expected):
    assert replaces(synthetic(2), Plan((), current), Plan((), result)) is expected


def test_step_7_moves_one_pylon_from_the_longest_day_to_the_shortest_for_1000_iterations():
    problem = synthetic()
    seen = [current for current, _ in improved_k_means(problem, 3, builder(problem, "greedy"))]
    assert len(seen) == 1000
    for before, after in itertools.pairwise(seen):
        longest, shortest = np.argmax(before.days_s), np.argmin(before.days_s)
        moved = set(before.routes[longest]) - set(after.routes[longest])
        assert len(moved) == 1
        assert set(after.routes[shortest]) == set(before.routes[shortest]) | moved


def test_the_ant_colony_gives_the_papers_three_balanced_teams_on_its_synthetic_line():
    problem = synthetic()
    routes = plan_by_paper(problem, "antcol", seed=0).routes
    assert_valid(problem, routes)
    assert len(routes) == 3
    assert np.ptp([problem.day_of(route) for route in routes]) <= 900


@pytest.mark.usefixtures("few_iterations")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(20))
def test_plans_are_valid_on_awkward_times(seed, method):
    problem = awkward_problem(seed)
    assert_valid(problem, plan_by_paper(problem, method, seed=seed).routes)


@pytest.mark.parametrize("method", METHODS)
def test_no_pylon_and_one_pylon(method):
    assert plan_by_paper(make_problem([[0]]), method, seed=0).routes == ()
    assert plan_by_paper(make_problem([[0, 5], [5, 0]]), method, seed=0).routes == ((1,),)


@pytest.mark.usefixtures("few_iterations")
@pytest.mark.parametrize("method", METHODS)
def test_the_seed_decides_the_plan(method):
    first, again, other = (plan_by_paper(synthetic(30), method, seed=seed).routes for seed in (1, 1, 2))
    assert first == again != other


def test_too_few_teams_get_the_least_overtime_seen():
    problem = synthetic(teams=2)
    routes = plan_by_paper(problem, "greedy", seed=3).routes
    seen = [current.days_s for current, _ in improved_k_means(problem, 2, builder(problem, "greedy", 3))]
    overtime_s = np.maximum(np.array([[problem.day_of(route) for route in routes], *seen]) - 28_800, 0).sum(axis=1)
    assert 0 < overtime_s[0] == overtime_s[1:].min()


@pytest.mark.parametrize("teams", [7, 50])
def test_more_teams_than_needed_all_get_work(teams):
    routes = plan_by_paper(synthetic(teams=teams), "greedy", seed=0).routes
    assert_valid(synthetic(), routes)
    assert len(routes) == teams


def test_without_balance_the_total_is_lower():
    problem = synthetic(teams=4)
    balanced, free = (
        plan_by_paper(replace(problem, balance_s=limit), "greedy", seed=0).routes for limit in (900, None)
    )
    assert sum(map(problem.day_of, free)) < sum(map(problem.day_of, balanced))


@pytest.mark.parametrize("method", METHODS)
def test_when_time_runs_out_the_plan_still_fits_and_a_warning_says_why(method):
    warnings = []
    progress = Progress()
    progress.warn = warnings.append
    problem = synthetic(200)
    assert_valid(problem, plan_by_paper(problem, method, seed=0, seconds=0, progress=progress).routes)
    assert "Time ran out" in warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_the_days_that_users_get_are_balanced_without_detours(seed):
    problem = synthetic()
    plan = solve(problem, method="greedy", seed=seed, prove=False)
    assert np.ptp(plan.days_s) <= 900
    for route in plan.routes:
        assert problem.travel_of(route) == pytest.approx(problem.travel_of(best_order(problem.travel_s, route)))
