"""The points, lines and areas of an extract that has its objects in order."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, cast

import osmium
import shapely

from .osm_file import OBJECTS_PER_BEAT, Beat, osm_file

type Lines = list[shapely.LineString]
# What an object is as a point or a line, and what as an area, from its tags and whether it is a node.
type Sorter[Kind] = Callable[[dict[str, str], bool], tuple[Sequence[Kind], Sequence[Kind]]]


def shapes_in[Kind](
    extract: Path, keys: Sequence[str], sort: Sorter[Kind], beat: Beat = lambda: None
) -> Iterator[tuple[Kind, int, shapely.Geometry]]:
    """Each with its object's id. Of an area that the extract cuts off, the rest of the outline comes as lines."""
    locations: Any = osmium.index.create_map("flex_mem")
    factory, wanted = osmium.geom.WKBFactory(), osmium.filter.KeyFilter(*keys)
    objects: Any = osmium.FileProcessor(osm_file(extract), osmium.osm.NODE | osmium.osm.WAY).with_locations(locations)
    for seen, each in enumerate(objects.with_filter(wanted)):
        if seen % OBJECTS_PER_BEAT == 0:
            beat()
        kinds, areas = sort({tag.k: tag.v for tag in each.tags}, is_node := each.is_node())
        if is_node:
            yield from ((kind, each.id, shapely.Point(each.lon, each.lat)) for kind in kinds if each.location.valid())
        elif kinds or areas:
            try:
                lines = [cast(shapely.LineString, shapely.from_wkb(factory.create_linestring(each)))]
            except (osmium.InvalidLocationError, RuntimeError):
                lines = _known_parts(each, locations)
            yield from ((kind, each.id, line) for kind in kinds for line in lines)
            yield from ((kind, each.id, part) for kind in areas for part in _area(lines, []))
    # A large lake or forest is a relation, whose ways carry no tags of their own.
    relations: Any = osmium.FileProcessor(osm_file(extract), osmium.osm.RELATION).with_filter(wanted)
    outlines = [
        (kind, each.id, {member.ref: member.role for member in each.members if member.type == "w"})
        for each in relations
        if each.tags.get("type") in ("multipolygon", "boundary")
        for kind in sort(dict(each.tags), False)[1]
    ]
    if members := {way for _, _, roles in outlines for way in roles}:
        ways: Any = osmium.FileProcessor(osm_file(extract), osmium.osm.WAY).with_filter(osmium.filter.IdFilter(members))
        parts = {way.id: _known_parts(way, locations) for way in ways}
        for kind, number, roles in outlines:
            lines = [line for way in roles for line in parts.get(way, ())]
            is_whole = all(parts.get(way) for way in roles) and all(line.is_closed for line in joined(lines))
            # With all its rings, a ring inside another is a hole in it, whatever the roles say.
            outer = {way for way, role in roles.items() if role == "outer" or (is_whole and role != "inner")}
            sides = ([line for way in some for line in parts.get(way, ())] for some in (outer, roles.keys() - outer))
            yield from ((kind, number, part) for part in _area(*sides))


def joined(lines: Sequence[Any]) -> list[Any]:
    """Lines that continue each other, as one."""
    return list(lines if len(lines) < 2 else shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))))


def _known_parts(way: Any, locations: Any) -> Lines:
    """An extract may lack the nodes beyond its edge. Joining the rest would invent a line."""
    parts: list[list[tuple[float, float]]] = [[]]
    for node in way.nodes:
        try:
            location = locations.get(node.ref)
            parts[-1].append((location.lon, location.lat))
        except (KeyError, osmium.InvalidLocationError):
            parts.append([])
    return [shapely.LineString(part) for part in parts if len(part) > 1]


def _area(outer: Lines, inner: Lines) -> list[shapely.Geometry]:
    """An island is a hole only in a ring that is whole. Otherwise it is just a shore."""
    rings, shores = list[shapely.Polygon](), list[shapely.Geometry]()
    for is_outer, line in [(True, line) for line in joined(outer)] + [(False, line) for line in joined(inner)]:
        is_ring = line.is_closed and shapely.get_num_points(line) > 3
        if is_ring and (is_outer or any(shapely.intersects(rings, shapely.Polygon(line).point_on_surface()))):
            rings.append(shapely.Polygon(line))
        else:
            shores.append(line)
    area = shapely.make_valid(rings[0] if len(rings) == 1 else shapely.MultiPolygon(rings))
    return [part for part in shapely.get_parts(shapely.get_parts(area)) if isinstance(part, shapely.Polygon)] + shores


def closed_off(shape: shapely.Geometry) -> shapely.Geometry:
    """An area, or the land within an outline that the extract cuts off. An island's own outline gives nothing."""
    if not isinstance(shape, shapely.LineString):
        return shape
    if shape.is_closed or len(shape.coords) < 3:
        return shapely.Polygon()
    return shapely.make_valid(shapely.Polygon(shape.coords), method="structure", keep_collapsed=False)
