"""One run of the kernel: from routes and prices to its arrays, and back."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, Mask
from ..problem import LONGER_THAN_ANY_DAY_S, in_blocks
from ..search.leg_tables import least_added_s_of
from .demand import CREW_DAY_PRICE, Demand
from .kernel import BARRED, MOST_RUINED, NOWHERE, Prices, Routes, Scratch, anneal
from .staffing import DayRoute, jobs_in

STEPS_PER_PYLON = 300
LEAST_STEPS, MOST_STEPS = 3_000, 150_000
STEPS_PER_SECOND = 15_000  # a cautious forecast for one of a plan's three runs, which turns `seconds` into steps
HOT_SHARE, COLD_SHARE = 0.01, 0.0002  # of the workday
THOROUGH_STEPS, THOROUGH_WORK = 3, 1.5e8  # times the usual steps, as far as steps times pylons stay within this
THOROUGH_HEAT = 2.5
MANY_PYLONS = 400  # with so many to move, most routes are passed over as full. With fewer, every route is tried
MOST_SPLIT_SHARE = 0.1  # of the workday, so that no section is worth a spare day


class ShareRange(NamedTuple):
    """The share of its length that each day should take, and the price of a second outside it."""

    least_share: float = 0.0
    most_share: float = 1.0
    price: float = 0.0


@dataclass(frozen=True)
class Placing:
    demand: Demand
    is_wanted: Mask  # by node: worth a crew-day of its own
    seed: int = 0
    seconds: float | None = None
    homes: Sequence[DayRoute] = field(default=())  # the first routes as they were published: leaving one has a price
    # With these, no route is added to the horizon. The pylons that follow get drafts of routes, which are not kept.
    draft_days: range = range(0)
    window: ShareRange | None = None  # with one, no route is added or given up, and no pylon is dropped
    most_new_routes: float = math.inf
    is_thorough: bool = False  # a campaign is planned once: it searches longer, and keeps sections from the start

    def placed(
        self, routes: Sequence[DayRoute], pylons: Collection[int], closed: Collection[int] = ()
    ) -> list[DayRoute]:
        """The cheapest routes found by placing or moving these pylons. Those that are or count as `closed` stay.

        Each route keeps its place, even if it is empty now, and new routes follow.
        """
        demand, staff = self.demand, self.demand.staff
        is_over = [demand.problem.day_of(route.stops) > staff.lengths_s[route.kind] for route in routes]
        shut = {*closed, *(place for place, route in enumerate(routes) if route.is_closed or is_over[place])}
        shut |= {place for place, route in enumerate(routes) if self.window and not route.stops}
        staying = {*np.flatnonzero(staff.is_held).tolist(), *jobs_in(routes[place] for place in shut)}
        movable = np.array(sorted(set(pylons) - staying, key=lambda pylon: (demand.due[pylon], pylon)))
        if not len(movable) or not demand.days:
            return list(routes)
        rows = len(routes) + self._most_new_routes(movable)
        is_open = ~np.isin(np.arange(rows), list(shut))
        roaming = [at for at, route in enumerate(routes) if not is_over[at] and set(route.stops) & set(demand.unseated)]
        now, trial, best = (self._arrays(routes, rows) for _ in range(3))
        nodes, count = len(self.is_wanted), len(movable)
        scratch = Scratch(
            np.zeros(count, np.int64), np.zeros(count), np.zeros(nodes, np.bool_), np.zeros(rows, np.bool_)
        )
        prices = self._prices(movable, is_open, np.array(roaming, np.int64), now)
        anneal(prices, now, trial, best, scratch, self._heats_s(count), self.seed)
        found = []
        for row, count, shift in zip(*best[:3], strict=True):
            day, kind = divmod(int(shift), staff.kinds)
            found.append(
                DayRoute(day, tuple(row[:count].tolist()), False, kind) if day < demand.days else DayRoute(0, ())
            )
        kept = [
            old if at in shut and at not in roaming else found[at]._replace(is_closed=old.is_closed)
            for at, old in enumerate(routes)
        ]
        return kept + [route for route in found[len(routes) :] if route.stops]

    @cached_property
    def _days(self) -> Integers:
        """The kernel's days: those of the horizon, and then the drafts'."""
        return np.array([*range(self.demand.days), *self.draft_days])

    @cached_property
    def _needs_a_route(self) -> Mask:
        return self.is_wanted | (self.demand.target_day < self.draft_days.stop) if self.draft_days else self.is_wanted

    def _most_new_routes(self, movable: Integers) -> int:
        shifts = 0 if self.window else self.demand.staff.crews[list(self.draft_days) or self._days].sum()
        return int(min(self._needs_a_route[movable].sum(), shifts, self.most_new_routes))

    def _heats_s(self, pylons: int) -> Floats:
        steps, heat_s = min(STEPS_PER_PYLON * pylons, MOST_STEPS), self.demand.problem.workday_s
        if self.is_thorough:
            steps, heat_s = max(steps, min(THOROUGH_STEPS * steps, int(THOROUGH_WORK / pylons))), THOROUGH_HEAT * heat_s
        steps = int(min(steps, STEPS_PER_SECOND * (self.seconds or math.inf)))
        return heat_s * np.geomspace(HOT_SHARE, COLD_SHARE, max(LEAST_STEPS, steps))

    def _arrays(self, routes: Sequence[DayRoute], rows: int) -> Routes:
        problem, kinds = self.demand.problem, self.demand.staff.kinds
        longest = min(problem.pylon_count, problem.workday_s // max(problem.inspect_s[1:].min(), 1e-3))
        longest = max([int(longest), *(len(route.stops) for route in routes)])
        counts, shifts, loads_s = np.zeros(rows, np.int64), np.zeros(rows, np.int64), np.zeros(rows)
        stops, route_of = np.zeros((rows, longest + 1), np.int64), np.full(problem.pylon_count + 1, NOWHERE)
        for row, (day, route, _, kind) in enumerate(routes):
            stops[row, : len(route)], route_of[list(route)] = route, row
            counts[row], shifts[row], loads_s[row] = len(route), day * kinds + kind, problem.day_of(route)
        used = np.bincount(shifts[counts > 0], minlength=len(self._days) * kinds)
        return Routes(stops, counts, shifts, loads_s, route_of, used)

    def _prices(self, movable: Integers, is_open: Mask, roaming: Integers, start: Routes) -> Prices:
        demand, staff, workday_s = self.demand, self.demand.staff, float(self.demand.problem.workday_s)
        leg_s, visit = demand.leg_s, self._visit_prices(start)
        home, move, urgency = np.full(len(leg_s), NOWHERE), np.zeros(len(leg_s)), np.full(len(leg_s), NOWHERE)
        for place, (day, route, _, kind) in enumerate(self.homes):
            pylons = list(route)
            home[pylons], move[pylons] = place, demand.work_s[pylons]
            visit[pylons] += np.outer(move[pylons], np.arange(visit.shape[1]) != day * staff.kinds + kind)
        urgency[movable] = np.arange(len(movable))
        staying = set(np.flatnonzero((urgency == NOWHERE) & (start.route_of != NOWHERE)).tolist())
        for pylon in staying.difference(demand.unseated):  # these keep their shift too
            visit[pylon, np.arange(visit.shape[1]) != start.shifts[start.route_of[pylon]]] = BARRED
        crews, omission = staff.crews[self._days].ravel(), demand.omission_prices(self._needs_a_route)
        crews[: demand.first_open_day * staff.kinds] = 0
        # Sections count only once the crew-days are settled, so that they can cost none, nor a due date.
        is_settled = bool(self.draft_days or self.window)
        if self.draft_days:
            crews[: demand.days * staff.kinds] = start.used[: demand.days * staff.kinds]
        if is_settled:
            omission[start.route_of != NOWHERE] = BARRED  # so that none gives way to a pylon of the drafts
        split_s = float(min(demand.problem.split_s, MOST_SPLIT_SHARE * workday_s) * (is_settled or self.is_thorough))
        crew_day = CREW_DAY_PRICE * workday_s * (-1 if self.window else 1)  # a reward, so that no route is emptied
        shifts = crew_day, workday_s, np.tile(staff.lengths_s, len(self._days)), crews
        changing = is_open, is_open | np.isin(np.arange(len(is_open)), roaming), roaming
        near, least_added_s = _nearest(leg_s, movable), np.full(len(leg_s), -np.inf)
        if len(movable) >= MANY_PYLONS:
            least_added_s[movable] = least_added_s_of(leg_s, movable, near)
        nearby = near, least_added_s, demand.problem.neighbours_of
        least, most, outside = map(float, self.window or ShareRange())
        return Prices(
            leg_s,
            visit,
            omission,
            move,
            home,
            *shifts,
            *changing,
            movable,
            urgency,
            *nearby,
            split_s,
            least,
            most,
            outside,
        )

    def _visit_prices(self, start: Routes) -> Floats:
        """By node and shift."""
        demand = self.demand
        visit = demand.visit_prices(self._days)
        visit[demand.is_too_early(self._days) & (~self.is_wanted & (start.route_of == NOWHERE))[:, None]] = BARRED
        visit[self.is_wanted, demand.days :] = BARRED
        allowed = np.where(demand.staff.allows(range(len(visit)), self._days), visit[:, :, None], BARRED)
        return allowed.reshape(len(visit), -1)


def _nearest(leg_s: Floats, pylons: Integers) -> Integers:
    """By the time that a shared route saves, since a leg's own time is mostly the walks at its two ends."""
    alone_s = np.minimum(leg_s[0, pylons] + leg_s[pylons, 0], LONGER_THAN_ANY_DAY_S)
    nearest = np.empty((len(pylons), min(MOST_RUINED, len(pylons))), np.int64)
    for rows in in_blocks(len(pylons)):
        both_ways_s = leg_s[np.ix_(pylons[rows], pylons)] + leg_s[np.ix_(pylons, pylons[rows])].T
        apart_s = both_ways_s - (alone_s + alone_s[rows, None]) / 2
        np.fill_diagonal(apart_s[:, rows], -np.inf)
        last = nearest.shape[1] - 1
        apart_s[apart_s > np.partition(apart_s, last)[:, last, None]] = np.inf  # which makes the sort quick
        nearest[rows] = pylons[np.argsort(apart_s, kind="stable")[:, :MOST_RUINED]]
    return nearest
