"""The least that a drive which was not bought can take, so that bounds hold for the real drives."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..matrix import CRAWLED, ESTIMATED, Matrix
from ..plausibility import FASTEST_MPS
from ..survey import Place, Survey
from .unknown_drives import straight_m

GIVEN_DROP_OFF_M = 50  # how far a given drop-off is taken to lie from the road, where the provider does not say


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
