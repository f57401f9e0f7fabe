"""A problem in the form that the kernels use: legs that include inspection, and each pylon's neighbours."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..problem import LONGER_THAN_ANY_DAY_S, Problem, in_blocks
from .kernels.state import NO_ROUTE_S, LegTables

NEIGHBOURS = 100
_CLOSEST = 8  # neighbours between which a pylon's least detour is sought


def build_leg_tables(problem: Problem) -> LegTables:
    leg_s = problem.legs_with_inspection_s(NO_ROUTE_S)
    np.fill_diagonal(leg_s, NO_ROUTE_S)
    leg_into_s = leg_s.T.copy()
    leaving_s = leg_s.min(axis=1)
    arriving_s = np.concatenate([(leg_into_s[rows] - leaving_s).min(axis=1) for rows in in_blocks(len(leg_s))])
    near = _neighbours(leg_s, leg_into_s, leaving_s, arriving_s)
    leg_s[0, 0] = leg_into_s[0, 0] = 0  # an empty route
    least_added_s = least_added_s_of(leg_s, np.arange(len(leg_s)), near)
    key = np.random.default_rng(0).integers(2**64, size=len(leg_s), dtype=np.uint64)
    remoteness_s = leg_s[0] + leg_s[:, 0] - least_added_s
    worth_s = _worth_s(least_added_s, remoteness_s, problem.workday_s)
    beside = problem.neighbours_of.astype(np.uint16)
    return LegTables(leg_s, leg_into_s, near, arriving_s, least_added_s, remoteness_s, worth_s, key, beside)


def _worth_s(work_s: Floats, remoteness_s: Floats, workday_s: float) -> Floats:
    """The part of a workday that each pylon takes, if the day is full of pylons as remote as it is."""
    workday_s = min(workday_s, NO_ROUTE_S)
    on_site_s = np.where(remoteness_s < workday_s, workday_s - remoteness_s, max(workday_s, 1))
    return np.asarray(workday_s * np.clip(work_s / on_site_s, 0, 1))


def _neighbours(leg_s: Floats, leg_into_s: Floats, leaving_s: Floats, arriving_s: Floats) -> NDArray[np.uint16]:
    """Each pylon, then those nearest to it by road: walks and inspection, which any order pays, do not count."""
    size = len(leg_s)
    count = min(NEIGHBOURS, size - 1)
    near = np.empty((size, count), dtype=np.uint16)
    for rows in in_blocks(size):
        outward_s = leg_s[rows] - leaving_s[rows, None] - arriving_s
        apart_s = np.minimum(outward_s, leg_into_s[rows] - arriving_s[rows, None] - leaving_s)
        apart_s[np.arange(len(apart_s)), np.arange(size)[rows]] = -1
        # Pylons that share a drop-off tie. Breaking ties by the order of the list keeps plans the same on any CPU.
        apart_s += np.abs(np.arange(size) - 0.25 - np.arange(size)[rows, None]) * 2.0**-15
        apart_s[:, 0] = np.inf
        nearest = np.argpartition(apart_s, count - 1, axis=1)[:, :count]
        order = np.take_along_axis(apart_s, nearest, axis=1).argsort(axis=1)
        near[rows] = np.take_along_axis(nearest, order, axis=1)
    return near


def least_added_s_of(leg_s: Floats, nodes: NDArray[np.int64], near: NDArray[np.integer]) -> Floats:
    """The least that each of these nodes adds between any two of its closest neighbours and the office.

    It is an estimate for skipping work, not a bound: where a detour is quicker than a leg, a pylon may add less.
    """
    pylons = nodes[:, None, None]
    ends = near[:, :_CLOSEST].copy()
    ends[:, 0] = 0
    before, after = ends[:, :, None], ends[:, None, :]
    via_s, direct_s = leg_s[before, pylons] + leg_s[pylons, after], leg_s[before, after]
    added_s = np.where((via_s < LONGER_THAN_ANY_DAY_S) & (direct_s < LONGER_THAN_ANY_DAY_S), via_s - direct_s, np.inf)
    least_s: Floats = added_s.min(axis=(1, 2))
    least_s[np.isinf(least_s)] = 0  # a pylon without a round trip of its own may have no such pair
    least_s[nodes == 0] = 0
    return least_s
