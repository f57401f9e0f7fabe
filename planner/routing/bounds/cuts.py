"""Workday cuts: a group of pylons must be left at least as often as it needs visits.

Each visit, with the quickest ways to it and back, must fit the workday.
A group that needs one visit gives the classic subtour cut.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compiled import inner_kernel, kernel
from .floors import UsableLegs
from .visits import visits_needed

LEAST_VIOLATION = 0.02
GROUPS_PER_GROWTH = 8
PRICE_STEPS = 30
PRICE_WORK = 1_000_000  # pairs looked at for one group, so a large group gets fewer steps


class Cut(NamedTuple):
    group: Integers
    visits: int


class Flow(NamedTuple):
    """The fractional routes without direction: node i's partners are `partners[starts[i]:starts[i+1]]`."""

    starts: Integers
    partners: Integers
    shares: Floats
    mean_shares: Floats  # over the last solves: groups grown along these give cuts that last


class Growth(NamedTuple):
    """A group that takes in one pylon after another."""

    order: Integers
    exits: Floats  # for each prefix of the order, the flow out of it
    guesses: Integers  # and the visits that it seems to need
    joins_s: Floats  # ascending: what each pylon saved as it joined
    ties: Floats  # for each node, its flow to and from the group
    attraction: Floats  # the same for the mean flow, with a little chance
    best_s: Floats  # and its best saving with a member


class Separator:
    """Finds cuts that a fractional plan breaks, by growing groups from random pylons."""

    def __init__(self, usable: UsableLegs) -> None:
        self._usable = usable
        self._random = np.random.default_rng(0)
        self._labels = self._random.integers(1 << 48, size=len(usable.alone_s))
        self._visits: dict[int, int] = {}  # by the sum of a group's labels
        self._pairs_seen = 0

    def broken_cuts(self, flow: Flow, growths: int) -> tuple[list[Cut], int]:
        """The cuts, the most broken first, and how many pairs of pylons were looked at."""
        self._pairs_seen = 0
        pylons = len(self._labels) - 1
        found: dict[int, tuple[float, Cut]] = {}
        for start in self._random.permutation(pylons)[:growths] + 1:
            order, exits, guesses, *_ = self._grow_from(start, flow)
            keys = np.cumsum(self._labels[order])
            for last in self._random.permutation(_most_broken(exits, guesses))[:GROUPS_PER_GROWTH]:
                key, group = int(keys[last]), order[: last + 1]
                if key not in self._visits:
                    self._visits[key] = self._visits_needed(group, int(guesses[last]))
                violation = self._visits[key] - float(exits[last])
                if violation > LEAST_VIOLATION:
                    found[key] = violation, Cut(group, self._visits[key])
        return [cut for _, cut in sorted(found.values(), key=lambda entry: -entry[0])], self._pairs_seen

    def _grow_from(self, start: int, flow: Flow) -> Growth:
        """Each growth weighs flow, savings and chance in a proportion of its own, so that the groups differ."""
        workday_s, nodes = self._usable.workday_s, len(self._labels)
        growth = Growth(
            order=np.arange(1, nodes),
            exits=np.empty(nodes - 1),
            guesses=np.empty(nodes - 1, np.int64),
            joins_s=np.empty(nodes - 1),
            ties=np.zeros(nodes),
            attraction=self._random.random(nodes) * 10 ** self._random.uniform(-4, -1.5),
            best_s=np.full(nodes, -workday_s),
        )
        grow_group(self._usable, flow, growth, start, 10 ** self._random.uniform(-0.5, 2.5) / workday_s)
        self._pairs_seen += nodes * nodes
        return growth

    def _visits_needed(self, group: Integers, guess: int) -> int:
        steps = 0 if guess == 1 else max(1, min(PRICE_STEPS, PRICE_WORK // len(group) ** 2))
        self._pairs_seen += steps * len(group) ** 2 // 2
        return visits_needed(self._usable, group, guess, steps)


@kernel
def grow_group(usable: UsableLegs, flow: Flow, growth: Growth, start: int, pull: float) -> None:
    """Add the pylon most tied to the group, by flow and by saving, again and again."""
    order, best_s, attraction = growth.order, growth.best_s, growth.attraction
    place, leaving, total_s = start - 1, 0.0, 0.0
    for count in range(len(order)):
        order[count], order[place] = order[place], order[count]
        pylon = order[count]
        leaving += 1 - growth.ties[pylon]
        total_s += usable.alone_s[pylon]
        if count:
            total_s -= best_s[pylon]
            _insert_sorted(growth.joins_s, count - 1, best_s[pylon])
        growth.exits[count] = leaving
        growth.guesses[count] = _guess_visits(total_s, growth.joins_s[:count], usable.workday_s)
        for entry in range(flow.starts[pylon], flow.starts[pylon + 1]):
            growth.ties[flow.partners[entry]] += flow.shares[entry]
            attraction[flow.partners[entry]] += flow.mean_shares[entry]
        top = -np.inf
        for slot in range(count + 1, len(order)):
            other = order[slot]
            best_s[other] = max(best_s[other], usable.saving_s[pylon, other])
            score = attraction[other] + pull * best_s[other]
            if score > top:
                top, place = score, slot


@inner_kernel
def _insert_sorted(values: Floats, count: int, value: float) -> None:
    while count and values[count - 1] > value:
        values[count] = values[count - 1]
        count -= 1
    values[count] = value


@inner_kernel
def _guess_visits(total_s: float, joins_s: Floats, workday_s: float) -> int:
    """Each further visit gives up the smallest saving."""
    visits = 1
    while visits <= len(joins_s) and total_s > visits * workday_s:
        total_s += joins_s[visits - 1]
        visits += 1
    return visits


def _most_broken(exits: Floats, guesses: Integers) -> Integers:
    """For each number of visits, the longest of the prefixes that fall furthest short of it."""
    broken = np.flatnonzero(guesses - exits > LEAST_VIOLATION)
    broken = broken[np.lexsort((-broken, exits[broken].round(6)))]
    return np.asarray(broken[np.unique(guesses[broken], return_index=True)[1]])
