"""Turns the rows of a sheet into pylons, before rows are compared with one another."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from statistics import median
from typing import NamedTuple

from ..geo.coordinate_system import CoordinateSystem
from ..messages import Message, joined, some_of
from ..tables.columns import cell
from ..tables.findings import name_place, quote
from ..tables.formats.table import Row
from ..tables.headers import compact, fold
from ..tables.sheets import Sheet
from ..tables.values import is_blank, listed_words, parse_yes_no
from .cycles import dates_by_row
from .guess_names import guess_names
from .model import INVENTED_NAME_PREFIX, Duty, ListedDates, Pylon, PylonId
from .names import loose
from .positions import PositionReader
from .vocabulary import ROW_COUNTER

_LINE_HEADING = re.compile(r"(?i).+[线線回]路?(\W.*)?|(line|línea|linha|ligne|leitung)\b.+|.*\d ?kv.+")
_CONVERTED_ID = re.compile(
    r"(?i)\d{4}-\d\d-\d\d|\d\d?月\d\d?日|\d\d?-(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)|\d[.,]\d+e\+\d+"
)
_LOOKS_USEFUL = re.compile(r"(?i)步行|分钟|(下车|停车).*[经纬]|walk.*(time|min|\bs\b|_s)|drop.*(lon|lat)|\(min|_min$")
_SHORTEST_USUAL_INSPECTION_S = 61


class Entry(NamedTuple):
    pylon: Pylon
    sheet: Sheet
    row: Row
    dates: ListedDates
    duty: Duty

    @property
    def place(self) -> str:
        return name_place(self.sheet.source, [self.row.number], self.sheet.table.row_kind)


class EntryReader:
    """Reads sheet after sheet, and never invents the same name twice."""

    def __init__(self, system: CoordinateSystem, is_wanted: Callable[[str], bool], *, needs_dates: bool) -> None:
        self._system, self._is_wanted, self._needs_dates = system, is_wanted, needs_dates
        self._invented: Counter[str] = Counter()
        self._spellings: dict[str, dict[str, None]] = defaultdict(dict)  # of each line, the one in use first

    @property
    def lines_seen(self) -> list[str]:
        return [next(iter(spellings)) for spellings in self._spellings.values()]

    def spelling_warnings(self) -> list[Message]:
        return [
            Message(
                "sites.line_spellings", spellings=some_of([quote(each) for each in [line, *others]]), line=quote(line)
            )
            for line, *others in self._spellings.values()
            if others and self._is_wanted(line)
        ]

    def _one_spelling(self, lines: list[str]) -> dict[str, str]:
        """Names that differ only by case or spacing mean one line. The first sheet's commonest spelling is used."""
        for line, _ in Counter(lines).most_common():
            self._spellings[loose(line)][line] = None
        return {line: next(iter(self._spellings[loose(line)])) for line in set(lines)}

    def read(self, sheet: Sheet, default_line: str) -> list[Entry]:
        positions, drops = PositionReader(sheet, self._system), PositionReader(sheet, self._system, "drop_")
        entries = []
        rows = _rows_with_lines(sheet, positions, default_line)
        spelled = self._one_spelling([line for _, line in rows])
        for row, written in rows:
            if not self._is_wanted(line := spelled[written]):
                continue
            position = positions.read(row)
            drop = drops.read(row)
            up_s, down_s, inspect_s = (sheet.time_s(row, field) for field in ("up", "down", "inspect"))
            observed_s = tuple(sheet.times_s(row, "observed"))
            office = sheet.value(row, "office", str)
            on_foot = _is_on_foot(sheet, row)
            if position is not None:
                pylon_id = PylonId(line, self._name(sheet.text(row, "pylon"), line))
                pylon = Pylon(pylon_id, position, drop, up_s, down_s, inspect_s, observed_s, office, on_foot=on_foot)
                entries.append(Entry(pylon, sheet, row, ListedDates(), _duty(sheet, row)))
        dates = dates_by_row(sheet, {each.row.number: each.pylon for each in entries}, are_needed=self._needs_dates)
        entries = [entry._replace(dates=dates[entry.row.number]) for entry in entries]
        positions.check_plausible({entry.row.number: entry.pylon.position for entry in entries})
        _warn_of_likely_mistakes(sheet, entries)
        if entries:
            sheet.findings.notes.append(
                Message(
                    "sites.how_read",
                    source=sheet.source,
                    n=len(entries),
                    positions=positions.describe(entries[0].pylon.position),
                    columns=joined([sheet.describe(), *_assumptions(sheet, entries)], "semicolon"),
                )
            )
        return entries

    def _name(self, text: str, line: str) -> str:
        if text:
            return text
        self._invented[line] += 1
        return f"{INVENTED_NAME_PREFIX}{self._invented[line]}"


def dates_and_duties(
    pylons: Iterable[Pylon], entries: Iterable[Entry]
) -> tuple[dict[PylonId, ListedDates], dict[PylonId, Duty]]:
    """A tower of several rows or circuits has their shortest cycle, last inspection, first date and all duties."""
    rows, dates, duties = defaultdict(list), {}, {}
    for entry in (entry for entry in entries if any(entry.dates) or any(entry.duty)):
        rows[entry.pylon.id].append(entry)
    for pylon in pylons:
        own = [entry for name in (pylon.id, *pylon.also) for entry in rows.get(name, ())]
        if listed := [entry.dates for entry in own if any(entry.dates)]:
            cycles, lasts, dues = (list(filter(None, column)) for column in zip(*listed, strict=True))
            dates[pylon.id] = ListedDates(min(cycles, default=None), max(lasts, default=None), min(dues, default=None))
        if named := [entry.duty for entry in own if any(entry.duty)]:
            duties[pylon.id] = Duty(*(tuple(dict.fromkeys(chain(*column))) for column in zip(*named, strict=True)))
    return dates, duties


def _duty(sheet: Sheet, row: Row) -> Duty:
    owners = tuple(text for column in sheet.use("owner") if not is_blank(text := cell(row, column)))
    return Duty(owners, tuple(word for column in sheet.use("needs") for word in listed_words(cell(row, column))))


def _is_on_foot(sheet: Sheet, row: Row) -> bool:
    if is_blank(text := sheet.text(row, "on_foot")):
        return False
    try:
        return parse_yes_no(text, yes="(on)?foot|walk|需要?|人工|人巡|步行", no="drone|uav|fly|不需要?|无人机|机巡")
    except ValueError:
        # Lists have other columns of this name, such as a date, and must still be read.
        sheet.warn(Message("halts.unclear_on_foot"), [row.number])
        return True


def _rows_with_lines(sheet: Sheet, positions: PositionReader, default_line: str) -> list[tuple[Row, str]]:
    """The rows that are pylons, once it is known which columns name them."""
    earlier = len(sheet.findings.warnings)
    found = _under_headings(sheet, positions, default_line)
    about_headings = slice(earlier, len(sheet.findings.warnings))
    if found and guess_names(sheet, positions, [row for row, _ in found], [line for _, line in found]):
        del sheet.findings.warnings[about_headings]
        return _under_headings(sheet, positions, default_line)
    return found


def _under_headings(sheet: Sheet, positions: PositionReader, default_line: str) -> list[tuple[Row, str]]:
    """A line named once, in its column or as a heading, applies to the rows below."""
    is_grid = sheet.table.header is None
    rows, continued, headings = [], [], []
    above = ""
    if not sheet.has("line") and any(_heading(sheet, row, positions) for row in sheet.rows if is_grid) and sheet.titles:
        above = next(filter(None, sheet.titles[-1].cells))  # the first heading may stand above the header
    for row in sheet.rows:
        line = sheet.text(row, "line")
        if is_grid and (heading := _heading(sheet, row, positions)):
            above = heading
            headings.append(row.number)
        elif is_grid and positions.is_blank(row) and not sheet.text(row, "pylon") and _is_spacer(sheet, row):
            above = line or above
            headings.append(row.number)
        else:
            if not line and above and sheet.has("line"):
                continued.append(row.number)
            rows.append((row, line or above or row.group or default_line))
            above = (line or above) if is_grid else ""
    if headings:
        sheet.warn(Message("sites.heading_row"), headings)
    if continued:
        sheet.warn(Message("sites.line_from_above"), continued)
    return rows


def _is_lone_cell(row: Row) -> bool:
    return len(set(row.cells) - {""}) == 1


def _is_spacer(sheet: Sheet, row: Row) -> bool:
    """A remark, or a row that a template has only numbered and given its line, as before a branch."""
    counters = [column for column in sheet.free_columns() if ROW_COUNTER.fullmatch(compact(fold(column.title)))]
    prefilled = {column.place for column in (*counters, *sheet.use("line"))}
    is_empty = not any(text for place, text in enumerate(row.cells) if place not in prefilled)
    return _is_lone_cell(row) or (is_empty and sheet.has("pylon"))


def _assumptions(sheet: Sheet, entries: list[Entry]) -> Iterator[Message]:
    """Where the names come from, if no column gives them."""
    if not sheet.has("line") and len({entry.pylon.id.line for entry in entries}) == 1:
        yield Message("sites.one_line_assumed")
    if not sheet.has("pylon"):
        yield Message("sites.names_assumed", prefix=INVENTED_NAME_PREFIX)


def _heading(sheet: Sheet, row: Row, positions: PositionReader) -> str | None:
    """The text of a row that only names a line, perhaps merged across the sheet."""
    if not _is_lone_cell(row):
        return None
    text = next(filter(None, row.cells))
    is_merged = row.cells.count(text) > 2 and not re.fullmatch(r"[-\d.,]+", text)
    is_name = _LINE_HEADING.fullmatch(text) and not re.search(r"[#号塔杆]", text) and positions.is_blank(row)
    return text if is_merged or is_name else None


def _warn_of_likely_mistakes(sheet: Sheet, entries: list[Entry]) -> None:
    unnamed = [entry.row.number for entry in entries if not sheet.text(entry.row, "pylon")]
    if unnamed and sheet.has("pylon"):
        sheet.warn(Message("sites.invented_name", prefix=INVENTED_NAME_PREFIX), unnamed)
    if converted := [entry for entry in entries if _CONVERTED_ID.fullmatch(entry.pylon.id.name)]:
        example = quote(converted[0].pylon.id.name)
        message = Message("sites.converted_name", example=example)
        sheet.warn(message, [entry.row.number for entry in converted])
    for title in sheet.unread_titles():
        if _LOOKS_USEFUL.search(title) and not sheet.is_known(title):
            sheet.warn(Message("sites.unknown_column", title=quote(title)))
    inspections_s = [entry.pylon.inspect_s for entry in entries if entry.pylon.inspect_s]
    if inspections_s and median(inspections_s) < _SHORTEST_USUAL_INSPECTION_S:
        column = sheet.use("inspect")[0]
        if column.header.unit_s is None:
            sheet.warn(Message("sites.inspection_without_unit", title=quote(column.title)))
