"""What the planner has fixed in a plan, and what comes of it."""

from ..messages import Message, counted, joined, some_of
from ..units import clock
from .document import PlanDocument, Team, Unfixed
from .shortfall import in_minutes
from .terms import Terms
from .timetable import label
from .workdays import spread_s


def pinned_count(team: Team) -> int:
    return len(team.stops) if team.fixed else sum(stop.pinned for stop in team.stops)


def fixed_mark(team: Team) -> str:
    """For a route of which the planner has fixed all, or some pylons."""
    if team.fixed:
        return Message("report_own.fixed")
    return Message("report_own.some_fixed", n=count) if (count := pinned_count(team)) else ""


def what_is_fixed(document: PlanDocument) -> Message | None:
    routes = sum(team.fixed for team in document.teams)
    pylons = sum(pinned_count(team) for team in document.teams if not team.fixed)
    parts = [counted(routes, "route")] if routes else []
    parts += [Message("fixing.further_pylons", n=pylons) if routes else counted(pylons, "pylon")] if pylons else []
    return _both(parts) if parts else None


def cost_of_fixing(document: PlanDocument) -> Message | None:
    """Fixed overtime may also save a team, and a search is not exact, so each figure can go either way."""
    if (free := document.unfixed) is None:
        return None
    terms = Terms.of(document)
    teams, seconds = len(document.teams) - free.teams, document.total_seconds - free.total_seconds
    sizes = [(teams, terms.teams(abs(teams))), (seconds, in_minutes(abs(seconds)))]
    more, less = ([size for change, size in sizes if change * sign > 0] for sign in (1, -1))
    return joined(
        [
            Message("fixing.adds", what=_both(more)) if more else None,
            Message("fixing.saves", what=_both(less)) if less else None,
            None if more or less else Message("fixing.adds_nothing"),
            Message("fixing.unfixed", teams=terms.teams(free.teams), total=clock(free.total_seconds)),
            _lateness(document, free),
        ]
    )


def _both(parts: list[Message]) -> Message:
    return Message("tables.and", others=parts[:1], last=parts[1]) if parts[1:] else parts[0]


def _lateness(document: PlanDocument, free: Unfixed) -> Message | None:
    late = len(document.late)
    return Message("fixing.late_against", n=free.late, late=late) if late != free.late else None


def only_fixed_are_unbalanced(document: PlanDocument) -> bool:
    free = [team for team in document.teams if not team.fixed]
    if document.balanced or len(free) == len(document.teams):
        return False
    return spread_s(document, free) <= (document.balance_seconds or 0)


def fixing_warnings(document: PlanDocument) -> list[Message]:
    """Of the limits that the planner's own choices break."""
    terms = Terms.of(document)
    warnings = [
        Message("fixing.overtime", route=terms.route(team), overtime=in_minutes(team.overtime_seconds))
        for team in document.teams
        if team.overtime_seconds and pinned_count(team)
    ]
    pinned = {stop.index for team in document.teams for stop in team.stops if team.fixed or stop.pinned}
    late = [label(site) for site in document.late if site.index in pinned]
    return warnings + ([Message("fixing.late", n=len(late), pylons=some_of(late))] if late else [])
