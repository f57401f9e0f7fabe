"""Who works when. A shift is one crew's day, and a plan gives each shift its route."""

import datetime as dt
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from ..errors import InputError
from ..messages import Message
from ..plans.calendar import working_dates
from ..plans.document import Team
from ..project.settings import Settings
from ..routing.problem import Problem, Route


class Shift(NamedTuple):
    length_s: int  # the workday, less the margin
    crew: int | None = None  # these two with --crews, counted from 1
    day: int | None = None
    date: dt.date | None = None


class ShiftRoute(NamedTuple):
    number: int  # by which the crews know it
    shift: Shift
    nodes: Route


def check_calendar(settings: Settings) -> None:
    if settings.horizon and settings.crews is None:
        raise InputError(Message("horizon.needs_crews"))
    if settings.horizon and settings.teams:
        raise InputError(Message("horizon.not_with_teams"))
    if settings.first_day and settings.crews is None:
        raise InputError(Message("plans.dates_need_crews"))


def campaign_shifts(
    problem: Problem,
    routes: Sequence[Route],
    settings: Settings,
    published: Sequence[Team] = (),
    predecessors: Sequence[Team | None] | None = None,
) -> list[Shift]:
    """A shift for each route. One that continues a `published` route keeps its crew and day."""
    length_s = round(problem.workday_s)
    if settings.crews is None:
        return [Shift(length_s)] * len(routes)
    from ..routing.roster import RosterDay, assign_crews, extend_roster  # late, so that `solve` starts quickly

    def day_of(team: Team | None) -> RosterDay | None:
        return RosterDay(team.crew, team.day) if team and team.crew and team.day else None

    if predecessors is None:
        roster = assign_crews(problem, routes, settings.crews)
    else:
        taken = list(filter(None, map(day_of, published)))
        roster = extend_roster(list(map(day_of, predecessors)), taken, settings.crews)
    days = max((each.day for each in roster), default=0)
    dates = settings.first_day and working_dates(settings, settings.first_day, days)
    return [Shift(length_s, crew, day, dates[day - 1] if dates else None) for crew, day in roster]


def numbered(
    routes: Sequence[Route], shifts: Sequence[Shift], predecessors: Sequence[Team | None] = (), last_number: int = 0
) -> list[ShiftRoute]:
    """Each route has its predecessor's number. A new one takes a number that no crew has seen."""
    unused = count(last_number + 1)
    numbers = [team.number if team else next(unused) for team in predecessors or [None] * len(routes)]
    return [ShiftRoute(*each) for each in zip(numbers, shifts, routes, strict=True)]
