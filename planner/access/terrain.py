"""The height of the ground, from the elevation files."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, map_coordinates, uniform_filter

from ..geo.distance import distances_m
from ..geo.points import Point
from ..messages import Message, some_of
from .elevation_files import HeightGrid, Heights, Values, grids_in, tile_files, tile_name

SAMPLE_M = 45  # half an SRTM3 cell
VOID_SMOOTHING_ROUNDS = 30
BLOCK_OVERLAP_CELLS = 48  # so that interpolation and the filling of voids see across a block's edge
MOST_BLOCKS = 48  # in memory at once


class Terrain:
    """The ground's height where the files cover it. Only the blocks around the points asked for are read."""

    def __init__(self, paths: Sequence[Path] = ()) -> None:
        grids = [grid for file in tile_files(paths) for grid in grids_in(file)]
        self._grids = sorted(grids, key=lambda grid: round(grid.cell_m))
        self._block = lru_cache(MOST_BLOCKS)(_read_block)

    def __bool__(self) -> bool:
        return bool(self._grids)

    def heights_m(self, lons: Values, lats: Values) -> Values:
        """Interpolated heights, in the shape of `lons`, from the finest file that has them; nan outside the files."""
        shape, lons, lats = np.shape(lons), np.ravel(lons), np.ravel(lats)
        heights = np.full(len(lons), np.nan)
        # A height that another file has measured is better than one that is guessed in a void.
        for filled in (False, True):
            for grid in self._grids:
                if not (unknown := np.isnan(heights)).any():
                    return heights.reshape(shape)
                if (wanted := unknown & _within(grid, lons, lats)).any():
                    heights[wanted] = self._sample(grid, lons[wanted], lats[wanted], filled=filled)
        return heights.reshape(shape)

    def gap_warning(self, places: Mapping[str, Sequence[Point]]) -> Message | None:
        """Names the tiles that these named places lack. Without any elevation there is nothing to warn of."""
        named = [(name, point) for name, points in places.items() for point in points]
        if not self or not named:
            return None
        heights = self.heights_m(*np.array([point for _, point in named]).T)
        lacking = [each for each, height in zip(named, heights, strict=True) if np.isnan(height)]
        tiles = sorted({tile_name(*point) for _, point in lacking})
        names = list(dict.fromkeys(name for name, _ in lacking))
        return Message("elevation.missing", names=some_of(names), tiles=tiles, n=len(tiles)) if tiles else None

    def rises_m(self, start: Point, end: Point) -> tuple[NDArray[np.float64], float]:
        """The rise of each equal step along the straight line, and a step's length. Unknown ground is level."""
        length_m = distances_m(*start, *end)
        if not self or length_m == 0:
            return np.zeros(1), length_m
        steps = math.ceil(length_m / SAMPLE_M)
        heights = self.heights_m(np.linspace(start.lon, end.lon, steps + 1), np.linspace(start.lat, end.lat, steps + 1))
        return np.nan_to_num(np.diff(heights)), length_m / steps

    def _sample(self, grid: HeightGrid, lons: Values, lats: Values, *, filled: bool) -> Values:
        rows, columns = grid.cells(lons, lats)
        height, width = grid.shape
        inside = (rows >= -0.5) & (rows <= height - 0.5) & (columns >= -0.5) & (columns <= width - 0.5)
        cells = np.array([rows[inside], columns[inside]])
        # Truncation also takes the outer half of the first cell to block 0.
        block_rows, block_columns = cells.astype(np.int64) // grid.block_cells
        numbers = block_rows * width + block_columns
        found = np.empty(len(numbers))
        for number in np.flatnonzero(np.bincount(numbers)).tolist():
            corner, block = self._block(grid, *divmod(number, width), filled)
            here = numbers == number
            found[here] = map_coordinates(block, cells.compress(here, axis=1) - corner, order=1, mode="nearest")
        heights = np.full(len(lons), np.nan)
        heights[inside] = found
        return heights


def _within(grid: HeightGrid, lons: Values, lats: Values) -> NDArray[np.bool_]:
    west, south, east, north = grid.bounds
    between = (lons >= west) & (lons <= east) if west <= east else (lons >= west) | (lons <= east)
    return between & (lats >= south) & (lats <= north)


def _read_block(grid: HeightGrid, row: int, column: int, filled: bool) -> tuple[NDArray[np.int64], Heights]:
    """A block with its overlap, and its first row and column in the grid."""
    rows, columns = (
        slice(
            max(0, number * grid.block_cells - BLOCK_OVERLAP_CELLS),
            min(size, (number + 1) * grid.block_cells + BLOCK_OVERLAP_CELLS),
        )
        for number, size in zip((row, column), grid.shape, strict=True)
    )
    heights = grid.read(rows, columns)
    if filled:
        heights = _with_voids_filled(heights, reach_cells=grid.void_reach_m / grid.cell_m)
    return np.array([[rows.start], [columns.start]]), heights


def _with_voids_filled(heights: Heights, *, reach_cells: float) -> Heights:
    voids = np.isnan(heights)
    if voids.all() or not voids.any():
        return heights
    nearest = distance_transform_edt(voids, return_distances=False, return_indices=True)
    rows, columns = np.nonzero(voids)
    rim_rows, rim_columns = nearest[:, rows, columns]
    heights[voids] = heights[rim_rows, rim_columns]
    # The nearest known height leaves cliffs inside a void, which smoothing turns into slopes.
    for _ in range(VOID_SMOOTHING_ROUNDS):
        heights[voids] = uniform_filter(heights, 3)[voids]
    far = np.hypot(rows - rim_rows, columns - rim_columns) > reach_cells
    heights[rows[far], columns[far]] = np.nan
    return heights
