"""How many visits a group of pylons needs at least.

The legs inside m visits form a forest of m trees, so the best such forest limits what they save.
Prices on the pylons push that forest towards paths (Held and Karp's ascent); any prices give a true limit.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiled import inner_kernel, kernel
from .floors import UsableLegs

OVERSHOOT = 0.005  # of a workday: a step aims this far beyond what rules out a number of visits


class Forest(NamedTuple):
    """Over places in the group. Every place but the first has an edge to its parent."""

    parents: Integers
    edge_s: Floats  # priced savings
    prices_s: Floats
    excess: Floats  # legs at each place, beyond the two that a route has
    edges: Integers  # places 1.., of which the first m-1 are the edges left out for m visits
    ends: Integers  # places, of which the first m are those that visits start and end at


def visits_needed(usable: UsableLegs, group: Integers, enough: int, steps: int) -> int:
    """A proven least number of visits, which stops rising at `enough`."""
    size = len(group)
    places = np.arange(size)
    forest = Forest(places.copy(), np.empty(size), np.zeros(size), np.empty(size), places[1:].copy(), places)
    return _ascend(usable, np.sort(group), forest, enough, steps)


@kernel
def _ascend(usable: UsableLegs, group: Integers, forest: Forest, enough: int, steps: int) -> int:
    visits = 1
    for step in range(steps):
        _span(usable.saving_s, group, forest)
        total_s = _least_total(usable.alone_s, group, forest, visits)
        while visits < enough and total_s > visits * usable.workday_s:
            visits += 1
            total_s = _least_total(usable.alone_s, group, forest, visits)
        norm = 0.0
        for excess in forest.excess:
            norm += excess * excess
        if visits >= enough or norm == 0:
            break
        stride_s = (1.5 - step / steps) * ((visits + OVERSHOOT) * usable.workday_s - total_s) / norm
        for place in range(len(group)):
            forest.prices_s[place] += stride_s * forest.excess[place]
    return visits


@inner_kernel
def _span(saving_s: Floats, group: Integers, forest: Forest) -> None:
    """Prim's maximum spanning tree."""
    edges, edge_s, prices_s = forest.edges, forest.edge_s, forest.prices_s
    for place in edges:
        edge_s[place] = -np.inf
    joined = 0
    for done in range(len(edges)):
        top, top_s = done, -np.inf
        for slot in range(done, len(edges)):
            other = edges[slot]
            priced_s = saving_s[group[joined], group[other]] - prices_s[other] - prices_s[joined]
            if priced_s > edge_s[other]:
                edge_s[other], forest.parents[other] = priced_s, joined
            if edge_s[other] > top_s:
                top, top_s = slot, edge_s[other]
        edges[done], edges[top] = edges[top], edges[done]
        joined = edges[done]


@inner_kernel
def _least_total(alone_s: Floats, group: Integers, forest: Forest, visits: int) -> float:
    """The floor under the time of so many visits. Also sets the excess, along which the prices should move."""
    _bring_least_forward(forest.edges, forest.edge_s, visits - 1)
    _bring_least_forward(forest.ends, forest.prices_s, visits)
    total_s = 0.0
    for place in range(len(group)):
        total_s += alone_s[group[place]] - 2 * forest.prices_s[place]
        forest.excess[place] = -2.0
    for place in forest.ends[:visits]:
        total_s += 2 * forest.prices_s[place]
        forest.excess[place] += 2
    for place in forest.edges[visits - 1 :]:
        total_s -= forest.edge_s[place]
        forest.excess[place] += 1
        forest.excess[forest.parents[place]] += 1
    return total_s


@inner_kernel
def _bring_least_forward(places: Integers, values: Floats, count: int) -> None:
    for front in range(count):
        for slot in range(front + 1, len(places)):
            if values[places[slot]] < values[places[front]]:
                places[front], places[slot] = places[slot], places[front]
