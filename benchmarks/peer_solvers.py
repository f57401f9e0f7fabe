"""PyVRP and OR-Tools, set up as well as we can for fewest teams, then balance, then time.

peers.py runs this in processes of their own, since OR-Tools and highspy each bring a HiGHS, and the two clash:

    python -m benchmarks.peer_solvers SOLVER LEGS.npy WORKDAY BALANCE SECONDS SEED

LEGS holds whole seconds, with each pylon's inspection added to the legs into it. Every plan found is printed as JSON.
"""

import json
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

Routes = list[list[int]]


@dataclass(frozen=True)
class Task:
    legs_s: np.ndarray
    workday_s: int
    balance_s: int
    seconds: float
    seed: int

    def days_s(self, routes: Routes) -> list[int]:
        return [int(self.legs_s[[0, *route], [*route, 0]].sum()) for route in routes]

    @property
    def ample_teams(self) -> int:
        least_work_s = np.where(np.eye(len(self.legs_s), dtype=bool), self.workday_s, self.legs_s).min(axis=0).sum()
        return int(2 * least_work_s / self.workday_s) + 3

    @property
    def driving_s(self) -> np.ndarray:
        """The legs less each pylon's cheapest way in and out. Plans rank alike, but nearness now means by road."""
        legs_s = np.where(np.eye(len(self.legs_s), dtype=bool), 10**9, self.legs_s)
        legs_s[:, 1:] -= legs_s[:, 1:].min(axis=0)
        legs_s[1:] -= legs_s[1:].min(axis=1, keepdims=True)
        np.fill_diagonal(legs_s, 0)
        return legs_s


def pyvrp_plain(task: Task) -> Iterator[Routes]:
    """No balance: what PyVRP does as it comes."""
    yield _pyvrp(task, task.ample_teams, task.workday_s, task.seconds)


def pyvrp_balanced(task: Task) -> Iterator[Routes]:
    """A first run finds the teams and the mean day. Then the shift is cut towards that mean, by bisection."""
    routes = _pyvrp(task, task.ample_teams, task.workday_s, task.seconds * 0.2)
    yield routes
    teams, mean_s = len(routes), np.mean(task.days_s(routes))
    too_short_s, too_long_s = mean_s, min(mean_s + task.balance_s, task.workday_s)
    for _ in range(4):
        shift_s = int((too_short_s + too_long_s) / 2)
        found = _pyvrp(task, teams, shift_s, task.seconds * 0.2, start=routes)
        yield found
        days_s = task.days_s(found)
        if max(days_s) > shift_s or max(days_s) - min(days_s) <= task.balance_s:
            too_short_s = shift_s
        else:
            too_long_s = shift_s
        routes = found


def _pyvrp(task: Task, teams: int, shift_s: int, seconds: float, start: Routes | None = None) -> Routes:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    nodes = range(len(task.legs_s))
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in nodes],
        clients=[pyvrp.Client(node) for node in nodes[1:]],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(teams, shift_duration=shift_s, fixed_cost=0 if start else task.workday_s)],
        distance_matrices=[task.driving_s],
        duration_matrices=[task.legs_s],
    )
    first = pyvrp.Solution(data, [[pylon - 1 for pylon in route] for route in start]) if start else None
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=task.seed, collect_stats=False, initial_solution=first).best
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]


def ortools_balanced(task: Task) -> Iterator[Routes]:
    """A first run finds the teams and the mean day. A second pays for each second outside a window round that mean."""
    routes = _ortools(task, task.seconds * 0.3)
    yield routes
    cap_s = min(int(np.mean(task.days_s(routes))) + task.balance_s // 2, task.workday_s)
    yield _ortools(task, task.seconds * 0.7, start=routes, cap_s=cap_s)


def _ortools(task: Task, seconds: float, start: Routes | None = None, cap_s: int = 0) -> Routes:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    teams = len(start) if start else task.ample_teams
    indices = pywrapcp.RoutingIndexManager(len(task.legs_s), teams, 0)
    model = pywrapcp.RoutingModel(indices)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(task.driving_s.tolist()))
    model.AddDimension(model.RegisterTransitMatrix(task.legs_s.tolist()), 0, task.workday_s, True, "day")
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(int(seconds * 1000))
    if start:
        for team in range(teams):
            model.GetDimensionOrDie("day").SetCumulVarSoftUpperBound(model.End(team), cap_s, 10)
            model.GetDimensionOrDie("day").SetCumulVarSoftLowerBound(model.End(team), cap_s - task.balance_s, 10)
        model.CloseModelWithParameters(options)
        solution = model.SolveFromAssignmentWithParameters(model.ReadAssignmentFromRoutes(start, True), options)
    else:
        # OR-Tools takes no seed, so the two cores differ by how they build their first plan.
        strategies = routing_enums_pb2.FirstSolutionStrategy
        options.first_solution_strategy = (strategies.SAVINGS, strategies.PATH_CHEAPEST_ARC)[task.seed % 2]
        model.SetFixedCostOfAllVehicles(task.workday_s)
        solution = model.SolveWithParameters(options)
    routes = []
    for team in range(teams):
        route, index = [], model.Start(team)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            route.append(indices.IndexToNode(index))
        routes.append(route)
    return [route for route in routes if route]


SOLVERS = {"pyvrp-plain": pyvrp_plain, "pyvrp": pyvrp_balanced, "ortools": ortools_balanced}

if __name__ == "__main__":
    solver, legs, workday, balance, seconds, seed = sys.argv[1:]
    started = time.perf_counter()
    plans = list(SOLVERS[solver](Task(np.load(legs), int(workday), int(balance), float(seconds), int(seed))))
    print(json.dumps({"plans": plans, "seconds": time.perf_counter() - started}))
