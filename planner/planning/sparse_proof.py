"""What can truly be said of a plan after a sparse crawl."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..progress import Progress
from ..routing.bounds.prove import quick_bounds, with_bounds_over
from ..routing.problem import Plan, Problem, Route
from ..travel.matrix import ESTIMATED, Matrix
from ..travel.sparse.planning import (
    at_best_guesses,
    better_with_guesses,
    could_be_better,
    held_back_warning,
    over_known_legs,
)
from ..travel.sparse.unknown_drives import at_floors
from .problem import PlanningProblem


def as_judged(problem: PlanningProblem, routes: Iterable[Route]) -> PlanningProblem:
    """With the crawled legs and those of these routes. No route is padded for a leg that was never bought."""
    if problem.ground is None or not problem.ground.survey.sparse:
        return problem
    unknown = problem.ground.matrix.source[np.ix_(problem.jobs.places, problem.jobs.places)] == ESTIMATED
    for leg in (leg for route in routes for leg in pairwise(route)):
        unknown[leg] = False
    return replace(problem, routing=over_known_legs(problem.routing, unknown))


def with_true_bounds(problem: PlanningProblem, plan: Plan, progress: Progress) -> Plan:
    """After a sparse crawl, the bounds must allow for the drives that were not bought."""
    ground, settings = problem.ground, problem.settings
    if ground is None or not ground.survey.sparse:
        return plan
    factor = ground.calibration.factor if ground.calibration else 1.0
    floors = at_floors(ground.matrix, ground.survey, factor=factor, road_limit_m=settings.road_limit)
    return with_bounds_over(_routing_on(floors, problem), plan, seconds=settings.seconds, progress=progress)


def with_quick_bounds(problem: PlanningProblem, routes: Sequence[Route], progress: Progress) -> Plan:
    """A horizon's routes, with the bounds of a plan for their own pylons."""
    bounds = quick_bounds(problem.routing.restricted([0, *sorted(set().union(*routes))]), len(routes))
    return with_true_bounds(problem, replace(Plan.of(problem.routing, routes), bounds=bounds), progress)


def warn_if_held_back(problem: PlanningProblem, plan: Plan, progress: Progress) -> None:
    assert problem.ground
    survey, matrix, places = problem.ground.survey, problem.ground.matrix, problem.jobs.places
    unknown = matrix.source[np.ix_(places, places)] == ESTIMATED
    if not unknown.any() or not could_be_better(problem.routing, plan):
        return
    hoped = _routing_on(at_best_guesses(matrix, survey), problem)
    if found := better_with_guesses(hoped, plan, unknown, problem.settings):
        gain, legs = found
        legs = [(places[origin], places[destination]) for origin, destination in legs]
        progress.warn(held_back_warning(gain, legs, survey, matrix, some_done=bool(problem.done)))


def _routing_on(matrix: Matrix, problem: PlanningProblem) -> Problem:
    return replace(problem.routing, travel_s=matrix.among(problem.jobs.places).travel_s())
