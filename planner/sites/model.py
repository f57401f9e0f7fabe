"""What a pylon list holds once it has been read. Every position is in WGS-84."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, NewType

from ..geo.points import Point
from ..messages import Message

INVENTED_NAME_PREFIX = "auto-"  # begins the name of a pylon that its list leaves unnamed
# A pylon's row in today's list, from 1. It is `index` in plan.json, and the row of its drop-off in the matrix.
PylonIndex = NewType("PylonIndex", int)

MAX_PYLONS_PER_OFFICE = 10_000
MAX_PYLONS = 100_000
MAX_FILES = 2_000
SAME_PYLON_M = 15.0  # two surveys of one id with a hand-held GPS
Span = tuple[int, int]  # 0-based positions in the pylons


class PylonId(NamedTuple):
    line: str
    name: str

    def __str__(self) -> str:
        return f"{self.line} {self.name}".strip()


@dataclass(frozen=True)
class Pylon:
    """One tower. An optional value is None where the list does not give it."""

    id: PylonId
    position: Point
    drop: Point | None = None
    up_s: float | None = None
    down_s: float | None = None
    inspect_s: float | None = None
    observed_s: tuple[float, ...] = ()  # real driving times from the office
    office: str | None = None
    also: tuple[PylonId, ...] = ()  # the same tower as other circuits name it
    on_foot: bool = False  # no drone may stand in for the visit


class ListedDates(NamedTuple):
    """Kept apart from the Pylon, because no travel time depends on them."""

    cycle_days: int | None = None
    last: dt.date | None = None  # inspected
    due: dt.date | None = None


class Duty(NamedTuple):
    """Who may visit a pylon. No travel time depends on this either."""

    owners: tuple[str, ...] = ()  # crews, as the list names them
    needs: tuple[str, ...] = ()  # skills


@dataclass(frozen=True)
class PylonList:
    pylons: tuple[Pylon, ...]
    notes: tuple[Message, ...] = ()  # how each file was understood: encoding, columns, units
    warnings: tuple[Message, ...] = ()
    dates: Mapping[PylonId, ListedDates] = field(default_factory=dict)  # of the pylons that have any
    skipped_rows: int = 0  # for their faults; each is named among the warnings
    duties: Mapping[PylonId, Duty] = field(default_factory=dict)  # of the pylons that have any
    columns: Mapping[str, str] = field(default_factory=dict)  # the first sheet's headers, by the field read from each


@dataclass(frozen=True)
class Office:
    name: str
    position: Point


class Run(NamedTuple):
    """Pylons that follow each other without a fork."""

    line: str
    order: list[int]  # 0-based positions in the pylons
    taps: list[Span]  # from one of its ends to the pylon of another run at which it branches off


def line_neighbours(runs: Sequence[Run]) -> list[Span]:
    """Each pair once, however many circuits join it."""
    return sorted({(min(span), max(span)) for run in runs for span in (*pairwise(run.order), *run.taps)})
