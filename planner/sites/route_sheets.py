"""Recognises our own `plan.xlsx` when it comes back, filled in or as routes: whole or in part, in either language."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ..messages import LANGUAGES, Message, translated
from ..tables.dates import parse_date
from ..tables.formats.table import Row, Table, tidy
from .crew_model import number_in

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

    def text(self, row: Row, column: str) -> str:
        return row.at(self.places[column]) if column in self.places else ""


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
    pylon = row.at(pylon_place)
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


class PublishedStop(NamedTuple):
    """Where a pylon stood when its plan was published."""

    route: int
    stop: int

    @classmethod
    def in_text(cls, text: str) -> "PublishedStop | None":
        numbers = re.findall(r"\d{1,6}", text)
        return cls(*map(int, numbers)) if len(numbers) == 2 else None


def route_tables(tables: Sequence[Table]) -> tuple[list[Table], list[str]] | None:
    """The tables that say what the routes are, and the names of other sheets in which routes were changed.

    None if this is not our workbook. One without the table of all stops is read from its routes' own sheets.
    """
    all_stops = next((table for table in tables if _header(table, _LAST_OF_ALL_STOPS)), None)
    own_sheets = [own for table in tables if table is not all_stops and (own := _own_sheet(table))]
    if all_stops is None:
        return (own_sheets, []) if own_sheets else None
    cells = _cells(all_stops, "report_page.line", "report_page.pylon", _LAST_OF_ALL_STOPS)
    places = {place: row.cells[:2] for row in cells if (place := PublishedStop.in_text(row.cells[2]))}
    changed = [table for table in own_sheets if not _is_as_published(table, places)]
    changed += [table for table in tables if _has_other_routes(table, places)]
    return [all_stops], [table.sheet for table in changed]


def _own_sheet(table: Table) -> Table | None:
    """A route's own sheet as a plain table. Saved alone as CSV, it has the route's number only in its title."""
    if (sheet := route_sheet(table)) is None:
        return None
    name, columns = table.sheet or re.split("[(（]", table.rows[0].cells[0])[0].strip(), ["stop", "line", "pylon"]
    rows = [Row(row.number, [name, *(sheet.text(row, column) for column in columns)]) for row in sheet.stops]
    return Table(rows, table.kind, table.sheet, header=["route", *columns])


def _is_as_published(own_sheet: Table, places: dict[PublishedStop, list[str]]) -> bool:
    """Rows may have been deleted from the table of all stops, so the sheet may hold more than `places`."""
    route = number_in(own_sheet.sheet) or 0
    now = {PublishedStop(route, stop): row.cells[2:] for stop, row in enumerate(own_sheet.rows, 1)}
    if [row.cells[1] for row in own_sheet.rows] != [str(place.stop) for place in now]:
        return False
    others = [pylon for place, pylon in places.items() if place.route != route]
    is_whole = all(now.get(place) == pylon for place, pylon in places.items() if place.route == route)
    return is_whole and not any(pylon in others for pylon in now.values())


def _has_other_routes(table: Table, places: dict[PublishedStop, list[str]]) -> bool:
    """Whether this is a horizon's sheet of inspections, and gives a pylon another route."""
    if not _header(table, "report_due.next_inspection"):
        return False
    routes = {(line, pylon): place.route for place, (line, pylon) in places.items()}
    titles = "report_page.line", "report_page.pylon", "report_page.team_as_route"
    now = {(row.cells[0], row.cells[1]): re.findall(r"\d+", row.cells[2])[:1] for row in _cells(table, *titles)}
    return any(now.get(pylon, [str(route)]) != [str(route)] for pylon, route in routes.items())


def _header(table: Table, title: str) -> tuple[Row, int] | None:
    """The row and the column in which this entry of the catalogue stands."""
    cells = ((row, at) for row in table.rows[:_ROWS_SEARCHED] for at in range(len(row.cells)))
    return next(((row, at) for row, at in cells if row.cells[at] in _spellings(title)), None)


def _cells(table: Table, *titles: str) -> Iterator[Row]:
    """The rows below these titles, cut down to their columns. There are none if a title is missing."""
    found = [header for title in titles if (header := _header(table, title))]
    for row in table.rows if len(found) == len(titles) else ():
        if row.number > found[0][0].number:
            yield Row(row.number, [row.at(at) for _, at in found])
