"""From the due dates and the routes that were published to the routes of the coming days."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Mask
from ..exchanges import rejoined, within_limits
from ..line_order import in_line_order
from ..repair import Reason
from ..rings import Rings
from .demand import Demand
from .limits import days_late, fitted, in_equal_shares, in_order, rank_of, with_dates_kept
from .placing import Placing
from .staffing import DayRoute, jobs_in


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
    within = [fitted(demand, route) for route in kept]
    reasons: list[Reason] = ["overtime"] if jobs_in(within) != jobs_in(kept) else []
    if kept and not reasons and not may_regroup:
        return within, []
    placing = Placing(demand, demand.wanted(_mask(demand, within)), seed, seconds)
    routes = with_dates_kept(placing, within)
    routes += _seeded(placing, routes)
    routes = placing.placed(routes, _waiting(placing.is_wanted, routes[: len(kept)]))
    if regrouped := _regrouped(placing, routes, within):
        routes, reason = regrouped
        reasons.append(reason)
    found, uneven = _balanced(placing, _filled(placing, routes, within), within)
    if uneven and demand.problem.keeps_sections:  # whole sections must not cost the balance
        plain = replace(placing, demand=demand.without_sections())
        other, less = _balanced(placing, _filled(plain, routes, within), within)
        found = other if less < uneven else found
    return found, reasons


def without_late_routes(demand: Demand, routes: Iterable[DayRoute]) -> list[DayRoute]:
    """What is still kept when the planning settings change: the closed routes on which no pylon is late."""
    return [each for each in routes if each.is_closed and all(demand.last_day[list(each.stops)] >= each.day)]


def _mask(demand: Demand, routes: Iterable[DayRoute]) -> Mask:
    return np.isin(np.arange(len(demand.due)), list(jobs_in(routes)))


def _waiting(is_chosen: Mask, routes: Iterable[DayRoute]) -> set[int]:
    return set(np.flatnonzero(is_chosen).tolist()) - jobs_in(routes)


def _seeded(placing: Placing, kept: Sequence[DayRoute]) -> list[DayRoute]:
    """Insertion cannot begin a route with a pylon that has no day of its own, so these routes are laid out first."""
    demand, staff = placing.demand, placing.demand.staff
    taken = jobs_in(kept).union(np.flatnonzero(staff.is_held).tolist())
    lacks_a_day = demand.problem.round_trip_days_s() > demand.problem.workday_s
    prices = demand.visit_prices(np.arange(demand.days))
    seeded: list[DayRoute] = []
    for route in demand.via_neighbours:
        if not (placing.is_wanted & lacks_a_day)[list(route)].any() or taken.intersection(route):
            continue
        free = staff.crews[: demand.days] * staff.allows(route, range(demand.days)).all(axis=0)
        free[: demand.first_open_day] = free[:, staff.lengths_s < demand.problem.day_of(route)] = 0
        for each in (*kept, *seeded):
            free[each.day, each.kind] -= bool(each.stops)
        if shifts := np.argwhere(free > 0).tolist():
            day, kind = min(shifts, key=lambda shift: prices[list(route), shift[0]].sum())
            seeded.append(DayRoute(day, route, False, kind))
    return seeded


def _regrouped(
    placing: Placing, routes: list[DayRoute], kept: Sequence[DayRoute]
) -> tuple[list[DayRoute], Reason] | None:
    """The routes with the kept ones opened too, if that makes lateness less or saves a crew-day."""
    demand, loose = placing.demand, jobs_in(route for route in kept if not route.is_closed)
    if not loose or (len(routes) == len(kept) and not days_late(demand, routes)):
        return None
    # A pylon that was planned to fill a day is not dropped for the next one that falls due: that would never end.
    opened = replace(placing, is_wanted=placing.is_wanted | _mask(demand, kept), homes=kept)
    found = opened.placed(routes, loose | _waiting(placing.is_wanted, kept))
    found[len(kept) :] = [route for route in found[len(kept) :] if placing.is_wanted[list(route.stops)].any()]
    gain = rank_of(demand, found).gain_over(rank_of(demand, routes))
    return (found, gain) if gain in ("due_date", "team") else None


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
    found = filling.placed(routes, following | jobs_in(routes[len(kept) :]), closed)
    return found[: len(kept)] + [route for route in found[len(kept) :] if filling.is_wanted[list(route.stops)].any()]


def _balanced(placing: Placing, routes: list[DayRoute], kept: Sequence[DayRoute]) -> tuple[list[DayRoute], int]:
    """Every route in a good order, and the new ones in balance: all of them, or else those of each day.

    The number counts the misses: one for all the new routes together, and one for each day.
    """
    demand = placing.demand
    ordered = [route if route in kept else in_order(demand, route) for route in routes]
    if np.ptp(demand.staff.lengths_s):  # exchanges know only one length of day
        shared = replace(placing, is_wanted=_mask(demand, routes))
        return [route for route in in_equal_shares(shared, ordered, range(len(kept))) if route.stops], 0
    old, new = [route for route in ordered[: len(kept)] if route.stops], ordered[len(kept) :]
    if (even := _evened(demand, new)) is not None:
        return old + even, 0
    by_day = [[route for route in new if route.day == day] for day in sorted({route.day for route in new})]
    evened = [_evened(demand, own) for own in by_day]
    new = [route for own, even in zip(by_day, evened, strict=True) for route in even or own]
    return old + new, 1 + evened.count(None)


def _evened(demand: Demand, new: Sequence[DayRoute]) -> list[DayRoute] | None:
    """The routes in balance, if that loses no pylon a spare day."""
    latest = demand.target_day.copy()
    for day, route, *_ in new:
        latest[list(route)] = np.maximum(latest[list(route)], day)
    days = np.array([route.day for route in new], np.int64)
    may_join = (days <= latest[:, None]) & (demand.is_due[:, None] | ~demand.is_too_early(days))
    may_join &= demand.staff.allows(range(len(latest)), days)[:, range(len(new)), [route.kind for route in new]]
    before = [route.stops for route in new]
    given = demand.problem, before, range(len(new)), may_join
    if (even := within_limits(*given)) is None:
        even = Rings(*given).passed_round()
    if not demand.problem.rank_of(even).keeps_limits:
        return None
    ordered = in_line_order(demand.problem, rejoined(demand.problem, even, may_join), kept=before)
    return [route._replace(stops=stops) for route, stops in zip(new, ordered, strict=True)]
