"""A* over a grid and a graph of paths together, and straightening the way that it finds.

Nodes are the grid's cells, row by row, and then the points of the paths. Positions and lengths are in cells.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....routing.compiled import inner_kernel, kernel

type Floats = NDArray[np.float64]
type Numbers = NDArray[np.int64]

# With the knight's moves, a way over the grid is at most 3% longer than the straight line.
MOVES = np.array([(x, y) for x in range(-2, 3) for y in range(-2, 3) if math.gcd(x, y) == 1])
MOVE_LENGTHS = np.sqrt((MOVES**2).sum(axis=1))
EDGE_CELLS = 2  # no move from further in can leave the grid
STRAIGHT_SLACK = 1.02  # a straight line is sampled more finely than the grid's moves, which may make it look slower
UNREACHED, DONE = -1, -2  # instead of a place in the heap


class WalkingGround(NamedTuple):
    side: int
    cell_s: NDArray[np.float32]  # to cross each cell if it were level; inf where nobody can
    heights_m: NDArray[np.float32]  # of each node
    climb_s_per_m: float
    steepest_m: float  # the most that open ground may rise in one cell's length
    open_cell_s: float  # the least in `cell_s`
    least_cell_s: float  # on a path or off it


class Paths(NamedTuple):
    """The edges along the paths and between them and their cells, as compressed rows."""

    positions: Floats
    first_edge: NDArray[np.int32]
    edge_end: NDArray[np.int32]
    edge_s: Floats


class Links(NamedTuple):
    """How some points are joined to the nodes near them."""

    node: Numbers
    seconds: Floats
    point: Numbers


class Labels(NamedTuple):
    seconds: Floats
    before: NDArray[np.int32]
    place: NDArray[np.int32]  # of each node in the heap
    heap: NDArray[np.int32]
    keys: Floats  # by place in the heap


@kernel
def search(
    ground: WalkingGround, paths: Paths, labels: Labels, starts: Links, goals: Links, is_goal: NDArray[np.bool_],
    aims: Floats, arrivals_s: Floats, limit_s: float, first_only: bool, until_edge: bool,
) -> bool:  # fmt: skip
    """Fill `labels` and `arrivals_s`. Returns whether a quicker way might lie outside the grid.

    Each row of `aims` is a goal's x, y and handicap in seconds. They only steer the search, and may be left out.
    Without `arrivals_s` it ends once it has been at every node of `is_goal`; with `until_edge`, at the grid's edge.
    """
    return _search(ground, paths, labels, starts, goals, is_goal, aims, arrivals_s, limit_s, first_only, until_edge)


@inner_kernel  # counting the references to so many arrays would take most of the time
def _search(
    ground: WalkingGround, paths: Paths, labels: Labels, starts: Links, goals: Links, is_goal: NDArray[np.bool_],
    aims: Floats, arrivals_s: Floats, limit_s: float, first_only: bool, until_edge: bool,
) -> bool:  # fmt: skip
    size, at_edge = 0, False
    for link in range(len(starts.node)):
        size = _offer(ground, paths, labels, aims, size, -1, starts.node[link], starts.seconds[link])
    bound_s, goals_left = limit_s, len(goals.node)
    while size and labels.keys[0] <= bound_s and not (at_edge and until_edge):
        size -= 1
        node = _pop(labels, size)
        seconds = labels.seconds[node]
        if is_goal[node] and len(arrivals_s):
            bound_s = min(limit_s, _arrive(goals, arrivals_s, node, seconds, first_only))
        elif is_goal[node] and not (goals_left := goals_left - 1):
            break
        x, y = _position(ground, paths, node)
        if min(x, y) < EDGE_CELLS or max(x, y) >= ground.side - EDGE_CELLS:
            at_edge = True
            continue
        for move in range(len(MOVES) if node < len(ground.cell_s) else 0):
            other = node + MOVES[move, 1] * ground.side + MOVES[move, 0]
            if seconds + MOVE_LENGTHS[move] * ground.open_cell_s < labels.seconds[np.uint64(other)]:
                across_s = seconds + _move_s(ground, node, other, move)
                if across_s < labels.seconds[other]:
                    size = _offer(ground, paths, labels, aims, size, node, other, across_s)
        for edge in range(paths.first_edge[node], paths.first_edge[node + 1]):
            end, along_s = paths.edge_end[edge], seconds + paths.edge_s[edge]
            if along_s < labels.seconds[end] and (end >= len(ground.cell_s) or ground.cell_s[end] < np.inf):
                size = _offer(ground, paths, labels, aims, size, node, end, along_s)
    return at_edge


@inner_kernel
def _arrive(goals: Links, arrivals_s: Floats, node: int, seconds: float, first_only: bool) -> float:
    """Returns the time after which the search can find nothing better."""
    for link in range(len(goals.node)):
        if goals.node[link] == node:
            arrivals_s[goals.point[link]] = min(arrivals_s[goals.point[link]], seconds + goals.seconds[link])
    bound_s: float = arrivals_s[0]
    for arrival_s in arrivals_s:
        bound_s = min(bound_s, arrival_s) if first_only else max(bound_s, arrival_s)
    return bound_s


@inner_kernel
def _position(ground: WalkingGround, paths: Paths, node: int) -> tuple[float, float]:
    if node < len(ground.cell_s):
        return node % ground.side + 0.5, node // ground.side + 0.5
    return paths.positions[node - len(ground.cell_s), 0], paths.positions[node - len(ground.cell_s), 1]


@inner_kernel
def _move_s(ground: WalkingGround, cell: int, other: int, move: int) -> float:
    east, north = MOVES[move, 0], MOVES[move, 1]
    # Both cells that the move brushes must be open, or it could slip through a thin barrier.
    if abs(east) == 2:
        beside = east // 2
    elif abs(north) == 2:
        beside = north // 2 * ground.side
    else:
        beside = east
    cell_s = ground.cell_s[cell] + ground.cell_s[other] + ground.cell_s[cell + beside] + ground.cell_s[other - beside]
    length, rise_m = MOVE_LENGTHS[move], abs(ground.heights_m[other] - ground.heights_m[cell])
    return np.inf if rise_m > ground.steepest_m * length else length * cell_s / 4 + rise_m * ground.climb_s_per_m


@inner_kernel
def _offer(
    ground: WalkingGround, paths: Paths, labels: Labels, aims: Floats, size: int, before: int, node: int, seconds: float
) -> int:
    """Put a node into the heap, or move it up. Returns the heap's size."""
    place = labels.place[node]
    if place == DONE:
        return size
    if place == UNREACHED:
        place, size = size, size + 1
        key = seconds + _least_left_s(ground, paths, aims, node)
    else:
        key = labels.keys[place] - labels.seconds[node] + seconds
    labels.seconds[node], labels.before[node] = seconds, before
    while place and labels.keys[(place - 1) // 2] > key:
        _put(labels, place, labels.heap[(place - 1) // 2], labels.keys[(place - 1) // 2])
        place = (place - 1) // 2
    _put(labels, place, node, key)
    return size


@inner_kernel
def _least_left_s(ground: WalkingGround, paths: Paths, aims: Floats, node: int) -> float:
    x, y = _position(ground, paths, node)
    least_s = np.inf if len(aims) else 0.0
    for aim in range(len(aims)):
        east, north = aims[aim, 0] - x, aims[aim, 1] - y
        least_s = min(least_s, math.sqrt(east * east + north * north) * ground.least_cell_s + aims[aim, 2])
    return least_s


@inner_kernel
def _pop(labels: Labels, size: int) -> int:
    """Take the first node from the heap, which then has `size` nodes."""
    first: int = labels.heap[0]
    node, key, place = labels.heap[size], labels.keys[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += int(labels.keys[child + 1] < labels.keys[child])  # a branch would be mispredicted half the time
        if labels.keys[child] >= key:
            break
        _put(labels, place, labels.heap[child], labels.keys[child])
        place = child
    _put(labels, place, node, key)
    labels.place[first] = DONE
    return first


@inner_kernel
def _put(labels: Labels, place: int, node: int, key: float) -> None:
    labels.heap[place], labels.keys[place], labels.place[node] = node, key, place


@kernel
def straighten(ground: WalkingGround, corners: Floats, on_path: NDArray[np.bool_], kept: NDArray[np.bool_]) -> None:
    """Mark in `kept` the corners that are left when straight lines replace the grid's zigzags.

    A row of `corners` is x, y and the seconds from the start. `on_path[i]` tells of the step that leaves corner i.
    """
    here, last = 0, len(corners) - 1
    while here < last:
        there = here + 1
        while there < last and not on_path[here] and not on_path[there]:
            there += 1
        while there > here + 1:
            allowed_s = (corners[there, 2] - corners[here, 2]) * STRAIGHT_SLACK
            if _is_within(ground, corners[here, 0], corners[here, 1], corners[there, 0], corners[there, 1], allowed_s):
                break
            there -= 1
        kept[there], here = True, there


@inner_kernel
def _is_within(ground: WalkingGround, x: float, y: float, end_x: float, end_y: float, allowed_s: float) -> bool:
    """Whether the straight line is open and takes no more than `allowed_s`."""
    length = math.sqrt((end_x - x) * (end_x - x) + (end_y - y) * (end_y - y))
    steps = int(length * 2) + 1
    east, north, height_m = (end_x - x) / steps, (end_y - y) / steps, _height_m(ground, x, y)
    for _ in range(steps):
        row, next_row, column, next_column = int(y) * ground.side, int(y + north) * ground.side, int(x), int(x + east)
        cell_s = ground.cell_s[row + column] + ground.cell_s[row + next_column]
        cell_s += ground.cell_s[next_row + column] + ground.cell_s[next_row + next_column]
        x, y = x + east, y + north
        next_height_m = _height_m(ground, x, y)
        rise_m, height_m = abs(next_height_m - height_m), next_height_m
        allowed_s -= length / steps * cell_s / 4 + rise_m * ground.climb_s_per_m
        if not allowed_s >= 0 or rise_m > ground.steepest_m * length / steps:
            return False
    return True


@inner_kernel
def _height_m(ground: WalkingGround, x: float, y: float) -> float:
    column, row = min(int(x - 0.5), ground.side - 2), min(int(y - 0.5), ground.side - 2)
    east, north, cell = x - 0.5 - column, y - 0.5 - row, row * ground.side + column
    below = ground.heights_m[cell] * (1 - east) + ground.heights_m[cell + 1] * east
    above = ground.heights_m[cell + ground.side] * (1 - east) + ground.heights_m[cell + ground.side + 1] * east
    height_m: float = below * (1 - north) + above * north
    return height_m
