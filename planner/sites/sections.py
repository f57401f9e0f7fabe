"""Reads a text that names pylons: `#1-#15`, `001至015、020`, `全线`, or with lines, `5876: 001-040; 5803`."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ..messages import Message, some_of
from ..tables.findings import quote
from .branches import line_runs
from .model import PylonId, Run
from .names import PylonNames, bare, loose
from .order import line_orders

_THROUGH = re.compile(r"\.{2,}|[-–—−‐‑~〜→至到]+")
_THROUGH_IN_WORDS = re.compile(r"(?<=\S) (to|through|thru|bis) (?=\S)")
_WORD_BREAK = re.compile(r"(?:[\s,、:()]|(?<=[\d#号塔杆])[及和与](?=[\d#a-z])|\band\b|&)+")
_COUNT = re.compile(r"\(共?\d+ ?(基|pylons?|towers?|poles?)\)|共\d+基")
_WHOLE_LINE = re.compile(
    r"全线路?|全部(杆塔)?|全段|整条线路?|所有杆塔|all(pylons|towers|poles)?|(whole|entire|full)(line)?"
)
_NUMBERED = re.compile(r"(.*?)(\d{1,5})(\D*)")
_MOST_WORDS = 8  # in the name of a line, or in a section


class Named(NamedTuple):
    positions: list[int]  # in the order written
    unknown: list[PylonId]


class SectionReader:
    """Raises ValueError where a name fits several pylons.

    With `may_lack_ends`, a section whose end is not in the list still names the pylons between the two numbers.
    """

    def __init__(self, names: PylonNames, *, may_lack_ends: bool, runs: Sequence[Run] | None = None) -> None:
        if runs is not None:
            self._runs = runs
        self._names, self._may_lack_ends = names, may_lack_ends

    def read(self, line: str, text: str, *, may_be_line: bool = False) -> Named:
        """`may_be_line` lets a line's name alone stand for all its pylons."""
        if not (may_be_line and self._names.lines(text)) and (position := self.one(line, text)) is not None:
            words = text.split()
            if not any(map(_are_two_numbers, words, words[1:])) or " " in self._names.ids[position].name:
                return Named([position], [])
        plain = _COUNT.sub("", _THROUGH_IN_WORDS.sub("~", unicodedata.normalize("NFKC", text).casefold()))
        plain = re.sub(rf" ?({_THROUGH.pattern}) ?", r"\1", plain).replace("# ", "#").rstrip("。")
        clauses = [list(filter(None, _WORD_BREAK.split(clause))) for clause in plain.split(";")]
        parts = list(self._parts(line, clauses, may_be_line))
        unknown = [name for part in parts for name in part.unknown]
        # A word that is no pylon's name may turn the meaning of the rest, as in "1-15 except 7".
        if not parts or any(_shape(name.name) not in self._shapes for name in unknown):
            return Named([], [PylonId(line, text)])
        positions = list(dict.fromkeys(position for part in parts for position in part.positions))
        return Named(positions, unknown) if positions else Named([], [PylonId(line, text)])

    def one(self, line: str, name: str) -> int | None:
        found = self._names.matches(line, name)
        if len(found) > 1:
            pylons = some_of([self._names.ids[position] for position in sorted(found)], 4)
            code = "sites.ambiguous_number" if line else "sites.ambiguous_pylon"
            raise ValueError(Message(code, name=quote(name), pylons=pylons))
        return next(iter(found), None)

    def between(self, line: str, first: str, last: str) -> Named:
        """From one pylon to another of the same line, in either direction."""
        lines = self._names.lines(line) if line else list(self._names.on_line)
        ends = {each: (self.one(each, first), self.one(each, last)) for each in lines}
        fitting = [each for each in lines if None not in ends[each]]
        if len({ends[each] for each in fitting}) > 1:
            raise ValueError(Message("sites.ambiguous_section", name=quote(f"{first}-{last}"), lines=some_of(fitting)))
        if fitting:
            start, end = (min(self._names.matches(fitting[0], name)) for name in (first, last))
            positions = self.along(fitting[0], start, end)
            return Named(positions, [] if positions else [PylonId(line, f"{first}-{last}")])
        unknown = [PylonId(line, name) for name in (first, last) if not self._names.matches(line, name)]
        may_count = self._may_lack_ends and len(lines) == 1
        positions = self._by_number(lines[0], bare(first), bare(last)) if may_count else []
        return Named(positions, unknown or [PylonId(line, f"{first}-{last}")])

    def are_neighbours(self, first: int, second: int) -> bool:
        return any(
            first in order and second in order and abs(order.index(first) - order.index(second)) == 1
            for order in self._orders.values()
        )

    def _parts(self, row_line: str, clauses: Sequence[list[str]], may_be_line: bool) -> Iterator[Named]:
        line = row_line
        for words in clauses:
            is_first = True
            while words:
                found = self._leading_line(row_line, words, may_be_line)
                part = None if found and is_first else self._leading_part(line, words)
                if found and not part:
                    line, words = found
                    if not words or (may_be_line and self._is_another_line(line, words)):
                        yield self._whole(line)
                else:
                    named, words = part or (Named([], [PylonId(line, words[0])]), words[1:])
                    yield named
                is_first = False

    def _leading_line(self, row_line: str, words: list[str], may_be_line: bool) -> tuple[str, list[str]] | None:
        """The line that these words begin with, and the words after it. A row's own line admits no other."""
        for count in range(min(len(words), _MOST_WORDS), 0, -1):
            last = words[count - 1]
            # Chinese has no space after the line's name.
            for cut in (len(last), *(at for at in range(len(last) - 1, 0, -1) if not last[at - 1 : at + 1].isascii())):
                line_text = "".join([*words[: count - 1], last[:cut]])
                lines = self._names.lines(line_text) or self._punctuated_lines.get(line_text, [])
                rest = list(filter(None, [last[cut:], *words[count:]]))
                if len(lines) == 1 and (rest or may_be_line) and (not row_line or lines == self._names.lines(row_line)):
                    is_pylon = row_line and self._names.matches(row_line, lines[0])
                    return None if is_pylon else (lines[0], rest)
        return None

    def _is_another_line(self, line: str, words: list[str]) -> bool:
        return self._leading_line("", words, True) is not None and self._leading_part(line, words) is None

    def _leading_part(self, line: str, words: list[str]) -> tuple[Named, list[str]] | None:
        """The pylon or section that these words begin with, and the words after it."""
        for count in range(min(len(words), _MOST_WORDS), 0, -1):
            if count > 1 and any(map(_are_two_numbers, words[: count - 1], words[1:count])):
                continue
            named = self._part(line, " ".join(words[:count]))
            if named and (count == 1 or not named.unknown):
                return named, words[count:]
        return None

    def _part(self, line: str, text: str) -> Named | None:
        if (position := self.one(line, text)) is not None:
            return Named([position], [])
        if _WHOLE_LINE.fullmatch(loose(text)):
            return self._whole(line)
        dashes = list(_THROUGH.finditer(text))
        dashes = [dash for dash in dashes if dash[0] != "-"] or dashes
        if len(dashes) == 1 and dashes[0][0] == "-" and self._may_be_branch_pylon(line, text):
            return None
        ends = [(text[: dash.start()], text[dash.end() :].removesuffix("段")) for dash in dashes]
        readings = [
            self.between(line, first, self._in_full(line, first, last)) for first, last in ends if first and last
        ]
        return min(readings, key=lambda named: len(named.unknown), default=None)

    def _may_be_branch_pylon(self, line: str, text: str) -> bool:
        """On a line with names such as 7-1, an unknown 12-1 is a pylon that the list lacks, and not twelve pylons."""
        numbers = re.fullmatch(r"(\d{1,5})-(\d{1,5})", bare(text))
        lines = self._names.lines(line) if line else self._names.on_line
        names = (name for each in lines for name in self._names.on_line[each].values())
        return bool(numbers and int(numbers[1]) > int(numbers[2]) and any(_shape(name) == "0-0" for name in names))

    def _in_full(self, line: str, first: str, last: str) -> str:
        """The end of N1-15 is N15."""
        start = _NUMBERED.fullmatch(bare(first))
        return start[1] + bare(last) if start and self._names.matches(line, start[1] + bare(last)) else last

    def _whole(self, line: str) -> Named:
        lines = self._names.lines(line) if line else list(self._names.on_line)
        if len(lines) > 1:
            raise ValueError(Message("sites.which_line", lines=some_of(lines)))
        if not lines:
            return Named([], [PylonId(line, "")])
        return Named(list(dict.fromkeys([*self._orders.get(lines[0], []), *self._names.on_line[lines[0]]])), [])

    def along(self, line: str, start: int, end: int) -> list[int]:
        """By the numbers where the ends differ only by theirs, and else by the line's course."""
        names = self._names.on_line[line]
        course = next(filter(None, (_between(run.order, start, end) for run in self._runs if run.line == line)), [])
        numbered = self._by_number(line, names[start], names[end])
        if course and numbered:  # only its course shows whether 12A is an inserted pylon or a branch
            return [at for at in numbered if _shape(names[at]) == _shape(names[start]) or at in course]
        return numbered or course or _between(self._orders.get(line, []), start, end)

    def _by_number(self, line: str, first: str, last: str) -> list[int]:
        """With the pylons that were inserted between them, such as 12+1 and 12A, but without a branch's 12-1."""
        start, end = _NUMBERED.fullmatch(first), _NUMBERED.fullmatch(last)
        if not start or not end or (start[1], start[3]) != (end[1], end[3]) or start[1][-1:].isdigit():
            return []
        low, high = sorted((int(start[2]), int(end[2])))
        family = re.compile(rf"{re.escape(start[1])}(\d{{1,5}}){re.escape(start[3])}(\+\d+|[a-z])?")
        keys = {
            position: (int(found[1]), found[2] or "")
            for position, name in self._names.on_line[line].items()
            if (found := family.fullmatch(name))
        }
        inside = [position for position, key in keys.items() if (low, "") <= key <= (high, "")]
        return sorted(inside, key=keys.__getitem__, reverse=int(start[2]) > int(end[2]))

    @cached_property
    def _runs(self) -> Sequence[Run]:
        return line_runs(self._names.pylons)

    @cached_property
    def _orders(self) -> dict[str, list[int]]:
        return line_orders(self._names.pylons)

    @cached_property
    def _punctuated_lines(self) -> dict[str, list[str]]:
        """Lines such as `North (old)`, by their words alone."""
        return {
            _WORD_BREAK.sub("", unicodedata.normalize("NFKC", line).casefold()): [line] for line in self._names.on_line
        }

    @cached_property
    def _shapes(self) -> set[str]:
        return {"0", *(_shape(name) for names in self._names.on_line.values() for name in names.values())}


def _between(order: list[int], start: int, end: int) -> list[int]:
    if start not in order or end not in order:
        return []
    first, last = order.index(start), order.index(end)
    return order[first : last + 1] if first <= last else order[last : first + 1][::-1]


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", bare(name))


def _are_two_numbers(word: str, following: str) -> bool:
    """`1 2` is two pylons, and never pylon 12."""
    return bare(word)[-1:].isdigit() and bare(following)[:1].isdigit()
