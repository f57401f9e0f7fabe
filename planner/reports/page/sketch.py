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
from .plane import Coordinates, Shapes, dot_path, layer_paths, line_path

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


@dataclass(frozen=True)
class Sketch:
    paths: dict[str, str]  # by style class, in drawing order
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

    shown = np.sort(geometry.background.tree.query(shapely.box(*frame.bounds), "intersects"))
    roads = Background(drawn(geometry.background.ways[shown]), geometry.background.layers[shown])
    roads = roads.within(min(_MOST_CORNERS, _MOST_CORNERS_IN_ALL // len(geometry.teams)))
    lines = {"power": geometry.lines, **shapes.lines, "closed": geometry.no_fly}
    dots = {"halts": shapes.halts, "pylons": shapes.pylons, "office": geometry.office}
    labels, leaders = _labels(shapes.team, to_sheet(shapes.pylons))
    scale_m = round_step(WIDTH * unit_m / 5)
    return Sketch(
        paths=roads.paths()
        | layer_paths(lines, drawn)
        | {name: dot_path(to_sheet(points)) for name, points in dots.items()}
        | {"leader": leaders},
        labels=labels,
        scale_m=scale_m,
        scale_length=round(scale_m / unit_m),
    )


def round_step(at_most: float) -> int:
    """The largest of 1, 2, 5, 10, 20, 50... that fits, or 1."""
    power = int(10 ** math.floor(math.log10(max(at_most, 1))))
    return next((step * power for step in (5, 2) if step * power <= at_most), power)


def _labels(team: Team, pylons: Coordinates) -> tuple[list[Label], str]:
    """Each stands beside its pylon, on the side with the most room, and covers no pylon and no other label.

    With them comes the path from each pylon to its label's edge.
    """
    stops = [stop for stop in team.stops if position(stop)]
    wanted = [(at, stop.pylon, "plate") for at, stop in enumerate(stops)]
    if len(lines := line_names(team)) > 1:  # numbers repeat from line to line
        firsts = {stop.line: at for at, stop in reversed(list(enumerate(stops)))}
        wanted += [(firsts[line], line, "line-name") for line in lines if line in firsts]
    owners = [at for at, *_ in wanted]
    halves = np.array([[((text_width(text) + 0.6) * _LETTER_WIDTH, _LABEL_HEIGHT)] for _, text, _ in wanted]) / 2
    offsets = np.array([[[_LABEL_OFFSETS[kind]]] for *_, kind in wanted])
    spots = pylons[owners, None] + _SIDES * offsets + _SIDES.round() * halves  # by label and side
    gaps = (abs(spots[:, :, None] - pylons) - halves[:, :, None] - _DOT_RADIUS).max(axis=3)
    fits = (gaps.min(axis=2) > 0) & ((spots >= halves) & (spots + halves <= (WIDTH, HEIGHT))).all(axis=2)
    gaps[range(len(wanted)), :, owners] = _MARGIN  # its own pylon takes no room from it
    room = np.where(fits, gaps.min(axis=2, initial=_MARGIN), 0)
    labels, leaders = [], []
    for (at, text, kind), own_spots, own_room, half in zip(wanted, spots, room, halves[:, 0], strict=True):
        if own_room.max() > 0:
            spot = own_spots[np.where(own_room > 0, own_room.round(), -1).argmax()]
            np.minimum(room, (abs(spots - spot) - halves - half).max(axis=2), out=room)
            labels.append(Label(text, kind, round(spot[0]), round(spot[1])))
            leaders.append([pylons[at], pylons[at].clip(spot - half, spot + half)])
    return labels, line_path(np.asarray(shapely.linestrings(np.reshape(leaders, (-1, 2, 2)))))
