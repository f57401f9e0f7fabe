"""The plan stage's routes: from nothing, or by repairing the published ones. No problem is searched twice."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..messages import Message, counted
from ..plans.nodes import Nodes
from ..plans.workday import problem_for
from ..routing.bounds.prove import with_bounds_over
from ..routing.problem import Plan, Problem, Route
from ..routing.repair import LEAST_EFFORT, EarlierPlan, Repair, repair
from ..routing.solve import solve
from ..routing.verify import verify
from ..routing.via_neighbours import most_teams
from ..travel.matrix import ESTIMATED, Matrix
from ..travel.sparse.planning import over_known_legs, replan
from ..travel.survey import Survey
from .crawl.sparse import SPARSE_PLAN_FILE
from .halts import Chosen
from .saved_plan import SavedPlan, is_same_problem, places_of, problem_key
from .sparse_proof import SparseProof
from .stage import Stage

ROUTES_FILE, PLAIN_ROUTES_FILE = "stages/routes.json", "stages/routes-without-spans.json"
SMALL_CHANGE_SHARE = 0.1  # of the pylons
TRIAL_EFFORT = 0.2  # of a full search


class RouteFinder:
    """For the pylons of a survey that are not done. With `chosen`, a node is one of those halts."""

    def __init__(
        self, stage: Stage, survey: Survey, matrix: Matrix, done: Collection[int], chosen: Chosen | None = None
    ) -> None:
        self._stage, self.settings, self.survey, self.done, self.chosen = stage, stage.settings, survey, done, chosen
        if chosen:
            survey, matrix = chosen.chooser.parking.as_nodes(chosen.halts)
            self.nodes = Nodes(range(len(matrix)), [halt.pylons for halt in chosen.halts])
        else:
            self.nodes = Nodes([index for index in range(len(matrix)) if index not in done])
        matrix = self.matrix = matrix.with_halt_time(self.settings.halt_time, survey)
        self._node_survey = survey
        self._may_chain = bool(done or chosen)  # after a sparse crawl, which bought its legs for other nodes
        inspect_s = [pylon.inspect_s for pylon in survey.pylons]
        self.problem = problem_for(matrix.travel_s(), inspect_s, self.settings).restricted(self.nodes.indices)
        if done or stage.project.office is not None:
            self.problem = self._without_idle_teams(self.problem)
        every_place = places_of(survey.pylons)
        self._places = [every_place[index - 1] for index in self.nodes.indices[1:]]
        self._was_repaired = False

    def from_nothing(self, start: Sequence[Route] = ()) -> Plan:
        plan = self._searched(ROUTES_FILE, prove=True, start=start)
        is_crawled = self._crawled is not None and self._crawled.problem == self._key
        return self._checked(plan, self.problem, warn_if_held_back=not is_crawled)

    def repaired(self, earlier: EarlierPlan) -> Repair:
        usable, self._was_repaired = self._usable(earlier.routes), True
        for saved in (SavedPlan.read(self._stage.out / ROUTES_FILE), self._crawled):
            is_same = saved and is_same_problem(saved.problem, self._key)
            if saved and is_same and set(saved.routes_among(self._places)) == set(filter(None, earlier.routes)):
                plan = saved.plan_for(self.problem, self._places)
                if saved.problem != self._key and not self.survey.sparse:  # other code may prove more, or less
                    plan = self._bounded(plan)
                return Repair(self._checked(plan, usable, warn_if_held_back=bool(self.done)), None)
        plan, reason = repair(
            usable, earlier, lambda start, effort: self._solved(usable, start, effort), seed=self.settings.seed
        )
        plan = plan if self.survey.sparse else self._bounded(plan)
        SavedPlan.of(plan, self._key, self._places, repaired=True).write(self._stage.out / ROUTES_FILE)
        return Repair(self._checked(plan, usable, warn_if_held_back=bool(self.done)), reason)

    def trial(self, start: Sequence[Route]) -> Plan:
        """A quick plan, which is neither kept nor proven."""
        return self._solved(self.problem, start, TRIAL_EFFORT)

    def without_spans(self, plain_matrix: Matrix) -> Plan:
        """The plan to compare with. Beside a repair it goes on from the last one, so that it is as quick."""
        plain, path = (
            RouteFinder(self._stage, self.survey, plain_matrix, self.done),
            self._stage.out / PLAIN_ROUTES_FILE,
        )
        if not self._was_repaired or (saved := SavedPlan.read(path)) is None:
            return plain._searched(PLAIN_ROUTES_FILE, prove=False)
        if is_same_problem(saved.problem, plain._key):
            return saved.plan_for(plain.problem, plain._places)
        start = saved.routes_among(self._places)
        is_small = len(saved.places() ^ set(self._places)) <= SMALL_CHANGE_SHARE * len(self._places)
        plan = plain._solved(plain._usable(start), start, 2 * LEAST_EFFORT if is_small else 1)
        SavedPlan.of(plan, plain._key, self._places, repaired=True).write(path)
        return plan

    def truly_bounded(self, plan: Plan) -> Plan:
        """After a sparse crawl, bounds must allow for the drives that were not bought."""
        return self._proof.bounded(plan) if self.survey.sparse else plan

    def _searched(self, file: str, *, prove: bool, start: Sequence[Route] = ()) -> Plan:
        settings, path = self.settings, self._stage.out / file
        for saved in (self._crawled, SavedPlan.read(path)):
            if saved and saved.problem == self._key and not saved.repaired:
                return saved.plan_for(self.problem, self._places)
        if self._crawled:
            start = start or self._crawled.routes_among(self._places)
            plan = replan(self._known, self.problem, start, settings, self._stage, may_chain=self._may_chain)
        else:
            plan = self._solved(self.problem, start, 1, prove=prove)
        SavedPlan.of(plan, self._key, self._places).write(path)
        return plan

    def _solved(self, problem: Problem, start: Sequence[Route], effort: float, *, prove: bool = False) -> Plan:
        settings = self.settings
        seconds = settings.seconds and settings.seconds * effort
        return solve(
            problem,
            method=settings.method,
            seed=settings.seed,
            start=start,
            progress=self._stage,
            seconds=seconds,
            effort=effort,
            prove=prove,
        )

    def _bounded(self, plan: Plan) -> Plan:
        return with_bounds_over(self.problem, plan, seconds=self.settings.seconds, progress=self._stage)

    def _checked(self, plan: Plan, usable: Problem, *, warn_if_held_back: bool) -> Plan:
        plan = self.truly_bounded(plan)
        if self.survey.sparse and warn_if_held_back and not self.chosen:
            self._proof.warn_if_held_back(plan)
        verify(
            self._known if all(math.isfinite(self._known.travel_of(route)) for route in plan.routes) else usable, plan
        )
        return plan

    def _usable(self, kept: Sequence[Route]) -> Problem:
        """A leg that was not crawled may be used by a route that is kept, or by any once some pylons are done."""
        if self._may_chain or not self.survey.sparse:
            return self.problem
        travel_s = self._known.travel_s.copy()
        for leg in (leg for route in kept for leg in pairwise(route)):
            travel_s[leg] = self.problem.travel_s[leg]
        return replace(self.problem, travel_s=travel_s)

    @cached_property
    def _known(self) -> Problem:
        if not self.survey.sparse:
            return self.problem
        return over_known_legs(
            self.problem, (self.matrix.source == ESTIMATED)[np.ix_(self.nodes.indices, self.nodes.indices)]
        )

    @cached_property
    def _key(self) -> str:
        return problem_key(self.problem if self._may_chain else self._known, self._places, self.settings)

    @cached_property
    def _crawled(self) -> SavedPlan | None:
        return SavedPlan.read(self._stage.out / SPARSE_PLAN_FILE) if self.survey.sparse else None

    @cached_property
    def _proof(self) -> SparseProof:
        return SparseProof(self._stage, self._node_survey, self.matrix, self.problem, self.nodes.indices)

    def _without_idle_teams(self, problem: Problem) -> Problem:
        """`--teams` was chosen for more than this office's pylons, or than those that are left."""
        if problem.teams is None or problem.teams <= (fitting := most_teams(problem)):
            return problem
        self._stage.warn(Message("stages.idle_teams", teams=counted(fitting, "team"), asked=problem.teams))
        return replace(problem, teams=fitting or None)
