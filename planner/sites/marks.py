"""The columns of a record that say whether each visit took place."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ..messages import Message, some_of
from ..tables.columns import Column, cell
from ..tables.findings import quote
from ..tables.formats.table import Row
from ..tables.headers import fold
from ..tables.sheets import Sheet
from ..tables.values import is_blank, is_date
from .statuses import Status, denies_visit, status_of

_STATUS_HEADER = re.compile(r"status|state|result|progress|stage|phase|flag|状态|进度|结果|情况|阶段|环节|标记")
_OTHER_STATUS = re.compile(r"approv|review|sync|upload|weather|审核|审批|同步|上传|天气")
_IN_SERVICE = re.compile(r"in ?service|active|energi[sz]ed|在运|运行中?|投运")


class Marks:
    """A visit counts if every status allows it and no remark denies it. `warn` names the rows that did not count."""

    def __init__(self, sheet: Sheet, *, is_done_list: bool) -> None:
        self._sheet, self._is_done_list = sheet, is_done_list
        self._doubts: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
        self._remarks = [*sheet.candidates("note"), *sheet.use("date")]
        self._exceptions: list[Column] = []  # these name only the visits that did not take place
        known = [*sheet.candidates("done"), *(each for each in sheet.candidates("status") if self._is_filled(each))]
        self._statuses = [*known, *filter(self._holds_statuses, sheet.free_columns())]
        self._words = {column: {text.lower() for text in self._texts(column)} for column in self._statuses}
        planned = [column for column in known if "planned" in self._words[column]]
        self.is_cut_from_plan = is_done_list and [self._words[column] for column in known] == [{"planned"}]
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
        return not all(map(_IN_SERVICE.fullmatch, map(fold, texts))) if texts else self._is_done_list

    def _names_only_defects(self, column: Column) -> bool:
        texts = self._texts(column)
        is_sound = any(re.search(r"ok|good|normal|pass|^no|正常|良好|完好|合格|^[无未]", fold(text)) for text in texts)
        return not self._is_done_list and not is_sound and all(status_of(text) == Status.FOUND for text in texts)

    def _holds_statuses(self, column: Column) -> bool:
        """Under a header that we do not know, the words decide. A column of other words is read as remarks."""
        texts, title = [text for text in self._texts(column) if not is_date(text)], fold(column.title)
        if _OTHER_STATUS.search(title) or all(map(_IN_SERVICE.fullmatch, map(fold, texts))):
            self._remarks.append(column)
            return False
        statuses = [status_of(text) for text in texts if not text.isdigit()]
        telling = sum(status in (Status.DONE, Status.PENDING, Status.MISSED) for status in statuses)
        is_status = telling and 2 * (telling + statuses.count(Status.FOUND)) >= len(statuses)
        if (is_status and Status.DONE in statuses) or {*texts} & {*"√✓✔"}:
            self._sheet.warn(Message("dates.status_guessed", title=quote(column.title)))
            return True
        if is_status or denies_visit(title):
            self._exceptions.append(column)
            return False
        are_marks = statuses and all(status in (Status.YES, Status.NO) for status in statuses)
        is_unclear = _STATUS_HEADER.search(title) and set(statuses) != {Status.FOUND}
        if are_marks or is_unclear or {text.lower() for text in texts} == {"x"}:
            self._sheet.warn(Message("sites.unread_marks", title=quote(column.title), words=_some(sorted(texts))))
        self._remarks.append(column)
        return False

    def allow(self, row: Row, *, is_dated: bool) -> bool:
        allowed = [self._allows(row, column, is_dated) for column in self._statuses]
        denials = [
            column for column in (*self._remarks, *self._exceptions) if all(allowed) and self._denies(row, column)
        ]
        for column in denials[:1]:
            self._doubts["dates.denied", column.title][row.number] = cell(row, column)
        return all(allowed) and not denials

    def _denies(self, row: Row, column: Column) -> bool:
        text = cell(row, column)
        if denies_visit(column.title):  # such as "cancelled?" or "why not inspected"
            return status_of(text) not in (Status.BLANK, Status.NO)
        return status_of(text) in (Status.PENDING, Status.MISSED) if column in self._exceptions else denies_visit(text)

    def _allows(self, row: Row, column: Column, is_dated: bool) -> bool:
        text = cell(row, column)
        status = status_of(text)
        # An x means yes if it is the only kind of mark. Beside other marks it may mean no.
        is_cross = text.lower() == "x" and self._words[column] == {"x"}
        if is_cross or status in (Status.YES, Status.DONE, Status.FOUND):
            return True
        if status == Status.BLANK:
            is_marked = any(status_of(cell(row, other)) in (Status.YES, Status.DONE) for other in self._statuses)
            if column in self._may_be_blank or (is_marked and column not in self._sheet.candidates("done")):
                return True
            if is_dated:
                self._doubts["dates.unmarked", column.title][row.number] = ""
        elif status == Status.UNCLEAR and self._is_done_list and self._sheet.is_known(column.title):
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
