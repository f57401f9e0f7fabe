"""The small map on a team's sheet: its pylons, each with the number that stands on its plate."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ...plans.document import Team
from ...plans.timetable import line_names, position
from ..names import text_width
from .background import Background
from .map_shapes import MapShapes, TeamShapes
from .plane import Coordinates, Shapes, dot_path, line_path

WIDTH, HEIGHT = 1200, 840  # three units to a pixel, since paths are in whole units
_MARGIN = 100
_LETTER_WIDTH, _LABEL_HEIGHT = 20, 36  # of the type in sheets.css
_LABEL_OFFSETS = {"plate": 20, "line-name": 80}  # by style class
_SIDES = np.array([(math.sin(angle), -math.cos(angle)) for angle in np.radians(range(0, 360, 45))])
_DOT_RADIUS = 9
_MOST_CORNERS = 1500
_MOST_CORNERS_IN_ALL = 90_000


class Label(NamedTuple):
    text: str
    kind: str
    x: int  # of its middle
    y: int
    leader: str  # the path from its pylon to its edge


@dataclass(frozen=True)
class Sketch:
    background: dict[str, str]  # paths by style class
    paths: dict[str, str]
    labels: list[Label]  # those for which there is room
    scale_m: int
    scale_length: int


def sketch(geometry: MapShapes, shapes: TeamShapes) -> Sketch:
    area = shapes.work_area
    unit_m = max(area.width / (WIDTH - 2 * _MARGIN), area.height / (HEIGHT - 2 * _MARGIN))
    frame = area.resized(WIDTH * unit_m, HEIGHT * unit_m)

    def to_sheet(points: Coordinates) -> Coordinates:
        return np.asarray((points - frame[:2]) / unit_m)

    def drawn(lines: Shapes) -> Shapes:
        clipped = shapely.clip_by_rect(lines, *frame.bounds)
        return shapely.transform(shapely.simplify(clipped, 1.5 * unit_m, preserve_topology=False), to_sheet)

    near = np.sort(geometry.background.tree.query(shapely.box(*frame.bounds), "intersects"))
    roads = Background(drawn(geometry.background.ways[near]), geometry.background.layers[near])
    roads = roads.within(min(_MOST_CORNERS, _MOST_CORNERS_IN_ALL // len(geometry.teams)))
    lines = {"power": geometry.lines, "drive": shapes.drive, "walk": shapes.walks, "span": shapes.spans}
    lines |= {"flight": shapes.flights, "closed": geometry.no_fly}
    dots = {
        "halts": dot_path(to_sheet(shapes.halts)),
        "pylons": dot_path(to_sheet(shapes.pylons)),
        "office": dot_path(to_sheet(geometry.office)),
    }
    scale_m = round_step(WIDTH * unit_m / 5)
    return Sketch(
        background=roads.paths(),
        paths={name: line_path(drawn(each)) for name, each in lines.items()} | dots,
        labels=_labels(shapes.team, to_sheet(shapes.pylons)),
        scale_m=scale_m,
        scale_length=round(scale_m / unit_m),
    )


def round_step(at_most: float) -> int:
    """The largest of 1, 2, 5, 10, 20, 50... that fits, or 1."""
    power = int(10 ** math.floor(math.log10(max(at_most, 1))))
    return next((step * power for step in (5, 2) if step * power <= at_most), power)


def _labels(team: Team, pylons: Coordinates) -> list[Label]:
    """Each stands beside its pylon, on the side with the most room, and covers no pylon and no other label."""
    stops = [stop for stop in team.stops if position(stop)]
    wanted = [(at, stop.pylon, "plate") for at, stop in enumerate(stops)]
    if len(lines := line_names(team)) > 1:  # numbers repeat from line to line
        firsts = {stop.line: at for at, stop in reversed(list(enumerate(stops)))}
        wanted += [(firsts[line], line, "line-name") for line in lines if line in firsts]
    middles, halves = pylons, np.full_like(pylons, _DOT_RADIUS)  # of the boxes that are taken
    labels = []
    for at, text, kind in wanted:
        half = np.array([(text_width(text) + 0.6) * _LETTER_WIDTH, _LABEL_HEIGHT]) / 2
        spots = pylons[at] + _SIDES * _LABEL_OFFSETS[kind] + _SIDES.round() * half
        gaps = (abs(spots[:, None] - middles) - half - halves).max(axis=2)
        fits = (gaps.min(axis=1) > 0) & ((spots >= half) & (spots + half <= (WIDTH, HEIGHT))).all(axis=1)
        if fits.any():
            room = np.delete(gaps, at, axis=1).min(axis=1, initial=_MARGIN).round()
            spot = spots[np.where(fits, room, -1).argmax()]
            middles, halves = np.vstack([middles, spot]), np.vstack([halves, half])
            leader = shapely.linestrings([[pylons[at], pylons[at].clip(spot - half, spot + half)]])
            labels.append(Label(text, kind, round(spot[0]), round(spot[1]), line_path(np.asarray(leader))))
    return labels
