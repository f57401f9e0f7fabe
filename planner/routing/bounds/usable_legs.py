"""The legs that some route could use within a workday, and what each saves."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..problem import Problem
from .floors import ROUNDING, Counting


class UsableLegs(NamedTuple):
    leg_s: Floats  # travel, with inf on the diagonal and on legs that fit in no workday
    saving_s: Floats  # what joining two pylons saves on their round trips, in the better direction
    alone_s: Floats  # the quickest way to a pylon, its inspection and the quickest way back
    inspection_s: float  # of all pylons
    workday_s: float


def usable_legs_of(problem: Problem, counting: Counting) -> UsableLegs:
    """Works a row at a time, so that it needs no more memory than its two matrices."""
    inspect_s, out_s, back_s = problem.inspect_s, counting.out_s, counting.back_s
    workday_s = min(problem.workday_s, _longest_conceivable_day(problem)) * (1 + ROUNDING)
    leg_s = np.array(problem.travel_s, dtype=np.float64, order="C")
    np.fill_diagonal(leg_s, np.inf)
    saving_s = np.empty_like(leg_s)
    for node, row in enumerate(leg_s):
        row[out_s[node] + inspect_s[node] + row + inspect_s + back_s > workday_s] = np.inf
    for node, row in enumerate(leg_s):
        saving_s[node] = np.maximum(back_s[node] + out_s - row, back_s + out_s[node] - leg_s[:, node])
    return UsableLegs(leg_s, saving_s, counting.alone_s, float(inspect_s.sum()), workday_s)


def _longest_conceivable_day(problem: Problem) -> float:
    """Replaces a workday so long that it would spoil the linear program's scale."""
    longest_legs_s = (row.max(initial=1.0, where=np.isfinite(row)) for row in problem.travel_s)
    return float(sum(longest_legs_s) + problem.inspect_s.sum())
