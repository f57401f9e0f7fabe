"""Joining the loose ends of drawn roads to the map's roads, since the router turns only at a node that both share."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from .extracts import boxes_around, ids_of, part_of_extract
from .map_rules import Rule, rules_of
from .osm_file import osm_file

JOIN_M = 15
# By way: the two nodes between which the road is joined, how far along, and the drawn node that goes in there.
type Junctions = dict[int, list[tuple[int, int, float, int]]]


def junctions(extract: Path, nodes: Any, ways: Any, first_id: int) -> Junctions:
    """`nodes` and `ways` are the drawn file's lines of OPL, in which the drawn ids start at `first_id`."""
    if not (ends := _loose_ends(nodes, ways, first_id)):
        return {}
    places = np.array(list(ends.values()))
    boxes = boxes_around(places, JOIN_M)
    near, radii = shapely.STRtree(np.asarray(shapely.box(*boxes.T))), (boxes[:, 2:] - boxes[:, :2]) / 2
    best: dict[int, tuple[float, int, int, int, float]] = {}
    with part_of_extract(extract, boxes) as part:
        objects: Any = osmium.FileProcessor(osm_file(part), osmium.osm.NODE | osmium.osm.WAY).with_locations()
        for way in objects.with_filter(osmium.filter.TagFilter(*Rule.ROAD.tags)):
            if not way.is_way() or rules_of((tag.k, tag.v) for tag in way.tags) & {
                Rule.ABOVE_GROUND,
                Rule.BELOW_GROUND,
            }:
                continue
            known = [(node.ref, (node.lon, node.lat)) for node in way.nodes if node.location.valid()]
            for end in near.query(shapely.LineString([place for _, place in known])) if len(known) > 1 else ():
                for (first, start), (second, stop) in pairwise(known):
                    # With the end at the origin, and `JOIN_M` as the unit.
                    segment, origin = (
                        shapely.LineString((np.array([start, stop]) - places[end]) / radii[end]),
                        shapely.Point(0, 0),
                    )
                    if (gap := segment.distance(origin)) < best.get(end, (1,))[0]:
                        best[end] = gap, way.id, first, second, segment.project(origin)
    found: Junctions = {}
    for end, (_, way, first, second, along) in best.items():
        found.setdefault(way, []).append((first, second, along, list(ends)[end]))
    return found


def with_junctions(ways: Any, found: Junctions) -> Any:
    def joined(line: str, way: int) -> str:
        start, _, corners = line.rpartition(" N")
        nodes = corners.split(",")
        for first, second, _, drawn in sorted(found[way]):
            at = next(
                (at for at in range(1, len(nodes)) if nodes[at] == f"n{second}" and f"n{first}" in nodes[:at]), None
            )
            if at:
                nodes.insert(at, f"n{drawn}")
        return f"{start} N{','.join(nodes)}"

    chosen = pc.is_in(ids_of(ways), pa.array(list(found), pa.int64()))
    lines = ways.filter(chosen)
    changed = map(joined, lines.to_pylist(), ids_of(lines).to_pylist())
    return pc.replace_with_mask(ways, chosen, pa.array(changed, pa.string()))


def _loose_ends(nodes: Any, ways: Any, first_id: int) -> dict[int, tuple[float, float]]:
    """The drawn nodes at which a road ends and no other goes on."""
    roads = ways.filter(pc.match_substring_regex(ways, "( T|,)highway=")).to_pylist()
    corners = [list(map(int, re.findall(r"\d+", line.rpartition(" N")[2]))) for line in roads]
    uses = Counter(node for road in corners for node in road)
    loose = [node for road in corners for node in road[:1] + road[-1:] if node >= first_id and uses[node] == 1]
    lines = nodes.filter(pc.is_in(ids_of(nodes), pa.array(loose, pa.int64()))).to_pylist()
    places = filter(None, (re.fullmatch(r"n(\d+) .*x(\S+) y(\S+)", line) for line in lines))
    return {int(found[1]): (float(found[2]), float(found[3])) for found in places}
