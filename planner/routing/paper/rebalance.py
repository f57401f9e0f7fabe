"""What follows the paper's method: each route in its best order, and the balance that this upsets restored.

The paper's days are partly balanced by detours, which no crew would drive. Here pylons change teams instead.
"""

import math
import time
from collections.abc import Iterator, Sequence

import numpy as np

from ...planning.ranking import Rank, rank
from ..ordering import best_order
from ..problem import Problem, Route

REBALANCING_SHARE = 0.25  # of a time limit
PARTNERS = 10  # of the longest day, and of the shortest, so that a step stays quick in a large plan
TRIES = 12  # changes that are routed exactly, before giving up on an improvement

Change = dict[int, Route]  # the new routes of two teams


def in_best_order_and_balanced(
    problem: Problem, routes: Sequence[Route], deadline: float = math.inf
) -> tuple[Route, ...]:
    """Move or swap pylons until the days are balanced, no change helps, or `time.monotonic` reaches the deadline."""
    routes = [best_order(problem.travel_s, route) for route in routes]
    while rank(problem, days_s := [problem.day_of(route) for route in routes]).imbalance_s > 0:
        if time.monotonic() >= deadline or math.isinf(max(days_s)):
            break
        if (change := _improvement(problem, routes, days_s)) is None:
            break
        routes = [change.get(team, route) for team, route in enumerate(routes)]
    return tuple(routes)


def _improvement(problem: Problem, routes: Sequence[Route], days_s: list[float]) -> Change | None:
    """The first of the most promising changes that still helps when both routes are in their best order."""

    def rank_after(change: Change) -> Rank:
        after_s = [problem.day_of(change[team]) if team in change else day_s for team, day_s in enumerate(days_s)]
        found = rank(problem, after_s)
        # The range hides a gain of any day but the longest and the shortest, so the deviation stands in for it.
        is_uneven = found.imbalance_s and math.isfinite(found.cost_s)
        return found._replace(imbalance_s=round(float(np.std(after_s)), 6)) if is_uneven else found

    present = rank_after({})
    for changes in (_moves, _swaps):
        possible = (change for pair in _pairs(days_s) for change in changes(problem, routes, *pair))
        for change in sorted(possible, key=rank_after)[:TRIES]:
            ordered = {team: best_order(problem.travel_s, route) for team, route in change.items()}
            if rank_after(ordered).gain_over(present):
                return ordered
    return None


def _pairs(days_s: list[float]) -> list[tuple[int, int]]:
    """Each team that may give work, with one that may take it: the longest day gives, or the shortest takes."""
    shortest, *between, longest = sorted(range(len(days_s)), key=days_s.__getitem__)
    takers, givers = between[:PARTNERS], between[-PARTNERS:]
    return [(longest, shortest), *((longest, team) for team in takers), *((team, shortest) for team in givers)]


def _moves(problem: Problem, routes: Sequence[Route], giver: int, taker: int) -> Iterator[Change]:
    for pylon in routes[giver] if len(routes[giver]) > 1 else ():
        yield {giver: _without(routes[giver], pylon), taker: problem.cheapest_insertion(routes[taker], pylon)[1]}


def _swaps(problem: Problem, routes: Sequence[Route], giver: int, taker: int) -> Iterator[Change]:
    for given in routes[giver]:
        for taken in routes[taker]:
            yield {
                giver: problem.cheapest_insertion(_without(routes[giver], given), taken)[1],
                taker: problem.cheapest_insertion(_without(routes[taker], taken), given)[1],
            }


def _without(route: Route, pylon: int) -> Route:
    return tuple(stop for stop in route if stop != pylon)
