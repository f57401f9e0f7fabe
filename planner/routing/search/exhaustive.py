"""The optimum of a few pylons, by trying every grouping."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...planning.ranking import rank
from ..problem import Plan, Problem, Route
from .kernels.state import NO_ROUTE_S
from .overtime import is_uneven, stretched

MOST_PYLONS = 9  # 21,147 groupings


def try_every_grouping(problem: Problem) -> Plan:
    best_route = _best_routes(problem)
    day_s = {group: min(problem.day_of(route), NO_ROUTE_S) for group, route in best_route.items()}
    longest_s = problem.workday_s if problem.teams is None else math.inf
    usable = {group for group in day_s if day_s[group] <= longest_s or group.bit_count() == 1}
    # A split is a pair with one pylon outside the group, so each is counted by two groups.
    splits_s = {group: problem.splits_s([best_route[group]]) / 2 for group in usable}
    ranked = [
        (rank(problem, [day_s[each] for each in groups], splits_s=sum(map(splits_s.__getitem__, groups))), groups)
        for groups in _groupings(2**problem.pylon_count - 1, usable)
        if problem.teams in (None, len(groups))
    ]
    best = Plan.of(problem, map(best_route.__getitem__, min(ranked)[1]))
    if is_uneven(problem, best.routes):
        spread = stretched(problem, best.routes)
        return replace(try_every_grouping(spread), balance_price_s=0.0)
    by_time = [each._replace(cost_s=sum(map(day_s.__getitem__, groups))) for each, groups in ranked]
    balanced_s, least_s = min(by_time).cost_s, min(each._replace(imbalance_s=0) for each in by_time).cost_s
    sections_price_s = sum(min(each, NO_ROUTE_S) for each in best.days_s) - balanced_s
    return replace(best, balance_price_s=balanced_s - least_s, sections_price_s=sections_price_s)


def _best_routes(problem: Problem) -> dict[int, Route]:
    """Every group of pylons, as a bit mask, in its best order (Held and Karp 1962)."""
    travel_s = problem.travel_s.tolist()
    # For each group, the quickest way from the office through it that ends at each of its pylons.
    ways: list[list[tuple[float, Route]]] = [[(0.0, (0,))]]
    for group in range(1, 2**problem.pylon_count):
        ways.append(
            [
                min((way_s + travel_s[way[-1]][last], (*way, last)) for way_s, way in ways[group - 2 ** (last - 1)])
                for last in range(1, problem.pylon_count + 1)
                if group & 2 ** (last - 1)
            ]
        )
    return {
        group: min((way_s + travel_s[way[-1]][0], way[1:]) for way_s, way in ways[group])[1]
        for group in range(1, len(ways))
    }


def _groupings(pylons: int, usable: set[int]) -> Iterator[tuple[int, ...]]:
    if pylons == 0:
        yield ()
        return
    first = pylons & -pylons
    group = pylons
    while group:
        if group & first and group in usable:
            yield from ((group, *rest) for rest in _groupings(pylons - group, usable))
        group = (group - 1) & pylons
