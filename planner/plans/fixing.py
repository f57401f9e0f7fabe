"""What the planner has fixed in a plan, and what comes of it."""

from ..messages import Message, counted, joined, some_of
from ..planning.ranking import range_of
from ..units import clock
from .document import PlanDocument, Team
from .shortfall import in_minutes, late_as_fixed
from .terms import Terms
from .timetable import label, workday_s, workdays_s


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
    kind = "adds_and_saves" if more and less else "adds" if more else "saves" if less else "adds_nothing"
    overtime_s = sum(team.overtime_seconds for team in document.teams if pinned_count(team))
    late = len(document.late)
    return joined(
        [
            Message(f"fixing.{kind}", more=_both(more), less=_both(less)),
            Message("fixing.with_overtime", overtime=in_minutes(overtime_s)) if overtime_s else None,
            Message("fixing.unfixed", teams=terms.teams(free.teams), total=clock(free.total_seconds)),
            Message("fixing.late_against", free=free.late, late=late) if late != free.late else None,
        ]
    )


def _both(parts: list[Message]) -> Message:
    return Message("fixing.both", first=parts[0], second=parts[1]) if parts[1:] else joined(parts)


def is_all_fixed(document: PlanDocument) -> bool:
    """Then nothing was searched, and there is nothing to prove."""
    return bool(document.teams) and all(team.fixed for team in document.teams)


def only_fixed_are_unbalanced(document: PlanDocument) -> bool:
    free = [team for team in document.teams if not team.fixed]
    if document.balanced or len(free) == len(document.teams):
        return False
    lengths_s, longest_s = [workday_s(document, team) for team in free], workdays_s(document)[-1]
    return round(range_of([team.seconds for team in free], lengths_s, longest_s)) <= (document.balance_seconds or 0)


def fixing_warnings(document: PlanDocument) -> list[Message]:
    """Of the limits that the planner's own choices break."""
    terms = Terms.of(document)
    warnings = [
        Message("fixing.overtime", route=terms.route(team), overtime=in_minutes(team.overtime_seconds))
        for team in document.teams
        if team.overtime_seconds and pinned_count(team)
    ]
    late = list(map(label, late_as_fixed(document)))
    return warnings + ([Message("fixing.late", n=len(late), pylons=some_of(late))] if late else [])
