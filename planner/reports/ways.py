"""Where a team goes on the ground: the vehicle's way, and the crew's walks."""

from dataclasses import dataclass
from itertools import groupby, pairwise

import shapely

from ..geo.distance import distance_m
from ..geo.points import Point
from ..geo.way import Corners
from ..plans.document import PlanDocument, Stop, Team, Walk
from ..plans.timetable import drop_off, launch_point, outings, position, visits
from .publication import Publication

type Polyline = list[Point]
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
    drive = [office] if office else []
    for at, halt in enumerate([*map(drop_off, team.stops), office]):
        for point in [*_simplified(legs[at] if at < len(legs) else ()), halt]:
            if point and [point] != drive[-1:]:
                drive.append(point)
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
    return [
        list(filter(None, [launch_point(stops[0]), *map(position, stops), launch_point(stops[0])])) for stops in flights
    ]


def walked_spans(teams: list[Team]) -> list[WalkedSpan]:
    return [
        WalkedSpan(team, visit.stop, visit.walks_on_to) for team in teams for visit in visits(team) if visit.walks_on_to
    ]


def power_lines(document: PlanDocument) -> list[tuple[str, Polyline]]:
    """The name of each line or branch, and its pylons in their order along it."""
    positions = {site.index: point for site in document.sites() if (point := position(site))}
    runs = [(line.name, run) for line in document.lines for run in (line.indices, *line.taps)]
    lines = [(name, [positions[at] for at in run if at in positions]) for name, run in runs]
    return [(name, points) for name, points in lines if len(points) > 1]


def office_position(document: PlanDocument) -> Point | None:
    return Point(document.office.lon, document.office.lat) if document.office else None


def _simplified(leg: Corners) -> Polyline:
    """A router's way has far more points than a map needs, and handheld receivers limit a track's length."""
    if len(leg) < 2:
        return []
    line = shapely.simplify(shapely.linestrings(leg), _TOLERANCE_DEGREES, preserve_topology=False)
    return list(map(Point._make, shapely.get_coordinates(line).tolist()))


def _walked(walks: list[_Walked]) -> list[Polyline]:
    """Each as it was timed, or else straight between its ends. Simplifying it could move it into a river."""
    return [
        list(map(Point._make, walk.points)) if walk else [start, end]
        for walk, start, end in walks
        if start and end and start != end
    ]
