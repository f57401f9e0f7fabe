"""What late pylons mean: a backlog that the crews will clear, or a shortage of crews that lasts."""

import datetime as dt
import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..routing.shifts.demand import Demand
from ..routing.shifts.staffing import DayRoute

OUTLOOK_DAYS = 750  # working days
FULL_SHARE = 0.8  # of the workday: such a route shows how much work a day holds


class Outlook(NamedTuple):
    crews_needed: int  # to keep the cycles for good, and no fewer than there are
    cleared_on: dt.date | None  # the day of the last late visit; None if the crews never catch up


def outlook(
    demand: Demand, routes: Sequence[DayRoute], today: dt.date, calendar: Sequence[dt.date], crews: int
) -> Outlook:
    """`calendar` has the working days from the horizon's first. Beyond the horizon, this is an estimate."""
    dates = [(date - today).days for date in calendar]
    crew_days = _crew_days_by_node(demand, routes)
    working_share = (len(dates) - 1) / (dates[-1] - dates[0])
    daily = demand.staff.hours_s.sum(axis=1).mean() / demand.problem.workday_s
    needed = math.ceil((crew_days / demand.cycle).sum() / working_share * crews / daily)
    last = _last_late_visit(demand, routes, crew_days / daily, dates) if needed <= crews else None
    return Outlook(max(needed, crews), None if last is None else today + dt.timedelta(last))


def _crew_days_by_node(demand: Demand, routes: Sequence[DayRoute]) -> np.ndarray:
    """The search's estimates, scaled to what the plan's own full days hold."""
    problem, shares = demand.problem, demand.work_s / demand.problem.workday_s
    full = [list(route.stops) for route in routes if problem.day_of(route.stops) >= FULL_SHARE * problem.workday_s]
    return np.asarray(shares * len(full) / sum(shares[stops].sum() for stops in full) if full else shares)


def _last_late_visit(
    demand: Demand, routes: Sequence[DayRoute], work_days: np.ndarray, dates: Sequence[int]
) -> int | None:
    """After the horizon the crews take the earliest date first, until no pylon is behind.

    `work_days` has each node's share of a working day of all the crews.
    """
    visits = {node: dates[route.day] for route in routes for node in route.stops}
    last = max((date for node, date in visits.items() if date > demand.due[node]), default=0)
    due = (visits[node] + demand.cycle[node] if node in visits else own for node, own in enumerate(demand.due))
    queue = sorted((date, node) for node, date in enumerate(due) if math.isfinite(date))
    room = 0.0
    for date in dates[demand.days :]:
        if not queue or queue[0][0] >= date:
            return last
        last, room = date, room + 1
        while queue and room > 0:
            _, node = heapq.heappop(queue)
            room -= work_days[node]
            if math.isfinite(demand.cycle[node]):
                heapq.heappush(queue, (date + demand.cycle[node], node))
    return None
