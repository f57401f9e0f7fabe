"""The routes of the coming days, against trying every plan of a few pylons."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from pylonplan.planner.routing.problem import Problem
from pylonplan.planner.routing.shifts import placing
from pylonplan.planner.routing.shifts.demand import LOOK_BEYOND_DAYS, Demand
from pylonplan.planner.routing.shifts.horizon import plan_days
from pylonplan.planner.routing.shifts.limits import days_late
from pylonplan.planner.routing.shifts.staffing import DayRoute
from tests.routing.exact import crews_alike


def demand_for(problem, due, *, days, crews):
    """Every day is a working day, and no pylon has a cycle."""
    dates, cycle = np.arange(days + LOOK_BEYOND_DAYS), np.full(len(due) + 1, math.inf)
    return Demand(problem, dates, days, np.array([math.inf, *due]), cycle, crews_alike(problem, crews, len(dates)))


def alike(pylons, per_day):
    return Problem(1 - np.eye(pylons + 1), np.r_[0, np.full(pylons, 100.0)], 101 * per_day + 1, None)


def scattered(random, pylons):
    points = random.uniform(0, 100, (pylons + 1, 2))
    travel_s = np.rint(np.linalg.norm(points[:, None] - points, axis=2) * random.uniform(1, 1.2, (pylons + 1,) * 2))
    return Problem(travel_s, np.r_[0, random.integers(40, 160, pylons)].astype(float), 520, None)


def best_by_brute_force(demand):
    """The least sum of squared days late, and then the fewest crew-days. Day `demand.days` is after the horizon."""
    problem, pylons = demand.problem, range(1, demand.problem.pylon_count + 1)
    groups = (group for size in pylons for group in itertools.combinations(pylons, size))
    fitting = [frozenset(group) for group in groups if any(map(problem.fits, itertools.permutations(group)))]
    best = {frozenset(): (0, 0)}
    for day in np.repeat(range(demand.days), demand.staff.crews[0, 0]):
        for visited, (lateness, routes) in list(best.items()):
            for group in (group for group in fitting if not group & visited):
                rank = lateness + sum(max(0, day - demand.due[pylon]) ** 2 for pylon in group), routes + 1
                best[visited | group] = min(rank, best.get(visited | group, rank))
    return min(
        (lateness + sum((demand.days - demand.due[pylon]) ** 2 for pylon in set(pylons) - visited), routes)
        for visited, (lateness, routes) in best.items()
    )


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("many", [placing.MANY_PYLONS, 0], ids=["every route tried", "full routes passed over"])
def test_lateness_and_then_crew_days_are_as_low_as_by_brute_force(seed, many, monkeypatch):
    monkeypatch.setattr(placing, "MANY_PYLONS", many)
    random, days = np.random.default_rng(seed), 2 + seed % 3
    demand = demand_for(scattered(random, 7), random.integers(-(seed % 4), days, 7), days=days, crews=1 + seed % 2)
    routes, _ = plan_days(demand)
    assert all(demand.problem.fits(route.stops) for route in routes)
    assert np.bincount([route.day for route in routes]).max() <= demand.staff.crews[0, 0]
    assert (sum(late**2 for late in days_late(demand, routes).values()), len(routes)) == best_by_brute_force(demand)


def test_a_visit_is_late_in_its_cycle_and_only_a_filler_comes_early():
    routes, _ = plan_days(demand_for(alike(4, per_day=2), [8, 20, 21, 90], days=10, crews=2))
    assert [(route.day, set(route.stops)) for route in routes] == [(5, {1, 2})]


def test_fillers_never_use_up_the_spare_days_of_a_pylon_that_is_due():
    routes, _ = plan_days(demand_for(alike(12, per_day=12), [9, *[25] * 11], days=10, crews=1))
    assert [(route.day, len(route.stops)) for route in routes] == [(6, 12)]


def test_a_day_is_filled_with_the_pylon_that_a_later_route_could_not_take():
    """2 and 3 are due sooner than 4, but make a day of their own, in which 4 has no room."""
    places = np.array([0, 100, -10, -10, 100.0])
    problem = Problem(np.abs(places - places[:, None]), np.r_[0, 100, 50, 250, 100.0], 400, None)
    problem.travel_s[1, 2] = problem.travel_s[2, 1] = 90
    routes, _ = plan_days(demand_for(problem, [9, 10, 10, 19], days=10, crews=2))
    assert [set(route.stops) for route in routes] == [{1, 4}]


def test_a_peak_just_beyond_the_horizon_is_begun_within_it():
    assert plan_days(demand_for(alike(2, per_day=2), [10] * 2, days=10, crews=1))[0] == []
    routes, _ = plan_days(demand_for(alike(8, per_day=2), [10] * 8, days=10, crews=1))
    assert sorted(route.day for route in routes) == [5, 6, 7]


def test_the_crews_of_one_day_are_in_balance_though_another_day_is_longer():
    problem = replace(alike(13, per_day=8), balance_s=50)
    problem.inspect_s[13] = 800
    routes, _ = plan_days(demand_for(problem, [*[0] * 12, 9], days=10, crews=2))
    assert sorted(len(route.stops) for route in routes) == [1, 6, 6]


def test_the_most_overdue_go_first():
    demand = demand_for(alike(6, per_day=2), [0, -9, -3, 0, -9, -3], days=3, crews=1)
    routes, _ = plan_days(demand)
    assert [set(route.stops) for route in sorted(routes)] == [{2, 5}, {3, 6}, {1, 4}]


def test_an_urgent_pylon_moves_a_later_route_but_never_a_fixed_one():
    kept = [DayRoute(0, (1, 2), is_closed=True), DayRoute(1, (3, 4), is_closed=True), DayRoute(2, (5, 6))]
    demand = demand_for(alike(7, per_day=2), [5, 5, 5, 5, 5, 5, 1], days=6, crews=1)
    routes, reasons = plan_days(demand, kept)
    assert (routes[:2], reasons, days_late(demand, routes)) == (kept[:2], ["due_date"], {7: 1})
    routes, reasons = plan_days(replace(demand, staff=crews_alike(demand.problem, 2, len(demand.dates))), kept)
    assert (routes, reasons) == ([*kept, DayRoute(0, (7,))], [])


def test_a_pylon_without_a_day_of_its_own_goes_between_its_neighbours():
    problem = alike(3, per_day=3)
    problem.travel_s[0, 2] = problem.travel_s[2, 0] = math.inf
    demand = replace(demand_for(problem, [90, 4, 90], days=5, crews=1), via_neighbours=[(1, 2, 3)])
    assert [route.stops[1] for route in plan_days(demand)[0]] == [2]
