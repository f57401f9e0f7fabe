"""A rectangle of square cells on the ground, and drawing shapes on it."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from numpy.typing import NDArray

from ...geo.distance import distances_m
from ...geo.points import Point
from .features import Shapes

type Positions = NDArray[np.float64]  # x and y on the last axis
_BANDS_PER_DEGREE = 4  # cells keep one width in degrees within a band of latitude
_LEAST_BLOCK_CELLS = 128


@dataclass(frozen=True)
class Grid:
    """Positions on it are in cells from its south-west corner, so a line that is straight here is so in degrees too."""

    cell_m: float
    cell_degrees: tuple[float, float]
    corner: tuple[int, int]  # in cells from longitude and latitude 0
    side: int

    @classmethod
    def around(cls, point: Point, *, margin_m: float, cell_m: float) -> "Grid":
        """At least `margin_m` on every side. Near points get the same grid, whatever other points there are."""
        lat = min(max(round(point.lat * _BANDS_PER_DEGREE) / _BANDS_PER_DEGREE, -89.0), 89.0)
        degrees = _cell_degrees(lat, cell_m)
        margin = math.ceil(margin_m / cell_m)
        block = max(_LEAST_BLOCK_CELLS, margin // 2)
        west, south = (math.floor(point[axis] / degrees[axis] / block) * block - margin for axis in (0, 1))
        return cls(cell_m, degrees, (west, south), block + 2 * margin)

    @property
    def box(self) -> shapely.Polygon:
        """In degrees."""
        (west, south), (east, north) = self.degrees(np.array([[0, 0], [self.side, self.side]]))
        return shapely.box(float(west), float(south), float(east), float(north))

    def positions(self, degrees: Positions) -> Positions:
        return degrees / self.cell_degrees - self.corner

    def degrees(self, positions: Positions) -> Positions:
        return (positions + self.corner) * self.cell_degrees

    def holds(self, positions: Positions) -> NDArray[np.bool_]:
        x, y = positions.T
        return np.asarray((x >= 0) & (x < self.side) & (y >= 0) & (y < self.side))

    def cells(self, positions: Positions) -> NDArray[np.int64]:
        """Cells are numbered row by row."""
        x, y = np.clip(positions, 0, self.side - 1).astype(np.int64).T
        return np.asarray(y * self.side + x)

    def cells_around(self, positions: Positions, radius: float) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """For each position, a square of cells and how far their centres are. Beyond the grid that is inf."""
        steps = np.arange(-math.ceil(radius), math.ceil(radius) + 1)
        numbers = np.floor(positions).astype(np.int64)[:, :, None] + steps
        inside = (numbers >= 0) & (numbers < self.side)
        apart, numbers = np.where(inside, numbers + 0.5 - positions[:, :, None], np.inf), numbers * inside
        cells = numbers[:, 1, :, None] * self.side + numbers[:, 0, None]
        gaps = np.hypot(apart[:, 0, None], apart[:, 1, :, None])
        return cells.reshape(-1, len(steps) ** 2), gaps.reshape(-1, len(steps) ** 2)

    def cells_near(self, positions: Positions, radius: float) -> NDArray[np.int64]:
        """Those within the radius of any of the positions."""
        cells, gaps = self.cells_around(positions, radius)
        return cells[gaps <= radius]

    def centres(self, cells: NDArray[np.int64]) -> Positions:
        return np.column_stack([cells % self.side, cells // self.side]).astype(np.float64) + 0.5

    def touched(self, lines: Shapes) -> NDArray[np.bool_]:
        """Every cell that a line passes through, however briefly, and a few beside them."""
        marked = np.zeros(self.side**2, bool)
        near = shapely.get_parts(shapely.clip_by_rect(lines, -1, -1, self.side + 1, self.side + 1))
        starts, ends = _segments(shapely.segmentize(near, 0.5))
        for x, y in ((starts, starts), (starts, ends), (ends, starts), (ends, ends)):
            corners = np.column_stack([x[:, 0], y[:, 1]])
            marked[self.cells(corners[self.holds(corners)])] = True
        return marked

    def covered(self, polygons: Shapes) -> NDArray[np.bool_]:
        """The cells whose centre lies in a polygon: those that its outline winds around."""
        starts, ends = _segments(shapely.get_rings(shapely.orient_polygons(polygons)))
        first, last = (np.clip(np.ceil(each[:, 1] - 0.5), 0, self.side).astype(np.int64) for each in (starts, ends))
        edge, step = numbered_parts(abs(last - first))
        rows, along = np.minimum(first, last)[edge] + step, (ends - starts)[edge]
        x = starts[edge, 0] + (rows + 0.5 - starts[edge, 1]) * along[:, 0] / along[:, 1]
        columns = np.clip(np.ceil(x - 0.5), 0, self.side).astype(np.int64)
        turns = np.zeros((self.side, self.side + 1), np.int8)
        np.add.at(turns, (rows, columns), np.sign(along[:, 1]).astype(np.int8))
        return np.asarray(turns.cumsum(axis=1, dtype=np.int8)[:, :-1] != 0).ravel()


@cache
def _cell_degrees(lat: float, cell_m: float) -> tuple[float, float]:
    east_m, north_m = distances_m(0.0, lat, 0.001, lat), distances_m(0.0, lat, 0.0, lat + 0.001)
    return 0.001 * cell_m / east_m, 0.001 * cell_m / north_m


def numbered_parts(counts: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For things that have so many parts each: every part's thing, and its number within that thing."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (counts.cumsum() - counts)[owners]


def _segments(lines: Shapes) -> tuple[Positions, Positions]:
    corners, line = shapely.get_coordinates(lines, return_index=True)
    joined = line[1:] == line[:-1]
    return corners[:-1][joined], corners[1:][joined]
