"""Which stays were inspections. Whatever could have been something else is left for the planner to confirm."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

import numpy as np

from ...geo.distance import distances_m
from ...geo.points import Point
from ...project.settings import Settings
from ...sites.inspections import Inspection
from ...sites.model import Pylon
from ..model import Doubt
from .dwells import AT_PYLON_M
from .model import PhoneDay, Stay, Wait
from .stopovers import SAME_PARKING_M

# Limits to a stay: so many seconds, or this share of the pylon's inspection time if that is longer.
SHORTEST_AT_GOAL, SHORTEST_ON_THE_WAY, LONGEST_ON_THE_WAY = (120, 0.25), (240, 0.6), (900, 1.8)
DRIFT_SPREADS = 0.4  # where a stay may have been a rest, its middle must be nearer by this share of its spread
NOISY_M = 18  # with such a spread, lunch at a pylon cannot be told from lunch some way off
AT_FOOT_M, FEWEST_AT_ROADSIDE, ALIKE, MOST_OTHER_HALTS = 12, 3, 1.8, 1  # see `_at_roadside`


@dataclass(frozen=True)
class CrewDay:
    """A crew's day, from all of its phones."""

    date: dt.date
    phones: list[PhoneDay]  # the one with the most inspections first
    stays_s: dict[int, int]  # by the position in the list of each pylon that was inspected
    doubts: dict[int, Doubt]
    flights: list[Wait] = field(default_factory=list)  # under `--drone`, the first phone's waits near pylons


def limit_s(limit: tuple[float, float], usual_s: float) -> float:
    return max(limit[0], limit[1] * usual_s)


def doubt_about(stay: Stay, usual_s: float) -> Doubt | None:
    """None for an inspection."""
    shortest_s = limit_s(SHORTEST_AT_GOAL, usual_s) + stay.unsure_s
    if not stay.is_goal:
        shortest_s = max(shortest_s, limit_s(SHORTEST_ON_THE_WAY, usual_s) + stay.unsure_s / 3)
    is_long = _is_long(stay, usual_s)
    doubts: dict[Doubt, bool] = {
        "off_duty": not stay.on_duty,
        "at_vehicle": not stay.on_foot,
        "not_close": stay.gap_m + (is_long or not stay.is_goal) * DRIFT_SPREADS * stay.spread_m > AT_PYLON_M,
        "two_pylons": stay.has_rival,
        "short": stay.seconds < shortest_s,
        "no_signal": stay.seconds - stay.unseen_s < shortest_s,
        "long": is_long and not (stay.is_goal and stay.parking and stay.spread_m <= NOISY_M),
    }
    return next((doubt for doubt, applies in doubts.items() if applies), None)


def _is_long(stay: Stay, usual_s: float) -> bool:
    return stay.seconds + stay.unsure_s > limit_s(LONGEST_ON_THE_WAY, usual_s)


def crew_days(days: Sequence[PhoneDay], pylons: Sequence[Pylon], settings: Settings) -> list[CrewDay]:
    """In the order of their dates. A day that came near no pylon is left out."""
    usual_s = [settings.inspect if pylon.inspect_s is None else pylon.inspect_s for pylon in pylons]
    positions = np.array([pylon.position for pylon in pylons]).reshape(-1, 2)
    by_date = defaultdict(list)
    for day in days:
        by_date[day.date].append(day)
    found = []
    for date, phones in sorted(by_date.items()):
        judged = [_judged(day, phones, usual_s, flies=settings.drone) for day in phones]
        for each in judged:
            for wait in _possible_flights(each, phones, flies=settings.drone):
                near = np.flatnonzero(distances_m(*wait.place, *positions.T) <= settings.drone_range).tolist()
                each.doubts.update({pylon: "drone" for pylon in near if pylon not in each.doubts})
                each.flights.extend([wait] if near and settings.drone else [])
        found += _by_crew(date, judged)
    return [day for day in found if day.stays_s or day.doubts]


def inspections_in(days: Sequence[CrewDay]) -> set[Inspection]:
    return {Inspection(pylon, day.date) for day in days for pylon in day.stays_s}


def _judged(day: PhoneDay, phones: Sequence[PhoneDay], usual_s: Sequence[float], *, flies: bool) -> CrewDay:
    judged = CrewDay(day.date, [day], {}, dict.fromkeys(day.hidden, "no_signal"))
    at_roadside = [] if flies else _at_roadside(day, phones, usual_s)
    for stay in sorted(day.stays, key=lambda stay: stay.seconds):
        if flies and stay.on_duty and _is_long(stay, usual_s[stay.pylon]):
            judged.doubts[stay.pylon] = "drone"
        elif (doubt := doubt_about(stay, usual_s[stay.pylon])) and stay not in at_roadside:
            judged.doubts[stay.pylon] = doubt
        else:
            judged.stays_s[stay.pylon] = stay.seconds
    return judged


def _at_roadside(day: PhoneDay, phones: Sequence[PhoneDay], usual_s: Sequence[float]) -> list[Stay]:
    """Beside a road, no phone shows whether anybody got out, and one stop there may have been for anything.

    They were inspections if they make up most of the day's stays, each at the very foot of a pylon and about as long
    as the others, and if the crew made hardly any other stopover.
    """
    stays = [
        stay
        for stay in day.stays
        if stay.on_duty and stay.parking and distances_m(*stay.parking, *stay.place) < SAME_PARKING_M
        if stay.gap_m <= AT_FOOT_M and not stay.has_rival and stay.seconds - stay.unseen_s >= SHORTEST_ON_THE_WAY[0]
        if stay.seconds <= limit_s(LONGEST_ON_THE_WAY, usual_s[stay.pylon])
        if _walked_to(stay.parking, phones) <= {stay.pylon}  # or else this is the driver, who waits for the others
    ]
    shares = [stay.seconds / max(1, usual_s[stay.pylon]) for stay in stays]
    alike = [stay for stay, share in zip(stays, shares, strict=True) if 1 / ALIKE < share / median(shares) < ALIKE]
    counted = [*alike, *(stay for stay in day.stays if not doubt_about(stay, usual_s[stay.pylon]))]
    places, count = [stay.place for stay in counted], len({stay.pylon for stay in alike})
    other_halts = sum(wait.at_vehicle and not _is_among(wait.place, places) for wait in day.waits)
    is_series = count >= FEWEST_AT_ROADSIDE and 2 * count > len({stay.pylon for stay in counted})
    return alike if is_series and other_halts <= MOST_OTHER_HALTS else []


def _possible_flights(judged: CrewDay, phones: Sequence[PhoneDay], *, flies: bool) -> list[Wait]:
    """Without `--drone`, only the waits at the vehicle that no inspection explains."""
    (day,) = judged.phones
    if flies:  # the foot of a pylon may be a launch place too; its time is that of the stay
        launches = (stay.place for stay in day.stays if judged.doubts.get(stay.pylon) == "drone")
        return [*day.waits, *(Wait(place=place, at_vehicle=False, seconds=0, break_s=0) for place in launches)]
    explained = [stay.place for stay in day.stays if stay.pylon in judged.stays_s]
    waits = (wait for wait in day.waits if wait.at_vehicle and not _is_among(wait.place, explained))
    return [wait for wait in waits if not _walked_to(wait.place, phones)]


def _walked_to(parking: Point, phones: Sequence[PhoneDay]) -> set[int]:
    """The pylons that anybody walked to from this place, or came back from."""
    walks = (walk for day in phones for walk in day.walks if walk.parking and _is_among(parking, [walk.parking]))
    return {pylon for walk in walks for pylon in (walk.origin, walk.destination) if pylon is not None}


def _is_among(place: Point, others: Sequence[Point]) -> bool:
    return any(distances_m(*place, *other) < SAME_PARKING_M for other in others)


def _by_crew(date: dt.date, phones: Sequence[CrewDay]) -> list[CrewDay]:
    """Two phones belong to one crew if they share most of their pylons, or of their parking places."""
    crews: list[CrewDay] = []
    for phone in sorted(phones, key=lambda each: (-len(each.stays_s), not each.phones[0].is_whole)):
        if (crew := next((crew for crew in crews if _is_same_crew(crew, phone)), None)) is None:
            crews.append(crew := CrewDay(date, [], {}, {}, phone.flights))
        crew.phones.extend(phone.phones)
        crew.stays_s.update(phone.stays_s | crew.stays_s)
        crew.doubts.update(phone.doubts | crew.doubts)
    inspected = {pylon for crew in crews for pylon in crew.stays_s}
    for crew in crews:
        for pylon in inspected & crew.doubts.keys():
            del crew.doubts[pylon]
    return crews


def _is_same_crew(crew: CrewDay, phone: CrewDay) -> bool:
    if phone.stays_s:
        return 2 * len(phone.stays_s.keys() & crew.stays_s.keys()) > len(phone.stays_s)
    ours, theirs = (
        [drive.destination for drive in each.phones[0].drives if drive.destination] for each in (crew, phone)
    )
    shared = sum(_is_among(place, ours) for place in theirs)
    return 2 * shared > len(theirs)
