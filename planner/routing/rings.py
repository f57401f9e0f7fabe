"""Bringing days back within the limits by passing pylons round rings of routes.

In a packed plan no route has room for a whole pylon. So the day that is too long gives one away, its taker gives a
slightly smaller one to a third route, and so on. Each route uses up its own idle minutes, and the first gets a much
smaller pylon back, or none. A day that is too short is filled in the same way.

The cheapest ring is a shortest path, whose nodes are the pylons that are handed on.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from .arrays import Floats, Integers, Mask
from .exchanges import NEW_CHANGE_S, NO_ROUTE_S, Days
from .ordering import best_order
from .problem import PADDING_S, Problem, Route

MOST_RINGS = 80
MOST_UNLOADINGS, FURTHER_UNLOADINGS = 8, 3
TRIED = 200  # of the best rings, since one may meet a route twice, and reordering a route may spoil it
STEP_S = 30.0  # the price of changing a route that has changed anyway
MOST_DETOUR_S = 1200.0  # of one step
OUTSIDE_WEIGHT = 2  # of a second outside the limits, against a second of travel
DETOUR_WEIGHT = 3  # of a second of further travel in a day that is too short
STRANDED_WEIGHT = 2  # more, of a second that its route is unlikely to get rid of

# The nodes in the order in which they are handed on. The first leaves the day at fault, and the last comes back to it.
# Node 0 is no pylon. After the pylons, each route has a node for when it takes one and gives none.
type Ring = list[int]


class _Steps(NamedTuple):
    """What one route can do within the limits."""

    taken: Integers
    given: Integers
    price_s: Floats


class _Ways(NamedTuple):
    """From nothing, and then from each pylon of one route, to every node."""

    graph: csr_array
    price_s: Floats
    before: Integers

    def ring(self, start: int, end: int) -> Ring:
        ring = [end]
        while (node := int(self.before[start, ring[0]])) >= 0:
            ring.insert(0, node)
        return ring


class Rings(Days):
    def __init__(
        self, problem: Problem, routes: Sequence[Route], touched: Collection[int], may_join: Mask | None = None
    ) -> None:
        super().__init__(problem, routes, touched, may_join)
        self._choose_window()
        self._pylons = np.sort(np.concatenate(routes))
        self._neighbours = problem.neighbours_of[self._pylons].T.copy()  # a column for each pylon
        self._last_takers = problem.pylon_count + 1 + np.arange(len(routes))
        self._place_of = np.r_[np.full(problem.pylon_count + 1, -1), : len(routes)]  # by node
        self._saved_s = np.zeros(problem.pylon_count + 1)  # by leaving a pylon out of its route
        self._longer_s = np.zeros((len(routes), len(self._pylons)))  # each day with one more pylon
        self._weights = np.ones(len(routes))  # of a day's fault. It grows whenever no ring helps that day
        self._unloadings_left = MOST_UNLOADINGS
        self._steps: dict[int, _Steps] = {}
        for place in range(len(routes)):
            self._note(place)

    def passed_round(self) -> list[Route]:
        """The routes, each in its place, as near to the workday and the balance as rings bring them."""
        best = self._excess_s(self._days_s).sum(), list(self.routes)
        for _ in range(MOST_RINGS):
            if self._are_within_limits():
                return self.routes
            if len(self.routes) == 1 or not self._relieve(int(self._excess_s(self._days_s).argmax())):
                break
            best = min(best, (self._excess_s(self._days_s).sum(), list(self.routes)))
        self._set({place: route for place, route in enumerate(best[1]) if route != self.routes[place]})
        return self.routes

    def go_on_from(self, routes: Sequence[Route]) -> None:
        """From as many routes, in any order. What is known of those that stay is kept."""
        gone = (place for place, route in enumerate(self.routes) if route not in routes)
        self._set(dict(zip(gone, (route for route in routes if route not in self.routes), strict=True)))
        self._unloadings_left = FURTHER_UNLOADINGS

    def learn_from(self, other: "Rings") -> None:
        """Take over what it knows of the routes that have the same place in both. It has the same pylons."""
        for place, steps in other._steps.items():
            if other.routes[place] == self.routes[place]:
                self._steps[place], self._longer_s[place] = steps, other._longer_s[place]

    def stuck_with_partners(self) -> list[int]:
        """The places of the days outside the limits, and then of their best partners for an exchange."""
        stuck = np.flatnonzero(self._outside_s(self._days_s)).tolist()
        return list(dict.fromkeys(chain(stuck, *zip(*map(self._partners, stuck), strict=True))))

    def _relieve(self, place: int) -> bool:
        ways = self._ways_from(place)
        if any(self._pass(place, ring) for ring in self._rings(place, ways)):
            return True
        self._weights[place] += 1
        self._unloadings_left -= 1
        may_unload = self._days_s[place] > self._floor_s and self._unloadings_left >= 0
        return may_unload and any(self._pass(place, ring, must_help=False) for ring in self._unloadings(place, ways))

    def _ways_from(self, place: int) -> _Ways:
        steps = (self._steps_of(other) for other in range(len(self.routes)) if other != place)
        taken, given, price_s = map(np.concatenate, zip(*steps, strict=True))
        edges = coo_array((price_s, (taken, given)), shape=(len(self._place_of),) * 2)
        edges.has_canonical_format = True  # none comes twice, and sorting them would take longer than the search
        graph = edges.tocsr()
        return _Ways(graph, *dijkstra(graph, indices=[0, *self.routes[place]], return_predecessors=True))

    def _rings(self, place: int, ways: _Ways) -> Iterator[Ring]:
        """Those that bring this day nearer to its limits and keep all others within theirs, the best first."""
        ends = np.r_[self._pylons, self._last_takers]
        columns = np.r_[1 : len(self._pylons) + 1, np.zeros(len(self.routes), np.int64)]
        days_s, added_s = (each[:, columns] for each in self._options(place))
        left_s = self._outside_s(days_s)
        # Detours would fill a short day too, but leave no idle time for the next change.
        added_s = added_s.clip(0) * (DETOUR_WEIGHT if self._days_s[place] < self._floor_s else 1)
        scores = ways.price_s[:, ends] + added_s + OUTSIDE_WEIGHT * left_s + NEW_CHANGE_S * (left_s > 0)
        scores[left_s >= self._outside_s(self._days_s[place])] = np.inf
        return (ways.ring(start, int(ends[end])) for start, end in _least(scores))

    def _unloadings(self, place: int, ways: _Ways) -> Iterator[Ring]:
        """Rings whose last route runs over instead. The best have pylons that they can pass on to idle routes."""
        onward_s = dijkstra(ways.graph.T, indices=self._last_takers, min_only=True)
        easy = self._pylons[np.isfinite(onward_s[self._pylons])]
        easy_s = np.bincount(self._place_of[easy], self._saved_s[easy], len(self.routes))
        left_s = self._outside_s(self._days_s[place] - self._saved_s[list(self.routes[place])])
        first_s = ways.price_s[1:, self._pylons] + OUTSIDE_WEIGHT * STRANDED_WEIGHT * left_s[:, None]
        over_s = self._outside_s(self._longer_s)
        over_s += STRANDED_WEIGHT * (over_s - easy_s[:, None]).clip(0)
        scores = first_s.min(axis=0) + OUTSIDE_WEIGHT * self._weights[:, None] * over_s
        scores[place] = np.inf
        return (
            [*ways.ring(1 + int(first_s[:, end].argmin()), int(self._pylons[end])), int(self._last_takers[taker])]
            for taker, end in _least(scores)
        )

    def _pass(self, place: int, ring: Ring, *, must_help: bool = True) -> bool:
        """Hand the pylons on. False if a route would be empty or impossible, or if it must help and does not."""
        routes = {at: self.routes[at] for at in (place, *self._place_of[ring[1:]].tolist())}
        for taken, given in pairwise([ring[-1], *ring]):
            at = place if given == ring[0] else int(self._place_of[given])
            routes[at] = tuple(pylon for pylon in routes[at] if pylon != given)
            if 0 < taken <= self._problem.pylon_count:
                routes[at] = self._problem.cheapest_insertion(routes[at], taken)[1]
        places = list(routes)

        def is_good() -> bool:
            days_s = np.array([self._day_s(route) for route in routes.values()])
            gain_s = (self._outside_s(self._days_s[places]) - self._outside_s(days_s)) @ self._weights[places]
            return all(routes.values()) and bool(days_s.max() < NO_ROUTE_S and (gain_s > 0 or not must_help))

        if not is_good():
            return False
        routes = {at: best_order(self._problem.travel_s, route, tolerance_s=PADDING_S) for at, route in routes.items()}
        if not is_good():
            return False
        self._set(routes)
        return True

    def _set(self, routes: Mapping[int, Route]) -> None:
        for place, route in routes.items():
            self.routes[place], self._days_s[place], self._is_touched[place] = route, self._day_s(route), True
            self._note(place)

    def _note(self, place: int) -> None:
        route = list(self.routes[place])
        self._place_of[route] = place
        self._saved_s[route] = self._days_s[place] - self._days_after_s(place, self._pylons[:0])[1:, 0]
        self._steps.pop(place, None)

    def _steps_of(self, place: int) -> _Steps:
        if place not in self._steps:
            days_s, added_s = self._options(place)
            self._longer_s[place], added_s[0, 0] = days_s[0, 1:], np.inf
            rows, columns = np.nonzero(added_s <= MOST_DETOUR_S)
            keeps = self._outside_s(days_s[rows, columns]) <= self._outside_s(self._days_s[place])
            rows, columns = rows[keeps], columns[keeps]
            price_s = added_s[rows, columns].clip(0) + (STEP_S if self._is_touched[place] else NEW_CHANGE_S)
            given = np.array([self._last_takers[place], *self.routes[place]])
            self._steps[place] = _Steps(np.r_[0, self._pylons][columns], given[rows], price_s)
        return self._steps[place]

    def _options(self, place: int) -> tuple[Floats, Floats]:
        """By the pylon given and the one taken: the day, and what the taken one costs more than in its old route."""
        days_s, homes = self._days_after_s(place, self._pylons), self._place_of[self._pylons]
        days_s[:, 1:][:, homes == place] = NO_ROUTE_S
        beside = self._place_of[self._neighbours]
        splits = (beside == homes).sum(axis=0) - (beside == place).sum(axis=0)
        added_s = days_s - days_s[:, :1]
        added_s[:, 1:] += self._problem.split_s * splits - self._saved_s[self._pylons]
        return days_s, added_s

    def _outside_s(self, days_s: Floats) -> Floats:
        return np.asarray(abs(days_s - days_s.clip(self._floor_s, min(self._cap_s, self._problem.workday_s))))


def _least(scores: Floats) -> Iterator[tuple[int, int]]:
    """The row and the column of the least few that are possible at all."""
    flat = scores.ravel()
    few = np.flatnonzero(flat <= min(np.partition(flat, min(TRIED, flat.size - 1))[:TRIED].max(), NO_ROUTE_S / 2))
    return (divmod(int(at), scores.shape[1]) for at in few[np.argsort(flat[few], kind="stable")][:TRIED])
