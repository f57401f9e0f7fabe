"""Which spans between near pylons a crew may walk, and how long that takes."""

import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from ..files import read_json, write_text
from ..geo.distance import distances_m, earth_centred_m
from ..geo.points import Point, rounded
from ..geo.way import Way
from ..messages import Message, joined
from ..progress import Progress
from ..sites.model import Pylon
from ..sites.order import line_orders
from ..sites.span_rules import SpanRule
from ..travel.providers.base import Pair
from ..travel.store import Leg
from .foot.network import FootNetwork
from .foot.threads import for_each_place
from .pedestrian import Pedestrian
from .terrain import Terrain

Span = tuple[int, int]  # positions in the pylon list, the lower first
Nodes = tuple[int, int]
NEAR_PYLONS = 6  # of any line; a crew passes these on its way to those further off
DETOUR = 2  # a span's way may take as long as this many of the longest span in the open
SPAN_WAYS_FORMAT = 1


@dataclass(frozen=True)
class Spans:
    walk_s: dict[Nodes, float] = field(default_factory=dict)  # each direction by itself
    ways: dict[Nodes, Way] = field(default_factory=dict)  # from the lower node; only the foot network gives them
    left_out: Counter[Message] = field(default_factory=Counter)  # by reason
    links: set[Span] = field(default_factory=set)  # the walkable ones that are no span of a line

    def summary(self) -> Message:
        walkable = len(self.walk_s) // 2 - len(self.links)
        total = walkable + self.left_out.total()
        reasons = [
            Message("access.spans_with", n=count, reason=reason) for reason, count in self.left_out.most_common()
        ]
        code = "access.some_spans_walkable" if reasons else "access.all_spans_walkable"
        counts = Message(code, n=walkable, total=total, reasons=reasons)
        return joined([counts, Message("foot.links", n=len(self.links)) if self.links else None])


def write_span_ways(path: Path, ways: Mapping[Nodes, Way]) -> None:
    stored = [[*nodes, way.stored()] for nodes, way in ways.items()]
    write_text(path, json.dumps({"format": SPAN_WAYS_FORMAT, "ways": stored}))


def read_span_ways(path: Path) -> dict[Nodes, Way]:
    """In both directions. The first release wrote no such file."""
    stored = read_json(path, supported=SPAN_WAYS_FORMAT)["ways"] if path.exists() else []
    ways = {(i, j): Way.restored(way) for i, j, way in stored}
    return ways | {(j, i): way.reversed() for (i, j), way in ways.items()}


def neighbours(pylons: Sequence[Pylon]) -> list[Span]:
    """Pylons that follow each other on a line."""
    return sorted({(min(span), max(span)) for order in line_orders(pylons).values() for span in pairwise(order)})


def span_pairs(pylons: Sequence[Pylon], *, limit_m: float) -> list[Pair]:
    """Both directions of every span within the limit, to ask a provider for."""
    ends = [_ends(pylons, span) for span in neighbours(pylons)]
    return [pair for a, b in ends if distances_m(*a, *b) <= limit_m for pair in ((a, b), (b, a))]


def span_ways(
    pylons: Sequence[Pylon], network: FootNetwork, rules: Sequence[SpanRule], *, limit_m: float, progress: Progress
) -> dict[Span, Way]:
    """The ways along the lines, to near pylons of any line, and between the pylons that a rule names."""
    points = [rounded(pylon.position) for pylon in pylons]
    near = {
        span
        for span in {*neighbours(pylons), *_nearest(points)}
        if distances_m(*points[span[0]], *points[span[1]]) <= limit_m
    }
    allowed = {(min(rule.first, rule.second), max(rule.first, rule.second)) for rule in rules if rule.walkable}
    others: dict[int, list[int]] = {}
    for i, j in sorted(near | allowed):
        others.setdefault(i, []).append(j)

    def search(i: int) -> list[Way | None]:
        ends = [points[j] for j in others[i]]
        longest_m = max(limit_m, *(distances_m(*points[i], *end) for end in ends))
        return network.ways(points[i], ends, limit_s=DETOUR * longest_m / network.pace.off_trail_mps)

    found = for_each_place({i: points[i] for i in others}, search, progress, Message("crawl_stage.span_walks"))
    return {(i, j): way for i, ways in found.items() for j, way in zip(others[i], ways, strict=True) if way}


def _nearest(points: Sequence[Point]) -> set[Span]:
    if len(points) < 2:
        return set()
    places_m = earth_centred_m(*np.array(points).T)
    rows = np.asarray(KDTree(places_m).query(places_m, min(NEAR_PYLONS + 1, len(points)))[1]).tolist()
    return {(min(i, j), max(i, j)) for i, row in enumerate(rows) for j in row if i != j}


def walkable_spans(
    pylons: Sequence[Pylon],
    pedestrian: Pedestrian,
    *,
    ways: Mapping[Span, Way] | None,
    legs: Mapping[Pair, Leg],
    rules: Sequence[SpanRule],
    limit_m: float,
    steepest_degrees: float,
) -> Spans:
    """The user's rules come before every check. `ways` are the foot network's; without it, `legs` are a service's."""
    # A rule holds both ways, unless the way back has one of its own.
    ruled = {(rule.second, rule.first): rule for rule in rules} | {(rule.first, rule.second): rule for rule in rules}
    spans, named = Spans(), {*neighbours(pylons), *(span for span in ruled if span[0] < span[1])}
    for span in sorted({*named, *(ways or ())}):
        (start, end), way = _ends(pylons, span), (ways or {}).get(span)
        if rule := ruled.get(span):
            objection = None if rule.walkable else Message("access.barred")
        elif distances_m(*start, *end) > limit_m:
            objection = Message("access.too_long")
        elif ways is not None:
            objection = None if way else Message("foot.span_without_way")
        else:
            objection = (
                Message("access.too_steep") if is_steep(start, end, pedestrian.terrain, steepest_degrees) else None
            )
        if objection:
            spans.left_out[objection] += 1
            continue
        if way:
            spans.ways[span[0] + 1, span[1] + 1] = way
            times_s = [way.seconds, way.back_seconds]
        else:
            times_s = [pedestrian.walk(*pair, legs.get(pair)).seconds for pair in ((start, end), (end, start))]
        for (i, j), seconds in zip((span, span[::-1]), times_s, strict=True):
            given_s = ruled[i, j].seconds if rule else None
            spans.walk_s[i + 1, j + 1] = round(seconds if given_s is None else given_s)
        if span not in named:
            spans.links.add(span)
    return spans


def _ends(pylons: Sequence[Pylon], span: Span) -> Pair:
    return rounded(pylons[span[0]].position), rounded(pylons[span[1]].position)


def is_steep(start: Point, end: Point, terrain: Terrain, steepest_degrees: float) -> bool:
    rises_m, step_m = terrain.rises_m(start, end)
    return bool(np.abs(rises_m).max() > step_m * math.tan(math.radians(steepest_degrees)))
