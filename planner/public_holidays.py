"""A country's public holidays, and the weekend days that it works in exchange."""

import datetime as dt
import re
from functools import cache
from typing import NamedTuple

from .messages import Message

_ANNOUNCED_EACH_YEAR = "CN"


class HolidayYear(NamedTuple):
    off: frozenset[dt.date] = frozenset()
    worked: frozenset[dt.date] = frozenset()
    is_known: bool = True  # false until the year's moved days have been announced and packaged


@cache
def holiday_year(code: str, year: int) -> HolidayYear:
    """`code` is a country's, such as CN, or a region's, such as DE-BY. Raises ValueError for an unknown one."""
    import holidays  # late, as most runs need none

    country, _, region = code.upper().partition("-")
    unknown = ValueError(Message("crews.unknown_country", code=code))
    if not re.fullmatch("[A-Z]{2,3}", country):  # the package would take any of its own names
        raise unknown
    try:
        found = holidays.country_holidays(country, subdiv=region or None, years=year)
    except NotImplementedError:
        raise unknown from None
    worked = frozenset(day for day in found.weekend_workdays if day.year == year)
    return HolidayYear(frozenset(found), worked, bool(worked) or getattr(found, "country", "") != _ANNOUNCED_EACH_YEAR)
