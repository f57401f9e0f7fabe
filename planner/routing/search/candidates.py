"""The search's plans: how the first is built, and how teams are added and removed."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...planning.ranking import Rank, rank
from ..problem import Problem, Route
from .budget import Budget
from .kernels.state import NO_ROUTE_S, LegTables


@dataclass(frozen=True)
class Candidate:
    routes: tuple[Route, ...]
    rank: Rank


def route_cost_s(tables: LegTables, route: Route) -> float:
    """The route's day as the kernels see it: a leg with no route costs NO_ROUTE_S instead of infinity."""
    return float(tables.leg_s[[0, *route], [*route, 0]].sum())


def candidate_of(problem: Problem, tables: LegTables, routes: Iterable[Route]) -> Candidate:
    used = tuple(route for route in routes if route)
    return Candidate(
        used, rank(problem, [route_cost_s(tables, route) for route in used], splits_s=problem.splits_s(used))
    )


def best_of(*plans: Candidate) -> Candidate:
    return min(plans, key=lambda plan: plan.rank)


def first_routes(tables: LegTables, workday_s: float) -> list[Route]:
    """A valid plan: each team starts at the remotest pylon left, and goes on to the nearest that fits its day."""
    waiting = np.arange(1, len(tables.leg_s))
    routes = []
    while len(waiting):
        route: list[int] = []
        day_s = 0.0
        preference = -tables.remoteness_s[waiting]
        while len(waiting) and preference.min() < np.inf:
            index = preference.argmin()
            pylon = int(waiting[index])
            day_s += tables.leg_s[route[-1] if route else 0, pylon]
            route.append(pylon)
            waiting = np.delete(waiting, index)
            onward_s = tables.leg_s[pylon, waiting]
            fits = day_s + onward_s + tables.leg_into_s[0, waiting] <= min(workday_s, NO_ROUTE_S / 2)
            preference = np.where(fits, onward_s - tables.least_added_s[waiting], np.inf)
        routes.append(tuple(route))
    return routes


def cut_to_fit(tables: LegTables, routes: Iterable[Route], workday_s: float) -> list[Route]:
    """Valid routes, by cutting each wherever it would run overtime or take a leg with no route."""
    pieces = []
    for route in routes:
        while route:
            stops = list(route)
            days_s = tables.leg_s[[0, *stops[:-1]], stops].cumsum() + tables.leg_into_s[0, stops]
            length = 1 + int(np.flatnonzero(days_s <= min(workday_s, NO_ROUTE_S / 2)).max(initial=0))
            pieces.append(route[:length])
            route = route[length:]
    return pieces


def split_into(tables: LegTables, routes: Sequence[Route], teams: int) -> list[Route]:
    """At least `teams` routes, by halving the longest days."""
    days_s = {route: route_cost_s(tables, route) for route in routes}
    while len(days_s) < teams:
        longest = max((route for route in days_s if len(route) > 1), key=days_s.__getitem__)
        del days_s[longest]
        for half in longest[: len(longest) // 2], longest[len(longest) // 2 :]:
            days_s[half] = route_cost_s(tables, half)
    return list(days_s)


def fewer_routes(tables: LegTables, routes: Sequence[Route], teams: int) -> list[Route]:
    """The routes without those easiest to share out: short days near the office, where the other teams pass.

    The annealing then places the pylons of the removed routes.
    """
    return sorted(routes, key=lambda route: -route_cost_s(tables, route) - tables.remoteness_s[list(route)].mean())[
        :teams
    ]


@dataclass
class Context:
    problem: Problem
    tables: LegTables
    budget: Budget
    random: np.random.Generator
    split_s: float = 0.0  # the problem has this price only once it can cost no higher goal

    # What earlier annealings have shown.
    firm_workday: bool = False  # the plan is large and has no overtime, so no annealing may cause any
    packed_total_s: float = math.inf  # of such a plan, before its sections were joined
    reordered_routes: set[Route] = field(default_factory=set)  # best orders that the chains missed
    least_total_s: dict[int, float] = field(default_factory=dict)  # by number of teams, of any plan without overtime

    def price_splits(self, plan: Candidate) -> Candidate:
        """From now on, whole sections count. Returns the plan with its new rank."""
        self.problem = replace(self.problem, split_s=self.split_s)
        return candidate_of(self.problem, self.tables, plan.routes)
