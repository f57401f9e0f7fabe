"""Putting the office and the pylons on the map: where the vehicle stops, and whether it gets there."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from .. import cache
from ..errors import InputError
from ..geo.distance import distance_m, distances_m
from ..geo.points import Point, rounded
from ..messages import Message, counted, joined, some_of
from ..other_process import in_other_process
from ..progress import Progress
from ..sites.model import Office, Pylon
from ..travel.crawler import Crawler
from ..travel.providers.base import Pair, RefusedError, Request
from ..travel.providers.engine import Engine
from ..travel.store import Leg
from ..travel.survey import SurveyedPylon
from .dropoffs import DropOffChooser
from .foot.network import FootNetwork, nearby_first
from .foot.threads import THREADS, for_each_place

FAR_OFFICE_M = 1_000_000  # no crew drives this far and back in a day
OFF_ROAD_M = 50  # a given drop-off nearer to a road than this is on it
TRACK_MPS = 10 / 3.6  # on the unmapped track that leads to one further off
MANY_PLACES = 2000  # with fewer, a second process does not repay its start and its memory
POSITION_REFUSED = "access.position_refused"


def check_office_is_near(office: Office, pylons: Sequence[Pylon]) -> None:
    """Catch a swapped or mistyped office before any pair is paid for."""
    if pylons and (gap_m := _to_nearest_m(office.position, pylons)) > FAR_OFFICE_M:
        raise _off_the_map(office, pylons, Message("access.far_from_pylons", km=gap_m / 1000))


def places_of(offices: Sequence[Office], pylons: Sequence[Pylon]) -> list[Point]:
    """Around which the engine needs roads."""
    drops = [pylon.drop for pylon in pylons if pylon.drop]
    return [*(office.position for office in offices), *(pylon.position for pylon in pylons), *drops]


def find_drop_offs(
    pylons: Sequence[Pylon], office: Office, engine: Engine, network: FootNetwork, *, limit_m: float, progress: Progress
) -> list[SurveyedPylon]:
    """Each pylon with its drop-off on the extract's roads, or marked as beyond them. Buys nothing."""
    sites = [_with_permit(as_listed(pylon), network) for pylon in pylons]
    chooser = DropOffChooser(engine, office.position, network, limit_m=limit_m)
    terms = cache.key(__file__, engine.options("drive"))

    def with_drop_off(site: SurveyedPylon) -> SurveyedPylon:
        stop, way = chooser.choose(site.asked)
        if stop:
            return replace(site, asked=stop, drop=stop, drop_source="chosen", way=way)
        stored = network.stored.answer([terms, site.asked], lambda: _nearest_road(engine, site.asked))
        road = Point(*stored) if stored else None
        site = _on_roads(site, road, limit_m)
        if site.fault or road is None:
            return site
        if network.hazards.is_closed(road, to=site.asked) and not _is_known_to_crews(site.pylon):
            return replace(site, fault="permit", reason=Message("foot.permit_for_road"))
        return replace(site, asked=road)

    lacking = {index: site.asked for index, site in enumerate(sites) if not (site.pylon.drop or site.fault)}
    new = {index: place for index, place in lacking.items() if chooser.needs_search(place)}
    label = Message("access.choosing")
    progress.step(label, 0, len(new))  # a head start may end here
    is_shared = len(new) >= MANY_PLACES
    with in_other_process(partial(_choose_backwards, chooser, [*new.values()]), worth_it=is_shared):
        threads = 1 if is_shared else THREADS
        found = for_each_place(new, lambda index: with_drop_off(sites[index]), progress, label, threads=threads)
    found |= {index: with_drop_off(sites[index]) for index in lacking.keys() - new.keys()}
    return [found.get(index, site) for index, site in enumerate(sites)]


def _choose_backwards(chooser: DropOffChooser, places: Sequence[Point]) -> None:
    """Fills the cache from the other end, since the router holds Python's lock and threads gain little."""
    for at in reversed(nearby_first(places)):
        chooser.choose(places[at])


def _is_known_to_crews(pylon: Pylon) -> bool:
    """Only then is a pylon planned that needs a permit."""
    return (pylon.drop, pylon.up_s, pylon.down_s) != (None, None, None)


def _with_permit(site: SurveyedPylon, network: FootNetwork) -> SurveyedPylon:
    if _is_known_to_crews(site.pylon) or not (land := network.hazards.closed_land_at(site.pylon.position)):
        return site
    name = next(filter(None, land.values()), None)
    return replace(
        site, fault="permit", reason=Message("foot.permit_for", land=name) if name else Message("foot.permit")
    )


def check_office_on_map(office: Office, pylons: Sequence[Pylon], engine: Engine, *, limit_m: float) -> None:
    _check_office_on_roads(office, _nearest_road(engine, office.position), pylons, limit_m)


def place_pylons(
    sites: Sequence[SurveyedPylon], office: Office, crawler: Crawler, *, limit_m: float, progress: Progress
) -> list[SurveyedPylon]:
    """The sites, each with the reason if no crew gets there. Crawls the office's drives."""
    home, pylons = office.position, [site.pylon for site in sites]
    stops = [site.asked for site in sites if not site.fault]
    pairs = [(home, stop) for stop in stops] + [(stop, home) for stop in stops]
    legs = crawler.legs("drive", pairs, Message("access.office_drives"))
    if crawler.sender.refused and not legs:
        raise crawler.sender.refuses_everything()
    for (origin, _), leg in legs.items():
        if origin == home and leg.origin_used:
            _check_office_on_roads(office, leg.origin_used, pylons, limit_m)
            break
    unplaced = [site.drop_source == "pylon" for site in sites]
    roads = {stop: there.destination_used for stop in stops if (there := legs.get((home, stop)))}
    sites = [_with_reach(_on_roads(site, roads.get(site.asked), limit_m), home, legs, crawler) for site in sites]
    _warn_of_drop_offs(sites, crawler, progress)
    _warn_of_unchosen(list(compress(sites, unplaced)), crawler, progress)
    return sites


def as_listed(pylon: Pylon) -> SurveyedPylon:
    point = rounded(pylon.drop or pylon.position)
    return SurveyedPylon(pylon=pylon, asked=point, drop=point, drop_source="given" if pylon.drop else "pylon")


def _on_roads(site: SurveyedPylon, road: Point | None, limit_m: float) -> SurveyedPylon:
    """Account for the gap between the point asked for and the road that the provider used, which its time omits."""
    if road is None or site.fault == "permit":
        return site
    road_m = round(distances_m(*site.asked, *road))
    site = replace(site, road_m=road_m)
    if site.drop_source == "pylon":
        site = replace(site, drop=road, drop_source="chosen")
    if road_m > limit_m and site.drop_source != "recorded":  # a crew has driven there
        code = "access.drop_off_beyond_roads" if site.drop_source == "given" else "access.beyond_roads"
        reason = Message(code, road_m=road_m, limit_m=limit_m)
        return replace(site, fault="beyond_roads", reason=reason)
    if site.drop_source in ("given", "recorded") and road_m > OFF_ROAD_M:
        return replace(site, approach_s=round(road_m / TRACK_MPS))
    return site


def _with_reach(site: SurveyedPylon, home: Point, legs: dict[Pair, Leg], crawler: Crawler) -> SurveyedPylon:
    if site.fault:
        return site
    for pair, code in (((home, site.asked), "access.no_route_there"), ((site.asked, home), "access.no_route_back")):
        if said := crawler.sender.refused.get(("drive", pair)):
            reason = Message(POSITION_REFUSED, provider=crawler.provider.title, said=said)
            return replace(site, fault="unreachable", reason=reason)
        if pair in legs and math.isinf(legs[pair].seconds):
            return replace(site, fault="unreachable", reason=Message(code))
    return site


def _warn_of_drop_offs(sites: Sequence[SurveyedPylon], crawler: Crawler, progress: Progress) -> None:
    title = crawler.provider.title
    if refused := [str(site.pylon.id) for site in sites if site.reason and site.reason.code == POSITION_REFUSED]:
        progress.warn(Message("access.positions_refused", provider=title, names=some_of(refused)))
    if off_road := [
        Message("access.pylon_at", pylon=site.pylon.id, metres=site.road_m) for site in sites if site.approach_s
    ]:
        progress.warn(Message("access.off_road", names=some_of(off_road)))


def _warn_of_unchosen(sites: Sequence[SurveyedPylon], crawler: Crawler, progress: Progress) -> None:
    """`sites` have no drop-off from the list or from an extract."""
    title, lacking = crawler.provider.title, [site for site in sites if not site.fault]
    if unwalked := [site for site in lacking if site.drop_source == "pylon" and site.pylon.up_s is None]:
        progress.warn(Message("access.walk_not_counted", pylons=counted(len(unwalked), "pylon"), provider=title))
    if snapped := [site for site in lacking if site.drop_source == "chosen"]:
        progress.warn(Message("access.nearest_road_used", pylons=counted(len(snapped), "pylon"), provider=title))


def _nearest_road(engine: Engine, point: Point) -> Point | None:
    try:
        used = engine.ask(Request("drive", (point,), (point,))).origins_used
    except RefusedError:
        return None
    return used[0] if used else None


def _check_office_on_roads(office: Office, road: Point | None, pylons: Sequence[Pylon], limit_m: float) -> None:
    if road is None:
        raise _off_the_map(office, pylons, Message("access.map_without_roads"))
    if (gap_m := distance_m(office.position, road)) > limit_m:
        raise _off_the_map(office, pylons, Message("access.far_from_roads", km=gap_m / 1000), road)


def _off_the_map(office: Office, pylons: Sequence[Pylon], where: Message, road: Point | None = None) -> InputError:
    lon, lat = office.position
    message = Message("access.office_off_map", lon=lon, lat=lat, where=where)
    # Either the office alone is swapped, or the list is too and only the map can tell.
    known = [np.array(road)] if road else []
    known += [np.array(pylon.position) for pylon in pylons[:1]]
    if any(abs(place - (lat, lon)).max() < min(3.0, abs(place - (lon, lat)).max()) for place in known):
        return InputError(joined([message, Message("access.swapped")]))
    return InputError(joined([message, Message("access.check_office")]))


def _to_nearest_m(point: Point, pylons: Sequence[Pylon]) -> float:
    return float(distances_m(*point, *np.array([pylon.position for pylon in pylons]).T).min())
