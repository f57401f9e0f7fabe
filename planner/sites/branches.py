"""Each line as a lineman knows it: a main run and its branches. This decides which pylons are neighbours.

The names part a line into pieces, and so does a jump in its order. A piece that stands within a span is inserted there.
The others join the line where their names say, or else where they come nearest to it.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ..geo.distance import earth_centred_m
from ..tables.formats.osm import NO_LINE
from .chain import Places, norms
from .model import Pylon, Run, Span
from .order import NameKey, are_tower_numbers, name_key, names_by_line, order_of

_BRANCH = re.compile(r"支|t接|branch|spur|\btap\b|\btee\b|\bt-?off")
_JUMP = 2  # a jump is so many times the usual span, and so many times a span that could take its place
_LONGEST_SPAN_M, _LONGEST_IN_USUAL_SPANS = 1500, 5  # beyond both, some pylons are missing from the list
# The two new spans of an inserted piece, over the span that they replace. A name such as 12+1 says that it is inserted.
_INSERTED_DETOUR, _NAMED_INSERTED_DETOUR = 1.2, 2.5


def line_runs(pylons: Sequence[Pylon]) -> list[Run]:
    """Of every line, also those in `Pylon.also`. A pylon without a line is in no run."""
    places = earth_centred_m([pylon.position.lon for pylon in pylons], [pylon.position.lat for pylon in pylons])
    lines = {line: names for line, names in names_by_line(pylons).items() if line not in ("", NO_LINE)}
    runs = [run for line, names in lines.items() for run in _Line(line, names, places).runs()]
    for line in filter(lambda line: _BRANCH.search(line.casefold()), lines):
        _tap_another_line(next(run for run in runs if run.line == line), lines, places)
    return runs


def _tap_another_line(run: Run, lines: dict[str, dict[int, str]], places: Places) -> None:
    """A branch that is listed as a line of its own begins at a pylon that it shares, or else at the nearest."""
    others = [pylon for line, names in lines.items() if line != run.line for pylon in names]
    if others and lines[run.line].keys().isdisjoint(others):
        gaps_m = norms(places[others] - places[run.order[0]])
        if gaps_m.min() <= _JUMP * _usual_span_m([run.order], places):
            run.taps.append((run.order[0], others[gaps_m.argmin()]))


class _Line:
    def __init__(self, line: str, names: dict[int, str], places: Places) -> None:
        self._line, self._names, self._places = line, names, places
        numbered = names if are_tower_numbers(list(names.values())) else {}
        self._keys = {pylon: name_key(name, prefix=True) for pylon, name in numbered.items()}
        self._by_key = {key: pylon for pylon, key in self._keys.items()}
        families = defaultdict(list)
        for pylon in names:
            families[self._stem(pylon)].append(pylon)
        self._chains = [
            [family[member] for member in order_of([names[pylon] for pylon in family], places[family])]
            for family in families.values()
        ]
        self._usual_m = _usual_span_m(self._chains, places)
        self._longest_m = max(_LONGEST_SPAN_M, _LONGEST_IN_USUAL_SPANS * self._usual_m)

    def runs(self) -> list[Run]:
        pieces = [piece for chain in self._chains for piece in self._pieces(chain)]
        pieces.sort(key=lambda piece: (self._is_branch(piece[0]), self._parent(piece[0]) is not None, -len(piece)))
        runs: list[Run] = []
        for piece in pieces:
            if not self._insert(piece, runs):
                runs.append(Run(self._line, piece, []))
        for end, other in list(self._joints(runs)):
            self._join(end, other, runs)
        return runs

    def _stem(self, pylon: int) -> NameKey:
        """What the names of one piece share: all before their last number. So 12 for 12-1, and for 12A beside 12."""
        key = self._keys.get(pylon, ())
        last = max((place for place, (is_number, *_) in enumerate(key) if is_number), default=0)
        return key[: last + 1] if len(key) > last + 1 and key[: last + 1] in self._by_key else key[:last]

    def _parent(self, pylon: int) -> int | None:
        """The pylon that this one is named after."""
        stem = self._stem(pylon)
        return next(
            (self._by_key[key] for key in (stem, stem[:-1]) if key and key[-1][0] and key in self._by_key), None
        )

    def _is_branch(self, pylon: int) -> bool:
        return _BRANCH.search(self._names[pylon]) is not None

    def _pieces(self, chain: list[int]) -> Iterator[list[int]]:
        places, first = self._places[chain], 0
        spans_m = norms(np.diff(places, axis=0))
        for cut in (np.flatnonzero(spans_m > _JUMP * self._usual_m) + 1).tolist():
            other_m = min(norms(places[:cut] - places[cut]).min(), norms(places[cut:] - places[cut - 1]).min())
            is_gap = spans_m[cut - 1] > self._longest_m and not self._count_on(chain[cut - 1], chain[cut])
            if is_gap or spans_m[cut - 1] > _JUMP * other_m:
                yield chain[first:cut]
                first = cut
        yield chain[first:]

    def _count_on(self, pylon: int, following: int) -> bool:
        """Whether their numbers leave no room for a missing pylon."""
        keys = zip(self._keys.get(pylon, ()), self._keys.get(following, ()), strict=False)
        return any(abs(one[1] - other[1]) == 1 for one, other in keys)

    def _insert(self, piece: list[int], runs: Sequence[Run]) -> bool:
        spans = [(run, place, span) for run in runs for place, span in enumerate(pairwise(run.order), 1)]
        if not spans or self._is_branch(piece[0]):
            return False
        starts, ends = self._places[[span for *_, span in spans]].transpose(1, 0, 2)
        first, last = self._places[[piece[0], piece[-1]]]
        via_m = [norms(starts - first) + norms(last - ends), norms(starts - last) + norms(first - ends)]
        detours = via_m / norms(ends - starts).clip(1)
        is_reversed, best = divmod(int(detours.argmin()), len(spans))
        run, place, span = spans[best]
        is_named = "+" in self._names[piece[0]] and self._parent(piece[0]) in span
        if detours.min() > (_NAMED_INSERTED_DETOUR if is_named else _INSERTED_DETOUR):
            return False
        run.order[place:place] = piece[::-1] if is_reversed else piece
        return True

    def _joints(self, runs: Sequence[Run]) -> Iterator[Span]:
        """The shortest spans, each from the end of a run, that join the runs without a ring (Kruskal's algorithm)."""
        pylons, sizes = np.concatenate([run.order for run in runs]), [len(run.order) for run in runs]
        parents = {run.order[0]: self._parent(run.order[0]) for run in runs}
        # What the names say comes before any distance, and a branch before its own branches.
        possible = [(-1 / len(self._keys[end]), end, parent) for end, parent in parents.items() if parent is not None]
        for end in dict.fromkeys(run.order[place] for run in runs for place in (0, -1)):
            gaps_m = norms(self._places[pylons] - self._places[end])
            least_m = np.repeat(np.minimum.reduceat(gaps_m, np.cumsum(sizes) - sizes), sizes)
            nearest = np.flatnonzero(gaps_m <= least_m.clip(0, self._longest_m))
            possible += [(gaps_m[at], end, int(pylons[at])) for at in nearest]
        run_of = {pylon: number for number, run in enumerate(runs) for pylon in run.order}
        groups = np.arange(len(runs))
        for _, end, other in sorted(possible):
            if (group := groups[run_of[end]]) != groups[run_of[other]]:
                groups[groups == group] = groups[run_of[other]]
                yield end, other

    def _join(self, end: int, other: int, runs: list[Run]) -> None:
        """Two free ends make one run. Anything else is a fork."""
        run, met = (next(each for each in runs if pylon in each.order) for pylon in (end, other))
        taken = {pylon for each in (run, met) for pylon, _ in each.taps if len(each.order) > 1}
        are_ends = end in (run.order[0], run.order[-1]) and other in (met.order[0], met.order[-1])
        if not are_ends or taken & {end, other} or self._is_branch(end) != self._is_branch(other):
            run.taps.append((end, other))
            return
        if runs.index(run) < runs.index(met):
            run, met, end, other = met, run, other, end
        onward = run.order if run.order[0] == end else run.order[::-1]
        met.order[:] = met.order + onward if met.order[-1] == other else onward[::-1] + met.order
        met.taps.extend(run.taps)
        runs.remove(run)


def _usual_span_m(chains: Sequence[list[int]], places: Places) -> float:
    spans_m = np.concatenate([norms(np.diff(places[chain], axis=0)) for chain in chains])
    return float(np.median(spans_m)) if len(spans_m) else _LONGEST_SPAN_M / _LONGEST_IN_USUAL_SPANS
