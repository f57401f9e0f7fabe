"""Floors under the total time, one for each number of teams, by counting alone.

A floors array has N+1 entries: no plan with k teams takes less than `floors[k]` seconds in all.
Any two combine by their maximum, and k teams are ruled out where the floor exceeds k workdays.
"""

import numpy as np
from numpy.typing import NDArray

from pylonplan.planner.routing.problem import Problem

Floats = NDArray[np.float64]

ROUNDING = 1e-9  # of a sum: far more than floating point can lose, far less than a second


def counting_floors(problem: Problem) -> Floats:
    """Floors that hold whatever the workday, in O(N²) time and O(N) memory."""
    floors = np.maximum(_cheapest_leg_floors(problem.travel_s), _savings_floors(problem.travel_s))
    return np.concatenate([[np.inf], floors + problem.inspect_s[1:].sum()])


def fewest_teams(floors: Floats, workday_s: float) -> int:
    """The smallest number of teams that the floors do not rule out."""
    possible = floors[1:] * (1 - ROUNDING) <= workday_s * np.arange(1, len(floors))
    return int(np.argmax(possible)) + 1 if possible.any() else len(floors) - 1


def _cheapest_leg_floors(travel_s: Floats) -> Floats:
    """Every pylon is left once and entered once, and the office k times: reduce rows, then columns."""
    size = len(travel_s)
    leave_s = np.zeros(size)
    enter_s = travel_s[0].copy()
    for pylon in range(1, size):
        row = travel_s[pylon].copy()
        row[pylon] = np.inf
        leave_s[pylon] = row.min()
        np.minimum(enter_s, row - leave_s[pylon], out=enter_s)
    extra_s = np.sort(travel_s[0, 1:] - enter_s[1:]) + np.sort(travel_s[1:, 0] - leave_s[1:])
    return np.asarray(leave_s.sum() + enter_s[1:].sum() + np.cumsum(extra_s))


def _savings_floors(travel_s: Floats) -> Floats:
    """k routes take every pylon's own round trip, less what their N-k inner legs save.

    Those legs form a forest, so they save no more than the best N-k edges of the maximum spanning tree.
    This is exact where the roads form a tree, as they nearly do in mountains.
    """
    out_s, back_s = travel_s[0], travel_s[:, 0].copy()
    waiting = np.arange(2, len(travel_s))
    best_s = np.full(len(waiting), -np.inf)
    tree_s = []
    joined = 1
    while len(waiting):
        np.maximum(best_s, back_s[joined] + out_s[waiting] - travel_s[joined, waiting], out=best_s)
        np.maximum(best_s, back_s[waiting] + out_s[joined] - travel_s[waiting, joined], out=best_s)
        place = int(best_s.argmax())
        joined = int(waiting[place])
        tree_s.append(best_s[place])
        waiting, best_s = np.delete(waiting, place), np.delete(best_s, place)
    saved_s = np.concatenate([[0.0], np.cumsum(np.sort(tree_s)[::-1])])
    return np.asarray(out_s[1:].sum() + back_s[1:].sum() - saved_s[::-1])
