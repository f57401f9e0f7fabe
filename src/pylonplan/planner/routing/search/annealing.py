"""Annealing a population of chains on two threads. From time to time the worst chains restart from the best."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from pylonplan.planner.routing.search.budget import Allowance, Budget
from pylonplan.planner.routing.search.kernels.steps import STEPS_PER_ROUND
from pylonplan.planner.routing.search.walker import Schedule, Walker

LANES = 2  # always two, whatever the machine has, so that a seed gives the same plan everywhere
_MEETINGS = 20
_ROUNDS_PER_CALL = 10  # a few milliseconds: how often the clock and Ctrl-C are looked at


def anneal(walkers: Sequence[Walker], schedule: Schedule, allowance: Allowance, budget: Budget) -> None:
    """Take the walkers through the schedule. They hold their best plans afterwards."""
    meetings = int(np.clip(allowance.steps * LANES // (len(walkers) * STEPS_PER_ROUND * 3), 1, _MEETINGS))
    run = _Run(schedule, allowance, meetings, len(walkers) // LANES)
    with ThreadPoolExecutor(LANES, thread_name_prefix="search") as threads:
        try:
            for meeting in range(meetings):
                lanes = [threads.submit(run.lane, walkers[lane::LANES], meeting) for lane in range(LANES)]
                while wait(lanes, timeout=0.25).not_done:
                    budget.spend(0)
                for lane in lanes:
                    lane.result()
                budget.spend(allowance.share / meetings)
                if schedule.until_valid and any(walker.best_rank.overtime_s == 0 for walker in walkers):
                    return
                if meeting >= meetings * 0.2:
                    _select(walkers)
        finally:
            run.cancelled.set()


class _Run:
    def __init__(self, schedule: Schedule, allowance: Allowance, meetings: int, walkers_per_lane: int) -> None:
        self.cancelled = threading.Event()
        self._schedule = schedule
        self._meetings = meetings
        self._turns = meetings * walkers_per_lane
        self._rounds_per_turn = max(1, allowance.steps // (self._turns * STEPS_PER_ROUND))
        self._seconds = allowance.seconds
        self._started = time.perf_counter()

    def lane(self, walkers: Sequence[Walker], meeting: int) -> None:
        """Give each walker its turn, up to the next meeting."""
        for index, walker in enumerate(walkers):
            turn = meeting * len(walkers) + index
            rounds, done = 0, 0.0
            while done < 1 and not self.cancelled.is_set():
                batch = min(_ROUNDS_PER_CALL, self._rounds_per_turn - (rounds if self._seconds is None else 0))
                if self._seconds is not None and rounds == 0:
                    batch = 1
                walker.walk(self._schedule, (meeting + done) / self._meetings, batch)
                rounds += batch
                done = self._share_of_turn(turn, rounds)

    def _share_of_turn(self, turn: int, rounds: int) -> float:
        if self._seconds is None:
            return rounds / self._rounds_per_turn
        return max(0.0, (time.perf_counter() - self._started) / max(self._seconds, 1e-9) * self._turns - turn)


def _select(walkers: Sequence[Walker]) -> None:
    weight = max(walker.weight for walker in walkers)
    ranked = sorted(walkers, key=lambda walker: walker.cost(weight))
    for place in range(max(1, int(len(ranked) * 0.25))):
        ranked[-1 - place].follow(ranked[place])
