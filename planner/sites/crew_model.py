"""What the planner's own tables hold once they have been read: the crews, and the routes that are fixed."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from .model import PylonIndex


@dataclass(frozen=True)
class Crew:
    """A setting that is None is the project's."""

    number: int  # from 1. A named crew keeps its number from plan to plan, wherever its row goes
    name: str | None = None
    workday_s: float | None = None
    start: dt.time | None = None
    weekdays: str | None = None
    days_off: frozenset[dt.date] = frozenset()  # beyond the project's


class Pin(NamedTuple):
    """What is fixed of a route or a pylon."""

    crew: int | None = None
    date: dt.date | None = None


@dataclass(frozen=True)
class CrewList:
    crews: tuple[Crew, ...] = ()
    visitors: Mapping[PylonIndex, frozenset[int]] = field(default_factory=dict)  # the only crews that may visit it
    why_none: Mapping[PylonIndex, str] = field(default_factory=dict)  # a message for each pylon that has no visitor

    def may_visit(self, crew: Crew, pylon: PylonIndex, pin: Pin) -> bool:
        """The planner's choice of a crew wins over owners and skills."""
        return crew.number == pin.crew if pin.crew else crew.number in self.visitors.get(pylon, [crew.number])


@dataclass(frozen=True)
class OwnRoute:
    name: str  # as it was typed
    pylons: tuple[PylonIndex, ...]
    number: int | None = None  # if its name is one
    is_ordered: bool = False
    is_open: bool = False  # it may get other pylons too
    pin: Pin = field(default_factory=Pin)


@dataclass(frozen=True)
class OwnRoutes:
    routes: tuple[OwnRoute, ...] = ()
    pins: Mapping[PylonIndex, Pin] = field(default_factory=dict)  # of pylons that are in none of the routes

    def __bool__(self) -> bool:
        return bool(self.routes or self.pins)
