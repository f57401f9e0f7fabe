import random
from functools import cache

import pytest

from pylonplan.planner.access.halts import partition
from pylonplan.planner.access.halts.model import HaltOption, Itinerary, Station
from pylonplan.planner.geo.points import Point


def candidate(pylons, cost_s):
    return HaltOption(Itinerary(1, (Station(Point(0, 0), flown=tuple(pylons)),)), cost_s)


def instance(seed, count):
    chance = random.Random(seed)
    singles = [candidate([pylon], 100) for pylon in range(count)]
    sets = [chance.sample(range(count), chance.randint(2, 4)) for _ in range(2 * count)]
    others = [candidate(each, chance.randint(50, 110) * len(each)) for each in sets]
    return singles, others, {pylon: Point(pylon / 1000, 0) for pylon in range(count)}


@pytest.mark.parametrize("seed", range(8))
def test_the_partition_is_the_cheapest(seed):
    singles, others, positions = instance(seed, 9)

    @cache
    def least_s(left):
        fitting = (each for each in singles + others if left >= set(each.itinerary.pylons) >= {min(left)})
        return min(each.cost_s + least_s(left - set(each.itinerary.pylons)) for each in fitting) if left else 0

    chosen = partition.cheapest_partition(singles, others, positions)
    assert sum(each.cost_s for each in chosen) == least_s(frozenset(range(9)))


def test_a_large_group_is_cut_and_still_served_once(monkeypatch):
    monkeypatch.setattr(partition, "MOST_PYLONS", 10)
    singles, _, positions = instance(0, 40)
    chosen = partition.cheapest_partition(singles, [candidate([n, n + 1], 150) for n in range(39)], positions)
    assert sorted(pylon for each in chosen for pylon in each.itinerary.pylons) == list(range(40))
    assert len(chosen) == 20
