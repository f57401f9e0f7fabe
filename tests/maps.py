"""Tiny invented maps and elevation tiles."""

import numpy as np


def write_tile(folder, *, rise_per_cell_m, name="N29E119.hgt"):
    """Ground that rises evenly northwards from 0. A cell is about 92 m."""
    heights = np.repeat(np.arange(1200, -1, -1)[:, None] * rise_per_cell_m, 1201, axis=1)
    heights.astype(">i2").tofile(folder / name)
    return folder / name


def write_osm(path, ways, relations=""):
    """`ways` are (points, tags); ways that share a point are joined there."""
    nodes = {point: number for number, point in enumerate(dict.fromkeys(p for points, _ in ways for p in points), 1)}
    parts = [f'<node id="{number}" version="1" lon="{lon}" lat="{lat}"/>' for (lon, lat), number in nodes.items()]
    for number, (points, tags) in enumerate(ways, 1):
        inner = [f'<nd ref="{nodes[point]}"/>' for point in points] + [
            f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()
        ]
        parts.append(f'<way id="{number}" version="1">{"".join(inner)}</way>')
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(parts)}{relations}</osm>')
    return path
