"""The best order of one route, with proof: the assignment problem plus subtour cuts, by HiGHS."""

import functools
import math
import time
from collections.abc import Iterator, Sequence

import highspy
import numpy as np

from .arrays import Floats, Mask
from .problem import Legs, Route

PROVEN_STOPS = 60  # longer routes are put in order segment by segment, without proof
_SEGMENT_STOPS = 40
LONGEST_SINGLE_TOUR = 120
LONGEST_MERGED_TOUR = 250
_SINGLE_TOUR_SOLVES, _SINGLE_TOUR_NODES = 80, 300
_NOISE = 1e-6


def best_order(travel_s: Legs, route: Route, *, tolerance_s: float = 0.0) -> Route:
    """The quickest order of the route's pylons.

    The route itself comes back if no order saves more than `tolerance_s` (which is quicker to prove), or if every
    order needs a leg with no route.
    """
    if len(route) <= PROVEN_STOPS:
        return _best_segment(travel_s, 0, route, 0, tolerance_s)
    path = [0, *route, 0]
    for first in range(1, len(route) - _SEGMENT_STOPS // 2 + 1, _SEGMENT_STOPS // 2):
        end = min(first + _SEGMENT_STOPS, len(path) - 1)
        path[first:end] = _best_segment(travel_s, path[first - 1], tuple(path[first:end]), path[end], tolerance_s)
    return tuple(path[1:-1])


def best_single_tour(travel_s: Legs, route: Route, *, seconds: float | None) -> Route:
    """The quickest order of a route that is nearly right already, if limited work finds it; else the route itself."""
    return _limited_best(travel_s, route, seconds) if 1 < len(route) <= LONGEST_SINGLE_TOUR else route


def merged_tour(travel_s: Legs, tours: Sequence[Route], *, seconds: float | None) -> Route:
    """The quickest tour made of these tours' legs, if limited work finds it.

    The first tour should be the best: it comes back otherwise.
    """
    used_s = np.full_like(travel_s, np.inf)
    for tour in tours:
        legs = [0, *tour], [*tour, 0]
        used_s[legs] = travel_s[legs]
    return _limited_best(used_s, tours[0], seconds)


def _limited_best(travel_s: Legs, route: Route, seconds: float | None) -> Route:
    model = _TourModel(_legs_s(travel_s, 0, route, 0))
    model.limit(_SINGLE_TOUR_SOLVES, _SINGLE_TOUR_NODES, math.inf if seconds is None else seconds)
    return tuple(route[node - 1] for node in _search_tour(model, 0.0))


def _legs_s(travel_s: Legs, before: int, stops: Route, after: int) -> Legs:
    """The legs among `stops` and two fixed ends, which together act as node 0 of a tour."""
    legs_s: Legs = travel_s[np.ix_(np.array([before, *stops]), np.array([after, *stops]))].astype(np.float64)
    np.fill_diagonal(legs_s, np.inf)
    return legs_s


def _best_segment(travel_s: Legs, before: int, stops: Route, after: int, tolerance_s: float) -> Route:
    if len(stops) < 2:
        return stops
    legs_s = _legs_s(travel_s, before, stops, after)
    return tuple(stops[node - 1] for node in _best_tour(legs_s.tobytes(), len(legs_s), tolerance_s))


# A plan's routes are asked about again when it is verified, and when a later plan keeps them.
@functools.lru_cache(maxsize=4096)
def _best_tour(legs: bytes, size: int, tolerance_s: float) -> Route:
    return _search_tour(_TourModel(np.frombuffer(legs).reshape(size, size)), tolerance_s)


def _search_tour(model: "_TourModel", tolerance_s: float) -> Route:
    """The best tour, or the nodes in their given order if that is within the tolerance."""
    given = tuple(range(1, model.size))
    good_enough_s = model.legs_s[[0, *given], [*given, 0]].sum() - tolerance_s - _NOISE
    model.forbid_subtours(list(_clusters(model.legs_s)))
    while (flow := model.solve()) is not None and model.bound_s < good_enough_s:
        if subtours := _subtours(flow):
            model.forbid_subtours(subtours)
        elif np.abs(flow - flow.round()).max() < 1e-4:
            return _follow(flow)
        else:
            model.require_integer_legs(good_enough_s)
    return given


class _TourModel:
    """One variable for each leg; every node is left once and entered once."""

    def __init__(self, legs_s: Legs) -> None:
        self.legs_s = legs_s
        self.size = len(legs_s)
        self._solves_left = self._deadline = math.inf
        self.tail, self.head = np.nonzero(np.isfinite(legs_s))
        self.bound_s = 0.0
        self._is_integer = False
        self.highs = highspy.Highs()
        for option, value in {"output_flag": False, "presolve": "off", "mip_rel_gap": 0.0}.items():
            self.highs.setOptionValue(option, value)
        count = len(self.tail)
        self.legs = np.arange(count, dtype=np.int32)
        self.highs.addVars(count, np.zeros(count), np.ones(count))
        self.highs.changeColsCost(count, self.legs, legs_s[self.tail, self.head])
        nodes = np.arange(self.size)[:, None]
        once = np.ones(2 * self.size)
        self._add_rows(np.vstack([self.tail == nodes, self.head == nodes]), once, once)

    def forbid_subtours(self, groups: list[Mask]) -> None:
        if groups:
            smaller = np.array([group if 2 * group.sum() <= self.size else ~group for group in groups])
            inside = smaller[:, self.tail] & smaller[:, self.head]
            self._add_rows(inside, np.full(len(groups), -np.inf), smaller.sum(axis=1) - 1.0)

    def limit(self, solves: int, nodes: int, seconds: float) -> None:
        """Give up after this much work. Unless limited, the model is solved to the end."""
        self._solves_left, self._deadline = solves, time.perf_counter() + seconds
        self.highs.setOptionValue("mip_max_nodes", nodes)

    def require_integer_legs(self, to_beat_s: float) -> None:
        """Continue as an integer program. Legs are dropped if their reduced cost allows no tour below `to_beat_s`."""
        ruled_out = self.legs[np.array(self.highs.getSolution().col_dual) > to_beat_s - self.bound_s + 1e-4]
        self.highs.changeColsBounds(len(ruled_out), ruled_out, np.zeros(len(ruled_out)), np.zeros(len(ruled_out)))
        self.highs.changeColsIntegrality(len(self.legs), self.legs, np.ones(len(self.legs), dtype=np.uint8))
        self.highs.setOptionValue("presolve", "on")
        self._is_integer = True

    def solve(self) -> Floats | None:
        """How much of each leg the optimum uses, or None if there is no tour or the limit is reached."""
        self._solves_left -= 10 if self._is_integer else 1
        seconds_left = self._deadline - time.perf_counter()
        if self._solves_left < 0 or seconds_left <= 0:
            return None
        # HiGHS counts a linear program's time over all its runs, but an integer program's for each run.
        self.highs.setOptionValue("time_limit", seconds_left + (0 if self._is_integer else self.highs.getRunTime()))
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        self.bound_s = self.highs.getObjectiveValue()
        flow = np.zeros((self.size, self.size))
        flow[self.tail, self.head] = self.highs.getSolution().col_value
        return flow

    def _add_rows(self, legs_of_row: Mask, lower: Floats, upper: Floats) -> None:
        row, leg = np.nonzero(legs_of_row)
        starts = np.searchsorted(row, np.arange(len(lower))).astype(np.int32)
        self.highs.addRows(len(lower), lower, upper, len(leg), starts, leg.astype(np.int32), np.ones(len(leg)))


def _clusters(legs_s: Legs) -> Iterator[Mask]:
    """Single-linkage clusters. On roads they are most of the subtours, which the model would find one by one."""
    capped_s = np.minimum(legs_s, 1e12)
    there_and_back_s = capped_s + capped_s.T
    # Subtract the walks, which every order makes. A node's walk is the least detour that it causes.
    via_s = there_and_back_s[:, :, None] + there_and_back_s[:, None, :] - there_and_back_s * (there_and_back_s < 1e12)
    walk_s = via_s.min(axis=(1, 2)) / 2
    yield from _linked(there_and_back_s - walk_s[:, None] - walk_s)


def _linked(distance: Floats) -> Iterator[Mask]:
    """The groups that form as the closest nodes are joined, except the group of all nodes."""
    size = len(distance)
    group = list(range(size))
    joins_left = size - 2
    for pair in np.argsort(distance, axis=None, kind="stable").tolist():
        kept, joined = group[pair // size], group[pair % size]
        if kept != joined:
            group = [kept if label == joined else label for label in group]
            yield np.array(group) == kept
            if (joins_left := joins_left - 1) == 0:
                return


def _subtours(flow: Floats) -> list[Mask]:
    """Groups of nodes that the flow leaves less than once. For an integer flow, none means that it is one tour."""
    both_ways = flow + flow.T
    for candidates in (_linked(-both_ways), _phase_cuts(both_ways)):
        if found := [group for group in candidates if flow[group][:, ~group].sum() < 0.999]:
            return found
    return []


def _phase_cuts(weight: Floats) -> Iterator[Mask]:
    """The cut of each phase of Stoer and Wagner's algorithm. The minimum cut is among them."""
    weight = weight.copy()
    members = np.eye(len(weight), dtype=np.bool_)
    merged = np.zeros(len(weight))
    for remaining in range(len(weight), 1, -1):
        pull = merged.copy()
        last = 0
        for _ in range(remaining):
            previous, last = last, int(pull.argmax())
            pull += weight[last]
            pull[last] = -np.inf
        yield members[last].copy()
        members[previous] |= members[last]
        weight[previous] += weight[last]
        weight[:, previous] += weight[:, last]
        merged[last] = -np.inf


def _follow(flow: Floats) -> Route:
    successor = flow.argmax(axis=1).tolist()
    tour = [successor[0]]
    while successor[tour[-1]] != 0:
        tour.append(successor[tour[-1]])
    return tuple(tour)
