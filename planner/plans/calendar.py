"""The crews' calendar: which crew takes each route, on which day and date."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass
from itertools import count, islice

from ..project.settings import Settings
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


def working_dates(settings: Settings, first: dt.date, how_many: int) -> list[dt.date]:
    return working_days(first, how_many, weekdays=settings.weekdays, off=settings.days_off, extra=settings.extra_days)


def working_days(
    first: dt.date, how_many: int, *, weekdays: str, off: Collection[dt.date] = (), extra: Collection[dt.date] = ()
) -> list[dt.date]:
    """The first working days on or after `first`. `extra` is for the weekends that China works around a holiday."""
    usual = parse_weekdays(weekdays)
    dates = (first + dt.timedelta(days) for days in count())
    return list(islice((day for day in dates if (day.weekday() in usual or day in extra) and day not in off), how_many))
