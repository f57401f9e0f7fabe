"""Writing rows to a worksheet, so that text stays text and times are times."""

import datetime as dt
from collections.abc import Sequence
from typing import Literal, NamedTuple

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.hyperlink import Hyperlink as CellLink

from .names import text_width, xml_text


class Hyperlink(NamedTuple):
    text: str
    target: str  # a URL, or `#` and a sheet's title


class Blank(NamedTuple):
    """A cell for the reader to fill in, or to change."""

    kind: Literal["date", "text", "number"]
    value: str | int | dt.date | None = None


type Value = str | int | float | dt.time | dt.timedelta | dt.date | Hyperlink | Blank | None

_NUMBER_FORMATS = {"text": "@", "number": "General", "time": "hh:mm", "duration": "[h]:mm", "date": "yyyy-mm-dd"}
_KINDS = {str: "text", Hyperlink: "link", dt.time: "time", dt.timedelta: "duration", dt.date: "date"}
_LINE_POINTS = 15


def new_workbook() -> Workbook:
    """An empty workbook with the styles that `Rows` uses."""
    book = Workbook()
    book.remove(book.worksheets[0])
    rule = Border(bottom=Side("thin", color="D9DEE3"))
    left = Alignment(horizontal="left", vertical="top", wrap_text=True)
    looks = {kind: (number_format, _font()) for kind, number_format in _NUMBER_FORMATS.items()}
    for kind, (number_format, font) in (looks | {"link": ("@", _font(colour="0B5CAD", underlined=True))}).items():
        book.add_named_style(NamedStyle(kind, font, border=rule, alignment=left, number_format=number_format))
    tint = PatternFill("solid", fgColor="FFF8E4")
    for kind in ("date", "text", "number"):
        book.add_named_style(NamedStyle(f"blank {kind}", _font(), tint, rule, left, _NUMBER_FORMATS[kind]))
    fill = PatternFill("solid", fgColor="17324D")
    book.add_named_style(NamedStyle("column", _font(colour="FFFFFF", bold=True), fill, alignment=left))
    book.add_named_style(NamedStyle("sheet title", _font(size=15, bold=True)))
    book.add_named_style(NamedStyle("paragraph", _font(), alignment=left))
    return book


class Rows:
    """A worksheet that is filled from the top, and prints one page wide."""

    def __init__(self, book: Workbook, name: str, widths: Sequence[int]) -> None:
        self._sheet = book.create_sheet(name)
        self._widths = widths
        self._row = 0
        for column, width in enumerate(widths, start=1):
            self._sheet.column_dimensions[get_column_letter(column)].width = width
        self._sheet.sheet_view.showGridLines = False
        self._sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self._sheet.page_setup.orientation = "landscape"
        self._sheet.page_setup.paperSize = self._sheet.PAPERSIZE_A4
        self._sheet.page_setup.fitToHeight = 0

    def title(self, text: str) -> None:
        self.add([text], style="sheet title")

    def header(self, names: Sequence[str], *, frozen: bool = True, filtered_rows: int = 0) -> None:
        self.add(names, style="column")
        if filtered_rows:
            self._sheet.auto_filter.ref = f"A{self._row}:{get_column_letter(len(names))}{self._row + filtered_rows}"
        if frozen:
            self._sheet.freeze_panes = f"A{self._row + 1}"
            self._sheet.print_title_rows = f"{self._row}:{self._row}"

    def freeze_columns(self, count: int) -> None:
        """Keeps them in view, with the rows so far."""
        self._sheet.freeze_panes = f"{get_column_letter(count + 1)}{self._row + 1}"

    def leave_to_fill(self, column: int, kind: str, hint: str) -> None:
        """Sets the format of all the column's further cells, and shows the hint when its top is selected."""
        letter = get_column_letter(column)
        self._sheet.column_dimensions[letter].number_format = _NUMBER_FORMATS[kind]
        self._sheet.add_data_validation(
            DataValidation(sqref=f"{letter}1:{letter}{self._row + 1}", showInputMessage=True, prompt=hint)
        )
        self._sheet.sheet_view.showGridLines = True

    def paragraph(self, *values: Value) -> None:
        """A row whose last value runs across the remaining columns. An empty one is left out."""
        if not values[-1]:
            return
        self.add(values, style="paragraph")
        row, first = self._row, len(values)
        # `merge_cells` would give each covered cell a style of its own, which is slow over hundreds of sheets.
        self._sheet.merged_cells.add(f"{get_column_letter(first)}{row}:{get_column_letter(len(self._widths))}{row}")
        # Excel does not fit a row's height to merged cells.
        width = text_width(values[-1].text if isinstance(values[-1], Hyperlink) else str(values[-1]))
        self._sheet.row_dimensions[row].height = _LINE_POINTS * (1 + width // sum(self._widths[first - 1 :]))

    def add(self, values: Sequence[Value] = (), *, style: str | None = None) -> None:
        self._row += 1
        for column, value in enumerate(values, start=1):
            cell = self._sheet.cell(self._row, column)
            own = None if isinstance(value, Hyperlink) else style
            cell.style = own or next((name for kind, name in _KINDS.items() if isinstance(value, kind)), "number")
            _fill(cell, value)

    def add_table(self, table: pd.DataFrame) -> None:
        """Its rows, without its headings. A missing value leaves its cell empty."""
        for values in table.astype(object).where(table.notna(), None).itertuples(index=False):
            self.add(values)


def _fill(cell: Cell, value: Value) -> None:
    if isinstance(value, Hyperlink):
        _fill(cell, value.text)
        if value.target.startswith("#"):
            cell.hyperlink = CellLink(cell.coordinate, location=f"'{value.target[1:]}'!A1")
        else:
            cell.hyperlink = value.target
    elif isinstance(value, Blank):
        cell.style = f"blank {value.kind}"
        _fill(cell, value.value)
    elif isinstance(value, str):
        if value:
            cell.value = xml_text(value)
            cell.data_type = "s"  # openpyxl would take "=1+1" for a formula and "#N/A" for an error
    else:
        cell.value = value


def _font(*, size: int = 11, colour: str = "1B2733", bold: bool = False, underlined: bool = False) -> Font:
    return Font("Calibri", size, bold, color=colour, underline="single" if underlined else None)
