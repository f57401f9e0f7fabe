"""Small awkward problems, and their optima by trying every partition."""

import functools
import math

import numpy as np

from pylonplan.planner.routing.problem import Problem
from pylonplan.planner.routing.shifts.staffing import ANY_DAY, Staffing
from tests.shared_data import shared


def make_problem(travel_s, *, inspect_s=600, workday_s=28_800, balance_s=900, teams=None):
    travel_s = np.array(travel_s, dtype=float)
    inspection_s = np.concatenate([[0.0], np.broadcast_to(inspect_s, len(travel_s) - 1)])
    return Problem(travel_s, inspection_s, workday_s, balance_s, teams)


def plane_problem(points, **options):
    """A second for each unit of distance, with the office at the origin."""
    nodes = np.vstack([[0, 0], points])
    return make_problem(np.linalg.norm(nodes[:, None] - nodes, axis=2), **options)


def region_problem(name):
    return make_problem(np.loadtxt(shared(f"data/regions/{name}/T.csv.gz"), delimiter=","))


def awkward_problem(seed, pylons=None):
    """Clustered or wholly random times, with zero and missing legs. Every pylon fits a day on its own."""
    random = np.random.default_rng(seed)
    size = 1 + (pylons or random.integers(2, 9))
    points = random.uniform(-900, 900, (3, 2))[random.integers(3, size=size)] + random.normal(0, 80, (size, 2))
    points[0] = 0
    travel_s = plane_problem(points[1:]).travel_s + random.uniform(0, 90, size)
    if seed % 2:
        travel_s = random.uniform(0, 1000, (size, size))
    travel_s[random.random((size, size)) < random.choice([0, 0.2])] = 0
    travel_s[1:, 1:][random.random((size - 1, size - 1)) < random.choice([0, 0.2, 0.7])] = np.inf
    inspect_s = random.uniform(0, 900, size - 1) * random.choice([0, 1, 1, 1])
    if seed % 3:
        travel_s, inspect_s = travel_s.round(), inspect_s.round()
    longest_trip_s = (travel_s[0, 1:] + travel_s[1:, 0] + inspect_s).max()
    workday_s = max(1, math.ceil(longest_trip_s * random.choice([1, 1.1, 1.3, 1.6, 2, 3])))
    return make_problem(travel_s, inspect_s=inspect_s, workday_s=workday_s, balance_s=[None, 300][seed % 5 > 0])


def best_plans(problem):
    """For each number of teams that can do without overtime: the least total, and its routes."""

    @functools.cache
    def best_way(left, here):
        if not left:
            return problem.travel_s[here, 0], ()
        ways = ((pylon, *best_way(left - {pylon}, pylon)) for pylon in left)
        return min(
            (problem.travel_s[here, pylon] + problem.inspect_s[pylon] + rest_s, (pylon, *rest))
            for pylon, rest_s, rest in ways
        )

    @functools.cache
    def best_partitions(left):
        if not left:
            return {0: (0.0, ())}
        first, *others = sorted(left)
        plans = {}
        for chosen in range(1 << len(others)):
            group = frozenset([first, *(pylon for bit, pylon in enumerate(others) if chosen >> bit & 1)])
            day_s, route = best_way(group, 0)
            if day_s <= problem.workday_s and math.isfinite(day_s):
                for teams, (total_s, routes) in best_partitions(left - group).items():
                    plan = total_s + day_s, (route, *routes)
                    plans[teams + 1] = min(plan, plans.get(teams + 1, plan))
        return plans

    return best_partitions(frozenset(range(1, problem.pylon_count + 1)))


def crews_alike(problem, crews, days):
    """Crews that do not differ, with nothing fixed."""
    nodes, shifts = problem.pylon_count + 1, np.full((days, 1), crews)
    none, any_day = np.zeros(nodes, np.bool_), np.full(nodes, ANY_DAY)
    return Staffing(shifts, shifts < 0, np.array([float(problem.workday_s)]), ~none[:, None], any_day, none, none)
