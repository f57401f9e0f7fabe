"""Crawled times that cannot be right."""

import math
from collections.abc import Iterable

import numpy as np

from ..geo.distance import distances_m
from ..geo.points import Point
from ..messages import Message, counted, some_of
from .providers.base import Pair
from .store import Leg, StoredDrives
from .survey import Survey

EXTREME_DETOUR = 10  # times the straight line, and also at least this much longer:
WALK_DETOUR_M = 3_000
DRIVE_DETOUR_M = 30_000
FASTEST_MPS = 180 / 3.6
SHORT_DRIVE_M = 500
RUNNING_MPS = 3.0
SHORT_WALK_M = 30  # below this, rounding to whole seconds and metres makes any speed possible


def is_at_car_speed(leg: Leg) -> bool:
    return SHORT_WALK_M < leg.metres < math.inf and leg.metres > RUNNING_MPS * leg.seconds


def walk_warning(pair: Pair, leg: Leg) -> Message | None:
    straight_m = distances_m(*pair[0], *pair[1])
    if is_at_car_speed(leg):
        return Message("travel.walk_at_car_speed")
    if leg.metres > max(EXTREME_DETOUR * straight_m, straight_m + WALK_DETOUR_M):
        return Message("travel.walk_with_detour")
    return None


def drive_warnings(survey: Survey, table: StoredDrives) -> list[Message]:
    """Warnings that name the drives to check. `table` is over the survey's points."""
    if table.metres is None:
        return []
    names = _point_names(survey)
    points = survey.points
    lons, lats = np.array(points).T
    found: dict[Message, list[Message]] = {}
    for row, origin in enumerate(points):
        straight_m = distances_m(*origin, lons, lats)
        seconds, metres = table.seconds[row], np.where(np.isfinite(table.seconds[row]), table.metres[row], 0)
        problems = {
            Message("travel.extreme_detour"): metres
            > np.maximum(EXTREME_DETOUR * straight_m, straight_m + DRIVE_DETOUR_M),
            Message("travel.too_fast"): metres > np.maximum(FASTEST_MPS * seconds, SHORT_DRIVE_M),
        }
        for problem, cells in problems.items():
            found.setdefault(problem, []).extend(
                Message(
                    "travel.drive_with_figures",
                    origin=names[origin],
                    destination=names[points[column]],
                    km=metres[column] / 1000,
                    seconds=seconds[column],
                )
                for column in np.flatnonzero(cells)
            )
    return [
        Message(
            "travel.implausible_drives", drives=counted(len(drives), "drive"), problem=problem, names=some_of(drives, 3)
        )
        for problem, drives in found.items()
        if drives
    ]


def drive_names(survey: Survey, pairs: Iterable[Pair]) -> list[Message]:
    """Such as `A 1 to the office`, for pairs of the survey's points."""
    names = _point_names(survey)
    return [Message("travel.drive", origin=names[origin], destination=names[end]) for origin, end in pairs]


def _point_names(survey: Survey) -> dict[Point, str]:
    """A shared drop-off is named after its first pylon."""
    names = {place: f"{place.lon:.5f},{place.lat:.5f}" for place in survey.launch_places or ()}
    names |= {site.asked: str(site.pylon.id) for site in reversed(survey.sites)}
    return names | {survey.office.position: Message("travel.the_office")}
