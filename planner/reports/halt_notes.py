"""What the sheets and the summary say of loops, flights and lunch, and of closed land, fords and seasonal closures."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from ..geo.distance import distances_m
from ..geo.points import Point
from ..messages import Message, counted
from ..plans.document import PlanDocument, Stop, Team
from ..plans.timetable import Visit, clock_time, drop_off, label, launch_point, outings, position
from ..sites.model import PylonIndex
from .publication import Publication
from .words import Words

_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw")


def halt_headings(publication: Publication, team: Team, day: Sequence[Visit]) -> dict[PylonIndex, str]:
    """For the first stop of each loop or set of flights, by its pylon's index.

    The other stops of such a day get headings too, or they would seem to belong to the loop above them.
    """
    back_s = {visit.stop.index: visit.back_at_vehicle_s for visit in day}
    headings = {
        stops[0].index: _heading(publication, stops, back_s[stops[0].index])
        for stops in outings(team)
        if stops[0].by in ("loop", "drone")
    }
    for by, run in groupby(team.stops if headings else (), key=lambda stop: stop.by):
        if by == "road":
            stops = list(run)
            first, last = stops[0].halt, stops[-1].halt
            key = "halt_single" if first == last else "halts_single"
            headings[stops[0].index] = publication.words(key, first=first, last=last)
    return headings


def _heading(publication: Publication, stops: Sequence[Stop], back_s: int) -> str:
    words, flights = publication.words, {stop.flight.number for stop in stops if stop.flight}
    walks = [walk for stop in stops for walk in (stop.walk, stop.span_walk, stop.walk_back) if walk]
    is_walked = stops[-1].down_seconds or any(launch_point(stop) != drop_off(stop) for stop in stops)
    kind = "halt_loop" if not flights else "halt_walk_and_fly" if is_walked else "halt_roadside"
    parts = [words(kind, halt=stops[0].halt), words("pylons_n", n=len(stops))]
    parts += [words("flights_n", n=len(flights))] if flights else []
    if metres := sum(walk.metres for walk in walks):
        key = "halt_walk_and_climb" if publication.document.times.elevation else "halt_walk"
        parts.append(words(key, km=metres / 1000, up=sum(walk.ascent_metres for walk in walks)))
    return " · ".join([*parts, words("halt_back", clock=clock_time(publication.start, back_s))])


def flight_note(publication: Publication, visit: Visit) -> str:
    """The flight, where the pilot sees the pylon, and the launch point if the crew has just walked there."""
    stop, words = visit.stop, publication.words
    launch, top = launch_point(stop), position(stop)
    if not (stop.flight and launch and top):
        return ""
    metres, direction = round(distances_m(*launch, *top)), words(f"compass_{_direction(launch, top)}")
    note = words("flight_to", n=stop.flight.number, metres=metres, direction=direction)
    if stop.up_seconds and not visit.is_roadside:
        return words("flight_from", flight=note, lat=stop.flight.launch_lat, lon=stop.flight.launch_lon)
    return note


def _direction(start: Point, end: Point) -> str:
    east = ((end.lon - start.lon + 180) % 360 - 180) * math.cos(math.radians(start.lat))
    return _COMPASS[round(math.atan2(east, end.lat - start.lat) / math.tau * len(_COMPASS)) % len(_COMPASS)]


def next_in_halt(publication: Publication, stop: Stop, following: Stop, name: str) -> str:
    if following.flight is None:
        key = "land_and_walk_on" if stop.flight else "walk_on_in_loop"
    elif following.up_seconds:
        key = "land_and_walk_to_launch" if stop.flight else "walk_to_launch"
    elif stop.flight is None:
        key = "launch_here"
    else:
        key = "fly_on" if stop.flight.back_seconds is None else "change_battery"
    return publication.words(key, pylon=name)


def lunch_note(publication: Publication, visit: Visit) -> str | None:
    if (lunch := visit.lunch) is None:
        return None
    first, last = (clock_time(publication.start, lunch.start_seconds + each) for each in (0, lunch.seconds))
    return publication.words("lunch_at_vehicle" if lunch.at_vehicle else "lunch_here", first=first, last=last)


def drone_note(publication: Publication, team: Team) -> str:
    flights = {stop.flight.number for stop in team.stops if stop.flight}
    if not flights:
        return ""
    words, is_checked = publication.words, publication.document.times.elevation
    return words.sentences([words("sheet_flights", n=len(flights)), "" if is_checked else words("sheet_no_sight")])


def halt_counts(document: PlanDocument) -> Iterator[Message]:
    """How much of the plan is walked in loops, and how much is flown."""
    every = (stops for team in document.teams for stops in outings(team))
    if loops := [count for stops in every if (count := sum(stop.by == "loop" for stop in stops)) > 1]:
        yield Message("halts.loops_summary", loops=len(loops), pylons=counted(sum(loops), "pylon"))
    if flown := [stop for team in document.teams for stop in team.stops if stop.flight]:
        flights = sum(stop.flight.back_seconds is not None for stop in flown if stop.flight)
        places = len(set(map(launch_point, flown)))
        yield Message("halts.flights_summary", pylons=counted(len(flown), "pylon"), places=places, flights=flights)


def caution_notes(publication: Publication, team: Team) -> list[str]:
    """A sentence for each kind, which names the stops."""
    words, found = publication.words, dict[str, tuple[dict[str, None], dict[str, None]]]()
    ends = [(label(stop), stop.cautions) for stop in team.stops]
    for name, cautions in [*ends, (publication.office_name or words("office"), team.return_cautions)]:
        for each in cautions:
            places, details = found.setdefault(each.kind, ({}, {}))
            places[name] = details[each.detail] = None
    return [
        words(f"caution_{kind}", places=words.listed(list(places)), details=_in_brackets(words, list(details)))
        for kind, (places, details) in sorted(found.items(), key=lambda each: each[0] != "permit")
    ]


def _in_brackets(words: Words, details: list[str]) -> str:
    return words("caution_details", details=words.listed(list(filter(None, details)))) if any(details) else ""
