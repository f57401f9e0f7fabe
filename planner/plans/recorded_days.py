"""Planned against real: finds the route that each recorded day followed, and the margin that those days needed."""

import datetime as dt
import math
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..calibration.model import DayTimes, RecordedDay
from ..sites.identity import identities, recognised
from ..sites.model import Pylon
from .document import PlanDocument, Team
from .timetable import identities_in, workday_s

SHARE_OF_DAYS = 0.9


class Visited(NamedTuple):
    day: RecordedDay
    surely: Collection[int]  # by today's indices
    perhaps: Collection[int]


def add_plans(days: Sequence[Visited], plans: Iterable[tuple[dt.date, PlanDocument]], pylons: Sequence[Pylon]) -> None:
    """`plans` come with the dates of their publication, the newest first. No more are read than the days need."""
    best: dict[int, tuple[float, ...]] = {}
    for published, plan in plans if days else ():
        today = recognised(identities_in(plan), identities(pylons))
        routes = [(team, {today.get(stop.index, -stop.index) for stop in team.stops}) for team in plan.teams]
        for number, visited in enumerate(days):
            for team, stops in routes:
                if (fit := _fit(visited, team, stops, published)) > best.get(number, ()):
                    best[number] = fit
                    _compare(visited, team, stops, plan)
        if published < min(visited.day.date for visited in days):  # this one was in force on the earliest day
            break


def margin_needed(days: Sequence[RecordedDay]) -> float | None:
    """In whole percent. A day that overran needed its plan cut by the share by which the plan fell short."""
    needs = [
        max(0.0, 1 - day.planned.seconds / day.real.seconds) if day.real.seconds > day.workday_seconds else 0.0
        for day in days
        if day.as_planned and day.planned and day.workday_seconds
    ]
    return math.ceil(round(100 * np.quantile(needs, SHARE_OF_DAYS, method="inverted_cdf"), 6)) / 100 if needs else None


def _fit(visited: Visited, team: Team, stops: set[int], published: dt.date) -> tuple[float, ...]:
    """Greater for a likelier route; empty for one that has too little in common with the day."""
    own, date = visited.surely or visited.perhaps, visited.day.date
    if stops.isdisjoint(own):
        return ()
    shared = len(stops.intersection([*visited.surely, *visited.perhaps]))
    if 2 * shared < min(len(own), len(stops)):
        return ()
    likeness = shared / len(stops.union(visited.surely))
    return team.date == date, published <= date, likeness, -abs(((team.date or date) - date).days)


def _compare(visited: Visited, team: Team, stops: set[int], plan: PlanDocument) -> None:
    day = visited.day
    day.planned = DayTimes(
        pylons=len(team.stops),
        seconds=team.seconds,
        drive_seconds=team.drive_seconds,
        walk_seconds=team.walk_seconds,
        inspect_seconds=team.inspect_seconds + team.flight_seconds,  # a track cannot tell the two apart
    )
    day.workday_seconds = workday_s(plan, team)
    day.as_planned = day.is_whole and set(visited.surely) <= stops <= {*visited.surely, *visited.perhaps}
