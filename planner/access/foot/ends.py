"""Joining a walk's ends to the network, each from its own side of whatever is near it."""

import numpy as np

from .grid import Positions, numbered_parts
from .kernels.search import Floats, Links, Numbers, WalkingGround
from .sides import BANK_CELLS, on_own_side
from .window import Window

LINK_CELLS = 1.5  # an end in the open is joined to the nodes within this distance
STEEP_REACH_M = 100  # about one cell of the coarsest elevation
STEEP_FACTOR = 2  # how many times longer the steep ground around a pylon takes
ON_PATH_CELLS = 0.6  # the nodes of a path are at most a cell apart


def links(window: Window, ground: WalkingGround, ends: Positions) -> Links:
    """An end outside the window gets none."""
    point, node = _nodes_for(window, ground, ends)
    cells = window.grid.cells(ends)
    cell_s = window.cover_s[cells] * np.where(window.steep[cells], STEEP_FACTOR, 1)
    level_s = np.hypot(*(window.node_positions(node) - ends[point]).T) * cell_s[point]
    rises_m = abs(window.node_heights_m[node] - window.heights_m(ends)[point])
    return Links(node, level_s + rises_m * window.pace.mean_climb_s_per_m, point)


def with_steep_ends_open(window: Window, ends: Positions) -> WalkingGround:
    """A pylon on steep ground was built there, so the ground around it can be crossed, slowly and at a slant."""
    if not window.has_steep_ground:
        return window.ground
    ends = ends[window.grid.holds(ends)]
    cells, gaps = window.grid.cells_around(ends, LINK_CELLS)
    on_slope = (window.steep[cells] & (gaps <= LINK_CELLS)).any(axis=1)
    on_slope[_paths_near(window, ends, np.full(len(ends), ON_PATH_CELLS))[0]] = False
    cells = window.grid.cells_near(ends[on_slope], STEEP_REACH_M / window.grid.cell_m)
    cells = cells[window.steep[cells] & ~window.barred[cells]]
    if not len(cells):
        return window.ground
    cell_s = window.ground.cell_s.copy()
    cell_s[cells] = window.cover_s[cells] * STEEP_FACTOR
    return window.ground._replace(cell_s=cell_s)


def _nodes_for(window: Window, ground: WalkingGround, ends: Positions) -> tuple[Numbers, Numbers]:
    """Pairs of an end's number and a node, by end."""
    cells, gaps = window.grid.cells_around(ends, BANK_CELLS)
    beside_barrier = np.asarray((window.barred[cells] & (gaps <= LINK_CELLS + 1)).any(axis=1))
    radii = np.where(beside_barrier, BANK_CELLS, LINK_CELLS)
    is_open = (gaps <= radii[:, None]) & np.isfinite(ground.cell_s[cells])
    point, node = np.hstack([(np.nonzero(is_open)[0], cells[is_open]), _paths_near(window, ends, radii)])
    kept = window.grid.holds(ends)[point]
    for end in np.unique(point[kept & beside_barrier[point]]):
        kept[point == end] = on_own_side(window.barriers, ends[end], window.node_positions(node[point == end]))
    order = np.flatnonzero(kept)[np.argsort(point[kept], kind="stable")]
    return point[order], node[order]


def _paths_near(window: Window, ends: Positions, radii: Floats) -> tuple[Numbers, Numbers]:
    """Pairs of an end's number and a node of a path on the ground."""
    first, last = np.searchsorted(window.path_eastings, (ends[:, 0] - radii, ends[:, 0] + radii))
    point, step = numbered_parts(last - first)
    at = first[point] + step
    near = (np.hypot(*(window.paths.positions[at] - ends[point]).T) <= radii[point]) & window.on_ground[at]
    return point[near], at[near] + window.cell_count
