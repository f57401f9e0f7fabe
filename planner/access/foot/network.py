"""The quickest ways on foot, over an extract's paths and the open ground between them."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

import numpy as np

from ... import cache
from ...geo.distance import distances_m
from ...geo.map_files import one_map
from ...geo.points import Point
from ...geo.way import Way
from ...memory import return_free_memory
from ...progress import SILENT, Progress
from ...project.settings import Settings
from ...stored_answers import StoredAnswers
from ..elevation_files import tile_files
from ..hazards import Hazards
from ..terrain import Terrain
from .features import FeatureIndex, stored_features
from .grid import Grid
from .pace import Pace

if TYPE_CHECKING:
    from .reach import Reach
    from .window import Window

STEEPEST_DEGREES = 35.0
LONGEST_WALK_S = 4 * 3600.0  # there and back would fill a workday
# A search starts in a small window, and takes the next while a quicker way could lie outside: (margin, cell size).
WINDOWS_M = ((320, 10), (960, 10), (2560, 10), (5120, 10), (10240, 20))
WINDOWS_KEPT, LARGE_WINDOWS_KEPT = 3, 1  # of each size, by each thread. A large one takes some 50 MB
ROAD_SPACING_M = 60
LIKELY_FACTOR = 2  # few walks take longer than this many times the straight line on level ground


class FootNetwork:
    """Every search starts at one of `places` or near it, because the extract is kept only around them.

    The extract is read on the first search that the cache cannot answer. Many searches are quickest in the order of
    `nearby_first`. A time limit holds for the mean of a way's two directions. Threads may share it.
    """

    def __init__(
        self,
        extract: Path,
        places: Iterable[Point],
        pace: Pace,
        *,
        dem: Sequence[Path] = (),
        steepest_degrees: float = STEEPEST_DEGREES,
        private: bool = True,
        progress: Progress = SILENT,
    ) -> None:
        self.terrain, self.pace, self._dem, self._progress = Terrain(dem), pace, dem, progress
        self._extract, self._places, self._private = extract, list(places), private
        self._steepest_degrees = steepest_degrees
        self._windows: WeakValueDictionary[object, Window] = WeakValueDictionary()  # while any thread keeps them
        self._kept = threading.local()
        self._building = {margin_m: threading.Lock() for margin_m, _ in WINDOWS_M}
        self._reading = threading.Lock()
        self._features_file: Path | None = None
        self._index: FeatureIndex | None = None
        tiles = tile_files(dem)
        terms = [file.name for file in tiles], astuple(pace), steepest_degrees, private
        self.stored = StoredAnswers(cache.entry("walks", __file__, extract, *tiles, terms) / "answers.sqlite")

    def __reduce__(self) -> tuple[object, ...]:
        """Another process shares the cache, and makes its own windows."""
        again = partial(FootNetwork, dem=self._dem, steepest_degrees=self._steepest_degrees, private=self._private)
        return again, (self._extract, self._places, self.pace)

    @classmethod
    def from_settings(
        cls,
        settings: Settings,
        places: Iterable[Point],
        progress: Progress = SILENT,
        *,
        steepest_degrees: float = STEEPEST_DEGREES,
    ) -> "FootNetwork | None":
        """None without an extract."""
        if not settings.osm:
            return None
        pace = Pace.from_settings(settings)
        return cls(
            one_map(settings.osm_files, progress),
            places,
            pace,
            dem=settings.dem,
            steepest_degrees=steepest_degrees,
            private=settings.private_roads,
            progress=progress,
        )

    def ways(self, start: Point, ends: Sequence[Point], *, limit_s: float = LONGEST_WALK_S) -> list[Way | None]:
        """The quickest way to each end, or None where there is none within the limit. One search serves all."""
        found = self._found(start, ends, limit_s, None)
        return [found.get(end) for end in range(len(ends))]

    def best_way(self, start: Point, handicaps_s: dict[Point, float]) -> Way | None:
        """The way to that end for which its time plus the end's handicap is least."""
        if not handicaps_s:
            return None
        ends, extra_s = list(handicaps_s), np.array(list(handicaps_s.values()))
        extra_s, gaps_m = (extra_s - extra_s.min()).round(), distances_m(*start, *np.array(ends).T)
        least_s = gaps_m / max(self.pace.path_mps, self.pace.off_trail_mps) + extra_s
        # Most ends cannot beat a straight walk to the nearest. They are tried only if the ground is worse than that.
        likely_s = min(LONGEST_WALK_S, float((LIKELY_FACTOR * gaps_m / self.pace.off_trail_mps + extra_s).min()) + 60)
        some = np.flatnonzero(least_s <= likely_s)
        found = self._found(start, [ends[end] for end in some], likely_s, extra_s[some].tolist())
        found = found or self._found(start, ends, LONGEST_WALK_S, extra_s.tolist())
        return next(iter(found.values()), None)

    def roads_reached(self, start: Point, *, limit_s: float, within_m: float, most: int) -> list[Point]:
        """Points of roads and tracks within both limits, the quickest first and some way apart."""

        def search() -> list[list[float]]:
            points = self._reach(
                start, (), limit_s, None, self._features.enclosures_at(start), enough_m=within_m
            ).roads()
            points = points[distances_m(*start, *points.T) <= within_m]
            squares = Grid.around(start, margin_m=0, cell_m=ROAD_SPACING_M).positions(points) // 1
            firsts = np.sort(np.unique(squares[:, 0] + 1j * squares[:, 1], return_index=True)[1])
            return list(points[firsts[:most]].round(6).tolist())

        return [Point(*point) for point in self.stored.answer(["roads", start, limit_s, within_m, most], search)]

    def _found(
        self, start: Point, ends: Sequence[Point], limit_s: float, handicaps_s: Sequence[float] | None
    ) -> dict[int, Way]:
        def search() -> list[object]:
            # A walk enters the closed land and the yards in which its own ends lie, and no others.
            groups: dict[frozenset[int], list[int]] = {}
            opened = self._features.enclosures_at(start)
            for at, end in enumerate(ends):
                groups.setdefault(opened if handicaps_s else opened | self._features.enclosures_at(end), []).append(at)
            return [
                (some[end], way.stored())
                for own, some in groups.items()
                for end, way in self._reach(start, [ends[at] for at in some], limit_s, handicaps_s, own).ways.items()
            ]

        found = self.stored.answer(["ways", start, ends, limit_s, handicaps_s], search) if ends else []
        return {end: Way.restored(way) for end, way in found}

    def _reach(
        self,
        start: Point,
        ends: Sequence[Point],
        limit_s: float,
        handicaps_s: Sequence[float] | None,
        opened: frozenset[int],
        *,
        enough_m: float = np.inf,
    ) -> "Reach":
        """The window stops growing once it reaches `enough_m` beyond the start."""
        from .reach import Reach  # numba is slow to import, and most runs need no search

        gaps_m = (
            distances_m(*start, *np.array(ends).T)
            if ends
            else np.array([min(limit_s * self.pace.off_trail_mps, enough_m)])
        )
        needed_m = gaps_m.max() if handicaps_s is None else gaps_m.min()
        wanted = len(ends) if handicaps_s is None else 1
        sizes = [size for size in WINDOWS_M[:-2] if size[0] >= needed_m] + list(WINDOWS_M[-2:])
        for size in sizes:
            window, may_grow = self._window(start, *size, opened), size in WINDOWS_M[:-2] and size[0] < enough_m
            reach = Reach(window, start, ends, float(limit_s), handicaps_s, within_m=enough_m, may_grow=may_grow)
            # The last window is coarser, so it is only for ends that no other window reaches.
            if not reach.at_edge or size[0] >= enough_m or (size == WINDOWS_M[-2] and len(reach.ways) == wanted):
                break
        return reach

    def _window(self, start: Point, margin_m: int, cell_m: int, opened: frozenset[int]) -> "Window":
        from .window import Window

        grid = Grid.around(start, margin_m=margin_m, cell_m=cell_m)
        key, features, is_large = (grid, opened), self._features, (margin_m, cell_m) in WINDOWS_M[-2:]
        kept: dict[object, Window] = vars(self._kept).setdefault(str(margin_m), {})
        window = kept.pop(key, None)
        if len(kept) == (LARGE_WINDOWS_KEPT if is_large else WINDOWS_KEPT):
            del kept[next(iter(kept))]
        with self._building[margin_m]:
            if (window := window or self._windows.get(key)) is None:
                own = features.within(grid.box, opened)
                window = self._windows[key] = Window(grid, own, self.terrain, self.pace, self._steepest_degrees)
                if is_large:
                    return_free_memory()
        kept[key] = window  # the last used goes last
        return window

    @cached_property
    def hazards(self) -> Hazards:
        return Hazards(self._extract, self._progress)

    def read_map(self) -> Path:
        """Called before many searches in threads, it can be interrupted. The cache keeps what it reads."""
        if self._features_file is None:
            grids = {Grid.around(place, margin_m=WINDOWS_M[-1][0], cell_m=WINDOWS_M[-1][1]) for place in self._places}
            boxes = sorted(grid.box.bounds for grid in grids)
            self._features_file = stored_features(self._extract, boxes, private=self._private, progress=self._progress)
        return self._features_file

    @property
    def _features(self) -> FeatureIndex:
        with self._reading:
            self._index = self._index or FeatureIndex(self.read_map())
        return self._index


def nearby_first(points: Sequence[Point]) -> list[int]:
    """The points' positions in an order in which those that share a window follow each other."""

    def windows(index: int) -> list[tuple[object, ...]]:
        grids = [Grid.around(points[index], margin_m=margin, cell_m=cell) for margin, cell in WINDOWS_M[:0:-1]]
        return [(grid.cell_degrees, grid.corner) for grid in grids]

    return sorted(range(len(points)), key=windows)
