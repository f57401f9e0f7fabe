"""The last check of halts. It reads the finished document, and shares no arithmetic with the code that chose them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from ..access.halts import drone
from ..access.halts.no_fly import NoFly
from ..access.terrain import Terrain
from ..geo.distance import distances_m
from ..geo.points import Point, rounded
from ..messages import Message
from ..plans.document import PlanDocument, Stop, Team, Walk
from ..plans.timetable import drop_off, label, position
from ..project.settings import Settings
from ..sites.model import Pylon

SAME_POINT_M = 1.0
SIGHT_TOLERANCE_M = 0.01  # of height, for rounding


def halt_violations(document: PlanDocument, pylons: Sequence[Pylon], settings: Settings) -> list[Message]:
    checker = _Checker(pylons, settings)
    return [fault for team in document.teams for fault in checker.faults_of(team)]


class _Checker:
    def __init__(self, pylons: Sequence[Pylon], settings: Settings) -> None:
        self._pylons, self._settings = pylons, settings
        self._terrain = Terrain(settings.dem)
        self._closed = shapely.union_all(NoFly.from_settings(settings).areas if settings.drone else [])
        shapely.prepare(self._closed)

    def faults_of(self, team: Team) -> Iterator[Message]:
        added_s = team.return_seconds
        for stop in team.stops:
            added_s += stop.drive_seconds + stop.halt_seconds + stop.up_seconds + stop.inspect_seconds
            added_s += stop.down_seconds
            if flight := stop.flight:
                added_s += flight.ready_seconds + flight.out_seconds + (flight.back_seconds or 0)
        if added_s != team.seconds:
            yield Message("routing.wrong_day", team=team.number, stated_s=team.seconds, day_s=added_s)
        starts = [at for at, stop in enumerate(team.stops) if not at or not stop.continues]
        for first, end in pairwise([*starts, len(team.stops)]):
            stops = team.stops[first:end]
            if len(stops) > 1 or stops[0].by != "road":  # a walk up and down is the matrix's own
                yield from self._walk_faults(stops)
            yield from self._flight_faults(stops)

    def _walk_faults(self, stops: Sequence[Stop]) -> Iterator[Message]:
        """The crew's walks join up, from the vehicle and back to it."""
        vehicle = drop_off(stops[0])
        assert vehicle
        here = vehicle
        for stop in stops:
            there = _launch(stop) if stop.flight else _top(stop)
            if not self._is_walked(here, there, stop.up_seconds, stop.span_walk or stop.walk):
                yield Message("halts.walk_missing", pylon=label(stop))
            if drop_off(stop) != vehicle or (stop.continues and stop.drive_seconds):
                yield Message("halts.vehicle_moves", pylon=label(stop))
            here = there
        last = stops[-1]
        if not self._is_walked(here, vehicle, last.down_seconds, last.walk_back):
            yield Message("halts.no_return", pylon=label(last))

    def _is_walked(self, start: Point, end: Point, seconds: int, walk: Walk | None) -> bool:
        if walk:
            return max(distances_m(*start, *walk.points[0]), distances_m(*end, *walk.points[-1])) <= SAME_POINT_M
        return seconds > 0 or distances_m(*start, *end) <= SAME_POINT_M

    def _flight_faults(self, stops: Sequence[Stop]) -> Iterator[Message]:
        aloft: list[Stop] = []
        for stop in stops:
            if aloft and (not stop.flight or stop.up_seconds or _launch(stop) != _launch(aloft[0])):
                yield Message("halts.no_landing", pylon=label(aloft[-1]))
                aloft = []
            if stop.flight:
                aloft.append(stop)
                yield from self._target_faults(stop)
                if stop.flight.back_seconds is not None:
                    yield from self._path_faults(aloft)
                    aloft = []
        if aloft:
            yield Message("halts.no_landing", pylon=label(aloft[-1]))

    def _target_faults(self, stop: Stop) -> Iterator[Message]:
        if self._pylons[stop.index - 1].on_foot:
            yield Message("halts.flown_not_walked", pylon=label(stop))
        if (gap_m := distances_m(*_launch(stop), *_top(stop))) > self._settings.drone_range + SAME_POINT_M:
            yield Message("halts.out_of_range", pylon=label(stop), metres=gap_m)
        if self._is_hidden(_launch(stop), drone.EYE_HEIGHT_M, _top(stop)):
            yield Message("halts.out_of_sight", pylon=label(stop))

    def _path_faults(self, stops: Sequence[Stop]) -> Iterator[Message]:
        flights, name = [stop.flight for stop in stops if stop.flight], label(stops[0])
        path = [_launch(stops[0]), *map(_top, stops), _launch(stops[0])]
        legs_s = [*(flight.out_seconds for flight in flights), flights[-1].back_seconds or 0]
        if sum(legs_s) + sum(stop.inspect_seconds for stop in stops) > drone.usable_battery_s(self._settings):
            yield Message("halts.over_battery", pylon=name)
        above_m = np.array([drone.EYE_HEIGHT_M, *[drone.PYLON_HEIGHT_M] * len(stops), drone.EYE_HEIGHT_M])
        lons, lats = np.array(path).T
        rises_m = np.nan_to_num(np.diff(self._terrain.heights_m(lons, lats) + above_m))
        level_s = distances_m(lons[:-1], lats[:-1], lons[1:], lats[1:]) / drone.LEVEL_MPS
        least_s = np.maximum(level_s, np.abs(rises_m) / np.where(rises_m > 0, drone.CLIMB_MPS, drone.DESCENT_MPS))
        if (legs_s < least_s - 0.5).any() or flights[0].ready_seconds < drone.BATTERY_CHANGE_S:
            yield Message("halts.too_fast", pylon=name)
        shape = shapely.LineString(path) if len(set(path)) > 1 else shapely.Point(path[0])
        if self._closed.intersects(shape):
            yield Message("halts.in_no_fly", pylon=name)
        if any(self._is_hidden(start, drone.PYLON_HEIGHT_M, end) for start, end in pairwise(path[1:-1])):
            yield Message("halts.out_of_sight", pylon=name)

    def _is_hidden(self, start: Point, above_m: float, top: Point) -> bool:
        if not self._terrain or not (gap_m := distances_m(*start, *top)):
            return False
        along_m = np.append(np.arange(0, gap_m, drone.SIGHT_STEP_M), gap_m)
        ground_m = self._terrain.heights_m(
            *(np.interp(along_m, (0, gap_m), each) for each in zip(start, top, strict=True))
        )
        sight_m = np.interp(along_m, (0, gap_m), (ground_m[0] + above_m, ground_m[-1] + drone.PYLON_HEIGHT_M))
        return bool((ground_m - sight_m > SIGHT_TOLERANCE_M).any())


def _top(stop: Stop) -> Point:
    point = position(stop)
    assert point
    return rounded(point)


def _launch(stop: Stop) -> Point:
    assert stop.flight
    return Point(stop.flight.launch_lon, stop.flight.launch_lat)
