"""Where a team goes on the ground: the vehicle's way, and the crew's walks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from ..geo.distance import distance_m
from ..geo.points import Point
from ..geo.way import Corners
from ..plans.document import PlanDocument, Stop, Team, Walk
from ..plans.timetable import drop_off, launch_point, outings, position, visits
from .publication import Publication

type Polyline = NDArray[np.float64]  # a row of longitude and latitude for each corner
type _Walked = tuple[Walk | None, Point | None, Point | None]  # with its two ends

_TOLERANCE_DEGREES = 2e-5  # about 2 m


@dataclass(frozen=True)
class TeamWays:
    drive: Polyline  # office to office
    on_roads: bool  # False when all of `drive` is straight lines between drop-offs
    walks: list[Polyline]  # between a drop-off and its pylon
    spans: list[Polyline]  # from pylon to pylon, also within a loop
    flights: list[Polyline]  # each from its launch point and back
    halts: dict[int, Point]  # by number: where the vehicle stands during a loop or flights


@dataclass(frozen=True)
class WalkedSpan:
    team: Team
    start: Stop
    end: Stop

    @property
    def metres(self) -> int | None:
        if self.end.span_walk:
            return self.end.span_walk.metres
        start, end = position(self.start), position(self.end)
        return round(distance_m(start, end)) if start and end else None


def team_ways(publication: Publication, team: Team) -> TeamWays:
    office = office_position(publication.document)
    legs = publication.roads.drives.get(team.number, ())
    drive = _drive([office, *map(drop_off, team.stops), office], legs)
    walks: list[_Walked] = []
    spans: list[_Walked] = [
        (span.end.span_walk, position(span.start), position(span.end)) for span in walked_spans([team])
    ]
    walks += [
        (visit.stop.walk, drop_off(visit.stop), _stands_at(visit.stop)) for visit in visits(team) if visit.meets_vehicle
    ]
    rounds = [stops for stops in outings(team) if stops[0].by in ("loop", "drone")]
    for stops in rounds:
        spans += [(after.span_walk, _stands_at(before), _stands_at(after)) for before, after in pairwise(stops)]
        if _stands_at(stops[-1]) != _stands_at(stops[0]):
            walks.append((stops[-1].walk_back, _stands_at(stops[-1]), drop_off(stops[-1])))
    return TeamWays(
        drive=drive,
        on_roads=any(len(leg) for leg in legs),
        walks=_walked(walks),
        spans=_walked(spans),
        flights=_flights(team),
        halts={stops[0].halt: vehicle for stops in rounds if (vehicle := drop_off(stops[0]))},
    )


def _stands_at(stop: Stop) -> Point | None:
    return launch_point(stop) or position(stop)


def _flights(team: Team) -> list[Polyline]:
    flights = (
        list(stops) for number, stops in groupby(team.stops, lambda stop: stop.flight and stop.flight.number) if number
    )
    return [_polyline([launch_point(stops[0]), *map(position, stops), launch_point(stops[0])]) for stops in flights]


def walked_spans(teams: list[Team]) -> list[WalkedSpan]:
    return [
        WalkedSpan(team, visit.stop, visit.walks_on_to) for team in teams for visit in visits(team) if visit.walks_on_to
    ]


def power_lines(document: PlanDocument) -> list[tuple[str, Polyline]]:
    """The name of each line or branch, and its pylons in their order along it."""
    positions = {site.index: point for site in document.sites() if (point := position(site))}
    runs = [(line.name, run) for line in document.lines for run in (line.indices, *line.taps)]
    lines = [(name, [positions[at] for at in run if at in positions]) for name, run in runs]
    return [(name, _polyline(points)) for name, points in lines if len(points) > 1]


def office_position(document: PlanDocument) -> Point | None:
    return Point(document.office.lon, document.office.lat) if document.office else None


def _polyline(points: Iterable[Point | None]) -> Polyline:
    return np.array([[*point] for point in points if point], np.float64).reshape(-1, 2)


def _drive(halts: list[Point | None], legs: Sequence[Corners]) -> Polyline:
    """A router's way has far more points than a map needs, and handheld receivers limit a track's length."""
    ways = np.array([shapely.linestrings(leg) if len(leg) > 1 else None for leg in legs], dtype=object)
    simple = shapely.simplify(ways, _TOLERANCE_DEGREES, preserve_topology=False)
    corners, leg_of = shapely.get_coordinates(simple, return_index=True)
    places = np.searchsorted(leg_of, [at for at, halt in enumerate(halts) if halt])
    corners = np.insert(corners, places, _polyline(halts), axis=0)
    return corners[np.diff(corners, axis=0, prepend=np.nan).any(axis=1)]


def _walked(walks: list[_Walked]) -> list[Polyline]:
    """Each as it was timed, or else straight between its ends. Simplifying it could move it into a river."""
    return [
        np.array(walk.points).reshape(-1, 2) if walk else _polyline([start, end])
        for walk, start, end in walks
        if start and end and start != end
    ]
