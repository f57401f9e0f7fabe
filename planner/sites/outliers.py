"""Finds outliers: positions that are possible but unlikely, for example because of a mistyped digit."""

from collections import Counter, defaultdict

import numpy as np
from numpy.typing import NDArray

from ..geo.distance import distances_m, earth_centred_m
from ..messages import Message
from ..tables.findings import located
from ..tables.formats.osm import NO_LINE
from .entries import Entry
from .model import MAX_PYLONS_PER_OFFICE

FAR_FROM_LINE_M = 2_000.0
FAR_DROP_OFF_M = 3_000.0

_FAR_IN_SPANS = 5
_MOST_OUTLIERS_TOGETHER = 3  # a larger group is a section of the line


def outlier_warnings(entries: list[Entry]) -> list[Message]:
    # The check is quadratic, so a "line" that is really a whole province is taken office by office.
    is_huge = max(Counter(entry.pylon.id.line for entry in entries).values()) > MAX_PYLONS_PER_OFFICE
    towers = defaultdict(list)
    for entry in entries:
        for circuit in (entry.pylon.id, *entry.pylon.also):
            towers[circuit.line, entry.pylon.office if is_huge else None].append(entry)
    far_pylons = {
        entry.place: Message("sites.far_from_line", pylon=entry.pylon.id, gap_km=gap_m / 1000)
        for (name, _), line in towers.items()
        if name != NO_LINE  # its towers have nothing to do with each other
        for entry, gap_m in _outliers(line)
    }
    with_drops = [(entry, entry.pylon.drop) for entry in entries if entry.pylon.drop]
    ends = np.array([(*entry.pylon.position, *drop) for entry, drop in with_drops]).reshape(-1, 4)
    far_drops = {
        entry.place: Message("sites.far_drop_off", pylon=entry.pylon.id, gap_km=gap_m / 1000)
        for (entry, _), gap_m in zip(with_drops, distances_m(*ends.T), strict=True)
        if gap_m > FAR_DROP_OFF_M
    }
    return [located(cause, place) for causes in (far_pylons, far_drops) for place, cause in causes.items()]


def _outliers(line: list[Entry]) -> list[tuple[Entry, float]]:
    """Cut the line's spanning tree at its long edges. Small pieces are outliers, each with its distance to the rest."""
    if len(line) < 3:
        return []
    lon, lat = np.array([entry.pylon.position for entry in line]).T
    edges = _spanning_tree(earth_centred_m(lon, lat))
    spans_m = sorted(length_m for _, _, length_m in edges)
    far_m = max(FAR_FROM_LINE_M, _FAR_IN_SPANS * spans_m[(len(spans_m) - 1) // 2])
    pieces = np.zeros(len(line), int)
    for parent, child, length_m in edges:
        pieces[child] = child if length_m > far_m else pieces[parent]
    sizes = Counter(pieces.tolist())
    largest = max(sizes.values())
    is_outlier = np.array([sizes[piece] <= _MOST_OUTLIERS_TOGETHER and sizes[piece] < largest for piece in pieces])
    return [
        (line[outlier], float(distances_m(lon[outlier], lat[outlier], lon[~is_outlier], lat[~is_outlier]).min()))
        for outlier in np.flatnonzero(is_outlier)
    ]


def _spanning_tree(places: NDArray[np.float64]) -> list[tuple[int, int, float]]:
    """Prim's algorithm from place 0: parent, child and metres, each parent before its children."""
    x, y, z = places.T.copy()
    squared_m2 = np.full(len(places), np.inf)
    parents = np.zeros(len(places), int)
    edges = []
    newest = 0
    for _ in range(len(places) - 1):
        reach_m2 = (x - x[newest]) ** 2 + (y - y[newest]) ** 2 + (z - z[newest]) ** 2
        x[newest] = squared_m2[newest] = reach_m2[newest] = np.inf  # out of reach once it is in the tree
        parents[reach_m2 < squared_m2] = newest
        np.minimum(squared_m2, reach_m2, out=squared_m2)
        newest = int(squared_m2.argmin())
        edges.append((int(parents[newest]), newest, float(np.sqrt(squared_m2[newest]))))
    return edges
