"""Where a search with shifts starts: the published routes, cut to what is allowed now, and the planner's own."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from ..plans.changes import successors
from ..plans.document import Team
from ..routing.problem import Route
from ..routing.shifts.staffing import ANY_DAY, DayRoute, Staffing
from ..sites.crew_model import OwnRoute
from ..sites.model import PylonIndex
from .problem import PlanningProblem
from .rota import Rota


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
