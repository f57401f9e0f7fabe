"""Reads the rows of a table of routes, each by itself."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..messages import Message, joined, some_of
from ..tables.columns import Field, Schema, find_layout
from ..tables.dates import dates_in
from ..tables.findings import Findings, located, name_place, quote
from ..tables.sheets import Sheet, load, open_sheets
from ..tables.values import parse_number, parse_yes_no
from .crew_model import number_in, route_key
from .lookup import NAMING, NamingRow, PylonLookup, names_pylons, warn_of_unread_columns
from .model import PylonIndex
from .route_sheets import PublishedStop, route_tables
from .vocabulary import CREW

_OPEN, _CLOSED = "x|open|开放|可以?", "closed|fixed|[固锁]定|不可以?"
_NUMBER = "(no|nr|number|id|name)?"
_SCHEMA = Schema(
    {
        "route": Field(
            (
                f"route{_NUMBER}|(巡[检视])?路线(编?号|名称)?",
                f"(team|group|tour){_NUMBER}|(巡[检视]|作业|小|分)组(编?号|名称)?|组[别号名]?|第几组",
            )
        ),
        # Not "No." or 序号, which count the rows of any table.
        "stop": Field(("stop(no|nr|number)?|(visit|stop)?order|seq(uence)?|(巡[检视]|访问)?(顺序|次序)号?|站次",)),
        "open": Field(("(is)?open|(是否)?(开放|可(以)?([追增]?加|加塔|补充)(杆塔)?)",)),
        "crew_name": Field(("crewname",)),
        "crew": CREW,
        "date": Field(("(planned|plan|visit|inspection|fixed)?date|(计划|安排|指定)?(巡[检视]|作业)?日期",)),
        "published": Field(("aspublished|发布时的位置",)),
        **NAMING,
    },
    names_pylons,
    Message("sites.needs_pylon"),
)


@dataclass(frozen=True)
class RouteRow:
    sheet: Sheet
    number: int
    pylons: tuple[PylonIndex, ...]  # empty if they are gone from the list
    route: str
    stop: float | None
    is_open: bool
    crew: str
    date: dt.date | None
    published: PublishedStop | None

    @property
    def key(self) -> int | str:
        return route_key(self.route)

    @property
    def is_moved(self) -> bool:
        return self.published is not None and self.published.route != self.key


def place_of(rows: Iterable[RouteRow]) -> str:
    """`routes.csv, rows 2, 9`."""
    numbers = defaultdict(list)
    for row in rows:
        numbers[row.sheet].append(row.number)
    return joined((name_place(each.source, numbers[each], each.table.row_kind) for each in numbers), "semicolon")


def read_route_rows(path: Path, lookup: PylonLookup, findings: Findings) -> list[RouteRow]:
    """Without the rows of other offices."""
    rows = [row for sheet in _sheets(path, findings) for row in _read_sheet(sheet, lookup)]
    return _without_stale_cells(rows)


def _sheets(path: Path, findings: Findings) -> list[Sheet]:
    ours = route_tables(load(path, _SCHEMA, Findings()))
    if ours is None:
        return list(open_sheets(path, _SCHEMA, findings))
    tables, changed = ours
    if changed:
        cause = Message("routes.changed_elsewhere", sheets=some_of(list(map(quote, changed))), read=tables[0].sheet)
        findings.warnings.append(located(cause, str(path)))
    return [Sheet(path, table, find_layout(table, _SCHEMA), _SCHEMA, findings) for table in tables]


def _read_sheet(sheet: Sheet, lookup: PylonLookup) -> Iterator[RouteRow]:
    name = sheet.table.sheet
    own_route = name if not sheet.has("route") and not name.isdigit() and number_in(name) else ""  # a sheet a route
    if not (own_route or any(map(sheet.has, ("route", "crew", "crew_name", "date")))):
        sheet.fault(Message("routes.needs_route"))
        return
    for column in sheet.candidates("route"):
        if column not in sheet.use("route"):
            sheet.warn(Message("routes.second_route_column", title=quote(column.title)))
    if not sheet.has("published"):
        warn_of_unread_columns(sheet, Message("routes.known_headers"))
    pairs = {(sheet.text(row, "crew"), sheet.text(row, "crew_name")) for row in sheet.rows}
    if (both := list(filter(all, pairs))) and any(len(set(side)) < len(both) for side in zip(*both, strict=True)):
        sheet.warn(Message("routes.crew_by_name"))
    dates, idle = dates_in(sheet, "date"), []
    for named in lookup.named_rows(sheet):
        row = named.row
        route, date = sheet.value(row, "route", str) or own_route, dates.get(row.number)
        crew = sheet.value(row, "crew_name", str) or sheet.value(row, "crew", str) or ""
        if not (route or crew or date):
            idle += [row.number] if named.names_any and not sheet.has("published") else []
        elif (pylons := _own_pylons(named, lookup)) is not None:
            published = PublishedStop.in_text(sheet.text(row, "published"))
            stop = sheet.value(row, "stop", partial(parse_number, decimal_mark=sheet.decimal_mark))
            is_open = sheet.value(row, "open", partial(parse_yes_no, yes=_OPEN, no=_CLOSED)) or False
            yield RouteRow(sheet, row.number, pylons, route, stop, is_open, crew, date, published)
    if idle:
        sheet.warn(Message("routes.fixes_nothing"), idle)


def _own_pylons(named: NamingRow, lookup: PylonLookup) -> tuple[PylonIndex, ...] | None:
    """None if they are another office's."""
    unknown = len(lookup.unknown_ids)
    pylons = tuple(PylonIndex(position + 1) for position in named.pylons())
    return pylons if pylons or len(lookup.unknown_ids) > unknown else None


def _without_stale_cells(rows: Sequence[RouteRow]) -> list[RouteRow]:
    """A published row that was moved to another route still shows the crew, date and stop of its old one."""
    stayed = [row for row in rows if row.route and not row.is_moved]
    kept_routes = {row.key for row in stayed}
    renumbered = {row.key for row in rows if row.published and row.stop != row.published.stop and not row.is_moved}
    whole = {key for key in {row.key for row in rows} - kept_routes if _has_one_origin(rows, key)}
    # The route that goes on with a published route's crew and date: itself, or else the first that was made of it.
    heirs = {
        (row.published.route, row.crew, row.date): row.key
        for row in reversed([*stayed, *(row for row in rows if row.key in whole)])
        if row.published
    }
    fresh = []
    for row in rows:
        if row.published and row.is_moved:
            heir = heirs.get((row.published.route, row.crew, row.date))
            is_new = heir is None and row.key not in kept_routes
            is_typed = is_new and len({(each.crew, each.date) for each in rows if each.key == row.key}) == 1
            if row.stop == row.published.stop and row.key not in renumbered | whole:
                row = replace(row, stop=None)
            if heir != row.key and not is_typed:
                row = replace(row, crew="", date=None)
        fresh.append(row)
    return fresh


def _has_one_origin(rows: Sequence[RouteRow], key: int | str) -> bool:
    return len({row.published and row.published.route for row in rows if row.key == key}) == 1
