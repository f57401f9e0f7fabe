"""The large map: paths for the template, and the data that its script needs for labels and clicks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...geo.datums import from_wgs84
from ...geo.points import Point
from ...plans.document import Site
from ...plans.due_status import by_status
from ...plans.timetable import clock_time, label, position
from ..publication import Publication
from ..words import Words
from .map_shapes import MapShapes, TeamShapes, place
from .plane import Coordinates, Frame, Plane, dot_path, layer_paths
from .relief import Relief

_MOST_DRIVE_CORNERS = 100_000
_MOST_DATUM_SAMPLES = 200


@dataclass(frozen=True)
class Overview:
    frame: Frame
    paths: dict[str, str]  # by style class, in drawing order, under the teams
    teams: dict[int, dict[str, str]]  # by number, then by style class
    marks: dict[str, str]  # over the teams
    by_due: dict[str, str]  # with --horizon: every pylon again, by its status, the most urgent on top
    on_roads: bool
    relief: Relief | None
    data: dict[str, object]


def overview(publication: Publication, geometry: MapShapes) -> Overview:
    document, tolerance_m = publication.document, _drive_tolerance_m(geometry)
    paths = geometry.background.paths() | layer_paths({"closed": geometry.no_fly, "power": geometry.lines})
    unplanned = dot_path(place(geometry.plane, document.unplanned))
    without_route: dict[str, Sequence[Site]] = {"done": document.done, "waiting": document.waiting()}
    statuses = by_status(document, document.horizon) if document.horizon else {}
    points = list(filter(None, map(position, document.sites())))
    return Overview(
        frame=geometry.frame.padded(0.05),
        paths=paths | {name: dot_path(place(geometry.plane, sites)) for name, sites in without_route.items()},
        teams={shapes.team.number: _team_paths(shapes, tolerance_m) for shapes in geometry.teams},
        marks={"unplanned": unplanned, "hollow": unplanned, "office": dot_path(geometry.office)},
        by_due={status: dot_path(place(geometry.plane, sites)) for status, sites in reversed(statuses.items())},
        on_roads=any(shapes.on_roads for shapes in geometry.teams),
        relief=geometry.relief,
        data={
            **chart_data(geometry.plane, geometry.frame, geometry.office, points, publication.words),
            "places": geometry.background.places,
            "teamFrames": {each.team.number: each.work_area for each in geometry.teams if len(each.pylons)},
            "pylons": _pylons(publication, geometry),
        },
    )


def chart_data(plane: Plane, frame: Frame, office: Coordinates, points: list[Point], words: Words) -> dict[str, object]:
    """What assets/chart.js needs for any map of these points."""
    return {
        "frame": frame,
        "world": {"metres": plane.world_m, "origin": plane.origin},
        "office": [*np.rint(office[0]).tolist(), words("office")] if len(office) else None,
        **{unit: words(unit, n="{n}") for unit in ("metres", "kilometres")},  # for the scale bar
        "gcj02": _datum_shifts(plane, points),
    }


def _drive_tolerance_m(geometry: MapShapes) -> float:
    """The finest that keeps all teams' drives within the page's allowance."""
    drives = np.array([drive for shapes in geometry.teams for drive in shapes.drive], dtype=object)
    tolerance_m = 2.0
    while tolerance_m < geometry.frame.width:
        simple = shapely.simplify(drives, tolerance_m, preserve_topology=False)
        if shapely.get_num_coordinates(simple).sum() <= _MOST_DRIVE_CORNERS:
            break
        tolerance_m *= 2
    return tolerance_m


def _team_paths(shapes: TeamShapes, tolerance_m: float) -> dict[str, str]:
    drive = shapely.simplify(shapes.drive, tolerance_m, preserve_topology=False)
    dots = {"halts": dot_path(shapes.halts), "pylons": dot_path(shapes.pylons)}
    return layer_paths(shapes.lines | {"drive": drive}) | dots


def _pylons(publication: Publication, geometry: MapShapes) -> list[list[object]]:
    """Rows of x, y, index, name, full name, team (0 for none), stop number and a note."""
    document, words = publication.document, publication.words
    noted: list[tuple[Site, int, int, str]] = [
        (
            stop,
            team.number,
            order,
            f"{publication.route_title(team)} · {clock_time(publication.start_of(team), stop.arrive_seconds)}",
        )
        for team in document.teams
        for order, stop in enumerate(team.stops, start=1)
    ]
    noted += [
        (site, 0, 0, words("left_out_because", reason=words.sentence(site.reason))) for site in document.unplanned
    ]
    noted += [(site, 0, 0, words("done")) for site in document.done]
    noted += [(site, 0, 0, words("left_for_later")) for site in document.waiting()]
    noted = [
        (site, team, order, f"{note} · {words('due_on', date=words.date(site.due))}" if site.due else note)
        for site, team, order, note in noted
        if position(site)
    ]
    points = np.rint(place(geometry.plane, (site for site, *_ in noted))).astype(int).tolist()
    return [[*at, site.index, site.pylon, label(site), *rest] for at, (site, *rest) in zip(points, noted, strict=True)]


def _datum_shifts(plane: Plane, points: list[Point]) -> list[list[int]]:
    """Rows of x, y and how far a GCJ-02 map displaces that point, so that the script can move such tiles back."""
    samples = points[:: 1 + len(points) // _MOST_DATUM_SAMPLES]
    true, shifted = plane.project(samples), plane.project([from_wgs84(each, "gcj02") for each in samples])
    shifts: list[list[int]] = np.rint(np.hstack([true, shifted - true])).astype(int).tolist()
    return shifts
