"""A project's work before it is divided into jobs: one for each pylon, or else halts that are chosen for them."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..access.halts.chooser import Apart, HaltChooser
from ..access.halts.model import Halt
from ..messages import Message, counted
from ..plans.document import Site
from ..progress import SILENT, Progress
from ..project.settings import Settings
from ..routing.via_neighbours import most_teams
from ..sites.branches import line_runs
from ..sites.model import PylonIndex
from ..sites.runs import Run
from .baseline import Baseline
from .halt_choice import published_halts
from .jobs import Jobs
from .problem import Ground, PlanningProblem, routing_problem
from .split_halts import enough_for


@dataclass(frozen=True)
class Workload:
    settings: Settings
    ground: Ground
    done: Mapping[PylonIndex, dt.date | None] = field(default_factory=dict)
    chooser: HaltChooser | None = None  # with loops or a drone
    is_part: bool = False  # of the whole list, which several offices share
    progress: Progress = SILENT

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
        if self.chooser is None:
            inspect_s = [pylon.inspect_s for pylon in self.ground.survey.pylons]
            return self._of(Jobs.of_pylons(inspect_s, self.settings.inspect, self.done), self.ground)
        pylons = self.sites.keys() - self.done.keys()
        keeping = pylons if staying is None else pylons.intersection(staying)
        kept = published_halts(baseline, self.chooser.parking, keeping) if baseline else []
        halts = self.chooser.choose(pylons, kept, apart)
        return self.problem_of(enough_for(self.settings.teams or 0, self.chooser, halts))

    def problem_of(self, halts: Sequence[Halt]) -> PlanningProblem:
        assert self.chooser
        parking = self.chooser.parking
        ground = replace(self.ground, survey=parking.survey, matrix=parking.matrix.without_walks())
        return self._of(Jobs.of_halts(halts), ground)

    def _of(self, jobs: Jobs, ground: Ground) -> PlanningProblem:
        ground = replace(ground, matrix=ground.matrix.with_halt_time(self.settings.halt_time, ground.survey))
        routing = routing_problem(ground.matrix.among(jobs.places).travel_s(), jobs, self.settings, self.runs)
        # `--teams` may have been chosen for more than this office's pylons, or than those that are left.
        if (self.done or self.is_part) and routing.teams and routing.teams > (fitting := most_teams(routing)):
            self.progress.warn(Message("stages.idle_teams", teams=counted(fitting, "team"), asked=routing.teams))
            routing = replace(routing, teams=fitting or None)
        return PlanningProblem(self.settings, self.sites, jobs, routing, ground, self.done, runs=self.runs)
