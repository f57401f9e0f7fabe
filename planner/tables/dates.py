"""Dates and cycles in a sheet's cells, as people and spreadsheets write them."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from statistics import median_low

from ..geo.datums import in_china
from ..geo.points import Point
from ..messages import Message
from ..periods import arabic_numerals, parse_days
from .columns import Column, cell
from .findings import quote
from .formats.table import Table
from .headers import fold, read_header, words_in
from .sheets import Sheet
from .values import plain_signs

_YEARS = range(1980, 2100)
_UNLIKELY_DAYS = {1, 2, 3, 4, 6, 12}  # as a cycle, these are more often months or visits a year
_RATE = re.compile(r"次|频率|\b(per|times|annual|yearly) |\b(x|times|visits|inspections|patrols|frequency) ?/")
_IN_UTC = re.compile(r"(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d):(\d\d)(?::(\d\d))?[.\d]* ?(?:Z|UTC|GMT|\+00(?::?00)?)")
_CLOCKS_AHEAD_OF_SUN_H = 3  # at most, with summer time
_MONTHS = (
    "jan|ene feb|fev mar|mrz apr|abr|avr may|mai jun|juin jul|juil aug|ago|aou sep|set oct|okt|out nov dec|dez|dic"
)
_CLOCK = re.compile(r"(?<=[\d日号])[ t,]*([上下]午)?(?<!\d)\d\d?[:时点]\d\d?.*")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? | ?\(?(星期|周)[1-6日天]\)?")
_YEAR_FIRST = re.compile(r"(\d{4}|\d\d(?=年)) ?[-/.年 ] ?(\d\d?) ?[-/.月 ] ?(\d\d?) ?[日号.]?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})")
_SHORT_YEAR = re.compile(r"\d\d?([-/.])\d\d?\1\d\d?")
_DAY_AND_NAME = re.compile(r"(?P<day>\d\d?)(st|nd|rd|th)?\W*(de )?(?P<month>[a-z]{3,})\W*(de )?(?P<year>\d{4}|\d\d)")
_NAME_AND_DAY = re.compile(r"(?P<month>[a-z]{3,})\W*(?P<day>\d\d?)(st|nd|rd|th)?\W+(?P<year>\d{4})")
_WITHOUT_YEAR = re.compile(r"\d\d?[-/.月]\d\d?[日号.]?|\d\d?\W*[a-z]{3,}|[a-z]{3,}\W*\d\d?")
_NO_DATE = re.compile(r"never|not yet|从未.*|未巡.*|待定|1899-12-3\d|1900[-/]0?1[-/]0+|0")


def dates_in(sheet: Sheet, field: str, place: Point | None = None) -> dict[int, dt.date]:
    """A column's dates by row number. Whether 03/04/2027 is in March or April follows from the column's others.

    A time in UTC gives the date that it was at `place`.
    """
    texts = {row.number: sheet.text(row, field) for row in sheet.rows} if sheet.has(field) else {}
    day_first = day_comes_first(texts.values())
    dates = _values_in(
        sheet, field, partial(parse_date, day_first=day_first, day_zero=sheet.table.day_zero, place=place)
    )
    return dates | _swapped_back(sheet, texts, dates)


def readable_dates(sheet: Sheet, column: Column) -> dict[int, dt.date]:
    """The dates of a column that may also hold other things."""
    texts = {row.number: cell(row, column) for row in sheet.rows}
    day_first, dates = day_comes_first(texts.values()), {}
    for number, text in texts.items():
        with suppress(ValueError):
            dates[number] = parse_date(text, day_first=day_first, day_zero=sheet.table.day_zero)
    return dates


def _swapped_back(sheet: Sheet, texts: dict[int, str], dates: dict[int, dt.date]) -> dict[int, dt.date]:
    """A spreadsheet that expects the month first turns 10/11/2026 into 11 October, and leaves 13/11/2026 as text."""
    left = [dates[number] for number in dates if _YEAR_LAST.fullmatch(_plain(texts[number]))]
    turned = {number: dates[number] for number in dates if re.match(r"\d{4}-\d\d-\d\d", texts[number])}
    if not left or any(date.day <= 12 for date in left) or any(date.day > 12 for date in turned.values()):
        return {}
    swapped = {
        number: dt.date(date.year, date.day, date.month) for number, date in turned.items() if date.day != date.month
    }
    if not swapped:
        return {}
    middle = median_low(left)
    is_closer = sum(abs(date - middle).days - abs(turned[number] - middle).days for number, date in swapped.items()) < 0
    first = next(iter(swapped))
    code = "dates.swapped_back" if is_closer else "dates.may_be_swapped"
    sheet.warn(Message(code, stored=str(turned[first]), swapped=str(swapped[first])), list(swapped))
    return swapped if is_closer else {}


def days_in(sheet: Sheet, field: str) -> dict[int, int]:
    """A column's cycles in days, by row number. A bare number is in the header's unit, or else in days."""
    title = next((column.title for column in sheet.use(field)), "")
    unit_days, is_rate = _unit_of(title)
    cycles = _values_in(sheet, field, partial(parse_days, unit_days=unit_days or 1, is_rate=is_rate))
    bare = [row.number for row in sheet.rows if row.number in cycles and sheet.text(row, field).isdigit()]
    if (
        bare
        and not unit_days
        and (read_header(title).unit_s or median_low(map(cycles.__getitem__, bare)) in _UNLIKELY_DAYS)
    ):
        sheet.warn(Message("dates.cycle_without_unit", title=quote(title)))
    return cycles


def _unit_of(title: str) -> tuple[int | None, bool]:
    """The days of the unit that a header names, and whether its cells count the visits in that time."""
    words = " ".join(words_in(title))
    is_rate = bool(_RATE.search(fold(title)) or _RATE.search(words)) and not re.search(
        r"/ ?(次|visit|insp)|per (visit|insp)", fold(title)
    )
    # Before 周期, as in 年度巡视周期, a word names the kind of patrol.
    units = re.findall("[a-z]+|半[月年]|[天日旬月季年周]", words.rpartition("周期" if "周期" in words else "间隔")[2])
    for unit in reversed(units):
        with suppress(ValueError):
            if is_rate or not unit.endswith(("ly", "annual")):
                return (days := parse_days(unit)), is_rate and days > 1
    return None, False


def _values_in[T](sheet: Sheet, field: str, parse: Callable[[str], T]) -> dict[int, T]:
    rows = (row for row in sheet.rows if not _NO_DATE.fullmatch(sheet.text(row, field).lower()))
    return {row.number: value for row in rows if (value := sheet.value(row, field, parse)) is not None}


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """None where no date of the column tells, or where they disagree."""
    found = [match for text in set(texts) if (match := _YEAR_LAST.fullmatch(_plain(text)))]
    orders = {int(match[1]) > 12 for match in found if max(int(match[1]), int(match[3])) > 12}
    if not orders and found and all(match[2] == "." for match in found):
        return True  # wherever dates are written with points, the day comes first
    return orders.pop() if len(orders) == 1 else None


def parse_date(
    text: str, *, day_first: bool | None = None, day_zero: dt.date = Table.day_zero, place: Point | None = None
) -> dt.date:
    """Raises ValueError with the cause. A weekday beside the date is ignored, and so is a time that is not in UTC."""
    plain = _plain(text)
    if re.fullmatch(r"\d{5}([.,]\d+)?", plain):  # a date cell that has lost its format
        year, month, day = (day_zero + dt.timedelta(int(plain[:5]))).timetuple()[:3]
    elif moment := _utc_time(text):
        year, month, day = _local_date(moment, place).timetuple()[:3]
    elif found := _YEAR_FIRST.fullmatch(plain):
        year, month, day = map(int, filter(None, found.groups()))
    elif _SHORT_YEAR.fullmatch(plain):
        raise ValueError(Message("dates.short_year", text=quote(text)))
    elif found := _YEAR_LAST.fullmatch(plain):
        year, month, day = _in_order(found, text, day_first)
    elif found := _DAY_AND_NAME.fullmatch(plain) or _NAME_AND_DAY.fullmatch(plain):
        months = (number for number, names in enumerate(_MONTHS.split(), 1) if re.match(names, found["month"]))
        year, month, day = int(found["year"]), next(months, 0), int(found["day"])
    else:
        raise ValueError(
            Message("dates.no_year" if _WITHOUT_YEAR.fullmatch(plain) else "dates.not_a_date", text=quote(text))
        )
    try:
        date = dt.date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        raise ValueError(Message("dates.no_such_day", text=quote(text))) from None
    if date.year not in _YEARS:
        raise ValueError(Message("dates.unlikely_year", text=quote(text), year=str(date.year)))
    return date


def _utc_time(text: str) -> dt.datetime | None:
    """ArcGIS writes milliseconds since 1970."""
    if re.fullmatch(r"[12]\d{12}|1[5-9]\d{8}", text):
        return dt.datetime(1970, 1, 1) + dt.timedelta(seconds=int(text[:10]))
    with suppress(ValueError):
        if found := _IN_UTC.fullmatch(text):
            return dt.datetime.fromisoformat("{}-{}-{} {}:{}:{}".format(*found.groups("00")))
    return None


def _local_date(utc: dt.datetime, place: Point | None) -> dt.date:
    """China has one zone, and elsewhere the sun's time is near enough, except for a date that was saved as midnight."""
    if place is None or utc.time() == dt.time() or utc.year not in _YEARS:
        return utc.date()
    if in_china(place):
        return (utc + dt.timedelta(hours=8)).date()
    is_round = not utc.second and not utc.minute % 15
    return (utc + dt.timedelta(hours=place.lon / 15 + (_CLOCKS_AHEAD_OF_SUN_H if is_round else 0))).date()


def _plain(text: str) -> str:
    return _CLOCK.sub("", _WEEKDAY.sub("", arabic_numerals(fold(plain_signs(text))))).strip()


def _in_order(found: re.Match[str], text: str, day_first: bool | None) -> tuple[int, int, int]:
    """The year, month and day of a date such as 03/04/2027."""
    first, second, year = int(found[1]), int(found[3]), int(found[4])
    if max(first, second) > 12 or first == second:
        day_first = first > 12
    elif day_first is None:
        readings = {"one": f"{year}-{second:02}-{first:02}", "other": f"{year}-{first:02}-{second:02}"}
        raise ValueError(Message("dates.day_or_month", text=quote(text), **readings))
    return (year, second, first) if day_first else (year, first, second)
