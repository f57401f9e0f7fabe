"""Giving a plan's document its names and places."""

from collections import Counter
from collections.abc import Collection, Mapping
from itertools import pairwise

from ..geo.way import Way
from ..project.settings import Settings
from ..sites.order import line_orders
from ..travel.plausibility import FASTEST_MPS
from ..travel.providers.baidu import SHORTEST_ON_EMPTY_ROADS, chosen_tactics
from ..travel.survey import Survey
from .document import Done, Line, OfficeSite, PlanDocument, Stop, Times, Traffic, Unplanned, Walk
from .timetable import number_halts


def with_places(document: PlanDocument, survey: Survey, done: Collection[int], settings: Settings) -> PlanDocument:
    document = document.model_copy(deep=True)
    document.done = [Done(index=node, line="", pylon="") for node in sorted(done)]
    for entry in document.sites():
        site = survey.sites[entry.index - 1]
        (entry.line, entry.pylon), (entry.lon, entry.lat) = site.pylon.id, site.pylon.position
        entry.also = [str(name) for name in site.pylon.also]
        if isinstance(entry, Stop):
            entry.walk_source = site.walk_source
            if document.halts is None:
                (entry.drop_lon, entry.drop_lat), entry.walk = site.drop, walk_of(site.way)
        if isinstance(entry, Unplanned) and entry.cause == "unreachable" and site.fault and site.reason:
            entry.cause, entry.reason = site.fault, site.reason
            entry.road_metres = site.road_m if site.fault == "beyond_roads" else None
    for team in document.teams:
        number_halts(team)
    lon, lat = survey.office.position
    document.office = OfficeSite(name=survey.office.name, lon=lon, lat=lat)
    orders = line_orders(survey.pylons)
    document.lines = [Line(name=name, indices=[position + 1 for position in order]) for name, order in orders.items()]
    document.estimate = survey.provider == "estimate"
    document.times = Times(
        provider=survey.provider,
        map=settings.osm.name if settings.osm else None,
        elevation=bool(settings.dem),
        sparse=survey.sparse,
        floor_kmh=round(FASTEST_MPS * 3.6) if survey.sparse else None,
        traffic=_traffic(survey, settings),
        legs=document.times.legs,
        walks=Counter(stop.walk_source for team in document.teams for stop in team.stops if not stop.flight),
    )
    return document


def _traffic(survey: Survey, settings: Settings) -> Traffic | None:
    if survey.provider != "baidu":
        return "when_crawled" if survey.provider == "amap" else None
    if settings.baidu_service == "directionlite":
        return "perhaps_when_crawled"
    tactics = chosen_tactics(settings.baidu_service, settings.baidu_tactics)
    return "shortest_on_empty_roads" if tactics == SHORTEST_ON_EMPTY_ROADS else "when_crawled"


def with_span_ways(document: PlanDocument, ways: Mapping[tuple[int, int], Way]) -> PlanDocument:
    document = document.model_copy(deep=True)
    for team in document.teams:
        for before, stop in pairwise(team.stops):
            stop.span_walk = walk_of(ways.get((before.index, stop.index))) if stop.by == "span" else None
    return document


def walk_of(way: Way | None) -> Walk | None:
    if way is None:
        return None
    return Walk(
        metres=round(way.length_m),
        ascent_metres=round(way.ascent_m),
        descent_metres=round(way.descent_m),
        points=list(way.points),
    )
