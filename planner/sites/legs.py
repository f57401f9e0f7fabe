"""Reads driving times that the planner enters by hand."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..messages import Message
from ..tables.columns import Schema
from ..tables.findings import Findings
from ..tables.formats.table import Row
from ..tables.sheets import Sheet, open_sheets
from ..tables.values import is_blank, is_no_route
from .lookup import PylonLookup, SideTable, is_office, side_table
from .model import Pylon, PylonId
from .vocabulary import LINE, TIME, end_fields

_SCHEMA = Schema(
    {"line": LINE, **end_fields("from"), **end_fields("to"), "time": TIME},
    lambda fields: all(field in fields for field in ("from_pylon", "to_pylon", "time")),
    Message("sites.needs_legs"),
)

_OFFICE = -1


class GivenLeg(NamedTuple):
    """One way, between drop-offs. An end is a 0-based position in the pylons, or None for the office."""

    origin: int | None
    destination: int | None
    seconds: float  # inf where there is no route


def read_legs(
    path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = ()
) -> SideTable[tuple[GivenLeg, ...]]:
    """Each leg once, in input order. A leg with two different times is a fault."""
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    given: dict[tuple[int, int], tuple[float, int]] = {}
    for sheet in open_sheets(path, _SCHEMA, findings):
        for row, line in lookup.with_lines(sheet):
            origin, destination = (_read_end(sheet, row, line, end, lookup) for end in ("from", "to"))
            seconds = _read_seconds(sheet, row)
            if origin is None or destination is None or seconds is None:
                continue
            if origin == destination:
                sheet.fault(Message("sites.leg_to_itself"), row, "to_pylon")
            elif (first := given.setdefault((origin, destination), (seconds, row.number)))[0] != seconds:
                sheet.fault(Message("sites.leg_twice", row=sheet.name_row(first[1])), row, "time")
    findings.raise_faults(Message("sites.legs_table"))
    legs = tuple(
        GivenLeg(None if origin == _OFFICE else origin, None if destination == _OFFICE else destination, seconds)
        for (origin, destination), (seconds, _) in given.items()
    )
    return side_table(path, legs, lookup, findings)


def _read_end(sheet: Sheet, row: Row, shared_line: str, end: str, lookup: PylonLookup) -> int | None:
    line, name = sheet.text(row, f"{end}_line") or shared_line, sheet.text(row, f"{end}_pylon")
    if is_office(name or line) and not lookup.matches(line, name):
        return _OFFICE
    return lookup.find(sheet, row, line, f"{end}_pylon")


def _read_seconds(sheet: Sheet, row: Row) -> float | None:
    text = sheet.text(row, "time")
    if is_no_route(text):
        return math.inf
    if is_blank(text):
        sheet.fault(Message("sites.leg_without_time"), row, "time")
    return sheet.time_s(row, "time")
