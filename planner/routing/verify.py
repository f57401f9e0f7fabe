"""The last check of a plan. It works from the problem alone and trusts nothing that the search computed."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

from ..errors import PylonplanError
from ..messages import Message
from .ordering import PROVEN_STOPS, best_order
from .problem import PADDING_S, Plan, Problem, Route

_ROUNDING_S = 1e-6
_STATED_WITHIN_S = 0.5  # a stated time may be rounded to whole seconds


class InvalidPlanError(PylonplanError):
    """A plan breaks a rule. That is a bug in pylonplan, unless the plan file was edited."""

    @classmethod
    def of(cls, faults: Iterable[Message]) -> Self:
        return cls(Message("routing.failed_check", faults=[Message("routing.fault", fault=each) for each in faults]))


class RouteTerms(NamedTuple):
    number: int
    longest_s: float
    keeps_order: bool = False  # as the planner has typed it


def verify(problem: Problem, plan: Plan) -> None:
    if faults := violations(problem, plan):
        raise InvalidPlanError.of(faults)


def violations(
    problem: Problem,
    plan: Plan,
    *,
    terms: Sequence[RouteTerms] = (),
    name: Callable[[int], object] = int,
    waiting: Collection[int] = (),
) -> list[Message]:
    """Each calls a node by its `name`. The `waiting` nodes need no route.

    A missed balance is none: the plan reports it.
    """
    return list(_unknown_pylons(problem, plan)) or [
        *_coverage_faults(problem, plan, name, waiting),
        *_unplanned_faults(problem, plan),
        *_team_faults(
            problem, plan, terms or [RouteTerms(at, problem.workday_s) for at in range(1, len(plan.routes) + 1)]
        ),
        *_bound_faults(problem, plan),
    ]


def _day_s(problem: Problem, route: Route) -> float:
    """Added up here and not by `Problem.day_of`, so that a mistake there cannot pass its own check."""
    if not route:
        return 0.0
    travel_s = sum(float(problem.travel_s[here, there]) for here, there in pairwise([0, *route, 0]))
    return travel_s + sum(float(problem.inspect_s[pylon]) for pylon in route)


def _mentions(plan: Plan) -> Counter[int]:
    return Counter([*(pylon for route in plan.routes for pylon in route), *plan.unplanned])


def _unknown_pylons(problem: Problem, plan: Plan) -> Iterator[Message]:
    return (
        Message("routing.unknown_pylon", pylon=pylon)
        for pylon in _mentions(plan)
        if not 1 <= pylon <= problem.pylon_count
    )


def _coverage_faults(
    problem: Problem, plan: Plan, name: Callable[[int], object], waiting: Collection[int]
) -> Iterator[Message]:
    mentions = _mentions(plan)
    for pylon in range(1, problem.pylon_count + 1):
        if mentions[pylon] == 0 and pylon not in waiting:
            yield Message("routing.missing_pylon", pylon=name(pylon))
        elif mentions[pylon] > 1:
            yield Message("routing.repeated_pylon", pylon=name(pylon), n=mentions[pylon])


def _unplanned_faults(problem: Problem, plan: Plan) -> Iterator[Message]:
    for pylon, reason in plan.unplanned.items():
        alone_s = _day_s(problem, (pylon,))
        if alone_s <= problem.workday_s:
            yield Message("routing.plannable_pylon", pylon=pylon)
        elif (reason == "unreachable") != math.isinf(alone_s):
            yield Message("routing.wrong_reason", pylon=pylon, reason=reason)


def _team_faults(problem: Problem, plan: Plan, terms: Sequence[RouteTerms]) -> Iterator[Message]:
    if problem.teams is not None and len(plan.routes) != problem.teams:
        yield Message("routing.wrong_team_count", found=len(plan.routes), teams=problem.teams)
    if len(plan.days_s) != len(plan.routes):
        yield Message("routing.wrong_day_count", days=len(plan.days_s), teams=len(plan.routes))
    for own, route, stated_s in zip(terms, plan.routes, plan.days_s, strict=False):
        yield from _route_faults(problem, own, route, stated_s)


def _route_faults(problem: Problem, terms: RouteTerms, route: Route, stated_s: float) -> Iterator[Message]:
    team, day_s = terms.number, _day_s(problem, route)
    if not route:
        yield Message("routing.empty_team", team=team)
    if math.isinf(day_s):
        yield Message("routing.impossible_leg", team=team)
        return
    if not abs(day_s - stated_s) <= _STATED_WITHIN_S:
        yield Message("routing.wrong_day", team=team, stated_s=stated_s, day_s=day_s)
    if problem.teams is None and day_s > terms.longest_s + _ROUNDING_S:
        yield Message("routing.overtime", team=team, overtime_s=day_s - terms.longest_s)
    if not terms.keeps_order and len(route) <= PROVEN_STOPS:
        saved_s = day_s - _day_s(problem, best_order(problem.travel_s, route, tolerance_s=PADDING_S))
        if saved_s > PADDING_S + _ROUNDING_S:
            yield Message("routing.padded", team=team, saved_s=saved_s)


def _bound_faults(problem: Problem, plan: Plan) -> Iterator[Message]:
    days_s = [_day_s(problem, route) for route in plan.routes]
    if max(days_s, default=0) > problem.workday_s + _ROUNDING_S:
        return  # the bounds hold only for plans without overtime
    if plan.bounds.teams > len(plan.routes):
        yield Message("routing.teams_bound_too_high", bound=plan.bounds.teams, teams=len(plan.routes))
    if plan.bounds.total_s > sum(days_s) + _STATED_WITHIN_S:
        yield Message("routing.total_bound_too_high", bound_s=plan.bounds.total_s, total_s=sum(days_s))
