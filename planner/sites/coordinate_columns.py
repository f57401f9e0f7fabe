"""What a column says about coordinates: whether its values are any, and which hemisphere its header names."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import Literal, NamedTuple, get_args

from ..tables.angles import Axis, Coordinate, parse_coordinate, parse_pair
from ..tables.headers import fold, words_in
from ..tables.values import is_blank, is_date

Kind = Literal["degrees", "grid", "pair"]

_LEAST_SHARE = 0.5  # of the filled cells; the others are reported as faults
_FRACTION = re.compile(r"\d[.,]\d|\d ?[°º度] ?\d|^\D?\d+ \d+ \d+\D?$")
_PRECISE = re.compile(r"\d[.,]\d{4}|\d ?[°º度] ?\d")
_TWO_FRACTIONS = re.compile(r"(\d[.,]\d{3}|\d ?[°º度]).*(\d[.,]\d{3}|\d ?[°º度])")
_DATE_AS_NUMBER = re.compile(r"(0?[1-9]|1[0-2])\.20[0-4]\d|(19|20)\d\d[01]\d[0-3]\d(\d{4,6})?|\d\d?:\d\d:\d\d.*")
_GRID_M = (10_000, 70_000_000)
_LONGEST_USUAL_STEP = {"degrees": 2.0, "grid": 100_000.0}
# As in `Latitude (S)`, `Longitud Oeste` or 西经.
_WORDS = {
    "N": "n|north|nord|norte|nordliche?|北纬.*|.*北纬|北",
    "S": "s|south|sud|sued|sur|sul|sue?dliche?|.*南纬.*|.*南",
    "E": "e|east|est|este|leste|ost|oe?stliche?|.*东经.*|东",
    "W": "w|west|oeste|ouest|ovest|westliche?|.*西经.*|.*西",
    "O": "o",  # Ost in German, but oeste or ouest in Spanish, Portuguese and French
}
_OF_AXIS = {"lat": "NS", "lon": "EWO"}
_NOTATION = re.compile(r"\d+|deg\w*|dec\w*|dd|dms|gms|grad\w*|graus|wgs|sirgas|度|度分秒")
_EXPLAINS_SIGN = re.compile(r"negativ|minus|负|\(-|\bm\W+s\b|°.*['′]\W*s\b")


class Values(NamedTuple):
    kind: Kind
    is_convincing: bool  # precise, and close from row to row, so that no header is needed
    axis: Axis | None = None  # if the cells name a hemisphere, or are too large for a latitude
    middle: float = 0.0


def looks_like_position(cells: Sequence[str]) -> bool:
    """Whether a row could hold a position, and so is no header."""
    kinds = [kind for text in cells if (kind := _kind(text))]
    return "pair" in kinds or kinds.count("degrees") > 1 or kinds.count("grid") > 1


def values_of(texts: Sequence[str]) -> Values | None:
    """None for a column that does not hold coordinates."""
    filled = [text for text in texts if not is_blank(text)]
    kinds = [_kind(text) for text in filled]
    kind: Kind = max(get_args(Kind), key=kinds.count)
    fitting = [text for text, each in zip(filled, kinds, strict=True) if each == kind]
    if not fitting or len(fitting) < _LEAST_SHARE * len(filled):
        return None
    if kind == "pair":
        return Values("pair", True)
    coordinates = [parse_coordinate(text) for text in fitting]
    step = median([abs(a.value - b.value) for a, b in pairwise(coordinates)] or [0])
    middle = median(coordinate.value for coordinate in coordinates)
    is_convincing = step < _LONGEST_USUAL_STEP[kind] and not all(map(_DATE_AS_NUMBER.fullmatch, fitting))
    if kind == "grid":
        return Values("grid", is_convincing and step != 1, None, middle)  # a step of 1 is a counter
    is_precise = 2 * sum(_PRECISE.search(text) is not None for text in fitting) >= len(fitting)
    return Values("degrees", is_convincing and is_precise, _axis(coordinates, middle), middle)


def are_short_pairs(texts: Sequence[str]) -> bool:
    """Such as `118.3, 28.62`, which only a header can show to be positions."""
    filled = [text for text in texts if not is_blank(text)]
    return sum(text.count(".") == 2 and _is_pair(text) for text in filled) > _LEAST_SHARE * len(filled)


def _axis(coordinates: list[Coordinate], middle: float) -> Axis | None:
    return next((each.axis for each in coordinates if each.axis), "lon" if abs(middle) > 90 else None)


def _kind(text: str) -> Kind | None:
    if not re.search(r"\d", text) or is_date(text):
        return None
    try:
        size = abs(parse_coordinate(text).value)
    except ValueError:
        return "pair" if _TWO_FRACTIONS.search(text[:200]) and _is_pair(text) else None
    if _GRID_M[0] <= size <= _GRID_M[1]:
        return "grid"
    return "degrees" if size <= 180 and _FRACTION.search(text) else None


def _is_pair(text: str) -> bool:
    try:
        parse_pair(text)
    except ValueError:
        return False
    return True


def hemisphere_in(title: str, axis: Axis, *, anywhere: bool = False) -> str:
    """N, S, E, W or O; empty where the header names none, or both. The word must begin or end it, or be in brackets."""
    if _EXPLAINS_SIGN.search(fold(title)):
        return ""
    words = [word for word in words_in(title) if not _NOTATION.fullmatch(word)]
    marks = words if anywhere else [*words[:1], *words[-1:], *re.findall(r"\(\W*(\w+)\W*\)", fold(title))]
    named, marked = ({key for key in _OF_AXIS[axis] if _is_among(key, each)} for each in (words, marks))
    if len(named) != 1 or not marked:
        return ""
    return "E" if named == {"O"} and re.search("la?e?nge", fold(title)) else named.pop()


def axes_in(title: str) -> list[str]:
    """In the order of the hemispheres that a header names: `lat` and `lon` for `Coordinates (S, W)`."""
    return [
        axis for word in words_in(title) for axis, keys in _OF_AXIS.items() for key in keys if _is_among(key, [word])
    ]


def _is_among(hemisphere: str, words: list[str]) -> bool:
    return any(re.fullmatch(_WORDS[hemisphere], word) for word in words)
