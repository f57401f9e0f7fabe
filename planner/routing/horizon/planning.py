"""From the due dates and the routes that were published to the routes of the coming days."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...planning.ranking import Rank, rank
from ..exchanges import rejoined, within_limits
from ..line_order import in_line_order
from ..ordering import best_order
from ..problem import PADDING_S
from ..repair import Reason
from .demand import Demand, Mask
from .placing import DayRoute, Placing


def plan_days(
    demand: Demand,
    kept: Sequence[DayRoute] = (),
    *,
    may_regroup: bool = True,
    seed: int = 0,
    seconds: float | None = None,
) -> tuple[list[DayRoute], list[Reason]]:
    """Place the pylons that are due around the kept routes, regroup those if it is worth it, and fill the new days.

    The reasons say why pylons left the kept routes.
    """
    fitted = [_fitted(demand, route) for route in kept]
    reasons: list[Reason] = ["overtime"] if _pylons(fitted) != _pylons(kept) else []
    if kept and not reasons and not may_regroup:
        return fitted, []
    placing = Placing(demand, demand.wanted(_mask(demand, fitted)), seed, seconds)
    routes = fitted + _seeded(placing, fitted)
    routes = placing.placed(routes, _waiting(placing.is_wanted, fitted))
    if regrouped := _regrouped(placing, routes, fitted):
        routes, reason = regrouped
        reasons.append(reason)
    found, uneven = _balanced(demand, _filled(placing, routes, fitted), fitted)
    if uneven and demand.problem.keeps_sections:  # whole sections must not cost the balance
        plain = replace(placing, demand=replace(demand, problem=replace(demand.problem, split_s=0)))
        other, less = _balanced(demand, _filled(plain, routes, fitted), fitted)
        found = other if less < uneven else found
    return found, reasons


def days_late(demand: Demand, routes: Iterable[DayRoute]) -> dict[int, int]:
    """Of each late pylon. One that is due and has no route counts until the first working day after the horizon."""
    days = dict.fromkeys(np.flatnonzero(demand.is_due).tolist(), demand.days)
    days |= {pylon: day for day, route, _ in routes for pylon in route}
    return {pylon: int(late) for pylon, day in days.items() if (late := demand.dates[day] - demand.due[pylon]) > 0}


def without_late_routes(demand: Demand, routes: Iterable[DayRoute]) -> list[DayRoute]:
    """What is still kept when the planning settings change: the fixed routes on which no pylon is late."""
    return [each for each in routes if each.is_fixed and all(demand.last_day[list(each.stops)] >= each.day)]


def _pylons(routes: Iterable[DayRoute]) -> set[int]:
    return {pylon for route in routes for pylon in route.stops}


def _mask(demand: Demand, routes: Iterable[DayRoute]) -> Mask:
    return np.isin(np.arange(len(demand.due)), list(_pylons(routes)))


def _waiting(is_chosen: Mask, routes: Iterable[DayRoute]) -> set[int]:
    return set(np.flatnonzero(is_chosen).tolist()) - _pylons(routes)


def _fitted(demand: Demand, route: DayRoute) -> DayRoute:
    """No overtime ranks above everything, so even a fixed route sheds pylons, those with the most time left first."""
    problem = demand.problem
    stops = best_order(problem.travel_s, route.stops, tolerance_s=PADDING_S)
    while not problem.fits(stops):
        without = {pylon: tuple(stop for stop in stops if stop != pylon) for pylon in stops}
        days_s = {pylon: problem.day_of(rest) for pylon, rest in without.items()}
        shed = min(stops, key=lambda pylon: (max(days_s[pylon], problem.workday_s), -demand.due[pylon]))
        stops = best_order(problem.travel_s, without[shed], tolerance_s=PADDING_S)
    return route._replace(stops=stops)


def _seeded(placing: Placing, kept: Sequence[DayRoute]) -> list[DayRoute]:
    """Insertion cannot begin a route with a pylon that has no day of its own, so these routes are laid out first."""
    demand, taken = placing.demand, _pylons(kept)
    lacks_a_day = demand.problem.round_trip_days_s() > demand.problem.workday_s
    prices = demand.visit_prices(np.arange(demand.days))
    seeded: list[DayRoute] = []
    for route in demand.via_neighbours:
        used = [each.day for each in (*kept, *seeded) if each.stops]
        free = [day for day in range(demand.first_open_day, demand.days) if used.count(day) < demand.crews]
        if free and (placing.is_wanted & lacks_a_day)[list(route)].any() and taken.isdisjoint(route):
            seeded.append(DayRoute(min(free, key=prices[list(route)].sum(axis=0).__getitem__), route))
    return seeded


def _regrouped(
    placing: Placing, routes: list[DayRoute], kept: Sequence[DayRoute]
) -> tuple[list[DayRoute], Reason] | None:
    """The routes with the kept ones opened too, if that makes lateness less or saves a crew-day."""
    demand, loose = placing.demand, _pylons(route for route in kept if not route.is_fixed)
    if not loose or (len(routes) == len(kept) and not days_late(demand, routes)):
        return None
    # A pylon that was planned to fill a day is not dropped for the next one that falls due: that would never end.
    opened = replace(placing, is_wanted=placing.is_wanted | _mask(demand, kept), homes=kept)
    found = opened.placed(routes, loose | _waiting(placing.is_wanted, kept))
    found[len(kept) :] = [route for route in found[len(kept) :] if placing.is_wanted[list(route.stops)].any()]
    gain = _rank(demand, found).gain_over(_rank(demand, routes))
    return (found, gain) if gain in ("due_date", "team") else None


def _rank(demand: Demand, routes: Sequence[DayRoute]) -> Rank:
    days_s = [demand.problem.day_of(route.stops) for route in routes if route.stops]
    return rank(demand.problem, days_s, days_late=days_late(demand, routes).values())


def _filled(placing: Placing, routes: list[DayRoute], kept: Sequence[DayRoute]) -> list[DayRoute]:
    """The routes that are new or changed anyway, filled with the pylons that the days after them can best spare.

    Those days are drafted in the same search. Else a route would take what is handy, and leave stragglers behind.
    """
    demand = placing.demand
    closed = [place for place, (old, new) in enumerate(zip(kept, routes, strict=False)) if old == new]
    if not (days := [route.day for place, route in enumerate(routes) if route.stops and place not in closed]):
        return routes
    may_fill = ~demand.is_too_early(np.array([max(days)]))[:, 0] & np.isfinite(demand.due)
    following = _waiting(may_fill | (demand.target_day < demand.draft_days.stop), routes)
    filling = replace(placing, is_wanted=placing.is_wanted | _mask(demand, routes), draft_days=demand.draft_days)
    found = filling.placed(routes, following | _pylons(routes[len(kept) :]), closed)
    return found[: len(kept)] + [route for route in found[len(kept) :] if filling.is_wanted[list(route.stops)].any()]


def _balanced(demand: Demand, routes: list[DayRoute], kept: Sequence[DayRoute]) -> tuple[list[DayRoute], int]:
    """Every route in a good order, and the new ones in balance: all of them, or else those of each day.

    The number counts the misses: one for all the new routes together, and one for each day.
    """
    ordered = [route if route in kept else _in_order(demand, route) for route in routes]
    old, new = [route for route in ordered[: len(kept)] if route.stops], ordered[len(kept) :]
    if (even := _evened(demand, new)) is not None:
        return old + even, 0
    by_day = [[route for route in new if route.day == day] for day in sorted({route.day for route in new})]
    evened = [_evened(demand, own) for own in by_day]
    new = [route for own, even in zip(by_day, evened, strict=True) for route in even or own]
    return old + new, 1 + evened.count(None)


def _in_order(demand: Demand, route: DayRoute) -> DayRoute:
    (stops,) = in_line_order(demand.problem, [best_order(demand.problem.travel_s, route.stops)])
    return route._replace(stops=stops)


def _evened(demand: Demand, new: Sequence[DayRoute]) -> list[DayRoute] | None:
    """The routes in balance, if that loses no pylon a spare day."""
    latest = demand.target_day.copy()
    for day, route, _ in new:
        latest[list(route)] = np.maximum(latest[list(route)], day)
    days = np.array([route.day for route in new], np.int64)
    may_join = (days <= latest[:, None]) & (demand.is_due[:, None] | ~demand.is_too_early(days))
    before = [route.stops for route in new]
    if (even := within_limits(demand.problem, before, range(len(new)), may_join)) is None:
        return None
    ordered = in_line_order(demand.problem, rejoined(demand.problem, even, may_join), kept=before)
    return [route._replace(stops=stops) for route, stops in zip(new, ordered, strict=True)]
