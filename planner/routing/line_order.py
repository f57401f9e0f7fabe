"""Visiting each section in line order, up or down, wherever no other order really saves time.

A *break* is a pair of line neighbours in one route that are not visited one after the other. A *turn* is a pylon at
which the visits change their direction along the line: it comes before both its neighbours, or after both.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..messages import Message
from ..progress import SILENT, Progress
from .ordering import best_order
from .problem import PADDING_S, Problem, Route

# What a break may cost, as a share of the padding that a whole route is allowed. The first that fits is taken.
BREAK_SHARES = (1, 1 / 3, 1 / 10, 1 / 100)
_NOISE_S = 1e-6


def in_line_order(
    problem: Problem, routes: Sequence[Route], kept: Collection[Route] = (), progress: Progress = SILENT
) -> list[Route]:
    """The routes, but for the `kept` ones, in line order as far as that pads none and costs no overtime or balance."""
    routes = list(routes)
    if not problem.keeps_sections:
        return routes
    days_s = np.array([problem.day_of(route) for route in routes])
    for place, route in enumerate(routes):
        if len(route) > 2 and route not in kept and math.isfinite(days_s[place]):
            routes[place] = _Visits(problem, route, *_allowed_days_s(problem, days_s, place)).in_line_order()
            days_s[place] = problem.day_of(routes[place])
        progress.step(Message("routing.ordering"), place + 1, len(routes))
    return routes


def _allowed_days_s(problem: Problem, days_s: NDArray[np.float64], place: int) -> tuple[float, float]:
    """The shortest and the longest that one day may become."""
    longest_s = problem.workday_s if days_s[place] <= problem.workday_s else math.inf
    if problem.balance_s is None or len(days_s) == 1:
        return 0.0, longest_s
    others_s, width_s = np.delete(days_s, place), max(problem.balance_s, np.ptp(days_s))
    return others_s.max() - width_s, min(longest_s, others_s.min() + width_s)


class _Visits:
    """The orders of one route. In them, its pylons are numbered from 1 as the route has them now."""

    def __init__(self, problem: Problem, route: Route, shortest_day_s: float, longest_day_s: float) -> None:
        self._route, nodes = route, [0, *route]
        self._legs_s = problem.travel_s[np.ix_(nodes, nodes)].astype(np.float64)
        self._are_neighbours = np.pad(problem.links_between(route, route) > 0, (1, 0))
        self._pairs = np.argwhere(self._are_neighbours)  # each in both directions
        self._break_s = min(problem.split_s, PADDING_S)
        inspect_s = float(problem.inspect_s[list(route)].sum())
        self._least_s, self._most_s = shortest_day_s - inspect_s, longest_day_s - inspect_s

    def in_line_order(self) -> Route:
        given = tuple(range(1, len(self._route) + 1))
        if not self._disorder(given):
            return self._route
        quickest_s = self._travel_s(best_order(self._legs_s, given))
        self._most_s = min(self._most_s, quickest_s + PADDING_S)
        orders = (
            best_order(self._legs_s - share * self._break_s * self._are_neighbours, given) for share in BREAK_SHARES
        )
        order = next((each for each in orders if self._is_allowed(self._travel_s(each))), given)
        # The exact order knows only breaks. Between two lines along one road, it may still turn by a tie.
        while self._disorder(order) and (better := self._improved(order)):
            order = better
        return tuple(self._route[stop - 1] for stop in order)

    def _improved(self, order: Route) -> Route | None:
        least = self._cost_s(order) - _NOISE_S
        return next((moved for moved in self._moves(order) if self._cost_s(moved) < least), None)

    def _moves(self, order: Route) -> Iterator[Route]:
        """The allowed orders that have one unbroken stretch turned round or moved, or two neighbours exchanged."""
        for one, other in self._pairs.tolist():
            exchanged = tuple({one: other, other: one}.get(stop, stop) for stop in order)
            if one < other and self._is_allowed(self._travel_s(exchanged)):
                yield exchanged
        cuts = [
            0,
            *(place for place in range(1, len(order)) if not self._are_neighbours[order[place - 1], order[place]]),
        ]
        for first, end in pairwise([*cuts, len(order)]):
            rest = order[:first] + order[end:]
            before, after = [0, *rest], [*rest, 0]
            skipped_s = np.minimum(self._legs_s[before, after], 1e9)  # the stretch may fill a closed leg
            for stretch in dict.fromkeys([order[first:end], order[first:end][::-1]]):
                inside_s = self._legs_s[stretch[:-1], stretch[1:]].sum()
                ends_s = self._legs_s[before, stretch[0]] + self._legs_s[stretch[-1], after]
                for place, travel_s in enumerate((skipped_s.sum() - skipped_s + inside_s + ends_s).tolist()):
                    if self._is_allowed(travel_s):
                        yield rest[:place] + stretch + rest[place:]

    def _is_allowed(self, travel_s: float) -> bool:
        return self._least_s <= travel_s <= self._most_s

    def _cost_s(self, order: Route) -> float:
        return self._travel_s(order) + self._break_s * self._disorder(order)

    def _travel_s(self, order: Route) -> float:
        return float(self._legs_s[[0, *order], [*order, 0]].sum())

    def _disorder(self, order: Route) -> int:
        """The breaks and the turns."""
        places = np.argsort([0, *order])
        ahead = places[self._pairs[:, 1]] - places[self._pairs[:, 0]]
        sides = np.bincount(2 * self._pairs[:, 0] + (ahead > 0))
        return int((ahead > 1).sum() + (sides > 1).sum())
