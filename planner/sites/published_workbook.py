"""Finds the routes in our own `plan.xlsx` when it comes back as a table of routes, in either language."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..messages import LANGUAGES, Message, translated
from ..tables.formats.table import Row, Table
from .crew_names import number_in
from .route_sheets import route_sheet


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
    published = Message("report_own.as_published")
    all_stops = next((table for table in tables if _header(table, published)), None)
    own_sheets = [own for table in tables if table is not all_stops and (own := _own_sheet(table))]
    if all_stops is None:
        return (own_sheets, []) if own_sheets else None
    cells = _cells(all_stops, Message("report_page.line"), Message("report_page.pylon"), published)
    places = {place: row.cells[:2] for row in cells if (place := Place.in_text(row.cells[2]))}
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


def _is_as_published(own_sheet: Table, places: dict[Place, list[str]]) -> bool:
    """Rows may have been deleted from the table of all stops, so the sheet may hold more than `places`."""
    route = number_in(own_sheet.sheet) or 0
    now = {Place(route, stop): row.cells[2:] for stop, row in enumerate(own_sheet.rows, 1)}
    if [row.cells[1] for row in own_sheet.rows] != [str(place.stop) for place in now]:
        return False
    others = [pylon for place, pylon in places.items() if place.route != route]
    is_whole = all(now.get(place) == pylon for place, pylon in places.items() if place.route == route)
    return is_whole and not any(pylon in others for pylon in now.values())


def _has_other_routes(table: Table, places: dict[Place, list[str]]) -> bool:
    """Whether this is a horizon's sheet of inspections, and gives a pylon another route."""
    if not _header(table, Message("report_due.next_inspection")):
        return False
    routes = {(line, pylon): place.route for place, (line, pylon) in places.items()}
    titles = Message("report_page.line"), Message("report_page.pylon"), Message("report_page.team_as_route")
    now = {(row.cells[0], row.cells[1]): re.findall(r"\d+", row.cells[2])[:1] for row in _cells(table, *titles)}
    return any(now.get(pylon, [str(route)]) != [str(route)] for pylon, route in routes.items())


def _header(table: Table, title: Message) -> tuple[Row, int] | None:
    """The row and the column in which this title stands."""
    spellings = {translated(title, lang) for lang in LANGUAGES}
    return next(((row, at) for row in table.rows[:12] for at, text in enumerate(row.cells) if text in spellings), None)


def _cells(table: Table, *titles: Message) -> Iterator[Row]:
    """The rows below these titles, cut down to their columns. There are none if a title is missing."""
    found = [header for title in titles if (header := _header(table, title))]
    for row in table.rows if len(found) == len(titles) else ():
        if row.number > found[0][0].number:
            yield Row(row.number, [row.cells[at] if at < len(row.cells) else "" for _, at in found])
