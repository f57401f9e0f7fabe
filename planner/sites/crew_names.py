"""Finds a crew or a route by its name, however a table spells it."""

import re
from collections.abc import Sequence

from ..periods import arabic_numerals
from .crew_model import Crew
from .names import loose

_NUMBERED = re.compile(
    r"(?:route|team|crew|group|tour|路线|班组|(?:巡[检视]|小)?组)?(?:no\.?|#|第)?(\d{1,6})(?:\.0)?"
    r"(?:[#号条]?(?:路线|班组?|(?:巡[检视]|小)?组|队)?)"
)


def number_in(name: str) -> int | None:
    """3 for `3`, `Route 3` or `第三组`. None for a name such as `North 3`."""
    found = _NUMBERED.fullmatch(arabic_numerals(loose(name)))
    return (int(found[1]) or None) if found else None


def crew_called(name: str, crews: Sequence[Crew]) -> Crew | None:
    """`2班` is also the crew named `二班`. A crew without a name is called by its number."""
    if same := [crew for crew in crews if crew.name and loose(crew.name) == loose(name)]:
        return same[0]
    number = number_in(name)
    alike = [crew for crew in crews if number and number == (number_in(crew.name) if crew.name else crew.number)]
    return alike[0] if len(alike) == 1 else None


def route_key(name: str) -> int | str:
    """The same for all spellings of a route's name, and empty without one."""
    return number_in(name) or loose(name)
