"""The plan of the coming days: from dates and the published plan to the search's numbers, and back to a document."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..messages import Message, some_of
from ..project.settings import Settings
from ..routing.bounds.prove import quick_bounds
from ..routing.horizon.demand import LOOK_BEYOND_DAYS, Demand
from ..routing.horizon.placing import DayRoute
from ..routing.horizon.planning import crews_needed, days_late, plan_days, without_late_routes
from ..routing.problem import Plan, Problem
from ..routing.solve import left_out
from ..routing.verify import verify
from ..routing.via_neighbours import routes_via_neighbours
from ..sites.inspections import Inspection
from ..sites.model import ListedDates, Pylon, PylonId
from .baseline import ROUTE_SETTINGS, Baseline, keep_numbers
from .calendar import working_dates
from .document import Clock, Horizon, Late, Missed, PlanDocument, Reason, Site, Team
from .due_dates import due_dates, last_inspections
from .nodes import Nodes
from .timetable import label

# Makes a plan's document, with names and places. The pylons with these indices are its `not_due`.
Assemble = Callable[[Plan, Collection[int]], PlanDocument]
EARLY_SHARE = 0.25  # of its cycle: how much earlier a pylon may be inspected for the sake of its halt


class ComingDays:
    """One run under `--horizon`. `baseline` is the last plan that was published under it."""

    def __init__(
        self,
        pylons: Sequence[Pylon],
        listed: Mapping[PylonId, ListedDates],
        inspections: Collection[Inspection],
        baseline: Baseline | None,
        settings: Settings,
        today: dt.date,
    ) -> None:
        assert settings.horizon
        assert settings.crews
        self._settings, self._crews, self._today, self._baseline = settings, settings.crews, today, baseline
        self._before = baseline.document.horizon if baseline else None
        self._last_number = self._before.last_number if self._before else 0
        own = {index: listed[pylon.id] for index, pylon in enumerate(pylons, 1) if pylon.id in listed}
        records = [*inspections, *(Inspection(index - 1, dates.last) for index, dates in own.items() if dates.last)]
        self._dated_after_today = sorted({pylons[position].id for position, date in records if date > today})
        lasts = last_inspections(records, today)
        self.dates, self._clocks = due_dates(pylons, own, lasts, self._earlier_clocks(), settings, today)
        start = max(today, settings.first_day or today)
        self._until = start + dt.timedelta(settings.horizon - 1)
        self._calendar = working_dates(settings, start, settings.horizon + LOOK_BEYOND_DAYS)
        self._days = [date for date in self._calendar if date <= self._until]

    def plan(self, problem: Problem, nodes: Nodes, assemble: Assemble) -> PlanDocument:
        seed, seconds = self._settings.seed, self._settings.seconds
        via_neighbours = routes_via_neighbours(problem)
        unplanned = left_out(problem, via_neighbours)
        demand = replace(self._demand(problem, nodes, unplanned), via_neighbours=via_neighbours)
        kept = self._kept(nodes, unplanned)
        if self._reason_to_start_anew:
            kept = [] if self._settings.fresh else without_late_routes(demand, kept)
        has_news = self._has_news([len(nodes.pylons_at(route.stops)) for route in kept])
        routes, reasons = plan_days(demand, kept, may_regroup=has_news, seed=seed, seconds=seconds)
        routes.sort()
        waiting = set(range(len(nodes))) - {node for route in routes for node in route.stops} - unplanned.keys()
        document = assemble(replace(_verified(problem, routes), unplanned=unplanned), nodes.pylons_at(sorted(waiting)))
        document.regrouped_for = [self._reason_to_start_anew] if self._reason_to_start_anew else list(reasons)
        self._lay_out(document, routes, nodes)
        self._add_dates(document, late=set(nodes.pylons_at(days_late(demand, routes))))
        needed = crews_needed(demand, routes, seed=seed, seconds=seconds) if document.late else None
        document.horizon = self._horizon(document.teams, needed)
        return document

    def staying(self) -> set[int]:
        """The pylons of published routes whose halts are kept."""
        if self._reason_to_start_anew:
            return set()
        return {index for _, _, indices in self._published() for index in indices}

    def due_together(self, indices: Sequence[int]) -> list[list[int]]:
        """These pylons in groups that can share a halt without wasting much of anybody's cycle."""
        groups: list[list[int]] = []
        for index in sorted(indices, key=lambda index: self.dates[index].due or dt.date.max):
            own, first = self.dates[index], self.dates[groups[-1][0]].due if groups else None
            early_days = EARLY_SHARE * own.cycle_days if own.cycle_days else self._settings.horizon or 0
            if groups and (own.due == first or (own.due and first and (own.due - first).days <= early_days)):
                groups[-1].append(index)
            else:
                groups.append([index])
        return groups

    def warnings(self, document: PlanDocument) -> Iterator[Message]:
        names = {site.index: label(site) for site in document.sites()}
        listed = {clock.index for clock in self._clocks}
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

    def _horizon(self, teams: Sequence[Team], crews_needed: int | None) -> Horizon:
        return Horizon(
            today=self._today,
            until=self._until,
            working_days=self._days,
            next_working_day=next(date for date in self._calendar if date > self._today),
            crews_needed=crews_needed,
            missed=self._missed,
            last_number=max([self._last_number, *(team.number for team in teams)]),
            clocks=self._clocks,
        )

    def _earlier_clocks(self) -> dict[int, Clock]:
        if not (self._baseline and self._before):
            return {}
        return {index: clock for clock in self._before.clocks if (index := self._baseline.index_today(clock.index))}

    @cached_property
    def _reason_to_start_anew(self) -> Reason | None:
        if self._baseline is None:
            return None
        if self._settings.fresh:
            return "fresh"
        return None if self._baseline.has_same((*ROUTE_SETTINGS, "crews"), self._settings) else "settings"

    def _demand(self, problem: Problem, nodes: Nodes, unplanned: Collection[int]) -> Demand:
        due, cycle = np.full(len(nodes), math.inf), np.full(len(nodes), math.inf)
        for node in (node for node in range(len(nodes)) if node not in unplanned):
            for dates in (self.dates[index] for index in nodes.pylons_at([node])):
                due[node] = min(due[node], (dates.due - self._today).days if dates.due else math.inf)
                cycle[node] = min(cycle[node], dates.cycle_days or math.inf)
        offsets = np.array([(date - self._today).days for date in self._calendar])
        # Once today's work is being recorded, a crew whose route has gone from the plan is not free.
        under_way = self._baseline and offsets[0] == 0 and any(each.last == self._today for each in self.dates.values())
        lost = nodes.route_of(index for missed in self._missed if missed.is_whole for index in missed.indices)
        lost = tuple(node for node in lost if math.isfinite(due[node]))
        return Demand(problem, offsets, len(self._days), due, cycle, self._crews, int(bool(under_way)), lost)

    def _kept(self, nodes: Nodes, unplanned: Collection[int]) -> list[DayRoute]:
        routes, taken = [], set(unplanned)
        for day, is_fixed, indices in self._published():
            if stops := tuple(node for node in nodes.route_of(indices) if node not in taken):
                routes.append(DayRoute(day, stops, is_fixed))
                taken.update(stops)  # a halt that is chosen anew may join pylons of two routes
        return routes

    def _published(self) -> Iterator[tuple[int, bool, list[int]]]:
        """The routes whose day and crew are still there: the day, whether it is fixed, and the pylons that stay."""
        if self._baseline is None:
            return
        fixed_until = working_dates(self._settings, self._today + dt.timedelta(1), 1)[0]
        for team in self._baseline.document.teams:
            if team.date and team.date in self._days and team.crew and team.crew <= self._crews:
                is_fixed = team.date <= fixed_until
                indices = [index for index in self._baseline.indices_of(team.stops) if self._stays(index, is_fixed)]
                yield self._days.index(team.date), is_fixed, indices

    def _stays(self, index: int, is_fixed: bool) -> bool:
        assert self._baseline
        assert self._before
        then, now = self._baseline.sites[index], self.dates[index]
        is_inspected = now.last is not None and now.last > (then.last or dt.date.min)
        is_put_off = now.due is None or now.due > max(then.due or dt.date.max, self._until)
        if is_inspected and now.last and (is_put_off or now.last >= self._before.today):
            return False
        return is_fixed or not is_put_off

    def _has_news(self, kept_pylons: Sequence[int]) -> bool:
        """Without any, a second search could only regroup by luck."""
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

        def unrecorded(indices: Sequence[int]) -> list[int]:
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

    def _lay_out(self, document: PlanDocument, routes: Sequence[DayRoute], nodes: Nodes) -> None:
        """Give each route its date, crew and number."""
        document.crews = self._crews
        for team, route in zip(document.teams, routes, strict=True):
            team.day, team.date = route.day + 1, self._days[route.day]
        before: list[Team | None] = [None] * len(routes)
        if self._baseline and not self._settings.fresh:
            before = self._baseline.predecessors([route.stops for route in routes], nodes, since=self._today)
        _give_crews(document.teams, before, self._crews, self._last_number)
        keep_numbers(document, before, self._last_number)

    def _add_dates(self, document: PlanDocument, late: Collection[int]) -> None:
        teams = {stop.index: team for team in document.teams for stop in team.stops}
        for site in document.sites():
            site.cycle_days, site.last, site.due = self.dates[site.index]
            if site.index in late:
                document.late.append(_late(site, teams.get(site.index)))
        document.late.sort(key=lambda site: site.due or dt.date.max)
        document.not_due = [site for site in document.not_due if site.index not in late]


def _late(site: Site, team: Team | None) -> Late:
    late = Late(**{name: getattr(site, name) for name in Site.model_fields})
    if team and team.date and site.due:
        late.team, late.date, late.days_late = team.number, team.date, (team.date - site.due).days
    return late


def _verified(problem: Problem, routes: Sequence[DayRoute]) -> Plan:
    """The routes as a plan, which is checked and bounded as a plan for its own pylons."""
    stops = tuple(route.stops for route in routes)
    nodes = [0, *sorted({node for route in stops for node in route})]
    part, number = problem.restricted(nodes), {node: place for place, node in enumerate(nodes)}
    plan = Plan(stops, tuple(map(problem.day_of, stops)), quick_bounds(part, len(stops)))
    verify(part, replace(plan, routes=tuple(tuple(number[node] for node in route) for route in stops)))
    return plan


def _give_crews(teams: Sequence[Team], before: Sequence[Team | None], crews: int, turn: int) -> None:
    """A route keeps its crew if that is free. Any other goes to the free crew with the fewest hours, in turns."""
    busy: set[tuple[dt.date | None, int]] = set()
    hours_s: Counter[int] = Counter()
    for team, old in sorted(
        zip(teams, before, strict=True), key=lambda pair: (not pair[1], not (pair[1] and pair[1].date == pair[0].date))
    ):
        free = [crew for crew in range(1, crews + 1) if (team.date, crew) not in busy]
        team.crew = (
            old.crew
            if old and old.crew in free
            else min(free, key=lambda crew: (hours_s[crew], (crew - 1 - turn) % crews))
        )
        busy.add((team.date, team.crew))
        hours_s[team.crew] += team.seconds
