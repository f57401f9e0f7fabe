"""In a table of rules, a column that is not read may be one of ours under a header that we do not know."""

import re

from ..messages import Message, some_of
from ..tables.columns import cell
from ..tables.findings import quote
from ..tables.sheets import Sheet

_ONLY_FOR_PEOPLE = re.compile(
    r"(?i)no\.?|#|id|.*(note|remark|comment|reason|leader|member|phone|vehicle|count|lon|lat).*"
    r"|.*(序号|编号|备注|说明|原因|人|员|班长|组长|电话|车|数|经度|纬度|电压).*"
)


def warn_of_unread_columns(sheet: Sheet, known_headers: Message) -> None:
    filled = (column.title for column in sheet.free_columns() if any(cell(row, column) for row in sheet.rows))
    if titles := [quote(title) for title in filled if not _ONLY_FOR_PEOPLE.fullmatch(title)]:
        sheet.warn(Message("crews.unread_columns", titles=some_of(titles), known=known_headers))
