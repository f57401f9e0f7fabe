"""Giving whole routes their shifts: after a lost day, or around the routes that the planner has fixed."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Integers, Mask
from .demand import Demand
from .staffing import ANY_DAY, DayRoute, jobs_in

# A pylon that is one day late costs 1.
MOVE_PRICE = 0.01  # of a route that leaves its shift
WAIT_PRICE = 1e-5  # times the square of the days that it waits
CHOICE_PRICE = 1e-3  # of a route that has no shift yet, times what its jobs cost on that day, in workdays
DROP_PRICE = 10 * MOVE_PRICE  # of a route that gets no shift, beyond its lateness
DAY_OFF_PRICE = 2 * DROP_PRICE  # of calling a crew out
OWN_PRICE = 1e5  # of a route of the planner's that runs overtime
_BARRED = 1e11
DROP_OWN_PRICE, DROP_PINNED_PRICE = 0.1 * _BARRED, 0.001 * _BARRED  # of what the planner has fixed


def seated(
    demand: Demand,
    kept: Sequence[DayRoute],
    lost: Sequence[DayRoute] = (),
    new: Sequence[DayRoute] = (),
    *,
    keeps_lengths: bool = False,
) -> list[DayRoute]:
    """Every route in the shift that makes lateness least. A route for which there is none is dropped.

    A `kept` route stays if it can, and never goes earlier. A `lost` one has the first day that is left for it.
    `keeps_lengths` is for routes that are in balance, and must keep their share of a day.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    staff, begun = demand.staff, [route for route in kept if route.day < demand.first_open_day]
    routes = [*lost, *new, *(route for route in kept if route not in begun)]
    days, kinds = staff.free_shifts(demand.days, begun, len(routes))
    is_needed = _needed_shifts(demand, [*routes, *begun])[days, kinds]
    choices = CHOICE_PRICE * demand.visit_prices(np.arange(demand.days)) / demand.problem.workday_s
    prices = np.empty((len(routes), len(days) + len(routes)))
    for at, route in enumerate(routes):
        is_own, stops = staff.is_held[list(route.stops)].any(), list(route.stops)
        row = _lateness(demand, stops, days) + _breach_prices(demand, route, days, kinds)
        row += _BARRED * is_needed * (is_own and route.is_closed and (staff.fixed_day[stops] == ANY_DAY).all())
        row += DAY_OFF_PRICE * staff.is_day_off[days, kinds]
        row += OWN_PRICE * keeps_lengths * (staff.lengths_s[kinds] != staff.lengths_s[route.kind])
        if route in new:
            row += choices[stops].sum(axis=0)[days].clip(None, MOVE_PRICE / 2) + WAIT_PRICE * days**2 / demand.days
        else:
            moves = (kinds != route.kind) if route in lost else (kinds != route.kind) + 2 * (days != route.day)
            row += MOVE_PRICE * moves + WAIT_PRICE * (days - route.day) ** 2 + _BARRED * (days < route.day) * ~is_own
        dropped = _lateness(demand, stops, np.array([demand.days]))[0] + DROP_PRICE
        dropped += (
            DROP_OWN_PRICE if is_own else DROP_PINNED_PRICE * bool(staff.is_pinned[stops].any() or demand.problem.teams)
        )
        prices[at] = np.r_[row, np.full(len(routes), dropped)]
    return begun + [
        _moved(demand, route, int(days[seat]), int(kinds[seat]), has_moved=route not in kept or days[seat] != route.day)
        for route, seat in zip(routes, linear_sum_assignment(prices)[1], strict=True)
        if seat < len(days)
    ]


def _needed_shifts(demand: Demand, routes: Sequence[DayRoute]) -> Mask:
    """By day and kind: those of the jobs that have a fixed date, where closed routes could take all of them."""
    staff = demand.staff
    allowed = staff.allows(set(np.flatnonzero(demand.is_dated).tolist()) - jobs_in(routes), range(demand.days))
    seats = (allowed * staff.crews[: demand.days]).sum(axis=(1, 2))
    closed = sum(route.is_closed and staff.is_held[route.stops[0]] for route in routes)
    return np.asarray(allowed[seats <= closed].any(axis=0))


def _lateness(demand: Demand, stops: list[int], days: Integers) -> Floats:
    return np.asarray(((demand.dates[days] - demand.due[stops, None]).clip(0) ** 2).sum(axis=0))


def _breach_prices(demand: Demand, route: DayRoute, days: Integers, kinds: Integers) -> Floats:
    staff, stops = demand.staff, list(route.stops)
    is_allowed = staff.allows(stops, range(demand.days))[:, days, kinds].all(axis=0)
    is_allowed &= (days >= demand.first_open_day) | (staff.fixed_day[stops] == 0).any()
    overtime = (demand.problem.day_of(route.stops) / staff.lengths_s[kinds] - 1).clip(0)
    too_long = OWN_PRICE * (1 + overtime) if staff.is_pinned[stops].any() or demand.problem.teams else _BARRED
    return np.asarray(_BARRED * ~is_allowed + too_long * (overtime > 0))


def _moved(demand: Demand, route: DayRoute, day: int, kind: int, *, has_moved: bool) -> DayRoute:
    """A route that slides to today or tomorrow is handed out as it is."""
    if has_moved and not demand.staff.is_held[list(route.stops)].any():
        route = route._replace(is_closed=day < demand.handed_out_days)
    return route._replace(day=day, kind=kind)
