"""Sets up the choice of halts: from the settings, the published plan's halts and the planner's own routes."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from ..access.halts.chooser import HaltChooser
from ..access.halts.drone import inspection_s, usable_battery_s
from ..access.halts.model import Halt, Itinerary, Station
from ..access.halts.no_fly import NoFly
from ..access.halts.parking import Parking
from ..errors import InputError
from ..geo.points import Point, rounded
from ..messages import Message, some_of
from ..plans.document import Stop
from ..plans.timetable import drop_off, launch_point, position
from ..progress import Progress
from ..project.settings import Settings, flag
from ..sites.crew_model import CrewList, OwnRoutes
from ..sites.model import PylonIndex
from ..sites.span_rules import SpanRule
from ..travel.matrix import Matrix
from ..travel.survey import Survey
from ..units import clock
from .baseline import Baseline
from .shifts import longest_workday_s, usable_workday_s


def uses_halts(settings: Settings) -> bool:
    return settings.walk_loops or settings.drone


def check_ways_of_working(settings: Settings) -> None:
    if settings.walk_spans and uses_halts(settings):
        raise InputError(Message("halts.not_with_spans", flag=flag("drone" if settings.drone else "walk_loops")))
    if settings.halt_time >= usable_workday_s(settings):
        raise InputError(Message("halts.halt_fills_the_day"))
    if settings.drone:
        NoFly.from_settings(settings)


def halt_chooser(
    settings: Settings,
    survey: Survey,
    matrix: Matrix,
    rules: Sequence[SpanRule],
    progress: Progress,
    walk_factor: float = 1.0,
    crews: CrewList | None = None,
) -> HaltChooser:
    """`survey` and `matrix` have a node for each launch place. `walk_factor` is the crews' pace, for loops."""
    speeds = {name: getattr(settings, name) / walk_factor for name in ("path_speed", "off_trail_speed")}
    climbs = {name: getattr(settings, name) * walk_factor for name in ("climb_up", "climb_down")}
    settings = settings.model_copy(update=speeds | climbs)
    parking = Parking(survey, matrix, workday_s=longest_workday_s(settings, crews), halt_s=round(settings.halt_time))
    shortest_s = min((inspection_s(pylon, settings) for pylon in parking.pylons), default=0)
    if settings.drone and shortest_s >= usable_battery_s(settings):
        usable, inspect = clock(usable_battery_s(settings)), clock(shortest_s)
        raise InputError(Message("halts.battery_too_short", usable=usable, inspect=inspect))
    return HaltChooser(parking, settings, rules, progress)


def unused_flags(settings: Settings) -> list[Message]:
    given, needs = settings.model_fields_set, {"lunch_at": "lunch"}
    needs |= dict.fromkeys(("drone_range", "battery", "no_fly"), "drone")
    no_spans = settings.spans and not (settings.walk_spans or settings.walk_loops)
    return [Message("stages.spans_unused")] * bool(no_spans) + [
        Message("halts.unused", flag=flag(name), needed=flag(needed))
        for name, needed in needs.items()
        if name in given and not getattr(settings, needed)
    ]


def unchecked(chooser: HaltChooser, pylons: Collection[int], settings: Settings) -> list[Message]:
    """What the inputs did not allow to be checked for these pylons."""
    found, survey = [], chooser.parking.survey
    if settings.walk_loops:
        lacking = [] if settings.osm else [Message("access.unchecked_barriers")]
        lacking += [] if settings.dem else [Message("access.unchecked_slopes")]
        found += [Message("halts.loops_unchecked", what=what) for what in lacking]
    if chooser.drone is None or not pylons:
        return found
    if survey.launch_places is None:
        found.append(Message("halts.drop_offs_only_until_crawl" if settings.osm else "halts.drop_offs_only"))
    if settings.no_fly and settings.datum in ("gcj02", "bd09"):
        found.append(Message("halts.no_fly_datum", file=settings.no_fly.name, datum=settings.datum))
    if unlocated := [index for index in sorted(pylons) if not chooser.parking.is_located(index)]:
        names = some_of([str(survey.sites[index - 1].pylon.id) for index in unlocated])
        found.append(Message("halts.no_roadside", names=names))
    sites = [survey.sites[index - 1].pylon for index in sorted(pylons)]
    unknown = np.isnan(chooser.drone.terrain.heights_m(*np.array([site.position for site in sites]).T))
    if unknown.all():
        found.append(Message("halts.sight_unchecked"))
    elif unknown.any():
        names = some_of([str(site.id) for site, is_unknown in zip(sites, unknown, strict=True) if is_unknown])
        found.append(Message("halts.sight_partly_unchecked", names=names))
    if long := [str(site.id) for site in sites if inspection_s(site, settings) >= usable_battery_s(settings)]:
        found.append(Message("halts.too_long_for_battery", names=some_of(long)))
    return found


def published_halts(baseline: Baseline, parking: Parking, pylons: Collection[int]) -> list[Itinerary]:
    """The published plan's halts with these of today's pylons, and today's positions."""
    itineraries = []
    for stops in baseline.outings_with(pylons):
        today = {stop.index: index for stop in stops if (index := baseline.index_today(stop.index)) and index in pylons}
        if vehicle := drop_off(stops[0]):
            place = parking.place_at(vehicle) or next(iter(today.values()))
            moved = {vehicle: parking.point(place)}
            itineraries.append(Itinerary(place, tuple(_stations(stops, today, moved, parking))))
    return itineraries


def _stations(
    stops: Sequence[Stop], today: Mapping[PylonIndex, PylonIndex], moved: dict[Point, Point], parking: Parking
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


def sharing_groups(pylons: Iterable[PylonIndex], own: OwnRoutes) -> list[set[PylonIndex]]:
    """The pylons in groups that may share a halt: those of one own route, or with the same crew and date."""
    routes = {pylon: route for route in own.routes for pylon in route.pylons}
    groups: dict[object, set[PylonIndex]] = {}
    for pylon in pylons:
        groups.setdefault(routes.get(pylon) or own.pins.get(pylon), set()).add(pylon)
    return list(groups.values())


def in_typed_order(halts: Sequence[Halt], order: Sequence[int], chooser: HaltChooser) -> Iterator[Halt]:
    """A halt stays as far as its pylons follow each other in that order."""
    halt_of = {pylon: halt for halt in halts for pylon in halt.pylons}
    for _, group in groupby(order, key=lambda pylon: id(halt_of[pylon])):
        halt = halt_of[(pylons := list(group))[0]]
        forth = halt.itinerary
        back = forth._replace(stations=forth.stations[::-1])
        parts = (
            halt if each == forth and halt.pylons == pylons else chooser.part_of(each, pylons) for each in (forth, back)
        )
        whole = next((part for part in parts if part and part.pylons == pylons), None)
        yield from [whole] if whole else (each for pylon in pylons for each in chooser.choose([pylon]))
