"""The walk up to each pylon and down again."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..geo.distance import distances_m
from ..geo.points import rounded
from ..geo.way import Way
from ..messages import Message, counted, some_of
from ..progress import Progress
from ..travel.crawler import Crawler
from ..travel.plausibility import walk_warning
from ..travel.providers.base import Pair
from ..travel.store import Leg
from ..travel.survey import Source, SurveyedPylon
from .foot.network import FootNetwork
from .foot.threads import for_each_place
from .pedestrian import Pedestrian

LONGEST_WALK_M = 100_000  # the services refuse more, and no crew walks it
NO_WAY = "foot.no_way"
DETOUR_FACTOR, DETOUR_M = 3, 1000  # a way this much longer than the straight line may hide an unmapped shortcut


def find_walks(sites: Sequence[SurveyedPylon], network: FootNetwork, progress: Progress) -> list[SurveyedPylon]:
    """The sites with their ways on the foot network. A site with no way and no given time is left out."""
    ways = {index: site.way for index, site in enumerate(sites) if not site.fault}
    wanted = {at: sites[at].pylon.position for at in ways if not _has_way(sites[at])}
    ways |= for_each_place(wanted, lambda at: _way_up(sites[at], network), progress, Message("access.walking_times"))
    walked = [_with_way(site, ways[at]) if at in ways else site for at, site in enumerate(sites)]
    if detours := [site for site in walked if site.walk_source != "given" and site.way and _is_detour(site.way)]:
        names = [
            Message("access.pylon_at", pylon=site.pylon.id, metres=round(site.way.length_m))
            for site in detours
            if site.way
        ]
        progress.warn(Message("foot.detours", names=some_of(names)))
    return walked


def _is_detour(way: Way) -> bool:
    return way.length_m > max(DETOUR_M, DETOUR_FACTOR * distances_m(*way.points[0], *way.points[-1]))


def _has_way(site: SurveyedPylon) -> bool:
    """Whether it was found with the drop-off."""
    return bool(site.way and (site.way.points[0], site.way.points[-1]) == (site.drop, rounded(site.pylon.position)))


def _way_up(site: SurveyedPylon, network: FootNetwork) -> Way | None:
    top = rounded(site.pylon.position)
    if site.drop == top:
        return Way((top, top), seconds=0, back_seconds=0, length_m=0)
    down = network.ways(top, [site.drop])[0]
    return down.reversed() if down else None


def _with_way(site: SurveyedPylon, way: Way | None) -> SurveyedPylon:
    given_s = [seconds for seconds in (site.pylon.up_s, site.pylon.down_s) if seconds is not None]
    if len(given_s) == 2 or (given_s and way is None):
        return replace(site, up_s=round(given_s[0]), down_s=round(given_s[-1]), walk_source="given", way=way)
    if way is None:
        reason = Message(NO_WAY, metres=distances_m(*site.drop, *rounded(site.pylon.position)))
        return replace(site, fault="unreachable", reason=reason, way=None)
    up_s = way.seconds if site.pylon.up_s is None else site.pylon.up_s
    down_s = way.back_seconds if site.pylon.down_s is None else site.pylon.down_s
    source: Source = "crawled" if way.path_m > way.length_m / 2 else "estimated"
    return replace(site, up_s=round(up_s), down_s=round(down_s), walk_source=source, way=way)


def time_walks(
    sites: Sequence[SurveyedPylon], crawler: Crawler, pedestrian: Pedestrian, progress: Progress
) -> list[SurveyedPylon]:
    """Without an extract: as given in the list, or else the quicker of the service's route and the straight way."""
    wanted = {site: _walks_to_ask(site) for site in sites if not site.fault}
    pairs = [pair for both in wanted.values() for pair in both]
    legs = crawler.legs("walk", pairs, Message("access.walking_times")) if crawler.provider.walks else {}
    if crawler.provider.remote and not crawler.dry:
        _warn_of_walks(
            {site: [(pair, legs.get(pair)) for pair in both] for site, both in wanted.items()}, crawler, progress
        )
    return [_walked(site, legs, pedestrian) for site in sites]


def _ways(site: SurveyedPylon) -> list[tuple[Pair, float | None]]:
    top = rounded(site.pylon.position)
    return [((site.drop, top), site.pylon.up_s), ((top, site.drop), site.pylon.down_s)]


def _walks_to_ask(site: SurveyedPylon) -> list[Pair]:
    in_range = 0 < distances_m(*site.drop, *rounded(site.pylon.position)) < LONGEST_WALK_M
    return [pair for pair, given_s in _ways(site) if given_s is None and in_range]


def _walked(site: SurveyedPylon, legs: dict[Pair, Leg], pedestrian: Pedestrian) -> SurveyedPylon:
    seconds: list[int] = []
    sources: list[Source] = []
    for pair, given_s in _ways(site):
        if given_s is None:
            walk = pedestrian.walk(*pair, legs.get(pair))
            seconds.append(round(walk.seconds))
            sources.append("crawled" if walk.on_paths else "estimated")
        else:
            seconds.append(round(given_s))
            sources.append("given")
    least_reliable = min(sources, key=("estimated", "crawled", "given").index)
    return replace(site, up_s=seconds[0], down_s=seconds[1], walk_source=least_reliable)


def _warn_of_walks(
    walks: dict[SurveyedPylon, list[tuple[Pair, Leg | None]]], crawler: Crawler, progress: Progress
) -> None:
    if not crawler.provider.walks:
        if count := sum(bool(both) for both in walks.values()):
            progress.warn(Message("access.no_foot_url", pylons=counted(count, "pylon")))
        return
    problems: dict[Message, list[str]] = {}
    for site, both in walks.items():
        for pair, leg in both:
            problem = (
                Message("access.no_walking_route")
                if leg is None or math.isinf(leg.seconds)
                else walk_warning(pair, leg)
            )
            if problem:
                problems.setdefault(problem, []).append(str(site.pylon.id))
                break
    for problem, names in problems.items():
        title = crawler.provider.title
        progress.warn(Message("access.walk_replaced", provider=title, problem=problem, names=some_of(names)))
