"""Numbers of days as people write them, for an inspection cycle or a horizon."""

import math
import re
import unicodedata

from .messages import Message

LONGEST_DAYS = 10 * 365
# A month is 30 days, so that a monthly cycle is kept in every month but February.
_UNIT_DAYS = {
    "d|days?|tage?|dias?|jours?|天|日": 1,
    "w|wks?|weeks?|wochen?|semanas?|semaines?|周|星期": 7,
    "旬": 10,
    "fortnights?": 14,
    "m|mos?|mths?|months?|monate?|mes|meses|mois|月": 30,
    "quarters?|季度?": 90,
    "y|yrs?|years?|annum|jahre?|anos?|ans?|年": 365,
}
_ADVERBS = {
    "daily": "d",
    "weekly": "w",
    "fortnightly": "2w",
    "monthly|月度": "m",
    "quarterly": "3m",
    "halfyearly|semiannual(ly)?": "0.5y",
    "yearly|annual(ly)?|年度": "y",
}
_FILLERS = re.compile(r"^(an? |per |every|each|每隔?) ?|(巡[视检]?)?/次$|巡[视检]?$|个|[ -](?=[^\W\d])")
_NUMBER = r"\d{1,9}(?:[.,]\d\d?)?"
_NUMBER_WORDS = {
    "once": "1x",
    "twice": "2x",
    "thrice": "3x",
    "one": "1",
    "two": "2",
    "three": "3",
    "four": "4",
    "six": "6",
}
_TIMES_FIRST = re.compile(
    rf"(?P<times>{_NUMBER}) ?(?:(?:次|x|×|times?|visits?|inspections?) ?/? ?|/ ?(?=\D)|(?=per |a ))(?P<period>.*)"
)
_TIMES_LAST = re.compile(rf"(?P<period>.*?[^\d.,/ ])(?:至少|不少于)?(?:巡[视检]?)? ?/? ?(?P<times>{_NUMBER})[次巡]")
_CHINESE_DIGITS = str.maketrans("〇零一二两三四五六七八九", "001223456789")


def arabic_numerals(text: str) -> str:
    """`二十一` as 21, and `二〇二七` as 2027."""
    return re.sub(r"(\d)?十(\d)?", lambda tens: f"{tens[1] or 1}{tens[2] or 0}", text.translate(_CHINESE_DIGITS))


def _days_in_unit(word: str) -> int | None:
    return next((days for names, days in _UNIT_DAYS.items() if re.fullmatch(names, word)), None)


def parse_days(value: object, *, unit_days: int = 1, is_rate: bool = False) -> int:
    """Whole days from `30`, `30d`, `2 weeks`, `quarterly`, `每月2次` or `4 times a year`.

    A bare number counts in `unit_days`, or with `is_rate`, is the number of times in that many days.
    """
    text = arabic_numerals(unicodedata.normalize("NFKC", str(value)).strip().lower())
    text = re.sub(r"^(once|twice|thrice|one|two|three|four|six)\b", lambda word: _NUMBER_WORDS[word[1]], text)
    if rate := _TIMES_FIRST.fullmatch(text) or _TIMES_LAST.fullmatch(text):
        # "4 times" needs its period from the header.
        period = _length(rate["period"], 0) if rate["period"] else unit_days * (unit_days > 1)
        days = period / (_number(rate["times"]) or math.inf)
    elif is_rate and re.fullmatch(_NUMBER, text):
        days = unit_days / (_number(text) or math.inf)
    else:
        days = _length(text, unit_days)
    if not 1 <= days < LONGEST_DAYS + 1:
        raise ValueError(Message("dates.not_days", value=str(value)))
    return int(days)


def _length(text: str, unit_days: int) -> float:
    """In days, or 0 if it is no length of time."""
    text = re.sub(r"(\d)半", r"\1.5", re.sub("^半", "0.5", _FILLERS.sub("", text)))
    text = next((plain for words, plain in _ADVERBS.items() if re.fullmatch(words, text)), text)
    amount = re.fullmatch(rf"({_NUMBER})?(\D*)", text)
    unit = amount and (_days_in_unit(amount[2]) if amount[2] else unit_days)
    return _number(amount[1] or "1") * unit if text and amount and unit else 0


def _number(text: str) -> float:
    return float(text.replace(",", "."))
