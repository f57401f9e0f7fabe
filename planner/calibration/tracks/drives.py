"""Puts the recorded drives beside the crawled times of the same drives."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ...geo.distance import earth_centred_m
from ...geo.points import Point
from ...travel.matrix import CRAWLED, ESTIMATED, Matrix
from ...travel.survey import Survey
from ..fit import PLAUSIBLE_FACTORS
from ..model import Observation
from .judging import CrewDay
from .stopovers import SAME_PARKING_M

SHORTEST_S = 60  # the ends of a drive are only known to some ten seconds
LATEST_DRIVES = 1000  # enough for two numbers, and each one is drawn in the report


def recorded_drives(days: Sequence[CrewDay], survey: Survey, matrix: Matrix) -> list[Observation]:
    """Those between the office and drop-offs. One that is far off its crawled time was an errand, and is left out."""
    drops = KDTree(earth_centred_m(*np.array([site.drop for site in survey.sites]).reshape(-1, 2).T))
    usable = ESTIMATED if survey.provider == "estimate" else CRAWLED

    def node_at(point: Point | None) -> int | None:
        if point is None:
            return 0
        gap_m, position = drops.query(earth_centred_m(*point))
        return int(position) + 1 if gap_m <= SAME_PARKING_M else None

    found: list[Observation] = []
    for day in reversed(days):
        # A crew's second phone repeats the drives of its first.
        drives = (drive for phone in reversed(day.phones) for drive in phone.drives)
        legs = {(node_at(drive.origin), node_at(drive.destination)): drive.seconds for drive in drives}
        for (origin, destination), seconds in legs.items():
            if origin is None or destination is None or matrix.source[origin, destination] != usable:
                continue
            crawled_s = float(matrix.drive_s[origin, destination])
            if crawled_s >= SHORTEST_S and PLAUSIBLE_FACTORS[0] < seconds / crawled_s < PLAUSIBLE_FACTORS[1]:
                line, name = survey.sites[(destination or origin) - 1].pylon.id
                times = {"crawled_seconds": crawled_s, "observed_seconds": seconds}
                found.append(Observation(line=line, pylon=name, between_pylons=bool(origin and destination), **times))
        if len(found) >= LATEST_DRIVES:
            break
    return found
