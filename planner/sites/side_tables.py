"""What the tables beside the pylon list have in common."""

import re
from pathlib import Path
from typing import NamedTuple

from ..messages import Message, some_of
from ..tables.columns import cell
from ..tables.findings import Findings, quote
from ..tables.sheets import Sheet
from .lookup import PylonLookup

_ONLY_FOR_PEOPLE = re.compile(
    r"(?i)no\.?|#|id|.*(note|remark|comment|reason|leader|member|phone|vehicle|count|lon|lat).*"
    r"|.*(序号|编号|备注|说明|原因|人|员|班长|组长|电话|车|数|经度|纬度|电压).*"
)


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
