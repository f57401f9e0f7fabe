"""One run of the kernel: from routes and prices to its arrays, and back."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..problem import Route
from .demand import CREW_DAY_PRICE, Demand, Floats, Integers, Mask
from .kernel import BARRED, MOST_RUINED, NOWHERE, Prices, Routes, Scratch, anneal

STEPS_PER_PYLON = 300
LEAST_STEPS, MOST_STEPS = 3_000, 150_000
STEPS_PER_SECOND = 15_000  # a cautious forecast for one of a plan's three runs, which turns `seconds` into steps
HOT_SHARE, COLD_SHARE = 0.01, 0.0002  # of the workday
MOST_SPLIT_SHARE = 0.1  # of the workday, so that no section is worth a spare day
_NO_ROUTE_S = 1e9


class DayRoute(NamedTuple):
    day: int
    stops: Route
    is_fixed: bool = False


@dataclass(frozen=True)
class Placing:
    demand: Demand
    is_wanted: Mask  # by node: worth a crew-day of its own
    seed: int = 0
    seconds: float | None = None
    homes: Sequence[DayRoute] = field(default=())  # the first routes as they were published: leaving one has a price
    # With these, no route is added to the horizon. The pylons that follow get drafts of routes, which are not kept.
    draft_days: range = range(0)

    def placed(
        self, routes: Sequence[DayRoute], pylons: Collection[int], closed: Collection[int] = ()
    ) -> list[DayRoute]:
        """The cheapest routes found by placing or moving these pylons. The fixed and `closed` ones do not change.

        Each route keeps its place, even if it is empty now, and new routes follow.
        """
        if not pylons or not self.demand.days:
            return list(routes)
        movable = np.array(sorted(pylons, key=lambda pylon: (self.demand.due[pylon], pylon)))
        rows = len(routes) + self._most_new_routes(movable)
        is_open = np.ones(rows, np.bool_)
        is_open[[*closed, *(place for place, route in enumerate(routes) if route.is_fixed)]] = False
        now, trial, best = (self._arrays(routes, rows) for _ in range(3))
        nodes, count = len(self.is_wanted), len(movable)
        scratch = Scratch(
            np.zeros(count, np.int64), np.zeros(count), np.zeros(nodes, np.bool_), np.zeros(rows, np.bool_)
        )
        anneal(self._prices(movable, is_open, now), now, trial, best, scratch, self._heats_s(count), self.seed)
        found = [DayRoute(int(day), tuple(row[:count].tolist())) for row, count, day in zip(*best[:3], strict=True)]
        found = [route if route.day < self.demand.days else DayRoute(0, ()) for route in found]
        kept = [old if old.is_fixed else new for old, new in zip(routes, found, strict=False)]
        return kept + [route for route in found[len(routes) :] if route.stops]

    @cached_property
    def _days(self) -> Integers:
        """The kernel's days: those of the horizon, and then the drafts'."""
        return np.array([*range(self.demand.days), *self.draft_days])

    @cached_property
    def _needs_a_route(self) -> Mask:
        return self.is_wanted | (self.demand.target_day < self.draft_days.stop) if self.draft_days else self.is_wanted

    def _most_new_routes(self, movable: Integers) -> int:
        return min(int(self._needs_a_route[movable].sum()), self.demand.crews * len(self.draft_days or self._days))

    def _heats_s(self, pylons: int) -> Floats:
        steps = min(STEPS_PER_PYLON * pylons, MOST_STEPS, STEPS_PER_SECOND * (self.seconds or math.inf))
        return self.demand.problem.workday_s * np.geomspace(HOT_SHARE, COLD_SHARE, max(LEAST_STEPS, int(steps)))

    def _arrays(self, routes: Sequence[DayRoute], rows: int) -> Routes:
        problem = self.demand.problem
        longest = min(problem.pylon_count, problem.workday_s // max(problem.inspect_s[1:].min(), 1e-3))
        counts, days, loads_s = np.zeros(rows, np.int64), np.zeros(rows, np.int64), np.zeros(rows)
        stops, route_of = np.zeros((rows, int(longest) + 1), np.int64), np.full(problem.pylon_count + 1, NOWHERE)
        for row, (day, route, _) in enumerate(routes):
            stops[row, : len(route)], route_of[list(route)] = route, row
            counts[row], days[row], loads_s[row] = len(route), day, problem.day_of(route)
        return Routes(stops, counts, days, loads_s, route_of, np.bincount(days[counts > 0], minlength=len(self._days)))

    def _prices(self, movable: Integers, is_open: Mask, start: Routes) -> Prices:
        demand, workday_s = self.demand, float(self.demand.problem.workday_s)
        leg_s = np.minimum(demand.problem.legs_with_inspection_s(), _NO_ROUTE_S)
        leg_s[0, 0] = 0
        visit = demand.visit_prices(self._days)
        visit[demand.is_too_early(self._days) & (~self.is_wanted & (start.route_of == NOWHERE))[:, None]] = BARRED
        visit[self.is_wanted, demand.days :] = BARRED
        home, move, urgency = np.full(len(leg_s), NOWHERE), np.zeros(len(leg_s)), np.full(len(leg_s), NOWHERE)
        for place, (day, route, _) in enumerate(self.homes):
            pylons = list(route)
            home[pylons], move[pylons] = place, demand.work_s[pylons]
            visit[pylons] += np.outer(move[pylons], np.arange(len(self._days)) != day)
        urgency[movable] = np.arange(len(movable))
        for pylon in np.flatnonzero((urgency == NOWHERE) & (start.route_of != NOWHERE)):  # these keep their day too
            visit[pylon, np.arange(len(self._days)) != start.days[start.route_of[pylon]]] = BARRED
        crews = np.where(np.arange(demand.days) < demand.first_open_day, 0, demand.crews)
        omission = demand.omission_prices(self._needs_a_route)
        if self.draft_days:
            crews = np.r_[start.used[: demand.days], np.full(len(self.draft_days), demand.crews)]
            omission[start.route_of != NOWHERE] = BARRED  # so that none gives way to a pylon of the drafts
        crew_day, near = CREW_DAY_PRICE * workday_s, _nearest(leg_s, movable)
        # Sections count only once the crew-days are settled, so that they can cost none, nor a due date.
        split_s = min(demand.problem.split_s, MOST_SPLIT_SHARE * workday_s) if self.draft_days else 0.0
        sections = demand.problem.neighbours_of, float(split_s)
        return Prices(
            leg_s, visit, omission, move, home, crew_day, workday_s, crews, is_open, movable, urgency, near, *sections
        )


def _nearest(leg_s: Floats, pylons: Integers) -> Integers:
    """By the time that a shared route saves, since a leg's own time is mostly the walks at its two ends."""
    alone_s = np.minimum(leg_s[0, pylons] + leg_s[pylons, 0], _NO_ROUTE_S)
    among_s = leg_s[np.ix_(pylons, pylons)]
    apart_s = among_s + among_s.T - (alone_s + alone_s[:, None]) / 2
    np.fill_diagonal(apart_s, -np.inf)
    return np.ascontiguousarray(pylons[np.argsort(apart_s, axis=1, kind="stable")[:, :MOST_RUINED]])
