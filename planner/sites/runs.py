"""The runs of the lines, which say what pylons are neighbours. `branches.py` finds them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

Span = tuple[int, int]  # 0-based positions in the pylons


class Run(NamedTuple):
    """Pylons that follow each other without a fork."""

    line: str
    order: list[int]  # 0-based positions in the pylons
    taps: list[Span]  # from one of its ends to the pylon of another run at which it branches off


def line_neighbours(runs: Sequence[Run]) -> list[Span]:
    """Each pair once, however many circuits join it."""
    return sorted({(min(span), max(span)) for run in runs for span in (*pairwise(run.order), *run.taps)})
