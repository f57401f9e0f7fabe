"""The plan's geometry on the plane, from which the large map and each sheet's small map are drawn."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import median_low

import numpy as np
import shapely

from ...access.terrain import Terrain
from ...errors import InputError
from ...geo.points import Point
from ...plans.document import Site, Team, Unplanned
from ...plans.timetable import position
from ..day_sheets import DaySheet
from ..publication import Publication
from ..ways import TeamWays, office_position, power_lines
from .background import Background, read_background
from .plane import Coordinates, Frame, Plane, Shapes
from .relief import Relief, shaded_relief

_BACKGROUND_MARGIN = 0.5  # fills a wide window, and leaves room to pan


@dataclass(frozen=True)
class TeamShapes:
    team: Team
    pylons: Coordinates
    drive: Shapes
    walks: Shapes
    spans: Shapes
    flights: Shapes
    halts: Coordinates
    on_roads: bool

    @property
    def lines(self) -> dict[str, Shapes]:
        """By style class, in drawing order."""
        return {"drive": self.drive, "walk": self.walks, "span": self.spans, "flight": self.flights}

    @cached_property
    def work_area(self) -> Frame:
        """Around the pylons and their drop-offs, without the long way from the office."""
        return Frame.around(
            np.vstack([self.pylons, self.halts, *map(shapely.get_coordinates, (self.walks, self.spans))])
        )


@dataclass(frozen=True)
class MapShapes:
    plane: Plane
    frame: Frame  # the first view
    office: Coordinates  # one row, or none
    teams: list[TeamShapes]
    lines: Shapes
    no_fly: Shapes
    background: Background
    unread_extract: str | None
    relief: Relief | None


def map_shapes(publication: Publication, sheets: list[DaySheet]) -> MapShapes | None:
    """None for a plan without positions."""
    document = publication.document
    offices = list(filter(None, [office_position(document)]))
    # A pylon left out may lie far away, by a typing error in the list. It must not shrink the rest to a dot.
    sites = [site for site in document.sites() if not isinstance(site, Unplanned)] or document.sites()
    points = offices + list(filter(None, map(position, sites)))
    if len(points) == len(offices):
        return None
    # Rounded, so that a small change of the list leaves the plane as it is, and with it the stored background.
    plane = Plane(Point(*(round(median_low(values), 1) for values in zip(*points, strict=True))))
    anchors = plane.project(points)
    frame = Frame.around(anchors)
    nearby = _inside(place(plane, document.unplanned), frame.padded(0.25))
    frame = Frame.around(np.vstack([anchors, nearby]))
    area = frame.padded(_BACKGROUND_MARGIN)
    background, unread = Background(), None
    if extract := publication.roads.extract:
        try:
            background = read_background(extract, plane, area, anchors, lang=publication.words.lang)
        except (RuntimeError, InputError):
            unread = extract.name  # The plan is worth publishing without its roads, and the page says so.
    teams = [_team_shapes(sheet.team, sheet.ways, plane) for sheet in sheets]
    lines = plane.lines(points for _, points in power_lines(document))
    relief = shaded_relief(Terrain(publication.roads.elevation), plane, area)
    no_fly = shapely.clip_by_rect(plane.lines(publication.roads.no_fly), *area.bounds)
    return MapShapes(plane, frame, plane.project(offices), teams, lines, no_fly, background, unread, relief)


def place(plane: Plane, sites: Iterable[Site]) -> Coordinates:
    return plane.project(list(filter(None, map(position, sites))))


def _inside(points: Coordinates, frame: Frame) -> Coordinates:
    inside: Coordinates = points[((points >= frame.bounds[:2]) & (points <= frame.bounds[2:])).all(axis=1)]
    return inside


def _team_shapes(team: Team, ways: TeamWays, plane: Plane) -> TeamShapes:
    drive, walks, spans = plane.lines([ways.drive]), plane.lines(ways.walks), plane.lines(ways.spans)
    return TeamShapes(
        team,
        place(plane, team.stops),
        drive,
        walks,
        spans,
        plane.lines(ways.flights),
        plane.project(list(ways.halts.values())),
        ways.on_roads,
    )
