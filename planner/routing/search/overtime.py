"""Spreading the overtime of too few teams.

The least overtime in sum may fall on a few teams. So where some is unavoidable, the workday is stretched to the longest
day that was found, and the other goals decide: days within the balance, in the least time.
"""

from collections.abc import Sequence
from dataclasses import replace

from ..problem import Problem, Route
from .kernels.state import NO_ROUTE_S

SPREAD_S = 900.0  # with balance off, overtime is still shared this evenly
_ROUNDING_S = 1e-3


def is_uneven(problem: Problem, routes: Sequence[Route]) -> bool:
    """Whether one team has more overtime than another, by more than the balance."""
    days_s = [max(problem.day_of(route), problem.workday_s) for route in routes]
    return _balance_s(problem) < max(days_s) - min(days_s) and max(days_s) < NO_ROUTE_S


def stretched(problem: Problem, routes: Sequence[Route]) -> Problem:
    longest_s = max(map(problem.day_of, routes))
    return replace(problem, workday_s=longest_s + _ROUNDING_S, balance_s=_balance_s(problem))


def _balance_s(problem: Problem) -> float:
    return SPREAD_S if problem.balance_s is None else problem.balance_s
