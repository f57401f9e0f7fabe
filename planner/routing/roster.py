"""Lays routes out over the crews that exist: the fewest days, then even hours, then one area for each crew."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..messages import Message
from .arrays import Floats, Integers
from .compiled import inner_kernel, kernel
from .problem import Problem, Route

# A table has a row of routes for each crew, in the order of its days.
FREE = -1  # a day without a route
EQUAL_WITHIN_S = 60.0  # crews whose totals lie this close count as having equal hours
MOST_STEPS = 300_000
MOST_WORK = 12_000_000  # a step's work grows with the crews and the days


class RosterDay(NamedTuple):
    """Who works a route, and on which working day. Both are counted from 1."""

    crew: int
    day: int


class _Objective(NamedTuple):
    days_s: Floats
    gaps_s: Floats  # between the areas of two routes
    range_s: float = 0.0  # of the crews' totals: up to this, it costs nothing
    scatter_s: float = 0.0  # likewise for the root of their squared deviations
    gap_weight: float = 0.0  # of a second of gap, against a second of unevenness


def assign_crews(problem: Problem, routes: Sequence[Route], crews: int) -> tuple[RosterDay, ...]:
    """A shift for each route. Every crew works its days in a row from day 1; the same input gives the same roster."""
    if crews < 1:
        raise InputError(Message("routing.no_crews", crews=crews))
    if len(routes) <= crews:
        return tuple(RosterDay(crew, 1) for crew in range(1, len(routes) + 1))
    random = np.random.default_rng(0)
    objective = _Objective(np.array([problem.day_of(route) for route in routes]), area_gaps(problem, routes))
    table = _longest_first_table(objective.days_s, crews)
    for heat in (0.3, 0.03, 0.01, 0.003):
        table = _improved(table, objective, heat * objective.days_s.mean(), 1e-4, random)
    totals_s = np.where(table == FREE, 0.0, objective.days_s[table]).sum(axis=1)
    scatter_s = np.linalg.norm(totals_s - totals_s.mean()) + EQUAL_WITHIN_S / 2 * math.sqrt(crews)
    objective = objective._replace(range_s=float(max(np.ptp(totals_s), EQUAL_WITHIN_S)), scatter_s=float(scatter_s))
    for weight in (1.0, 0.3, 0.1, 0.03, 0.01, 1e-4):  # at the last weight, a crew's days only change order
        table = _improved(
            table, objective._replace(gap_weight=weight), 0.3 * weight * objective.gaps_s.mean(), 1e-2, random
        )
    return _shifts(table)


def extend_roster(
    kept: Sequence[RosterDay | None], published: Sequence[RosterDay], crews: int
) -> tuple[RosterDay, ...]:
    """The kept shifts, and for each None the earliest day after a crew's last. No day before the first one is used."""
    first_day = min(
        (shift.day for shift in filter(None, kept)), default=max((each.day for each in published), default=0) + 1
    )
    free_from = dict.fromkeys(range(1, crews + 1), first_day)
    for crew, day in published:
        free_from[crew] = max(free_from[crew], day + 1)

    def next_shift() -> RosterDay:
        crew = min(free_from, key=free_from.__getitem__)
        free_from[crew] += 1
        return RosterDay(crew, free_from[crew] - 1)

    return tuple(shift or next_shift() for shift in kept)


def area_gaps(problem: Problem, routes: Sequence[Route], places: Sequence[int] | None = None) -> Floats:
    """From each route, or those at `places`, to every route: the mean travel from a pylon to the other's nearest."""
    if places is None:
        gaps_s = _one_way_gaps(problem, routes, routes)
        np.fill_diagonal(gaps_s, 0)
        return (gaps_s + gaps_s.T) / 2
    some = [routes[place] for place in places]
    return (_one_way_gaps(problem, some, routes) + _one_way_gaps(problem, routes, some).T) / 2


def _one_way_gaps(problem: Problem, routes: Sequence[Route], others: Sequence[Route]) -> Floats:
    travel_s, pylons = problem.travel_s, np.concatenate(others)
    starts = np.cumsum([0, *map(len, others[:-1])])
    gaps_s = np.empty((len(routes), len(others)))
    for row, route in zip(gaps_s, routes, strict=True):
        by_office_s = travel_s[route, 0][:, None] + travel_s[0, pylons]  # also where there is no direct route
        legs_s = np.minimum(travel_s[np.ix_(np.array(route), pylons)], by_office_s)
        row[:] = np.minimum.reduceat(legs_s, starts, axis=1).mean(axis=0, dtype=np.float64)
    return gaps_s


def _longest_first_table(days_s: Floats, crews: int) -> Integers:
    """Day by day, the longest routes left go to the crews with the fewest hours."""
    table = np.full((crews, math.ceil(len(days_s) / crews)), FREE)
    totals_s = np.zeros(crews)
    longest_first = np.argsort(-days_s, kind="stable")
    for day in range(table.shape[1]):
        routes = longest_first[day * crews : (day + 1) * crews]
        takers = np.argsort(totals_s, kind="stable")[: len(routes)]
        table[takers, day] = routes
        totals_s[takers] += days_s[routes]
    return table


def _shifts(table: Integers) -> tuple[RosterDay, ...]:
    """Crews are numbered by their lowest route, and start at the lower end of their row."""
    rows = [row for row in (row[row != FREE].tolist() for row in table) if row]
    shifts = {
        route: RosterDay(crew, day)
        for crew, row in enumerate(sorted(rows, key=min), 1)
        for day, route in enumerate(min(row, row[::-1]), 1)
    }
    return tuple(shifts[route] for route in range(len(shifts)))


def _improved(
    table: Integers, objective: _Objective, hot_s: float, cooling: float, random: np.random.Generator
) -> Integers:
    """The best table that one run of annealing sees, which is no worse than this one."""
    steps = min(300 * table.size**2, MOST_STEPS, MOST_WORK // sum(table.shape))
    # Half the moves exchange two pairs of days, since one exchange alone seldom keeps the hours even.
    crews = random.integers(len(table), size=(steps, 2))
    days = random.integers(table.shape[1], size=(steps, 4))
    days[::2, 3] = FREE
    allowances_s = hot_s * np.geomspace(1, cooling, steps) * random.exponential(size=steps)
    best = table.copy()
    _anneal(table.copy(), best, objective, crews, days, allowances_s, np.empty((len(table), 2)))
    return best


@kernel
def _anneal(
    table: Integers,
    best: Integers,
    objective: _Objective,
    crews: Integers,
    days: Integers,
    allowances_s: Floats,
    sums_s: Floats,
) -> None:
    for crew in range(len(table)):
        _add_up(table, crew, objective, sums_s)
    best_score = score = _score(sums_s, objective)
    for step in range(len(allowances_s)):
        one, other = crews[step, 0], crews[step, 1]
        before_s = sums_s[one, 0], sums_s[one, 1], sums_s[other, 0], sums_s[other, 1]
        _move(table, one, other, days[step], False)
        _add_up(table, one, objective, sums_s)
        _add_up(table, other, objective, sums_s)
        new = _score(sums_s, objective)
        if new < best_score:
            best_score = new
            for place in np.ndindex(table.shape):
                best[place] = table[place]
        if new[0] + new[1] + objective.gap_weight * (new[2] - score[2]) <= score[0] + score[1] + allowances_s[step]:
            score = new
        else:
            _move(table, one, other, days[step], True)
            sums_s[one, 0], sums_s[one, 1], sums_s[other, 0], sums_s[other, 1] = before_s


@inner_kernel
def _move(table: Integers, one: int, other: int, days: Integers, undo: bool) -> None:
    """Exchange one or two days between two crews, or reverse a segment of one crew's days."""
    if one == other:
        row, first, last = table[one], min(days[0], days[1]), max(days[0], days[1])
        for offset in range((last - first + 1) // 2):
            row[first + offset], row[last - offset] = row[last - offset], row[first + offset]
        return
    for pair in (2, 0) if undo else (0, 2):
        mine, theirs = days[pair], days[pair + 1]
        if theirs != FREE:
            table[one, mine], table[other, theirs] = table[other, theirs], table[one, mine]


@inner_kernel
def _add_up(table: Integers, crew: int, objective: _Objective, sums_s: Floats) -> None:
    """Note a crew's total time, and the gaps between its successive days."""
    total_s, gaps_s, before = 0.0, 0.0, FREE
    for route in table[crew]:
        if route != FREE:
            total_s += objective.days_s[route]
            if before != FREE:
                gaps_s += objective.gaps_s[before, route]
            before = route
    sums_s[crew, 0], sums_s[crew, 1] = total_s, gaps_s


@inner_kernel
def _score(sums_s: Floats, objective: _Objective) -> tuple[float, float, float]:
    """In order of importance: the range and the scatter beyond what costs nothing, and the gaps."""
    least_s, most_s, total_s, gaps_s, squares = np.inf, 0.0, 0.0, 0.0, 0.0
    for crew in range(len(sums_s)):
        least_s, most_s = min(least_s, sums_s[crew, 0]), max(most_s, sums_s[crew, 0])
        total_s += sums_s[crew, 0]
        gaps_s += sums_s[crew, 1]
    for crew in range(len(sums_s)):
        squares += (sums_s[crew, 0] - total_s / len(sums_s)) ** 2
    return (
        max(0.0, most_s - least_s - objective.range_s - 1e-6),
        max(0.0, math.sqrt(squares) - objective.scatter_s),
        gaps_s,
    )
