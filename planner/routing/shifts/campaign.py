"""A campaign in which not every job may go in every shift: the fewest days, then the fewest routes, then balance.

It starts from routes that the search for equal shifts has found, or from the published ones.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...planning.ranking import Goal, Rank
from ..arrays import Floats, Integers, Mask
from ..problem import PADDING_S, Problem, Route
from .demand import Demand
from .limits import fitted, forced, in_equal_shares, in_order, rank_of, with_dates_kept
from .placing import Placing
from .seating import seated
from .staffing import ANY_DAY, DayRoute, Staffing, jobs_in

LAST_DAY_PRICE = 0.1  # of a job's own work


class _AllDue(Demand):
    """Every job is due on the last day. Earlier days are a little better, so that no crew waits while others work."""

    def visit_prices(self, days: Integers) -> Floats:
        price = LAST_DAY_PRICE if self.staff.kinds > 1 else 0.0  # with one kind, any route can go on any day
        return np.asarray(price * self.work_s[:, None] * days / self.days)

    def is_too_early(self, days: Integers) -> Mask:
        return np.zeros((len(self.due), len(days)), np.bool_)


@dataclass(frozen=True)
class ShiftCampaign:
    problem: Problem
    staff: Staffing  # with more days than any plan needs
    first_open_day: int = 0
    seed: int = 0
    seconds: float | None = None
    own: Sequence[DayRoute] = ()  # the planner's routes that have no shift yet

    def from_nothing(self, start: Sequence[Route]) -> list[DayRoute]:
        """`start` has the jobs beside the planner's routes, in routes for the longest day."""
        own, start = self._joined(start)
        shifts = np.cumsum(self.staff.crews.sum(axis=1))
        placing, routes = self._seated(int(shifts.searchsorted(len(own) + len(start))) + 1, [], own)
        routes = self._with_start(placing.demand, routes, start)
        routes = [
            route if route.stops in start or route.is_closed else in_order(placing.demand, route) for route in routes
        ]
        found = [routes] if self._jobs <= jobs_in(routes) else []
        # Where every route of the start found a shift that it fits, it is as good as the search for equal shifts.
        is_start = {route.stops for route in routes if not route.is_closed} == set(start)
        if not (found and is_start) or np.ptp(self.staff.lengths_s):
            placing, routes = self._completed(placing, routes, self._jobs)
            found.append(in_equal_shares(placing, self._used(routes)))
        best = min(found, key=lambda each: self._rank(placing.demand, each))
        return seated(placing.demand, [], new=self._used(best), keeps_lengths=True)  # each as early as it can be

    def repaired(
        self, kept: Sequence[DayRoute], lost: Sequence[DayRoute], *, may_regroup: bool
    ) -> tuple[list[DayRoute], Goal | None]:
        """The `kept` routes stay as far as they can. Without `may_regroup`, they take no other jobs either."""
        last_day = max((route.day for route in (*kept, *lost)), default=0)
        placing, routes = self._seated(last_day + 1, kept, self.own, lost)
        routes = [fitted(placing.demand, route) for route in routes]
        whole = {route.stops for route in (*kept, *lost)}
        unchanged = [at for at, route in enumerate(routes) if route.stops in whole]
        closed, waiting = [] if may_regroup else unchanged, self._jobs - jobs_in(routes)
        placing, found = self._completed(placing, routes, waiting, closed=closed)
        found = in_equal_shares(placing, found, [at for at in unchanged if found[at] == routes[at]])
        if not may_regroup:
            return self._used(found), None
        homing = replace(placing, homes=found)
        regrouped = self._completed(homing, found, self._jobs)[1]
        regrouped = in_equal_shares(homing, regrouped if len(self._used(regrouped)) < len(self._used(found)) else found)
        ranks = [self._rank(placing.demand, each)[1] for each in (regrouped, found)]
        gain = ranks[0].gain_over(ranks[1], least_s=PADDING_S)
        return self._used(regrouped if gain else found), gain

    @cached_property
    def _jobs(self) -> set[int]:
        """Those that some crew can visit in a day of their own."""
        fits = self.problem.round_trip_days_s()[:, None] <= self.staff.lengths_s
        return set(np.flatnonzero((fits & self.staff.may_visit).any(axis=1) & ~self.staff.is_held).tolist()) - {0}

    def _placing(self, days: int) -> Placing:
        due = np.r_[np.inf, np.full(self.problem.pylon_count, days - 1.0)]
        dates, cycle = np.arange(days + 1), np.full(len(due), np.inf)
        demand = _AllDue(self.problem, dates, days, due, cycle, self.staff, self.first_open_day, handed_out_days=0)
        demand = replace(demand, unseated=tuple(jobs_in(self.own)))
        return Placing(demand, np.isfinite(due), self.seed, self.seconds, is_thorough=True)

    def _seated(
        self, days: int, kept: Sequence[DayRoute], own: Sequence[DayRoute], lost: Sequence[DayRoute] = ()
    ) -> tuple[Placing, list[DayRoute]]:
        """With as many days as the work, the fixed dates and the planner's routes need at least."""
        days = max(days, int(self.staff.fixed_day.max()) + 1, self._days_for(self._jobs, self.first_open_day))
        for _ in range(len(self.staff.crews) - days):
            placing = self._placing(days)
            routes = seated(placing.demand, kept, lost, own)
            seats = {route.stops for route in routes}
            waiting = [route for route in (*kept, *lost, *own) if route.stops not in seats and self._has_a_crew(route)]
            if not waiting:
                break
            days += max(1, len(waiting) // int(self.staff.crews.max(axis=0).sum()))
        return placing, routes

    def _has_a_crew(self, route: DayRoute) -> bool:
        """Whether a further day could take the route whole."""
        staff, stops = self.staff, list(route.stops)
        fits = staff.is_held[stops].any() | (self.problem.day_of(route.stops) <= staff.lengths_s)
        return bool((staff.may_visit[stops].all(axis=0) & fits).any() and (staff.fixed_day[stops] == ANY_DAY).all())

    def _joined(self, start: Sequence[Route]) -> tuple[list[DayRoute], list[Route]]:
        """Each open route of the planner's replaces the one that has most of its jobs, and fills up from it."""
        rest, joined = dict(enumerate(start)), []
        for route in self.own:
            day = self.staff.fixed_day[route.stops[0]]
            is_called_out = day != ANY_DAY and self.staff.is_day_off[day].any()
            shared = {at: len(set(stops) & set(route.stops)) for at, stops in rest.items()}
            for node in rest.pop(max(shared, key=shared.__getitem__)) if any(shared.values()) else ():
                longer = self.problem.cheapest_insertion(route.stops, node)[1]
                is_free = not self.staff.is_pinned[node] and self.staff.may_visit[node].all()
                if is_free and not is_called_out and self.problem.day_of(longer) <= self.staff.lengths_s.min():
                    route = route._replace(stops=longer)
            joined.append(route)
        free = (tuple(node for node in stops if not self.staff.is_held[node]) for stops in rest.values())
        return joined, list(filter(None, free))

    def _with_start(self, demand: Demand, routes: list[DayRoute], start: Sequence[Route]) -> list[DayRoute]:
        """Each route of the start in the free shift that keeps most of it."""
        from scipy.optimize import linear_sum_assignment

        staff = self.staff
        days, kinds = staff.free_shifts(demand.days, routes, len(routes) + len(start))
        kept_s = np.zeros((len(start), len(days)))
        for row, stops in zip(kept_s, start, strict=True):
            share = staff.allows(stops, range(demand.days)).mean(axis=0)[days, kinds]
            row[:] = np.minimum(share * self.problem.day_of(stops), staff.lengths_s[kinds]) - days / demand.days
        for at, seat in zip(*linear_sum_assignment(kept_s, maximize=True), strict=True):
            route = staff.allowed_part(DayRoute(int(days[seat]), start[at], False, int(kinds[seat])))
            routes.append(fitted(demand, route))
        return routes

    def _completed(
        self, placing: Placing, routes: list[DayRoute], movable: Collection[int], *, closed: Sequence[int] = ()
    ) -> tuple[Placing, list[DayRoute]]:
        """With every job, in as many more days as that takes."""
        if self.problem.teams:  # their number is given, so a day may run over
            for node in sorted(self._jobs - jobs_in(routes)):
                routes = forced(placing.demand, routes, node, may_open=len(self._used(routes)) < self.problem.teams)
            return placing, routes
        routes = with_dates_kept(placing, list(routes))
        undated = {node for node in self._jobs if self.staff.fixed_day[node] == ANY_DAY}
        while True:
            waiting = undated - jobs_in(routes)
            enough = 2 * placing.demand.work_s[list(waiting)].sum() / self.staff.lengths_s.min() + 2 * self.staff.kinds
            routes = replace(placing, most_new_routes=enough).placed(routes, {*waiting, *movable}, closed)
            if not (waiting := undated - jobs_in(routes)):
                return placing, routes
            more = self._placing(self._days_for(waiting, placing.demand.days))
            placing, movable = replace(more, homes=placing.homes), {*movable, *waiting}

    def _days_for(self, jobs: Collection[int], first_day: int) -> int:
        """The least length if these jobs begin on that day, from the hours of the crews that may take them."""
        travel_s, nodes = self.problem.travel_s, sorted(jobs)
        legs_in_s = [np.delete(travel_s[:, node], node).min() for node in nodes]
        work_s, may_visit = self.problem.inspect_s[nodes] + legs_in_s, self.staff.may_visit[nodes]
        days = [first_day]
        for kinds in np.unique(may_visit, axis=0):
            hours_s = np.cumsum(self.staff.hours_s[first_day:] @ kinds)
            days.append(
                first_day + 1 + int(hours_s.searchsorted(max(1, work_s[(may_visit <= kinds).all(axis=1)].sum())))
            )
        return max(days)

    def _rank(self, demand: Demand, routes: Sequence[DayRoute]) -> tuple[int, Rank]:
        """The planner's closed routes are the same in every plan, and stay out of the balance."""
        days = max((route.day for route in self._used(routes)), default=0)
        rank = rank_of(demand, [route for route in routes if not route.is_closed])
        return days, rank._replace(lateness=0)

    @staticmethod
    def _used(routes: Sequence[DayRoute]) -> list[DayRoute]:
        return [route for route in routes if route.stops]
