"""Excel and WPS workbooks, new and old, with values as their cells show them."""

import datetime
import io
import re
import struct
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ...messages import Message
from ..findings import name_rows
from .table import Merge, Table, UnreadableError, fill_merges, gather_rows

_EXCEL_ROWS = 1_048_576
_FORMAT_PARTS = re.compile(r'"([^"]*)"|[\\!](.)|\[[^\]]*\]|[_*].|(.)')
# openpyxl and xlrd raise all of these on a damaged file.
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, SyntaxError, OSError, ArithmeticError, AssertionError)


def hidden_sheet(name: str) -> Table:
    return Table([], Message("formats.workbook"), sheet=name, warnings=[Message("formats.hidden_sheet")])


# python-calamine cannot replace these two readers: it gives no number formats (017 reads as 17) and no hidden rows.
def read_xlsx(content: bytes) -> list[Table]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(content)) as archive:
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            return [_xlsx_table(sheet, archive) for sheet in book.worksheets]
    except _DAMAGE as error:
        cause = str(error.__cause__ or error).partition("\n")[0]
        raise UnreadableError(Message("formats.damaged_workbook", error=cause)) from None


def _xlsx_table(sheet: Any, archive: zipfile.ZipFile) -> Table:
    from openpyxl.utils import range_boundaries

    if sheet.sheet_state != "visible":
        return hidden_sheet(sheet.title)
    sheet.reset_dimensions()  # exporters often state a wrong size, and rows beyond it would be lost
    struck: dict[int, bool] = {}
    rows = gather_rows(_xlsx_cells(sheet, struck))
    # The streaming reader leaves out merges and row heights; the full one builds every cell of a merged block.
    markup = archive.read(sheet._worksheet_path)
    blocks = re.findall(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)", markup)
    corners = [[corner or 1 for corner in range_boundaries(block.decode())] for block in blocks]
    merges = [Merge(top, bottom, left - 1, right - 1) for left, top, right, bottom in corners]
    table = Table(fill_merges(rows, merges), Message("formats.xlsx"), sheet.title, day_zero=sheet.parent.epoch.date())
    _drop_struck_rows(table, struck)
    if re.search(rb'<row [^>]*hidden="(?:1|true)"', markup):
        table.warnings.append(Message("formats.hidden_rows"))
    return table


def _xlsx_cells(sheet: Any, struck: dict[int, bool]) -> Iterator[tuple[int, list[str]]]:
    """`struck` gets the rows with a cell that is struck through, each with whether all its cells are."""
    may_be_struck = any(font.strike for font in sheet.parent._fonts)
    for number, cells in zip(range(1, _EXCEL_ROWS + 1), sheet.iter_rows(), strict=False):
        if may_be_struck and any(marks := [bool(cell.font.strike) for cell in cells if cell.value is not None]):
            struck[number] = all(marks)
        yield number, ["" if cell.value is None else show(cell.value, cell.number_format or "") for cell in cells]


def _drop_struck_rows(table: Table, struck: dict[int, bool]) -> None:
    table.rows = [row for row in table.rows if not struck.get(row.number)]
    for code, is_whole in (("formats.struck_rows", True), ("formats.struck_cells", False)):
        if numbers := [number for number in struck if struck[number] == is_whole]:
            table.warnings.append(Message(code, rows=name_rows(numbers)))


def read_xls(content: bytes) -> list[Table]:
    import xlrd
    from xlrd.biffh import XLRDError
    from xlrd.compdoc import CompDocError

    if "EncryptedPackage".encode("utf-16-le") in content:
        raise UnreadableError(Message("formats.workbook_password"))
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
        return [_xls_table(book, sheet) for sheet in book.sheets()]
    except (XLRDError, CompDocError, struct.error, *_DAMAGE) as error:
        raise UnreadableError(Message("formats.damaged_xls", error=error)) from None


def _xls_table(book: Any, sheet: Any) -> Table:
    if sheet.visibility:
        return hidden_sheet(sheet.name)
    rows = gather_rows((row + 1, [_show_xls(book, cell) for cell in sheet.row(row)]) for row in range(sheet.nrows))
    merges = [Merge(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
    table = Table(fill_merges(rows, merges), Message("formats.xls"), sheet=sheet.name)
    table.day_zero = datetime.date(1904, 1, 1) if book.datemode else table.day_zero
    marks = {
        row.number: [
            book.font_list[book.xf_list[cell.xf_index].font_index].struck_out
            for cell in sheet.row(row.number - 1)
            if cell.value != ""
        ]
        for row in rows
    }
    _drop_struck_rows(table, {number: all(own) for number, own in marks.items() if any(own)})
    return table


def _show_xls(book: Any, cell: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return "#N/A"
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    number_format = (style and style.format_str) or ""
    value = cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:  # a small value is a duration, not a day in 1900
        value = datetime.timedelta(days=value) if value < 32 else xlrd.xldate_as_datetime(value, book.datemode)
    return show(value, number_format)


def show(value: object, number_format: str) -> str:
    """A value as text: never rounded, but with the zeros and marks that its format adds, as in `#001`."""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        pattern = "{}{:.0f}°{:02.0f}′{:02g}″" if re.search("[°度]", number_format) else "{}{:.0f}:{:02.0f}:{:02g}"
        return pattern.format("-" if value.days < 0 else "", *divmod(minutes, 60), seconds)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    plain = f"{value:.15g}"
    if number_format in ("General", "") or not re.fullmatch(r"\d+(\.\d+)?", plain):
        return plain
    return _apply_format(plain, number_format.split(";")[0])


def _apply_format(plain: str, number_format: str) -> str:
    """Fill the format's places with the whole part from the right; the fraction follows the last of them."""
    parts = list(_format_parts(re.sub(r"(?i)general|G/通用格式", "#", number_format)))
    places = [index for index, (is_place, _) in enumerate(parts) if is_place]
    if not places or re.search(r"%|E[+-]", number_format):
        return plain
    whole, point, fraction = plain.partition(".")
    shown = [text for _, text in parts]
    for index in reversed(places):
        digits, whole = (whole, "") if index == places[0] else (whole[-1:], whole[:-1])
        shown[index] = digits or shown[index].strip("#?")
    shown[places[-1]] += point + fraction
    return "".join(shown)


def _format_parts(number_format: str) -> Iterator[tuple[bool, str]]:
    """The literals and the places of the whole part, each with whether it is a place."""
    in_fraction = False
    for quoted, escaped, bare in _FORMAT_PARTS.findall(number_format):
        in_fraction = in_fraction or bare == "."
        if bare in ("0", "#", "?"):
            if not in_fraction:
                yield True, bare
        elif bare not in (".", ",", "@"):
            yield False, quoted or escaped or bare
