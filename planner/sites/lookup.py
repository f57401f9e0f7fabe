"""What the side tables have in common: finding the pylons that their rows name, and warning of the rest."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..messages import Message, some_of
from ..tables.columns import Vocabulary, cell
from ..tables.findings import Findings, quote
from ..tables.formats.table import Row
from ..tables.sheets import Sheet
from ..tables.values import is_blank, is_date
from .model import Pylon, PylonId
from .names import loose, names_of
from .sections import Named, SectionReader
from .vocabulary import LINE, PYLON, SECTION, VAGUE_PYLON_RANK, end_fields

# The columns by which a table names pylons, for its schema.
NAMING: Vocabulary = {
    "line": LINE,
    "pylon": PYLON,
    "section": SECTION,
    "from_pylon": end_fields("from")["from_pylon"],
    "to_pylon": end_fields("to")["to_pylon"],
}
_OFFICE = re.compile(r"(the)?(office|depot|base)|办公室|办公点|驻地|基地|单位|工区|运维站|供电所")
_ONLY_FOR_PEOPLE = re.compile(
    r"(?i)no\.?|#|id|.*(note|remark|comment|reason|leader|member|phone|vehicle|count|lon|lat).*"
    r"|.*(序号|编号|备注|说明|原因|人|员|班长|组长|电话|车|数|经度|纬度|电压).*"
)


def names_pylons(fields: Collection[str]) -> bool:
    return "pylon" in fields or "section" in fields or ("from_pylon" in fields and "to_pylon" in fields)


def is_office(name: str) -> bool:
    return _OFFICE.fullmatch(loose(name)) is not None


class NamingRow(NamedTuple):
    row: Row
    names_any: bool
    # In the order written; empty where they are unknown, or after a fault. They are looked up only when asked for, so
    # that a row that does not count cannot have a fault.
    pylons: Callable[[], list[int]]


class PylonLookup:
    """Gives 0-based positions in `pylons`, and remembers the ids that it could not find.

    `elsewhere` has the pylons of other offices: a table may name them, and a section may end at one.
    With `may_lack_ends`, a section whose end is gone from the list still names the pylons between its numbers.
    """

    def __init__(
        self, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = (), *, may_lack_ends: bool = False
    ) -> None:
        self._names = names_of(tuple(pylons), tuple(elsewhere))
        self._sections = SectionReader(self._names, may_lack_ends=may_lack_ends)
        self.place = pylons[0].position if pylons else None  # for the time zone of a table's dates
        self._unknown: dict[PylonId, None] = {}
        self.matches, self.are_neighbours = self._names.matches, self._sections.are_neighbours

    def named_rows(self, sheet: Sheet) -> Iterator[NamingRow]:
        """The rows of a table with the columns of `NAMING`, except those for the office."""
        fields = _naming_fields(sheet)
        above = ""
        for row in sheet.rows:
            field = next((field for field in fields if not is_blank(sheet.text(row, field))), "")
            line, text = sheet.text(row, "line"), sheet.text(row, field) if field else ""
            if not is_office(text) or self.matches(line, text):
                yield NamingRow(row, bool(field), partial(self._in_row, sheet, row, field, above))
            above = line or above

    def in_text(self, text: str) -> list[int]:
        """The pylons of a text such as `5876 001-040; 5803`. Raises ValueError where a name fits several."""
        return self._own(self._sections.read("", text, may_be_line=True))

    def by_id(self, pylon: PylonId) -> list[int]:
        """The one pylon of this name, or none."""
        found = self.matches(*pylon)
        return self._own(Named(list(found), []) if len(found) == 1 else Named([], [pylon]))

    def _in_row(self, sheet: Sheet, row: Row, field: str, line_above: str) -> list[int]:
        with sheet.noting_faults(row, field or "pylon"):
            if not field:
                raise ValueError(Message("sites.pylon_missing"))
            return self._own(self._named_in(sheet, row, field, line_above))
        return []

    def _named_in(self, sheet: Sheet, row: Row, field: str, line_above: str) -> Named:
        line, text = sheet.text(row, "line"), sheet.text(row, field)
        last = sheet.text(row, "to_pylon") if field == "from_pylon" else ""
        # A blank line continues the one above. In a workbook with a sheet per line, the sheet's name is the line.
        implied = [each for each in (line_above, row.group, sheet.table.sheet) if each and self._names.lines(each)]
        is_bare = implied and self._names.is_pylon_name(text)  # then it is never another line's pylon
        for each in [line] if line else implied if is_bare else [*implied, ""]:
            if is_blank(last):
                named = self._sections.read(each, text, may_be_line=field == "section" and not each)
            else:
                named = self._sections.between(each, text, last)
            if named.positions:
                break
        return named

    def find(self, sheet: Sheet, row: Row, line: str, field: str) -> int | None:
        """The one pylon that `field` names. None if it is unknown, or after a fault."""
        name, implied = sheet.text(row, field), row.group or sheet.table.sheet
        with sheet.noting_faults(row, field):
            if not name:
                raise ValueError(Message("sites.pylon_missing"))
            position = self._sections.one(line or (implied if self.matches(implied, name) else ""), name)
            named = Named([], [PylonId(line, name)]) if position is None else Named([position], [])
            return next(iter(self._own(named)), None)
        return None

    def with_lines(self, sheet: Sheet) -> Iterator[tuple[Row, str]]:
        """Each row and its line, for `find`. A blank line continues the one above, if that has such a pylon."""
        above = ""
        for row in sheet.rows:
            line = sheet.text(row, "line")
            above = line or above
            name = sheet.text(row, "pylon") or sheet.text(row, "from_pylon")
            yield row, line or (above if self.matches(above, name) else "")

    def _own(self, named: Named) -> list[int]:
        self._unknown |= dict.fromkeys(named.unknown)
        return [position for position in named.positions if position < len(self._names.pylons)]

    @property
    def unknown_ids(self) -> tuple[str, ...]:
        return tuple(map(str, self._unknown))


def _naming_fields(sheet: Sheet) -> list[str]:
    """The fields that name a row's pylons. The first that the row fills counts."""
    starts = [cell(row, column) for column in sheet.candidates("from_pylon") for row in sheet.rows]
    are_times = any(is_date(text) or re.match(r"\d\d?:\d\d", text) for text in starts)  # under "start" and "end"
    has_ends = sheet.has("to_pylon") and any(starts) and not are_times
    sections = [*(["from_pylon"] if has_ends else []), *(["section"] if sheet.has("section") else [])]
    if not sheet.has("pylon"):
        return sections
    # Beside a section, a column such as "No." numbers the rows.
    is_vague = sheet.candidates("pylon")[0].rank >= VAGUE_PYLON_RANK
    return sections if is_vague and sections else ["pylon", *sections]


class SideTable[T](NamedTuple):
    content: T
    warnings: tuple[Message, ...]  # the last names the `unknown_ids`, if there are any
    unknown_ids: tuple[str, ...]


def side_table[T](
    path: Path, content: T, lookup: PylonLookup, findings: Findings, unknown_code: str = "travel.unknown_pylons"
) -> SideTable[T]:
    unknown = [Message(unknown_code, file=path.name, names=some_of(lookup.unknown_ids))] if lookup.unknown_ids else []
    return SideTable(content, (*findings.warnings, *unknown), lookup.unknown_ids)


def warn_of_unread_columns(sheet: Sheet, known_headers: Message) -> None:
    """In a table of rules, such a column may be one of ours under a header that we do not know."""
    filled = (column.title for column in sheet.free_columns() if any(cell(row, column) for row in sheet.rows))
    if titles := [quote(title) for title in filled if not _ONLY_FOR_PEOPLE.fullmatch(title)]:
        sheet.warn(Message("crews.unread_columns", titles=some_of(titles), known=known_headers))
