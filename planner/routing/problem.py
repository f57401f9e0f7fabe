"""The planning problem and its answer. Node 0 is the office; nodes 1..N are the pylons.

`Problem` says how a day adds up. Only `verify.py` does that again, on purpose, as an independent check.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..planning.ranking import Rank, rank

Method = Literal["search", "greedy", "antcol", "sa"]
Route = tuple[int, ...]  # pylons in visiting order, without the office
LeftOut = Literal["unreachable", "too_long"]

PADDING_S = 60  # a route is padded if another order of its pylons saves more than this
_LONGER_THAN_ANY_DAY_S = 1e9


@dataclass(frozen=True)
class Problem:
    travel_s: NDArray[np.float64]  # (N+1, N+1), asymmetric, inf where there is no route
    inspect_s: NDArray[np.float64]  # (N+1,), 0 for the office
    workday_s: float
    balance_s: float | None  # the most that the longest day may exceed the shortest; None is off
    teams: int | None = None  # exactly this many, instead of the fewest

    @property
    def pylon_count(self) -> int:
        return len(self.inspect_s) - 1

    def travel_of(self, route: Route) -> float:
        """Seconds of travel, office to office."""
        path = [0, *route, 0]
        return float(self.travel_s[path[:-1], path[1:]].sum()) if route else 0.0

    def day_of(self, route: Route) -> float:
        """Seconds of travel and inspection, office to office."""
        return self.travel_of(route) + float(self.inspect_s[list(route)].sum())

    def fits(self, route: Route) -> bool:
        """Whether every leg has a route and the day has no overtime."""
        return self.day_of(route) <= self.workday_s

    def cheapest_insertion(self, route: Route, pylon: int) -> tuple[float, Route]:
        """The least travel that the pylon adds to the route, and the route with it."""
        before, after = [0, *route], [*route, 0]
        skipped_s = np.nan_to_num(self.travel_s[before, after], posinf=_LONGER_THAN_ANY_DAY_S)
        added_s = self.travel_s[before, pylon] + self.travel_s[pylon, after] - skipped_s
        place = int(added_s.argmin())
        return float(added_s[place]), (*route[:place], pylon, *route[place:])

    def quickest_ways_s(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """From the office to each node, and back. A way past other pylons may beat the leg, but inspects them."""
        return _from_office_s(self.travel_s, self.inspect_s), _from_office_s(self.travel_s.T, self.inspect_s)

    def round_trip_days_s(self) -> NDArray[np.float64]:
        """For each node, the day of a route that visits it alone."""
        return np.asarray(self.travel_s[0] + self.travel_s[:, 0] + self.inspect_s)

    def legs_with_inspection_s(self) -> NDArray[np.float64]:
        """A new matrix of each leg's travel plus the inspection at its end. A day is the sum of its legs in it."""
        return self.travel_s + self.inspect_s

    def rank_of(self, routes: Iterable[Route]) -> Rank:
        return rank(self, [self.day_of(route) for route in routes])

    def overtime_of(self, days_s: Sequence[float]) -> float:
        return rank(self, days_s).overtime_s

    def imbalance_of(self, days_s: Sequence[float]) -> float:
        return rank(self, days_s).imbalance_s

    def restricted(self, nodes: Sequence[int]) -> "Problem":
        """The problem on these nodes alone, the office first, with new numbers."""
        if list(nodes) == list(range(len(self.inspect_s))):
            return self
        return replace(self, travel_s=self.travel_s[np.ix_(nodes, nodes)], inspect_s=self.inspect_s[list(nodes)])


def _from_office_s(travel_s: NDArray[np.float64], inspect_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """Dijkstra's algorithm."""
    arrive_s = travel_s[0].astype(np.float64)
    arrive_s[0] = 0.0
    waiting = np.arange(1, len(arrive_s))
    while len(waiting):
        place = arrive_s[waiting].argmin()
        pylon, waiting = waiting[place], np.delete(waiting, place)
        onward_s = arrive_s[pylon] + inspect_s[pylon] + travel_s[pylon][waiting]
        arrive_s[waiting] = np.minimum(arrive_s[waiting], onward_s)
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

    @classmethod
    def of(cls, problem: Problem, routes: Iterable[Route]) -> "Plan":
        """These routes, of which nothing is proven yet."""
        routes = tuple(routes)
        return cls(routes, tuple(map(problem.day_of, routes)))
