"""Moving jobs between routes by hand: the routes that result, and where the jobs would go best."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..routing.line_order import in_line_order
from ..routing.ordering import best_order
from ..routing.problem import PADDING_S, Problem, Route
from .problem import PlanningProblem
from .shifts import ShiftRoute

SHORTLIST = 5  # the routes whose cost is worked out exactly, after an estimate for all


class Offer(NamedTuple):
    """A route that could take some jobs. Of two places, the lesser is the better."""

    is_wrong_crew: bool
    late: int  # pylons
    runs_over: bool
    cost_s: float  # time, overtime once more, and the price of parting line neighbours
    number: int
    day_s: float
    added_s: float  # to the whole plan
    added_overtime_s: float


def moved(routing: Problem, routes: Mapping[int, ShiftRoute], nodes: Route, target: ShiftRoute) -> list[ShiftRoute]:
    """The routes that change when `target` takes the nodes, itself last. The planner's own order of stops stays."""
    changed = []
    for route in routes.values():
        if route.number != target.number and not set(nodes).isdisjoint(route.nodes):
            rest = tuple(node for node in route.nodes if node not in nodes)
            changed.append(route._replace(nodes=rest if route.own and route.own.is_ordered else tidied(routing, rest)))
    grown = target.nodes
    for node in (node for node in nodes if node not in target.nodes):
        grown = routing.cheapest_insertion(grown, node)[1]
    return [*changed, target._replace(nodes=grown if _has_own_order(routing, target) else tidied(routing, grown))]


def tidied(routing: Problem, nodes: Route) -> Route:
    """In the quickest order, and along the line where that is as quick."""
    return in_line_order(routing, [best_order(routing.travel_s, nodes, tolerance_s=PADDING_S)])[0] if nodes else ()


def _has_own_order(routing: Problem, route: ShiftRoute) -> bool:
    is_ordered = bool(route.own and route.own.is_ordered)
    return is_ordered and best_order(routing.travel_s, route.nodes, tolerance_s=PADDING_S) != route.nodes


def best_places(
    problem: PlanningProblem, routes: Mapping[int, ShiftRoute], nodes: Route, targets: Sequence[ShiftRoute]
) -> list[Offer]:
    """The best first. The cost of each is exactly that of moving the nodes there."""
    routing, pylons = problem.routing, problem.jobs.pylons_at(nodes)

    def place(route: ShiftRoute, day_s: float, added_s: float) -> Offer:
        (length_s, crew, _, date), visitors = route.shift, problem.crews.visitors
        is_wrong = any(crew and crew.number not in visitors[each] for each in pylons if each in visitors)
        late = sum(bool(date and (due := problem.sites[each].due) and due < date) for each in pylons)
        overtime_s = max(day_s, length_s) - max(routing.day_of(route.nodes), length_s)
        joined = np.isin(routing.neighbours_of[list(nodes)], route.nodes).sum()
        cost_s = added_s + overtime_s - routing.split_s * int(joined)
        return Offer(is_wrong, late, overtime_s > 0, cost_s, route.number, day_s, added_s, overtime_s)

    def estimated() -> Iterator[Offer]:
        within_s = routing.day_of(nodes) - routing.travel_of(nodes[:1])
        for route in (route for route in targets if not set(nodes) <= set(route.nodes)):
            added_s = min(routing.cheapest_insertion(route.nodes, end)[0] for end in (nodes[0], nodes[-1]))
            added_s += within_s if math.isfinite(within_s) else 0
            if math.isfinite(day_s := routing.day_of(route.nodes) + added_s):
                yield place(route, day_s, added_s)

    def exact(route: ShiftRoute) -> Offer:
        changed = moved(routing, routes, nodes, route)
        added_s = sum(routing.day_of(each.nodes) - routing.day_of(routes[each.number].nodes) for each in changed)
        return place(route, routing.day_of(changed[-1].nodes), added_s)

    found = (exact(routes[each.number]) for each in sorted(estimated())[:SHORTLIST])
    return sorted(each for each in found if math.isfinite(each.added_s))
