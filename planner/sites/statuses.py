"""What a status or a remark says of a visit, in the words that crews and work-order systems use."""

import re
from enum import Enum, auto
from functools import lru_cache

from ..tables.headers import fold
from ..tables.values import is_blank, is_date, parse_yes_no


class Status(Enum):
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
def status_of(text: str) -> Status:
    if is_blank(text):
        return Status.BLANK
    words = _words(text)
    if _NOT_VISITED.search(words):
        return Status.MISSED
    if _CALLED_OFF.search(words):
        return Status.PENDING
    if is_date(text) or _DONE.fullmatch(_words(re.split(r"[,;:(，；：（]| - ", text)[0])):
        return Status.DONE
    if _FOUND.search(words) and not _OBSTACLE.search(words):
        return Status.FOUND
    try:
        return Status.YES if parse_yes_no(text, yes="yes", no="no") else Status.NO
    except ValueError:
        return Status.PENDING if _PENDING.fullmatch(words) else Status.UNCLEAR


@lru_cache(maxsize=10_000)
def denies_visit(remark: str) -> bool:
    """A remark is free text, so it takes more than a status does: "未见异常" and "repair postponed" deny nothing."""
    words = _words(remark)
    is_about_repair = re.search(r"repair|replac|缺陷|消缺|处理|整改|更换|检修", words)
    is_bare = words in ("pending", "planned", "scheduled", "todo", "to do", "计划")
    return bool(_NOT_VISITED.search(words) or is_bare or (_CALLED_OFF.search(words) and not is_about_repair))


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(text)))
