"""A table that is nearly all times. It may have millions of cells, so its rows are kept as numbers, not as text."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..messages import Message, message_of
from .formats.load import stream_rows
from .formats.table import MAX_MATRIX_BYTES, MAX_MATRIX_NODES, UnreadableError, tidy
from .headers import SECONDS_IN, fold
from .non_data_rows import is_remark
from .values import is_blank, is_no_route, parse_seconds

_ROWS_SAMPLED = 20
_MOST_CAUSES = 25_000  # room for a label on each row and column, and for more bad cells than anybody reads
_NUMBER = re.compile(r"(?i)[-+]?(inf|[\d.]+([.,]\d+)?(e[-+]?\d+)?)")
_MAY_BE_GROUPED = re.compile(r"[1-9]\d?([.,])\d{3}")

_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class TimeGrid:
    values: NDArray[np.float64]  # seconds; NaN where a cell holds no time
    causes: dict[tuple[int, int], Message]  # by row and column of `values`, why a filled cell is no time
    first_row: list[str]  # the text of these cells, which may be labels
    first_column: list[str]
    numbers: list[int]  # of the rows, as the user's program counts
    widths: list[int]  # of the rows, up to their last filled cell
    margin: int  # how many empty columns stand to the left
    unit_s: int | None  # if the title or the corner names a unit
    warnings: list[Message]


def read_time_grid(path: Path) -> TimeGrid:
    """Raises UnreadableError."""
    warnings: list[Message] = []
    rows = _filled(stream_rows(path, _count_numbers, MAX_MATRIX_BYTES, warnings))
    sample = list(islice(rows, _ROWS_SAMPLED))
    titles = []
    while len(sample) > 1 and _is_title(sample[0][1], sample[-1][1]):
        titles += sample.pop(0)[1]
    if not sample:
        raise UnreadableError(Message("tables.empty"))
    margin = _margin([cells for _, cells in sample])
    header = [tidy(text) for text in sample[0][1][margin:]]
    if _lacks_corner(header, [cells[margin:] for _, cells in sample[1:]]):
        header = ["", *header]
    unit_s = _unit_s([*titles, header[0]])
    parser = _RowParser(unit_s, _decimal_mark([cells for _, cells in sample], warnings))
    numbers, first_column = [], []
    values: list[NDArray[np.float64]] = []
    for number, cells in chain([(sample[0][0], [""] * margin + header)], sample[1:], rows):
        if any(map(tidy, cells[:margin])):
            raise UnreadableError(Message("matrix.left_of_table", row=number))
        if len(cells) == margin + 1 and is_remark(tidy(cells[-1])):
            continue
        if max(len(values), len(cells) - margin - 1) > MAX_MATRIX_NODES:
            raise UnreadableError(Message("matrix.too_large", limit=MAX_MATRIX_NODES))
        numbers.append(number)
        first_column.append(tidy(cells[margin]))
        values.append(parser.parse(cells[margin:], len(values)))
    if not values:
        raise UnreadableError(Message("tables.empty"))
    widths = [len(row) for row in values]
    grid = _stacked(values)
    header += [""] * (grid.shape[1] - len(header))
    return TimeGrid(grid, parser.causes, header, first_column, numbers, widths, margin, unit_s, warnings)


class _RowParser:
    def __init__(self, unit_s: int | None, decimal_mark: str) -> None:
        self._unit_s, self._decimal_mark = unit_s, decimal_mark
        self.causes: dict[tuple[int, int], Message] = {}
        self._seen: dict[str, float | Message] = {}

    def parse(self, cells: list[str], row: int) -> NDArray[np.float64]:
        values = np.empty(len(cells))
        values[1:] = self._plain_numbers(cells[1:])
        values[0] = self._plain_numbers(cells[:1])[0]  # a label must not slow the rest of its row
        for column in filter(cells.__getitem__, np.flatnonzero(~(values >= 0)).tolist()):
            found = self._parse_cell(cells[column])
            values[column] = math.nan if isinstance(found, Message) else found
            if isinstance(found, Message) and len(self.causes) < _MOST_CAUSES:
                self.causes[row, column] = found
        return values

    def _plain_numbers(self, cells: list[str]) -> NDArray[np.float64]:
        """NaN for a cell that needs a closer look."""
        values = self._all_at_once(cells)
        if values is None:
            if self._decimal_mark == ",":
                cells = ["" if "." in text else text.replace(",", ".") for text in cells]
            values = np.array([_float(text) if text else math.nan for text in cells])
        return values * (self._unit_s or 1)

    def _all_at_once(self, cells: list[str]) -> NDArray[np.float64] | None:
        """The quick way, for a row of nothing but numbers."""
        text = ";".join(cells)
        if len(cells) < 2 or (self._decimal_mark == "," and "." in text):
            return None
        try:
            plain = text.replace(",", ".") if self._decimal_mark == "," else text
            values = np.loadtxt([plain], delimiter=";", comments=None, ndmin=1)
        except ValueError:
            return None
        return values if values.shape == (len(cells),) else None

    def _parse_cell(self, text: str) -> float | Message:
        if text in self._seen:
            return self._seen[text]
        found: float | Message = math.inf if is_no_route(plain := tidy(text)) else math.nan
        if math.isnan(float(found)) and not is_blank(plain):
            try:
                found = parse_seconds(plain, unit_s=self._unit_s, decimal_mark=self._decimal_mark, most_s=math.inf)
            except ValueError as error:
                found = message_of(error)
        if len(self._seen) < _MOST_CAUSES:
            self._seen[text] = found
        return found


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(_NUMBER.fullmatch(text) is not None for text in cells)


def _filled(rows: Iterator[_Row]) -> Iterator[_Row]:
    """The rows that hold anything, without their empty ends."""
    for number, cells in rows:
        while cells and not (cells[-1] and tidy(cells[-1])):
            cells.pop()
        if cells:
            yield number, cells


def _is_title(cells: list[str], later: list[str]) -> bool:
    filled = {tidy(text) for text in cells} - {""}
    return len(filled) == 1 and len(later) > 1 and not _count_numbers(list(filled))


def _margin(rows: list[list[str]]) -> int:
    return min(next(place for place, text in enumerate(cells) if tidy(text)) for cells in rows)


def _lacks_corner(header: list[str], rows: list[list[str]]) -> bool:
    """R, and text that is separated by spaces, write no cell above the rows' labels."""
    if not rows or not header[0] or any(len(cells) != len(header) + 1 for cells in rows):
        return False
    return header[: len(rows)] == [tidy(cells[0]) for cells in rows]


def _unit_s(texts: list[str]) -> int | None:
    words = re.findall(r"[a-z]{3,}|(?<=\()[hs](?=\))|分钟|小时|秒", fold(" ".join(texts)))
    units = {SECONDS_IN[word] for word in words if word in SECONDS_IN}
    return units.pop() if len(units) == 1 else None


def _decimal_mark(rows: list[list[str]], warnings: list[Message]) -> str:
    """Decides whether 1.200 and 1,200 are twenty minutes or little more than a second."""
    texts = [text.strip() for cells in rows for text in cells[1:200]]
    for text in texts:
        if decimal := re.fullmatch(r"[\d.,]*([.,])(?:\d\d?|\d{4,})|(?:0|\d{3,})([.,])\d{3}", text):
            return decimal[1] or decimal[2]
    grouped = next(filter(None, map(_MAY_BE_GROUPED.fullmatch, texts)), None)
    if grouped is None or (grouped[1] == "." and not any(re.fullmatch(r"[1-9]\d\d", text) for text in texts)):
        return "."
    warnings.append(Message("matrix.thousands", text=grouped[0], number=grouped[0].replace(grouped[1], "")))
    return "." if grouped[1] == "," else ","


def _stacked(rows: list[NDArray[np.float64]]) -> NDArray[np.float64]:
    """An upper half may be written without its empty cells. Each row then begins with the diagonal's zero."""
    width = max(map(len, rows))
    is_upper_half = all(len(row) == width - place and row[0] == 0 for place, row in enumerate(rows))
    grid = np.full((len(rows), width), np.nan)
    for place, row in enumerate(rows):
        start = place if is_upper_half else 0
        grid[place, start : start + len(row)] = row
    return grid
