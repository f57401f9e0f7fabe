"""The modelled walks that cost a plan most, which are the ones worth a planner's correction."""

from dataclasses import dataclass
from itertools import groupby

from ..plans.document import PlanDocument, Stop

LONG_WALK_S = 3600  # there and back
TRACK_MPS = 12 / 3.6  # on a track of grade 2
MOST_LISTED = 8


@dataclass(frozen=True)
class CostlyWalks:
    """Neighbours on a line that each take a long walk. One track may serve them all."""

    stops: list[Stop]
    workday_s: int

    @property
    def seconds(self) -> int:
        return sum(map(walk_s, self.stops))

    @property
    def longest(self) -> Stop:
        return max(self.stops, key=walk_s)

    @property
    def teams_saved(self) -> float:
        """In workdays, if the vehicle drove each of these ways instead."""
        driven_s = sum(2 * stop.walk.metres / TRACK_MPS for stop in self.stops if stop.walk)
        return (self.seconds - driven_s) / self.workday_s


def walk_s(stop: Stop) -> int:
    return stop.up_seconds + stop.down_seconds


def costly_walks(document: PlanDocument) -> list[CostlyWalks]:
    """The most costly first. Times that the list or a track gives are known, and need no correction."""
    stops = (stop for team in document.teams for stop in team.stops if stop.walk_source in ("crawled", "estimated"))
    long = {stop.index: stop for stop in stops if stop.walk and walk_s(stop) > LONG_WALK_S}
    found = [
        CostlyWalks([long.pop(index) for index in list(run)], document.workday_seconds)
        for line in document.lines
        for is_long, run in groupby(line.indices, long.__contains__)
        if is_long
    ]
    return sorted(found, key=lambda walks: -walks.teams_saved)[:MOST_LISTED]
