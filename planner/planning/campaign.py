"""A campaign: every pylon that is not done, once."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..access.halts.model import Halt
from ..messages import Message
from ..plans.document import PlanDocument, Reason, SpanSaving, Team
from ..routing.problem import Route
from ..sites.model import PylonIndex
from .baseline import ROSTER_SETTINGS, ROUTE_SETTINGS, Baseline
from .problem import PlanningProblem
from .route_finder import RouteFinder
from .score import score
from .shifts import campaign_shifts, numbered
from .split_halts import Trial, split_where_it_pays
from .workload import Workload


def plan_campaign(work: Workload, published: Baseline | None, out: Path) -> PlanDocument:
    """The published routes are kept wherever nothing speaks against them. Solved routes are saved in `out`."""
    settings = work.settings
    is_kept = published and not (settings.fresh or published.document.horizon)
    baseline = published if published and is_kept and published.has_same(ROUTE_SETTINGS, settings) else None
    teams: Sequence[Team] = baseline.document.teams if baseline else ()
    reason: Reason | None
    if baseline:
        if not baseline.has_same(["split_cost"], settings):
            work.progress.warn(Message("plans.kept_despite_split_cost"))
        finder = RouteFinder(work.problem(baseline), out, work.progress)
        plan, reason = finder.repaired(baseline.earlier_plan(finder.problem.jobs))
    else:
        problem, start = _with_halts_split(work, out)
        finder = RouteFinder(problem, out, work.progress)
        plan, reason = finder.from_nothing(start), None if not published else "fresh" if settings.fresh else "settings"
    problem = finder.as_judged(plan)
    before = baseline.predecessors(plan.routes, problem.jobs) if baseline else []
    keeps_roster = baseline and baseline.has_same(ROSTER_SETTINGS, settings)
    shifts = campaign_shifts(finder.problem.routing, plan.routes, settings, teams, before if keeps_roster else None)
    routes = numbered(plan.routes, shifts, before, max((team.number for team in teams), default=0))
    document = score(problem, routes, plan).verified()
    document.regrouped_for = [reason] if reason else []
    if settings.walk_spans:
        ground = replace(work.ground, matrix=replace(work.ground.matrix, span_walk_s={}))
        plain = RouteFinder(replace(work, ground=ground).problem(), out, work.progress).to_compare(bool(baseline))
        document.span_saving = SpanSaving(plain_teams=len(plain.routes), plain_total_seconds=round(sum(plain.days_s)))
    return document


def _with_halts_split(work: Workload, out: Path) -> tuple[PlanningProblem, Sequence[Route]]:
    """The problem, and routes to start from if any were tried."""
    problem = work.problem()
    if work.chooser is None or work.settings.method != "search":
        return problem, ()

    def attempt(halts: Sequence[Halt], days: Sequence[Sequence[int]]) -> Trial:
        tried = work.problem_of(halts)
        start = [tried.jobs.route_of(map(PylonIndex, day)) for day in days]
        return Trial(halts, tried.routing, RouteFinder(tried, out, work.progress).trial(start))

    best = split_where_it_pays(work.chooser, [job.halt for job in problem.jobs if job.halt], attempt)
    return work.problem_of(best.halts), best.plan.routes
