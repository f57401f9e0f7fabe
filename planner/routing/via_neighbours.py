"""Routes for pylons that have no day of their own: their leg from or to the office is closed, or too slow.

Such a pylon can still be planned between other pylons. The search and the paper's methods rely on every node fitting
a day alone, so `Contraction` shows them each of these routes as one node.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .arrays import Floats, Mask
from .problem import Legs, Problem, Route, neighbours_among, renumbered

ATTEMPTS = 24  # each starts with the pylons that the last one missed
SHUNNED_SHARE = 0.3  # of the free pylons, which later attempts avoid at random, so that they find other routes
WAYS_OUT = 8  # tried for one pylon, the quickest first
BRANCHES = 8  # of a way, at each pylon
MOST_STEPS = 400  # of the search for one pylon's ways


def routes_via_neighbours(problem: Problem, start: Sequence[Route] = ()) -> list[Route]:
    """Routes that fit the workday, share no pylon, and hold as many pylons without a day of their own as were found.

    They hold at least as many as the valid routes of `start`, which names no pylon twice.
    """
    lacking = _lacking_a_day(problem)
    if not lacking:
        return []
    covering = _Covering(problem)
    waiting = [pylon for pylon in lacking if covering.quickest_days_s[pylon] <= problem.workday_s]
    waiting.sort(key=lambda pylon: -covering.quickest_days_s[pylon])
    wanted = set(waiting)
    attempts = []
    for attempt in range(ATTEMPTS):
        attempts.append(covering.cover(waiting, shunned_share=SHUNNED_SHARE if attempt > 1 else 0))
        covered = {pylon for route in attempts[-1] for pylon in route}
        if wanted <= covered or not covered:
            break
        waiting.sort(key=covered.__contains__)
    attempts.append([route for route in start if wanted.intersection(route) and problem.fits(route)])
    return max(attempts, key=lambda routes: sum(pylon in wanted for route in routes for pylon in route))


def most_teams(problem: Problem) -> int:
    """How many teams can each be given some work."""
    return len(Contraction(problem, routes_via_neighbours(problem)).parts)


def _lacking_a_day(problem: Problem) -> list[int]:
    return [pylon for pylon in np.flatnonzero(problem.round_trip_days_s() > problem.workday_s).tolist() if pylon != 0]


class Contraction:
    """The pylons that can be planned, in parts that each fit a day: one of the given routes, or a single pylon."""

    def __init__(self, problem: Problem, routes: Sequence[Route]) -> None:
        others = {*_lacking_a_day(problem), *(pylon for route in routes for pylon in route)}
        singles = [(pylon,) for pylon in range(1, problem.pylon_count + 1) if pylon not in others]
        self.parts: list[Route] = sorted([*routes, *singles])
        self._whole = problem

    def problem(self) -> Problem:
        """The problem whose node i is `parts[i - 1]`."""
        whole = self._whole
        firsts, lasts = ([0, *(part[end] for part in self.parts)] for end in (0, -1))
        travel_s = whole.travel_s[np.ix_(lasts, firsts)]
        np.fill_diagonal(travel_s, 0)
        stays_s = [
            whole.inspect_s[list(part)].sum() + whole.travel_s[list(part[:-1]), list(part[1:])].sum()
            for part in self.parts
        ]
        neighbours = neighbours_among(self.parts, whole.neighbours.tolist())
        return replace(whole, travel_s=travel_s, inspect_s=np.array([0.0, *stays_s]), neighbours=neighbours)

    def contracted(self, routes: Sequence[Route]) -> list[Route]:
        """Each part takes the place of its first pylon."""
        return renumbered(routes, [0, *(part[0] for part in self.parts)])

    def expanded(self, routes: Sequence[Route]) -> tuple[Route, ...]:
        return tuple(tuple(pylon for node in route for pylon in self.parts[node - 1]) for route in routes)


class _Covering:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._random = np.random.default_rng(0)
        self._out_s, self._back_s = problem.quickest_ways_s
        self.quickest_days_s = self._out_s + problem.inspect_s + self._back_s

    def cover(self, pylons: Sequence[int], *, shunned_share: float) -> list[Route]:
        """Give each pylon in turn a place: in a route found before, or else in a new one."""
        free = np.ones(len(self._out_s), np.bool_)
        routes: list[Route] = []
        for pylon in pylons:
            if free[pylon] and not self._insert(pylon, routes):
                preferred = free & (self._random.random(len(free)) >= shunned_share)
                preferred[0] = True
                route = self._route_through(pylon, preferred) if shunned_share else None
                routes += filter(None, [route or self._route_through(pylon, free)])
            free[[stop for route in routes for stop in route]] = False
        return routes

    def _insert(self, pylon: int, routes: list[Route]) -> bool:
        places = sorted((*self._problem.cheapest_insertion(route, pylon), team) for team, route in enumerate(routes))
        for _, longer, team in places:
            if self._problem.fits(longer):
                routes[team] = longer
                return True
        return False

    def _route_through(self, pylon: int, free: Mask) -> Route | None:
        problem = self._problem
        spare_s = problem.workday_s - problem.inspect_s[pylon]
        ways_out = self._ways(problem.travel_s.T, self._out_s, pylon, free, spare_s - self._back_s[pylon])
        for _, (out_s, reversed_way) in zip(range(WAYS_OUT), ways_out, strict=False):
            unused = free.copy()
            unused[list(reversed_way)] = False
            for _, way_back in self._ways(problem.travel_s, self._back_s, pylon, unused, spare_s - out_s):
                if problem.fits(route := (*reversed_way[:0:-1], *way_back)):
                    return route
        return None

    def _ways(
        self, travel_s: Legs, to_office_s: Floats, pylon: int, free: Mask, limit_s: float
    ) -> Iterator[tuple[float, Route]]:
        """A* search: the ways from the pylon to the office over free pylons, with their times, the quickest first."""
        inspect_s = self._problem.inspect_s
        # Of equal ways the longest comes first, since pylons that share a drop-off give countless equal ones.
        queue: list[tuple[float, int, float, Route]] = [(0.0, 0, 0.0, (pylon,))]
        for _ in range(MOST_STEPS):
            if not queue:
                return
            _, _, so_far_s, way = heapq.heappop(queue)
            if way[-1] == 0:
                yield so_far_s, way[:-1]
                continue
            onward_s = so_far_s + travel_s[way[-1]] + inspect_s
            least_s = np.where(free, onward_s + to_office_s, np.inf)
            least_s[list(way)] = np.inf
            possible = np.flatnonzero(least_s <= limit_s + 1e-6)
            best = possible[np.argsort(least_s[possible], kind="stable")[:BRANCHES]]
            for node in {*possible[:1].tolist(), *best.tolist()}:  # the office is first, if it is possible at all
                heapq.heappush(queue, (least_s[node], -len(way), onward_s[node], (*way, node)))
