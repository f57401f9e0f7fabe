"""Planning where only some legs are crawled."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...messages import Message, joined, message_of
from ...progress import Progress
from ...project.settings import Settings
from ...routing.problem import Plan, Problem, Route
from ...routing.solve import solve


def over_known_legs(problem: Problem, unknown: NDArray[np.bool_]) -> Problem:
    return replace(problem, travel_s=np.where(unknown, np.inf, problem.travel_s))


def replan(
    known: Problem, whole: Problem, start: Sequence[Route], settings: Settings, progress: Progress, *, may_chain: bool
) -> Plan:
    """Plan again after the problem has changed, without buying pairs. `known` is `whole` with only its crawled legs.

    When some pylons are done, the others may have few crawled legs between them. `may_chain` then allows a leg
    that is timed as a chain of crawled drives, if that saves a team. The caller must replace the bounds.
    """
    if settings.method != "search":
        raise InputError(Message("sparse.method_needs_new_crawl", method=settings.method))
    search = partial(solve, seconds=settings.seconds, seed=settings.seed, prove=False, progress=progress)
    try:
        plan = search(known, start=start)
    except InputError as error:
        if message_of(error).code not in ("routing.too_few_legs", "routing.too_many_teams_for_legs"):
            raise
        if may_chain:
            return search(whole, start=start)
        raise InputError(joined([message_of(error), Message("sparse.few_legs_bought")])) from None
    if may_chain and whole.teams is None and len(plan.routes) > 1:
        chained = search(whole, start=plan.routes)
        if len(chained.routes) < len(plan.routes):
            return chained
    return plan
