"""A square table of travel times, as other tools and spreadsheets write it."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..messages import Message, message_of, some_of
from ..sites.lookup import is_office
from ..sites.names import loose
from ..tables.findings import Fault, Findings, located, quote
from ..tables.formats.table import UnreadableError
from ..tables.time_grid import TimeGrid, read_time_grid
from ..tables.values import is_blank

_MOST_BAD_CELLS_NAMED = 1000
_SHORT_OFFICE_LEG_S = 240
_SHORT_LONGEST_LEG_S = 600

Times = NDArray[np.float64]


@dataclass(frozen=True)
class MatrixTable:
    seconds: Times  # whole, from each row's node to each column's, the office first; `inf` where there is no route
    labels: list[str]  # of the nodes; empty where the table has none
    warnings: list[Message]


def read_matrix_table(path: Path) -> MatrixTable:
    """Raises one InputError that names the bad cells by row and column."""
    findings = Findings()
    try:
        matrix = _MatrixReader(read_time_grid(path), str(path), findings).read()
    except UnreadableError as error:
        findings.faults.append(Fault(str(path), message_of(error)))
    findings.raise_faults(Message("matrix.the_matrix"))
    return matrix


class _MatrixReader:
    def __init__(self, grid: TimeGrid, source: str, findings: Findings) -> None:
        self._grid, self._source, self._findings = grid, source, findings
        for warning in grid.warnings:
            self._warn(warning)
        self._top, self._left = self._find_labels()  # 1 where the first row, or column, holds labels

    def read(self) -> MatrixTable:
        grid, top, left = self._grid, self._top, self._left
        times = grid.values[top:, left:]
        if times.shape[0] != times.shape[1] or not times.size:
            raise UnreadableError(self._not_square())
        labels, order = self._labels()
        self._mirror_half(times)
        self._name_bad_cells(times, order)
        times = times if order == sorted(order) else times[:, order]
        np.fill_diagonal(times, np.nan_to_num(times.diagonal(), nan=0, posinf=np.inf))
        times, labels = self._office_first(times, labels)
        if not grid.unit_s and _looks_like_minutes(times):
            self._warn(Message("matrix.like_minutes", longest=times.max(where=np.isfinite(times), initial=0)))
        return MatrixTable(np.ascontiguousarray(np.round(times, out=times)), labels, self._findings.warnings)

    def _warn(self, cause: Message) -> None:
        self._findings.warnings.append(located(cause, self._source))

    def _find_labels(self) -> tuple[int, int]:
        grid = self._grid
        rows, columns = grid.values.shape
        top = _are_words(grid.first_row[1:], grid.values[0, 1:])
        left = _are_words(grid.first_column[1:], grid.values[1:, 0])
        if rows == columns:
            both = (top and left) or self._has_numbers_as_labels()
            return (1, 1) if both else (int(top), int(left))
        # One row or column too many holds numbers as labels, if the diagonal is zero without it.
        top |= rows == columns + 1 and not grid.values[1:].diagonal().any()
        left |= columns == rows + 1 and not grid.values[:, 1:].diagonal().any()
        return int(top), int(left)

    def _has_numbers_as_labels(self) -> bool:
        """The first row of a symmetric matrix also equals its first column, so that alone proves nothing."""
        grid = self._grid
        across, down, inner = grid.first_row[1:], grid.first_column[1:], grid.values[1:, 1:]
        is_symmetric = np.array_equal(grid.values[0, 1:], grid.values[1:, 0])
        if len(across) < 2 or not (is_symmetric or sorted(across) == sorted(down)):
            return False
        has_corner = np.isnan(grid.values[0, 0]) and (grid.first_row[0] or not np.isnan(inner.diagonal()).all())
        if has_corner or np.isnan(numbers := grid.values[0, 1:]).any():
            return True
        if not is_symmetric or not np.isfinite(numbers).all() or (numbers % 1).any() or (np.diff(numbers) <= 0).any():
            return False
        legs = np.diagonal(inner, 1)
        is_counting = (np.diff(numbers) == 1).all() and len(legs) > 1 and np.median(legs) >= _SHORT_OFFICE_LEG_S / 4
        if is_counting or (np.isfinite(legs) & (legs > 2 * (numbers[:-1] + numbers[1:]))).mean() > 0.5:
            self._warn(Message("matrix.numbers_as_labels", labels=some_of(across, 3)))
            return True
        return False

    def _not_square(self) -> Message:
        rows, columns = self._grid.values[self._top :, self._left :].shape
        usual = Counter(self._grid.widths).most_common(1)[0][0]
        odd = [number for number, width in zip(self._grid.numbers, self._grid.widths, strict=True) if width > usual]
        if odd and usual - self._left == rows:
            return Message("matrix.long_rows", rows=some_of(odd), width=usual)
        return Message("matrix.not_square", rows=rows, columns=columns)

    def _labels(self) -> tuple[list[str], list[int]]:
        """The nodes' labels, and the column of each."""
        across = self._grid.first_row[self._left :] if self._top else []
        down = self._grid.first_column[self._top :] if self._left else []
        labels = down or across
        if repeated := [quote(label) for label, count in Counter(labels).items() if count > 1]:
            raise UnreadableError(Message("matrix.repeated_labels", labels=some_of(repeated)))
        if not (across and down) or across == down:
            return labels, list(range(len(self._grid.numbers) - self._top))
        places = {loose(label): place for place, label in enumerate(across)}
        order = [places.pop(loose(label), -1) for label in down]
        if unmatched := [quote(label) for label, place in zip(down, order, strict=True) if place < 0]:
            raise UnreadableError(Message("matrix.labels_differ", labels=some_of(unmatched)))
        return labels, order

    def _mirror_half(self, times: Times) -> None:
        upper = ~np.tri(len(times), dtype=bool)
        is_time = times > 0
        for half, code in ((upper, "matrix.upper_half"), (upper.T, "matrix.lower_half")):
            if is_time[half].sum() > 1 and not is_time[half.T].any() and not (times < 0).any():
                times[half.T] = times.T[half.T]
                self._warn(Message(code))
                return

    def _name_bad_cells(self, times: Times, order: list[int]) -> None:
        grid = self._grid
        causes = {at: cause for at, cause in grid.causes.items() if at[0] >= self._top and at[1] >= self._left}
        is_bad = np.isnan(times)
        is_bad[np.arange(len(times)), order] = False  # the diagonal may be left empty
        for row, column in causes:
            is_bad[row - self._top, column - self._left] = True
        bad = np.flatnonzero(is_bad)
        for flat in bad[:_MOST_BAD_CELLS_NAMED].tolist():
            row, column = flat // len(times) + self._top, flat % len(times) + self._left
            cause = causes.get((row, column), Message("matrix.no_time"))
            self._findings.faults.append(Fault(self._source, cause, grid.numbers[row], str(grid.margin + column + 1)))
        if len(bad) > _MOST_BAD_CELLS_NAMED:
            cause = Message("matrix.more_bad_cells", n=len(bad) - _MOST_BAD_CELLS_NAMED)
            self._findings.faults.append(Fault(self._source, cause))

    def _office_first(self, times: Times, labels: list[str]) -> tuple[Times, list[str]]:
        offices = [node for node, label in enumerate(labels) if is_office(label)]
        if len(offices) != 1 or offices[0] == 0:
            return times, labels
        self._warn(Message("matrix.office_not_first", label=quote(labels[offices[0]])))
        order = [*offices, *(node for node in range(len(labels)) if node != offices[0])]
        return times[np.ix_(order, order)], [labels[node] for node in order]


def _are_words(texts: list[str], values: Times) -> bool:
    """Whether most of the cells hold something that is not a time."""
    others = [text for text, value in zip(texts, values, strict=True) if np.isnan(value)]
    words = sum(not is_blank(text) and not re.fullmatch(r"-.*|[\d.,]+", text) for text in others)
    return 2 * words > len(texts)


def _looks_like_minutes(times: Times) -> bool:
    from_office = times[0, 1:][np.isfinite(times[0, 1:])]
    if not from_office.size or not 0 < np.median(from_office) < _SHORT_OFFICE_LEG_S:
        return False
    return bool(times.max(where=np.isfinite(times), initial=0) < _SHORT_LONGEST_LEG_S)
