"""Each route against its own crew's workday."""

from .document import PlanDocument, Team


def workday_s(document: PlanDocument, team: Team) -> int:
    return team.workday_seconds or document.workday_seconds


def workdays_s(document: PlanDocument) -> list[int]:
    """The different lengths among the routes, from the shortest."""
    return sorted({workday_s(document, team) for team in document.teams})


def share_of_day(document: PlanDocument, team: Team) -> float:
    return team.seconds / workday_s(document, team)
