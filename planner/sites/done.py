"""Reads which pylons have been inspected already."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path

from ..messages import Message
from ..tables.columns import CHOSEN, Column, Layout, Schema, find_layout, untitled
from ..tables.findings import Findings
from ..tables.formats.table import Table
from ..tables.headers import Header
from ..tables.sheets import Sheet, load
from .evidence import RECORD, visits_in
from .filled_sheets import filled_in
from .inspections import Inspection, Inspections, from_route_sheets
from .lookup import PylonLookup, names_pylons
from .model import Pylon, PylonId
from .route_sheets import split_tables
from .side_tables import SideTable, side_table

_SCHEMA = Schema(RECORD, names_pylons, Message("sites.needs_pylon"))


def read_done(path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = ()) -> SideTable[Inspections]:
    """A table or a bare list of names, which may be empty. With a status column, only rows marked done count.

    A row without a date gets the earliest possible one.
    """
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    routes, others = split_tables(load(path, _SCHEMA, findings))
    ours = from_route_sheets(filled_in(path, routes), lookup, findings)
    sheets = [Sheet(path, table, _layout(table, lookup), _SCHEMA, findings) for table in others]
    lists = [sheet for sheet in sheets if names_pylons([field for field in RECORD if sheet.has(field)])]
    lists = [sheet for sheet in lists if sheet.has("done") or sheet.has("status")] or lists
    records = {*ours.records, *(Inspection(position, dt.date.min) for position in ours.undated)}
    for sheet in sheets:
        if sheet in lists:
            records |= _read_sheet(sheet, lookup)
        elif lists or routes:
            sheet.warn(Message("sites.other_done_sheet"))
        else:
            sheet.fault(Message("sites.needs_done_header"))
    findings.raise_faults(Message("sites.done_list"))
    return side_table(path, Inspections(records), lookup, findings)


def _read_sheet(sheet: Sheet, lookup: PylonLookup) -> set[Inspection]:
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
    layout = find_layout(table, _SCHEMA)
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
