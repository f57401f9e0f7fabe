"""How long a walk takes without an extract: the quicker of a service's route and the straight way."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..geo.distance import distances_m
from ..geo.points import Point
from ..project.settings import Settings
from ..travel.plausibility import is_at_car_speed
from ..travel.store import Leg
from .foot.pace import Pace
from .terrain import Terrain


class WalkTime(NamedTuple):
    seconds: float
    on_paths: bool


@dataclass(frozen=True)
class Pedestrian:
    terrain: Terrain
    pace: Pace

    @classmethod
    def from_settings(cls, settings: Settings) -> "Pedestrian":
        return cls(Terrain(settings.dem), Pace.from_settings(settings))

    def walk(self, start: Point, end: Point, leg: Leg | None = None) -> WalkTime:
        """`leg` is the provider's walking answer for the two points, where it has one."""
        off_trail_s = self._off_trail_s(start, end)
        if leg is None or math.isinf(leg.seconds) or is_at_car_speed(leg):
            return WalkTime(off_trail_s, on_paths=False)
        by_path_s = self._by_path_s(start, end, leg)
        return WalkTime(min(by_path_s, off_trail_s), on_paths=by_path_s <= off_trail_s)

    def _off_trail_s(self, start: Point, end: Point) -> float:
        rises_m, step_m = self.terrain.rises_m(start, end)
        return len(rises_m) * step_m / self.pace.off_trail_mps + self.pace.climb_s(rises_m)

    def _by_path_s(self, start: Point, end: Point, leg: Leg) -> float:
        joins, leaves = leg.origin_used or start, leg.destination_used or end
        # A service that hides where its route ends still cannot have gone further than the route is long.
        short_m = max(0.0, distances_m(*joins, *leaves) - leg.metres)
        # The route's own ups and downs are unknown, so only its net rise counts.
        path_s = leg.seconds + self.pace.climb_s(self.terrain.rises_m(joins, leaves)[0].sum(keepdims=True))
        path_s += short_m / self.pace.off_trail_mps
        return self._off_trail_s(start, joins) + path_s + self._off_trail_s(leaves, end)
