"""When each pylon is due: the earlier of the list's date and its last inspection plus its cycle.

Two things cannot be read from the user's files, and are carried from plan to plan as a `DueState`: when the first cycle
of a pylon without a record ends, and whether an inspection was made before or after the list's date was set.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ..plans.calendar import working_dates
from ..plans.document import DueState
from ..project.settings import Settings
from ..routing.shifts.demand import SPARE_DAYS
from ..sites.inspections import Inspection
from ..sites.model import ListedDates, Pylon, PylonIndex
from ..sites.order import line_orders


def last_inspections(records: Iterable[Inspection], today: dt.date = dt.date.max) -> dict[PylonIndex, dt.date]:
    """The latest date that is not after today, by the pylon's index."""
    return {PylonIndex(position + 1): date for position, date in sorted(records) if date <= today}


def due_dates(
    pylons: Sequence[Pylon],
    listed: Mapping[PylonIndex, ListedDates],
    lasts: Mapping[PylonIndex, dt.date],
    earlier: Mapping[PylonIndex, DueState],
    settings: Settings,
    today: dt.date,
) -> tuple[dict[PylonIndex, ListedDates], list[DueState]]:
    """Every pylon's dates, and the states for the next plan. All mappings are by the pylon's index."""
    own = {index: listed.get(index, ListedDates()) for index in map(PylonIndex, range(1, len(pylons) + 1))}
    cycles = {index: dates.cycle_days or settings.cycle for index, dates in own.items()}
    states = {index: _state(index, own[index].due, lasts.get(index), earlier.get(index), today) for index in own}
    unseen: dict[int, list[DueState]] = defaultdict(list)
    for index in own:
        if (cycle_days := cycles[index]) and index not in lasts:
            state, before = states[index], earlier.get(index)
            state.cycle_days = cycle_days
            if before and before.cycle_days == cycle_days:
                state.first_due = before.first_due
            else:
                unseen[cycle_days].append(state)
    along = [position + 1 for order in line_orders(pylons).values() for position in order] if unseen else []
    places = {index: place for place, index in enumerate(along)}
    for cycle_days, group in unseen.items():
        _spread(sorted(group, key=lambda state: places.get(state.index, 0)), cycle_days, settings, today)
    dates = {index: _dates(states[index], cycles[index], lasts.get(index)) for index in own}
    return dates, [state for state in states.values() if state.first_due or state.listed_due]


def _state(index: int, due: dt.date | None, last: dt.date | None, before: DueState | None, today: dt.date) -> DueState:
    """A date that is new in the list asks for another visit, whatever was recorded until then."""
    if due is None:
        return DueState(index=index)
    if before and before.listed_due == due:
        return DueState(index=index, listed_due=due, met_from=before.met_from)
    return DueState(index=index, listed_due=due, met_from=min(due, today + dt.timedelta(last == today)))


def _spread(states: Sequence[DueState], cycle_days: int, settings: Settings, today: dt.date) -> None:
    """Evenly over the working days of the first cycle, along the lines, so that neighbours fall due together."""
    start = max(today, settings.first_day or today)
    end = start + dt.timedelta(cycle_days)
    dates = [date for date in working_dates(settings, start, cycle_days + 1) if date <= end] or [end]
    dates = dates[min(SPARE_DAYS, len(dates) // 3) :]
    for place, state in enumerate(states, 1):
        state.first_due = dates[(place * len(dates) - 1) // len(states)]


def _dates(state: DueState, cycle_days: int | None, last: dt.date | None) -> ListedDates:
    is_met = last and state.met_from and last >= state.met_from
    by_cycle = last + dt.timedelta(cycle_days) if last and cycle_days else state.first_due
    return ListedDates(
        cycle_days, last, min(filter(None, [by_cycle, None if is_met else state.listed_due]), default=None)
    )
