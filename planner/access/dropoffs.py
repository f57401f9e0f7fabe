"""Choosing where the vehicle stops for a pylon, with the embedded engine and the foot network."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from .. import cache
from ..geo.distance import distances_m
from ..geo.points import Point
from ..geo.way import Way
from ..travel.providers.base import RefusedError, Request
from ..travel.providers.engine import Engine
from .foot.network import LONGEST_WALK_S, ROAD_SPACING_M, FootNetwork

NEAR_SEGMENTS = 20, 80  # more are looked up only where the first lie too close together
CANDIDATES = 8  # of each kind: near as the crow flies, and near on foot
ON_THE_WAY = 2  # more, from where the way down first meets a road
ROAD_POINTS = 200  # tried for the second kind, because many are on tracks that the vehicle cannot drive
ON_ROAD_M = 15
HARD_FACTOR = 1.25
SHORT_WALK_S = 180  # no other road could save much of this
# A long way round is mostly shared with the next pylons, so only part of it is this one's.
DRIVE_WEIGHT = 0.5


class DropOffChooser:
    def __init__(self, engine: Engine, office: Point, network: FootNetwork, *, limit_m: float) -> None:
        self._engine, self._office, self._network, self._limit_m = engine, office, network, limit_m
        self._terms = cache.key(__file__, engine.options("drive"), office, limit_m)

    def choose(self, pylon: Point) -> tuple[Point | None, Way | None]:
        """The best stop and the way up from it. Where no stop has a way, the nearest; None where none is near."""

        def choice() -> list[object]:
            stop, way = self._choose(pylon)
            return [stop, way and way.stored()]

        stop, way = self._network.stored.answer(self._question(pylon), choice)
        return stop and Point(*stop), way and Way.restored(way)

    def needs_search(self, pylon: Point) -> bool:
        return self._network.stored.lacks(self._question(pylon))

    def _question(self, pylon: Point) -> object:
        return ["drop-off", self._terms, pylon]

    def _choose(self, pylon: Point) -> tuple[Point | None, Way | None]:
        if not (stops := self.stops_near(pylon)) and self._engine.has_road(pylon, within_m=self._limit_m):
            stops = self.stops_on_foot(pylon, limit_s=LONGEST_WALK_S)  # all the near roads may lie in closed land
        if not stops:
            return None, None
        way = self._best_way(pylon, stops)
        walk_s = (way.seconds + way.back_seconds) / 2 if way else LONGEST_WALK_S
        gap_m, nearest = min((distances_m(*stop, *pylon), stop) for stop in stops)
        straight_s = gap_m / self._network.pace.off_trail_mps
        # Searching all around is slow, so it is done only where the ground makes the near stops hard to reach.
        if way is None or walk_s > max(SHORT_WALK_S, HARD_FACTOR * straight_s):
            way = self._or_better(way, pylon, stops, self.stops_on_foot(pylon, limit_s=walk_s, besides=list(stops)))
        if way and way.path_m > ROAD_SPACING_M:
            way = self._or_better(way, pylon, stops, self._stops_on_the_way(way))
        return (way.points[-1], way.reversed()) if way else (nearest, None)

    def stops_near(self, pylon: Point) -> dict[Point, float]:
        """The nearest places where a vehicle may stop, each with the seconds from the office and back."""
        if not self._engine.has_road(pylon, within_m=self._limit_m):
            return {}
        near = (stop for count in NEAR_SEGMENTS for stop in self._engine.stops_near(pylon, count))
        spread = islice(_apart(near, []), CANDIDATES)
        # The pylon itself stands for the nearest stop on the main network, should all the near roads be islands.
        return self._round_trips_s(pylon, (pylon, *spread), limit_m=self._limit_m)

    def stops_on_foot(self, pylon: Point, *, limit_s: float, besides: Sequence[Point] = ()) -> dict[Point, float]:
        """Like `stops_near`, but the nearest on foot: the start of a trail, or a road on this side of the river."""
        stops = self._on_roads(
            self._network.roads_reached(pylon, limit_s=limit_s, within_m=self._limit_m, most=ROAD_POINTS)
        )
        spread = tuple(islice(_apart(stops, list(besides), spacing_m=ON_ROAD_M), CANDIDATES))
        return self._round_trips_s(pylon, spread, limit_m=self._limit_m) if spread else {}

    def _stops_on_the_way(self, down: Way) -> dict[Point, float]:
        """Nobody walks along a road that can be driven, even if it leads far round to a bridge."""
        spread = tuple(
            islice(_apart(self._on_roads(down.points[1:-1]), [down.points[-1]], spacing_m=ON_ROAD_M), ON_THE_WAY)
        )
        return self._round_trips_s(down.points[0], spread, limit_m=math.inf) if spread else {}

    def _on_roads(self, points: Iterable[Point]) -> Iterator[Point]:
        stops = ((point, stop) for point in points for stop in self._engine.stops_near(point, 1))
        return (stop for point, stop in stops if distances_m(*stop, *point) <= ON_ROAD_M)

    def _or_better(
        self, way: Way | None, pylon: Point, stops: dict[Point, float], more: dict[Point, float]
    ) -> Way | None:
        """Adds `more` to the known `stops`."""
        stops |= more
        return self._best_way(pylon, ({way.points[-1]: stops[way.points[-1]]} if way else {}) | more) if more else way

    def _best_way(self, pylon: Point, drives_s: dict[Point, float]) -> Way | None:
        # The network counts one direction of the walk, so the drive is halved too.
        return self._network.best_way(pylon, {stop: DRIVE_WEIGHT * seconds / 2 for stop, seconds in drives_s.items()})

    def _round_trips_s(self, pylon: Point, candidates: tuple[Point, ...], *, limit_m: float) -> dict[Point, float]:
        """By the point that the router really used, which differs for a candidate on a small road island."""
        points = (self._office, *candidates)  # one table is quicker than two, as each point is put on its road once
        try:
            table = self._engine.ask(Request("drive", points, points))
        except RefusedError:
            return {}
        drives_s = table.seconds.reshape(len(points), -1)
        trips = zip((table.destinations_used or ())[1:], (drives_s[0] + drives_s[:, 0])[1:].tolist(), strict=True)
        near = {stop: s for stop, s in trips if math.isfinite(s) and distances_m(*stop, *pylon) <= limit_m}
        return {stop: s for stop, s in near.items() if not self._network.hazards.is_closed(stop, to=pylon)}


def _apart(points: Iterable[Point], taken: list[Point], *, spacing_m: float = ROAD_SPACING_M) -> Iterable[Point]:
    for point in points:
        # The latest is the likeliest to be near.
        if all(distances_m(*point, *other) >= spacing_m for other in reversed(taken)):
            taken.append(point)
            yield point
