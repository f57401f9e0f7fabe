"""What differs between two plans."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from pydantic import BaseModel

from ..geo.distance import distances_m
from ..sites.identity import recognised
from ..sites.model import PylonId, PylonIndex
from ..sites.names import loose
from .document import Done, OfficeSite, PlanDocument, Reason, Site, Stop, Team, Unplanned
from .timetable import identities_in, position

_MOVED_FROM_M = 1.0
_CANCELLED_FOR = dt.timedelta(days=30)


class Cancelled(BaseModel):
    """A crew's day that was published, and has gone from the plan without being worked."""

    crew: int
    date: dt.date
    office: OfficeSite | None
    crew_name: str | None = None
    start: dt.time | None = None  # its crew's own

    @property
    def key(self) -> tuple[str, dt.date, OfficeSite | None]:
        return crew_key(self.crew, self.crew_name), self.date, self.office


def crew_key(number: int, name: str | None) -> str:
    """What stays the same of a crew from plan to plan."""
    return loose(name) if name else str(number)


class Changes(BaseModel):
    """The earlier plan's figures, and the pylons for which something has changed."""

    teams_before: int
    total_seconds_before: int
    range_seconds_before: int
    workday_seconds_before: int
    added: list[PylonId]
    removed: list[PylonId]
    moved: list[PylonId]
    renamed: list[tuple[PylonId, PylonId]] = []  # as it was called, and as it is
    now_done: list[PylonId]
    now_unplanned: list[PylonId]
    now_planned: list[PylonId]
    regrouped: list[PylonId]
    same_routes: int
    redated: list[int] = []  # the routes that go out on another date, or with another crew
    reasons: list[Reason] = []
    cancelled: list[Cancelled] = []  # by this plan or an earlier one, since a crew's calendar may have missed that


def compare(before: PlanDocument, after: PlanDocument, cancelled_before: Iterable[Cancelled] = ()) -> Changes:
    today = recognised(identities_in(before), identities_in(after))
    old = {today[site.index]: site for site in before.sites() if site.index in today}  # by today's index, as all below
    new = {site.index: site for site in after.sites()}
    old_routes = [tuple(today.get(stop.index, 0) for stop in team.stops) for team in before.teams]
    new_routes = [tuple(stop.index for stop in team.stops) for team in after.teams]
    lasts = {index: site.last or dt.date.min for index, site in old.items() if before.horizon}  # a campaign has none
    inspected = {index for index, last in lasts.items() if (new[index].last or dt.date.min) > last}

    def having(is_so: Callable[[Site, Site | None], object]) -> list[PylonId]:
        return [site.id for index, site in new.items() if is_so(site, old.get(index))]

    def became(kind: type[Site], site: Site, was: Site | None) -> bool:
        return isinstance(site, kind) and not isinstance(was, kind)

    return Changes(
        teams_before=len(before.teams),
        total_seconds_before=before.total_seconds,
        range_seconds_before=before.range_seconds,
        workday_seconds_before=before.workday_seconds,
        added=having(lambda _, was: was is None),
        removed=[site.id for site in before.sites() if site.index not in today],
        moved=having(lambda site, was: was and _has_moved(was, site)),
        renamed=[(old[index].id, site.id) for index, site in new.items() if old.get(index, site).id != site.id],
        now_done=having(lambda site, was: became(Done, site, was) or site.index in inspected),
        now_unplanned=having(lambda site, was: became(Unplanned, site, was)),
        now_planned=having(lambda site, was: isinstance(site, Stop) and isinstance(was, Done | Unplanned)),
        regrouped=[new[index].id for index in _regrouped(old_routes, new_routes, inspected)],
        same_routes=len(set(old_routes) & set(new_routes)),
        redated=_redated(before, after),
        reasons=after.regrouped_for,
        cancelled=_cancelled(before, after, cancelled_before, {was: new[index] for was, index in today.items()}),
    )


def changed_routes(before: PlanDocument, after: PlanDocument) -> list[tuple[Team | None, Team | None]]:
    """Each as it was and as it is, by its number. A route that has gone because it is done is no news."""

    def work(team: Team | None) -> object:
        return team and (team.crew, team.date or team.day, [(stop.line, stop.pylon) for stop in team.stops])

    old, new = ({team.number: team for team in plan.teams} for plan in (before, after))
    done = {site.id for site in after.done}
    lasts = {site.id: site.last for site in after.sites()} if before.horizon and after.horizon else {}
    gone = (team for team in before.teams if team.number not in new)
    undone = [
        team.number for team in gone if any(s.id not in done and lasts.get(s.id, s.last) == s.last for s in team.stops)
    ]
    pairs = ((old.get(number), new.get(number)) for number in sorted([*new, *undone]))
    return [(was, now) for was, now in pairs if work(was) != work(now)]


def _has_moved(before: Site, after: Site) -> bool:
    was, now = position(before), position(after)
    return bool(was and now and was != now and distances_m(*was, *now) > _MOVED_FROM_M)


def _regrouped(
    old: Sequence[Sequence[int]], new: Sequence[Sequence[PylonIndex]], inspected: Collection[int]
) -> list[PylonIndex]:
    """Pylons that left their group. Routes are paired by their overlap, so new team numbers alone change nothing."""
    stayed = set().union(*old).difference(inspected)
    new = [[index for index in route if index in stayed] for route in new]
    pairs = zip(new, successors(old, new), strict=True)
    return [index for route, place in pairs for index in route if place is None or index not in old[place]]


def successors(earlier: Sequence[Sequence[int]], routes: Sequence[Sequence[int]]) -> list[int | None]:
    """For each route, the place of the earlier one that it continues. The largest overlaps are paired first."""
    home = {stop: place for place, route in enumerate(earlier) for stop in route}
    overlaps = Counter((home[stop], new) for new, route in enumerate(routes) for stop in route if stop in home)
    pairs: dict[int, int] = {}
    for old, new in sorted(overlaps, key=lambda pair: (-overlaps[pair], pair)):
        if new not in pairs and old not in pairs.values():
            pairs[new] = old
    return [pairs.get(new) for new in range(len(routes))]


def _redated(before: PlanDocument, after: PlanDocument) -> list[int]:
    if {"fresh", "settings"} & set(after.regrouped_for) or bool(before.horizon) != bool(after.horizon):
        return []  # the numbers are new as well
    shifts = {team.number: (team.crew, team.date or team.day) for team in before.teams if team.crew}
    now = {team.number: (team.crew, team.date or team.day) for team in after.teams if team.crew}
    return [number for number, shift in now.items() if shifts.get(number, shift) != shift]


def _cancelled(
    before: PlanDocument, after: PlanDocument, earlier: Iterable[Cancelled], now: Mapping[PylonIndex, Site]
) -> list[Cancelled]:
    """`now` is by the earlier plan's indices."""
    visits = {(index, site.date if isinstance(site, Done) else site.last) for index, site in now.items()}
    dropped = [
        Cancelled(crew=team.crew, date=team.date, office=before.office, crew_name=team.crew_name, start=team.start)
        for team in before.teams
        if team.crew and team.date and not any((stop.index, team.date) in visits for stop in team.stops)
    ]
    planned = [(crew_key(team.crew, team.crew_name), team.date, after.office) for team in after.teams if team.crew]
    oldest = after.horizon.today - _CANCELLED_FOR if after.horizon else dt.date.min
    return [each for each in (*earlier, *dropped) if each.key not in planned and each.date >= oldest]
