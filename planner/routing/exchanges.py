"""Bringing days back within the workday and the balance by moving or exchanging as few pylons as possible."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..planning.ranking import rank
from .arrays import Floats, Integers, Mask
from .ordering import best_order
from .problem import PADDING_S, Problem, Route

MOST_EXCHANGES = 30
MOST_ROUNDS = 5  # of exchanges that only join sections
MOST_PARTNERS = 30  # with which a route tries to exchange
MOST_PAIRS = 10  # in which several exchanges are tried, so that no third route has to change
TRIED, TRIED_PER_PAIR = 40, 8  # of the best exchanges, since reordering a route may spoil one
OVERTIME_WEIGHT = 100  # of a second of overtime, against a second outside the balance
EXCESS_WEIGHT = 3  # of a second outside the balance, against a second of travel
NEW_CHANGE_S = 600.0  # what it is worth to leave one more route as it was
SOLVED_S = 1e6  # an exchange that ends the trouble beats any that does not
NO_ROUTE_S = 1e7


def within_limits(
    problem: Problem, routes: Sequence[Route], touched: Collection[int], may_join: Mask | None = None
) -> list[Route] | None:
    """The routes, each in its place, without overtime and in balance. None if a few exchanges do not get there.

    `touched` has the places of the routes that have changed anyway. `may_join[pylon, place]` limits the exchanges.
    """
    if not routes:
        return []
    found = Days(problem, routes, touched, may_join).exchanged()
    if found and len(set(found) - set(routes)) <= 2:
        return found
    found = in_one_pair(problem, routes, touched, may_join) or found
    if found is None and problem.keeps_sections:  # the limits rank above whole sections
        return within_limits(replace(problem, split_s=0), routes, touched, may_join)
    return found


def in_one_pair(
    problem: Problem, routes: Sequence[Route], touched: Collection[int], may_join: Mask | None = None
) -> list[Route] | None:
    """As `within_limits`, but by exchanges between only two routes."""
    if problem.rank_of(routes).keeps_limits:
        return list(routes)
    start = partial(Days, problem, routes, touched, may_join)
    found = filter(None, (start().exchanged(pair) for pair in start().likely_pairs()))
    return min(found, key=lambda each: problem.rank_of(each).cost_s, default=None)


def rejoined(problem: Problem, routes: Sequence[Route], may_join: Mask) -> list[Route]:
    """Routes that are within the limits, and stay so, after every exchange that pays by joining line neighbours."""
    days = Days(problem, routes, range(len(routes)), may_join)
    tried = set[tuple[Route, Route]]()
    for _ in range(MOST_ROUNDS if problem.keeps_sections else 0):
        route_of = {pylon: place for place, route in enumerate(days.routes) for pylon in route}
        splits = [(route_of[a], route_of[b]) for a, b in problem.neighbours.tolist() if a in route_of and b in route_of]
        for one, other in sorted({(min(pair), max(pair)) for pair in splits if pair[0] != pair[1]}):
            if (pair := (days.routes[one], days.routes[other])) not in tried:
                tried.add(pair)
                days.improve((one, other))
    return days.routes


class _Exchange(NamedTuple):
    """Two routes and the pylon that each gives to the other, which is 0 for none."""

    score: float
    one: int
    other: int
    given: int
    taken: int


class Days:
    def __init__(
        self, problem: Problem, routes: Sequence[Route], touched: Collection[int], may_join: Mask | None
    ) -> None:
        self.routes, self._problem = list(routes), problem
        self._is_touched = np.isin(np.arange(len(routes)), list(touched))
        self._may_join = np.ones((problem.pylon_count + 1, len(routes)), np.bool_) if may_join is None else may_join
        self._days_s = np.array([self._day_s(route) for route in routes])
        self._floor_s, self._cap_s = 0.0, np.inf

    def exchanged(self, pair: tuple[int, int] | None = None) -> list[Route] | None:
        """Exchange until the days are within the limits. With `pair`, only between those two routes."""
        for _ in range(MOST_EXCHANGES):
            if self._are_within_limits() or not self._exchange(self._best_exchanges(pair)[:TRIED]):
                break
        return self.routes if self._are_within_limits() else None

    def improve(self, pair: tuple[int, int]) -> bool:
        """Make an exchange between these two routes that keeps the limits and lowers the cost, if there is one."""
        return self._exchange(each for each in self._exchanges(*pair) if each.score < -SOLVED_S - 1)

    def likely_pairs(self) -> list[tuple[int, int]]:
        """Those that have the best first exchanges."""
        return list(dict.fromkeys((each.one, each.other) for each in self._best_exchanges(None)))[:MOST_PAIRS]

    def _are_within_limits(self) -> bool:
        return rank(self._problem, self._days_s.tolist()).keeps_limits

    def _best_exchanges(self, pair: tuple[int, int] | None) -> list[_Exchange]:
        """Of the longest and the shortest day."""
        self._choose_window()
        ends = {int(self._days_s.argmax()), int(self._days_s.argmin()), int(self._excess_s(self._days_s).argmax())}
        pairs = [pair] if pair else [(one, other) for one in ends for other in self._partners(one)[:MOST_PARTNERS]]
        return sorted(exchange for one, other in pairs for exchange in self._exchanges(one, other))

    def _partners(self, one: int) -> list[int]:
        """The others: first those that can cheaply take a pylon from it or give it one, and whose days differ most."""
        path = np.array([0, *(stop for route in self.routes for stop in (*route, 0))])  # all routes in a row
        starts = np.flatnonzero(path == 0)
        own = path[starts[one] : starts[one + 1] + 1]
        legs_s = self._leg_s(path[:-1], path[1:])
        saved_s = np.r_[0, legs_s[:-1] + legs_s[1:] - self._leg_s(path[:-2], path[2:])]  # by leaving out a stop
        giving_s = self._detours_s(path[:-1], own[1:-1], path[1:]) - saved_s[starts[one] + 1 : starts[one + 1]]
        giving_s[~self._may_join[own[1:-1]].T.repeat(np.diff(starts), axis=0)] = np.inf
        taking_s = self._detours_s(own[:-1], path[:-1], own[1:]).min(axis=0) - saved_s
        taking_s[(path[:-1] == 0) | ~self._may_join[path[:-1], one]] = np.inf
        added_s = np.minimum.reduceat(np.minimum(giving_s.min(axis=1, initial=np.inf), taking_s), starts[:-1])
        best = np.argsort(added_s - np.abs(self._days_s - self._days_s[one]), kind="stable").tolist()
        return [other for other in best if other != one]

    def _exchange(self, exchanges: Iterable[_Exchange]) -> bool:
        """Make the first of these exchanges that helps. False if none does."""
        for exchange in exchanges:
            places = [exchange.one, exchange.other]
            pair = [
                self._changed(self.routes[exchange.one], exchange.given, exchange.taken),
                self._changed(self.routes[exchange.other], exchange.taken, exchange.given),
            ]
            days_s = np.array([self._day_s(route) for route in pair])
            helps = (
                exchange.score > -SOLVED_S / 2
                and self._excess_s(days_s).sum() < self._excess_s(self._days_s[places]).sum() - 1e-6
            )
            if all(pair) and (helps or self._solves(places, days_s[:1], days_s[1:]).all()):
                self.routes[exchange.one], self.routes[exchange.other] = pair
                self._days_s[places], self._is_touched[places] = days_s, True
                return True
        return False

    def _choose_window(self) -> None:
        """The range of the balance's width that the days miss least. It leans towards the untouched ones."""
        if (width_s := self._problem.balance_s) is not None:
            floors_s = np.minimum(np.r_[self._days_s, self._days_s - width_s], self._problem.workday_s - width_s)
            beyond_s = np.abs(self._days_s - floors_s[:, None] - width_s / 2) - width_s / 2
            self._floor_s = floors_s[(beyond_s.clip(0) @ np.where(self._is_touched, 0.5, 1)).argmin()]
            self._cap_s = self._floor_s + width_s

    def _excess_s(self, days_s: Floats) -> Floats:
        outside_s = (days_s - self._cap_s).clip(0) + (self._floor_s - days_s).clip(0)
        return np.asarray(outside_s + OVERTIME_WEIGHT * (days_s - self._problem.workday_s).clip(0))

    def _exchanges(self, one: int, other: int) -> Iterator[_Exchange]:
        """The best few between two routes, if neither is reordered."""
        mine, theirs, days_s = self.routes[one], self.routes[other], self._days_s[[one, other]]
        my_days_s, their_days_s = self._days_after_s(one, theirs), self._days_after_s(other, mine).T
        gain_s = self._excess_s(days_s).sum() - self._excess_s(my_days_s) - self._excess_s(their_days_s)
        solves = self._solves([one, other], my_days_s, their_days_s)
        scores = my_days_s + their_days_s - days_s.sum() + NEW_CHANGE_S * (~self._is_touched[[one, other]]).sum()
        scores += self._splits_added_s(mine, theirs)
        scores -= np.where(solves, SOLVED_S, EXCESS_WEIGHT * gain_s)
        scores[(gain_s <= 0) & ~solves] = np.inf
        for flat in np.argsort(scores, axis=None, kind="stable")[:TRIED_PER_PAIR]:
            given, taken = divmod(int(flat), len(theirs) + 1)
            if np.isfinite(score := scores[given, taken]):
                yield _Exchange(score, one, other, (0, *mine)[given], (0, *theirs)[taken])

    def _splits_added_s(self, mine: Route, theirs: Route) -> Floats | float:
        """By the pylon that each route gives. The first row and column are for none."""
        if not self._problem.keeps_sections:
            return 0.0
        links = self._problem.links_between(both := (0, *mine, 0, *theirs), both)
        links[[0, len(mine) + 1]] = links[:, [0, len(mine) + 1]] = 0
        own, others = slice(len(mine) + 1), slice(len(mine) + 1, None)
        across = links[own, others]
        given = links[own, own].sum(axis=1) - across.sum(axis=1)
        taken = links[others, others].sum(axis=1) - across.sum(axis=0)
        return np.asarray(self._problem.split_s * (given[:, None] + taken + 2 * across))

    def _solves(self, places: list[int], one_s: Floats, other_s: Floats) -> Mask:
        """Whether all days are within the limits, if the two routes at these places take these times."""
        rest_s, problem = np.delete(self._days_s, places), self._problem
        longest_s = np.maximum(one_s, other_s).clip(rest_s.max(initial=0), None)
        shortest_s = np.minimum(one_s, other_s).clip(None, rest_s.min(initial=np.inf))
        width_s = np.inf if problem.balance_s is None else problem.balance_s
        return np.asarray((longest_s <= problem.workday_s) & (longest_s - shortest_s <= width_s))

    def _days_after_s(self, place: int, coming: Route | Integers) -> Floats:
        """A route's day by the pylon that leaves it and the one that comes. The first row and column are for none."""
        path, new, inspect_s = np.array([0, *self.routes[place], 0]), np.array(coming), self._problem.inspect_s
        before, own, after = path[:-2], path[1:-1], path[2:]
        legs_s = self._leg_s(path[:-1], path[1:])
        shortcuts_s = self._leg_s(before, after)
        saved_s = legs_s[:-1] + legs_s[1:] - shortcuts_s + inspect_s[own]
        there_s, onward_s = self._leg_s(path[:-1, None], new), self._leg_s(new, path[1:, None])
        on_leg_s = there_s + onward_s - legs_s[:, None]
        # The two legs of the pylon that leaves give way to one.
        instead_s = there_s[:-1] + onward_s[1:] - shortcuts_s[:, None]
        for rows, other_legs_s in ((instead_s[1:], on_leg_s[:-2]), (instead_s[-2::-1], on_leg_s[:1:-1])):
            for row, least_s in zip(rows, accumulate(other_legs_s, np.minimum), strict=True):  # numpy's is far slower
                np.minimum(row, least_s, out=row)
        added_s = np.vstack([on_leg_s.min(axis=0), instead_s])
        added_s = np.where(self._may_join[new, place], added_s + inspect_s[new], NO_ROUTE_S)
        day_s = legs_s.sum() + inspect_s[own].sum()
        return np.asarray(day_s - np.r_[0, saved_s][:, None] + np.c_[np.zeros(len(added_s)), added_s])

    def _detours_s(self, origins: Integers, pylons: Integers, destinations: Integers) -> Floats:
        """By leg and pylon."""
        starts, ends = origins[:, None], destinations[:, None]
        return self._leg_s(starts, pylons) + self._leg_s(pylons, ends) - self._leg_s(starts, ends)

    def _leg_s(self, origins: Integers, destinations: Integers) -> Floats:
        return np.minimum(self._problem.travel_s[origins, destinations], NO_ROUTE_S, dtype=np.float64)

    def _day_s(self, route: Route) -> float:
        return min(self._problem.day_of(route), NO_ROUTE_S)

    def _changed(self, route: Route, leaving: int, coming: int) -> Route:
        route = tuple(pylon for pylon in route if pylon != leaving)
        route = self._problem.cheapest_insertion(route, coming)[1] if coming else route
        return best_order(self._problem.travel_s, route, tolerance_s=PADDING_S)
