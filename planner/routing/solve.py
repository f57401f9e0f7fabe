"""From a problem to a verified plan."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..messages import Message
from ..progress import SILENT, Progress
from .bounds.floors import Counting
from .bounds.prove import prove_bounds, quick_bounds
from .line_order import in_line_order
from .problem import LeftOut, Method, Plan, Problem, Route, renumbered
from .search.phases import search
from .verify import verify
from .via_neighbours import Contraction, routes_via_neighbours

CONTRACTED_SHARE = 0.15  # of the search, for a first valid plan where some pylons have no day of their own


def solve(
    problem: Problem,
    *,
    method: Method = "search",
    seconds: float | None = None,
    seed: int = 0,
    start: Sequence[Route] | None = None,
    effort: float = 1.0,
    prove: bool = True,
    progress: Progress = SILENT,
) -> Plan:
    """Plan every pylon that fits a day, alone or between others, bound the result from below, and verify it.

    `seconds` caps the search's wall time. Without it the work is a fixed amount, scaled by `effort`, and the same
    problem and seed give the same plan. The search continues from `start`, whose routes may be too long, take legs
    with no route or miss pylons. If they make a valid plan, the answer is no worse. `prove=False` gives only the
    quick bounds.

    Raises InputError if `problem.teams` teams cannot be formed.
    """
    problem = _without_diagonal(problem)
    start = renumbered(start or (), range(problem.pylon_count + 1))
    via_neighbours = routes_via_neighbours(problem, start)
    unplanned = left_out(problem, via_neighbours)
    nodes = [node for node in range(problem.pylon_count + 1) if node not in unplanned]
    core = problem.restricted(nodes)
    contraction = Contraction(core, renumbered(via_neighbours, nodes))
    _check_teams(core, len(contraction.parts))
    if core.pylon_count == 0:
        return Plan((), (), unplanned=unplanned)
    if method == "search":
        found, counting = _by_search(core, contraction, renumbered(start, nodes), seconds, effort, seed, progress)
        found = _ordered(core, found, progress)
    else:
        found, counting = _by_paper(core, contraction, method, seconds, seed, progress), None
    _check_legs(core, found.routes)
    if prove:
        proof_s = None if seconds is None else _proof_s(min(seconds, found.search_s))
        bounds = prove_bounds(core, found.routes, seconds=proof_s, progress=progress, counting=counting)
    else:
        bounds = quick_bounds(core, len(found.routes), counting)
    routes = tuple(sorted((tuple(nodes[stop] for stop in route) for route in found.routes), key=min))
    days_s = tuple(map(problem.day_of, routes))
    plan = replace(found, routes=routes, days_s=days_s, bounds=bounds, unplanned=unplanned)
    verify(problem, plan)
    return plan


def _proof_s(search_s: float) -> float:
    """The time for the bounds: half of a short search's, a tenth of a long one's."""
    return max(0.3, min(search_s / 2, 5), search_s / 10)


def left_out(problem: Problem, via_neighbours: Sequence[Route]) -> dict[int, LeftOut]:
    alone_s = problem.round_trip_days_s()
    served = {0, *(pylon for route in via_neighbours for pylon in route)}
    left_out = [pylon for pylon in np.flatnonzero(alone_s > problem.workday_s).tolist() if pylon not in served]
    return {pylon: "unreachable" if math.isinf(alone_s[pylon]) else "too_long" for pylon in left_out}


def _without_diagonal(problem: Problem) -> Problem:
    if not problem.travel_s.diagonal().any():
        return problem
    travel_s = problem.travel_s.copy()
    np.fill_diagonal(travel_s, 0)
    return replace(problem, travel_s=travel_s)


def _check_teams(problem: Problem, most_teams: int) -> None:
    if problem.teams is None:
        return
    if problem.teams < 1:
        raise InputError(Message("routing.no_teams", teams=problem.teams))
    if problem.teams > problem.pylon_count:
        raise InputError(Message("routing.too_many_teams", teams=problem.teams, pylons=problem.pylon_count))
    if problem.teams > most_teams:
        raise InputError(Message("routing.too_many_teams_for_legs", teams=problem.teams, n=most_teams))


def _check_legs(problem: Problem, routes: Sequence[Route]) -> None:
    if problem.teams is not None and any(math.isinf(problem.travel_of(route)) for route in routes):
        raise InputError(Message("routing.too_few_legs", n=problem.teams))


def _by_search(
    problem: Problem,
    contraction: Contraction,
    start: Sequence[Route],
    seconds: float | None,
    effort: float,
    seed: int,
    progress: Progress,
) -> tuple[Plan, Counting | None]:
    """The search cannot build a first plan for pylons without a day of their own, but it keeps a valid start valid."""

    def searched(problem: Problem, start: Sequence[Route], share: float) -> tuple[Plan, Counting | None]:
        limit_s = None if seconds is None else seconds * share
        return search(problem, seconds=limit_s, effort=effort * share, seed=seed, start=start, progress=progress)

    complete = sum(map(len, start)) == problem.pylon_count and problem.teams in (None, len(start))
    if len(contraction.parts) == problem.pylon_count or (complete and all(map(problem.fits, start))):
        return searched(problem, start, 1)
    first, _ = searched(contraction.problem(), contraction.contracted(start), CONTRACTED_SHARE)
    found, counting = searched(problem, contraction.expanded(first.routes), 1 - CONTRACTED_SHARE)
    return replace(found, search_s=first.search_s + found.search_s), counting


def _ordered(problem: Problem, plan: Plan, progress: Progress) -> Plan:
    """In line order, whose seconds belong to the price of whole sections."""
    if not problem.keeps_sections or math.isinf(total_s := sum(map(problem.day_of, plan.routes))):
        return replace(plan, sections_price_s=None)
    started, ordered = time.monotonic(), Plan.of(problem, in_line_order(problem, plan.routes, progress=progress))
    price_s = max(0.0, (plan.sections_price_s or 0) + sum(ordered.days_s) - total_s)
    search_s = plan.search_s + time.monotonic() - started
    return replace(ordered, balance_price_s=plan.balance_price_s, sections_price_s=price_s, search_s=search_s)


def _by_paper(
    problem: Problem, contraction: Contraction, method: Method, seconds: float | None, seed: int, progress: Progress
) -> Plan:
    # Imported here, so that the default method starts sooner.
    from .paper.framework import plan_by_paper
    from .paper.rebalance import REBALANCING_SHARE, in_best_order_and_balanced
    from .paper.tours import load_kernels

    load_kernels(progress)
    started = time.monotonic()
    grouping_s = None if seconds is None else seconds * (1 - REBALANCING_SHARE)
    found = plan_by_paper(contraction.problem(), method, seed=seed, seconds=grouping_s, progress=progress)
    deadline = math.inf if seconds is None else started + seconds
    routes = in_best_order_and_balanced(problem, contraction.expanded(found.routes), deadline)
    return replace(Plan.of(problem, routes), search_s=time.monotonic() - started, theorem_teams=found.theorem_teams)
