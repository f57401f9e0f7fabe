"""Planning where only some legs are crawled, and whether the plan would be better with drives that were not."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...messages import Message, counted, joined, message_of, some_of
from ...planning.ranking import rank
from ...progress import Progress
from ...project.settings import Settings
from ...routing.problem import Plan, Problem, Route
from ...routing.solve import solve
from ..matrix import ESTIMATED, Matrix
from ..survey import Survey
from .budget import pairs_after_change
from .unknown_drives import between_nodes_m, guess_drives

EFFORT = 0.3  # of a full search
WORTHWHILE_S = 300  # less overtime, or a smaller gap beyond the balance, is not worth a warning

Leg = tuple[int, int]


def over_known_legs(problem: Problem, unknown: NDArray[np.bool_]) -> Problem:
    return replace(problem, travel_s=np.where(unknown, np.inf, problem.travel_s))


def replan(
    known: Problem, whole: Problem, start: Sequence[Route], settings: Settings, progress: Progress, *, may_chain: bool
) -> Plan:
    """Plan again after the problem has changed, without buying pairs. `known` is `whole` with only its crawled legs.

    When some pylons are done, the others may have few crawled legs between them. `may_chain` then allows a leg
    that is timed as a chain of crawled drives, if that saves a team. The caller must replace the bounds.
    """
    if settings.method != "search":
        raise InputError(Message("sparse.method_needs_new_crawl", method=settings.method))
    search = partial(solve, seconds=settings.seconds, seed=settings.seed, prove=False, progress=progress)
    try:
        plan = search(known, start=start)
    except InputError as error:
        if message_of(error).code not in ("routing.too_few_legs", "routing.too_many_teams_for_legs"):
            raise
        if may_chain:
            return search(whole, start=start)
        raise InputError(joined([message_of(error), Message("sparse.few_legs_bought")])) from None
    if may_chain and whole.teams is None and len(plan.routes) > 1:
        chained = search(whole, start=plan.routes)
        if len(chained.routes) < len(plan.routes):
            return chained
    return plan


def at_best_guesses(matrix: Matrix, survey: Survey) -> Matrix:
    """The matrix with each estimated drive at the optimistic time that the crawl's first round would give it."""
    reached = np.flatnonzero(np.array(survey.point_numbers()) >= 0)
    cells = np.ix_(reached, reached)
    crawled_s = np.where(matrix.source == ESTIMATED, np.float32(np.nan), matrix.drive_s)[cells]
    drive_s = matrix.drive_s.copy()
    drive_s[cells] = np.rint(guess_drives(crawled_s, between_nodes_m(survey)[cells]).optimistic_s)
    return replace(matrix, drive_s=drive_s)


def could_be_better(problem: Problem, plan: Plan) -> bool:
    """In a goal that ranks above the total time."""
    spare_teams = problem.teams is None and len(plan.routes) > plan.bounds.teams
    return bool(plan.routes) and (spare_teams or bool(plan.unplanned) or not rank(problem, plan.days_s).keeps_limits)


def better_with_guesses(
    hoped: Problem, plan: Plan, unknown: NDArray[np.bool_], settings: Settings
) -> tuple[Message, list[Leg]] | None:
    """What a plan on the guesses gains over this one, and the legs that were not bought which it uses."""
    seconds = settings.seconds and settings.seconds * EFFORT
    try:
        better = solve(hoped, start=plan.routes, effort=EFFORT, seconds=seconds, seed=settings.seed, prove=False)
    except InputError:
        return None
    legs = [leg for route in better.routes for leg in pairwise(route) if unknown[leg]]
    gain = _gain(hoped, plan, better, settings)
    return (gain, legs) if gain and legs else None


def held_back_warning(
    gain: Message, legs: Sequence[Leg], survey: Survey, matrix: Matrix, *, some_done: bool
) -> Message:
    """`legs` are in the matrix's numbers."""
    pylons = survey.pylons
    names = [Message("travel.drive", origin=str(pylons[i - 1].id), destination=str(pylons[j - 1].id)) for i, j in legs]
    finding = Message("sparse.held_back", gain=gain, drives=counted(len(legs), "drive"), names=some_of(names, 3))
    numbers = np.array(survey.point_numbers())
    lacking = np.unique(numbers[np.argwhere(matrix.source == ESTIMATED)], axis=0)
    most = min(len(lacking), pairs_after_change(len(pylons), 0))
    by_run = Message("sparse.run_buys_nothing") if some_done else Message("sparse.run_buys", n=most)
    return joined([finding, by_run, Message("sparse.full_crawl_buys", n=len(lacking))])


def _gain(problem: Problem, plan: Plan, better: Plan, settings: Settings) -> Message | None:
    if len(better.unplanned) < len(plan.unplanned):
        return Message("sparse.gain_pylons")
    fewer = counted(len(better.routes), "route" if settings.crews else "team")
    gains = {
        "overtime": Message("sparse.gain_overtime"),
        "team": Message("sparse.gain_teams", fewer=fewer, n=len(plan.routes)),
        "balance": Message("sparse.gain_balance"),
    }
    return gains.get(rank(problem, better.days_s).gain_over(rank(problem, plan.days_s), least_s=WORTHWHILE_S) or "")
