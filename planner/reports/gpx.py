"""A team's day as GPX 1.1, for a handheld receiver or a phone's offline map."""

from pathlib import Path
from xml.sax.saxutils import escape

from gpxpy.gpx import GPX, GPXRoute, GPXRoutePoint, GPXWaypoint

from ..geo.points import Point
from ..plans.timetable import clock_time, label, launch_point, position
from .day_sheets import DaySheet
from .names import xml_text
from .publication import Publication
from .ways import Polyline, office_position

GPX_FORMAT = 1


def write_gpx(publication: Publication, sheet: DaySheet, path: Path) -> None:
    """Pylons are waypoints, the vehicle's halts a route, and the roads, walks and walked spans tracks.

    A flight has only its launch point, because a track could be taken for a course that is safe to fly.
    """
    title, ways, words = publication.marked(sheet.title), sheet.ways, publication.words
    about = [sheet.assignment, sheet.notes, publication.road_credit if ways.on_roads else None]
    gpx = GPX()
    gpx.creator = f"pylonplan, format {GPX_FORMAT}"
    gpx.name, gpx.description = title, " · ".join(filter(None, about))
    gpx.waypoints = _pylons(publication, sheet) + _launch_points(publication, sheet)
    gpx.routes = [GPXRoute(title)]
    gpx.routes[0].points = _halts(publication, sheet)
    tracks = {
        "drive": [ways.drive] if ways.on_roads else [],
        "loop_line" if publication.document.halts else "spans": ways.spans,
        # A straight line is no way to follow.
        "walks_track": ways.walks if any(stop.walk for stop in sheet.team.stops) else [],
    }
    written = "".join(_track(f"{title}: {words(name)}", polylines) for name, polylines in tracks.items() if polylines)
    path.write_text(f"{xml_text(gpx.to_xml('1.1')).removesuffix('</gpx>')}{written}</gpx>", encoding="utf-8")


def _pylons(publication: Publication, sheet: DaySheet) -> list[GPXWaypoint]:
    waypoints = []
    for row in sheet.rows:
        stop = row.visit.stop
        if point := position(stop):
            turn = f"{row.visit.order}. {clock_time(publication.start_of(sheet.team), stop.arrive_seconds)}"
            description = " · ".join(filter(None, [turn, row.flight, row.then, row.lunch]))
            waypoints.append(GPXWaypoint(*_lat_lon(point), name=label(stop), description=description))
    return waypoints


def _launch_points(publication: Publication, sheet: DaySheet) -> list[GPXWaypoint]:
    """Those that the crew walks to."""
    stops = (row.visit.stop for row in sheet.rows if row.visit.stop.up_seconds and not row.visit.is_roadside)
    return [
        GPXWaypoint(*_lat_lon(point), name=publication.words("launch_point_n", n=stop.flight.number))
        for stop in stops
        if stop.flight and (point := launch_point(stop))
    ]


def _halts(publication: Publication, sheet: DaySheet) -> list[GPXRoutePoint]:
    words = publication.words
    office = (office_position(publication.document), words("office"), None)
    halts = [
        (row.halt, words("halt_n", n=row.visit.stop.halt), row.heading)
        if row.visit.stop.by in ("loop", "drone")
        else (row.halt, words("drop_off_of", pylon=label(row.visit.stop)), row.driver)
        for row in sheet.rows
    ]
    return [
        GPXRoutePoint(*_lat_lon(point), name=name, description=description)
        for point, name, description in [office, *halts, office]
        if point
    ]


def _track(name: str, polylines: list[Polyline]) -> str:
    """Written here, because gpxpy takes seconds over the corners of a county's roads."""
    lines = ["  <trk>", f"    <name>{escape(xml_text(name))}</name>"]
    for polyline in polylines:
        corners = '      <trkpt lat="%.7f" lon="%.7f"/>\n' * len(polyline) % tuple(polyline[:, ::-1].ravel().tolist())
        lines.append(f"    <trkseg>\n{corners}    </trkseg>")
    return "\n".join([*lines, "  </trk>\n"])


def _lat_lon(point: Point) -> tuple[float, float]:
    return round(point.lat, 7), round(point.lon, 7)
