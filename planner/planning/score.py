"""`score`: the document of any routes, also of bad ones that were made by hand, and the rules that they break."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..messages import Message
from ..plans.document import Done, Halts, Late, ListedCrew, PlanDocument, Times, Unplanned
from ..plans.due_status import teams_by_pylon
from ..plans.lunch import with_lunch
from ..plans.timetable import label, totals
from ..routing.problem import LeftOut, Plan
from ..routing.verify import InvalidPlanError, RouteTerms, violations
from ..sites.crew_model import Pin
from ..sites.model import PylonIndex
from ..units import clock
from .baseline import planning_settings
from .problem import PlanningProblem
from .ranking import range_of
from .rules import broken_rules
from .shifts import ShiftRoute, usable_workday_s
from .stops import BuiltDay, DayBuilder

type KnownDays = dict[tuple[ShiftRoute, frozenset[PylonIndex]], BuiltDay]  # by the route and its pinned pylons
_UNPROVEN = Plan((), ())


class Score(NamedTuple):
    document: PlanDocument
    violations: list[Message]  # lateness and a missed balance are none: the document states them

    def verified(self) -> PlanDocument:
        if self.violations:
            raise InvalidPlanError.of(self.violations)
        return self.document


def score(
    problem: PlanningProblem, routes: Sequence[ShiftRoute], found: Plan = _UNPROVEN, known: KnownDays | None = None
) -> Score:
    """`found` is the search's answer, if the routes are its. It gives the bounds and the price of the balance.

    `known` keeps the days from one call to the next, for a caller who changes only routes and what is fixed.
    """
    routes = sorted((route for route in routes if route.nodes), key=lambda route: route.number)
    nodes = [route.nodes for route in routes]
    unplanned = problem.left_out(nodes)
    document = _document(problem, routes, _days(problem, routes, {} if known is None else known), found)
    barred = (
        Unplanned(**vars(problem.sites[index]), cause="no_crew", reason=why) for index, why in problem.barred.items()
    )
    document.unplanned = sorted([*_unplanned(problem, unplanned), *barred], key=lambda site: site.index)
    waiting = problem.jobs.nodes - unplanned.keys() - set().union(*nodes) if problem.horizon else set()
    _add_due_dates(document, problem, sorted(waiting))
    broken = violations(
        problem.routing,
        Plan(tuple(nodes), tuple(team.seconds for team in document.teams), found.bounds, unplanned),
        terms=[_terms(route, problem) for route in routes],
        name=lambda node: label(problem.sites[problem.jobs[node].pylons[0]]),
        waiting=waiting,
    )
    broken += broken_rules(document, problem)
    if ground := problem.ground:
        from .halt_checks import halt_violations  # late, so that `solve` starts quickly
        from .provenance import add_provenance
        from .sections import add_sections

        add_provenance(document, problem)
        is_part = problem.settings.skip_bad_rows or problem.settings.offices is not None
        add_sections(document, ground.survey.pylons, problem.runs, is_part=is_part)
        if problem.settings.walk_loops or problem.settings.drone:
            _prove_for_any_halts(document, problem)
            broken += halt_violations(document, ground.survey.pylons, problem.settings)
    document.format = document.lowest_format()
    return Score(with_lunch(document, problem.settings), broken)


def _terms(route: ShiftRoute, problem: PlanningProblem) -> RouteTerms:
    """A day may run over if each of its pylons is in the planner's route or has a fixed date. A crew has other days."""
    free = set(problem.jobs.pylons_at(route.nodes)).difference(route.own.pylons if route.own else ())
    is_fixed = all(problem.own.pins.get(pylon, Pin()).date for pylon in free)
    longest_s = math.inf if is_fixed else route.shift.length_s
    return RouteTerms(route.number, longest_s, bool(route.own and route.own.is_ordered))


def _days(problem: PlanningProblem, routes: Sequence[ShiftRoute], known: KnownDays) -> list[BuiltDay]:
    builder, pins = DayBuilder(problem), problem.own.pins.keys()
    keys = [(route, frozenset(pins & problem.jobs.pylons_at(route.nodes))) for route in routes]
    known |= {key: builder.day(key[0]) for key in keys if key not in known}
    return [known[key] for key in keys]


def _document(
    problem: PlanningProblem, routes: Sequence[ShiftRoute], days: Sequence[BuiltDay], found: Plan
) -> PlanDocument:
    settings, routing = problem.settings, problem.routing
    teams = [day.team.model_copy(update={"sections": []}) for day in days]
    total, lengths_s = totals(teams), [route.shift.length_s for route in routes]
    range_s = round(range_of([team.seconds for team in teams], lengths_s, routing.workday_s))
    return PlanDocument(
        min_teams_bound=found.bounds.teams,
        proven_minimal=found.bounds.teams == len(teams) and all(team.fixed for team in teams if team.overtime_seconds),
        total_seconds=total.seconds,
        total_seconds_bound=int(found.bounds.total_s),
        range_seconds=range_s,
        balanced=routing.balance_s is None or range_s <= routing.balance_s,
        balance_price_seconds=round(found.balance_price_s),
        sections_price_seconds=None if found.sections_price_s is None else round(found.sections_price_s),
        overtime_seconds=total.overtime_seconds,
        workday_seconds=round(settings.workday),
        reserve_seconds=round(settings.workday - usable_workday_s(settings)),
        balance_seconds=None if routing.balance_s is None else round(routing.balance_s),
        teams_asked=routing.teams,
        crews=len(problem.crews.crews) or settings.crews,
        crew_list=[ListedCrew(number=crew.number, name=crew.name) for crew in problem.crews.crews if crew.name],
        method=settings.method,
        theorem_teams=list(found.theorem_teams),
        seed=settings.seed,
        teams=teams,
        unplanned=[],
        done=[Done(**vars(problem.sites[index]), date=date) for index, date in sorted(problem.done.items())],
        horizon=problem.horizon,
        planned_with=planning_settings(settings),
        times=Times(provider="matrix", legs=Counter(source for day in days for source in day.sources)),
    )


def _prove_for_any_halts(document: PlanDocument, problem: PlanningProblem) -> None:
    """Whatever the halts, a day holds the inspections and at least one halt."""
    inspect_s = sum(team.inspect_seconds for team in document.teams)
    settings, room_s = problem.settings, problem.routing.workday_s - round(problem.settings.halt_time)
    fewest = max(1, math.ceil(inspect_s / room_s)) if document.teams and room_s > 0 else min(1, len(document.teams))
    document.proven_minimal = fewest == len(document.teams) and not document.overtime_seconds
    document.min_teams_bound = max(document.min_teams_bound, fewest)
    document.halts = Halts(loops=settings.walk_loops, drone=settings.drone, min_teams_bound=fewest)


def _add_due_dates(document: PlanDocument, problem: PlanningProblem, waiting: Sequence[int]) -> None:
    """A pylon that waits is visited on the first working day after the horizon, at best."""
    for site in (problem.sites[index] for index in problem.jobs.pylons_at(waiting)):
        if site.due and problem.resumes_on and site.due < problem.resumes_on:
            document.late.append(Late(**vars(site)))
        else:
            document.not_due.append(site)
    for index, team in teams_by_pylon(document).items():
        if (site := problem.sites[index]).due and team.date and site.due < team.date:
            days_late = (team.date - site.due).days
            document.late.append(Late(**vars(site), team=team.number, date=team.date, days_late=days_late))
    document.late.sort(key=lambda site: (site.due, site.index))


def _unplanned(problem: PlanningProblem, causes: Mapping[int, LeftOut]) -> Iterator[Unplanned]:
    if not causes:
        return
    routing, settings = problem.routing, problem.settings
    out_s, back_s = routing.quickest_ways_s
    least_s, alone_s = out_s + routing.inspect_s + back_s, routing.round_trip_days_s()
    nodes = {index: node for node in sorted(causes) for index in problem.jobs[node].pylons}
    for index, node in nodes.items():
        entry = Unplanned(
            **vars(problem.sites[index]),
            cause=causes[node],
            reason=_why_left_out(alone_s[node], least_s[node], routing.workday_s),
            round_trip_seconds=round(alone_s[node]) if causes[node] == "too_long" else None,
        )
        site = problem.ground and problem.ground.survey.sites[index - 1]
        if site and entry.cause == "unreachable" and site.fault and site.reason:
            entry.cause, entry.reason = "unreachable" if site.fault == "permit" else site.fault, site.reason
            entry.road_metres = site.road_m if site.fault == "beyond_roads" else None
        if site and settings.drone:  # the reasons so far speak only of walking
            code = "halts.nor_flown_as_marked" if site.pylon.on_foot else "halts.nor_flown"
            entry.reason = Message(code, reason=entry.reason, metres=settings.drone_range)
        yield entry


def _why_left_out(alone_s: float, least_s: float, workday_s: float) -> Message:
    """`alone_s` is the pylon's own round trip. `least_s` is the least that any day with it takes."""
    if least_s <= workday_s:
        return Message("plans.no_free_neighbours")
    if math.isfinite(alone_s):
        return Message("plans.too_long", alone=clock(round(alone_s)), workday=clock(workday_s))
    if math.isfinite(least_s):
        return Message("plans.too_long_via_neighbours", least=clock(round(least_s)), workday=clock(workday_s))
    return Message("plans.unreachable")
