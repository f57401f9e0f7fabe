"""`routes.geojson`: the plan for a GIS. Every feature has a `kind` to filter by."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from ..geo.points import Point
from ..plans.document import Site, Team
from ..plans.timetable import clock_time, position, visits
from .day_sheets import DaySheet
from .publication import Publication
from .sections import sections_text
from .ways import Polyline, TeamWays, office_position, power_lines

GEOJSON_FORMAT = 1
type Json = dict[str, Any]


def write_geojson(publication: Publication, sheets: list[DaySheet], path: Path) -> None:
    features = list(_features(publication, sheets))
    for feature in features:
        # A GIS shows the features' properties, but not the collection's.
        feature["properties"]["estimate"] = publication.document.estimate
    collection = {
        "type": "FeatureCollection",
        "format": GEOJSON_FORMAT,
        "name": publication.title,
        "estimate": publication.document.estimate,
        "attribution": publication.road_credit,
        "features": features,
    }
    path.write_bytes(to_json(collection) + b"\n")


def _features(publication: Publication, sheets: list[DaySheet]) -> Iterator[Json]:
    document = publication.document
    for sheet in sheets:
        yield from _team_features(publication, sheet.team, sheet.ways)
    for site in document.unplanned:
        yield _site("unplanned", site, cause=site.cause, reason=publication.words.text(site.reason))
    for done in document.done:
        yield _site("done", done)
    late = {each.index for each in document.late}
    for waiting in document.waiting():
        yield _site("late" if waiting.index in late else "not_due", waiting)
    for name, points in power_lines(document):
        yield _feature("line", _line(points), line=name)
    if document.office:
        yield _feature("office", _point(office_position(document)), name=document.office.name)


def _team_features(publication: Publication, team: Team, ways: TeamWays) -> Iterator[Json]:
    figures = team.model_dump(mode="json", exclude={"number", "stops", "return_seconds", "lunch"})
    figures["sections"] = sections_text(team)
    yield _feature("route", _line(ways.drive), team=team.number, on_roads=ways.on_roads, **figures)
    for kind, segments in (("walk", ways.walks), ("span", ways.spans)):
        if segments:
            geometry = {"type": "MultiLineString", "coordinates": [each.round(7).tolist() for each in segments]}
            yield _feature(kind, geometry, team=team.number)
    for number, flight in enumerate(ways.flights, 1):
        yield _feature("flight", _line(flight), team=team.number, flight=number)
    for number, vehicle in ways.halts.items():
        yield _feature("halt", _point(vehicle), team=team.number, halt=number)
    for visit in visits(team):
        arrive = clock_time(publication.start_of(team), visit.stop.arrive_seconds)
        stop = visit.stop
        yield _site("pylon", stop, team=team.number, stop=visit.order, by=stop.by, halt=stop.halt, arrive=arrive)


def _site(kind: str, site: Site, **properties: object) -> Json:
    properties |= {"due": str(site.due)} if site.due else {}
    return _feature(kind, _point(position(site)), index=site.index, line=site.line, pylon=site.pylon, **properties)


def _feature(kind: str, geometry: Json | None, **properties: object) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}}


def _point(point: Point | None) -> Json | None:
    return {"type": "Point", "coordinates": [round(point.lon, 7), round(point.lat, 7)]} if point else None


def _line(points: Polyline) -> Json | None:
    return {"type": "LineString", "coordinates": points.round(7).tolist()} if len(points) > 1 else None
