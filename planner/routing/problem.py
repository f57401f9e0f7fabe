"""The planning problem and its answer. Node 0 is the office; nodes 1..N are the pylons.

`Problem` says how a day adds up. Only `verify.py` does that again, on purpose, as an independent check.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..planning.ranking import Rank, rank

Method = Literal["search", "greedy", "antcol", "sa"]
Route = tuple[int, ...]  # pylons in visiting order, without the office
LeftOut = Literal["unreachable", "too_long"]
Legs = NDArray[np.floating]  # a project's are whole seconds, which float32 holds exactly in half the memory

PADDING_S = 60  # a route is padded if another order of its pylons saves more than this
LONGER_THAN_ANY_DAY_S = 1e9
_BLOCK_ROWS = 128


@dataclass(frozen=True)
class Problem:
    travel_s: Legs  # (N+1, N+1), asymmetric, inf where there is no route
    inspect_s: NDArray[np.float64]  # (N+1,), 0 for the office
    workday_s: float
    balance_s: float | None  # the most that the longest day may exceed the shortest; None is off
    teams: int | None = None  # exactly this many, instead of the fewest
    # Pairs of nodes that follow each other on a line. Two halts may have several such pairs.
    neighbours: NDArray[np.int64] = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    split_s: float = 0.0  # the price of each such pair that lies in two routes. It is no part of any day

    @property
    def pylon_count(self) -> int:
        return len(self.inspect_s) - 1

    def travel_of(self, route: Route) -> float:
        """Seconds of travel, office to office."""
        path = [0, *route, 0]
        return float(self.travel_s[path[:-1], path[1:]].sum(dtype=np.float64)) if route else 0.0

    def day_of(self, route: Route) -> float:
        """Seconds of travel and inspection, office to office."""
        return self.travel_of(route) + float(self.inspect_s[list(route)].sum())

    def fits(self, route: Route) -> bool:
        """Whether every leg has a route and the day has no overtime."""
        return self.day_of(route) <= self.workday_s

    def cheapest_insertion(self, route: Route, pylon: int) -> tuple[float, Route]:
        """The least travel that the pylon adds to the route, and the route with it."""
        before, after = [0, *route], [*route, 0]
        skipped_s = np.minimum(self.travel_s[before, after], LONGER_THAN_ANY_DAY_S, dtype=np.float64)
        added_s = self.travel_s[before, pylon] + self.travel_s[pylon, after] - skipped_s
        place = int(added_s.argmin())
        return float(added_s[place]), (*route[:place], pylon, *route[place:])

    @cached_property
    def quickest_ways_s(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """From the office to each node, and back. A way past other pylons may beat the leg, but inspects them."""
        return _from_office_s(self.travel_s, self.inspect_s), _from_office_s(self.travel_s.T, self.inspect_s)

    def round_trip_days_s(self) -> NDArray[np.float64]:
        """For each node, the day of a route that visits it alone."""
        return np.asarray(self.travel_s[0] + self.travel_s[:, 0] + self.inspect_s)

    def legs_with_inspection_s(self, no_route_s: float) -> NDArray[np.float64]:
        """A new matrix of each leg's travel plus the inspection at its end. A day is the sum of its legs in it."""
        leg_s: NDArray[np.float64] = np.add(self.travel_s, self.inspect_s, dtype=np.float64, order="C")
        return leg_s.clip(None, no_route_s, out=leg_s)

    @property
    def keeps_sections(self) -> bool:
        return self.split_s > 0 and len(self.neighbours) > 0

    @cached_property
    def neighbours_of(self) -> NDArray[np.int64]:
        """A row for each node: its line neighbours, and then zeros, of which every row has at least one."""
        nodes, others = np.vstack([self.neighbours, self.neighbours[:, ::-1]]).T
        order = np.argsort(nodes, kind="stable")
        nodes, others = nodes[order], others[order]
        places = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
        table = np.zeros((len(self.inspect_s), places.max(initial=-1) + 2), np.int64)
        table[nodes, places] = others
        return table

    def links_between(self, pylons: Sequence[int], others: Sequence[int]) -> NDArray[np.int64]:
        """For each of the pylons and each of the others, how many pairs of line neighbours they make."""
        return np.asarray((self.neighbours_of[list(pylons), :, None] == np.array(others, np.int64)).sum(axis=1))

    def splits_s(self, routes: Iterable[Route]) -> float:
        """The price of the line neighbours that these routes part. The pylons in none count as one more route."""
        route_of = np.zeros(len(self.inspect_s), np.int64)
        for number, route in enumerate(routes, 1):
            route_of[list(route)] = number
        return self.split_s * int(np.count_nonzero(np.diff(route_of[self.neighbours])))

    def rank_of(self, routes: Sequence[Route]) -> Rank:
        return rank(self, [self.day_of(route) for route in routes], splits_s=self.splits_s(routes))

    def restricted(self, nodes: Sequence[int]) -> "Problem":
        """The problem on these nodes alone, the office first, with new numbers."""
        if list(nodes) == list(range(len(self.inspect_s))):
            return self
        return replace(
            self,
            travel_s=self.travel_s[np.ix_(nodes, nodes)],
            inspect_s=self.inspect_s[list(nodes)],
            neighbours=neighbours_among([(node,) for node in nodes[1:]], self.neighbours.tolist()),
        )


def renumbered(routes: Sequence[Route], nodes: Sequence[int]) -> list[Route]:
    """The routes in the restricted problem's numbers, without pylons that it lacks or that come a second time."""
    unused = {node: number for number, node in enumerate(nodes) if node != 0}
    kept = [tuple(unused.pop(pylon) for pylon in route if pylon in unused) for route in routes]
    return [route for route in kept if route]


def neighbours_among(groups: Iterable[Iterable[int]], pairs: Iterable[Sequence[int]]) -> NDArray[np.int64]:
    """The pairs that join two of these groups, by the groups' numbers from 1."""
    number = {member: place for place, group in enumerate(groups, 1) for member in group}
    found = [(number[a], number[b]) for a, b in pairs if a in number and b in number and number[a] != number[b]]
    return np.array(found, np.int64).reshape(-1, 2)


def in_blocks(size: int) -> list[slice]:
    """Work on a matrix goes a few rows at a time, since a county's is too large to copy."""
    return [slice(first, first + _BLOCK_ROWS) for first in range(0, size, _BLOCK_ROWS)]


def _from_office_s(travel_s: Legs, inspect_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """Bellman and Ford's algorithm. A way past another pylon is seldom quicker, so it needs few rounds."""
    arrive_s = travel_s[0].astype(np.float64)
    arrive_s[0], before_s = 0.0, np.full(len(arrive_s), np.inf)
    while len(sooner := np.flatnonzero(arrive_s < before_s)):
        before_s = arrive_s.copy()
        for rows in (sooner[block] for block in in_blocks(len(sooner))):
            onward_s = (arrive_s[rows] + inspect_s[rows])[:, None] + travel_s[rows]
            np.minimum(arrive_s, onward_s.min(axis=0), out=arrive_s)
    return np.asarray(arrive_s)


@dataclass(frozen=True)
class Bounds:
    """True of every plan without overtime that visits all the problem's pylons."""

    teams: int
    total_s: float  # travel and inspection, for plans with as many teams as the plan found


NO_BOUNDS = Bounds(0, 0.0)


@dataclass(frozen=True)
class Plan:
    routes: tuple[Route, ...]
    days_s: tuple[float, ...]
    bounds: Bounds = NO_BOUNDS
    unplanned: dict[int, LeftOut] = field(default_factory=dict)
    balance_price_s: float = 0.0  # total time over the best unbalanced plan seen with as many teams
    search_s: float = 0.0  # wall time of the search, without compilation and bounds
    theorem_teams: tuple[int, ...] = ()  # by the paper's methods: Theorem 1's candidates for the number of teams
    # Total time over the best plan seen that is as good but for its sections. None if they were not kept whole.
    sections_price_s: float | None = None

    @classmethod
    def of(cls, problem: Problem, routes: Iterable[Route]) -> "Plan":
        """These routes, of which nothing is proven yet."""
        routes = tuple(routes)
        return cls(routes, tuple(map(problem.day_of, routes)))
