"""Finds a table's header, in one row or several, and which column holds which field, such as the longitude."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Literal, NamedTuple

from ..errors import InputError
from ..messages import Message, joined
from ..messages.message import for_shell, topic_entries
from .findings import quote
from .formats.table import Row, Table
from .headers import Header, compact, fold, read_header

CHOSEN = -1  # the rank of a column that the user or the format itself names
GUESSED = 100  # the rank of a column whose header is not known
_ROWS_SEARCHED = 50
_MOST_HEADER_ROWS = 3
_SHORTEST_CUT_BYTES = 9  # three Chinese characters in UTF-8
_LAST_WORDS = (
    *("日期", "时间", "周期", "频次", "编号", "名称", "经度", "纬度", "到期", "巡视"),
    *("inspection", "patrol", "visit", "date", "cycle", "interval", "frequency", "number", "longitude", "latitude"),
)
_ANGLE_PARTS = {60: "minutes", 1: "seconds"}
_ANGLE_MARKS = {"′": 60, "'": 60, "″": 1, '"': 1}
_NUMBER = re.compile(r"[-+]?[\d.,:]*\d")
_UNIT_ONLY = re.compile(r"[\W_]*(m|km|kv|米|ft)?[\W_]*", re.IGNORECASE)


@dataclass(frozen=True)
class Field:
    """`patterns` match the keys of `headers.read_header`. Where several columns fit, the earliest pattern wins."""

    patterns: tuple[str, ...]
    is_time: bool = False
    is_repeatable: bool = False  # a row may give several values
    may_be_split: bool = False  # over several columns, of which each row fills one


Vocabulary = Mapping[str, Field]


class Column(NamedTuple):
    place: int  # 0-based
    title: str
    header: Header
    rank: int  # a lower rank is a better match
    guess: Literal["", "header", "values"] = ""  # what a guess rests on

    @property
    def is_untitled(self) -> bool:
        return self.title == untitled(self.place)


def untitled(place: int) -> str:
    """What a column without a header is called, in messages and in the `columns` setting."""
    return f"column{place + 1}"


def field_name(name: str) -> str:
    """A field as messages name it. Every language shows its key, because the `columns` setting takes that."""
    angle, _, part = name.rpartition("_")
    if part in ("minutes", "seconds"):
        return Message(f"fields.{part}_of", angle=field_name(angle))
    return Message(f"fields.{name}") if name in topic_entries("fields") else name


def columns_flag(titles: Mapping[str, str]) -> str:
    """The flag that maps these fields, quoted so that it can be pasted into any usual shell."""
    return " ".join(["--columns", *(for_shell(f"{name}={title}") for name, title in titles.items())])


def cell(row: Row, column: Column) -> str:
    return row.at(column.place)


class Layout(NamedTuple):
    titles: list[str]
    candidates: dict[str, list[Column]]  # by field, best first
    first_row: int  # of the header, as an index into the table's rows
    rows: int  # how many the header takes
    warnings: tuple[Message, ...] = ()  # about guesses
    advice: Message | None = None  # for a table that lacks what is needed

    def columns(self) -> list[Column]:
        """Every column, as a candidate for a guess."""
        titles = (title or untitled(place) for place, title in enumerate(self.titles))
        return [Column(place, title, read_header(title), GUESSED) for place, title in enumerate(titles)]


@dataclass(frozen=True)
class Schema:
    """What a kind of table holds. `chosen` maps a field to the user's header, or to "" to leave it unread."""

    vocabulary: Vocabulary
    is_enough: Callable[[Collection[str]], bool]
    needs: Message  # the columns that are enough, to complete "it needs a header with"
    chosen: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in self.chosen:
            if name not in self.vocabulary:
                close = get_close_matches(name, self.vocabulary, 1)
                fault = Message("tables.unknown_field", field=quote(name))
                guess = Message("tables.close_field", field=close[0]) if close else None
                known = Message("tables.known_fields", fields=list(map(field_name, self.vocabulary)))
                raise InputError(joined([fault, guess, known]))

    def count_headers(self, cells: Sequence[str]) -> int:
        return len(self.match([[cell] for cell in cells]))

    def match(self, stacks: Sequence[Sequence[str]]) -> dict[str, list[Column]]:
        """`stacks` holds each column's header cells, from the top."""
        candidates = defaultdict(list)
        angle = None  # the field of the column before, where that holds degrees or their minutes
        for place, stack in enumerate(stacks):
            found = self._recognise(place, stack) or (angle and _angle_part(angle, place, " ".join(stack)))
            if found:
                candidates[found[0]].append(found[1])
            named = found and re.fullmatch("(.*lon|.*lat)(_minutes)?", found[0])
            angle = named[1] if named else None
        return {name: sorted(columns, key=lambda column: column.rank) for name, columns in candidates.items()}

    def _recognise(self, place: int, stack: Sequence[str]) -> tuple[str, Column] | None:
        title = " ".join(stack)
        if name := next((name for name, wanted in self.chosen.items() if wanted == untitled(place)), None):
            return name, Column(place, title or untitled(place), read_header(title), CHOSEN)
        if len(stack) > 1 and stack[-1] in _ANGLE_MARKS:
            return self._recognise(place, [*stack[:-1], "min" if _ANGLE_MARKS[stack[-1]] == 60 else "s"])
        if not title or (_NUMBER.fullmatch(title) and title not in self.chosen.values()):
            return None
        whole = read_header(title)
        for name, wanted in self.chosen.items():
            if wanted and _is_titled(stack, wanted):
                return name, Column(place, title, whole, CHOSEN)
        # The upper cells may only group the columns, as 位置信息 over 经度, so they are dropped one by one.
        keys = [key for top in range(len(stack)) for key in read_header(" ".join(stack[top:])).keys]
        for looseness, key in enumerate(keys):
            if found := self._pattern.fullmatch(key):
                name, _, rank = (found.lastgroup or "").rpartition("_")
                if self.chosen.get(name) == "" or (self.vocabulary[name].is_time and whole.is_not_time):
                    return None
                if name.endswith(("lon", "lat")) and whole.unit_s in _ANGLE_PARTS and not whole.is_west_or_south:
                    name = f"{name}_{_ANGLE_PARTS[whole.unit_s]}"
                return name, Column(place, title, whole, 2 * int(rank) + bool(looseness))
        return None

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        """All the patterns in one, each in a group that is named for its field and rank."""
        groups = (
            f"(?P<{name}_{rank}>{pattern})"
            for name, each in self.vocabulary.items()
            for rank, pattern in enumerate(each.patterns)
        )
        return re.compile("|".join(groups))


def _angle_part(angle: str, place: int, title: str) -> tuple[str, Column] | None:
    """A column headed only 分 or 秒 continues the angle to its left."""
    header = read_header(title)
    unit_s = _ANGLE_MARKS.get(title, header.unit_s if header.keys == ("time",) else None)
    return (f"{angle}_{_ANGLE_PARTS[unit_s]}", Column(place, title, header, 0)) if unit_s in _ANGLE_PARTS else None


def _is_titled(stack: Sequence[str], wanted: str) -> bool:
    titles = (" ".join(stack), stack[-1])
    key = compact(fold(wanted))
    return wanted in titles or (bool(key) and key in (compact(fold(title)) for title in titles))


def find_layout(table: Table, schema: Schema) -> Layout:
    """The best header that the table offers, which may still lack what the schema needs."""
    if table.header is not None:
        return _given_layout(table, table.header, schema)

    def score(layout: Layout) -> tuple[bool, int, int]:
        has_units = layout.rows > 1 and _holds_units(table.rows[layout.first_row + layout.rows - 1].cells)
        return schema.is_enough(layout.candidates), len(layout.candidates), has_units * 2 - layout.rows

    return max(headers_above(table, schema, _ROWS_SEARCHED), key=score, default=Layout([], {}, 0, 0))


def headers_above(table: Table, schema: Schema, end: int) -> Iterator[Layout]:
    """Every way to read a header from the rows before this index."""
    for first, height, stacks in _possible_headers(table.rows[:end]):
        yield Layout([" ".join(stack) for stack in stacks], schema.match(stacks), first, height)


def _given_layout(table: Table, titles: list[str], schema: Schema) -> Layout:
    skipped = 2 if table.has_geometry else 0
    whole = [_completed(title, schema) for title in titles] if table.are_headers_cut else titles
    candidates = {
        name: [column._replace(title=titles[column.place]) for column in columns]
        for name, columns in schema.match(
            [[] if place < skipped else [title] for place, title in enumerate(whole)]
        ).items()
    }
    if table.has_geometry and "lon" in schema.vocabulary:
        for place, name in enumerate(("lon", "lat")):
            if name not in schema.chosen or name not in candidates:
                candidates[name] = [Column(place, titles[place], Header(()), CHOSEN)]
    return Layout(titles, candidates, 0, 0)


def _completed(title: str, schema: Schema) -> str:
    """A header that was cut short, with the rest of its last word if that makes it a known one."""
    if len(title.encode()) < _SHORTEST_CUT_BYTES:
        return title
    endings = (word[cut:] for word in _LAST_WORDS for cut in range(1, len(word)) if title.lower().endswith(word[:cut]))
    return next((title + ending for ending in ("", *endings) if schema.count_headers([title + ending])), title)


def _possible_headers(top: Sequence[Row]) -> Iterator[tuple[int, int, list[list[str]]]]:
    rows = [row.cells for row in top]
    has_numbers = [any(_NUMBER.fullmatch(cell) for cell in cells) for cells in rows]
    for first in range(len(rows)):
        yield first, 1, [[cell] if cell else [] for cell in rows[first]]
        for height in range(2, _MOST_HEADER_ROWS + 1):
            if first + height <= len(rows) and not any(has_numbers[first : first + height]):
                yield first, height, _stack(rows[first : first + height])


def _stack(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """Each column's header cells. CSV saves merged cells as blanks, so a blank repeats the cell to its left."""
    stacks = []
    left = [""] * len(rows)
    for place in range(max(map(len, rows))):
        cells = [row[place] if place < len(row) else "" for row in rows]
        for level in range(len(rows) - 1):
            if cells[level] or not any(cells[level + 1 :]) or not any(left[level + 1 :]):
                break
            cells[level] = left[level]
        stacks.append(list(dict.fromkeys(cell for cell in cells if cell)))
        left = cells
    return stacks


def _holds_units(cells: Sequence[str]) -> bool:
    """Whether most of the filled cells are units. Some may be units that we do not know."""
    filled = [cell for cell in cells if cell]
    units = sum(bool(_UNIT_ONLY.fullmatch(cell)) or read_header(cell).keys in ((), ("time",)) for cell in filled)
    return 2 * units > len(filled) and not any(re.search(r"\d", cell) for cell in filled)
