"""The search from end to end: a first plan, then fewer teams, then balance and the least time.

A phase is a function that takes the context and a plan, and returns a plan.
"""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...planning.ranking import rank
from ...progress import Progress
from ..bounds.floors import Counting, fewest_teams
from ..problem import Plan, Problem, Route
from .balance import balance_price_s, balance_with_sections, sections_price_s
from .budget import budget_for
from .candidates import Candidate, Context, candidate_of
from .chain import compile_search
from .exhaustive import MOST_PYLONS, try_every_grouping
from .kernels.state import NO_ROUTE_S
from .leg_tables import build_leg_tables
from .overtime import is_uneven, stretched
from .parameters import BALANCE, PACKING, SECTIONS
from .route_order import better_in_best_order, shorten_single_tour
from .team_count import first_plan, first_plan_with_teams, packed_plan, remove_teams


def search(
    problem: Problem,
    *,
    seconds: float | None,
    effort: float,
    seed: int,
    start: Sequence[Route],
    progress: Progress,
) -> tuple[Plan, Counting | None]:
    """Plan at least one pylon, each of which fits a day alone. `start` names no pylon twice and no empty route.

    The plan has no bounds yet. If the search counted any, they come with it, as they are slow to count again.
    """
    if problem.pylon_count <= MOST_PYLONS:
        started = time.perf_counter()
        return replace(try_every_grouping(problem), search_s=time.perf_counter() - started), None
    compile_search(progress)
    started = time.perf_counter()
    with ThreadPoolExecutor(1) as thread:
        tables = thread.submit(build_leg_tables, problem)
        counting = Counting(problem)
        teams_bound = fewest_teams(counting.floors(problem.workday_s), problem.workday_s)
    teams = problem.teams or teams_bound
    budget = budget_for(problem.pylon_count, teams, seconds, effort, progress, started)
    random = np.random.default_rng(seed % 2**64)
    split_s = min(problem.split_s, SECTIONS.most_split_s) if problem.keeps_sections else 0.0
    context = Context(replace(problem, split_s=0), tables.result(), budget, random, split_s)
    best = _run_phases(context, start, teams_bound)
    sections_s = sections_price_s(context, best)
    plan = replace(Plan.of(problem, best.routes), sections_price_s=sections_s)
    if not rank(problem, plan.days_s).overtime_s:
        plan = replace(plan, balance_price_s=balance_price_s(context, best, sum(plan.days_s) - sections_s))
    budget.close()
    return replace(plan, search_s=budget.elapsed_s), counting


def _run_phases(context: Context, start: Sequence[Route], teams_bound: int) -> Candidate:
    problem = context.problem
    is_large = teams_bound >= PACKING.least_teams
    if problem.teams is not None:
        best = first_plan_with_teams(context, start, problem.teams, teams_bound)
    elif is_large:
        best = packed_plan(context, start, teams_bound)
    else:
        best = remove_teams(context, first_plan(context, start), teams_bound)
    if best.rank.teams == 1:
        best = shorten_single_tour(context, best)
    elif best.rank.teams * problem.workday_s < best.rank.cost_s < NO_ROUTE_S:
        best = _spread_overtime(context, best)
    elif is_uneven(problem, (best := balance_with_sections(context, best)).routes):
        context.budget.extend(BALANCE.spreading_share)
        best = _spread_overtime(context, best)
    start_is_complete = sum(map(len, start)) == problem.pylon_count and problem.teams in (None, len(start))
    if start_is_complete:  # the answer must be no worse than it
        best = better_in_best_order(context, best, candidate_of(context.problem, context.tables, start))
    return best


def _spread_overtime(context: Context, plan: Candidate) -> Candidate:
    context.problem = replace(stretched(context.problem, plan.routes), split_s=0)
    return balance_with_sections(context, candidate_of(context.problem, context.tables, plan.routes))
