"""The plan of the coming days: from dates and the published plan to the search's numbers, and back to a document."""

import datetime as dt
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..messages import Message, some_of
from ..plans.calendar import works_on
from ..plans.document import DueState, Horizon, PlanDocument, Reason, Team, Unfixed
from ..plans.due_status import teams_by_pylon
from ..plans.terms import crew_label, crew_name_in
from ..plans.timetable import label
from ..progress import SILENT
from ..routing.shifts.demand import LOOK_BEYOND_DAYS, Demand
from ..routing.shifts.horizon import plan_days, without_late_routes
from ..routing.shifts.limits import rank_of
from ..routing.shifts.seating import seated
from ..routing.shifts.staffing import DayRoute, jobs_in
from ..sites.crew_model import OwnRoutes
from ..sites.inspections import Inspection
from ..sites.model import ListedDates, PylonId, PylonIndex
from .baseline import ROUTE_SETTINGS, Baseline
from .due_dates import due_dates, last_inspections
from .earlier_days import EarlierDays
from .outlook import OUTLOOK_DAYS, outlook
from .problem import PlanningProblem
from .ranking import Rank
from .rota import Rota, start_from
from .score import score
from .shifts import ShiftRoute, numbered
from .sparse_proof import with_quick_bounds
from .workload import Workload

EARLY_SHARE = 0.25  # of its cycle: how much earlier a pylon may be inspected for the sake of its halt


def plan_coming_days(
    work: Workload,
    listed: Mapping[PylonId, ListedDates],
    inspections: Collection[Inspection],
    baseline: Baseline | None,
    today: dt.date,
) -> PlanDocument:
    document = ComingDays(work, listed, inspections, baseline, today).plan()
    if work.own:
        free = replace(
            work, settings=work.settings.model_copy(update={"fresh": True}), own=OwnRoutes(), progress=SILENT
        )
        plan = ComingDays(free, listed, inspections, baseline, today).plan()
        document.unfixed = Unfixed(teams=len(plan.teams), total_seconds=plan.total_seconds, late=len(plan.late))
    return document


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
        self._work, self._settings, self._today = work, settings, today
        self._baseline, self._before = baseline, baseline.document.horizon if baseline else None
        self._last_number = self._before.last_number if self._before else 0
        own = {index: listed[site.id] for index, site in work.sites.items() if site.id in listed}
        records = [*inspections, *(Inspection(index - 1, dates.last) for index, dates in own.items() if dates.last)]
        self._dated_after_today = sorted({pylons[position].id for position, date in records if date > today})
        lasts = last_inspections(records, today)
        self.dates, self._due_states = due_dates(pylons, own, lasts, self._earlier_due_states(), settings, today)
        start = max(today, settings.first_day or today)
        self._until = start + dt.timedelta(settings.horizon - 1)
        self._rota = Rota(settings, work.crews, work.own, start, settings.horizon + LOOK_BEYOND_DAYS)
        self._calendar = self._rota.dates
        self._days = [date for date in self._calendar if date <= self._until]
        (next_day,) = Rota(settings, work.crews, OwnRoutes(), today + dt.timedelta(1), 1).dates
        self._earlier = (
            EarlierDays(baseline, self.dates, today, self._until, self._days, next_day) if baseline else None
        )
        self._open_routes, self._missed = (
            (self._earlier.open_routes, self._earlier.missed) if self._earlier else ([], [])
        )

    def problem(self) -> PlanningProblem:
        work = replace(self._work, own=self._own_routes())
        problem = work.problem(self._baseline, self._staying(), self._due_together)
        crew_days = sum(works_on(self._settings, date, crew) for date in self._days for crew in work.crews.crews)
        horizon = Horizon(
            today=self._today,
            until=self._until,
            working_days=self._days,
            next_working_day=next(date for date in self._calendar if date > self._today),
            crew_days=crew_days if self._settings.crew_list else None,
            missed=self._missed,
            clocks=self._due_states,
        )
        sites = {index: site.model_copy(update=self.dates[index]._asdict()) for index, site in problem.sites.items()}
        return replace(problem, sites=sites, horizon=horizon, resumes_on=self._calendar[len(self._days)])

    def plan(self) -> PlanDocument:
        problem = self.problem()
        demand = self._demand(problem, problem.left_out([]))
        routes, reasons = self._routes(demand, problem)
        routes.sort()
        bounded = with_quick_bounds(problem, [route.stops for route in routes], self._work.progress)
        document = score(problem, self._with_crews(problem, routes), bounded).verified()
        document.regrouped_for = [self._reason_to_start_anew] if self._reason_to_start_anew else reasons
        if self._baseline and not self._reason_to_start_anew:
            document.regrouped_for[:0] = self._baseline.overruled_by(document, since=self._today)
        assert document.horizon
        document.horizon.last_number = max([self._last_number, *(team.number for team in document.teams)])
        if document.late:
            crews, days = self._work.crews, len(self._days) + OUTLOOK_DAYS
            calendar = Rota(self._settings, crews, OwnRoutes(), self._calendar[0], days).dates
            found = outlook(demand, routes, self._today, calendar, len(crews.crews))
            document.horizon.crews_needed, document.horizon.cleared_on = found
        for warning in self._warnings(document, problem):
            self._work.progress.warn(warning)
        return document

    def _routes(self, demand: Demand, problem: PlanningProblem) -> tuple[list[DayRoute], list[Reason]]:
        """Lost routes stay whole if that costs nothing. They move other routes only if that reduces lateness."""
        published = [] if self._settings.fresh else self._open_routes
        kept, lost, own = start_from(published, problem, self._rota, demand.staff)
        if self._reason_to_start_anew:
            is_held = demand.staff.is_held
            on_time, lost = without_late_routes(demand, kept), []
            kept = [route for route in kept if route in on_time or is_held[list(route.stops)].any()]
        may_fill = ~demand.is_too_early(np.array([max(demand.days - 1, 0)]))[:, 0] | ~np.isfinite(demand.cycle)
        own = [route for route in own if (may_fill | demand.is_due)[list(route.stops)].any()]
        is_waiting = bool(own or set(np.flatnonzero(demand.is_dated).tolist()) - jobs_in(kept))
        sizes = [len(problem.jobs.pylons_at(each.stops)) for each in kept]
        is_new = self._earlier is None or self._reason_to_start_anew or self._earlier.has_anything_changed(sizes)
        may_regroup = bool(is_waiting or is_new)
        kept = seated(demand, kept, new=own) if is_waiting else kept
        demand = replace(demand, unseated=tuple(jobs_in(own)))

        def planned(start: Sequence[DayRoute]) -> tuple[list[DayRoute], list[Reason], Rank]:
            seed, seconds = self._settings.seed, self._settings.seconds
            routes, reasons = plan_days(demand, start, may_regroup=may_regroup, seed=seed, seconds=seconds)
            return routes, list(reasons), rank_of(demand, routes)

        routes, reasons, regrouped = planned(kept)
        if self._baseline and not self._baseline.has_crews(problem.crews):
            # A crew that comes or goes changes the routes of the others only if a due date is at stake.
            apart_routes, apart_reasons, apart = planned([route._replace(is_closed=True) for route in kept])
            if apart.lateness <= regrouped.lateness:
                return apart_routes, apart_reasons
        if lost:
            whole_routes, whole_reasons, whole = planned(start := seated(demand, kept, lost))
            if whole.lateness < regrouped.lateness:
                return whole_routes, whole_reasons if set(kept) <= set(start) else ["due_date"]
            if set(kept) <= set(start) and whole.lateness == regrouped.lateness and whole.teams <= regrouped.teams:
                return whole_routes, whole_reasons
        return routes, reasons

    def _own_routes(self) -> OwnRoutes:
        """Without the pylons whose fixed date is met. A route without a date comes round with its pylons' cycles."""

        def is_inspected(pylon: PylonIndex, date: dt.date | None) -> bool:
            cycle_days, last, due = self.dates[pylon]
            if last is None or date:
                return bool(last and date and last >= date)
            return (self._today - last).days <= EARLY_SHARE * cycle_days if cycle_days else due is None

        own, routes = self._work.own, []
        inspected = [pylon for pylon, pin in own.pins.items() if pin.date and is_inspected(pylon, pin.date)]
        for route in own.routes:
            inspected += [pylon for pylon in route.pylons if is_inspected(pylon, route.pin.date)]
            routes.append(replace(route, pylons=tuple(pylon for pylon in route.pylons if pylon not in inspected)))
        if inspected:
            names = some_of([self._work.sites[pylon].id for pylon in inspected])
            self._work.progress.warn(Message("own_planning.already_inspected", names=names))
        pins = {pylon: pin for pylon, pin in own.pins.items() if pylon not in inspected}
        return OwnRoutes(tuple(route for route in routes if route.pylons), pins)

    def _staying(self) -> set[PylonIndex]:
        """The pylons of published routes whose halts are kept."""
        if self._reason_to_start_anew:
            return set()
        return {index for route in self._open_routes for index in route.pylons}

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

    def _warnings(self, document: PlanDocument, problem: PlanningProblem) -> Iterator[Message]:
        names = {site.index: label(site) for site in document.sites()}
        listed = {state.index for state in self._due_states}
        if self._dated_after_today:
            yield Message("horizon.dated_after_today", today=self._today, names=some_of(self._dated_after_today))
        if never := [label(site) for site in document.not_due if not (site.due or site.index in listed)]:
            yield Message("horizon.never_due", n=len(never), names=some_of(never))
        planned = teams_by_pylon(document)
        if waiting := [route.name for route in problem.own.routes if route.pylons[0] not in planned]:
            yield Message("own_planning.route_waits", routes=some_of(waiting))
        if not self._days:
            yield Message("horizon.no_working_day", until=self._until)
        for missed in self._missed:
            pylons = some_of([names[index] for index in missed.indices], 5)
            code = "horizon.missed_day" if missed.is_whole else "horizon.missed_pylons"
            who = crew_label(
                missed.crew, crew_name_in(self._baseline.document, missed.crew) if self._baseline else None
            )
            yield Message(code, team=missed.team, who=who, date=missed.date, names=pylons)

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
        staff = self._rota.staffing(problem)
        return Demand(problem.routing, offsets, days, due, cycle, staff, first_open, lost, problem.via_neighbours)

    def _with_crews(self, problem: PlanningProblem, routes: Sequence[DayRoute]) -> list[ShiftRoute]:
        """A lost route that goes out whole keeps its number too."""
        nodes, jobs = [route.stops for route in routes], problem.jobs
        before: list[Team | None] = [None] * len(routes)
        if self._baseline and not self._settings.fresh:
            before = self._baseline.predecessors(nodes, jobs, since=self._today)
            whole = {
                frozenset(jobs.route_of(pylons)): team for team, pylons, _ in self._open_routes if team not in before
            }
            before = [old or whole.get(frozenset(own)) for old, own in zip(before, nodes, strict=True)]
        shifts = self._rota.shifts(problem, routes, before, self._last_number)
        return numbered(nodes, shifts, before, self._last_number, problem.own_nodes)
