"""A campaign whose crews differ, or in which the planner has fixed more than whole routes."""

from collections.abc import Sequence
from dataclasses import replace

from ..plans.document import Team
from ..routing.problem import Route
from ..routing.shifts.campaign import ShiftCampaign
from ..routing.shifts.staffing import ANY_DAY, DayRoute, jobs_in
from ..sites.crew_model import Pin
from .baseline import ROSTER_SETTINGS, Baseline
from .problem import PlanningProblem
from .ranking import Goal
from .rota import OpenRoute, Rota, start_from
from .shifts import Shift

MOST_DAYS = 3000  # working days


def needs_shifts(problem: PlanningProblem) -> bool:
    """Whether it matters which shift a job goes in. If not, routes are found first and given their crews later."""
    is_pinned = any(route.is_open or route.pin != Pin() for route in problem.own.routes)
    return bool(is_pinned or problem.own.pins or any(crew.name for crew in problem.crews.crews))


def in_shifts(
    problem: PlanningProblem, start: Baseline | Sequence[Route]
) -> tuple[list[Route], list[Shift], Goal | None]:
    """From the published plan, or from routes for equal shifts. The goal says why published routes were regrouped."""
    settings = problem.settings
    rota = Rota(settings, problem.crews, problem.own, settings.first_day, min(MOST_DAYS, 400 + 7 * len(problem.sites)))
    campaign = ShiftCampaign(problem.routing, rota.staffing(problem), 0, settings.seed, settings.seconds)
    if isinstance(start, Baseline):
        routes, goal = _repaired(problem, start, rota, campaign)
    else:
        own = start_from([], problem, rota, campaign.staff).own
        routes, goal = replace(campaign, own=own).from_nothing(start), None
    routes.sort(key=lambda route: (route.day, route.kind, min(route.stops)))
    nodes = [route.stops for route in routes]
    before = start.predecessors(nodes, problem.jobs) if isinstance(start, Baseline) else [None] * len(nodes)
    return nodes, rota.shifts(problem, routes, before), goal


def _repaired(
    problem: PlanningProblem, baseline: Baseline, rota: Rota, campaign: ShiftCampaign
) -> tuple[list[DayRoute], Goal | None]:
    published = [OpenRoute(team, baseline.kept_in(team)) for team in baseline.document.teams]
    earlier = [(team, problem.jobs.route_of(pylons)) for team, pylons, _ in published]
    keeps_shifts = baseline.has_same(ROSTER_SETTINGS, problem.settings)
    kept, lost, own = start_from(published, problem, rota, campaign.staff, keeps_shifts=keeps_shifts)
    if keeps_shifts and problem.crews.crews:
        campaign = _without_worked_shifts(campaign, earlier, rota)
    was_s = {stops: team.seconds for team, stops in earlier if not team.fixed}
    loose = [route for route in (*kept, *lost) if not route.is_closed]
    is_same = not own and all(_is_as_it_was(route, was_s, campaign) for route in loose)
    is_same &= not problem.jobs.nodes - jobs_in([*kept, *lost]) - problem.left_out([]).keys()
    # A crew that comes or goes is no reason to touch the routes of the others.
    may_regroup = baseline.has_crews(problem.crews) and not is_same
    return replace(campaign, own=own).repaired(kept, lost, may_regroup=may_regroup)


def _is_as_it_was(route: DayRoute, was_s: dict[Route, int], campaign: ShiftCampaign) -> bool:
    day_s = campaign.problem.day_of(route.stops)
    fits = day_s <= campaign.staff.lengths_s[route.kind] or campaign.staff.is_pinned[list(route.stops)].all()
    return bool(fits and abs(day_s - was_s.get(route.stops, -1)) < 1)


def _without_worked_shifts(campaign: ShiftCampaign, earlier: Sequence[tuple[Team, Route]], rota: Rota) -> ShiftCampaign:
    """No route goes into a shift whose work is done, or before the first day that is still to be worked."""
    seats = [(stops, rota.route_of(team, stops)) for team, stops in earlier]
    worked, crews = [seat for stops, seat in seats if seat and not stops], campaign.staff.crews.copy()
    dated = set(campaign.staff.fixed_day.tolist())
    for seat in worked:
        crews[seat.day, seat.kind] -= seat.day not in dated and crews[seat.day, seat.kind] > 0
    ended = max((seat.day + 1 for seat in worked), default=0)
    first_open_day = min([ended, *(seat.day for stops, seat in seats if seat and stops), *(dated - {ANY_DAY})])
    return replace(campaign, staff=replace(campaign.staff, crews=crews), first_open_day=first_open_day)
