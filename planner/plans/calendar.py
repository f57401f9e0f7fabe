"""The crews' calendar: which crew takes each route, on which day and date."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import count, islice

from ..errors import InputError
from ..messages import Message
from ..project.settings import Settings
from ..routing.problem import Plan, Problem
from ..units import parse_weekdays
from .document import PlanDocument, Team
from .timetable import totals


@dataclass(frozen=True)
class WorkingDay:
    number: int
    date: dt.date | None
    teams: dict[int, Team]  # by crew


@dataclass(frozen=True)
class CrewCalendar:
    days: list[WorkingDay]
    crew_seconds: dict[int, int]  # by crew, for those that have work


@dataclass(frozen=True)
class KeptRoster:
    published: Sequence[Team]
    predecessors: Sequence[Team | None]  # for each route, the published one that it continues


def crew_calendar(document: PlanDocument) -> CrewCalendar | None:
    """None for a plan made without --crews."""
    days: dict[int, WorkingDay] = {}
    by_crew: dict[int, list[Team]] = {}
    for team in document.teams:
        if team.crew and team.day:
            days.setdefault(team.day, WorkingDay(team.day, team.date, {})).teams[team.crew] = team
            by_crew.setdefault(team.crew, []).append(team)
    crew_seconds = {crew: totals(teams).seconds for crew, teams in sorted(by_crew.items())}
    return CrewCalendar([days[number] for number in sorted(days)], crew_seconds) if days else None


def check_calendar(settings: Settings) -> None:
    if settings.horizon and settings.crews is None:
        raise InputError(Message("horizon.needs_crews"))
    if settings.horizon and settings.teams:
        raise InputError(Message("horizon.not_with_teams"))
    if settings.first_day and settings.crews is None:
        raise InputError(Message("plans.dates_need_crews"))


def with_calendar(
    document: PlanDocument, problem: Problem, plan: Plan, settings: Settings, kept: KeptRoster | None = None
) -> PlanDocument:
    """Each route as one crew's day. Without `--crews` the document stays as it is."""
    check_calendar(settings)
    if settings.crews is None:
        return document
    from ..routing.roster import Shift, assign_crews, extend_roster  # imported late, so that `solve` starts quickly

    document = document.model_copy(deep=True, update={"crews": settings.crews})
    if kept is None:
        shifts = assign_crews(problem, plan.routes, settings.crews)
    else:
        own = [Shift(team.crew, team.day) if team and team.crew and team.day else None for team in kept.predecessors]
        published = [Shift(team.crew, team.day) for team in kept.published if team.crew and team.day]
        shifts = extend_roster(own, published, settings.crews)
    days = max((shift.day for shift in shifts), default=0)
    dates = settings.first_day and working_dates(settings, settings.first_day, days)
    for team, shift in zip(document.teams, shifts, strict=True):
        team.crew, team.day, team.date = shift.crew, shift.day, dates[shift.day - 1] if dates else None
    return document


def working_dates(settings: Settings, first: dt.date, how_many: int) -> list[dt.date]:
    return working_days(first, how_many, weekdays=settings.weekdays, off=settings.days_off, extra=settings.extra_days)


def working_days(
    first: dt.date, how_many: int, *, weekdays: str, off: Collection[dt.date] = (), extra: Collection[dt.date] = ()
) -> list[dt.date]:
    """The first working days on or after `first`. `extra` is for the weekends that China works around a holiday."""
    usual = parse_weekdays(weekdays)
    dates = (first + dt.timedelta(days) for days in count())
    return list(islice((day for day in dates if (day.weekday() in usual or day in extra) and day not in off), how_many))
