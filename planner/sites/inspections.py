"""Reads the tables that record which pylon was inspected on which day."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..messages import Message, some_of
from ..tables.columns import Schema
from ..tables.findings import Findings
from ..tables.sheets import Sheet, open_sheets
from .evidence import RECORD, visits_in
from .lookup import PylonLookup, names_pylons
from .model import Pylon, PylonId
from .pylons import tables_in

_SCHEMA = Schema(
    RECORD, lambda fields: names_pylons(fields) and "date" in fields, Message("dates.needs_pylon_and_date"), {}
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
    """One file of pylons and dates. Its dates may lie in the future."""
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    records = {each for sheet in open_sheets(path, _SCHEMA, findings) for each in _read_sheet(sheet, lookup)}
    findings.raise_faults(Message("dates.inspections"))
    return Inspections(frozenset(records), lookup.unknown_ids, tuple(findings.warnings))


def until(
    today: dt.date, records: Collection[Inspection], pylons: Sequence[Pylon]
) -> tuple[set[Inspection], list[Message]]:
    """The records whose day has come, and a warning of the others."""
    ahead = sorted({pylons[position].id for position, date in records if date > today})
    warnings = [Message("horizon.dated_after_today", today=str(today), names=some_of(ahead))] if ahead else []
    return {record for record in records if record.date <= today}, warnings


def _read_sheet(sheet: Sheet, lookup: PylonLookup) -> Iterator[Inspection]:
    for named, is_inspection, date in visits_in(sheet, lookup, needs_dates=True):
        if is_inspection and date:
            yield from (Inspection(position, date) for position in named.pylons())
