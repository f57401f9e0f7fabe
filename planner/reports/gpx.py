"""A team's day as GPX 1.1, for a handheld receiver or a phone's offline map."""

from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape

from ..geo.points import Point
from ..plans.timetable import clock_time, label, launch_point, position
from .day_sheets import DaySheet
from .names import xml_text
from .publication import Publication
from .ways import Polyline, office_position

GPX_FORMAT = 1
_SCHEMA = "http://www.topografix.com/GPX/1/1"
_OPENING = f"""<?xml version="1.0" encoding="UTF-8"?>
<gpx xmlns="{_SCHEMA}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="{_SCHEMA} {_SCHEMA}/gpx.xsd" version="1.1" creator="pylonplan, format {GPX_FORMAT}">"""
_POSITION = 'lat="%.7f" lon="%.7f"'  # gpxpy would take seconds over the corners of a county's roads


def write_gpx(publication: Publication, sheet: DaySheet, path: Path) -> None:
    """Pylons are waypoints, the vehicle's halts a route, and the roads, walks and walked spans tracks.

    A flight has only its launch point, because a track could be taken for a course that is safe to fly.
    """
    title, ways, words = publication.marked(sheet.title), sheet.ways, publication.words
    about = [sheet.assignment, sheet.notes, publication.road_credit if ways.on_roads else None]
    tracks = {
        "drive": [ways.drive] if ways.on_roads else [],
        "loop_line" if publication.document.halts else "spans": ways.spans,
        # A straight line is no way to follow.
        "walks_track": ways.walks if any(stop.walk for stop in sheet.team.stops) else [],
    }
    lines = [
        _OPENING,
        f"<metadata>{_named(title, *about)}</metadata>",
        *_waypoints(publication, sheet),
        *(f"<rte>{_named(title)}", *_halts(publication, sheet), "</rte>"),
        *(_track(f"{title}: {words(name)}", polylines) for name, polylines in tracks.items() if polylines),
        "</gpx>\n",
    ]
    path.write_text("\n".join(lines), encoding="utf-8")


def _waypoints(publication: Publication, sheet: DaySheet) -> Iterator[str]:
    """The pylons, and the launch points that the crew walks to."""
    for row in sheet.rows:
        stop = row.visit.stop
        turn = f"{row.visit.order}. {clock_time(publication.start_of(sheet.team), stop.arrive_seconds)}"
        yield from _point("wpt", position(stop), label(stop), turn, row.flight, row.then, row.lunch)
    for visit in (row.visit for row in sheet.rows):
        if (flight := visit.stop.flight) and visit.stop.up_seconds and not visit.is_roadside:
            yield from _point("wpt", launch_point(visit.stop), publication.words("launch_point_n", n=flight.number))


def _halts(publication: Publication, sheet: DaySheet) -> Iterator[str]:
    words = publication.words
    yield from (office := _point("rtept", office_position(publication.document), words("office")))
    for row in sheet.rows:
        if (stop := row.visit.stop).by in ("loop", "drone"):
            yield from _point("rtept", row.halt, words("halt_n", n=stop.halt), row.heading)
        else:
            yield from _point("rtept", row.halt, words("drop_off_of", pylon=label(stop)), row.driver)
    yield from office


def _point(tag: str, point: Point | None, name: str, *description: str | None) -> list[str]:
    """Its line, or none without a position."""
    return [f"<{tag} {_POSITION % point[::-1]}>{_named(name, *description)}</{tag}>"] if point else []


def _track(name: str, polylines: list[Polyline]) -> str:
    corners = (f"<trkpt {_POSITION}/>\n" * len(each) % tuple(each[:, ::-1].ravel().tolist()) for each in polylines)
    return f"<trk>{_named(name)}\n" + "".join(f"<trkseg>\n{each}</trkseg>\n" for each in corners) + "</trk>"


def _named(name: str, *description: str | None) -> str:
    texts = {"name": name, "desc": " · ".join(filter(None, description))}
    return "".join(f"<{tag}>{escape(xml_text(text))}</{tag}>" for tag, text in texts.items() if text)
