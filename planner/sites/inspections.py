"""Reads the tables that record which pylons were inspected: on which day, or only that they are done."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..messages import Message, some_of
from ..tables.columns import CHOSEN, Column, Layout, Schema, cell, find_layout, untitled
from ..tables.findings import Findings
from ..tables.formats.table import Table
from ..tables.headers import Header
from ..tables.sheets import Sheet, load, open_sheets
from .evidence import RECORD, visits_in
from .filled_sheets import Filled, as_note, filled_in
from .lookup import PylonLookup, SideTable, names_pylons, side_table
from .model import Pylon, PylonId
from .pylons import tables_in
from .route_sheets import split_tables

_DATED = Schema(RECORD, lambda fields: names_pylons(fields) and "date" in fields, Message("dates.needs_pylon_and_date"))
_DONE = Schema(RECORD, names_pylons, Message("sites.needs_pylon"))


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
    routes, others = split_tables(load(path, _DATED, findings))
    found = from_route_sheets(filled_in(path, routes), lookup, findings)
    if others or not (routes or findings.faults):
        for sheet in open_sheets(path, _DATED, findings, may_be_other=bool(routes), tables=others):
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


def read_done(path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = ()) -> SideTable[Inspections]:
    """A table or a bare list of names, which may be empty. With a status column, only rows marked done count.

    A row without a date gets the earliest possible one.
    """
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    routes, others = split_tables(load(path, _DONE, findings))
    ours = from_route_sheets(filled_in(path, routes), lookup, findings)
    sheets = [Sheet(path, table, _layout(table, lookup), _DONE, findings) for table in others]
    lists = [sheet for sheet in sheets if names_pylons([field for field in RECORD if sheet.has(field)])]
    lists = [sheet for sheet in lists if sheet.has("done") or sheet.has("status")] or lists
    records = {*ours.records, *(Inspection(position, dt.date.min) for position in ours.undated)}
    for sheet in sheets:
        if sheet in lists:
            records |= _done_in(sheet, lookup)
        elif lists or routes:
            sheet.warn(Message("sites.other_done_sheet"))
        else:
            sheet.fault(Message("sites.needs_done_header"))
    findings.raise_faults(Message("sites.done_list"))
    return side_table(path, Inspections(records), lookup, findings)


def _done_in(sheet: Sheet, lookup: PylonLookup) -> set[Inspection]:
    records, unnamed = set(), []
    for named, is_inspection, date in visits_in(sheet, lookup, needs_dates=False):
        if not named.names_any:
            unnamed.append(named.row.number)
        elif is_inspection:
            records |= {Inspection(position, date or dt.date.min) for position in named.pylons()}
    if unnamed:
        sheet.warn(Message("sites.no_pylon_named"), unnamed)
    return records


def _layout(table: Table, lookup: PylonLookup) -> Layout:
    layout = find_layout(table, _DONE)
    return layout if names_pylons(layout.candidates) else _guess_layout(table, lookup)


def _guess_layout(table: Table, lookup: PylonLookup) -> Layout:
    """Without a header: names alone, or the two neighbouring columns that hold a known line and pylon."""
    rows = [row.cells for row in table.rows[:200]]
    width = max((place + 1 for cells in rows for place, text in enumerate(cells) if text), default=0)
    places = {"pylon": 0}
    if width > 1:
        hits = [
            sum(
                bool(lookup.matches(*cells[left : left + 2])) for cells in rows if len(cells) > left + 1 and cells[left]
            )
            for left in range(width - 1)
        ]
        left = hits.index(max(hits))
        places = {"line": left, "pylon": left + 1} if max(hits) or width == 2 else {}
    columns = {field: [Column(place, str(place + 1), Header(()), CHOSEN)] for field, place in places.items()}
    return Layout([untitled(place) for place in range(width)], columns, 0, 0)
