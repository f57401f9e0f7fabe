"""Scoring routes that were changed by hand, on the problem of the plan that they came from."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..messages import Message, verbatim
from ..messages.brief import kind_of
from ..plans.document import PlanDocument, Site, Unfixed
from ..plans.fixing import fixing_warnings
from ..progress import Progress
from ..sites.crew_model import OwnRoutes
from .baseline import Baseline
from .campaign import with_closed_routes
from .problem import PlanningProblem
from .rota import Rota
from .route_finder import RouteFinder
from .rules import doubts
from .score import KnownDays, Score, score
from .shifts import Shift, ShiftRoute, usable_workday_s
from .sparse_proof import as_judged, with_quick_bounds
from .workload import Workload

# What the first plan says of its inputs and of other plans, which no change by hand touches.
_CARRIED_OVER = ("crew_list", "notes", "calibration", "span_saving", "likely_teams_saved")
_ABOUT_CHOICES = (
    "fixing.",
    "own_planning.overrules_crews",
    "own_planning.idle_crews",
    "own_planning.needs_dates",
    "own_planning.called_out",
)


def is_about_choices(warning: str) -> bool:
    return kind_of(warning).startswith(_ABOUT_CHOICES)


class HandScorer:
    def __init__(self, work: Workload, first: PlanDocument) -> None:
        """`first` is a plan of this very work."""
        self._work, self._first, settings = work, first, work.settings
        self.problem = work.problem(Baseline(first, work.ground.survey.pylons))
        self._start = settings.first_day
        self._days: KnownDays = {}
        if horizon := first.horizon:
            self._start = max(horizon.today, settings.first_day or horizon.today)
            sites = {site.index: Site.model_validate(vars(site)) for site in first.sites()}
            (resumes_on,) = Rota(settings, work.crews, OwnRoutes(), horizon.until + dt.timedelta(1), 1).dates
            self.problem = replace(self.problem, sites=sites, horizon=horizon, resumes_on=resumes_on)
        crews = {crew.number: crew for crew in work.crews.crews}
        self.routes = [
            ShiftRoute(
                team.number,
                Shift(usable_workday_s(settings, crew := crews.get(team.crew or 0)), crew, team.day, team.date),
                self.problem.jobs.route_of(stop.index for stop in team.stops),
            )
            for team in first.teams
        ]
        self.last_number = max([horizon.last_number if horizon else 0, *(team.number for team in first.teams)])

    def scored(self, routes: Sequence[ShiftRoute], own: OwnRoutes) -> tuple[list[ShiftRoute], Score]:
        problem, routes = self.with_own(routes, own)
        return routes, self._completed(score(problem, routes, known=self._days))

    def proven(self, routes: Sequence[ShiftRoute], own: OwnRoutes, out: Path, progress: Progress) -> PlanDocument:
        """Verified, and with bounds. `own` must be the workload's, whose closed routes come last among the jobs."""
        problem, routes = self.with_own(routes, own)
        if problem.horizon:
            found = with_quick_bounds(problem, [route.nodes for route in routes], progress)
        else:
            finder = RouteFinder(self.problem.beside_closed_routes(), out, progress)
            free = [route.nodes for route in routes if route.nodes[0] in finder.problem.jobs.nodes]
            found = with_closed_routes(self.problem, finder.proven(free))
        return self._completed(score(problem, routes, found)).verified()

    def with_own(self, routes: Sequence[ShiftRoute], own: OwnRoutes) -> tuple[PlanningProblem, list[ShiftRoute]]:
        """The problem with what the table fixes of these routes, and the routes with their days and their own."""
        visits = {route.number: self.problem.jobs.pylons_at(route.nodes) for route in routes}
        route_of = {pylon: number for number, pylons in visits.items() for pylon in pylons}
        fixed = {}
        for each in own.routes:  # a route may lack pylons that are not due, and an order that cannot be driven
            if pylons := tuple(pylon for pylon in each.pylons if pylon in route_of):
                is_kept = [pylon for pylon in visits[route_of[pylons[0]]] if pylon in pylons] == list(pylons)
                fixed[route_of[pylons[0]]] = replace(each, pylons=pylons, is_ordered=each.is_ordered and is_kept)
        own, dates = replace(own, routes=tuple(fixed.values())), self._dates(routes, own)
        found = []
        for route in routes:
            day = bisect_left(dates, route.shift.date) + 1 if route.shift.date else route.shift.day
            found.append(route._replace(shift=route.shift._replace(day=day), own=fixed.get(route.number)))
        if (routing := self.problem.routing).teams not in (None, len(routes)):
            routing = replace(routing, teams=len(routes))
        return as_judged(replace(self.problem, routing=routing, own=own), (route.nodes for route in routes)), found

    def warnings(self, earlier: Sequence[str], plan: PlanDocument) -> list[Message]:
        """The earlier ones, with those about the planner's choices said anew for this plan."""
        kept = [verbatim(warning) for warning in earlier if not is_about_choices(warning)]
        return [*kept, *doubts(plan, self._work), *fixing_warnings(plan)]

    def _dates(self, routes: Sequence[ShiftRoute], own: OwnRoutes) -> list[dt.date]:
        last = max(filter(None, (route.shift.date for route in routes)), default=None)
        days = (last - self._start).days + 1 if last and self._start else 0
        return Rota(self._work.settings, self._work.crews, own, self._start, days).dates

    def _completed(self, scored: Score) -> Score:
        first, plan = self._first, scored.document
        for name in _CARRIED_OVER:
            setattr(plan, name, getattr(first, name))
        plan.regrouped_for = ["own_routes"]
        if any(stop.pinned for team in plan.teams for stop in team.stops):
            figures = Unfixed(teams=len(first.teams), total_seconds=first.total_seconds, late=len(first.late))
            plan.unfixed = first.unfixed or figures
        if plan.horizon:
            last_number = max([self.last_number, *(team.number for team in plan.teams)])
            plan.horizon = plan.horizon.model_copy(update={"last_number": last_number})
        plan.warnings = [*self.warnings(first.warnings, plan)]
        plan.format = plan.lowest_format()
        return scored
