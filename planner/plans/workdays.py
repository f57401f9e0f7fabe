"""Each route against its own crew's workday."""

from collections.abc import Sequence

from .document import PlanDocument, Team


def workday_s(document: PlanDocument, team: Team) -> int:
    return team.workday_seconds or document.workday_seconds


def workdays_s(document: PlanDocument) -> list[int]:
    """The different lengths among the routes, from the shortest."""
    return sorted({workday_s(document, team) for team in document.teams})


def share_of_day(document: PlanDocument, team: Team) -> float:
    return team.seconds / workday_s(document, team)


def spread_s(document: PlanDocument, teams: Sequence[Team]) -> int:
    """The fullest of these days minus the lightest, each as its share of the plan's longest workday."""
    shares = [share_of_day(document, team) for team in teams]
    return round((max(shares) - min(shares)) * workdays_s(document)[-1]) if shares else 0
