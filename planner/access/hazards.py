"""What a crew must know of before it sets out: closed land, fords, riverbeds and seasonal closures."""

import json
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import shapely

from .. import cache
from ..geo.map_objects import closed_off, shapes_in
from ..geo.map_rules import Rule, keys_of, rules_of
from ..geo.points import Point
from ..geo.way import Corners
from ..messages import Message
from ..progress import SILENT, Progress

ON_IT_DEGREES = 1e-5  # about 1 m
EDGE_DEGREES = 2e-4  # about 20 m. A road along the edge of closed land often strays across its mapped outline
_KEYS = keys_of(Rule.CLOSED_LAND, Rule.FORD, Rule.SEASONAL, Rule.DRY_AT_TIMES)
_CONDITIONS = {
    "drive": [f"{mode}:conditional" for mode in ("motorcar", "motor_vehicle", "vehicle", "access")],
    "walk": ["foot:conditional", "access:conditional"],
}
_SEASON = re.compile(
    r"\bno *@[^;]*\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|spring|summer|autumn|winter|snow|wet|flood)[^;]*",
    re.IGNORECASE,
)


class Hazard(NamedTuple):
    kind: Literal["permit", "ford", "riverbed", "seasonal"]
    detail: str = ""  # the land's name, or the closure's condition, as the map has it
    only: str = ""  # "drive" or "walk", if the other is not affected


class Hazards:
    """Those of a whole extract. They are few, so they are read once and kept in the cache."""

    def __init__(self, extract: Path, progress: Progress = SILENT) -> None:
        folder = cache.built(cache.entry("hazards", __file__, extract) / "list", partial(_list, extract, progress))
        rows = json.loads((folder / "hazards.json").read_bytes())
        self._hazards = [Hazard(*hazard) for hazard, _ in rows]
        self._shapes = shapely.from_wkb(np.array([shape for _, shape in rows], object))
        self._tree = shapely.STRtree(self._shapes)
        self._closed = np.flatnonzero([hazard.kind == "permit" for hazard in self._hazards])
        self._closed_boxes = shapely.bounds(self._shapes[self._closed]).T

    def closed_land_at(self, point: Point) -> dict[int, str]:
        """The name of each such area, by a number that tells it from the others."""
        (west, south, east, north), (lon, lat) = self._closed_boxes, point  # it is asked of every possible stop
        near = self._closed[(west <= lon) & (lon <= east) & (south <= lat) & (lat <= north)].tolist()
        return {at: self._hazards[at].detail for at in near if shapely.intersects_xy(self._shapes[at], lon, lat)}

    def is_closed(self, point: Point, *, to: Point) -> bool:
        """Whether it lies in closed land that a crew has no reason to enter for that pylon."""
        return bool(land := self.closed_land_at(point)) and not land.keys() <= self.closed_land_at(to).keys()

    def along(self, lines: Sequence[Corners], mode: Literal["drive", "walk"]) -> list[list[Hazard]]:
        """Those of each line."""
        ways = np.array([shapely.linestrings(line) if len(line) > 1 else None for line in lines], object)
        met: list[list[Hazard]] = [[] for _ in lines]
        for line, at in sorted(self._tree.query(ways, "dwithin", ON_IT_DEGREES).T.tolist()):
            if (hazard := self._hazards[at]).only in ("", mode) and _is_met(hazard, self._shapes[at], ways[line]):
                met[line].append(hazard)
        return met


def _is_met(hazard: Hazard, shape: shapely.Geometry, way: shapely.LineString) -> bool:
    if hazard.kind == "permit":
        return way.intersects(shapely.buffer(shape, -EDGE_DEGREES))
    if hazard.kind == "riverbed" or isinstance(shape, shapely.Point):
        return True
    # A way that only crosses a road, or passes its end, does not use it.
    shared = way.intersection(shapely.buffer(shape, ON_IT_DEGREES)).length
    return bool(shared > min(8 * ON_IT_DEGREES, 0.9 * shapely.length(shape) + ON_IT_DEGREES))


def _list(extract: Path, progress: Progress, folder: Path) -> None:
    step = partial(progress.step, Message("foot.reading_map"))
    keys = [*_KEYS, *(key for some in _CONDITIONS.values() for key in some)]
    found = ((hazard, shape) for hazard, _, shape in shapes_in(extract, keys, _hazards_of, partial(step, 0, 1)))
    whole = ((hazard, closed_off(shape) if hazard.kind == "permit" else shape) for hazard, shape in found)
    rows = [(hazard, shapely.to_wkb(shape, hex=True)) for hazard, shape in whole]
    (folder / "hazards.json").write_text(json.dumps(rows))
    step(1, 1)


def _hazards_of(tags: dict[str, str], is_node: bool) -> tuple[list[Hazard], list[Hazard]]:
    """As a point or a line, and as an area."""
    rules = rules_of(tags.items())
    lines, areas = list[Hazard](), [Hazard("permit", tags.get("name", ""))] if Rule.CLOSED_LAND in rules else []
    if "highway" in tags or (is_node and ("barrier" in tags or "ford" in tags)):
        lines += [Hazard("ford")] if Rule.FORD in rules else []
        for mode, keys in _CONDITIONS.items():
            if closure := _SEASON.search(";".join(tags.get(key, "") for key in keys)):
                lines.append(Hazard("seasonal", closure[0].partition("@")[2].strip(" ()"), mode))
            elif Rule.SEASONAL in rules and Rule.FORD not in rules:
                lines.append(Hazard("seasonal", only=mode))
    elif Rule.DRY_AT_TIMES in rules and not rules & {Rule.CANAL, Rule.STREAM, Rule.BELOW_GROUND}:
        riverbed = [Hazard("riverbed", only="walk")]
        lines, areas = riverbed * (Rule.RIVER in rules), areas + riverbed * (Rule.WATER in rules)
    return lines, [] if Rule.BELOW_GROUND in rules else areas
