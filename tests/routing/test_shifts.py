"""Crews that differ and what the planner fixes, against trying every plan of a few pylons."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from pylonplan.planner.routing.shifts.campaign import ShiftCampaign
from pylonplan.planner.routing.shifts.demand import LOOK_BEYOND_DAYS, Demand
from pylonplan.planner.routing.shifts.horizon import plan_days
from pylonplan.planner.routing.shifts.limits import rank_of
from pylonplan.planner.routing.shifts.seating import seated
from pylonplan.planner.routing.shifts.staffing import ANY_DAY, DayRoute, Staffing
from tests.routing.exact import crews_alike
from tests.routing.test_horizon import scattered

PYLONS, DAYS = 7, 8 + LOOK_BEYOND_DAYS


def drawn(seed):
    """Two crews, of 520 and 400 s. Some pylons have an owner, 7 may have a date, and 1 and 2 may be a route."""
    random = np.random.default_rng(seed)
    problem = scattered(random, PYLONS)
    staff = crews_alike(problem, 1, DAYS)
    may_visit = np.array([[True, True], [True, False], [False, True]])[
        random.choice(3, PYLONS + 1, p=[0.7, 0.15, 0.15])
    ]
    may_visit[:3] = may_visit[problem.round_trip_days_s() > 400] = True
    is_day_off = random.random((DAYS, 2)) < [0, 0.3]
    fixed_day, is_held = staff.fixed_day.copy(), np.arange(PYLONS + 1) < 0
    fixed_day[7], may_visit[7] = (ANY_DAY, may_visit[7]) if seed % 2 else (seed % 3, True)
    own = [DayRoute(0, (1, 2), is_closed=seed % 4 == 0)] if seed % 4 < 2 and problem.fits((1, 2)) else []
    is_held[1:3] = bool(own)
    lengths_s = np.array([520.0, 400.0])
    return problem, Staffing(1 - is_day_off, is_day_off, lengths_s, may_visit, fixed_day, is_held, is_held), own


def may_go(problem, staff, own, stops, day, kind):
    held = tuple(stop for stop in stops if staff.is_held[stop])
    return (
        problem.day_of(stops) <= staff.lengths_s[kind]
        and staff.crews[day, kind]
        and all(staff.may_visit[stop, kind] and staff.fixed_day[stop] in (ANY_DAY, day) for stop in stops)
        and (not held or (stops if own[0].is_closed else held) == own[0].stops)
    )


def plans_by_brute_force(problem, staff, own, due):
    """After each day: for each set of pylons that can have been visited, the least lateness and then routes."""
    groups = (group for size in range(1, PYLONS + 1) for group in itertools.combinations(range(1, PYLONS + 1), size))
    orders = {
        frozenset(group): list(filter(problem.fits, itertools.permutations(group)))
        for group in groups
        if len(group) < 6
    }
    best = {frozenset(): (0, 0)}
    for day in itertools.count():
        for kind in (0, 1):
            fitting = [
                group for group in orders if any(may_go(problem, staff, own, each, day, kind) for each in orders[group])
            ]
            for visited, (lateness, routes) in list(best.items()):
                for group in (group for group in fitting if not group & visited):
                    rank = lateness + sum(max(0, day - due[pylon]) ** 2 for pylon in group), routes + 1
                    best[visited | group] = min(rank, best.get(visited | group, rank))
        yield best.get(frozenset(range(1, PYLONS + 1)))


def check(problem, staff, own, routes):
    assert sorted(stop for route in routes for stop in route.stops) == list(range(1, PYLONS + 1))
    assert all(may_go(problem, staff, own, route.stops, route.day, route.kind) for route in routes)
    assert len({(route.day, route.kind) for route in routes}) == len(routes)


@pytest.mark.parametrize("seed", range(16))
def test_a_campaign_takes_as_few_days_and_then_routes_as_by_brute_force(seed):
    problem, staff, own = drawn(seed)
    routes = ShiftCampaign(problem, staff, own=own).from_nothing([])
    check(problem, staff, own, routes)
    best = next((day, rank[1]) for day, rank in enumerate(plans_by_brute_force(problem, staff, own, [99] * 8)) if rank)
    assert (max(route.day for route in routes), len(routes)) == best


@pytest.mark.parametrize("seed", range(16))
def test_a_horizon_is_as_little_late_as_by_brute_force(seed):
    (problem, staff, own), days = drawn(seed), 6
    due = np.r_[math.inf, np.random.default_rng(seed).integers(0, 3, PYLONS)]
    demand = Demand(
        problem, np.arange(DAYS), days, due, np.full(PYLONS + 1, math.inf), staff, unseated=(1, 2) * len(own)
    )
    routes, _ = plan_days(demand, seated(demand, [], new=own))
    check(problem, staff, own, routes)
    *_, best = itertools.islice(plans_by_brute_force(problem, staff, own, due), days)
    assert rank_of(demand, routes)[1:3] == best


def test_days_of_different_lengths_get_equal_shares():
    problem = replace(scattered(np.random.default_rng(1), 40), workday_s=3200, balance_s=100)
    staff = crews_alike(problem, 1, DAYS)
    twice = {name: np.repeat(getattr(staff, name), 2, axis=1) for name in ("crews", "is_day_off", "may_visit")}
    routes = ShiftCampaign(problem, replace(staff, lengths_s=np.array([3200.0, 2000.0]), **twice)).from_nothing([])
    shares = [problem.day_of(route.stops) / (3200, 2000)[route.kind] for route in routes]
    assert len(shares) == 2
    assert np.ptp(shares) <= 100 / 3200
