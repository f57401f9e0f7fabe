"""Candidates for loops on foot. A loop joins halts of one station each into one halt."""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...geo.points import Point
from ...messages import Message
from ...progress import Progress
from ..foot.threads import for_each_place
from ..spans import NEAR_PYLONS
from .model import Halt, HaltOption, Itinerary
from .nearness import nearest
from .on_foot import OnFoot
from .parking import Parking

MOST_STATIONS = 14
POINTS_REACHED = 100  # from each place, in the estimate of the way back

type Order = tuple[int, ...]  # positions among the halts


class LoopCandidates:
    """A loop climbs as much as it descends, so every walk counts with the mean of its two directions."""

    def __init__(self, halts: Sequence[Halt], parking: Parking) -> None:
        self._halts, self._parking = halts, parking
        self._points = [halt.itinerary.stations[0].point for halt in halts]
        self._work_s = [halt.stay_s - halt.steps[0].walk.seconds - halt.walk_back.seconds for halt in halts]
        self._places = [parking.places.get(parking.point(halt.place)) for halt in halts]
        self._steps_s: list[dict[int, float]] = [{} for _ in halts]  # to the halts that may follow
        self._walks_s: dict[Point, dict[Point, float]] = {}  # among all stations and places
        self._reached_s: dict[int, dict[Point, float]] = {}

    def find_walks(self, on_foot: OnFoot, *, limit_m: float, limit_s: float, progress: Progress) -> None:
        """From each station to its neighbours, and to where the vehicle would stand for them."""
        points, neighbours = self._points, self._neighbours(on_foot, limit_m)

        def walks_from(at: int) -> dict[Point, float]:
            places = filter(None, (self._places[other] for other in (at, *neighbours[at])))
            own_s = (self._halts[at].stay_s - self._work_s[at]) / 2
            stations, vehicles = [points[other] for other in neighbours[at]], list(map(self._parking.point, places))
            walks = on_foot.around(points[at], stations, vehicles, limit_s=max(limit_s, 1.5 * own_s))
            return {end: (walk.seconds + walk.back_seconds) / 2 for end, walk in walks.items()}

        found = for_each_place(dict(enumerate(points)), walks_from, progress, Message("halts.loop_walks"))
        for at, walks_s in found.items():
            for end, seconds in walks_s.items():
                self._walks_s.setdefault(points[at], {})[end] = self._walks_s.setdefault(end, {})[points[at]] = seconds
            for other in (other for other in neighbours[at] if points[other] in walks_s):
                self._steps_s[at][other] = self._steps_s[other][at] = walks_s[points[other]]

    def __iter__(self) -> Iterator[HaltOption]:
        orders = [order for seed in range(len(self._halts)) for order in self._grown(seed)]
        orders += (order for row in self._rows() for first in range(len(row)) for order in self._runs(row[first:]))
        for order in dict.fromkeys(min(order, order[::-1]) for order in orders):
            if best := self._best_place(order):
                stations = tuple(self._halts[at].itinerary.stations[0] for at in order)
                yield HaltOption(Itinerary(best[1], stations), best[0])

    def _neighbours(self, on_foot: OnFoot, limit_m: float) -> list[list[int]]:
        """The nearest of any line, the next on the line, and those that a rule names."""
        within = nearest(self._points, self._points, 8 * NEAR_PYLONS, limit_m)
        found = [set(row[: NEAR_PYLONS + 1]) for row in within]
        for a, b in (pair for row in self._rows() for pair in pairwise(row) if pair[1] in within[pair[0]]):
            found[a].add(b)
        at_point = {point: at for at, point in enumerate(self._points)}
        for start, end in on_foot.rules:
            if start in at_point and end in at_point:
                found[at_point[start]].add(at_point[end])
        return [sorted(others - {at}) for at, others in enumerate(found)]

    def _rows(self) -> list[list[int]]:
        """The halts in their order along each line."""
        halt_of = {pylon: at for at, halt in enumerate(self._halts) for pylon in halt.pylons}
        lines = self._parking.lines
        return [list(dict.fromkeys(halt_of[each] for each in line if each in halt_of)) for line in lines]

    def _runs(self, row: Sequence[int]) -> Iterator[Order]:
        for count in range(2, min(len(row), MOST_STATIONS) + 1):
            if row[count - 1] not in self._steps_s[row[count - 2]]:
                return
            yield tuple(row[:count])

    def _grown(self, seed: int) -> Iterator[Order]:
        """Every pair with the seed, and ever longer loops from its place, each by the step that saves the most."""
        yield from ((seed, other) for other in self._steps_s[seed])
        order: Order = (seed,)
        if (place := self._places[seed]) is None:
            return
        while len(order) < MOST_STATIONS and (longer := min(self._insertions(order, place), default=None)):
            order = longer[1]
            if sum(self._work_s[at] for at in order) > self._parking.longest_stay_s(place):
                return
            yield order

    def _insertions(self, order: Order, place: int) -> Iterator[tuple[float, Order]]:
        """What each adds to the walk, less the walk that its station would need alone."""
        steps_s, reached_s = self._steps_s, self._reached(place)

        def walk_s(start: int | None, end: int | None) -> float:
            if start is None or end is None:
                return reached_s.get(self._points[start or end or 0], math.inf)
            return steps_s[start].get(end, math.inf)

        for slot, (before, after) in enumerate(pairwise((None, *order, None))):
            for new in steps_s[order[max(slot - 1, 0)]].keys() - set(order):
                added_s = walk_s(before, new) + walk_s(new, after) - walk_s(before, after)
                if math.isfinite(added_s):
                    alone_s = self._halts[new].stay_s - self._work_s[new]
                    yield added_s - alone_s, (*order[:slot], new, *order[slot:])

    def _best_place(self, order: Order) -> tuple[float, int] | None:
        inner_s = sum(self._work_s[at] for at in order) + sum(self._steps_s[a][b] for a, b in pairwise(order))
        options = []
        for place in filter(None, {self._places[at] for at in order}):
            ends_s = sum(self._reached(place).get(self._points[at], math.inf) for at in (order[0], order[-1]))
            if not self._parking.is_located(place):  # the known walks start at its pylon
                ends_s += int(self._parking.matrix.up_s[place] + self._parking.matrix.down_s[place])
            if (cost_s := self._parking.cost_s(place, inner_s + ends_s)) is not None:
                options.append((cost_s, place))
        return min(options, default=None)

    def _reached(self, place: int) -> dict[Point, float]:
        """Dijkstra's algorithm over the known walks. The real way may be quicker, and is searched for chosen loops."""
        if place not in self._reached_s:
            reached_s, waiting = self._reached_s.setdefault(place, {}), [(0.0, self._parking.point(place))]
            while waiting and len(reached_s) < POINTS_REACHED:
                seconds, point = heapq.heappop(waiting)
                if point not in reached_s:
                    reached_s[point] = seconds
                    for end, walk_s in self._walks_s.get(point, {}).items():
                        if end not in reached_s:
                            heapq.heappush(waiting, (seconds + walk_s, end))
        return self._reached_s[place]
