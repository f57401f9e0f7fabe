"""Simulated annealing for one tour. A path is the office, the pylons, and the office again."""

import math

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..compiled import inner_kernel, kernel

Path = NDArray[np.int64]

TEMPERATURES = 100  # 100 s, 99 s, ... 1 s
STEPS = 1000  # at each temperature


def anneal(leg_s: Floats, path: Path, random: np.random.Generator) -> Path:
    """The best path seen on the way from this one."""
    best = path.copy()
    if len(path) > 3:
        _cool(leg_s, path.copy(), best, np.zeros(len(path)), random.random((TEMPERATURES, STEPS)))
    return best


@kernel
def _cool(leg_s: Floats, path: Path, best: Path, against_s: Floats, draws: Floats) -> None:
    above_best_s = 0.0
    _sum_asymmetry(leg_s, path, against_s)
    for stage in range(TEMPERATURES):
        for draw in draws[stage]:
            first, split, last, chance = _propose(len(path) - 2, draw)
            if split > last:
                change_s = _reversal_change(leg_s, path, first, last) + against_s[last] - against_s[first]
            else:
                change_s = _swap_change(leg_s, path, first, split, last)
            if not _accepts(change_s, TEMPERATURES - stage, chance):
                continue
            if split <= last:
                _reverse(path, first, split - 1)
                _reverse(path, split, last)
            _reverse(path, first, last)
            _sum_asymmetry(leg_s, path, against_s)
            above_best_s += change_s
            if above_best_s < 0:
                above_best_s = 0.0
                for place in range(len(path)):
                    best[place] = path[place]


@inner_kernel
def _propose(pylons: int, draw: float) -> tuple[int, int, int, float]:
    """A segment of the path, where to split it, and what is left of the draw.

    Half the splits fall beyond the segment, which is then reversed. Otherwise its two parts change places.
    """
    one, draw = _pick(pylons, draw)
    other, draw = _pick(pylons - 1, draw)
    other += other >= one
    first, last = 1 + min(one, other), 1 + max(one, other)
    offset, draw = _pick(2 * (last - first), draw)
    return first, first + 1 + offset, last, draw


@inner_kernel
def _pick(count: int, draw: float) -> tuple[int, float]:
    """A choice among `count`, and the draw's unused digits: fresh draws would cost more than the step itself."""
    choice = int(draw * count)
    return choice, draw * count - choice


@inner_kernel
def _accepts(change_s: float, temperature_s: int, chance: float) -> bool:
    """Metropolis's rule, without the exponential where it would give less than one in a hundred million."""
    return change_s < 20 * temperature_s and (change_s <= 0 or chance < math.exp(-change_s / temperature_s))


@inner_kernel
def _sum_asymmetry(leg_s: Floats, path: Path, against_s: Floats) -> None:
    """How much longer the path takes backwards than forwards, up to each place."""
    for place in range(1, len(path)):
        here, before = path[place], path[place - 1]
        against_s[place] = against_s[place - 1] + leg_s[here, before] - leg_s[before, here]


@inner_kernel
def _reversal_change(leg_s: Floats, path: Path, first: int, last: int) -> float:
    """At the two ends of the segment."""
    before, after = path[first - 1], path[last + 1]
    added_s: float = leg_s[before, path[last]] + leg_s[path[first], after]
    removed_s: float = leg_s[before, path[first]] + leg_s[path[last], after]
    return added_s - removed_s


@inner_kernel
def _swap_change(leg_s: Floats, path: Path, first: int, split: int, last: int) -> float:
    before, middle, after = path[first - 1], path[split - 1], path[last + 1]
    added_s: float = leg_s[before, path[split]] + leg_s[path[last], path[first]] + leg_s[middle, after]
    removed_s: float = leg_s[before, path[first]] + leg_s[middle, path[split]] + leg_s[path[last], after]
    return added_s - removed_s


@inner_kernel
def _reverse(path: Path, first: int, last: int) -> None:
    for offset in range((last - first + 1) // 2):
        path[first + offset], path[last - offset] = path[last - offset], path[first + offset]
