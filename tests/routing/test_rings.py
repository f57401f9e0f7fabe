"""Passing pylons round rings of routes."""

from dataclasses import replace

import numpy as np
import pytest

from pylonplan.planner.routing.problem import Problem
from pylonplan.planner.routing.rings import Rings


def at_the_office(days, balance_s=None):
    """Days of 1,000 s at most, each given as the stays of its pylons. Nothing takes any travel."""
    stays_s, nodes = np.array([0.0, *(stay_s for day in days for stay_s in day)]), iter(range(1, 100))
    routes = [tuple(next(nodes) for _ in day) for day in days]
    return Problem(np.zeros((len(stays_s),) * 2), stays_s, 1000, balance_s), routes


def test_each_route_of_a_ring_uses_its_idle_time_and_the_others_stay():
    problem, routes = at_the_office([[400, 630], [1000], [390, 600], [380, 610], [370, 620], [500, 500]])
    found = Rings(problem, routes, [0]).passed_round()
    assert list(map(problem.day_of, found)) == [1000] * 6
    assert (found[1], found[5]) == (routes[1], routes[5])


def test_a_short_day_is_filled_and_no_other_becomes_too_short():
    problem, routes = at_the_office([[300, 540], [350, 650], [400, 600], [1000]], balance_s=60)
    assert problem.rank_of(Rings(problem, routes, [0]).passed_round()).keeps_limits


def test_a_large_pylon_goes_to_a_route_that_can_pass_on_small_ones():
    problem, routes = at_the_office([[300, 1000], [700, 100, 100, 100], [900], [900], [900]])
    assert list(map(problem.day_of, Rings(problem, routes, [0]).passed_round())) == [1000] * 5


def test_overtime_that_nothing_can_take_is_made_no_worse():
    problem, routes = at_the_office([[600, 600], [900], [500, 450]])
    assert problem.rank_of(Rings(problem, routes, [0]).passed_round()).overtime_s <= 200


@pytest.mark.parametrize("seed", range(5))
def test_every_pylon_stays_planned_and_no_closed_leg_is_taken(seed):
    random = np.random.default_rng(seed)
    problem, routes = at_the_office(random.integers(150, 290, (8, 4)).tolist(), balance_s=100)
    travel_s = np.where(random.random(problem.travel_s.shape) < 0.3, np.inf, random.integers(20, size=(33, 33)))
    for route in routes:
        travel_s[[0, *route], [*route, 0]] = 10
    np.fill_diagonal(travel_s, 0)
    problem = replace(problem, travel_s=travel_s)
    found = Rings(problem, routes, []).passed_round()
    assert sorted(pylon for route in found for pylon in route) == list(range(1, 33))
    assert problem.rank_of(found).keeps_limits
