"""Which pylon of an earlier list is which of today's. Towers are renumbered and moved, and rows change places."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ..geo.points import Point
from .model import Pylon, PylonId, PylonIndex

Spot = tuple[float, float, int]  # longitude, latitude, and a count that tells apart the pylons that stand there


class Identity(NamedTuple):
    id: PylonId
    position: Point | None


def identities(pylons: Iterable[Pylon]) -> dict[PylonIndex, Identity]:
    return {PylonIndex(index): Identity(pylon.id, pylon.position) for index, pylon in enumerate(pylons, 1)}


def recognised(
    earlier: Mapping[PylonIndex, Identity], now: Mapping[PylonIndex, Identity]
) -> dict[PylonIndex, PylonIndex]:
    """Today's index by the earlier one: by name and position, or else by position, or else by name."""
    if earlier == now:
        return {index: index for index in now}
    found: dict[PylonIndex, PylonIndex] = {}
    keys: list[Callable[[Identity], object]] = [lambda each: each, lambda each: each.position, lambda each: each.id]
    for key in keys:
        taken, free = set(found.values()), dict[object, list[PylonIndex]]()
        for index in (index for index in now if index not in taken and key(now[index])):
            free.setdefault(key(now[index]), []).append(index)
        for index in (index for index in earlier if index not in found):
            if alike := free.get(key(earlier[index])):
                found[index] = alike.pop(0)
    return found


def spots(pylons: Iterable[Pylon]) -> list[Spot]:
    """The pylons without their names, on which no travel time and no route depends."""
    seen: Counter[Point] = Counter()
    found = []
    for pylon in pylons:
        found.append((*pylon.position, seen[pylon.position]))
        seen[pylon.position] += 1
    return found
