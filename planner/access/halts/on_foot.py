"""The walks of a halt: from the vehicle to a point, and from one point to the next."""

import math
from collections.abc import Sequence

import numpy as np

from ...geo.distance import distances_m
from ...geo.points import Point, rounded
from ...geo.way import Way
from ...project.settings import Settings
from ...sites.span_rules import SpanRule
from ..foot.network import LONGEST_WALK_S, FootNetwork
from ..pedestrian import Pedestrian
from ..spans import is_steep
from .model import Stretch
from .parking import Parking

LAUNCH_SPACING_M = 120  # between the points of a way that are tried as launch places


class OnFoot:
    """On the foot network. Without an extract, walks are straight lines."""

    def __init__(self, parking: Parking, settings: Settings, rules: Sequence[SpanRule]) -> None:
        self._parking, self._steepest_degrees = parking, settings.span_slope
        places = [*(pylon.position for pylon in parking.pylons), *(parking.survey.launch_places or ())]
        self._network = FootNetwork.from_settings(settings, places, steepest_degrees=settings.span_slope)
        self._pedestrian = Pedestrian.from_settings(settings)
        ends = [(parking.position(rule.first + 1), parking.position(rule.second + 1), rule) for rule in rules]
        # A rule holds both ways, unless the way back has one of its own.
        self.rules = {(b, a): rule for a, b, rule in ends} | {(a, b): rule for a, b, rule in ends}
        self._own: dict[tuple[Point, Point], Stretch] = {}
        self._least: dict[Point, Stretch] = {}
        for node, site in enumerate(parking.survey.sites, 1):
            if not site.fault:
                own, is_away = self.own(node), int(site.drop != parking.position(node))
                own = Stretch(max(own.seconds, is_away), max(own.back_seconds, is_away), own.way)  # a list may give 0
                self._own[site.drop, parking.position(node)] = own
                if site.walk_source == "given" or not self._network:
                    self._least[parking.position(node)] = own
        self._found: dict[tuple[Point, Point], Stretch | None] = {}

    def own(self, pylon: int) -> Stretch:
        """From the pylon's own drop-off, as the matrix has it."""
        matrix = self._parking.matrix
        return Stretch(int(matrix.up_s[pylon]), int(matrix.down_s[pylon]), self._parking.site(pylon).way)

    def from_vehicle(self, vehicle: Point, point: Point) -> Stretch | None:
        if own := self._own.get((vehicle, point)):
            return own
        if (place := self._parking.places.get(vehicle)) and not self._parking.is_located(place):
            climb, onward = self.own(place), self.across(vehicle, point)  # the only known way leads past its pylon
            return onward and Stretch(climb.seconds + onward.seconds, climb.back_seconds + onward.back_seconds)
        back = self._one(point, vehicle)
        return self._from_road(vehicle, point, back)

    def across(self, start: Point, end: Point) -> Stretch | None:
        """Between two stations."""
        first, second = sorted((start, end))
        stretch = self._one(first, second)
        return self._ruled(start, end, stretch and (stretch if first == start else stretch.reversed()))

    def around(
        self, point: Point, stations: Sequence[Point], vehicles: Sequence[Point], *, limit_s: float
    ) -> dict[Point, Stretch]:
        """In one search: the walks from a station to those of these ends that have one."""
        found = self._search(point, [*stations, *vehicles], limit_s)
        walks = {end: self._from_road(end, point, found[end]) for end in vehicles}
        walks = {end: walk and walk.reversed() for end, walk in walks.items()}
        walks |= {end: self._ruled(point, end, found[end]) for end in stations}
        return {end: walk for end, walk in walks.items() if walk}

    def on_the_way(self, pylon: int, within_m: float) -> dict[Point, Stretch]:
        """A few points of the way up that lie near the pylon, each with the walk to it."""
        site, top = self._parking.site(pylon), self._parking.position(pylon)
        if site.way is None or site.walk_source == "given":
            return {}
        corners = np.array(site.way.points)
        along_m = np.cumsum([0, *distances_m(*corners[:-1].T, *corners[1:].T)])
        steps_m = np.arange(0, along_m[-1], max(LAUNCH_SPACING_M, within_m / 5))[1:]
        lons, lats = (np.interp(steps_m, along_m, corners[:, axis]).tolist() for axis in (0, 1))
        points = [rounded(Point(*each)) for each in zip(lons, lats, strict=True)]
        near = [point for point in points if distances_m(*point, *top) <= within_m][:5]
        return {point: walk for point, walk in self._search(site.drop, near, LONGEST_WALK_S).items() if walk}

    def _from_road(self, vehicle: Point, point: Point, back: Stretch | None) -> Stretch | None:
        """A time from the list knows of ground that no map shows, so no other way from a road is taken as quicker."""
        if (own := self._own.get((vehicle, point))) or back is None:
            return own
        there, least = back.reversed(), self._least.get(point, Stretch())
        return Stretch(max(there.seconds, least.seconds), max(there.back_seconds, least.back_seconds), there.way)

    def _ruled(self, start: Point, end: Point, found: Stretch | None) -> Stretch | None:
        """The user's rules come before every check."""
        if (rule := self.rules.get((start, end))) is None:
            is_too_steep = not self._network and is_steep(start, end, self._pedestrian.terrain, self._steepest_degrees)
            return None if is_too_steep else found
        if not rule.walkable:
            return None
        found, back_s = found or self._straight(start, end), self.rules[end, start].seconds
        return Stretch(round(rule.seconds or found.seconds), round(back_s or found.back_seconds), found.way)

    def _one(self, start: Point, end: Point) -> Stretch | None:
        """Searched by itself, so that its time does not depend on the other pylons."""
        if (start, end) not in self._found:
            self._found[start, end] = Stretch() if start == end else self._search(start, [end], LONGEST_WALK_S)[end]
        return self._found[start, end]

    def _search(self, start: Point, ends: Sequence[Point], limit_s: float) -> dict[Point, Stretch | None]:
        if self._network is None:
            return {end: self._straight(start, end) for end in ends}
        others = sorted(set(ends) - {start})
        ways = self._network.ways(start, others, limit_s=math.ceil(limit_s))
        found = {end: _stretch(way) for end, way in zip(others, ways, strict=True)}
        return {end: found.get(end, Stretch()) for end in ends}

    def _straight(self, start: Point, end: Point) -> Stretch:
        there, back = self._pedestrian.walk(start, end), self._pedestrian.walk(end, start)
        return Stretch(round(there.seconds), round(back.seconds))


def _stretch(way: Way | None) -> Stretch | None:
    return None if way is None else Stretch(round(way.seconds), round(way.back_seconds), way)
