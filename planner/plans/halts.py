"""Halts in the plan's document: from the router's one stop to a stop for each pylon, and back for the next plan."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from ..access.halts.model import Call, Halt, Outline, Station
from ..access.halts.parking import Parking
from ..geo.points import Point, rounded
from ..messages import Message
from ..project.settings import Settings
from ..sites.model import Pylon
from .baseline import Baseline
from .document import Flight, Halts, PlanDocument, Stop, Team
from .places import walk_of
from .timetable import after_inspection_s, drop_off, launch_point, outings, position, timed_team


def with_halts(document: PlanDocument, halts: Sequence[Halt], parking: Parking, settings: Settings) -> PlanDocument:
    """In `document`, the stop with index i is all of `halts[i - 1]`."""
    document = document.model_copy(deep=True)
    workday_s = document.workday_seconds - document.reserve_seconds
    document.teams = [_team(team, halts, parking, workday_s) for team in document.teams]
    for site in document.unplanned:
        (site.index,) = halts[site.index - 1].pylons  # a halt of several pylons always fits a day
    # Whatever the halts, a day holds the inspections and at least one halt.
    inspect_s, room_s = sum(team.inspect_seconds for team in document.teams), workday_s - round(settings.halt_time)
    fewest = max(1, math.ceil(inspect_s / room_s)) if document.teams and room_s > 0 else min(1, len(document.teams))
    document.proven_minimal = fewest == len(document.teams) and not document.overtime_seconds
    document.min_teams_bound = max(document.min_teams_bound, fewest)
    document.halts = Halts(loops=settings.walk_loops, drone=settings.drone, min_teams_bound=fewest)
    return document


def say_why_not_flown(document: PlanDocument, pylons: Sequence[Pylon], settings: Settings) -> None:
    """The reasons for leaving pylons out speak only of walking."""
    for site in document.unplanned if settings.drone else ():
        code = "halts.nor_flown_as_marked" if pylons[site.index - 1].on_foot else "halts.nor_flown"
        site.reason = Message(code, reason=site.reason, metres=settings.drone_range)


def _team(team: Team, halts: Sequence[Halt], parking: Parking, workday_s: int) -> Team:
    stops: list[Stop] = []
    flights = 0
    for whole in team.stops:
        halt = halts[whole.index - 1]
        for call in halt.calls:
            flights += bool(call.hop and call.hop.ready_s)
            stop = _stop(whole, halt, call, flights)
            stop.drop_lon, stop.drop_lat = parking.point(halt.place)
            stop.leg_seconds += after_inspection_s(stops[-1]) if stops else 0
            stops.append(stop)
        stops[-1].down_seconds = halt.walk_back.seconds
        stops[-1].walk_back = None if stops[-1].by == "road" else walk_of(halt.walk_back.way)
    last_leg_s = after_inspection_s(stops[-1]) + team.return_seconds
    return timed_team(team.number, stops, last_leg_s=last_leg_s, workday_s=workday_s)


def _stop(whole: Stop, halt: Halt, call: Call, flight_number: int) -> Stop:
    stop = whole.model_copy(update={"index": call.pylon, "inspect_seconds": call.inspect_s})
    stop.up_seconds, stop.continues = call.walk.seconds, call is not halt.calls[0]
    if stop.continues:
        stop.leg_seconds = stop.drive_seconds = stop.halt_seconds = 0
        stop.span_walk = walk_of(call.walk.way)
    else:
        stop.walk = walk_of(call.walk.way)
    stop.leg_seconds += call.walk.seconds
    if hop := call.hop:
        stop.by = "drone"
        stop.leg_seconds += hop.ready_s + hop.out_s
        stop.flight = Flight(
            number=flight_number,
            launch_lon=hop.launch.lon,
            launch_lat=hop.launch.lat,
            ready_seconds=hop.ready_s,
            out_seconds=hop.out_s,
            back_seconds=hop.back_s,
            metres=hop.metres,
        )
    elif len(halt.calls) > 1:
        stop.by = "loop"
    return stop


def published_halts(baseline: Baseline, parking: Parking, pylons: Collection[int]) -> list[Outline]:
    """The published plan's halts with these of today's pylons, and today's positions."""
    outlines = []
    for stops in (stops for team in baseline.document.teams for stops in outings(team)):
        today = {stop.index: index for stop in stops if (index := baseline.index_today(stop.index) or 0) in pylons}
        if today and (vehicle := drop_off(stops[0])):
            place = parking.place_at(vehicle) or next(iter(today.values()))
            moved = {vehicle: parking.point(place)}
            outlines.append(Outline(place, tuple(_stations(stops, today, moved, parking))))
    return outlines


def _stations(
    stops: Sequence[Stop], today: dict[int, int], moved: dict[Point, Point], parking: Parking
) -> Iterator[Station]:
    def stands_at(stop: Stop) -> Point:
        point = launch_point(stop) or position(stop)
        assert point
        return rounded(point)

    for point, group in groupby((stop for stop in stops if stop.index in today), key=stands_at):
        here = list(group)
        walked = [today[stop.index] for stop in here if not stop.flight]
        flown = tuple(today[stop.index] for stop in here if stop.flight)
        yield from (Station(parking.position(pylon), (pylon,)) for pylon in walked[:-1])
        yield Station(parking.position(walked[-1]) if walked else moved.get(point, point), tuple(walked[-1:]), flown)
