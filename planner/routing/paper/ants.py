"""The ant colony for one tour: Ant System, with a trail for each direction of a leg."""

import time
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..compiled import inner_kernel, kernel
from .tour_annealing import Path

ITERATIONS = 50
PYLONS_PER_ANT = 3
# The paper does not give these two. The trail's own power is 1.
NEARNESS_POWER = 5
EVAPORATION = 0.5
PAIRS_BETWEEN_CLOCK_CHECKS = 20_000_000


class Colony(NamedTuple):
    nearness: Floats
    attraction: Floats  # trail times nearness
    paths: Path  # a row for each ant
    tours_s: Floats
    best: Path
    best_s: Floats  # a single number


def run_colony(leg_s: Floats, path: Path, random: np.random.Generator, deadline: float) -> Path:
    """The best path that any ant walked. `path` only sets the strength of the first trail."""
    ants = max(1, round((len(leg_s) - 1) / PYLONS_PER_ANT))
    nearness = (leg_s + 1) ** -NEARNESS_POWER  # the added second keeps legs of zero finite
    first_trail = ants / (leg_s[path[:-1], path[1:]].sum() + 1)
    paths = np.tile(path, (ants, 1))
    colony = Colony(nearness, first_trail * nearness, paths, np.empty(ants), path.copy(), np.array([np.inf]))
    walks, batch = ITERATIONS * ants, max(1, PAIRS_BETWEEN_CLOCK_CHECKS // leg_s.size)
    for first in range(0, walks, batch):
        _send_ants(leg_s, colony, first, random.random((min(batch, walks - first), len(leg_s))))
        if time.monotonic() >= deadline:
            break
    return colony.best


@kernel
def _send_ants(leg_s: Floats, colony: Colony, first_walk: int, draws: Floats) -> None:
    for walk in range(len(draws)):
        ant = (first_walk + walk) % len(colony.paths)
        path = colony.paths[ant]
        _walk(colony.attraction, path, draws[walk])
        tour_s = 0.0
        for place in range(1, len(path)):
            tour_s += leg_s[path[place - 1], path[place]]
        colony.tours_s[ant] = tour_s
        if tour_s < colony.best_s[0]:
            colony.best_s[0] = tour_s
            for place in range(len(path)):
                colony.best[place] = path[place]
        if ant == len(colony.paths) - 1:
            _lay_trails(colony)


@inner_kernel
def _walk(attraction: Floats, path: Path, draws: Floats) -> None:
    """Fill each place with one of the pylons that stand after it, drawn in proportion to its attraction."""
    last = len(path) - 2
    for place in range(1, last):
        here, total = path[place - 1], 0.0
        for other in range(place, last + 1):
            total += attraction[here, path[other]]
        chosen = place
        left = draws[place] * total - attraction[here, path[place]]
        while left > 0 and chosen < last:
            chosen += 1
            left -= attraction[here, path[chosen]]
        path[place], path[chosen] = path[chosen], path[place]


@inner_kernel
def _lay_trails(colony: Colony) -> None:
    for tail in range(len(colony.attraction)):
        for head in range(len(colony.attraction)):
            colony.attraction[tail, head] *= 1 - EVAPORATION
    for ant in range(len(colony.paths)):
        for place in range(1, colony.paths.shape[1]):
            tail, head = colony.paths[ant, place - 1], colony.paths[ant, place]
            colony.attraction[tail, head] += colony.nearness[tail, head] / (colony.tours_s[ant] + 1)
