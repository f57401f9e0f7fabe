"""Finds a line or a pylon by its name, however another table spells it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from .model import Pylon, PylonId

_VOLTAGE = re.compile(r"^[±+-]?\d+(\.\d+)?(kv|千伏)")
# What people add to a pylon's number, and what spreadsheets add to it or drop.
_ORNAMENTS = re.compile(r"#|^n[or]\.?(?=\d)|(?<=[\d#])[号號]?(杆塔|[杆塔])?$|(?<=\d)[号號]|(?<=\d)\.0$|(?<!\d)0+(?=\d)")


@lru_cache(maxsize=50_000)
def loose(name: str) -> str:
    """A name without differences of case, width and spacing. Zeros count: 001 is not 1."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


@lru_cache(maxsize=50_000)
def bare(name: str) -> str:
    """A pylon's name without its ornaments, so that 001, #1 and 1号塔 are all 1."""
    return _ORNAMENTS.sub("", loose(name))


class PylonNames:
    """A position is 0-based in `pylons`. Those of other offices follow them, so that a name means the same in each."""

    def __init__(self, pylons: Sequence[Pylon], elsewhere: Sequence[PylonId] = ()) -> None:
        self.pylons = pylons
        self.ids = [*(pylon.id for pylon in pylons), *elsewhere]
        self.on_line: dict[str, dict[int, str]] = defaultdict(dict)  # each pylon's bare name, by line and position
        self._exact: dict[PylonId, int] = {}
        self._loose: dict[tuple[str, str], set[int]] = defaultdict(set)
        self._bare: dict[tuple[str, str], set[int]] = defaultdict(set)
        for position, own in enumerate(self.ids):
            for circuit in (own, *(pylons[position].also if position < len(pylons) else ())):
                self._add(circuit, position)
        self._lines: dict[str, list[str]] = defaultdict(list)
        for line in self.on_line:
            self._lines[_VOLTAGE.sub("", loose(line))].append(line)

    def _add(self, circuit: PylonId, position: int) -> None:
        line, name = loose(circuit.line), loose(circuit.name)
        number = bare(name if line[-1:].isdigit() else name.removeprefix(line) or name)  # 青山线001号 is 1 on its line
        self._exact[circuit] = position
        self.on_line[circuit.line].setdefault(position, number)
        for key in ((circuit.line, name), ("", name), *(("", line + joint + name) for joint in ("", "-", "/", "_"))):
            self._loose[key].add(position)
        for key in ((circuit.line, number), ("", number)):
            self._bare[key].add(position)

    def lines(self, text: str) -> list[str]:
        """The lines that this may name. One of the two spellings may lack the voltage."""
        # A script that fills in blank line cells turns 5876 into 5876.0.
        wanted = re.sub(r"(?<=^\d)(\d*)\.0$", r"\1", loose(text))
        short = _VOLTAGE.sub("", wanted)
        alike = self._lines.get(short) or self._lines.get(loose(text), [])
        same = [line for line in alike if loose(line) in (wanted, loose(text))]
        return same or [line for line in alike if short in (wanted, loose(line))]

    def is_pylon_name(self, name: str) -> bool:
        return ("", bare(name)) in self._bare

    def matches(self, line: str, name: str) -> set[int]:
        """The pylons that fit best. Without a line, `name` may also be both in one: `5876 001`."""
        if (position := self._exact.get(PylonId(line, name))) is not None:
            return {position}
        lines = self.lines(line) if line else [""]
        for index, key in ((self._loose, loose(name)), (self._bare, bare(name))):
            if found := {position for each in lines for position in index.get((each, key), ())}:
                return found
        return set()


@lru_cache(maxsize=2)
def names_of(pylons: tuple[Pylon, ...], elsewhere: tuple[PylonId, ...] = ()) -> PylonNames:
    """Each side table and each scored plan asks for those of the same list."""
    return PylonNames(pylons, elsewhere)
