"""When a crew works, as people type it in a cell. Each parser raises ValueError with the cause."""

import datetime as dt
import re

from ..messages import Message
from ..periods import arabic_numerals
from ..units import WEEKDAYS, parse_weekdays
from .dates import day_comes_first, parse_date
from .findings import quote
from .headers import fold
from .values import parse_seconds, plain_signs

_HOURS_IN_A_DAY, _HOUR_S = 24, 3600
_LONGEST_LEAVE_DAYS = 366
_CLOCK = re.compile(
    r"(?:[\d-]{10}[ t])?([上中下]午|早上)? ?(\d\d?)(?:[:.点时h](\d\d?|半)?分?(?::\d\d(?:\.\d+)?)?)? ?([ap]m)?"
)
_THROUGH = r" ?(?:[~至到]|\.\.+) ?| (?:-|to|through|until) "
_WEEKDAY_WORDS = {"每天|每日|daily|every ?day": "mon-sun", "工作日|weekdays": "mon-fri", "周末|weekends?": "sat-sun"}


def parse_workday_s(text: str, *, unit_s: int | None, decimal_mark: str | None) -> float:
    """Unless the header has a unit, `8` and `7:30` are hours, and `28800` is seconds as in the setting."""
    is_bare = unit_s is None and re.fullmatch(r"[\d.,]+", text) is not None
    if is_bare and (number := parse_seconds(text, unit_s=1, decimal_mark=decimal_mark)) > _HOURS_IN_A_DAY:
        if number < _HOUR_S:
            raise ValueError(Message("crews.workday_without_unit", text=quote(text)))
        return number
    if seconds := parse_seconds(text, unit_s=unit_s or _HOUR_S, decimal_mark=decimal_mark, fault="crews.not_a_workday"):
        return seconds
    raise ValueError(Message("crews.empty_workday"))


def parse_time_of_day(text: str) -> dt.time:
    """From `7:30`, `1:30 PM` or `七点半`."""
    plain = arabic_numerals(fold(text))
    if re.fullmatch(r"0[.,]\d+", plain):  # a time cell that has lost its format is a share of the day
        plain = "{}:{:02}".format(*divmod(round(float(plain.replace(",", ".")) * 24 * 60), 60))
    found = _CLOCK.fullmatch(plain)
    if found and not re.fullmatch(r"\d+\.\d", plain):  # 7.5 is not five past seven
        hour, minute = int(found[2]), 30 if found[3] == "半" else int(found[3] or 0)
        if found[4] == "am" and hour == 12:
            hour = 0
        elif hour < 12 and (found[1] == "下午" or found[4] == "pm" or (found[1] == "中午" and hour < 3)):
            hour += 12
        if hour < _HOURS_IN_A_DAY and minute < 60:
            return dt.time(hour, minute)
    raise ValueError(Message("crews.not_a_time_of_day", text=quote(text)))


def parse_weekday_names(text: str) -> str:
    """From `Mon to Fri`, `1-5` or `周一、三、五`, as the setting `weekdays` spells them."""
    plain = fold(plain_signs(text)).removeprefix("每周")
    plain = next((days for words, days in _WEEKDAY_WORDS.items() if re.fullmatch(words, plain)), plain)
    plain = re.sub("周|星期|礼拜", "", re.sub(_THROUGH, "-", arabic_numerals(re.sub("[日天]", "7", plain))))
    plain = re.sub("[1-7]", lambda digit: f" {WEEKDAYS[int(digit[0]) - 1]} ", plain)
    parts = re.split(r"(?:[\s,;、/和&]|\band\b)+", re.sub(" ?- ?", "-", plain))
    try:
        return ",".join(WEEKDAYS[day] for day in sorted(parse_weekdays(",".join(filter(None, parts)))))
    except ValueError:
        raise ValueError(Message("invalid.weekdays", value=quote(text))) from None


def parse_dates(text: str) -> frozenset[dt.date]:
    """Several dates, and spans such as `2027-03-01 to 2027-03-05`."""
    plain = re.sub(_THROUGH, "~", fold(plain_signs(text)))
    parts = re.split(r"[;、]|,(?! ?\d{4}(?![-/.年\d]))|(?<=[\d日号]) (?=\d+[-/.年]\d)", plain)
    spans = [part.strip().split("~") for part in parts if part.strip()]
    day_first = day_comes_first(end for span in spans for end in span)
    dates: set[dt.date] = set()
    for span in spans:
        first, last = (parse_date(end, day_first=day_first) for end in (span[0], span[-1]))
        if len(span) > 2 or not 0 <= (last - first).days <= _LONGEST_LEAVE_DAYS:
            raise ValueError(Message("crews.not_a_span_of_days", text=quote("~".join(span))))
        dates.update(first + dt.timedelta(days) for days in range((last - first).days + 1))
    return frozenset(dates)
