"""Whether a visit took place: what a status or a remark says, in the words of crews and of work-order systems."""

import re
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from ..messages import Message, some_of
from ..tables.columns import Column, cell
from ..tables.findings import quote
from ..tables.formats.table import Row
from ..tables.headers import fold
from ..tables.sheets import Sheet
from ..tables.values import is_blank, is_date, parse_yes_no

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
        return not self._is_done_list and not is_sound and all(status_of(text) == Mark.FOUND for text in texts)

    def _holds_statuses(self, column: Column) -> bool:
        """Under a header that we do not know, the words decide. A column of other words is read as remarks."""
        texts, title = [text for text in self._texts(column) if not is_date(text)], fold(column.title)
        if _OTHER_STATUS.search(title) or all(map(_IN_SERVICE.fullmatch, map(fold, texts))):
            self._remarks.append(column)
            return False
        statuses = [status_of(text) for text in texts if not text.isdigit()]
        telling = sum(status in (Mark.DONE, Mark.PENDING, Mark.MISSED) for status in statuses)
        is_status = telling and 2 * (telling + statuses.count(Mark.FOUND)) >= len(statuses)
        if (is_status and Mark.DONE in statuses) or {*texts} & {*"√✓✔"}:
            self._sheet.warn(Message("dates.status_guessed", title=quote(column.title)))
            return True
        if is_status or denies_visit(title):
            self._exceptions.append(column)
            return False
        are_marks = statuses and all(status in (Mark.YES, Mark.NO) for status in statuses)
        is_unclear = _STATUS_HEADER.search(title) and set(statuses) != {Mark.FOUND}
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
            return status_of(text) not in (Mark.BLANK, Mark.NO)
        return status_of(text) in (Mark.PENDING, Mark.MISSED) if column in self._exceptions else denies_visit(text)

    def _allows(self, row: Row, column: Column, is_dated: bool) -> bool:
        text = cell(row, column)
        status = status_of(text)
        # An x means yes if it is the only kind of mark. Beside other marks it may mean no.
        is_cross = text.lower() == "x" and self._words[column] == {"x"}
        if is_cross or status in (Mark.YES, Mark.DONE, Mark.FOUND):
            return True
        if status == Mark.BLANK:
            is_marked = any(status_of(cell(row, other)) in (Mark.YES, Mark.DONE) for other in self._statuses)
            if column in self._may_be_blank or (is_marked and column not in self._sheet.candidates("done")):
                return True
            if is_dated:
                self._doubts["dates.unmarked", column.title][row.number] = ""
        elif status == Mark.UNCLEAR and self._is_done_list and self._sheet.is_known(column.title):
            self._sheet.fault_in(Message("tables.not_yes_or_no", text=quote(text)), row, column.title)
        elif status == Mark.UNCLEAR:
            self._doubts["dates.unclear_status", column.title][row.number] = text
        elif is_dated and text.lower() not in ("planned", "not reached", "未到位"):  # these leave no doubt
            self._doubts["dates.denied", column.title][row.number] = text
        return False

    def warn(self) -> None:
        for (code, title), texts in self._doubts.items():
            self._sheet.warn(Message(code, title=quote(title), words=_some(list(texts.values()))), list(texts))


def _some(texts: Sequence[str]) -> Message:
    return some_of([quote(text) for text in dict.fromkeys(texts)], 4)


class Mark(Enum):
    BLANK = auto()
    YES = auto()  # these two mean what their column's header asks
    NO = auto()
    DONE = auto()
    FOUND = auto()  # a condition, good or bad, that only a visit can have shown
    PENDING = auto()  # this may also be said of a repair or an approval
    MISSED = auto()
    UNCLEAR = auto()


_VISITED = "inspected|visited|patrolled|checked|surveyed"
DONE_WORDS = f"done|{_VISITED}|completed?|finished|attended|executed|performed|carried ?out|erledigt|hecho|feito|fait"
ZH_DONE_WORDS = "巡视|巡检|巡查|巡|完成|检查|执行|到位"

# These two are looked for anywhere in a text.
_NOT_VISITED = re.compile(
    rf"\b((not|never|t|to be|will be)( yet| been| fully)* ({_VISITED}|reached|attended|accessible)|un({_VISITED})"
    r"|no (access|visit|inspection|show)|inaccessible|unreachable|access (denied|refused)"
    r"|(unable to|could not|couldn t|cannot|can t|did not|didn t) (access|reach|inspect|visit|attend|get|go|find))\b"
    r"|(未|没有?|无法|不能|未能|待|漏|暂不)(进行|开展)?(巡|到位|到达|到塔|抵达|进入|前往|去|检查)|改日再?巡"
)
_CALLED_OFF = re.compile(
    r"\b(cancel\w*|postpon\w*|re ?scheduled|deferred|abort\w*|abandoned|skipped|missed|called off"
    r"|rained off|rain day|retry|void|voided|rejected|withdrawn|suspended"
    rf"|(not|to be|will be)( yet| been| fully)* ({DONE_WORDS}|started)|incomplete|partial\w*|partly"
    r"|abgesagt|verschoben|aplazad[oa]|adiad[oa]|annule|reporte|nicht erledigt|no realizad[oa])\b"
    r"|取消|作废|撤销|驳回|退回|挂起|延期|延后|推迟|顺延|改期|暂停|暂缓|中止|终止|部分完成|(未|没有?|未能|待)(完成|开始|执行|开展)"
)
_OBSTACLE = re.compile(r"\b(road|vehicle|car|weather|rain|snow|gate)\b|道路|封路|车辆|天气|[下大暴因][雨雪]")
_FOUND = re.compile(
    r"\b(ok|okay|nok|ng|good|fair|poor|bad|fine|(ab)?normal|pass(ed)?|(un)?satisfactory|minor|major|critical|defect\w*"
    r"|damage\w*|fault\w*|issues?|problems?|findings?|anomal\w*|corro\w*|rust\w*|broken|crack\w*|loose|nests?|repair\w*"
    r"|vegetation|leaning|mangel\w*|defaut\w*"
    r"|insulators?|conductors?|bolts?|foundations?|cross ?arms?|trees?|paint\w*)\b"
    r"|绝缘子|塔基|塔材|基础|[导地拉]线|金具|螺栓|接地|防[震振]锤|[标号示]牌|树木|竹"
    r"|正常|良好|完好|合格|缺陷|消缺|异常|隐患|问题|一般|严重|危急|注意|破损|损坏|锈|鸟[巢窝]|树障|异物|松动|缺失|倾斜|自爆|断股"
)
_DONE = re.compile(
    rf"{DONE_WORDS}|(inspection|visit|patrol) ({DONE_WORDS})|(realizad|concluid|completad)[oa]"
    "|termine|abgeschlossen|actual|实际|100"
    rf"|已经?({ZH_DONE_WORDS}|结束|终结|办结|归档|验收)+|({ZH_DONE_WORDS})?(已?完成|完毕)|(按期|按时|超期|逾期)完成"
)
_PENDING = re.compile(
    r"not\b.*|to ?do|open|new|pending.*|(un)?planned|scheduled|(un)?assigned|dispatched|in ?progress|ongoing|started"
    r"|on hold|delayed|overdue|due|not due|late|draft|offen|geplant|pendiente|pendente"
    r"|[未待没].*|(进行|执行|巡视|巡检|计划|处理)中|已?(计划|派发|派工|下发|安排|接单|开始)|已?[逾超]期"
)


@lru_cache(maxsize=10_000)
def status_of(text: str) -> Mark:
    if is_blank(text):
        return Mark.BLANK
    words = _words(text)
    if _NOT_VISITED.search(words):
        return Mark.MISSED
    if _CALLED_OFF.search(words):
        return Mark.PENDING
    if is_date(text) or _DONE.fullmatch(_words(re.split(r"[,;:(，；：（]| - ", text)[0])):
        return Mark.DONE
    if _FOUND.search(words) and not _OBSTACLE.search(words):
        return Mark.FOUND
    try:
        return Mark.YES if parse_yes_no(text, yes="yes", no="no") else Mark.NO
    except ValueError:
        return Mark.PENDING if _PENDING.fullmatch(words) else Mark.UNCLEAR


@lru_cache(maxsize=10_000)
def denies_visit(remark: str) -> bool:
    """A remark is free text, so it takes more than a status does: "未见异常" and "repair postponed" deny nothing."""
    words = _words(remark)
    is_about_repair = re.search(r"repair|replac|缺陷|消缺|处理|整改|更换|检修", words)
    is_bare = words in ("pending", "planned", "scheduled", "todo", "to do", "计划")
    return bool(_NOT_VISITED.search(words) or is_bare or (_CALLED_OFF.search(words) and not is_about_repair))


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(text)))
