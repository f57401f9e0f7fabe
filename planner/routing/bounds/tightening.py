"""The loop that raises the floors: solve, price legs, add cuts, until they stop rising."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...messages import Message
from ...progress import SILENT, Progress
from ..arrays import Floats
from ..compiled import needs_compiling
from ..problem import Problem, Route
from .cuts import Cut, Flow, Separator, grow_group
from .floors import Counting, UsableLegs, usable_legs_of
from .relaxation import Relaxation, cheapest_legs
from .visits import visits_needed

GROWTHS = 40
CUTS_PER_ROUND = 60
PATIENCE = 8  # rounds
LEAST_GAIN = 0.02  # of the way to the target, over those rounds

# Work is counted in units of about a nanosecond.
WORK_PER_ROUND = 2_000_000
WORK_PER_PAIR = 3


@dataclass
class WorkLimit:
    """Counted work, or wall time: the other is inf."""

    work: float
    seconds: float
    progress: Progress = SILENT
    work_done: float = 0.0

    def __post_init__(self) -> None:
        self._start = time.monotonic()

    def left(self, share: float) -> tuple[float, float]:
        """The work and the seconds until this share of the limit is used."""
        return share * self.work - self.work_done, share * self.seconds - (time.monotonic() - self._start)

    def report(self, *, is_done: bool = False) -> None:
        used = max(self.work_done / self.work, (time.monotonic() - self._start) / self.seconds) if self.seconds else 1
        self.progress.step(Message("routing.proving"), 1 if is_done else min(used, 0.99), 1)


class Tightening:
    """Raises `floors`. Its cuts hold for any number of teams, so each call builds on those before."""

    def __init__(self, problem: Problem, counting: Counting, routes: Sequence[Route], limit: WorkLimit) -> None:
        usable = usable_legs_of(problem, counting)
        self.floors = counting.floors(problem.workday_s)
        self._limit = limit
        self._pairs = usable.leg_s.size
        self._relaxation = Relaxation(usable, routes)
        clusters = counting.strongest_clusters(problem.workday_s, problem.pylon_count // 2)
        self._relaxation.add_cuts([Cut(cluster.group, cluster.visits) for cluster in clusters])
        self._separator = Separator(usable)

    def raise_floor(self, teams: int, target_s: float, *, until_share: float) -> bool:
        """Work on the floor for so many teams, and say whether it passed the target."""
        self._relaxation.set_teams(teams)
        reached_s = [-math.inf] * PATIENCE
        quiet_rounds = 0
        while self.floors[teams] <= target_s and min(self._limit.left(until_share)) > 0 and quiet_rounds < 3:
            floors, changed = self._round(until_share)
            self._limit.report()
            self.floors = np.fmax(self.floors, floors)
            quiet_rounds = 0 if changed else quiet_rounds + 1
            reached_s.append(self._relaxation.estimate_s)
            settled = abs(reached_s[-1] - reached_s[-1 - PATIENCE]) + abs(reached_s[-1] - floors[teams])
            if settled < LEAST_GAIN * (target_s - reached_s[-1]):
                break
        return bool(self.floors[teams] > target_s)

    def _round(self, until_share: float) -> tuple[Floats, bool]:
        relaxation, limit = self._relaxation, self._limit
        work, seconds = limit.left(until_share)
        size = relaxation.size
        iterations = relaxation.solve(math.ceil(min(work / size, 1e9)), max(seconds, 0.0))
        floors, tails, heads = relaxation.price()
        limit.work_done += WORK_PER_ROUND + iterations * size + WORK_PER_PAIR * self._pairs
        if min(limit.left(until_share)) <= 0:
            return floors, False
        cuts, pairs = self._separator.broken_cuts(relaxation.flow(), GROWTHS)
        limit.work_done += WORK_PER_PAIR * pairs
        relaxation.drop_idle_cuts()
        relaxation.drop_costly_legs()
        new_legs = relaxation.add_legs(tails, heads)
        relaxation.add_cuts(cuts[:CUTS_PER_ROUND])
        return floors, bool(new_legs or cuts)


def load_kernels(progress: Progress) -> None:
    """Compile them, or read them from the cache, by running each on one pylon."""
    if needs_compiling(grow_group):
        progress.say(Message("routing.compiling_proof"))
    usable = UsableLegs(np.zeros((2, 2)), np.zeros((2, 2)), np.zeros(2), 0.0, 1.0)
    Separator(usable).broken_cuts(Flow(np.zeros(3, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0)), 1)
    visits_needed(usable, np.array([1]), 1, 0)
    cheapest_legs(usable.leg_s, np.zeros(2), np.empty((0, 2), np.bool_), np.empty(0))
