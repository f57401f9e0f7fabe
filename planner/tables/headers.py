"""What a column's header says: what it names, its unit of time, its datum, and how like a known word it is."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

SECONDS_IN = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "sek", "sekunden", "seg", "segundos", "secondes"], 1),
    **dict.fromkeys(["min", "mins", "minute", "minutes", "minuten", "minutos", "mn"], 60),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours", "std", "stunden", "horas", "heures"], 3600),
    **{"秒": 1, "秒钟": 1, "分": 60, "分钟": 60, "时": 3600, "小时": 3600},
}
OLD_CHINESE_DATUM = "beijing54_or_xian80"

_SIMPLIFIED = str.maketrans(
    "經緯線桿號編稱標車點時間鐘鐵東視實際辦駐態檢", "经纬线杆号编称标车点时间钟铁东视实际办驻态检"
)
_DATUMS = {
    "gcj02": r"gcj[\W_]*(02)?|火星|高德|国测局?|腾讯|amap",
    "bd09": r"bd[\W_]*09(ll)?|百度|baidu",
    "wgs84": r"wgs[\W_]*(19)?(84)?|cgcs[\W_]*(2000)?|(大地|国家)+2000|2000(国家)?(大地)?(?=坐标)|etrs[\W_]*(89)?",
    OLD_CHINESE_DATUM: r"(北京|beijing|bj)[\W_]*(19)?54|(西安|xi.?an)[\W_]*(19)?80",
}
_CLOCKS = {r"h+:mm?:ss?|时:?分:?秒": None, r"h+:mm?|时:分": 3600, r"mm?:ss?|分:秒": 60}
_PACKED_DEGREES = r"d+\.mmss+|度\.分秒"
_ANGLE_NOTATION = (
    r"度分秒|十进制度?|小数|(?<![^\W_a-z])度|(?<=[经纬]度)度|(?<=.)坐标系|(?<![a-z])"
    r"(decimal|dezimal(grad)?|dec|degrees?|degres|deg|grados|graus|grad|dd|dms|gms)(?![a-z])"
)
_UNIT_AT_END = re.compile(r"(?:(?<![a-z])(?:in |en )?([a-z]+)|(秒钟?|分钟?|小时))[\W_]*$")
_BRACKETS = re.compile(r"[(\[【][^)\]】]*[)\]】]?")
_NOT_TIME = re.compile(r"(?<![a-z])(k?m|ft|ms|days?|date)[\W_]*$|米|公里|日期|天")
_LEAST_LIKENESS = 0.8


class Header(NamedTuple):
    keys: tuple[str, ...]  # ways to read it, the most literal first: lower case, letters and digits only
    unit_s: int | None = None
    datum: str | None = None
    is_packed: bool = False  # degrees written as 119.390360 for 119°39′03.60″
    is_west_or_south: bool = False
    is_not_time: bool = False  # it carries some other unit


def fold(text: str) -> str:
    """Without differences of case, width, accents and Chinese script."""
    parts = unicodedata.normalize("NFKD", text.replace("º", "°").casefold().translate(_SIMPLIFIED))
    return "".join(letter for letter in parts if not unicodedata.combining(letter))


def compact(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


def datum_named(text: str) -> str | None:
    """The datum that a text names, or None if it names none or several. CGCS2000 counts as `wgs84`."""
    named = [datum for datum, pattern in _DATUMS.items() if re.search(pattern, fold(text))]
    return named[0] if len(named) == 1 else None


@lru_cache(maxsize=20_000)
def read_header(text: str) -> Header:
    folded = fold(re.sub(r"(?<=[a-z])(?=(Sec|Min|Hour)[a-z]*$)", " ", text[:120]))
    folded = re.sub(r"(?<=[^\x00-\x7f]) (?=[^\x00-\x7f])", "", folded)  # 经 度 has a space only for appearance
    rest = re.sub("|".join([*_DATUMS.values(), _PACKED_DEGREES, _ANGLE_NOTATION, "单位"]), " ", folded)
    rest, unit_s = _take_unit(rest)
    if unit_s and (again := _take_unit(rest))[1] == unit_s:  # up_s, over a row of units that says s
        rest = again[0]
    plain = compact(_BRACKETS.sub("", rest))
    keys = [compact(rest) or ("time" if unit_s else ""), plain]
    chinese, latin = re.sub(r"[a-z\d]", "", plain), re.sub(r"[^a-z\d]", "", plain)
    if chinese and len(latin) > 2:  # a header in both languages
        keys += [chinese, latin]
    return Header(
        keys=tuple(dict.fromkeys(key for key in keys if key)),
        unit_s=unit_s,
        datum=datum_named(text),
        is_packed=re.search(_PACKED_DEGREES, folded) is not None,
        is_west_or_south=re.search(r"\((° ?)?(w|west|s|south)\)", folded) is not None,
        is_not_time=unit_s is None and _NOT_TIME.search(rest) is not None,
    )


def _take_unit(text: str) -> tuple[str, int | None]:
    if compact(text) == "ns":  # north or south
        return text, None
    for clock, unit_s in _CLOCKS.items():
        if re.search(clock, text):
            return re.sub(clock, "", text), unit_s
    # The unit ends the header, or stands in brackets anywhere in it.
    for end in (len(text), *(bracket.end() for bracket in _BRACKETS.finditer(text))):
        found = _UNIT_AT_END.search(text[:end])
        if found and (unit_s := SECONDS_IN.get(found[1] or found[2])):
            return text[: found.start()] + text[found.end(found.lastindex or 0) :], unit_s
    return text, None


def words_in(title: str) -> list[str]:
    """`STR_NUM`, `strNum` and `Str. num` all give `str` and `num`. A run of Chinese stays whole."""
    return re.findall(r"[a-z]+|\d+|[^\W\da-z_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:120])))


def likeness(title: str, known: Iterable[str]) -> float:
    """1 where the title holds a known word, at least 0.8 where it nearly does, and else 0."""
    words = words_in(title)
    return max((_likeness(word, other) for other in known for word in words), default=0.0)


def respelled(word: str, known: Iterable[str]) -> str:
    """The known word that this one misspells, or else itself."""
    return max([word, *known], key=lambda other: _LEAST_LIKENESS - 0.01 if other is word else _spelling(word, other))


def _likeness(word: str, known: str) -> float:
    if word == known or (not known.isascii() and known in word):
        return 1.0
    if len(known) > 3 and (word.startswith(known) or word.endswith(known)):
        return 0.95
    if _abbreviates(word, known):
        return _LEAST_LIKENESS
    return ratio if (ratio := _spelling(word, known)) >= _LEAST_LIKENESS else 0.0


def _spelling(word: str, known: str) -> float:
    # The first letter must agree, or altitude would pass for latitude.
    is_comparable = word == known or (min(len(word), len(known)) > 4 and word[0] == known[0])
    return SequenceMatcher(None, word, known).ratio() if is_comparable else 0.0


def _abbreviates(word: str, known: str) -> bool:
    """`struct` for structure, or `twr` for tower."""
    if len(word) < 2 or not word.isascii() or word[0] != known[0]:
        return False
    if re.search("[aeiouy]", word[1:]):
        return len(word) > 2 and known.startswith(word)
    return re.match(".*".join(word), known) is not None
