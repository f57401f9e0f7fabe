"""How much searching is left: a number of steps, or a number of seconds."""

import time
from dataclasses import dataclass

from ...messages import Message
from ...progress import Progress
from .parameters import WORK

_LABEL = Message("routing.searching")
_ALMOST_DONE = 0.99  # the progress bar must not end before the search does


@dataclass(frozen=True)
class Allowance:
    """One annealing's part of the budget. With `seconds`, `steps` is only a forecast, for choosing its shape."""

    share: float
    steps: int  # for each of the two threads
    seconds: float | None


class Budget:
    """Hands out shares of the whole. Without `seconds` it never looks at a clock, so plans can be repeated."""

    def __init__(self, steps: int, seconds: float | None, progress: Progress, started: float | None = None) -> None:
        self.steps = steps
        self._seconds = seconds
        self._progress = progress
        self._started = time.perf_counter() if started is None else started
        self._spent = self._shown = 0.0

    @property
    def elapsed_s(self) -> float:
        return time.perf_counter() - self._started

    @property
    def left(self) -> float:
        """The share of the whole that remains."""
        if self._seconds is None:
            return max(0.0, 1 - self._spent)
        return max(0.0, 1 - self.elapsed_s / self._seconds) if self._seconds else 0.0

    @property
    def seconds_left(self) -> float | None:
        return None if self._seconds is None else self.left * self._seconds

    def allow(self, share: float) -> Allowance:
        share = max(0.0, min(share, self.left))
        return Allowance(share, int(share * self.steps), None if self._seconds is None else share * self._seconds)

    def extend(self, share: float) -> None:
        """Add to a fixed amount of work. A time limit stays."""
        self._spent -= share

    def set_aside(self, seconds: float) -> None:
        """Keep some of a time limit for work that cannot be stopped early."""
        if self._seconds is not None:
            self._seconds = max(0.0, self._seconds - seconds)

    def spend(self, share: float) -> None:
        self._spent += share
        self.report_progress()

    def report_progress(self) -> None:
        self._shown = max(self._shown, min(1 - self.left, _ALMOST_DONE))
        self._progress.step(_LABEL, self._shown, 1)

    def close(self) -> None:
        self._progress.step(_LABEL, 1, 1)


def budget_for(
    pylons: int, teams: int, seconds: float | None, effort: float, progress: Progress, started: float
) -> Budget:
    """The budget for a problem of this size: `effort` times the usual work, or at most `seconds` from `started`."""
    step_cost = 1 + max(0, pylons / teams - WORK.usual_route_stops) / WORK.stops_per_extra_cost
    if seconds is None:
        usual_steps = min(
            WORK.least_steps + WORK.steps_per_pair * pylons**2,
            WORK.linear_base_steps + WORK.steps_per_pylon * pylons,
            WORK.most_steps,
        )
        return Budget(max(WORK.least_steps, int(usual_steps * effort / step_cost)), None, progress, started)
    seconds = min(seconds, (WORK.timed_base_steps + WORK.timed_steps_per_pair * pylons**2) / WORK.steps_per_second)
    return Budget(int(seconds * WORK.steps_per_second / step_cost), seconds, progress, started)
