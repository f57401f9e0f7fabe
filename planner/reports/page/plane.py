"""The plane that maps are drawn on, and shapes on it as SVG paths."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ...geo.points import Point

type Coordinates = NDArray[np.float64]  # a row per point
type Shapes = NDArray[np.object_]  # of shapely geometries

_EQUATOR_M = 40_075_016.7
_MERCATOR_LIMIT = 85.05


@dataclass(frozen=True)
class Plane:
    """Web Mercator, as base maps use, in metres true at `centre`, with y growing southwards."""

    centre: Point

    @property
    def world_m(self) -> float:
        return _EQUATOR_M * math.cos(math.radians(self.centre.lat))

    @property
    def origin(self) -> tuple[float, float]:
        """The centre's place on the world's square, from 0 to 1."""
        return 0.5 + self.centre.lon / 360, 0.5 - self._centre_northing

    @cached_property
    def _centre_northing(self) -> float:
        return float(_northing(self.centre.lat))

    def project(self, points: Sequence[Point] | Coordinates) -> Coordinates:
        lon, lat = np.asarray(points, dtype=float).reshape(-1, 2).T
        east = (lon - self.centre.lon + 180) % 360 - 180
        return np.column_stack([east / 360, self._centre_northing - _northing(lat)]) * self.world_m

    def lines(self, polylines: Iterable[Sequence[Point] | Coordinates]) -> Shapes:
        if not (lines := [np.asarray(each) for each in polylines if len(each) > 1]):
            return np.array([], dtype=object)
        owners = np.repeat(np.arange(len(lines)), list(map(len, lines)))
        return np.asarray(shapely.linestrings(self.project(np.concatenate(lines)), indices=owners))

    def unproject(self, x: float, y: float) -> Point:
        northing = self._centre_northing - y / self.world_m
        lat = math.degrees(math.atan(math.sinh(northing * math.tau)))
        return Point(self.centre.lon + x / self.world_m * 360, lat)


class Frame(NamedTuple):
    """A rectangle on the plane, in the order of an SVG viewBox."""

    x: float
    y: float
    width: float
    height: float

    @classmethod
    def around(cls, points: Coordinates, *, at_least_m: float = 600) -> Self:
        low, high = points.min(axis=0), points.max(axis=0)
        size = np.maximum(high - low, at_least_m)
        return cls(*map(round, (low + high - size) / 2), *map(round, size))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.x, self.y, self.x + self.width, self.y + self.height

    def resized(self, width: float, height: float) -> "Frame":
        return Frame(self.x + (self.width - width) / 2, self.y + (self.height - height) / 2, width, height)

    def padded(self, share: float) -> "Frame":
        """With a margin on each side, as a share of the longer side."""
        margins = 2 * share * max(self.width, self.height)
        return self.resized(self.width + margins, self.height + margins)


def line_path(shapes: Shapes) -> str:
    return layer_paths({"only": shapes})["only"]


def layer_paths(layers: Mapping[str, Shapes], change: Callable[[Shapes], Shapes] = np.asarray) -> dict[str, str]:
    """Path data in whole, relative steps: a third the size of absolute positions.

    All layers are changed and written together, since each call of shapely or numpy costs as much as many shapes.
    """
    names = [name for name, shapes in layers.items() for _ in range(len(shapes))]
    polylines, shape_of = shapely.get_parts(change(np.concatenate(list(layers.values()))), return_index=True)
    corners, polyline_of = shapely.get_coordinates(polylines, return_index=True)
    corners = np.rint(corners).astype(int)
    steps, is_first = np.diff(corners, axis=0, prepend=0), np.diff(polyline_of, prepend=-1) > 0
    is_kept = is_first | steps.any(axis=1)
    numbers = list(map(str, np.where(is_first[:, None], corners, steps)[is_kept].ravel().tolist()))
    starts = [*(2 * np.flatnonzero(is_first[is_kept])).tolist(), len(numbers)]
    parts: dict[str, list[str]] = {name: [] for name in layers}
    for shape, (start, end) in zip(shape_of[polyline_of[is_first]].tolist(), pairwise(starts), strict=True):
        if end > start + 2:
            parts[names[shape]].append(f"M{numbers[start]} {numbers[start + 1]}l{' '.join(numbers[start + 2 : end])}")
    return {name: "".join(own).replace(" -", "-") for name, own in parts.items()}


def dot_path(points: Coordinates) -> str:
    """Strokes of almost no length, which their caps turn into dots of one size at any zoom."""
    return "".join(f"M{x:.0f} {y:.0f}h.1" for x, y in points.tolist())


def _northing(lat: ArrayLike) -> NDArray[np.float64]:
    limited = np.clip(np.asarray(lat, dtype=float), -_MERCATOR_LIMIT, _MERCATOR_LIMIT)
    return np.asarray(np.arcsinh(np.tan(np.radians(limited))) / math.tau)
