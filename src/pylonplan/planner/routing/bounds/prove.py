"""Bounds for a problem whose every pylon has a round trip of its own that fits the workday."""

from collections.abc import Sequence

from pylonplan.planner.routing.bounds.floors import ROUNDING, counting_floors, fewest_teams
from pylonplan.planner.routing.problem import Bounds, Problem, Route


def quick_bounds(problem: Problem, teams: int) -> Bounds:
    """Bounds by counting alone. The total is for plans with `teams` teams, with or without overtime."""
    if problem.pylon_count == 0:
        return Bounds(0, 0.0)
    floors = counting_floors(problem)
    total_s = float(floors[min(max(teams, 1), problem.pylon_count)])
    return Bounds(fewest_teams(floors, problem.workday_s), total_s * (1 - ROUNDING))


def prove_bounds(problem: Problem, routes: Sequence[Route], *, seconds: float | None = None) -> Bounds:
    """Bounds for the plan in hand."""
    return quick_bounds(problem, len(routes))
