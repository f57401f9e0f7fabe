"""The one shape that every format is read into, and the largest files and tables that are read."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...messages import Message
from ..findings import RowKind

_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\u00ad\u200b-\u200f\u202a-\u202e\u2060\ud800-\udfff\ufeff]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F) if chr(code).isalnum() or chr(code) in "＃＋－．"}
_KEPT_AS_TEXT = re.compile(r'="(.*)"|\'([-+=@#\d][^\']*)')  # how exports stop a spreadsheet from dropping zeros

# All limits are far above real use.
MAX_FILE_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_OSM_BYTES = 2 * 2**30
MAX_MATRIX_BYTES = 2 * 2**30
MAX_MATRIX_NODES = 20_000
MAX_ROWS = 200_000
MAX_COLUMNS = 500
MAX_CELLS = 5_000_000


class UnreadableError(Exception):
    """A whole file cannot be read. The message is shown after the file's name."""


class Row(NamedTuple):
    number: int  # as the user's program counts
    cells: list[str]
    group: str = ""  # the folder or track that holds a feature
    datum: str = ""  # of the geometry, where the file states it point by point

    def at(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


@dataclass
class Table:
    rows: list[Row]
    kind: str  # for the note on how the file was understood
    sheet: str = ""
    row_kind: RowKind = "row"
    is_delimited: bool = False  # then a cell beyond the header means an unquoted separator
    header: list[str] | None = None  # where the format has no header row to look for
    has_geometry: bool = False  # the first two columns are x and y
    crs: int | str | None = None  # an EPSG code or WKT, if the file itself names its coordinate system
    day_zero: dt.date = dt.date(1899, 12, 30)  # from which a workbook counts its dates
    are_headers_cut: bool = False  # to ten bytes, in a shapefile
    warnings: list[Message] = field(default_factory=list)


class Feature(NamedTuple):
    number: int
    x: str
    y: str
    properties: Mapping[str, str]
    group: str = ""
    datum: str = ""


class Merge(NamedTuple):
    """A block of merged cells: row numbers and 0-based columns, the last ones included."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


def tidy(text: str) -> str:
    """A cell as its author sees it."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text).translate(_FULL_WIDTH))
    text = " ".join(text.split())
    if text[:1] in ("=", "'") and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[1] or kept[2] or ""
    return text


def gather_rows(numbered_cells: Iterable[tuple[int, Sequence[str]]]) -> list[Row]:
    """Tidy the rows that hold anything, stopping as soon as a limit is passed."""
    rows: list[Row] = []
    count = 0
    for number, cells in numbered_cells:
        if any(cells[MAX_COLUMNS:]):
            raise UnreadableError(Message("formats.too_many_columns", row=number, limit=MAX_COLUMNS))
        if not any(cells):
            continue
        tidied = [tidy(cell) if cell else "" for cell in cells[:MAX_COLUMNS]]
        if any(tidied):
            rows.append(Row(number, tidied))
        count += len(tidied)
        check_size(len(rows), count)
    return rows


def check_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise UnreadableError(Message("formats.too_many_rows", rows=MAX_ROWS, cells=MAX_CELLS))


def fill_merges(rows: list[Row], merges: Iterable[Merge]) -> list[Row]:
    """Give each cell of a merged block the block's value. Rows that are otherwise empty are not added."""
    index_of = {row.number: index for index, row in enumerate(rows)}
    width = max((len(row.cells) for row in rows), default=0)
    filled = 0
    for merge in merges:
        first = index_of.get(merge.first_row)
        if first is None or merge.first_column >= len(rows[first].cells):
            continue
        values = [rows[first].cells[merge.first_column]] * (min(merge.last_column + 1, width) - merge.first_column)
        for row in rows[first : first + merge.last_row - merge.first_row + 1]:
            if row.number <= merge.last_row:
                row.cells.extend([""] * (width - len(row.cells)))
                row.cells[merge.first_column : merge.first_column + len(values)] = values
            filled += len(values)
        check_size(0, filled)
    return rows


def feature_table(features: Sequence[Feature], *, kind: str, row_kind: RowKind, shapes: int = 0) -> Table:
    """Points with properties, as a table with a column per property. `shapes` counts the lines and areas left out."""
    names = list(dict.fromkeys(name for feature in features for name in feature.properties))
    check_size(len(features), len(features) * len(names))
    rows = [
        Row(number, [tidy(cell) for cell in (x, y, *(properties.get(name, "") for name in names))], tidy(group), datum)
        for number, x, y, properties, group, datum in features
    ]
    header = ["longitude", "latitude", *map(tidy, names)]
    warnings = [Message("formats.shapes_left_out", n=shapes)] if shapes else []
    return Table(rows, kind, row_kind=row_kind, header=header, has_geometry=True, warnings=warnings)


def record_table(records: Sequence[Mapping[str, str]], *, kind: str) -> Table:
    """Records without a geometry, as a table with a column per property."""
    features = [Feature(number, "", "", record) for number, record in enumerate(records, start=1)]
    table = feature_table(features, kind=kind, row_kind="record")
    rows = [Row(row.number, row.cells[2:]) for row in table.rows]
    return Table(rows, kind, row_kind="record", header=(table.header or [])[2:])
