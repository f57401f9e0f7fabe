"""The paths, barriers and ground cover of an extract, kept only around the places where crews walk."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import batched
from pathlib import Path
from typing import Any, cast

import numpy as np
import osmium
import shapely
from numpy.typing import NDArray

from ...errors import InputError
from ...geo.extracts import part_of_extract
from ...geo.osm_file import osm_file
from ...messages import Message
from .tags import AREAS, KEYS, Kind, area_kind, line_kinds

type Shapes = NDArray[np.object_]
_BATCH = 20_000  # shapes are sorted out in batches, so that a province is never in memory whole


@dataclass(frozen=True)
class Features:
    shapes: Shapes
    kinds: NDArray[np.int8]

    def of(self, *kinds: Kind) -> Shapes:
        return self.shapes[np.isin(self.kinds, kinds)]


class FeatureIndex:
    def __init__(self, extract: Path, areas: Shapes, *, private: bool) -> None:
        """Reads what touches `areas`, in degrees. With `private`, private paths may be walked."""
        wanted, shapes, kinds = shapely.STRtree(areas), [np.empty(0, object)], [np.empty(0, np.int8)]
        try:
            with part_of_extract(extract, shapely.bounds(areas)) as part:
                for batch in batched(_shapes_in(part, private), _BATCH):
                    found = np.array([shape for _, shape in batch], object)
                    near = np.unique(wanted.query(found)[0])
                    shapes.append(found[near])
                    kinds.append(np.array([kind for kind, _ in batch], np.int8)[near])
        except RuntimeError as error:
            raise InputError(Message("roads.extract_unreadable", path=extract, error=error)) from None
        self._all = _with_whole_tunnels(Features(np.concatenate(shapes), np.concatenate(kinds)))
        self._tree = shapely.STRtree(self._all.shapes)

    def within(self, box: shapely.Polygon) -> Features:
        found = np.sort(self._tree.query(box, predicate="intersects"))
        return Features(self._all.shapes[found], self._all.kinds[found])


def _with_whole_tunnels(features: Features) -> Features:
    """Join the pieces of each tunnel and bridge, because only its two ends are at the ground's height."""
    kept = features.kinds != Kind.OFF_GROUND
    whole = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(features.shapes[~kept]))))
    kinds = np.full(len(whole), Kind.OFF_GROUND, np.int8)
    return Features(np.concatenate([features.shapes[kept], whole]), np.concatenate([features.kinds[kept], kinds]))


def _shapes_in(extract: Path, private: bool) -> Iterator[tuple[Kind, shapely.Geometry]]:
    locations: Any = osmium.index.create_map("flex_mem")
    factory = osmium.geom.WKBFactory()
    ways: Any = osmium.FileProcessor(osm_file(extract), osmium.osm.NODE | osmium.osm.WAY).with_locations(locations)
    for way in ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)).with_filter(osmium.filter.KeyFilter(*KEYS)):
        tags = {tag.k: tag.v for tag in way.tags}
        kinds, area = line_kinds(tags, private=private), area_kind(tags)
        if not kinds and not area:
            continue
        try:
            lines = [cast(shapely.LineString, shapely.from_wkb(factory.create_linestring(way)))]
        except (osmium.InvalidLocationError, RuntimeError):
            lines = _known_parts(way, locations)
        yield from ((kind, line) for kind in kinds for line in lines)
        if area:
            yield from _area(area, lines)
    yield from _multipolygons(extract, locations)


def _multipolygons(extract: Path, locations: Any) -> Iterator[tuple[Kind, shapely.Geometry]]:
    """A large lake or forest is a relation, whose ways carry no tags of their own."""
    relations: Any = osmium.FileProcessor(osm_file(extract), osmium.osm.RELATION).with_filter(
        osmium.filter.TagFilter(*AREAS)
    )
    areas = [
        (kind, [member.ref for member in relation.members if member.type == "w"])
        for relation in relations
        if relation.tags.get("type") == "multipolygon" and (kind := area_kind(dict(relation.tags)))
    ]
    if members := {member for _, some in areas for member in some}:
        ways: Any = osmium.FileProcessor(osm_file(extract), osmium.osm.WAY).with_filter(osmium.filter.IdFilter(members))
        parts = {way.id: _known_parts(way, locations) for way in ways}
        for kind, some in areas:
            yield from _area(kind, [line for member in some for line in parts.get(member, ())])


def _known_parts(way: Any, locations: Any) -> list[shapely.LineString]:
    """An extract may lack the nodes beyond its edge. Joining the rest would invent a line."""
    parts: list[list[tuple[float, float]]] = [[]]
    for node in way.nodes:
        try:
            location = locations.get(abs(node.ref))
            parts[-1].append((location.lon, location.lat))
        except (KeyError, osmium.InvalidLocationError):
            parts.append([])
    return [shapely.LineString(part) for part in parts if len(part) > 1]


def _area(kind: Kind, outline: list[shapely.LineString]) -> Iterator[tuple[Kind, shapely.Geometry]]:
    lines = outline if len(outline) < 2 else shapely.get_parts(shapely.line_merge(shapely.MultiLineString(outline)))
    rings = [shapely.Polygon(line.coords) for line in lines if line.is_closed and shapely.get_num_points(line) > 3]
    if rings:
        # A ring inside another is a hole in it.
        area = shapely.make_valid(rings[0] if len(rings) == 1 else shapely.MultiPolygon(rings))
        parts = shapely.get_parts(shapely.get_parts(area))
        yield from ((kind, part) for part in parts if isinstance(part, shapely.Polygon))
    if kind == Kind.WATER:  # a shore that the extract cuts off is still a shore
        yield from ((Kind.BARRIER, line) for line in lines if not line.is_closed)
