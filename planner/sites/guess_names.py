"""Finds the columns that name the pylons and their lines, where the headers do not say."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, pairwise
from statistics import mean, median

import numpy as np
from numpy.typing import NDArray

from ..geo.distance import earth_centred_m
from ..messages import Message
from ..tables.columns import CHOSEN, Column, cell, columns_flag
from ..tables.findings import quote
from ..tables.formats.table import Row
from ..tables.headers import compact, fold, likeness, words_in
from ..tables.sheets import Sheet
from ..tables.values import is_blank, is_date
from .model import SAME_PYLON_M
from .names import loose
from .positions import PositionReader
from .vocabulary import KNOWN_WORDS, OTHER_SUBJECTS, ROW_COUNTER

_ROWS_FOR_GEOMETRY = 1000  # comparing them takes quadratic time
_MOST_CLASHES = 0.1  # the share of ids that may be in use at another place, by mistake
_CLASHES_OF_A_TYPE = 0.4
_JUMP_IN_SPANS = 3
_LONGEST_NAME = 60
_NO_NAME = re.compile(
    r"(?i)-\d+|[-+]?\d+[.,](?!0$)\d+|\d+([.,]\d+)? ?(k?v|k?m|ft|米|千伏)|.*\d ?°.*|\d\d?:\d\d.*|"
    r"(19|20)\d\d[01]\d[0-3]\d(\d{4,6})?|"
    r"\d{4}[-/.年]\d\d?月?|(\d\d?\W)?(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\W+\d.*|"
    r"y|n|yes|no|true|false|[是否]|.*://.*|.*\.(jpe?g|png)|\{?[\da-f]{8}-[-\da-f]{27}\}?|.*\d\.\d{4}.*"
)


def guess_names(sheet: Sheet, positions: PositionReader, rows: Sequence[Row], lines: Sequence[str]) -> bool:
    """Tell the sheet which columns to read, with a warning for each guess. Returns whether it made any.

    `lines` holds each row's line as far as it is known without a guess.
    """
    guesser = _NameGuesser(sheet, positions, rows, lines)
    may_guess_line = sheet.may_guess("line") and len(set(lines)) == 1
    line = guesser.line_column() if may_guess_line else None
    if line:
        guesser.lines = guesser.texts(line)
    pylon = guesser.choose_pylon_column()
    if may_guess_line and line is None and pylon and positions.is_guessed:
        line = guesser.constant_column_before(pylon)
    if line:
        _assume(sheet, "line", line)
    return bool(line or (pylon and pylon.guess))


def _assume(sheet: Sheet, field: str, column: Column) -> None:
    sheet.assume(field, column)
    sheet.warn(Message(f"guesses.{field}", title=quote(column.title), flag=columns_flag({field: ""})))


class _NameGuesser:
    def __init__(self, sheet: Sheet, positions: PositionReader, rows: Sequence[Row], lines: Sequence[str]) -> None:
        self._sheet, self._positions, self._rows, self.lines = sheet, positions, rows, lines

    def texts(self, column: Column) -> list[str]:
        return [cell(row, column) for row in self._rows]

    @cached_property
    def _places(self) -> NDArray[np.float64]:
        """Earth-centred metres for each row, NaN where it has no position."""
        points = [self._positions.peek(row) or (np.nan, np.nan) for row in self._rows]
        return earth_centred_m(*np.array(points).reshape(-1, 2).T)

    @cached_property
    def _free(self) -> list[Column]:
        """The unread columns that could hold names. Dates, measurements and types cannot."""
        return [column for column in self._sheet.free_columns() if self._holds_names(column)]

    def _holds_names(self, column: Column) -> bool:
        if any(OTHER_SUBJECTS.fullmatch(word) for word in words_in(column.title)):
            return False
        filled = [text for text in self.texts(column)[:_ROWS_FOR_GEOMETRY] if not is_blank(text)]
        odd = sum(len(text) > _LONGEST_NAME or is_date(text) or bool(_NO_NAME.fullmatch(text)) for text in filled)
        return 2 * odd < len(filled)

    def _clashes(self, names: Sequence[str], lines: Sequence[str]) -> float:
        """The share of rows whose name an earlier row of their line has at another place."""
        firsts: dict[tuple[str, str], int] = {}
        earlier = [
            firsts.setdefault(key, row) if key[1] else row for row, key in enumerate(zip(lines, names, strict=True))
        ]
        if earlier == list(range(len(earlier))):
            return 0.0
        return float((np.linalg.norm(self._places - self._places[earlier], axis=1) > SAME_PYLON_M).mean())

    def choose_pylon_column(self) -> Column | None:
        sheet = self._sheet
        if sheet.may_guess("pylon"):
            if column := self._likeliest_ids():
                _assume(sheet, "pylon", column)
            return column
        known = next((column for column in sheet.candidates("pylon") if any(self.texts(column))), None)
        if known is None or known.rank == CHOSEN:
            return known
        names = self.texts(known)
        clashes, has_numbers = self._clashes(names, self.lines), _are_numbered(names)
        if not clashes or (has_numbers and clashes < _CLASHES_OF_A_TYPE):
            return known
        others = [each for each in sheet.candidates("pylon") if each != known and self._are_ids(each, 0)]
        other = next(iter(others), None) or self._likeliest_ids()
        if other is None and (has_numbers or clashes < _CLASHES_OF_A_TYPE):
            return known  # the repeats are reported as faults
        sheet.warn(Message("guesses.type_not_id", title=quote(known.title), flag=columns_flag({"pylon": known.title})))
        if other:
            _assume(sheet, "pylon", other)
        else:
            sheet.assume("pylon", None)
        return other

    def _are_ids(self, column: Column, most_clashes: float) -> bool:
        names = self.texts(column)
        return 2 * sum(map(is_blank, names)) < len(names) and self._clashes(names, self.lines) <= most_clashes

    def _likeliest_ids(self) -> Column | None:
        # Where the list reads without a guess, a guess must not bring faults.
        most_clashes = _MOST_CLASHES if self._positions.is_guessed else 0
        scores = {column: score for column in self._free if (score := self._id_score(column))}
        for column in sorted(scores, key=lambda column: -scores[column]):
            if self._are_ids(column, most_clashes) and self.texts(column) != self.lines:
                return column._replace(guess="header" if scores[column] >= 2 else "values")
            if scores[column] >= 4 and _are_numbered(self.texts(column)):
                flag = columns_flag({"pylon": column.title})
                self._sheet.warn(Message("guesses.ids_repeat", title=quote(column.title), flag=flag))
        return None

    def _id_score(self, column: Column) -> float:
        """From the header, 4 for a tower and 2 for a name or number. From the values, up to 1.5."""
        title, names = column.title, [text.removesuffix(".0") for text in self.texts(column) if not is_blank(text)]
        is_counter = ROW_COUNTER.fullmatch(compact(fold(title))) and all(map(str.isdigit, names))
        if is_counter or likeness(title, KNOWN_WORDS["line"]) > 0.9:
            return 0
        score = 4 * bool(likeness(title, KNOWN_WORDS["pylon"])) + 2 * bool(likeness(title, KNOWN_WORDS["name"]))
        if all(re.fullmatch(r"\d{1,18}", name) for name in names):
            is_counting = 2 * sum(abs(int(a) - int(b)) == 1 for a, b in pairwise(names)) >= max(len(names) - 1, 1)
            is_index = column.is_untitled and not self._positions.is_guessed
            return (score + is_counting) if (is_counting and not is_index) or score in (2, 6) else 0
        forms = Counter(re.sub(r"\d+", "0", name) for name in names)
        if _are_numbered(names) and len(forms) <= max(len(set(self.lines)), len(names) / 2):
            return score + 1.5
        return score + 0.5 if score in (2, 6) or self._positions.is_guessed else 0

    def line_column(self) -> Column | None:
        """The column with a header like a line's, or else the one that divides the pylons into the most chains."""
        groups = {column: set(map(loose, set(self.texts(column)))) - {""} for column in self._free}
        grouping = [column for column, names in groups.items() if 3 * len(names) <= max(2 * len(self._rows), 3)]
        doubtful: list[Column] = []
        for column in sorted(grouping, key=lambda column: -likeness(column.title, KNOWN_WORDS["line"])):
            is_count = all(re.fullmatch(r"\d", name) for name in groups[column])  # such as the number of circuits
            is_named = likeness(column.title, KNOWN_WORDS["line"]) and not is_count
            # A header such as LineRoute says nothing else. LineColour may describe the pylons.
            is_plain = all(
                likeness(word, (*KNOWN_WORDS["line"], *KNOWN_WORDS["name"])) for word in words_in(column.title)
            )
            if is_named and (
                is_plain or _are_together(self.texts(column)) or self._restarts(column) or self._are_chains(column)
            ):
                return column._replace(guess="header")
            doubtful += [column] if is_named else []
        for column in sorted(grouping, key=lambda column: -len(groups[column])):
            if len(groups[column]) > 1 and all(lines := self.texts(column)):
                is_apart = _are_together(lines) and self._restarts(column)
                if is_apart or (self._are_chains(column) and self._jumps_between(column)):
                    return column._replace(guess="values")
        for column in doubtful[:1]:
            flag = columns_flag({"line": column.title})
            self._sheet.warn(Message("guesses.may_be_line", title=quote(column.title), flag=flag))
        return None

    def constant_column_before(self, pylon: Column) -> Column | None:
        constant = [column for column in self._free if column.place < pylon.place and len(set(self.texts(column))) == 1]
        return constant[-1]._replace(guess="values") if constant else None

    def _restarts(self, column: Column) -> bool:
        """Whether the pylons' numbers begin again with each of the column's values."""
        for other in self._sheet.candidates("pylon")[:1] or self._free:
            names = self.texts(other)
            repeats = round(self._clashes(names, self.lines) * len(names)) if _are_numbered(names) else 0
            if repeats > max(1, _MOST_CLASHES * len(names)) and not self._clashes(names, self.texts(column)):
                return True
        return False

    @cached_property
    def _nearest(self) -> dict[int, int]:
        """For each of the first rows, the row of its nearest neighbour."""
        rows = np.flatnonzero(~np.isnan(self._places[:, 0]))[:_ROWS_FOR_GEOMETRY]
        squared_m2 = sum((axis[:, None] - axis) ** 2 for axis in self._places[rows].T) + np.zeros((len(rows),) * 2)
        squared_m2[squared_m2 < SAME_PYLON_M**2] = np.inf
        return dict(zip(rows.tolist(), rows[squared_m2.argmin(axis=1)].tolist(), strict=True)) if len(rows) else {}

    def _members(self, column: Column) -> list[list[int]]:
        members = defaultdict(list)
        for row in self._nearest:
            members[cell(self._rows[row], column)].append(row)
        return list(members.values())

    def _are_chains(self, column: Column) -> bool:
        """Whether pylons share their value with their neighbours. Types do not: they alternate along a line."""
        shares = [mean(self._nearest[row] in own for row in own) for own in map(set, self._members(column))]
        return bool(shares) and mean(shares) >= 0.75

    def _jumps_between(self, column: Column) -> bool:
        """Whether each value starts somewhere else. Towns do not: a line runs on from one into the next."""
        members, places = self._members(column), self._places
        span_m = median(float(np.linalg.norm(places[row] - places[other])) for row, other in self._nearest.items())
        gaps_m = [np.linalg.norm(places[a[-1]] - places[b[0]]) for a, b in pairwise(members)]
        # A class may come back further along the line, so the steps from row to row count as well.
        texts = self.texts(column)
        steps_m = [np.linalg.norm(places[a] - places[b]) for a, b in pairwise(self._nearest) if texts[a] != texts[b]]
        return all(
            each and mean(bool(gap_m > _JUMP_IN_SPANS * span_m) for gap_m in each) >= least
            for each, least in ((gaps_m, 0.75), (steps_m, 0.5))
        )


def _are_numbered(names: Sequence[str]) -> bool:
    return 2 * sum(re.search(r"\d", name) is not None for name in names) > sum(map(bool, names))


def _are_together(names: Sequence[str]) -> bool:
    """Whether equal names stand in neighbouring rows."""
    runs = [name for name, _ in groupby(filter(None, names), loose)]
    return len(runs) == len(set(runs))
