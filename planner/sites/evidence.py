"""Which rows of a record are clear evidence of an inspection, and of which day."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..messages import Message, some_of
from ..tables.columns import Column, cell
from ..tables.dates import dates_in, readable_dates
from ..tables.fields import Field, Vocabulary
from ..tables.findings import quote
from ..tables.formats.table import Row
from ..tables.headers import fold
from ..tables.sheets import Sheet
from ..tables.values import is_blank, is_date
from .lookup import NAMING, NamingRow, PylonLookup
from .statuses import DONE_WORDS, ZH_DONE_WORDS, Status, denies_visit, status_of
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
    "planned": Field((f"{_PLAN}.*{_WHEN}|.*{_WHEN}{_PLAN}",)),
    "date": _DATE,
    "done": Field((f"(is)?{_DONE}|(是否已?|已){_ZH_DONE}+(与否)?|完成|{_ZH_DONE}与否",)),
    "status": Field(
        (
            f"{_VISIT}?(status|state|progress|result|outcome|condition)|ergebnis|estado|resultado|statut|resultat"
            f"|(当前|{_ZH_VISIT})*(状态|情况|进度|结果|结论)",
        )
    ),
    "note": Field(
        (
            f"{_VISIT}?(notes?|remarks?|comments?|reason|observations?)|bemerkung(en)?|{_ZH_VISIT}?(备注|说明|记录)|.*原因",
            ".*(defect|finding|repair|issue|缺陷|隐患|消缺|异常|问题|处理|整改).*",
        )
    ),
}
_A_SCHEDULE = re.compile(r"计划|安排|\b(plan|planned|schedule)\b")
_A_RECORD = re.compile(r"记录|完成|执行|实际|record|log|done|actual|complet")
_STATUS_HEADER = re.compile(r"status|state|result|progress|状态|进度|结果|情况")
_OTHER_STATUS = re.compile(r"approv|review|sync|upload|weather|审核|审批|同步|上传|天气")
_IN_SERVICE = re.compile(r"in ?service|active|energi[sz]ed|在运|运行中?|投运")


class Visit(NamedTuple):
    named: NamingRow
    is_inspection: bool
    date: dt.date | None


def visits_in(sheet: Sheet, lookup: PylonLookup, *, needs_dates: bool) -> Iterator[Visit]:
    """Every row of a table with the columns of `RECORD`. Each doubt about a row is a warning.

    Without `needs_dates` the table as a whole lists what is done, so a row counts unless something speaks against it.
    """
    marks = _Marks(sheet, is_strict=not needs_dates)
    is_dated = _choose_date(sheet, needs_dates=needs_dates) and not marks.is_cut_from_plan
    dates = {} if marks.is_cut_from_plan else _dates(sheet, lookup, are_needed=needs_dates)
    is_schedule = needs_dates and not marks.are_given and _is_schedule(sheet)
    undated = []
    for named in lookup.named_rows(sheet):
        row, has_date = named.row, named.row.number in dates
        counts = not is_schedule and marks.allow(row, is_dated=has_date)
        if counts and is_dated and not has_date and (needs_dates or _lacks_own_date(sheet, row, marks)):
            undated += [row.number] if named.names_any else []
            counts = False
        yield Visit(named, counts, dates.get(row.number))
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
    """In a list of what is done, a date may serve as the tick, and one that cannot be read does no harm."""
    if are_needed:
        return dates_in(sheet, "date", lookup.place)
    columns = [*sheet.candidates("status"), *sheet.candidates("done"), *sheet.use("date")]
    return {number: date for column in columns for number, date in readable_dates(sheet, column).items()}


def _lacks_own_date(sheet: Sheet, row: Row, marks: "_Marks") -> bool:
    """In a list of what is done, the date of the inspection may be the only mark."""
    text = sheet.text(row, "date")
    is_mark = sheet.use("date")[0].rank < _VAGUE_RANK and not marks.are_given
    return is_mark and status_of(text) not in (Status.DONE, Status.YES) and not text[:1].isdigit()


def _is_schedule(sheet: Sheet) -> bool:
    """A table with the title of a plan, and with nothing that says what was done."""
    rank = next((column.rank for column in sheet.use("date")), 0)
    titles = [sheet.table.sheet, *(text for row in sheet.titles for text in row.cells)]
    titles += [sheet.path.stem.replace("_", " ")] if rank >= _VAGUE_RANK else []
    plans = [title for title in titles if _A_SCHEDULE.search(fold(title)) and not _A_RECORD.search(fold(title))]
    if is_schedule := bool(plans) and rank >= _PLANNED_RANK and not _LAST_RANK <= rank < _VAGUE_RANK:
        sheet.warn(Message("dates.schedule", title=quote(plans[0])))
    return is_schedule


class _Marks:
    """The columns that say whether a visit took place. Any one of them can speak against it."""

    def __init__(self, sheet: Sheet, *, is_strict: bool) -> None:
        self._sheet, self._is_strict = sheet, is_strict
        self._doubts: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
        self._remarks = list(sheet.candidates("note"))
        known = [*sheet.candidates("done"), *(each for each in sheet.candidates("status") if self._is_filled(each))]
        self._statuses = [*known, *filter(self._holds_statuses, sheet.free_columns())]
        self._words = {column: {text.lower() for text in self._texts(column)} for column in self._statuses}
        planned = [column for column in known if "planned" in self._words[column]]
        self.is_cut_from_plan = is_strict and [self._words[column] for column in known] == [{"planned"}]
        if self.is_cut_from_plan:
            self._statuses.remove(known[0])
        if planned:
            sheet.warn(Message("sites.all_planned" if self.is_cut_from_plan else "sites.planned_not_done"))
        self.are_given = bool(self._statuses)
        # A column of exceptions names only defects, and leaves the sound pylons blank.
        self._may_be_blank = [column for column in sheet.candidates("status") if self._names_only_defects(column)]

    def _texts(self, column: Column) -> set[str]:
        return {text for row in self._sheet.rows if not is_blank(text := cell(row, column))}

    def _is_filled(self, column: Column) -> bool:
        texts = self._texts(column)
        return not all(map(_IN_SERVICE.fullmatch, map(fold, texts))) if texts else self._is_strict

    def _names_only_defects(self, column: Column) -> bool:
        texts = self._texts(column)
        is_sound = any(re.search(r"ok|good|normal|pass|^no|正常|良好|完好|合格|^[无未]", fold(text)) for text in texts)
        return not self._is_strict and not is_sound and all(status_of(text) == Status.FOUND for text in texts)

    def _holds_statuses(self, column: Column) -> bool:
        """Under a header that we do not know, the words decide. A column of other words is read as remarks."""
        texts, title = [text for text in self._texts(column) if not is_date(text)], fold(column.title)
        if _OTHER_STATUS.search(title) or all(map(_IN_SERVICE.fullmatch, map(fold, texts))):
            return False
        statuses = [status_of(text) for text in texts if not text.isdigit()]
        telling = sum(status in (Status.DONE, Status.PENDING, Status.MISSED) for status in statuses)
        if (telling and 2 * (telling + statuses.count(Status.FOUND)) >= len(statuses)) or {*texts} & {*"√✓✔"}:
            self._sheet.warn(Message("dates.status_guessed", title=quote(column.title)))
            return True
        are_marks = statuses and all(status in (Status.YES, Status.NO) for status in statuses)
        is_unclear = _STATUS_HEADER.search(title) and set(statuses) != {Status.FOUND}
        if are_marks or is_unclear or {text.lower() for text in texts} == {"x"}:
            self._sheet.warn(Message("sites.unread_marks", title=quote(column.title), words=_some(sorted(texts))))
        self._remarks.append(column)
        return False

    def allow(self, row: Row, *, is_dated: bool) -> bool:
        allowed = [self._allows(row, column, is_dated) for column in self._statuses]
        denials = [column for column in self._remarks if denies_visit(cell(row, column))] if all(allowed) else []
        for column in denials[:1]:
            self._doubts["dates.denied", column.title][row.number] = cell(row, column)
        return all(allowed) and not denials

    def _allows(self, row: Row, column: Column, is_dated: bool) -> bool:
        text = cell(row, column)
        status = status_of(text)
        # An x means yes if it is the only kind of mark. Beside other marks it may mean no.
        if status in (Status.YES, Status.DONE, Status.FOUND) or (
            text and self._words[column] == {"x"} == {text.lower()}
        ):
            return True
        if status == Status.BLANK:
            is_marked = any(status_of(cell(row, other)) in (Status.YES, Status.DONE) for other in self._statuses)
            if column in self._may_be_blank or (is_marked and column not in self._sheet.candidates("done")):
                return True
            if is_dated:
                self._doubts["dates.unmarked", column.title][row.number] = ""
        elif status == Status.UNCLEAR and self._is_strict and self._sheet.is_known(column.title):
            self._sheet.fault_in(Message("tables.not_yes_or_no", text=quote(text)), row, column.title)
        elif status == Status.UNCLEAR:
            self._doubts["dates.unclear_status", column.title][row.number] = text
        elif is_dated and text.lower() != "planned":
            self._doubts["dates.denied", column.title][row.number] = text
        return False

    def warn(self) -> None:
        for (code, title), texts in self._doubts.items():
            self._sheet.warn(Message(code, title=quote(title), words=_some(list(texts.values()))), list(texts))


def _some(texts: Sequence[str]) -> Message:
    return some_of([quote(text) for text in dict.fromkeys(texts)], 4)
