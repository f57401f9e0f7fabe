"""What the planner's own tables hold, the crews and the fixed routes, and finding one by any spelling of its name."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..periods import arabic_numerals
from .model import PylonIndex
from .names import loose

_NUMBERED = re.compile(
    r"(?:route|team|crew|group|tour|路线|班组|(?:巡[检视]|小)?组)?(?:no\.?|#|第)?(\d{1,6})(?:\.0)?"
    r"(?:[#号条]?(?:路线|班组?|(?:巡[检视]|小)?组|队)?)"
)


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


def number_in(name: str) -> int | None:
    """3 for `3`, `Route 3` or `第三组`. None for a name such as `North 3`."""
    found = _NUMBERED.fullmatch(arabic_numerals(loose(name)))
    return (int(found[1]) or None) if found else None


def crew_named(name: str, crews: Sequence[Crew]) -> Crew | None:
    """`2班` is also the crew named `二班`. A crew without a name is called by its number."""
    if same := [crew for crew in crews if crew.name and loose(crew.name) == loose(name)]:
        return same[0]
    number = number_in(name)
    alike = [crew for crew in crews if number and number == (number_in(crew.name) if crew.name else crew.number)]
    return alike[0] if len(alike) == 1 else None


def crew_called(name: str, crews: Sequence[Crew]) -> Crew | None:
    """In a table of routes: also by the bare number of a crew that has a name, as plan.csv gives it."""
    return crew_named(name, crews) or next(
        (crew for crew in crews if name.removesuffix(".0") == str(crew.number)), None
    )


def route_key(name: str) -> int | str:
    """The same for all spellings of a route's name, and empty without one."""
    return number_in(name) or loose(name)
