"""Halts that keep to the planner's word: none joins pylons that must go apart, or breaks an order that was typed."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from ..access.halts.chooser import HaltChooser
from ..access.halts.model import Halt
from ..sites.crew_model import OwnRoutes
from ..sites.model import PylonIndex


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
