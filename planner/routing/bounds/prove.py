"""Bounds for a problem whose every pylon lies on some route that fits the workday. Any leg may be missing."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...progress import SILENT, Progress
from ..arrays import Floats
from ..problem import Bounds, Plan, Problem, Route
from .floors import Counting, fewest_teams
from .tightening import Tightening, WorkLimit, load_kernels

MOST_PYLONS = 1000  # for the linear program: with more, it gains nothing in a few seconds
CLOSE_ENOUGH_S = 0.5


def quick_bounds(problem: Problem, teams: int, counting: Counting | None = None) -> Bounds:
    """Bounds by counting alone. The total is for `teams` teams; under `problem.teams` it allows for overtime.

    `counting` is the problem's own, if the caller has it already: for thousands of pylons it takes a second.
    """
    if problem.pylon_count == 0:
        return Bounds(0, 0.0)
    counting = counting or Counting(problem)
    floors = counting.floors(problem.workday_s)
    fewest = fewest_teams(floors, problem.workday_s)
    if problem.teams is not None or teams < fewest:
        floors = counting.floors(math.inf)
    return Bounds(fewest, _rounded(problem, floors[min(max(teams, 1), problem.pylon_count)]))


def prove_bounds(
    problem: Problem,
    routes: Sequence[Route],
    *,
    seconds: float | None = None,
    progress: Progress = SILENT,
    counting: Counting | None = None,
) -> Bounds:
    """Bounds by linear programming, for the given plan.

    If that plan runs overtime, the total holds for every plan whose longest day is no longer than its own.
    Without `seconds` the work is counted, so the same input gives the same bounds. Compilation is outside `seconds`.
    """
    routes = [route for route in routes if route]
    if not routes or problem.pylon_count == 1:
        return quick_bounds(problem, len(routes))
    if problem.pylon_count <= MOST_PYLONS:
        load_kernels(progress)
    work, limit_s = (_work_for(problem), math.inf) if seconds is None else (math.inf, seconds)
    limit = WorkLimit(work, limit_s, progress)
    counting = counting or Counting(problem)
    stretched = replace(problem, workday_s=max(problem.workday_s, *map(problem.day_of, routes)))
    if problem.pylon_count > MOST_PYLONS:
        team_floors, total_floors = counting.floors(problem.workday_s), counting.floors(stretched.workday_s)
    elif stretched.workday_s == problem.workday_s:
        team_floors = total_floors = _floors_for_both(problem, counting, routes, limit)
    else:
        team_floors = _raise_teams(Tightening(problem, counting, routes, limit), problem, problem.pylon_count, 0.6)
        total_floors = _raise_total(Tightening(stretched, counting, routes, limit), problem, routes, 1.0)
    limit.report(is_done=True)
    return Bounds(fewest_teams(team_floors, problem.workday_s), _rounded(problem, total_floors[len(routes)]))


def with_bounds_over(floors: Problem, plan: Plan, *, seconds: float | None, progress: Progress = SILENT) -> Plan:
    """The plan with bounds that hold for any matrix whose legs take no less than those of `floors`."""
    nodes = [0, *sorted(node for route in plan.routes for node in route)]
    number = {node: index for index, node in enumerate(nodes)}
    routes = [tuple(number[node] for node in route) for route in plan.routes]
    planned, longest_s = floors.restricted(nodes), max(plan.days_s, default=0)
    if longest_s > max([floors.workday_s, *map(planned.day_of, routes)]):
        # The total must hold for plans with as much overtime as this one really has.
        return replace(plan, bounds=quick_bounds(planned, len(routes)))
    return replace(plan, bounds=prove_bounds(planned, routes, seconds=seconds, progress=progress))


def _work_for(problem: Problem) -> float:
    """A quarter of a second at the paper's 72 pylons, and some five seconds from 300 on."""
    return 4e9 * min(max(problem.pylon_count, 50) / 300, 1) ** 2


def _floors_for_both(problem: Problem, counting: Counting, routes: Sequence[Route], limit: WorkLimit) -> Floats:
    """The total goes first, as its prices often rule out fewer teams on the way."""
    tightening = Tightening(problem, counting, routes, limit)
    _raise_total(tightening, problem, routes, 0.5)
    _raise_teams(tightening, problem, len(routes), 0.9)
    return _raise_total(tightening, problem, routes, 1.0)


def _raise_total(tightening: Tightening, problem: Problem, routes: Sequence[Route], until_share: float) -> Floats:
    total_s = sum(map(problem.day_of, routes))
    tightening.raise_floor(len(routes), total_s - CLOSE_ENOUGH_S, until_share=until_share)
    return tightening.floors


def _raise_teams(tightening: Tightening, problem: Problem, enough: int, until_share: float) -> Floats:
    """Rule out the smallest number of teams still open, again and again."""
    while (teams := fewest_teams(tightening.floors, problem.workday_s)) < enough:
        tightening.raise_floor(teams, teams * problem.workday_s + CLOSE_ENOUGH_S, until_share=until_share)
        if fewest_teams(tightening.floors, problem.workday_s) == teams:
            break
    return tightening.floors


def _rounded(problem: Problem, floor_s: float) -> float:
    """Whole seconds add up to whole seconds, so there a floor may be rounded up."""
    whole = all(np.array_equal(row, np.floor(row)) for row in (problem.inspect_s, *problem.travel_s))
    return max(0.0, float(np.ceil(floor_s) if whole else floor_s))
