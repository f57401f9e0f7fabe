"""A project's work before it is divided into jobs: one for each pylon, or else halts that are chosen for them."""

import datetime as dt
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..access.halts.chooser import Apart, HaltChooser
from ..access.halts.model import Halt
from ..messages import Message, counted, some_of
from ..plans.document import Site
from ..progress import SILENT, Progress
from ..project.settings import Settings
from ..routing.ordering import best_order
from ..routing.via_neighbours import most_teams
from ..sites.branches import line_runs
from ..sites.crew_model import CrewList, OwnRoute, OwnRoutes, Pin
from ..sites.model import PylonIndex, Run
from ..units import clock
from .baseline import Baseline
from .halt_choice import in_typed_order, published_halts, sharing_groups
from .jobs import Job, Jobs
from .problem import Ground, PlanningProblem, routing_problem
from .shifts import longest_workday_s, usable_workday_s
from .split_halts import enough_for


@dataclass(frozen=True)
class Workload:
    settings: Settings
    ground: Ground
    done: Mapping[PylonIndex, dt.date | None] = field(default_factory=dict)
    chooser: HaltChooser | None = None  # with loops or a drone
    is_part: bool = False  # of the whole list, which several offices share
    progress: Progress = SILENT
    crews: CrewList = field(default_factory=CrewList)
    own: OwnRoutes = field(default_factory=OwnRoutes)

    @cached_property
    def sites(self) -> dict[PylonIndex, Site]:
        sites = (
            Site(
                index=index,
                line=own.id.line,
                pylon=own.id.name,
                also=list(map(str, own.also)),
                **own.position._asdict(),
            )
            for index, own in enumerate(self.ground.survey.pylons, 1)
        )
        return {site.index: site for site in sites}

    @cached_property
    def runs(self) -> list[Run]:
        return line_runs(self.ground.survey.pylons)

    def problem(
        self,
        baseline: Baseline | None = None,
        staying: Collection[PylonIndex] | None = None,
        apart: Apart | None = None,
    ) -> PlanningProblem:
        """The baseline's halts are kept, for all its pylons or for those that are `staying`."""
        pylons = self.sites.keys() - self.done.keys() - self._without_crew.keys()
        if self.chooser is None:
            inspect_s = [pylon.inspect_s for pylon in self.ground.survey.pylons]
            problem = self._of(
                Jobs.of_pylons(inspect_s, self.settings.inspect, self.sites.keys() - pylons), self.ground
            )
        else:
            halts = [
                halt
                for group in sharing_groups(pylons, self.own)
                for halt in self._halts(group, baseline, staying, apart)
            ]
            problem = self.problem_of(sorted(halts, key=lambda halt: min(halt.pylons)))
        routes = tuple(filter(None, (self._drivable(route, problem) for route in self.own.routes)))
        if routes != self.own.routes:
            return replace(self, own=replace(self.own, routes=routes)).problem(baseline, staying, apart)
        return problem

    def problem_of(self, halts: Sequence[Halt]) -> PlanningProblem:
        assert self.chooser
        parking = self.chooser.parking
        ground = replace(self.ground, survey=parking.survey, matrix=parking.matrix.without_walks())
        return self._of(Jobs.of_halts(halts), ground)

    @cached_property
    def _own_route_of(self) -> dict[PylonIndex, OwnRoute]:
        return {pylon: route for route in self.own.routes for pylon in route.pylons}

    @cached_property
    def _without_crew(self) -> dict[PylonIndex, str]:
        reasons = self.crews.why_none.items()
        return {pylon: why for pylon, why in reasons if pylon not in self.done and not self._lengths_s([pylon])}

    def _lengths_s(self, pylons: Iterable[PylonIndex]) -> list[float]:
        """The days of the crews that may take these pylons together. A route of the planner's may take any time."""
        crews = list(self.crews.crews)
        for pylon in pylons:
            if pylon in self._own_route_of:
                return [math.inf]
            crews = [crew for crew in crews if self.crews.may_visit(crew, pylon, self.own.pins.get(pylon, Pin()))]
        return [usable_workday_s(self.settings, crew) for crew in crews] if self.crews.crews else [math.inf]

    def _halts(
        self,
        pylons: set[PylonIndex],
        baseline: Baseline | None,
        staying: Collection[PylonIndex] | None,
        apart: Apart | None,
    ) -> Iterable[Halt]:
        assert self.chooser
        route = self._own_route_of.get(min(pylons))
        keeping = pylons if staying is None or route else pylons.intersection(staying)
        kept = published_halts(baseline, self.chooser.parking, keeping) if baseline else []
        halts = self.chooser.choose(pylons, kept, None if route else apart)
        if route:
            return in_typed_order(halts, route.pylons, self.chooser) if route.is_ordered else halts
        teams = 0 if min(pylons) in self.own.pins else (self.settings.teams or 0) - len(self.own.routes)
        return enough_for(teams, self.chooser, [part for halt in halts for part in self._for_one_crew(halt)])

    def _for_one_crew(self, halt: Halt) -> Iterator[Halt]:
        """The halt in parts, each of which some crew may take and has the time for."""
        assert self.chooser
        parking = self.chooser.parking
        day_s = parking.workday_s - parking.longest_stay_s(halt.place) + halt.stay_s
        if len(halt.pylons) == 1 or day_s <= max(self._lengths_s(map(PylonIndex, halt.pylons)), default=0):
            yield halt
            return
        for part in self.chooser.halves(halt) or [each for one in halt.pylons for each in self.chooser.choose([one])]:
            yield from self._for_one_crew(part)

    def _of(self, jobs: Iterable[Job], ground: Ground) -> PlanningProblem:
        ground = replace(ground, matrix=ground.matrix.with_halt_time(self.settings.halt_time, ground.survey))
        barred = dict(self._without_crew)
        longest_s, possible = longest_workday_s(self.settings, self.crews), []
        for job in jobs:
            alone_s = ground.matrix.by_road_s(0, job.place) + job.stay_s + ground.matrix.by_road_s(job.place, 0)
            if (length_s := max(self._lengths_s(job.pylons))) < alone_s <= longest_s:
                why = Message("own_planning.too_long_for_crews", alone=clock(alone_s), workday=clock(length_s))
                barred |= dict.fromkeys(job.pylons, why)
            else:
                possible.append(job)
        closed = {pylon for route in self.own.routes if not route.is_open for pylon in route.pylons}
        jobs = Jobs(sorted(possible, key=lambda job: job.pylons[0] in closed))
        routing = routing_problem(
            ground.matrix.among(jobs.places).travel_s(), jobs, self.settings, self.runs, self.crews
        )
        problem = PlanningProblem(self.settings, self.sites, jobs, routing, ground, self.done, runs=self.runs)
        return self._with_possible_teams(replace(problem, crews=self.crews, own=self.own, barred=barred))

    def _with_possible_teams(self, problem: PlanningProblem) -> PlanningProblem:
        """`--teams` may have been chosen for more than this office's pylons, or than those that are left or free."""
        if not ((asked := problem.routing.teams) and (self.done or self.is_part or self.own)):
            return problem
        rest, closed = problem.beside_closed_routes(), len(problem.closed_routes)
        most = closed + most_teams(rest.routing) - sum(len(nodes) - 1 for nodes in rest.own_nodes.values())
        least = closed + max(len(rest.own.routes), most > closed)
        if least <= asked <= most:
            return problem
        if asked > most:
            self.progress.warn(Message("stages.idle_teams", teams=counted(most, "team"), asked=asked))
        else:
            self.progress.warn(Message("own_planning.too_few_teams", asked=asked))
        return replace(problem, routing=replace(problem.routing, teams=(most or None) if asked > most else None))

    def _drivable(self, route: OwnRoute, problem: PlanningProblem) -> OwnRoute | None:
        """Every planned leg can be travelled, so even the planner's route changes if one of its legs cannot."""
        routing, nodes = problem.routing, problem.own_nodes[route]
        if math.isfinite(routing.day_of(nodes)):
            return route
        if route.is_ordered and math.isfinite(routing.day_of(best_order(routing.travel_s, nodes))):
            self.progress.warn(Message("own_planning.order_impossible", route=route.name))
            return replace(route, is_ordered=False)
        if cut_off := problem.jobs.pylons_at(node for node in nodes if math.isinf(routing.day_of((node,)))):
            names = some_of([self.sites[pylon].id for pylon in cut_off])
            self.progress.warn(Message("own_planning.pylons_unreachable", route=route.name, names=names))
            pylons = tuple(pylon for pylon in route.pylons if pylon not in cut_off)
            return replace(route, pylons=pylons) if pylons else None
        self.progress.warn(Message("own_planning.route_impossible", route=route.name))
        return None
