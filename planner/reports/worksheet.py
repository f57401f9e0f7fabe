"""Writing rows to a worksheet, so that text stays text and times are times."""

import datetime as dt
import io
from collections.abc import Sequence
from typing import Literal, NamedTuple

import xlsxwriter
from xlsxwriter.packager import Packager

from .names import text_width, xml_text


class Hyperlink(NamedTuple):
    text: str
    target: str  # a URL, or `#` and a sheet's title


class Blank(NamedTuple):
    """A cell for the reader to fill in, or to change."""

    kind: Literal["date", "text", "number"]
    value: str | int | dt.date | None = None


type Value = str | int | float | dt.time | dt.timedelta | dt.date | Hyperlink | Blank | None

WORKBOOK_FORMAT = 1
_NUMBER_FORMATS = {"text": "@", "number": "General", "time": "hh:mm", "duration": "[h]:mm", "date": "yyyy-mm-dd"}
_KINDS = {Hyperlink: "link", dt.time: "time", dt.timedelta: "duration", dt.date: "date"}
_WRAPPED = {"font_color": "#1B2733", "align": "left", "valign": "top", "text_wrap": True}
_RULED = {
    kind: _WRAPPED | {"bottom": 1, "bottom_color": "#D9DEE3", "num_format": number_format}
    for kind, number_format in _NUMBER_FORMATS.items()
}
_STYLES = {
    **_RULED,
    **{f"blank {kind}": look | {"bg_color": "#FFF8E4"} for kind, look in _RULED.items()},
    **{f"empty {kind}": {"num_format": number_format} for kind, number_format in _NUMBER_FORMATS.items()},
    "link": _RULED["text"] | {"font_color": "#0B5CAD", "underline": 1},
    "column": _WRAPPED | {"font_color": "#FFFFFF", "bold": True, "bg_color": "#17324D"},
    "sheet title": {"font_color": "#1B2733", "font_size": 15, "bold": True},
    "paragraph": _WRAPPED,
}
_LINE_POINTS = 15
_A4 = 9


class _VersionPackager(Packager):  # type: ignore[misc]
    """XlsxWriter has no option for the standard property `version`, which holds the workbook's format."""

    def _write_core_file(self) -> None:
        super()._write_core_file()
        core, end = self.filenames[-1][0], "</cp:coreProperties>"
        core.seek(core.getvalue().index(end))
        core.write(f"<cp:version>{WORKBOOK_FORMAT}</cp:version>{end}")


class Workbook(xlsxwriter.Workbook):  # type: ignore[misc]
    def __init__(self) -> None:
        self._content = io.BytesIO()
        super().__init__(self._content, {"in_memory": True})
        self.set_properties({"author": "pylonplan"})
        self.looks = {name: self.add_format(look) for name, look in _STYLES.items()}

    def content(self) -> bytes:
        """Saving is not left to XlsxWriter, which would turn an OSError into an error of its own."""
        self.close()
        return self._content.getvalue()

    def _get_packager(self) -> _VersionPackager:
        return _VersionPackager()


class Rows:
    """A worksheet that is filled from the top, and prints one page wide."""

    def __init__(self, book: Workbook, name: str, widths: Sequence[int]) -> None:
        self._sheet, self._looks, self._widths = book.add_worksheet(name), book.looks, widths
        self._row = -1  # the last that was filled, counted from 0
        for column, width in enumerate(widths):
            self._sheet.set_column(column, column, width)
        self._sheet.hide_gridlines(2)
        self._sheet.fit_to_pages(1, 0)
        self._sheet.set_landscape()
        self._sheet.set_paper(_A4)

    def title(self, text: str) -> None:
        self.add([text], style="sheet title")

    def header(self, names: Sequence[str], *, frozen_columns: int | None = 0, filtered_rows: int = 0) -> None:
        """It stays in view with the rows above it, unless `frozen_columns` is None."""
        self.add(names, style="column")
        if filtered_rows:
            self._sheet.autofilter(self._row, 0, self._row + filtered_rows, len(names) - 1)
        if frozen_columns is not None:
            self._sheet.freeze_panes(self._row + 1, frozen_columns)
            self._sheet.repeat_rows(self._row)

    def leave_to_fill(self, column: int, kind: str, hint: str) -> None:
        """Sets the format of all the column's further cells, and shows the hint when its top is selected."""
        self._sheet.set_column(column, column, self._widths[column], self._looks[f"empty {kind}"])
        self._sheet.data_validation(0, column, self._row + 1, column, {"validate": "any", "input_message": hint})
        self._sheet.screen_gridlines = 1

    def paragraph(self, *values: Value) -> None:
        """A row whose last value runs across the remaining columns. An empty one is left out."""
        if not values[-1]:
            return
        row, first = self._row + 1, len(values) - 1
        self._sheet.merge_range(row, first, row, len(self._widths) - 1, None)
        self.add(values, style="paragraph")
        # Excel does not fit a row's height to merged cells.
        width = text_width(values[-1].text if isinstance(values[-1], Hyperlink) else str(values[-1]))
        self._sheet.set_row(row, _LINE_POINTS * (1 + width // sum(self._widths[first:])))

    def add(self, values: Sequence[Value] = (), *, style: str | None = None) -> None:
        self._row += 1
        for column, value in enumerate(values):
            if isinstance(value, Blank):
                self._fill(column, value.value, f"blank {value.kind}")
            else:
                kind = "text" if isinstance(value, str) else _KINDS.get(type(value), "number")
                self._fill(column, value, kind if kind == "link" else style or kind)

    def _fill(self, column: int, value: Value, style: str) -> None:
        """Never with XlsxWriter's `write`, which takes "=1+1" for a formula."""
        sheet, row, look = self._sheet, self._row, self._looks[style]
        if value is None or value == "":
            sheet.write_blank(row, column, None, look)
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, look)
        elif isinstance(value, str):
            sheet.write_string(row, column, xml_text(value), look)
        elif isinstance(value, Hyperlink):
            target = f"internal:'{value.target[1:]}'!A1" if value.target.startswith("#") else value.target
            sheet.write_url(row, column, target, look, xml_text(value.text))
        else:
            sheet.write_datetime(row, column, value, look)
