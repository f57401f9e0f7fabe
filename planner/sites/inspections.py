"""Reads the tables that record which pylon was inspected on which day."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass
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

_SCHEMA = Schema(
    RECORD, lambda fields: names_pylons(fields) and "date" in fields, Message("dates.needs_pylon_and_date"), {}
)


class Inspection(NamedTuple):
    position: int  # 0-based, in the pylons
    date: dt.date


class Note(NamedTuple):
    position: int
    date: dt.date | None
    text: str


@dataclass(frozen=True)
class Inspections:
    records: frozenset[Inspection]
    unknown_ids: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()
    notes: tuple[Note, ...] = ()
    undated: frozenset[int] = frozenset()  # the pylons that are ticked on the sheet of a route without a date


def inspection_files(paths: Sequence[Path]) -> list[Path]:
    """A folder may be empty: nothing has been inspected yet."""
    return [file for path in paths for file in (tables_in(path) if path.is_dir() else [path])]


def read_inspections(path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = ()) -> Inspections:
    """One file of pylons and dates, or our workbook filled in. Its dates may lie in the future."""
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    routes, others = split_tables(load(path, _SCHEMA, findings))
    ours = from_route_sheets(filled_in(path, routes), lookup)
    records, notes = set(ours.records), list(ours.notes)
    if others or not (routes or findings.faults):
        for sheet in open_sheets(path, _SCHEMA, findings, may_be_other=bool(routes), tables=others):
            _read_sheet(sheet, lookup, records, notes)
    findings.raise_faults(Message("dates.inspections"))
    warnings = (*findings.warnings, *ours.warnings)
    return Inspections(frozenset(records), lookup.unknown_ids, warnings, tuple(notes), ours.undated)


def from_route_sheets(filled: Filled, lookup: PylonLookup) -> Inspections:
    """The entries as records of today's pylons."""
    found = [(position, entry) for entry in filled.entries for position in lookup.by_id(entry.pylon)]
    return Inspections(
        frozenset(Inspection(at, entry.date) for at, entry in found if entry.is_inspection and entry.date),
        lookup.unknown_ids,
        tuple(filled.warnings),
        tuple(Note(at, entry.date, entry.note) for at, entry in found if entry.note),
        frozenset(at for at, entry in found if entry.is_inspection and not entry.date),
    )


def until(
    today: dt.date, records: Collection[Inspection], pylons: Sequence[Pylon]
) -> tuple[set[Inspection], list[Message]]:
    """The records whose day has come, and a warning of the others."""
    ahead = sorted({pylons[position].id for position, date in records if date > today})
    warnings = [Message("horizon.dated_after_today", today=str(today), names=some_of(ahead))] if ahead else []
    return {record for record in records if record.date <= today}, warnings


def _read_sheet(sheet: Sheet, lookup: PylonLookup, records: set[Inspection], notes: list[Note]) -> None:
    for named, is_inspection, date in visits_in(sheet, lookup, needs_dates=True):
        note, faults = as_note([cell(named.row, column) for column in sheet.candidates("note")]), sheet.findings.faults
        before, positions = len(faults), named.pylons() if note or (is_inspection and date) else []
        if is_inspection and date:
            records.update(Inspection(position, date) for position in positions)
        else:
            del faults[before:]  # a note is not worth a refusal
        notes += [Note(position, date, note) for position in positions if note]
