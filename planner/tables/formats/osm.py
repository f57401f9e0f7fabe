"""The towers and poles of an OpenStreetMap extract, line by line."""

import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from ...messages import Message
from ..findings import name_rows
from .table import Feature, Table, UnreadableError, check_size, feature_table

NO_LINE = "no-line"


class _Support(NamedTuple):
    lon: float
    lat: float
    ref: str


def read_osm(path: Path, file_format: str) -> Table:
    """`file_format` is osmium's name for it, such as `pbf` or `osm.gz`."""
    import osmium

    try:
        supports, lines, deleted = _scan(path, file_format)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise UnreadableError(Message("formats.damaged_osm", error=error)) from None
    if not supports:
        raise UnreadableError(Message("formats.no_towers"))
    on_lines = {node for nodes in lines.values() for node in nodes}
    lines[NO_LINE] = [node for node in supports if node not in on_lines]
    features = []
    for line, nodes in lines.items():
        standing = {node: supports[node] for node in nodes if node in supports}
        uses = Counter(support.ref for support in standing.values())
        for node, (lon, lat, ref) in standing.items():
            name = ref if ref and uses[ref] == 1 else f"n{node}"
            features.append(Feature(node, f"{lon:.7f}", f"{lat:.7f}", {"line": line, "pylon": name}))
    table = feature_table(features, kind=Message("formats.osm"), row_kind="node")
    table.crs = 4326
    if deleted:
        table.warnings.append(Message("formats.deleted_towers", nodes=name_rows(deleted, "node")))
    if lines[NO_LINE]:
        table.warnings.append(Message("formats.towers_without_line", n=len(lines[NO_LINE]), line=NO_LINE))
    return table


def _scan(path: Path, file_format: str) -> tuple[dict[int, _Support], dict[str, list[int]], set[int]]:
    """The supports, each line's nodes and the supports that are marked as deleted, whatever the file's order."""
    import osmium

    from ...geo.map_files import deleted_objects
    from ...geo.osm_file import osm_file

    supports: dict[int, _Support] = {}
    ways: dict[int, tuple[str, list[int]]] = {}
    wanted = osmium.filter.TagFilter(*(("power", kind) for kind in ("tower", "pole", "line", "minor_line")))
    for item in osmium.FileProcessor(osm_file(path, file_format)).with_filter(wanted):
        is_support = item.tags["power"] in ("tower", "pole")
        if isinstance(item, osmium.osm.Node) and is_support and item.location.valid():
            supports[item.id] = _Support(item.lon, item.lat, item.tags.get("ref") or "")
            check_size(len(supports), 0)
        elif isinstance(item, osmium.osm.Way) and not is_support:
            name = item.tags.get("name") or item.tags.get("ref") or _way_name(item.id, item.tags.get("voltage") or "")
            ways[item.id] = name, [node.ref for node in item.nodes]
    deleted = deleted_objects(path) if file_format.startswith("osm") else set()
    lines: dict[str, list[int]] = defaultdict(list)
    for way in sorted(ways, key=_osm_order):
        if ("way", way) not in deleted:
            lines[ways[way][0]] += ways[way][1]
    standing = {node: supports[node] for node in sorted(supports, key=_osm_order) if ("node", node) not in deleted}
    return standing, lines, supports.keys() - standing.keys()


def _osm_order(number: int) -> tuple[bool, int]:
    return number > 0, abs(number)


def _way_name(way: int, voltage: str) -> str:
    volts = max(map(int, re.findall(r"\d+", voltage)), default=0)
    return f"{volts / 1000:g}kV-w{way}" if volts else f"w{way}"
