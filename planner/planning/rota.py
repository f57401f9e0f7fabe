"""The crews' days, the published routes and the planner's word, as the search with shifts sees them, and back."""

import datetime as dt
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..plans.calendar import works_on
from ..plans.changes import successors
from ..plans.document import Team
from ..project.settings import Settings
from ..routing.problem import Route
from ..routing.shifts.staffing import ANY_DAY, DayRoute, Staffing
from ..sites.crew_model import Crew, CrewList, OwnRoute, OwnRoutes, Pin
from ..sites.model import PylonIndex
from .problem import PlanningProblem
from .shifts import Shift, usable_workday_s

LONGEST_GAP_DAYS = 3660  # a calendar without any working day must end


class Rota:
    """A day is one on which some crew works, or for which something is fixed. Without `first`, days have no dates."""

    def __init__(self, settings: Settings, crews: CrewList, own: OwnRoutes, first: dt.date | None, days: int) -> None:
        self._settings, self._crews, self._days = settings, crews.crews, days
        self._pins = [*own.pins.values(), *(route.pin for route in own.routes)]
        is_alike = not any(crew.name for crew in crews.crews) and not any(pin.crew for pin in self._pins)
        self._kinds: list[Sequence[Crew]] = [crews.crews] if is_alike else [[crew] for crew in crews.crews]
        self.dates: list[dt.date] = []
        if first:
            fixed = {pin.date for pin in self._pins}
            dates = (first + dt.timedelta(offset) for offset in range(7 * days + LONGEST_GAP_DAYS))
            self.dates = list(islice((date for date in dates if date in fixed or self._working(date)), days))

    def staffing(self, problem: PlanningProblem) -> Staffing:
        nodes = len(problem.jobs.places)
        crews = np.array([len(kind) or nodes for kind in self._kinds])
        is_day_off = np.zeros((self._days, len(self._kinds)), np.bool_)
        for day, date in enumerate(self.dates):
            is_day_off[day] = [not works_on(self._settings, date, *kind[:1]) for kind in self._kinds]
        may_visit, fixed_day = np.ones((nodes, len(self._kinds)), np.bool_), np.full(nodes, ANY_DAY)
        is_held, keeps_order = np.zeros((2, nodes), np.bool_)
        called_out = np.zeros_like(is_day_off)
        pinned: list[tuple[Route, Pin, OwnRoute | None]] = [
            (stops, route.pin, route) for route, stops in problem.own_nodes.items()
        ]
        pinned += [
            ((node,), problem.own.pins.get(problem.jobs[node].pylons[0], Pin()), None) for node in problem.jobs.nodes
        ]
        for stops, pin, route in pinned:
            if is_held[own := list(stops)].any():
                continue
            may_visit[own] = kinds = self._kinds_for(problem, stops, pin, is_own=route is not None)
            is_held[own], keeps_order[own] = route is not None, bool(route and route.is_ordered)
            if pin.date:
                fixed_day[own] = day = bisect_left(self.dates, pin.date)
                if day < self._days and (route or is_day_off[day, kinds].all()):
                    called_out[day] |= kinds
        lengths_s = [self._shift(*kind[:1]).length_s for kind in self._kinds]
        shifts = crews * (~is_day_off | called_out)
        return Staffing(shifts, is_day_off, np.array(lengths_s, float), may_visit, fixed_day, is_held, keeps_order)

    def kind_of(self, team: Team) -> int | None:
        return next((at for at, kind in enumerate(self._kinds) if team.crew in [crew.number for crew in kind]), None)

    def route_of(self, team: Team, stops: Route, *, is_closed: bool = False) -> DayRoute | None:
        """A published route in its shift. None if its day or its crew is gone."""
        kind = self.kind_of(team)
        if not self._crews:
            return DayRoute(0, stops, is_closed)
        if kind is None or (self.dates and team.date not in self.dates) or (team.day or 1) > self._days:
            return None
        day = self.dates.index(team.date) if team.date and self.dates else (team.day or 1) - 1
        return DayRoute(day, stops, is_closed, kind)

    def shifts(
        self, problem: PlanningProblem, routes: Sequence[DayRoute], before: Sequence[Team | None], turn: int = 0
    ) -> list[Shift]:
        """Among crews that are alike, a route keeps its own if that is free. Any other goes to the fewest hours."""
        if not self._crews:
            return [self._shift()] * len(routes)
        dates = [self.dates[route.day] if self.dates else None for route in routes]
        shifts: dict[int, Shift] = {}
        hours_s: Counter[int] = Counter()
        for at, old in sorted(enumerate(before), key=lambda each: each[1].date != dates[each[0]] if each[1] else 2):
            day, stops, _, kind = routes[at]
            busy = {shift.crew for shift in shifts.values() if shift.day == day + 1}
            free = {crew.number: crew for crew in self._kinds[kind] if crew not in busy}
            in_turn = min(free, key=lambda number: (hours_s[number], (number - 1 - turn) % len(self._crews)))
            crew = free[old.crew if old and old.crew in free else in_turn]
            shifts[at] = self._shift(crew)._replace(day=day + 1, date=dates[at])
            hours_s[crew.number] += round(problem.routing.day_of(stops))
        return [shifts[at] for at in range(len(routes))]

    def _shift(self, crew: Crew | None = None) -> Shift:
        return Shift(usable_workday_s(self._settings, crew), crew)

    def _working(self, date: dt.date) -> bool:
        return any(works_on(self._settings, date, *kind[:1]) for kind in self._kinds)

    def _kinds_for(self, problem: PlanningProblem, nodes: Collection[int], pin: Pin, *, is_own: bool) -> np.ndarray:
        """A route of the planner's that no crew may take whole goes to the likeliest."""
        if len(self._kinds) == 1:
            return np.ones(1, np.bool_)
        pylons = problem.jobs.pylons_at(nodes)
        allowed = np.array([sum(problem.crews.may_visit(crew, each, pin) for each in pylons) for crew in self._crews])
        return np.asarray(allowed == (allowed.max() if is_own else len(pylons)))


class OpenRoute(NamedTuple):
    """A published route that is still to be worked, or was lost."""

    team: Team
    pylons: list[PylonIndex]  # those that stay in it
    is_handed_out: bool = False


class Start(NamedTuple):
    kept: list[DayRoute]  # in the shifts that they have
    lost: list[DayRoute]  # their shift is gone. Each has the first day on which it may go out
    own: list[DayRoute]  # the planner's routes that have no shift yet


def start_from(
    published: Sequence[OpenRoute], problem: PlanningProblem, rota: Rota, staff: Staffing, *, keeps_shifts: bool = True
) -> Start:
    start, taken = Start([], [], []), set(problem.left_out([]) if problem.horizon else ())
    earlier = [problem.jobs.route_of(each.pylons) for each in published]
    places = successors(earlier, list(problem.own_nodes.values()))
    replaced = set()
    for (own, stops), place in zip(problem.own_nodes.items(), places, strict=True):
        route = DayRoute(0, stops, not own.is_open)
        if place is not None and (grown := _continued(own, stops, earlier[place], staff)):
            replaced.add(place)
            seat = rota.route_of(published[place].team, grown) if keeps_shifts else None
            if seat and set(stops) <= set((seat := staff.allowed_part(seat)).stops):
                start.kept.append(seat._replace(is_closed=route.is_closed or published[place].is_handed_out))
                taken.update(seat.stops)
                continue
        start.own.append(route)
    for place in (place for place in range(len(published)) if place not in replaced):
        team, _, is_closed = published[place]
        stops = tuple(node for node in earlier[place] if node not in taken and not staff.is_held[node])
        taken.update(stops)  # a halt that is chosen anew may join pylons of two routes
        seat = rota.route_of(team, stops, is_closed=is_closed)
        if seat and keeps_shifts and (not staff.is_day_off[seat.day, seat.kind] or staff.allowed_part(seat).stops):
            start.kept.append(staff.allowed_part(seat))
        else:
            day = bisect_left(rota.dates, team.date or dt.date.min) if keeps_shifts else 0
            undated = tuple(node for node in stops if staff.fixed_day[node] == ANY_DAY)
            start.lost.append(DayRoute(day, undated, kind=rota.kind_of(team) or 0))
    return Start(*([route for route in routes if route.stops] for routes in start))


def _continued(own: OwnRoute, stops: Route, old: Route, staff: Staffing) -> Route | None:
    """The planner's route in place of a published one, if it is much the same."""
    shared = tuple(node for node in old if node in stops)
    if len(shared) == len(stops) and (shared == stops or not own.is_ordered):
        if own.is_open:
            return tuple(node for node in old if node in stops or not staff.is_held[node])
        stops = shared
    return stops if 2 * len(shared) > len(old) else None
