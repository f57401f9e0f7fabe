"""Tiny invented maps and elevation tiles. `at` lays them out in metres east and north of one point."""

import numpy as np

from pylonplan.planner.geo.points import Point


def at(east_m, north_m):
    return Point(round(119.61 + east_m / 97_247, 6), round(29.2 + north_m / 110_840, 6))


def line(tags, *corners):
    return [at(*corner) for corner in corners], tags


def box(tags, west, south, east, north):
    return line(tags, (west, south), (east, south), (east, north), (west, north), (west, south))


def across(tags):
    """Between the road and a pylon 200 m north of it, and too long to walk round."""
    return line(tags, (-15_000, 100), (15_000, 103))


def pylon(name, east_m, north_m, **more):
    return {"line": "L", "pylon": name, **at(east_m, north_m)._asdict(), **more}


ROAD = line({"highway": "secondary"}, *((east, 0) for east in range(-1000, 3001, 100)))


def write_tile(folder, *, rise_per_cell_m, name="N29E119.hgt"):
    """Ground that rises evenly northwards from 0. A cell is about 92 m."""
    heights = np.repeat(np.arange(1200, -1, -1)[:, None] * rise_per_cell_m, 1201, axis=1)
    heights.astype(">i2").tofile(folder / name)
    return folder / name


def _tags(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def write_osm(path, ways, relations="", *, tagged=None, sign=1):
    """`ways` are (points, tags); ways that share a point are joined there. `sign` -1 gives an editor's ids."""
    points = dict.fromkeys(point for corners, _ in ways for point in corners)
    nodes = {point: sign * number for number, point in enumerate(points, 1)}
    parts = [
        f'<node id="{number}" version="1" lon="{lon}" lat="{lat}">{_tags((tagged or {}).get((lon, lat), {}))}</node>'
        for (lon, lat), number in nodes.items()
    ]
    for number, (corners, tags) in enumerate(ways, 1):
        inner = "".join(f'<nd ref="{nodes[point]}"/>' for point in corners)
        parts.append(f'<way id="{sign * number}" version="1">{inner}{_tags(tags)}</way>')
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(parts)}{relations}</osm>')
    return path
