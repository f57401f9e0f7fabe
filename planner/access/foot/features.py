"""The paths, barriers and ground cover of an extract, kept only around the places where crews walk."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import batched
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from numpy.typing import NDArray

from ... import cache
from ...errors import InputError
from ...geo.extracts import METRES_PER_DEGREE, part_of_extract
from ...geo.map_files import FIRST_DRAWN_ID
from ...geo.map_objects import closed_off, joined, shapes_in
from ...geo.points import Point
from ...memory import return_free_memory
from ...messages import Message
from ...progress import Progress
from .tags import COVER_FACTORS, KEYS, Kind, kinds_of

type Shapes = NDArray[np.object_]
_BATCH = 10_000  # shapes are sorted out in batches, so that a province is never in memory whole
_USUAL_BATCHES = 2  # for the progress, since their number is not known ahead
_FILE = "features.parquet"
GATE_DEGREES = 18 / METRES_PER_DEGREE  # the gap on each side of a gate; the grid would not see a narrower one
TOUCH_DEGREES = 1 / METRES_PER_DEGREE


@dataclass(frozen=True)
class Features:
    shapes: Shapes
    kinds: NDArray[np.int8]

    def of(self, *kinds: Kind) -> Shapes:
        return self.shapes[np.isin(self.kinds, kinds)]

    def replacing(self, kind: Kind, shapes: Sequence[shapely.Geometry] | Shapes) -> "Features":
        kept, new = self.kinds != kind, np.array(shapes, object)
        return Features(
            np.append(self.shapes[kept], new), np.append(self.kinds[kept], np.full(len(new), kind, np.int8))
        )


def stored_features(extract: Path, boxes: Sequence[Sequence[float]], *, private: bool, progress: Progress) -> Path:
    """A file for `FeatureIndex`, with what touches the boxes. With `private`, private paths may be walked."""

    def build(folder: Path) -> None:
        try:
            features = _read(extract, boxes, private, progress)
        except RuntimeError as error:
            raise InputError(Message("roads.extract_unreadable", path=extract, error=error)) from None
        pq.write_table(pa.table({"shape": shapely.to_wkb(features.shapes), "kind": features.kinds}), folder / _FILE)

    file = cache.built(cache.entry("paths", __file__, extract, boxes, private) / "features", build) / _FILE
    return_free_memory()
    return file


def _read(extract: Path, boxes: Sequence[Sequence[float]], private: bool, progress: Progress) -> Features:
    wanted = shapely.STRtree(np.asarray(shapely.box(*np.reshape(boxes, (-1, 4)).T)))
    shapes, kinds, label = [np.empty(0, object)], [np.empty(0, np.int8)], Message("foot.reading_map")
    with part_of_extract(extract, boxes, progress) as part:
        for done, batch in enumerate(batched(_shapes_in(part, private), _BATCH), 1):
            found = np.array([shape for _, shape in batch], object)
            near = np.unique(wanted.query(found)[0])
            shapes.append(found[near])
            kinds.append(np.array([kind for kind, _ in batch], np.int8)[near])
            progress.step(label, done, done + _USUAL_BATCHES)
    features = Features(np.concatenate(shapes), np.concatenate(kinds))
    # Only the two ends of a whole tunnel or bridge are at the ground's height.
    features = _with_gates_and_yards(features.replacing(Kind.OFF_GROUND, joined(list(features.of(Kind.OFF_GROUND)))))
    progress.step(label, 1, 1)
    return features


class FeatureIndex:
    def __init__(self, file: Path) -> None:
        with pq.ParquetFile(file) as stored:
            shapes, kinds = (column.to_numpy() for column in stored.read().columns)
        self._all = Features(np.asarray(shapely.from_wkb(shapes)), kinds)
        self._tree = shapely.STRtree(self._all.shapes)
        self._enclosures = np.flatnonzero(np.isin(self._all.kinds, (Kind.CLOSED, Kind.YARD)))
        self._enclosure_tree = shapely.STRtree(self._all.shapes[self._enclosures])

    def enclosures_at(self, point: Point) -> frozenset[int]:
        """The closed land and the yards in which it lies."""
        return frozenset(self._enclosures[self._enclosure_tree.query(shapely.Point(point), "intersects")].tolist())

    def within(self, box: shapely.Polygon, opened: frozenset[int]) -> Features:
        found = np.setdiff1d(self._tree.query(box, predicate="intersects"), list(opened))
        features = Features(self._all.shapes[found], self._all.kinds[found])
        if not opened:
            return features
        # The fence of closed land is open to those who have the permit.
        outlines = shapely.buffer(shapely.boundary(self._all.shapes[list(opened)]), TOUCH_DEGREES)
        return features.replacing(Kind.FENCE, _without(features.of(Kind.FENCE), outlines))


def _shapes_in(extract: Path, private: bool) -> Iterator[tuple[Kind, shapely.Geometry]]:
    objects = shapes_in(extract, KEYS, lambda tags, is_node: kinds_of(tags, is_node=is_node, private=private))
    for kind, number, shape in objects:
        if kind == Kind.CLOSED:
            yield from ((kind, part) for part in shapely.get_parts(closed_off(shape)) if not part.is_empty)
        elif kind == Kind.WATER and isinstance(shape, shapely.LineString):
            yield Kind.BARRIER, shape  # a shore that the extract cuts off is still a shore
        elif kind not in COVER_FACTORS or isinstance(shape, shapely.Polygon):
            yield kind, shape
        if kind == Kind.FENCE and number < FIRST_DRAWN_ID:  # a fence that the planner drew has only the gates drawn
            yield Kind.YARD, shape


def _with_gates_and_yards(features: Features) -> Features:
    """Until now, the yards are only the fences that may enclose one."""
    gates = features.of(Kind.GATE)
    yards = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(features.of(Kind.YARD)))))
    known_gates = shapely.STRtree(features.of(Kind.GATE, Kind.SHUT))
    with_gate = known_gates.query(shapely.boundary(yards), "dwithin", TOUCH_DEGREES)[0]
    on_fence = shapely.STRtree(features.of(Kind.FENCE)).query(gates, "dwithin", TOUCH_DEGREES)[0]
    fences = _without(features.of(Kind.FENCE), shapely.buffer(gates[np.unique(on_fence)], GATE_DEGREES))
    return features.replacing(Kind.YARD, np.delete(yards, with_gate)).replacing(Kind.FENCE, fences)


def _without(lines: Shapes, areas: Shapes) -> Shapes:
    lines = lines.copy()
    for line, area in shapely.STRtree(areas).query(lines, "intersects").T:
        lines[line] = shapely.difference(lines[line], areas[area])
    return np.asarray(shapely.get_parts(lines[~shapely.is_empty(lines)]))
