"""What crews wrote into the routes' sheets. Only a date or a tick is evidence, and no doubt stops a run."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from ..messages import Message, message_of
from ..tables.columns import Schema, untitled
from ..tables.dates import day_comes_first, parse_date
from ..tables.findings import located, quote
from ..tables.formats.table import Row
from ..tables.sheets import source_of
from ..tables.values import is_blank, is_date
from .evidence import RECORD
from .marks import Mark, denies_visit, status_of
from .model import PylonId
from .route_sheets import RouteSheet

_SCHEMA = Schema(RECORD, bool, Message("sites.needs_pylon"))
_TICK = re.compile("[√✓✔✅☑]\ufe0f?")
_OTHER_DATE = re.compile(r"\d{5,8}|\d\d?[-/.]\d\d?|(\w{3} )?\d\d?\W[^\W\d]{3,9}\W\d{2,4}")
_TICK_TITLE = re.compile(r"tick(ed)?|check|mark|ok|[√✓✔]|确认|打勾|打钩|勾选|标记", re.IGNORECASE)

type _Kind = Literal["date", "tick", "denial", "unclear", "unread", "remark"]
_CLAIMS = ("date", "tick")


class FilledStop(NamedTuple):
    """A stop at which something was written."""

    pylon: PylonId
    is_inspection: bool
    date: dt.date | None  # as written, or else the route's
    note: str


class Filled(NamedTuple):
    entries: list[FilledStop]
    warnings: list[Message]


def filled_in(path: Path, sheets: Sequence[RouteSheet]) -> Filled:
    filled = Filled([], [])
    for sheet in sheets:
        reader = _Reader(sheet)
        filled.entries.extend(reader.entries())
        filled.warnings.extend(
            located(doubt, source_of(path, sheet.table), rows) for doubt, rows in reader.doubts.items()
        )
    return filled


class _Reader:
    def __init__(self, sheet: RouteSheet) -> None:
        self._sheet, self._roles = sheet, _roles(sheet)
        self._day_first = day_comes_first(row.at(place) for row in sheet.stops for place in sheet.added)
        self.doubts: dict[Message, list[int]] = defaultdict(list)

    def entries(self) -> list[FilledStop]:
        """A tick has the route's date, or an earlier one that is written on the sheet: the crew went sooner."""
        entries = list(filter(None, map(self._entry, self._sheet.stops)))
        written = [entry.date for entry in entries if entry.date]
        day = min([self._sheet.date, *written]) if self._sheet.date else None
        return [
            entry._replace(date=entry.date or day or (None if entry.is_inspection else max(written, default=None)))
            for entry in entries
        ]

    def _entry(self, row: Row) -> FilledStop | None:
        texts = {place: text for place in self._roles if not is_blank(text := row.at(place))}
        kinds = {place: _kind(self._roles[place], text) for place, text in texts.items()}
        dates, doubts = [], []
        for place, text in texts.items():
            title = quote(self._sheet.added[place] or untitled(place))
            if kinds[place] == "date":
                try:
                    dates.append(self._date(text))
                except ValueError as error:
                    doubts.append(Message("filled.bad_date", title=title, cause=message_of(error)))
            elif code := _doubt_about(kinds[place], kinds.values()):
                doubts.append(Message(code, title=title, words=quote(text)))
        is_inspection = not doubts and any(kind in _CLAIMS for kind in kinds.values())
        remarks = (place for place in texts if self._roles[place] != "other" and kinds[place] != "date")
        note = as_note([texts[place] for place in remarks if texts[place][1:] or self._roles[place] == "note"])
        ours = (text for place, text in enumerate(row.cells) if place not in self._sheet.added)
        if not kinds and any(map(_TICK.search, ours)):
            doubts.append(Message("filled.misplaced"))
        if note and set(kinds.values()) == {"remark"}:
            doubts.append(Message("filled.only_note"))
        for doubt in doubts[:1]:
            self.doubts[doubt].append(row.number)
        pylon = PylonId(self._sheet.text(row, "line"), self._sheet.text(row, "pylon"))
        return FilledStop(pylon, is_inspection, min(dates, default=None), note) if is_inspection or note else None

    def _date(self, text: str) -> dt.date:
        return parse_date(_without_tick(text), day_first=self._day_first, day_zero=self._sheet.table.day_zero)


def _kind(role: str, text: str) -> _Kind:
    """What a cell says. An x is a tick to some and a cross to others."""
    status = status_of(text)
    is_dated = is_date(plain := _without_tick(text)) or _OTHER_DATE.fullmatch(plain)
    is_claim = is_dated or status in (Mark.YES, Mark.DONE) or _TICK.match(text)
    if denies_visit(text) or (status == Mark.NO and role != "note"):
        return "denial"
    if role in ("note", "other"):
        return "unread" if not plain or (is_claim and role == "other") else "remark"
    if is_claim or (status == Mark.FOUND and role == "mark"):
        return "date" if is_dated else "tick"
    if status == Mark.PENDING:
        return "denial"
    return "unclear" if role or text.lower() == "x" else "remark"


def _doubt_about(kind: _Kind, in_row: Collection[_Kind]) -> str | None:
    """A cross, or "not reached", needs no warning unless the row also claims a visit."""
    if any(each in _CLAIMS for each in in_row):
        return {"denial": "dates.denied", "unclear": "filled.unclear"}.get(kind)
    return None if "denial" in in_row else {"unread": "filled.unread_column", "unclear": "filled.unclear"}.get(kind)


def as_note(texts: Sequence[str]) -> str:
    """Under a heading such as "Defect", a bare yes or no tells the next crew nothing."""
    marks = (Mark.BLANK, Mark.YES, Mark.NO, Mark.DONE)
    return "; ".join(
        _without_tick(text) for text in texts if re.search(r"[ ,，]", text) or status_of(text) not in marks
    )


def _without_tick(text: str) -> str:
    return _TICK.sub("", text).strip(" ,，")


def _roles(sheet: RouteSheet) -> dict[int, str]:
    """What each added column holds: `date`, `mark`, `note` or `other`. Without a title, its cells must tell."""
    found = _SCHEMA.match([[sheet.added.get(place, "")] for place in range(max(sheet.added, default=0) + 1)])
    roles = {place: "other" if title else "" for place, title in sheet.added.items()}
    roles |= {place: "mark" for place, title in sheet.added.items() if _TICK_TITLE.fullmatch(title)}
    roles |= {column.place: "mark" for field in ("done", "status") for column in found.get(field, [])}
    roles |= {column.place: "note" for column in found.get("note", [])}
    # Beside "Inspected on", a plain "Date" may be the planned one.
    dates = found.get("date", [])
    roles |= {column.place: "date" for column in dates if column.rank == dates[0].rank}
    planned = {column.place for column in found.get("planned", [])}
    return {place: role for place, role in roles.items() if place not in planned}
