"""What the crawled drives tell about those that were not crawled: guesses, and the least and most they can take."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...geo.distance import distances_m
from ...geo.points import Point
from ..matrix import CRAWLED, ESTIMATED, Matrix
from ..plausibility import FASTEST_MPS
from ..providers.base import Pair
from ..survey import Place, Survey

QUICK_SHARE = 0.1  # an optimistic guess is as quick per metre as the quickest tenth of the crawled ones
NEAR_M = 200  # shorter hops say little about speed
GIVEN_DROP_OFF_M = 50  # how far a given drop-off is taken to lie from the road, where the provider does not say


@dataclass(frozen=True)
class Guesses:
    """Seconds among the points, equal to the crawled value wherever there is one."""

    unknown: NDArray[np.bool_]
    optimistic_s: NDArray[np.float32]
    upper_s: NDArray[np.float32]  # along a chain of crawled drives, so the direct drive cannot be slower

    def blend_s(self, pessimism: float) -> NDArray[np.float32]:
        """The optimistic times at 0, the upper bounds at 1, and a mix in between."""
        margin_s = np.subtract(self.upper_s, self.optimistic_s, where=self.unknown, out=np.zeros_like(self.upper_s))
        return np.asarray(self.optimistic_s + pessimism * margin_s, np.float32)


def straight_m(points: Sequence[Point]) -> NDArray[np.float32]:
    lons, lats = np.array([point.lon for point in points]), np.array([point.lat for point in points])
    return np.array([distances_m(lon, lat, lons, lats).astype(np.float32) for lon, lat in points])


def mark_refused(drives_s: NDArray[np.float32], points: Sequence[Point], refused: Iterable[Pair]) -> None:
    """A drive that the provider refuses to time cannot be planned with."""
    number = {point: index for index, point in enumerate(points)}
    for origin, destination in refused:
        if origin in number and destination in number:
            drives_s[number[origin], number[destination]] = np.inf


def upper_bounds(crawled_s: NDArray[np.float32]) -> NDArray[np.float32]:
    """The drives, with the quickest chain of crawled ones for each that was not crawled.

    `crawled_s` has nan for those and 0 on its diagonal, and holds the office's whole row and column.
    """
    return np.where(np.isnan(crawled_s), _chains_s(crawled_s), crawled_s)


def guess_drives(crawled_s: NDArray[np.float32], apart_m: NDArray[np.float32]) -> Guesses:
    """`crawled_s` is as for `upper_bounds`."""
    unknown, upper_s = np.isnan(crawled_s), upper_bounds(crawled_s)
    # Roads mostly take as long either way, so the crawled way back is used for the way there.
    both_ways_s = _chains_s(np.where(unknown, crawled_s.T, crawled_s))
    optimistic_s = np.maximum(apart_m * _quick_pace(crawled_s, apart_m), _lower_bounds_s(crawled_s, both_ways_s))
    optimistic_s = np.where(np.isfinite(crawled_s.T), crawled_s.T, optimistic_s)
    optimistic_s = np.minimum(optimistic_s, np.minimum(both_ways_s, upper_s))
    return Guesses(unknown, np.where(unknown, optimistic_s, crawled_s), upper_s)


def _chains_s(drives_s: NDArray[np.float32]) -> NDArray[np.float32]:
    cells = np.nonzero(np.isfinite(drives_s))
    graph = csr_array((drives_s[cells].astype(np.float64) + 1e-3, cells), shape=drives_s.shape)  # 0 would be no edge
    return np.asarray(dijkstra(graph), np.float32)


def _quick_pace(crawled_s: NDArray[np.float32], apart_m: NDArray[np.float32]) -> np.float32:
    long_enough = np.isfinite(crawled_s) & (apart_m > NEAR_M)
    return np.float32(
        np.quantile(crawled_s[long_enough] / apart_m[long_enough], QUICK_SHARE) if long_enough.any() else 0
    )


def _lower_bounds_s(crawled_s: NDArray[np.float32], chains_s: NDArray[np.float32]) -> NDArray[np.float32]:
    """The triangle inequality: i to j takes at least a crawled i to k less j to k, and likewise from k."""
    lower_s = np.zeros_like(chains_s)
    for point in range(len(chains_s)):
        to = np.flatnonzero(np.isfinite(crawled_s[point]))
        lower_s[point] = np.maximum(lower_s[point], (crawled_s[point, to] - chains_s[:, to]).max(axis=1))
        origins = np.flatnonzero(np.isfinite(crawled_s[:, point]))
        lower_s[:, point] = np.maximum(
            lower_s[:, point], (crawled_s[origins, point, None] - chains_s[origins]).max(axis=0)
        )
    return lower_s


def at_floors(matrix: Matrix, survey: Survey, *, factor: float, road_limit_m: float) -> Matrix:
    """The matrix with each estimated drive as the straight line between the roads, at the highest plausible speed.

    `factor` is the calibration's. If any crawled drive is quicker still, its speed is used instead.
    """
    off_road_m = np.array([0, *(_off_road_m(site, road_limit_m) for site in survey.places)], np.float32)
    least_m = np.maximum(between_nodes_m(survey) - off_road_m[:, None] - off_road_m, 0)
    measured = (matrix.source == CRAWLED) & (least_m > 0)
    measured[0] = measured[:, 0] = False  # calibration adds an offset to the office's legs alone
    pace = float((matrix.drive_s[measured] / least_m[measured]).min(initial=factor / FASTEST_MPS))
    floor_s = np.maximum(np.floor(least_m * pace - factor), 0)  # a stored time may have been rounded down
    drive_s = np.where(matrix.source == ESTIMATED, np.minimum(floor_s, matrix.drive_s), matrix.drive_s)
    return replace(matrix, drive_s=drive_s.astype(np.float32))


def between_nodes_m(survey: Survey) -> NDArray[np.float32]:
    return straight_m([survey.office.position, *(site.asked for site in survey.places)])


def _off_road_m(site: Place, road_limit_m: float) -> float:
    """A service times a drive from the nearest road, and two points far apart may have the same one."""
    if site.road_m is not None:
        return site.road_m
    return GIVEN_DROP_OFF_M if site.drop_source == "given" else road_limit_m
