"""Reads which pylons have been inspected already."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..messages import Message, message_of
from ..tables.columns import CHOSEN, Column, Layout, Schema, find_layout
from ..tables.fields import Field
from ..tables.findings import Findings
from ..tables.formats.table import Row, Table
from ..tables.headers import Header
from ..tables.sheets import Sheet, load
from ..tables.values import is_blank, is_date, parse_yes_no
from .lookup import NAMING, PylonLookup, names_pylons
from .model import Pylon, PylonId

_DONE = "(done|inspected|completed?|finished|visited|checked|erledigt|hecho|feito|fait)"
_ZH_DONE = "(巡视|巡检|巡|完成|检查)"
STATUS = Field(
    (
        f"(is)?{_DONE}|(是否已?|已){_ZH_DONE}+|完成|{_ZH_DONE}(状态|情况)|inspectionstatus",
        f"{_DONE}(on|at|date)|date{_DONE}|完成(日期|时间)",
        "status|state|状态",
    )
)
_SCHEMA = Schema({**NAMING, "done": STATUS}, names_pylons, Message("sites.needs_pylon"), {})
_NOT_DONE = "not.*|todo|open|pending|(un)?planned|skipped|missed|inprogress|offen|pendiente|[未待没].*|进行中"
_MARK = re.compile("yes|no|true|false|done|x|[是否√✓✔×]|[已未].{1,2}", re.IGNORECASE)


@dataclass(frozen=True)
class Done:
    positions: frozenset[int]  # 0-based, in the pylons
    unknown_ids: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()


def read_done(path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = ()) -> Done:
    """A table or a bare list of names, which may be empty. With a status column, only rows marked done count."""
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    sheets = [Sheet(path, table, _layout(table, lookup), _SCHEMA, findings) for table in load(path, _SCHEMA, findings)]
    lists = [sheet for sheet in sheets if names_pylons([field for field in NAMING if sheet.has(field)])]
    lists = [sheet for sheet in lists if sheet.has("done")] or lists
    positions = set()
    for sheet in sheets:
        if sheet in lists:
            positions |= _read_sheet(sheet, lookup)
        elif lists:
            sheet.warn(Message("sites.other_done_sheet"))
        else:
            sheet.fault(Message("sites.needs_done_header"))
    findings.raise_faults(Message("sites.done_list"))
    return Done(frozenset(positions), lookup.unknown_ids, tuple(findings.warnings))


def _read_sheet(sheet: Sheet, lookup: PylonLookup) -> set[int]:
    marks = {sheet.text(row, "done").lower() for row in sheet.rows}
    if not sheet.has("done"):
        _warn_of_unread_marks(sheet)
    elif marks == {"planned"}:
        sheet.warn(Message("sites.all_planned"))
    elif "planned" in marks:
        sheet.warn(Message("sites.planned_not_done"))
    is_all_done = not sheet.has("done") or marks == {"planned"}
    positions: set[int] = set()
    unnamed = []
    for named in lookup.named_rows(sheet):
        if not named.names_any:
            unnamed.append(named.row.number)
        # An x means yes if it is the only kind of mark. Beside other marks it may mean no.
        elif is_all_done or is_done(sheet, named.row, is_cross_done=marks <= {"x", ""}):
            positions.update(named.pylons())
    if unnamed:
        sheet.warn(Message("sites.no_pylon_named"), unnamed)
    return positions


def _warn_of_unread_marks(sheet: Sheet) -> None:
    """If the column of ticks has an unknown header, every pylon counts as inspected. The user must know that."""
    if rows := [row.number for row in sheet.rows if any(_MARK.fullmatch(text) for text in row.cells)]:
        sheet.warn(Message("sites.unread_marks"), rows[:1])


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
    return Layout([], columns, 0, 0)


def is_done(sheet: Sheet, row: Row, *, is_cross_done: bool) -> bool:
    text = sheet.text(row, "done")
    if is_blank(text):
        return False
    try:
        return is_cross_done or is_date(text) or parse_yes_no(text, yes=f"{_DONE}|已{_ZH_DONE}*|完成", no=_NOT_DONE)
    except ValueError as error:
        sheet.fault(message_of(error), row, "done")
        return False
