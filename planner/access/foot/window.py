"""The foot network on one grid: open ground as cells, and paths as a graph that is joined to them."""

import math
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, label, map_coordinates
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..terrain import Terrain
from .features import Features
from .grid import Grid, Positions
from .kernels.search import EDGE_CELLS, Paths, WalkingGround
from .pace import Pace
from .sides import BANK_CELLS, on_own_side
from .tags import COVER_FACTORS, Kind

STRAY_CELLS = 1.5  # a road along the edge of closed land often strays across its mapped outline


class Window:
    """Threads may share it."""

    def __init__(self, grid: Grid, features: Features, terrain: Terrain, pace: Pace, steepest_degrees: float) -> None:
        self.grid, self.pace, self._terrain = grid, pace, terrain
        self.cell_count = grid.side**2
        self.open_cell_s, self.path_cell_s = grid.cell_m / pace.off_trail_mps, grid.cell_m / pace.path_mps
        features = Features(shapely.transform(features.shapes, grid.positions), features.kinds)
        self.barriers = shapely.STRtree(features.of(Kind.BARRIER, Kind.FENCE, Kind.WATER, Kind.CLOSED))
        self.barred = self._barred_cells(features)
        self.cover_s = self._cover_s(features)  # to cross each cell, if it were level and not barred
        self._heights_m = self._cell_heights_m()
        steepest_m = grid.cell_m * math.tan(math.radians(steepest_degrees))
        self.steep = np.zeros(self.cell_count, bool)
        if terrain:
            north_m, east_m = np.gradient(self._heights_m)
            self.steep = (north_m**2 + east_m**2 > steepest_m**2).ravel()
        self.has_steep_ground = bool(self.steep.any())
        self._lay_paths(features)
        self.ground = WalkingGround(
            grid.side,
            np.where(self.barred | self.steep, np.float32(np.inf), self.cover_s),
            self.node_heights_m,
            float(pace.mean_climb_s_per_m),
            steepest_m,
            self.open_cell_s,
            min(self.open_cell_s, self.path_cell_s),
        )

    def heights_m(self, positions: Positions) -> NDArray[np.float64]:
        if not self._terrain:
            return np.zeros(len(positions))
        return np.asarray(map_coordinates(self._heights_m, positions.T[::-1] - 0.5, float, order=1, mode="nearest"))

    def node_positions(self, nodes: NDArray[np.int64]) -> Positions:
        positions, of_paths = self.grid.centres(nodes), nodes >= self.cell_count
        positions[of_paths] = self.paths.positions[nodes[of_paths] - self.cell_count]
        return positions

    def joined(self, nodes: NDArray[np.int64], *, to: NDArray[np.int64]) -> NDArray[np.int64]:
        """Those of the nodes that no barrier cuts off from all the others."""
        return nodes[np.isin(self._regions[nodes], self._regions[to])]

    def leads_out(self, nodes: NDArray[np.int64]) -> bool:
        """Whether a way from one of the nodes may leave the window."""
        return len(self.joined(self._edge, to=nodes)) > 0

    @cached_property
    def _edge(self) -> NDArray[np.int64]:
        is_outer = np.pad(np.zeros([self.grid.side - 2 * EDGE_CELLS] * 2, bool), EDGE_CELLS, constant_values=True)
        return np.flatnonzero(np.append(is_outer, is_outer.flat[self.grid.cells(self.paths.positions)]))

    @cached_property
    def _regions(self) -> NDArray[np.int32]:
        """A number for each node. No way in this window leads from one number to another."""
        fields, count = label(~self.barred.reshape(self.grid.side, -1))
        of_paths, first_edge = count + 1 + np.arange(len(self.on_road)), self.paths.first_edge[self.cell_count :]
        parts, size = np.append(fields, of_paths), count + 1 + len(of_paths)
        edges = of_paths.repeat(np.diff(first_edge)), parts[self.paths.edge_end[first_edge[0] :]]
        graph = coo_array((np.ones(len(edges[0]), bool), edges), shape=(size, size))
        return np.asarray(connected_components(graph, directed=False)[1][parts])

    def _barred_cells(self, features: Features) -> NDArray[np.bool_]:
        areas = features.of(Kind.WATER, Kind.CLOSED)
        barred = self.grid.touched(np.concatenate([features.of(Kind.BARRIER, Kind.FENCE), shapely.get_rings(areas)]))
        return barred | self.grid.covered(areas) if len(areas) else barred

    def _cover_s(self, features: Features) -> NDArray[np.float32]:
        cover_s = np.full(self.cell_count, self.open_cell_s, np.float32)
        for kind, factor in COVER_FACTORS.items():
            if len(areas := features.of(kind)):
                cover_s[self.grid.covered(areas)] = self.open_cell_s * factor
        return cover_s

    def _cell_heights_m(self) -> NDArray[np.float32]:
        shape = self.grid.side, self.grid.side
        if not self._terrain:
            return np.zeros(shape, np.float32)
        lons, lats = self.grid.degrees(np.arange(self.grid.side)[:, None] + np.full(2, 0.5)).T
        heights_m = self._terrain.heights_m(*np.meshgrid(lons, lats))
        unknown = np.isnan(heights_m)
        if unknown.any() and not unknown.all():  # the edge of the tiles must not become a cliff
            heights_m = heights_m[tuple(distance_transform_edt(unknown, return_distances=False, return_indices=True))]
        return np.nan_to_num(heights_m).astype(np.float32)

    def _lay_paths(self, features: Features) -> None:
        """A path has a node at least once a cell. Paths that share a point are joined there."""
        walkable = features.kinds <= Kind.OFF_GROUND
        lines, kinds = features.shapes[walkable], features.kinds[walkable]
        corners, line = shapely.get_coordinates(shapely.segmentize(lines, 1), return_index=True)
        inside = self.grid.holds(corners) & ~_is_shut(corners, features)
        joined = ((line[1:] == line[:-1]) & inside[1:])[inside[:-1]][: max(0, inside.sum() - 1)]
        corners, line = corners[inside], line[inside]
        distinct, node = np.unique(corners[:, 0] + 1j * corners[:, 1], return_inverse=True)
        positions = np.column_stack([distinct.real, distinct.imag])
        self.path_eastings = distinct.real.copy()  # sorted
        self.on_ground, self.on_road = np.zeros((2, len(positions)), bool)
        self.on_ground[node[kinds[line] != Kind.OFF_GROUND]] = self.on_road[node[kinds[line] == Kind.ROAD]] = True
        edges_at = np.bincount(np.append(node[:-1][joined], node[1:][joined]), minlength=len(positions))
        self.on_ground[edges_at == 1] = True  # the end of a bridge from which no path goes on
        heights_m, raised = self.heights_m(positions), ~self.on_ground[node]
        if self._terrain and raised.any():
            heights_m[node[raised]] = self._deck_heights_m(lines[line[raised]], corners[raised])
        self.node_heights_m = np.concatenate([self._heights_m.ravel(), heights_m], dtype=np.float32)
        self.paths = self._graph(positions, node[:-1][joined], node[1:][joined], edges_at == 1)

    def _deck_heights_m(self, lines: NDArray[np.object_], positions: Positions) -> NDArray[np.float64]:
        """A bridge or a tunnel runs evenly from one end to the other, whatever the ground does."""
        first_m, last_m = (self.heights_m(shapely.get_coordinates(shapely.get_point(lines, end))) for end in (0, -1))
        share = shapely.line_locate_point(lines, shapely.points(positions), normalized=True)
        return np.asarray(first_m + (last_m - first_m) * np.nan_to_num(share))

    def _exits(self, positions: Positions, dead_end: NDArray[np.bool_]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Nodes of paths, each with a cell to which one can step from it."""
        own = self.grid.cells(positions)
        in_the_open = np.flatnonzero(self.on_ground & ~self.barred[own])
        nodes, cells = [in_the_open], [own[in_the_open]]
        # A bridge often ends right at the bank, in a cell that the water touches.
        for node in np.flatnonzero(dead_end & self.barred[own]):
            near = self.grid.cells_near(positions[[node]], BANK_CELLS)
            if len(near := near[~self.barred[near]]):
                cells.append(near[on_own_side(self.barriers, positions[node], self.grid.centres(near))])
                nodes.append(np.full(len(cells[-1]), node))
        return np.concatenate(nodes), np.concatenate(cells)

    def _graph(
        self, positions: Positions, starts: NDArray[np.int64], ends: NDArray[np.int64], dead_end: NDArray[np.bool_]
    ) -> Paths:
        exits, cells = self._exits(positions, dead_end)
        along_s = np.hypot(*(positions[starts] - positions[ends]).T) * self.path_cell_s
        across_s = np.hypot(*(positions[exits] - self.grid.centres(cells)).T) * self.cover_s[cells]
        one = np.concatenate([starts, exits]) + self.cell_count
        other = np.concatenate([ends + self.cell_count, cells])
        climb_s = abs(self.node_heights_m[one] - self.node_heights_m[other]) * self.pace.mean_climb_s_per_m
        edge_s = np.tile(np.concatenate([along_s, across_s]) + climb_s, 2)
        origins, destinations = np.concatenate([one, other]), np.concatenate([other, one])
        order = np.argsort(origins, kind="stable")
        first_edge = np.bincount(origins + 1, minlength=len(self.node_heights_m) + 1).cumsum(dtype=np.int32)
        return Paths(positions, first_edge, destinations[order].astype(np.int32), edge_s[order])


def _is_shut(corners: Positions, features: Features) -> NDArray[np.bool_]:
    """The points of paths that are a closed gate, or lie in closed land."""
    shut = np.zeros(len(corners), bool)
    if len(gates := shapely.get_coordinates(features.of(Kind.SHUT))):
        shut = np.isin(corners @ (1, 1j), gates @ (1, 1j))
    for land in shapely.buffer(features.of(Kind.CLOSED), -STRAY_CELLS):
        shapely.prepare(land)
        shut |= shapely.contains_xy(land, *corners.T)
    return shut
