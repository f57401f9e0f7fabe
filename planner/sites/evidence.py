"""Which rows of a record are clear evidence of an inspection, and of which day."""

import datetime as dt
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..messages import Message
from ..tables.columns import Field, Vocabulary, cell
from ..tables.dates import dates_in, readable_dates
from ..tables.findings import quote
from ..tables.formats.table import Row
from ..tables.headers import fold
from ..tables.sheets import Sheet
from ..tables.values import is_date
from .lookup import NAMING, NamingRow, PylonLookup
from .marks import DONE_WORDS, ZH_DONE_WORDS, Mark, Marks, status_of
from .vocabulary import LAST

_DONE, _ZH_DONE = f"({DONE_WORDS.replace(' ?', '')})", f"({ZH_DONE_WORDS})"
_VISIT = "(inspection|visit|patrol|survey|check|task|job|work|workorder|order|wo|completion|execution)"
_ZH_VISIT = f"({_ZH_DONE}|任务|工单|工作|作业|计划)"
_WHEN = "(date|datetime|time|on|at|日期|时间)"
_DATE = Field(
    (
        f"actual({_VISIT}|{_DONE}|finish|end)?{_WHEN}?|dateactual|实际({_ZH_DONE}|结束)*{_WHEN}?",
        f"({_DONE}|completion){_WHEN}|date{_DONE}|{_ZH_DONE}?完成{_WHEN}",
        f"{_VISIT}(date|datetime|on)|dateof{_VISIT}|({_ZH_DONE}|作业|工作|打卡)(结束)?{_WHEN}",
        *LAST.patterns,
        "date|datetime|timestamp|datum|fecha|data|日期|时间",
    )
)
_PLANNED_RANK, _LAST_RANK, _VAGUE_RANK = 4, 6, 8  # from the first on, the same header also stands in schedules
_PLAN = "(plan|planned|schedule|scheduled|target|due|计划|预计|安排|预定|拟)"
RECORD: Vocabulary = {
    **NAMING,
    "planned": Field((f"{_PLAN}(.*{_WHEN})?|.*{_WHEN}{_PLAN}",)),
    "date": _DATE,
    "done": Field((f"(is)?{_DONE}|(是否已?|已){_ZH_DONE}+(与否)?|完成|{_ZH_DONE}与否",)),
    "status": Field(
        (
            f"{_VISIT}?(status|state|progress|result|outcome|condition)|(percent)?completion|ergebnis|estado|resultado|statut|resultat"
            f"|(当前|{_ZH_VISIT})*(状态|情况|进度|结果|结论)|完成率",
        )
    ),
    "note": Field(
        (
            f"{_VISIT}?(notes?|remarks?|comments?|reason|observations?)|bemerkung(en)?|{_ZH_VISIT}?(备注|说明|记录)|.*原因",
            ".*(defect|finding|repair|issue|缺陷|隐患|消缺|异常|问题|整改|处理(意见|措施|建议|情况|结果)).*",
        )
    ),
}
_A_SCHEDULE = re.compile(r"计划|安排|\b(plan|planned|schedule)\b")
_A_RECORD = re.compile(r"记录|完成|执行|实际|record|log|done|actual|complet")


class RecordRow(NamedTuple):
    named: NamingRow
    is_inspection: bool
    date: dt.date | None


def visits_in(sheet: Sheet, lookup: PylonLookup, *, needs_dates: bool) -> Iterator[RecordRow]:
    """Every row of a table with the columns of `RECORD`. Each doubt about a row is a warning.

    Without `needs_dates` the table as a whole lists what is done, so a row counts unless something speaks against it.
    """
    has_column = _choose_date(sheet, needs_dates=needs_dates)
    marks = Marks(sheet, is_done_list=not needs_dates)
    is_dated = has_column and not marks.is_cut_from_plan
    earlier = len(sheet.findings.faults)
    dates = {} if marks.is_cut_from_plan else _dates(sheet, lookup, are_needed=needs_dates)
    # A date that cannot be read is a fault only in a row that counts.
    bad_dates = {fault.row: fault for fault in sheet.findings.faults[earlier:]}
    del sheet.findings.faults[earlier:]
    is_schedule = needs_dates and not marks.are_given and _is_schedule(sheet)
    undated = []
    for named in lookup.named_rows(sheet):
        row, has_date = named.row, named.row.number in dates
        counts = not is_schedule and marks.allow(row, is_dated=has_date)
        if counts and row.number in bad_dates:
            sheet.findings.faults.append(bad_dates[row.number])
        if counts and is_dated and not has_date and (needs_dates or _lacks_own_date(sheet, row, marks)):
            undated += [row.number] if named.names_any else []
            counts = False
        yield RecordRow(named, counts, dates.get(row.number))
    marks.warn()
    if undated:
        sheet.warn(Message("dates.undated"), undated)


def _choose_date(sheet: Sheet, *, needs_dates: bool) -> bool:
    """The actual date counts even while its column is empty: a vaguer one beside it is the planned date."""
    columns = [column for column in sheet.candidates("date") if not column.header.unit_s]
    lasts = [column for column in columns if _LAST_RANK <= column.rank < _VAGUE_RANK]
    columns = [column for column in columns if needs_dates or column not in lasts]
    best = [column for column in columns if column.rank // 2 == columns[0].rank // 2]
    # 巡视时间 beside 巡视日期 is the time of day.
    dated = [column for column in columns if any(is_date(cell(row, column)) for row in sheet.rows)]
    are_clocks = any(re.match(r"\d\d?:\d\d", cell(row, column)) for column in best for row in sheet.rows)
    among = dated if are_clocks and dated else [*best, *(lasts if needs_dates and best != lasts else [])]
    return bool(sheet.use("date", among if needs_dates else among[:1]))


def _dates(sheet: Sheet, lookup: PylonLookup, *, are_needed: bool) -> dict[int, dt.date]:
    """A date may also serve as the tick. It is then the actual one."""
    dates = dates_in(sheet, "date", lookup.place) if are_needed else {}
    for column in (*(() if are_needed else sheet.use("date")), *sheet.candidates("status"), *sheet.candidates("done")):
        dates |= readable_dates(sheet, column)
    return dates


def _lacks_own_date(sheet: Sheet, row: Row, marks: Marks) -> bool:
    """In a list of what is done, the date of the inspection may be the only mark."""
    text = sheet.text(row, "date")
    is_mark = sheet.use("date")[0].rank < _VAGUE_RANK and not marks.are_given
    return is_mark and status_of(text) not in (Mark.DONE, Mark.YES) and not text[:1].isdigit()


def _is_schedule(sheet: Sheet) -> bool:
    """A table with the title of a plan, and with nothing that says what was done."""
    rank = next((column.rank for column in sheet.use("date")), 0)
    titles = [sheet.table.sheet, *(text for row in sheet.titles for text in row.cells)]
    titles += [sheet.path.stem.replace("_", " ")] if rank >= _VAGUE_RANK else []
    plans = [title for title in titles if _A_SCHEDULE.search(fold(title)) and not _A_RECORD.search(fold(title))]
    if is_schedule := bool(plans) and rank >= _PLANNED_RANK and not _LAST_RANK <= rank < _VAGUE_RANK:
        sheet.warn(Message("dates.schedule", title=quote(plans[0])))
    return is_schedule
