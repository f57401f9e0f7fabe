"""The phases that keep the number of teams: balancing and shortening the days, joining sections, and their prices.

The price of a split section counts only where it can cost no team and no balance. Until then the search takes the very
steps that it would take without sections.
"""

import math
from copy import copy, deepcopy
from dataclasses import replace

import numpy as np

from .annealing import anneal, anneal_area
from .areas import area_around
from .candidates import Candidate, Context, candidate_of, route_cost_s
from .parameters import BALANCE, OUTLIERS, SECTIONS
from .route_order import better_in_best_order, in_best_order


def balance_days(context: Context, start: Candidate) -> Candidate:
    """Balance the days and shorten them."""
    budget = context.budget

    def annealed(plan: Candidate, of_rest: float, heat: float, strictness: float = 1.0) -> Candidate:
        share = budget.left * of_rest
        return anneal(context, context.problem, plan.routes, share, heat=heat, strictness=strictness)

    probed = annealed(start, BALANCE.probe_of_rest, BALANCE.probe_heat)
    before_s = budget.elapsed_s
    best = in_best_order(context, probed)
    if context.firm_workday:
        # After the main annealing, proving the orders of hundreds of routes takes as long again.
        budget.set_aside((budget.elapsed_s - before_s) * BALANCE.ordering_set_aside)
        # Packing leaves nearly all days full, so only a few lie outside the balance.
        best = _fix_outliers(context, best, reserved=budget.left * OUTLIERS.reserved_before_main_of_rest)
    if best.rank.imbalance_s > 0 and best.rank.overtime_s == 0:
        strict = annealed(best, BALANCE.strict_of_rest, BALANCE.strict_heat, BALANCE.strictness)
        best = better_in_best_order(context, best, strict)
        best = _fix_outliers(context, best, reserved=budget.left * OUTLIERS.reserved_before_main_of_rest)
    if best.rank.keeps_limits:
        best = context.price_splits(best)
    main = annealed(best, BALANCE.main_of_rest, heat=BALANCE.firm_main_heat if context.firm_workday else 1)
    best = better_in_best_order(context, best, main)
    best = _fix_outliers(context, best, reserved=budget.left * OUTLIERS.reserved_after_main_of_rest)
    for _ in range(BALANCE.polish_attempts):
        if budget.left == 0:
            break
        polished = annealed(best, BALANCE.polish_of_rest, BALANCE.polish_heat)
        best = better_in_best_order(context, best, polished)
        if best.rank <= polished.rank:  # reordering took nothing away
            break
    return best


def balance_price_s(context: Context, best: Candidate, total_s: float) -> float:
    """How far `total_s` is above the shortest plan seen with as many teams. The rest of the budget looks for it."""
    teams = best.rank.teams
    if context.problem.balance_s is None or teams == 1:
        return 0.0
    unbalanced = replace(context.problem, balance_s=None, teams=teams)
    anneal(context, unbalanced, best.routes, context.budget.left * BALANCE.price_of_rest, heat=BALANCE.price_heat)
    return max(0.0, total_s - context.least_total_s.get(teams, math.inf))


def _fix_outliers(context: Context, best: Candidate, *, reserved: float) -> Candidate:
    """In a large plan that misses its balance, work on the days outside it one by one."""
    budget = context.budget
    if best.rank.teams < OUTLIERS.least_teams or best.rank.overtime_s > 0:
        return best
    attempts = max(OUTLIERS.attempts, best.rank.teams / OUTLIERS.teams_per_attempt)
    share = max((budget.left - reserved) / attempts, OUTLIERS.least_share)
    is_stuck = False
    while best.rank.imbalance_s > 0 and budget.left > reserved:
        before_s = best.rank.imbalance_s
        best = better_in_best_order(context, best, fix_worst_outlier(context, best, share, may_tear=is_stuck))
        is_stuck = best.rank.imbalance_s == before_s
    return best


def fix_worst_outlier(context: Context, plan: Candidate, share: float, *, may_tear: bool = False) -> Candidate:
    """Find the window that holds the most days. Anneal the day farthest outside it, with the routes around it."""
    tables = context.tables
    days_s = np.array([route_cost_s(tables, route) for route in plan.routes])
    width_s = context.problem.balance_s or 0.0
    inside = (days_s[:, None] >= days_s) & (days_s[:, None] - width_s <= days_s)
    cap_s = days_s[inside.sum(axis=1).argmax()]
    floor_s = cap_s - width_s
    outlier = plan.routes[np.maximum(days_s - cap_s, floor_s - days_s).argmax()]
    area = area_around(tables, outlier, plan.routes, OUTLIERS.neighbours, context.random)
    problem = replace(context.problem, split_s=0) if may_tear else context.problem
    fixed = anneal_area(context, problem, area, share, floor_s=floor_s, cap_s=cap_s, strictness=OUTLIERS.strictness)
    return candidate_of(context.problem, tables, [*(route for route in plan.routes if route not in area), *fixed])


def balance_with_sections(context: Context, start: Candidate) -> Candidate:
    """Balance the days and shorten them, with sections as whole as they are worth."""
    if context.split_s and context.firm_workday:
        return _join_then_balance(context, start)
    best = balance_days(context, start)
    return best if context.problem.split_s == context.split_s else _join_late(context, best)


def _join_then_balance(context: Context, packed: Candidate) -> Candidate:
    """Full days in a narrow window leave no room to move a section, so a large plan joins them before its balance."""
    budget = context.budget
    plain = replace(context, budget=copy(budget), random=deepcopy(context.random), split_s=0, reordered_routes=set())
    context.packed_total_s, start = packed.rank.cost_s, context.price_splits(packed)
    budget.extend(SECTIONS.added_share)
    unbalanced = replace(context.problem, balance_s=None, teams=packed.rank.teams)
    best = balance_days(context, anneal(context, unbalanced, start.routes, budget.left * SECTIONS.packed_of_rest))
    if best.rank.keeps_limits or not (torn := balance_days(plain, packed)).rank.keeps_limits:
        return best
    return _join_late(context, torn)


def _join_late(context: Context, best: Candidate) -> Candidate:
    """For a plan that met its limits late or never: whole sections, with days no further apart than they are now."""
    best, budget = context.price_splits(best), context.budget
    problem = context.problem
    if problem.balance_s is not None and not best.rank.overtime_s:
        problem = replace(problem, balance_s=problem.balance_s + best.rank.imbalance_s)
    budget.extend(SECTIONS.added_share)
    joined = anneal(context, problem, best.routes, budget.left * SECTIONS.late_of_rest, heat=SECTIONS.late_heat)
    return better_in_best_order(context, best, candidate_of(context.problem, context.tables, joined.routes))


def sections_price_s(context: Context, best: Candidate) -> float:
    """What whole sections add to the shortest plan that is otherwise as good. A short annealing looks for that plan.

    It cannot pack a large plan again. There the packed plan stands in, which lacked the balance of only a few days.
    """
    if not context.split_s or best.rank.teams == 1:
        return 0.0
    budget, context.problem = context.budget, replace(context.problem, split_s=0)
    whole = candidate_of(context.problem, context.tables, best.routes).rank
    budget.extend(SECTIONS.price_share)
    torn = anneal(context, context.problem, best.routes, budget.left * SECTIONS.price_of_rest, heat=SECTIONS.price_heat)
    return whole.cost_s - min(whole.cost_s, min(whole, torn.rank).cost_s, context.packed_total_s)
