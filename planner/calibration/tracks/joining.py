"""Which files are the parts of one day: an app was restarted, or began a new file when the last was full."""

from collections.abc import Mapping

from ...geo.distance import distances_m
from .model import End
from .motion import REST_S
from .reading import OVERLAP_S

AT_ONCE_S = 60
LONGEST_S = 24 * 3600
NEAR_M, FURTHEST_M, FASTEST_MPS = 100, 2000, 30  # from the end of one part to the start of the next


def chains(ends: Mapping[str, tuple[End, End]]) -> list[list[str]]:
    """The files, given with their first and last points, in groups that one phone recorded in turn."""
    found: list[list[str]] = []
    going: list[list[str]] = []
    for file in sorted(ends, key=lambda file: (ends[file][0].seconds, file)):
        first, last = ends[file]
        going = [chain for chain in going if first.seconds - ends[chain[-1]][1].seconds < REST_S]
        fitting = [
            chain
            for chain in going
            if _goes_on(ends[chain[-1]][1], first) and last.seconds - ends[chain[0]][0].seconds < LONGEST_S
        ]
        if fitting:
            max(fitting, key=lambda chain: ends[chain[-1]][1].seconds).append(file)
        else:
            found.append([file])
            going.append(found[-1])
    return found


def _goes_on(end: End, start: End) -> bool:
    """At the office, one crew may come back before another sets out."""
    gap_s = start.seconds - end.seconds
    if gap_s <= -OVERLAP_S or (gap_s > AT_ONCE_S and (end.is_at_office or start.is_at_office)):
        return False
    return bool(distances_m(*end.place, *start.place) < NEAR_M + min(abs(gap_s) * FASTEST_MPS, FURTHEST_M))
