"""The search's one loop: simulated annealing of some chains on two threads, in epochs.

A small plan is annealed as a population, whose worst chains restart from the best after each epoch. A large plan is
split into two new areas for each epoch, and each thread takes one.
"""

import math
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field

import numpy as np

from ..problem import Problem, Route
from .areas import two_areas
from .budget import Allowance
from .candidates import Candidate, Context, candidate_of, route_cost_s
from .chain import (
    Cooling,
    advance,
    best_rank,
    copy_penalties,
    join_parts,
    least_total_s,
    new_chain,
    penalised_cost,
    record_best_order,
    restart_from,
    routes_of,
    set_window,
    weights_of,
)
from .kernels.state import BEST, CURRENT, NO_ROUTE_S, Chain, LegTables
from .kernels.steps import STEPS_PER_ROUND
from .parameters import ANNEALING

THREADS = 2  # always two, whatever the machine has, so that a seed gives the same plan everywhere
_ROUNDS_PER_CALL = 20  # some ten milliseconds, after which a thread looks at the clock and at Ctrl-C
_BATCH_GROWTH = 8  # under a time limit, a call runs an eighth of the rounds so far, so that it overruns little
_PROGRESS_EVERY_S = 0.25
# The temperatures must stay above zero even where all legs are alike.
_LEAST_LEG_FRACTION, _LEAST_LEG_S = 0.01, 1e-3


def anneal(
    context: Context,
    problem: Problem,
    routes: Sequence[Route],
    share: float,
    *,
    heat: float = 1.0,
    strictness: float = 1.0,
    until_valid: bool = False,
    until_teams: int | None = None,
) -> Candidate:
    """The best plan of one annealing from `routes`. `parameters.py` explains share, heat and strictness.

    `problem` is the context's, or the same with another balance or number of teams. With `until_teams`, the annealing
    packs the days to free teams, and stops when only so many are left.
    """
    pylons = problem.pylon_count
    allowance = context.budget.allow(share)
    per_thread = allowance.steps / (ANNEALING.chain_steps * pylons**ANNEALING.chain_steps_exponent)
    chain_count = THREADS * int(np.clip(per_thread, 1, ANNEALING.most_chains_per_thread))
    chains = [_informed_chain(context, problem, routes) for _ in range(chain_count)]
    heat = min(heat, max(ANNEALING.least_heat, allowance.steps / (ANNEALING.full_heat_steps_per_pylon * pylons)))
    hot_s, cold_s = _temperatures_s(context, routes)
    strictness *= max(1.0, problem.split_s / hot_s)  # or no step could afford a split, and no penalty outweigh one
    cooling = Cooling(
        hot_s * strictness * heat,
        cold_s * strictness,
        strictness,
        context.firm_workday,
        enough_teams=len(routes) if until_valid else until_teams or 0,
        packs=until_teams is not None,
    )
    split = chain_count == THREADS and len(routes) >= ANNEALING.least_teams_to_split
    best = _run_epochs(context, problem, chains, cooling, allowance, split=split)
    plan = candidate_of(problem, context.tables, best or routes)
    if plan.rank.teams == len(routes):
        before_s = context.least_total_s.get(len(routes), math.inf)
        context.least_total_s[len(routes)] = min(before_s, *map(least_total_s, chains))
    return plan


def anneal_area(
    context: Context,
    problem: Problem,
    area: Sequence[Route],
    share: float,
    *,
    floor_s: float,
    cap_s: float,
    strictness: float,
) -> Sequence[Route]:
    """Anneal only these routes of a plan, towards days between `floor_s` and `cap_s`."""
    chains = [_informed_chain(context, problem, area, partial=True) for _ in range(THREADS)]
    for chain in chains:
        set_window(chain, floor_s, cap_s)
    hot_s, cold_s = _temperatures_s(context, area)
    cooling = Cooling(hot_s * strictness, cold_s, strictness, context.firm_workday)
    return _run_epochs(context, problem, chains, cooling, context.budget.allow(share), split=False) or area


def _temperatures_s(context: Context, routes: Sequence[Route]) -> tuple[float, float]:
    """The first and the last, at full heat."""
    leg_s = _typical_leg_s(context.tables, routes)
    workday_s = max(context.problem.workday_s, _LEAST_LEG_S) if context.firm_workday else math.inf
    return (
        min(leg_s * ANNEALING.hot_legs, workday_s * ANNEALING.firm_hot_workdays),
        min(leg_s * ANNEALING.cold_legs, workday_s * ANNEALING.firm_cold_workdays),
    )


@dataclass(frozen=True)
class _Pace:
    """When the epochs of one annealing end: by rounds, or by the clock if `seconds` is set."""

    epochs: int
    rounds_per_epoch: int  # for each chain
    seconds: float | None
    started: float = field(default_factory=time.perf_counter)
    cancelled: threading.Event = field(default_factory=threading.Event)

    def time_used(self) -> float:
        """The part of the time that has passed; 0 without a time limit."""
        return 0.0 if self.seconds is None else (time.perf_counter() - self.started) / (self.seconds or 1e-9)


def _run_epochs(
    context: Context, problem: Problem, chains: list[Chain], cooling: Cooling, allowance: Allowance, *, split: bool
) -> list[Route]:
    """Take the chains through the cooling, and return the best routes that any of them found."""
    tables = context.tables
    random = np.random.default_rng(_draw_seed(context.random))
    pace = _pace(allowance, len(chains), split=split)
    splitting_ends_at = 1 if cooling.packs else ANNEALING.splitting_ends_at
    with ThreadPoolExecutor(THREADS, thread_name_prefix="search") as threads:
        try:
            for epoch in range(pace.epochs):
                if split and 0 < epoch < splitting_ends_at * pace.epochs:
                    whole, other = chains
                    halves = _halves(context, problem, whole, random)
                    _run_epoch(context, threads, halves, cooling, pace, epoch)
                    join_parts(whole, halves)
                    advance(tables, whole, cooling, (epoch + 1) / pace.epochs, ANNEALING.rounds_after_split)
                    restart_from(other, whole)
                else:
                    _run_epoch(context, threads, chains, cooling, pace, epoch)
                    if epoch >= ANNEALING.selection_starts_at * pace.epochs:
                        _replace_worst(chains, ANNEALING.replaced_fraction)
                context.budget.spend(allowance.share / pace.epochs)
                best = min(map(best_rank, chains))
                if (best.overtime_s == 0 and best.teams <= cooling.enough_teams) or pace.time_used() >= 1:
                    break
        finally:
            pace.cancelled.set()  # after Ctrl-C, the threads need not finish their epoch
    return routes_of(min(chains, key=best_rank), BEST)


def _pace(allowance: Allowance, chain_count: int, *, split: bool) -> _Pace:
    rounds = allowance.steps * THREADS // (chain_count * STEPS_PER_ROUND)
    most_epochs = max(ANNEALING.epochs, rounds // ANNEALING.rounds_per_split if split else 0)
    epochs = int(np.clip(rounds // ANNEALING.least_rounds_per_epoch, 1, most_epochs))
    return _Pace(epochs, max(1, rounds // epochs), allowance.seconds)


def _run_epoch(
    context: Context, threads: ThreadPoolExecutor, chains: list[Chain], cooling: Cooling, pace: _Pace, epoch: int
) -> None:
    jobs = [
        threads.submit(_advance_each, context.tables, chains[thread::THREADS], cooling, pace, epoch)
        for thread in range(THREADS)
    ]
    while wait(jobs, timeout=_PROGRESS_EVERY_S).not_done:
        context.budget.report_progress()
    for job in jobs:
        job.result()


def _advance_each(tables: LegTables, chains: Sequence[Chain], cooling: Cooling, pace: _Pace, epoch: int) -> None:
    """Take one thread's chains through the epoch, one after another."""
    for index, chain in enumerate(chains):
        rounds, done = 0, 0.0
        while done < 1 and not pace.cancelled.is_set():
            wanted = pace.rounds_per_epoch - rounds if pace.seconds is None else 1 + rounds // _BATCH_GROWTH
            batch = min(_ROUNDS_PER_CALL, wanted)
            advance(tables, chain, cooling, (epoch + done) / pace.epochs, batch)
            rounds += batch
            if pace.seconds is None:
                done = rounds / pace.rounds_per_epoch
            else:
                done = max(0.0, (pace.time_used() * pace.epochs - epoch) * len(chains) - index)


def _replace_worst(chains: Sequence[Chain], fraction: float) -> None:
    """Restart the worst chains from the best. All are compared at the same penalty weights."""
    weights = np.max([weights_of(chain) for chain in chains], axis=0).tolist()
    ranked = sorted(chains, key=lambda chain: penalised_cost(chain, *weights))
    for place in range(max(1, int(len(ranked) * fraction))):
        restart_from(ranked[-1 - place], ranked[place])


def _halves(context: Context, problem: Problem, whole: Chain, random: np.random.Generator) -> list[Chain]:
    """A partial chain for each of two areas, under the whole plan's window and weights."""
    areas = filter(None, two_areas(context.tables, routes_of(whole, CURRENT), random))
    halves = [new_chain(problem, area, seed=_draw_seed(random), partial=True) for area in areas]
    for half in halves:
        copy_penalties(half, whole)
    return halves


def _informed_chain(context: Context, problem: Problem, routes: Sequence[Route], *, partial: bool = False) -> Chain:
    """A new chain that knows the best orders which earlier chains missed."""
    chain = new_chain(problem, routes, seed=_draw_seed(context.random), partial=partial)
    for route in sorted(context.reordered_routes):
        record_best_order(context.tables, chain, route, route_cost_s(context.tables, route))
    return chain


def _draw_seed(random: np.random.Generator) -> int:
    return int(random.integers(2**63))


def _typical_leg_s(tables: LegTables, routes: Sequence[Route]) -> float:
    """The mean of the part of a leg that a plan can change. It is the unit of the temperatures."""
    legs_s = np.concatenate([tables.leg_s[[0, *route], [*route, 0]] for route in routes])
    fixed_s = np.concatenate([tables.least_added_s[[*route, 0]] for route in routes])
    known = legs_s < NO_ROUTE_S
    return float(max((legs_s - fixed_s)[known].mean(), legs_s[known].mean() * _LEAST_LEG_FRACTION, _LEAST_LEG_S))
