"""The crews' calendar: which crew takes each route, on which day and date."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count, islice

from ..messages import Message
from ..project.settings import Settings
from ..public_holidays import HolidayYear, holiday_year
from ..sites.crew_model import Crew
from ..units import parse_weekdays
from .document import PlanDocument, Team
from .timetable import totals

_MONDAY_TO_FRIDAY = parse_weekdays("mon-fri")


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
    """The project's first working days on or after `first`."""
    dates = (first + dt.timedelta(days) for days in count())
    return list(islice((date for date in dates if works_on(settings, date)), how_many))


def works_on(settings: Settings, date: dt.date, crew: Crew | None = None) -> bool:
    """Without a crew, by the project's calendar. `days_off` and `extra_days` overrule the public holidays."""
    if date in settings.days_off or (crew and date in crew.days_off):
        return False
    own_weekdays = crew and crew.weekdays
    weekdays = parse_weekdays(own_weekdays or settings.weekdays)
    # A weekend day that is worked stands in for some weekday, which a crew with a shorter week may have off.
    has_full_week = weekdays >= _MONDAY_TO_FRIDAY
    if date in settings.extra_days:
        return has_full_week or not own_weekdays or date.weekday() in weekdays
    public = holiday_year(settings.holidays, date.year) if settings.holidays else HolidayYear()
    return date not in public.off and (date.weekday() in weekdays or (has_full_week and date in public.worked))


def holiday_warnings(settings: Settings, dates: Iterable[dt.date]) -> list[Message]:
    """For each year of these dates whose moved days neither the package nor `extra_days` gives."""
    if settings.holidays is None:
        return []
    years = {date.year for date in dates} - {date.year for date in settings.extra_days}
    unknown = [year for year in sorted(years) if not holiday_year(settings.holidays, year).is_known]
    return [Message("crews.moved_days_unknown", year=str(year)) for year in unknown]
