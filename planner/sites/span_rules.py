"""Reads which spans between pylons a crew may or may not walk."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ..messages import Message
from ..tables.columns import Field, Schema
from ..tables.findings import Findings
from ..tables.formats.table import Row
from ..tables.sheets import Sheet, open_sheets
from ..tables.values import is_blank, parse_yes_no
from .lookup import PylonLookup, SideTable, names_pylons, side_table
from .model import Pylon, PylonId
from .vocabulary import LINE, SECTION, end_fields

_WALK = "(walk|walking|步行|徒步)"
_SCHEMA = Schema(
    {
        "line": LINE,
        "section": SECTION,
        **end_fields("from"),
        **end_fields("to"),
        "walk": Field((f"{_WALK}|walkable|canwalk|allow(ed)?|rule|(是否|能否|可否)?(可以?|允许)?(步行|徒步|通行)",)),
        "time": Field((f"{_WALK}?(time|duration|时间|时长|用时|耗时)",), is_time=True),
    },
    lambda fields: names_pylons(fields) and ("walk" in fields or "time" in fields),
    Message("sites.needs_spans"),
)

_ALLOWED = "allow(ed)?|walk(able)?|open|(可以?|允许|能)(步行|通行)?"
_BARRED = "bar(red)?|forbid(den)?|deny|closed|blocked|never|(不可以?|不允许|不能|禁止)(步行|通行)?|不通"


class SpanRule(NamedTuple):
    """`first` and `second` are 0-based positions in the pylons, in the order written."""

    first: int
    second: int
    walkable: bool
    seconds: float | None


def read_span_rules(
    path: Path, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = ()
) -> SideTable[tuple[SpanRule, ...]]:
    """Rules in input order. A span's two directions may differ in time, but not in whether it may be walked."""
    findings, lookup = Findings(), PylonLookup(pylons, elsewhere)
    rules: dict[tuple[int, int], tuple[SpanRule, int]] = {}
    for sheet in open_sheets(path, _SCHEMA, findings):
        # "walk (min)" is a time, whatever its name.
        timed = [column for column in sheet.candidates("walk") if column.header.unit_s]
        sheet.use("time", sheet.candidates("time") or timed)
        sheet.use("walk", [column for column in sheet.candidates("walk") if column not in timed])
        for row, spans in _spans(sheet, lookup):
            if permission := _read_permission(sheet, row):
                if permission[1] is not None and len(spans) > 1:
                    sheet.fault(Message("sites.time_of_section"), row, "time")
                for span in spans:
                    _add(rules, SpanRule(*span, *permission), sheet, row)
    findings.raise_faults(Message("sites.spans_table"))
    return side_table(path, tuple(rule for rule, _ in rules.values()), lookup, findings)


def _spans(sheet: Sheet, lookup: PylonLookup) -> Iterator[tuple[Row, list[tuple[int, int]]]]:
    """A from and a to are the ends of one span. A section stands for each of its spans."""
    if not (sheet.has("from_pylon") and sheet.has("to_pylon")):
        for named in lookup.named_rows(sheet):
            pylons = named.pylons()
            yield named.row, [span for span in pairwise(pylons) if lookup.are_neighbours(*span)]
        return
    for row, line in lookup.with_lines(sheet):
        first, second = (
            lookup.find(sheet, row, sheet.text(row, f"{end}_line") or line, f"{end}_pylon") for end in ("from", "to")
        )
        yield row, [] if first is None or second is None else [(first, second)]


def _read_permission(sheet: Sheet, row: Row) -> tuple[bool, float | None] | None:
    text, seconds = sheet.text(row, "walk"), sheet.time_s(row, "time")
    if is_blank(text):
        if is_blank(sheet.text(row, "time")):
            sheet.fault(Message("sites.span_without_rule"), row, "walk")
        return None if seconds is None else (True, seconds)
    walkable = sheet.value(row, "walk", partial(parse_yes_no, yes=_ALLOWED, no=_BARRED))
    return None if walkable is None else (walkable, seconds if walkable else None)


def _add(rules: dict[tuple[int, int], tuple[SpanRule, int]], rule: SpanRule, sheet: Sheet, row: Row) -> None:
    same, same_row = rules.setdefault((rule.first, rule.second), (rule, row.number))
    back, back_row = rules.get((rule.second, rule.first), (rule, row.number))
    if rule.first == rule.second:
        sheet.fault(Message("sites.span_to_itself"), row, "to_pylon")
    elif same != rule or back.walkable != rule.walkable:
        sheet.fault(
            Message("sites.span_contradiction", row=sheet.name_row(same_row if same != rule else back_row)), row
        )
