"""Invented roads as an extract. A spot is metres east and north of `ORIGIN`."""

import math
import random
from pathlib import Path

from pylonplan.planner.geo.points import Point

ORIGIN = Point(119.6, 29.2)

Spot = tuple[float, float]


def on_earth(spot: Spot) -> Point:
    east_m, north_m = spot
    lon = ORIGIN.lon + east_m / (111_320 * math.cos(math.radians(ORIGIN.lat)))
    return Point(round(lon, 6), round(ORIGIN.lat + north_m / 110_850, 6))


class Map:
    """Ways that share a spot share a node."""

    def __init__(self) -> None:
        self._nodes: dict[Point, int] = {}
        self._ways: list[tuple[list[int], dict[str, str]]] = []

    def add(self, spots: list[Spot], **tags: str) -> list[Spot]:
        self._ways.append(([self._nodes.setdefault(on_earth(spot), len(self._nodes) + 1) for spot in spots], tags))
        return spots

    def write(self, path: Path) -> None:
        lines = ['<?xml version="1.0" encoding="UTF-8"?>', "<!-- Invented: no real place. -->", '<osm version="0.6">']
        lines += [f'<node id="{n}" version="1" lon="{at.lon}" lat="{at.lat}"/>' for at, n in self._nodes.items()]
        for number, (nodes, tags) in enumerate(self._ways, 1):
            parts = [f'<nd ref="{node}"/>' for node in nodes] + [f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()]
            lines.append(f'<way id="{number}" version="1">{"".join(parts)}</way>')
        path.write_text("\n".join([*lines, "</osm>\n"]), encoding="utf-8")


def winding(chance: random.Random, start: Spot, end: Spot, *, sway_m: float, bend_m: float = 700) -> list[Spot]:
    """A way with bends that leaves `start` and arrives at `end` exactly."""
    length_m = math.dist(start, end)
    steps, phase = max(2, round(length_m / 70)), chance.uniform(0, math.tau)
    across = (start[1] - end[1]) / length_m, (end[0] - start[0]) / length_m
    spots = []
    for share in (step / steps for step in range(1, steps)):
        turn = share * length_m / bend_m * math.tau
        aside_m = sway_m * math.sin(math.pi * share) ** 0.5 * (math.sin(turn + phase) + 0.8 * math.sin(turn / 2.7))
        spots.append(tuple(a + share * (b - a) + aside_m * n for a, b, n in zip(start, end, across, strict=True)))
    return [start, *spots, end]  # type: ignore[list-item]
