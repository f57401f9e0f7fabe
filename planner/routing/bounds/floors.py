"""Lower bounds on the total time, called floors here: one for each number of teams, by counting alone.

A floors array has N+1 entries: no plan with k teams takes less than `floors[k]` seconds in all.
Any two combine by their maximum, and k teams are ruled out where the floor exceeds k workdays.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..problem import Legs, Problem

ROUNDING = 1e-9  # of a sum: far more than floating point can lose, far less than a second
_SMALL_SHARES = np.linspace(0, 0.5, 26)
_MOST_PARTS = 8
_MARGIN = 1e-9  # taken off each share, so that floating point never lifts it over a step


class Join(NamedTuple):
    """A leg between two pylons, and what it saves on their two round trips."""

    saving_s: float
    first: int
    second: int


class Cluster(NamedTuple):
    """Pylons that lie together, such as those of a valley. A visit is an unbroken segment of a route inside it."""

    group: Integers
    visits: int  # the fewest that can cover it
    total_s: float  # the least that so many take, each with its ways out and back
    saving_s: float  # the least that a further visit adds


class Counting:
    """Takes O(N²) time and O(N) memory."""

    def __init__(self, problem: Problem) -> None:
        travel_s, inspect_s = problem.travel_s, problem.inspect_s
        self.out_s, self.back_s = problem.quickest_ways_s
        self.alone_s = self.out_s + inspect_s + self.back_s
        office_legs_s = np.concatenate([travel_s[0, 1:], travel_s[1:, 0]])
        self._rounding_s = ROUNDING * (self.alone_s.sum() + office_legs_s.sum(where=np.isfinite(office_legs_s)))
        self._tree = _savings_tree(travel_s, self.out_s, self.back_s)
        # The N-k inner legs of k routes form a forest, so they save no more than the tree's best N-k.
        saved_s = np.cumsum([0.0, *(join.saving_s for join in self._tree)])
        by_savings_s = self.alone_s.sum() - saved_s[::-1]
        self._any_day_floors = np.maximum(by_savings_s, _cheapest_leg_floors(travel_s) + inspect_s.sum())

    def floors(self, workday_s: float) -> Floats:
        """For plans with no day longer than this, which may be inf."""
        floors = self._any_day_floors
        if math.isfinite(workday_s):
            last = [part for part, merges_s in _clusters(self._tree, self.alone_s, workday_s) if merges_s == -math.inf]
            further = np.arange(1, len(self.alone_s)) - sum(part.visits for part in last)
            total_s = sum(part.total_s for part in last) + further * min(part.saving_s for part in last)
            floors = np.maximum(floors, np.where(further < 0, np.inf, total_s))
        return np.concatenate([[np.inf], floors - self._rounding_s])

    def strongest_clusters(self, workday_s: float, count: int) -> list[Cluster]:
        """Those whose visits add most to the floors."""
        weighed = (
            (cluster.visits * (cluster.saving_s - max(merges_s, 0.0)), cluster)
            for cluster, merges_s in _clusters(self._tree, self.alone_s, workday_s)
            if len(cluster.group) > 1
        )
        return [cluster for _, cluster in heapq.nlargest(count, weighed, key=lambda entry: entry[0])]


def fewest_teams(floors: Floats, workday_s: float) -> int:
    """The smallest number of teams that the floors do not rule out."""
    possible = np.isfinite(floors[1:]) & (floors[1:] <= workday_s * (1 + ROUNDING) * np.arange(1, len(floors)))
    return int(np.argmax(possible)) + 1 if possible.any() else len(floors) - 1


def _cheapest_leg_floors(travel_s: Legs) -> Floats:
    """Every pylon is left once and entered once, and the office k times: reduce rows, then columns."""
    size = len(travel_s)
    leave_s = np.zeros(size)
    enter_s = travel_s[0].astype(np.float64)
    for pylon in range(1, size):
        row = travel_s[pylon].astype(np.float64)
        row[pylon] = np.inf
        leave_s[pylon] = row.min()
        np.minimum(enter_s, row - leave_s[pylon], out=enter_s)
    extra_s = np.sort(travel_s[0, 1:] - enter_s[1:]) + np.sort(travel_s[1:, 0] - leave_s[1:])
    return np.asarray(leave_s.sum() + enter_s[1:].sum() + np.cumsum(extra_s))


def _savings_tree(travel_s: Legs, out_s: Floats, back_s: Floats) -> list[Join]:
    """Prim's maximum spanning tree, the largest saving first. A saving is -inf where no leg joins two parts."""
    waiting = np.arange(2, len(travel_s))
    best_s, partners = np.full(len(waiting), -np.inf), np.ones_like(waiting)
    tree, joined = [], 1
    while len(waiting):
        saving_s = np.maximum(
            back_s[joined] + out_s[waiting] - travel_s[joined][waiting],
            back_s[waiting] + out_s[joined] - travel_s[:, joined][waiting],
        )
        partners[saving_s > best_s] = joined
        place = int(np.maximum(best_s, saving_s, out=best_s).argmax())
        joined = int(waiting[place])
        tree.append(Join(float(best_s[place]), joined, int(partners[place])))
        waiting, best_s, partners = (np.delete(array, place) for array in (waiting, best_s, partners))
    return sorted(tree, reverse=True)


def _best_savings_s(tree: list[Join], size: int) -> Floats:
    """A pylon's best leg is always in the tree."""
    best_s = np.full(size, -np.inf)
    for saving_s, *ends in reversed(tree):
        best_s[ends] = saving_s
    return best_s


def _clusters(tree: list[Join], alone_s: Floats, workday_s: float) -> Iterator[tuple[Cluster, float]]:
    """Merge clusters along the tree. Yields each with the saving at which it merges on, or -inf for the last.

    Each visit beyond those needed gives up a saving, which is at least that of any later join,
    and a leg between two clusters saves at most that of their join. So the sums below are floors.
    """
    leaders = np.arange(len(alone_s))
    clusters = {pylon: Cluster(np.array([pylon]), 1, alone_s[pylon], 0.0) for pylon in range(1, len(alone_s))}
    shares = rounded_shares(alone_s, _best_savings_s(tree, len(alone_s)), workday_s * (1 + ROUNDING))
    for saving_s, *ends in tree:
        if saving_s == -math.inf:
            break
        first, second = (clusters.pop(leaders[end]) for end in ends)
        yield from ((first, saving_s), (second, saving_s))
        work_s = first.total_s + second.total_s - (first.visits + second.visits) * saving_s
        room_s = workday_s * (1 + ROUNDING) - saving_s
        group = np.concatenate([first.group, second.group])
        shares[group[0]] += shares[second.group[0]]  # a leader's row holds its cluster's sums
        visits = math.ceil(max(1, work_s / room_s if room_s > 0 else 0, shares[group[0]].max()) - 1e-6)
        leaders[group] = group[0]
        clusters[group[0]] = Cluster(group, visits, work_s + visits * saving_s, saving_s)
    yield from ((cluster, -math.inf) for cluster in clusters.values())


def rounded_shares(alone_s: Floats, best_saving_s: Floats, workday_s: float) -> Floats:
    """[pylon, way of rounding], from each pylon's round trip and the most that any leg of its saves.

    Long jobs cannot be split. Each pylon takes a *share* of a day, and the shares in one route add up to at most 1. A
    dual feasible function (Fekete and Schepers 2001) rounds shares up and down so that this stays true: two jobs of
    0.6 become two of 1. The sum of a group's rounded shares is therefore a least number of visits.

    Walk along a route away from its pylon with the largest saving: each other pylon adds its round trip less at most
    its own best saving. So the route takes at least the sum of those works, plus that largest saving.
    """
    saving_s = np.maximum(best_saving_s, 0)
    work_s, room_s = alone_s - saving_s, workday_s - saving_s
    shares = np.clip(np.divide(work_s, room_s, out=np.zeros_like(work_s), where=room_s > 0) - _MARGIN, 0, 1)[:, None]
    # Small shares count for nothing, and those that leave room only for small ones count for a whole day.
    shares = np.where(shares > 1 - _SMALL_SHARES, 1, np.where(shares < _SMALL_SHARES, 0, shares))
    # A day holds at most `parts` pieces that are each longer than 1 / (parts + 1).
    pieces = [np.maximum(np.ceil(shares * (parts + 1)) - 1, 0) / parts for parts in range(1, _MOST_PARTS + 1)]
    return np.hstack([shares, *pieces])


class UsableLegs(NamedTuple):
    """The legs that some route could use within a workday, and what each saves."""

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
