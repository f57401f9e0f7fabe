"""The page's maps. They are the report's map, on which the script draws the pylons and the routes."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from pylonplan.app.visit import PageVisit, PageWords
from pylonplan.planner.errors import InputError
from pylonplan.planner.files import content_digest, value_digest
from pylonplan.planner.geo.map_files import one_map
from pylonplan.planner.geo.points import Point
from pylonplan.planner.messages import Message
from pylonplan.planner.plans.document import PlanDocument, Site
from pylonplan.planner.plans.timetable import label, position
from pylonplan.planner.reports.page.background import Background, read_background
from pylonplan.planner.reports.page.overview import Overview, chart_data
from pylonplan.planner.reports.page.plane import Frame, Plane, dot_path, line_path
from pylonplan.planner.reports.page.templating import team_colour
from pylonplan.planner.reports.roads import Roads
from pylonplan.planner.reports.ways import office_position
from pylonplan.planner.sites.branches import line_runs
from pylonplan.planner.sites.model import PylonList
from pylonplan.planner.sites.offices import parse_point

router = APIRouter()


class Chart(NamedTuple):
    key: str  # the browser keeps its view for as long as this stays the same
    map: Overview
    credit: str | None


class _Dot(NamedTuple):
    at: Point
    pylon: int  # its index
    name: str
    label: str
    team: int = 0
    order: int = 0
    kind: str = "listed"  # its style, where it has no route


def list_map(visit: PageVisit, listed: PylonList) -> Chart:
    settings, office = visit.settings, None
    with suppress(InputError):
        office = parse_point(settings.office, datum=settings.datum, epsg=settings.epsg) if settings.office else None
    dots = [_Dot(pylon.position, index, pylon.id.name, str(pylon.id)) for index, pylon in enumerate(listed.pylons, 1)]
    runs = visit.workspace.remembered("runs", listed.pylons, lambda: line_runs(listed.pylons))
    return _chart(visit, dots, [(run.line, [at + 1 for at in run.order]) for run in runs], office, dots)


def plan_map(visit: PageVisit, plan: PlanDocument) -> Chart:
    def dots(sites: Iterable[Site], kind: str, team: int = 0) -> list[_Dot]:
        placed = ((at, order, site) for order, site in enumerate(sites, 1) if (at := position(site)))
        return [_Dot(at, site.index, site.pylon, label(site), team, order, kind) for at, order, site in placed]

    known = [dot for team in plan.teams for dot in dots(team.stops, "", team.number)]
    known += [*dots(plan.done, "done"), *dots(plan.waiting(), "waiting")]
    every = sorted([*known, *dots(plan.unplanned, "unplanned")], key=lambda dot: dot.pylon)
    lines = [(line.name, line.indices) for line in plan.lines]
    return _chart(visit, every, lines, office_position(plan), known or every)


def _chart(
    visit: PageVisit,
    dots: list[_Dot],
    lines: Sequence[tuple[str, Sequence[int]]],
    office: Point | None,
    first: list[_Dot],
) -> Chart:
    """The first view has the office and the `first` dots: a pylon that is left out may lie far away."""
    words, points, extracts = PageWords(visit.lang), [dot.at for dot in dots], visit.settings.osm_files
    plane = Plane(points[len(points) // 2])
    places, offices = np.rint(plane.project(points)).astype(int), plane.project([office] if office else [])
    frame = Frame.around(np.vstack([plane.project([dot.at for dot in first]), offices]))
    key = value_digest([points, lines, list(map(str, extracts)), sorted({dot.kind for dot in dots})])[:12]
    at = {dot.pylon: dot.at for dot in dots}

    def drawn() -> str:
        return line_path(plane.lines([at[index] for index in indices if index in at] for _, indices in lines))

    visit.workspace.ground = plane, frame, points
    paths = {"power": visit.workspace.remembered("lines", key, drawn), "closed": "", "done": "", "waiting": ""}
    paths |= {dot.kind: "M0 0" for dot in dots if dot.kind in paths}  # for the legend; the script draws them
    is_invented = any(Roads(extract).are_invented for extract in extracts)
    teams = sorted({dot.team for dot in dots} - {0})
    data: dict[str, Any] = chart_data(plane, frame, offices, points, words) | {
        "places": [],
        "teamFrames": dict.fromkeys(teams),
        "colours": [(team, team_colour(team)) for team in teams],
        "pylons": [[*place, *dot[1:]] for place, dot in zip(places.tolist(), dots, strict=True)],
        "lines": lines,
    }
    marks = {"office": dot_path(offices), "unplanned": "M0 0" * any(dot.kind == "unplanned" for dot in dots)}
    overview = Overview(frame.padded(0.05), paths, {}, marks, {}, False, None, data)
    return Chart(key, overview, words("invented_credit" if is_invented else "osm_credit") if extracts else None)


@router.get("/roads")
def roads(request: Request) -> Response:
    """Those behind the map that was shown last. They take seconds to read, so the page does not wait for them."""
    visit = PageVisit(request)
    workspace, found = visit.workspace, Background()
    with workspace.reading_roads, suppress(InputError, RuntimeError, OSError):  # the map is of use without them
        if (extracts := visit.settings.osm_files) and workspace.ground:
            (plane, frame, points), extract = workspace.ground, one_map(extracts)
            read = partial(read_background, extract, plane, frame.padded(0.5), plane.project(points), lang=visit.lang)
            found = workspace.remembered("roads", (content_digest(extract), plane, frame, visit.lang), read)
    fault = visit.text(Message("app.no_roads")) if visit.settings.osm and not found.paths() else None
    return JSONResponse({"paths": found.paths(), "places": found.places, "fault": fault})
