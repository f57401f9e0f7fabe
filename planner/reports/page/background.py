"""The roads, rivers and place names behind the plan, read from the extract and thinned to keep the page light."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import shapely
from numpy.typing import NDArray

from ... import cache
from ...geo.extracts import part_of_extract
from ...geo.osm_file import osm_file
from ...geo.points import Point
from .plane import Coordinates, Frame, Plane, Shapes, layer_paths

_MAJOR = ("motorway", "trunk", "primary", "secondary")
_LAYER_BY_TAG = {
    ("waterway", "river"): "river",
    **{("highway", kind + link): "major" for kind in _MAJOR for link in ("", "_link")},
    **{("highway", kind): "minor" for kind in ("tertiary", "tertiary_link", "unclassified", "residential", "road")},
    **{("highway", kind): "track" for kind in ("track", "service", "living_street")},
    **{("highway", kind): "trail" for kind in ("path", "bridleway")},
}
# How far from the plan a layer still matters, relative to the others. In drawing order.
_REACH = {"river": 15.0, "trail": 0.3, "track": 1.0, "minor": 4.0, "major": 40.0}
_PLACES = ("city", "town", "village")
_MOST_PLACES = 400
_STORED = "background.json"
MOST_CORNERS = 70_000  # about 450 kB of page


class Town(NamedTuple):
    x: int
    y: int
    name: str


@dataclass(frozen=True)
class Background:
    """Ways on the plane, the most useful first, each with the name of its layer."""

    ways: Shapes = field(default_factory=lambda: np.array([], dtype=object))
    layers: NDArray[np.str_] = field(default_factory=lambda: np.array([], dtype=str))
    places: list[Town] = field(default_factory=list)

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.ways)

    def by_layer(self) -> dict[str, Shapes]:
        return {layer: self.ways[self.layers == layer] for layer in _REACH}

    def paths(self) -> dict[str, str]:
        return {layer: path for layer, path in layer_paths(self.by_layer()).items() if path}

    def within(self, corners: int) -> "Background":
        kept = np.cumsum(shapely.get_num_coordinates(self.ways)) <= corners
        return Background(self.ways[kept], self.layers[kept], self.places)


def read_background(extract: Path, plane: Plane, frame: Frame, sites: Coordinates, *, lang: str) -> Background:
    """What lies in `frame`, in most detail near `sites`. Raises RuntimeError or InputError for an unreadable file."""
    entry = cache.entry("backgrounds", __file__, extract, plane.centre, frame, lang)
    folder = cache.built(entry / "shapes", lambda draft: _store(extract, plane, frame, lang, draft / _STORED))
    stored = json.loads((folder / _STORED).read_bytes())
    ways = {layer: shapely.from_wkb(list(map(bytes.fromhex, shapes))) for layer, shapes in stored["ways"].items()}
    places = [Town(*place) for place in stored["places"]]
    layers = np.repeat(np.array(list(ways), dtype=str), [len(each) for each in ways.values()])
    if not len(layers):
        return Background(places=places)
    shapes = np.concatenate(list(ways.values()))
    tree = shapely.STRtree(shapely.get_parts(shapely.MultiPoint(sites)))
    _, distances_m = tree.query_nearest(shapes, return_distance=True, all_matches=False)
    order = np.argsort((distances_m + 100) / [_REACH[layer] for layer in layers], kind="stable")
    return Background(shapes[order], layers[order], places).within(MOST_CORNERS)


def _store(extract: Path, plane: Plane, frame: Frame, lang: str, path: Path) -> None:
    left, top, right, bottom = frame.bounds
    box = (*plane.unproject(left, bottom), *plane.unproject(right, top))
    with part_of_extract(extract, [box]) as part:
        found, places = _read(part, plane, box, lang)
    tolerance_m = max(2.0, max(frame.width, frame.height) / 20_000)
    ways = {layer: _on_plane(shapes, plane, frame, tolerance_m) for layer, shapes in found.items()}
    as_text = {layer: [each.hex() for each in shapely.to_wkb(shapes)] for layer, shapes in ways.items() if len(shapes)}
    path.write_text(json.dumps({"ways": as_text, "places": places}))


def _read(extract: Path, plane: Plane, box: tuple[float, ...], lang: str) -> tuple[dict[str, list[str]], list[Town]]:
    """Ways as WKB by layer, and places with the largest first."""
    wanted = osmium.filter.TagFilter(*_LAYER_BY_TAG, *(("place", kind) for kind in _PLACES))
    factory = osmium.geom.WKBFactory()
    ways: dict[str, list[str]] = defaultdict(list)
    places: list[tuple[int, Town]] = []
    items = osmium.FileProcessor(osm_file(extract), osmium.osm.NODE | osmium.osm.WAY)
    for item in items.with_locations().with_filter(wanted):
        if isinstance(item, osmium.osm.Way):
            if _may_touch(item, box) and (layer := _layer(item)) and (shape := _shape(item, factory)):
                ways[layer].append(shape)
        elif isinstance(item, osmium.osm.Node) and item.tags.get("place") in _PLACES:
            name = item.tags.get(f"name:{lang}") or item.tags.get("name")
            if name and item.location.valid() and box[0] < item.lon < box[2] and box[1] < item.lat < box[3]:
                x, y = plane.project([Point(item.lon, item.lat)])[0]
                places.append((_PLACES.index(item.tags["place"]), Town(round(x), round(y), name)))
    places.sort(key=lambda each: (each[0], abs(each[1].x) + abs(each[1].y)))
    return ways, [place for _, place in places[:_MOST_PLACES]]


def _may_touch(way: osmium.osm.Way, box: tuple[float, ...]) -> bool:
    """A quick test by the way's ends and middle, which spares the roads outside the box all further work."""
    nodes = way.nodes
    count = len(nodes)
    known = [at for index in (0, count // 2, count - 1) if count and (at := nodes[index].location).valid()]
    if not known:
        return count > 0
    lons, lats = [at.lon for at in known], [at.lat for at in known]
    return min(lons) <= box[2] and max(lons) >= box[0] and min(lats) <= box[3] and max(lats) >= box[1]


def _layer(way: osmium.osm.Way) -> str | None:
    layers = (_LAYER_BY_TAG.get((key, way.tags.get(key) or "")) for key in ("highway", "waterway"))
    return next(filter(None, layers), None)


def _shape(way: osmium.osm.Way, factory: osmium.geom.WKBFactory) -> str | None:
    try:
        return factory.create_linestring(way.nodes)
    except (osmium.InvalidLocationError, RuntimeError):
        # An extract that was cut along a border lacks the nodes beyond it.
        known = [(node.lon, node.lat) for node in way.nodes if node.location.valid()]
        return shapely.LineString(known).wkb_hex if len(known) > 1 else None


def _on_plane(ways: list[str], plane: Plane, frame: Frame, tolerance_m: float) -> Shapes:
    projected = shapely.transform(shapely.from_wkb(np.array(ways, dtype=object)), plane.project)
    inside = shapely.get_parts(shapely.clip_by_rect(projected, *frame.bounds))
    # Joined end to end, short ways simplify far better.
    joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(inside))) if len(inside) else inside
    return np.asarray(shapely.simplify(joined, tolerance_m, preserve_topology=False), dtype=object)
