"""Reads the tables that record which pylon was inspected on which day."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..messages import Message, some_of
from ..tables.columns import Schema, cell
from ..tables.findings import Findings
from ..tables.sheets import Sheet, load, open_sheets
from .evidence import RECORD, visits_in
from .filled_sheets import Filled, as_note, filled_in
from .lookup import PylonLookup, names_pylons
from .model import Pylon, PylonId
from .pylons import tables_in
from .route_sheets import split_tables
from .side_tables import SideTable, side_table

_SCHEMA = Schema(
    RECORD, lambda fields: names_pylons(fields) and "date" in fields, Message("dates.needs_pylon_and_date")
)


class Inspection(NamedTuple):
    position: int  # 0-based, in the pylons
    date: dt.date


class Note(NamedTuple):
    position: int
    date: dt.date | None
    text: str


@dataclass
class Inspections:
    records: set[Inspection] = field(default_factory=set)
    notes: list[Note] = field(default_factory=list)
    undated: set[int] = field(default_factory=set)  # ticked on the sheet of a route without a date


def inspection_files(paths: Sequence[Path]) -> list[Path]:
    """A folder may be empty: nothing has been inspected yet."""
    return [file for path in paths for file in (tables_in(path) if path.is_dir() else [path])]


def read_inspections(path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = ()) -> SideTable[Inspections]:
    """One file of pylons and dates, or our workbook filled in. Its dates may lie in the future."""
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    routes, others = split_tables(load(path, _SCHEMA, findings))
    found = from_route_sheets(filled_in(path, routes), lookup, findings)
    if others or not (routes or findings.faults):
        for sheet in open_sheets(path, _SCHEMA, findings, may_be_other=bool(routes), tables=others):
            _read_sheet(sheet, lookup, found)
    findings.raise_faults(Message("dates.inspections"))
    return side_table(path, found, lookup, findings)


def from_route_sheets(filled: Filled, lookup: PylonLookup, findings: Findings) -> Inspections:
    """The entries as records of today's pylons."""
    findings.warnings += filled.warnings
    found = [(position, entry) for entry in filled.entries for position in lookup.by_id(entry.pylon)]
    return Inspections(
        {Inspection(at, entry.date) for at, entry in found if entry.is_inspection and entry.date},
        [Note(at, entry.date, entry.note) for at, entry in found if entry.note],
        {at for at, entry in found if entry.is_inspection and not entry.date},
    )


def until(
    today: dt.date, records: Collection[Inspection], pylons: Sequence[Pylon]
) -> tuple[set[Inspection], list[Message]]:
    """The records whose day has come, and a warning of the others."""
    ahead = sorted({pylons[position].id for position, date in records if date > today})
    warnings = [Message("horizon.dated_after_today", today=str(today), names=some_of(ahead))] if ahead else []
    return {record for record in records if record.date <= today}, warnings


def _read_sheet(sheet: Sheet, lookup: PylonLookup, found: Inspections) -> None:
    for named, is_inspection, date in visits_in(sheet, lookup, needs_dates=True):
        note, faults = as_note([cell(named.row, column) for column in sheet.candidates("note")]), sheet.findings.faults
        before, positions = len(faults), named.pylons() if note or (is_inspection and date) else []
        if is_inspection and date:
            found.records.update(Inspection(position, date) for position in positions)
        else:
            del faults[before:]  # a note is not worth a refusal
        found.notes += [Note(position, date, note) for position in positions if note]
