"""When each pylon is due: the earlier of the list's date and its last inspection plus its cycle.

Two things cannot be read from the user's files, and are carried from plan to plan as a `Clock`: when the first cycle
of a pylon without a record ends, and whether an inspection was made before or after the list's date was set.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..project.settings import Settings
from ..routing.horizon.demand import DAYS_IN_HAND
from ..sites.inspections import Inspection
from ..sites.model import ListedDates, Pylon
from ..sites.order import line_orders
from .calendar import working_dates
from .document import Clock


class Dates(NamedTuple):
    cycle_days: int | None
    last: dt.date | None
    due: dt.date | None


def last_inspections(records: Iterable[Inspection], today: dt.date = dt.date.max) -> dict[int, dt.date]:
    """The latest date that is not after today, by the pylon's index."""
    return {position + 1: date for position, date in sorted(records) if date <= today}


def due_dates(
    pylons: Sequence[Pylon],
    listed: Mapping[int, ListedDates],
    lasts: Mapping[int, dt.date],
    earlier: Mapping[int, Clock],
    settings: Settings,
    today: dt.date,
) -> tuple[dict[int, Dates], list[Clock]]:
    """Every pylon's dates, and the clocks for the next plan. All mappings are by the pylon's index."""
    own = {index: listed.get(index, ListedDates()) for index in range(1, len(pylons) + 1)}
    cycles = {index: dates.cycle_days or settings.cycle for index, dates in own.items()}
    clocks = {index: _clock(index, own[index].due, lasts.get(index), earlier.get(index), today) for index in own}
    unseen: dict[int, list[Clock]] = defaultdict(list)
    for index in own:
        if (cycle_days := cycles[index]) and index not in lasts:
            clock, before = clocks[index], earlier.get(index)
            clock.cycle_days = cycle_days
            if before and before.cycle_days == cycle_days:
                clock.first_due = before.first_due
            else:
                unseen[cycle_days].append(clock)
    along = [position + 1 for order in line_orders(pylons).values() for position in order] if unseen else []
    places = {index: place for place, index in enumerate(along)}
    for cycle_days, group in unseen.items():
        _spread(sorted(group, key=lambda clock: places.get(clock.index, 0)), cycle_days, settings, today)
    dates = {index: _dates(clocks[index], cycles[index], lasts.get(index)) for index in own}
    return dates, [clock for clock in clocks.values() if clock.first_due or clock.listed_due]


def _clock(index: int, due: dt.date | None, last: dt.date | None, before: Clock | None, today: dt.date) -> Clock:
    """A date that is new in the list asks for another visit, whatever was recorded until then."""
    if due is None:
        return Clock(index=index)
    if before and before.listed_due == due:
        return Clock(index=index, listed_due=due, met_from=before.met_from)
    return Clock(index=index, listed_due=due, met_from=min(due, today + dt.timedelta(last == today)))


def _spread(clocks: Sequence[Clock], cycle_days: int, settings: Settings, today: dt.date) -> None:
    """Evenly over the working days of the first cycle, along the lines, so that neighbours fall due together."""
    start = max(today, settings.first_day or today)
    end = start + dt.timedelta(cycle_days)
    dates = [date for date in working_dates(settings, start, cycle_days + 1) if date <= end] or [end]
    dates = dates[min(DAYS_IN_HAND, len(dates) // 3) :]
    for place, clock in enumerate(clocks, 1):
        clock.first_due = dates[(place * len(dates) - 1) // len(clocks)]


def _dates(clock: Clock, cycle_days: int | None, last: dt.date | None) -> Dates:
    is_met = last and clock.met_from and last >= clock.met_from
    by_cycle = last + dt.timedelta(cycle_days) if last and cycle_days else clock.first_due
    return Dates(cycle_days, last, min(filter(None, [by_cycle, None if is_met else clock.listed_due]), default=None))
