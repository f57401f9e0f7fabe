"""Recognises the sheets of our own `plan.xlsx` when it comes back: whole or as one sheet, and in either language."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from ..messages import LANGUAGES, Message, translated
from ..tables.dates import parse_date
from ..tables.formats.table import Row, Table, tidy

_NAMING = ("report_sheets.stop", "report_page.line", "report_page.pylon")
_TIMES = tuple(f"report_sheets.{name}" for name in ("drive_minutes", "drop_off_at", "walk_minutes", "finish_at"))
_FURTHER = (
    *(f"report_sheets.{name}" for name in ("at_pylon", "then", "navigate", "longitude", "latitude")),
    *("report_sheets.drop_longitude", "report_sheets.drop_latitude", "report_page.also"),
)
_LISTS = (
    *("report_page.summary", "report_sheets.calendar", "report_due.inspections_sheet"),
    *("report_figures.left_out", "report_sheets.spans", "report_map.done", "report_own.all_stops"),
)
_LAST_OF_ALL_STOPS = "report_own.as_published"
_ROWS_SEARCHED = 12  # for the header; people add rows for names and signatures above it


@dataclass(frozen=True)
class RouteSheet:
    table: Table
    stops: list[Row]
    places: dict[str, int]  # of the columns `stop`, `line` and `pylon`
    added: dict[int, str]  # the titles of the columns that hold nothing of ours, by place; they may be empty
    date: dt.date | None  # for which the route was planned

    def text(self, row: Row, column: str | int) -> str:
        place = self.places.get(column) if isinstance(column, str) else column
        return row.cells[place] if place is not None and place < len(row.cells) else ""


def split_tables(tables: Sequence[Table]) -> tuple[list[RouteSheet], list[Table]]:
    """The routes' sheets, and the tables that are not ours at all."""
    sheets = [route_sheet(table) for table in tables]
    rest = [table for table, sheet in zip(tables, sheets, strict=True) if not sheet]
    return list(filter(None, sheets)), [table for table in rest if not (any(sheets) and _is_our_list(table))]


def _is_our_list(table: Table) -> bool:
    """Ours begin with a title. A user's own table may have the same name."""
    return table.sheet in _spellings(*_LISTS) and all(len(set(row.cells) - {""}) == 1 for row in table.rows[:1])


def route_sheet(table: Table) -> RouteSheet | None:
    """It is still known after columns were added, moved or deleted."""
    for at, header in enumerate(table.rows[:_ROWS_SEARCHED]):
        places = {_spellings(*_NAMING).get(title): place for place, title in enumerate(header.cells)}
        body = table.rows[at + 1 :]
        # In the table of all stops, everything up to the last of our columns is planned, also its dates.
        last = next((place for place, title in enumerate(header.cells) if title in _spellings(_LAST_OF_ALL_STOPS)), -1)
        if "line" in places and "pylon" in places and (last >= 0 or _is_route(header, body)):
            ours = _spellings(*_NAMING, *_TIMES, *_FURTHER)
            titles = [*header.cells, *[""] * (max(len(row.cells) for row in table.rows) - len(header.cells))]
            return RouteSheet(
                table,
                [row for row in body if _is_stop(row, header, places["pylon"])],
                {name: place for name, place in places.items() if name},
                {place: title for place, title in enumerate(titles) if place > last and title not in ours},
                _planned_date(table.rows[:at]),
            )
    return None


def _is_route(header: Row, body: Sequence[Row]) -> bool:
    leaves = any(text in _spellings("report_sheets.leave_office") for row in body[:1] for text in row.cells)
    return leaves or sum(title in _spellings(*_TIMES) for title in header.cells) > 2


def _is_stop(row: Row, header: Row, pylon_place: int) -> bool:
    """An instruction runs across the sheet, so that its text is in every cell."""
    pylon = row.cells[pylon_place] if pylon_place < len(row.cells) else ""
    is_instruction = row.cells[:3] == [pylon] * 3 and not pylon.isdigit()
    return bool(pylon) and pylon != header.cells[pylon_place] and not is_instruction


def _planned_date(titles: Sequence[Row]) -> dt.date | None:
    """From a line such as `Crew 1 · Day 2 · Tue 2 Mar 2027 · 7 h 40 min`."""
    for part in (part for row in titles for text in set(row.cells) for part in re.findall(r" · ([^·]+)(?= · )", text)):
        with suppress(ValueError):
            return parse_date(part)
    return None


@cache
def _spellings(*codes: str) -> dict[str, str]:
    """The name of each entry, by its text in every language."""
    return {tidy(translated(Message(code), lang)): code.partition(".")[2] for code in codes for lang in LANGUAGES}
