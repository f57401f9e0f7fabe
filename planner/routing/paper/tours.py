"""One team's tour by each of the paper's three methods."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...messages import Message
from ...progress import Progress
from ..arrays import Floats
from ..compiled import kernel, needs_compiling
from ..problem import Legs, Method, Route
from .ants import run_colony
from .tour_annealing import Path, anneal


@dataclass(frozen=True)
class TourBuilder:
    travel_s: Legs
    method: Method
    random: np.random.Generator

    def tour(self, pylons: Sequence[int], deadline: float = math.inf) -> Route:
        """An order of these pylons. Past the deadline, a `time.monotonic` reading, it is the greedy one."""
        nodes = np.array([0, *sorted(pylons)])
        leg_s = self.travel_s[np.ix_(nodes, nodes)].astype(np.float64, copy=False)
        np.fill_diagonal(leg_s, 0)
        missing = np.isinf(leg_s)
        if missing.any():
            leg_s[missing] = (leg_s[~missing].max() + 1) * len(nodes)  # longer than any tour that exists
        path = np.append(np.arange(len(nodes)), 0)
        _order_greedily(leg_s, path)
        if time.monotonic() < deadline:
            if self.method == "antcol":
                path = run_colony(leg_s, path, self.random, deadline)
            elif self.method == "sa":
                path = anneal(leg_s, path, self.random)
        return tuple(nodes[path[1:-1]].tolist())


def load_kernels(progress: Progress) -> None:
    """Compile them, or read them from the cache, by routing two pylons."""
    if needs_compiling(_order_greedily):
        progress.say(Message("routing.compiling_paper"))
    for method in ("antcol", "sa"):
        TourBuilder(np.ones((3, 3)), method, np.random.default_rng(0)).tour((1, 2))


@kernel
def _order_greedily(leg_s: Floats, path: Path) -> None:
    """Always go on to the nearest pylon not yet visited."""
    for place in range(1, len(path) - 1):
        here, nearest = path[place - 1], place
        for other in range(place + 1, len(path) - 1):
            if leg_s[here, path[other]] < leg_s[here, path[nearest]]:
                nearest = other
        path[place], path[nearest] = path[nearest], path[place]
