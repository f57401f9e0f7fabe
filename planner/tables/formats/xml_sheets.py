"""Spreadsheets in plain markup: OpenDocument, and the Excel 2003 XML and HTML that asset systems export as `.xls`."""

import re
from collections.abc import Callable, Iterator
from html.parser import HTMLParser
from xml.etree.ElementTree import Element

from ...messages import Message
from .excel import hidden_sheet
from .table import MAX_COLUMNS, MAX_ROWS, Merge, Table, check_size, fill_merges, gather_rows

_Rows = Iterator[tuple[int, list[str]]]


def _count(text: str | None, default: int = 1) -> int:
    return int(text) if text and re.fullmatch(r"\d{1,9}", text) else default


# python-calamine cannot replace this: for ods it gives no merged cells, and the value 17 where the cell shows 017.
def read_ods(root: Element) -> list[Table]:
    hidden = {
        style.get("name")
        for style in root.iter("style")
        if style.find("table-properties[@display='false']") is not None
    }
    return [
        hidden_sheet(sheet.get("name", ""))
        if sheet.get("style-name") in hidden
        else _table(sheet, _ods_rows, Message("formats.ods"), sheet.get("name", ""))
        for sheet in root.iter("table")
    ]


def _table(sheet: Element, read_rows: Callable[[Element, list[Merge]], _Rows], kind: str, name: str) -> Table:
    """`read_rows` adds the merged blocks to its second argument as it meets them."""
    merges: list[Merge] = []
    rows = gather_rows(read_rows(sheet, merges))
    return Table(fill_merges(rows, merges), kind, sheet=name)


def _ods_rows(sheet: Element, merges: list[Merge]) -> _Rows:
    number = 1
    for row in sheet.iter("table-row"):
        cells: list[str] = []
        for cell in row:
            down, across = _count(cell.get("number-rows-spanned")), _count(cell.get("number-columns-spanned"))
            if down * across > 1:
                merges.append(Merge(number, number + down - 1, len(cells), len(cells) + across - 1))
            cells += [_ods_text(cell)] * min(_count(cell.get("number-columns-repeated")), MAX_COLUMNS + 1 - len(cells))
        while cells and not cells[-1]:
            cells.pop()
        repeats = _count(row.get("number-rows-repeated"))
        if cells:
            yield from ((number + repeat, cells) for repeat in range(min(repeats, MAX_ROWS + 1)))
        number += repeats


def _ods_text(cell: Element) -> str:
    """What the cell shows, unless that is a rounded or localised form of its value."""
    shown = " ".join("".join(paragraph.itertext()) for paragraph in cell.findall("p"))
    if clock := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get("time-value", "")):
        return ":".join(clock.groups())
    value = cell.get("date-value") or cell.get("value")
    if value is None or (value.isdigit() and re.fullmatch(rf"\D*0*{value}\D*", shown)):
        return shown
    return value


def read_excel_xml(root: Element) -> list[Table]:
    tables = []
    for sheet in root.iter("Worksheet"):
        name, is_hidden = sheet.get("Name", ""), "Hidden" in sheet.findtext("WorksheetOptions/Visible", "")
        tables.append(hidden_sheet(name) if is_hidden else _table(sheet, _excel_xml_rows, "Excel 2003 XML", name))
    return tables


def _excel_xml_rows(sheet: Element, merges: list[Merge]) -> _Rows:
    number = 0
    for row in sheet.iter("Row"):
        number = _count(row.get("Index"), number + 1)
        cells: list[str] = []
        for cell in row.findall("Cell"):
            cells += [""] * (min(_count(cell.get("Index"), 0) - 1, MAX_COLUMNS) - len(cells))
            down, across = _count(cell.get("MergeDown"), 0), min(_count(cell.get("MergeAcross"), 0), MAX_COLUMNS)
            if down or across:
                merges.append(Merge(number, number + down, len(cells), len(cells) + across))
            cells += ["".join(text for data in cell.findall("Data") for text in data.itertext()), *[""] * across]
        yield number, cells


class _HtmlCells(HTMLParser):
    """Collects the rows of all tables on a page as one grid."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.merges: list[Merge] = []
        self._taken_until: dict[int, int] = {}  # by column, the last row that a cell from above reaches
        self._column: int | None = None
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
            self._column = None
        elif tag in ("td", "th") and self.rows:
            spans = dict(attrs)
            self._open_cell(
                max(_count(spans.get("rowspan")), 1), min(max(_count(spans.get("colspan")), 1), MAX_COLUMNS)
            )
        elif tag == "br":
            self.handle_data(" ")

    def _open_cell(self, down: int, across: int) -> None:
        cells, number = self.rows[-1], len(self.rows)
        while self._taken_until.get(len(cells), 0) >= number:
            cells.append("")
        self._column = first = len(cells)
        cells += [""] * across
        self._cells += across
        check_size(number, self._cells)
        if down * across > 1:
            self.merges.append(Merge(number, number + down - 1, first, first + across - 1))
            self._taken_until.update(dict.fromkeys(range(first, first + across), number + down - 1))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._column = None

    def handle_data(self, data: str) -> None:
        if self._column is not None:
            self.rows[-1][self._column] += data


def read_html(text: str) -> Table:
    page = _HtmlCells()
    page.feed(text)
    page.close()
    return Table(fill_merges(gather_rows(enumerate(page.rows, start=1)), page.merges), Message("formats.html"))
