"""The plan of the coming days: from dates and the published plan to the search's numbers, and back to a document."""

import datetime as dt
import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..messages import Message, some_of
from ..plans.calendar import working_dates
from ..plans.document import DueState, Horizon, Missed, PlanDocument, Reason, Team
from ..plans.timetable import label
from ..routing.bounds.prove import quick_bounds
from ..routing.horizon.demand import LOOK_BEYOND_DAYS, Demand
from ..routing.horizon.placing import DayRoute
from ..routing.horizon.planning import days_late, plan_days, without_late_routes
from ..routing.horizon.sliding import slid
from ..routing.problem import Plan
from ..sites.inspections import Inspection
from ..sites.model import ListedDates, PylonId, PylonIndex
from .baseline import ROUTE_SETTINGS, Baseline
from .due_dates import due_dates, last_inspections
from .jobs import Jobs
from .outlook import OUTLOOK_DAYS, outlook
from .problem import PlanningProblem
from .ranking import Rank, rank
from .score import score
from .shifts import Shift, ShiftRoute, numbered
from .sparse_proof import with_true_bounds
from .workload import Workload

EARLY_SHARE = 0.25  # of its cycle: how much earlier a pylon may be inspected for the sake of its halt


class ComingDays:
    """One run under `--horizon`. `baseline` is the last plan that was published under it."""

    def __init__(
        self,
        work: Workload,
        listed: Mapping[PylonId, ListedDates],
        inspections: Collection[Inspection],
        baseline: Baseline | None,
        today: dt.date,
    ) -> None:
        settings, pylons = work.settings, work.ground.survey.pylons
        assert settings.horizon
        assert settings.crews
        self._work, self._settings, self._crews, self._today = work, settings, settings.crews, today
        self._baseline, self._before = baseline, baseline.document.horizon if baseline else None
        self._last_number = self._before.last_number if self._before else 0
        own = {index: listed[site.id] for index, site in work.sites.items() if site.id in listed}
        records = [*inspections, *(Inspection(index - 1, dates.last) for index, dates in own.items() if dates.last)]
        self._dated_after_today = sorted({pylons[position].id for position, date in records if date > today})
        lasts = last_inspections(records, today)
        self.dates, self._due_states = due_dates(pylons, own, lasts, self._earlier_due_states(), settings, today)
        start = max(today, settings.first_day or today)
        self._until = start + dt.timedelta(settings.horizon - 1)
        self._calendar = working_dates(settings, start, settings.horizon + LOOK_BEYOND_DAYS)
        self._days = [date for date in self._calendar if date <= self._until]

    def problem(self) -> PlanningProblem:
        problem = self._work.problem(self._baseline, self._staying(), self._due_together)
        horizon = Horizon(
            today=self._today,
            until=self._until,
            working_days=self._days,
            next_working_day=next(date for date in self._calendar if date > self._today),
            missed=self._missed,
            clocks=self._due_states,
        )
        sites = {index: site.model_copy(update=self.dates[index]._asdict()) for index, site in problem.sites.items()}
        return replace(problem, sites=sites, horizon=horizon)

    def plan(self) -> PlanDocument:
        problem = self.problem()
        jobs, unplanned = problem.jobs, problem.left_out([])
        demand, kept = self._demand(problem, unplanned), self._kept(jobs, unplanned)
        if self._reason_to_start_anew:
            kept = [] if self._settings.fresh else without_late_routes(demand, kept)
        may_regroup = self._has_anything_changed([len(jobs.pylons_at(route.stops)) for route in kept])
        routes, reasons = self._routes(demand, kept, self._lost(jobs, unplanned, kept), may_regroup)
        routes.sort()
        document = score(problem, self._with_crews(problem, routes), self._bounded(problem, routes)).verified()
        document.regrouped_for = [self._reason_to_start_anew] if self._reason_to_start_anew else reasons
        assert document.horizon
        document.horizon.last_number = max([self._last_number, *(team.number for team in document.teams)])
        if document.late:
            calendar = working_dates(self._settings, self._calendar[0], len(self._days) + OUTLOOK_DAYS)
            document.horizon.crews_needed, document.horizon.cleared_on = outlook(demand, routes, self._today, calendar)
        for warning in self._warnings(document):
            self._work.progress.warn(warning)
        return document

    def _routes(
        self, demand: Demand, kept: Sequence[DayRoute], lost: Sequence[DayRoute], may_regroup: bool
    ) -> tuple[list[DayRoute], list[Reason]]:
        """Lost routes stay whole if that costs nothing. They move other routes only if that reduces lateness."""

        def planned(start: Sequence[DayRoute]) -> tuple[list[DayRoute], list[Reason], Rank]:
            seed, seconds = self._settings.seed, self._settings.seconds
            routes, reasons = plan_days(demand, start, may_regroup=may_regroup, seed=seed, seconds=seconds)
            days_s = [demand.problem.day_of(route.stops) for route in routes]
            return routes, list(reasons), rank(demand.problem, days_s, days_late=days_late(demand, routes).values())

        routes, reasons, regrouped = planned(kept)
        if lost:
            whole_routes, whole_reasons, whole = planned(start := slid(demand, kept, lost))
            if whole.lateness < regrouped.lateness:
                return whole_routes, whole_reasons if set(kept) <= set(start) else ["due_date"]
            if set(kept) <= set(start) and whole.lateness == regrouped.lateness and whole.teams <= regrouped.teams:
                return whole_routes, whole_reasons
        return routes, reasons

    def _staying(self) -> set[PylonIndex]:
        """The pylons of published routes whose halts are kept."""
        if self._reason_to_start_anew:
            return set()
        return {index for _, _, indices in (*self._published(), *self._not_worked()) for index in indices}

    def _due_together(self, indices: Sequence[int]) -> list[list[int]]:
        """These pylons in groups that can share a halt without wasting much of anybody's cycle."""
        groups: list[list[int]] = []
        dates = {index: self.dates[PylonIndex(index)] for index in indices}
        for index in sorted(indices, key=lambda index: dates[index].due or dt.date.max):
            own, first = dates[index], dates[groups[-1][0]].due if groups else None
            early_days = EARLY_SHARE * own.cycle_days if own.cycle_days else self._settings.horizon or 0
            if groups and (own.due == first or (own.due and first and (own.due - first).days <= early_days)):
                groups[-1].append(index)
            else:
                groups.append([index])
        return groups

    def _warnings(self, document: PlanDocument) -> Iterator[Message]:
        names = {site.index: label(site) for site in document.sites()}
        listed = {state.index for state in self._due_states}
        if self._dated_after_today:
            yield Message("horizon.dated_after_today", today=self._today, names=some_of(self._dated_after_today))
        if never := [label(site) for site in document.not_due if not (site.due or site.index in listed)]:
            yield Message("horizon.never_due", n=len(never), names=some_of(never))
        if not self._days:
            yield Message("horizon.no_working_day", until=self._until)
        for missed in self._missed:
            pylons = some_of([names[index] for index in missed.indices], 5)
            code = "horizon.missed_day" if missed.is_whole else "horizon.missed_pylons"
            yield Message(code, team=missed.team, crew=missed.crew, date=missed.date, names=pylons)

    def _earlier_due_states(self) -> dict[PylonIndex, DueState]:
        if not (self._baseline and self._before):
            return {}
        return {index: each for each in self._before.clocks if (index := self._baseline.index_today(each.index))}

    @cached_property
    def _reason_to_start_anew(self) -> Reason | None:
        if self._baseline is None:
            return None
        if self._settings.fresh:
            return "fresh"
        return None if self._baseline.has_same((*ROUTE_SETTINGS, "crews"), self._settings) else "settings"

    def _demand(self, problem: PlanningProblem, unplanned: Collection[int]) -> Demand:
        jobs = problem.jobs
        due, cycle = np.full((2, len(jobs.places)), math.inf)
        for node in jobs.nodes - unplanned:
            for dates in (self.dates[index] for index in jobs[node].pylons):
                due[node] = min(due[node], (dates.due - self._today).days if dates.due else math.inf)
                cycle[node] = min(cycle[node], dates.cycle_days or math.inf)
        offsets = np.array([(date - self._today).days for date in self._calendar])
        # Once today's work is being recorded, a crew whose route has gone from the plan is not free.
        under_way = self._baseline and offsets[0] == 0 and any(each.last == self._today for each in self.dates.values())
        lost = jobs.route_of(index for missed in self._missed if missed.is_whole for index in missed.indices)
        lost = tuple(node for node in lost if math.isfinite(due[node]))
        days, first_open = len(self._days), int(bool(under_way))
        return Demand(problem.routing, offsets, days, due, cycle, self._crews, first_open, lost, problem.via_neighbours)

    def _kept(self, jobs: Jobs, unplanned: Collection[int]) -> list[DayRoute]:
        routes, taken = [], set(unplanned)
        for day, is_fixed, indices in self._published():
            if stops := tuple(node for node in jobs.route_of(indices) if node not in taken):
                routes.append(DayRoute(day, stops, is_fixed))
                taken.update(stops)  # a halt that is chosen anew may join pylons of two routes
        return routes

    def _published(self) -> Iterator[tuple[int, bool, list[PylonIndex]]]:
        """The routes whose day and crew are still there: the day, whether it is fixed, and the pylons that stay."""
        if self._baseline is None:
            return
        fixed_until = working_dates(self._settings, self._today + dt.timedelta(1), 1)[0]
        for team in self._baseline.document.teams:
            if team.date and team.date in self._days and team.crew and team.crew <= self._crews:
                is_fixed = team.date <= fixed_until
                indices = [index for index in self._baseline.indices_of(team.stops) if self._stays(index, is_fixed)]
                yield self._days.index(team.date), is_fixed, indices

    def _lost(self, jobs: Jobs, unplanned: Collection[int], kept: Sequence[DayRoute]) -> list[DayRoute]:
        routes, taken = [], set(unplanned).union(*(route.stops for route in kept))
        for day, _, indices in () if self._reason_to_start_anew else self._not_worked():
            if stops := tuple(node for node in jobs.route_of(indices) if node not in taken):
                routes.append(DayRoute(day, stops))
                taken.update(stops)
        return routes

    def _not_worked(self) -> Iterator[tuple[int, Team, list[PylonIndex]]]:
        """The routes whose day passed with no record, or was given off: the next working day, and the pylons."""
        missed = {each.team for each in self._missed if each.is_whole}
        for team in self._baseline.document.teams if self._baseline else ():
            assert self._baseline
            is_off = team.date and self._today <= team.date <= self._until and team.date not in self._days
            if team.date and (is_off or team.number in missed):
                indices = [index for index in self._baseline.indices_of(team.stops) if self._stays(index, True)]
                yield bisect_left(self._days, team.date), team, indices

    def _stays(self, index: PylonIndex, is_fixed: bool) -> bool:
        assert self._baseline
        assert self._before
        then, now = self._baseline.sites[index], self.dates[index]
        is_inspected = now.last is not None and now.last > (then.last or dt.date.min)
        is_put_off = now.due is None or now.due > max(then.due or dt.date.max, self._until)
        if is_inspected and now.last and (is_put_off or now.last >= self._before.today):
            return False
        return is_fixed or not is_put_off

    def _has_anything_changed(self, kept_pylons: Sequence[int]) -> bool:
        """If not, a second search could only regroup by luck."""
        if not (self._baseline and self._before) or self._reason_to_start_anew:
            return True
        plan = self._baseline.document
        return (
            (self._before.today, self._before.working_days) != (self._today, self._days)
            or {index: site.due for index, site in self._baseline.sites.items()}
            != {index: each.due for index, each in self.dates.items()}
            or kept_pylons != [len(team.stops) for team in plan.teams]
            or bool(plan.unplanned or plan.done)
        )

    @cached_property
    def _missed(self) -> list[Missed]:
        """The routes of past days with pylons that have no record. They are named for the whole of today."""
        return [each for each in self._past_routes() if each.indices]

    def _past_routes(self) -> Iterator[Missed]:
        if not (self._baseline and self._before):
            return
        baseline = self._baseline

        def unrecorded(indices: Sequence[PylonIndex]) -> list[PylonIndex]:
            then = baseline.sites
            return [
                index
                for index in indices
                if (self.dates[index].last or dt.date.min) <= (then[index].last or dt.date.min)
            ]

        for missed in self._before.missed if self._before.today == self._today else ():
            indices = [index for old in missed.indices if (index := baseline.index_today(old))]
            left = unrecorded(indices)
            yield missed.model_copy(update={"indices": left, "is_whole": missed.is_whole and left == indices})
        for team in baseline.document.teams:
            if team.date and team.crew and team.date < self._today:
                left = unrecorded(indices := baseline.indices_of(team.stops))
                yield Missed(team=team.number, crew=team.crew, date=team.date, indices=left, is_whole=left == indices)

    def _with_crews(self, problem: PlanningProblem, routes: Sequence[DayRoute]) -> list[ShiftRoute]:
        """A route keeps its crew if that is free. Any other goes to the free crew with the fewest hours, in turns."""
        nodes, dates = [route.stops for route in routes], [self._days[route.day] for route in routes]
        before: list[Team | None] = [None] * len(routes)
        if self._baseline and not self._settings.fresh:
            before = self._baseline.predecessors(nodes, problem.jobs, since=self._today)
            whole = {frozenset(problem.jobs.route_of(indices)): team for _, team, indices in self._not_worked()}
            before = [old or whole.get(frozenset(own)) for old, own in zip(before, nodes, strict=True)]
        shifts: dict[int, Shift] = {}
        hours_s: Counter[int] = Counter()
        for at, old in sorted(enumerate(before), key=lambda each: each[1].date != dates[each[0]] if each[1] else 2):
            busy = {shift.crew for shift in shifts.values() if shift.date == dates[at]}
            free = [crew for crew in range(1, self._crews + 1) if crew not in busy]
            in_turn = min(free, key=lambda crew: (hours_s[crew], (crew - 1 - self._last_number) % self._crews))
            crew = old.crew if old and old.crew in free else in_turn
            shifts[at] = Shift(round(problem.routing.workday_s), crew, routes[at].day + 1, dates[at])
            hours_s[crew] += round(problem.routing.day_of(nodes[at]))
        return numbered(nodes, [shifts[at] for at in range(len(routes))], before, self._last_number)

    def _bounded(self, problem: PlanningProblem, routes: Sequence[DayRoute]) -> Plan:
        """The routes with the bounds of a plan for their own pylons."""
        stops, routing = tuple(route.stops for route in routes), problem.routing
        bounds = quick_bounds(routing.restricted([0, *sorted(set().union(*stops))]), len(stops))
        return with_true_bounds(problem, Plan(stops, tuple(map(routing.day_of, stops)), bounds), self._work.progress)
