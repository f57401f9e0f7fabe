"""The areas that no flight may enter, from GeoJSON, KML or KMZ."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, cast, get_args
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from numpy.typing import NDArray

from ...errors import InputError
from ...geo.coordinate_system import CoordinateSystem, PositionError
from ...geo.points import Datum, Point
from ...messages import Message, message_of
from ...project.settings import Settings
from ...tables.formats.encoding import decode
from ...tables.formats.geojson import epsg_in
from ...tables.formats.load import unpacked
from ...tables.formats.markup import parse_xml
from ...tables.formats.table import UnreadableError
from ...tables.headers import datum_named

type Rings = list[list[Point]]  # the outline, then the holes


class NoFly:
    """An area is closed at every height."""

    def __init__(self, areas: Sequence[shapely.Geometry] = ()) -> None:
        self.areas = list(areas)
        self._tree = shapely.STRtree(self.areas)

    @classmethod
    def from_settings(cls, settings: Settings) -> "NoFly":
        """Raises InputError unless every shape in the file is an area: a flight must not miss one silently."""
        if (path := settings.no_fly) is None:
            return cls()
        try:
            found = list(_polygons(path, CoordinateSystem(settings.datum, settings.epsg)))
        except (UnreadableError, PositionError) as error:
            raise InputError(Message("halts.no_fly_fault", file=path.name, fault=message_of(error))) from None
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            raise InputError(Message("halts.no_fly_unreadable", file=path.name)) from None
        if not found:
            raise InputError(Message("halts.no_fly_empty", file=path.name))
        return cls([shapely.make_valid(shapely.Polygon(outline, holes)) for outline, *holes in found])

    def borders(self) -> list[list[Point]]:
        rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(np.array(self.areas, dtype=object))))
        return [list(map(Point._make, shapely.get_coordinates(ring).tolist())) for ring in rings]

    def blocks(self, start: Point, ends: Sequence[Point]) -> NDArray[np.bool_]:
        """For each end, whether the straight way to it touches an area."""
        blocked = np.zeros(len(ends), np.bool_)
        if self.areas:
            lines = [shapely.Point(end) if end == start else shapely.LineString([start, end]) for end in ends]
            blocked[self._tree.query(lines, predicate="intersects")[0]] = True
        return blocked


def _polygons(path: Path, system: CoordinateSystem) -> Iterator[Rings]:
    for text in (decode(part)[0].strip() for part in unpacked(path, "kml")):
        if text.startswith("<"):
            yield from _in_kml(parse_xml(text), system)
        else:
            root = json.loads(text)
            yield from _in_geojson(root, CoordinateSystem(system.datum, epsg_in(root.get("crs")) or system.crs))


def _in_geojson(item: dict[str, Any], system: CoordinateSystem) -> Iterator[Rings]:
    kind = item["type"]
    if kind in ("FeatureCollection", "GeometryCollection"):
        for part in item["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _in_geojson(part, system)
    elif kind == "Feature":
        yield from _in_geojson(item["geometry"] or {"type": "null"}, system)
    elif kind in ("Polygon", "MultiPolygon"):
        for rings in [item["coordinates"]] if kind == "Polygon" else item["coordinates"]:
            yield [_ring(ring, system) for ring in rings or [[]]]
    elif kind == "LineString" and item["coordinates"][0] == item["coordinates"][-1]:
        yield [_ring(item["coordinates"], system)]
    else:
        raise UnreadableError(Message("halts.not_an_area", kind=kind))


def _in_kml(element: Element, system: CoordinateSystem, *, has_area: bool = False) -> Iterator[Rings]:
    stated = element.findtext(".//OvCoordType" if element.tag == "Placemark" else "OvCoordType", "")
    if stated and (datum := datum_named(stated)) in get_args(Datum):
        system = CoordinateSystem(cast(Datum, datum), None)
    if element.tag == "Polygon":
        outer, inner = (element.findall(f"{side}BoundaryIs/LinearRing") for side in ("outer", "inner"))
        yield [_ring(_corners(ring), system) for ring in (outer[0], *inner)]
    elif element.tag in ("LinearRing", "LineString") and (corners := _corners(element))[0] == corners[-1]:
        yield [_ring(corners, system)]
    # A point beside an area in one placemark only carries its label.
    elif element.tag in ("LinearRing", "LineString", "NetworkLink") or (element.tag == "Point" and not has_area):
        raise UnreadableError(Message("halts.not_an_area", kind=element.tag))
    else:
        has_area |= element.tag == "Placemark" and element.find(".//Polygon") is not None
        for child in element:
            yield from _in_kml(child, system, has_area=has_area)


def _corners(line: Element) -> list[list[str]]:
    return [corner.split(",") for corner in line.findtext("coordinates", "").replace(", ", ",").split()]


def _ring(corners: Sequence[Sequence[Any]], system: CoordinateSystem) -> list[Point]:
    points = [system.locate(float(corner[0]), float(corner[1])) for corner in corners]
    if len(set(points)) < 3 or not np.isfinite(points).all():
        raise UnreadableError(Message("halts.too_few_corners"))
    return points
