"""Bringing routes that each have a shift within its limits: its length, the fixed dates, and the balance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...planning.ranking import Rank, rank
from ..line_order import in_line_order
from ..ordering import best_order
from ..problem import PADDING_S
from .demand import Demand
from .placing import Placing, ShareRange
from .staffing import DayRoute, jobs_in

WINDOW_SHARE = 0.8  # of the balance; the rest is room for the mean to move, and for line order
OUTSIDE_PRICES = (0.5, 3.0, 30.0, 300.0)  # of a second outside the window, in each attempt


def rank_of(demand: Demand, routes: Sequence[DayRoute]) -> Rank:
    problem, routes = demand.problem, [route for route in routes if route.stops]
    return rank(
        problem,
        [problem.day_of(route.stops) for route in routes],
        lengths_s=[demand.staff.lengths_s[route.kind] for route in routes],
        days_late=days_late(demand, routes).values(),
        splits_s=problem.splits_s([route.stops for route in routes]),
    )


def days_late(demand: Demand, routes: Sequence[DayRoute]) -> dict[int, int]:
    """Of each late pylon. One that is due and has no route counts until the first working day after the horizon."""
    days = dict.fromkeys(np.flatnonzero(demand.is_due).tolist(), demand.days)
    days |= {pylon: route.day for route in routes for pylon in route.stops}
    return {pylon: int(late) for pylon, day in days.items() if (late := demand.dates[day] - demand.due[pylon]) > 0}


def in_order(demand: Demand, route: DayRoute) -> DayRoute:
    if demand.staff.keeps_order[list(route.stops)].any():
        return route
    problem = replace(demand.problem, workday_s=demand.staff.lengths_s[route.kind])
    return route._replace(stops=in_line_order(problem, [best_order(problem.travel_s, route.stops)])[0])


def fitted(demand: Demand, route: DayRoute) -> DayRoute:
    """No overtime ranks above all but the planner's word, so even a closed route sheds jobs, the least urgent first."""
    problem, staff, length_s = demand.problem, demand.staff, demand.staff.lengths_s[route.kind]
    tolerance_s = np.inf if staff.keeps_order[list(route.stops)].any() else PADDING_S

    def unpadded(stops: tuple[int, ...]) -> tuple[int, ...]:
        return best_order(problem.travel_s, stops, tolerance_s=tolerance_s) if tolerance_s < np.inf else stops

    stops, is_pinned = unpadded(route.stops), staff.is_pinned
    while not problem.teams and problem.day_of(stops) > length_s and not is_pinned[list(stops)].all():
        without = {node: tuple(stop for stop in stops if stop != node) for node in stops if not is_pinned[node]}
        shed = min(without, key=lambda node: (max(problem.day_of(without[node]), length_s), -demand.due[node]))
        stops = unpadded(without[shed])
    return route._replace(stops=stops)


def with_dates_kept(placing: Placing, routes: list[DayRoute]) -> list[DayRoute]:
    """The routes with every job whose date is fixed. Other jobs give way, and as a last resort a day runs over."""
    demand, staff = placing.demand, placing.demand.staff
    dated = set(np.flatnonzero(demand.is_dated & ~staff.is_held).tolist())
    routes = placing.placed(routes, dated - jobs_in(routes))
    if not (waiting := dated - jobs_in(routes)):
        return routes
    is_needed = staff.allows(waiting, range(demand.days))
    for at, (day, stops, is_closed, kind) in enumerate(routes):
        if is_needed[:, day, kind].any() and not (is_closed and staff.is_held[list(stops)].any()):
            routes[at] = DayRoute(day, tuple(node for node in stops if staff.is_pinned[node]), False, kind)
    crowded = set(staff.fixed_day[list(waiting)])
    routes = placing.placed(routes, {node for node in dated if staff.fixed_day[node] in crowded})
    for node in sorted(dated - jobs_in(routes)):
        routes = forced(demand, routes, node)
    return routes


def forced(demand: Demand, routes: list[DayRoute], node: int, *, may_open: bool = True) -> list[DayRoute]:
    """With the job where it leaves the least overtime. Without `may_open`, a new route is the last resort."""
    problem, staff = demand.problem, demand.staff
    options = []
    for day, kind in np.argwhere(staff.allows([node], range(demand.days))[0]).tolist():
        own = {at: route for at, route in enumerate(routes) if route.stops and (route.day, route.kind) == (day, kind)}
        own |= {len(routes): DayRoute(day, (), False, kind)} if len(own) < staff.crews[day, kind] else {}
        for at, route in own.items():
            longer = route._replace(stops=problem.cheapest_insertion(route.stops, node)[1])
            if not route.is_closed and (day_s := problem.day_of(longer.stops)) < np.inf:
                options.append((not (may_open or route.stops), day_s - staff.lengths_s[kind], at, longer))
    if not options:
        return routes
    *_, at, longer = min(options)
    return [*routes[:at], longer, *routes[at + 1 :]]


def in_equal_shares(placing: Placing, routes: list[DayRoute], closed: Sequence[int] = ()) -> list[DayRoute]:
    """The routes in a good order, each with an equal share of its day as far as regrouping gets there.

    No job is dropped and no route is added. The `closed` places stay as they are, and do not count.
    """
    demand = placing.demand
    problem, lengths_s = demand.problem, demand.staff.lengths_s
    places = [at for at, route in enumerate(routes) if route.stops and not route.is_closed and at not in closed]

    def ordered(found: list[DayRoute]) -> list[DayRoute]:
        return [
            in_order(demand, each) if at in places and each not in placing.homes else each
            for at, each in enumerate(found)
        ]

    def ranked(found: list[DayRoute]) -> Rank:
        return rank_of(demand, [found[at] for at in places])._replace(lateness=rank_of(demand, found).lateness)

    best = routes = ordered(routes)
    half = 1.0 if problem.balance_s is None else WINDOW_SHARE * problem.balance_s / problem.workday_s / 2
    for price in OUTSIDE_PRICES if len(places) > 1 else ():
        own = [routes[at] for at in places]
        share = sum(problem.day_of(route.stops) for route in own) / sum(lengths_s[route.kind] for route in own)
        window = ShareRange(min(share, 1 - half) - half, share + half, price)
        routes = ordered(replace(placing, window=window).placed(routes, jobs_in(own), closed))
        best = min(best, routes, key=ranked)
        if not ranked(best).imbalance_s:
            break
    return best
