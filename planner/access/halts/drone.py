"""Which pylons a drone can serve from a point, and how long its flights take.

docs/methods/travel-times.md gives the source of each figure.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geo.distance import distances_m
from ...geo.points import Point, rounded
from ...project.settings import Settings
from ...sites.model import Pylon
from ..terrain import Terrain
from .model import FlightLeg
from .nearness import nearest
from .no_fly import NoFly

LEVEL_MPS, CLIMB_MPS, DESCENT_MPS = 10.0, 2.5, 1.5
RESERVE_SHARE = 0.2  # of a battery
SET_UP_S = 180  # unpacking, checks and packing, at each point of launch
BATTERY_CHANGE_S = 60
PYLON_HEIGHT_M, EYE_HEIGHT_M = 30.0, 2.0
SIGHT_STEP_M = 10
NEAREST = 16  # pylons tried from each point, and points tried for each pylon


class _Line(NamedTuple):
    """A straight way through the air."""

    metres: float
    there_s: int
    back_s: int


def usable_battery_s(settings: Settings) -> float:
    return settings.battery * (1 - RESERVE_SHARE)


def inspection_s(pylon: Pylon, settings: Settings) -> int:
    return round(settings.inspect if pylon.inspect_s is None else pylon.inspect_s)


class Drone:
    """Pylons are counted from 1. Ground of unknown height is taken as level and clear."""

    def __init__(self, pylons: Sequence[Pylon], settings: Settings) -> None:
        self.terrain, self.no_fly = Terrain(settings.dem), NoFly.from_settings(settings)
        self.range_m, self._usable_s = settings.drone_range, usable_battery_s(settings)
        self._tops = {index: rounded(pylon.position) for index, pylon in enumerate(pylons, 1)}
        self._inspect_s = {index: inspection_s(pylon, settings) for index, pylon in enumerate(pylons, 1)}
        self._on_foot = {index for index, pylon in enumerate(pylons, 1) if pylon.on_foot}
        self._lines: dict[tuple[Point, float, int], _Line | None] = {}

    def served(self, launches: Sequence[Point], pylons: Collection[int]) -> dict[Point, list[int]]:
        """For each point that serves any, the pylons that it serves, the quickest first. Only near ones are tried."""
        targets = sorted(set(pylons) - self._on_foot)
        if not launches or not targets:
            return {}
        tops = [self._tops[pylon] for pylon in targets]
        tried = [{targets[at] for at in near} for near in nearest(tops, launches, NEAREST, self.range_m + 1)]
        for pylon, near in zip(targets, nearest(launches, tops, NEAREST, self.range_m + 1), strict=True):
            for at in near:
                tried[at].add(pylon)
        found = {launch: self._quickest_first(launch, near) for launch, near in zip(launches, tried, strict=True)}
        return {launch: served for launch, served in found.items() if served}

    def alone_s(self, launch: Point, pylon: int) -> int | None:
        """The time in the air of a flight to this pylon only. None if there can be no such flight."""
        line = self._line(launch, EYE_HEIGHT_M, pylon)
        if line is None or line.metres > self.range_m or pylon in self._on_foot:
            return None
        seconds = line.there_s + self._inspect_s[pylon] + line.back_s
        return seconds if seconds <= self._usable_s else None

    def flight_legs(self, launch: Point, pylons: Sequence[int]) -> list[FlightLeg] | None:
        """The flights to these pylons in this order. None if one of them cannot be served."""
        if any(self.alone_s(launch, pylon) is None for pylon in pylons):
            return None
        legs, flight_legs = list(self._legs(launch, pylons)), []
        for at, (pylon, (ready_s, out, direct)) in enumerate(zip(pylons, legs, strict=True), 1):
            lands = at == len(legs) or legs[at][0] > 0
            metres = round(out.metres + lands * direct.metres)
            flight_legs.append(FlightLeg(pylon, launch, ready_s, out.there_s, direct.back_s if lands else None, metres))
        return flight_legs

    def running_times_s(self, launch: Point, pylons: Sequence[int]) -> Iterator[int]:
        """After each of these served pylons: the time so far, with the inspections, if the drone then lands."""
        seconds = back_s = 0
        for pylon, (ready_s, out, direct) in zip(pylons, self._legs(launch, pylons), strict=True):
            seconds += (back_s + ready_s if ready_s else 0) + out.there_s + self._inspect_s[pylon]
            back_s = direct.back_s
            yield seconds + back_s

    def _legs(self, launch: Point, pylons: Sequence[int]) -> Iterator[tuple[int, _Line, _Line]]:
        """For each pylon: the time on the ground before it, the way to it, and its way from the launch point.

        The drone flies on while that is quicker and its battery lasts.
        """
        aloft_s, back_s, before = 0, 0, None
        for pylon in pylons:
            direct, inspect_s = self._line(launch, EYE_HEIGHT_M, pylon), self._inspect_s[pylon]
            assert direct
            spare_s = self._usable_s - aloft_s - inspect_s - direct.back_s
            out = self._line(self._tops[before], PYLON_HEIGHT_M, pylon) if before and spare_s >= 0 else None
            if out and out.there_s <= min(spare_s, back_s + BATTERY_CHANGE_S + direct.there_s):
                yield 0, out, direct
            else:
                out, aloft_s = direct, 0
                yield BATTERY_CHANGE_S if before else SET_UP_S, out, direct
            aloft_s, back_s, before = aloft_s + out.there_s + inspect_s, direct.back_s, pylon

    def _quickest_first(self, launch: Point, pylons: Collection[int]) -> list[int]:
        self._measure(launch, EYE_HEIGHT_M, pylons)
        times_s = {pylon: self.alone_s(launch, pylon) for pylon in sorted(pylons)}
        flying_s = {pylon: s - self._inspect_s[pylon] for pylon, s in times_s.items() if s is not None}
        return sorted(flying_s, key=flying_s.__getitem__)

    def _line(self, start: Point, above_m: float, pylon: int) -> _Line | None:
        """To the pylon's top, from this height above the ground. None if the ground or a no-fly area is in the way."""
        if (start, above_m, pylon) not in self._lines:
            self._measure(start, above_m, [pylon])
        return self._lines[start, above_m, pylon]

    def _measure(self, start: Point, above_m: float, pylons: Collection[int]) -> None:
        if not (new := [pylon for pylon in pylons if (start, above_m, pylon) not in self._lines]):
            return
        ends = [self._tops[pylon] for pylon in new]
        gaps_m = distances_m(*start, *np.array(ends).T)
        rises_m, hidden = self._over_ground(start, above_m, np.array(ends), gaps_m)
        blocked = hidden | self.no_fly.blocks(start, ends)
        for pylon, gap_m, rise_m, is_blocked in zip(new, gaps_m.tolist(), rises_m.tolist(), blocked, strict=True):
            line = _Line(gap_m, _flying_s(gap_m, rise_m), _flying_s(gap_m, -rise_m))
            self._lines[start, above_m, pylon] = None if is_blocked else line

    def _over_ground(
        self, start: Point, above_m: float, ends: NDArray[np.float64], gaps_m: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """How far each top lies above the start, and whether the ground hides it."""
        if not self.terrain:
            return np.full(len(ends), PYLON_HEIGHT_M - above_m), np.zeros(len(ends), np.bool_)
        steps_m = np.arange(0, gaps_m.max() + 2 * SIGHT_STEP_M, SIGHT_STEP_M)
        shares = np.minimum(steps_m / np.maximum(gaps_m, 1e-9)[:, None], 1)
        lons, lats = (start[axis] + shares * (ends[:, axis, None] - start[axis]) for axis in (0, 1))
        ground_m = self.terrain.heights_m(lons, lats)
        eye_m, top_m = ground_m[:, :1] + above_m, ground_m[:, -1:] + PYLON_HEIGHT_M
        rises_m = np.nan_to_num((top_m - eye_m)[:, 0], nan=PYLON_HEIGHT_M - above_m)
        return rises_m, np.asarray((ground_m > eye_m + shares * (top_m - eye_m)).any(axis=1))


def _flying_s(gap_m: float, rise_m: float) -> int:
    """The drone climbs while it flies, so the slower of the two counts."""
    return math.ceil(max(gap_m / LEVEL_MPS, rise_m / CLIMB_MPS, -rise_m / DESCENT_MPS))
