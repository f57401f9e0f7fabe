"""After a lost day, its routes go out whole on the next working days, and the less urgent routes give way."""

from collections.abc import Sequence

import numpy as np

from .demand import FIXED_DAYS, Demand
from .placing import DayRoute

MOVE_PRICE = 0.01  # of a pylon that is one day late, for each route that leaves its day
WAIT_PRICE = 1e-5  # likewise, for each day that a route waits
_BARRED = 1e15


def slid(demand: Demand, kept: Sequence[DayRoute], lost: Sequence[DayRoute]) -> list[DayRoute]:
    """Every route on the day that makes lateness least, and none earlier than it has now.

    A `lost` route has the first day that is left for it. A route that no day of the horizon can take is dropped.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import, and days are seldom lost

    begun = [route for route in kept if route.day < demand.first_open_day]
    routes = [*lost, *(route for route in kept if route not in begun)]
    days = np.r_[np.repeat(np.arange(demand.first_open_day, demand.days), demand.crews), [demand.days] * len(routes)]
    prices = np.empty((len(routes), len(days)))
    for row, route in zip(prices, routes, strict=True):
        days_late = (demand.dates[days] - demand.due[list(route.stops), None]).clip(0)
        moves = (days != route.day) & (route not in lost)
        row[:] = (days_late**2).sum(axis=0) + MOVE_PRICE * moves + WAIT_PRICE * (days - route.day) ** 2
        row[days < route.day] = _BARRED
    chosen = days[linear_sum_assignment(prices)[1]].tolist()
    return begun + [
        route if day == route.day and route not in lost else DayRoute(day, route.stops, day < FIXED_DAYS)
        for route, day in zip(routes, chosen, strict=True)
        if day < demand.days
    ]
