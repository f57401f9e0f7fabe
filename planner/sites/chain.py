"""The shortest open chain through a set of places, which is how a power line runs between its towers."""

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.float64]  # a row of earth-centred metres per place

_NEIGHBOURS = 8
_MOST_PLACES_TO_IMPROVE = 1000  # improving takes quadratic time, and no single line has more towers
_MOST_U_TURNS_TO_FIX = 100  # with more, the order is too far from the line to be fixed
_WITHIN_SPAN = 1.1  # the length through a place, divided by the length without it
_U_TURN_COSINE = -0.7  # a turn of 135° or more


def length_m(order: list[int], places: Places) -> float:
    return float(norms(np.diff(places[order], axis=0)).sum())


def u_turns(order: list[int], places: Places) -> list[int]:
    """Where in `order` the chain turns back."""
    spans = np.diff(places[order], axis=0)
    lengths_m = norms(spans)
    is_sharp = (spans[:-1] * spans[1:]).sum(axis=1) < _U_TURN_COSINE * lengths_m[:-1] * lengths_m[1:]
    return [int(turn) + 1 for turn in np.flatnonzero(is_sharp)]


def fix_u_turns(order: list[int], places: Places) -> list[int]:
    """Move each place that makes the chain turn back although it stands within another span."""
    turns = u_turns(order, places)
    if len(turns) > _MOST_U_TURNS_TO_FIX:
        return order
    for place in dict.fromkeys(order[turn + step] for turn in turns for step in (0, 1, -1)):
        moved = insert_cheapest([other for other in order if other != place], place, places)
        slot = moved.index(place)
        if 0 < slot < len(moved) - 1 and len(u_turns(moved, places)) < len(u_turns(order, places)):
            around = moved[slot - 1 : slot + 2]
            if length_m(around, places) <= _WITHIN_SPAN * length_m(around[::2], places):
                order = moved
    return order


def insert_cheapest(order: list[int], place: int, places: Places) -> list[int]:
    """The chain with `place` where it adds the least length."""
    reach_m = norms(places[order] - places[place])
    between_m = reach_m[:-1] + reach_m[1:] - norms(np.diff(places[order], axis=0))
    slot = int(np.argmin(np.concatenate([reach_m[:1], between_m, reach_m[-1:]])))
    return [*order[:slot], place, *order[slot:]]


def shortest_chain(places: Places) -> list[int]:
    """A short chain (a heuristic), starting from the end that comes first in `places`."""
    if len(places) < 3:
        return list(range(len(places)))
    order = _follow(_link_nearest_ends(places))
    if len(places) <= _MOST_PLACES_TO_IMPROVE:
        order = _improve(order, places)
    return order if order[0] < order[-1] else order[::-1]


def norms(vectors: Places) -> NDArray[np.float64]:
    return np.asarray(np.sqrt((vectors**2).sum(axis=-1)))


def _link_nearest_ends(places: Places) -> list[list[int]]:
    """Join pieces of chain at their closest ends until one is left. Returns each place's neighbours."""
    from scipy.spatial import KDTree  # slow to import, and `check` does not come here

    links: list[list[int]] = [[] for _ in places]
    other_end = list(range(len(places)))
    while len(ends := [place for place, linked in enumerate(links) if len(linked) < 2]) > 2:
        gaps_m, nearest = KDTree(places[ends]).query(places[ends], k=min(_NEIGHBOURS, len(ends)))
        for flat in np.argsort(gaps_m, axis=None, kind="stable").tolist():
            a, b = ends[flat // nearest.shape[1]], ends[nearest.flat[flat]]
            if a != b and other_end[a] != b and len(links[a]) < 2 and len(links[b]) < 2:
                links[a].append(b)
                links[b].append(a)
                far_a, far_b = other_end[a], other_end[b]
                other_end[far_a], other_end[far_b] = far_b, far_a
    return links


def _follow(links: list[list[int]]) -> list[int]:
    start = next(place for place, linked in enumerate(links) if len(linked) == 1)
    order = [start, links[start][0]]
    while len(order) < len(links):
        order.append(next(place for place in links[order[-1]] if place != order[-2]))
    return order


def _improve(order: list[int], places: Places) -> list[int]:
    """Reverse a stretch (2-opt) or move one place, whichever gains most, for as long as that shortens the chain."""
    apart_m = norms(places[:, None] - places)
    while True:
        gaps_m = np.pad(apart_m[np.ix_(order, order)], 1)  # beyond each end stands a place that is near to all
        spans_m = gaps_m.diagonal(1)  # span i leads to order[i]
        reversing_m = np.triu(spans_m[:, None] + spans_m - gaps_m[:-1, :-1] - gaps_m[1:, 1:], 2)
        skipping_m = spans_m[:-1] + spans_m[1:] - gaps_m.diagonal(2)
        moving_m = skipping_m[:, None] + spans_m - gaps_m[1:-1, :-1] - gaps_m[1:-1, 1:]  # each place into each span
        for own_span in (moving_m, moving_m[:, 1:]):
            np.fill_diagonal(own_span, 0)
        if max(reversing_m.max(), moving_m.max()) <= 0.01:
            return order
        if reversing_m.max() >= moving_m.max():
            first, end = divmod(int(reversing_m.argmax()), len(spans_m))
            order[first:end] = order[first:end][::-1]
        else:
            place = order.pop(int(moving_m.argmax()) // len(spans_m))
            order = insert_cheapest(order, place, places)
