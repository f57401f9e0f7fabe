"""Where the vehicle may stand, and what a stay there costs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...geo.distance import distances_m
from ...geo.points import Point, rounded
from ...sites.order import line_orders
from ...travel.matrix import Matrix
from ...travel.survey import Place, Survey
from .model import Halt

MOVED_PLACE_M = 100  # a drop-off this near to a former one takes over its halts


class Parking:
    """A place is a node of the matrix: a pylon's drop-off, or a launch place. Both arguments have nodes for these."""

    def __init__(self, survey: Survey, matrix: Matrix, *, workday_s: float, halt_s: float) -> None:
        self.survey, self.matrix, self.workday_s, self._halt_s = survey, matrix, workday_s, halt_s
        self.pylons = survey.pylons
        self._trips_s: list[float] = (matrix.drive_s[0] + matrix.drive_s[:, 0]).tolist()
        self.places: dict[Point, int] = {}  # those from which a day leaves time to work
        for node, site in enumerate(survey.places, 1):
            if self.longest_stay_s(node) > 0:
                self.places.setdefault(site.drop, node)

    @cached_property
    def lines(self) -> list[list[int]]:
        """The pylons in their order along each line."""
        return [[position + 1 for position in order] for order in line_orders(self.pylons).values()]

    def site(self, node: int) -> Place:
        return self.survey.places[node - 1]

    def position(self, pylon: int) -> Point:
        return rounded(self.pylons[pylon - 1].position)

    def point(self, place: int) -> Point:
        return self.site(place).drop

    def is_located(self, place: int) -> bool:
        """False where the list gives a walk but no drop-off. The pylon's position then only stands in for the road."""
        site = self.site(place)
        return site.drop_source != "pylon" or not (site.up_s or site.down_s)

    def place_at(self, point: Point) -> int | None:
        if point in self.places or not self.places:
            return self.places.get(point)
        gaps_m = distances_m(*point, *np.array(list(self.places)).T)
        return list(self.places.values())[gaps_m.argmin()] if gaps_m.min() <= MOVED_PLACE_M else None

    def longest_stay_s(self, place: int) -> float:
        return self.workday_s - self._trips_s[place] - self._halt_s

    def cost_s(self, place: int, stay_s: float) -> float | None:
        """The stay with its share of a day's drive from the office and back. None if no day can hold it."""
        if stay_s > self.longest_stay_s(place) or self._trips_s[place] >= self.workday_s:
            return None
        return (stay_s + self._halt_s) * self.workday_s / (self.workday_s - self._trips_s[place])

    def survey_of(self, halts: Sequence[Halt]) -> Survey:
        """The places of these halts alone, between which the vehicle drives and nobody walks."""
        places = tuple(replace(self.site(halt.place), up_s=0, down_s=0, way=None) for halt in halts)
        return replace(self.survey, other_nodes=places, launch_places=None)
