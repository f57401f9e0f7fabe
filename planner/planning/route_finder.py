"""A campaign's routes: from nothing, or by repairing the published ones. No problem is searched twice."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ..progress import Progress
from ..routing.bounds.prove import with_bounds_over
from ..routing.problem import Plan, Problem, Route
from ..routing.repair import LEAST_EFFORT, EarlierPlan, Repair, repair
from ..routing.solve import solve
from ..travel.sparse.planning import replan
from .problem import PlanningProblem
from .saved_plan import SPARSE_PLAN_FILE, SavedPlan, is_same_problem, problem_key, spots_of
from .sparse_proof import as_judged, warn_if_held_back, with_true_bounds

ROUTES_FILE = "stages/routes.json"
SMALL_CHANGE_SHARE = 0.1  # of the pylons
TRIAL_EFFORT = 0.2  # of a full search


class RouteFinder:
    def __init__(self, problem: PlanningProblem, out: Path, progress: Progress) -> None:
        assert problem.ground
        self.problem, self._out, self._progress = problem, out, progress
        self._routing, self._settings = problem.routing, problem.settings
        self._is_sparse, self._has_halts = problem.ground.survey.sparse, any(job.halt for job in problem.jobs)
        # A sparse crawl bought its legs for other jobs than these.
        self._may_chain = bool(problem.done or problem.barred or self._has_halts)
        self._spots = spots_of(problem.jobs, problem.ground.survey.pylons)

    def from_nothing(self, start: Sequence[Route] = ()) -> Plan:
        plan = self._searched(ROUTES_FILE, prove=True, start=start)
        return self._finished(plan, warns=not (self._crawled and self._crawled.problem == self._key))

    def repaired(self, earlier: EarlierPlan) -> Repair:
        last = SavedPlan.read(self._out / ROUTES_FILE)
        for saved in (last, self._crawled):
            is_same = saved and is_same_problem(saved.problem, self._key)
            if saved and is_same and set(saved.routes_among(self._spots)) == set(filter(None, earlier.routes)):
                plan = saved.plan_for(self._routing, self._spots)
                plan = plan if saved.problem == self._key else self._bounded(plan)  # other code may prove more, or less
                return Repair(self._finished(plan, warns=bool(self.problem.done)), None)
        if last:
            had_others = last.spots() != set(self._spots)
            earlier = replace(earlier, had_other_pylons=had_others, has_added_team=last.has_added_team)
        usable = self._usable(earlier.routes)
        plan, reason, has_added_team = repair(
            usable, earlier, lambda start, effort: self._solved(usable, start, effort), seed=self._settings.seed
        )
        plan = self._bounded(plan)
        saved = SavedPlan.of(plan, self._key, self._spots, repaired=True)
        saved.model_copy(update={"has_added_team": has_added_team}).write(self._out / ROUTES_FILE)
        return Repair(self._finished(plan, warns=bool(self.problem.done)), reason)

    def trial(self, start: Sequence[Route]) -> Plan:
        """A quick plan, which is neither kept nor proven."""
        return self._solved(self._routing, start, TRIAL_EFFORT)

    def to_compare(self, file: str, goes_on: bool) -> Plan:
        """A plan that is not published. Beside a repair it `goes_on` from the last one, so that it is as quick."""
        saved = SavedPlan.read(self._out / file) or SavedPlan.read(self._out / ROUTES_FILE)
        if not goes_on or saved is None:
            return self._searched(file, prove=False)
        if is_same_problem(saved.problem, self._key):
            saved.write(self._out / file)
            return saved.plan_for(self._routing, self._spots)
        start = saved.routes_among(self._spots)
        is_small = len(saved.spots() ^ set(self._spots)) <= SMALL_CHANGE_SHARE * len(self._spots)
        plan = self._solved(self._usable(start), start, 2 * LEAST_EFFORT if is_small else 1)
        SavedPlan.of(plan, self._key, self._spots, repaired=True).write(self._out / file)
        return plan

    def proven(self, routes: Sequence[Route]) -> Plan:
        """Routes that another search has found, with bounds."""
        return self._finished(self._bounded(Plan.of(self._routing, routes)), warns=False)

    def _searched(self, file: str, *, prove: bool, start: Sequence[Route] = ()) -> Plan:
        for saved in (self._crawled, SavedPlan.read(self._out / file)):
            if saved and saved.problem == self._key and not saved.repaired:
                return saved.plan_for(self._routing, self._spots)
        if self._crawled:
            start = start or self._crawled.routes_among(self._spots)
            plan = replan(self._known, self._routing, start, self._settings, self._progress, may_chain=self._may_chain)
        else:
            plan = self._solved(self._routing, start, 1, prove=prove)
        SavedPlan.of(plan, self._key, self._spots).write(self._out / file)
        return plan

    def _solved(self, problem: Problem, start: Sequence[Route], effort: float, *, prove: bool = False) -> Plan:
        settings = self._settings
        return solve(
            problem,
            method=settings.method,
            seed=settings.seed,
            start=start,
            progress=self._progress,
            seconds=settings.seconds and settings.seconds * effort,
            effort=effort,
            prove=prove,
        )

    def _bounded(self, plan: Plan) -> Plan:
        if self._is_sparse:
            return plan  # `_finished` finds its bounds
        return with_bounds_over(self._routing, plan, seconds=self._settings.seconds, progress=self._progress)

    def _finished(self, plan: Plan, *, warns: bool) -> Plan:
        plan = with_true_bounds(self.problem, plan, self._progress)
        if self._is_sparse and warns and not self._has_halts:
            warn_if_held_back(self.problem, plan, self._progress)
        return plan

    def _usable(self, kept: Sequence[Route]) -> Problem:
        """A leg that was not crawled may be used by a route that is kept, or by any once some pylons are done."""
        if self._may_chain or not self._is_sparse:
            return self._routing
        return as_judged(self.problem, kept).routing

    @cached_property
    def _known(self) -> Problem:
        return as_judged(self.problem, ()).routing

    @cached_property
    def _key(self) -> str:
        return problem_key(self._routing if self._may_chain else self._known, self._spots, self._settings)

    @cached_property
    def _crawled(self) -> SavedPlan | None:
        return SavedPlan.read(self._out / SPARSE_PLAN_FILE) if self._is_sparse else None
