"""When each pylon must be visited, when it should be, and what each day of the horizon costs for it.

Prices are in seconds of work. Their sizes rank the goals: lateness, crew-days, spare days, and then time.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Integers, Mask
from ..problem import LONGER_THAN_ANY_DAY_S, Problem, Route, in_blocks
from .staffing import ANY_DAY, Staffing

HANDED_OUT_DAYS = 2  # at most: today and the next working day
SPARE_DAYS = 3  # working days, so that a visit is still on time when it is lost three times
CYCLE_DAYS_PER_SPARE_DAY = 7  # a short cycle can spare fewer
LOOK_BEYOND_DAYS = 40  # working days after the horizon, in which a peak is seen coming
DRAFT_DAYS = 10  # working days, whose routes are drafted to see which pylons can best be spared from them
EARLIEST_SHARE = 0.5  # of its cycle: no pylon is visited earlier than this only to fill a day
NOMINAL_CYCLE_DAYS = 60  # prices an early visit to a pylon that has only a due date

# In workdays.
CREW_DAY_PRICE = 200
WANTED_PRICE = 2 * CREW_DAY_PRICE  # of leaving out a pylon that is worth a crew-day, but not yet late
LATE_PRICE = 10_000  # times the square of the days late, which puts the most overdue first
DATED_PRICE = 100 * LATE_PRICE  # of leaving out a pylon whose date the planner has fixed
SPARE_DAY_PRICE = 0.5  # times the square of the days used up: more than any filler gains by a later day
# In the pylon's own share of a crew-day.
WASTE_PRICE = 4  # of a whole cycle. It is over 1, or the errors in those shares would choose the fillers
FILL_PRICE = 1 + WASTE_PRICE * EARLIEST_SHARE  # of leaving out a filler: its own time, and the most that it may waste


@dataclass(frozen=True)
class Demand:
    """Dates count calendar days from today. A day is a place in `dates`."""

    problem: Problem
    dates: Integers  # of the working days: those of the horizon, and LOOK_BEYOND_DAYS more
    days: int  # in the horizon
    due: Floats  # each node's date; inf for the office and for a pylon that is never due
    cycle: Floats  # each node's, in calendar days; inf for none
    staff: Staffing
    first_open_day: int = 0  # 1 when today is under way, and takes no new route
    lost: Route = ()  # the pylons of past days that were not worked, which are planned again
    via_neighbours: Sequence[Route] = ()  # routes for the pylons that have no day of their own
    unseated: Route = ()  # the jobs of the planner's routes whose shift is still to be chosen
    handed_out_days: int = HANDED_OUT_DAYS  # their routes are closed

    @cached_property
    def last_day(self) -> Integers:
        """The last working day that is on time, or -1."""
        return np.searchsorted(self.dates, self.due, side="right") - 1

    @cached_property
    def target_day(self) -> Integers:
        """An early visit wastes part of the cycle, so a pylon is planned late, with a few spare days."""
        spare = np.minimum(SPARE_DAYS, np.minimum(self.cycle, 366) // CYCLE_DAYS_PER_SPARE_DAY)
        return np.asarray(self.last_day - spare, np.int64)

    @cached_property
    def is_due(self) -> Mask:
        return self.last_day < self.days

    @cached_property
    def is_dated(self) -> Mask:
        """Whether the planner has fixed it to a day of the horizon."""
        return np.asarray((self.staff.fixed_day != ANY_DAY) & (self.staff.fixed_day < self.days))

    @property
    def draft_days(self) -> range:
        """The target days of the pylons that fall due next after the horizon."""
        first = max(0, self.days - SPARE_DAYS)
        return range(first, first + DRAFT_DAYS)

    @cached_property
    def leg_s(self) -> Floats:
        """Travel, and the inspection at its end."""
        leg_s = self.problem.legs_with_inspection_s(LONGER_THAN_ANY_DAY_S)
        leg_s[0, 0] = 0
        return leg_s

    @cached_property
    def work_s(self) -> Floats:
        """Each pylon's share of a crew-day, as if the day were filled with its like."""
        problem = self.problem
        nearest_s = np.empty(len(self.due))
        for rows in in_blocks(len(self.due)):
            there_and_back_s = problem.travel_s[rows] + problem.travel_s[:, rows].T
            np.fill_diagonal(there_and_back_s[:, rows], np.inf)
            nearest_s[rows] = there_and_back_s.min(axis=1)
        own_s = (nearest_s / 2 + problem.inspect_s).clip(1, None)
        room_s = (problem.workday_s - problem.round_trip_days_s()).clip(0)
        return np.asarray(problem.workday_s / (1 + room_s // own_s))

    def without_sections(self) -> "Demand":
        """It shares what has been worked out, since a county's `leg_s` is large."""
        plain = copy(self)
        vars(plain)["problem"] = replace(self.problem, split_s=0)
        return plain

    def visit_prices(self, days: Integers) -> Floats:
        """For each node and each of these days."""
        days_used = (np.minimum(days, self.last_day[:, None]) - self.target_day[:, None]).clip(0)
        risk = SPARE_DAY_PRICE * self.problem.workday_s * days_used**2
        on_time: Floats = WASTE_PRICE * self.work_s[:, None] * self._wasted_share(days) + risk
        return on_time + self._late_prices(self.dates[days])

    def is_too_early(self, days: Integers) -> Mask:
        """For each node and each of these days."""
        return np.asarray((self._wasted_share(days) > EARLIEST_SHARE) & (self.staff.fixed_day == ANY_DAY)[:, None])

    def omission_prices(self, is_wanted: Mask) -> Floats:
        """What it costs to leave each node out. A pylon that is due is then visited after the horizon, at best."""
        late = self._late_prices(self.dates[self.days : self.days + 1])[:, 0]
        late[self.is_dated] += DATED_PRICE * self.problem.workday_s
        return np.where(is_wanted, late + WANTED_PRICE * self.problem.workday_s, FILL_PRICE * self.work_s)

    def wanted(self, is_planned: Mask) -> Mask:
        """The pylons that are worth a crew-day: those due or lost, and those that the days after could not take."""
        is_wanted = self.is_due | self.is_dated | (self.target_day <= min(HANDED_OUT_DAYS, self.days - 1))
        is_wanted[list(self.lost)] = True
        seen = self.last_day < len(self.dates) - 1
        later = np.flatnonzero(seen & ~is_wanted & ~is_planned)
        later = later[np.argsort(self.target_day[later], kind="stable")]
        before_s = np.cumsum(self.work_s[later])
        room_s = (self.target_day[later] + 1 - self.days).clip(1) * self.staff.hours_s.sum(axis=1).mean()
        peak_s = (before_s - room_s).max(initial=0.0)
        is_wanted[later[before_s - self.work_s[later] < peak_s - 1e-6]] = True
        return is_wanted

    def _wasted_share(self, days: Integers) -> Floats:
        cycle = np.where(np.isfinite(self.cycle), self.cycle, NOMINAL_CYCLE_DAYS)
        return np.asarray(((self.due[:, None] - self.dates[days]) / cycle[:, None]).clip(0, 1))

    def _late_prices(self, dates: Integers) -> Floats:
        return np.asarray(LATE_PRICE * self.problem.workday_s * (dates - self.due[:, None]).clip(0) ** 2)
