"""When the repair of a large plan searches all of it."""

import numpy as np
import pytest

from pylonplan.planner.routing.problem import Plan, Problem
from pylonplan.planner.routing.repair import LARGE_PLAN_ROUTES, VERY_LARGE_PLAN_ROUTES, EarlierPlan, repair

TEAMS = LARGE_PLAN_ROUTES + 2
ROUTES = [(2 * team + 1, 2 * team + 2) for team in range(TEAMS)]
DAY_S = 7100


def repaired(routes=ROUTES, stays_s=(), legs_s=(), *, has_added_team=False):
    """Each route has two pylons that are 100 s apart, and far from all others. Also: was the whole searched?"""
    count = 1 + sum(map(len, routes))
    travel_s, inspect_s, searches = np.full((count, count), 2000.0), np.full(count, 2500.0), []
    travel_s[0] = travel_s[:, 0] = 1000
    for first, second in filter(None, routes):
        travel_s[first, second] = travel_s[second, first] = 100
    np.fill_diagonal(travel_s, 0)
    inspect_s[0] = 0
    for node, stay_s in stays_s:
        inspect_s[node] = stay_s
    for leg, leg_s in legs_s:
        travel_s[leg] = leg_s
    problem = Problem(travel_s, inspect_s, 7500, None)

    def search(start, _):
        searches.append(start)
        return Plan.of(problem, start)

    earlier = EarlierPlan(routes, [DAY_S] * len(routes), 520, 1040, has_added_team=has_added_team)
    plan, _, has_added_team = repair(problem, earlier, search)
    assert has_added_team == (len(plan.routes) > len(routes) and not searches)
    return plan, bool(searches)


def test_a_small_change_keeps_the_routes_and_their_prices():
    plan, is_searched = repaired(stays_s=[(1, 2600)])
    assert (list(plan.routes), plan.days_s[0], is_searched) == (ROUTES, DAY_S + 100, False)
    assert (plan.balance_price_s, plan.sections_price_s) == (520, 1040)


def test_finished_routes_take_their_part_of_the_prices_with_them():
    plan, is_searched = repaired([*ROUTES[:-2], (), ()])
    assert (list(plan.routes), is_searched) == (ROUTES[:-2], False)
    assert (plan.balance_price_s, plan.sections_price_s) == pytest.approx((500, 1000))


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({"stays_s": [(1, 3500)]}, id="overtime"),
        pytest.param({"stays_s": [(1, 500)]}, id="much time is saved"),
        pytest.param({"stays_s": [(node, 2510) for node in range(1, 20)]}, id="many routes"),
        pytest.param({"legs_s": [((1, 3), 50)]}, id="only legs that no route takes"),
    ],
)
def test_any_other_change_has_the_whole_searched(change):
    assert repaired(**change)[1]


def test_overtime_that_no_exchange_ends_is_taken_up_by_the_routes_around_it():
    """Route 1 runs over. Only a ring of three routes can pass pylons on, and any single exchange makes it worse."""
    ring = [((1, 4), 100), ((3, 6), 100), ((5, 2), 100), ((1, 2), 900), ((2, 1), 900)]
    plan, is_searched = repaired(legs_s=ring)
    assert (set(plan.routes), is_searched) == ({(1, 4), (3, 6), (5, 2), *ROUTES[3:]}, False)


def test_finished_routes_beside_a_small_change_are_no_saving():
    assert not repaired([*ROUTES[:-2], (), ()], stays_s=[(1, 2600)])[1]


@pytest.mark.parametrize("is_second", [False, True])
def test_a_very_large_plan_gets_one_team_without_a_search(is_second):
    routes = [(2 * team + 1, 2 * team + 2) for team in range(VERY_LARGE_PLAN_ROUTES)]
    plan, is_searched = repaired(routes, stays_s=[(1, 3500)], has_added_team=is_second)
    assert (set(plan.routes), is_searched) == ({(1,), (2,), *routes[1:]}, is_second)


def test_a_gain_beside_a_small_change_has_the_whole_searched(monkeypatch):
    monkeypatch.setattr("pylonplan.planner.routing.repair.SMALL_SAVING_SHARE", 2)
    assert repaired(stays_s=[(node, 100) for node in (1, 2, 3, 4)])[1]  # two routes now fit one day
    assert not repaired(stays_s=[(1, 2000)])[1]
