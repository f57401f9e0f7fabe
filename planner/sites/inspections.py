"""Reads the tables that record which pylon was inspected on which day."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..messages import Message
from ..tables.columns import Schema
from ..tables.dates import dates_in
from ..tables.fields import Field
from ..tables.findings import Findings
from ..tables.sheets import Sheet, open_sheets
from ..tables.values import is_blank
from .done import STATUS, is_done
from .lookup import NAMING, PylonLookup, names_pylons
from .model import Pylon, PylonId
from .pylons import tables_in
from .vocabulary import LAST

_DATE = Field(
    (
        "(inspection|inspected|visit|visited|done|completed|actual)(date|on|at)|dateof(inspection|visit)|date(inspected|done)"
        "|(实际)?(巡视|巡检|检查|完成)(日期|时间)",
        *LAST.patterns,
        "date|datum|fecha|data|日期|时间",
    )
)
_SCHEMA = Schema(
    {**NAMING, "date": _DATE, "done": STATUS},
    lambda fields: names_pylons(fields) and "date" in fields,
    Message("dates.needs_pylon_and_date"),
    {},
)


class Inspection(NamedTuple):
    position: int  # 0-based, in the pylons
    date: dt.date


@dataclass(frozen=True)
class Inspections:
    records: frozenset[Inspection]
    unknown_ids: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()


def inspection_files(paths: Sequence[Path]) -> list[Path]:
    """A folder may be empty: nothing has been inspected yet."""
    return [file for path in paths for file in (tables_in(path) if path.is_dir() else [path])]


def read_inspections(path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = ()) -> Inspections:
    """One table of line, pylon and date. With a status column, only rows marked done count."""
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    records = {each for sheet in open_sheets(path, _SCHEMA, findings) for each in _read_sheet(sheet, lookup)}
    findings.raise_faults(Message("dates.inspections"))
    return Inspections(frozenset(records), lookup.unknown_ids, tuple(findings.warnings))


def _read_sheet(sheet: Sheet, lookup: PylonLookup) -> Iterator[Inspection]:
    dates = dates_in(sheet, "date")
    marks = {sheet.text(row, "done").lower() for row in sheet.rows}
    if "planned" in marks:
        sheet.warn(Message("sites.planned_not_done"))
    undated = []
    for named in lookup.named_rows(sheet):
        row = named.row
        if marks != {""} and not is_done(sheet, row, is_cross_done=marks <= {"x", ""}):
            continue
        if row.number not in dates:
            undated += [row.number] if named.names_any and is_blank(sheet.text(row, "date")) else []
        else:
            yield from (Inspection(position, dates[row.number]) for position in named.pylons())
    if undated:
        sheet.warn(Message("dates.undated"), undated)
