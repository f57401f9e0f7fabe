"""Who works when. A shift is one crew's day, and a plan gives each shift its route."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from ..errors import InputError
from ..messages import Message
from ..plans.calendar import working_dates
from ..plans.document import Team
from ..project.settings import Settings
from ..routing.problem import Problem, Route
from ..sites.crew_model import Crew, CrewList, OwnRoute


class Shift(NamedTuple):
    length_s: int  # the workday, less the margin
    crew: Crew | None = None
    day: int | None = None  # with a crew, counted from 1
    date: dt.date | None = None


class ShiftRoute(NamedTuple):
    number: int  # by which the crews know it
    shift: Shift
    nodes: Route
    own: OwnRoute | None = None  # if it is the planner's


def workday_of(settings: Settings, crew: Crew | None) -> float:
    return (crew and crew.workday_s) or settings.workday


def usable_workday_s(settings: Settings, crew: Crew | None = None) -> int:
    return math.floor(round(workday_of(settings, crew) * (1 - settings.margin), 6))


def longest_workday_s(settings: Settings, crews: CrewList | None) -> int:
    return max(usable_workday_s(settings, crew) for crew in (crews and crews.crews) or [None])


def check_calendar(settings: Settings) -> None:
    has_crews = settings.crews or settings.crew_list
    if settings.horizon and not has_crews:
        raise InputError(Message("horizon.needs_crews"))
    if settings.horizon and settings.teams:
        raise InputError(Message("horizon.not_with_teams"))
    if settings.crew_list and settings.teams:
        raise InputError(Message("own_planning.not_with_teams"))
    if settings.first_day and not has_crews:
        raise InputError(Message("plans.dates_need_crews"))


def campaign_shifts(
    problem: Problem,
    routes: Sequence[Route],
    settings: Settings,
    published: Sequence[Team] = (),
    predecessors: Sequence[Team | None] | None = None,
) -> list[Shift]:
    """For crews that are alike. A route that continues a `published` one keeps its crew and day."""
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
    return [Shift(length_s, Crew(crew), day, dates[day - 1] if dates else None) for crew, day in roster]


def numbered(
    routes: Sequence[Route],
    shifts: Sequence[Shift],
    predecessors: Sequence[Team | None] = (),
    last_number: int = 0,
    own: Mapping[OwnRoute, Route] | None = None,
) -> list[ShiftRoute]:
    """Each route has the planner's number, or else its predecessor's. A new one takes one that no crew has seen."""
    own_of = {node: route for route, nodes in (own or {}).items() for node in nodes}
    reserved = {route.number for route in own or ()}
    unused, found = (number for number in count(last_number + 1) if number not in reserved), []
    for nodes, shift, before in zip(routes, shifts, predecessors or [None] * len(routes), strict=True):
        fixed = next(filter(None, map(own_of.get, nodes)), None)
        kept = before.number if before and before.number not in reserved else None
        found.append(ShiftRoute((fixed and fixed.number) or kept or next(unused), shift, nodes, fixed))
    return found
