"""The check of the planner's word and of the crews. It reads only the finished document."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..messages import Message, some_of
from ..plans.calendar import works_on
from ..plans.document import PlanDocument, Team
from ..plans.due_status import teams_by_pylon
from ..plans.timetable import label
from ..sites.crew_model import OwnRoute, Pin
from .problem import PlanningProblem

if TYPE_CHECKING:
    from .workload import Workload


def broken_rules(document: PlanDocument, problem: PlanningProblem) -> Iterator[Message]:
    teams, crews = teams_by_pylon(document), {crew.number: crew for crew in problem.crews.crews}
    pins = {**problem.own.pins, **{pylon: route.pin for route in problem.own.routes for pylon in route.pylons}}
    in_own_route = pins.keys() - problem.own.pins.keys()
    for route in problem.own.routes:
        if (team := next(filter(None, map(teams.get, route.pylons)), None)) and not _follows(team, route):
            yield Message("own_planning.route_not_kept", route=route.name)
    for index, team in teams.items():
        pin, name = pins.get(index, Pin()), label(problem.sites[index])
        if pin.crew not in (None, team.crew) or pin.date not in (None, team.date):
            yield Message("own_planning.pin_not_kept", pylon=name)
        visitors = None if pin.crew or index in in_own_route else problem.crews.visitors.get(index)
        if team.crew and visitors is not None and team.crew not in visitors:
            yield Message("own_planning.wrong_crew", pylon=name, team=team.number)
    shifts: Counter[object] = Counter(
        (team.crew, team.day, team.date) for team in document.teams if team.crew and (team.day or team.date)
    )
    for team in document.teams:
        if shifts[team.crew, team.day, team.date] > 1:
            yield Message("own_planning.shift_taken", team=team.number)
        is_free = team.date and not works_on(problem.settings, team.date, crews.get(team.crew or 0))
        if is_free and not any(pins.get(stop.index, Pin()).date for stop in team.stops):
            yield Message("own_planning.day_off", team=team.number, date=team.date)


def doubts(document: PlanDocument, work: "Workload") -> Iterator[Message]:
    """What the planner may not have meant."""
    visitors, crews = work.crews.visitors, work.crews.crews
    stops = ((team, stop) for team in document.teams for stop in team.stops if stop.index in visitors)
    if overruled := [label(stop) for team, stop in stops if team.crew not in visitors[stop.index]]:
        yield Message("own_planning.overrules_crews", names=some_of(overruled))
    by_number = {crew.number: crew for crew in crews}
    for team in document.teams:
        if team.date and not works_on(work.settings, team.date, by_number.get(team.crew or 0)):
            yield Message("own_planning.called_out", team=team.number, date=team.date)
    if document.horizon:
        return
    if not work.settings.first_day and any(crew.weekdays or crew.days_off for crew in crews):
        yield Message("own_planning.needs_dates")
    busy = {team.crew for team in document.teams}
    if len(busy) < len(document.teams) and (
        idle := [crew.name for crew in crews if crew.name and crew.number not in busy]
    ):
        yield Message("own_planning.idle_crews", names=some_of(idle))


def _follows(team: Team, route: OwnRoute) -> bool:
    stops = [stop.index for stop in team.stops if stop.index in route.pylons or not route.is_open]
    is_same = stops == list(route.pylons) if route.is_ordered else set(stops) == set(route.pylons)
    return is_same and route.number in (None, team.number)
