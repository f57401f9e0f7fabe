"""The recorded walks: where crews park for each pylon, how long they take, and their pace."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median, median_low
from typing import NamedTuple

import numpy as np

from ...access.terrain import Terrain
from ...geo.distance import distances_m
from ...geo.points import Point, rounded
from ...geo.way import Way
from ...travel.survey import SurveyedPylon
from ..model import Factor
from .factor import fit_factor
from .judging import CrewDay
from .model import RecordedWalk
from .stopovers import SAME_PARKING_M

LATEST_WALKS = 5  # paths grow over and are cleared, so older walks no longer count
SHORTEST_FOR_PACE_M = 80  # the ends of a shorter walk are too uncertain
SHORTEST_DAY_S = 600  # of modelled walking
UNUSUAL_TIMES = 1.6  # against the median walk of its day
DETOUR_TIMES, DETOUR_M = 1.5, 100  # against the other direction


class Climb(NamedTuple):
    """The walks between one parking place and one pylon, by one crew on one day. One direction may be missing."""

    pylon: int
    date: dt.date
    parking: Point
    up: RecordedWalk | None
    down: RecordedWalk | None

    def without_detour(self) -> "Climb":
        """A crew that lost its way, or went to lunch, shows the next crew only its other direction."""
        if not (self.up and self.down):
            return self
        longest_m = DETOUR_TIMES * min(self.up.metres, self.down.metres) + DETOUR_M
        up, down = (walk if walk.metres <= longest_m else None for walk in (self.up, self.down))
        return self._replace(up=up, down=down)


def climbs_of(day: CrewDay) -> Iterator[Climb]:
    """Each from the first of the crew's phones that has both directions, or else from the first that has one."""
    for pylon in day.stays_s:
        found = []
        for phone in day.phones:
            up = next((walk for walk in phone.walks if (walk.origin, walk.destination) == (None, pylon)), None)
            down = next((walk for walk in phone.walks if (walk.origin, walk.destination) == (pylon, None)), None)
            if (first := up or down) and first.parking:
                is_back = down and down.parking and is_same_parking(first.parking, down.parking)
                found.append(Climb(pylon, day.date, first.parking, up, down if is_back else None))
        yield from sorted(found, key=lambda climb: not (climb.up and climb.down))[:1]


def is_same_parking(one: Point, other: Point) -> bool:
    return distances_m(*one, *other) <= SAME_PARKING_M


def parking_places(days: Sequence[CrewDay]) -> dict[int, list[Point]]:
    """Where crews drove to, walked to a pylon from, and came back to: the latest first.

    A place keeps the position of its first recording, so that further tracks do not move a drop-off by their noise.
    """
    places: dict[int, list[Point]] = defaultdict(list)
    for climb in (climb for day in days for climb in climbs_of(day)):
        if climb.up and climb.down and climb.up.is_parked:
            known = places[climb.pylon]
            place = next((each for each in known if is_same_parking(each, climb.parking)), climb.parking)
            places[climb.pylon] = [place, *(each for each in known if each != place)]
    return dict(places)


def fit_pace(
    days: Sequence[CrewDay], sites: Sequence[SurveyedPylon], span_walk_s: Mapping[tuple[int, int], float]
) -> Factor:
    """Each recorded walk is compared with the time that the plan would have given to it."""
    ratios, has_network = [], any(site.way for site in sites)
    for day in days:
        real_s, modelled_s = np.array(list(_real_and_modelled_s(day, sites, span_walk_s, has_network))).reshape(-1, 2).T
        if modelled_s.sum() >= SHORTEST_DAY_S:
            ratios.append(_typical_ratio(real_s.clip(1), modelled_s.clip(1)))
    return fit_factor(ratios)


def with_real_walks(
    sites: Sequence[SurveyedPylon], days: Sequence[CrewDay], factor: float, terrain: Terrain
) -> list[SurveyedPylon]:
    """A time in the list wins over a recorded one, and that over the model's at the crews' pace."""
    climbs = defaultdict(list)
    for climb in (climb for day in days for climb in climbs_of(day)):
        if is_same_parking(climb.parking, sites[climb.pylon].drop):
            climbs[climb.pylon].append(climb.without_detour())
    return [
        site if site.fault else _corrected(site, climbs[pylon][-LATEST_WALKS:], factor, terrain)
        for pylon, site in enumerate(sites)
    ]


def _typical_ratio(real_s: np.ndarray, modelled_s: np.ndarray) -> float:
    """Long walks are measured better and count for more. One far from the others says nothing of the crew's pace."""
    logs, weights = np.log(real_s / modelled_s), np.sqrt(modelled_s)
    usual = abs(logs - np.quantile(logs, 0.5, weights=weights, method="inverted_cdf")) < np.log(UNUSUAL_TIMES)
    return float(np.exp(np.average(logs[usual], weights=weights[usual])))


def _real_and_modelled_s(
    day: CrewDay, sites: Sequence[SurveyedPylon], span_walk_s: Mapping[tuple[int, int], float], has_network: bool
) -> Iterator[tuple[float, float]]:
    for climb in map(Climb.without_detour, climbs_of(day)):
        site = sites[climb.pylon]
        is_modelled = not site.fault and site.walk_source != "given" and (site.way or not has_network)
        is_long = distances_m(*site.drop, *site.pylon.position) >= SHORTEST_FOR_PACE_M
        if is_modelled and is_long and site.drop_source != "pylon" and is_same_parking(climb.parking, site.drop):
            if climb.up and site.pylon.up_s is None:
                yield climb.up.seconds, site.up_s
            if climb.down and site.pylon.down_s is None:
                yield climb.down.seconds, site.down_s
    for walk in day.phones[0].walks:
        is_span = walk.origin is not None and walk.destination is not None
        if is_span and (modelled_s := span_walk_s.get(((walk.origin or 0) + 1, (walk.destination or 0) + 1))):
            yield walk.seconds, modelled_s


def _corrected(site: SurveyedPylon, climbs: Sequence[Climb], factor: float, terrain: Terrain) -> SurveyedPylon:
    ups, downs = [climb.up for climb in climbs if climb.up], [climb.down for climb in climbs if climb.down]
    up_s, down_s = (median(walk.seconds for walk in walks) if walks else None for walks in (ups, downs))
    if up_s is None:  # a direction that was not recorded follows the other, in the model's proportion
        up_s = site.up_s * factor if down_s is None else down_s * (site.up_s + 1) / (site.down_s + 1)
    if down_s is None:
        down_s = up_s * (site.down_s + 1) / (site.up_s + 1) if ups else site.down_s * factor
    if site.pylon.up_s is not None or site.walk_source == "given":
        up_s = site.up_s
    if site.pylon.down_s is not None or site.walk_source == "given":
        down_s = site.down_s
    way = site.way and replace(site.way, seconds=up_s, back_seconds=down_s)
    if walks := ups or downs:
        typical_s = median_low(walk.seconds for walk in walks)
        way = _way(next(walk for walk in reversed(walks) if walk.seconds == typical_s), site, up_s, down_s, terrain)
    source = "recorded" if climbs and site.walk_source != "given" else site.walk_source
    return replace(site, up_s=round(up_s), down_s=round(down_s), way=way, walk_source=source)


def _way(walk: RecordedWalk, site: SurveyedPylon, up_s: float, down_s: float, terrain: Terrain) -> Way:
    """A phone's heights are too noisy to add up, so the climb comes from the elevation files."""
    inner = map(Point, walk.way[2:-2:2], walk.way[3:-2:2])
    points = (site.drop, *inner, rounded(site.pylon.position))
    lon, lat = np.array(points).T
    rises_m = np.nan_to_num(np.diff(terrain.heights_m(lon, lat)))
    length_m = float(distances_m(lon[:-1], lat[:-1], lon[1:], lat[1:]).sum())
    return Way(points, up_s, down_s, length_m, float(rises_m.clip(min=0).sum()), float(-rises_m.clip(max=0).sum()))
