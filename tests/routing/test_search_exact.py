"""The search against brute force, on small problems with asymmetric, non-metric, zero and missing legs."""

import functools
import itertools
import math
from dataclasses import replace

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.routing.search import phases
from pylonplan.planner.routing.solve import solve
from tests.routing.exact import awkward_problem, best_plans


@pytest.fixture(params=["exhaustive", "annealing"], autouse=True)
def _either_way(request, monkeypatch):
    """Problems this small are solved exhaustively. The annealing, which larger ones get, must pass as well."""
    if request.param == "annealing":
        monkeypatch.setattr(phases, "MOST_PYLONS", 0)


def partitions(pylons):
    if not pylons:
        yield ()
        return
    first, *others = pylons
    for groups in partitions(others):
        yield ((first,), *groups)
        for index, group in enumerate(groups):
            yield (*groups[:index], (first, *group), *groups[index + 1 :])


def rank(problem, days_s):
    """The goals in their strict order."""
    overtime_s = sum(max(0, day_s - problem.workday_s) for day_s in days_s)
    imbalance_s = 0 if problem.balance_s is None else max(0, max(days_s) - min(days_s) - problem.balance_s)
    return round(overtime_s, 4), len(days_s), round(imbalance_s, 4), round(sum(days_s), 4)


def best_rank(problem):
    """Over every grouping, with each group in its best order. None if there is no plan."""

    @functools.cache
    def day_of(group):
        return min(map(problem.day_of, itertools.permutations(group)))

    groupings = partitions(range(1, problem.pylon_count + 1))
    plans = ([*map(day_of, groups)] for groups in groupings if problem.teams in (None, len(groups)))
    return min((rank(problem, days_s) for days_s in plans if math.isfinite(sum(days_s))), default=None)


@pytest.mark.parametrize("seed", range(30))
def test_the_fewest_teams_are_found_and_no_bound_exceeds_the_optimum(seed):
    problem = awkward_problem(seed)
    optima = best_plans(problem)
    plan = solve(problem, seed=seed)
    assert sorted(itertools.chain(*plan.routes)) == list(range(1, problem.pylon_count + 1))
    assert max(map(problem.day_of, plan.routes)) <= problem.workday_s + 1e-6
    assert plan.bounds.teams <= len(plan.routes) == min(optima)
    least_total_s, _ = optima[len(plan.routes)]
    assert plan.bounds.total_s <= least_total_s + 1e-6
    unbalanced_s = sum(plan.days_s) - plan.balance_price_s  # the best seen, so the optimum if all were seen
    assert least_total_s - 1e-6 <= unbalanced_s <= (least_total_s + 1e-6 if phases.MOST_PYLONS else sum(plan.days_s))


@pytest.mark.parametrize("seed", range(100, 112))
def test_balance_and_then_total_time_are_optimal(seed):
    problem = awkward_problem(seed, pylons=6)
    assert rank(problem, solve(problem, prove=False).days_s) == best_rank(problem)


@pytest.mark.parametrize("seed", range(200, 212))
def test_a_set_number_of_teams_gets_the_least_overtime_or_shares_it(seed):
    problem = replace(awkward_problem(seed, pylons=6), teams=1 + seed % 4)
    optimum = best_rank(problem)
    if optimum is None:
        with pytest.raises(InputError, match="Ask for more teams"):
            solve(problem, prove=False)
        return
    days_s = solve(problem, prove=False).days_s
    width_s = 900 if problem.balance_s is None else problem.balance_s
    shared = replace(problem, workday_s=max(days_s) + 1e-6, balance_s=width_s)
    assert rank(problem, days_s) == optimum or (optimum[0] > 0 and rank(shared, days_s) == best_rank(shared))
