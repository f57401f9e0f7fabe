"""Compiling the search before it is needed, so that no time limit pays for it."""

import numpy as np

from ...messages import Message
from ...progress import Progress
from ..compiled import needs_compiling
from ..problem import Problem
from .chain import Cooling, advance, new_chain
from .kernels.steps import run_rounds
from .leg_tables import build_leg_tables


def search_needs_compiling() -> bool:
    return needs_compiling(run_rounds)


def compile_search(progress: Progress) -> None:
    """Compile the kernels, or load them from the cache, by running them on one pylon."""
    if search_needs_compiling():
        progress.say(Message("routing.compiling_search"))
    tiny = Problem(np.ones((2, 2)), np.zeros(2), workday_s=2, balance_s=None)
    advance(build_leg_tables(tiny), new_chain(tiny, [(1,)], seed=0), Cooling(1, 1), done=0, rounds=0)
