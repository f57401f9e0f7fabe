"""The improved k-means of section III.B, steps 1 to 8."""

import math
from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from ...planning.ranking import rank
from ..problem import Plan, Problem
from .tours import TourBuilder

ITERATIONS = 1000


class Standing(IntEnum):
    """Which of the two weak constraints, equations 8 and 9, a grouping meets."""

    NEITHER = 0
    BALANCED = 1
    FITS = 2
    BOTH = 3


def standing_of(problem: Problem, grouping: Plan) -> Standing:
    longest_s = max(grouping.days_s)
    if math.isinf(longest_s):
        return Standing.NEITHER
    balanced = rank(problem, grouping.days_s).imbalance_s == 0
    return Standing(Standing.FITS * (longest_s <= problem.workday_s) + Standing.BALANCED * balanced)


def violation(problem: Problem, grouping: Plan) -> tuple[int, float]:
    """The days that take a leg with no route, and the overtime of the others."""
    possible_s = [day_s for day_s in grouping.days_s if math.isfinite(day_s)]
    return len(grouping.days_s) - len(possible_s), rank(problem, possible_s).overtime_s


def improved_k_means(
    problem: Problem, teams: int, builder: TourBuilder, deadline: float = math.inf
) -> Iterator[tuple[Plan, Plan]]:
    """Yield each iteration's grouping, and the result so far."""
    routes = [builder.tour(group, deadline) for group in first_groups(problem, teams, builder.random)]
    result = current = Plan.of(problem, routes)
    yield current, result
    for _ in range(ITERATIONS - 1):
        moved = move_one_pylon(problem, current, builder, deadline)
        if moved is None:
            return
        current = moved
        if replaces(problem, current, result):
            result = current
        yield current, result


def first_groups(problem: Problem, teams: int, random: np.random.Generator) -> list[list[int]]:
    """Step 2: each pylon joins the one of k random pylons that it reaches soonest."""
    centres = random.choice(problem.pylon_count, teams, replace=False)
    owners = problem.travel_s[1:, centres + 1].argmin(axis=1)
    owners[centres] = np.arange(teams)
    return [(np.flatnonzero(owners == team) + 1).tolist() for team in range(teams)]


def replaces(problem: Problem, current: Plan, result: Plan) -> bool:
    """Steps 4 to 6. A result is never given up for one of a lower standing."""
    standing, to_beat = standing_of(problem, current), standing_of(problem, result)
    if standing != to_beat:
        return standing > to_beat
    if sum(current.days_s) >= sum(result.days_s):
        return False
    if standing > Standing.NEITHER or math.isinf(sum(result.days_s)):
        return True
    return bool(np.std(current.days_s) < np.std(result.days_s))


def move_one_pylon(problem: Problem, grouping: Plan, builder: TourBuilder, deadline: float) -> Plan | None:
    """Step 7, and step 3 for the two teams that it changes. None if no pylon can move without emptying a team."""
    routes, days_s = list(grouping.routes), list(grouping.days_s)
    donors = [team for team, route in enumerate(routes) if len(route) > 1]
    if not donors or len(routes) == 1:
        return None
    longest = max(donors, key=days_s.__getitem__)
    shortest = min((team for team in range(len(routes)) if team != longest), key=days_s.__getitem__)
    staying = list(routes[longest])
    moving = staying.pop(builder.random.integers(len(staying)))
    for team, pylons in ((longest, staying), (shortest, [*routes[shortest], moving])):
        routes[team] = builder.tour(pylons, deadline)
        days_s[team] = problem.day_of(routes[team])
    return Plan(tuple(routes), tuple(days_s))
