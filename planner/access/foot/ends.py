"""Joining a walk's ends to the network, each from its own side of whatever is near it."""

import numpy as np
from numpy.typing import NDArray

from .grid import Positions
from .kernels.search import Links, WalkingGround
from .sides import BANK_CELLS, on_own_side
from .window import Window

LINK_CELLS = 1.5  # an end in the open is joined to the nodes within this distance
STEEP_REACH_M = 100  # about one cell of the coarsest elevation
STEEP_FACTOR = 2  # how many times longer the steep ground around a pylon takes
ON_PATH_CELLS = 0.6  # the nodes of a path are at most a cell apart


def links(window: Window, ground: WalkingGround, ends: Positions) -> Links:
    """An end outside the window gets none."""
    nodes = [
        _nodes_for(window, ground, end) if held else np.empty(0, np.int64)
        for end, held in zip(ends, window.grid.holds(ends), strict=True)
    ]
    point = np.repeat(np.arange(len(ends)), [len(each) for each in nodes])
    node = np.concatenate([np.empty(0, np.int64), *nodes])
    cells = window.grid.cells(ends)
    cell_s = window.cover_s[cells] * np.where(window.steep[cells], STEEP_FACTOR, 1)
    level_s = np.hypot(*(window.node_positions(node) - ends[point]).T) * cell_s[point]
    rises_m = abs(window.node_heights_m[node] - window.heights_m(ends)[point])
    return Links(node, level_s + rises_m * window.pace.mean_climb_s_per_m, point)


def with_steep_ends_open(window: Window, ends: Positions) -> WalkingGround:
    """A pylon on steep ground was built there, so the ground around it can be crossed, slowly and at a slant."""
    opened = [np.empty(0, np.int64)]
    for end in ends[window.grid.holds(ends)] if window.has_steep_ground else ():
        if window.steep[window.grid.cells_near(end, LINK_CELLS)].any() and not len(
            _paths_near(window, end, ON_PATH_CELLS)
        ):
            opened.append(window.grid.cells_near(end, STEEP_REACH_M / window.grid.cell_m))
    cells = np.concatenate(opened)
    cells = cells[window.steep[cells] & ~window.barred[cells]]
    if not len(cells):
        return window.ground
    cell_s = window.ground.cell_s.copy()
    cell_s[cells] = window.cover_s[cells] * STEEP_FACTOR
    return window.ground._replace(cell_s=cell_s)


def _nodes_for(window: Window, ground: WalkingGround, end: Positions) -> NDArray[np.int64]:
    beside_barrier = window.barred[window.grid.cells_near(end, LINK_CELLS + 1)].any()
    radius = BANK_CELLS if beside_barrier else LINK_CELLS
    cells = window.grid.cells_near(end, radius)
    open_cells = cells[np.isfinite(ground.cell_s[cells])]
    nodes: NDArray[np.int64] = np.concatenate([open_cells, _paths_near(window, end, radius)])
    return (
        nodes[on_own_side(window.barriers, end, window.node_positions(nodes))]
        if beside_barrier and len(nodes)
        else nodes
    )


def _paths_near(window: Window, end: Positions, radius: float) -> NDArray[np.int64]:
    positions = window.paths.positions
    first, last = np.searchsorted(positions[:, 0], (end[0] - radius, end[0] + radius))
    near = (np.hypot(*(positions[first:last] - end).T) <= radius) & window.on_ground[first:last]
    return np.asarray(np.flatnonzero(near) + first + window.cell_count)
