"""Numbers, durations and yes or no, as people type them. Each parser raises ValueError with the cause."""

import re
import unicodedata

from ..messages import Message
from .findings import quote
from .headers import SECONDS_IN, compact, fold

LONGEST_TIME_S = 24 * 3600

_NO_VALUE = re.compile(r"|[-—–/\\.]+|#?n/?a|nan|null|none|nil|\\n|无|空|暂无", re.IGNORECASE)
_DATE = re.compile(r"\d{4}[-/.年]\d\d?[-/.月]\d\d?|\d\d?([-/.])\d\d?\1(\d{4}|\d\d)\b|\d\d?月\d\d?日")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_AMOUNT = re.compile(r"([\d.,]+) ?([^\W\d]+)\.? ?")
_NO_ROUTE = re.compile(r"\+?inf(inity)?|∞|closed|blocked|noroute|impassable|不通|不可达|封闭|封路|禁行|中断")
_YES = re.compile(r"y|yes|true|1|ok|ja|si|sim|oui|wahr|vrai|是|对")
_NO = re.compile(r"n|no|false|0|nein|non|nao|falsch|faux|否|不")


def is_blank(text: str) -> bool:
    return _NO_VALUE.fullmatch(text) is not None


def is_date(text: str) -> bool:
    return _DATE.match(text) is not None


def is_no_route(text: str) -> bool:
    return _NO_ROUTE.fullmatch("".join(fold(text).split())) is not None


def listed_words(text: str) -> tuple[str, ...]:
    return tuple(word for word in re.split(r"[\s,，;；、/|+&]+", text) if not is_blank(word) and word != "and")


def plain_signs(text: str) -> str:
    return text if text.isascii() else re.sub("[−–—‐‑]", "-", unicodedata.normalize("NFKC", text))


def parse_number(text: str, *, decimal_mark: str | None) -> float:
    """`decimal_mark` decides what 1,234 and 1.234 mean. Without it, a point is decimal and a comma is refused."""
    digits = plain_signs(text)
    if grouped := _GROUPED.fullmatch(digits):
        mark = grouped[1]
        could_be_decimal = mark in ".," and len(re.findall(r"[.,]", digits)) == 1
        if could_be_decimal and mark == "," and decimal_mark is None:
            raise ValueError(Message("tables.ambiguous_comma", text=quote(text)))
        if not could_be_decimal or mark != (decimal_mark or "."):
            digits = digits.replace(mark, "")
    digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits):
        raise ValueError(Message("tables.not_a_number", text=quote(text)))
    return float(digits)


def parse_seconds(
    text: str,
    *,
    unit_s: int | None,
    decimal_mark: str | None = None,
    most_s: float = LONGEST_TIME_S,
    fault: str = "tables.not_a_time",
) -> float:
    """A bare number in the header's unit (else seconds), `h:mm:ss`, or amounts with units such as `1h 5min`.

    `fault` is the code of the message, with its examples, for a text that is none of these.
    """
    plain = fold(plain_signs(text))
    if plain.startswith("-"):
        raise ValueError(Message("tables.negative_time", text=quote(text)))
    if ":" in plain:
        seconds = _parse_clock(plain, unit_s)
    elif amounts := _amounts(plain):
        seconds = sum(parse_number(amount, decimal_mark=decimal_mark) * unit for amount, unit in amounts)
    elif re.fullmatch(r"[\d.,' ’e+-]+", plain):
        seconds = parse_number(plain, decimal_mark=decimal_mark) * (unit_s or 1)
    else:
        raise ValueError(Message(fault, text=quote(text)))
    if seconds > most_s:
        raise ValueError(Message("tables.longer_than_a_day", text=quote(text)))
    return round(seconds, 3)


def _amounts(text: str) -> list[tuple[str, int]]:
    units = SECONDS_IN | {"m": 60, "个小时": 3600}
    text = re.sub(r"(\d ?h ?\d\d)$", r"\1min", text)  # 1h30
    amounts = _AMOUNT.findall(text)
    if _AMOUNT.sub("", text) or any(unit not in units for _, unit in amounts):
        return []
    return [(amount, units[unit]) for amount, unit in amounts]


def _parse_clock(text: str, unit_s: int | None) -> float:
    clock = re.fullmatch(r"(?:0 days? )?(\d{1,4}):([0-5]?\d)(?::([0-5]?\d(?:[.,]\d+)?))?", text)
    if clock is None:
        raise ValueError(Message("tables.not_a_clock_time", text=quote(text)))
    if clock[3]:
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
    if unit_s not in (60, 3600):
        raise ValueError(Message("tables.ambiguous_clock_time", text=quote(text)))
    return (int(clock[1]) + int(clock[2]) / 60) * unit_s


def parse_yes_no(text: str, *, yes: str, no: str) -> bool:
    """`yes` and `no` are patterns of further words, in lower case and without spaces."""
    word = compact(fold(text.removesuffix(".0")))
    if text in ("×", "✗", "✘", "❌", "☐") or _NO.fullmatch(word) or re.fullmatch(no, word):
        return False
    if text[:1] in ("√", "✓", "✔", "✅", "☑") or _YES.fullmatch(word) or re.fullmatch(yes, word):
        return True
    raise ValueError(Message("tables.not_yes_or_no", text=quote(text)))
