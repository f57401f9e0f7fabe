"""Recognises the sheets of our own `plan.xlsx` when it comes back as a table of routes, in either language."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..messages import LANGUAGES, Message, translated
from ..tables.formats.table import Row, Table
from .crew_names import number_in


class Place(NamedTuple):
    """Where a pylon stood when its plan was published."""

    route: int
    stop: int

    @classmethod
    def in_text(cls, text: str) -> "Place | None":
        numbers = re.findall(r"\d{1,6}", text)
        return cls(*map(int, numbers)) if len(numbers) == 2 else None


def route_tables(tables: Sequence[Table]) -> tuple[list[Table], list[str]] | None:
    """The tables that say what the routes are, and the names of other sheets in which routes were changed.

    None if this is not our workbook. One without the table of all stops is read from its routes' own sheets.
    """
    own_sheets = {table.sheet: rows for table in tables if (rows := _stop_rows(table)) is not None}
    published = Message("report_own.as_published")
    if all_stops := next((table for table in tables if _header(table, published)), None):
        cells = _cells(all_stops, Message("report_page.line"), Message("report_page.pylon"), published)
        places = {place: row.cells[:2] for row in cells if (place := Place.in_text(row.cells[2]))}
        changed = [name for name, rows in own_sheets.items() if not _is_as_published(name, rows, places)]
        return [all_stops], changed + [table.sheet for table in tables if _has_other_routes(table, places)]
    header = ["route", "stop", "line", "pylon"]
    as_tables = [
        Table([row._replace(cells=[name, *row.cells]) for row in rows], "", name, header=header)
        for name, rows in own_sheets.items()
    ]
    return (as_tables, []) if as_tables else None


def _stop_rows(table: Table) -> list[Row] | None:
    """The stop, line and pylon of each stop, if this is a route's own sheet."""
    if not _header(table, Message("report_sheets.drop_off_at")):
        return None
    rows = _cells(table, Message("report_sheets.stop"), Message("report_page.line"), Message("report_page.pylon"))
    return [row for row in rows if (row.cells[2] and len(set(row.cells)) > 1) or _is_numbers(row)]


def _is_numbers(row: Row) -> bool:
    """A note that runs across the sheet has one text in every cell, but so has stop 1 at pylon 1 of line 1."""
    return all(map(str.isdigit, row.cells))


def _is_as_published(name: str, rows: Sequence[Row], places: dict[Place, list[str]]) -> bool:
    """Rows may have been deleted from the table of all stops, so the sheet may hold more than `places`."""
    route = number_in(name) or 0
    now = {Place(route, stop): row.cells[1:] for stop, row in enumerate(rows, 1)}
    if [row.cells[0] for row in rows] != [str(place.stop) for place in now]:
        return False
    others = [pylon for place, pylon in places.items() if place.route != route]
    is_whole = all(now.get(place) == pylon for place, pylon in places.items() if place.route == route)
    return is_whole and not any(pylon in others for pylon in now.values())


def _has_other_routes(table: Table, places: dict[Place, list[str]]) -> bool:
    """Whether this is a horizon's sheet of inspections, and gives a pylon another route."""
    if not _header(table, Message("report_due.next_inspection")):
        return False
    routes = {tuple(pylon): place.route for place, pylon in places.items()}
    titles = Message("report_page.line"), Message("report_page.pylon"), Message("report_page.team_as_route")
    rows = (row.cells for row in _cells(table, *titles))
    return any(routes.get((line, pylon), number_in(route)) != number_in(route) for line, pylon, route in rows)


def _header(table: Table, title: Message) -> tuple[Row, int] | None:
    """The row and the column in which this title stands."""
    spellings = {translated(title, lang) for lang in LANGUAGES}
    return next(((row, at) for row in table.rows[:6] for at, text in enumerate(row.cells) if text in spellings), None)


def _cells(table: Table, *titles: Message) -> Iterator[Row]:
    """The rows below these titles, cut down to their columns. None if a title is missing."""
    found = [header for title in titles if (header := _header(table, title))]
    for row in table.rows if len(found) == len(titles) else ():
        if row.number > found[0][0].number:
            yield Row(row.number, [row.cells[at] if at < len(row.cells) else "" for _, at in found])
