"""A campaign: every pylon that is not done, once."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..access.halts.model import Halt
from ..messages import Message
from ..plans.document import PlanDocument, Reason, SpanSaving, Team, Unfixed
from ..routing.problem import Bounds, Plan, Route
from ..sites.crew_model import OwnRoutes
from ..sites.model import PylonIndex
from .baseline import ROSTER_SETTINGS, ROUTE_SETTINGS, Baseline
from .problem import PlanningProblem
from .route_finder import RouteFinder
from .score import score
from .shift_campaign import in_shifts, needs_shifts
from .shifts import Shift, campaign_shifts, numbered
from .sparse_proof import as_judged
from .split_halts import Trial, split_where_it_pays
from .workload import Workload

WITHOUT_SPANS_FILE, UNFIXED_FILE = "stages/routes-without-spans.json", "stages/routes-unfixed.json"


class _Found(NamedTuple):
    routes: Sequence[Route]
    shifts: Sequence[Shift]
    beside_closed: Plan  # with its bounds
    reason: Reason | None


def plan_campaign(work: Workload, published: Baseline | None, out: Path) -> PlanDocument:
    """The published routes are kept wherever nothing speaks against them. Solved routes are saved in `out`."""
    settings = work.settings
    is_kept = published and not (settings.fresh or published.document.horizon)
    baseline = published if published and is_kept and published.has_same(ROUTE_SETTINGS, settings) else None
    if baseline and not baseline.has_same(["split_cost"], settings):
        work.progress.warn(Message("plans.kept_despite_split_cost"))
    # First, since the routes that were saved before anything was fixed may be its answer.
    unfixed = _to_compare(replace(work, own=OwnRoutes()), baseline, out, UNFIXED_FILE) if work.own else None
    problem, start = (work.problem(baseline), ()) if baseline else _with_halts_split(work, out)
    found = _found(problem, RouteFinder(problem.beside_closed_routes(), out, work.progress), baseline, start)
    if problem.routing.teams not in (None, len(found.routes)):
        work.progress.warn(
            Message("own_planning.other_team_count", asked=problem.routing.teams, teams=len(found.routes))
        )
        problem = replace(problem, routing=replace(problem.routing, teams=len(found.routes)))
    before = baseline.predecessors(found.routes, problem.jobs) if baseline else []
    last_number = max((team.number for team in baseline.document.teams), default=0) if baseline else 0
    routes = numbered(found.routes, found.shifts, before, last_number, problem.own_nodes)
    bounded = with_closed_routes(problem, found.beside_closed)
    document = score(as_judged(problem, found.routes), routes, bounded).verified()
    if baseline:
        document.regrouped_for = [found.reason] if found.reason else []
        document.regrouped_for[:0] = baseline.overruled_by(document)
    elif published:
        document.regrouped_for = ["fresh" if settings.fresh else "settings"]
    if unfixed:
        document.unfixed = Unfixed(teams=len(unfixed.routes), total_seconds=round(sum(unfixed.days_s)))
    if settings.walk_spans:
        ground = replace(work.ground, matrix=replace(work.ground.matrix, span_walk_s={}))
        plain = _to_compare(replace(work, ground=ground), baseline, out, WITHOUT_SPANS_FILE)
        document.span_saving = SpanSaving(plain_teams=len(plain.routes), plain_total_seconds=round(sum(plain.days_s)))
    return document


def with_closed_routes(problem: PlanningProblem, rest: Plan) -> Plan:
    """A plan of what lies beside the closed routes, with the bounds of the whole."""
    closed, bounds = problem.closed_routes, rest.bounds
    total_s = bounds.total_s + sum(map(problem.routing.day_of, closed))
    return replace(rest, bounds=Bounds(bounds.teams + len(closed), total_s))


def _found(problem: PlanningProblem, finder: RouteFinder, baseline: Baseline | None, start: Sequence[Route]) -> _Found:
    if needs_shifts(problem):
        relaxed = None if baseline else finder.from_nothing(start)
        routes, shifts, goal = in_shifts(problem, baseline or (relaxed.routes if relaxed else ()))
        free = [route for route in routes if route[0] in finder.problem.jobs.nodes]
        plan = relaxed if relaxed and set(relaxed.routes) == set(free) else finder.proven(free)
        return _Found(routes, shifts, plan, goal)
    if baseline:
        plan, reason, _ = finder.repaired(baseline.earlier_plan(finder.problem.jobs))
    else:
        plan, reason = finder.from_nothing(start), None
    routes, teams, before = [*plan.routes, *problem.closed_routes], list[Team](), None
    if baseline and baseline.has_same(ROSTER_SETTINGS, problem.settings):
        teams, before = baseline.document.teams, baseline.predecessors(routes, problem.jobs)
    return _Found(routes, campaign_shifts(problem.routing, routes, problem.settings, teams, before), plan, reason)


def _to_compare(work: Workload, baseline: Baseline | None, out: Path, file: str) -> Plan:
    problem = work.problem(baseline)
    plan = RouteFinder(problem.beside_closed_routes(), out, work.progress).to_compare(file, bool(baseline))
    routes = in_shifts(problem, plan.routes)[0] if needs_shifts(problem) else [*plan.routes, *problem.closed_routes]
    return Plan.of(problem.routing, routes)


def _with_halts_split(work: Workload, out: Path) -> tuple[PlanningProblem, Sequence[Route]]:
    """The problem, and routes to start from if any were tried."""
    problem = work.problem()
    if (chooser := work.chooser) is None or work.settings.method != "search" or needs_shifts(problem):
        return problem, ()
    work, halts = replace(work, own=problem.own), [job.halt for job in problem.jobs if job.halt]
    free = len(halts) - sum(map(len, problem.closed_routes))

    def attempt(tried: Sequence[Halt], days: Sequence[Sequence[int]]) -> Trial:
        rest = work.problem_of([*tried, *halts[free:]]).beside_closed_routes()
        start = [rest.jobs.route_of(map(PylonIndex, day)) for day in days]
        return Trial(tried, rest.routing, RouteFinder(rest, out, work.progress).trial(start))

    best = split_where_it_pays(chooser, halts[:free], attempt)
    return work.problem_of([*best.halts, *halts[free:]]), best.plan.routes
