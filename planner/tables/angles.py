"""Coordinates as people write them: decimals, or degrees, minutes and seconds; alone or as a pair."""

import re
from typing import Literal, NamedTuple

from ..geo.coordinate_system import PositionError
from ..messages import Message
from .findings import quote
from .values import parse_number, plain_signs

Axis = Literal["lon", "lat"]

_HEMISPHERES: dict[str, tuple[Axis, int]] = {
    **dict.fromkeys(["E", "L", "EAST", "OST", "ESTE", "EST", "东经", "東經", "东"], ("lon", 1)),
    **dict.fromkeys(["W", "WEST", "OESTE", "OUEST", "西经", "西經", "西"], ("lon", -1)),
    **dict.fromkeys(["N", "NORTH", "NORD", "NORTE", "北纬", "北緯", "北"], ("lat", 1)),
    **dict.fromkeys(["S", "SOUTH", "SUD", "SUR", "SUL", "南纬", "南緯", "南"], ("lat", -1)),
}
_WORD = "|".join(sorted([*_HEMISPHERES, "O"], key=len, reverse=True))
_WITH_HEMISPHERE = re.compile(rf"(?:({_WORD})[ :]*)?(.*?) ?({_WORD})?", re.IGNORECASE)
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(rf"""([-+]?) ?{_PART}(?: ?[°:-] ?| |$)(?:{_PART}(?: ?[':-] ?| |$))?(?:{_PART} ?"?)?""")
_MARKS = str.maketrans(dict.fromkeys("º˚度^", "°") | dict.fromkeys("′’‘´`ʹ分", "'") | dict.fromkeys("″”“〃ʺ秒", '"'))
_LABEL = "longitude|latitude|long|lon|lng|lat"
_DECIMAL = re.compile(r"-?\d+(\.\d+)?")
_LONGEST_TEXT = 100


class Coordinate(NamedTuple):
    value: float  # degrees, or metres on a grid
    axis: Axis | None = None  # known only if the text names a hemisphere


Pair = tuple[Coordinate, Coordinate]


def parse_coordinate(text: str) -> Coordinate:
    """Raises ValueError with the cause."""
    if len(text) < _LONGEST_TEXT and _DECIMAL.fullmatch(text):
        return Coordinate(float(text))
    plain = plain_signs(text[:_LONGEST_TEXT].translate(_MARKS)).replace("''", '"').strip()
    plain = re.sub(r"(\d) ?d ?([\d.]+) ?m(?: ?([\d.]+) ?s)?", lambda dms: f"{dms[1]}°{dms[2]}'{dms[3] or ''}", plain)
    plain = re.sub(r"""(["'])([.,]\d+)""", r"\2\1", plain)  # surveyors write 3".6 for 3.6"
    found = _WITH_HEMISPHERE.fullmatch(plain)
    if found is None or (found[1] and found[3]) or len(text) > _LONGEST_TEXT:
        raise ValueError(Message("coordinates.not_a_coordinate", text=quote(text)))
    value = _parse_amount(found[2], text)
    hemisphere = (found[1] or found[3] or "").upper()
    if not hemisphere:
        return Coordinate(value)
    if hemisphere == "O":
        raise ValueError(Message("coordinates.ambiguous_o", text=quote(text)))
    axis, sign = _HEMISPHERES[hemisphere]
    if value < 0 and sign > 0:
        raise ValueError(Message("coordinates.contradicting_sign", text=quote(text), hemisphere=hemisphere))
    return Coordinate(sign * abs(value), axis)


def _parse_amount(plain: str, text: str) -> float:
    found = _SEXAGESIMAL.fullmatch(plain)
    is_grouped = re.fullmatch(r"\d{1,3}( \d{3})+([.,]\d+)?", plain)
    if found is None or is_grouped or plain.endswith(("-", ":")):
        try:
            return parse_number(plain.removesuffix("m").strip(), decimal_mark="," if "," in plain else ".")
        except ValueError:
            raise ValueError(Message("coordinates.not_a_coordinate", text=quote(text))) from None
    parts = [float(part.replace(",", ".")) for part in found.groups()[1:] if part]
    if (found[4] and not found[3]) or any(part % 1 for part in parts[:-1]):
        raise ValueError(Message("coordinates.not_sexagesimal", text=quote(text)))
    # Exactly 60 seconds is allowed, because 59.996 is often rounded to it.
    if any(part >= 60 for part in parts[1:2]) or any(part > 60 for part in parts[2:]):
        raise ValueError(Message("coordinates.over_sixty", text=quote(text)))
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if found[1] == "-" else degrees


def unpack_degrees(value: float) -> float | None:
    """The angle that 119.390360 stands for as 119°39′03.60″, or None if it cannot be read so."""
    whole, fraction = f"{abs(value):.10f}".split(".")
    minutes, seconds = int(fraction[:2]), int(fraction[2:]) / 1e6
    if minutes >= 60 or seconds >= 60:
        return None
    return (int(whole) + minutes / 60 + seconds / 3600) * (-1 if value < 0 else 1)


def parse_pair(text: str) -> Pair:
    """Two coordinates in one cell, in the order written. A height after them is ignored."""
    if wkt := re.fullmatch(r"(?i)(?:multi)?point ?z?m? ?\(+ ?(\S+) ([^\s)]+)[^)]*\)+", text):
        return Coordinate(parse_coordinate(wkt[1]).value, "lon"), Coordinate(parse_coordinate(wkt[2]).value, "lat")
    plain = text[: 2 * _LONGEST_TEXT].replace("经度", "lon").replace("纬度", "lat")
    plain = plain_signs(plain.translate(_MARKS)).strip("()[] ")
    if labelled := re.fullmatch(rf"(?i)({_LABEL})[ :=]*(.+?)[ ,;]*(?:{_LABEL})[ :=]*(.+)", plain):
        axes: tuple[Axis, Axis] = ("lat", "lon") if labelled[1].lower().startswith("la") else ("lon", "lat")
        first, second = parse_coordinate(labelled[2]), parse_coordinate(labelled[3])
        return Coordinate(first.value, axes[0]), Coordinate(second.value, axes[1])
    if point := re.fullmatch(r"(-?\d+\.\d+) (-?\d+\.\d+) -?[\d.]+ [\d.]+", plain):  # a survey app adds the accuracy
        return Coordinate(float(point[1]), "lat"), Coordinate(float(point[2]), "lon")
    if height := re.fullmatch(r"(-?\d+\.\d+([, ]) ?-?\d+\.\d+)\2 ?-?[\d.]+", plain):
        plain = height[1]
    # The most reliable separators come first, because commas and spaces also occur inside a coordinate.
    for separator in (r"[;/|、]", r", ", r",", r" ", rf"(?<=[EWNS])(?=\d)|(?<=[\d\"'°])(?={_WORD})"):
        pairs = {pair for cut in re.finditer(separator, plain) if (pair := _try_pair(plain, cut.start(), cut.end()))}
        if len(pairs) == 1:
            return pairs.pop()
    raise ValueError(Message("coordinates.not_a_pair", text=quote(text)))


def _try_pair(text: str, end: int, start: int) -> Pair | None:
    halves = text[:end].strip(), text[start:].strip()
    try:
        first, second = map(parse_coordinate, halves)
    except ValueError:
        return None
    # Both halves must have the same form, which tells "119 39 3.6 | 29 12 25.2" from "119 39 | 3.6 29 12 25.2".
    numbers = [len(re.findall(r"\d+(?:[.,]\d+)?", half)) for half in halves]
    is_spaced = text[end:start] == " " and "°" not in text
    is_alike = (first.axis is None) == (second.axis is None) and (numbers[0] == numbers[1] or not is_spaced)
    is_split_decimal = text[end:start] == "," and text.count(",") > 1 and ("," in halves[0]) != ("," in halves[1])
    return (first, second) if is_alike and not is_split_decimal else None


def east_first(pair: Pair, *, is_reversed: bool) -> tuple[float, float]:
    """The two values, east and then north. If a coordinate names its hemisphere, that decides the order."""
    first, second = pair
    if first.axis and first.axis == second.axis:
        raise PositionError(
            Message("coordinates.two_longitudes" if first.axis == "lon" else "coordinates.two_latitudes")
        )
    if first.axis or second.axis:
        is_reversed = first.axis == "lat" or second.axis == "lon"
    return (second.value, first.value) if is_reversed else (first.value, second.value)
