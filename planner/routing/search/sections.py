"""The phases for whole sections. Their price counts only where it can cost no team and no balance.

Until then the search takes the very steps that it would take without sections.
"""

from copy import copy, deepcopy
from dataclasses import replace

from .annealing import anneal
from .balance import balance_days
from .candidates import Candidate, Context, candidate_of
from .parameters import SECTIONS
from .route_order import better_in_best_order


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
