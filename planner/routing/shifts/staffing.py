"""Which job may go in which shift. Crews that are alike are one *kind*, and a shift is a day and a kind."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, Mask
from ..problem import Route

ANY_DAY = -1


class DayRoute(NamedTuple):
    day: int
    stops: Route
    is_closed: bool = False  # it takes no other job and gives up none
    kind: int = 0


@dataclass(frozen=True)
class Staffing:
    crews: Integers  # by day and kind
    is_day_off: Mask  # by day and kind: only the jobs that are fixed to that day go out
    lengths_s: Floats  # by kind
    may_visit: Mask  # by node and kind
    fixed_day: Integers  # by node, or ANY_DAY
    is_held: Mask  # by node: it belongs to a route of the planner's
    keeps_order: Mask  # by node: that route's order is the planner's too

    @property
    def kinds(self) -> int:
        return len(self.lengths_s)

    @property
    def hours_s(self) -> Floats:
        """By day and kind: the time that there is for work."""
        return np.asarray(self.crews * ~self.is_day_off * self.lengths_s)

    @property
    def is_pinned(self) -> Mask:
        """By node: it stays in its shift, even if that runs overtime."""
        return np.asarray(self.is_held | (self.fixed_day != ANY_DAY))

    def allows(self, nodes: Iterable[int], days: Iterable[int]) -> Mask:
        """By node, day and kind."""
        nodes, days = list(nodes), np.fromiter(days, np.int64)
        fixed_day = self.fixed_day[nodes, None, None]
        on_day = np.where(fixed_day == ANY_DAY, ~self.is_day_off[days], fixed_day == days[:, None])
        return np.asarray(on_day & self.may_visit[nodes, None, :])

    def free_shifts(self, days: int, taken: Iterable[DayRoute], most: int) -> tuple[Integers, Integers]:
        """The day and the kind of each shift that these routes leave free, but at `most` so many that are alike."""
        free = self.crews[:days].copy()
        for route in taken:
            free[route.day, route.kind] -= 1
        return np.divmod(np.repeat(np.arange(free.size), free.clip(0, most).ravel()), self.kinds)

    def allowed_part(self, route: DayRoute) -> DayRoute:
        is_allowed = self.allows(route.stops, [route.day])[:, 0, route.kind]
        return route._replace(stops=tuple(np.array(route.stops, np.int64)[is_allowed].tolist()))


def jobs_in(routes: Iterable[DayRoute]) -> set[int]:
    return {node for route in routes for node in route.stops}
