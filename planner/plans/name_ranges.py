"""Consecutive pylon names as a range, such as `66-74`."""

import re
from collections.abc import Iterator, Sequence

_SHORTEST_RANGE = 3


def as_range(first: str, last: str) -> str:
    """Names that hold a hyphen are joined by two dots."""
    return first if first == last else f"{first}{'..' if '-' in first + last else '-'}{last}"


def as_ranges(names: Sequence[str]) -> str:
    """In the order given, which may count down."""
    parts = []
    for run in _runs(names):
        parts += [as_range(run[0], run[-1])] if len(run) >= _SHORTEST_RANGE else run
    return " ".join(parts)


def skips_a_number(names: Sequence[str]) -> bool:
    return any(abs(step or 0) > 1 for step in map(_step, names, names[1:]))


def _runs(names: Sequence[str]) -> Iterator[list[str]]:
    run: list[str] = []
    for name in names:
        step = _step(run[-1], name) if run else None
        if run and (step not in (1, -1) or (len(run) > 1 and step != _step(run[0], run[1]))):
            yield run
            run = []
        run.append(name)
    if run:
        yield run


def _step(first: str, second: str) -> int | None:
    """The difference of their last numbers, if nothing else differs."""
    a, b = (re.fullmatch(r"(.*?)(\d{1,18})(\D*)", name) for name in (first, second))
    return int(b[2]) - int(a[2]) if a and b and (a[1], a[3]) == (b[1], b[3]) else None
