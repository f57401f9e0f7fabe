"""A table whose columns are known: its data rows, and their cells read with every fault recorded."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..messages import Message, joined, message_of, some_of
from .angles import parse_coordinate
from .columns import CHOSEN, Column, Layout, Schema, cell, columns_flag, field_name, find_layout
from .findings import Fault, Findings, all_of, located, name_rows, quote
from .formats.load import load_tables
from .formats.table import Row, Table, UnreadableError
from .non_data_rows import is_ruled_line, is_total_or_remark
from .values import is_blank, is_date, parse_seconds

_UNIT_NOTES = {None: "tables.without_unit", 1: "tables.in_seconds", 60: "tables.in_minutes", 3600: "tables.in_hours"}


class Sheet:
    def __init__(self, path: Path, table: Table, layout: Layout, schema: Schema, findings: Findings) -> None:
        self.path, self.table, self.findings = path, table, findings
        self.source = source_of(path, table)
        self.titles = table.rows[: layout.first_row]
        self.headers = list(layout.titles)
        self._layout, self._schema = layout, schema
        self._body = table.rows[layout.first_row + layout.rows :]
        self._used: dict[str, list[Column]] = {}
        self.decimal_mark = _decimal_mark(self._body)
        self.rows = self._data_rows()
        for warning in layout.warnings:
            self.warn(warning)

    def has(self, field: str) -> bool:
        return field in self._layout.candidates

    def candidates(self, field: str) -> list[Column]:
        return self._layout.candidates.get(field, [])

    def may_guess(self, field: str) -> bool:
        """A column that is empty says no more than a missing one."""
        is_filled = any(cell(row, column) for column in self.candidates(field) for row in self.rows)
        return not is_filled and field not in self._schema.chosen

    def free_columns(self) -> list[Column]:
        """Those that no field lays claim to."""
        taken = {column.place for columns in self._layout.candidates.values() for column in columns}
        return [column for column in self._layout.columns() if column.place not in taken]

    def assume(self, field: str, column: Column | None) -> None:
        """Read a field from this column, or from none, whatever the headers say."""
        self._layout.candidates.pop(field, None)
        self._used.pop(field, None)
        if column:
            self._layout.candidates[field] = [column]

    def use(self, field: str, among: list[Column] | None = None) -> list[Column]:
        """The columns that a field is read from: usually one. Equally good columns that differ are a fault."""
        if field not in self._used:
            columns = self.candidates(field) if among is None else among
            filled = [column for column in columns if any(cell(row, column) for row in self.rows)] or columns
            self._used[field] = self._choose_among(
                field, [column for column in filled if column.rank == filled[0].rank]
            )
        return self._used[field]

    def _choose_among(self, name: str, columns: list[Column]) -> list[Column]:
        field = self._schema.vocabulary.get(name)
        if field and field.is_time:
            columns = [column for column in columns if not self._holds_dates(column)]
        if field and field.is_repeatable:
            return columns
        may_be_split = field and field.may_be_split
        if may_be_split and all(len({cell(row, column) for column in columns} - {""}) < 2 for row in self.rows):
            return columns  # layers that were joined into one file each fill a column of their own
        if any(not _agree(name, cell(row, columns[0]), cell(row, other)) for other in columns[1:] for row in self.rows):
            titles = all_of(
                [Message("tables.numbered_column", title=quote(each.title), number=each.place + 1) for each in columns]
            )
            flag = columns_flag({name: columns[0].title})
            self.fault(Message("tables.rival_columns", titles=titles, field=field_name(name), flag=flag))
        return columns[:1]

    def _holds_dates(self, column: Column) -> bool:
        """巡视时间 may mean the date of the last inspection as well as its duration."""
        texts = [text for row in self.rows if not is_blank(text := cell(row, column))]
        if column.rank == CHOSEN or not texts or not all(map(is_date, texts)):
            return False
        self.warn(Message("tables.dates_not_durations", title=quote(column.title)))
        return True

    def text(self, row: Row, field: str) -> str:
        return next((text for column in self.use(field) if (text := cell(row, column))), "")

    def value[T](self, row: Row, field: str, parse: Callable[[str], T]) -> T | None:
        """None for a blank cell, or after a fault."""
        with self.noting_faults(row, field):
            return None if is_blank(text := self.text(row, field)) else parse(text)
        return None

    @contextmanager
    def noting_faults(self, row: Row, field: str) -> Iterator[None]:
        """A ValueError ends the block, and becomes a fault of this cell."""
        try:
            yield
        except ValueError as error:
            self.fault(message_of(error), row, field)

    def times_s(self, row: Row, field: str) -> list[float]:
        """Every duration that the row gives for a field. A repeatable field may hold several in a cell."""
        times_s = []
        for column in self.use(field):
            text = cell(row, column)
            is_list = self._schema.vocabulary[field].is_repeatable and not (is_blank(text) or is_date(text))
            for part in re.split(r"[;；、/|，]|, ", text) if is_list else [text]:
                try:
                    if not is_blank(part := part.strip()):
                        times_s.append(parse_seconds(part, unit_s=column.header.unit_s, decimal_mark=self.decimal_mark))
                except ValueError as error:
                    self.fault_in(message_of(error), row, column.title)
        return times_s

    def time_s(self, row: Row, field: str) -> float | None:
        return next(iter(self.times_s(row, field)), None)

    def name_row(self, number: int) -> Message:
        """`row 5`, or `placemark 5`."""
        return name_rows([number], self.table.row_kind)

    def fault(self, cause: Message, row: Row | None = None, field: str = "") -> None:
        self.fault_in(cause, row, next((column.title for column in self.use(field)), None) if field else None)

    def fault_of_all(self, cause: Message, row: Row, field: str) -> None:
        """A fault that shows in this row but concerns the others too, so that skipping the row would not help."""
        self.fault(cause, row, field)
        self.findings.faults[-1] = self.findings.faults[-1]._replace(is_of_all=True)

    def fault_in(self, cause: Message, row: Row | None, title: str | None) -> None:
        self.findings.faults.append(Fault(self.source, cause, row.number if row else None, title, self.table.row_kind))

    def warn(self, cause: Message, rows: Sequence[int] = ()) -> None:
        self.findings.warnings.append(located(cause, self.source, rows, self.table.row_kind))

    def describe(self) -> Message:
        """How the sheet was understood. Call it after reading."""
        read = sorted((column.place, name, column) for name, columns in self._used.items() for column in columns)
        used = joined((self._describe_column(name, column) for _, name, column in read), "comma")
        unread = [quote(title) for title in self.unread_titles()]
        not_read = Message("tables.not_read", titles=some_of(unread, 20)) if unread else None
        return joined([self.table.kind, used, not_read], "semicolon")

    def _describe_column(self, name: str, column: Column) -> str:
        text = field_name(name)
        if name != column.title:
            text = Message("tables.field_from", field=text, title=quote(column.title))
        if column.guess:
            text = Message(f"guesses.by_{column.guess}", column=text)
        if name in self._schema.vocabulary and self._schema.vocabulary[name].is_time:
            return Message(_UNIT_NOTES[column.header.unit_s], column=text)
        return text

    def read_titles(self) -> dict[str, str]:
        """The header of each field that was read."""
        return {name: columns[0].title for name, columns in self._used.items() if columns}

    def unread_titles(self) -> list[str]:
        places = {column.place for columns in self._used.values() for column in columns}
        return [title for place, title in enumerate(self._layout.titles) if title and place not in places]

    def is_known(self, title: str) -> bool:
        return any(column.title == title for columns in self._layout.candidates.values() for column in columns)

    def _data_rows(self) -> list[Row]:
        if self.table.header is not None or not self._layout.rows:
            return self._body
        header_rows = self.table.rows[self._layout.first_row :][: self._layout.rows]
        repeats = {tuple(filter(None, row.cells)) for row in (*self.titles, *header_rows)}
        width = max(len(row.cells) for row in header_rows)
        rows, skipped = [], []
        for row in self._body:
            filled = tuple(filter(None, row.cells))
            if filled in repeats or is_ruled_line(row):
                continue
            if is_total_or_remark(row):
                skipped.append(row.number)
            elif self.table.is_delimited and any(row.cells[width:]):
                cause = Message("tables.too_many_cells", cells=len(row.cells), width=width)
                self.fault(cause, row)
            else:
                rows.append(row)
        if skipped:
            self.warn(Message("tables.totals_left_out"), skipped)
        return rows


def source_of(path: Path, table: Table) -> str:
    return Message("tables.in_sheet", path=path, sheet=table.sheet) if table.sheet else str(path)


def _agree(field: str, first: str, second: str) -> bool:
    """Lists often give a position twice, in decimals and in degrees, minutes and seconds."""
    if first == second or not field.endswith(("lon", "lat")):
        return first == second
    try:
        return abs(parse_coordinate(first).value - parse_coordinate(second).value) < 2e-4
    except ValueError:
        return False


def _decimal_mark(rows: list[Row]) -> str | None:
    """The usual decimal mark among the numbers that can be read in only one way."""
    unambiguous = re.compile(r"-?\d+([.,])(?:\d\d?|\d{4,})")
    marks = Counter(found[1] for row in rows[:500] for text in row.cells if (found := unambiguous.fullmatch(text)))
    return marks.most_common(1)[0][0] if marks else None


def load(path: Path, schema: Schema, findings: Findings) -> list[Table]:
    """The tables of a file that hold anything, or none after a fault."""
    try:
        tables = load_tables(path, schema.count_headers)
    except UnreadableError as error:
        findings.faults.append(Fault(str(path), message_of(error)))
        return []
    findings.warnings += [located(warning, source_of(path, table)) for table in tables for warning in table.warnings]
    return [table for table in tables if table.rows]


def open_sheets(
    path: Path,
    schema: Schema,
    findings: Findings,
    *,
    may_be_other: bool = False,
    complete: Callable[[Table, Layout], Layout] | None = None,
    tables: Sequence[Table] | None = None,
) -> Iterator[Sheet]:
    """Each sheet of a file that has the columns needed.

    A sheet without them is a fault if it looks like data, or if the file has no other and is not `may_be_other`.
    `complete` adds guesses to what the headers give. `tables` are the file's, if they are loaded already.
    """
    faults_before = len(findings.faults)
    layouts = [
        (table, find_layout(table, schema)) for table in (load(path, schema, findings) if tables is None else tables)
    ]
    if not layouts and len(findings.faults) == faults_before:
        if may_be_other:
            findings.warnings.append(located(Message("tables.empty"), str(path)))
        else:
            findings.faults.append(Fault(str(path), Message("tables.empty")))
    may_be_other = may_be_other or any(schema.is_enough(layout.candidates) for _, layout in layouts)
    for index, (table, layout) in enumerate(layouts):
        if complete and (schema.is_enough(layout.candidates) or not may_be_other or _holds_coordinates(table)):
            layouts[index] = table, complete(table, layout)
    may_be_other = may_be_other or any(schema.is_enough(layout.candidates) for _, layout in layouts)
    for table, layout in layouts:
        if schema.is_enough(layout.candidates):
            yield Sheet(path, table, layout, schema, findings)
        elif may_be_other and not _holds_coordinates(table):
            findings.warnings.append(located(Message("tables.other_table", needs=schema.needs), source_of(path, table)))
        else:
            titles = some_of([quote(title) for title in layout.titles if title], 12)
            advice = layout.advice or Message("tables.rename_headers")
            cause = Message("tables.needs_header", needs=schema.needs, titles=titles, advice=advice)
            findings.faults.append(Fault(source_of(path, table), cause))


def _holds_coordinates(table: Table) -> bool:
    precise = re.compile(r"\d[.,]\d{4,}(?:$|(?=[,; ]+-?\d+[.,]\d{4}))|\d ?[°度] ?\d")
    return any(sum(len(precise.findall(text)) for text in row.cells) > 1 for row in table.rows[:100])
