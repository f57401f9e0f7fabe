"""Rows among the data that are not data: ruled lines, totals and remarks."""

import re

from .formats.table import Row
from .headers import fold

_RULE = re.compile(r"[-=_+:| ]*")
_TOTAL = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|totaux|[合总小共] ?计)( ?[:(].*| ?\d+ ?\D{1,8})?|共 ?\d+ ?基.*"
)
_REMARK = re.compile(
    r"# |//|(notes?|remarks?|source|exported|generated|printed|page|quelle|stand|fuente)\b|end of|\(?\d+ rows|"
    r"(备注|注|说明) ?[:\d]|(制表|填表|填报|审核|审批|批准|编制|校核|导出|打印)|第 ?\d+ ?页"
)


def is_ruled_line(row: Row) -> bool:
    return all(_RULE.fullmatch(text) for text in row.cells)


def is_remark(text: str) -> bool:
    return _REMARK.match(fold(text)) is not None


def is_total_or_remark(row: Row) -> bool:
    first = fold(next(filter(None, row.cells)))
    if _TOTAL.fullmatch(first):
        degrees = [text for text in row.cells if re.fullmatch(r"-?(1[0-7]\d|\d\d?)[.,]\d{3,}", text)]
        return len(degrees) < 2
    # A line may be called "Source A", and then its row has a number in a cell of its own.
    return is_remark(first) and not any(re.fullmatch(r"[-#]?\d+([.,]\d+)?|.*\d°.*", text) for text in row.cells)
