"""The paper's framework: a single team's tour, Theorem 1, then the improved k-means for each k in turn."""

import math
import time
from dataclasses import replace

import numpy as np

from ...messages import Message
from ...progress import SILENT, Progress
from ..problem import Method, Plan, Problem, Route
from .grouping import ITERATIONS, Standing, improved_k_means, standing_of, violation
from .tours import TourBuilder, load_kernels

TRIAL_SHARE = 1 / 4  # of the time left: for the single tour, and for each k until it fits


def plan_by_paper(
    problem: Problem, method: Method, *, seed: int, seconds: float | None = None, progress: Progress = SILENT
) -> Plan:
    """Routes for a problem whose every pylon has a round trip of its own that fits the workday.

    No day runs overtime, unless `problem.teams` teams were not found to fit: then the overtime is the least
    seen. `seconds` caps the wall time, not counting compilation; without it the same seed gives the same routes.
    """
    if method not in ("greedy", "antcol", "sa"):
        raise ValueError(Message("routing.unknown_method", method=repr(method)))
    if problem.pylon_count == 0:
        return Plan((), ())
    load_kernels(progress)
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    builder = TourBuilder(problem.travel_s, method, np.random.default_rng(seed))
    tour = builder.tour(range(1, problem.pylon_count + 1), _trial_deadline(deadline))
    candidates = tuple(teams_by_theorem(problem, tour))
    if problem.teams is not None:
        builder = replace(builder, random=np.random.default_rng(seed))  # the theorem is only reported
        routes = _try_teams(problem, problem.teams, builder, deadline, deadline, progress).routes
    else:
        routes = _fewest_that_fit(problem, min(candidates[0], problem.pylon_count), builder, deadline, progress)
    return replace(Plan.of(problem, routes), theorem_teams=candidates)


def teams_by_theorem(problem: Problem, tour: Route) -> list[int]:
    """Theorem 1's candidates, given one team's tour. A leg with no route counts as a return to the office."""
    travel_s, tails, heads = np.asarray(problem.travel_s, np.float64), [0, *tour], [*tour, 0]
    legs_s = travel_s[tails, heads]
    return candidate_teams(
        tour_s=float(np.where(np.isinf(legs_s), travel_s[tails, 0] + travel_s[0, heads], legs_s).sum()),
        inspection_s=float(problem.inspect_s.sum()),
        mean_round_trip_s=float(np.mean(travel_s[0, 1:] + travel_s[1:, 0])),
        workday_s=problem.workday_s,
    )


def _fewest_that_fit(
    problem: Problem, teams: int, builder: TourBuilder, deadline: float, progress: Progress
) -> tuple[Route, ...]:
    """Try each k from `teams` up. A team for each pylon always fits.

    If time ends a trial, its long routes are split to make a fallback plan. No k beyond that plan's is tried.
    """
    fallback: tuple[Route, ...] = ()
    while not fallback or (teams < len(fallback) and time.monotonic() < deadline):
        trial_deadline = _trial_deadline(deadline)
        grouping = _try_teams(problem, teams, builder, trial_deadline, deadline, progress)
        if standing_of(problem, grouping) >= Standing.FITS or teams == problem.pylon_count:
            return grouping.routes
        if time.monotonic() >= trial_deadline:
            split = tuple(part for route in grouping.routes for part in _split_into_days(problem, route))
            fallback = min(fallback or split, split, key=len)
        teams += 1
    progress.warn(Message("routing.time_ran_out", method=builder.method))
    return fallback


def _trial_deadline(deadline: float) -> float:
    now = time.monotonic()
    return now + TRIAL_SHARE * (deadline - now)


def _try_teams(
    problem: Problem, teams: int, builder: TourBuilder, trial_deadline: float, deadline: float, progress: Progress
) -> Plan:
    """The paper's result if it fits the workday, or else the grouping with the least overtime."""
    label = Message("routing.grouping", n=teams, method=builder.method)
    nearest: Plan | None = None
    for iteration, (current, result) in enumerate(improved_k_means(problem, teams, builder, deadline)):
        fits = standing_of(problem, result) >= Standing.FITS
        nearest = result if fits else min(nearest or current, current, key=lambda seen: violation(problem, seen))
        progress.step(label, iteration, ITERATIONS)
        if time.monotonic() >= (deadline if fits else trial_deadline):
            break
    progress.step(label, ITERATIONS, ITERATIONS)
    assert nearest is not None
    return nearest


def _split_into_days(problem: Problem, route: Route) -> list[Route]:
    days: list[Route] = [route[:1]]
    for pylon in route[1:]:
        if problem.day_of((*days[-1], pylon)) <= problem.workday_s:
            days[-1] += (pylon,)
        else:
            days.append((pylon,))
    return days


def candidate_teams(*, tour_s: float, inspection_s: float, mean_round_trip_s: float, workday_s: float) -> list[int]:
    """Theorem 1: the numbers of teams that equations 10 and 11 allow, ascending.

    It is an estimate: the fewest teams may lie below its candidates or above them.
    In the paper's symbols the arguments are t_tra, N·t_ins, t_ave and t_max.
    """
    alone_s = tour_s + inspection_s
    least = max(1, math.ceil(alone_s / workday_s))  # equation 11
    if mean_round_trip_s >= workday_s:
        return [least]  # equation 10 would divide by zero
    middle = max(1, math.ceil((alone_s - mean_round_trip_s) / (workday_s - mean_round_trip_s)))  # equation 10
    return [teams for teams in (middle - 1, middle, middle + 1) if teams >= least]
