"""The search's one entry point: compile, size the work, run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pylonplan.planner.progress import Progress
from pylonplan.planner.routing.compiled import needs_compiling
from pylonplan.planner.routing.problem import Problem, Route
from pylonplan.planner.routing.search.budget import Budget
from pylonplan.planner.routing.search.kernels.steps import run_rounds
from pylonplan.planner.routing.search.network import build_network
from pylonplan.planner.routing.search.stages import Search
from pylonplan.planner.routing.search.walker import Schedule, Walker

_STEPS_PER_SECOND = 300_000  # a forecast for one lane; it shapes a timed search, which the clock then ends


@dataclass(frozen=True)
class Found:
    routes: tuple[Route, ...]
    balance_price_s: float
    search_s: float


def search(
    problem: Problem, *, seconds: float | None, effort: float, seed: int, start: Sequence[Route], progress: Progress
) -> Found:
    """Plan at least one pylon, each of which fits a day alone. `start` names no pylon twice and no empty route."""
    compile_search(progress)
    budget = _budget(problem.pylon_count, seconds, effort, progress)
    run = Search(problem, budget, seed)
    best = run.run(start)
    price_s = run.balance_price_s(best)
    budget.close()
    return Found(best.routes, price_s, budget.elapsed_s)


def compile_search(progress: Progress) -> None:
    """Compile or load the kernels now, so that no budget pays for it."""
    if needs_compiling(run_rounds):
        progress.say("Compiling the search. This happens once, and is not counted in the search's time.")
    tiny = Problem(np.ones((2, 2)), np.zeros(2), workday_s=2, balance_s=None)
    Walker(tiny, build_network(tiny), [(1,)], seed=0).walk(Schedule(1, 1), done=0, rounds=0)


def _budget(pylons: int, seconds: float | None, effort: float, progress: Progress) -> Budget:
    usual_steps = min(10_000 + 40 * pylons**2, 2_000_000 + 2_000 * pylons, 8_000_000)
    if seconds is None:
        return Budget(int(usual_steps * effort), None, progress)
    # `seconds` is a cap: a small problem is done long before.
    seconds = min(seconds, (20_000 + 600 * pylons**2) / _STEPS_PER_SECOND)
    return Budget(int(seconds * _STEPS_PER_SECOND), seconds, progress)
