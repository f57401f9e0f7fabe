"""Set partitioning: the cheapest candidates that serve every pylon exactly once. The work is counted, not timed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import highspy
import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.csgraph import connected_components

from ...geo.points import Point
from .model import HaltOption
from .nearness import lengthwise

MOST_PYLONS = 400  # in one program; a larger group is cut in two
KEPT_FOR_EACH_PYLON = 4  # candidates that go on from the linear program to the integer one
OPTIONS = {"output_flag": False, "mip_rel_gap": 0.001, "mip_max_nodes": 50}


def cheapest_partition(
    simple: Sequence[HaltOption], others: Iterable[HaltOption], positions: Mapping[int, Point]
) -> list[HaltOption]:
    """`simple` is a partition already. Every other candidate is made of whole parts of it."""
    part_of = {pylon: part for part, each in enumerate(simple) for pylon in each.itinerary.pylons}
    best: dict[frozenset[int], HaltOption] = {}
    for each in (*simple, *others):
        parts = frozenset(part_of[pylon] for pylon in each.itinerary.pylons)
        if parts not in best or each.cost_s < best[parts].cost_s:
            best[parts] = each
    if len(best) == len(simple):
        return list(best.values())
    # The first columns are the single parts, in their order.
    starts, rows = np.cumsum([0, *map(len, best)]), [part for parts in best for part in sorted(parts)]
    covers = csc_array((np.ones(len(rows)), rows, starts), shape=(len(simple), len(best)))
    candidates, sizes = list(best.values()), np.diff(starts)
    costs_s, chosen = np.array([each.cost_s for each in candidates]), []
    for group in _groups(covers, [positions[each.itinerary.pylons[0]] for each in simple]):
        inside = np.flatnonzero(covers.T @ np.isin(np.arange(len(simple)), group) == sizes)
        chosen += inside[_solved(covers[:, inside][group], costs_s[inside])].tolist()
    return [candidates[column] for column in chosen]


def _groups(covers: csc_array, points: Sequence[Point]) -> Iterator[list[int]]:
    """Parts that no candidate joins are solved apart."""
    count, labels = connected_components(covers @ covers.T, directed=False)
    waiting = [np.flatnonzero(labels == label).tolist() for label in range(count)]
    while waiting:
        group = waiting.pop()
        if len(group) <= MOST_PYLONS:
            yield sorted(group)
        else:
            order = [group[at] for at in lengthwise([points[part] for part in group])]
            waiting += [order[: len(order) // 2], order[len(order) // 2 :]]


def _solved(covers: csc_array, costs_s: np.ndarray) -> np.ndarray:
    """The chosen columns. The first ones hold one row each, and are the answer if the solver finds none."""
    rows = covers.shape[0]
    singles = np.arange(rows)
    if len(costs_s) == rows:
        return singles
    relaxed = _program(covers, costs_s)
    relaxed.run()
    shares, reduced_s = np.array(relaxed.getSolution().col_value), np.array(relaxed.getSolution().col_dual)
    if np.allclose(covers @ (shares > 1 - 1e-6), 1):
        return np.flatnonzero(shares > 0.5)
    kept = np.union1d(singles, np.argsort(reduced_s - shares, kind="stable")[: KEPT_FOR_EACH_PYLON * rows])
    whole = _program(covers[:, kept], costs_s[kept])
    whole.changeColsIntegrality(len(kept), np.arange(len(kept)), np.full(len(kept), highspy.HighsVarType.kInteger))
    whole.run()
    chosen = kept[np.array(whole.getSolution().col_value) > 0.5]
    return chosen if np.allclose(covers[:, chosen].sum(axis=1), 1) else singles


def _program(covers: csc_array, costs_s: np.ndarray) -> highspy.Highs:
    program, (rows, columns) = highspy.Highs(), covers.shape
    for option, value in OPTIONS.items():
        program.setOptionValue(option, value)
    program.addRows(rows, np.ones(rows), np.ones(rows), 0, [], [], [])
    bounds = np.zeros(columns), np.ones(columns)
    program.addCols(columns, costs_s, *bounds, covers.nnz, covers.indptr[:-1], covers.indices, covers.data)
    return program
