"""One search from one point in one window, and the ways that it found."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from ...geo.distance import distances_m
from ...geo.points import Point
from ...geo.way import Way
from .ends import STEEP_FACTOR, links, with_steep_ends_open
from .grid import Positions, numbered_parts
from .kernels.search import UNREACHED, Labels, Links, search, straighten
from .window import Window

MOST_AIMS = 24  # steering towards more ends than this costs more than it saves
_COLLINEAR_CELLS = 0.002
_SCALE_SLACK = 1.03  # a cell's true width varies with the latitude


class Reach:
    """With `handicaps_s`, it finds only the way whose time plus its end's handicap is least.

    Times here are the mean of both directions. Without ends, it reaches the roads within the limit and `within_m`.
    If it `may_grow`, it gives up at the window's edge, for a larger window to be tried.
    """

    def __init__(
        self,
        window: Window,
        start: Point,
        ends: Sequence[Point],
        limit_s: float,
        handicaps_s: Sequence[float] | None,
        *,
        within_m: float,
        may_grow: bool,
    ) -> None:
        self._window, self._points, self._may_grow = window, [start, *ends], may_grow
        self._positions = window.grid.positions(np.array(self._points))
        self._handicaps_s = np.zeros(len(ends)) if handicaps_s is None else np.array(handicaps_s, float)
        self._labels = _new_labels(len(window.node_heights_m))
        self._ground = with_steep_ends_open(window, self._positions)
        node, seconds, point = links(window, self._ground, self._positions)
        self._starts, self._goals = (Links(node[own], seconds[own], point[own] - 1) for own in (point == 0, point > 0))
        self.ways: dict[int, Way] = {}
        if not ends:
            self.at_edge = self._search_for_roads(limit_s, within_m)
            return
        arrivals_s, self.at_edge = self._search_for_ends(limit_s, first_only=handicaps_s is not None)
        reached = np.flatnonzero(np.isfinite(arrivals_s) & (arrivals_s <= limit_s))
        if handicaps_s is not None:
            reached = reached[np.argsort(arrivals_s[reached], kind="stable")[:1]]
        if not (self.at_edge and may_grow):
            self.ways = {end: self._way(end) for end in reached.tolist()}

    def roads(self) -> Positions:
        """The points of roads that were reached, in degrees, the quickest first."""
        window = self._window
        seconds = self._labels.seconds[window.cell_count :]
        reached = np.flatnonzero(window.on_road & np.isfinite(seconds))
        return window.grid.degrees(window.paths.positions[reached[np.argsort(seconds[reached], kind="stable")]])

    def _search_for_roads(self, limit_s: float, within_m: float) -> bool:
        window, roads = self._window, np.empty(0, np.int64)
        if not self._may_grow:  # then no road outside the window counts, and the last one within it ends the search
            roads = window.joined(np.flatnonzero(window.on_road) + window.cell_count, to=self._starts.node)
            gaps_m = np.hypot(*(window.node_positions(roads) - self._positions[0]).T) * window.grid.cell_m
            if not len(roads := roads[gaps_m <= _SCALE_SLACK * within_m]):
                return True
        return self._search(self._goals._replace(node=roads), np.empty((0, 3)), np.empty(0), limit_s, first_only=False)

    def _search_for_ends(self, limit_s: float, *, first_only: bool) -> tuple[NDArray[np.float64], bool]:
        window, ends = self._window, self._positions[1:]
        goals = self._goals._replace(seconds=self._goals.seconds + self._handicaps_s[self._goals.point])
        # Nobody waits for an end that stands in a lake. One outside the window may yet be reached.
        hopeful = np.isin(np.arange(len(ends)), goals.point) | ~window.grid.holds(ends)
        if not hopeful.any():
            return np.full(len(ends), np.inf), False
        if self._is_cut_off(limit_s):
            may_end_outside = not window.grid.holds(ends).all() or window.leads_out(goals.node)
            return np.full(len(ends), np.inf), may_end_outside and window.leads_out(self._starts.node)
        arrivals_s = np.where(hopeful | first_only, np.inf, 0.0)
        aims = np.column_stack([ends, self._handicaps_s])[hopeful & (len(ends) <= MOST_AIMS)]
        at_edge = self._search(goals, aims, arrivals_s, limit_s, first_only=first_only)
        return np.where(hopeful, arrivals_s, np.inf), at_edge

    def _is_cut_off(self, limit_s: float) -> bool:
        """Whether barriers part the start from every end. It is asked only where a search could fill the window."""
        window = self._window
        is_long = limit_s > window.open_cell_s * window.grid.side / 2
        return is_long and not len(window.joined(self._goals.node, to=self._starts.node))

    def _search(
        self, goals: Links, aims: Positions, arrivals_s: NDArray[np.float64], limit_s: float, *, first_only: bool
    ) -> bool:
        is_goal = np.zeros(len(self._labels.seconds), bool)
        is_goal[goals.node] = True
        network = self._ground, self._window.paths, self._labels
        return search(*network, self._starts, goals, is_goal, aims, arrivals_s, limit_s, first_only, self._may_grow)

    def _way(self, end: int) -> Way:
        window, labels = self._window, self._labels
        own = self._goals.point == end
        arrivals_s = labels.seconds[self._goals.node[own]] + self._goals.seconds[own]
        trail = [int(self._goals.node[own][arrivals_s.argmin()])]
        while (before := labels.before.item(trail[-1])) >= 0:
            trail.append(before)
        nodes = np.array(trail[::-1])
        corners = np.vstack([self._positions[0], window.node_positions(nodes), self._positions[end + 1]])
        seconds = np.concatenate([[0], labels.seconds[nodes], [arrivals_s.min()]])
        of_paths = np.concatenate([[False], nodes >= window.cell_count, [False]])
        on_path = np.append(of_paths[:-1] & of_paths[1:], False)
        kept = np.arange(len(corners)) == 0
        straighten(self._ground, np.column_stack([corners, seconds]), on_path, kept)
        heights_m = window.heights_m(corners)
        heights_m[1:-1] = window.node_heights_m[nodes]
        line = shapely.simplify(shapely.linestrings(corners[kept]), _COLLINEAR_CELLS, preserve_topology=False)
        between = window.grid.degrees(shapely.get_coordinates(line)[1:-1]).round(7).tolist()
        points = (self._points[0], *map(Point._make, between), self._points[end + 1])
        return _timed(window, points, corners[kept], heights_m[kept], on_path[kept][:-1])


def _new_labels(count: int) -> Labels:
    before, heap = np.empty((2, count), np.int32)
    return Labels(np.full(count, np.inf), before, np.full(count, UNREACHED, np.int32), heap, np.empty(count))


def _timed(
    window: Window,
    points: tuple[Point, ...],
    corners: Positions,
    heights_m: NDArray[np.float64],
    on_path: NDArray[np.bool_],
) -> Way:
    """Time the very line that will be drawn, in steps of at most a cell."""
    along = np.diff(corners, axis=0)
    counts = np.where(on_path, 1, np.hypot(*along.T).astype(np.int64) + 1)
    leg, step = numbered_parts(counts)
    starts = corners[leg] + along[leg] * (step / counts[leg])[:, None]
    rises_m = np.diff(np.append(np.where(step == 0, heights_m[leg], window.heights_m(starts)), heights_m[-1]))
    lons, lats = window.grid.degrees(corners).T
    steps_m = (distances_m(lons[:-1], lats[:-1], lons[1:], lats[1:]) / counts)[leg]
    cells = window.grid.cells(starts + along[leg] / counts[leg, None] / 2)
    open_s = window.cover_s[cells] * np.where(window.steep[cells], STEEP_FACTOR, 1)
    level_s = float(steps_m @ np.where(on_path[leg], window.path_cell_s, open_s)) / window.grid.cell_m
    return Way(
        points,
        seconds=round(level_s + window.pace.climb_s(rises_m), 1),
        back_seconds=round(level_s + window.pace.climb_s(-rises_m), 1),
        length_m=round(float(steps_m.sum()), 1),
        ascent_m=round(float(rises_m[rises_m > 0].sum()), 1),
        descent_m=round(float(abs(rises_m[rises_m < 0].sum())), 1),
        path_m=round(float(steps_m[on_path[leg]].sum()), 1),
    )
