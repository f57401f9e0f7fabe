"""A cheap estimate of what a crew would save by walking on along the line, instead of back to the vehicle each time."""

from itertools import pairwise

from ..geo.distance import distances_m
from ..project.settings import Settings
from .document import PlanDocument, Stop
from .timetable import position

SLOWER = 1.25  # than a straight and level line: for detours and climbs
CLEAR_SHARE = 0.1  # of all the days' time


def teams_saved_by_walking_on(document: PlanDocument, settings: Settings) -> int | None:
    """None unless the plan returns to the vehicle after every pylon, and the saving is clear."""
    if settings.walk_spans or settings.walk_loops or settings.drone or len(document.teams) < 2:
        return None
    stops = {stop.index: stop for team in document.teams for stop in team.stops}
    spans = (ends for line in document.lines for ends in pairwise(line.indices) if stops.keys() >= set(ends))
    share = sum(_saved_s(stops[one], stops[other], settings) for one, other in spans) / max(1, document.total_seconds)
    return int(share * len(document.teams)) or None if share >= CLEAR_SHARE else None


def _saved_s(one: Stop, other: Stop, settings: Settings) -> float:
    """The walk down from one pylon and up to the other, less the walk between them."""
    start, end = position(one), position(other)
    if not (start and end) or (span_m := distances_m(*start, *end)) > settings.span_limit:
        return 0
    first_s, second_s = ((stop.up_seconds + stop.down_seconds) / 2 for stop in (one, other))
    return max(0, first_s + second_s - SLOWER * span_m / settings.off_trail_speed)
